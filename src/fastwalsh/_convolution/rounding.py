"""Makes float products that discard terms, each with an estimate of the error in its entries.

A transform rounds the discarded terms along with the others, so the error follows the operands'
norms and not the result. The rank of an index is the sum of its digits, and every kept pair adds
its ranks. Everything here is in double precision.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._algebra.operations import Operation
from .._driver import remembered
from .._thin_layer import padding
from .._types import Array
from . import termwise

Product = Callable[[Array, Array, Operation], Array]

# The error for each unit of the operands' norms.
ROUNDING = 4 * 2.0**-52
# More than underflow can take from a sum.
UNDERFLOW = 1e-300
# The most terms for which a product is worth summing one by one.
_MOST_TERMS = 1 << 24
_TABLE_BITS = 10
# exp() of this is finite, with room for the entries.
_STEEPEST = 700.0
_BANDS = 1024


def squared_norms(rows: Array) -> Any:
    """Return the squared norm of each row; for one short row as a scalar, which is much quicker."""
    if len(rows) == 1 and rows.size <= 4096:
        return np.vdot(rows, rows).real
    return np.einsum("ij,ij->i", rows, rows.conj()).real


def _norms(rows: Array) -> Array:
    """Return the norm of each row as a column, however large or small the entries."""
    squares = squared_norms(rows)
    is_safe = squares.min() > UNDERFLOW and squares.max() < np.inf
    return np.asarray(np.sqrt(squares) if is_safe else np.hypot.reduce(abs(rows), 1)).reshape(-1, 1)


def _ranks(radices: tuple[int, ...]) -> Array:
    """Return the rank of each index under these radices."""
    ranks = np.zeros(1, np.intp)
    for radix in radices:
        ranks = np.add.outer(np.arange(radix), ranks).ravel()
    return ranks


@remembered
def _short_sets(bits: int) -> tuple[Array, Array]:
    """Return the rank of each set of so many bits: as a number, and as a one-hot row."""
    ranks = _ranks((2,) * bits)
    return ranks, np.eye(bits + 1)[ranks]


def _set_ranks(bits: int) -> Array:
    """Return the rank of each set of so many bits, which is its number of elements."""
    ranks = _short_sets(min(bits, _TABLE_BITS))[0]
    return (
        np.add.outer(_set_ranks(bits - _TABLE_BITS), ranks).ravel() if bits > _TABLE_BITS else ranks
    )


def _rank_sums(rows: Array, bits: int) -> Array:
    """Return, for each row of 2^bits entries, the sum of the entries of each rank."""
    low = min(bits, _TABLE_BITS)
    sums = rows.reshape(-1, 1 << low) @ _short_sets(low)[1]
    if bits > low:
        ranks = np.add.outer(_set_ranks(bits - low), np.arange(low + 1))
        sums = sums.reshape(len(rows), -1) @ np.eye(bits + 1)[ranks.ravel()]
    return np.asarray(sums)


def _transformed_sizes(rows: Array, bits: int) -> Array:
    """Return, for each row and rank, about the largest value in that rank's subset transform."""
    try:
        with np.errstate(over="raise", under="raise"):
            norms = np.sqrt(_rank_sums(np.square(abs(rows)), bits))
    except FloatingPointError:
        norms = np.hstack([_norms(rows[:, _set_ranks(bits) == k]) for k in range(bits + 1)])
    # Undoing the transform at rank k adds up to 2^(k/2) errors of like size and either sign.
    return np.asarray(abs(_rank_sums(rows, bits)) + norms * 2 ** (np.arange(bits + 1) / 4))


def _subset_error(a: Array, b: Array, c: Array, operation: Operation) -> Array:
    """Return the estimated error in each entry of c, the subset product of a and b.

    Ranks are transformed apart, so rank k is disturbed only by pairs of ranks that add up to k.
    """
    bits = len(operation.digits)
    a, b = (padding.zero_padded(rows, operation.size, 1) for rows in (a, b))
    x = _transformed_sizes(a, bits)
    y = np.hstack([x if b is a else _transformed_sizes(b, bits), np.zeros_like(x)])
    steps = np.arange(bits + 1)
    error = np.einsum("ri,rki->rk", ROUNDING * x, y[:, steps[:, None] - steps])
    error[:, 0] = 0  # a[0] * b[0], as in the definition
    # Signs that follow a pattern can cancel in the ranks' sums alone, so measure the last entry.
    error[:, -1] += 8 * abs(c[:, -1] - np.einsum("ij,ij->i", a, b[:, ::-1]))
    return np.asarray(error.take(_set_ranks(bits), 1))


def plain(fast: Product, a: Array, b: Array, operation: Operation) -> tuple[Array, Array]:
    """Return the fast product, and the estimated error in its entries."""
    c = fast(a, b, operation)
    return c, error_of(a, b, c, operation)


def error_of(a: Array, b: Array, c: Array, operation: Operation) -> Array:
    """Return the estimated error of the fast product c, in one column if all entries share it."""
    if operation.family == "subset":
        return _subset_error(a, b, c, operation)
    return np.asarray(ROUNDING * _norms(a) * _norms(b))


def careful(fast: Product, a: Array, b: Array, operation: Operation) -> tuple[Array, Array]:
    """Return a product of one row that keeps small entries too, and its estimated error.

    It costs several times as much as the fast one.
    """
    if min(np.count_nonzero(a), np.count_nonzero(b)) * operation.size <= _MOST_TERMS:
        return _termwise(a, b, operation)
    if operation.family == "subset":  # tilting would not change how its ranks round
        return plain(fast, a, b, operation)
    a, b = (padding.zero_padded(rows, operation.size, 1) for rows in (a, b))
    return _tilted(fast, a, b, operation, sum(radix - 1 for _, radix in operation.digits))


def _termwise(a: Array, b: Array, operation: Operation) -> tuple[Array, Array]:
    """Return the product by the definition, and the estimated error in its entries."""
    error = termwise.multiply(ROUNDING * abs(a), abs(b), operation)
    return termwise.multiply(a, b, operation), error


def _tilted(
    fast: Product, a: Array, b: Array, operation: Operation, rank: int
) -> tuple[Array, Array]:
    """Return a "truncated" product of one row and its error, from operands that are tilted flat.

    To tilt is to scale each entry by r^rank, which commutes with the product and flattens growth.
    This tries the r that suits the given rank, then half that rank and so on, and keeps the best
    value of each entry.
    """
    if termwise.is_short(operation):
        return _termwise(a, b, operation)
    ranks = _ranks(operation.radices)
    tilt = np.exp(-_slope(a[0], b[0], ranks, rank) * ranks)
    x, y = a * tilt, b * tilt
    # At most 1, lest the product leave the range of floats on the way.
    x_top, y_top = (abs(rows).max() + UNDERFLOW for rows in (x, y))
    c, error = plain(fast, x / x_top, y / y_top, operation)
    error += UNDERFLOW / min(x_top, y_top, 1)
    c, error = (each * x_top / tilt * y_top for each in (c, error))
    if rank > 1:
        radices = [radix for _, radix in operation.digits]
        lower = Operation("truncated", tuple(min(radix, rank // 2 + 1) for radix in radices))
        box = tuple(map(slice, lower.radices[::-1]))
        kept = np.arange(operation.size).reshape(radices[::-1])[box].ravel()
        low, low_error = _tilted(fast, a[:, kept], b[:, kept], lower, rank // 2)
        c[:, kept] = np.where(error[:, kept] < low_error, c[:, kept], low)
        error[:, kept] = np.fmin(error[:, kept], low_error)
    return c, error


def _slope(a: Array, b: Array, ranks: Array, rank: int) -> float:
    """Return, by bisection, the -log r at which the tilted rows' mean ranks add up to `rank`."""
    top = int(ranks[-1])
    width = top // _BANDS + 1
    logs = np.log([np.bincount(ranks // width, abs(row)) for row in (a, b)])
    middles = (np.arange(logs.shape[1]) + 0.5) * width - 0.5
    low, high = 0.0, _STEEPEST / top
    for _ in range(12):
        slope = (low + high) / 2
        tilted = logs - slope * middles
        weights = np.exp(tilted - tilted.max(1, keepdims=True))
        is_enough = (weights @ middles / weights.sum(1)).sum() <= rank
        low, high = (low, slope) if is_enough else (slope, high)
    return low
