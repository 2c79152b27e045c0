"""Counts the connected subtrees of a tree by the xor of their values, modulo 10007.

Input: n, the values of nodes 1..n, each below 128, then the parents of nodes 2..n, each of which
comes before its child. Prints the count for each xor from 0 to 127.

A subtree whose top is a given node takes, from each child, nothing or a subtree whose top is that
child. The counts stay in the transform domain throughout.
"""

import sys
from typing import Any

import numpy as np

import fastwalsh as fw

MOD = 10007
LIMIT = 128


def count_subtrees(values: np.ndarray, parents: np.ndarray) -> np.ndarray:
    """Nodes count from 0 here, and `parents[i]` is that of node i + 1."""
    alone = [fw.Spectrum(row, mod=MOD) for row in np.eye(LIMIT, dtype=int)]
    topped_by = [alone[value] for value in values.tolist()]
    total = alone[0] * 0
    for parent in reversed(parents.tolist()):
        child = topped_by.pop()
        topped_by[parent] *= child + 1
        total += child
    return (total + topped_by[0]).to_array()


def within(values: Any, what: str, least: int, most: float = np.inf) -> Any:
    """Return an integer or an array, unless it leaves least..most. Messages call it `what`."""
    if np.any(values < least):
        raise ValueError(f"{what} must be at least {least}, not {np.min(values)}")
    if np.any(values > most):
        raise ValueError(f"{what} must be at most {most}, not {np.max(values)}")
    return values


def solve(reader: fw.io.Reader) -> np.ndarray:
    """Read and check the whole input, and return the answers."""
    n = within(reader.integer(), "n", 1)
    values = within(reader.integers(n), "the values", 0, LIMIT - 1)
    parents = within(reader.integers(n - 1), "the parents", 1) - 1
    reader.finish()
    if (parents > np.arange(n - 1)).any():
        raise ValueError("each parent must come before its child")
    return count_subtrees(values, parents)


if __name__ == "__main__":
    try:
        answers = solve(fw.io.Reader())
    except (ValueError, MemoryError) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
    fw.io.write(answers, sep="\n")
