"""Sum of (XOR^K or 0) (AtCoder ABC367 G).

Input: `N M K`, then N numbers below 2^20. Over the subsequences whose length is a positive multiple
of M, prints the sum of the K-th power of their xor, modulo 998244353.

Let x count the length, with x^M = 1. Under each mask of the xor transform a number gives the factor
1 + x or 1 - x. If p of them give the first, the subsequences that count have the transform
(1 + x)^p (1 - x)^(N - p), at its constant term. Tables of both powers give that for every p.
"""

import numpy as np
from reading import Numbers, main

import fastwalsh as fw
from fastwalsh import modular

MOD = 998244353


def binomial_powers(sign: int, shift: int, m: int, n: int) -> np.ndarray:
    """Row p, up to n, is (1 + sign * x^shift)^p. Each turn doubles the rows that are known."""
    table = np.zeros((n + 1, m), np.int64)
    table[:2, 0] = 1
    table[1, shift % m] = (table[1, shift % m] + sign) % MOD
    last = 1
    while last < n:
        rows = table[1 : min(last, n - last) + 1]
        products = fw.convolve(rows, table[last], "add", radix=[m], mod=MOD)
        table[last + 1 : last + 1 + len(rows)] = products
        last += len(rows)
    return table


def total_score(values: np.ndarray, m: int, k: int) -> int:
    n = len(values)
    # With 1 / x in the second table, the constant term of a product is a dot product.
    plus, minus = binomial_powers(1, 1, m, n), binomial_powers(-1, -1, m, n)
    constant_terms = modular.dot(plus, minus[::-1], mod=MOD)
    positive = (n + fw.transform(np.bincount(values))) // 2
    counts = fw.inverse_transform(constant_terms[positive], mod=MOD)
    # The empty subsequence is counted too, but its xor is 0.
    return modular.dot(counts, modular.power(np.arange(len(counts)), k, mod=MOD), mod=MOD)


def solve(numbers: Numbers) -> list[int]:
    n, m = numbers.one("N", 1, 200_000), numbers.one("M", 1, 100)
    k = numbers.one("K", 1, 200_000)
    return [total_score(numbers.take(n, "A", 0, 2**20 - 1), m, k)]


if __name__ == "__main__":
    main(solve)
