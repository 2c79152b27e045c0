"""Checks of every argument that is not an array."""

import operator
import os
import reprlib
from collections.abc import Collection, Iterable, Mapping, Set
from typing import Any

import numpy as np

from .._operations import RULES, Operation, operation_of
from .._system import memory

EXACT_FLOATS = 2**53


class _Abridger(reprlib.Repr):
    def repr_int(self, x: int, level: int) -> str:
        """Python refuses to print a very long integer."""
        return (
            repr(x)
            if x.bit_length() <= 200
            else f"{'-' * (x < 0)}<integer of {x.bit_length()} bits>"
        )


shown = _Abridger().repr  # a value as a message gives it


def integer(value: Any, name: str, least: int | None = None) -> int:
    try:
        if isinstance(value, bool | np.bool_):
            raise TypeError
        number = operator.index(value)
    except TypeError:
        raise TypeError(
            f"{name}={shown(value)} is a {type(value).__name__}; pass an integer"
        ) from None
    if least is not None and number < least:
        raise ValueError(f"{name}={shown(number)} is too small; pass an integer >= {least}")
    return number


def one_of(value: Any, name: str, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"{name}={shown(value)} is unknown; use one of {', '.join(map(repr, choices))}")


def modulus(mod: Any) -> int | None:
    if mod is None or (type(mod) is int and mod > 0):
        return mod
    if isinstance(mod, float | np.floating):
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
        return count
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


def is_ordered_collection(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Set | Mapping)


def operation(op: Any, radix: Any, length: int) -> Operation:
    """The operation on the indices of an input of this length, once it is padded."""
    name = one_of(op, "op", RULES)
    radices: int | tuple[int, ...]
    if type(radix) is not int and is_ordered_collection(radix):
        radices = tuple(integer(each, f"radix[{i}]", 2) for i, each in enumerate(radix))
    else:
        radices = integer(radix, "radix", 2)
    twin = RULES[name].twin
    if twin and radices != 2 and (isinstance(radices, int) or set(radices) - {2}):
        raise ValueError(
            f"op={name!r} is binary, but radix={shown(radices)}; its base-K twin is op={twin!r}"
        )
    result = operation_of(name, radices, length)
    require_length(length, result.size, f"radix={shown(radices)}" if length > result.size else "")
    return result


def require_length(length: int, size: int, culprit: str) -> None:
    """An input must fit in N entries; if it is to be padded to them, they must fit in memory."""
    if length > size:
        raise ValueError(
            f"{culprit} gives {size} entries, but the input has {length}; add digits, or cut "
            "the input"
        )
    if length < size:
        memory.require_result(size)
