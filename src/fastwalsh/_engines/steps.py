"""The steps of a base-K program, and their encoding in an order that keeps rows in cache.

Consecutive steps link rows into small independent sets. Each block of such sets goes through all
those steps before the next block is touched.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._system.isa import core
from .._types import Array


class Step(NamedTuple):
    kind: int
    groups: Array  # one list of rows on each line
    constants: Array = np.zeros(0, np.uint64)
    prime: int = 0
    turn: int = 0

    @property
    def has_constant_per_group(self) -> bool:
        return self.kind in (core.SCALE, core.ROTATE)

    def select(self, which: Array) -> "Step":
        constants = self.constants[which] if self.has_constant_per_group else self.constants
        return self._replace(groups=self.groups[which], constants=constants)


def _linked(leaders: Array, groups: Array) -> Array:
    """From the least row of each row's set, the same once the rows of each group share a set."""
    while np.ptp(touched := leaders[groups], axis=1).any():
        parents = np.arange(len(leaders))
        np.minimum.at(parents, touched.ravel(), touched.min(axis=1).repeat(groups.shape[1]))
        while not np.array_equal(grandparents := parents[parents], parents):
            parents = grandparents
        leaders = parents[leaders]
    return leaders


def _blocks(leaders: Array) -> Array:
    _, sets, sizes = np.unique(leaders, return_inverse=True, return_counts=True)
    blocks: Array = sets // max(core.BLOCK_ROWS // sizes.max(), 1)
    return blocks


def _runs(steps: Sequence[Step]) -> Iterator[tuple[Sequence[Step], Array]]:
    """Runs of steps that link no more rows than a block holds, each with the block of every row."""
    apart = np.arange(max(step.groups.max() for step in steps) + 1)
    if len(apart) <= core.BLOCK_ROWS:
        yield steps, np.zeros_like(apart)
        return
    start, leaders = 0, apart
    for i, step in enumerate(steps):
        joined = _linked(leaders, step.groups)
        if i > start and np.bincount(joined).max() > core.BLOCK_ROWS:
            yield steps[start:i], _blocks(leaders)
            start, joined = i, _linked(apart, step.groups)
        leaders = joined
    yield steps[start:], _blocks(leaders)


def encode(steps: Sequence[Step]) -> tuple[Array, Array, Array]:
    """The steps, rows and constants of a Program in digit_butterflies.pxi."""
    table, rows, constants = [], [], []
    first_row = first_constant = 0
    for run, blocks in _runs(steps):
        lines = np.empty((blocks.max() + 1, len(run), 7), np.int32)
        for i, step in enumerate(run):
            owners = blocks[step.groups[:, 0]]
            step = step.select(np.argsort(owners, kind="stable"))  # running sums need their order
            counts = np.bincount(owners, minlength=len(lines))
            before, size = counts.cumsum() - counts, step.groups.shape[1]
            starts = (
                first_row + before * size,
                first_constant + before * step.has_constant_per_group,
            )
            for field, value in enumerate(
                (step.kind, size, counts, step.prime, step.turn, *starts)
            ):
                lines[:, i, field] = value
            rows.append(step.groups.ravel())
            constants.append(step.constants)
            first_row += step.groups.size
            first_constant += step.constants.size
        table.append(lines[lines[..., 2] > 0])
    constants.append(np.zeros(1, np.uint64))  # the kernel takes the address of the first
    return np.concatenate(table), np.concatenate(rows, dtype=np.int32), np.concatenate(constants)
