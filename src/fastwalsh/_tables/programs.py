"""Programs of the base-K butterflies in fwt_core.pyx.

A program is built by transforming an array of row numbers in place of the data: digits are its
axes, and reordering them costs nothing when the program runs.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from .._algebra.number_theory import factorise
from .._system.isa import core
from .._types import Array
from .constants import lanes_of, words_of

_LINE = np.dtype(
    [
        (name, np.int32)
        for name in ("kind", "size", "groups", "prime", "turn", "first_row", "first_constant")
    ]
)


class Line(NamedTuple):
    kind: int
    groups: Array  # one list of rows on each line
    constants: Array | None = None
    own: Array | None = None  # of each group: its twiddles, or the amount of its rotation
    prime: int = 0
    turn: int = 0

    def rows(self) -> Array:
        if self.kind == core.ROTATE and self.own is not None:
            return np.hstack([self.groups, self.own])
        return self.groups

    def lanes(self) -> list[Array]:
        parts = [self.constants] if self.kind == core.ROTATE else [self.constants, self.own]
        return [part.ravel() for part in parts if part is not None]


def _program(lines: Sequence[Line]) -> core.Program:
    lines = [line for line in lines if line.groups.size]
    rows, lanes = [line.rows() for line in lines], [line.lanes() for line in lines]
    first_rows = accumulate((each.size for each in rows), initial=0)
    first_lanes = accumulate((sum(map(len, each)) for each in lanes), initial=0)
    table = [
        (line.kind, *own.shape[::-1], line.prime, line.turn, *firsts)
        for line, own, *firsts in zip(lines, rows, first_rows, first_lanes)
    ]
    return core.Program(
        np.array(table, _LINE),
        np.concatenate([each.ravel() for each in rows] or [np.zeros(0, int)], dtype=np.int32),
        words_of(np.concatenate([part for each in lanes for part in each] or [np.zeros(0, int)])),
    )


def _lines(rows: Array, size: int) -> Array:
    return rows.reshape(-1, size)


class Builder:
    """Collects a transform's lines and those that undo it, up to the size of the transform."""

    def __init__(self, ring: core.Ring) -> None:
        self.ring = ring
        self._forward: list[Line] = []
        self._undoing: list[Line] = []

    def forward(self) -> core.Program:
        return _program(self._forward)

    def inverse(self) -> core.Program:
        return _program(self._undoing[::-1])

    def inverse_for(self, wanted: Array) -> core.Program:
        """Only the butterflies that the rows in this mask depend on.

        No group of an inverse reads what an earlier group of its line wrote.
        """
        wanted, lines = wanted.copy(), []
        for line in self._undoing:
            kept = np.flatnonzero(wanted[line.groups].any(axis=1))
            own = None if line.own is None else line.own[kept]
            lines.append(line._replace(groups=line.groups[kept], own=own))
            wanted[lines[-1].groups] = True
        return _program(lines[::-1])

    def _emit(self, forward: Line, inverse: Line) -> None:
        self._forward.append(forward)
        self._undoing.append(inverse)

    def scale_back(self, rows: Array, factor: int) -> None:
        """In the inverse alone."""
        self._undoing.append(Line(core.SCALE, _lines(rows, 1), lanes_of(self.ring, [factor])))

    def butterflies(self, lines: Array, kind: int) -> None:
        """Along the last axis: one butterfly, or with a one-sided kind running sums."""
        if kind in (core.XOR, core.XNOR):
            self._emit(Line(kind, _lines(lines, 2)), Line(kind, _lines(lines, 2)))
            return
        lines = lines[..., :: -1 if kind == core.AND else 1]
        pairs = _lines(np.stack([lines[..., :-1], lines[..., 1:]], axis=-1), 2)
        self._emit(Line(core.OR, pairs), Line(core.OR_INVERSE, pairs[::-1]))

    def fourier(self, lines: Array, powers: Sequence[Any] | Array) -> Array:
        """Cooley-Tukey on the last axis, given the powers of a root in the ring. Returns the rows
        by frequency."""
        size = lines.shape[-1]
        if size <= 2:
            if size == 2:
                self.butterflies(lines, core.XOR)
            return lines
        p = 4 if size % 4 == 0 else factorise(size)[0][0]
        grid = lines.reshape(*lines.shape[:-1], p, size // p)
        groups, lanes = _lines(grid.swapaxes(-1, -2), p), lanes_of(self.ring, powers)
        exponents = np.tile(
            np.outer(np.arange(size // p), np.arange(1, p)), (lines.size // size, 1)
        )

        def line(kind: int, sign: int) -> Line:
            roots = self._constants(powers[:: size // p], sign)
            if p == size:
                return Line(kind, groups, roots)
            return Line(kind, groups, roots, lanes[sign * exponents], turn=1)

        self._emit(line(core.ROOTED, 1), line(core.UNROOTED, -1))
        return self.fourier(grid, powers[::p]).swapaxes(-1, -2).reshape(lines.shape)

    def _constants(self, powers: Sequence[Any] | Array, sign: int) -> Array:
        """The constants of a butterfly, from the powers of its root or else of the inverse."""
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

    def cyclotomic_fourier(self, lines: Array, p: int) -> None:
        """The same on the last axis but one, whose size is a power of p, with an adjoined root.

        The last axis holds the planes of its extension.
        """
        *_, size, degree = lines.shape
        if size == 1:
            return
        order = degree // (p - 1) * p
        grid = lines.reshape(-1, p, size // p, degree)
        by_power_of_w = grid.reshape(*grid.shape[:-1], p - 1, -1).transpose(0, 2, 4, 1, 3)
        groups = _lines(by_power_of_w, p * (p - 1))
        if p == 2:
            self.butterflies(groups, core.XOR)
        else:
            self._emit(*(Line(core.CYCLOTOMIC, groups, prime=p, turn=turn) for turn in (1, p - 1)))
        twisted = grid[:, 1:, 1:]
        exponents = np.outer(np.arange(1, p), np.arange(1, size // p)) * (order // size)
        exponents = np.broadcast_to(exponents, twisted.shape[:-1]).reshape(-1, 1)
        self._emit(
            *(
                Line(core.ROTATE, _lines(twisted, degree), own=e % order, prime=p)
                for e in (exponents, -exponents)
            )
        )
        self.cyclotomic_fourier(grid, p)

    def split(self, lines: Array, p: int) -> tuple[Array, Array]:
        """Reduce polynomials modulo x^K - 1, K a power of p, along the last axis.

        Returns the planes of their values at a root of order K, and their remainders modulo
        x^(K/p) - 1. The planes are scaled on the way back, as no transform of size K/p meets them.
        """
        q = lines.shape[-1] // p
        groups = _lines(lines.reshape(-1, p, q).swapaxes(-1, -2), p)
        merging = Line(core.MERGE, groups, lanes_of(self.ring, [p]), prime=p)
        self._emit(Line(core.SPLIT, groups, prime=p), merging)
        planes, remainders = lines[..., :-q], lines[..., -q:]
        if q > 1:
            self.scale_back(planes, q)
        return planes, remainders
