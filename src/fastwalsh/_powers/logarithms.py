"""Raises long power series in one variable under a prime modulus, as exp(e log f).

The time is that of a fixed number of products, `_POWER_PRODUCTS`, whatever the exponent. Both the
logarithm and the exponential divide by each degree, so the prime must be at least the number of
terms. Rows are 2-D and canonical, and "the slope of f" is x f' / f, which is x times the derivative
of log f.
"""

import numpy as np

from .._algebra.number_theory import is_prime
from .._algebra.numbers import Numbers
from .._algebra.operations import Operation
from .._convolution.products import convolve_rows
from .._modular import algebra, entrywise
from .._system.isa import core
from .._thin_layer import padding
from .._types import Array
from . import division

# The costs that choose between this and repeated squaring, in products of the whole length: a
# power; and a sum of powers, which takes a quotient too.
_POWER_PRODUCTS = 10
_SUM_PRODUCTS = 14
# A lower exponent takes fewer products than those by squaring, so the costs need no working out.
_LEAST_EXPONENT = 32
# A call of a product has a fixed overhead, which costs as much as this many entries of its rows.
_CALL_ENTRIES = 400
# Each Newton step, which doubles the known terms, pays that overhead this many times.
_CALLS_IN_DOUBLING = 16
# While `power` runs its last and longest product, at most this many other arrays of the rows' size
# are alive. raising.py counts them when it checks that a power fits in memory.
ARRAYS_HELD = 8


def is_faster(
    operation: Operation, numbers: Numbers, row_count: int, exponent: int, summed: bool
) -> bool:
    """Return whether to use `power`: it must be both valid and faster than repeated squaring.

    It is valid for truncated series in one variable, under a prime modulus that is at least their
    number of terms, or twice that for a sum of powers.
    """
    size, is_series = operation.size, operation.is_univariate and operation.discards_terms
    if exponent < _LEAST_EXPONENT or not (numbers.mod and is_series):
        return False
    # Repeated squaring squares for each bit below the top one, and multiplies for each that is set.
    squares, multiplications = exponent.bit_length() - 1, exponent.bit_count() - 1
    by_squares = (squares * (2 if summed else 1) + multiplications) * (
        row_count * size + _CALL_ENTRIES
    )
    by_logarithm = (_SUM_PRODUCTS if summed else _POWER_PRODUCTS) * row_count * size
    by_logarithm += size.bit_length() * _CALLS_IN_DOUBLING * _CALL_ENTRIES
    # `_PrimeSeries.power_sum` may lengthen a row to twice its size.
    most_terms = 2 * size if summed else size
    return by_logarithm < by_squares and most_terms <= numbers.mod and is_prime(numbers.mod)


def power(rows: Array, exponent: int, summed: bool, numbers: Numbers, workers: int) -> Array:
    """Return each row's power, or the sum of its powers up to that, to the row's own length."""
    series = _PrimeSeries(numbers, workers)
    return series.power_sum(rows, exponent) if summed else series.power(rows, exponent)


def _lowest_degrees(rows: Array) -> Array:
    """Return the degree of each row's first term that is not zero, or else the row's length."""
    if rows[:, 0].all():
        return np.zeros(len(rows), np.intp)
    is_term = rows != 0
    degrees: Array = np.where(is_term.any(axis=1), is_term.argmax(axis=1), rows.shape[1])
    return degrees


def _shifted(rows: Array, shifts: Array, size: int) -> Array:
    """Return `size` terms of each row times its own power of x. A negative one drops low terms."""
    if size == rows.shape[1] and not shifts.any():
        return rows
    result = np.zeros((len(rows), size), rows.dtype)
    for shift in np.unique(shifts).tolist():
        chosen, start = shifts == shift, max(shift, 0)
        terms = rows[chosen, max(-shift, 0) : max(size - shift, 0)]
        result[chosen, start : start + terms.shape[1]] = terms
    return result


class _PrimeSeries:
    """The arithmetic of power series under one prime, which is at least their number of terms."""

    def __init__(self, numbers: Numbers, workers: int) -> None:
        """Keep the residues to compute in, and the number of threads."""
        self._numbers = numbers
        self._workers = workers

    def power(self, f: Array, exponent: int) -> Array:
        """Return f^exponent, for an exponent of at least 1.

        With f = c x^s u, where u starts with 1, that is c^e x^(s e) exp(e log u).
        """
        size, numbers = f.shape[1], self._numbers
        shifts = _lowest_degrees(f)
        raised_shifts = np.minimum(shifts * min(exponent, size), size, dtype=np.int64)
        # A row's power is cut off entirely, and so is 0, if it starts at x^size or beyond.
        is_nonzero = raised_shifts < size
        if not is_nonzero.all():
            result = np.zeros_like(f)
            if is_nonzero.any():
                result[is_nonzero] = self.power(f[is_nonzero], exponent)
            return result
        terms = size - int(raised_shifts.min())
        unit = _shifted(f, -shifts, terms)  # this is c u, which has the same slope as u
        degrees = algebra.canonical(np.arange(terms), numbers)
        # Multiplying term k by e k gives e x (c u)', and dividing by c u gives the slope of u^e.
        scaled_degrees = self._entrywise(core.MULTIPLY, degrees, numbers.array([exponent]))
        slope = self._quotient(self._entrywise(core.MULTIPLY, unit, scaled_degrees), unit)
        del scaled_degrees
        g = self._exponential_from_slope(slope, degrees)
        first = entrywise.power(unit[:, :1], exponent, mod=numbers.mod)
        return _shifted(self._entrywise(core.MULTIPLY, g, first), raised_shifts, size)

    def power_sum(self, f: Array, exponent: int) -> Array:
        """Return 1 + f + ... + f^exponent, which is (f^(exponent + 1) - 1) / (f - 1).

        If x^s divides f - 1, the dividend needs s more terms. A term x^size, which cannot change
        the result, is added to f so that s is at most the size even where f is 1.
        """
        size = f.shape[1]
        f = np.hstack([f, self._numbers.unit_rows(len(f), size=1, index=0)])
        divisor = self._minus_one(f)
        shifts = _lowest_degrees(divisor)
        terms = size + int(shifts.max())
        divisor, f = _shifted(divisor, -shifts, size), _shifted(f, np.zeros_like(shifts), terms)
        dividend = self._minus_one(self.power(f, exponent + 1))
        return self._quotient(_shifted(dividend, -shifts, size), divisor)

    def _exponential_from_slope(self, slope: Array, degrees: Array) -> Array:
        """Return the series g that starts with 1 and has x g' / g = slope, by Newton's iteration.

        That is the exponential of the integral of slope / x. `degrees` are 0, 1, 2, ... as
        residues, one for each term.

        If g is right to m terms, the true series is g (1 + d), where d starts at x^m. Then, modulo
        x^(2m), x d' = (slope * g - x g') / g. As g has no terms from x^m on, neither has x g', so
        the numerator is the upper half of slope * g. The reciprocal h of g is needed to m terms,
        and is doubled along with it.
        """
        sizes = [slope.shape[1]]
        while sizes[-1] > 1:
            sizes.append((sizes[-1] + 1) // 2)
        # Entry k - 1 is the inverse of k.
        inverses = self._entrywise(core.DIVIDE, self._numbers.array([1]), degrees[1:])
        g = h = self._numbers.unit_rows(len(slope), size=1, index=0)
        for size in reversed(sizes[:-1]):
            known = g.shape[1]
            if h.shape[1] < known:
                excess = self._product(h, self._upper_product(g, h))
                h = np.hstack([h, algebra.negate(excess, self._numbers)])
            slope_of_d = self._product(h, self._upper_product(slope[:, :size], g))
            d = self._entrywise(core.MULTIPLY, slope_of_d, inverses[known - 1 : size - 1])
            g = np.hstack([g, self._product(g, d)])
        return g

    def _upper_product(self, long: Array, short: Array) -> Array:
        """Return the terms of a product from the shorter row's length up to the longer's.

        A cyclic product of the longer's length will do, as what wraps around lands below those.
        """
        size = long.shape[1]
        # Under "add", indices add modulo the one radix.
        cyclic = Operation("add", (padding.power_of_two_for(size),))
        product = convolve_rows(long, short, cyclic, self._numbers, self._workers)
        return product[:, short.shape[1] : size]

    def _product(self, x: Array, y: Array) -> Array:
        """Return as many terms of x * y as y has."""
        size = y.shape[1]
        linear = Operation("linear", (2 * size - 1,))
        return convolve_rows(x[:, :size], y, linear, self._numbers, self._workers)[:, :size]

    def _quotient(self, x: Array, y: Array) -> Array:
        """Return x / y, for equally long rows where each constant term of y is not zero."""
        truncated = Operation("truncated", (y.shape[1],))
        # The name is what an error message would call y.
        return division.quotient(x, y, truncated, self._numbers, self._workers, name="a")

    def _minus_one(self, f: Array) -> Array:
        """Return f - 1."""
        first = self._entrywise(core.SUBTRACT, f[:, :1], self._numbers.array([1]))
        return np.hstack([first, f[:, 1:]])

    def _entrywise(self, action: int, x: Array, y: Array) -> Array:
        """Return x and y combined entry by entry, by the core's action."""
        return algebra.combine(action, x, y, self._numbers, self._workers)
