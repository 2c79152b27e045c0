"""Key sequences (Luogu P5109).

Input: `n m d v`, n keys of d digits in 0..v, then m queries of a number c and a d-digit target.
For each, prints how many sequences of at most c keys have the target as their digitwise sum modulo
v + 1, modulo 2333.
"""

import sys

import numpy as np

import fastwalsh as fw


def solve(text: str) -> list[int]:
    numbers = np.array(text.split(), np.int64)
    n, m, d, v = numbers[:4].tolist()
    keys, queries = numbers[4 : 4 + n * d].reshape(n, d), numbers[4 + n * d :].reshape(m, d + 1)
    places = (v + 1) ** np.arange(d)
    one_key = fw.Spectrum(
        np.bincount(keys @ places, minlength=1), "add", radix=[v + 1] * d, mod=2333
    )
    return [one_key.power_sum(query[0]).coefficient(query[1:] @ places) for query in queries]


if __name__ == "__main__":
    print(*solve(sys.stdin.buffer.read().decode("utf-8-sig")), sep="\n")
