"""The plans of `convolve`."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._algebra.number_theory import trailing_zeros
from .._algebra.numbers import FLOATS, INTEGERS, Floats, Numbers
from .._algebra.operations import Operation
from .._arguments.batches import on_rows
from .._arguments.fronts import Planned, front
from .._driver import Call, remembered
from .._modular import bounds
from .._system.isa import core
from .._tables.cuts import is_batch
from .._tables.ranks import ranking_for
from .._thin_layer import choice, padding
from .._types import Array
from . import accuracy, float_fft, float_polynomials, indirect, nonfinite, polynomials
from .rounding import Product

# Rows of one small digit are faster side by side in the lanes, if there are this many.
_MANY_ROWS = 64
_SMALL_RADIX = 32


def _plan(numbers: Numbers, length: int, *, op: Any, radix: Any, check_rounding: bool) -> Planned:
    """Return the plan of a convolution whose longer operand has this length.

    `check_rounding` gives float products that discard terms the guarantee of accuracy.py. It is
    false when that check is itself the caller.
    """
    operation = padding.padded_operation(op, radix, length, may_grow=True)
    is_guarded = check_rounding and accuracy.applies(operation, numbers)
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
    if operation.is_univariate and isinstance(numbers, Floats):
        side_by_side = remembered(partial(_plan_in, operation, numbers, None))
        return partial(_floats_in_one_variable, operation, numbers, side_by_side, composed)
    if operation.is_univariate:
        return partial(_in_one_variable, operation, numbers, by_digits, composed)
    return by_digits


convolve = front(partial(_plan, check_rounding=True), operands=["a", "b"], options=["op", "radix"])
_convolve_unchecked = front(
    partial(_plan, check_rounding=False), operands=["a", "b"], options=["op", "radix"]
)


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
    if wraps and _are_many_short_rows(call, size):
        return by_digits(call)
    plan = polynomials.plan_for(call, numbers, size, wraps)
    return composed(call) if plan is None else core.multiply_polynomials(plan, call, size, wraps)


def _are_many_short_rows(call: Call, size: int) -> bool:
    """Return whether the rows of one "add" digit are best transformed side by side."""
    return size <= _SMALL_RADIX and call.count >= _MANY_ROWS and call.shortest > size // 2


def _floats_in_one_variable(
    operation: Operation,
    floats: Floats,
    side_by_side: Callable[[bool], core.Plan | None],
    composed: Planned,
    call: Call,
) -> Any:
    """Return a product of floats in one variable, mended where a kernel's may be wrong."""
    size = operation.size if operation.is_padded else call.longest + call.shortest - 1
    wraps = operation.has_transform
    if (
        wraps
        and _are_many_short_rows(call, size)
        and (plan := side_by_side(is_batch(operation, call.count)))
    ):
        result = core.convolve_spectra(plan, call)
        found = core.screen_result(plan, call, result)
        if found & core.SIGN_BIT:
            float_polynomials.keep_nonnegative(result, call.operands)
        is_right = not found & core.NOT_FINITE
    elif plan := polynomials.plan_for(call, floats, size, wraps):
        result, is_right = core.multiply_float_polynomials(plan, call, size, wraps)
    else:
        if call.count * size > polynomials.WORTH_AN_ESTIMATE:
            whole = call.longest + call.shortest - 1
            float_fft.require(operation.fitted(size), int(call.count), whole)
        return composed(call)
    return result if is_right else _mended(result, operation.fitted(size), floats, call)


def _mended(result: Array, operation: Operation, floats: Floats, call: Call) -> Array:
    """Return the result of a call in one variable, with its rows that are not finite made again."""
    rows = np.moveaxis(result, call.axis, -1).reshape(-1, operation.size)
    exactly = _integer_product(operation, call.workers)
    return on_rows(
        call,
        floats,
        operation.size,
        lambda a, b: float_polynomials.mend(rows, a, b, operation, floats, exactly),
    )


def _integer_product(operation: Operation, workers: int) -> nonfinite.Multiply:
    """Return the function that convolves rows of exact integers under this operation."""
    return lambda a, b: convolve_rows(a, b, operation, INTEGERS, workers)


def _composed(operation: Operation, numbers: Numbers, is_guarded: bool, call: Call) -> Array:
    operation = operation.fitted(
        call.longest + (call.shortest - 1) * (operation.family == "linear")
    )
    if operation.is_univariate and numbers.mod and not numbers.is_compiled:
        polynomials.require_wide_residues(call, numbers, operation.size, operation.has_transform)
    compute = _guarded if is_guarded else _indirectly
    return on_rows(
        call, numbers, operation.size, lambda a, b: compute(a, b, operation, numbers, call.workers)
    )


def _indirectly(a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int) -> Array:
    return indirect.convolve(a, b, operation, numbers, workers, convolve_rows)


def _guarded(a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int) -> Array:
    """Return a float product that discards terms, with the guarantee of accuracy.py."""

    def checked(x: Array, y: Array) -> Array:
        return accuracy.product(x, y, operation, numbers, _float_product(workers))

    if not operation.is_univariate:
        return checked(a, b)
    return nonfinite.product(a, b, checked, _integer_product(operation, workers))


def convolve_rows(
    a: Array,
    b: Array,
    operation: Operation,
    numbers: Numbers,
    workers: int,
    *,
    check_rounding: bool = False,
) -> Array:
    """Of equally many rows. Under "gcd" and "lcm", the longer has the operation's size."""
    if not numbers.is_compiled:
        return _indirectly(a, b, operation, numbers, workers)
    run = convolve if check_rounding else _convolve_unchecked
    return run(a, b, op=operation.name, radix=operation.radix, mod=numbers.mod, workers=workers)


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
