"""Radix sum (Codeforces 1103E).

Input: n, then n numbers below 10^5. For each i < n, prints how many ordered selections of n of the
numbers, with repeats, have the carry-free decimal sum i, modulo 2^58.
"""

import sys

import numpy as np

import fastwalsh as fw


def solve(text: str) -> list[int]:
    n, *numbers = map(int, text.split())
    counts = np.bincount(numbers, minlength=n)
    return fw.power(counts, n, "add", radix=10, mod=2**58)[:n].tolist()


if __name__ == "__main__":
    print(*solve(sys.stdin.buffer.read().decode("utf-8-sig")), sep="\n")
