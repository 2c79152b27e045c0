"""The calls of `fwht` and its relatives."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import _runner as runner
from ..._runner import remembered
from ..._system import memory
from ..._types import Array, ArrayInput
from .._arguments import inputs, options, reader
from .._arguments.inputs import Operand
from .._arguments.options import EXACT_FLOATS, shown
from .._arguments.outputs import Out
from .._numbers import FLOATS, INTEGERS, Floats
from .._planner import paley
from .._planner.digits import HADAMARD, Dense, Digit, Linear
from .._planner.draft import formula
from .._planner.views import View
from .linear import Along

ORDERS = ("natural", "hadamard", "sequency", "dyadic")
NORMS = ("backward", "ortho", "forward")

# What `_plan` takes after `out`.
Options = tuple[int, int, str, str, str, int]


def dense_order(n: int, name: str = "n") -> int:
    """The order of the one digit of Hadamard's matrix of order n that is not binary, or 1."""
    order = paley.dense_order(n)
    if order is None:
        raise ValueError(
            f"{name}={shown(n)} is neither a power of two nor the order of a Hadamard matrix that "
            f"fastwalsh builds; the next that works is {shown(paley.next_order(n))}"
        )
    return order


def _checked(order: Any, norm: Any) -> tuple[str, str]:
    order = options.one_of(order, "order", ORDERS)
    norm = "backward" if norm is None else options.one_of(norm, "norm", NORMS)
    return "natural" if order == "hadamard" else order, norm


def _unscaled(size: int, axis: int, order: str, direction: str) -> Options:
    """The options of a transform that divides by nothing."""
    return size, axis, order, "forward" if direction == "backward" else "backward", direction, 1


def _size(n: Any, length: int, order: str, name: str = "n") -> int:
    if n is None:
        return 1 << (length - 1).bit_length()
    size = options.integer(n, name, 1)
    if dense_order(size, name) > 1 and order != "natural":
        raise ValueError(
            f"order={order!r} needs a power of two, but {name}={shown(size)}; pass order='natural'"
        )
    memory.require_result(size)
    return size


def _plan(
    operands: Sequence[Operand[View]],
    out: Out | None,
    n: Any,
    axis: Any,
    order: Any,
    norm: Any,
    direction: str,
    other_axes: int,
) -> runner.Plan | runner.Choice:
    """Divides if `norm` names this direction, by the size times that of `other_axes`."""
    order, norm = _checked(order, norm)
    (operand,) = operands
    view, numbers = operand
    index = options.axis_index(axis, view.ndim)
    inputs.require_entries(view.shape[index], "x")
    size = _size(n, view.shape[index], order)
    # In every order the binary part is symmetric, so only the dense digit is transposed.
    top = dense_order(size)
    digits: list[Digit] = [HADAMARD] * ((size // top).bit_length() - 1)
    if top > 1:
        matrix = paley.paley_matrix(top)
        digits.append(Dense(matrix.T if direction == "backward" else matrix))
    if norm not in (direction, "ortho"):
        return Along(operand, out, index, Linear(digits, 1, order), numbers).plan()
    divisor: float = size * other_axes
    if norm == "ortho":
        root = math.isqrt(size * other_axes)
        divisor = root if root * root == divisor else math.sqrt(divisor)
    mapping = Linear(digits, divisor, order)
    along = Along(operand, out, index, mapping, FLOATS["d"] if numbers is INTEGERS else numbers)
    if numbers is not INTEGERS or not view.size:
        return along.plan()

    def exactly(x: Array, target: Array | None, workers: int) -> Array:
        """Sums that floats would round are taken exactly."""
        sums = walsh.run((x,), None, _unscaled(size, index, order, direction), workers)
        floats = inputs.as_kind(Operand(sums, INTEGERS), FLOATS["d"], "x")
        return np.divide(floats, divisor, out=target)

    def plan_for(bits: int) -> runner.Plan:
        is_exact = 1 << bits <= EXACT_FLOATS
        return along.fixed_plan() if is_exact else formula(exactly, 1, runner.OUT, runner.WORKERS)

    return along.by_bits(plan_for)


walsh = runner.Function(_plan, ("x",), reader)


def walsh_over_axes(
    x: ArrayInput,
    s: Any,
    axes: Any,
    order: Any,
    norm: Any,
    direction: str,
    out: Array | None,
    workers: Any,
) -> Array:
    array, numbers = inputs.read(x, "x", None)
    shape, others, last = _stages(array.shape, s, axes, order, norm, direction)
    if last is None:  # a new axis of length 1 gives a copy, with the usual checks
        target = None if out is None else reader.plain_out(out)[None]
        copy = walsh.run(
            (array[None],), None, _unscaled(1, 0, "natural", direction), workers, target
        )
        return copy[0] if out is None else out
    # Floats cannot fail halfway, so `out` can hold every stage.
    is_floats = isinstance(numbers, Floats)
    room = out if is_floats and array.shape == shape else None
    for stage in others:
        array = walsh.run((array,), None, stage, workers, room)
        room = array if is_floats and array.shape == shape else None
    return walsh.run((array,), None, last, workers, room if out is None else out)


@remembered
def _stages(
    shape: tuple[int, ...], s: Any, axes: Any, order: Any, norm: Any, direction: str
) -> tuple[tuple[int, ...], list[Options], Options | None]:
    """The result's shape, and the options for each axis. All the scaling comes with the last, so
    integers stay exact until then."""
    order, norm = _checked(order, norm)
    sizes = _sizes(shape, s, axes, order)
    if not sizes:
        return shape, [], None
    *others, (last, size) = sizes.items()
    return (
        tuple(sizes.get(axis, length) for axis, length in enumerate(shape)),
        [_unscaled(length, axis, order, direction) for axis, length in others],
        (size, last, order, norm, direction, math.prod(length for _, length in others)),
    )


def _listed(value: Any) -> list[Any]:
    return list(value) if options.is_ordered_collection(value) else [value]


def _sizes(shape: tuple[int, ...], s: Any, axes: Any, order: str) -> dict[int, int]:
    """For each axis to transform. As in scipy.fft, `s` alone names the last axes."""
    lengths = None if s is None else _listed(s)
    if axes is not None:
        named = (options.integer(axis, "axes entry") for axis in _listed(axes))
        chosen = [options.axis_index(axis, len(shape)) for axis in named]
    elif lengths is not None and len(lengths) > len(shape):
        raise ValueError(f"s has {len(lengths)} entries, but x has only {len(shape)} axes")
    else:
        chosen = list(range(0 if lengths is None else len(shape) - len(lengths), len(shape)))
    if len(set(chosen)) < len(chosen):
        raise ValueError(f"axes={shown(chosen)} repeats an axis; list each once")
    if lengths is not None and len(lengths) != len(chosen):
        raise ValueError(
            f"s has {len(lengths)} entries, but axes has {len(chosen)}; make them equal"
        )
    sizes = {}
    for i, axis in enumerate(chosen):
        inputs.require_entries(shape[axis], "x")
        n = None if lengths is None else options.integer(lengths[i], f"s[{i}]")
        sizes[axis] = _size(None if n == -1 else n, shape[axis], order, f"s[{i}]")
    return sizes
