"""The calls of fastwalsh.set_series."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ... import _runner as runner
from ..._system import memory
from ..._types import Array
from .._arguments import options, reader
from .._arguments.batches import Batch
from .._arguments.inputs import Operand
from .._arguments.options import shown
from .._numbers import INTEGERS, Floats, Numbers
from .._operations import Operation
from .._planner import bounds, moves
from .._planner.arithmetic import Arithmetic
from .._planner.choice import Chooser, Equipped, product_engine
from .._planner.draft import Draft
from .._planner.engines import Engine
from .._planner.rings import Ring
from .._planner.subset import SubsetEngine
from .._planner.views import Piece, View
from . import algebra, series

Operands = Sequence[Operand[View]]

_FIRST_ENTRIES = {"exp": 0, "log": 1}
_SHORT = 1 << 10


def _size_of(batch: Batch, length: int) -> int:
    size = options.operation("subset", 2, length).size
    memory.require(32 * size * batch.count, "a set power series", size * batch.count)
    return size


def _padded(rows: Array, size: int, numbers: Numbers) -> Array:
    return memory.zero_padded(algebra.canonical(rows, numbers), size, 1)


def _require_first(function: str, mod: int | None, a: Array) -> None:
    value = _FIRST_ENTRIES[function]
    for first in a[..., 0].ravel().tolist():
        if (first - value) % mod if mod else first - value != 0:
            raise ValueError(
                f"set_series.{function} needs a[0] == {value}, but a[0] is "
                f"{shown(first % mod if mod else first)}; set it to {value}, or use "
                "set_series.compose, which takes any a[0]"
            )


def _plan_function(operands: Operands, _: None, function: str) -> runner.Plan | runner.Choice:
    """Of "exp", "log" or "reciprocal"."""
    batch = Batch("a", operands)
    numbers, size = batch.numbers, _size_of(batch, batch.lengths[0])
    operation = options.operation("subset", 2, size)
    chooser, n = Chooser(product_engine, operation, batch.count), len(operation.digits)

    def compute(rows: Array, workers: int, _: None) -> Array:
        if function in _FIRST_ENTRIES:
            _require_first(function, numbers.mod, rows)
        return series.evaluate(function, [_padded(rows, size, numbers)], size, numbers, workers)

    def plan_with(choice: Equipped[Engine] | None) -> runner.Plan:
        if choice is None:
            return batch.formula(compute, size)
        return _compiled(batch, function, operation, choice.arithmetic)

    def bits_of(norms: bounds.Norms) -> int:
        """A result sums products over ordered partitions, of which there are at most n^n."""
        return int((n * norms[0] + 1) ** n).bit_length() + 1

    def exact(bits: int) -> runner.Plan:
        """The formula measures as it goes, which pays on long rows where this bound is loose."""
        return plan_with(chooser.bounded(bits) if bits < 64 or size <= _SHORT else None)

    has_steps = function != "reciprocal" and not isinstance(numbers, Floats)
    if not (has_steps and batch.count) or batch.operands[0].dtype.hasobject:
        return plan_with(None)
    if numbers is INTEGERS:
        return runner.Choice(bounds.survey(batch.operands, bits_of), exact)
    return plan_with(chooser.closed(numbers))


def _compiled(batch: Batch, function: str, operation: Operation, rings: Arithmetic) -> runner.Plan:
    """The half of the result that has a bit follows from that half of a, as in series.py: for exp
    times the result so far, and for log over the lower half of a."""
    size, draft = operation.size, Draft(1)
    draft.call(partial(_require_first, function, batch.numbers.mod), batch.operands[0])

    def compute(ring: Ring, target: View) -> None:
        engine, (a,) = SubsetEngine(operation, ring), batch.views(draft, ring)
        if a.shape[-1] < size:
            pad = partial(memory.zero_padded, size=size, axis=-1)
            a = draft.converted(pad, batch.operands[0], target.shape, batch.operands[0].dtype)
        first = draft.constant(np.array(1 - _FIRST_ENTRIES[function], batch.numbers.dtype))
        firsts = target.cut(-1, Piece(0, 1))
        moves.copy(draft, ring, first.broadcast(firsts.shape), firsts)
        for bit in range(size.bit_length() - 1):
            lower, upper = Piece(0, 1 << bit), Piece(1 << bit, 1 << bit)
            if function == "exp":
                engine.convolve(
                    draft, target.cut(-1, lower), a.cut(-1, upper), target.cut(-1, upper)
                )
            else:
                engine.divide(draft, a.cut(-1, upper), a.cut(-1, lower), target.cut(-1, upper))

    return draft.finish(rings.new_result(draft, *batch.layout(size), compute))


def _require_powers(rows: Array, numbers: Numbers, count: int, length: int) -> None:
    """An exact result holds powers of a[0] up to this count."""
    if numbers is INTEGERS:
        weight = bounds.power_weight(bounds.row_weight(rows[:, :1]), count, False)
        bounds.require_exact(bounds.bits_of(weight), length * len(rows))


def _plan_composition(operands: Operands, _: None) -> runner.Plan:
    batch = Batch(("coefficients", "a"), operands)
    numbers, size = batch.numbers, _size_of(batch, batch.lengths[1])

    def compute(terms: Array, rows: Array, workers: int, _: None) -> Array:
        terms, rows = algebra.canonical(terms, numbers), _padded(rows, size, numbers)
        _require_powers(rows, numbers, terms.shape[1], size)
        return series.evaluate("compose", [terms, rows], size, numbers, workers)

    return batch.formula(compute, size)


def _plan_projection(operands: Operands, _: None, count: Any) -> runner.Plan:
    powers = options.integer(count, "count", 0)
    batch = Batch(("a", "weights"), operands)
    numbers, size = batch.numbers, _size_of(batch, max(batch.lengths))
    memory.require(48 * powers * batch.count, "a projection", powers * batch.count)

    def compute(rows: Array, weights: Array, workers: int, _: None) -> Array:
        if powers == 0:
            return np.empty((len(rows), 0), numbers.dtype)
        rows, weights = _padded(rows, size, numbers), _padded(weights, size, numbers)
        _require_powers(rows, numbers, powers, powers)
        return series.evaluate(
            "power_projection", [rows, weights], size, numbers, workers, count=powers
        )

    return batch.formula(compute, powers)


function = runner.Function(_plan_function, ("a",), reader)
composition = runner.Function(_plan_composition, ("coefficients", "a"), reader)
projection = runner.Function(_plan_projection, ("a", "weights"), reader)
