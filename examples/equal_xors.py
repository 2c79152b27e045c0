"""Equal xors (UOJ 310).

Input: n, then n numbers up to 10^6. Prints how many ordered pairs of disjoint subsets, not both
empty, have the same xor, modulo 998244353.

That is entry 0 of the xor convolution of all the 1 + 2 x^a, less the empty pair. Each factor's
spectrum holds only 3 and -1, and one transform of the counts tells how many give 3 at each entry.
"""

import sys
from typing import Any

import numpy as np

import fastwalsh as fw
from fastwalsh import modular

MOD = 998244353


def count_pairs(values: np.ndarray) -> int:
    n = len(values)
    threes = (fw.transform(np.bincount(values)) + n) >> 1
    spectrum = modular.power(-3, threes, mod=MOD)  # but for a factor (-1)^n
    return ((-1) ** n * int(fw.inverse_transform(spectrum, mod=MOD, out=spectrum)[0]) - 1) % MOD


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
    return [count_pairs(values)]


if __name__ == "__main__":
    try:
        answers = solve(fw.io.Reader())
    except (ValueError, MemoryError) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
    fw.io.write(answers, sep="\n")
