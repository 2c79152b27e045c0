"""The inverse scale: how a ring divides by N, even where N has no inverse under the modulus.

An inverse Fourier transform that does not divide gives N times its result. N is called the divisor
here, and `Operation.divisor` has it. Write N = g * u, where g has the primes that N shares with the
modulus m. Lanes that compute modulo m * g lose nothing when they are divided by g at the end, and u
has an inverse. So they give the result modulo m.

That is the 2^64 trick when m is a power of two. Then g is one too, and if m * g divides 2^64, plain
unsigned words that wrap around are such lanes. No step reduces, and the division is a shift and one
product. docs/method.md shows it in NumPy.
"""

import math
from typing import NamedTuple

from .._algebra.number_theory import shared_part, trailing_zeros
from .._algebra.numbers import WORD


class InverseScale(NamedTuple):
    """The steps that turn a lane which holds N times a result into the result, in their order."""

    factor: float = 1  # the lane is multiplied by this, in its ring
    shift: int = 0  # then it is shifted right by this many bits
    word_factor: int = 1  # and then multiplied by this, modulo 2^64


# For work that divides by nothing. Finding inverses of 1 would be a tenth of a new modulus's plan.
_NO_SCALE = InverseScale()


def working_modulus(modulus: int, divisor: int) -> int:
    """Return m * g: what lanes must compute modulo, to be divided and give results modulo m."""
    return modulus if math.gcd(divisor, modulus) == 1 else modulus * shared_part(divisor, modulus)


def for_odd_modulus(modulus: int, working: int, divisor: int) -> InverseScale:
    """Return the scale of lanes that compute modulo `working`, which is `working_modulus`.

    After the product by the inverse of u, a lane is exactly g times the result. An exact division
    by an odd g is a product by its inverse modulo 2^64.

    An even modulus comes here only for work that adds, with a divisor of 1.
    """
    if divisor == 1:
        return _NO_SCALE
    shared = working // modulus
    word_factor = pow(shared, -1, WORD) if shared > 1 else 1
    return InverseScale(factor=pow(divisor // shared, -1, working), word_factor=word_factor)


def for_wraparound(divisor: int) -> InverseScale:
    """Return the scale of the 2^64 trick: shift out the divisor's twos, and invert its odd part.

    The shift costs as many bits at the top of a lane, so the lanes must be that much wider than
    the modulus.
    """
    if divisor == 1:
        return _NO_SCALE
    shift = trailing_zeros(divisor)
    return InverseScale(shift=shift, word_factor=pow(divisor >> shift, -1, WORD))


def for_floats(divisor: float) -> InverseScale:
    """Return the scale of float lanes, which simply multiply by 1 / N."""
    return InverseScale(factor=1 / divisor)


def walsh_divisor(size: int, norm: str, *, inverse: bool) -> float | None:
    """Return what `fwht` or `ifwht` of this size divides by under a norm, or None if by nothing.

    The root for "ortho" is an int where it is whole, so that Fractions stay exact.
    """
    if norm == "ortho":
        root = math.isqrt(size)
        return root if root * root == size else math.sqrt(size)
    return size if norm == ("backward" if inverse else "forward") else None
