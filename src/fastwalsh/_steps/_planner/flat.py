"""The engine for operations that need no roots of unity: a spectrum is the plain transform."""

from .._operations import Operation
from ..isa import core
from . import binary, linear, moves
from .digits import Dense, Digit, Linear, Prefix, transform_of
from .draft import Draft
from .engines import SpectralEngine
from .extension import PLAIN
from .rings import Finish, Ring
from .views import View

_STRIP_LANES = 1 << 11
# A coefficient is found by undoing the top digits for its part alone, down to this size.
_PART_LANES = 1 << 12


class FlatEngine(SpectralEngine):
    def __init__(self, operation: Operation, ring: Ring) -> None:
        super().__init__(operation, ring)
        self._forward = transform_of(operation, False)
        self._inverse = transform_of(operation, True)

    def geometry(self, rows: int) -> tuple[int, int, int]:
        columns = rows * self.operation.size
        return columns, 1, min(self.ring.padded(columns), _STRIP_LANES)

    def begin(self, draft: Draft, rows: View, spectrum: View, factor: int) -> None:
        size = self.operation.size
        moves.load(draft, self.ring, rows, size, spectrum, factor)
        linear.in_lanes(draft, self.ring, self._forward, spectrum.as_dense(rows.shape[0], size))

    def end(self, draft: Draft, spectrum: View, finish: Finish, rows: View) -> None:
        linear.in_lanes(draft, self.ring, self._inverse, spectrum.as_dense(*rows.shape))
        moves.store(draft, self.ring, spectrum, finish, rows)

    def convolve(self, draft: Draft, a: View, b: View, target: View) -> None:
        digits = self._forward.digits, self._inverse.digits
        has_own_entries = target.dtype.itemsize == (4 if self.ring.kind == core.FLOAT32 else 8)
        if has_own_entries and all(digit.butterfly is not None for digit in digits[0]):
            binary.convolve(draft, self.ring, digits, a, b, target)
        else:
            super().convolve(draft, a, b, target)

    def coefficient(self, draft: Draft, spectrum: View, index: int, target: View) -> None:
        ring, digits = self.ring, list(self._inverse.digits)
        lanes = spectrum.as_dense(self.operation.size)
        while lanes.size > _PART_LANES and len(digits) > 1:
            digit = digits.pop()
            blocks = lanes.as_dense(digit.radix, lanes.size // digit.radix)
            value, index = divmod(index, blocks.shape[1])
            lanes = self._combination(draft, blocks, _row_of(digit, value))
        part = moves.loaded(draft, ring, lanes.as_dense(1, lanes.size)).as_dense(1, lanes.size)
        linear.in_lanes(draft, ring, Linear(digits), part)
        moves.store(draft, ring, part[0][index], ring.finish(1), target)

    def _combination(self, draft: Draft, blocks: View, signs: dict[int, int]) -> View:
        """One block, or the sum or difference of two."""
        plus, *others = sorted(signs, key=signs.__getitem__, reverse=True)
        if not others:
            return blocks[plus]
        ring, size = self.ring, blocks.shape[1]
        kind = core.ADD if signs[others[0]] > 0 else core.SUBTRACT
        result = draft.scratch((1, ring.padded(size)), ring.dtype)
        for piece in draft.pieces(size, _STRIP_LANES):
            parts = [blocks[i].cut(0, piece).as_dense(1, piece.size) for i in (plus, *others)]
            if size % ring.tile:  # then the blocks are not aligned
                parts = [moves.loaded(draft, ring, each) for each in parts]
            x, y = (each.as_dense(1, ring.padded(piece.size)) for each in parts)
            PLAIN.apply(draft, ring, kind, result.cut(1, piece), x, y)
        return result.as_dense(size)


def _row_of(digit: Digit, i: int) -> dict[int, int]:
    """The entries of a row of an inverse digit that are not zero; one of them is 1."""
    if isinstance(digit, Dense):
        return {j: entry for j, entry in enumerate(digit.matrix[i].tolist()) if entry}
    assert isinstance(digit, Prefix)
    neighbour = i + 1 if digit.descending else i - 1
    return {i: 1, neighbour: -1} if 0 <= neighbour < digit.radix else {i: 1}
