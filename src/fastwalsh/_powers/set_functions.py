"""Plans the functions of fastwalsh.set_series, in the core or by the formulas of series.py."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._algebra.numbers import INTEGERS, Numbers
from .._arguments import options
from .._arguments.batches import on_rows
from .._arguments.fronts import Planned, front
from .._arguments.messages import shown
from .._driver import Call, remembered
from .._modular import algebra, bounds
from .._system import memory
from .._system.isa import core
from .._thin_layer import choice, padding
from .._types import Array
from . import series

_FIRST_ENTRIES = {"exp": 0, "log": 1}
_ACTIONS = {"exp": core.EXP, "log": core.LOG}
# Up to this size, exact exp and log are compiled even if their bound calls for several primes.
_SHORT = 1 << 10
# About the least memory that the formulas take: for each entry of a series, and of a projection.
_SERIES_BYTES = 32
_PROJECTION_BYTES = 48


def _size_of(call: Call, length: int) -> int:
    """Return the padded length, or refuse it if the call's formulas cannot fit in memory."""
    size = padding.power_of_two_for(length)
    memory.require(
        _SERIES_BYTES * size * int(call.count), "a set power series", size * int(call.count)
    )
    return size


def _padded(rows: Array, size: int, numbers: Numbers) -> Array:
    """Return the rows in canonical form, padded to this size."""
    return padding.zero_padded(algebra.canonical(rows, numbers), size, 1)


def _require_first(function: str, mod: int | None, a: Array) -> None:
    """Refuse rows whose first entry is not the one that "exp" or "log" needs."""
    value = _FIRST_ENTRIES[function]
    for first in a[..., 0].ravel().tolist():
        if (first - value) % mod if mod else first - value != 0:
            raise ValueError(
                f"set_series.{function} needs a[0] == {value}, but a[0] is "
                f"{shown(first % mod if mod else first)}; set it to {value}, or use "
                "set_series.compose, which takes any a[0]"
            )


def _plan_function(numbers: Numbers, length: int, *, function: str) -> Planned:
    """Return the plan of the function "exp", "log" or "reciprocal", for rows of this length."""
    operation = padding.padded_operation("subset", 2, length)

    def plan_in(bits: int | None) -> core.Plan | None:
        return choice.plan_for(operation, numbers, bits, choice.no_tables, operation.size)

    return partial(_evaluate, numbers, function, remembered(plan_in))


def _evaluate(numbers: Numbers, function: str, plan_in: Callable[..., Any], call: Call) -> Array:
    """Return a function of the call's rows: compiled if it can be, and else by its formula.

    plan_in(bits) must return the core's plan, or None if it has none.
    """
    size, plan = _size_of(call, call.longest), None
    if function in _ACTIONS:
        _require_first(function, numbers.mod, call.operands[0])
        if numbers.mod:
            plan = plan_in(None)
        elif numbers is INTEGERS and not call.has_objects:
            # A result sums products over ordered partitions, of which there are at most n^n. On
            # long rows that bound is loose, and the formula is faster: each of its products chooses
            # its rings from the entries that it really has.
            n, ((largest, _, _),) = size.bit_length() - 1, core.measure(call)
            bits = int((n * largest + 1) ** n).bit_length() + 1
            plan = plan_in(bits) if bits < 64 or size <= _SHORT else None
    if plan is not None:
        return core.combine_subsets(plan, _ACTIONS[function], call)
    return on_rows(
        call,
        numbers,
        size,
        lambda rows: series.evaluate(
            function, [_padded(rows, size, numbers)], size, numbers, call.workers
        ),
    )


def _require_powers(rows: Array, numbers: Numbers, count: int, length: int) -> None:
    """Refuse an exact result of this length if the powers of a[0] up to `count` cannot fit."""
    if numbers is INTEGERS:
        weight = bounds.power_weight(bounds.row_weight(rows[:, :1]), count, summed=False)
        bounds.require_exact(bounds.bits_of(weight), length * len(rows))


def _compose(numbers: Numbers, call: Call) -> Array:
    """Return `set_series.compose` of the call's two operands."""
    size = _size_of(call, call.operands[1].shape[-1])

    def compute(terms: Array, rows: Array) -> Array:
        terms, rows = algebra.canonical(terms, numbers), _padded(rows, size, numbers)
        _require_powers(rows, numbers, terms.shape[1], size)
        return series.evaluate("compose", [terms, rows], size, numbers, call.workers)

    return on_rows(call, numbers, size, compute)


def _project(numbers: Numbers, call: Call, count: Any) -> Array:
    """Return `set_series.power_projection` of the call's two operands."""
    count, size = options.integer(count, "count", 0), _size_of(call, call.longest)
    memory.require(
        _PROJECTION_BYTES * count * int(call.count), "a projection", count * int(call.count)
    )

    def compute(rows: Array, weights: Array) -> Array:
        if count == 0:
            return np.empty((len(rows), 0), numbers.dtype)
        rows, weights = _padded(rows, size, numbers), _padded(weights, size, numbers)
        _require_powers(rows, numbers, count, count)
        return series.evaluate(
            "power_projection", [rows, weights], size, numbers, call.workers, count=count
        )

    return on_rows(call, numbers, count, compute)


exp = front(partial(_plan_function, function="exp"), operands=["a"])
log = front(partial(_plan_function, function="log"), operands=["a"])
reciprocal = front(partial(_plan_function, function="reciprocal"), operands=["a"])
compose = front(lambda numbers, _: partial(_compose, numbers), operands=["coefficients", "a"])
power_projection = front(lambda numbers, _: partial(_project, numbers), operands=["a", "weights"])
