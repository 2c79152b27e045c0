"""Turns every form of input into an array that the kernels read, and names its kind of number."""

import math
import numbers
import sys
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic.numbers import INTEGERS, OBJECTS, RATIONALS, Floats, Numbers, Residues
from .._arithmetic.rings import WORD
from .._system import memory
from .._system.isa import core
from .._types import Array, ArrayInput
from .arguments import EXACT_FLOATS, is_ordered_collection, shown

_FLOATS = {code: Floats(np.dtype(code)) for code in "fdFD"}
_NUMPY_INTEGERS: tuple[Any, ...] = tuple(
    np.dtype(code).type for code in "lqLQiIhHbB"
)  # timedelta64 is none
_INTEGER_TYPES = (int, np.bool_, *_NUMPY_INTEGERS)
_PACKERS = (
    ((int, bool, *_NUMPY_INTEGERS), np.int64, core.pack_integers),
    ((float, np.float64), np.float64, core.pack_floats),
)
_DEEPEST = 32  # the most axes that every NumPy allows
_FLOAT_TYPES = (float, complex, np.inexact)
_ARRAY_PROTOCOLS = ("__array__", "__array_interface__", "__array_struct__")


class Operand(NamedTuple):
    array: Array
    numbers: Numbers


def read(value: ArrayInput, name: str, mod: int | None) -> Operand:
    """An array of at least one dimension. It may be the caller's own, so it must not be changed."""
    array = read_array(value, name)
    if array.ndim == 0:
        raise ValueError(f"{name}={shown(array.item())} is a single value; pass a sequence")
    if not array.dtype.isnative:
        array = array.astype(array.dtype.newbyteorder("="))
    operand = _from_objects(array, name, mod) if array.dtype.hasobject else _typed(array, name)
    if mod is None:
        return operand
    array = operand.array
    if isinstance(operand.numbers, Floats):
        array = _whole_floats(array, name)
    elif array.dtype.hasobject and mod <= WORD:
        array = Residues(mod).canonical(array)
    return Operand(array, Residues(mod))


def read_scalar(value: Any, name: str, mod: int | None) -> Operand:
    return read(np.fromiter([value], object, 1), name, mod)


def common_numbers(*operands: Operand) -> Numbers:
    """The kind of number that holds them all."""
    first = operands[0].numbers
    kinds = [operand.numbers for operand in operands]
    if first.mod or kinds.count(first) == len(kinds):
        return first
    if OBJECTS in kinds or RATIONALS in kinds:
        return OBJECTS if OBJECTS in kinds else RATIONALS
    dtypes = (np.float64 if x.array.dtype.hasobject else x.array.dtype for x in operands)
    return _FLOATS[np.result_type(*dtypes).char]


def weakened(operand: Operand) -> Operand:
    """A stand-in that asks for floats, or complex ones, but for no particular precision."""
    if not isinstance(operand.numbers, Floats):
        return operand
    floats = _FLOATS["F" if operand.numbers.is_complex else "f"]
    return Operand(np.empty(0, floats.dtype), floats)


def as_kind(operand: Operand, kind: Numbers, name: str) -> Array:
    """The operand's entries for a computation in this kind; integers stay as they are."""
    if kind.mod or kind is INTEGERS:
        return operand.array
    try:
        return kind.canonical(operand.array)
    except OverflowError:
        raise _too_large_for_floats(name) from None


def require_entries(length: int, name: str) -> None:
    if length == 0:
        raise ValueError(f"{name} is empty (length 0); pass at least one entry")


def _too_large_for_floats(name: str) -> ValueError:
    return ValueError(f"{name} has an integer too large for floats; keep every input an integer")


def _refuse_masked(value: Any, name: str) -> None:
    masked = sys.modules.get("numpy.ma")  # no masked array exists before this slow import
    if masked and masked.is_masked(value):
        raise ValueError(f"{name} has masked entries; give them values first, as with .filled(0)")


def read_array(value: ArrayInput, name: str) -> Array:
    """The first half of `read`: an array whose entries are still as they were given."""
    if type(value) is np.ndarray:
        return value
    if isinstance(value, list | tuple):
        return _from_sequence(value, name)
    if isinstance(value, range):
        count = max(-((value.start - value.stop) // value.step), 0)
        memory.require(count * memory.OBJECT_BYTES, f"{name}: a range", count)
    elif any(hasattr(value, protocol) for protocol in _ARRAY_PROTOCOLS):
        array = np.asanyarray(value)
        _refuse_masked(array, name)
        return np.asarray(array)
    elif isinstance(value, numbers.Number):
        return np.asarray(value)
    elif not isinstance(value, bytes):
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
    for kinds, dtype, pack in _PACKERS:
        if type(first) in kinds and pack(
            items, tuple(shape), packed := np.empty(size, dtype), kinds
        ):
            return packed if len(shape) == 1 else packed.reshape(shape)
    return None


def _from_sequence(items: list[Any] | tuple[Any, ...], name: str) -> Array:
    """Never by NumPy's own guess, which turns [2**63, -1] into floats."""
    if (packed := _packed(items, name)) is not None:
        return packed
    if not _is_row(items[0]):
        return np.fromiter(items, object, len(items))
    if not all(map(_is_row, items)):
        raise _ragged(name)
    rows = [read_array(item, name) for item in items]
    if any(row.shape != rows[0].shape for row in rows):
        raise _ragged(name)
    alike = len({row.dtype.kind for row in rows}) == 1
    if not alike:
        rows = [
            (row if row.dtype == object else _typed(row, name).array).astype(object) for row in rows
        ]
    return np.stack(rows)


def _ragged(name: str) -> ValueError:
    return ValueError(f"{name} is ragged; give every row the same length")


def _typed(array: Array, name: str) -> Operand:
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind in "iu":
        return Operand(array, INTEGERS)
    if kind == "b":
        return Operand(array.astype(np.uint8), INTEGERS)
    if kind in "fc" and size <= (8 if kind == "f" else 16):
        floats = _FLOATS[np.dtype(f"{kind}{max(size, 4)}").char]
        return Operand(floats.canonical(array), floats)
    raise TypeError(
        f"{name} has dtype {array.dtype}; convert it to integers, float32, float64, complex64 or "
        "complex128"
    )


def _from_objects(array: Array, name: str, mod: int | None) -> Operand:
    if array.dtype.kind != "O":
        return _typed(array, name)
    items = array.ravel().tolist()
    types = set(map(type, items))
    if not all(issubclass(kind, _INTEGER_TYPES + _FLOAT_TYPES) for kind in types):
        items = [_ring_element(item, name) for item in items]
        types = set(map(type, items))
    inexact = [kind for kind in types if issubclass(kind, _FLOAT_TYPES)]
    others = {kind for kind in types if not issubclass(kind, _INTEGER_TYPES + _FLOAT_TYPES)}
    if inexact and not others and (mod is None or len(inexact) == len(types)):
        return _typed(_to_floats(items, types, name).reshape(array.shape), name)
    if types - {int}:
        items = [_whole(item, name) if mod or not others else _unboxed(item) for item in items]
    array = np.fromiter(items, object, len(items)).reshape(array.shape)
    if mod or not others:
        return Operand(INTEGERS.canonical(array), INTEGERS)
    divisible = all(issubclass(kind, numbers.Number) for kind in others)
    return Operand(array, RATIONALS if divisible else OBJECTS)


def _to_floats(items: list[Any], types: set[type], name: str) -> Array:
    dtypes = (
        kind if issubclass(kind, np.generic) else complex if issubclass(kind, complex) else float
        for kind in types
    )
    try:
        return np.array(items, np.result_type(*dtypes))
    except OverflowError:
        raise _too_large_for_floats(name) from None


def _unboxed(item: Any) -> Any:
    """NumPy's scalars wrap around; Python's do not."""
    return item.item() if isinstance(item, np.generic) else item


def _ring_element(item: Any, name: str) -> Any:
    _refuse_masked(item, name)
    if isinstance(item, np.ndarray) and item.ndim == 0:
        item = item[()]
    if isinstance(item, list | tuple | np.ndarray):
        raise _ragged(name)
    has_algebra = hasattr(item, "__add__") and hasattr(item, "__mul__")
    if isinstance(item, str | bytes | np.datetime64 | np.timedelta64) or not has_algebra:
        raise TypeError(f"{name} has the entry {shown(item)}, which is not a number; replace it")
    return item


def _not_whole(item: Any, name: str) -> ValueError:
    return ValueError(
        f"{name} has the entry {shown(_unboxed(item))}, but a modulus needs integers (or floats "
        "that are whole and below 2**53); convert the entries, or pass mod=None"
    )


def _whole(item: Any, name: str) -> int:
    if isinstance(item, _INTEGER_TYPES):
        return int(item)
    if isinstance(item, numbers.Rational) and item.denominator == 1:
        return int(item.numerator)
    if (
        isinstance(item, float | np.floating)
        and item.is_integer()
        and abs(int(item)) < EXACT_FLOATS
    ):
        return int(item)
    raise _not_whole(item, name)


def _whole_floats(array: Array, name: str) -> Array:
    if array.dtype.kind == "c" and array.size:
        raise _not_whole(array.flat[0], name)
    whole = (np.abs(array) < EXACT_FLOATS) & (array.real == np.trunc(array.real))
    if not whole.all():
        raise _not_whole(array[~whole][0], name)
    return array.real.astype(np.int64)
