"""Checks the single-valued arguments: integers, choices, `mod`, `workers` and `axis`.

`op` and `radix` are checked in operations.py, and `digits` in matrices.py. The `options` of a front
are another thing: the arguments that choose its plan.
"""

import operator
import os
import sys
from collections.abc import Collection
from typing import Any

import numpy as np

from .carriers import refuse_residues
from .messages import shown

BOOL_TYPES = bool, np.bool_
_NUMPY_TYPES = np.generic, np.ndarray  # whose own __index__ refuses booleans and dates
_FLOAT_TYPES = float, np.floating


def integer(value: Any, name: str, least: int | None = None) -> int:
    """Return an integer of any library as a Python int; refuse a boolean or one too small."""
    try:
        number = value if type(value) is int else _index(value)
    except TypeError:
        refuse_residues(value, name)
        raise TypeError(
            f"{name}={shown(value)} is a {type(value).__name__}; pass an integer"
        ) from None
    if least is not None and number < least:
        raise ValueError(f"{name}={shown(number)} is too small; pass an integer >= {least}")
    return number


def _index(value: Any) -> int:
    """Return `operator.index` of a value or of the number in a 0-d array, but not of a boolean."""
    if getattr(value, "shape", None) == () and not isinstance(value, _NUMPY_TYPES):
        value = value.item() if hasattr(value, "item") else value
    if isinstance(value, BOOL_TYPES):
        raise TypeError
    return operator.index(value)


def one_of(value: Any, name: str, choices: Collection[str]) -> str:
    """Return the value as a plain str, or refuse it if it is not among the choices."""
    if isinstance(value, str) and (text := str.__str__(value)) in choices:
        return text  # never a subclass
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"{name}={shown(value)} is unknown; use one of {', '.join(map(repr, choices))}")


def modulus(mod: Any) -> int | None:
    """Return `mod` as a positive Python int, or None; a float must be whole and exact."""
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
    return integer(mod, "mod", least=1)


def worker_count(workers: Any) -> int:
    """Return the number of threads that `workers` asks for; -1 is every usable core."""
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
    """Return an axis of an array with `ndim` axes as an index from 0, or raise an AxisError."""
    index = axis if type(axis) is int else integer(axis, "axis")
    if not -ndim <= index < ndim:
        raise np.exceptions.AxisError(index, ndim)
    return index % ndim
