"""Powers under convolution, and their sums. The exponent is the call's `extra`."""

from collections.abc import Sequence
from typing import Any

from ... import _runner as runner
from ..._system import memory
from ..._types import Array
from .._arguments import options, reader
from .._arguments.batches import Batch
from .._arguments.inputs import Operand
from .._arguments.options import shown
from .._composed import accuracy
from .._numbers import INTEGERS, RATIONALS
from .._operations import Operation
from .._planner import bounds
from .._planner.choice import Chooser, Equipped, spectral_engine
from .._planner.draft import Draft
from .._planner.engines import SpectralEngine
from .._planner.rings import Ring
from .._planner.views import View
from ..isa import core
from . import algebra, division, growth, stand_ins
from .forms import array_form
from .spectra import refusal_of


def _plan(
    operands: Sequence[Operand[View]],
    _: None,
    op: Any,
    radix: Any,
    axis: Any,
    summed: bool,
    sign: int,
) -> runner.Plan | runner.Choice:
    batch = Batch("a", operands, axis)
    operation = options.operation(op, radix, batch.lengths[0])
    numbers, size = batch.numbers, operation.size
    memory.require(batch.count * size * numbers.dtype.itemsize, "a power", batch.count * size)
    chooser = Chooser(spectral_engine, operation, batch.count)

    def by_formula(rows: Array, workers: int, exponent: int) -> Array:
        if exponent == 0:
            return numbers.unit_rows(len(rows), size, operation.identity)
        if exponent < 0 and not accuracy.applies(operation, numbers):
            require_division(exponent, operation, numbers is INTEGERS)
            rows = memory.zero_padded(algebra.canonical(rows, numbers), size, 1)
            rows = division.quotient(None, rows, operation, numbers, workers, "a")
            if exponent == -1:
                return rows
            if numbers.is_compiled:
                again = operation.name, operation.radix, -1, False, 1
                return power.run((rows,), numbers.mod, again, workers, None, -exponent)
            exponent = -exponent
        if numbers is RATIONALS:
            growth.require_rational_power(rows, exponent, operation)
        form = array_form(operation, numbers)
        raised = form.power(form.encode(rows, workers), exponent, summed, workers)
        return form.decode(raised, workers)

    def plan_with(choice: Equipped[SpectralEngine] | None) -> runner.Plan:
        if choice is None:
            return batch.formula(by_formula, size)
        return _compiled(batch, operation, choice, summed, sign < 0 and numbers.mod != 1)

    def bits_of(norms: bounds.Norms, a: Array, exponent: int) -> int:
        """The entries are looked at again only if a quick bound passes the narrowest ring."""
        weight = bounds.weight_of(min(norms[0] * size, norms[1]))
        bits = bounds.bits_of(bounds.power_weight(weight, exponent, summed))
        if bits < 32 or (bits < 64 and batch.count == 1):
            return bits
        bits = bounds.bits_of(growth.power_weight(batch.rows(a)[0], exponent, summed, operation))
        bounds.require_exact(bits, batch.count * size)
        return bits

    if not (batch.count and sign and numbers.is_compiled) or (sign < 0 and not numbers.mod):
        return plan_with(None)
    if numbers is INTEGERS:
        survey = bounds.survey(batch.operands, bits_of, 1, batch.operands[0], runner.EXTRA)
        return runner.Choice(survey, lambda bits: plan_with(chooser.bounded(bits)))
    return plan_with(chooser.closed(numbers))


def require_division(exponent: int, operation: Operation, is_exact: bool) -> None:
    if is_exact and operation.has_transform:
        raise ValueError(
            f"exponent={shown(exponent)} needs an inverse, which among exact integers is seldom "
            "whole; pass a mod, floats or Fractions"
        )


def _compiled(
    batch: Batch,
    operation: Operation,
    choice: Equipped[SpectralEngine],
    summed: bool,
    inverts: bool,
) -> runner.Plan:
    draft, kind = Draft(1), core.POWER_SUM if summed else core.POWER
    draft.on_refusal(refusal_of(operation, batch.numbers))

    def compute(ring: Ring, target: View) -> None:
        engine = choice.engines[ring]
        exponent = engine.extension.exponent(draft, ring, summed)

        def combine(strips: list[View], columns: int) -> None:
            (x,) = strips
            if inverts:
                engine.extension.invert(draft, ring, x, columns, ring.one)
            engine.extension.raise_strip(draft, ring, kind, x, x, columns, exponent)

        engine.through_spectra(draft, batch.views(draft, ring), batch.rows_of(target), combine)

    return draft.finish(choice.arithmetic.new_result(draft, *batch.layout(operation.size), compute))


power = runner.Function(_plan, ("a",), reader, stand_in=stand_ins.for_digits)
