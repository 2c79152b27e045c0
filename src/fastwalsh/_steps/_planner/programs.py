"""Programs of base-K butterflies for programs.pxi.

A program is built by transforming an array of row numbers in place of the data: digits are its
axes, and reordering them costs nothing when the program runs.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..._types import Array
from ..isa import core
from .draft import Draft
from .number_theory import factorise, powers_of
from .rings import Ring
from .views import View

_LARGEST_DENSE = 4
# With fewer columns, tables of signed sums cost more than they save.
_FEWEST_SIGNS = 12
_UNDOING = {core.XOR: core.XOR, core.XNOR: core.XNOR, core.OR: core.OR_INVERSE}


class Line(NamedTuple):
    kind: int
    groups: Array  # one list of rows on each line
    constants: Array = np.zeros(0, np.uint64)
    prime: int = 0
    turn: int = 0
    outputs: int = 0

    def select(self, which: Array) -> "Line":
        constants = self.constants
        if self.kind in (core.SCALE, core.ROTATE, core.QUARTER, core.UNQUARTER):
            constants = constants.reshape(len(self.groups), -1)[which].ravel()  # each group's own
        return self._replace(groups=self.groups[which], constants=constants)


class Program:
    def __init__(self, ring: Ring, lines: Sequence[Line]) -> None:
        self._ring = ring
        self._lines = lines = [line for line in lines if line.groups.size]
        rows = accumulate((line.groups.size for line in lines), initial=0)
        constants = accumulate((line.constants.size for line in lines), initial=0)
        table = [
            (line.kind, *line.groups.shape[::-1], line.prime, line.turn, line.outputs, *firsts)
            for line, *firsts in zip(lines, rows, constants)
        ]
        self._tables = lines and (
            np.array(table, np.int32),
            np.concatenate([line.groups.ravel() for line in lines], dtype=np.int32),
            np.concatenate([line.constants for line in lines]),
        )
        self._group = max((line.groups.shape[1] for line in lines), default=0)
        self._terms = sum(line.groups.size * max(line.prime, line.outputs, 2) for line in lines)
        self.nbytes = sum(4 * line.groups.nbytes + 2 * line.constants.nbytes for line in lines)

    def run(self, draft: Draft, matrix: View) -> None:
        """Down the columns of a matrix whose rows have room for whole tiles."""
        if not self._tables:
            return
        ring = self._ring
        lines, rows, constants = map(draft.table, self._tables)
        vectors = -(-matrix.shape[1] // ring.lanes)
        with draft.scope():
            scratch = draft.scratch(
                (2 * self._group + core.SIGN_TABLE_TILES, ring.tile), ring.dtype
            )
            job = matrix, matrix.strides[0] // core.VECTOR_BYTES, vectors, scratch
            code = lines, len(self._lines), rows, constants
            draft.step(core.PROGRAM, ring, *code, *job, cost=self._terms * vectors / 2)

    def only_for(self, wanted: Array) -> "Program":
        """The butterflies that the rows in this mask depend on.

        No group may read what an earlier group of its line wrote, as holds for every inverse.
        """
        wanted = wanted.copy()
        lines = []
        for line in reversed(self._lines):
            lines.append(line.select(np.flatnonzero(wanted[line.groups].any(axis=1))))
            wanted[lines[-1].groups] = True
        return Program(self._ring, lines[::-1])


def _lines(rows: Array, size: int) -> Array:
    return rows.reshape(-1, size)


def _sign_words(matrix: Array) -> Array:
    """For sign_rows in row_matrices.pxi, in the order in which it reads them."""
    masks = np.packbits((matrix == -1).reshape(len(matrix), -1, 4), 2, "little")[..., 0]
    step = core.SIGN_FOURS_AT_ONCE
    parts = [2 * masks[:, start : start + step].ravel() for start in range(0, masks.shape[1], step)]
    return np.concatenate([*parts, np.zeros(-masks.size % 8, np.uint8)]).view(np.uint64)


class Builder:
    """Collects a transform's lines and those that undo it, up to the size of the transform."""

    def __init__(self, ring: Ring, height: int = 0) -> None:
        self.ring = ring
        self.height = height  # grows when a matrix has more outputs than inputs
        self._forward: list[Line] = []
        self._undoing: list[Line] = []

    def forward(self) -> Program:
        return Program(self.ring, self._forward)

    def inverse(self) -> Program:
        return Program(self.ring, self._undoing[::-1])

    def _emit(self, forward: Line, inverse: Line) -> None:
        self._forward.append(forward)
        self._undoing.append(inverse)

    def butterfly(self, lines: Array, kind: int) -> None:
        if kind in (core.AND, core.AND_INVERSE):
            lines, kind = lines[..., ::-1], core.OR if kind == core.AND else core.OR_INVERSE
        pairs = _lines(lines, 2)
        self._emit(Line(kind, pairs), Line(_UNDOING.get(kind, core.OR), pairs))

    def matrix(self, lines: Array, matrix: Array) -> Array:
        """Multiply the last axis by a matrix, and return the rows of the results. Not undone."""
        outputs, size = matrix.shape
        results = lines[..., :outputs]
        if outputs > size:
            added = self.height + np.arange(lines.size // size * (outputs - size))
            self.height += added.size
            results = np.concatenate([lines, added.reshape(*lines.shape[:-1], -1)], axis=-1)
        if size % 4 == 0 and size >= _FEWEST_SIGNS and ((matrix == 1) | (matrix == -1)).all():
            groups = np.hstack([_lines(lines, size), _lines(results, outputs)])
            self._forward.append(Line(core.SIGNS, groups, _sign_words(matrix), outputs=outputs))
        else:
            self._forward.append(self._product(lines, results, self.ring.words(matrix)))
        return results

    def _product(self, lines: Array, results: Array, words: Array) -> Line:
        size, outputs, ring = lines.shape[-1], results.shape[-1], self.ring
        is_unrolled = ring.kind not in (core.MOD63, core.MOD64, core.WRAP96)
        if is_unrolled and 1 < size == outputs <= _LARGEST_DENSE and (ring.modulus or words.all()):
            return Line(core.DENSE, _lines(lines, size), words)
        groups = np.hstack([_lines(lines, size), _lines(results, outputs)])
        return Line(core.MATRIX, groups, words, outputs=outputs)

    def prefix_sums(self, lines: Array, inverse: bool = False) -> None:
        pairs = _lines(np.stack([lines[..., :-1], lines[..., 1:]], axis=-1), 2)
        both = [Line(core.OR, pairs), Line(core.OR_INVERSE, pairs[::-1])]
        self._emit(*(both[::-1] if inverse else both))

    def fourier(self, lines: Array, root: int) -> Array:
        """Cooley-Tukey on the last axis with a root in the ring. Returns the rows by frequency."""
        size = lines.shape[-1]
        powers = powers_of(root, size, self.ring.working) if size > 2 else [1, -1]
        return self._fourier(lines, self.ring.words(powers))

    def _fourier(self, lines: Array, powers: Array) -> Array:
        size = lines.shape[-1]
        if size == 1:
            return lines
        p = 4 if size % 4 == 0 and self.ring.working % 2 else factorise(size)[0][0]
        grid = lines.reshape(*lines.shape[:-1], p, size // p)
        groups = _lines(grid.swapaxes(-1, -2), p)
        twiddles = np.outer(np.arange(size // p), np.arange(p))
        if p == 4:
            twiddles[:, 0] = size // 4
            exponents = np.tile(twiddles.ravel(), lines.size // size)
            self._emit(
                Line(core.QUARTER, groups, powers[exponents]),
                Line(core.UNQUARTER, groups, powers[-exponents]),
            )
        else:
            if p == 2:
                self.butterfly(groups, core.XOR)
            else:
                exponents = np.outer(np.arange(p), np.arange(p)).ravel() * (size // p) % size
                self._emit(
                    *(self._product(groups, groups, powers[e]) for e in (exponents, -exponents))
                )
            twisted = grid[..., 1:, 1:]
            exponents = np.tile(twiddles.T[1:, 1:].ravel(), lines.size // size)
            self._emit(
                *(Line(core.SCALE, _lines(twisted, 1), powers[e]) for e in (exponents, -exponents))
            )
        return self._fourier(grid, powers[::p]).swapaxes(-1, -2).reshape(lines.shape)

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
            self.butterfly(groups, core.XOR)
        else:
            self._emit(*(Line(core.FOURIER, groups, prime=p, turn=turn) for turn in (1, p - 1)))
        twisted = grid[:, 1:, 1:]
        exponents = np.outer(np.arange(1, p), np.arange(1, size // p)) * (order // size)
        exponents = np.broadcast_to(exponents, twisted.shape[:-1]).ravel()
        self._emit(
            *(
                Line(core.ROTATE, _lines(twisted, degree), (e % order).astype(np.uint64), p)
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
        self._emit(
            Line(core.SPLIT, groups, prime=p), Line(core.MERGE, groups, self.ring.words([p]), p)
        )
        planes, remainders = lines[..., :-q], lines[..., -q:]
        if q > 1:
            factors = self.ring.words([q]).repeat(planes.size)
            self._undoing.append(Line(core.SCALE, _lines(planes, 1), factors))
        return planes, remainders
