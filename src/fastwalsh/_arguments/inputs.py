"""Names the kind of number in each input, and gives its entries a form that the kernels read."""

import datetime
import numbers
from typing import Any, NamedTuple

import numpy as np

from .._algebra.numbers import FLOATS, INTEGERS, OBJECTS, RATIONALS, WORD, Floats, Numbers, Residues
from .._driver import packed_list
from .._system import memory
from .._types import Array, ArrayInput
from .containers import NUMPY_INTEGERS, in_numpy_type, ragged, read_array, refuse_masked
from .options import EXACT_FLOATS, shown

_INTEGER_TYPES = (int, np.bool_, *NUMPY_INTEGERS)
_FLOAT_TYPES = (float, complex, np.inexact)
_NEVER_NUMBERS = (str, bytes, datetime.date, np.datetime64, np.timedelta64)
_OPERATORS = {"__add__": "+", "__mul__": "*"}


class Operand(NamedTuple):
    array: Array
    numbers: Numbers


def read(value: ArrayInput, name: str, mod: int | None, scalar: bool = False) -> Operand:
    """The array may be the caller's own, so it must not be changed. It has an axis, unless it may
    be a `scalar`."""
    array = read_array(value, name)
    if array.ndim == 0 and not scalar:
        raise ValueError(f"{name}={shown(array.item())} is a single value; pass a sequence")
    if not array.dtype.isnative:
        array = memory.converted(array, array.dtype.newbyteorder("="))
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
    return FLOATS[np.result_type(*dtypes).char]


def weakened(operand: Operand) -> Operand:
    """A stand-in that asks for floats, or complex ones, but for no particular precision."""
    if not isinstance(operand.numbers, Floats):
        return operand
    floats = FLOATS["F" if operand.numbers.is_complex else "f"]
    return Operand(np.empty(0, floats.dtype), floats)


def as_kind(array: Array, kind: Numbers, name: str) -> Array:
    """The entries for a computation in this kind; integers stay as they are."""
    if array.dtype == bool:
        array = memory.converted(array, np.uint8)
    if kind.mod or kind is INTEGERS or array.dtype == kind.dtype:
        return array
    try:
        return memory.converted(array, object) if kind.dtype.hasobject else kind.canonical(array)
    except OverflowError:
        raise _too_large_for_floats(name) from None


def require_entries(length: int, name: str) -> None:
    if length == 0:
        raise ValueError(f"{name} is empty (length 0); pass at least one entry")


def _too_large_for_floats(name: str) -> ValueError:
    return ValueError(f"{name} has an integer too large for floats; keep every input an integer")


def _typed(array: Array, name: str) -> Operand:
    array = in_numpy_type(array)
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind in "iu":
        return Operand(array, INTEGERS)
    if kind == "b":
        return Operand(memory.converted(array, np.uint8), INTEGERS)
    if kind in "fc" and size <= (8 if kind == "f" else 16):
        floats = FLOATS[np.dtype(f"{kind}{max(size, 4)}").char]
        return Operand(array if size > 2 else memory.converted(array, floats.dtype), floats)
    raise TypeError(
        f"{name} has dtype {array.dtype}; convert it to integers, float32, float64, complex64 or "
        "complex128"
    )


def _from_objects(array: Array, name: str, mod: int | None) -> Operand:
    if array.dtype.kind != "O":
        return _typed(array, name)
    memory.require(24 * array.size, f"{name}: an array", array.size)
    items = array.ravel().tolist()
    packed = packed_list(items, len(items))
    if packed is not None and packed.ndim == 1:
        return _typed(packed.reshape(array.shape), name)
    types = set(map(type, items))
    if not all(issubclass(kind, _INTEGER_TYPES + _FLOAT_TYPES) for kind in types):
        items = [_ring_element(item, name) for item in items]
        types = set(map(type, items))
    inexact = [kind for kind in types if issubclass(kind, _FLOAT_TYPES)]
    others = {kind for kind in types if not issubclass(kind, _INTEGER_TYPES + _FLOAT_TYPES)}
    if inexact and not others and (mod is None or len(inexact) == len(types)):
        return _typed(_to_floats(items, types, name).reshape(array.shape), name)
    if types - {int}:
        is_whole = mod or not others
        items = [_whole(item, name, mod) if is_whole else _unboxed(item) for item in items]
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
    refuse_masked(item, name)
    if isinstance(item, np.ndarray) and item.ndim == 0:
        item = item[()]
    if isinstance(item, np.generic):
        item = in_numpy_type(np.asarray(item))[()]
    if isinstance(item, list | tuple | np.ndarray):
        raise ragged(name)
    if isinstance(item, _NEVER_NUMBERS) or not any(hasattr(item, each) for each in _OPERATORS):
        raise TypeError(f"{name} has the entry {shown(item)}, which is not a number; replace it")
    for method, symbol in _OPERATORS.items():
        if not hasattr(item, method):
            raise TypeError(
                f"{name} has the entry {shown(item)}, which lacks the operator {symbol}; define "
                f"{method} for {type(item).__name__}"
            )
    return item


def _not_whole(item: Any, name: str) -> ValueError:
    return ValueError(
        f"{name} has the entry {shown(_unboxed(item))}, but a modulus needs integers (or "
        "Fractions, or whole floats below 2**53); convert the entries, or pass mod=None"
    )


def _whole(item: Any, name: str, mod: int | None) -> int:
    if isinstance(item, _INTEGER_TYPES):
        return int(item)
    if isinstance(item, numbers.Rational) and mod:
        try:
            return int(item.numerator) * pow(int(item.denominator), -1, mod)
        except ValueError:
            raise ValueError(
                f"{name} has the entry {shown(item)}, whose denominator has no inverse modulo "
                f"mod={shown(mod)}; pass a modulus that is coprime to it"
            ) from None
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
    memory.require((2 * array.itemsize + 2) * array.size, f"{name}: an array", array.size)
    whole = (np.abs(array) < EXACT_FLOATS) & (array.real == np.trunc(array.real))
    if not whole.all():
        raise _not_whole(array[~whole][0], name)
    return np.asarray(array.real, np.int64)
