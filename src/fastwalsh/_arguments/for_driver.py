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

# The compiled extensions look functions up in this module by name: those that are defined below,
# and these, which are listed only to mark their imports as used.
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

# `with_dense_rows` copies at least this many columns at once. Each is read from its own place in
# memory, and L1 must keep a cache line for each.
_COLUMNS_AT_ONCE = 16
# If there are few rows, it takes more columns, so that a step copies about this many entries.
_ENTRIES_AT_ONCE = 1 << 12


def read_operand(value: Any, name: str, mod: int | None, *, scalar: bool) -> tuple[Array, Numbers]:
    """Return a value that is no plain array as one, with its kind of number."""
    from . import inputs

    return inputs.read(value, name, mod, scalar=scalar)


def common_numbers(
    arrays: Sequence[Array], kinds: Sequence[Numbers | int | None], mod: int | None
) -> Numbers:
    """Return the kind of number that a call works in, for the driver's operands.

    An item of `kinds` is a Numbers if Python has read that array. Anything else is the driver's
    placeholder, and the dtype decides. The rule itself is `inputs.common_numbers`.
    """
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
    """Return an array of Python ints converted so that the kernels of these rings can load it.

    The shape is kept. For floats, the entries become floats, and the rings do not matter. Otherwise
    each becomes a uint64 residue for each ring. Several residues are packed as one item of a NumPy
    void dtype, so that they stay together when the array is broadcast or copied.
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
        # A ring may wrap around beyond 2^64, but its entries are loaded from single words.
        residues = Residues(min(ring.working, WORD))
        words[..., i] = interruptible.entrywise(residues.canonical, array, dtype=residues.dtype)
    return words


def measure(call: Call) -> list[tuple[int, int, bool]]:
    """Return bounds on each operand's integers, which may be Python ints, to choose an arithmetic.

    For each operand they are the largest absolute value, the largest sum of absolute values along a
    row, and whether an entry is negative. The core's `measure` gives the same for machine integers.
    """
    findings = []
    for array in call.operands:
        memory.require(array.size * memory.OBJECT_BYTES, "a converted array", array.size)
        entries = interruptible.as_objects(array)
        magnitudes = interruptible.entrywise(np.abs, entries)
        totals = interruptible.reduce(np.add, magnitudes, call.axis if array.ndim > 1 else -1, 0)
        is_signed = _extreme(np.minimum, entries) < 0
        findings.append((_extreme(np.maximum, magnitudes), _extreme(np.maximum, totals), is_signed))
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
    """Return the array if `axis` has its smallest stride, and otherwise a copy in which it has.

    So no other row lies between the entries of a row, though they need not be adjacent. The copy is
    made a few columns at a time, so that each cache line is read once.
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
    """Raise the error for operands whose axes, but for the inner ones, do not broadcast.

    The inner axes are those of one sequence or matrix, counted from the end as negative numbers.
    """

    def batch(shape: tuple[int, ...]) -> tuple[int, ...]:
        """Return the sizes of the axes that must broadcast."""
        kept = tuple(size for axis, size in enumerate(shape, -len(shape)) if axis not in inner_axes)
        return () if inner_axes and len(shape) == 1 else kept

    listed = " and ".join(f"{name} {batch(a.shape)}" for name, a in zip(call.names, call.operands))
    what = "batch shapes" if inner_axes else "shapes"
    raise ValueError(f"the {what} of {listed} do not broadcast; make each axis equal or 1")


def refuse_sequences(call: Call, axis: Any) -> None:
    """Raise an error if an operand lacks the call's axis or is empty along it, and else return.

    `axis` is that axis as the caller wrote it, for the message.
    """
    from . import inputs

    for name, array in zip(call.names, call.operands):
        if 1 < array.ndim < -call.axis:
            raise np.exceptions.AxisError(
                f"axis={axis} is missing from {name}, whose {array.ndim} axes broadcast as the "
                f"last of {len(call.shape)}; count the axis from the end"
            )
        inputs.require_entries(array.shape[call.axis if array.ndim > 1 else 0], name)
