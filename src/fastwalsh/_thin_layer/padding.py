"""Pads a length: to a power of 2 or of K, or to a size that a product can be transformed at.

The compiled loops pad as they load, so they are told only the size. `zero_padded` makes the copy
for what is composed in Python.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._algebra.operations import Operation
from .._arguments import operations
from .._driver import remembered
from .._system import memory
from .._types import Array


def power_of_two_for(length: int) -> int:
    """Return the least power of two that is at least this length, which must be positive."""
    return 1 << (length - 1).bit_length()


def radices_for(radix: int, length: int) -> tuple[int, ...]:
    """Return the radix once for each digit of its least power that is at least this length."""
    digits, size = 0, 1
    while size < length:
        digits, size = digits + 1, size * radix
    return (radix,) * digits


def smooth_length_for(length: int, odd_parts: Sequence[int]) -> int:
    """Return the least number, at least this length, that is a power of two times one of these."""
    return min(odd << ((length - 1) // odd).bit_length() for odd in odd_parts)


def product_length(whole: int, size: int, *, wraps: bool) -> int:
    """Return the power of two at which to transform a product of two polynomials.

    The product has `whole` entries before it is cut or wrapped to `size`. If it wraps around at a
    power of two, a transform of that length does so for free.
    """
    return size if wraps and size & (size - 1) == 0 else power_of_two_for(whole)


def padded_operation(op: Any, radix: Any, length: int, *, may_grow: bool = False) -> Operation:
    """Check `op` and `radix`, and return their operation on an input of this length, once padded.

    One radix gets as many digits as the length needs. Listed radices or operations fix the size.
    "gcd", "lcm" and "linear" are not padded, and the last is refused unless the result `may_grow`.
    """
    name, radices = operations.read_op(op), operations.read_radix(radix)
    if name == "linear" and not may_grow:
        raise operations.needs_fixed_length("a transform or a Spectrum")
    if name in ("gcd", "lcm", "linear"):
        operations.check_whole_index(name, radices, length)
        return Operation(name, (length,))
    digit_count = len(radices_for(radices, length)) if isinstance(radices, int) else 0
    operation: Operation = _on_digits(name, radices, digit_count)
    if length != operation.size:
        require_padding(length, operation.size, lambda: operations.described(name, radices))
    return operation


def require_padding(length: int, size: int, culprit: Callable[[], str]) -> None:
    """Raise an error unless an input of this length can be padded to this size, within memory.

    culprit() describes the arguments that gave the size.
    """
    if length > size:
        raise ValueError(
            f"{culprit()} gives {size} entries, but the input has {length}; add digits, or cut "
            "the input"
        )
    memory.require_result(size)


def zero_padded(a: Array, size: int, axis: int) -> Array:
    """Return a copy that zeros extend to this size along an axis, or `a` if it has the size."""
    if a.shape[axis] == size:
        return a
    shape = list(a.shape)
    shape[axis] = size
    memory.require(math.prod(shape) * a.itemsize, "a padded array", math.prod(shape))
    padded = np.zeros(shape, a.dtype)
    padded[tuple(map(slice, a.shape))] = a
    return padded


@remembered
def _on_digits(name: operations.Name, radix: operations.Radices, digit_count: int) -> Operation:
    """Return the operation on digits. Name and radix are each one for all digits, or a tuple.

    `digit_count` serves only where neither is a tuple.
    """
    operations.check_digits(name, radix)
    if isinstance(radix, tuple):
        return Operation(name, radix)
    return Operation(name, (radix,) * (digit_count if isinstance(name, str) else len(name)))
