"""Gives the operands of a call as 2-D arrays of rows, for plans that are composed in Python."""

from collections.abc import Callable

import numpy as np

from .._algebra.numbers import Numbers
from .._driver import Call
from .._system import memory
from .._types import Array
from .inputs import as_kind


def _batch_shape(call: Call) -> tuple[int, ...]:
    """Return the shape of the call without the axis that its sequences lie along."""
    shape = call.shape
    return shape[: call.axis] + shape[len(shape) + call.axis + 1 :]  # the axis is negative


def rows_of(call: Call, numbers: Numbers) -> list[Array]:
    """Return each operand as a 2-D array of its sequences, broadcast to the same number of rows."""
    result, shape = [], _batch_shape(call)
    for array, name in zip(call.operands, call.names):
        array = as_kind(array, numbers, name)
        if shape:
            array = np.moveaxis(array, call.axis if array.ndim > 1 else -1, -1)
            array = np.broadcast_to(array, (*shape, array.shape[-1]))
        result.append(array.reshape(-1, array.shape[-1]))
    return result


def on_rows(call: Call, numbers: Numbers, size: int, compute: Callable[..., Array]) -> Array:
    """Return compute(*rows of each operand), with the batch and the axis of the call.

    `compute` must return as many rows, of `size` entries each. It is not called on an empty batch.
    """
    entries = int(call.count) * size
    memory.require(entries * numbers.dtype.itemsize, "a result", entries)
    rows = compute(*rows_of(call, numbers)) if call.count else np.empty((0, size), numbers.dtype)
    result = rows.reshape(*_batch_shape(call), size)
    return result if call.axis == -1 else np.moveaxis(result, -1, call.axis)
