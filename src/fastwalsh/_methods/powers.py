"""Picks the domain for a chain of operations, and raises rows to powers in it."""

import math

import numpy as np

from .._arithmetic import bounds
from .._arithmetic.numbers import INTEGERS, RATIONALS, Numbers
from .._engines.choice import Chooser, spectral_engine
from .._operations import Operation
from .._system import memory
from .._types import Array
from . import growth, products
from .domains import AnyDomain, ArrayDomain, ChannelDomain, PlainSpectra, raise_power
from .series import Series

# From this size on, a subset power's scalar Taylor series costs less than the products it saves.
_WORTH_A_SERIES = 1 << 10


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


def power(
    a: Array, exponent: int, summed: bool, operation: Operation, numbers: Numbers, workers: int
) -> Array:
    size = len(a) * operation.size
    memory.require(size * numbers.dtype.itemsize, "a power", size)
    if exponent == 0:
        return numbers.unit_rows(len(a), operation.size, operation.identity)
    bits = 0
    if numbers is INTEGERS:
        bits = bounds.bits_of(growth.power_weight(a, exponent, summed, operation))
        bounds.require_exact(bits, size)
    elif numbers is RATIONALS:
        growth.require_rational_power(a, exponent, operation)

    def compute(block: slice, workers: int) -> Array:
        domain = domain_for(operation, numbers, len(a[block]), bits, workers)
        raised = domain.power(domain.encode(a[block]), exponent, summed, last_use=True)
        return domain.decode(raised, last_use=True)

    return products.in_blocks(compute, len(a), operation.size, workers)
