"""Transforms and convolutions of radix 2."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from .._arithmetic.rings import Channel, Ring
from .._operations import MATRICES, Operation
from .._system import memory
from .._system.isa import core
from .._system.threads import split
from .._types import Array
from . import lanes
from .extension import extension_by

# A longer row is done in parts, for threads and Ctrl-C; this one takes a few milliseconds.
_WHOLE_ROW_BYTES = 1 << 22
# With more rows than this for each thread, whole rows share the work evenly enough.
_ROWS_PER_THREAD = 4


def _in_parts(rows: int, row_bytes: int, workers: int) -> bool:
    starved = workers > 1 and rows < _ROWS_PER_THREAD * workers
    return row_bytes > (8 * core.LEAF_SIZE if starved else _WHOLE_ROW_BYTES)


def transform(
    ring: Ring,
    kind: int,
    source: Array | None,
    words: Array,
    rows: int,
    levels: int,
    entry: int,
    finish: core.Finish | None,
    workers: int,
) -> None:
    """Transform rows of 2^levels entries of `entry` bytes in place, or from a source."""
    top = min(levels, core.LEVELS_PER_PASS) if _in_parts(rows, entry << levels, workers) else 0
    part = entry << (levels - top)
    cost = (levels + 2) * ring.level_cost / ring.lane  # for a byte
    early_finish = None if top else finish
    task = partial(core.binary_blocks, ring, kind, source, words, entry, levels - top, early_finish)
    split(task, rows << top, part * cost, workers)
    for row in range(rows if top else 0):

        def join(begin: int, end: int, offset: int = row * part << top) -> None:
            span = begin * core.LEAF_SIZE, min(end * core.LEAF_SIZE, part)
            core.binary_columns(ring, kind, words, offset, part, top, finish, *span)

        split(join, -(-part // core.LEAF_SIZE), (core.LEAF_SIZE << top) / 16, workers)


def _run_fused(
    job: tuple[Any, ...],
    stages: tuple[int, ...],
    rows: int,
    row_cost: float,
    spare_words: int,
    workers: int,
) -> None:
    """Drive core.binary_convolution, given its arguments up to the result."""
    ring, _, _, levels, *_ = job
    run: Callable[..., None] = partial(core.binary_convolution, *job)

    def new_spare() -> Array | None:
        return memory.words(spare_words) if spare_words else None

    if not _in_parts(rows, ring.lane << levels, workers):
        split(lambda i, j: run(new_spare(), core.WHOLE_ROWS, 0, i, j), rows, row_cost, workers)
        return
    spare = new_spare()
    parts = 1 << core.LEVELS_PER_PASS
    for row, stage in product(range(rows), stages):
        count = (ring.lane << levels) // core.LEAF_SIZE // parts if stage == core.SUMMIT else parts
        split(partial(run, spare, stage, row), count, row_cost / len(stages) / count, workers)


def transform_narrow(
    ring: Ring, kind: int, a: Array, words: Array, finish: core.Finish, workers: int
) -> None:
    """Transform rows in 32-bit lanes that live inside the 64-bit result, which may be a."""
    levels = a.shape[1].bit_length() - 1
    job = ring, kind, kind, levels, finish, a, None, words
    row_cost = (levels * ring.level_cost + 1) * a.shape[1]
    _run_fused(job, (core.ASCEND, core.SUMMIT), len(a), row_cost, 0, workers)


class BinaryEngine:
    def __init__(self, operation: Operation, channel: Channel) -> None:
        self._rule = operation.rule
        self._size = operation.size
        self._levels = len(operation.radices)
        self._channel = channel
        self._ring = ring = channel.ring
        self._job = ring, self._rule.forward, self._rule.inverse, self._levels, channel.from_product
        self.extension = extension_by()
        # Both operands fit in the result if they are half its width, and one if as wide.
        in_spare = 2 - min(ring.dtype.itemsize // ring.lane, 2)
        self.footprint = in_spare * ring.lane if self._size * ring.lane > core.LEAF_SIZE else 0.0
        self._spare_words = int(self._size * self.footprint) // 8

    def _short_result(self) -> Array:
        """A row within a leaf is not worked on in the result, which then needs no alignment."""
        is_leaf = self._size * self._ring.lane <= core.LEAF_SIZE
        return np.empty(self._size, np.uint64) if is_leaf else memory.words(self._size)

    def transform_short(self, kind: int, a: Array) -> Array:
        """One row of integers in one call, in a channel that has nothing to divide by."""
        result = self._short_result()
        job = self._ring, kind, kind, self._levels, self._channel.unscaled
        core.binary_convolution(*job, a, None, result, None, core.WHOLE_ROWS, 0, 0, 1)
        return result

    def convolve_short(self, a: Array, b: Array) -> Array:
        """One row of integers in one call."""
        result = self._short_result()
        spare = memory.words(self._spare_words) if self._spare_words else None
        core.binary_convolution(*self._job, a, b, result, spare, core.WHOLE_ROWS, 0, 0, 1)
        return result

    def convolve(self, a: Array, b: Array, workers: int) -> Array:
        ring, rows, size = self._ring, len(a), self._size
        result = memory.words(-(-rows * size * ring.dtype.itemsize // 8))
        row_cost = size * (3 * self._levels * ring.level_cost + 2 * ring.product_cost + 1)
        job, stages = (*self._job, a, b, result), (core.ASCEND, core.SUMMIT, core.DESCEND)
        _run_fused(job, stages, rows, row_cost, self._spare_words, workers)
        return result.view(ring.dtype)[: rows * size].reshape(rows, size)

    def _transform(self, kind: int, words: Array, rows: int, workers: int) -> None:
        transform(self._ring, kind, None, words, rows, self._levels, self._ring.lane, None, workers)

    def forward(self, a: Array, workers: int) -> Array:
        words = lanes.load_flat(self._ring, a, self._size, self._ring.r_squared, workers)
        self._transform(self._rule.forward, words, len(a), workers)
        return words[None]

    def inverse(self, planes: Array, rows: int, workers: int) -> Array:
        self._transform(self._rule.inverse, planes[0], rows, workers)
        finish = self._channel.from_spectrum
        return lanes.store_flat(self._ring, planes[0], (rows, self._size), finish, workers)

    def coefficient(self, planes: Array, index: int) -> Array:
        """Undo the top digit for the one half that holds the index, until a leaf is left."""
        ring, levels = self._ring, self._levels
        while ring.lane << levels > core.LEAF_SIZE:
            levels -= 1
            low, high = np.hsplit(planes, 2)
            on_low, on_high = MATRICES[self._rule.inverse][index >> levels & 1]
            if on_low and on_high:
                kind = core.ADD if on_low == on_high else core.SUBTRACT
                x, y = (low, high) if on_low == 1 else (high, low)
                planes = self.extension.apply(ring, kind, memory.words(*x.shape), x, y, 1)
            else:
                planes = low if on_low else high
        words = planes[0].copy()
        transform(ring, self._rule.inverse, None, words, 1, levels, ring.lane, None, 1)
        leaf = lanes.store_flat(ring, words, (1, 1 << levels), self._channel.from_spectrum, 1)
        return leaf[:, [index % (1 << levels)]]
