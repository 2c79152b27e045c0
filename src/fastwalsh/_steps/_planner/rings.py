"""The rings that the kernels compute in, and how their lanes become results."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._runner import Keyed
from ..._types import Array, DType
from .._numbers import WORD
from ..isa import core
from .number_theory import shared_part, trailing_zeros

# Wrap96 can add 2^31 values before it must settle its carries; the other 2^3 covers the sums
# that an inverse transform forms beyond N per plane.
WRAP96_TERMS = 1 << 28

_WRAP_KINDS = {32: core.WRAP32, 64: core.WRAP64, 96: core.WRAP96}
# No caller's array has a void type, so a view of one is known to hold reduced lanes.
_LANE_TYPES: dict[int, DType] = {
    core.WRAP32: np.dtype(np.uint32),
    core.WRAP64: np.dtype(np.uint64),
    core.WRAP96: np.dtype("V16"),
    core.MOD31: np.dtype("V4"),
    core.MOD63: np.dtype("V8"),
    core.MOD64: np.dtype("V8"),
    core.FLOAT32: np.dtype(np.float32),
    core.FLOAT64: np.dtype(np.float64),
}


class Finish(NamedTuple):
    """The first fields of a Scaling in storing.pxi, and whether a remainder is refused."""

    scale: int
    shift: int = 0
    cofactor: int = 1
    mask: int = WORD - 1
    sign: int = 0
    must_be_whole: bool = False


class Ring(Keyed):
    """Gives results modulo `modulus`, or floats where that is 0, after a division by `divisor`.

    Its lanes compute modulo `working`, which is wide enough for that division. A product of lanes
    comes out divided by `montgomery`, so constants carry it as a factor. A `signed` ring gives
    the residue that is nearest to zero.
    """

    def __init__(
        self, kind: int, working: int, modulus: int, divisor: float = 1, signed: bool = False
    ) -> None:
        super().__init__(kind, working, modulus, divisor, signed)
        self.kind = kind
        self.is_modular = kind in (core.MOD31, core.MOD63, core.MOD64)
        self.working = working
        self.modulus = modulus
        self.divisor: Any = divisor
        self.signed = signed
        self.dtype = _LANE_TYPES[kind]
        self.lane = lane = self.dtype.itemsize
        self.lanes = core.VECTOR_BYTES // lane
        self.tile = self.lanes * core.TILE_VECTORS
        self.montgomery = (1 << 8 * lane) if working % 2 else 1
        self.one = self.word(1)
        self.r_squared = self.word(self.montgomery)
        inverse = pow(working, -1, WORD) if working % 2 else working and WORD // working
        self.constants = kind, working % WORD, inverse, self.one, self.r_squared
        # Leaves the lanes as they are, to be loaded again.
        self.unscaled = Finish(self.one)
        # Nanoseconds for one lane: a level of butterflies, and a product.
        self.level_cost = lane / core.VECTOR_BYTES / 2
        self.product_cost = lane * lane / core.VECTOR_BYTES / 2

    def word(self, value: Any) -> int:
        """The bits of a constant."""
        if self.working:
            return int(value * self.montgomery % self.working % WORD)
        return int(self.dtype.type(value).view(f"u{self.lane}"))

    def words(self, values: Sequence[Any] | Array) -> Array:
        """The constants of a program, in which a 32-bit one is written twice."""
        if not self.working:
            with np.errstate(over="ignore"):
                bits = np.ravel(np.asarray(values, self.dtype)).view(f"u{self.lane}")
        elif self.lane == 4 and isinstance(values, np.ndarray) and values.dtype.kind == "i":
            bits = values.ravel().astype(np.int64) % self.working * self.one % self.working
        else:
            listed = values.ravel().tolist() if isinstance(values, np.ndarray) else values
            bits = np.array([self.word(value) for value in listed], np.uint64)
        return bits.astype(np.uint64) * np.uint64(1 << 32 | 1 if self.lane == 4 else 1)

    def padded(self, count: int) -> int:
        """The lanes in the whole tiles that hold this many."""
        return count + -count % self.tile

    def finish(self, montgomery_power: int = 0) -> Finish:
        """For lanes that hold the divisor times the results, and this power of `montgomery`."""
        if not self.working:
            return Finish(self.word(1 / self.divisor))
        if self.is_modular:
            shared = self.working // self.modulus
            scale = pow(self.divisor // shared, -1, self.working)
            scale *= pow(self.montgomery, -montgomery_power, self.working)
            return Finish(self.word(scale), 0, pow(shared, -1, WORD))
        shift = trailing_zeros(self.divisor)
        cofactor = pow(self.divisor >> shift, -1, WORD)
        return Finish(self.one, shift, cofactor, self.modulus - 1, self.signed * self.modulus // 2)

    @property
    def final(self) -> Finish:
        """For the last pass of a linear map. Among exact integers, a remainder is refused."""
        finish = self.finish()
        return finish._replace(must_be_whole=self.signed and finish.shift > 0)

    def widened(self) -> "Ring":
        """The same results from lanes of 64 bits."""
        kind, working = (
            (core.MOD63, self.working) if self.kind == core.MOD31 else (core.WRAP64, WORD)
        )
        return Ring(kind, working, self.modulus, self.divisor, self.signed)


def integer_ring(modulus: int, divisor: int = 1, signed: bool = False) -> Ring | None:
    """The narrowest one. For an even modulus that is no power of two, it has no products."""
    working = modulus * shared_part(divisor, modulus)
    if modulus & (modulus - 1):
        kind = (
            core.MOD31 if working >> 31 == 0 else core.MOD63 if working >> 63 == 0 else core.MOD64
        )
        return Ring(kind, working, modulus, divisor) if working < WORD else None
    for bits, kind in _WRAP_KINDS.items():
        if modulus <= WORD and working <= 1 << bits and (bits < 96 or divisor <= WRAP96_TERMS):
            return Ring(kind, 1 << bits, modulus, divisor, signed)
    return None


def float_ring(dtype: DType, divisor: float = 1) -> Ring:
    return Ring(core.FLOAT32 if dtype.itemsize == 4 else core.FLOAT64, 0, 0, divisor)


# By the bytes of a lane: the ring in which to move lanes without reading them.
CARRIERS = {
    ring.lane: ring
    for ring in (Ring(kind, 1 << bits, min(1 << bits, WORD)) for bits, kind in _WRAP_KINDS.items())
}
