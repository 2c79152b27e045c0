"""The engine for products of polynomials that are cut at each variable's degree.

Each index gets a rank modulo d, such that the rank of a sum is the sum of the ranks if no digit
overflows, and each overflow shifts it by one. With d above the most overflows, d products under
"add", cyclic in the rank, tell the wanted pairs from the rest.
"""

import math

import numpy as np

from ..._types import Array
from .._operations import Operation
from ..isa import core
from . import moves
from .draft import Draft
from .engines import Engine, SpectralEngine
from .rings import CARRIERS
from .views import Piece, View, Word

_SELECTED_ENTRIES = 1 << 15


def carry_ranks(operation: Operation) -> tuple[Array, int]:
    """And d, for an index added as one number: the sum of i // place over the upper digits."""
    count = len(operation.digits)
    ranks = np.zeros(1, np.uint8)
    for _, radix in reversed(operation.digits):
        above = np.resize(np.arange(count, dtype=np.uint8), len(ranks))
        ranks = np.repeat((ranks + above) % count, radix)
    return ranks, count


def _wrap_ranks(operation: Operation) -> tuple[Array, int]:
    """And d, for digits that wrap around: the sum of each digit over its radix."""
    count = len(operation.digits) + 1
    while math.gcd(count, operation.size) > 1:
        count += 1
    ranks = np.zeros(1, np.uint8)
    for _, radix in operation.digits:
        own = (np.arange(radix) * pow(radix, -1, count) % count).astype(np.uint8)
        ranks = np.add.outer(own, ranks).ravel() % count
    return ranks, count


class TruncatedEngine(Engine):
    def __init__(self, operation: Operation, cyclic: SpectralEngine) -> None:
        """`cyclic` is for "add" on the operation's `cyclic_radices`."""
        super().__init__(operation, cyclic.ring)
        self._cyclic = cyclic

    def convolve(self, draft: Draft, a: View, b: View, target: View) -> None:
        ring, cyclic = self.ring, self._cyclic
        size, degree = self.operation.size, cyclic.extension.degree
        one_row, count = (_wrap_ranks if cyclic.operation.size == size else carry_ranks)(
            self.operation
        )
        products = cyclic.extension.polynomials(count)
        for rows, *given in draft.blocks([target, a, b], cyclic.block_entries):
            height = rows.shape[0]
            ranks = np.tile(one_row, (height, 1))
            spectra = [cyclic.new_spectrum(draft, height, count * degree) for _ in given]
            lanes = draft.scratch(rows.shape, ring.dtype)
            chosen = draft.scratch((height, cyclic.operation.size), ring.dtype)
            for each, spectrum in zip(given, spectra):
                moves.load(draft, ring, each, size, lanes)
                for rank in draft.turns(count, serial=True):
                    self._select(draft, lanes, chosen.as_dense(height, size), ranks, rank, False)
                    plane = spectrum.cut(1, Piece(rank * degree, degree))
                    cyclic.begin(draft, chosen.as_dense(height, size), plane, ring.one)
            for columns, (x, y) in cyclic.strips(draft, spectra, height):
                for strip in x, y:
                    for rank in draft.turns(count, serial=True):
                        cyclic.complete(draft, strip.cut(0, Piece(rank * degree, degree)), columns)
                products.apply(draft, ring, core.MULTIPLY, x, x, y)
                for rank in draft.turns(count, serial=True):
                    cyclic.reopen(draft, x.cut(0, Piece(rank * degree, degree)), columns)
            for rank in draft.turns(count, serial=True):
                cyclic.end(
                    draft, spectra[0].cut(1, Piece(rank * degree, degree)), ring.unscaled, chosen
                )
                self._select(draft, chosen.cut(1, Piece(0, size)), lanes, ranks, rank, True)
            moves.store(draft, ring, lanes, ring.finish(-1), rows)

    def _select(
        self, draft: Draft, source: View, target: View, ranks: Array, rank: Word, merges: bool
    ) -> None:
        table = draft.constant(ranks)
        for views in draft.tables([source, target, table], 1, _SELECTED_ENTRIES):
            job = *views, views[0].size, rank, merges
            draft.step(core.SELECT_RANK, CARRIERS[self.ring.lane], *job, cost=views[0].size / 4)
