"""The plans of `power` and `power_sum`. The exponent is the call's `extra`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from .._algebra.numbers import INTEGERS, RATIONALS, Numbers
from .._algebra.operations import Operation
from .._arguments import options
from .._arguments.batches import on_rows, rows_of
from .._composed import accuracy, algebra, division, growth
from .._composed.domains import array_domain
from .._driver import Call, Refused, remembered
from .._system import memory
from .._system.isa import core
from .._tables.cuts import is_batch
from .._tables.extensions import powering
from .._types import Array
from . import bounds, choice, products
from .fronts import Planned, front


def _plan(numbers: Numbers, length: int, radix: Any, op: Any, summed: int) -> Planned:
    operation = options.operation(op, radix, length, may_grow=True)
    if operation.family == "linear":
        return partial(_linear_power, numbers, summed == 1)

    def plan_in(bits: int | None, batched: bool) -> core.Plan | None:
        tables_for = partial(
            choice.spectral_tables, operation, choice.use_of(numbers, False, batched)
        )
        return choice.plan_for(
            operation, numbers, bits, tables_for, operation.size * operation.is_padded
        )

    return partial(_raise, operation, numbers, summed == 1, remembered(plan_in))


power = front(_plan, "a")


def _raise(
    operation: Operation, numbers: Numbers, summed: bool, plan_in: Callable[..., Any], call: Call
) -> Array:
    exponent, operation = call.extra, operation.fitted(call.longest)
    if call.count and numbers.is_compiled and (exponent > 0 or (exponent and numbers.mod)):
        bits = _exact_bits(operation, summed, call) if numbers is INTEGERS else None
        if operation.has_transform and (plan := plan_in(bits, is_batch(operation, call.count))):
            try:
                return core.raise_spectra(plan, call, powering(plan, exponent, summed), summed)
            except Refused:
                raise division.not_a_unit(operation, numbers) from None
    compute = partial(_by_formula, operation, numbers, exponent, summed, call.workers)
    return on_rows(call, numbers, operation.size, compute)


def _exact_bits(operation: Operation, summed: bool, call: Call) -> int:
    """The entries are looked at again only if a quick bound passes the narrowest ring."""
    ((_, total, _),) = core.measure(call)
    bits = bounds.bits_of(bounds.power_weight(bounds.weight_of(total), call.extra, summed))
    if bits < 32 or (bits < 64 and call.count == 1):
        return bits
    bits = bounds.bits_of(
        growth.power_weight(rows_of(call, INTEGERS)[0], call.extra, summed, operation)
    )
    bounds.require_exact(bits, int(call.count) * operation.size)
    return bits


def _by_formula(
    operation: Operation, numbers: Numbers, exponent: int, summed: bool, workers: int, rows: Array
) -> Array:
    if exponent == 0:
        return numbers.unit_rows(len(rows), operation.size, operation.identity)
    if exponent < 0 and not accuracy.applies(operation, numbers):
        division.require_division(exponent, operation, numbers)
        rows = memory.zero_padded(algebra.canonical(rows, numbers), operation.size, 1)
        rows, exponent = division.quotient(None, rows, operation, numbers, workers, "a"), -exponent
        if exponent == 1:
            return rows
        if numbers.is_compiled:
            again = operation.radix, operation.name, 0
            return power.run((rows,), numbers.mod, again, workers, -1, None, exponent)
    if numbers is RATIONALS:
        growth.require_rational_power(rows, exponent, operation)
    domain = array_domain(operation, numbers)
    return domain.decode(
        domain.power(domain.encode(rows, workers), exponent, summed, workers), workers
    )


def _linear_power(numbers: Numbers, summed: bool, call: Call) -> Array:
    """The lengths double from square to square, so the last products cost as much as all the
    others."""
    exponent = call.extra
    if exponent < 0:
        raise options.needs_fixed_length("a negative power")
    size = exponent * (call.longest - 1) + 1

    def multiply(x: Array, y: Array) -> Array:
        operation = Operation("linear", (x.shape[1] + y.shape[1] - 1,))
        return products.convolve_rows(x, y, operation, numbers, call.workers)

    def add(x: Array, y: Array) -> Array:
        length = max(x.shape[1], y.shape[1])
        return algebra.add(
            memory.zero_padded(x, length, 1), memory.zero_padded(y, length, 1), numbers
        )

    def compute(rows: Array) -> Array:
        one = numbers.unit_rows(len(rows), 1, 0)
        if exponent == 0:
            return one
        if numbers is INTEGERS:
            weight = bounds.power_weight(bounds.row_weight(rows), exponent, summed)
            bounds.require_exact(bounds.bits_of(weight), len(rows) * size)
        elif numbers is RATIONALS:
            growth.require_rational_power(rows, exponent, Operation("linear", (size,)))
        base = algebra.canonical(rows, numbers).copy()
        return algebra.raise_power(base, exponent, multiply, add, one if summed else None)

    return on_rows(call, numbers, size, compute)
