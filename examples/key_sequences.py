"""Key sequences (Luogu P5109).

Input: `n m d v`, n keys of d digits in 0..v, then m queries of a number c and a d-digit target.
For each, prints how many sequences of at most c keys have the target as their digitwise sum modulo
v + 1, modulo 2333.
"""

import numpy as np
from reading import Numbers, main

import fastwalsh as fw


def solve(numbers: Numbers) -> list[int]:
    n, m = numbers.one("n", 1), numbers.one("m", 0)
    d, v = numbers.one("d", 1, 12), numbers.one("v", 1, 9)
    if (v + 1) ** d > 6561:
        raise ValueError(f"(v + 1)^d must be at most 6561, not {(v + 1) ** d}")
    places = (v + 1) ** np.arange(d)
    keys = numbers.take(n * d, "the keys' digits", 0, v).reshape(n, d) @ places
    queries = [
        (numbers.one("c", 0), numbers.take(d, "a target's digits", 0, v) @ places) for _ in range(m)
    ]
    one_key = fw.Spectrum(np.bincount(keys), "add", radix=[v + 1] * d, mod=2333)
    return [one_key.power_sum(c).coefficient(target) for c, target in queries]


if __name__ == "__main__":
    main(solve)
