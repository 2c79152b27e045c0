"""The core of State division (Luogu P4221): a subset convolution that feeds on its own result.

Input: n up to 21, then g and w > 0 on the 2^n subsets of n elements. With f(empty) = 1, and f(S)
the sum of f(S - T) g(T) over the non-empty T in S, divided by w(S), prints f of the whole set
modulo 998244353.

Row k of a table holds the subset sums of the values on sets of k elements. Each row of f needs only
the rows before it, so the rows are found in turn.
"""

import sys
from typing import Any

import numpy as np

import fastwalsh as fw
from fastwalsh import modular

MOD = 998244353


def whole_value(g: np.ndarray, w: np.ndarray) -> int:
    n = len(g).bit_length() - 1
    sizes = fw.transform(np.bincount(1 << np.arange(n)), "or").astype(np.int8)
    f_rows, g_rows = np.zeros((2, n + 1, len(g)), np.uint32)
    f_rows[0] = 1
    for k in range(1, n + 1):
        sets = np.flatnonzero(sizes == k)
        g_rows[k, sets] = g[sets]
        fw.transform(g_rows[k], "or", mod=MOD, out=g_rows[k])
        sums = modular.dot(f_rows[:k], g_rows[k:0:-1], mod=MOD, axis=0)
        fw.inverse_transform(sums, "or", mod=MOD, out=sums)
        f_rows[k, sets] = modular.divide(sums[sets], w[sets], mod=MOD)
        fw.transform(f_rows[k], "or", mod=MOD, out=f_rows[k])
    return int(f_rows[n, -1])


def within(values: Any, what: str, least: int, most: float = np.inf) -> Any:
    """Return an integer or an array, unless it leaves least..most. Messages call it `what`."""
    if np.any(values < least):
        raise ValueError(f"{what} must be at least {least}, not {np.min(values)}")
    if np.any(values > most):
        raise ValueError(f"{what} must be at most {most}, not {np.max(values)}")
    return values


def solve(reader: fw.io.Reader) -> list[int]:
    """Read and check the whole input, and return the answers."""
    size = 1 << within(reader.integer(), "n", 1, 21)
    g = within(reader.integers(size), "g", 0, MOD - 1)
    w = within(reader.integers(size), "w", 1, MOD - 1)
    reader.finish()
    return [whole_value(g, w)]


if __name__ == "__main__":
    try:
        answers = solve(fw.io.Reader())
    except (ValueError, MemoryError) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
    fw.io.write(answers, sep="\n")
