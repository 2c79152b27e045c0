"""The plans of `convolve`."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from .._algebra.number_theory import trailing_zeros
from .._algebra.numbers import FLOATS, INTEGERS, Numbers
from .._algebra.operations import Operation
from .._arguments import options
from .._arguments.batches import on_rows
from .._composed import accuracy, indirect
from .._composed.rounding import Product
from .._driver import Call, remembered
from .._system.isa import core
from .._tables.cuts import is_batch
from .._tables.ranks import ranking_for
from .._types import Array
from . import bounds, choice, polynomials
from .fronts import Planned, front

# Rows of one small digit are faster side by side in the lanes, if there are this many.
_MANY_ROWS = 64
_SMALL_RADIX = 32


def _plan(numbers: Numbers, length: int, radix: Any, op: Any, guards: int) -> Planned:
    """`guards` is 0 for the products that the guarantee for floats itself takes."""
    operation = options.operation(op, radix, length, may_grow=True)
    is_guarded = guards == 1 and accuracy.applies(operation, numbers)
    composed = partial(_composed, operation, numbers, is_guarded)
    if not numbers.is_compiled:
        return composed
    loop = _loop_of(operation)
    if operation.root_order <= 2 and operation.family != "linear" and numbers is not INTEGERS:
        plan = None if is_guarded else _plan_in(operation, numbers, None, False)
        if plan is not None:
            return partial(loop, plan)
    by_digits = (
        composed
        if is_guarded
        else partial(
            _by_digits, operation, numbers, loop, remembered(partial(_plan_in, operation, numbers))
        )
    )
    if operation.is_univariate:
        return partial(_in_one_variable, operation, numbers, by_digits, composed)
    return by_digits


convolve = front(_plan, "ab")


def _loop_of(operation: Operation) -> Callable[[core.Plan, Call], Array]:
    if operation.family == "subset":
        return lambda plan, call: core.combine_subsets(plan, core.MULTIPLY, call)
    if operation.family == "truncated":
        return core.convolve_ranked
    is_binary = operation.family == "digits" and operation.size == 1 << len(operation.digits)
    return core.convolve_bits if is_binary else core.convolve_spectra


def _plan_in(
    operation: Operation, numbers: Numbers, bits: int | None, batched: bool
) -> core.Plan | None:
    mod = numbers.mod or 0
    if (
        operation.family == "truncated"
        and mod >> 31 == 0
        and 4 * operation.size <= 1 << trailing_zeros(mod - 1 or 1)
    ):
        operation = Operation(operation.name, operation.radices, has_roots=True)

    def tables_for(ring: core.Ring) -> Any:
        if operation.family == "truncated":
            return ranking_for(operation, ring, batched)
        return (
            ()
            if operation.family == "subset"
            else choice.spectral_tables(operation, choice.use_of(numbers, True, batched), ring)
        )

    return choice.plan_for(
        operation, numbers, bits, tables_for, operation.size * operation.is_padded
    )


def _by_digits(
    operation: Operation,
    numbers: Numbers,
    loop: Callable[[core.Plan, Call], Array],
    plan_in: Callable[[int | None, bool], core.Plan | None],
    call: Call,
) -> Array:
    """Where the rings depend on the entries, or the tables on whether there are many rows."""
    batched = operation.needs_roots and is_batch(operation, call.count)
    if numbers is INTEGERS:
        bits = bounds.product_bits(call, operation.collects_all)
        if bits > 64:
            bounds.require_exact(bits, int(call.count) * operation.size)
        plan = plan_in(bits, batched)
    elif (plan := plan_in(None, batched)) is None and numbers.mod:
        plan = plan_in(bounds.residue_product_bits(call, operation.collects_all), batched)
    return _composed(operation, numbers, False, call) if plan is None else loop(plan, call)


def _in_one_variable(
    operation: Operation, numbers: Numbers, by_digits: Planned, composed: Planned, call: Call
) -> Any:
    size = operation.size if operation.is_padded else call.longest + call.shortest - 1
    wraps = operation.has_transform
    if wraps and size <= _SMALL_RADIX and call.count >= _MANY_ROWS and call.shortest > size // 2:
        return by_digits(call)
    plan = polynomials.plan_for(call, numbers, size, wraps)
    return composed(call) if plan is None else core.multiply_polynomials(plan, call, size, wraps)


def _composed(operation: Operation, numbers: Numbers, is_guarded: bool, call: Call) -> Array:
    operation = operation.fitted(
        call.longest + (call.shortest - 1) * (operation.family == "linear")
    )
    compute = _guarded if is_guarded else _indirectly
    return on_rows(
        call, numbers, operation.size, lambda a, b: compute(a, b, operation, numbers, call.workers)
    )


def _indirectly(a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int) -> Array:
    return indirect.convolve(a, b, operation, numbers, workers, convolve_rows)


def _guarded(a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int) -> Array:
    return accuracy.product(a, b, operation, numbers, _float_product(workers))


def convolve_rows(
    a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int, guards: int = 0
) -> Array:
    """Of equally many rows. Under "gcd" and "lcm", the longer has the operation's size."""
    if not numbers.is_compiled:
        return _indirectly(a, b, operation, numbers, workers)
    return convolve.run((a, b), numbers.mod, (operation.radix, operation.name, guards), workers)


def _float_product(workers: int) -> Product:
    return lambda a, b, operation: convolve_rows(a, b, operation, FLOATS[a.dtype.char], workers)


def evaluate(
    formula: accuracy.Formula,
    operands: Sequence[Array],
    operation: Operation,
    numbers: Numbers,
    workers: int,
) -> Array:
    """A formula of several products, with the guarantee for floats."""
    if accuracy.applies(operation, numbers):
        return accuracy.evaluate(formula, operands, operation, numbers, _float_product(workers))
    return formula(numbers, lambda a, b, op: convolve_rows(a, b, op, numbers, workers), *operands)
