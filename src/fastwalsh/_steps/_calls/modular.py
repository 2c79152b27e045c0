"""Arithmetic entry by entry under a modulus."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ... import _runner as runner
from ..._system import memory
from ..._types import Array
from .._arguments import inputs, options, outputs, reader
from .._arguments.batches import broadcast_shape
from .._arguments.inputs import Operand
from .._arguments.options import shown
from .._arguments.outputs import Out
from .._numbers import INTEGERS, Residues
from .._planner import arithmetic, bounds, entrywise
from .._planner.arithmetic import Compute
from .._planner.draft import Draft, formula
from .._planner.extension import PLAIN
from .._planner.rings import Ring
from .._planner.views import View
from . import stand_ins

Operands = Sequence[Operand[View]]

_ON_OBJECTS = {"add": operator.add, "subtract": operator.sub, "multiply": operator.mul}
_power_of_objects = np.frompyfunc(pow, 3, 1)


class _Call:
    """The checked arguments of a call whose result has this shape."""

    def __init__(self, operands: Operands, out: Out | None, shape: tuple[int, ...]) -> None:
        numbers = operands[0].numbers
        if not isinstance(numbers, Residues):
            raise TypeError("mod=None is no modulus; pass an integer >= 1")
        memory.require_result(math.prod(shape))
        outputs.check(out, shape, numbers)
        self.numbers = numbers
        self.views = [operand.array for operand in operands]
        self.draft = Draft(len(operands))
        self._out = out
        self._shape = shape
        self.is_compiled = numbers.is_compiled and all(view.size for view in self.views)

    def compiled(self, compute: Compute, multiplies: bool, may_refuse: bool = False) -> runner.Plan:
        """A call that may be refused leaves `out` alone until the end."""
        draft, out = self.draft, self._out
        rings = arithmetic.modular(self.numbers.mod, multiplies=multiplies)
        assert rings is not None
        if out and out.is_plain and not may_refuse:
            rings.fill(draft, out.view, compute)
            return draft.finish(out.view)
        models = (view.order for view in self.views if view.shape == self._shape and view.is_dense)
        order = next(models, range(len(self._shape)))
        return self._finished(rings.new_result(draft, self._shape, order, compute))

    def slow(self, compute: Callable[..., Any], *slots: int) -> runner.Plan:
        """compute(*operands as Python ints, *the objects in the slots) need not reduce."""
        numbers, shape, count = self.numbers, self._shape, len(self.views)

        def on_objects(*arguments: Any) -> Array:
            result = compute(*(a.astype(object) for a in arguments[:count]), *arguments[count:])
            return numbers.canonical(np.array(result, object)).reshape(shape)

        return self._finished(self.draft.call(on_objects, *self.views, *slots))

    def _finished(self, result: View | int) -> runner.Plan:
        if self._out:
            result = self.draft.call(outputs.assign, result, runner.OUT)
        elif not self._shape:
            result = self.draft.call(np.ndarray.item, result)
        return self.draft.finish(result)


def _shape_of(names: Sequence[str], operands: Operands) -> tuple[int, ...]:
    return broadcast_shape(
        {name: each.array.shape for name, each in zip(names, operands)}, "shapes"
    )


def _require_units(name: str, mod: int, a: Array) -> None:
    """Raises for the first entry that is no unit."""
    entries = a.reshape(-1)
    if mod > 1 << 64 or entries.size == 1:
        first = next((i for i, x in enumerate(entries.tolist()) if math.gcd(x, mod) != 1), None)
    else:
        residues = combine.run((entries, 0), mod, ("add",)).view(np.uint64)
        shared = ~residues & 1 != 0 if mod == 1 << 64 else np.gcd(residues, np.uint64(mod)) != 1
        first = int(shared.argmax()) if shared.any() else None
    if first is not None:
        index = ", ".join(str(int(i)) for i in np.unravel_index(first, a.shape)) if a.ndim else ""
        raise ValueError(
            f"{name}{index and f'[{index}]'} is {shown(int(entries[first]))}, which has no inverse "
            f"modulo mod={shown(mod)}; a divisor must be coprime to the modulus"
        )


def _plan_combination(operands: Operands, out: Out | None, action: str) -> runner.Plan:
    shape = _shape_of("xy", operands)
    call = _Call(operands, out, shape)
    draft, mod, (x, y) = call.draft, call.numbers.mod, call.views
    if action == "divide" and not (call.is_compiled and mod > 1):

        def quotients(x: Array, y: Array) -> Any:
            _require_units("y", mod, y)
            return x * _power_of_objects(y, -1, mod)

        return call.slow(quotients)
    if not call.is_compiled:
        return call.slow(_ON_OBJECTS[action])

    def compute(ring: Ring, target: View) -> None:
        if action == "divide":
            entrywise.divide(draft, ring, x.broadcast(shape), y.broadcast(shape), target)
        else:
            entrywise.combine(draft, ring, action, x.broadcast(shape), y.broadcast(shape), target)

    draft.on_refusal(partial(_require_units, "y", mod), y)
    return call.compiled(compute, action in ("multiply", "divide"), action == "divide")


def _plan_power(operands: Operands, out: Out | None) -> runner.Plan:
    """To the call's `extra`, an exponent of at least 1."""
    call = _Call(operands, out, operands[0].array.shape)
    draft, mod = call.draft, call.numbers.mod
    if not call.is_compiled:
        return call.slow(lambda x, exponent: _power_of_objects(x, exponent, mod), runner.EXTRA)

    def compute(ring: Ring, target: View) -> None:
        entrywise.power(draft, ring, call.views[0], PLAIN.exponent(draft, ring, False), target)

    return call.compiled(compute, True)


def _slow_powers(mod: int, x: Array, exponents: Array) -> Any:
    _require_units("x", mod, np.where(exponents < 0, x, np.array(1, object)))
    return _power_of_objects(x, exponents, mod)


def _plan_powers(operands: Operands, out: Out | None) -> runner.Plan | runner.Choice:
    """To exponents that are machine integers."""
    shape = _shape_of(("x", "exponent"), operands)
    checked = _Call(operands, out, shape)
    mod, (x, exponents) = checked.numbers.mod, checked.views
    if not checked.is_compiled:
        return checked.slow(partial(_slow_powers, mod))

    def plan_for(bits: int) -> runner.Plan:
        if bits < 0:
            return formula(partial(_powers_of_any_sign, mod), 2, runner.OUT, runner.WORKERS)
        call = _Call(operands, out, shape)
        views = x.broadcast(shape), exponents.broadcast(shape)
        return call.compiled(
            lambda ring, target: entrywise.powers(call.draft, ring, *views, bits, target), True
        )

    def bits_of(norms: bounds.Norms) -> int:
        return -1 if norms[2] else norms[0].bit_length()

    return runner.Choice(bounds.survey([exponents], bits_of, len(operands)), plan_for)


def _plan_sum(operands: Operands, out: Out | None, axis: Any) -> runner.Plan:
    shape = _shape_of("xy", operands)
    # As in NumPy, a scalar is its own sum along the first or last axis.
    index = None if axis is None else options.axis_index(axis, max(len(shape), 1))
    whole = index is None or len(shape) <= 1
    call = _Call(operands, out, () if index is None else shape[:index] + shape[index + 1 :])

    def on_objects(*factors: Array) -> Any:
        """A product of scalars is a Python int, which NumPy would narrow."""
        return np.asarray(math.prod(factors), object).sum(None if whole else index)

    if not call.is_compiled:
        return call.slow(on_objects)
    draft, factors = call.draft, [view.broadcast(shape) for view in call.views]

    def compute(ring: Ring, target: View) -> None:
        if index is None or whole:
            entrywise.total(draft, ring, factors, target)
        else:
            sums = target.with_axes((*target.shape, 1), (*target.strides, 0))
            entrywise.totals(draft, ring, [view.moved_last(index) for view in factors], sums)

    return call.compiled(compute, len(factors) > 1)


combine = runner.Function(
    _plan_combination, ("x", "y"), reader, True, stand_in=stand_ins.for_entries
)
add_up = runner.Function(_plan_sum, ("x", "y"), reader, True, stand_in=stand_ins.for_sums)
_power = runner.Function(_plan_power, ("x",), reader, True, stand_in=stand_ins.for_entries)
_powers = runner.Function(
    _plan_powers, ("x", "exponent"), reader, True, stand_in=stand_ins.for_entries
)


def power(x: Any, exponent: Any, mod: Any, out: Array | None, workers: Any) -> Any:
    if type(exponent) is not int:
        exponent = _read_exponents(exponent)
    if type(exponent) is int and exponent > 0:
        return _power.run((x,), mod, (), workers, out, exponent)
    if type(exponent) is int and exponent < 0:
        return power(_inverses(x, mod, workers), -exponent, mod, out, workers)
    exponents = np.asarray(exponent)
    if exponents.dtype.hasobject:
        return _powers_of_any_sign(mod, _read_base(x, mod), exponents, out, workers)
    return _powers.run((x, exponents), mod, (), workers, out)


def _powers_of_any_sign(
    mod: Any, x: Array, exponents: Array, out: Array | None, workers: Any
) -> Any:
    is_negative = exponents < 0
    if np.any(is_negative):
        broadcast_shape({"x": x.shape, "exponent": exponents.shape}, "shapes")
        inverses = _inverses(np.where(is_negative, x, x.dtype.type(1)), mod, workers)
        residues = combine.run((x, 0), mod, ("add",), workers)
        dtype = Residues(options.modulus(mod) or 1).dtype
        x = np.where(is_negative, np.asarray(inverses, dtype), np.asarray(residues, dtype))
    if exponents.dtype.hasobject:
        return _huge_powers(x, np.asarray(np.abs(exponents), object), mod, out, workers)
    sizes = np.asarray(np.abs(exponents)).view(f"u{exponents.itemsize}")
    return _powers.run((x, sizes), mod, (), workers, out)


def _read_exponents(exponent: Any) -> Any:
    if isinstance(exponent, np.ndarray) and exponent.dtype.kind in "iu" and exponent.dtype.isnative:
        if type(exponent) is np.ndarray:
            return exponent
    elif not (options.is_ordered_collection(exponent) or hasattr(exponent, "__array__")):
        return options.integer(exponent, "exponent")
    array, numbers = inputs.read(exponent, "exponent", None, scalar=True)
    if numbers is not INTEGERS:
        raise TypeError(f"exponent has entries of type {numbers.dtype}; pass integers")
    return array


def _read_base(x: Any, mod: Any) -> Array:
    return inputs.read(x, "x", options.modulus(mod), scalar=True).array


def _inverses(x: Any, mod: Any, workers: Any) -> Any:
    x = _read_base(x, mod)
    try:
        return combine.run((1, x), mod, ("divide",), workers)
    except ValueError:
        _require_units("x", options.modulus(mod) or 1, x)
        raise


def _huge_powers(x: Any, exponents: Array, mod: Any, out: Array | None, workers: Any) -> Any:
    """Exponents of over 63 bits, from their lowest words up."""
    result: Any = 1
    while exponents.size and np.max(exponents) >> 63:
        low = np.asarray(exponents & (1 << 63) - 1, np.int64)
        factor = _powers.run((x, low), mod, (), workers)
        result = combine.run((result, factor), mod, ("multiply",), workers)
        x, exponents = power(x, 1 << 63, mod, None, workers), np.asarray(exponents >> 63, object)
    factor = _powers.run((x, exponents.astype(np.int64)), mod, (), workers)
    return combine.run((result, factor), mod, ("multiply",), workers, out)
