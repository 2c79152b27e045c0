"""The engine for products of polynomials that are cut at each variable's degree.

Give index i the rank sum(i // place), over the places of all digits but the lowest, modulo the
count d of digits. A sum of indices with no carry adds their ranks, and each of up to d - 1 carries
adds one more. So d plain products, cyclic in the rank, tell the wanted pairs from the rest.
"""

import numpy as np

from .._operations import Operation
from .._system.isa import core
from .._types import Array
from . import moves
from .draft import Draft
from .engines import Engine, SpectralEngine
from .extension import cyclic_polynomials
from .rings import CARRIERS
from .views import Piece, View, Word

_SELECTED_ENTRIES = 1 << 15


def ranks_of(operation: Operation) -> Array:
    """Built from the top digit down: each adds the whole index above it."""
    count = len(operation.digits)
    ranks = np.zeros(1, np.uint8)
    for _, radix in reversed(operation.digits):
        above = np.resize(np.arange(count, dtype=np.uint8), len(ranks))
        ranks = np.repeat((ranks + above) % count, radix)
    return ranks


class TruncatedEngine(Engine):
    def __init__(self, operation: Operation, cyclic: SpectralEngine) -> None:
        """`cyclic` multiplies polynomials in one variable, with room for the whole product."""
        super().__init__(operation, cyclic.ring)
        self._cyclic = cyclic

    def convolve(self, draft: Draft, a: View, b: View, target: View) -> None:
        ring, cyclic = self.ring, self._cyclic
        size, count = self.operation.size, len(self.operation.digits)
        one_row, products = ranks_of(self.operation), cyclic_polynomials(count)
        for rows, *given in draft.blocks([target, a, b], cyclic.block_entries // 2):
            height = rows.shape[0]
            ranks = np.tile(one_row, (height, 1))
            spectra = [cyclic.new_spectrum(draft, height, count) for _ in given]
            lanes = draft.scratch(rows.shape, ring.dtype)
            chosen = draft.scratch((height, cyclic.operation.size), ring.dtype)
            for each, spectrum in zip(given, spectra):
                moves.load(draft, ring, each, size, lanes)
                for rank in draft.turns(count, serial=True):
                    self._select(draft, lanes, chosen.as_dense(height, size), ranks, rank, False)
                    plane = spectrum.cut(1, Piece(rank, 1))
                    cyclic.begin(draft, chosen.as_dense(height, size), plane, ring.one)
            for columns, (x, y) in cyclic.strips(draft, spectra, height):
                for strip in x, y:
                    for rank in draft.turns(count, serial=True):
                        cyclic.complete(draft, strip.cut(0, Piece(rank, 1)), columns)
                products.apply(draft, ring, core.MULTIPLY, x, x, y)
                for rank in draft.turns(count, serial=True):
                    cyclic.reopen(draft, x.cut(0, Piece(rank, 1)), columns)
            for rank in draft.turns(count, serial=True):
                cyclic.end(draft, spectra[0].cut(1, Piece(rank, 1)), ring.unscaled, chosen)
                self._select(draft, chosen.cut(1, Piece(0, size)), lanes, ranks, rank, True)
            moves.store(draft, ring, lanes, ring.finish(-1), rows)

    def _select(
        self, draft: Draft, source: View, target: View, ranks: Array, rank: Word, merges: bool
    ) -> None:
        table = draft.constant(ranks)
        for views in draft.tables([source, target, table], 1, _SELECTED_ENTRIES):
            job = *views, views[0].size, rank, merges
            draft.step(core.SELECT_RANK, CARRIERS[self.ring.lane], *job, cost=views[0].size / 4)
