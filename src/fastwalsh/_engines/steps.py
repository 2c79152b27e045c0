"""The steps of a base-K program, and their encoding in an order that keeps rows in cache.

Consecutive steps link rows into small independent sets. Each block of such sets goes through all
those steps before the next block is touched.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .._system.isa import core
from .._types import Array

# The table of steps, the rows and the constants of a Program in digit_butterflies.pxi.
Code = tuple[Array, Array, Array]
# The length of a line of that table, and where it holds these fields.
_FIELDS, _GROUPS, _FIRST_ROW, _FIRST_CONSTANT = 7, 2, 5, 6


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
    members = groups.T.copy()  # NumPy reduces the first axis much faster
    while ((touched := leaders[members]) != touched[0]).any():
        parents = np.arange(len(leaders))
        np.minimum.at(parents, touched.ravel(), np.tile(touched.min(axis=0), len(touched)))
        while ((grandparents := parents[parents]) != parents).any():
            parents = grandparents
        leaders = parents[leaders]
    return leaders


def _blocks(leaders: Array) -> Array:
    sizes = np.bincount(leaders)
    sets = (sizes > 0).cumsum()[leaders] - 1
    blocks: Array = sets // max(core.BLOCK_ROWS // sizes.max(), 1)
    return blocks


def _runs(steps: Sequence[Step]) -> Iterator[tuple[Sequence[Step], Array]]:
    """Runs of steps that link no more rows than a block holds, each with the block of every row."""
    apart = np.arange(max(step.groups.max() for step in steps) + 1)
    start, leaders = 0, apart
    for i, step in enumerate(steps):
        joined = _linked(leaders, step.groups)
        if i > start and np.bincount(joined).max() > core.BLOCK_ROWS:
            yield steps[start:i], _blocks(leaders)
            start, joined = i, _linked(apart, step.groups)
        leaders = joined
    yield steps[start:], _blocks(leaders)


def _table(steps: Sequence[Step]) -> Array:
    rows = accumulate((step.groups.size for step in steps), initial=0)
    constants = accumulate((step.constants.size for step in steps), initial=0)
    lines = [
        (step.kind, *step.groups.shape[::-1], step.prime, step.turn, first_row, first_constant)
        for step, first_row, first_constant in zip(steps, rows, constants)
    ]
    return np.array(lines, np.int32)


def _code(table: Array, steps: Sequence[Step]) -> Code:
    rows = np.concatenate([step.groups.ravel() for step in steps], dtype=np.int32)
    spare = np.zeros(1, np.uint64)  # the kernel takes the address of the first constant
    return table, rows, np.concatenate([*(step.constants for step in steps), spare])


def encode(steps: Sequence[Step]) -> Code:
    return _code(_table(steps), steps)


def encode_in_blocks(steps: Sequence[Step]) -> Code:
    """Each line of the table is cut into one for each block that it touches."""
    whole_lines = iter(_table(steps))
    table, ordered = [], []
    for run, blocks in _runs(steps):
        lines = np.empty((blocks.max() + 1, len(run), _FIELDS), np.int32)
        for step, parts in zip(run, lines.swapaxes(0, 1)):
            owners = blocks[step.groups[:, 0]]
            ordered.append(step.select(owners.argsort(kind="stable")))  # running sums need order
            counts = np.bincount(owners, minlength=len(parts))
            before = counts.cumsum() - counts
            parts[:] = next(whole_lines)
            parts[:, _GROUPS] = counts
            parts[:, _FIRST_ROW] += before * step.groups.shape[1]
            parts[:, _FIRST_CONSTANT] += before * step.has_constant_per_group
        table.append(lines[lines[..., _GROUPS] > 0])
    return _code(np.concatenate(table), ordered)
