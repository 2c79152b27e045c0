"""Where to cut an index with Fourier digits, which roots to use, and the programs for each side.

A row of N entries is read as a matrix. The high digits are transformed down its columns; it is
transposed; and the low digits are transformed down the columns again.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._runner import remembered
from ..._types import Array
from .._operations import Operation
from ..isa import core
from .digits import Digit, Fourier, transform_of
from .extension import Extension, Orders, degrees_of, extension_by
from .number_theory import factorise, root_of_unity
from .programs import Builder, Program
from .rings import WRAP96_TERMS, Ring

# A product in an extension costs its degree per coefficient. Beyond this, several primes with
# roots of their own are faster for one product; a chain of them, which would be transformed again
# at every step, bears more.
_MAX_DEGREE = 24
_MAX_CHAIN_DEGREE = 64
# Up to this degree an extension, whose butterflies only add, beats a root on a single product.
_ADDITION_ONLY_DEGREE = 12
# How many times N the padded matrices may hold, unless they are small anyway.
_MAX_WASTE = 4
_SMALL_LANES = 1 << 16
# What a row costs in table entries and loop overhead, in lanes.
_ROW_OVERHEAD = 32


class Roots(NamedTuple):
    """A root of unity that the ring has, and those adjoined for the other primes."""

    root: int
    order: int
    adjoined: Orders


Digits = tuple[Digit, ...]


class Cut(NamedTuple):
    """The digits on each side, most significant first, and the radix of one that lies on both."""

    high: Digits
    low: Digits
    shared: int = 0

    @property
    def shape(self) -> tuple[int, int]:
        return math.prod(_radices(self.high)), math.prod(_radices(self.low))


class Sides(NamedTuple):
    cut: Cut
    roots: Roots
    extension: Extension
    high: tuple[Program, Program]  # forward, inverse
    low: tuple[Program, Program]
    # For each plane and column of the spectrum, its row of the first matrix, or -1 for zeros.
    chosen: Array

    @property
    def nbytes(self) -> int:
        parts = (*self.high, *self.low, self.extension)
        return self.chosen.nbytes + sum(part.nbytes for part in parts)


def _radices(digits: Digits) -> tuple[int, ...]:
    return tuple(digit.radix for digit in digits)


def _choose_roots(order: int, ring: Ring, adjoin_all: bool) -> Roots:
    wanted = tuple(pair for pair in factorise(order) if pair[1] > 2)
    adjoined = wanted
    if ring.working % 2 and not adjoin_all:
        adjoined = tuple(
            (p, power)
            for p, power in wanted
            if ring.working % p == 0 or root_of_unity(power, ring.working) is None
        )
    order //= math.prod(power for _, power in adjoined)
    root = root_of_unity(order, ring.working) if order > 2 else -1
    assert root is not None
    return Roots(root, order, adjoined)


def _cuts(digits: Digits, may_share: bool) -> Iterator[Cut]:
    for i in range(len(digits) + 1):
        yield Cut(digits[:i], digits[i:])
    for i, digit in enumerate(digits if may_share else ()):
        radix = digit.radix if isinstance(digit, Fourier) else 1
        for upper in range(2, math.isqrt(radix) + 1):
            if radix % upper == 0:
                pair = Fourier(upper), Fourier(radix // upper)
                for high, low in pair, pair[::-1]:
                    yield Cut((*digits[:i], high), (low, *digits[i + 1 :]), radix)


def _cost(cut: Cut, ring: Ring, degree: int) -> float:
    height, length = cut.shape
    lanes = height * ring.padded(length) + degree * length * ring.padded(height // degree + 1)
    return (lanes + _ROW_OVERHEAD * (height + degree * length)) * (1.5 if cut.shared else 1)


class _FourierBuilder(Builder):
    """Rows have one leading axis of planes for each adjoined root, then the digits' axes."""

    def __init__(self, ring: Ring, roots: Roots) -> None:
        super().__init__(ring)
        self._roots = roots

    def transform_rooted(self, digits: Digits, rows: Array) -> tuple[Array, list[list[int]]]:
        """Split each Fourier digit into coprime factors, which needs no twiddles, and transform
        all but those with adjoined roots. Also returns the axes left for each of these."""
        root, order, adjoined = self._roots
        planes = len(adjoined)
        owners: list[int] = []
        # Each digit is taken from the front, and its factors other than 1 are put at the back.
        for digit in digits:
            if not isinstance(digit, Fourier):
                rows = digit.emit(self, np.moveaxis(rows, planes, -1))
                owners.append(planes)
                continue
            radix = digit.radix
            sizes = [math.gcd(radix, power) for _, power in adjoined] + [math.gcd(radix, order)]
            index = np.zeros((), int)
            for owner, size in enumerate(sizes):
                if size > 1:
                    index = np.add.outer(index, np.arange(size) * (radix // size)) % radix
                    owners.append(owner)
            rows = np.moveaxis(rows, planes, -1)[..., index]
            if sizes[-1] > 1:
                power = pow(root, order // sizes[-1], self.ring.working) if order > 2 else root
                rows = self.fourier(rows, power)
        axes = [[planes + i for i, owner in enumerate(owners) if owner == j] for j in range(planes)]
        return rows, axes

    def transform_adjoined(self, rows: Array, which: int, axes: list[int]) -> None:
        for axis in axes:
            lines = np.moveaxis(rows, (axis, which), (-2, -1))
            self.cyclotomic_fourier(lines, self._roots.adjoined[which][0])

    def decompose(self, rows: Array, which: int, axes: list[int]) -> Iterator[Array]:
        """Transform rows that lie in the ring itself, with no room to spare.

        Conjugate entries of the spectrum determine each other, and one of each is computed: the
        largest digit becomes the planes of an extension, and what it leaves is treated likewise.
        """
        p = self._roots.adjoined[which][0]
        while axes and rows.shape[axis := max(axes, key=rows.shape.__getitem__)] > 1:
            parts = self.split(np.moveaxis(rows, axis, -1), p)
            planes, rows = (np.moveaxis(part, -1, axis) for part in parts)
            planes = planes.swapaxes(axis, which)
            self.transform_adjoined(planes, which, axes)
            yield planes
        yield rows


def _embed(piece: Array, degrees: tuple[int, ...]) -> Array:
    """A piece's columns as elements of the whole extension, where its roots are powers."""
    piece = piece.reshape(*piece.shape[: len(degrees)], -1)
    columns = np.full((*degrees, piece.shape[-1]), -1)
    columns[tuple(slice(None, None, d // own) for d, own in zip(degrees, piece.shape))] = piece
    return columns.reshape(math.prod(degrees), -1)


def _numbered(shape: tuple[int, ...]) -> Array:
    return np.arange(math.prod(shape)).reshape(shape)


def _builders(ring: Ring, cut: Cut, roots: Roots) -> tuple[Builder, Builder, Array]:
    degrees = degrees_of(roots.adjoined)
    high, low = _FourierBuilder(ring, roots), _FourierBuilder(ring, roots)
    rows, axes = high.transform_rooted(
        cut.high, _numbered((1,) * len(degrees) + _radices(cut.high))
    )
    pieces = [rows]
    for which in range(len(degrees)):
        pieces = [part for piece in pieces for part in high.decompose(piece, which, axes[which])]
    length = cut.shape[1]  # in a spectrum, planes are an odd number of rows apart
    planes = _numbered((math.prod(degrees), length | 1))[:, :length]
    rows, axes = low.transform_rooted(cut.low, planes.reshape(degrees + _radices(cut.low)))
    for which in range(len(degrees)):
        low.transform_adjoined(rows, which, axes[which])
    return high, low, np.hstack([_embed(piece, degrees) for piece in pieces])


@remembered
def sides_for(operation: Operation, ring: Ring, one_product: bool, batched: bool) -> Sides | None:
    """None if this ring, or these radices, would be too slow. A batch is cut below every digit.

    They always exist in a ring that has all the roots.
    """
    attempts = [(False, _MAX_CHAIN_DEGREE)]
    if ring.lane > 4:  # where a product costs as much as a dozen sums
        attempts.insert(0, (True, 2))
    if one_product:
        attempts = [(True, _ADDITION_ONLY_DEGREE), (False, _MAX_DEGREE)]
    for adjoin_all, max_degree in attempts:
        roots = _choose_roots(operation.root_order, ring, adjoin_all)
        degree = math.prod(degrees_of(roots.adjoined))
        may_overflow = ring.kind == core.WRAP96 and operation.size * degree > WRAP96_TERMS
        if (
            degree <= max_degree
            and not may_overflow
            and (sides := _sides(operation, ring, roots, batched))
        ):
            return sides
    return None


def _sides(operation: Operation, ring: Ring, roots: Roots, batched: bool) -> Sides | None:
    degree = math.prod(degrees_of(roots.adjoined))
    digits = transform_of(operation, False).digits[::-1]
    has_roots = degree == 1
    cut = Cut(digits, ())
    if not batched:
        cut = min(_cuts(digits, has_roots), key=lambda cut: _cost(cut, ring, degree))
    room = math.inf if has_roots or batched else max(_MAX_WASTE * operation.size, _SMALL_LANES)
    if _cost(cut, ring, degree) > 2 * room:
        return None
    high, low, chosen = _builders(ring, cut, roots)
    if chosen.size * cut.shape[1] > room:
        return None
    programs = (high.forward(), high.inverse()), (low.forward(), low.inverse())
    return Sides(cut, roots, extension_by(roots.adjoined), *programs, chosen)
