"""Computes power series under subset convolution, on canonical rows of 2^n entries.

Split a series at its top bit as low + high * x, where x * x = 0. Then f(low + high * x) is f(low) +
f'(low) * high * x, so each bit costs convolutions of half the size, and nothing divides.
"""

import numpy as np

from .._algebra.numbers import Numbers
from .._algebra.operations import Operation
from .._convolution import composed
from .._convolution.rounding import Product
from .._modular import algebra
from .._thin_layer import padding
from .._types import Array
from . import division


def _bits(a: Array) -> int:
    """Return n, for rows of 2^n entries."""
    return int(a.shape[-1]).bit_length() - 1


def _subset(size: int) -> Operation:
    """Return the operation "subset" on rows of this size."""
    return Operation("subset", padding.radices_for(2, size))


def _with_top_bit(a: Array, bit: int) -> Array:
    """Return the entries of the sets whose top element is this bit."""
    return a[..., 1 << bit : 2 << bit]


def evaluate(
    method: str, operands: list[Array], size: int, numbers: Numbers, workers: int, **options: int
) -> Array:
    """Return the result of the named method of `Series` on these operands.

    Floats get the guarantee of accuracy.py: a doubtful row is made again, or the call warns.
    """

    def formula(numbers: Numbers, multiply: Product, *rows: Array) -> Array:
        result: Array = getattr(Series(numbers, multiply, workers), method)(*rows, **options)
        return result

    return composed.evaluate(formula, operands, _subset(size), numbers, workers)


class Series:
    """The functions of set power series, all made from one given subset product."""

    def __init__(self, numbers: Numbers, multiply: Product, workers: int) -> None:
        """Keep the numbers to compute in, and the function that convolves their rows."""
        self._numbers = numbers
        self._workers = workers
        self._subset_product = multiply

    def _convolve(self, x: Array, y: Array) -> Array:
        """Return the subset products along the last axis, with y broadcast to the shape of x."""
        size = x.shape[-1]
        rows = x.reshape(-1, size), np.broadcast_to(y, x.shape).reshape(-1, size)
        return self._subset_product(*rows, _subset(size)).reshape(x.shape)

    def _times(self, x: Array, y: Array) -> Array:
        """Return x * y entry by entry."""
        return algebra.multiply(x, y, self._numbers, self._workers)

    def exp(self, a: Array) -> Array:
        """Return the exponential of each row, whose first entry is taken for 0."""
        result = self._numbers.unit_rows(len(a), 1, 0)
        for bit in range(_bits(a)):
            result = np.hstack([result, self._convolve(result, _with_top_bit(a, bit))])
        return result

    def reciprocal(self, a: Array) -> Array:
        """Return the reciprocal of each row, whose first entry must be a unit."""
        return division.series_quotient(
            None, a, _subset(a.shape[1]), self._numbers, self._subset_product, self._workers, "a"
        )

    def log(self, a: Array) -> Array:
        """Return the logarithm of each row, whose first entry is taken for 1."""
        one = self._numbers.unit_rows(len(a), 1, 0)
        # A true 1 takes the place of a[0], which equals 1 but may be an object of another type.
        lower = np.hstack([one, a[:, 1 : a.shape[1] // 2]])
        reciprocal = self.reciprocal(lower)
        halves = (
            self._convolve(reciprocal[:, : 1 << bit], _with_top_bit(a, bit))
            for bit in range(_bits(a))
        )
        return np.hstack([np.zeros_like(one), *halves])

    def from_derivatives(self, derivatives: Array, a: Array) -> Array:
        """Return f(a), given f and its first n derivatives at each row's first entry."""
        series = derivatives[..., None]  # of each derivative still needed, on the bits so far
        for bit in range(_bits(a)):
            upper = self._convolve(series[:, 1:], _with_top_bit(a[:, None], bit))
            series = np.concatenate([series[:, :-1], upper], axis=2)
        return algebra.canonical(series[:, 0], self._numbers)

    def compose(self, coefficients: Array, a: Array) -> Array:
        """Return the sum of coefficients[k] * a^k for each row."""
        used = np.flatnonzero((coefficients != 0).any(axis=0))
        coefficients = coefficients[:, : used[-1] + 1 if used.size else 1]
        counting = algebra.canonical(np.arange(1, coefficients.shape[1]), self._numbers)
        values = [np.zeros((len(a), 1), self._numbers.dtype)] * (_bits(a) + 1)
        for order in range(min(len(values), coefficients.shape[1])):
            values[order] = self._polynomial_at(coefficients, a[:, :1])
            coefficients = self._times(coefficients[:, 1:], counting[: coefficients.shape[1] - 1])
        return self.from_derivatives(np.hstack(values), a)

    def _polynomial_at(self, coefficients: Array, x: Array) -> Array:
        """Return each row's polynomial at its own x, by joining the terms in pairs."""
        while (count := coefficients.shape[1]) > 1:
            paired = count - count % 2
            odd = self._times(coefficients[:, 1::2], x)
            pairs = algebra.add(coefficients[:, :paired:2], odd, self._numbers)
            coefficients = np.hstack([pairs, coefficients[:, paired:]])
            x = self._times(x, x) if count > 2 else x
        return coefficients

    def power_projection(self, a: Array, weights: Array, count: int) -> Array:
        """Return dot(weights, a^k) for each row and each k below `count`.

        This is the transpose of `compose`: the same steps backwards, each with its adjoint.
        """
        numbers = self._numbers
        series = weights[:, None]
        for bit in reversed(range(_bits(a))):
            lower, upper = np.split(series, 2, axis=2)
            upper = self._convolve(upper[..., ::-1], _with_top_bit(a[:, None], bit))[..., ::-1]
            middle = algebra.add(lower[:, 1:], upper[:, :-1], numbers)
            series = np.concatenate([lower[:, :1], middle, upper[:, -1:]], axis=1)
        counting = algebra.canonical(np.arange(count), numbers)
        derivative = algebra.powers(a[:, :1], count, numbers)  # of each x^k, from k = order on
        result = self._times(derivative, series[:, 0])
        for order in range(1, min(series.shape[1], count)):
            derivative = self._times(derivative[:, :-1], counting[order:])
            tail = algebra.add(
                result[:, order:], self._times(derivative, series[:, order]), numbers
            )
            result = np.hstack([result[:, :order], tail])
        return algebra.canonical(result, numbers)
