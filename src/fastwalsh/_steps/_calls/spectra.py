"""The form in which engines hold one row: its spectra in every ring, in one array of words."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NoReturn

import numpy as np

from ... import _runner as runner
from ..._runner import remembered
from ..._system import memory
from ..._types import Array
from .._arguments import reader
from .._arguments.inputs import Operand
from .._numbers import INTEGERS, Floats, Numbers
from .._operations import Operation
from .._planner import bounds, moves
from .._planner.arithmetic import readable
from .._planner.choice import Chooser, Equipped, spectral_engine
from .._planner.draft import Draft
from .._planner.engines import SpectralEngine
from .._planner.entrywise import KINDS
from .._planner.rings import Ring
from .._planner.views import Piece, View
from ..isa import core
from . import division
from .forms import ACTIONS, Form, array_form

Operands = Sequence[Operand[View]]

# Below this many entries, a plan for one coefficient, or one length, costs more than it saves.
_WORTH_A_PLAN = 1 << 17
# Covers the plans of a form's six operators, for each ring.
_OPERATOR_BYTES = 1 << 15


class CompiledSpectra(Form):
    """Holds no engine itself, so that the cache can count and drop their programs."""

    def __init__(self, operation: Operation, numbers: Numbers, bits: float) -> None:
        super().__init__(operation, numbers, bits)
        self.combine, self.with_scalar = {}, {}
        for action in ACTIONS:
            self.combine[action] = runner.Operator(_combine, (self, action), False).run
            self.with_scalar[action] = (
                partial(self._with_float, action)
                if isinstance(numbers, Floats)
                else runner.Operator(_with_scalar, (self, action), True).run
            )
        engines = self.equipped().engines.values()
        self.nbytes = sum(_OPERATOR_BYTES + 6 * engine.extension.nbytes for engine in engines)

    def equipped(self) -> Equipped[SpectralEngine]:
        choice = _equipped(self.operation, self.numbers, self.bits)
        assert choice is not None
        return choice

    def encode(self, rows: Array, workers: int) -> Array:
        if self.operation.size <= _WORTH_A_PLAN:  # so that one plan serves every length
            rows = memory.zero_padded(rows, self.operation.size, 1)
        return _encode.run((rows,), self.numbers.mod, (self,), workers)

    def decode(self, x: Array, workers: int) -> Array:
        return _decode.run((x,), None, (self, None), workers)

    def coefficient(self, x: Array, index: int) -> Any:
        if self.operation.size < _WORTH_A_PLAN:
            return self.decode(x, 1).item(index)
        return _decode.run((x,), None, (self, index)).item()

    def _with_float(self, action: str, x: Array, scalar: Any, workers: int) -> Array:
        value = np.asarray(scalar, self.numbers.dtype)
        return _with_scalar.run((x, value), None, (self, action), workers)

    def power(self, x: Array, exponent: int, summed: bool, workers: int) -> Array:
        return _power.run((x,), None, (self, summed), workers, None, exponent)

    def quotient(self, x: Array | None, y: Array, workers: int) -> Array:
        if not self.numbers.mod:
            return super().quotient(x, y, workers)
        inverse = y if self.numbers.mod == 1 else _invert.run((y,), None, (self,), workers)
        return inverse if x is None else self.combine["multiply"](x, inverse, workers)


def _equipped(
    operation: Operation, numbers: Numbers, bits: float
) -> Equipped[SpectralEngine] | None:
    chooser = Chooser(spectral_engine, operation, 1)
    return chooser.bounded(int(bits)) if numbers is INTEGERS else chooser.closed(numbers)


@remembered
def form_for(operation: Operation, numbers: Numbers, bits: int) -> Form:
    """For one row whose exact entries may reach 2^bits; other numbers ignore that."""
    if numbers is INTEGERS:
        bounds.require_exact(bits, operation.size)
    choice = _equipped(operation, numbers, bits)
    if choice is None:
        return array_form(operation, numbers)
    return CompiledSpectra(operation, numbers, choice.arithmetic.bits)


class _Plan:
    """A draft, with the place of each ring's spectrum in an array of words."""

    def __init__(self, operands: Operands, form: CompiledSpectra) -> None:
        self.draft = Draft(len(operands))
        self.arithmetic, self.engines = form.equipped()
        self._starts, self._words = {}, 0
        for ring, engine in self.engines.items():
            self._starts[ring] = self._words
            self._words += engine.spectrum_lanes() * ring.lane // 8

    def spectrum(self, words: View, ring: Ring) -> View:
        return self.engines[ring].spectrum_in(words[self._starts[ring]])

    def new_words(self) -> View:
        return self.draft.array((self._words,), np.dtype(np.uint64), aligned=True)

    def rings(self) -> Iterator[tuple[Ring, SpectralEngine]]:
        for ring, engine in self.engines.items():
            with self.draft.scope():
                yield ring, engine

    def strips(self, ring: Ring, *arrays: View) -> Iterator[tuple[Piece, list[View]]]:
        spectra = [self.spectrum(words, ring) for words in arrays]
        return self.engines[ring].strips(self.draft, spectra)


def _plan_encoding(operands: Operands, _: None, form: CompiledSpectra) -> runner.Plan:
    plan = _Plan(operands, form)
    result = plan.new_words()
    for ring, engine in plan.rings():
        row = readable(plan.draft, ring, operands[0].array)
        engine.encode(plan.draft, row, plan.spectrum(result, ring))
    return plan.draft.finish(result)


def _plan_decoding(
    operands: Operands, _: None, form: CompiledSpectra, index: int | None
) -> runner.Plan:
    plan = _Plan(operands, form)

    def compute(ring: Ring, target: View) -> None:
        engine, spectrum = plan.engines[ring], plan.spectrum(operands[0].array, ring)
        if index is None:
            engine.decode(plan.draft, spectrum, target)
        else:
            engine.coefficient(plan.draft, spectrum, index, target)

    size = form.operation.size if index is None else 1
    return plan.draft.finish(plan.arithmetic.new_result(plan.draft, (1, size), (0, 1), compute))


def _plan_combination(
    operands: Operands, _: None, form: CompiledSpectra, action: str
) -> runner.Plan:
    plan = _Plan(operands, form)
    result = plan.new_words()
    for ring, engine in plan.rings():
        for _piece, (own, x, y) in plan.strips(ring, result, operands[0].array, operands[1].array):
            engine.extension.apply(plan.draft, ring, KINDS[action], own, x, y)
    return plan.draft.finish(result)


def _plan_with_scalar(
    operands: Operands, _: None, form: CompiledSpectra, action: str
) -> runner.Plan:
    plan = _Plan(operands, form)
    draft, result = plan.draft, plan.new_words()
    for ring, engine in plan.rings():
        constant = draft.scratch(plan.spectrum(result, ring).shape[1:], ring.dtype)
        if engine.extension.degree > 1:
            moves.clear(draft, constant)
        size = constant[0].size
        scalar = readable(draft, ring, operands[1].array).with_axes((1, size), (0, 0))
        moves.load(draft, ring, scalar, size, constant[0], ring.r_squared)
        for _piece, (own, x) in plan.strips(ring, result, operands[0].array):
            engine.extension.apply(draft, ring, KINDS[action], own, x, constant)
    return draft.finish(result)


def _plan_power(operands: Operands, _: None, form: CompiledSpectra, summed: bool) -> runner.Plan:
    plan = _Plan(operands, form)
    result, kind = plan.new_words(), core.POWER_SUM if summed else core.POWER
    for ring, engine in plan.rings():
        exponent = engine.extension.exponent(plan.draft, ring, summed)
        for columns, (own, x) in plan.strips(ring, result, operands[0].array):
            engine.extension.raise_strip(plan.draft, ring, kind, own, x, columns.size, exponent)
    return plan.draft.finish(result)


def refusal_of(operation: Operation, numbers: Numbers) -> Callable[[], NoReturn]:
    def refuse() -> NoReturn:
        raise division.not_a_unit(operation, numbers)

    return refuse


def _plan_inversion(operands: Operands, _: None, form: CompiledSpectra) -> runner.Plan:
    plan = _Plan(operands, form)
    result = plan.new_words()
    plan.draft.on_refusal(refusal_of(form.operation, form.numbers))
    for ring, engine in plan.rings():
        for columns, (own, x) in plan.strips(ring, result, operands[0].array):
            engine.extension.apply(plan.draft, ring, core.COPY, own, x, x)
            engine.extension.invert(plan.draft, ring, own, columns.size, ring.one)
    return plan.draft.finish(result)


_encode = runner.Function(_plan_encoding, ("a",), reader)
_decode = runner.Function(_plan_decoding, ("x",), reader)
_combine = runner.Function(_plan_combination, ("x", "y"), reader)
_with_scalar = runner.Function(_plan_with_scalar, ("x", "the scalar"), reader, True)
_power = runner.Function(_plan_power, ("x",), reader)
_invert = runner.Function(_plan_inversion, ("x",), reader)
