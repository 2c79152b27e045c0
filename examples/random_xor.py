"""RNG and XOR (AtCoder AGC034 F).

Input: N, then 2^N weights in 1..1000. X starts at 0, and each step xors it with an index drawn by
weight. For each i, prints the expected number of steps until X is first i, modulo 998244353.

With p the probabilities, steps * (p - 1) under xor convolution is -1 everywhere but at 0. That
fixes the spectrum of the steps except at entry 0, which only adds a constant to all of them.
"""

import sys
from typing import Any

import numpy as np

import fastwalsh as fw
from fastwalsh import modular

MOD = 998244353


def expected_steps(weights: np.ndarray) -> np.ndarray:
    total, spectrum = int(weights.sum()), fw.transform(weights)
    modular.divide(total * len(weights), spectrum[1:] - total, mod=MOD, out=spectrum[1:])
    steps = fw.inverse_transform(spectrum, mod=MOD, out=spectrum)
    return modular.subtract(steps, int(steps[0]), mod=MOD, out=steps)


def within(values: Any, what: str, least: int, most: float = np.inf) -> Any:
    """Return an integer or an array, unless it leaves least..most. Messages call it `what`."""
    if np.any(values < least):
        raise ValueError(f"{what} must be at least {least}, not {np.min(values)}")
    if np.any(values > most):
        raise ValueError(f"{what} must be at most {most}, not {np.max(values)}")
    return values


def solve(reader: fw.io.Reader) -> np.ndarray:
    """Read and check the whole input, and return the answers."""
    size = 1 << within(reader.integer(), "N", 1, 18)
    weights = within(reader.integers(size), "the weights", 1, 1000)
    reader.finish()
    return expected_steps(weights)


if __name__ == "__main__":
    try:
        answers = solve(fw.io.Reader())
    except (ValueError, MemoryError) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
    fw.io.write(answers, sep="\n")
