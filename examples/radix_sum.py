"""Radix sum (Codeforces 1103E).

Input: n, then n numbers below 10^5. For each i < n, prints how many ordered selections of n of the
numbers, with repeats, have the carry-free decimal sum i, modulo 2^58.
"""

import sys
from typing import Any

import numpy as np

import fastwalsh as fw


def within(values: Any, what: str, least: int, most: float = np.inf) -> Any:
    """Return an integer or an array, unless it leaves least..most. Messages call it `what`."""
    if np.any(values < least):
        raise ValueError(f"{what} must be at least {least}, not {np.min(values)}")
    if np.any(values > most):
        raise ValueError(f"{what} must be at most {most}, not {np.max(values)}")
    return values


def solve(reader: fw.io.Reader) -> np.ndarray:
    """Read and check the whole input, and return the answers."""
    n = within(reader.integer(), "n", 1, 10**5)
    counts = np.bincount(within(reader.integers(n), "x", 0, 10**5 - 1), minlength=n)
    reader.finish()
    return fw.power(counts, n, "add", radix=10, mod=2**58)[:n]


if __name__ == "__main__":
    try:
        answers = solve(fw.io.Reader())
    except (ValueError, MemoryError) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
    fw.io.write(answers, sep="\n")
