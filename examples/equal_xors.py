"""Equal xors (UOJ 310).

Input: n, then n numbers up to 10^6. Prints how many ordered pairs of disjoint subsets, not both
empty, have the same xor, modulo 998244353.

That is entry 0 of the xor convolution of all the 1 + 2 x^a, less the empty pair. Each factor's
spectrum holds only 3 and -1, and one transform of the counts tells how many give 3 at each entry.
"""

import numpy as np
from reading import Numbers, main

import fastwalsh as fw
from fastwalsh import modular

MOD = 998244353


def count_pairs(values: np.ndarray) -> int:
    n = len(values)
    threes = (fw.transform(np.bincount(values)) + n) >> 1
    spectrum = modular.power(-3, threes, mod=MOD)  # but for a factor (-1)^n
    return ((-1) ** n * int(fw.inverse_transform(spectrum, mod=MOD, out=spectrum)[0]) - 1) % MOD


def solve(numbers: Numbers) -> list[int]:
    return [count_pairs(numbers.take(numbers.one("n", 1), "the numbers", 0, 10**6))]


if __name__ == "__main__":
    main(solve)
