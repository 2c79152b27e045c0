"""Checks of every argument that is not an array."""

import operator
import os
import sys
from collections.abc import Callable, Collection
from itertools import repeat
from typing import Any

import numpy as np

from .._algebra.operations import DIGIT_RULES, RULES, Operation, radices_for
from .._driver import remembered
from .._system import memory
from .messages import shown
from .recognition import is_sequence

BOOL_TYPES = bool, np.bool_
_FLOAT_TYPES = float, np.floating


def integer(value: Any, name: str, least: int | None = None) -> int:
    """Return an integer of any library as a Python int; refuse a boolean or one too small."""
    try:
        number = value if type(value) is int else _index(value)
    except TypeError:
        raise TypeError(
            f"{name}={shown(value)} is a {type(value).__name__}; pass an integer"
        ) from None
    if least is not None and number < least:
        raise ValueError(f"{name}={shown(number)} is too small; pass an integer >= {least}")
    return number


def _index(value: Any) -> int:
    """Return `operator.index` of a value or of the number in a 0-d array, but not of a boolean."""
    is_foreign = not isinstance(value, np.generic | np.ndarray)  # NumPy refuses its own booleans
    if is_foreign and getattr(value, "shape", None) == () and hasattr(value, "item"):
        value = value.item()
    if isinstance(value, BOOL_TYPES):
        raise TypeError
    return operator.index(value)


def one_of(value: Any, name: str, choices: Collection[str]) -> str:
    if isinstance(value, str) and (text := str.__str__(value)) in choices:
        return text  # never a subclass
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"{name}={shown(value)} is unknown; use one of {', '.join(map(repr, choices))}")


def modulus(mod: Any) -> int | None:
    if mod is None or (type(mod) is int and mod > 0):
        return mod
    if isinstance(mod, _FLOAT_TYPES):
        if not float(mod).is_integer():
            raise ValueError(f"mod={mod} is not whole; pass an integer >= 1")
        digits = min(np.finfo(type(mod)).nmant + 1, 53)
        if abs(int(mod)) >> digits:
            raise ValueError(
                f"mod={mod} is a float of 2**{digits} or more, so it may have been rounded; "
                "write it with integers, as in 10**18 + 9"
            )
        mod = int(mod)
    return integer(mod, "mod", 1)


def worker_count(workers: Any) -> int:
    if workers is None:
        return 1
    count = workers if type(workers) is int else integer(workers, "workers")
    if count > 0:
        return min(count, sys.maxsize)
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    if not -cores <= count < 0:
        raise ValueError(
            f"workers={shown(count)} is out of range; pass a positive count, or -1 for all "
            f"{cores} usable cores down to -{cores} for one"
        )
    return cores + 1 + count


def axis_index(axis: Any, ndim: int) -> int:
    index = axis if type(axis) is int else integer(axis, "axis")
    if not -ndim <= index < ndim:
        raise np.exceptions.AxisError(index, ndim)
    return index % ndim


def operation(op: Any, radix: Any, length: int, may_grow: bool = False) -> Operation:
    """The operation on the indices of an input of this length, once it is padded."""
    name = _names(op)
    radices: int | tuple[int, ...]
    if is_sequence(radix):
        radices = tuple([integer(each, f"radix[{i}]", 1) for i, each in enumerate(radix)])
    else:
        radices = integer(radix, "radix", 2)
    if name == "linear" and not may_grow:
        raise needs_fixed_length("a transform or a Spectrum")
    if name in ("gcd", "lcm", "linear"):
        return _on_whole_index(name, radices, length)
    result: Operation = _on_digits(
        name, radices, len(radices_for(radices, length)) if type(radices) is int else 0
    )
    if length != result.size:
        require_length(length, result.size, lambda: _given(name, radices))
    return result


def needs_fixed_length(what: str) -> ValueError:
    return ValueError(
        f"op='linear' makes its results longer, but {what} needs a fixed length; use "
        "op='truncated' to drop the high terms, or op='add' to wrap them around"
    )


def _given(name: str | tuple[str, ...], radix: int | tuple[int, ...]) -> str:
    return ("" if isinstance(name, str) else f"op={shown(name)} with ") + f"radix={shown(radix)}"


@remembered
def _on_digits(name: str | tuple[str, ...], radix: int | tuple[int, ...], count: int) -> Operation:
    """A single radix with a single name makes `count` digits."""
    listed = (
        radix
        if isinstance(radix, tuple)
        else (radix,) * (1 if isinstance(name, str) else len(name))
    )
    if not isinstance(name, str) and len(listed) != len(name):
        raise ValueError(
            f"op has {len(name)} operations, but radix={shown(radix)} has {len(listed)} digits; "
            "pass one of each for every digit, or a single radix"
        )
    for each, size in zip(repeat(name) if isinstance(name, str) else name, listed):
        if size > 2 and (twin := RULES[each].twin):
            raise ValueError(
                f"op={each!r} is binary, but {_given(name, radix)}; its base-K twin is op={twin!r}"
            )
    return Operation(
        name, listed * count if isinstance(name, str) and listed is not radix else listed
    )


def _names(op: Any) -> str | tuple[str, ...]:
    if not is_sequence(op):
        if hasattr(op, "__index__") or isinstance(op, float):
            raise TypeError(f"op={shown(op)} is no operation; for a modulus, write mod={shown(op)}")
        return one_of(op, "op", RULES)
    names = tuple(one_of(each, f"op[{i}]", RULES) for i, each in enumerate(op))
    for i, name in enumerate(names):
        if name not in DIGIT_RULES:
            raise ValueError(
                f"op[{i}]={name!r} acts on the whole index, so a sequence of operations cannot "
                f"hold it; use {', '.join(map(repr, DIGIT_RULES))} there"
            )
    return names


def _on_whole_index(name: str, radix: int | tuple[int, ...], length: int) -> Operation:
    if radix not in (2, ()):
        raise ValueError(
            f"op={name!r} acts on the indices themselves, which have no digits, but "
            f"radix={shown(radix)}; leave radix out"
        )
    if length >> 32 and name != "linear":
        memory.require_result(length)
        raise ValueError(f"op={name!r} takes fewer than 2**32 entries, but the input has {length}")
    return Operation(name, (length,))


def require_length(length: int, size: int, culprit: Callable[[], str]) -> None:
    """An input must fit in N entries; if it is to be padded to them, they must fit in memory."""
    if length > size:
        raise ValueError(
            f"{culprit()} gives {size} entries, but the input has {length}; add digits, or cut "
            "the input"
        )
    memory.require_result(size)
