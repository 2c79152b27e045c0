"""The plain transform of "add" modulo a number that has the roots of unity, at any radix."""

import math
from functools import lru_cache

import numpy as np

from .._arithmetic.number_theory import factorise, largest_prime_factor
from .._arithmetic.numbers import Numbers
from .._arithmetic.rings import WORD
from .._engines.choice import LARGEST_PRIME
from .._engines.programs import Builder
from .._operations import MATRICES, operation_of
from .._system.isa import core
from .._types import Array
from . import entrywise, linear, products
from .digit_maps import LONGEST_COMPILED, Dense, DigitMap, Linear


class _Fourier(DigitMap):
    def __init__(self, radix: int, root: int, mod: int) -> None:
        self._radix = radix
        self._root = root
        self._mod = mod
        self.is_compiled = (
            mod <= WORD
            and radix <= LONGEST_COMPILED
            and largest_prime_factor(radix) <= LARGEST_PRIME
        )

    def emit(self, builder: Builder, lines: Array) -> Array:
        return builder.fourier(lines, self._root)

    def apply(self, x: Array, numbers: Numbers, workers: int) -> Array:
        radix = self._radix
        powers = entrywise.powers(numbers.array([self._root]), radix, numbers)
        if factorise(radix)[0][0] < radix:
            return self._cooley_tukey(x, powers, numbers, workers)
        if radix > LARGEST_PRIME:
            return self._bluestein(x, powers, numbers, workers)
        matrix = powers[np.outer(np.arange(radix), np.arange(radix)) % radix]
        return Dense(matrix.tolist()).apply(x, numbers, workers)

    def _cooley_tukey(self, x: Array, powers: Array, numbers: Numbers, workers: int) -> Array:
        """Transform the upper part of the digit, twiddle, and transform the lower part."""
        outer, radix, inner = x.shape
        upper = next(size for size in range(math.isqrt(radix), 1, -1) if radix % size == 0)
        lower = radix // upper

        def transformed(values: Array, size: int) -> Array:
            part = fourier_map(size, pow(self._root, radix // size, self._mod), self._mod)
            return linear.apply(values, Linear((size,), (part,)), numbers, workers)

        x = transformed(x.reshape(outer, upper, -1), upper).reshape(outer, upper, lower, inner)
        twiddles = powers[np.outer(np.arange(upper), np.arange(lower))]
        x = entrywise.product(x, twiddles[..., None], numbers, workers)
        x = transformed(x.reshape(-1, lower, inner), lower)
        return x.reshape(outer, upper, lower, inner).swapaxes(1, 2).reshape(outer, radix, inner)

    def _bluestein(self, x: Array, powers: Array, numbers: Numbers, workers: int) -> Array:
        """As a correlation, by i * j = C(i + j, 2) - C(i, 2) - C(j, 2), which needs no new root."""
        outer, radix, inner = x.shape
        exponents = np.arange(-1, 2 * radix - 2, dtype=np.int64).clip(0).cumsum() % radix
        unchirp = powers[-exponents[:radix]]
        rows = entrywise.product(x.swapaxes(1, 2).reshape(-1, radix), unchirp, numbers, workers)
        chirp = np.broadcast_to(powers[exponents], (len(rows), len(exponents)))
        cyclic = operation_of("add", (1 << (2 * radix - 2).bit_length(),))
        rows = products.convolve(rows[:, ::-1], chirp, cyclic, numbers, workers)
        rows = entrywise.product(rows[:, radix - 1 : 2 * radix - 1], unchirp, numbers, workers)
        return np.ascontiguousarray(rows.reshape(outer, inner, radix).swapaxes(1, 2))


@lru_cache(maxsize=256)
def fourier_map(radix: int, root: int, mod: int) -> DigitMap:
    return Dense(MATRICES[core.XOR]) if radix == 2 else _Fourier(radix, root, mod)
