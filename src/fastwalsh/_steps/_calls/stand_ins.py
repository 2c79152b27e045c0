"""Spares short 1-D operands a plan for each new length, by padding them to a length that has one.

The front asks for these only until it has met the same lengths often enough to pay for their plan.
Each gives the padded operands and how much of the result to keep, or None if there is no such call.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._types import Array
from .._operations import DIGIT_RULES

Padded = tuple[tuple[Array, ...], int | None] | None

# Copying more entries than this would cost as much as planning.
_LONGEST = 1 << 16
_SHORTEST = 64


def _padded(a: Array, size: int, filler: int) -> Array:
    if a.ndim == 0:
        return a
    result = np.zeros(size, a.dtype)
    result[: len(a)] = a
    if filler:
        result[len(a) :] = filler
    return result


def for_digits(operands: Sequence[Array], op: Any, radix: Any, *_: Any) -> Padded:
    """With one radix, the call would pad its operands to a power of it anyway."""
    if not (type(radix) is int and radix > 1 and type(op) is str):
        return None
    if op not in DIGIT_RULES and op not in ("subset", "truncated"):
        return None
    lengths = [len(a) if a.ndim == 1 else 0 for a in operands]
    size, longest = 1, max(lengths)
    while size < longest:
        size *= radix
    if size > _LONGEST or min(lengths) in (0, size):
        return None
    return tuple(_padded(a, size, 0) for a in operands), None


def _for_one_length(operands: Sequence[Array], filler: int, cuts: bool) -> Padded:
    shapes = {a.shape for a in operands} - {()}
    if len(shapes) != 1 or len(shape := shapes.pop()) != 1:
        return None
    size = max(1 << (shape[0] - 1).bit_length(), _SHORTEST)
    if size > _LONGEST or shape[0] in (0, size):
        return None
    return tuple(_padded(a, size, filler) for a in operands), shape[0] if cuts else None


def for_entries(operands: Sequence[Array], *_: Any) -> Padded:
    """Ones can be divided by."""
    return _for_one_length(operands, 1, True)


def for_sums(operands: Sequence[Array], *_: Any) -> Padded:
    return _for_one_length(operands, 0, False)
