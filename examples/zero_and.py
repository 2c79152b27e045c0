"""Jzzhu and Numbers (Codeforces 449D).

Input: n, then n numbers up to 10^6. Prints how many non-empty subsets have the bitwise and 0,
modulo 10^9 + 7.

Superset sums count the numbers that contain each mask. Any non-empty choice of those has an and
that contains it, and the inverse transform turns "contains" into "equals".
"""

import sys
from typing import Any

import numpy as np

import fastwalsh as fw
from fastwalsh import modular

MOD = 10**9 + 7


def count_subsets(values: np.ndarray) -> int:
    choices = modular.power(2, fw.transform(np.bincount(values), "and"), mod=MOD)
    choices -= 1
    return int(fw.inverse_transform(choices, "and", mod=MOD, out=choices)[0])


def within(values: Any, what: str, least: int, most: float = np.inf) -> Any:
    """Return an integer or an array, unless it leaves least..most. Messages call it `what`."""
    if np.any(values < least):
        raise ValueError(f"{what} must be at least {least}, not {np.min(values)}")
    if np.any(values > most):
        raise ValueError(f"{what} must be at most {most}, not {np.max(values)}")
    return values


def solve(reader: fw.io.Reader) -> list[int]:
    """Read and check the whole input, and return the answers."""
    n = within(reader.integer(), "n", 1)
    values = within(reader.integers(n), "the numbers", 0, 10**6)
    reader.finish()
    return [count_subsets(values)]


if __name__ == "__main__":
    try:
        answers = solve(fw.io.Reader())
    except (ValueError, MemoryError) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
    fw.io.write(answers, sep="\n")
