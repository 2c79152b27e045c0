"""Converts the argument of `fastwalsh.io.write`, from any container and library, to an array."""

import operator
from typing import Any

import numpy as np

from .._arguments import carriers, containers, recognition
from .._arguments.entries import FLOAT_TYPES, INTEGER_TYPES, as_plain_numbers
from .._text import pack_integers
from .._types import Array
from .long_integers import in_decimal

_PRINTED_AS_THEY_ARE = (str, *FLOAT_TYPES)


def printable(x: Any) -> Array:
    """Return x as an array of machine numbers, or of ints, real or complex floats, and str."""
    x = carriers.bare(x)
    if isinstance(x, np.ndarray) and recognition.finite_ring_of(x):
        # `read_array` would warn that a finite field's arithmetic is lost, but none is used here.
        x = np.asarray(x)
    elif isinstance(x, np.ndarray) and x.dtype.kind in "UT":
        x = x.astype(object)
    array = containers.read_array(x, "x", mod=None)
    if array.dtype != object:
        return array
    items = array.ravel().tolist()
    if pack_integers(items, packed := np.empty(len(items), np.int64)):
        return packed.reshape(array.shape)
    if set(map(type, items)) <= {int, float, str}:
        return array
    return np.fromiter(map(_printable_entry, items), object, len(items)).reshape(array.shape)


def _printable_entry(item: Any) -> Any:
    """Return one entry as an int, a real or complex float, or a str; refuse what is no number.

    Text passes as it is. A longdouble is refused, as everywhere in the package.
    """
    if isinstance(item, _PRINTED_AS_THEY_ARE):
        return item
    if isinstance(item, INTEGER_TYPES) or recognition.finite_ring_of(item):
        return int(item)
    (number,) = as_plain_numbers([carriers.bare(item)], "x", mod=None)
    if number is not item:  # it was an integer of another library, or an array with no axes
        return _printable_entry(number)
    if hasattr(number, "__index__"):
        return operator.index(number)
    if ratio := recognition.as_ratio(number):
        return "/".join(map(in_decimal, ratio[:1] if ratio[1] == 1 else ratio))
    return str(number)
