"""Selects the arithmetic: the rings whose lanes compute under a modulus, or hold an exact result.

A power of two takes lanes that wrap around, which is the 2^64 trick. An odd modulus takes
Montgomery lanes. Any other is split into one of each, and whatever fits no ring is computed modulo
several primes. A `divisor` is the N of an inverse transform, and scale.py says how each ring
divides by it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from .._algebra.number_theory import primes_with_roots, trailing_zeros
from .._algebra.numbers import WORD, Floats
from .._driver import remembered
from .._system.isa import core
from .._tables import joins
from .._tables.constants import WRAP96_TERMS
from . import scale
from .scale import InverseScale

# The sizes of primes that stand in for a modulus. Lazy reduction needs two spare bits in a lane.
PRIME_BITS = 30
_WIDE_PRIME_BITS = 62
_WRAPPING_RINGS = {32: core.Wrap32, 64: core.Wrap64, 96: core.Wrap96}
_FLOAT_RINGS = {"f": core.Float32, "d": core.Float64, "F": core.Complex64, "D": core.Complex128}


class Arithmetic(NamedTuple):
    """Rings with coprime moduli, any even one last, and the join of their results if several."""

    rings: tuple[core.Ring, ...]
    join: core.Join | None = None

    @property
    def nbytes(self) -> int:
        """Return about how much memory this holds, for the cache."""
        return 1024 * len(self.rings) + (self.join.nbytes if self.join else 0)


def for_modulus(mod: int, divisor: int = 1, *, multiplies: bool = True) -> Arithmetic | None:
    """Return rings that compute under the modulus itself, or None if a part of it fits none.

    Montgomery's product needs an odd modulus, so an even one is split into its odd part and its
    power of two. Work that only adds needs no such split. It passes multiplies=False, and its
    divisor must then be 1, as scaling is a product.
    """
    even = mod & -mod
    if mod > WORD:
        return None
    if even == mod:  # modulo 1 every divisor is a unit, and every result is masked away
        ring = _wraparound_ring(mod, divisor if mod > 1 else 1)
    elif even == 1 or not multiplies:
        ring = _montgomery_ring(mod, divisor)
    else:
        odd = mod // even
        first, second = _montgomery_ring(odd, divisor), _wraparound_ring(even, divisor)
        join = core.Join(odd=odd, inverse=pow(odd, -1, even))
        return Arithmetic((first, second), join) if first and second else None
    return Arithmetic((ring,)) if ring else None


def for_residues(mod: int, divisor: int = 1, *, multiplies: bool = True) -> Arithmetic:
    """Return the rings of `for_modulus`, for arguments under which there always are some.

    The modulus must be at most 2^64, and the divisor coprime to it.
    """
    arithmetic = for_modulus(mod, divisor, multiplies=multiplies)
    assert arithmetic is not None
    return arithmetic


def for_floats(numbers: Floats, divisor: float = 1, *, is_complex: bool = False) -> Arithmetic:
    """Return the real or the complex ring that has the precision of these numbers."""
    code = numbers.real_dtype.char
    ring = _FLOAT_RINGS[code.upper() if is_complex else code]
    return Arithmetic((_new_ring(ring, 0, 0, scale.for_floats(divisor)),))


def for_small_integers(
    bits: int, divisor: int = 1, *, widths: Sequence[int] = (32, 64, 96)
) -> Arithmetic | None:
    """Return one wraparound ring for exact results below 2^bits in size, or None if none will do.

    They are computed modulo a power of two that leaves room for a sign. `widths` has the bits of
    the lanes that may be used.
    """
    for width in widths:
        room = min(width - trailing_zeros(divisor), 64)
        if max(bits, 0) < room and (ring := _wraparound_ring(1 << room, divisor, is_signed=True)):
            return Arithmetic((ring,))
    return None


def several_primes(
    bits: int, mod: int | None, divisor: int = 1, *, root_order: int = 1, wide: bool = False
) -> Arithmetic:
    """Return enough primes to hold values below 2^bits in size, each with roots of this order.

    With a modulus the values must not be negative, and they are reduced when they are joined. The
    primes have 30 bits, or 62 if `wide` is set or the narrow ones run out.
    """
    return _several_primes(bits, mod, divisor, root_order, wide)


def bits_held(rings: Sequence[core.Ring]) -> int:
    """Return b such that these rings hold any exact result below 2^b in size.

    One bit of the moduli's product is lost by rounding down to a power of two, and one goes to the
    sign. Several primes lose a third, as their join reads the sign from the top one of Garner's
    mixed-radix digits alone.
    """
    return math.prod(ring.modulus for ring in rings).bit_length() - (2 if len(rings) == 1 else 3)


def _new_ring(
    ring: type[core.Ring], working: int, modulus: int, steps: InverseScale, is_signed: bool = False
) -> core.Ring:
    """Return a ring whose lanes compute modulo `working`, and give results modulo `modulus`.

    The core calls the factor of the inverse scale `scale`, and its word factor `cofactor`.
    """
    return ring(
        working,
        modulus,
        scale=steps.factor,
        shift=steps.shift,
        cofactor=steps.word_factor,
        is_signed=is_signed,
    )


def _montgomery_ring(modulus: int, divisor: int) -> core.Ring | None:
    """Return the narrowest ring for a modulus that is no power of two, or None past 64 bits.

    Under an even modulus the ring can add but not multiply, so the divisor must be 1.
    """
    working = scale.working_modulus(modulus, divisor)
    if working >= WORD:
        return None
    ring = core.Mod64 if working >> 63 else core.Mod63 if working >> 31 else core.Mod31
    return _new_ring(ring, working, modulus, scale.for_odd_modulus(modulus, working, divisor))


def _wraparound_ring(modulus: int, divisor: int, *, is_signed: bool = False) -> core.Ring | None:
    """Return the narrowest ring of the 2^64 trick for a power of two, or None past 96 bits.

    Its lanes need the bits of the modulus and those that the scale shifts out. Wrap96 delays its
    carries, which limits the number of terms in a sum.
    """
    steps = scale.for_wraparound(divisor)
    for bits, ring in _WRAPPING_RINGS.items():
        if modulus << steps.shift <= 1 << bits and (bits < 96 or divisor <= WRAP96_TERMS):
            return _new_ring(ring, 1 << bits, modulus, steps, is_signed)
    return None


@remembered
def _several_primes(
    bits: int, mod: int | None, divisor: int, root_order: int, wide: bool
) -> Arithmetic:
    """Return `several_primes`, whose arguments the cache needs by position."""
    rings: list[core.Ring] = []
    product = 1
    # Exact results have a sign, which `bits_held` explains, and are always joined from two or more.
    needed_bits, fewest = (bits, 1) if mod else (bits + 2, 2)
    for prime in primes_with_roots(root_order, _WIDE_PRIME_BITS if wide else PRIME_BITS):
        if divisor % prime and (ring := _montgomery_ring(prime, divisor)):
            rings.append(ring)
            product *= prime
        if len(rings) >= fewest and product >> needed_bits:
            return Arithmetic(tuple(rings), _join_of(rings, mod))
    if wide:
        raise ValueError(
            f"too few primes have roots of order {root_order} for values of {bits} bits"
        )
    return several_primes(bits, mod, divisor, root_order=root_order, wide=True)


def _join_of(rings: Sequence[core.Ring], mod: int | None) -> core.Join:
    """Return the quickest way from residues modulo these primes to exact or reduced results."""
    if mod is None:
        return joins.exact_join(rings)
    if mod % 2 and 1 < mod < 1 << 31 and rings[0].lane == 4:
        (result_ring,) = for_residues(mod).rings
        return joins.join_in_ring(rings, result_ring)
    return joins.join_in_words(rings, mod)
