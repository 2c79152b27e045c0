"""Builds the tables that multiply, raise and invert the elements of a cyclotomic extension."""

import math
from collections.abc import Iterator
from functools import reduce
from itertools import product

import numpy as np

from .._algebra.number_theory import is_prime
from .._driver import remembered
from .._system.isa import core
from .._types import Array
from .constants import lanes_of, words_of

# The roots adjoined: for each, a prime and the power of it that is the root's order.
Orders = tuple[tuple[int, int], ...]
Monomial = tuple[int, ...]


def degrees_of(orders: Orders) -> tuple[int, ...]:
    """Return the degree of each adjoined root, which is Euler's totient of its order."""
    return tuple(order - order // p for p, order in orders)


def _table(orders: Orders, terms: list[tuple[int, int, int]], rank_count: int) -> tuple[Array, ...]:
    """Return the arrays by which a kernel sums these products of coefficients and reduces them.

    Term (i, j, k) multiplies basis elements i and j, and reads the coefficient of j from plane k of
    the second factor. With a `rank_count` above 1, an element is also a polynomial modulo
    x^rank_count - 1, one coefficient after another.

    The arrays are: the number of terms of each monomial of the product; pairs of monomials, of
    which the second is subtracted from the first to reduce it; and the two planes of each term.
    """
    degrees = degrees_of(orders)
    basis = list(product(*map(range, (rank_count, *degrees))))
    periods = rank_count, *(order for _, order in orders)
    factors: dict[Monomial, list[int]] = {monomial: [] for monomial in basis}
    for i, j, plane in terms:
        monomial = tuple((x + y) % n for x, y, n in zip(basis[i], basis[j], periods))
        factors.setdefault(monomial, []).extend((i, plane))
    position = {monomial: i for i, monomial in enumerate(factors)}
    folding = []
    live = list(factors)
    for axis, ((p, order), degree) in enumerate(zip(orders, degrees), 1):
        # With q = order / p, z^(degree + r) is minus the sum of all z^(kq + r) below it.
        for high in (monomial for monomial in live if monomial[axis] >= degree):
            for exponent in range(high[axis] - degree, degree, order // p):
                folding += [position[(*high[:axis], exponent, *high[axis + 1 :])], position[high]]
        live = [monomial for monomial in live if monomial[axis] < degree]
    counts = [len(pairs) // 2 for pairs in factors.values()]
    planes = [plane for pairs in factors.values() for plane in pairs]
    return tuple(np.array(each, np.int32) for each in (counts, folding, planes))


@remembered
def extension_by(orders: Orders, rank_count: int) -> core.Extension:
    """Return the extension by roots of these orders, with polynomials of so many terms over it.

    A "truncated" product has one term for each rank of ranks.py, and all else has just one. With
    several, the extension can multiply but has no quicker square.
    """
    degree = rank_count * math.prod(degrees_of(orders))
    pairs = list(product(range(degree), repeat=2))
    products = squares = _table(orders, [(i, j, j) for i, j in pairs], rank_count)
    if rank_count == 1:
        # To square x, the kernel's second factor has the planes of x and then those of 2x. So each
        # cross term is made once, with its second coefficient read from the doubled planes.
        squares = _table(orders, [(i, j, j + degree * (i < j)) for i, j in pairs if i <= j], 1)
    # The core has a shortcut for a lone root of prime order. This is that order, or else 0.
    prime = orders[0][0] if len(orders) == rank_count == 1 and orders[0][0] == orders[0][1] else 0
    return core.Extension(orders, degree, prime, products, squares)


# The extension by nothing, whose elements are the ring's own numbers.
PLAIN: core.Extension = extension_by((), 1)


def powering(plan: core.Plan, exponent: int, summed: bool) -> core.Powering:
    """Return what the core needs to raise a plan's spectra to an exponent that is not 0.

    That is the exponent for each ring and, if it is negative, the conjugations: an element's
    inverse is the product of its other conjugates, over its norm. Modulo 1 nothing needs inverting.
    `summed` asks for the sum of the powers from 0 to the exponent.
    """
    digits, conjugations = [], []
    for ring, tables in zip(plan.rings, plan.tables):
        digits.append(reduced_exponent(abs(exponent), ring, tables.extension, summed))
        if exponent < 0 and plan.numbers.mod != 1:
            conjugations.append(_conjugations(ring, tables.extension.orders))
    return core.Powering(digits, conjugations or None)


def reduced_exponent(
    exponent: int, ring: core.Ring, extension: core.Extension, summed: bool
) -> bytes:
    """Return the ASCII binary digits of a positive exponent, reduced where that is safe.

    Modulo a prime p that divides no order, the extension is a product of fields of p^d elements,
    where d divides its degree. So positive powers repeat every p^degree - 1 steps, even those of
    zero. With `summed` it is the sums of the powers that must repeat, which takes p times as long.
    The prime must be the lanes' working modulus, which can be a multiple of the caller's.
    """
    p = ring.working
    if exponent > p and is_prime(p) and all(p != prime for prime, _ in extension.orders):
        exponent = (exponent - 1) % ((p**extension.degree - 1) * (p if summed else 1)) + 1
    return bin(exponent)[2:].encode()


@remembered
def _conjugations(ring: core.Ring, orders: Orders) -> Array:
    """Return the `_conjugation_matrices` as the words of this ring's lanes."""
    matrices = np.array(list(_conjugation_matrices(orders)), np.intp)
    return words_of(lanes_of(ring, [0, 1, -1])[matrices])


def _conjugation_matrices(orders: Orders) -> Iterator[Array]:
    """Yield each matrix that puts another primitive power of the roots in their place.

    Their entries are 0, 1 and -1.
    """
    order = math.prod(order for _, order in orders)
    # Row e holds the coefficients of a root's e-th power.
    powers = [
        np.vstack([np.eye(degree, dtype=int), -np.tile(np.eye(n // p, dtype=int), p - 1)])
        for (p, n), degree in zip(orders, degrees_of(orders))
    ]
    for k in range(2, order):
        if math.gcd(k, order) == 1:
            images = (each[np.arange(each.shape[1]) * k % len(each)].T for each in powers)
            yield reduce(np.kron, images)
