"""Or Plus Max (AtCoder ARC100 E).

Input: N, from 1 to 18, then 2^N numbers from 1 to 10^9. For each K from 1 to 2^N - 1, prints the
greatest A[i] + A[j] with i < j and i | j <= K.

A fold finds the two greatest entries among the subsets of each k. The or of their indices is at
most k, and every pair is among the subsets of its own or, so a running maximum gives the answers.
"""

import sys
from typing import Any

import numpy as np

import fastwalsh as fw


def two_greatest(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return the greatest and the second greatest of two such pairs, which lie along axis 0."""
    second = np.maximum(np.minimum(x[0], y[0]), np.maximum(x[1], y[1]))
    return np.stack([np.maximum(x[0], y[0]), second])


def greatest_sums(a: np.ndarray) -> np.ndarray:
    """Return the answer for each K from 1 on. The entries must be positive."""
    pairs = fw.subsets.fold([a, np.zeros_like(a)], two_greatest)
    return np.maximum.accumulate(pairs.sum(0)[1:])


def within(values: Any, what: str, least: int, most: float = np.inf) -> Any:
    """Return an integer or an array, unless it leaves least..most. Messages call it `what`."""
    if np.any(values < least):
        raise ValueError(f"{what} must be at least {least}, not {np.min(values)}")
    if np.any(values > most):
        raise ValueError(f"{what} must be at most {most}, not {np.max(values)}")
    return values


def solve(reader: fw.io.Reader) -> np.ndarray:
    """Read and check the whole input, and return the answers."""
    n = within(reader.integer(), "N", 1, 18)
    a = within(reader.integers(1 << n), "the numbers", 1, 10**9)
    reader.finish()
    return greatest_sums(a)


if __name__ == "__main__":
    try:
        answers = solve(fw.io.Reader())
    except (ValueError, MemoryError) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
    fw.io.write(answers, sep="\n")
