"""The engine for subset convolution and division; subset.pxi explains the ranks."""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from ..isa import core
from . import entrywise, moves
from .draft import Draft
from .engines import Engine
from .views import Piece, View

# A row with more bits is taken one prefix at a time, which keeps its ranks in cache.
_WHOLE_ROW_BITS = 14
# Prefixes cost 3^bits block sums: at this many, about what the levels that they replace would.
_PREFIX_BITS = 4
# Prefixes grow beyond that only to keep a block within a fraction of a second.
_BLOCK_BITS = 18
_SHORT_ENTRIES = 1 << 11
_JOINED_BYTES = 1 << 16


class SubsetEngine(Engine):
    def convolve(self, draft: Draft, a: View, b: View, target: View) -> None:
        self._combine(draft, [a, b], target, False)

    def divide(self, draft: Draft, a: View, b: View, target: View, *inverse: View) -> None:
        """The first entry of b is one, unless its inverse is given."""
        self._combine(draft, [a, b, *inverse], target, True)

    def _combine(self, draft: Draft, views: list[View], target: View, divides: bool) -> None:
        ring, size = self.ring, target.shape[-1]
        bits = size.bit_length() - 1
        lane_levels = min(ring.lanes.bit_length() - 1, bits)
        cost = (bits + 2) ** 2 * ring.product_cost / 4  # for an entry
        finish = ring.finish(0 if divides else -1)
        for rows, a, b, *inverse in draft.blocks([target, *views], _SHORT_ENTRIES):
            if bits > _WHOLE_ROW_BITS and rows.dtype.itemsize == 2 * ring.lane:
                operands = rows.as_dense(2, size, dtype=ring.dtype)  # until the result is written
            else:
                operands = draft.scratch((2, ring.padded(rows.size)), ring.dtype)
            moves.load(draft, ring, a, size, operands[0])
            moves.load(draft, ring, b, size, operands[1], ring.r_squared if divides else None)
            if inverse:
                both = operands.cut(1, Piece(0, rows.size)).split_last(*rows.shape)
                entrywise.combine(
                    draft, ring, "multiply", both, inverse[0].broadcast(both.shape), both
                )
            if bits > _WHOLE_ROW_BITS:
                for lanes, part in self._by_prefixes(draft, operands, lane_levels, divides, cost):
                    blocks = rows[0].split_last(lanes.shape[0], size // lanes.shape[0])
                    moves.store_matrix(draft, ring, lanes, finish, blocks.cut(1, part))
                continue
            block = ring.lanes << (bits - lane_levels)
            result = draft.scratch(operands.shape[1:], ring.dtype)
            job = operands[0], operands[1], result, -(-rows.size // block), bits - lane_levels
            scratch = draft.scratch((6, block), ring.dtype)
            job_end = lane_levels, divides, scratch
            draft.step(core.SUBSET_BLOCKS, ring, *job, *job_end, cost=rows.size * cost)
            moves.store(draft, ring, result, finish, rows)

    def _by_prefixes(
        self, draft: Draft, operands: View, lane_levels: int, divides: bool, cost: float
    ) -> Iterator[tuple[View, Piece]]:
        """Yields the same piece of every block of the result, as the rows of a matrix."""
        ring, bits = self.ring, operands.shape[1].bit_length() - 1
        top = max(_PREFIX_BITS, bits - _BLOCK_BITS)
        blocks, block = 1 << top, 1 << (bits - top)
        # The dearest first, so that the threads finish together.
        prefixes = sorted(range(blocks), key=int.bit_count, reverse=True)
        *places, room = accumulate((top - each.bit_count() + 1 for each in prefixes), initial=0)
        table = draft.table(np.array(list(zip(prefixes, places)), np.int64))
        ranked = draft.scratch((room, block), ring.dtype)
        for turn in draft.turns(blocks):
            scratch = draft.scratch((4 * top + 8, block), ring.dtype)
            job = operands[0], operands[1], ranked, blocks, bits - top - lane_levels, lane_levels
            job_end = divides, scratch, table + turn * 16
            draft.step(core.SUBSET_PREFIX, ring, *job, *job_end, cost=block * cost)
        vectors = block // ring.lanes
        for piece in draft.pieces(vectors, max(_JOINED_BYTES // blocks // core.VECTOR_BYTES, 8)):
            lanes = draft.scratch((blocks, piece.size * ring.lanes), ring.dtype)
            join = ranked, table, blocks, vectors, piece.start, piece.size, lanes
            draft.step(core.SUBSET_JOIN, ring, *join, cost=lanes.size * 1.5**top / 8)
            yield lanes, Piece(piece.start * ring.lanes, lanes.shape[1])
