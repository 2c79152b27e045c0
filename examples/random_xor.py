"""RNG and XOR (AtCoder AGC034 F).

Input: N, then 2^N weights in 1..1000. X starts at 0, and each step xors it with an index drawn by
weight. For each i, prints the expected number of steps until X is first i, modulo 998244353.

With p the probabilities, steps * (p - 1) under xor convolution is -1 everywhere but at 0. That
fixes the spectrum of the steps except at entry 0, which only adds a constant to all of them.
"""

import numpy as np
from reading import Numbers, main

import fastwalsh as fw
from fastwalsh import modular

MOD = 998244353


def expected_steps(weights: np.ndarray) -> np.ndarray:
    total, spectrum = int(weights.sum()), fw.transform(weights)
    modular.divide(total * len(weights), spectrum[1:] - total, mod=MOD, out=spectrum[1:])
    steps = fw.inverse_transform(spectrum, mod=MOD, out=spectrum)
    return modular.subtract(steps, int(steps[0]), mod=MOD, out=steps)


def solve(numbers: Numbers) -> list[int]:
    size = 1 << numbers.one("N", 1, 18)
    return expected_steps(numbers.take(size, "the weights", 1, 1000)).tolist()


if __name__ == "__main__":
    main(solve)
