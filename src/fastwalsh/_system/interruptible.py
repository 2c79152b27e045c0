"""Work on arrays of Python objects, cut into pieces between which Ctrl-C is noticed.

NumPy never checks for signals within one call, and Python's integers check only in long products
and divisions. The interpreter checks in every loop, so a loop over pieces lets Ctrl-C through.
"""

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

from .._types import Array

# A piece has about this many operations on Python objects, which take some milliseconds.
_OPERATIONS = 1 << 16


def _pieces(shape: tuple[int, ...], operations_per_entry: int = 1) -> Iterator[tuple[slice, ...]]:
    """Yield the slices of each piece of an array of this shape, in C order.

    A piece takes as much of the last axes as its operations allow, and at least one entry of each.
    """
    entries_left, cuts = _OPERATIONS // max(operations_per_entry, 1), []
    for length in reversed(shape):
        step = max(min(entries_left, length), 1)
        cuts.append([slice(start, start + step) for start in range(0, length, step)])
        entries_left //= max(length, 1)
    return product(*reversed(cuts))


def entrywise(function: Callable[..., Any], *arrays: Any, dtype: Any = object) -> Any:
    """Return function(*arrays), for a function that broadcasts and treats each entry by itself.

    The function's results must already have `dtype`, which serves only to allocate a large result.
    In a large call the function gets arrays even for arguments that were Python scalars.
    """
    most_entries = 1  # a bound on the size of the result, which is quicker than broadcasting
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
    for where in _pieces(shape):
        result[where] = function(*(array[where] for array in whole))
    return result


def as_objects(a: Array) -> Array:
    """Return a copy whose entries are Python objects.

    The caller must have checked that it fits in memory. `memory.converted` checks, but cannot be
    interrupted.
    """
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
    for where in _pieces(terms.shape):
        piece, start = terms[where].copy(), where[-1].start
        if start:
            piece[..., 0] = ufunc(totals[(*where[:-1], start - 1)], piece[..., 0])
        totals[where] = ufunc.accumulate(piece, -1)
    return result


def reduce(ufunc: np.ufunc, x: Array, axis: int, initial: Any) -> Any:
    """Return ufunc.reduce(x, axis, initial=initial), for objects on which the ufunc associates.

    The total of a large 1-D array comes as a 0-d array, and not as a bare object.
    """
    if x.size <= _OPERATIONS:
        return ufunc.reduce(x, axis, initial=initial)
    terms = np.moveaxis(x, axis, -1)
    totals = np.full((*terms.shape[:-1], 1), initial, object)
    for where in _pieces(terms.shape):
        totals[where[:-1]] = ufunc(
            totals[where[:-1]], ufunc.reduce(terms[where], -1, keepdims=True)
        )
    return totals[..., 0]


def matmul(x: Array, y: Array) -> Any:
    """Return np.matmul(x, y), for arrays of objects.

    The caller must have checked that the shapes fit. The product of two large 1-D arrays comes as a
    0-d array, and not as a bare object.
    """
    # The product of the sizes is a quick bound on the number of operations.
    if x.size * y.size <= _OPERATIONS or not (x.size and y.size):
        return np.matmul(x, y)
    left, right = x if x.ndim > 1 else x[None], y if y.ndim > 1 else y[:, None]
    batch = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    left, right = (np.broadcast_to(each, batch + each.shape[-2:]) for each in (left, right))
    result = np.zeros((*batch, left.shape[-2], right.shape[-1]), object)
    for (inner,) in _pieces(left.shape[-1:]):
        for where in _pieces(result.shape, min(left.shape[-1], _OPERATIONS)):
            *in_batch, rows, columns = where
            sums = np.matmul(left[(*in_batch, rows, inner)], right[(*in_batch, inner, columns)])
            result[where] = result[where] + sums if inner.start else sums
    # This drops the axis that was added to a 1-D operand.
    return result.reshape(batch + x.shape[-2:-1] + y.shape[1:][-1:])
