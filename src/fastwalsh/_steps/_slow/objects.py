"""Linear maps and division on arrays of Python objects."""

from fractions import Fraction
from typing import Any

import numpy as np

from ..._system import memory
from ..._types import Array
from .._planner.digits import Dense, Digit, Divisors, Prefix
from .._planner.number_theory import primes_below


def quotients(x: Array, y: Any) -> Array:
    """Two ints give an int if they can, and else a Fraction."""

    def quotient(value: Any, divisor: Any) -> Any:
        if not (isinstance(value, int) and isinstance(divisor, int)):
            return value / divisor
        return Fraction(value, divisor) if value % divisor else value // divisor

    divisors = y if isinstance(y, np.ndarray) else np.fromiter([y], object)
    result: Array = np.frompyfunc(quotient, 2, 1)(x, divisors)
    return result


def apply_digit(x: Array, digit: Digit) -> Array:
    """To the middle axis of a 3-D array, which is left alone."""
    memory.require(3 * memory.OBJECT_BYTES * x.size, "a transform", x.size)
    if isinstance(digit, Dense):
        return _times_matrix(x, digit.matrix.tolist())
    if isinstance(digit, Divisors):
        return _over_divisors(x.swapaxes(0, 1).copy(), digit).swapaxes(0, 1)
    if not isinstance(digit, Prefix):
        return x
    order = slice(None, None, -1 if digit.descending else 1)
    x = x[:, order]
    sums = np.concatenate([x[:, :1], x[:, 1:] - x[:, :-1]], 1) if digit.inverse else x.cumsum(1)
    return sums[:, order]


def _times_matrix(x: Array, matrix: list[list[Any]]) -> Array:
    result = np.zeros((len(x), len(matrix), x.shape[2]), object)
    for i, row in enumerate(matrix):
        total = None
        for j, entry in enumerate(row):
            if entry == 0:
                continue
            term = x[:, j] if entry in (1, -1) else np.fromiter([entry], object) * x[:, j]
            if total is None:
                total = -term if entry == -1 else term
            else:
                total = total - term if entry == -1 else total + term
        result[:, i] = 0 if total is None else total
    return result


def _over_divisors(x: Array, digit: Divisors) -> Array:
    """In place along the first axis. Index 0 is a multiple of every number."""
    zeroth, rest = x[:1], x[1:]
    if digit.multiples and digit.inverse:
        rest -= zeroth
    elif not (digit.multiples or digit.inverse):
        zeroth += rest.sum(0)
    for p in primes_below(len(x)).tolist():
        before, step = rest.copy() if not digit.inverse and p * p < len(x) else rest, p
        while step < len(x):
            low, high = slice((len(x) - 1) // step), slice(step - 1, None, step)
            changed, read = (low, high) if digit.multiples else (high, low)
            if digit.inverse:
                rest[changed] -= rest[read]
                break
            rest[changed] += before[read]
            step *= p
    if digit.multiples and not digit.inverse:
        rest += zeroth
    elif digit.inverse and not digit.multiples:
        zeroth -= rest.sum(0)
    return x
