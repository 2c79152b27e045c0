"""The plans of fastwalsh.modular that add or multiply along an axis."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from .._algebra.numbers import Numbers, Residues
from .._arguments import options
from .._arguments.fronts import Planned, front
from .._driver import ENTRIES, Call
from .._system import interruptible, memory
from .._system.isa import core
from .._types import Array
from .entrywise import MONTGOMERY_FROM, on_objects, plan_of, require_modulus


class Total(NamedTuple):
    """What is made of the terms along an axis."""

    action: int  # the core's ADD or MULTIPLY
    is_running: bool = False  # whether every partial total is kept, and not just the last
    of_products: bool = False  # whether the terms are the products of two operands' entries


def _plan(total: Total, given: Numbers, _: int) -> Planned:
    """Return the plan that makes this total."""
    numbers = require_modulus(given)
    needs_montgomery = total.action == core.MULTIPLY or (
        total.of_products and numbers.mod >= MONTGOMERY_FROM
    )
    plan = plan_of(numbers, multiplies=needs_montgomery) if numbers.is_compiled else None
    return partial(_along_axis, total, numbers, plan)


def _along_axis(total: Total, numbers: Residues, plan: core.Plan | None, call: Call) -> Any:
    """Return the totals along the call's axis, or over all axes if that is None."""
    shape, axis = call.shape, call.given_axis
    if axis is not None:  # as in NumPy, a scalar is its own sum along the first or last axis
        axis = options.axis_index(axis, len(shape) or 1) - len(shape)
    if not shape or (axis is None and len(shape) > 1):
        return _over_all_axes(total, call)
    axis = -1 if axis is None else axis
    if plan is not None and call.count:
        return core.total_entries(plan, total.action, total.is_running, call, axis)
    mod, is_sum = numbers.mod, total.action == core.ADD
    step = np.frompyfunc(lambda x, y: (x + y if is_sum else x * y) % mod, 2, 1)

    def compute(*factors: Any) -> Any:
        terms = interruptible.entrywise(np.multiply, *factors) if len(factors) > 1 else factors[0]
        return (
            interruptible.accumulate(step, terms, axis)
            if total.is_running
            else interruptible.reduce(step, terms, axis, 1 - is_sum)
        )

    kept = shape if total.is_running else shape[:axis] + shape[len(shape) + axis + 1 :]
    return on_objects(call, numbers, kept, compute)


def _over_all_axes(total: Total, call: Call) -> Any:
    """Return the total of every entry, or the running totals of the flattened operand.

    Only running totals have an `out`, and they always flatten.
    """
    shape, operands = call.shape, call.operands
    compute = partial(_front(total), mod=call.mod, workers=call.workers)
    if total.is_running or all(a.shape == shape and a.flags.c_contiguous for a in operands):
        if not operands[0].flags.c_contiguous:
            memory.require(2 * operands[0].nbytes, "a flat copy", operands[0].size)
        return compute(*(a.reshape(-1) for a in operands), out=call.out)
    # Flattening would take a copy, so the longest axis goes first, which leaves the fewest totals.
    totals = compute(*operands, axis=shape.index(max(shape)))
    return _front(Total(total.action))(totals.ravel("K"), mod=call.mod, workers=call.workers)


@cache
def _front(total: Total) -> Callable[..., Array]:
    """Return the function that makes this total. It takes `mod`, `axis`, `out` and `workers`."""
    return front(partial(_plan, total), operands=["x", "y"], fitting=ENTRIES)


sums = _front(Total(core.ADD))
dots = _front(Total(core.ADD, of_products=True))
products = _front(Total(core.MULTIPLY))
running_sums = _front(Total(core.ADD, is_running=True))
running_products = _front(Total(core.MULTIPLY, is_running=True))
