"""Between N-dimensional arrays with an axis and the 2-D arrays of rows that products work on."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._arithmetic.numbers import Numbers
from .._system import memory
from .._types import Array, ArrayInput
from . import inputs
from .arguments import axis_index

# Columns copied together when a far axis becomes the last: each is a stream that L1 must keep.
_COLUMNS_AT_ONCE = 16
_WORTH_BLOCKING = 1 << 15


class Batch:
    """The named inputs as rows along one axis, broadcast against each other."""

    def __init__(self, values: Mapping[str, ArrayInput], mod: int | None, axis: Any = -1) -> None:
        operands = {name: inputs.read(value, name, mod) for name, value in values.items()}
        self.numbers: Numbers = inputs.common_numbers(*operands.values())
        ndim = max(operand.array.ndim for operand in operands.values())
        self._axis = axis_index(axis, ndim) - ndim
        arrays = []
        for name, operand in operands.items():
            array = inputs.as_kind(operand, self.numbers, name)
            if array.ndim > 1 and self._axis != -1:  # a 1-D input is a sequence along any axis
                if array.ndim < -self._axis:
                    raise np.exceptions.AxisError(
                        f"axis={axis} is missing from {name}, whose {array.ndim} axes broadcast as "
                        f"the last of {ndim}; count the axis from the end"
                    )
                array = _rows_together(np.moveaxis(array, self._axis, -1))
            inputs.require_entries(array.shape[-1], name)
            arrays.append(array)
        self.length = max(array.shape[-1] for array in arrays)
        self._shape = _batch_shape(dict(zip(values, arrays))) if ndim > 1 else ()
        count = math.prod(self._shape)
        memory.require_result(count * self.length)
        if ndim == 1:
            self.rows = [array[None] for array in arrays]
            return
        self.rows = [
            np.broadcast_to(array, self._shape + array.shape[-1:]).reshape(count, array.shape[-1])
            for array in arrays
        ]

    @property
    def is_empty(self) -> bool:
        return 0 in self._shape

    def empty_result(self, size: int) -> Array:
        return self.restore(np.empty((0, size), self.numbers.dtype))

    def restore(self, rows: Array) -> Array:
        result = rows.reshape(self._shape + rows.shape[-1:])
        return result if self._axis == -1 else np.moveaxis(result, -1, self._axis)


def _batch_shape(arrays: dict[str, Array]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(array.shape[:-1] for array in arrays.values()))
    except ValueError:
        shapes = " and ".join(f"{name} {array.shape[:-1]}" for name, array in arrays.items())
        raise ValueError(
            f"the batch shapes of {shapes} do not broadcast; make each axis equal or 1"
        ) from None


def _rows_together(array: Array) -> Array:
    """A contiguous copy, made a few columns at a time so that each cache line is read once."""
    if array.size < _WORTH_BLOCKING or array.strides[-1] == array.itemsize:
        return array
    memory.require(array.nbytes, "a batch", array.size)
    result = np.empty(array.shape, array.dtype)
    width = max(_COLUMNS_AT_ONCE, _WORTH_BLOCKING * array.shape[-1] // array.size // 8)
    for start in range(0, array.shape[-1], width):
        result[..., start : start + width] = array[..., start : start + width]
    return result
