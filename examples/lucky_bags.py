"""Lucky bag (AtCoder ABC332 E).

Input: N and D, with 2 <= D <= N <= 15, then N weights from 1 to 10^8. Prints the least variance of
the total weights of D bags that share all the items. A bag may stay empty.

The mean is fixed, so this minimises the sum of the squares of the bags' weights. One bag's squares
are a table over the subsets, and D bags are its D-th power under the (min, +) subset convolution.
The sums reach 2^61 and the variance may be tiny beside them, so they stay integers to the end.
"""

import sys
from typing import Any

import numpy as np

import fastwalsh as fw


def least_variance(weights: np.ndarray, bags: int) -> float:
    """Return the least variance of the weights of this many bags."""
    one_bag = best = fw.subsets.table(weights) ** 2
    for bit in f"{bags:b}"[1:]:
        best = fw.subsets.best_split(best, best)
        if bit == "1":
            best = fw.subsets.best_split(best, one_bag)
    return (bags * int(best[-1]) - int(one_bag[-1])) / bags**2


def within(values: Any, what: str, least: int, most: float = np.inf) -> Any:
    """Return an integer or an array, unless it leaves least..most. Messages call it `what`."""
    if np.any(values < least):
        raise ValueError(f"{what} must be at least {least}, not {np.min(values)}")
    if np.any(values > most):
        raise ValueError(f"{what} must be at most {most}, not {np.max(values)}")
    return values


def solve(reader: fw.io.Reader) -> float:
    """Read and check the whole input, and return the answer."""
    n = within(reader.integer(), "N", 2, 15)
    bags = within(reader.integer(), "D", 2, n)
    weights = within(reader.integers(n), "the weights", 1, 10**8)
    reader.finish()
    return least_variance(weights, bags)


if __name__ == "__main__":
    try:
        answer = solve(fw.io.Reader())
    except (ValueError, MemoryError) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
    print(f"{answer:.9f}")
