"""Radix sum (Codeforces 1103E).

Input: n, then n numbers below 10^5. For each i < n, prints how many ordered selections of n of the
numbers, with repeats, have the carry-free decimal sum i, modulo 2^58.
"""

import numpy as np
from reading import Numbers, main

import fastwalsh as fw


def solve(numbers: Numbers) -> list[int]:
    n = numbers.one("n", 1, 10**5)
    counts = np.bincount(numbers.take(n, "x", 0, 10**5 - 1), minlength=n)
    return fw.power(counts, n, "add", radix=10, mod=2**58)[:n].tolist()


if __name__ == "__main__":
    main(solve)
