"""What a linear transform does to one digit, and a transform as one such map for each digit."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic.numbers import Floats, Numbers
from .._engines.programs import Builder
from .._operations import BUTTERFLIES, MATRICES, RULES, Operation
from .._types import Array
from . import entrywise

# A longer digit would leave most lanes of a program empty, and runs on whole arrays.
LONGEST_COMPILED = 2048
# Above this size numpy.fft beats a complex matrix.
_LARGEST_COMPLEX_MATRIX = 16


class DigitMap:
    """A K x K matrix. Subclasses know a faster way to apply theirs."""

    # The kernel for this matrix, if it has one of its own.
    butterfly: int | None = None
    # Whether `emit` works. `apply` is used where it does not, and on Python objects.
    is_compiled = True
    is_complex = False
    # Whether integers that are not negative stay so.
    keeps_signs = False

    def gains(self) -> tuple[int, int]:
        """For an integer matrix: the largest sum of sizes in a row, and the largest size."""
        raise NotImplementedError

    def emit(self, builder: Builder, lines: Array) -> Array:
        """Add steps that transform the last axis of these rows; return where the results are."""
        raise NotImplementedError

    def apply(self, x: Array, numbers: Numbers, workers: int) -> Array:
        """Transform the middle axis of a canonical 3-D array into a new one."""
        raise NotImplementedError


class Dense(DigitMap):
    def __init__(self, matrix: Sequence[Sequence[Any]]) -> None:
        self._matrix = tuple(map(tuple, matrix))
        self._entries = [entry for row in matrix for entry in row]
        self._types = set(map(type, self._entries))
        self.is_complex = complex in self._types
        self.keeps_signs = self._types == {int} and min(self._entries) >= 0
        if len(matrix) == 2 and self._types <= {int, float}:
            self.butterfly = BUTTERFLIES.get(self._matrix)

    def __eq__(self, other: object) -> bool:
        """Types count: 1 equals 1 + 0j, but their programs differ."""
        return isinstance(other, Dense) and (self._matrix, self._types) == (
            other._matrix,
            other._types,
        )

    def __hash__(self) -> int:
        """By value, so that a matrix given again finds its program in the cache."""
        return hash(self._matrix)

    def gains(self) -> tuple[int, int]:
        return max(sum(map(abs, row)) for row in self._matrix), max(map(abs, self._entries))

    def emit(self, builder: Builder, lines: Array) -> Array:
        """The first axis of the rows separates real and imaginary parts, if they differ."""
        if self.is_complex:
            matrix = np.array(self._matrix, complex)
            real = np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])
            builder.matrix(np.concatenate(list(lines), axis=-1), real.ravel().tolist())
        else:
            builder.matrix(lines, self._entries)
        return lines

    def apply(self, x: Array, numbers: Numbers, workers: int) -> Array:
        result = np.zeros(x.shape, object)
        for i, row in enumerate(self._matrix):
            total = None
            for j, entry in enumerate(row):
                if entry == 0:
                    continue
                term = x[:, j] if entry in (1, -1) else np.fromiter([entry], object) * x[:, j]
                if total is None:
                    total = -term if entry == -1 else term
                else:
                    total = total - term if entry == -1 else total + term
            result[:, i] = 0 if total is None else total
        return numbers.canonical(result)


class Prefix(DigitMap):
    """Running sums, or the differences that undo them."""

    def __init__(self, radix: int, descending: bool, inverse: bool) -> None:
        self._radix = radix
        self._order = slice(None, None, -1 if descending else 1)
        self._inverse = inverse
        self.keeps_signs = not inverse
        self.is_compiled = radix <= LONGEST_COMPILED

    def gains(self) -> tuple[int, int]:
        return 2 if self._inverse else self._radix, 1

    def emit(self, builder: Builder, lines: Array) -> Array:
        builder.prefix_sums(lines[..., self._order], self._inverse)
        return lines

    def apply(self, x: Array, numbers: Numbers, workers: int) -> Array:
        x = x[:, self._order]
        if self._inverse:
            x = numbers.subtract(x, np.concatenate([np.zeros_like(x[:, :1]), x[:, :-1]], axis=1))
        else:
            x = entrywise.sums(x, 1, numbers, running=True)
        return np.ascontiguousarray(x[:, self._order])


class LargeFloatFourier(DigitMap):
    is_compiled = False

    def __init__(self, inverse: bool) -> None:
        self._inverse = inverse

    def apply(self, x: Array, numbers: Numbers, workers: int) -> Array:
        with np.errstate(all="ignore"):
            result = (
                np.fft.ifft(x, axis=1, norm="forward") if self._inverse else np.fft.fft(x, axis=1)
            )
        return numbers.canonical(np.ascontiguousarray(result))


Maps = tuple[DigitMap | None, ...]


class Linear(NamedTuple):
    """A map or None for each digit, least significant first; then a division."""

    radices: tuple[int, ...]
    maps: Maps
    divisor: Any = 1
    # Maps that, after the same division, give the input back.
    undone_by: Maps = ()

    @property
    def size(self) -> int:
        return math.prod(self.radices)

    def in_groups(self, limit: int) -> Iterator["Linear"]:
        """Runs of digits of similar sizes, within the limit where a digit is. The last divides."""
        count = math.ceil(math.log(self.size, limit) - 1e-9)
        goal = self.size ** (1 / max(count, 1))
        start, size = 0, 1
        for stop, radix in enumerate(self.radices):
            if stop > start and (size * radix > limit or size > goal - 0.5):
                yield Linear(self.radices[start:stop], self.maps[start:stop])
                start, size = stop, 1
            size *= radix
        yield Linear(self.radices[start:], self.maps[start:], self.divisor)


@lru_cache(maxsize=256)
def _map_of(name: str, radix: int, inverse: bool) -> DigitMap:
    rule = RULES[name]
    if radix == 2:
        return Dense(MATRICES[rule.inverse if inverse else rule.forward])
    if rule.family == "prefix":
        return Prefix(radix, rule.descending, inverse)
    if radix > _LARGEST_COMPLEX_MATRIX:
        return LargeFloatFourier(inverse)
    roots = np.fft.fft(np.eye(radix))
    return Dense((roots.conj() if inverse else roots).tolist())


@lru_cache(maxsize=256)
def transform_of(operation: Operation, inverse: bool) -> Linear:
    """An operation's plain transform, with complex roots of unity where it needs any."""
    maps = tuple(_map_of(operation.name, radix, inverse) for radix in operation.radices)
    if not inverse:
        return Linear(operation.radices, maps)
    return Linear(operation.radices, maps, operation.divisor, transform_of(operation, False).maps)


def spectrum_numbers(operation: Operation, numbers: Numbers) -> Numbers:
    """Real floats become complex under roots of unity."""
    if operation.needs_roots and isinstance(numbers, Floats):
        return Floats(np.result_type(numbers.dtype, np.complex64))
    return numbers
