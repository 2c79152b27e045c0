"""Inverts under a digitwise operation from products alone, for moduli that keep no spectrum.

Modulo a prime p, (x + y)^p is x^p + y^p. So the power p multiplies each cyclic digit of the indices
by p, and leaves the others alone. Those powers are the conjugates of a sequence, and their product
is its norm, which is easy to invert. Newton's iteration then lifts the inverses from the primes to
the modulus.
"""

import math
from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

from .._algebra.number_theory import factorise, shared_part
from .._algebra.operations import RULES, Operation
from .._modular import entrywise, totals
from .._types import Array

# The convolution of equally many canonical rows, under an operation and a modulus.
ModularProduct: TypeAlias = Callable[[Array, Array, Operation, int], Array]


def reciprocal(
    rows: Array, operation: Operation, mod: int, product: ModularProduct
) -> Array | None:
    """Return the inverses of canonical rows of the operation's size, or None if one is no unit.

    The modulus is at most 2^64. It takes O(log N + log p) products for each of its primes p.
    """
    result = np.zeros_like(rows)
    if not len(rows):
        return result
    nilpotency = 1
    for prime, prime_power in factorise(mod):
        rough = _rough_reciprocal(rows, operation, prime, product)
        if rough is None:
            return None
        cofactor = mod // prime_power
        share = entrywise.multiply(rough, cofactor * pow(cofactor, -1, prime_power), mod=mod)
        result = entrywise.add(result, share, mod=mod)
        multiplicity = round(math.log(prime_power, prime))
        nilpotency = max(nilpotency, shared_part(operation.root_order, prime) * multiplicity)
    # (1 - rows * result)^nilpotency is 0, and each of Newton's steps squares that error.
    for _ in range((nilpotency - 1).bit_length()):
        excess = product(product(rows, result, operation, mod), result, operation, mod)
        result = entrywise.add(result, entrywise.subtract(result, excess, mod=mod), mod=mod)
    return result


def _rough_reciprocal(
    rows: Array, operation: Operation, prime: int, product: ModularProduct
) -> Array | None:
    """Return inverses modulo a prime that are right but for a nilpotent error, or None.

    Write a cyclic radix as q * m, where q is a power of the prime and m is coprime to it. Modulo
    the prime, (x^m - 1)^q is x^(q * m) - 1, which is 0. So taking the digit modulo m drops only
    multiples of the nilpotent x^m - 1, and the error's q-th power is 0 for the largest such q.
    `kept` lists each m.
    """
    folded, kept = entrywise.reduced(rows, mod=prime), []
    for radix, is_cyclic in _digits(operation):
        prime_part = shared_part(radix, prime) if is_cyclic else 1
        kept.append(radix // prime_part)
        if prime_part > 1:
            blocks = folded.reshape(-1, prime_part, math.prod(kept))
            folded = totals.sums(blocks, mod=prime, axis=1)
    smaller = Operation(operation.name, tuple(kept))
    inverse = _by_norm(folded.reshape(len(rows), -1), smaller, prime, product)
    if inverse is None:
        return None
    lifted = np.zeros(rows.shape, inverse.dtype)
    lifted[:, _indices(map(np.arange, kept), operation)] = inverse
    return lifted


def _by_norm(
    rows: Array, operation: Operation, prime: int, product: ModularProduct
) -> Array | None:
    """Return the inverses modulo a prime that divides no cyclic radix, or None if one has none.

    Then rows^prime only permutes the entries. The product of all the conjugates is its own prime-th
    power, so Fermat's theorem inverts it.
    """

    def times(x: Array, y: Array) -> Array:
        return product(x, y, operation, prime)

    one = np.zeros_like(rows)
    one[:, operation.identity] = 1
    # Itoh and Tsujii's doubling: `others` is the product of conjugates 1 to `count`.
    others, count = one, 0
    for bit in f"{_order(prime, operation.root_order) - 1:b}":
        if count:
            others, count = times(others, _conjugate(others, operation, prime, count)), 2 * count
        if bit == "1":
            others, count = _conjugate(times(others, rows), operation, prime, 1), count + 1
    # The inverse is others * norm^(prime - 2). `square` starts as the norm, and is squared in turn.
    inverse, square = others, times(others, rows)
    for place, bit in enumerate(reversed(f"{prime - 2:b}")):
        if place:
            square = times(square, square)
        if bit == "1":
            inverse = times(inverse, square)
    return inverse if np.array_equal(times(inverse, rows), one) else None


def _conjugate(rows: Array, operation: Operation, prime: int, count: int) -> Array:
    """Return rows^(prime^count), which multiplies each cyclic digit of an index by that power."""
    sources = (
        entrywise.multiply(
            np.arange(radix), pow(prime, -count, radix) if is_cyclic else 1, mod=radix
        )
        for radix, is_cyclic in _digits(operation)
    )
    return rows.take(_indices(sources, operation), axis=1)


def _digits(operation: Operation) -> list[tuple[int, bool]]:
    """Return each radix, and whether its digit is cyclic.

    An "xnor" digit counts as cyclic, since it is "xor" with 0 and 1 exchanged.
    """
    pairs = zip(operation.names, operation.radices)
    return [(radix, RULES[name].family == "fourier") for name, radix in pairs]


def _indices(choices: Iterable[Array], operation: Operation) -> Array:
    """Return every index that takes each digit from its choices, the lowest varying fastest."""
    indices: Array = np.zeros(1, np.intp)
    place = 1
    for digits, radix in zip(choices, operation.radices):
        indices, place = np.add.outer(digits * place, indices).ravel(), place * radix
    return indices


def _order(prime: int, modulus: int) -> int:
    """Return the least positive exponent that takes the prime to 1 under the modulus."""
    order = math.prod(power - power // p for p, power in factorise(modulus))
    for p, _ in factorise(order):
        while order % p == 0 and pow(prime, order // p, modulus) == 1:
            order //= p
    return order
