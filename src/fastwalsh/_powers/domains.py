"""Domains: ways to hold rows so that sums, products and powers of them are cheap."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._algebra.numbers import INTEGERS, OBJECTS, Numbers
from .._algebra.operations import Operation
from .._convolution import accuracy, composed, products
from .._convolution.rounding import Product
from .._digit_maps import plain
from .._modular import algebra, bounds
from .._modular.algebra import raise_power
from .._system.isa import core
from .._thin_layer import padding
from .._types import Array
from . import division, growth, logarithms, recurrence, series

ACTIONS = {core.ADD: "add", core.SUBTRACT: "subtract", core.MULTIPLY: "multiply"}

# From this size on, a subset power's scalar Taylor series costs less than the products it saves.
_WORTH_A_SERIES = 1 << 10
# From this product of its entries and its exponent on, bounding an exact power adds little time.
_WORTH_A_BOUND = 1 << 12


class Domain:
    """A way to hold rows, with the algebra on what is held. A held value is never changed.

    Exact results are right while they are below 2^bits in size.
    """

    __slots__ = (
        "bits",
        "combine",
        "direct_scalar_types",
        "is_exact",
        "key",
        "numbers",
        "operation",
        "with_scalar",
    )
    # For each action, a function of x, y and workers. A scalar y is one of the numbers'
    # `scalar_types`, or comes from `held_scalar`.
    combine: dict[int, Callable[[Any, Any, int], Any]]
    with_scalar: dict[int, Callable[[Any, Any, int], Any]]

    def __init__(self, operation: Operation, numbers: Numbers, bits: float = math.inf) -> None:
        """Make the domain of one operation in one kind of number."""
        self.key = operation, numbers, bits
        self.operation = operation
        self.numbers = numbers
        self.bits = bits
        self.is_exact = numbers is INTEGERS
        # Spectrum hands a scalar of these types straight to `with_scalar`, if it is below its limit
        # _SMALL. Exact integers have none, as the bound on the result may call for a wider domain.
        self.direct_scalar_types = () if self.is_exact else numbers.scalar_types

    def encode(self, rows: Array, workers: int) -> Any:
        """Return 2-D rows as this domain holds them."""
        raise NotImplementedError

    def decode(self, x: Any, workers: int) -> Array:
        """Return a held value as new canonical rows."""
        raise NotImplementedError

    def coefficient(self, x: Any, index: int) -> Any:
        """Return one entry of a held single row, as a Python number."""
        raise NotImplementedError

    def held_scalar(self, scalar: Array) -> Array:
        """Return a canonical array of one entry in the form that `with_scalar` takes."""
        return scalar

    def scaled_on_left(self, x: Any, scalar: Any, workers: int) -> Any:
        """Return scalar * x. The side matters only for entries that do not commute."""
        return self.with_scalar[core.MULTIPLY](x, scalar, workers)

    def power(self, x: Any, exponent: int, summed: bool, workers: int) -> Any:
        """Return x to an exponent of at least 1, or the sum of its powers up to that.

        Only two domains also take a negative exponent: CompiledSpectra under a modulus, and
        Untransformed for floats under "subset" and "truncated".
        """
        raise NotImplementedError

    def quotient(self, x: Any, y: Any, workers: int) -> Any:
        """Return x / y, or with no x the reciprocal, by way of the rows themselves."""
        a, b = None if x is None else self.decode(x, workers), self.decode(y, workers)
        rows = division.quotient(a, b, self.operation, self.numbers, workers, "the divisor")
        return self.encode(rows, workers)


class _ArrayDomain(Domain):
    """A domain whose values are canonical arrays, which are added entry by entry."""

    def __init__(self, operation: Operation, numbers: Numbers, entry_numbers: Numbers) -> None:
        """Make the domain for rows in `numbers`, whose held values have `entry_numbers`."""
        super().__init__(operation, numbers)
        self._entry_numbers = entry_numbers
        self.combine = {action: partial(self._combine, action) for action in ACTIONS}
        self.with_scalar = {action: partial(self._with_scalar, action) for action in ACTIONS}

    def _constant(self, scalar: Array, like: Array) -> Array:
        """Return the scalar times the identity, held in the shape of `like`."""
        raise NotImplementedError

    def _combine(self, action: int, x: Array, y: Array, workers: int) -> Array:
        """Return the sum, difference or product of two held values."""
        return algebra.combine(action, x, y, self._entry_numbers, workers)

    def _scalar_array(self, scalar: Any) -> Array:
        """Return a Python number, or an array of one, as an array like those of held values."""
        value = scalar if isinstance(scalar, np.ndarray) else self._entry_numbers.array([scalar])
        return value if self._entry_numbers.mod else self._entry_numbers.canonical(value)

    def _with_scalar(self, action: int, x: Array, scalar: Any, workers: int) -> Array:
        """Return x plus, minus or times that multiple of the identity which a scalar gives."""
        if action == core.MULTIPLY:
            return algebra.multiply(x, self._scalar_array(scalar), self._entry_numbers, workers)
        return self._combine(action, x, self._constant(self._scalar_array(scalar), x), workers)

    def scaled_on_left(self, x: Array, scalar: Any, workers: int) -> Array:
        """Return scalar * x, with the scalar as the left factor of each entry."""
        return algebra.multiply(self._scalar_array(scalar), x, self._entry_numbers, workers)

    def power(self, x: Array, exponent: int, summed: bool, workers: int) -> Array:
        """Return a power or a sum of powers, by square and multiply."""
        return raise_power(
            x,
            exponent,
            lambda u, v: self._combine(core.MULTIPLY, u, v, workers),
            lambda u, v: self._combine(core.ADD, u, v, workers),
            self._constant(self._entry_numbers.array([1]), x) if summed else None,
        )


class PlainSpectra(_ArrayDomain):
    """Holds the plain transform: the one that `transform` returns, with ordinary numbers in it.

    It serves floats under a radix too large for the core's spectra, huge numbers and other objects.
    """

    def __init__(self, operation: Operation, numbers: Numbers) -> None:
        """Make the domain of an operation whose plain transform exists in these numbers."""
        super().__init__(operation, numbers, plain.spectrum_numbers(operation, numbers))

    def encode(self, rows: Array, workers: int) -> Array:
        """Return the plain transform of each row."""
        return plain.forward(rows, self.operation, self.numbers, workers)

    def decode(self, x: Array, workers: int) -> Array:
        """Return the rows that have these plain transforms."""
        return plain.backward(x, self.operation, self.numbers, workers)

    def coefficient(self, x: Array, index: int) -> Any:
        """Return one entry, by undoing the top digit and keeping the part that holds the index."""
        operation, numbers = self.operation, self._entry_numbers
        if not operation.is_padded:
            return self.decode(x, 1).item(index)
        numbers = OBJECTS if numbers is INTEGERS else numbers  # as a part need not be whole
        for name, radix in zip(operation.names[::-1], operation.radices[::-1]):
            value, index = divmod(index, x.size // radix)
            columns = x.reshape(radix, -1).T
            x = plain.backward(columns, Operation(name, (radix,)), numbers, workers=1)[:, value]
        entry = x.item()
        return entry if self._entry_numbers == self.numbers else entry.real

    def _constant(self, scalar: Array, like: Array) -> Array:
        """Return the scalar in every entry, as the transform of the identity is all ones."""
        return np.broadcast_to(scalar, like.shape)


class Untransformed(_ArrayDomain):
    """Holds the rows themselves, so that each product is a whole convolution.

    It serves a modulus with no usable transform, where each product is exact and then reduced. It
    also serves "subset" and "truncated". Their transforms have a table for each rank (for a set,
    its number of elements), and those would cost more to multiply than two rows do to convolve.
    """

    def __init__(self, operation: Operation, numbers: Numbers) -> None:
        """Make the domain of any operation in any numbers."""
        super().__init__(operation, numbers, numbers)

    def encode(self, rows: Array, workers: int) -> Array:
        """Return a canonical, padded copy of the rows."""
        canonical = algebra.canonical(rows, self.numbers)
        padded = padding.zero_padded(canonical, self.operation.size, 1)
        return padded.copy() if padded is rows else padded

    def decode(self, x: Array, workers: int) -> Array:
        """Return a copy of the rows."""
        return x.copy()

    def coefficient(self, x: Array, index: int) -> Any:
        """Return one entry of the row."""
        return x.item(index)

    def _constant(self, scalar: Array, like: Array) -> Array:
        """Return rows with the scalar at the identity's index, and zeros elsewhere."""
        result = np.zeros(like.shape, scalar.dtype)
        result[:, self.operation.identity] = scalar
        return result

    def _combine(self, action: int, x: Array, y: Array, workers: int) -> Array:
        """Return the sum or difference of the rows, or their convolution."""
        if action == core.MULTIPLY:
            return products.convolve_rows(
                x, y, self.operation, self.numbers, workers, check_rounding=True
            )
        return super()._combine(action, x, y, workers)

    def quotient(self, x: Array | None, y: Array, workers: int) -> Array:
        """Return x / y, or with no x the reciprocal."""
        return division.quotient(x, y, self.operation, self.numbers, workers, "the divisor")

    def power(self, x: Array, exponent: int, summed: bool, workers: int) -> Array:
        """Return a power or a sum of powers, by square and multiply unless a formula is faster.

        Series in one variable have those of logarithms.py and recurrence.py, and a long subset
        power has its Taylor series. The exponent may be negative only where `accuracy.applies`.
        """
        operation, numbers = self.operation, self.numbers
        if accuracy.applies(operation, numbers):
            formula = partial(self._float_power, exponent, summed)
            return composed.evaluate(formula, [x], operation, numbers, workers)
        if logarithms.is_faster(operation, numbers, len(x), exponent, summed):
            return logarithms.power(x, exponent, summed, numbers, workers)
        is_exact_series = self.is_exact and operation.is_univariate and operation.discards_terms
        if is_exact_series and x.size * exponent >= _WORTH_A_BOUND:
            bits = bounds.bits_of(growth.power_weight(x, exponent, summed, operation))
            if recurrence.is_faster(x, exponent, bits, operation.size):
                return recurrence.power(x, exponent, summed, operation.size)
        by_series = operation.family == "subset" and operation.size >= _WORTH_A_SERIES
        # A square is a single product anyway. Only integers and residues take the series, as the
        # derivatives would overflow floats long before the power does.
        if not by_series or exponent <= 2 or not (numbers.mod or numbers is INTEGERS):
            return super().power(x, exponent, summed, workers)
        count = len(operation.digits) + 1
        rows = [_derivatives(at, count, exponent, summed, numbers.mod) for at in x[:, 0].tolist()]
        operands = [numbers.canonical(np.array(rows)), x]
        return series.evaluate("from_derivatives", operands, operation.size, numbers, workers)

    def _float_power(
        self, exponent: int, summed: bool, numbers: Numbers, multiply: Product, x: Array
    ) -> Array:
        """Return a float power as one formula, so that its rounding is checked as a whole.

        The exponent may be negative, since the power amplifies the reciprocal's error.
        """
        operation = self.operation
        if exponent < 0:
            x = division.series_quotient(None, x, operation, numbers, multiply, 1, "a")
        one = numbers.unit_rows(len(x), operation.size, 0) if summed else None
        return raise_power(x, abs(exponent), lambda u, v: multiply(u, v, operation), np.add, one)


def _derivatives(at: int, count: int, exponent: int, summed: bool, mod: int | None) -> Array:
    """Return derivatives 0 to count - 1, at a point, of x^exponent or the sum of powers up to it.

    They come from raising the Taylor series at + x, cut to `count` terms.
    """

    def multiply(x: Array, y: Array) -> Array:
        product = np.convolve(x, y)[:count]
        return product % mod if mod else product

    x, one = (np.array(head + [0] * (count - 2), object) for head in ([at, 1], [1, 0]))
    taylor = raise_power(x, exponent, multiply, np.add, one if summed else None)
    derivatives: Array = taylor * np.array([math.factorial(k) for k in range(count)], object)
    return derivatives


def array_domain(operation: Operation, numbers: Numbers) -> Domain:
    """Return the domain for an operation and numbers of which the core keeps no spectra."""
    return (PlainSpectra if plain.exists(operation, numbers) else Untransformed)(operation, numbers)
