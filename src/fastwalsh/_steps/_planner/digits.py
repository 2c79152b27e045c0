"""What a transform does to one digit of the index, and a transform as one of these for each."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._runner import Keyed, remembered
from ..._types import Array
from .._operations import BUTTERFLIES, MATRICES, Operation, Rule
from ..isa import core
from .draft import Draft
from .number_theory import largest_prime_factor
from .programs import Builder
from .rings import CARRIERS, Ring
from .views import View

# A longer digit would leave most lanes of a program empty.
LONGEST_COMPILED = 2048
# A Fourier digit with a larger prime factor is too slow as a matrix.
LARGEST_PRIME = 128
# Sums over multiples take these primes together, and then all the larger ones.
_SMALL_FAMILY = (5, 7, 11, 13, 17, 19)
_LEAST_ROUGH = 23


class Digit(Keyed):
    """A matrix with `radix` columns and `outputs` rows. This base is the identity."""

    # The kind of binary butterfly that this is, if any.
    butterfly: int | None = None
    is_identity = False
    is_complex = False
    # Whether it takes products, and whether integers that are not negative stay so.
    multiplies = False
    keeps_signs = True
    nbytes = 0

    def __init__(self, radix: int, *description: Any) -> None:
        super().__init__(radix, *description)
        self.radix = self.outputs = radix

    def gains(self) -> tuple[int, int]:
        """For an integer matrix: the largest sum of sizes in a row, and the largest size."""
        return 1, 1

    def emit(self, builder: Builder, lines: Array) -> Array:
        """Add lines that transform the last axis of these rows; return where the results are."""
        return lines


class Identity(Digit):
    is_identity = True

    def __init__(self, radix: int) -> None:
        super().__init__(radix)
        self.butterfly = core.SKIP if radix == 2 else None


class Dense(Digit):
    """The matrix holds int64, float64, complex128 or Python objects."""

    def __init__(self, matrix: Array) -> None:
        super().__init__(matrix.shape[1], matrix)
        self.matrix = matrix
        self.outputs = len(matrix)
        self.is_complex = matrix.dtype.kind == "c"
        # The key holds the entries once more, and is no smaller than any Python ints among them.
        copies = 2 * len(self.key or b"") + 32 * matrix.size * matrix.dtype.hasobject
        self.nbytes = matrix.nbytes + copies
        self.keeps_signs = matrix.dtype.kind == "i" and bool(matrix.min() >= 0)
        if matrix.shape == (2, 2) and matrix.dtype.kind in "if":
            self.butterfly = BUTTERFLIES.get(tuple(map(tuple, matrix.tolist())))
        self.multiplies = self.butterfly is None

    def gains(self) -> tuple[int, int]:
        largest = max(int(self.matrix.max()), -int(self.matrix.min()))
        sizes = np.abs(self.matrix.astype(object if largest >> 31 else np.int64))
        return int(sizes.sum(axis=1).max()), largest

    def emit(self, builder: Builder, lines: Array) -> Array:
        """If the matrix is complex, the first axis of the rows separates the two parts."""
        if self.butterfly is not None:
            builder.butterfly(lines, self.butterfly)
            return lines
        if not self.is_complex:
            return builder.matrix(lines, self.matrix)
        real, imaginary = self.matrix.real, self.matrix.imag
        both = np.block([[real, -imaginary], [imaginary, real]])
        return np.stack(np.split(builder.matrix(np.concatenate(list(lines), -1), both), 2, -1))


class Fourier(Digit):
    """The matrix w^(i * j). With no root given, the engine of a convolution chooses its own."""

    multiplies = True

    def __init__(self, radix: int, root: int = 0, inverse: bool = False) -> None:
        super().__init__(radix, root, inverse)
        self.root = root
        self.inverse = inverse

    @property
    def fits_a_program(self) -> bool:
        return self.radix <= LONGEST_COMPILED and largest_prime_factor(self.radix) <= LARGEST_PRIME

    def emit(self, builder: Builder, lines: Array) -> Array:
        return builder.fourier(lines, self.root)


class LongDigit(Digit):
    """One that has a kernel of its own, which works in place on packed lanes."""

    def run(self, draft: Draft, ring: Ring, lanes: View) -> None:
        """On a dense view of shape (blocks, radix, inner)."""
        raise NotImplementedError


class Prefix(LongDigit):
    """Running sums, or the differences that undo them."""

    def __init__(self, radix: int, descending: bool, inverse: bool) -> None:
        super().__init__(radix, descending, inverse)
        self.descending = descending
        self.inverse = inverse
        self.keeps_signs = not inverse

    def gains(self) -> tuple[int, int]:
        return 2 if self.inverse else self.radix, 1

    def emit(self, builder: Builder, lines: Array) -> Array:
        builder.prefix_sums(lines[..., :: -1 if self.descending else 1], self.inverse)
        return lines

    def run(self, draft: Draft, ring: Ring, lanes: View) -> None:
        blocks, radix, inner = lanes.shape
        if ring.kind == core.WRAP96:
            ring, inner = CARRIERS[8], 2 * inner
        job = lanes, blocks, radix, inner, self.descending, self.inverse
        draft.step(core.RUNNING_SUMS, ring, *job, cost=lanes.size)


class Divisors(LongDigit):
    """The whole index as one digit: sums over multiples or over divisors, or their inverses."""

    def __init__(self, length: int, multiples: bool, inverse: bool) -> None:
        super().__init__(length, multiples, inverse)
        self.multiples = multiples
        self.inverse = inverse
        self.keeps_signs = not inverse

    def gains(self) -> tuple[int, int]:
        """Index 0 meets a sum of values of the Moebius function."""
        return (2 * self.radix, self.radix) if self.inverse else (self.radix, 1)

    def run(self, draft: Draft, ring: Ring, lanes: View) -> None:
        families = (self.radix > _SMALL_FAMILY[0]) + (self.radix > _LEAST_ROUGH)
        job = lanes, lanes.shape[0], self.radix, draft.table(_factors(self.radix)), families
        draft.step(core.SIEVE, ring, *job, self.multiples, self.inverse, cost=3 * lanes.size)


@remembered
def _factors(length: int) -> Array:
    """For the Sieve of divisors.pxi."""
    smooth, is_rough = [1], np.ones(length, bool)
    for p in _SMALL_FAMILY:
        for number in smooth:  # which grows on the way
            if number * p < length:
                smooth.append(number * p)
    for p in 2, 3, *_SMALL_FAMILY:
        is_rough[::p] = False
    families = sorted(smooth)[1:], np.flatnonzero(is_rough)[1:]
    return np.concatenate([np.insert(np.array(each, np.uint32), 0, len(each)) for each in families])


class Linear(Keyed):
    """The digits, least significant first; then a division; then, for `fwht`, a reordering."""

    def __init__(self, digits: Iterable[Digit], divisor: Any = 1, order: str = "natural") -> None:
        self.digits = tuple(digits)
        self.divisor = divisor
        self.order = order
        super().__init__(self.digits, divisor, order)
        self.size = math.prod(digit.radix for digit in self.digits)
        self.outputs = math.prod(digit.outputs for digit in self.digits)
        self.nbytes = sum(digit.nbytes + 256 for digit in self.digits) + len(self.key or b"")

    def gains(self) -> tuple[int, int]:
        """As those of a digit; they also bound every partial result."""
        gains = {digit: digit.gains() for digit in set(self.digits)}
        by_rows = math.prod(max(gains[digit][0], 1) for digit in self.digits)
        return by_rows, math.prod(max(gains[digit][1], 1) for digit in self.digits)


_BINARY = {kind: Dense(np.array(matrix, np.int64)) for kind, matrix in MATRICES.items()}
HADAMARD = _BINARY[core.XOR]


def _digit_of(rule: Rule, radix: int, inverse: bool) -> Digit:
    if radix == 2:
        return _BINARY[rule.inverse if inverse else rule.forward]
    if rule.family == "prefix":
        return Prefix(radix, rule.descending, inverse)
    return Fourier(radix, inverse=inverse)


@remembered
def transform_of(operation: Operation, inverse: bool) -> Linear:
    """An operation's plain transform, whose Fourier digits have no roots yet."""
    if operation.family == "divisors":
        return Linear([Divisors(operation.size, operation.name == "gcd", inverse)])
    digits = (_digit_of(rule, radix, inverse) for rule, radix in operation.digits)
    return Linear(digits, operation.divisor if inverse else 1)
