"""Sums float products and quotients that discard terms, term by term from the definition."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from .._algebra.operations import Operation
from .._driver import remembered
from .._thin_layer import padding
from .._types import Array

Box = tuple[slice, ...]

# As in a subset product of 256 entries. Up to here, a table lists them.
_FEW_TERMS = 3**8
_FEW_ROWS = 32


def is_short(operation: Operation) -> bool:
    """Return whether a product has so few kept terms that a table can list them."""
    return math.prod(radix * (radix + 1) // 2 for radix in operation.radices) <= _FEW_TERMS


@remembered
def _terms(radices: tuple[int, ...]) -> tuple[Array, Array, Array]:
    """Return the indices i and j of the kept pairs, sorted by i + j, and where each run starts."""
    is_kept = np.ones((1, 1), bool)
    for radix in radices:
        is_kept = np.kron(np.tri(radix, dtype=bool), is_kept)
    sums, i = is_kept.nonzero()
    return i.copy(), sums - i, np.flatnonzero(i == 0)


def _with_digit_axes(rows: Array, operation: Operation) -> Array:
    """Return a padded copy with an axis for each digit, the top first, then one for the rows."""
    shape = [radix for _, radix in reversed(operation.digits)]
    return padding.zero_padded(rows, operation.size, 1).T.copy().reshape(*shape, len(rows))


def _boxes(shape: tuple[int, ...]) -> Iterator[tuple[Box, Box]]:
    """Yield, for each index, slices of those that add to it without a carry, and of the sums."""
    partners = product(*([slice(radix - i) for i in range(radix)] for radix in shape))
    sums = product(*([slice(i, None) for i in range(radix)] for radix in shape))
    return zip(partners, sums)


def multiply(a: Array, b: Array, operation: Operation) -> Array:
    """Return the products of equally many rows by the definition.

    A few short rows look their terms up in a table. Others take one pass for each nonzero entry of
    the sparser operand.
    """
    if len(a) <= _FEW_ROWS and is_short(operation):
        i, j, starts = _terms(operation.radices)
        a, b = (padding.zero_padded(rows, operation.size, 1) for rows in (a, b))
        return np.add.reduceat(a.take(i, 1) * b.take(j, 1), starts, 1)
    a, b = sorted((a, b), key=np.count_nonzero)
    other = _with_digit_axes(b, operation)
    result = np.zeros_like(other)
    counts = np.count_nonzero(a, 0)
    for entry, count, (partners, sums) in zip(a.T, counts, _boxes(other.shape[:-1])):
        if count:
            result[sums] += entry * other[partners]
    return np.ascontiguousarray(result.reshape(-1, len(a)).T)


def divide(a: Array, b: Array, operation: Operation) -> Array:
    """Return the quotients of equally many rows, by long division.

    The rows of b must have the operation's size, while those of a may be shorter. Newton's
    iteration would amplify the rounding again at each doubling.
    """
    rest, divisor = _with_digit_axes(a, operation), _with_digit_axes(b, operation)
    entries = rest.reshape(-1, len(b))
    result = np.empty(b.shape, b.dtype)
    for i, (partners, sums) in enumerate(_boxes(rest.shape[:-1])):
        result[:, i] = entries[i] / b[:, 0]
        rest[sums] -= result[:, i] * divisor[partners]
    return result
