"""Picks the domain for a chain of operations, and raises rows to powers in it."""

import math

import numpy as np

from .._arithmetic import bounds
from .._arithmetic.numbers import INTEGERS, RATIONALS, Numbers
from .._engines.choice import Chooser, spectral_engine
from .._operations import Operation
from .._system import memory
from .._types import Array
from . import products
from .domains import AnyDomain, ArrayDomain, ChannelDomain, PlainSpectra, raise_power
from .series import Series

# From this size on, a subset power's scalar Taylor series costs less than the products it saves.
_WORTH_A_SERIES = 1 << 10
# Up to this exponent, bounding a power of fractions would cost about as much as computing it.
_MODEST_EXPONENT = 16


class Untransformed(ArrayDomain):
    """The rows themselves, each product being a whole convolution.

    For a modulus that must be reduced after each product, and for "subset", where a table of
    every rank would cost more to multiply than two rows do to convolve.
    """

    def __init__(self, operation: Operation, numbers: Numbers, workers: int) -> None:
        super().__init__(operation, numbers, workers, numbers)

    def encode(self, rows: Array) -> Array:
        return memory.zero_padded(self.numbers.canonical(rows), self.operation.size, 1).copy()

    def decode(self, x: Array, last_use: bool = False) -> Array:
        return x if last_use else x.copy()

    def coefficient(self, x: Array, index: int) -> Array:
        return self.numbers.canonical(x[:, [index]])

    def constant(self, value: Array, like: Array) -> Array:
        result = np.zeros(like.shape, value.dtype)
        result[:, self.operation.identity] = value
        return result

    def multiply(self, x: Array, y: Array) -> Array:
        return products.convolve(x, y, self.operation, self.numbers, self.workers)

    def power(self, x: Array, exponent: int, summed: bool, last_use: bool = False) -> Array:
        operation, numbers = self.operation, self.numbers
        by_series = operation.rule.family == "subset" and operation.size >= _WORTH_A_SERIES
        # Derivatives would overflow floats long before the power does.
        if not by_series or exponent <= 2 or not (numbers.mod or numbers is INTEGERS):
            return super().power(x, exponent, summed)
        count = len(operation.radices) + 1
        rows = [_derivatives(at, count, exponent, summed, numbers.mod) for at in x[:, 0].tolist()]
        return Series(numbers, self.workers).from_derivatives(numbers.canonical(np.array(rows)), x)


def _derivatives(at: int, count: int, exponent: int, summed: bool, mod: int | None) -> Array:
    """Of x^exponent or of the sum of the powers up to it, from its truncated Taylor series."""

    def multiply(x: Array, y: Array) -> Array:
        product = np.convolve(x, y)[:count]
        return product % mod if mod else product

    x, one = (np.array(head + [0] * (count - 2), object) for head in ([at, 1], [1, 0]))
    series = raise_power(x, exponent, one if summed else None, multiply, np.add)
    derivatives: Array = series * np.array([math.factorial(k) for k in range(count)], object)
    return derivatives


def domain_for(
    operation: Operation, numbers: Numbers, rows: int, bits: int, workers: int
) -> AnyDomain:
    """One in which exact results may reach 2^bits; other numbers ignore that."""
    chooser = Chooser(spectral_engine, operation, rows)
    if numbers is INTEGERS:
        bounds.require_exact(bits, rows * operation.size)
    choice = chooser.bounded(bits) if numbers is INTEGERS else chooser.closed(numbers)
    if choice:
        return ChannelDomain(operation, numbers, workers, rows, choice)
    if PlainSpectra.exist(operation, numbers):
        return PlainSpectra(operation, numbers, workers)
    return Untransformed(operation, numbers, workers)


def power_weight(a: Array, exponent: int, summed: bool, operation: Operation) -> float:
    """The weight of the sum of sizes in a row of an exact power."""
    row_weight = bounds.row_weight(a)
    weight = bounds.power_weight(row_weight, exponent, summed)
    digits = len(operation.radices)
    # These operations can keep the powers of large rows small: [1, -1] is its own square under or.
    if weight > 64 and operation.rule.family == "prefix":
        spectrum = PlainSpectra(operation, INTEGERS, 1).encode(a)
        largest = bounds.weight_of(max(int(spectrum.max()), -int(spectrum.min())))
        gain = digits + math.log2(operation.size)
        weight = min(weight, bounds.power_weight(largest, exponent, summed) + gain)
    elif weight > 64 and operation.rule.family == "subset":
        # At most `digits` factors of a term are not a[0].
        first = bounds.power_weight(bounds.row_weight(a[:, :1]), exponent, summed)
        weight = min(weight, first + digits * (bounds.weight_of(exponent) + row_weight + 1))
    return weight


def require_rational_power(a: Array, exponent: int, operation: Operation) -> None:
    """Numerators and denominators grow as exact integers do."""
    if exponent <= _MODEST_EXPONENT or not all(hasattr(entry, "denominator") for entry in a.flat):
        return
    if operation.rule.family == "subset":
        groups = a[:, :1]
    elif operation.has_integer_transform:  # whose entries are raised one by one
        groups = PlainSpectra(operation, RATIONALS, 1).encode(a).reshape(-1, 1)
    else:
        groups = a
    tallest = 1
    for group in groups:
        common = math.lcm(*(int(entry.denominator) for entry in group))
        tallest = max(tallest, common, int(sum(map(abs, group)) * common))
    weight = bounds.power_weight(math.log2(tallest), exponent, False)
    bounds.require_exact(bounds.bits_of(weight), len(a) * operation.size)


def power(
    a: Array, exponent: int, summed: bool, operation: Operation, numbers: Numbers, workers: int
) -> Array:
    size = len(a) * operation.size
    memory.require(size * numbers.dtype.itemsize, "a power", size)
    if exponent == 0:
        return numbers.unit_rows(len(a), operation.size, operation.identity)
    bits = 0
    if numbers is INTEGERS:
        bits = bounds.bits_of(power_weight(a, exponent, summed, operation))
        bounds.require_exact(bits, size)
    elif numbers is RATIONALS:
        require_rational_power(a, exponent, operation)

    def compute(block: slice, workers: int) -> Array:
        domain = domain_for(operation, numbers, len(a[block]), bits, workers)
        raised = domain.power(domain.encode(a[block]), exponent, summed, last_use=True)
        return domain.decode(raised, last_use=True)

    return products.in_blocks(compute, len(a), operation.size, workers)
