"""The core of State division (Luogu P4221): a subset convolution that feeds on its own result.

Input: n up to 21, then g and w > 0 on the 2^n subsets of n elements. With f(empty) = 1, and f(S)
the sum of f(S - T) g(T) over the non-empty T in S, divided by w(S), prints f of the whole set
modulo 998244353.

Row k of a table holds the subset sums of the values on sets of k elements. Each row of f needs only
the rows before it, so the rows are found in turn.
"""

import numpy as np
from reading import Numbers, main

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


def solve(numbers: Numbers) -> list[int]:
    size = 1 << numbers.one("n", 1, 21)
    return [whole_value(numbers.take(size, "g", 0, MOD - 1), numbers.take(size, "w", 1, MOD - 1))]


if __name__ == "__main__":
    main(solve)
