"""Counts the connected subtrees of a tree by the xor of their values, modulo 10007.

Input: n, the values of nodes 1..n, each below 128, then the parents of nodes 2..n, each of which
comes before its child. Prints the count for each xor from 0 to 127.

A subtree whose top is a given node takes, from each child, nothing or a subtree whose top is that
child. The counts stay in the transform domain throughout.
"""

import numpy as np
from reading import Numbers, main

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


def solve(numbers: Numbers) -> list[int]:
    n = numbers.one("n", 1)
    values = numbers.take(n, "the values", 0, LIMIT - 1)
    parents = numbers.take(n - 1, "the parents", 1) - 1
    if (parents > np.arange(n - 1)).any():
        raise ValueError("each parent must come before its child")
    return count_subtrees(values, parents).tolist()


if __name__ == "__main__":
    main(solve)
