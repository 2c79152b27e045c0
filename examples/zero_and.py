"""Jzzhu and Numbers (Codeforces 449D).

Input: n, then n numbers up to 10^6. Prints how many non-empty subsets have the bitwise and 0,
modulo 10^9 + 7.

Superset sums count the numbers that contain each mask. Any non-empty choice of those has an and
that contains it, and the inverse transform turns "contains" into "equals".
"""

import numpy as np
from reading import Numbers, main

import fastwalsh as fw
from fastwalsh import modular

MOD = 10**9 + 7


def count_subsets(values: np.ndarray) -> int:
    choices = modular.power(2, fw.transform(np.bincount(values), "and"), mod=MOD)
    choices -= 1
    return int(fw.inverse_transform(choices, "and", mod=MOD, out=choices)[0])


def solve(numbers: Numbers) -> list[int]:
    return [count_subsets(numbers.take(numbers.one("n", 1), "the numbers", 0, 10**6))]


if __name__ == "__main__":
    main(solve)
