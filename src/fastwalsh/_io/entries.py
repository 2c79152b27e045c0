"""Reads what `write` is given, in any container and from any library."""

import operator
from typing import Any

import numpy as np

from .._arguments import carriers, containers, entries, recognition
from .._text import pack_integers
from .._types import Array
from .long_integers import in_decimal

_PRINTED_AS_THEY_ARE = (str, *entries.FLOAT_TYPES)


def printable(x: Any) -> Array:
    """Return x as an array of machine numbers, or of objects that are ints, floats or str."""
    x = carriers.bare(x)
    if isinstance(x, np.ndarray) and recognition.own_order(x):
        x = np.asarray(x)  # printing uses no arithmetic, so there is nothing to warn of
    elif isinstance(x, np.ndarray) and x.dtype.kind in "UT":
        x = x.astype(object)
    array = containers.read_array(x, "x", None)
    if array.dtype != object:
        return array
    items = array.ravel().tolist()
    if pack_integers(items, packed := np.empty(len(items), np.int64)):
        return packed.reshape(array.shape)
    if set(map(type, items)) <= {int, float, str}:
        return array
    return np.fromiter(map(_printable_entry, items), object, len(items)).reshape(array.shape)


def _printable_entry(item: Any) -> Any:
    """Return one entry as a Python int, a float or a str; refuse any but a number or text."""
    if isinstance(item, _PRINTED_AS_THEY_ARE):
        return item
    if isinstance(item, entries.INTEGER_TYPES) or recognition.own_order(item):
        return int(item)
    (number,) = entries.recognised([carriers.bare(item)], "x", None)
    if number is not item:  # it was an integer of another library, or an array with no axes
        return _printable_entry(number)
    if hasattr(number, "__index__"):
        return operator.index(number)
    if ratio := recognition.as_ratio(number):
        return "/".join(map(in_decimal, ratio[:1] if ratio[1] == 1 else ratio))
    return str(number)
