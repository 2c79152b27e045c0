"""Convolutions of any radices, by a plan from digit_plans."""

import math
from functools import partial

import numpy as np

from .._arithmetic.rings import Channel
from .._system import memory
from .._system.isa import core
from .._system.threads import split
from .._types import Array
from . import lanes
from .digit_plans import Plan

# Below this many lanes, choosing the butterflies that one entry needs costs more than all of them.
_WORTH_PRUNING = 1 << 17


class _PlannedEngine:
    """What the two layouts share."""

    def __init__(self, plan: Plan, channel: Channel) -> None:
        self._plan = plan
        self._channel = channel
        self._ring = channel.ring
        self._height = math.prod(plan.cut.high)
        self._length = math.prod(plan.cut.low)
        self.extension = plan.extension
        self.footprint = (1 + 2 * plan.chosen.size / self._height) * self._ring.lane

    def _forward(self, a: Array, factor: int, workers: int) -> Array:
        raise NotImplementedError

    def _inverse(self, planes: Array, rows: int, finish: core.Finish, workers: int) -> Array:
        raise NotImplementedError

    def forward(self, a: Array, workers: int) -> Array:
        return self._forward(a, self._ring.r_squared, workers)

    def inverse(self, planes: Array, rows: int, workers: int) -> Array:
        return self._inverse(planes, rows, self._channel.from_spectrum, workers)

    def convolve(self, a: Array, b: Array, workers: int) -> Array:
        ring = self._ring
        x = self._forward(a, ring.one, workers)
        self.extension.apply(
            ring, core.MULTIPLY, x, x, self._forward(b, ring.one, workers), workers
        )
        return self._inverse(x, len(a), self._channel.from_product, workers)

    def coefficient(self, planes: Array, index: int) -> Array:
        return self.inverse(memory.copy(planes), 1, 1)[:, [index]]


class BatchEngine(_PlannedEngine):
    """Many short rows, one in each lane."""

    def _matrix(self, rows: int) -> Array:
        """With a last row for the -1 in `chosen`."""
        return memory.words(self._height + 1, lanes.pitch(self._ring, rows))

    def _forward(self, a: Array, factor: int, workers: int) -> Array:
        matrix = lanes.load(self._ring, a.T, len(a), factor, self._matrix(len(a)), len(a), workers)
        self._plan.high[0].run(matrix, workers)
        planes = memory.words(*self._plan.chosen.shape, matrix.shape[1])
        np.take(matrix, self._plan.chosen, axis=0, out=planes, mode="wrap")
        return planes.reshape(len(planes), -1)

    def _inverse(self, planes: Array, rows: int, finish: core.Finish, workers: int) -> Array:
        matrix = self._matrix(rows)
        matrix[self._plan.chosen.ravel()] = planes.reshape(-1, matrix.shape[1])
        self._plan.high[1].run(matrix, workers)
        return np.ascontiguousarray(lanes.store(self._ring, matrix[:-1], rows, finish, workers).T)


class RowEngine(_PlannedEngine):
    """One row, as a matrix that is transposed between its high and its low digits."""

    def __init__(self, plan: Plan, channel: Channel) -> None:
        super().__init__(plan, channel)
        degree, columns = plan.chosen.shape
        self._pitch = lanes.pitch(self._ring, columns)
        self._chosen = np.full((degree, self._pitch * 8 // self._ring.lane), -1, np.int32)
        self._chosen[:, :columns] = plan.chosen

    def _transpose(self, matrix: Array, planes: Array, backward: bool, workers: int) -> None:
        for plane, chosen in zip(planes, self._chosen):
            columns = plane.reshape(-1, self._pitch)
            task = partial(core.transpose_rows, self._ring, matrix, columns, chosen, backward)
            split(task, self._pitch // lanes.TILE_WORDS, len(columns) * 8, workers)

    def _twiddles(self, sign: int) -> Array:
        """For a digit on both sides of the cut: w^(low part * frequency of the high part)."""
        ring, (root, order, _), cut = self._ring, self._plan.roots, self._plan.cut
        w = pow(root, sign * order // cut.shared, ring.modulus)
        powers = np.array([pow(w, i, ring.modulus) for i in range(cut.high[-1])], np.uint64)
        step = memory.words(1, self._pitch)
        height = self._height
        lanes.load(ring, np.resize(powers, height), height, ring.r_squared, step, height, 1)
        table = memory.words(cut.low[0], self._pitch)
        table[:1] = self.extension.constant(ring, np.ones(1, np.uint64), step)
        for done in (1 << i for i in range((len(table) - 1).bit_length())):
            block = table[done : 2 * done]
            block[:] = step
            block, known = block.reshape(1, -1), table[: len(block)].reshape(1, -1)
            self.extension.apply(ring, core.MULTIPLY, block, block, known, 1)
            self.extension.apply(ring, core.MULTIPLY, step, step, step, 1)
        if len(table) == self._length:
            return table
        repeated = memory.words(len(table), self._length // len(table), self._pitch)
        repeated[:] = table[:, None]
        return repeated

    def _twist(self, planes: Array, sign: int, workers: int) -> None:
        if self._plan.cut.shared:
            twiddles = self._twiddles(sign).reshape(1, -1)
            self.extension.apply(self._ring, core.MULTIPLY, planes, planes, twiddles, workers)

    def _forward(self, a: Array, factor: int, workers: int) -> Array:
        planes = memory.words(self.extension.degree, self._length * self._pitch)
        matrix = memory.words(self._height, lanes.pitch(self._ring, self._length))
        lanes.load(self._ring, a, a.shape[1], factor, matrix, self._length, workers)
        self._plan.high[0].run(matrix, workers)
        self._transpose(matrix, planes, False, workers)
        self._twist(planes, 1, workers)
        self._plan.low[0].run(planes.reshape(-1, self._pitch), workers)
        return planes

    def _undo_high(self, planes: Array, finish: core.Finish, workers: int) -> Array:
        length = planes.shape[1] // self._pitch
        matrix = memory.words(self._height, lanes.pitch(self._ring, length))
        matrix[:, (length - 1) * self._ring.lane // 8 :] = 0  # stray floats can be slow to add
        self._transpose(matrix, planes, True, workers)
        self._plan.high[1].run(matrix, workers)
        return lanes.store(self._ring, matrix, length, finish, workers)

    def _inverse(self, planes: Array, rows: int, finish: core.Finish, workers: int) -> Array:
        self._plan.low[1].run(planes.reshape(-1, self._pitch), workers)
        self._twist(planes, -1, workers)
        return self._undo_high(planes, finish, workers).reshape(rows, -1)

    def coefficient(self, planes: Array, index: int) -> Array:
        """Undo the low digits for one of their values, and the high digits of that one column."""
        if self._height * self._length < _WORTH_PRUNING:
            return super().coefficient(planes, index)
        high, low = divmod(index, self._length)
        planes = memory.copy(planes)
        wanted = np.arange(len(planes) * self._length) % self._length == low
        self._plan.low[1].only_for(wanted).run(planes.reshape(-1, self._pitch), 1)
        self._twist(planes, -1, 1)
        column = planes[:, low * self._pitch : (low + 1) * self._pitch]
        return self._undo_high(column, self._channel.from_spectrum, 1)[[high]]
