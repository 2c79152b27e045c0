"""Where NaN and infinity fall in a product of polynomials, found in O(N log N) time.

An entry of the product is infinite if its terms that are not finite are all infinities of one sign,
and else NaN if it has such a term. Those terms can be counted by exact products of small integers.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from .._algebra.numbers import INTEGERS
from .._algebra.operations import Operation
from .._types import Array
from .products import convolve_rows

Multiply: TypeAlias = Callable[[Array, Array], Array]


def product(a: Array, b: Array, multiply_finite: Multiply, multiply_integers: Multiply) -> Array:
    """Return the product of equally many rows of floats that may hold NaN and infinity.

    The two functions make the same product: of finite floats, as a new array, and of integers.
    """
    is_finite_a, is_finite_b = np.isfinite(a), np.isfinite(b)
    if is_finite_a.all() and is_finite_b.all():
        return multiply_finite(a, b)
    result = multiply_finite(np.where(is_finite_a, a, 0), np.where(is_finite_b, b, 0))

    def sums(x: Array, y: Array) -> Array:
        return _nonfinite_sums(x, y, multiply_integers)

    with np.errstate(all="ignore"):
        if result.dtype.kind == "c":
            _overwrite(result.real, sums(a.real, b.real) - sums(a.imag, b.imag))
            _overwrite(result.imag, sums(a.real, b.imag) + sums(a.imag, b.real))
        else:
            _overwrite(result, sums(a, b))
    return result


def integer_product(operation: Operation, workers: int) -> Multiply:
    """Return the function that convolves rows of exact integers under this operation."""
    return lambda a, b: convolve_rows(a, b, operation, INTEGERS, workers)


def _overwrite(entries: Array, sums: Array) -> None:
    """Replace the entries for which `sums` holds NaN or infinity."""
    np.copyto(entries, sums, where=sums != 0)


def _nonfinite_sums(a: Array, b: Array, multiply_integers: Multiply) -> Array:
    """Return, for real rows, each entry's sum over the terms with a factor that is not finite.

    A term with two such factors is counted twice, which changes no sum of this kind.
    """
    terms = balance = np.zeros((), np.int64)  # the balance is of positive over negative infinities
    for x, y in (a, b), (b, a):
        if (is_nonfinite := ~np.isfinite(x)).any():
            terms = terms + multiply_integers(is_nonfinite.view(np.int8), np.ones(y.shape, np.int8))
        if (is_infinite := np.isinf(x)).any():
            balance = balance + multiply_integers(_signs(x) * is_infinite, _signs(y))
    sums = np.where(abs(balance) == terms, np.copysign(np.inf, balance), np.nan)
    return np.where(terms == 0, 0, sums)


def _signs(x: Array) -> Array:
    """Return 1 or -1 for each entry, or 0 for zero and NaN, which make NaN of an infinity."""
    signs: Array = (x > 0).view(np.int8) - (x < 0).view(np.int8)
    return signs
