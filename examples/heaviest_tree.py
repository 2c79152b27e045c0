"""Find the tree (Luogu P5406).

Input: n up to 70 and m up to 5000; a word of up to 12 operators, each & or | or ^, one for each bit
from the lowest; then m edges x y v. A spanning tree weighs the values v of its edges, combined bit
by bit with those operators. Prints the greatest weight of a tree, or -1 if there is none.

The matrix-tree theorem sums over all trees the product of their edges, and here that product is a
convolution. After the transform it is an ordinary one, so each entry of the spectrum is one
determinant. Each edge gets a random factor, which leaves a chance below n / MOD that the sum over
the heaviest trees is a multiple of MOD, whatever the graph.
"""

import sys
from typing import Any

import numpy as np

import fastwalsh as fw
from fastwalsh import modular

MOD = 998244353
OPERATIONS = {"&": "and", "|": "or", "^": "xor"}


def greatest_weight(n: int, ops: list[str], edges: np.ndarray) -> int:
    """Return the greatest weight of a spanning tree, or -1. The edges' vertices count from 1."""
    laplacians = np.zeros((1 << len(ops), n, n), np.uint32)
    factors = np.random.default_rng().integers(1, MOD, len(edges))
    for (x, y, value), factor in zip((edges - [1, 1, 0]).tolist(), factors.tolist()):
        for row, column, sign in (x, x, 1), (y, y, 1), (x, y, -1), (y, x, -1):
            place = value, row, column
            laplacians[place] = (int(laplacians[place]) + sign * factor) % MOD
    digits = {"op": ops, "radix": [2] * len(ops), "mod": MOD}
    fw.transform(laplacians, axis=0, out=laplacians, **digits)
    sums = fw.inverse_transform(modular.det(laplacians[:, 1:, 1:], mod=MOD), **digits)
    return int(np.flatnonzero(sums).max(initial=-1))


def within(values: Any, what: str, least: int, most: float = np.inf) -> Any:
    """Return an integer or an array, unless it leaves least..most. Messages call it `what`."""
    if np.any(values < least):
        raise ValueError(f"{what} must be at least {least}, not {np.min(values)}")
    if np.any(values > most):
        raise ValueError(f"{what} must be at most {most}, not {np.max(values)}")
    return values


def solve(reader: fw.io.Reader) -> list[int]:
    """Read and check the whole input, and return the answers."""
    n, m = within(reader.integer(), "n", 1, 70), within(reader.integer(), "m", 0, 5000)
    symbols = reader.word()
    within(len(symbols), "the number of operators", 1, 12)
    if unknown := [symbol for symbol in symbols if symbol not in OPERATIONS]:
        raise ValueError(f"each operator must be &, | or ^, not {unknown[0]!r}")
    edges = reader.integers((m, 3))
    within(edges[:, :2], "the vertices", 1, n)
    within(edges[:, 2], "the values", 0, (1 << len(symbols)) - 1)
    reader.finish()
    return [greatest_weight(n, [OPERATIONS[symbol] for symbol in symbols], edges)]


if __name__ == "__main__":
    try:
        answers = solve(fw.io.Reader())
    except (ValueError, MemoryError) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
    fw.io.write(answers, sep="\n")
