"""Steps for the binary kernels, which take a kind of butterfly for each level."""

from collections.abc import Sequence

import numpy as np

from ..isa import core
from . import moves
from .digits import Digit
from .draft import Draft
from .rings import CARRIERS, Finish, Ring
from .views import View, merged

# Short rows are taken this many entries at a time, and a longer row in parts.
_BLOCK_ENTRIES = 1 << 16
_PARTS = 1 << core.LEVELS_PER_PASS
_WHOLE_ROW_BYTES = _PARTS * core.LEAF_SIZE
_REORDERED_ENTRIES = 1 << 13


def _kinds(draft: Draft, digits: Sequence[Digit]) -> int:
    return draft.table(np.array([digit.butterfly for digit in digits] + [0] * 8, np.uint8))


def as_blocks(source: View, target: View) -> tuple[View, View, int] | None:
    """For views whose last axis is to be transformed: the same with contiguous blocks along their
    last axis, and the items in an entry of a block. None if the target has no such blocks."""
    item, size, inner = target.dtype.itemsize, target.shape[-1], 1
    target, source = merged([target, source])
    if target.strides[-1] != item and size > 1:
        inner = target.shape[-2]
        if target.strides[-2] != item or any(
            view.strides[-1] != inner * view.strides[-2] for view in (source, target)
        ):
            return None
        source, target = (
            view.with_axes((*view.shape[:-2], size * inner), view.strides[:-1])
            for view in (source, target)
        )
        target, source = merged([target, source])
    if target.shape[-2] > 1 and target.strides[-2] != size * inner * item:
        source, target = (view.split_last(1, size * inner) for view in (source, target))
    return source, target, inner


def can_write(ring: Ring, target: View) -> bool:
    item = target.dtype.itemsize
    return item == ring.lane or (ring.lane, item) == (4, 8)


def transform(
    draft: Draft, ring: Ring, digits: Sequence[Digit], source: View, target: View, divides: bool
) -> None:
    """Along the last axis, for a target that `as_blocks` and `can_write` accept."""
    blocks = as_blocks(source, target)
    assert blocks is not None
    source, target, inner = blocks
    if ring.lane < target.dtype.itemsize and inner > 1:
        ring = ring.widened()
    finish = ring.final if divides else ring.unscaled
    kinds = _kinds(draft, digits)
    for rows, given in draft.tables([target, source], 2, _BLOCK_ENTRIES):
        if ring.lane < target.dtype.itemsize:
            _fused(draft, ring, (kinds, kinds), given, None, rows, finish)
        else:
            _in_place(draft, ring, kinds, len(digits), given, rows, finish)


def _in_place(
    draft: Draft, ring: Ring, kinds: int, levels: int, source: View, rows: View, finish: Finish
) -> None:
    def blocks(given: View, target: View, levels: int, finish: Finish) -> None:
        count, length = target.shape
        job = kinds, target, count, levels, length * ring.lane >> levels
        entries = *moves.source(given, length), *moves.scaling(finish, target)
        cost = target.size * (levels + 2) * ring.level_cost
        draft.step(core.BINARY_BLOCKS, ring, *entries, *job, cost=cost)

    length = rows.shape[1]
    if length <= _BLOCK_ENTRIES:
        blocks(source, rows, levels, finish)
        return
    top = min(levels, core.LEVELS_PER_PASS)
    given, parts = (view[0].split_last(1 << top, length >> top) for view in (source, rows))
    for piece in draft.pieces(1 << top, 1):
        blocks(given.cut(0, piece), parts.cut(0, piece), levels - top, ring.unscaled)
    # A piece is scaled before it leaves the cache.
    for piece in draft.pieces(length >> top, core.LEAF_SIZE // ring.lane):
        columns = parts.cut(1, piece)
        job = kinds + levels - top, columns, top, parts.strides[0], piece.size * ring.lane
        entries = moves.scaling(finish, rows)
        draft.step(core.BINARY_COLUMNS, ring, *entries, *job, cost=columns.size * ring.lane / 16)


def convolve(
    draft: Draft,
    ring: Ring,
    digits: tuple[Sequence[Digit], Sequence[Digit]],
    a: View,
    b: View,
    target: View,
) -> None:
    """With the forward and the inverse digits, into contiguous rows of the kernels' own entries."""
    kinds = _kinds(draft, digits[0]), _kinds(draft, digits[1])
    for rows, x, y in draft.blocks([target, a, b], _BLOCK_ENTRIES):
        _fused(draft, ring, kinds, x, y, rows, ring.finish(-1))


def _fused(
    draft: Draft,
    ring: Ring,
    kinds: tuple[int, int],
    a: View,
    b: View | None,
    rows: View,
    finish: Finish,
) -> None:
    """With no b, a transform in lanes that live inside the wider entries of the result."""
    count, size = rows.shape
    levels, row_bytes = size.bit_length() - 1, size * ring.lane
    operands = *moves.source(a, size), *(moves.source(b, size) if b else moves.NO_SOURCE)
    cost = size * (3 if b else 1) * (levels * ring.level_cost + ring.product_cost)
    with draft.scope():
        # Both operands fit in the result if they are half its width, and one if as wide.
        outside = 2 - min(rows.dtype.itemsize // ring.lane, 2) if row_bytes > core.LEAF_SIZE else 0
        spare = draft.scratch((outside * size,), ring.dtype)
        job = *operands, *moves.scaling(finish, rows), *kinds, levels, rows, spare
        if row_bytes <= _WHOLE_ROW_BYTES or count > 1:
            stage = core.WHOLE_ROWS, 0, count
            draft.step(core.BINARY_CONVOLUTION, ring, *job, *stage, cost=count * cost)
            return
        for kind in (core.ASCEND, core.SUMMIT, core.DESCEND)[: 3 if b else 2]:
            turns = row_bytes // _WHOLE_ROW_BYTES if kind == core.SUMMIT else _PARTS
            for turn in draft.turns(turns):
                job_part = kind, turn, turn + 1
                draft.step(core.BINARY_CONVOLUTION, ring, *job, *job_part, cost=cost / 3 / turns)


def reorder(draft: Draft, order: str, target: View) -> None:
    """From the natural order to "dyadic" or "sequency", in place along the last axis."""
    blocks = as_blocks(target, target)
    assert blocks is not None
    _, whole, inner = blocks
    entry, levels = inner * target.dtype.itemsize, target.shape[-1].bit_length() - 1
    for (rows,) in draft.tables([whole], 2, _REORDERED_ENTRIES):
        parts = max(rows.size // _BLOCK_ENTRIES, 1)
        for gray_code in (False, True)[: 1 + (order == "sequency")]:
            for part in draft.turns(parts):
                job = rows, rows.shape[0], entry, levels, gray_code, part, parts
                carrier = CARRIERS.get(entry, CARRIERS[4])
                draft.step(core.REORDER, carrier, *job, cost=rows.size / parts / 2)
