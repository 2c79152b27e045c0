"""Applies the discrete Fourier transform to one digit, modulo a number that has its root.

That is the transform of "add", under which digits add modulo their radix. A short digit is one that
the core applies by itself, and a long one is reduced to short ones or to a convolution.
"""

import math

import numpy as np

from .._algebra.number_theory import is_prime
from .._algebra.numbers import Numbers
from .._algebra.operations import Operation
from .._convolution import products
from .._digit_maps import maps
from .._modular import algebra
from .._system.isa import core
from .._tables.digits import LARGEST_PRIME, LONGEST_COMPILED, has_large_prime
from .._tables.programs import fourier_digit
from .._thin_layer import padding
from .._types import Array


def _powers(root: int, radix: int, numbers: Numbers) -> Array:
    """Return the powers 0 to radix - 1 of the root, as a canonical array."""
    return algebra.powers(numbers.array([root]), radix, numbers)


def digit_for(numbers: Numbers, radix: int, root: int) -> core.Digit | None:
    """Return a Fourier digit that the core can apply by itself, or None if the radix is long.

    An odd modulus below 2^64 takes a program of butterflies, for a radix up to LONGEST_COMPILED
    with no prime factor above LARGEST_PRIME. Any other takes a dense matrix, for a prime radix up
    to LARGEST_PRIME.
    """
    mod = numbers.mod or 1
    if (
        numbers.is_compiled
        and mod % 2
        and mod > 1
        and radix <= LONGEST_COMPILED
        and not has_large_prime(radix)
    ):
        ring = maps.ring_for(numbers, is_complex=False)
        digit: core.Digit = fourier_digit(ring, radix, root)
        return digit
    if radix > LARGEST_PRIME or not is_prime(radix):
        return None
    exponents = np.outer(np.arange(radix), np.arange(radix)) % radix
    return core.dense_digits([_powers(root, radix, numbers)[exponents]], mod)[0]


def apply(x: Array, root: int, numbers: Numbers, workers: int) -> Array:
    """Return the Fourier transform of the middle axis of a canonical 3-D array, as a new array."""
    radix = x.shape[1]
    if digit := digit_for(numbers, radix, root):
        return maps.apply(x, maps.Map(core.Digits([digit])), numbers, workers)
    return (_bluestein if is_prime(radix) else _cooley_tukey)(x, root, numbers, workers)


def _cooley_tukey(x: Array, root: int, numbers: Numbers, workers: int) -> Array:
    """Return `apply` for a composite radix, as a high digit, twiddles, and a low digit."""
    outer, radix, inner = x.shape
    high_radix = next(size for size in range(math.isqrt(radix), 1, -1) if radix % size == 0)
    low_radix = radix // high_radix
    x = apply(x.reshape(outer, high_radix, -1), pow(root, low_radix, numbers.mod), numbers, workers)
    twiddles = _powers(root, radix, numbers)[np.outer(np.arange(high_radix), np.arange(low_radix))]
    x = algebra.multiply(
        x.reshape(outer, high_radix, low_radix, inner), twiddles[..., None], numbers, workers
    )
    x = apply(x.reshape(-1, low_radix, inner), pow(root, high_radix, numbers.mod), numbers, workers)
    return (
        x.reshape(outer, high_radix, low_radix, inner).swapaxes(1, 2).reshape(outer, radix, inner)
    )


def _bluestein(x: Array, root: int, numbers: Numbers, workers: int) -> Array:
    """Return `apply` for a prime radix, as one convolution, by Bluestein's method.

    It uses i * j = C(i + j, 2) - C(i, 2) - C(j, 2). The usual i^2 / 2 would need a root of unity of
    twice the order, which the modulus may lack.
    """
    outer, radix, inner = x.shape
    powers = _powers(root, radix, numbers)
    # C(k, 2) = 0 + 1 + ... + (k - 1), for each k below 2 * radix - 1.
    exponents = np.arange(-1, 2 * radix - 2, dtype=np.int64).clip(0).cumsum() % radix
    unchirp = powers[-exponents[:radix]]
    rows = algebra.multiply(x.swapaxes(1, 2).reshape(-1, radix), unchirp, numbers, workers)
    chirp = np.broadcast_to(powers[exponents], (len(rows), len(exponents)))
    cyclic = Operation("add", (padding.power_of_two_for(2 * radix - 1),))
    rows = products.convolve_rows(rows[:, ::-1], chirp, cyclic, numbers, workers)
    rows = algebra.multiply(rows[:, radix - 1 : 2 * radix - 1], unchirp, numbers, workers)
    return rows.reshape(outer, inner, radix).swapaxes(1, 2)
