"""The engines for operations with Fourier digits; cuts.py writes their programs."""

from collections.abc import Iterator

import numpy as np

from ..._types import Array
from .._operations import Operation
from ..isa import core
from . import moves
from .cuts import Sides
from .draft import Draft
from .engines import SpectralEngine
from .number_theory import powers_of
from .rings import CARRIERS, Finish, Ring
from .views import Piece, View

# A strip is as wide as L1 allows, but its rows are long enough to be read from memory quickly.
_STRIP_BYTES = 1 << 15
_SHORTEST_ROW_BYTES = 256


def _widest(ring: Ring, height: int) -> int:
    return ring.padded(max(_STRIP_BYTES // height, _SHORTEST_ROW_BYTES) // ring.lane)


def _strip_width(ring: Ring, height: int, columns: int) -> int:
    """Strips of about equal widths waste the least on padding."""
    strips = -(-columns // _widest(ring, height))
    return ring.padded(-(-columns // strips))


class BatchEngine(SpectralEngine):
    """Many short rows, one in each lane."""

    def __init__(self, operation: Operation, ring: Ring, sides: Sides) -> None:
        super().__init__(operation, ring)
        self.extension = sides.extension
        self.block_entries = operation.size * _widest(ring, operation.size)
        self._high = sides.high
        self._chosen = sides.chosen

    def geometry(self, rows: int) -> tuple[int, int, int]:
        return rows, self._chosen.shape[1], self.ring.padded(rows)

    def begin(self, draft: Draft, rows: View, spectrum: View, factor: int) -> None:
        ring, size = self.ring, self.operation.size
        carrier = CARRIERS[ring.lane]
        with draft.scope():
            matrix = draft.scratch((size + 1, spectrum.shape[3]), ring.dtype)
            moves.clear(draft, matrix[size])  # for the -1 in `chosen`
            moves.load_columns(draft, ring, rows, matrix.cut(0, Piece(0, size)), factor)
            self._high[0].run(draft, matrix.cut(1, Piece(0, rows.shape[0])))
            for plane, chosen in enumerate(self._chosen):
                order = moves.row_table(chosen % (size + 1))
                moves.store_matrix(
                    draft, carrier, matrix, carrier.unscaled, spectrum[0][plane], order
                )

    def end(self, draft: Draft, spectrum: View, finish: Finish, rows: View) -> None:
        ring, size, carrier = self.ring, self.operation.size, CARRIERS[self.ring.lane]
        planes, columns = np.nonzero(self._chosen >= 0)
        order = np.empty(size, np.int32)
        room = spectrum.strides[1] // spectrum.strides[2]
        order[self._chosen[planes, columns]] = planes * room + columns
        with draft.scope():
            matrix = draft.scratch((size, spectrum.shape[3]), ring.dtype)
            moves.store_matrix(draft, carrier, spectrum[0][0], carrier.unscaled, matrix, order)
            self._high[1].run(draft, matrix.cut(1, Piece(0, rows.shape[0])))
            moves.store_columns(draft, ring, matrix, finish, rows)


class RowEngine(SpectralEngine):
    """One row, as a matrix that is transposed between its high and its low digits."""

    block_entries = 1

    def __init__(self, operation: Operation, ring: Ring, sides: Sides) -> None:
        super().__init__(operation, ring)
        self.extension = sides.extension
        self._sides = sides
        self._height, self._length = sides.cut.shape
        degree, self._columns = sides.chosen.shape
        self._width = _strip_width(ring, degree * self._length, self._columns)
        self._chosen = np.full((degree, self._columns + -self._columns % self._width), -1, np.int32)
        self._chosen[:, : self._columns] = sides.chosen
        self._twists = [self._twist_steps(sign) for sign in (1, -1) if sides.cut.shared]

    def geometry(self, rows: int) -> tuple[int, int, int]:
        return self._columns, self._length, self._width

    def _twist_steps(self, sign: int) -> Array:
        """For a digit on both sides of the cut: w^(the frequency of its high part)."""
        ring, (root, order, _), cut = self.ring, self._sides.roots, self._sides.cut
        w = pow(root, sign * order // cut.shared, ring.working)
        words = ring.words(powers_of(w, cut.high[-1].radix, ring.working))
        return np.resize(words, self._chosen.size).astype(f"u{ring.lane}")

    def _twist(self, draft: Draft, strip: View, columns: Piece, backward: bool) -> None:
        if self._twists:
            ring, powers = self.ring, self._sides.cut.low[0].radix
            vectors = self._width // ring.lanes
            steps = draft.table(self._twists[backward]) + columns.start * ring.lane
            job = strip, vectors, vectors, powers, self._length // powers, steps
            draft.step(core.TWIST, ring, *job, cost=2 * strip.size * ring.product_cost)

    def _high_strips(self, draft: Draft, length: int) -> Iterator[tuple[Piece, View]]:
        ring = self.ring
        for piece in draft.pieces(length, _strip_width(ring, self._height, length)):
            yield piece, draft.scratch((self._height, ring.padded(piece.size)), ring.dtype)

    def _transpose(self, draft: Draft, matrix: View, part: View, backward: bool) -> None:
        """Between a strip of the high side, and the same entries in every strip of the low."""
        table, ahead = draft.table(self._chosen), part.strides[0]
        for strip in draft.turns(part.shape[0], serial=True):
            for plane in draft.turns(part.shape[1], serial=True):
                order = table + plane * self._chosen.strides[0] + strip * (4 * self._width)
                rows, columns = (
                    matrix.cut(0, Piece(0, min(self._width, self._columns))),
                    part[strip][plane],
                )
                if backward:
                    moves.transpose(draft, self.ring, columns, rows, 0, order, (ahead, 0))
                else:
                    moves.transpose(draft, self.ring, rows, columns, order, 0, (0, ahead))

    def begin(self, draft: Draft, rows: View, spectrum: View, factor: int) -> None:
        for piece, matrix in self._high_strips(draft, self._length):
            moves.load_strip(draft, self.ring, rows, self._length, piece, matrix, factor)
            self._sides.high[0].run(draft, matrix.cut(1, Piece(0, piece.size)))
            self._transpose(draft, matrix, spectrum.cut(2, piece), False)

    def complete(self, draft: Draft, strip: View, columns: Piece) -> None:
        self._twist(draft, strip, columns, False)
        self._sides.low[0].run(draft, strip[0].cut(1, Piece(0, columns.size)))

    def reopen(self, draft: Draft, strip: View, columns: Piece) -> None:
        self._sides.low[1].run(draft, strip[0].cut(1, Piece(0, columns.size)))
        self._twist(draft, strip, columns, True)

    def end(self, draft: Draft, spectrum: View, finish: Finish, rows: View) -> None:
        length = spectrum.shape[2]
        for piece, matrix in self._high_strips(draft, length):
            self._transpose(draft, matrix, spectrum.cut(2, piece), True)
            self._sides.high[1].run(draft, matrix.cut(1, Piece(0, piece.size)))
            target = rows[0].split_last(self._height, length).cut(1, piece)
            moves.store_matrix(draft, self.ring, matrix, finish, target)

    def coefficient(self, draft: Draft, spectrum: View, index: int, target: View) -> None:
        """Undo the low digits for one of their values, and the high digits of that one column."""
        high, part = divmod(index, self._length)
        ring, (strips, degree, length, width) = self.ring, spectrum.shape
        pruned = self._sides.low[1].only_for(
            np.arange(degree * (length | 1)) % (length | 1) == part
        )
        column = draft.scratch((strips, degree, 1, width), ring.dtype)
        for columns, (kept, result) in self.strips(draft, [spectrum, column]):
            strip = draft.scratch((degree, length | 1, width), ring.dtype).cut(1, Piece(0, length))
            self.extension.apply(draft, ring, core.COPY, strip, kept, kept)
            pruned.run(draft, strip[0])
            self._twist(draft, strip, columns, True)
            wanted = strip.cut(1, Piece(part, 1))
            self.extension.apply(draft, ring, core.COPY, result, wanted, wanted)
        lanes = draft.scratch((1, self._height), ring.dtype)
        self.end(draft, column, ring.unscaled, lanes)
        moves.store(draft, ring, lanes[0][high], ring.finish(1), target)
