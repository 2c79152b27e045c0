"""Turns every form of container into an array whose entries are still as they were given."""

import math
import sys
from typing import Any

import numpy as np

from .._driver import packed_list
from .._system import memory
from .._types import Array, ArrayInput
from . import carriers, recognition
from .messages import shown, warn
from .recognition import FiniteRing, Form

_DEEPEST = 32  # the most axes that every NumPy allows


def read_array(value: ArrayInput, name: str, mod: int | None) -> Array:
    """Return the value as an array in a known dtype, which may share the value's memory.

    Errors call the value by this name. The modulus only decides whether an array over a finite
    field, from the galois library, warns, and whether a ModArray is refused.
    """
    if type(value) is np.ndarray:
        return in_known_dtype(value, name)
    if isinstance(value, carriers.Carrier):
        return carriers.values_under(value, name, mod)
    form = recognition.form_of(value)
    if form is Form.ARRAY:
        return _from_protocol(value, name, mod)
    if form is Form.MATRIX:
        return _from_matrix(value, name, mod)
    if form is Form.NUMBER:
        return np.fromiter([value], object, 1).reshape(())
    if isinstance(value, list | tuple):
        return _from_sequence(value, name, mod)
    if (buffer := _from_buffer(value)) is not None:
        return in_known_dtype(buffer, name)
    if not recognition.is_sequence(value):
        raise TypeError(
            f"{name}={shown(value)} is a {type(value).__name__}; pass an array or a sequence of "
            "numbers"
        )
    if isinstance(value, range):
        count = max(-((value.start - value.stop) // value.step), 0)
        memory.require(count * memory.OBJECT_BYTES, f"{name}: a range", count)
    return _from_sequence(list(value), name, mod)


def in_known_dtype(array: Array, name: str) -> Array:
    """Return the array if we know its dtype, or widened from one of ml_dtypes; refuse any other."""
    if recognition.is_known_dtype(array.dtype):
        return array
    if array.dtype.type.__module__ == "ml_dtypes":
        for dtype in np.int8, np.float32, np.complex64:
            if np.can_cast(array.dtype, dtype):
                return memory.converted(array, dtype)
    # Where longdouble has 8 bytes, its dtype prints as float64.
    is_long = array.dtype.type in (np.longdouble, np.clongdouble)
    raise TypeError(
        f"{name} has dtype {array.dtype.type.__name__ if is_long else array.dtype}; convert it to "
        "integers, float32, float64, complex64 or complex128"
    )


def warn_of_own_arithmetic(ring: FiniteRing | None, name: str, mod: int | None) -> None:
    """Warn if a value belongs to a finite ring other than the integers modulo `mod`."""
    if ring is None or recognition.is_integers_modulo(ring, mod):
        return
    size, is_modular = ring
    remedy = f"pass mod={shown(size)} where the call takes one, or " if is_modular else ""
    warn(
        f"{name} holds elements of a ring of size {shown(size)}, whose arithmetic is not used with "
        f"mod={shown(mod)}; {remedy}convert them to plain integers"
    )


def ragged_error(name: str) -> ValueError:
    """Return the error for rows of different lengths, or for rows beside entries."""
    return ValueError(f"{name} is ragged; give every row the same length")


def _from_protocol(value: Any, name: str, mod: int | None) -> Array:
    """Return the array that NumPy reads from the value, with two exceptions.

    Masked entries are refused. A table with only columns of integers, which NumPy would round to
    floats, is read column by column as Python ints.
    """
    array = np.asanyarray(value)
    masked = sys.modules.get("numpy.ma")  # no masked array exists before this slow import
    if masked and masked.is_masked(array):
        raise ValueError(f"{name} has masked entries; give them values first, as with .filled(0)")
    warn_of_own_arithmetic(recognition.finite_ring_of(array), name, mod)
    # NumPy makes floats of a table that has columns of both int64 and uint64.
    if array.ndim == 2 and array.dtype.kind == "f":
        columns = [np.asarray(column) for column in recognition.columns_of(value)]
        if columns and all(column.dtype.kind in "biu" for column in columns):
            memory.require(array.size * memory.OBJECT_BYTES, f"{name}: a table", array.size)
            return np.stack([column.astype(object) for column in columns], 1)
    return in_known_dtype(np.asarray(array), name)


def _from_matrix(matrix: Any, name: str, mod: int | None) -> Array:
    """Return the rows of a sparse array, or of another library's matrix."""
    if hasattr(matrix, "toarray"):
        entries = math.prod(map(int, matrix.shape))
        memory.require(entries * matrix.dtype.itemsize, f"{name}: a dense copy", entries)
        return read_array(matrix.toarray(), name, mod)
    if hasattr(matrix, "tolist"):
        return read_array(matrix.tolist(), name, mod)
    if hasattr(matrix, "shape") and hasattr(matrix, "__iter__"):
        rows = read_array(list(matrix), name, mod)
        if rows.shape == matrix.shape:
            return rows
    raise TypeError(
        f"{name} is a {type(matrix).__name__}, whose rows cannot be read; pass a NumPy array or a "
        "list of its rows"
    )


def _from_buffer(value: Any) -> Array | None:
    """Return a view of the value's buffer, or None if it has none."""
    try:
        return np.asarray(memoryview(value))
    except TypeError:
        return None


def _packed(items: Any, name: str) -> Array | None:
    """Return nested lists of machine integers or of floats as an array, and None for any others."""
    shape, first = [], items
    while type(first) in (list, tuple) and first:
        shape.append(len(first))
        first = first[0]
        if len(shape) > _DEEPEST:
            raise ValueError(f"{name} is nested more than {_DEEPEST} deep; does it hold itself?")
    size = math.prod(shape)
    memory.require(8 * size, f"{name}: a list", size)
    if not items:
        return np.empty(0, np.int64)
    return packed_list(items, size)


def _from_sequence(items: list[Any] | tuple[Any, ...], name: str, mod: int | None) -> Array:
    """Return entries or rows as an array, never by NumPy's guess, which rounds [2**63, -1]."""
    if (packed := _packed(items, name)) is not None:
        return packed
    if not recognition.is_row(items[0]):
        return np.fromiter(items, object, len(items))
    if not all(map(recognition.is_row, items)):
        raise ragged_error(name)
    rows = [read_array(item, name, mod) for item in items]
    if any(row.shape != rows[0].shape for row in rows):
        raise ragged_error(name)
    is_one_kind = len({row.dtype.kind for row in rows}) == 1
    return np.stack(rows if is_one_kind else [row.astype(object) for row in rows])
