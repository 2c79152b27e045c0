"""Chooses the dtype in which a table or a fold works, so that no integer wraps around.

Whatever either computes, on the way or at the end, is the operation over some of the entries of one
row. So one look at the rows, before any work, decides whether int64 will do. If it will not, the
work is on Python ints, whose memory is estimated here too.
"""

from collections.abc import Callable

import numpy as np

from .._algebra.numbers import INT64, INTEGERS, UINT64, Numbers
from .._arguments.inputs import as_kind
from .._system import interruptible, memory
from .._types import Array, DType
from .operations import Operation

# These give an integer of no more bits than their operands have, signed or not.
_ADDING_NO_BITS = (
    np.minimum, np.maximum, np.fmin, np.fmax, np.bitwise_and, np.bitwise_or, np.bitwise_xor,
)  # fmt: skip
_INT64_LIMIT = 1 << 63
# A bound that was computed in floats proves that integers fit if it is below this. The margin
# covers its rounding errors, for rows of up to 2^40 entries.
_SURELY_FITS = 2.0**63 * (1 - 2.0**-12)


def widened(rows: Array, numbers: Numbers, op: Operation, name: str) -> Array:
    """Return the rows in the dtype that the operation should work in, copied only if need be."""
    rows = as_kind(rows, numbers, name)
    if not isinstance(op, np.ufunc):
        return INTEGERS.canonical(rows) if numbers is INTEGERS else rows
    dtype = _result_dtype(op, INT64 if numbers is INTEGERS or rows.dtype.hasobject else rows.dtype)
    if dtype.kind == "b":  # a ufunc that gives booleans, such as np.logical_or, works on them
        return rows.astype(bool)
    # Either the entries or the results are no integers, so nothing can wrap around.
    if numbers is not INTEGERS or dtype.kind != "i":
        stays_in_objects = numbers is not INTEGERS and rows.dtype.hasobject
        return rows if stays_in_objects else memory.converted(rows, dtype)
    if rows.dtype == UINT64 and op in _ADDING_NO_BITS:
        return rows
    rows = INTEGERS.canonical(rows)
    if rows.dtype.hasobject or _fits_int64(op, rows):
        return rows
    if "OO->O" not in op.types:
        raise TypeError(
            f"op={op.__name__} cannot take Python ints, so its integers might overflow; pass "
            "floats, or a function that calls it"
        )
    memory.require(memory.OBJECT_BYTES * rows.size, f"{name}: an array", rows.size)
    return interruptible.as_objects(rows)


def require_room(
    rows: Array, op: Operation, entries: int, copies: int, fractions: Callable[[], Array | float]
) -> None:
    """Raise a MemoryError unless `copies` arrays of `entries` results from these rows would fit.

    For Python ints that needs the mean length of a result. fractions() gives, for each column, the
    fraction of a row's results that depend on it, and is called only then. A product has as many
    bits as its factors together, so their lengths, times those fractions, are summed. Any other
    result is taken to be about as long as its longest operand, so the greatest of those counts.
    """
    if not (rows.dtype.hasobject and entries):
        memory.require(copies * rows.itemsize * entries, "a result", entries)
        return
    memory.require(copies * memory.OBJECT_BYTES * entries, "a result", entries)
    bits = interruptible.entrywise(np.frompyfunc(_floor_log2, 1, 1), rows).astype(float)
    bits *= fractions()
    mean_bits = (bits.sum(-1) if op is np.multiply else bits.max(-1)).mean()
    size = memory.OBJECT_BYTES + int(mean_bits) // 8
    memory.require(copies * size * entries, "an exact result", entries)


def _floor_log2(entry: object) -> int:
    """Return the fewest bits that an integer adds to a product, and 0 for any other number."""
    return max(entry.bit_length() - 1, 0) if isinstance(entry, int) else 0


def _result_dtype(op: np.ufunc, dtype: DType) -> DType:
    """Return the dtype that the ufunc gives for operands of this one, or refuse those."""
    try:
        result: DType = op(np.empty(0, dtype), np.empty(0, dtype)).dtype
    except TypeError:
        raise TypeError(
            f"op={op.__name__} is not defined for {dtype}; convert the entries, or pass another op"
        ) from None
    return result


def _fits_int64(op: np.ufunc, rows: Array) -> bool:
    """Return whether the ufunc surely stays within int64, over any entries of a row of int64."""
    if op in _ADDING_NO_BITS or not rows.size:
        return True
    if op not in (np.add, np.multiply, np.gcd, np.lcm):
        return False
    largest = max(int(rows.max()), -int(rows.min()))
    if op is np.gcd or largest >= _INT64_LIMIT:  # -2^63 has no absolute value
        return largest < _INT64_LIMIT
    if op is np.add:
        return largest * rows.shape[-1] < _INT64_LIMIT or bool(
            np.abs(rows).sum(-1, np.float64).max() < _SURELY_FITS
        )
    if largest.bit_length() * rows.shape[-1] <= 63:
        return True
    factors = np.maximum(np.abs(rows), 1)
    if op is np.multiply:
        with np.errstate(over="ignore"):
            return bool(factors.prod(-1, np.float64).max() < _SURELY_FITS)
    # NumPy's lcm may wrap around, so its result is tested. If it is positive and every factor
    # divides it, it is a common multiple within int64, and the least one is no larger.
    multiples = np.lcm.reduce(factors, -1, keepdims=True)
    return bool((multiples > 0).all() and not (multiples % factors).any())
