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
# A floor on absolute errors: it exceeds all that a sum can lose to terms that underflow.
UNDERFLOW = 1e-300
# The most terms for which a product is worth summing one by one.
_MOST_TERMS = 1 << 24
# The ranks of sets are tabulated for this many bits, and larger sets are taken in parts.
_TABLE_BITS = 10
# exp() of this is finite, with room for the entries.
_STEEPEST = 700.0
# `_slope` gathers the ranks into at most this many bands, so that its steps are cheap.
_BANDS = 1024
# The error that is measured in one entry is multiplied by this, to stand for a whole rank's.
_MARGIN = 8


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
def _rank_table(bits: int) -> tuple[Array, Array]:
    """Return the rank of each set of so many bits: as a number, and as a one-hot row."""
    ranks = _ranks((2,) * bits)
    return ranks, np.eye(bits + 1)[ranks]


def _set_ranks(bits: int) -> Array:
    """Return the rank of each set of so many bits, which is its number of elements."""
    ranks = _rank_table(min(bits, _TABLE_BITS))[0]
    return (
        np.add.outer(_set_ranks(bits - _TABLE_BITS), ranks).ravel() if bits > _TABLE_BITS else ranks
    )


def _rank_sums(rows: Array, bits: int) -> Array:
    """Return, for each row of 2^bits entries, the sum of the entries of each rank."""
    low = min(bits, _TABLE_BITS)
    sums = rows.reshape(-1, 1 << low) @ _rank_table(low)[1]
    if bits > low:
        ranks = np.add.outer(_set_ranks(bits - low), np.arange(low + 1))
        sums = sums.reshape(len(rows), -1) @ np.eye(bits + 1)[ranks.ravel()]
    return np.asarray(sums)


def _transformed_sizes(rows: Array, bits: int) -> Array:
    """Return, for each row and rank, about the largest value in that rank's subset transform.

    The values include this operand's share of the growth of errors in the inverse transform.
    """
    try:
        with np.errstate(over="raise", under="raise"):
            norms = np.sqrt(_rank_sums(np.square(abs(rows)), bits))
    except FloatingPointError:
        norms = np.hstack([_norms(rows[:, _set_ranks(bits) == k]) for k in range(bits + 1)])
    # Undoing the transform at rank k sums about 2^(k/2) errors of like size and either sign, which
    # come to 2^(k/4) times one. The factors of two ranks that add up to k multiply to that.
    return np.asarray(abs(_rank_sums(rows, bits)) + norms * 2 ** (np.arange(bits + 1) / 4))


def _subset_error(a: Array, b: Array, c: Array, operation: Operation) -> Array:
    """Return the estimated error in each entry of c, the subset product of a and b.

    Ranks are transformed apart, so rank k is disturbed only by pairs of ranks that add up to k.
    """
    bits = len(operation.digits)
    a, b = (padding.zero_padded(rows, operation.size, 1) for rows in (a, b))
    x = _transformed_sizes(a, bits)
    # Rank k pairs rank i of a with rank k - i of b. Where that is negative, it indexes the zeros.
    y = np.hstack([x if b is a else _transformed_sizes(b, bits), np.zeros_like(x)])
    steps = np.arange(bits + 1)
    error = np.einsum("ri,rki->rk", ROUNDING * x, y[:, steps[:, None] - steps])
    error[:, 0] = 0  # a[0] * b[0], as in the definition
    # Signs that follow a pattern can cancel in the ranks' sums alone. The last entry is one dot
    # product by the definition, so its true error is cheap to measure.
    error[:, -1] += _MARGIN * abs(c[:, -1] - np.einsum("ij,ij->i", a, b[:, ::-1]))
    return np.asarray(error.take(_set_ranks(bits), 1))


def fast_with_error(fast: Product, a: Array, b: Array, operation: Operation) -> tuple[Array, Array]:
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
        return fast_with_error(fast, a, b, operation)
    a, b = (padding.zero_padded(rows, operation.size, 1) for rows in (a, b))
    return _tilted(fast, a, b, operation, sum(radix - 1 for _, radix in operation.digits))


def _termwise(a: Array, b: Array, operation: Operation) -> tuple[Array, Array]:
    """Return the product by the definition, and the estimated error in its entries."""
    error = termwise.multiply(ROUNDING * abs(a), abs(b), operation)
    return termwise.multiply(a, b, operation), error


def _tilted(
    fast: Product, a: Array, b: Array, operation: Operation, target_rank: int
) -> tuple[Array, Array]:
    """Return a "truncated" product of one row and its error, from operands that are tilted flat.

    To tilt is to scale each entry by r^rank, which commutes with the product. Only r <= 1 is tried,
    which flattens growth but not decay. `_slope` finds the r that puts the bulk of the product at
    `target_rank`, where entries then lose least to rounding. The low part is made again for half
    that rank and so on, and each entry keeps its best value.
    """
    if termwise.is_short(operation):
        return _termwise(a, b, operation)
    ranks = _ranks(operation.radices)
    tilt = np.exp(-_slope(a[0], b[0], ranks, target_rank) * ranks)
    x, y = a * tilt, b * tilt
    # At most 1, lest the product leave the range of floats on the way.
    x_top, y_top = (abs(rows).max() + UNDERFLOW for rows in (x, y))
    c, error = fast_with_error(fast, x / x_top, y / y_top, operation)
    error += UNDERFLOW / min(x_top, y_top, 1)
    c, error = (each * x_top / tilt * y_top for each in (c, error))
    if target_rank > 1:
        radices = [radix for _, radix in operation.digits]
        lower = Operation("truncated", tuple(min(radix, target_rank // 2 + 1) for radix in radices))
        box = tuple(map(slice, lower.radices[::-1]))
        kept = np.arange(operation.size).reshape(radices[::-1])[box].ravel()
        low, low_error = _tilted(fast, a[:, kept], b[:, kept], lower, target_rank // 2)
        c[:, kept] = np.where(error[:, kept] < low_error, c[:, kept], low)
        error[:, kept] = np.fmin(error[:, kept], low_error)
    return c, error


def _slope(a: Array, b: Array, ranks: Array, target_rank: int) -> float:
    """Return the s >= 0 for which a tilt by exp(-s * rank) centres the product on `target_rank`.

    A row's centre is the mean of `ranks`, weighted by its tilted magnitudes, and the centres of a
    and b add. Bisection finds s, which is 0 if the centre is low enough already.
    """
    top = int(ranks[-1])
    width = top // _BANDS + 1
    logs = np.log([np.bincount(ranks // width, abs(row)) for row in (a, b)])
    middles = (np.arange(logs.shape[1]) + 0.5) * width - 0.5
    gentle, steep = 0.0, _STEEPEST / top
    for _ in range(12):
        slope = (gentle + steep) / 2
        tilted = logs - slope * middles
        weights = np.exp(tilted - tilted.max(1, keepdims=True))
        is_enough = (weights @ middles / weights.sum(1)).sum() <= target_rank
        gentle, steep = (gentle, slope) if is_enough else (slope, steep)
    return gentle
