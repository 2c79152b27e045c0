"""What an engine offers. One drives the kernels for a family of operations, in one ring."""

from collections.abc import Callable, Iterator, Sequence

from .._operations import Operation
from ..isa import core
from .draft import Draft
from .extension import PLAIN, Extension
from .rings import Finish, Ring
from .views import Piece, View


class Engine:
    def __init__(self, operation: Operation, ring: Ring) -> None:
        self.operation = operation
        self.ring = ring

    def convolve(self, draft: Draft, a: View, b: View, target: View) -> None:
        """Along the last axis of views with one batch. The target is dense, with that axis last."""
        raise NotImplementedError


class SpectralEngine(Engine):
    """Also holds blocks of rows as spectra, in an order of its own.

    A spectrum is a view of shape (strips, planes, height, width). Its columns run through the
    strips, and the lanes after the last are padding. A transform is `begin` and then `complete`
    on each strip, so that work on a strip finds it in cache; `reopen` and `end` undo them.
    """

    extension: Extension = PLAIN
    # Rows are taken in blocks of about this many entries.
    block_entries = 1 << 15

    def geometry(self, rows: int) -> tuple[int, int, int]:
        """The columns, height and width of the spectrum of this many rows."""
        raise NotImplementedError

    def begin(self, draft: Draft, rows: View, spectrum: View, factor: int) -> None:
        raise NotImplementedError

    def complete(self, draft: Draft, strip: View, columns: Piece) -> None:
        pass

    def reopen(self, draft: Draft, strip: View, columns: Piece) -> None:
        pass

    def end(self, draft: Draft, spectrum: View, finish: Finish, rows: View) -> None:
        """Overwrites the spectrum."""
        raise NotImplementedError

    def coefficient(self, draft: Draft, spectrum: View, index: int, target: View) -> None:
        """One entry of a single row, in O(N). The spectrum is left alone."""
        raise NotImplementedError

    def layout(self, rows: int, planes: int = 0) -> tuple[tuple[int, ...], int]:
        """The shape of a spectrum, and the rows that each plane takes in memory."""
        columns, height, width = self.geometry(rows)
        planes = planes or self.extension.degree
        # Planes a power of two apart would compete for the same cache sets.
        return (-(-columns // width), planes, height, width), height | (planes > 1)

    def spectrum_in(self, memory: View, rows: int = 1, planes: int = 0) -> View:
        (strips, planes, height, width), room = self.layout(rows, planes)
        whole = memory.as_dense(strips, planes, room, width, dtype=self.ring.dtype)
        return whole.cut(2, Piece(0, height))

    def spectrum_lanes(self, rows: int = 1, planes: int = 0) -> int:
        (strips, planes, _, width), room = self.layout(rows, planes)
        return strips * planes * room * width

    def new_spectrum(self, draft: Draft, rows: int = 1, planes: int = 0) -> View:
        memory = draft.scratch((self.spectrum_lanes(rows, planes),), self.ring.dtype)
        return self.spectrum_in(memory, rows, planes)

    def strips(
        self, draft: Draft, spectra: Sequence[View], rows: int = 1
    ) -> Iterator[tuple[Piece, list[View]]]:
        columns, _, width = self.geometry(rows)
        for piece in draft.pieces(columns, width):
            yield piece, [spectrum[piece.turn] for spectrum in spectra]

    def encode(self, draft: Draft, row: View, spectrum: View) -> None:
        """A spectrum that is kept is in Montgomery form."""
        self.begin(draft, row, spectrum, self.ring.r_squared)
        for columns, (strip,) in self.strips(draft, [spectrum]):
            self.complete(draft, strip, columns)

    def decode(self, draft: Draft, spectrum: View, target: View) -> None:
        copy = self.new_spectrum(draft)
        for columns, (strip, kept) in self.strips(draft, [copy, spectrum]):
            self.extension.apply(draft, self.ring, core.COPY, strip, kept, kept)
            self.reopen(draft, strip, columns)
        self.end(draft, copy, self.ring.finish(1), target)

    def through_spectra(
        self,
        draft: Draft,
        operands: Sequence[View],
        target: View,
        combine: Callable[[list[View], int], None],
    ) -> None:
        """combine(strips, their columns) leaves its result in the first strip.

        A single operand is in Montgomery form. Two are plain, and the finish mends their product.
        """
        ring = self.ring
        factor, power = (ring.r_squared, 1) if len(operands) == 1 else (ring.one, -1)
        for rows, *given in draft.blocks([target, *operands], self.block_entries):
            count = rows.shape[0]
            spectra = [self.new_spectrum(draft, count) for _ in given]
            for each, spectrum in zip(given, spectra):
                self.begin(draft, each, spectrum, factor)
            for columns, strips in self.strips(draft, spectra, count):
                for strip in strips:
                    self.complete(draft, strip, columns)
                combine(strips, columns.size)
                self.reopen(draft, strips[0], columns)
            self.end(draft, spectra[0], ring.finish(power), rows)

    def convolve(self, draft: Draft, a: View, b: View, target: View) -> None:
        def multiply(strips: list[View], _: int) -> None:
            self.extension.apply(draft, self.ring, core.MULTIPLY, strips[0], strips[0], strips[1])

        self.through_spectra(draft, [a, b], target, multiply)
