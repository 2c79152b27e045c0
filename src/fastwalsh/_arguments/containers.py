"""Turns every form of container into an array whose entries are still as they were given."""

import math
import numbers
import sys
from typing import Any

import numpy as np

from .._driver import packed_list
from .._system import memory
from .._types import Array, ArrayInput
from .options import is_ordered_collection, shown

# By name, because timedelta64 passes for an np.integer.
NUMPY_INTEGERS: tuple[Any, ...] = tuple(np.dtype(code).type for code in "lqLQiIhHbB")
_DEEPEST = 32  # the most axes that every NumPy allows
_ARRAY_PROTOCOLS = ("__array__", "__array_interface__", "__array_struct__")


def refuse_masked(value: Any, name: str) -> None:
    masked = sys.modules.get("numpy.ma")  # no masked array exists before this slow import
    if masked and masked.is_masked(value):
        raise ValueError(f"{name} has masked entries; give them values first, as with .filled(0)")


def in_numpy_type(array: Array) -> Array:
    """Widens the types of ml_dtypes, such as bfloat16, without importing that package."""
    if array.dtype.type.__module__ == "ml_dtypes":
        for dtype in np.int8, np.float32, np.complex64:
            if np.can_cast(array.dtype, dtype):
                return memory.converted(array, dtype)
    return array


def read_array(value: ArrayInput, name: str) -> Array:
    if type(value) is np.ndarray:
        return value
    if isinstance(value, list | tuple):
        return _from_sequence(value, name)
    if isinstance(value, range):
        count = max(-((value.start - value.stop) // value.step), 0)
        memory.require(count * memory.OBJECT_BYTES, f"{name}: a range", count)
    elif any(hasattr(value, protocol) for protocol in _ARRAY_PROTOCOLS):
        array = np.asanyarray(value)
        refuse_masked(array, name)
        return np.asarray(array)
    elif isinstance(value, numbers.Number):
        return np.asarray(value)
    else:
        try:
            return np.asarray(memoryview(value))
        except TypeError:
            pass
    if not is_ordered_collection(value):
        raise TypeError(
            f"{name}={shown(value)} is a {type(value).__name__}; pass an array or a sequence of "
            "numbers"
        )
    return _from_sequence(list(value), name)


def _is_row(item: Any) -> bool:
    """Ring elements may be iterable too, as polynomials are, but rows cannot be negated."""
    if hasattr(item, "__array__"):
        return np.ndim(item) > 0
    return is_ordered_collection(item) and not hasattr(item, "__neg__")


def _packed(items: Any, name: str) -> Array | None:
    """In compiled code, for nested lists of machine integers or of floats."""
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


def _from_sequence(items: list[Any] | tuple[Any, ...], name: str) -> Array:
    """Never by NumPy's own guess, which turns [2**63, -1] into floats."""
    if (packed := _packed(items, name)) is not None:
        return packed
    if not _is_row(items[0]):
        return np.fromiter(items, object, len(items))
    if not all(map(_is_row, items)):
        raise ragged(name)
    rows = [in_numpy_type(read_array(item, name)) for item in items]
    if any(row.shape != rows[0].shape for row in rows):
        raise ragged(name)
    if len({row.dtype.kind for row in rows}) == 1:
        return np.stack(rows)
    # Dates would turn into ints; a row that holds no numbers is passed on to be refused.
    strays = [row for row in rows if row.dtype.kind not in "biufcO"]
    return strays[0] if strays else np.stack([row.astype(object) for row in rows])


def ragged(name: str) -> ValueError:
    return ValueError(f"{name} is ragged; give every row the same length")
