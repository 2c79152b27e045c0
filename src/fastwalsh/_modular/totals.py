"""The plans of fastwalsh.modular that gather an axis. The axis is the call's `extra`."""

from functools import partial
from typing import Any

import numpy as np

from .._algebra.numbers import Numbers, Residues
from .._arguments import options
from .._arguments.fronts import Planned, front
from .._driver import ENTRIES, Call
from .._system import memory
from .._system.isa import core
from . import interruptible
from .entrywise import PLAIN_PRODUCTS, on_objects, plan_of, require_modulus


def _plan(given: Numbers, _: int, action: int, is_running: int, count: int) -> Planned:
    """With a count of two operands, the terms are their products."""
    numbers = require_modulus(given)
    needs_odd = action == core.MULTIPLY or (count > 1 and numbers.mod >= PLAIN_PRODUCTS)
    plan = plan_of(numbers, needs_odd) if numbers.is_compiled else None
    return partial(_gather, numbers, plan, action, is_running)


def _gather(
    numbers: Residues, plan: core.Plan | None, action: int, is_running: int, call: Call
) -> Any:
    shape, axis = call.shape, call.extra
    if axis is not None:  # as in NumPy, a scalar is its own sum along the first or last axis
        axis = options.axis_index(axis, len(shape) or 1) - len(shape)
    if not shape or (axis is None and len(shape) > 1):
        return _gather_all(action, is_running, call)
    axis = -1 if axis is None else axis
    if plan is not None and call.count:
        return core.total_entries(plan, action, is_running, call, axis)
    mod, is_sum = numbers.mod, action == core.ADD
    step = np.frompyfunc(lambda x, y: (x + y if is_sum else x * y) % mod, 2, 1)

    def compute(*factors: Any) -> Any:
        terms = interruptible.entrywise(np.multiply, *factors) if len(factors) > 1 else factors[0]
        return (
            interruptible.accumulate(step, terms, axis)
            if is_running
            else interruptible.reduce(step, terms, axis, 1 - is_sum)
        )

    kept = shape if is_running else shape[:axis] + shape[len(shape) + axis + 1 :]
    return on_objects(call, numbers, kept, compute)


def _gather_all(action: int, is_running: int, call: Call) -> Any:
    """As one row where that takes no copy, or is asked for, and else an axis at a time."""
    shape, operands = call.shape, call.operands
    if is_running or all(a.shape == shape and a.flags.c_contiguous for a in operands):
        if not operands[0].flags.c_contiguous:
            memory.require(2 * operands[0].nbytes, "a flat copy", operands[0].size)
        rows = tuple(a.reshape(-1) for a in operands)
        return gather.run(
            rows, call.mod, (action, is_running, len(rows)), call.workers, -1, call.out, -1
        )
    longest = shape.index(max(shape))
    totals = gather.run(
        tuple(operands), call.mod, (action, 0, len(operands)), call.workers, -1, None, longest
    )
    return gather.run((totals.ravel("K"),), call.mod, (action, 0, 1), call.workers, -1, None, -1)


gather = front(_plan, "xy", ENTRIES)
