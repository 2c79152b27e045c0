"""What the driver leaves to Python: unusual operands, copies, and the wording of errors."""

from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np

from .._algebra.numbers import FLOATS, INTEGERS, OBJECTS, RATIONALS, WORD, Floats, Numbers, Residues
from .._driver import Call
from .._system import memory
from .._system.isa import core
from .._system.memory import converted
from .._types import Array, ArrayInput
from . import inputs
from .inputs import Operand
from .options import axis_index, modulus, worker_count
from .outputs import assign, check_out, plain_out

__all__ = ["assign", "axis_index", "check_out", "converted", "modulus", "plain_out", "worker_count"]

# What an object array may hold. Its dtype does not tell, so the place in this list joins the key.
_OBJECT_KINDS = INTEGERS, RATIONALS, OBJECTS
# Columns copied together when a far axis becomes the last: each is a stream that L1 must keep.
_COLUMNS_AT_ONCE = 16
_ENTRIES_AT_ONCE = 1 << 12


def operand(value: ArrayInput, name: str, mod: int | None, scalar: bool) -> tuple[Array, int]:
    array, numbers = inputs.read(value, name, mod, scalar)
    if not array.dtype.hasobject:
        return array, -1
    return array, 0 if mod else _OBJECT_KINDS.index(numbers)


def numbers_of(arrays: Sequence[Array], kinds: Sequence[int], mod: int | None) -> Numbers:
    if mod:
        return Residues(mod)
    numbers = (FLOATS.get(a.dtype.char) or _OBJECT_KINDS[max(k, 0)] for a, k in zip(arrays, kinds))
    return inputs.common_numbers(*map(Operand, arrays, numbers))


def for_rings(array: Array, name: str, rings: Sequence[core.Ring], numbers: Numbers) -> Array:
    """Python ints in a type that kernels load, with a first axis for the rings."""
    if isinstance(numbers, Floats):
        return inputs.as_kind(array, numbers, name)[None]
    memory.require((8 * len(rings) + memory.OBJECT_BYTES) * array.size, "residues", array.size)
    stack = np.empty((len(rings), *array.shape), np.uint64)
    for i, ring in enumerate(rings):
        stack[i] = array % min(ring.working, WORD)
    return stack


def measure(call: Call) -> list[tuple[int, int, bool]]:
    """As the core's, for Python ints."""
    findings = []
    for array in call.operands:
        entries = converted(array, object)
        sizes = np.abs(entries)
        totals = np.asarray(sizes.sum(call.axis if array.ndim > 1 else -1), object)
        findings.append((sizes.max(initial=0), totals.max(initial=0), entries.min(initial=0) < 0))
    return findings


def copied(array: Array, model: Array | None = None) -> Array:
    """With its axes in the same order in memory as the model's."""
    memory.require(array.nbytes, "a copy", array.size)
    result = np.empty_like(array if model is None else model, array.dtype, shape=array.shape)
    result[...] = array
    return result


def rows_together(array: Array, axis: int) -> Array:
    """A copy if other rows lie between the entries of one, made so as to read each line once."""
    step = abs(array.strides[axis]) if array.shape[axis] > 1 else 0
    if not any(size > 1 and 0 < abs(s) < step for size, s in zip(array.shape, array.strides)):
        return array
    memory.require(array.nbytes, "a copy", array.size)
    rows = array.swapaxes(axis, -1)
    result = np.empty(rows.shape, rows.dtype)
    width = max(_COLUMNS_AT_ONCE, _ENTRIES_AT_ONCE * rows.shape[-1] // rows.size)
    for start in range(0, rows.shape[-1], width):
        result[..., start : start + width] = rows[..., start : start + width]
    return result.swapaxes(axis, -1)


def refuse_shapes(call: Call, first_skipped: int, last_skipped: int) -> NoReturn:
    def batch(shape: tuple[int, ...]) -> tuple[int, ...]:
        axes = enumerate(shape, -len(shape))
        kept = tuple(size for axis, size in axes if not first_skipped <= axis <= last_skipped)
        return () if last_skipped and len(shape) == 1 else kept

    listed = " and ".join(f"{name} {batch(a.shape)}" for name, a in zip(call.names, call.operands))
    what = "batch shapes" if last_skipped else "shapes"
    raise ValueError(f"the {what} of {listed} do not broadcast; make each axis equal or 1")


def refuse_sequences(call: Call, axis: Any) -> None:
    for name, array in zip(call.names, call.operands):
        if 1 < array.ndim < -call.axis:
            raise np.exceptions.AxisError(
                f"axis={axis} is missing from {name}, whose {array.ndim} axes broadcast as the "
                f"last of {len(call.shape)}; count the axis from the end"
            )
        inputs.require_entries(array.shape[call.axis if array.ndim > 1 else 0], name)
