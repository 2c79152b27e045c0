"""Makes an operation's plain transform: the one with ordinary numbers as its values.

The core keeps spectra in forms of its own. The plain transform serves the public `transform`, and
the products and powers that the core has no spectra for: those of Python objects, and of floats
under a long digit. A digit is long if the core has no butterflies for its radix, so that the map
skips it and another function applies it. `forward` transforms, and `backward` is the inverse.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from .._algebra.numbers import FLOATS, INTEGERS, RATIONALS, Floats, Numbers
from .._algebra.operations import Operation
from .._modular import algebra
from .._system import memory
from .._system.isa import core
from .._tables.digits import LARGEST_PRIME, each_digit, plain_tables
from .._tables.programs import fourier_digit
from .._thin_layer import padding
from .._types import Array
from . import maps
from .maps import Map

# Up to this size, symbolic entries are convolved by the definition, in N^2 products. That keeps the
# resulting expressions readable.
_SYMBOLIC_SIZE = 64
# The arrays of its own size that numpy.fft may hold for a prime length, by Bluestein's method.
_FFT_COPIES = 10


def exists(operation: Operation, numbers: Numbers) -> bool:
    """Return whether products in these numbers should go through the plain transform.

    It must be possible both to make it and to undo it. Objects that are not numbers cannot be
    divided by N, and short rows of them are left to the definition even where nothing divides.
    """
    if isinstance(numbers, Floats):
        return operation.has_transform
    if not operation.has_integer_transform:
        return False
    if numbers.mod:
        return math.gcd(numbers.mod, operation.divisor) == 1
    if numbers in (INTEGERS, RATIONALS):
        return True
    return operation.divisor == 1 and operation.size > _SYMBOLIC_SIZE


def spectrum_numbers(operation: Operation, numbers: Numbers) -> Numbers:
    """Return the numbers of the transform: real floats become complex under roots of unity."""
    if operation.needs_roots and isinstance(numbers, Floats):
        return FLOATS[numbers.dtype.char.upper()]
    return numbers


def float_digit(numbers: Numbers, inverse: bool, radix: int) -> core.Digit | None:
    """Return the core's Fourier digit on complex floats, or None for a long one.

    Above LARGEST_PRIME any radix, prime or not, is faster in numpy.fft.
    """
    ring = maps.ring_for(numbers, is_complex=True)
    return fourier_digit(ring, radix, -1 if inverse else 1) if radix <= LARGEST_PRIME else None


def require_fft_memory(entries: int, length: int) -> None:
    """Refuse a numpy.fft of so many entries, in rows of this length, if it cannot fit in memory."""
    memory.require(16 * (3 * entries + _FFT_COPIES * length), "a Fourier transform", entries)


def apply_numpy_fft(numbers: Numbers, inverse: bool, x: Array) -> Array:
    """Return the Fourier transform of axis 1 by numpy.fft; the inverse does not divide."""
    with np.errstate(all="ignore"):
        result = np.fft.ifft(x, axis=1, norm="forward") if inverse else np.fft.fft(x, axis=1)
    return numbers.canonical(result)


def map_of(operation: Operation, inverse: bool, fourier: Callable[[int], core.Digit | None]) -> Map:
    """Return the operation's transform, or its inverse, as a map on digits.

    fourier(radix) must return each digit that needs a root of unity, or None for one that the
    caller will transform. The map skips those.
    """
    if operation.needs_roots:
        digits = core.Digits(
            each_digit(
                operation, inverse, lambda radix: fourier(radix) or core.Digit(core.SKIP, radix)
            )
        )
        return Map(digits, operation.divisor if inverse else 1)
    tables = plain_tables(operation)
    # `a` is the argument of `inverse_transform`. `ifwht` divides the same sums, but gives floats.
    not_whole = (
        f"the exact inverse of a is not whole, as it divides by N={operation.divisor}; pass floats "
        "or Fractions, or call ifwht"
    )
    return (
        Map(tables.inverse, operation.divisor, not_whole, tables.forward)
        if inverse
        else Map(tables.forward)
    )


def apply(
    a: Array,
    mapping: Map,
    numbers: Numbers,
    workers: int,
    apply_long_digit: Callable[[Array], Array],
) -> Array:
    """Return a map from `map_of` applied to the middle axis of a 3-D array.

    apply_long_digit() must transform the middle axis likewise, for each digit that the map skips.
    """
    a = maps.apply(a, mapping, numbers, workers)
    shape, below = a.shape, a.shape[2]
    for digit in mapping.digits.digits:
        if digit.kind == core.SKIP:
            a = apply_long_digit(a.reshape(-1, digit.radix, below))
        below *= digit.radix
    return np.ascontiguousarray(a).reshape(shape)


def _transformed(
    rows: Array, operation: Operation, spectral: Numbers, workers: int, inverse: bool
) -> Array:
    """Return the transform or the inverse of 2-D rows; `spectral` is their `spectrum_numbers`."""
    if any(radix > LARGEST_PRIME for radix in operation.radices) and operation.needs_roots:
        require_fft_memory(len(rows) * operation.size, max(operation.radices))
    mapping = map_of(operation, inverse, partial(float_digit, spectral, inverse))
    blocks = padding.zero_padded(rows, operation.size, 1)[..., None]
    return apply(blocks, mapping, spectral, workers, partial(apply_numpy_fft, spectral, inverse))[
        ..., 0
    ]


def forward(rows: Array, operation: Operation, numbers: Numbers, workers: int) -> Array:
    """Return the plain transform of each row, in `spectrum_numbers`."""
    return _transformed(
        rows, operation, spectrum_numbers(operation, numbers), workers, inverse=False
    )


def backward(spectra: Array, operation: Operation, numbers: Numbers, workers: int) -> Array:
    """Return the rows, in these numbers, whose plain transforms are given."""
    spectral = spectrum_numbers(operation, numbers)
    rows = _transformed(spectra, operation, spectral, workers, inverse=True)
    return rows if spectral == numbers else np.ascontiguousarray(rows.real)


def convolve(a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int) -> Array:
    """Return the convolution of each row of a with that of b, through their plain transforms."""
    size = len(a) * operation.size
    memory.require(4 * size * numbers.dtype.itemsize, "a convolution", size)
    x, y = (forward(rows, operation, numbers, workers) for rows in (a, b))
    product = algebra.multiply(x, y, spectrum_numbers(operation, numbers), workers)
    return backward(product, operation, numbers, workers)
