"""Plans `power` and `power_sum`, which raise rows to an exponent under convolution."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._algebra.numbers import INTEGERS, RATIONALS, Floats, Numbers
from .._algebra.operations import Operation
from .._arguments.batches import on_rows, rows_of
from .._arguments.fronts import Planned, front
from .._convolution import accuracy, float_fft, float_polynomials, polynomials, products
from .._driver import Call, Refused, remembered
from .._modular import algebra, bounds
from .._system import memory
from .._system.isa import core
from .._tables.extensions import powering
from .._thin_layer import choice, padding
from .._types import Array
from . import division, growth, logarithms
from .domains import array_domain

# A square with this many entries goes through a transform in every kind of machine number.
_LONG_SQUARE = 1 << 13


def _plan(numbers: Numbers, length: int, *, op: Any, radix: Any, summed: bool) -> Planned:
    """Return the plan of a power, or a sum of powers, of rows of this length."""
    operation = padding.padded_operation(op, radix, length, may_grow=True)
    if operation.family == "linear":
        from . import linear

        return partial(linear.power, numbers, summed)

    def plan_in(bits: int | None, batched: bool) -> core.Plan | None:
        tables_for = partial(choice.spectral_tables, operation, numbers, batched=batched)
        size = operation.size if operation.is_padded else 0  # 0 stands for each call's own length
        return choice.plan_for(operation, numbers, bits, tables_for, size)

    return partial(_raise, operation, numbers, summed, remembered(plan_in))


# Each takes a and the keywords of `convolve`, and an `exponent` that is a Python int.
power = front(partial(_plan, summed=False), operands=["a"], options=["op", "radix"])
power_sum = front(partial(_plan, summed=True), operands=["a"], options=["op", "radix"])


def _raise(
    operation: Operation,
    numbers: Numbers,
    summed: bool,
    plan_in: Callable[..., Any],
    call: Call,
    exponent: int,
) -> Array:
    """Return a power of fixed length: in the core's spectra, or else by a formula.

    plan_in(bits, batched) must return the core's plan, or None if it has none.
    """
    operation = operation.fitted(call.longest)
    is_float_polynomial = exponent > 0 and operation.is_univariate and isinstance(numbers, Floats)
    if operation.is_univariate and call.count * operation.size > polynomials.WORTH_A_MEMORY_CHECK:
        _require_univariate_power(operation, numbers, summed, call, exponent)
    if call.count and numbers.is_compiled and (exponent > 0 or (exponent and numbers.mod)):
        bits = _exact_bits(operation, summed, call, exponent) if numbers is INTEGERS else None
        if operation.has_transform and (
            plan := plan_in(bits, choice.is_batch(operation, call.count))
        ):
            try:
                result = core.raise_spectra(plan, call, powering(plan, exponent, summed), summed)
            except Refused:
                raise division.not_a_unit(operation, numbers) from None
            if is_float_polynomial and (flags := core.screen_result(plan, call, result)):
                return _mended(result, flags, operation, numbers, summed, call, exponent)
            return result
    compute = partial(_by_formula, operation, numbers, exponent, summed, call.workers)
    result = on_rows(call, numbers, operation.size, compute)
    if not (is_float_polynomial and call.count):
        return result
    # The rounding of a transform may have made entries negative. `_mended` looks at the signs.
    flags = core.SIGN_BIT if operation.has_transform else 0
    if np.count_nonzero(np.isfinite(result)) < result.size:
        flags |= core.NOT_FINITE
    return _mended(result, flags, operation, numbers, summed, call, exponent) if flags else result


def _mended(
    result: Array,
    flags: int,
    operation: Operation,
    numbers: Numbers,
    summed: bool,
    call: Call,
    exponent: int,
) -> Array:
    """Return a float power in one variable, rid of the faults that the flags say it may have.

    With SIGN_BIT, negative entries are raised to zero if the operand has none. With NOT_FINITE, the
    rows with NaN or infinity are made again by products, which keep those where they belong. A
    "truncated" row that merely overflowed is left, as accuracy.py has made it again or warned.
    """
    if flags & core.SIGN_BIT:
        float_polynomials.keep_nonnegative(result, call.operands)
    if not flags & core.NOT_FINITE:
        return result
    powers = np.moveaxis(result, call.axis, -1).reshape(-1, operation.size)

    def compute(rows: Array) -> Array:
        chosen = np.flatnonzero(~np.isfinite(powers if operation.has_transform else rows).all(1))
        if chosen.size:
            again = by_products(rows[chosen], exponent, summed, operation, numbers, call.workers)
            powers[chosen] = padding.zero_padded(again, operation.size, 1)
        return powers

    return on_rows(call, numbers, operation.size, compute)


def _exact_bits(operation: Operation, summed: bool, call: Call, exponent: int) -> int:
    """Return b such that an exact power of the call's rows is below 2^b in size.

    The entries are looked at more closely only if a quick bound is beyond the narrowest ring.
    """
    ((_, total, _),) = core.measure(call)
    bits = bounds.bits_of(bounds.power_weight(bounds.weight_of(total), exponent, summed))
    if bits < 32 or (bits < 64 and call.count == 1):
        return bits
    bits = bounds.bits_of(
        growth.power_weight(rows_of(call, INTEGERS)[0], exponent, summed, operation)
    )
    bounds.require_exact(bits, int(call.count) * operation.size)
    return bits


def _by_formula(
    operation: Operation, numbers: Numbers, exponent: int, summed: bool, workers: int, rows: Array
) -> Array:
    """Return the power of rows that the core cannot raise by itself, for any exponent."""
    if exponent == 0:
        return numbers.unit_rows(len(rows), operation.size, operation.identity)
    if exponent < 0 and not accuracy.applies(operation, numbers):
        division.check_negative_exponent(exponent, operation, numbers)
        rows = padding.zero_padded(algebra.canonical(rows, numbers), operation.size, 1)
        rows, exponent = division.quotient(None, rows, operation, numbers, workers, "a"), -exponent
        if exponent == 1:
            return rows
        if numbers.is_compiled:
            op, radix, mod = operation.name, operation.radix, numbers.mod
            return power(rows, exponent=exponent, op=op, radix=radix, mod=mod, workers=workers)
    if numbers is RATIONALS:
        growth.require_rational_power(rows, exponent, operation)
    domain = array_domain(operation, numbers)
    return domain.decode(
        domain.power(domain.encode(rows, workers), exponent, summed, workers), workers
    )


def by_products(
    rows: Array, exponent: int, summed: bool, operation: Operation, numbers: Numbers, workers: int
) -> Array:
    """Return a positive power in one variable, whose rows are only as long as its degree needs.

    The lengths double from square to square, so the last products cost as much as all the others.
    """

    def multiply(x: Array, y: Array) -> Array:
        whole = x.shape[1] + y.shape[1] - 1
        product = products.convolve_rows(
            x, y, operation.fitted(whole), numbers, workers, check_rounding=True
        )
        return product[:, :whole] if operation.is_padded else product

    def add(x: Array, y: Array) -> Array:
        length = max(x.shape[1], y.shape[1])
        return algebra.add(
            padding.zero_padded(x, length, 1), padding.zero_padded(y, length, 1), numbers
        )

    base = algebra.canonical(rows, numbers).copy()
    one = numbers.unit_rows(len(rows), 1, 0) if summed else None
    return algebra.raise_power(base, exponent, multiply, add, one)


def _require_univariate_power(
    operation: Operation, numbers: Numbers, summed: bool, call: Call, exponent: int
) -> None:
    """Refuse a long power in one variable that cannot fit, before any padding or table is made."""
    rows, size = int(call.count), operation.size
    if exponent in (0, 1):
        return
    other_bytes = rows * size * numbers.dtype.itemsize
    if logarithms.is_faster(operation, numbers, rows, abs(exponent), summed):
        other_bytes *= logarithms.ARRAYS_HELD
    if operation.has_transform and numbers.is_compiled:
        # However it is transformed, a row has a spectrum and a table of roots beside its result.
        memory.require((rows + 2) * size * numbers.dtype.itemsize, "a power", rows * size)
    else:
        wraps_itself = operation.has_transform and size & (size - 1) == 0
        require_square(
            operation, size if wraps_itself else 2 * size - 1, numbers, call, exponent, other_bytes
        )


def require_square(
    operation: Operation, whole: int, numbers: Numbers, call: Call, exponent: int, other_bytes: int
) -> None:
    """Raise MemoryError if a power's largest product cannot fit beside `other_bytes`.

    That product has `whole` entries before it is cut or wrapped.
    """
    from .._convolution import memory_checks  # which only long powers need

    rows, size, length = int(call.count), operation.size, padding.power_of_two_for(whole)

    def bits_for(call: Call) -> int:
        weight = bounds.weight_of(memory_checks.residue_sizes(call)[0] * call.longest)
        # A reciprocal has residues of any size, so a high exponent stands in for it; the length is
        # merely a large number. The bound for a sum of powers covers a single one too.
        count = exponent if exponent > 0 else length
        return bounds.bits_of(bounds.power_weight(weight, count, summed=True))

    if whole < _LONG_SQUARE:
        return
    factor = (whole + 1) // 2 if operation.family == "linear" else size
    block = polynomials.block_length(factor, factor, length)
    in_blocks = block < length
    if isinstance(numbers, Floats):
        float_fft.require_memory(operation, rows, whole)
    elif numbers.mod:
        memory_checks.require_residues(
            call, numbers, size, block, bits_for, other_bytes, in_blocks=in_blocks
        )
    elif numbers is INTEGERS:
        # An exact result is joined from at least two primes.
        memory_checks.require_transforms(
            rows, size, block, primes=2, other_bytes=other_bytes, in_blocks=in_blocks
        )
