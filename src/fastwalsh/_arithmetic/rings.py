"""The rings that the kernels compute in, and the channels that turn their lanes into results."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from .._system.isa import core
from .._types import Array, DType
from .number_theory import shared_part, trailing_zeros

WORD = 1 << 64
UINT64 = np.dtype(np.uint64)

# Wrap96 can add 2^31 values before it must settle its carries; the other 2^3 covers the sums
# that an inverse transform forms beyond N per plane.
WRAP96_TERMS = 1 << 28


class Ring(core.Ring):
    """The integers modulo `modulus`, or floats where that is 0, in lanes of `lane` bytes.

    A product of lanes comes out divided by `montgomery`, so constants carry it as a factor.
    """

    def __init__(self, kind: int, lane: int, modulus: int) -> None:
        self.lane = lane
        self.modulus = modulus
        self.lanes = core.VECTOR_BYTES // lane
        self.dtype = UINT64 if modulus else np.dtype(f"f{lane}")
        self.montgomery = (1 << 8 * lane) if modulus % 2 else 1
        self.one = self.word(1)
        self.r_squared = self.word(self.montgomery)
        inverse = pow(modulus, -1, WORD) if modulus % 2 else 0
        super().__init__(kind, self.one, modulus % WORD, inverse, self.r_squared)
        # Nanoseconds for one lane, to size pieces of work: a butterfly level and a product.
        self.level_cost = lane / core.VECTOR_BYTES / 2
        self.product_cost = lane * lane / core.VECTOR_BYTES / 2

    def words(self, values: Sequence[Any]) -> Array:
        """The bits of constants, as the kernels take them."""
        if self.modulus:
            factor, modulus = self.montgomery, self.modulus
            return np.array([value * factor % modulus % WORD for value in values], np.uint64)
        with np.errstate(over="ignore"):
            return np.array(values, self.dtype).view(f"u{self.lane}").astype(np.uint64)

    def word(self, value: Any) -> int:
        return int(self.words([value])[0])

    def padded(self, count: int) -> int:
        """The lanes in the whole tiles that hold this many."""
        return count + -count % (self.lanes * core.TILE_VECTORS)


WRAP_RINGS = {
    32: Ring(core.WRAP32, 4, 1 << 32),
    64: Ring(core.WRAP64, 8, 1 << 64),
    96: Ring(core.WRAP96, 16, 1 << 96),
}
FLOAT_RINGS = {4: Ring(core.FLOAT32, 4, 0), 8: Ring(core.FLOAT64, 8, 0)}


@lru_cache(maxsize=1024)
def _odd_ring(modulus: int, wide: bool) -> Ring:
    if modulus < 1 << 31 and not wide:
        return Ring(core.MOD31, 4, modulus)
    return Ring(core.MOD63 if modulus < 1 << 63 else core.MOD64, 8, modulus)


class Channel:
    """Results modulo `modulus`, from a ring wide enough to hold `divisor` times them.

    The finishes divide by the divisor, and differ in the Montgomery factor that they remove.
    """

    def __init__(self, ring: Ring, modulus: int, divisor: int, signed: bool = False) -> None:
        self.ring = ring
        self.modulus = modulus
        self._divisor = divisor
        self._sign = modulus // 2 if signed else 0
        self.from_spectrum = self._finish(1)
        self.from_product = self._finish(-1)
        self.unscaled = self.times(1)

    def _finish(self, montgomery_power: int) -> core.Finish:
        ring = self.ring
        if not ring.modulus:
            return self.times(1 / self._divisor)
        if ring.modulus % 2:
            shared = ring.modulus // self.modulus
            scale = pow(self._divisor // shared, -1, ring.modulus)
            scale *= pow(ring.montgomery, -montgomery_power, ring.modulus)
            return core.Finish(ring.word(scale), 0, pow(shared, -1, WORD), WORD - 1, 0)
        shift = trailing_zeros(self._divisor)
        cofactor = pow(self._divisor >> shift, -1, WORD)
        return core.Finish(ring.one, shift, cofactor, self.modulus - 1, self._sign)

    def times(self, factor: Any) -> core.Finish:
        """The finish of a linear map, whose lanes have no Montgomery factor."""
        mask = WORD - 1 if self.ring.modulus % 2 else (self.modulus - 1) % WORD
        return core.Finish(self.ring.word(factor), 0, 1, mask, self._sign)

    def readable(self, a: Array) -> Array:
        """The entries in a form that the kernels load, which Python ints are not."""
        return (a % self.modulus).astype(np.uint64) if a.dtype.hasobject else a


@lru_cache(maxsize=1024)
def integer_channel(
    modulus: int, divisor: int = 1, wide: bool = False, signed: bool = False
) -> Channel | None:
    """The narrowest channel for an odd modulus or a power of two; `wide` asks for 64-bit lanes."""
    working = modulus * shared_part(divisor, modulus)
    if modulus & (modulus - 1):
        return Channel(_odd_ring(working, wide), modulus, divisor) if working < WORD else None
    for bits, ring in WRAP_RINGS.items():
        if modulus <= WORD and working <= ring.modulus and (bits > 32 or not wide):
            fits = bits < 96 or divisor <= WRAP96_TERMS
            return Channel(ring, modulus, divisor, signed) if fits else None
    return None


def linear_channel(modulus: int, wide: bool = False, signed: bool = False) -> Channel:
    """With nothing to divide by, every odd modulus and power of two up to 2^64 has one."""
    channel = integer_channel(modulus, 1, wide, signed)
    assert channel is not None
    return channel


@lru_cache(maxsize=256)
def float_channel(dtype: DType, divisor: int = 1) -> Channel:
    return Channel(FLOAT_RINGS[dtype.itemsize], 0, divisor)
