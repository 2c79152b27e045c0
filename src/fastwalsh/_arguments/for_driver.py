"""Does what the driver leaves to Python: unusual operands, copies, and the wording of errors.

inputs.py is imported where it is used, since a call on plain arrays under a modulus never needs it.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, NoReturn

import numpy as np

from .._algebra.numbers import FLOATS, INTEGERS, WORD, Floats, Numbers, Residues
from .._driver import Call
from .._system import interruptible, memory
from .._system.isa import core
from .._system.memory import converted
from .._types import Array
from .carriers import take_modulus
from .options import axis_index, modulus, worker_count
from .outputs import assign, check_out, plain_out

# The driver and the core call these by name, and every public function that is defined below.
__all__ = [
    "assign",
    "axis_index",
    "check_out",
    "converted",
    "modulus",
    "plain_out",
    "take_modulus",
    "worker_count",
]

# Columns copied together when a far axis becomes the last: each is a stream that L1 must keep.
_COLUMNS_AT_ONCE = 16
_ENTRIES_AT_ONCE = 1 << 12


def read_operand(value: Any, name: str, mod: int | None, *, scalar: bool) -> tuple[Array, Numbers]:
    """Return a value that is no plain array as one, with its kind of number."""
    from . import inputs

    return inputs.read(value, name, mod, scalar=scalar)


def common_numbers(
    arrays: Sequence[Array], kinds: Sequence[Numbers | int | None], mod: int | None
) -> Numbers:
    """Return the kind of number that a call works in. `kinds` has that of each array of objects."""
    if mod:
        return Residues(mod)
    from . import inputs

    operands = (
        inputs.Operand(
            array, kind if isinstance(kind, Numbers) else FLOATS.get(array.dtype.char, INTEGERS)
        )
        for array, kind in zip(arrays, kinds)
    )
    return inputs.common_numbers(*operands)


def for_rings(array: Array, name: str, rings: Sequence[core.Ring], numbers: Numbers) -> Array:
    """Return Python ints as an array of the same shape that the kernels of these rings can load.

    With several rings, each entry is a void of one word for each, so a copy keeps them all.
    """
    if isinstance(numbers, Floats):
        from . import inputs

        as_floats = partial(inputs.as_kind, kind=numbers, name=name)
        floats: Array = interruptible.entrywise(as_floats, array, dtype=numbers.dtype)
        return floats
    words = residue_words(array, rings)
    return (words.view(f"V{8 * len(rings)}") if len(rings) > 1 else words)[..., 0]


def residue_words(array: Array, rings: Sequence[core.Ring]) -> Array:
    """Return the residues of Python ints as uint64, with a new last axis for the rings."""
    memory.require((8 * len(rings) + memory.OBJECT_BYTES) * array.size, "residues", array.size)
    words = np.empty((*array.shape, len(rings)), np.uint64)
    for i, ring in enumerate(rings):
        residues = Residues(min(ring.working, WORD))
        words[..., i] = interruptible.entrywise(residues.canonical, array, dtype=residues.dtype)
    return words


def measure(call: Call) -> list[tuple[int, int, bool]]:
    """Return what the core's `measure` does, for operands that may hold Python ints.

    For each operand that is the largest size of an entry, the largest sum of sizes along a row, and
    whether an entry is negative.
    """
    findings = []
    for array in call.operands:
        memory.require(array.size * memory.OBJECT_BYTES, "a converted array", array.size)
        entries = interruptible.as_objects(array)
        sizes = interruptible.entrywise(np.abs, entries)
        totals = interruptible.reduce(np.add, sizes, call.axis if array.ndim > 1 else -1, 0)
        is_signed = _extreme(np.minimum, entries) < 0
        findings.append((_extreme(np.maximum, sizes), _extreme(np.maximum, totals), is_signed))
    return findings


def _extreme(choose: np.ufunc, integers: Any) -> int:
    """Return the np.minimum or the np.maximum of 0 and some Python ints."""
    return int(interruptible.reduce(choose, np.asarray(integers, object).ravel("K"), 0, 0))


def copied(array: Array, model: Array | None = None) -> Array:
    """Return a copy whose axes lie in memory in the order of the model's, or else of its own."""
    memory.require(array.nbytes, "a copy", array.size)
    result = np.empty_like(array if model is None else model, array.dtype, shape=array.shape)
    result[...] = array
    return result


def with_dense_rows(array: Array, axis: int) -> Array:
    """Return the array, or a copy of it if other rows lie between the entries of one of its rows.

    The copy is made a few columns at a time, so that each cache line is read once.
    """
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


def refuse_shapes(call: Call, inner_axes: range) -> NoReturn:
    """Raise the error for operands whose axes, but for the inner ones, do not broadcast."""

    def batch(shape: tuple[int, ...]) -> tuple[int, ...]:
        """Return the sizes of the axes that must broadcast."""
        kept = tuple(size for axis, size in enumerate(shape, -len(shape)) if axis not in inner_axes)
        return () if inner_axes and len(shape) == 1 else kept

    listed = " and ".join(f"{name} {batch(a.shape)}" for name, a in zip(call.names, call.operands))
    what = "batch shapes" if inner_axes else "shapes"
    raise ValueError(f"the {what} of {listed} do not broadcast; make each axis equal or 1")


def refuse_sequences(call: Call, axis: Any) -> None:
    """Raise the error for the first operand that lacks the call's axis, or is empty along it."""
    from . import inputs

    for name, array in zip(call.names, call.operands):
        if 1 < array.ndim < -call.axis:
            raise np.exceptions.AxisError(
                f"axis={axis} is missing from {name}, whose {array.ndim} axes broadcast as the "
                f"last of {len(call.shape)}; count the axis from the end"
            )
        inputs.require_entries(array.shape[call.axis if array.ndim > 1 else 0], name)
