"""Lists the digits of each operation's plain transform, the one whose values users can see."""

from collections.abc import Callable

import numpy as np

from .._algebra.number_theory import largest_prime_factor
from .._algebra.operations import Operation, Rule
from .._driver import remembered
from .._system.isa import core
from .._types import Array
from .extensions import PLAIN

# The largest radix for which a whole digit is made into a program of butterflies. A program fills
# its vectors from the other digits, and a longer digit would leave most lanes empty.
LONGEST_COMPILED = 2048
# No prime above this bound gets a butterfly, since that of p takes p / 2 products for each entry.
LARGEST_PRIME = 128


def has_large_prime(radix: int) -> bool:
    """Return whether the radix has a prime factor that is too large for a butterfly."""
    return radix > LARGEST_PRIME and largest_prime_factor(radix) > LARGEST_PRIME


def needs_root(rule: Rule, radix: int) -> bool:
    """Return whether a digit needs a root of unity other than 1 and -1."""
    return rule.family == "fourier" and radix > 2


def each_digit(
    operation: Operation, inverse: bool, fourier: Callable[[int], core.Digit]
) -> list[core.Digit]:
    """Return the digits of an operation's transform or its inverse, the least significant first.

    fourier(radix) must return those that need a root of unity.
    """
    return [
        fourier(radix)
        if needs_root(rule, radix)
        else core.Digit(rule.inverse if inverse else rule.forward, radix)
        for rule, radix in operation.digits
    ]


@remembered
def plain_tables(operation: Operation) -> core.PlainTables:
    """Return the forward and inverse digits of an operation that needs no roots of unity.

    "gcd" and "lcm" have one digit of radix 0, which stands for the whole index and serves any
    length up to the next power of two.
    """
    if operation.family != "divisors" or not operation.digits:
        both = [each_digit(operation, inverse, _no_root) for inverse in (False, True)]
    else:
        rule, factors = operation.digits[0][0], _factors(1 << (operation.size - 1).bit_length())
        both = [[core.Digit(kind, 0, factors=factors)] for kind in (rule.forward, rule.inverse)]
    return core.PlainTables(PLAIN, core.Digits(both[0]), core.Digits(both[1]))


def _no_root(radix: int) -> core.Digit:
    """Fail, as `each_digit` should not have needed a Fourier digit."""
    raise AssertionError(f"radix {radix} needs a root of unity")


@remembered
def _factors(length: int) -> Array:
    """Return the sorted numbers above 1 and below `length` that have no prime factor below 20.

    To sum over multiples or divisors, sieve.pxi gives each prime below 20 a pass of its own. It
    then adds between each index and its products by all these numbers.
    """
    is_factor = np.ones(length, bool)
    is_factor[:2] = False
    for prime in core.SMALL_PRIMES:
        is_factor[::prime] = False
    return np.flatnonzero(is_factor).astype(np.uint32)
