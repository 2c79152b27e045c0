"""Builds programs: the lists of base-K butterflies that the core runs on a matrix's rows.

A program is built by transforming an array of row numbers in place of the data: digits are its
axes, and reordering them costs nothing when the program runs. Each line of a program is one
butterfly, on many groups of rows.

A row is one of the matrix that the program runs on. The methods of Builder take an array of row
numbers, `rows`, and transform along its last axes, once for each index of the others.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._algebra.number_theory import factorise
from .._driver import remembered
from .._system.isa import core
from .._types import Array
from .constants import lanes_of, root_powers, words_of

# A HADAMARD line does at most this many levels, whose eight rows fill half of AVX2's registers.
_MOST_LEVELS = 3


class _StoredLine(NamedTuple):
    """The struct Line of src/core/types/butterflies.pxi, field for field."""

    kind: int
    size: int
    groups: int
    butterfly: int
    prime: int
    root_power: int
    has_twiddles: bool
    first_row: int
    first_rotation: int
    first_constant: int


_LINE = np.dtype([(name, np.int32) for name in _StoredLine._fields])


class Line(NamedTuple):
    """One butterfly on many groups of rows. The struct of this name says what each kind uses."""

    kind: int
    groups: Array  # the rows of each group
    constants: Array | None = None  # lanes that all the groups share
    twiddles: Array | None = None  # lanes for each group
    rotations: Array | None = None  # an exponent for each group
    butterfly: int = core.SKIP
    prime: int = 0
    root_power: int = 0

    def only(self, kept: Array) -> "Line":
        """Return this line with just the groups that have these numbers."""
        return self._replace(
            groups=self.groups[kept],
            twiddles=None if self.twiddles is None else self.twiddles[kept],
            rotations=None if self.rotations is None else self.rotations[kept],
        )


def _pairs(butterfly: int, groups: Array) -> Line:
    """Return the line that puts groups of two rows through a binary butterfly."""
    return Line(core.PAIR, groups, butterfly=butterfly)


def _program(lines: Sequence[Line]) -> core.Program:
    """Return the lines packed as the core reads them, leaving out any that has no groups."""
    table: list[_StoredLine] = []
    rows: list[Array] = []
    lanes: list[Array] = []
    first_row = first_constant = 0
    for line in lines:
        if not line.groups.size:
            continue
        groups, size = line.groups.shape
        table.append(
            _StoredLine(
                kind=line.kind,
                size=size,
                groups=groups,
                butterfly=line.butterfly,
                prime=line.prime,
                root_power=line.root_power,
                has_twiddles=line.twiddles is not None,
                first_row=first_row,
                first_rotation=first_row + line.groups.size,
                first_constant=first_constant,
            )
        )
        for part in line.groups, line.rotations:
            if part is not None:
                rows.append(part.ravel())
                first_row += part.size
        for part in line.constants, line.twiddles:
            if part is not None:
                lanes.append(part.ravel())
                first_constant += part.size
    return core.Program(
        np.array(table, _LINE),
        np.concatenate(rows or [np.zeros(0, int)], dtype=np.int32),
        words_of(np.concatenate(lanes or [np.zeros(0, int)])),
    )


def _groups(rows: Array, size: int) -> Array:
    """Return the row numbers as consecutive groups of this size."""
    return rows.reshape(-1, size)


class Builder:
    """Collects the lines of a transform, and those of an inverse that does not divide."""

    def __init__(self, ring: core.Ring) -> None:
        """Start an empty program whose constants are lanes of this ring."""
        self.ring = ring
        self._forward: list[Line] = []
        self._undoing: list[Line] = []

    def forward(self) -> core.Program:
        """Return the program of the transform."""
        return _program(self._forward)

    def inverse(self) -> core.Program:
        """Return the program of the inverse, which leaves the rows times the transform's size."""
        return _program(self._undoing[::-1])

    def inverse_for(self, wanted: Array) -> core.Program:
        """Return `inverse` with only the butterflies that the rows in this mask depend on.

        One look at each line is enough, as no group of an inverse reads what an earlier group of
        its line wrote.
        """
        wanted, lines = wanted.copy(), []
        for line in self._undoing:
            kept = np.flatnonzero(wanted[line.groups].any(axis=1))
            lines.append(line.only(kept))
            wanted[lines[-1].groups] = True
        return _program(lines[::-1])

    def _emit(self, forward: Line, inverse: Line) -> None:
        """Add a line to the transform, and the line that undoes it to the inverse."""
        self._forward.append(forward)
        self._undoing.append(inverse)

    def scale_in_inverse(self, rows: Array, factor: int) -> None:
        """Have the inverse alone multiply these rows by a factor."""
        self._undoing.append(Line(core.SCALE, _groups(rows, 1), lanes_of(self.ring, [factor])))

    def butterflies(self, rows: Array, kind: int) -> None:
        """Add a binary butterfly along the last axis or, for OR and AND, running sums."""
        if kind in (core.XOR, core.XNOR):
            self._emit(_pairs(kind, _groups(rows, 2)), _pairs(kind, _groups(rows, 2)))
            return
        rows = rows[..., :: -1 if kind == core.AND else 1]
        pairs = _groups(np.stack([rows[..., :-1], rows[..., 1:]], axis=-1), 2)
        self._emit(_pairs(core.OR, pairs), _pairs(core.OR_INVERSE, pairs[::-1]))

    def hadamard(self, rows: Array, axes: Sequence[int]) -> None:
        """Add the XOR butterfly along each of these axes of length 2 in turn, several to a line.

        The axes are shared about equally among the lines, each of which is one trip over the rows.
        """
        lines = -(-len(axes) // _MOST_LEVELS)
        for i in range(lines):
            own = axes[i * len(axes) // lines : (i + 1) * len(axes) // lines]
            kind, ends = core.HADAMARD if len(own) > 1 else core.PAIR, range(-len(own), 0)
            # The core starts at the last axis, and the inverse takes the axes in the other order.
            grids = (np.moveaxis(rows, order, ends) for order in (own[::-1], own))
            self._emit(
                *(Line(kind, _groups(grid, 1 << len(own)), butterfly=core.XOR) for grid in grids)
            )

    def fourier(self, rows: Array, powers: Sequence[Any] | Array) -> Array:
        """Add Cooley and Tukey's transform along the last axis, and return the rows by frequency.

        `powers` are those of a root that the ring has, whose order is the length of that axis.
        """
        size = rows.shape[-1]
        if size <= 2:
            if size == 2:
                self.butterflies(rows, core.XOR)
            return rows
        p = 4 if size % 4 == 0 else factorise(size)[0][0]
        grid = rows.reshape(*rows.shape[:-1], p, size // p)
        groups, lanes = _groups(grid.swapaxes(-1, -2), p), lanes_of(self.ring, powers)
        exponents = np.tile(np.outer(np.arange(size // p), np.arange(1, p)), (rows.size // size, 1))

        def line(kind: int, sign: int) -> Line:
            roots = self._constants(powers[:: size // p], sign)
            if p == size:
                return Line(kind, groups, roots)
            return Line(kind, groups, roots, twiddles=lanes[sign * exponents])

        # ROOTED is the butterfly with a root of the ring's own, and UNROOTED is its inverse.
        self._emit(line(core.ROOTED, 1), line(core.UNROOTED, -1))
        return self.fourier(grid, powers[::p]).swapaxes(-1, -2).reshape(rows.shape)

    def _constants(self, powers: Sequence[Any] | Array, sign: int) -> Array:
        """Return the constants of one butterfly, from the powers of its root.

        They are the root itself for radix 4, and pairs of a cosine and a sine for an odd prime. A
        `sign` of -1 gives those of the inverse.
        """
        p, ring = len(powers), self.ring
        if p % 2 == 0:
            return lanes_of(ring, [powers[sign]] if p == 4 else [])
        if ring.working:
            half = (ring.working + 1) // 2
            cosines = [(powers[k] + powers[-k]) * half for k in range(p)]
            sines = [(powers[k] - powers[-k]) * half for k in range(p)]
        else:
            cosines, sines = np.real(powers).tolist(), np.imag(powers).tolist()
        steps = np.arange(1, p // 2 + 1)
        pairs = np.stack([lanes_of(ring, cosines), lanes_of(ring, sines)], axis=-1)
        return np.asarray(pairs[sign * np.outer(steps, steps) % p])

    def cyclotomic_fourier(self, rows: Array, p: int) -> None:
        """Add a Fourier transform with an adjoined root, along the last axis but one.

        The length of that axis is a power of the prime p. The last axis holds the planes of the
        extension.
        """
        *_, size, degree = rows.shape
        if size == 1:
            return
        order = degree // (p - 1) * p
        radix = 4 if size % 4 == 0 else p
        grid = rows.reshape(-1, radix, size // radix, degree)
        # The adjoined root z has this order, so w = z^q has the radix as its order, for q = order /
        # radix. Plane a * q + r holds w^a * z^r. A butterfly takes, for one r, those planes of each
        # element. It multiplies them by powers of w in the transform, and of 1 / w in the inverse.
        by_power_of_w = grid.reshape(*grid.shape[:-1], -1, order // radix).transpose(0, 2, 4, 1, 3)
        groups = _groups(by_power_of_w, radix * by_power_of_w.shape[-1])
        if radix == 2:
            self.butterflies(groups, core.XOR)
        else:
            kind = core.GAUSSIAN if radix == 4 else core.CYCLOTOMIC
            self._emit(*(Line(kind, groups, prime=p, root_power=k) for k in (1, radix - 1)))
        if size == radix:
            return
        # Cooley and Tukey's twiddles are powers of z, which only move and subtract planes.
        rotated = grid[:, 1:, 1:]
        frequencies = np.array([2, 1, 3]) if radix == 4 else np.arange(1, radix)
        exponents = np.outer(frequencies, np.arange(1, size // radix)) * (order // size)
        exponents = np.broadcast_to(exponents, rotated.shape[:-1]).reshape(-1, 1)
        self._emit(
            *(
                Line(core.ROTATE, _groups(rotated, degree), rotations=e % order, prime=p)
                for e in (exponents, -exponents)
            )
        )
        self.cyclotomic_fourier(grid, p)

    def split(self, rows: Array, p: int) -> tuple[Array, Array]:
        """Add lines that split polynomials modulo x^K - 1 along the last axis.

        K is a power of p. Returns the planes of their values at a root of order K, and their
        remainders modulo x^(K/p) - 1. The remainders go on to a transform of size K/p, whose
        inverse leaves them K/p times too large. The planes do not, so the inverse multiplies them
        by K/p to match.
        """
        q = rows.shape[-1] // p
        groups = _groups(rows.reshape(-1, p, q).swapaxes(-1, -2), p)
        merging = Line(core.MERGE, groups, lanes_of(self.ring, [p]), prime=p)
        self._emit(Line(core.SPLIT, groups, prime=p), merging)
        planes, remainders = rows[..., :-q], rows[..., -q:]
        if q > 1:
            self.scale_in_inverse(planes, q)
        return planes, remainders


@remembered
def fourier_digit(ring: core.Ring, radix: int, root: int) -> core.Digit:
    """Return the digit that applies the Fourier matrix of a root that the ring has."""
    builder = Builder(ring)
    rows = builder.fourier(np.arange(radix), root_powers(ring, root, radix)).astype(np.int32)
    return core.Digit(core.FOURIER, radix, program=builder.forward(), frequency_rows=rows)
