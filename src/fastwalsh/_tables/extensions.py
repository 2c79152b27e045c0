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


def _table(orders: Orders, terms: list[tuple[int, int, int]], ranks: int) -> tuple[Array, ...]:
    """Return the arrays by which a kernel sums these products of coefficients and reduces them.

    Term (i, j, k) multiplies basis elements i and j, and reads the second from plane k. With
    several `ranks`, an element is also a polynomial modulo x^ranks - 1, one coefficient after
    another. The arrays are: the number of terms of each monomial of the product; pairs of
    monomials, of which the second is subtracted from the first to reduce it; and the two planes of
    each term.
    """
    degrees = degrees_of(orders)
    basis = list(product(*map(range, (ranks, *degrees))))
    periods = ranks, *(order for _, order in orders)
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
def extension_by(orders: Orders, ranks: int) -> core.Extension:
    """Return the extension by roots of these orders, with polynomials of so many ranks over it.

    With several ranks it can multiply but has no quicker square.
    """
    degree = ranks * math.prod(degrees_of(orders))
    pairs = list(product(range(degree), repeat=2))
    products = squares = _table(orders, [(i, j, j) for i, j in pairs], ranks)
    if ranks == 1:
        squares = _table(orders, [(i, j, j + degree * (i < j)) for i, j in pairs if i <= j], 1)
    prime = orders[0][0] if len(orders) == ranks == 1 and orders[0][0] == orders[0][1] else 0
    return core.Extension(orders, degree, prime, products, squares)


PLAIN: core.Extension = extension_by((), 1)


def powering(plan: core.Plan, exponent: int, summed: bool) -> core.Powering:
    """Return what the core needs to raise a plan's spectra to an exponent that is not 0.

    That is the exponent for each ring and, if it is negative, the conjugations that invert.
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

    Modulo a prime p that divides no order, the extension is a product of fields whose sizes divide
    p^degree. Powers then repeat, also those of zero, and their sums do after p times as long. It is
    the working modulus that must be prime, as the caller's may lack a factor that the lanes keep.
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
