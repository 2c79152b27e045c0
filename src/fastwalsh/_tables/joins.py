"""The constants that join the results of several primes, by Garner's algorithm.

A result is first written in the mixed radix of the primes, p0, p1 and so on; in this file a digit
is one of those, and not part of an index. Digit i is a sum of multiples of the residue modulo p_i
and of the digits below it, and the result is the sum of the digits times their place values 1, p0,
p0 * p1...
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from .._system.isa import core
from .._types import Array
from .constants import lanes_of, words_of


def exact_join(rings: Sequence[core.Ring]) -> core.Join:
    """Return the join that gives signed integers, of as many words as the primes' product has."""
    words = -(-math.prod(ring.modulus for ring in rings).bit_length() // 64)
    return core.Join(rings=rings, garner=list(_digit_rows(rings)), dtype=np.dtype(f"V{8 * words}"))


def join_in_ring(rings: Sequence[core.Ring], result_ring: core.Ring) -> core.Join:
    """Return the join that sums the digits in one more ring, which has the same width of lanes."""
    places = _place_values([ring.modulus for ring in rings[:-1]], result_ring.modulus)
    rows = [*_digit_rows(rings), words_of(lanes_of(result_ring, places))]
    return core.Join(rings=[*rings, result_ring], garner=rows)


def join_in_words(rings: Sequence[core.Ring], mod: int) -> core.Join:
    """Return the join that sums the digits in words, under any modulus up to 2^64.

    Each place value comes with its quotient for Shoup's product. The modulus is passed as its
    largest residue, since 2^64 fits no word.
    """
    places = _place_values([ring.modulus for ring in rings[:-1]], mod)
    factors = np.array([(place, (place << 64) // mod) for place in places], np.uint64)
    return core.Join(rings=rings, garner=list(_digit_rows(rings)), places=factors, largest=mod - 1)


def _place_values(primes: Sequence[int], modulus: int) -> list[int]:
    """Return 1, p0, p0 * p1 and so on to the product of all these primes, under the modulus."""
    places = [1 % modulus]
    for prime in primes:
        places.append(places[-1] * prime % modulus)
    return places


def _digit_rows(rings: Sequence[core.Ring]) -> Iterator[Array]:
    """Yield, for each digit, the factors of the digits below it and of its own prime's residue."""
    primes = [ring.modulus for ring in rings]
    for i, ring in enumerate(rings):
        *below, own = _place_values(primes[:i], ring.modulus)
        inverse = pow(own, -1, ring.modulus)
        yield words_of(lanes_of(ring, [*(-place * inverse for place in below), inverse]))
