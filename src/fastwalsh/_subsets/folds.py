"""Folds over subsets or supersets: compiled for sums, minima and maxima, and else in NumPy."""

from functools import partial
from typing import Any

import numpy as np

from .._algebra.numbers import UINT64, Floats, Numbers
from .._arguments.fronts import front
from .._driver import Call
from .._modular import algebra
from .._system import memory
from .._system.isa import core
from .._transforms.plain_transforms import transform
from .._types import Array, ArrayInput
from . import checks, operations, tables, widening
from .operations import Operation

# A level reads one array and fills another, beside the widened input.
_WORKING_COPIES = 3


def fold(a: ArrayInput, op: Any, supersets: Any) -> Array:
    """Return the operation over the subsets or supersets of each index, as subsets.fold does."""
    op = operations.checked(op)
    return _fold(
        a,
        combine=op,
        supersets=checks.flag(supersets, "supersets"),
        in_objects=operations.wants_objects(op, a),
        # Passing `mod`, even as None, lets a ModArray supply the modulus. Without the keyword, a
        # ModArray is refused.
        **({"mod": None} if operations.takes_residues(op) else {}),
    )


def _fold_call(
    numbers: Numbers, call: Call, *, combine: Operation, supersets: bool, in_objects: bool
) -> Array:
    """Return the fold of the call's operand by the quickest method that the operation allows.

    With `in_objects`, the operation is given arrays of Python objects, even if the integers would
    fit in int64.
    """
    count, (a,) = checks.ground_set_size(call), call.operands
    if combine is np.add:
        return transform(
            a, op="and" if supersets else "or", radix=2, mod=call.mod, axis=-1, out=None, workers=1
        )
    is_ordered = not (call.has_objects or (isinstance(numbers, Floats) and numbers.is_complex))
    if is_ordered and (combine is np.minimum or combine is np.maximum):
        dtype = UINT64 if a.dtype == UINT64 else numbers.dtype
        is_greatest = combine is np.maximum
        result = core.fold_extrema(call, dtype, is_greatest=is_greatest, over_supersets=supersets)
        return _as_exact_integers(result) if dtype is UINT64 else result
    entry_bytes = memory.OBJECT_BYTES if numbers.dtype.hasobject else numbers.dtype.itemsize
    memory.require(_WORKING_COPIES * entry_bytes * a.size, "a result", a.size)
    if numbers.mod:
        residues = algebra.canonical(a, numbers)
        return _by_levels(residues, operations.modulo(combine, numbers), supersets)
    rows = widening.widened(a, numbers, combine, "a")
    rows = memory.converted(rows, object) if in_objects else rows
    widening.require_room(
        rows, combine, a.size, _WORKING_COPIES, partial(_fractions_using, count, supersets)
    )
    return operations.with_canonical_integers(_by_levels(rows, combine, supersets))


def _fractions_using(count: int, supersets: bool) -> Array:
    """Return, for each entry of a row of 2^count, the fraction of the results that depend on it."""
    fractions = tables.doubled(np.array([1] + [0.5] * count), np.multiply)
    return fractions[::-1] if supersets else fractions


def _as_exact_integers(result: Array) -> Array:
    """Return uint64 entries as int64 if they fit, and else as Python ints.

    The first is a view, so the argument must be an array that nobody else holds.
    """
    signed = result.view(np.int64)
    return signed if signed.min(initial=0) >= 0 else memory.converted(result, object)


def _by_levels(rows: Array, op: Operation, supersets: bool) -> Array:
    """Return a new array with the fold, from one call of the operation for each level.

    A level combines the neighbours that differ in the lowest bit, and moves that bit to the top of
    the index. So NumPy always gets long runs, and in the end every bit is back in its place.
    """
    half = rows.shape[-1] // 2
    # The supersets of an index are the complements of its complement's subsets.
    direction = slice(None, None, -1 if supersets else 1)
    # Where there are more rows than columns, the long runs are down the columns.
    current = np.array(rows[..., direction], order="F" if rows.size > rows.shape[-1] ** 2 else "C")
    spare = current.copy("K")
    for _ in range(half.bit_length()):
        spare = spare.astype(current.dtype, copy=False)
        without, with_bit = current[..., 0::2], current[..., 1::2]
        spare[..., :half] = without
        current, spare = operations.fill(spare, slice(half, None), op, without, with_bit), current
    return np.ascontiguousarray(current[..., direction])


_fold = front(lambda numbers, length: partial(_fold_call, numbers), operands=["a"])
