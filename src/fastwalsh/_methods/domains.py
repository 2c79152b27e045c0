"""Ways to hold rows so that sums, products and powers of them are cheap."""

import math
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

from .._arithmetic.channels import Arithmetic
from .._arithmetic.numbers import INTEGERS, RATIONALS, Floats, Numbers
from .._engines.engine import SpectralEngine
from .._operations import Operation
from .._system import memory
from .._system.isa import core
from .._types import Array
from . import entrywise, linear
from .digit_maps import Linear, spectrum_numbers, transform_of

T = TypeVar("T")

# Symbolic entries stay readable when multiplied by the definition, which is affordable up to here.
_SYMBOLIC_SIZE = 64


def raise_power(
    x: T, exponent: int, one: T | None, multiply: Callable[[T, T], T], add: Callable[[T, T], T]
) -> T:
    """x^exponent for an exponent of at least 1; given `one`, the sum of the powers up to it.

    Sums go by doubling, since 1 - x need not be invertible.
    """
    power = total = x
    for bit in f"{exponent:b}"[1:]:
        if one is not None:
            total = add(total, multiply(total, power))
        power = multiply(power, power)
        if bit == "1":
            power = multiply(power, x)
            if one is not None:
                total = add(total, power)
    return power if one is None else add(total, one)


class Domain(Generic[T]):
    """The algebra on a fixed number of rows. A value of type T is never changed once made."""

    # Exact results are right while they are below 2^bits in size.
    bits = math.inf

    def __init__(self, operation: Operation, numbers: Numbers, workers: int) -> None:
        self.operation = operation
        self.numbers = numbers
        self.workers = workers

    def matches(self, other: "Domain[Any]") -> bool:
        """Whether values of another domain, for the same operation, can be used in this one."""
        return (type(self), self.numbers, self.bits) == (type(other), other.numbers, other.bits)

    def encode(self, rows: Array) -> T:
        raise NotImplementedError

    def decode(self, x: T, last_use: bool = False) -> Array:
        """A new canonical array."""
        raise NotImplementedError

    def coefficient(self, x: T, index: int) -> Array:
        """One entry of a single row, as a 1 x 1 array."""
        raise NotImplementedError

    def constant(self, value: Array, like: T) -> T:
        """The identity times the one entry of a canonical array."""
        raise NotImplementedError

    def add(self, x: T, y: T) -> T:
        raise NotImplementedError

    def subtract(self, x: T, y: T) -> T:
        raise NotImplementedError

    def multiply(self, x: T, y: T) -> T:
        raise NotImplementedError

    def scale(self, x: T, value: Array, on_left: bool) -> T:
        """The side matters only for entries that do not commute."""
        return self.multiply(x, self.constant(value, x))

    def power(self, x: T, exponent: int, summed: bool, last_use: bool = False) -> T:
        """For an exponent of at least 1."""
        one = self.constant(self.numbers.array([1]), x) if summed else None
        return raise_power(x, exponent, one, self.multiply, self.add)


class ChannelDomain(Domain[list[Array]]):
    """Compiled spectra, one for each channel of an arithmetic."""

    def __init__(
        self,
        operation: Operation,
        numbers: Numbers,
        workers: int,
        rows: int,
        choice: tuple[Arithmetic, list[SpectralEngine]],
    ) -> None:
        super().__init__(operation, numbers, workers)
        self._rows = rows
        self._arithmetic, engines = choice
        self._parts = list(zip(self._arithmetic.channels, engines))
        self.bits = self._arithmetic.bits
        size = rows * operation.size
        per_entry = sum(8 + channel.ring.lane for channel, _ in self._parts) + engines[0].footprint
        memory.require(int(size * per_entry), "a spectrum", size)

    def matches(self, other: Domain[Any]) -> bool:
        if not isinstance(other, ChannelDomain):
            return False
        return super().matches(other) and self._arithmetic.rings == other._arithmetic.rings

    def encode(self, rows: Array) -> list[Array]:
        return [engine.forward(c.readable(rows), self.workers) for c, engine in self._parts]

    def decode(self, x: list[Array], last_use: bool = False) -> Array:
        def compute(i: int) -> Array:
            planes = x[i] if last_use else memory.copy(x[i])
            return self._parts[i][1].inverse(planes, self._rows, self.workers)

        return self._arithmetic.evaluate(compute, self.workers)

    def coefficient(self, x: list[Array], index: int) -> Array:
        return self._arithmetic.evaluate(lambda i: self._parts[i][1].coefficient(x[i], index), 1)

    def constant(self, value: Array, like: list[Array]) -> list[Array]:
        return [
            engine.extension.constant(channel.ring, channel.readable(value), planes)
            for (channel, engine), planes in zip(self._parts, like)
        ]

    def _apply(self, kind: int, x: list[Array], y: list[Array]) -> list[Array]:
        return [
            engine.extension.apply(channel.ring, kind, memory.words(*u.shape), u, v, self.workers)
            for (channel, engine), u, v in zip(self._parts, x, y)
        ]

    def add(self, x: list[Array], y: list[Array]) -> list[Array]:
        return self._apply(core.ADD, x, y)

    def subtract(self, x: list[Array], y: list[Array]) -> list[Array]:
        return self._apply(core.SUBTRACT, x, y)

    def multiply(self, x: list[Array], y: list[Array]) -> list[Array]:
        return self._apply(core.MULTIPLY, x, y)

    def power(
        self, x: list[Array], exponent: int, summed: bool, last_use: bool = False
    ) -> list[Array]:
        results = x if last_use else [memory.words(*planes.shape) for planes in x]
        return [
            engine.extension.power(channel.ring, result, planes, exponent, summed, self.workers)
            for (channel, engine), result, planes in zip(self._parts, results, x)
        ]


class ArrayDomain(Domain[Array]):
    """Canonical arrays of `held` numbers, added entry by entry."""

    def __init__(self, operation: Operation, numbers: Numbers, workers: int, held: Numbers) -> None:
        super().__init__(operation, numbers, workers)
        self._held = held

    def add(self, x: Array, y: Array) -> Array:
        return self._held.add(x, y)

    def subtract(self, x: Array, y: Array) -> Array:
        return self._held.subtract(x, y)

    def scale(self, x: Array, value: Array, on_left: bool) -> Array:
        factors = x, self._held.canonical(value)
        left, right = factors[::-1] if on_left else factors
        return entrywise.product(left, right, self._held, self.workers)


class PlainSpectra(ArrayDomain):
    """The plain values of the transform: for complex numbers, huge ones and other objects."""

    def __init__(self, operation: Operation, numbers: Numbers, workers: int) -> None:
        super().__init__(operation, numbers, workers, spectrum_numbers(operation, numbers))

    @staticmethod
    def exist(operation: Operation, numbers: Numbers) -> bool:
        if isinstance(numbers, Floats):
            return operation.rule.family != "subset"
        if not operation.has_integer_transform:
            return False
        if numbers.mod:
            return math.gcd(numbers.mod, operation.divisor) == 1
        if numbers in (INTEGERS, RATIONALS):
            return True
        return operation.divisor == 1 and operation.size > _SYMBOLIC_SIZE

    def _transform(self, rows: Array, mapping: Linear) -> Array:
        return linear.apply(rows[..., None], mapping, self._held, self.workers)[..., 0]

    def _result(self, rows: Array) -> Array:
        return rows if self._held == self.numbers else rows.real.copy()

    def encode(self, rows: Array) -> Array:
        padded = memory.zero_padded(rows, self.operation.size, 1)
        return self._transform(padded, transform_of(self.operation, False))

    def decode(self, x: Array, last_use: bool = False) -> Array:
        return self._result(self._transform(x, transform_of(self.operation, True)))

    def coefficient(self, x: Array, index: int) -> Array:
        """Undo the top digit and keep the part that holds the index, until one entry is left."""
        inverse = transform_of(self.operation, True)
        for radix, digit_map in zip(inverse.radices[::-1], inverse.maps[::-1]):
            digit, index = divmod(index, x.size // radix)
            top = Linear((radix,), (digit_map,))
            x = linear.apply(x.reshape(1, radix, -1), top, self._held, 1)[:, digit]
        return self._result(self._transform(x, Linear((), (), inverse.divisor)))

    def constant(self, value: Array, like: Array) -> Array:
        return np.broadcast_to(self._held.canonical(value), like.shape)

    def multiply(self, x: Array, y: Array) -> Array:
        return entrywise.product(x, y, self._held, self.workers)


AnyDomain = Domain[Any]
