"""Products of floats in one variable, with the behaviour of the definition at the edges.

NaN and infinity reach just the entries that depend on them, and nothing overflows on the way to a
finite entry. If neither operand has a negative entry in any row, the result has none; some routes
also see to that row by row, which is not promised. Ordinary rows pay only for one scan.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._algebra.numbers import FLOATS, Floats
from .._algebra.operations import Operation
from .._arguments.batches import on_rows
from .._arguments.fronts import Planned
from .._driver import Call
from .._system.isa import core
from .._thin_layer import choice
from .._types import Array
from . import float_fft, nonfinite, polynomials
from .nonfinite import Multiply

# With the largest entry of each row within 2^-400 and 2^400, a product and the three sums of its
# transforms, each of under 2^60 terms, stay in the range of doubles, and so does their rounding.
_SAFE_EXPONENT = 400
_SMALLEST_SAFE, _LARGEST_SAFE = 2.0**-_SAFE_EXPONENT, 2.0**_SAFE_EXPONENT
# The most terms for which a product that overflows is made again by the definition.
_MOST_TERMS = 1 << 30


def multiply(
    operation: Operation,
    floats: Floats,
    core_plan_for: Callable[[None, bool], core.Plan | None],
    in_python: Planned,
    call: Call,
) -> Any:
    """Return a product of floats in one variable, mended where a kernel's may be wrong.

    core_plan_for(bits, batched) gives the core.Plan that transforms many short rows side by side,
    and floats need no bits. `in_python` is the plan for long rows, which comes back to `by_fft`.
    """
    size = operation.size if operation.is_padded else call.longest + call.shortest - 1
    wraps = operation.has_transform
    if (
        wraps
        and polynomials.are_many_short_rows(call, size)
        and (plan := core_plan_for(None, choice.is_batch(operation, call.count)))
    ):
        result = core.convolve_spectra(plan, call)
        flags = core.screen_result(plan, call, result)
        if flags & core.SIGN_BIT:
            keep_nonnegative(result, call.operands)
        is_finite = not flags & core.NOT_FINITE
    elif plan := polynomials.plan_for_floats(call, floats, size, wraps):
        result, is_finite = core.multiply_float_polynomials(plan, call, size, wraps)
    else:
        if call.count * size > polynomials.WORTH_A_MEMORY_CHECK:
            whole = call.longest + call.shortest - 1
            float_fft.require_memory(operation.fitted(size), int(call.count), whole)
        return in_python(call)
    return result if is_finite else _mended(result, operation.fitted(size), floats, call)


def by_fft(a: Array, b: Array, operation: Operation, floats: Floats, workers: int) -> Array:
    """Return the products of equally many rows, through numpy.fft."""
    float_fft.require_memory(operation, len(a), a.shape[1] + b.shape[1] - 1)
    a, b = _in_doubles(a, floats), _in_doubles(b, floats)
    x, y = _parts(a), _parts(b)
    with np.errstate(all="ignore"):
        lowest = x.min(1), y.min(1)
        if _is_safe(lowest[0], x.max(1)) and _is_safe(lowest[1], y.max(1)):
            result = float_fft.in_one_variable(a, b, operation).astype(floats.dtype)
            if not floats.is_complex:
                _clamp(result, np.minimum(*lowest) >= 0)
            # Doubles of a safe size cannot overflow, but a result in single precision can.
            if floats.real_dtype == np.float64 or np.isfinite(result).all():
                return result
        multiply_finite = partial(_scaled_fft, operation, floats)
        return nonfinite.product(
            a, b, multiply_finite, nonfinite.integer_product(operation, workers)
        )


def _mended(result: Array, operation: Operation, floats: Floats, call: Call) -> Array:
    """Return a call's result, with each row that is not finite made again by the definition."""
    products = np.moveaxis(result, call.axis, -1).reshape(-1, operation.size)
    multiply_finite = partial(_by_definition, operation, floats)
    multiply_integers = nonfinite.integer_product(operation, call.workers)

    def mend(a: Array, b: Array) -> Array:
        rows = np.flatnonzero(~np.isfinite(products).all(1))
        if rows.size:
            x, y = floats.canonical(a[rows]), floats.canonical(b[rows])
            products[rows] = nonfinite.product(x, y, multiply_finite, multiply_integers)
        return products

    return on_rows(call, floats, operation.size, mend)


def keep_nonnegative(result: Array, operands: list[Array]) -> None:
    """Raise the negative entries of a real result to zero, if no operand has a negative entry."""
    if result.dtype.kind == "c":
        return
    if not any(np.fmin.reduce(operand, None) < 0 for operand in operands):
        np.maximum(result, 0, out=result)


def _in_doubles(rows: Array, floats: Floats) -> Array:
    """Return the rows in double precision, complex if the result is."""
    return FLOATS["D" if floats.is_complex else "d"].canonical(rows)


def _parts(rows: Array) -> Array:
    """Return rows of doubles as real rows, with the two parts of a complex entry side by side."""
    return np.ascontiguousarray(rows).view(np.float64) if rows.dtype.kind == "c" else rows


def _is_safe(lowest: Array, highest: Array) -> bool:
    """Return whether rows with these least and greatest entries are finite and need no scaling."""
    if len(lowest) == 1:  # on which Python's floats save most of the time
        return bool(_SMALLEST_SAFE < max(-lowest.item(), highest.item()) < _LARGEST_SAFE)
    sizes = np.maximum(-lowest, highest)
    return bool(
        sizes.max() < _LARGEST_SAFE and sizes.min(initial=1, where=sizes > 0) > _SMALLEST_SAFE
    )


def _clamp(result: Array, is_nonnegative: Array) -> None:
    """Raise to zero the entries that rounding made negative, in the rows that can have none."""
    count = np.count_nonzero(is_nonnegative)
    if count == len(result):
        np.maximum(result, 0, out=result)
    elif count:
        np.maximum(result, 0, out=result, where=is_nonnegative[:, None])


def _scaled(multiply: Multiply, a: Array, b: Array, floats: Floats) -> Array:
    """Return the product of finite rows, each brought to a safe size by a power of two and back.

    The largest entry goes to the top of the safe range, which leaves the small ones the most room
    before they underflow.
    """

    def shifted(rows: Array, exponents: Array) -> Array:
        return np.asarray(np.ldexp(_parts(rows), exponents), order="C").view(rows.dtype)

    a, b = _in_doubles(a, floats), _in_doubles(b, floats)
    with np.errstate(all="ignore"):
        excess_a, excess_b = (
            np.frexp(abs(_parts(rows)).max(1, keepdims=True))[1] - _SAFE_EXPONENT for rows in (a, b)
        )
        product = multiply(shifted(a, -excess_a), shifted(b, -excess_b))
        return floats.canonical(shifted(product, excess_a + excess_b))


def _scaled_fft(operation: Operation, floats: Floats, a: Array, b: Array) -> Array:
    """Return the product of finite rows of any size, through numpy.fft.

    Where the result overflows its rounding may too, so short enough rows go by the definition.
    Under "truncated" that is left to the guarantee in accuracy.py.
    """
    result = _scaled(partial(float_fft.in_one_variable, operation=operation), a, b, floats)
    if not floats.is_complex:
        _clamp(result, np.minimum(a.min(1), b.min(1)) >= 0)
    if operation.family != "truncated" and a.shape[1] * b.shape[1] <= _MOST_TERMS:
        rows = np.flatnonzero(~np.isfinite(result).all(1))
        if rows.size:
            x, y = floats.canonical(a[rows]), floats.canonical(b[rows])
            result[rows] = _by_definition(operation, floats, x, y)
    return result


def _by_definition(operation: Operation, floats: Floats, a: Array, b: Array) -> Array:
    """Return the product of finite rows, in which an entry is infinite only if its whole sum is.

    Scaling loses the smallest terms, so it serves only for the entries that overflow without it.
    """
    multiply = partial(polynomials.floats_by_definition, operation)
    result = multiply(a, b)
    if not (is_finite := np.isfinite(result)).all():
        np.copyto(result, _scaled(multiply, a, b, floats), where=~is_finite)
    return result
