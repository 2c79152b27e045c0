"""Finds primes, factors and roots of unity, on Python ints."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, count

import numpy as np

from .._driver import remembered
from .._types import Array

# As Miller-Rabin bases these decide every n < 3 * 10^23. Above that a composite might pass for a
# prime. `root_of_unity` checks what it finds, so at worst it would miss a root and return None.
_SMALL_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
# Pollard's method expects about 2^16 steps for the hardest 64-bit number.
_FACTORING_STEPS = 1 << 20
# The search for a root gives up after this many bases, lest a false prime keep it going for ever.
_MOST_BASES = 1 << 16


class FactoringError(ValueError):
    """A number far above 64 bits has no factor that can be found quickly."""


@remembered
def is_prime(n: int) -> bool:
    """Return whether n is prime, by the Miller-Rabin test."""
    if n < 2 or any(n % p == 0 for p in _SMALL_PRIMES):
        return n in _SMALL_PRIMES
    twos = trailing_zeros(n - 1)
    for base in _SMALL_PRIMES:
        x = pow(base, (n - 1) >> twos, n)
        if x == 1:
            continue
        for _ in range(twos):
            if x == n - 1:
                break
            x = x * x % n
        else:
            return False
    return True


def trailing_zeros(n: int) -> int:
    """Return the exponent of the highest power of two that divides n, which must not be 0."""
    return (n & -n).bit_length() - 1


def _divisor(n: int) -> int:
    """Return a proper divisor of a composite, by Pollard's rho with Brent's cycle search."""
    for p in _SMALL_PRIMES:
        if n % p == 0:
            return p
    if math.isqrt(n) ** 2 == n:
        return math.isqrt(n)
    offset, x, saved = 1, 2, 2
    for step in range(1, _FACTORING_STEPS):
        x = (x * x + offset) % n
        common = math.gcd(x - saved, n)
        if common == n:
            offset, x, saved = offset + 1, 2, 2
        elif common > 1:
            return common
        elif step & (step - 1) == 0:
            saved = x
    raise FactoringError


@remembered
def factorise(n: int) -> tuple[tuple[int, int], ...]:
    """Return the pairs (p, p^e) whose prime powers multiply to n, the smallest prime first.

    For 12 they are (2, 4) and (3, 3). Far above 64 bits this may raise FactoringError.
    """
    primes: Counter[int] = Counter()
    pending = [n] if n > 1 else []
    while pending:
        n = pending.pop()
        if is_prime(n):
            primes[n] += 1
        else:
            divisor = _divisor(n)
            pending += [divisor, n // divisor]
    return tuple((p, p**exponent) for p, exponent in sorted(primes.items()))


def largest_prime_factor(n: int) -> int:
    """Return the largest prime that divides n, which must be at least 2."""
    return factorise(n)[-1][0]


def shared_part(n: int, m: int) -> int:
    """Return the largest divisor of n whose primes all divide m."""
    return math.gcd(n, pow(m, n.bit_length(), n))


def _has_order(root: int, order: int, modulus: int) -> bool:
    """Return whether `order` is the least positive exponent that takes the root to 1."""
    return pow(root, order, modulus) == 1 and all(
        pow(root, order // p, modulus) != 1 for p, _ in factorise(order)
    )


def _root_in_prime_power(order: int, prime: int, prime_power: int) -> int | None:
    """Return a zero of the cyclotomic polynomial of this order modulo a prime's power, or None.

    The order must be above 2. The zero is found modulo the prime and then lifted.
    """
    # `rest` is the order without its factors of the prime. Modulo the prime, Phi_order is a power
    # of Phi_rest, so they have the same zeros. If the two differ, none lifts to the prime's square.
    rest = order // shared_part(order, prime)
    if (prime - 1) % rest or (rest != order and prime_power != prime):
        return None
    for base in range(1, min(prime, _MOST_BASES)):
        root = pow(base, (prime - 1) // rest, prime)
        if _has_order(root, rest, prime):
            lifted = pow(root, prime_power // prime, prime_power)
            return lifted if pow(lifted, rest, prime_power) == 1 else None
    return None


@remembered
def root_of_unity(order: int, modulus: int) -> int | None:
    """Return a root of unity that can serve a Fourier transform of this length, or None.

    That is a zero of the cyclotomic polynomial Phi_order. It must itself have exactly this order,
    unless the order is at most 2 or the modulus is 1, where the answer is always 1 or -1, reduced.

    Modulo a prime q it is g^((q - 1) / r) for the least g that gives the order r, where r is the
    order without any factors of q. Other moduli take the root that agrees with this choice modulo
    each of their primes.
    """
    if order <= 2 or modulus == 1:
        return (-1 if order == 2 else 1) % modulus
    if math.gcd(order, modulus) == 1 and (modulus - 1) % order:
        return None
    root = 0
    for prime, power in factorise(modulus):
        local = _root_in_prime_power(order, prime, power)
        if local is None:
            return None
        others = modulus // power
        root += local * others * pow(others, -1, power)
    return root % modulus if _has_order(root, order, modulus) else None


@remembered
def _prime_below(limit: int, step: int, floor: int) -> int | None:
    """Return the largest prime in [floor, limit) that is 1 modulo `step`, or None if none is."""
    for candidate in count((limit - 2) // step * step + 1, -step):
        if candidate < floor or is_prime(candidate):
            break
    return candidate if candidate >= floor else None


def primes_with_roots(order: int, bits: int) -> Iterator[int]:
    """Yield the primes that are 1 modulo the order, from 2^bits down to a sixteenth of that."""
    prime: int | None = 1 << bits
    while prime and (prime := _prime_below(prime, math.lcm(order, 2), 1 << (bits - 4))):
        yield prime


def primes_below(limit: int) -> Array:
    """Return the primes below the limit in rising order, by the sieve of Eratosthenes."""
    unmarked = np.ones(max(limit, 2), bool)
    unmarked[:2] = False
    for p in range(2, math.isqrt(limit) + 1):
        if unmarked[p]:
            unmarked[p * p :: p] = False
    return np.flatnonzero(unmarked)


def powers_of(base: int, length: int, modulus: int) -> list[int]:
    """Return base^0 to base^(length - 1), for a positive length and a modulus above 1."""
    return list(accumulate(range(1, length), lambda power, _: power * base % modulus, initial=1))
