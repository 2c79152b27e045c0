"""Programs of base-K butterflies for digit_butterflies.pxi.

A program is built by transforming an array of row numbers in place of the data: digits are its
axes, and reordering them costs nothing when the program runs.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._arithmetic.number_theory import factorise
from .._arithmetic.rings import Ring
from .._system import memory
from .._system.isa import core
from .._system.threads import split
from .._types import Array
from .lanes import TILE_WORDS
from .steps import Code, Step, encode, encode_in_blocks

# Finding the blocks takes a millisecond or two, and a matrix up to this size is near enough to L2.
_WORTH_BLOCKING = 3 << 19


class Program:
    def __init__(self, ring: Ring, steps: Sequence[Step], runs_once: bool = False) -> None:
        self._ring = ring
        self._runs_once = runs_once
        self._codes: dict[bool, Code] = {}
        self._steps = steps = [step for step in steps if step.groups.size]
        if not steps:
            return
        self._scratch_words = 2 * TILE_WORDS * max(step.groups.shape[1] for step in steps)
        terms = sum(
            step.constants.size * len(step.groups)
            if step.kind == core.MATRIX
            else step.groups.size * max(step.prime, 2)
            for step in steps
        )
        self._tile_cost = terms * core.TILE_VECTORS / 2

    def run(self, matrix: Array, workers: int) -> None:
        if not self._steps:
            return
        is_large = matrix.nbytes > _WORTH_BLOCKING and len(matrix) > core.BLOCK_ROWS
        in_blocks = is_large and not self._runs_once
        if (code := self._codes.get(in_blocks)) is None:
            code = self._codes[in_blocks] = (encode_in_blocks if in_blocks else encode)(self._steps)

        def task(begin: int, end: int) -> None:
            scratch = memory.words(self._scratch_words)
            core.digit_butterflies(self._ring, *code, matrix, scratch, begin, end)

        split(task, matrix.shape[1] // TILE_WORDS, self._tile_cost, workers)

    def only_for(self, wanted: Array) -> "Program":
        """The butterflies that the rows in this mask depend on.

        No group may read what an earlier group of its step wrote, as holds for every inverse.
        """
        wanted = wanted.copy()
        steps = []
        for step in reversed(self._steps):
            steps.append(step.select(np.flatnonzero(wanted[step.groups].any(axis=1))))
            wanted[steps[-1].groups] = True
        return Program(self._ring, steps[::-1], runs_once=True)


def _lines(rows: Array, size: int) -> Array:
    return rows.reshape(-1, size)


class Builder:
    """Collects a transform's steps and those that undo it, up to the size of the transform."""

    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self._forward: list[Step] = []
        self._undoing: list[Step] = []

    def forward(self) -> Program:
        return Program(self.ring, self._forward)

    def inverse(self) -> Program:
        return Program(self.ring, self._undoing[::-1])

    def _emit(self, forward: Step, inverse: Step) -> None:
        self._forward.append(forward)
        self._undoing.append(inverse)

    def matrix(self, lines: Array, entries: Sequence[Any]) -> None:
        """Multiply the last axis by a matrix, given row by row. This is not undone."""
        self._forward.append(
            Step(core.MATRIX, _lines(lines, lines.shape[-1]), self.ring.words(entries))
        )

    def prefix_sums(self, lines: Array, inverse: bool = False) -> None:
        pairs = _lines(np.stack([lines[..., :-1], lines[..., 1:]], axis=-1), 2)
        steps = [Step(core.ADD_ROW, pairs), Step(core.SUBTRACT_ROW, pairs[::-1])]
        self._emit(*(steps[::-1] if inverse else steps))

    def fourier(self, lines: Array, root: int) -> Array:
        """Cooley-Tukey on the last axis with a root in the ring. Returns the rows by frequency."""
        size = lines.shape[-1]
        powers = [pow(root, i, self.ring.modulus) for i in range(size)] if size > 2 else [1, -1]
        return self._fourier(lines, self.ring.words(powers))

    def _fourier(self, lines: Array, powers: Array) -> Array:
        size = lines.shape[-1]
        if size == 1:
            return lines
        p = factorise(size)[0][0]
        grid = lines.reshape(*lines.shape[:-1], p, size // p)
        groups = _lines(grid.swapaxes(-1, -2), p)
        if p == 2:
            self._emit(*[Step(core.FOURIER, groups, prime=2)] * 2)
        else:
            exponents = np.outer(np.arange(p), np.arange(p)).ravel() * (size // p)
            self._emit(
                *(Step(core.MATRIX, groups, powers[e % size]) for e in (exponents, -exponents))
            )
        twisted = grid[..., 1:, 1:]
        exponents = np.broadcast_to(
            np.outer(np.arange(1, p), np.arange(1, size // p)), twisted.shape
        ).ravel()
        self._emit(
            *(Step(core.SCALE, _lines(twisted, 1), powers[e]) for e in (exponents, -exponents))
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
        self._emit(*(Step(core.FOURIER, groups, prime=p, turn=turn) for turn in (1, p - 1)))
        twisted = grid[:, 1:, 1:]
        exponents = np.outer(np.arange(1, p), np.arange(1, size // p)) * (order // size)
        exponents = np.broadcast_to(exponents, twisted.shape[:-1]).ravel()
        self._emit(
            *(
                Step(core.ROTATE, _lines(twisted, degree), (e % order).astype(np.uint64), p)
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
            Step(core.SPLIT, groups, prime=p), Step(core.MERGE, groups, self.ring.words([p]), p)
        )
        planes, remainders = lines[..., :-q], lines[..., -q:]
        if q > 1:
            factors = self.ring.words([q]).repeat(planes.size)
            self._undoing.append(Step(core.SCALE, _lines(planes, 1), factors))
        return planes, remainders
