"""Sum of (XOR^K or 0) (AtCoder ABC367 G).

Input: `N M K`, then N numbers below 2^20. Over the subsequences whose length is a positive multiple
of M, prints the sum of the K-th power of their xor, modulo 998244353.

Let x count the length, with x^M = 1. Under each mask of the xor transform a number gives the factor
1 + x or 1 - x. If p of them give the first, the subsequences that count have the transform
(1 + x)^p (1 - x)^(N - p), at its constant term. Tables of powers, built by doubling, give that for
every p. With p = u * step + v, one table for u and one for v need only about sqrt(N) rows each, and
one product of matrices pairs them all.
"""

import math
import sys
from typing import Any

import numpy as np

import fastwalsh as fw
from fastwalsh import modular

MOD = 998244353


def times(f: np.ndarray, g: np.ndarray, m: int) -> np.ndarray:
    return fw.convolve(f, g, "add", radix=[m], mod=MOD)


def powers(f: np.ndarray, n: int) -> np.ndarray:
    """Row p, up to n, is f^p. Each turn doubles the rows that are known."""
    table = np.zeros((n + 2, len(f)), np.int64)
    table[0, 0], table[1], last = 1, f, 1
    while last < n:
        rows = table[1 : min(last, n - last) + 1]
        table[last + 1 : last + 1 + len(rows)] = times(rows, table[last], len(f))
        last += len(rows)
    return table[: n + 1]


def binomial(sign: int, m: int) -> np.ndarray:
    """1 + sign * x"""
    return (np.arange(m) == 0) + sign * (np.arange(m) == 1 % m)


def constant_terms(m: int, n: int) -> np.ndarray:
    """Of (1 + x)^p (1 - x)^(n - p), for every p up to n."""
    step = math.isqrt(n)
    steps = n // step - 1
    plus, minus = (powers(binomial(sign, m), n - steps * step) for sign in (1, -1))
    fine = times(plus, minus[::-1], m)
    coarse = times(powers(plus[step], steps), powers(minus[step], steps)[::-1], m)
    pairs = modular.matmul(coarse, fine[:, -np.arange(m)].T, mod=MOD)
    return np.concatenate([pairs[:-1, :step].ravel(), pairs[-1]])


def total_score(values: np.ndarray, m: int, k: int) -> int:
    n = len(values)
    positive = (n + fw.transform(np.bincount(values))) // 2
    counts = fw.inverse_transform(constant_terms(m, n)[positive], mod=MOD)
    # The empty subsequence is counted too, but its xor is 0.
    return modular.dot(counts, modular.power(np.arange(len(counts)), k, mod=MOD), mod=MOD)


def within(values: Any, what: str, least: int, most: float = np.inf) -> Any:
    """Return an integer or an array, unless it leaves least..most. Messages call it `what`."""
    if np.any(values < least):
        raise ValueError(f"{what} must be at least {least}, not {np.min(values)}")
    if np.any(values > most):
        raise ValueError(f"{what} must be at most {most}, not {np.max(values)}")
    return values


def solve(reader: fw.io.Reader) -> list[int]:
    """Read and check the whole input, and return the answers."""
    n, m = within(reader.integer(), "N", 1, 200_000), within(reader.integer(), "M", 1, 100)
    k = within(reader.integer(), "K", 1, 200_000)
    values = within(reader.integers(n), "A", 0, 2**20 - 1)
    reader.finish()
    return [total_score(values, m, k)]


if __name__ == "__main__":
    try:
        answers = solve(fw.io.Reader())
    except (ValueError, MemoryError) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
    fw.io.write(answers, sep="\n")
