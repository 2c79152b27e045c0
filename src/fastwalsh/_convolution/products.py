"""The plans of `convolve`: which compiled loop runs it, and in which rings.

What few programs need is imported where a plan first calls for it, to keep the start-up short.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from .._algebra.number_theory import trailing_zeros
from .._algebra.numbers import INTEGERS, Floats, Numbers
from .._algebra.operations import Operation
from .._arguments.fronts import Planned, front
from .._driver import Call, remembered
from .._modular import bounds
from .._system.isa import core
from .._thin_layer import choice, padding
from .._types import Array


def _plan(numbers: Numbers, length: int, *, op: Any, radix: Any, check_rounding: bool) -> Planned:
    """Return the plan of a convolution whose longer operand has this length.

    With `check_rounding`, "subset" and "truncated" products of floats are accurate or warn, as
    accuracy.py describes. A short one in one variable needs no check, as it goes by the definition.
    The flag is false for the steps of a formula, which is checked as a whole, and for the check's
    own products.
    """
    operation = padding.padded_operation(op, radix, length, may_grow=True)
    is_checked = check_rounding and operation.discards_terms and isinstance(numbers, Floats)
    in_python = partial(_in_python, operation, numbers, check_rounding=is_checked)
    if not numbers.is_compiled or (is_checked and not operation.is_univariate):
        return in_python
    loop = _loop_of(operation)
    # With no roots of unity and no bound on the entries, one set of rings serves every call.
    is_fixed = not (operation.needs_roots or operation.is_univariate or numbers is INTEGERS)
    if is_fixed and (plan := _core_plan(operation, numbers, bits=None, batched=False)):
        return partial(loop, plan)
    plan_for = remembered(partial(_core_plan, operation, numbers))
    by_digits = partial(_plan_and_run, operation, numbers, loop, plan_for)
    if not operation.is_univariate:
        return by_digits
    if isinstance(numbers, Floats):
        multiply = _polynomial_multiplier(has_floats=True)
        return partial(multiply, operation, numbers, plan_for, in_python)
    return partial(_polynomial_multiplier(has_floats=False), operation, numbers, by_digits)


@cache
def _polynomial_multiplier(*, has_floats: bool) -> Callable[..., Array]:
    """Return the function that multiplies polynomials of floats, or else of integers or residues.

    The answer is cached, as repeating the import would add 5% to each call with a new radix.
    """
    if has_floats:
        from . import float_polynomials

        return float_polynomials.multiply
    from . import polynomials

    return polynomials.multiply


convolve = front(partial(_plan, check_rounding=True), operands=["a", "b"], options=["op", "radix"])
_convolve_unchecked = front(
    partial(_plan, check_rounding=False), operands=["a", "b"], options=["op", "radix"]
)


def convolve_rows(
    a: Array,
    b: Array,
    operation: Operation,
    numbers: Numbers,
    workers: int,
    *,
    check_rounding: bool = False,
) -> Array:
    """Return the convolution of each row of a with the same row of b, for formulas made of many.

    Under "gcd" and "lcm", the longer rows must have the operation's size.
    """
    if not numbers.is_compiled:
        from . import indirect

        return indirect.convolve(a, b, operation, numbers, workers)
    run = convolve if check_rounding else _convolve_unchecked
    return run(a, b, op=operation.name, radix=operation.radix, mod=numbers.mod, workers=workers)


def _loop_of(operation: Operation) -> Callable[[core.Plan, Call], Array]:
    """Return the core's function that convolves under this operation digit by digit."""
    if operation.family == "subset":
        return lambda plan, call: core.combine_subsets(plan, core.MULTIPLY, call)
    if operation.family == "truncated":
        return core.convolve_ranked
    is_binary = operation.family == "digits" and operation.size == 1 << len(operation.digits)
    return core.convolve_bits if is_binary else core.convolve_spectra


def _core_plan(
    operation: Operation, numbers: Numbers, bits: int | None, batched: bool
) -> core.Plan | None:
    """Return the rings and tables for the operation's loop, or None if no rings have tables.

    `bits` is as for `choice.plan_for`, and `batched` is what `choice.is_batch` said of the call.
    """
    tables_for: choice.TablesFor
    if operation.family == "truncated":
        from .._tables.ranks import ranking_for

        if _may_have_roots(numbers.mod, operation.size):
            operation = Operation(operation.name, operation.radices, has_roots=True)
        tables_for = partial(ranking_for, operation, batched=batched)
    elif operation.family == "subset":
        tables_for = choice.no_tables
    else:
        tables_for = partial(
            choice.spectral_tables, operation, numbers, one_product=True, batched=batched
        )
    # One plan of "gcd" or "lcm" serves many lengths, and a size of 0 stands for each call's own.
    size = operation.size if operation.is_padded else 0
    return choice.plan_for(operation, numbers, bits, tables_for, size)


def _may_have_roots(mod: int | None, size: int) -> bool:
    """Return whether Mod31 could transform a whole product of rows of this size under the modulus.

    That transform's length is a power of two below 4 * size, which must divide mod - 1. A composite
    may pass and still lack the roots; the tables then say so.
    """
    return mod is not None and 1 < mod < 1 << 31 and 4 * size <= 1 << trailing_zeros(mod - 1)


def _plan_and_run(
    operation: Operation,
    numbers: Numbers,
    loop: Callable[[core.Plan, Call], Array],
    plan_for: Callable[[int | None, bool], core.Plan | None],
    call: Call,
) -> Array:
    """Return a product by the operation's compiled loop, in a core.Plan chosen for this call.

    The rings may depend on the size of the entries, and the tables on the number of rows.
    `plan_for` is `_core_plan` for this operation and these numbers.
    """
    batched = operation.needs_roots and choice.is_batch(operation, call.count)
    if numbers is INTEGERS:
        bits = bounds.product_bits(call, operation.collects_all)
        if bits > 64:
            bounds.require_exact(bits, int(call.count) * operation.size)
        plan = plan_for(bits, batched)
    elif (plan := plan_for(None, batched)) is None and numbers.mod:
        plan = plan_for(bounds.residue_product_bits(call, operation.collects_all), batched)
    if plan is None:
        return _in_python(operation, numbers, call, check_rounding=False)
    return loop(plan, call)


def _in_python(
    operation: Operation, numbers: Numbers, call: Call, *, check_rounding: bool
) -> Array:
    """Return a product that no single loop of the core makes, or whose rounding must be checked."""
    from . import composed

    return composed.convolve(operation, numbers, call, check_rounding=check_rounding)
