"""The plain transform of "add" modulo a number that has the roots of unity, at any radix."""

import math

import numpy as np

from ..._types import Array
from .._numbers import WORD, Numbers
from .._operations import Operation
from .._planner.digits import HADAMARD, LARGEST_PRIME, Dense, Digit, Fourier, Linear
from .._planner.number_theory import factorise
from . import algebra, products
from .linear import ArrayDigit, apply_to_blocks


def fourier_digit(radix: int, root: int, mod: int) -> Digit:
    if radix == 2:
        return HADAMARD
    digit = Fourier(radix, root)
    return digit if mod <= WORD and digit.fits_a_program else _LongFourier(radix, root, mod)


class _LongFourier(ArrayDigit):
    def __init__(self, radix: int, root: int, mod: int) -> None:
        super().__init__(radix, root, mod)
        self._root = root
        self._mod = mod

    def apply(self, x: Array, numbers: Numbers, workers: int) -> Array:
        radix = self.radix
        powers = algebra.powers(numbers.array([self._root]), radix, numbers)
        if factorise(radix)[0][0] < radix:
            return self._cooley_tukey(x, powers, numbers, workers)
        if radix > LARGEST_PRIME:
            return self._bluestein(x, powers, numbers, workers)
        matrix = powers[np.outer(np.arange(radix), np.arange(radix)) % radix]
        return apply_to_blocks(x, Linear([Dense(matrix)]), numbers, workers)

    def _cooley_tukey(self, x: Array, powers: Array, numbers: Numbers, workers: int) -> Array:
        """Transform the upper part of the digit, twiddle, and transform the lower part."""
        outer, radix, inner = x.shape
        upper = next(size for size in range(math.isqrt(radix), 1, -1) if radix % size == 0)
        lower = radix // upper

        def transformed(values: Array, size: int) -> Array:
            part = fourier_digit(size, pow(self._root, radix // size, self._mod), self._mod)
            return apply_to_blocks(values, Linear([part]), numbers, workers)

        x = transformed(x.reshape(outer, upper, -1), upper).reshape(outer, upper, lower, inner)
        twiddles = powers[np.outer(np.arange(upper), np.arange(lower))]
        x = algebra.multiply(x, twiddles[..., None], numbers, workers)
        x = transformed(x.reshape(-1, lower, inner), lower)
        return x.reshape(outer, upper, lower, inner).swapaxes(1, 2).reshape(outer, radix, inner)

    def _bluestein(self, x: Array, powers: Array, numbers: Numbers, workers: int) -> Array:
        """As a correlation, by i * j = C(i + j, 2) - C(i, 2) - C(j, 2), which needs no new root."""
        outer, radix, inner = x.shape
        exponents = np.arange(-1, 2 * radix - 2, dtype=np.int64).clip(0).cumsum() % radix
        unchirp = powers[-exponents[:radix]]
        rows = algebra.multiply(x.swapaxes(1, 2).reshape(-1, radix), unchirp, numbers, workers)
        chirp = np.broadcast_to(powers[exponents], (len(rows), len(exponents)))
        cyclic = Operation("add", (1 << (2 * radix - 2).bit_length(),))
        rows = products.convolve_rows(rows[:, ::-1], chirp, cyclic, numbers, workers)
        rows = algebra.multiply(rows[:, radix - 1 : 2 * radix - 1], unchirp, numbers, workers)
        return rows.reshape(outer, inner, radix).swapaxes(1, 2)
