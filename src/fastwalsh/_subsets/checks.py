"""The checks of arguments that the functions on subsets share."""

from typing import Any

from .._arguments.messages import shown
from .._arguments.options import BOOL_TYPES
from .._driver import Call


def ground_set_size(call: Call) -> int:
    """Return the n for which every operand has 2^n entries in a row, or refuse their lengths."""
    lengths = [array.shape[-1] for array in call.operands]
    for name, length in zip(call.names, lengths):
        if length & (length - 1):
            raise ValueError(
                f"{name} has length {length}, which is no power of two; pad it to "
                f"{1 << length.bit_length()} with a value that is neutral for the operation"
            )
    if call.shortest != call.longest:
        raise ValueError(
            f"a has length {lengths[0]} and b has length {lengths[1]}; give both an entry for "
            "every subset of the same elements"
        )
    return call.longest.bit_length() - 1


def flag(value: Any, name: str) -> bool:
    """Return a boolean of Python or NumPy as Python's, and refuse anything else."""
    if not isinstance(value, BOOL_TYPES):
        raise TypeError(f"{name}={shown(value)} is not a bool; pass True or False")
    return bool(value)
