"""Operands as rows along one axis, broadcast against each other."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ... import _runner as runner
from ..._system import memory
from ..._types import Array
from .._numbers import Floats
from .._planner.arithmetic import readable
from .._planner.draft import Draft, formula
from .._planner.rings import Ring
from .._planner.views import View
from . import inputs
from .inputs import Operand
from .options import axis_index

# Columns copied together when a far axis becomes the last: each is a stream that L1 must keep.
_COLUMNS_AT_ONCE = 16
_WORTH_BLOCKING = 1 << 15


def broadcast_shape(shapes: dict[str, tuple[int, ...]], what: str) -> tuple[int, ...]:
    distinct = set(shapes.values()) - {()}
    if len(distinct) <= 1:
        return next(iter(distinct), ())
    try:
        return np.broadcast_shapes(*distinct)
    except ValueError:
        listed = " and ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise ValueError(
            f"the {what} of {listed} do not broadcast; make each axis equal or 1"
        ) from None


class Batch:
    def __init__(
        self, names: Sequence[str], operands: Sequence[Operand[View]], axis: Any = -1
    ) -> None:
        self._named = dict(zip(names, operands))
        self.numbers = inputs.common_numbers(*operands)
        self.operands = [operand.array for operand in operands]
        ndim = max(view.ndim for view in self.operands)
        self._axis = axis_index(axis, ndim) - ndim
        shapes, self.lengths = {}, []
        for name, view in zip(names, self.operands):
            if 1 < view.ndim < -self._axis:
                raise np.exceptions.AxisError(
                    f"axis={axis} is missing from {name}, whose {view.ndim} axes broadcast as "
                    f"the last of {ndim}; count the axis from the end"
                )
            *batch, length = view.moved_last(self._axis_of(view.ndim)).shape
            inputs.require_entries(length, name)
            shapes[name] = tuple(batch)
            self.lengths.append(length)
        self.shape = broadcast_shape(shapes, "batch shapes")
        self.count = math.prod(self.shape)
        memory.require_result(self.count * max(self.lengths))

    def _axis_of(self, ndim: int) -> int:
        """A 1-D input is a sequence along any axis."""
        return self._axis if ndim > 1 else -1

    # For kernels

    def layout(self, size: int) -> tuple[tuple[int, ...], list[int]]:
        """The shape of a result with rows of this size, and the order that keeps each together."""
        place = len(self.shape) + 1 + self._axis
        order = [*range(place), *range(place + 1, len(self.shape) + 1), place]
        return (*self.shape[:place], size, *self.shape[place:]), order

    def rows_of(self, result: View) -> View:
        return result.moved_last(self._axis)

    def views(self, draft: Draft, ring: Ring) -> list[View]:
        """In a form that the ring loads, with the batch's shape and then the row."""
        views = []
        for name, operand in self._named.items():
            view, axis = operand.array, self._axis_of(operand.array.ndim)
            if isinstance(self.numbers, Floats):
                view = as_floats(draft, operand, self.numbers, name)
            rows = readable(draft, ring, view).moved_last(axis)
            if view.ndim > 1 and view.size >= _WORTH_BLOCKING and rows.order[-1] != view.ndim - 1:
                rows = draft.converted(partial(_rows_together, axis), rows, rows.shape, rows.dtype)
            views.append(rows.broadcast((*self.shape, rows.shape[-1])))
        return views

    # For formulas

    def formula(self, compute: Callable[..., Array], size: int | None = None) -> runner.Plan:
        """The plan of compute(*2-D rows, workers, extra). An empty batch needs their `size`."""

        def on_arrays(*arguments: Any) -> Array:
            if size is not None and self.count == 0:
                return self.restore(np.empty((0, size), self.numbers.dtype))
            return self.restore(compute(*self.rows(*arguments[:-2]), *arguments[-2:]))

        return formula(on_arrays, len(self.operands), runner.WORKERS, runner.EXTRA)

    def rows(self, *arrays: Array) -> list[Array]:
        result = []
        for array, length, (name, operand) in zip(arrays, self.lengths, self._named.items()):
            array = inputs.as_kind(Operand(array, operand.numbers), self.numbers, name)
            if self.shape:
                array = np.moveaxis(array, self._axis_of(array.ndim), -1)
                array = np.broadcast_to(array, (*self.shape, length))
            result.append(array.reshape(self.count, length))
        return result

    def restore(self, rows: Array) -> Array:
        result = rows.reshape(self.shape + rows.shape[-1:])
        return result if self._axis == -1 else np.moveaxis(result, -1, self._axis)


def as_floats(draft: Draft, operand: Operand[View], floats: Floats, name: str) -> View:
    view, dtype = operand.array, floats.dtype
    if view.dtype == dtype:
        return view

    def convert(a: Array) -> Array:
        if a.dtype.hasobject:
            a = inputs.as_kind(Operand(a, operand.numbers), floats, name)
        return a.astype(dtype, "C")

    return draft.converted(convert, view, view.shape, dtype)


def _rows_together(axis: int, array: Array) -> Array:
    """A contiguous copy, made a few columns at a time so that each cache line is read once."""
    array = np.moveaxis(array, axis, -1)
    result = np.empty(array.shape, array.dtype)
    width = max(_COLUMNS_AT_ONCE, _WORTH_BLOCKING * array.shape[-1] // array.size // 8)
    for start in range(0, array.shape[-1], width):
        result[..., start : start + width] = array[..., start : start + width]
    return result
