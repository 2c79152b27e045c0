"""The rings for each kind of number, their inverse scaling, and how their results are joined."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._algebra.number_theory import primes_with_roots, shared_part, trailing_zeros
from .._algebra.numbers import WORD, Floats
from .._driver import remembered
from .._system.isa import core
from .._tables.constants import lanes_of, words_of
from .._tables.cuts import WRAP96_TERMS
from .._types import Array

PRIME_BITS = 30
_WIDE_PRIME_BITS = 62
_WRAPPING = {32: core.Wrap32, 64: core.Wrap64, 96: core.Wrap96}
_FLOATING = {"f": core.Float32, "d": core.Float64, "F": core.Complex64, "D": core.Complex128}


class Arithmetic(NamedTuple):
    """Rings with coprime moduli, any even one last. Their results come divided by a divisor."""

    rings: tuple[core.Ring, ...]
    join: core.Join | None = None

    @property
    def nbytes(self) -> int:
        return 1024 * len(self.rings) + (self.join.nbytes if self.join else 0)


def _odd_ring(modulus: int, divisor: int = 1) -> core.Ring | None:
    """With g the part of the divisor that shares its primes, lanes that hold the divisor times a
    result modulo m * g give it modulo m. So m * g must be below 2^64. An even m has sums but no
    products."""
    shared = 1 if math.gcd(divisor, modulus) == 1 else shared_part(divisor, modulus)
    working = modulus * shared
    if working >= WORD:
        return None
    ring = core.Mod64 if working >> 63 else core.Mod63 if working >> 31 else core.Mod31
    return ring(working, modulus, pow(divisor // shared, -1, working), 0, pow(shared, -1, WORD))


def _wrapping_ring(modulus: int, divisor: int, is_signed: bool = False) -> core.Ring | None:
    """For a power of two up to 2^64. The lanes need as many more bits as the divisor has twos, and
    at most 28 more in Wrap96. Its odd part is undone by an inverse modulo 2^64."""
    shift = trailing_zeros(divisor)
    for bits, ring in _WRAPPING.items():
        if modulus << shift <= 1 << bits and (bits < 96 or divisor <= WRAP96_TERMS):
            return ring(1 << bits, modulus, 1, shift, pow(divisor >> shift, -1, WORD), is_signed)
    return None


def modular(mod: int, divisor: int = 1, multiplies: bool = True) -> Arithmetic | None:
    """A ring for the odd part of the modulus and one for its power of two, if both fit.

    Work that only adds needs no such split.
    """
    even = mod & -mod
    if mod > WORD:
        return None
    if even == mod:  # modulo 1 every divisor is a unit, and every result is masked away
        ring = _wrapping_ring(mod, divisor if mod > 1 else 1)
    elif even == 1 or not multiplies:
        ring = _odd_ring(mod, divisor)
    else:
        odd = mod // even
        first, second = _odd_ring(odd, divisor), _wrapping_ring(even, divisor)
        join = core.Join(odd=odd, inverse=pow(odd, -1, even))
        return Arithmetic((first, second), join) if first and second else None
    return Arithmetic((ring,)) if ring else None


def residues(mod: int, divisor: int = 1, multiplies: bool = True) -> Arithmetic:
    """As `modular`, for a modulus up to 2^64 and a divisor that is coprime to it."""
    arithmetic = modular(mod, divisor, multiplies)
    assert arithmetic is not None
    return arithmetic


def floating(numbers: Floats, divisor: float = 1, is_complex: bool = False) -> Arithmetic:
    code = numbers.real_dtype.char
    return Arithmetic((_FLOATING[code.upper() if is_complex else code](0, 0, 1 / divisor),))


def wrapping(
    bits: int, divisor: int = 1, widths: Sequence[int] = (32, 64, 96)
) -> Arithmetic | None:
    """One wraparound ring for exact results below 2^bits in size, if they fit beside a sign."""
    for width in widths:
        room = min(width - trailing_zeros(divisor), 64)
        if max(bits, 0) < room and (ring := _wrapping_ring(1 << room, divisor, True)):
            return Arithmetic((ring,))
    return None


def bits_held(rings: Sequence[core.Ring]) -> int:
    """By exact results. With primes, a sign is read from the top digit alone, which costs two
    bits."""
    return math.prod(ring.modulus for ring in rings).bit_length() - (2 if len(rings) == 1 else 3)


@remembered
def several_primes(
    bits: int, mod: int | None, divisor: int = 1, order: int = 1, wide: bool = False
) -> Arithmetic:
    """Primes with roots of this order, for values below 2^bits in size, which with a modulus must
    not be negative. They are narrow unless those run out."""
    rings: list[core.Ring] = []
    product = 1
    for prime in primes_with_roots(order, _WIDE_PRIME_BITS if wide else PRIME_BITS):
        if divisor % prime and (ring := _odd_ring(prime, divisor)):
            rings.append(ring)
            product *= prime
        if product >> bits and rings if mod else len(rings) > 1 and product >> bits + 2:
            return Arithmetic(tuple(rings), _join(rings, mod))
    if wide:
        raise ValueError(f"too few primes have roots of order {order} for values of {bits} bits")
    arithmetic: Arithmetic = several_primes(bits, mod, divisor, order, True)
    return arithmetic


def _places(primes: Sequence[int], modulus: int) -> list[int]:
    """What each digit counts, in the mixed radix of these primes and one more."""
    places = [1 % modulus]
    for prime in primes:
        places.append(places[-1] * prime % modulus)
    return places


def _garner(rings: Sequence[core.Ring], primes: Sequence[int]) -> Iterator[Array]:
    for i, ring in enumerate(rings):
        *below, own = _places(primes[:i], ring.modulus)
        inverse = pow(own, -1, ring.modulus)
        yield words_of(lanes_of(ring, [*(-place * inverse for place in below), inverse]))


def _join(rings: Sequence[core.Ring], mod: int | None) -> core.Join:
    primes = [ring.modulus for ring in rings]
    garner = list(_garner(rings, primes))
    if mod is None:
        words = -(-math.prod(primes).bit_length() // 64)
        return core.Join(rings=rings, garner=garner, dtype=np.dtype(f"V{8 * words}"))
    places = _places(primes[:-1], mod)
    if mod % 2 and 1 < mod < 1 << 31 and rings[0].lane == 4:
        (last,) = residues(mod).rings
        return core.Join(rings=[*rings, last], garner=[*garner, words_of(lanes_of(last, places))])
    factors = np.array([(place, (place << 64) // mod) for place in places], np.uint64)
    return core.Join(rings=rings, garner=garner, places=factors, largest=mod - 1)
