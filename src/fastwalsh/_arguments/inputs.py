"""Names the kind of number in each input, and gives its entries a form that the kernels read."""

import operator
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from .._algebra.numbers import FLOATS, INTEGERS, OBJECTS, RATIONALS, WORD, Floats, Numbers, Residues
from .._driver import packed_list
from .._system import interruptible, memory
from .._types import Array, ArrayInput
from . import carriers, entries
from .containers import read_array
from .messages import shown

# Reading objects takes a pointer to each in two lists and an array.
_BYTES_TO_READ_AN_OBJECT = 3 * 8


class Operand(NamedTuple):
    """Holds the entries of an input, and the kind of number that they are."""

    array: Array
    numbers: Numbers


def read(value: ArrayInput, name: str, mod: int | None, scalar: bool = False) -> Operand:
    """Return an input as an array with its kind of number; errors call it by this name.

    The array may be the caller's own, so it must not be changed. A single number is refused unless
    `scalar` is true, and then gives an array with no axes. Under a modulus the entries are
    integers, which need not be reduced.
    """
    array = read_array(value, name, mod)
    if array.ndim == 0 and not scalar:
        raise ValueError(f"{name}={shown(array.item())} is a single value; pass a sequence")
    if not array.dtype.isnative:
        array = memory.converted(array, array.dtype.newbyteorder("="))
    operand = _from_objects(array, name, mod) if array.dtype.hasobject else _typed(array)
    if mod is None:
        return operand
    array, residues = operand.array, Residues(mod)
    if isinstance(operand.numbers, Floats):
        array = _whole_floats(array, name)
    elif array.dtype.hasobject and mod <= WORD:
        array = interruptible.entrywise(residues.canonical, array, dtype=residues.dtype)
    return Operand(array, residues)


def read_scalar(value: Any, name: str, mod: int | None) -> Operand:
    """Return one number, or one element of a ring, as an operand of shape (1,).

    Unlike `read`, this never takes the value for a container of entries.
    """
    return read(np.fromiter([value], object, 1), name, mod)


def read_integers(value: ArrayInput, name: str) -> Array:
    """Return one integer or many as an array, which may have no axes; refuse other numbers."""
    carriers.refuse_residues(value, name)
    array, kind = read(value, name, None, scalar=True)
    if kind is INTEGERS:
        return array
    if not (array.dtype.hasobject and all(hasattr(entry, "__index__") for entry in array.flat)):
        raise TypeError(f"{name} has entries of type {kind.dtype}; pass integers")
    return INTEGERS.canonical(np.asarray(np.frompyfunc(operator.index, 1, 1)(array), object))


def common_numbers(*operands: Operand) -> Numbers:
    """Return the narrowest kind of number that holds the entries of all these operands."""
    first = operands[0].numbers
    kinds = [operand.numbers for operand in operands]
    if first.mod or kinds.count(first) == len(kinds):
        return first
    if OBJECTS in kinds or RATIONALS in kinds:
        return OBJECTS if OBJECTS in kinds else RATIONALS
    dtypes = (np.float64 if x.array.dtype.hasobject else x.array.dtype for x in operands)
    return FLOATS[np.result_type(*dtypes).char]


def weakened(operand: Operand) -> Operand:
    """Return a stand-in that makes `common_numbers` choose floats, but not raise their precision.

    It is empty, and real or complex as this operand is. It has single precision, the lowest, so the
    other operands decide, as beside a Python scalar in NumPy. An operand that holds no floats is
    returned as it is.
    """
    if not isinstance(operand.numbers, Floats):
        return operand
    floats = FLOATS["F" if operand.numbers.is_complex else "f"]
    return Operand(np.empty(0, floats.dtype), floats)


def as_kind(array: Array, kind: Numbers, name: str) -> Array:
    """Return the entries converted for work in this kind of number.

    For exact integers and residues, only booleans are converted, and nothing is reduced.
    """
    if array.dtype == bool:
        array = memory.converted(array, np.uint8)
    if kind.mod or kind is INTEGERS or array.dtype == kind.dtype:
        return array
    try:
        return memory.converted(array, object) if kind.dtype.hasobject else kind.canonical(array)
    except OverflowError:
        raise entries.too_large_for_floats(name) from None


def require_entries(length: int, name: str) -> None:
    """Refuse an input whose sequences are empty."""
    if length == 0:
        raise ValueError(f"{name} is empty (length 0); pass at least one entry")


def _typed(array: Array) -> Operand:
    """Return an array of a known dtype with its kind; booleans and half floats are widened."""
    if array.dtype.kind in "iu":
        return Operand(array, INTEGERS)
    if array.dtype.kind == "b":
        return Operand(memory.converted(array, np.uint8), INTEGERS)
    if array.dtype == np.float16:
        return Operand(memory.converted(array, np.float32), FLOATS["f"])
    return Operand(array, FLOATS[array.dtype.char])


def _from_objects(array: Array, name: str, mod: int | None) -> Operand:
    """Return an object array in the narrowest kind of number that holds its entries."""
    memory.require(_BYTES_TO_READ_AN_OBJECT * array.size, f"{name}: an array", array.size)
    items = array.ravel().tolist()
    packed = packed_list(items, len(items))
    if packed is not None and packed.ndim == 1:
        return _typed(packed.reshape(array.shape))
    items = entries.as_plain_numbers(items, name, mod)
    types = set(map(type, items))
    inexact = {each for each in types if issubclass(each, entries.FLOAT_TYPES)}
    others = {each for each in types - inexact if not issubclass(each, entries.INTEGER_TYPES)}
    if inexact and not others and (mod is None or inexact == types):
        return _typed(entries.as_floats(items, name).reshape(array.shape))
    if others and not mod:
        array = np.fromiter(map(entries.unboxed, items), object, len(items)).reshape(array.shape)
        # RATIONALS stands for all objects that can be divided, so for Decimals and the like too.
        are_numbers = all(issubclass(each, Number) for each in others)
        return Operand(array, RATIONALS if are_numbers else OBJECTS)
    if types - {int}:
        items = [entries.as_integer(item, name, mod) for item in items]
    array = np.fromiter(items, object, len(items)).reshape(array.shape)
    return Operand(INTEGERS.canonical(array), INTEGERS)


def _whole_floats(array: Array, name: str) -> Array:
    """Return floats as int64, or refuse the first that is not whole or is 2^53 or more in size.

    From there on a float64 may be a rounded integer. The limit is the same for float32, whose
    entries are taken at their exact values.
    """
    if array.dtype.kind == "c" and array.size:
        raise entries.not_whole_error(array.flat[0], name)
    # The test makes two arrays of floats and two of booleans.
    memory.require((2 * array.itemsize + 2) * array.size, f"{name}: an array", array.size)
    whole = (np.abs(array) < entries.EXACT_FLOATS) & (array.real == np.trunc(array.real))
    if not whole.all():
        raise entries.not_whole_error(array[~whole][0], name)
    return np.asarray(array.real, np.int64)
