"""Work on arrays of Python objects, cut into pieces between which Ctrl-C is noticed.

NumPy never looks for signals within one call, and Python's integers do so only in long products
and divisions. The interpreter does, in any loop such as those here.
"""

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

from .._types import Array

# A piece has about this many operations on Python objects, which take some milliseconds.
_OPERATIONS = 1 << 16


def _boxes(shape: tuple[int, ...], operations_per_entry: int = 1) -> Iterator[tuple[slice, ...]]:
    """Yield the slices of each piece of an array of this shape, in C order."""
    room, cuts = _OPERATIONS // max(operations_per_entry, 1), []
    for length in reversed(shape):
        step = max(min(room, length), 1)
        cuts.append([slice(start, start + step) for start in range(0, length, step)])
        room //= max(length, 1)
    return product(*reversed(cuts))


def entrywise(function: Callable[..., Any], *arrays: Any, dtype: Any = object) -> Any:
    """Return function(*arrays), for a function that broadcasts and treats each entry by itself.

    It must give entries of this dtype.
    """
    most_entries = 1
    for array in arrays:
        most_entries *= getattr(array, "size", 1)
    if most_entries <= _OPERATIONS:
        return function(*arrays)
    ndim = max(np.ndim(array) for array in arrays)
    shapes = [(1,) * (ndim - np.ndim(array)) + np.shape(array) for array in arrays]
    shape = tuple(max(lengths) if min(lengths) else 0 for lengths in zip(*shapes))
    if math.prod(shape) <= _OPERATIONS:
        return function(*arrays)
    whole = [np.broadcast_to(array, shape) for array in arrays]
    result = np.empty(shape, dtype)
    for box in _boxes(shape):
        result[box] = function(*(array[box] for array in whole))
    return result


def as_objects(a: Array) -> Array:
    """Return a copy whose entries are Python objects."""
    if a.size <= _OPERATIONS:
        return a.astype(object)
    result: Array = entrywise(lambda piece: piece.astype(object), a)
    return result


def accumulate(ufunc: np.ufunc, x: Array, axis: int) -> Array:
    """Return ufunc.accumulate(x, axis), for an array of objects."""
    if x.size <= _OPERATIONS:
        return ufunc.accumulate(x, axis)
    result = np.empty(x.shape, object)
    terms, totals = np.moveaxis(x, axis, -1), np.moveaxis(result, axis, -1)
    for box in _boxes(terms.shape):
        piece, start = terms[box].copy(), box[-1].start
        if start:
            piece[..., 0] = ufunc(totals[(*box[:-1], start - 1)], piece[..., 0])
        totals[box] = ufunc.accumulate(piece, -1)
    return result


def reduce(ufunc: np.ufunc, x: Array, axis: int, initial: Any) -> Any:
    """Return ufunc.reduce(x, axis, initial=initial), for objects on which the ufunc associates."""
    if x.size <= _OPERATIONS:
        return ufunc.reduce(x, axis, initial=initial)
    terms = np.moveaxis(x, axis, -1)
    totals = np.full((*terms.shape[:-1], 1), initial, object)
    for box in _boxes(terms.shape):
        totals[box[:-1]] = ufunc(totals[box[:-1]], ufunc.reduce(terms[box], -1, keepdims=True))
    return totals[..., 0]


def matmul(x: Array, y: Array) -> Any:
    """Return np.matmul(x, y), for arrays of objects."""
    if x.size * y.size <= _OPERATIONS or not (x.size and y.size):
        return np.matmul(x, y)
    left, right = x if x.ndim > 1 else x[None], y if y.ndim > 1 else y[:, None]
    batch = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    left, right = (np.broadcast_to(each, batch + each.shape[-2:]) for each in (left, right))
    result = np.zeros((*batch, left.shape[-2], right.shape[-1]), object)
    for (terms,) in _boxes(left.shape[-1:]):
        for box in _boxes(result.shape, min(left.shape[-1], _OPERATIONS)):
            *stack, rows, columns = box
            sums = np.matmul(left[(*stack, rows, terms)], right[(*stack, terms, columns)])
            result[box] = result[box] + sums if terms.start else sums
    return result.reshape(batch + x.shape[-2:-1] + y.shape[1:][-1:])
