"""Key sequences (Luogu P5109).

Input: `n m d v`, n keys of d digits in 0..v, then m queries of a number c and a d-digit target.
For each, prints how many sequences of at most c keys have the target as their digitwise sum modulo
v + 1, modulo 2333.
"""

import sys
from typing import Any

import numpy as np

import fastwalsh as fw


def within(values: Any, what: str, least: int, most: float = np.inf) -> Any:
    """Return an integer or an array, unless it leaves least..most. Messages call it `what`."""
    if np.any(values < least):
        raise ValueError(f"{what} must be at least {least}, not {np.min(values)}")
    if np.any(values > most):
        raise ValueError(f"{what} must be at most {most}, not {np.max(values)}")
    return values


def solve(reader: fw.io.Reader) -> list[int]:
    """Read and check the whole input, and return the answers."""
    n, m = within(reader.integer(), "n", 1), within(reader.integer(), "m", 0)
    d, v = within(reader.integer(), "d", 1, 12), within(reader.integer(), "v", 1, 9)
    within((v + 1) ** d, "(v + 1)^d", 1, 6561)
    places = (v + 1) ** np.arange(d)
    keys = within(reader.integers((n, d)), "the keys' digits", 0, v) @ places
    queries = reader.integers((m, 1 + d))
    lengths = within(queries[:, 0], "c", 0)
    targets = within(queries[:, 1:], "a target's digits", 0, v) @ places
    reader.finish()
    one_key = fw.Spectrum(np.bincount(keys), "add", radix=[v + 1] * d, mod=2333)
    return [one_key.power_sum(c).coefficient(target) for c, target in zip(lengths, targets)]


if __name__ == "__main__":
    try:
        answers = solve(fw.io.Reader())
    except (ValueError, MemoryError) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
    if answers:
        fw.io.write(answers, sep="\n")
