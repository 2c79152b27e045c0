"""Keeps the guarantee for floats under "subset" and "truncated": a right result, or a warning.

A row of the fast result is kept if its estimated error is within sqrt(eps) of its largest entry.
Otherwise it is made again: term by term up to _LONGEST_BY_DEFINITION entries, and beyond that from
more careful products.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from .._algebra.numbers import FLOATS, Floats, Numbers
from .._algebra.operations import Operation
from .._arguments.messages import warn
from .._system import memory
from .._types import Array
from . import rounding, termwise
from .rounding import ROUNDING, UNDERFLOW, Product

# formula(numbers, multiply, *operands) computes each row of a result from the same row of each
# operand, and makes all its convolutions with `multiply`, a Product.
Formula = Callable[..., Array]
# A Product that returns the estimated error of its entries beside them.
Estimated = Callable[[Array, Array, Operation], tuple[Array, Array]]

# A doubtful row of up to this many entries is summed term by term, so it never draws a warning.
_LONGEST_BY_DEFINITION = 4096
# Half of what is promised, since errors are estimated.
_TOLERANCE = {code: float(np.finfo(code).eps) ** 0.5 / 2 for code in FLOATS}
# In single precision, even uniform noise misses the tolerance on long rows.
_DOUBLES = {code: FLOATS["D" if code.isupper() else "d"] for code in FLOATS}


def applies(operation: Operation, numbers: Numbers) -> bool:
    """Return whether the guarantee covers products under this operation in these numbers."""
    return isinstance(numbers, Floats) and operation.discards_terms


def product(a: Array, b: Array, operation: Operation, numbers: Numbers, fast: Product) -> Array:
    """Return fast(a, b, operation), with the rows that may be inaccurate made again.

    This is `evaluate` for a single product, where three norms are enough to accept most rows.
    """
    x, y = _in_doubles((a, b), operation, numbers)
    c = fast(x, y, operation)
    # An entry's error is at most error * |x| * |y|, for the norms of the rows; a subset transform
    # can reach sqrt(N) times a norm. The largest entry is at least |c| / sqrt(N). So a row is
    # within the tolerance if (|x| * |y| / |c|)^2 is below largest_ratio.
    error = ROUNDING * (operation.size if operation.family == "subset" else 1)
    largest_ratio = (_TOLERANCE[numbers.dtype.char] / error) ** 2 / operation.size
    with np.errstate(all="ignore"):
        # Above 1, the test is right even where |c|^2 overflows, provided its left side does not.
        if largest_ratio > 1:
            x_square, y_square, c_square = map(rounding.squared_norms, (x, y, c))
            if ((x_square + UNDERFLOW) * (y_square + UNDERFLOW) < largest_ratio * c_square).all():
                return numbers.canonical(c)
        is_right = _is_within(c, rounding.error_of(x, y, c, operation), numbers)
        _repair(
            c, is_right, lambda _, by, u, v: by(u, v, operation), (x, y), operation, numbers, fast
        )
    return numbers.canonical(c)


def evaluate(
    formula: Formula,
    operands: Sequence[Array],
    operation: Operation,
    numbers: Numbers,
    fast: Product,
) -> Array:
    """Return a formula of many products on rows of floats, with inaccurate rows made again.

    `fast` is the unchecked product, and is given doubles.
    """
    doubles, operands = _DOUBLES[numbers.dtype.char], _in_doubles(operands, operation, numbers)
    is_finite = all(np.isfinite(rows).all() for rows in operands)
    # This bounds the relative error of every entry so far, and is infinite once no bound is known.
    # While nothing is negative nothing cancels, so a product has the errors of its two operands and
    # its own. Only products are seen, so a formula must not cancel after its last one.
    relative_error = 0.0 if is_finite and all(map(_is_nonnegative, operands)) else np.inf
    tolerance = _TOLERANCE[numbers.dtype.char]

    def tracked(a: Array, b: Array, operation: Operation) -> Array:
        nonlocal relative_error
        if not (relative_error <= tolerance and _is_nonnegative(a) and _is_nonnegative(b)):
            relative_error = np.inf
            return fast(a, b, operation)
        if termwise.is_short(operation):
            relative_error = 2 * relative_error + ROUNDING
            return termwise.multiply(a, b, operation)
        c, error = rounding.fast_with_error(fast, a, b, operation)
        relative_error = 2 * relative_error + np.fmax.reduce(error / abs(c), None, initial=0)
        return c

    with np.errstate(all="ignore"):
        if termwise.is_short(operation) and is_finite:
            return numbers.canonical(formula(doubles, termwise.multiply, *operands))
        result = formula(doubles, tracked, *operands)
        if not (relative_error <= tolerance and np.isfinite(result).all()):
            is_right = _is_stable(
                result, formula, operands, numbers, partial(rounding.fast_with_error, fast)
            )
            _repair(result, is_right, formula, operands, operation, numbers, fast)
    return numbers.canonical(result)


def _in_doubles(operands: Sequence[Array], operation: Operation, numbers: Numbers) -> list[Array]:
    """Return the operands in double precision, or refuse a product that cannot fit in memory."""
    doubles, entries = _DOUBLES[numbers.dtype.char], len(operands[0]) * operation.size
    memory.require(3 * entries * doubles.dtype.itemsize, "a float product", entries)
    return [doubles.canonical(rows) for rows in operands]


def _is_nonnegative(rows: Array) -> bool:
    """Return whether the rows are real, with no negative entry and no NaN."""
    return rows.dtype.kind == "f" and bool(rows.min() >= 0)


def _is_within(result: Array, error: Array, numbers: Numbers) -> Array:
    """Return, for each row, whether its errors are within the tolerance of its largest entry."""
    allowed = _TOLERANCE[numbers.dtype.char] * abs(result).max(1)
    return np.asarray((error.max(1) <= allowed) & (allowed < np.inf))


def _is_stable(
    result: Array,
    formula: Formula,
    operands: Sequence[Array],
    numbers: Numbers,
    estimated: Estimated,
) -> Array:
    """Return, for each row of a formula's result, whether it is right to within the tolerance.

    Later steps may amplify a product's error or cancel what it is relative to. So the formula runs
    again with every product disturbed by its estimated error, to see how far the result moves.
    """
    doubles, random = _DOUBLES[numbers.dtype.char], np.random.Generator(np.random.SFC64(0))

    def disturbed(a: Array, b: Array, operation: Operation) -> Array:
        c, error = estimated(a, b, operation)
        noise = random.uniform(-1, 1, operation.size)
        noise += np.copysign(1, noise)  # never near zero, as one entry may decide
        return np.asarray(c + error * noise)

    return _is_within(result, abs(formula(doubles, disturbed, *operands) - result), numbers)


def _repair(
    result: Array,
    is_right: Array,
    formula: Formula,
    operands: Sequence[Array],
    operation: Operation,
    numbers: Numbers,
    fast: Product,
) -> None:
    """Make again in place each row that is not right, and warn if one is still doubtful.

    Rows whose operands hold NaN or infinity are left as they are.
    """
    if is_right.all():
        return
    is_finite = np.all([np.isfinite(rows).all(1) for rows in operands], 0)
    doubtful = np.flatnonzero(is_finite & ~is_right)
    if doubtful.size and operation.size <= _LONGEST_BY_DEFINITION:
        chosen = [rows[doubtful] for rows in operands]
        result[doubtful] = formula(_DOUBLES[numbers.dtype.char], termwise.multiply, *chosen)
        return
    careful, wrong = partial(rounding.careful, fast), []
    for i in doubtful:
        chosen = [rows[i : i + 1] for rows in operands]
        result[i] = formula(_DOUBLES[numbers.dtype.char], lambda *args: careful(*args)[0], *chosen)
        if not _is_stable(result[i : i + 1], formula, chosen, numbers, careful):
            wrong.append(i)
    if wrong:
        _warn(operation, bool(np.isfinite(result[wrong]).all()))


def _warn(operation: Operation, is_finite: bool) -> None:
    """Warn that a result may be inaccurate: from rounding if it is finite, else from overflow."""
    cause = "round away the terms that are kept" if is_finite else "overflow"
    warn(
        f"this float result under op={operation.name!r} may be inaccurate, as far larger terms "
        f"that are discarded or cancel {cause}; scale the entries to one magnitude, use exact "
        f"integers or Fractions, or keep to {_LONGEST_BY_DEFINITION} entries"
    )
