"""Entry-by-entry algebra on spectra whose entries lie in a cyclotomic extension of a ring."""

import math
from functools import lru_cache
from itertools import product

import numpy as np

from .._arithmetic.number_theory import is_prime
from .._arithmetic.rings import Ring
from .._system import memory
from .._system.isa import core
from .._system.threads import split
from .._types import Array
from . import lanes

# The roots adjoined: for each, a prime and the power of it that is the root's order.
Orders = tuple[tuple[int, int], ...]
Monomial = tuple[int, ...]

_NO_EXPONENT = np.ones(1, np.uint8)


def degrees_of(orders: Orders) -> tuple[int, ...]:
    return tuple(order - order // p for p, order in orders)


def _table(orders: Orders, terms: list[tuple[int, int, int]]) -> Array:
    """A ProductTable of pointwise.pxi. Term (i, j, k) multiplies basis elements i and j, and
    reads the second from plane k."""
    degrees = degrees_of(orders)
    basis = list(product(*map(range, degrees)))
    factors: dict[Monomial, list[int]] = {monomial: [] for monomial in basis}
    for i, j, plane in terms:
        monomial = tuple((x + y) % n for x, y, (_, n) in zip(basis[i], basis[j], orders))
        factors.setdefault(monomial, []).extend((i, plane))
    position = {monomial: i for i, monomial in enumerate(factors)}
    folding = []
    live = list(factors)
    for axis, ((p, order), degree) in enumerate(zip(orders, degrees)):
        # With q = order / p, z^(degree + r) is minus the sum of all z^(kq + r) below it.
        for high in (monomial for monomial in live if monomial[axis] >= degree):
            for exponent in range(high[axis] - degree, degree, order // p):
                folding += [position[(*high[:axis], exponent, *high[axis + 1 :])], position[high]]
        live = [monomial for monomial in live if monomial[axis] < degree]
    counts = [len(pairs) // 2 for pairs in factors.values()]
    pairs = [plane for pairs in factors.values() for plane in pairs]
    prime = orders[0][0] if len(orders) == 1 and orders[0][0] == orders[0][1] else 0
    header = [len(basis), len(counts), len(folding) // 2, prime]
    return np.array(header + counts + folding + pairs, np.int32)


class Extension:
    """A spectrum is an array of `degree` planes of words: one for each basis element."""

    def __init__(self, orders: Orders) -> None:
        self.orders = orders
        self.degree = degree = math.prod(degrees_of(orders))
        pairs = list(product(range(degree), repeat=2))
        self._product = _table(orders, [(i, j, j) for i, j in pairs])
        self._square = _table(orders, [(i, j, j + degree * (i < j)) for i, j in pairs if i <= j])
        vectors = int(self._product[1]) * core.TILE_VECTORS + 5 * core.BUNDLE_VECTORS * degree
        self._scratch_words = vectors * core.VECTOR_BYTES // 8

    def apply(
        self,
        ring: Ring,
        kind: int,
        result: Array,
        x: Array,
        y: Array,
        workers: int,
        bits: Array = _NO_EXPONENT,
    ) -> Array:
        def task(begin: int, end: int) -> None:
            scratch = memory.words(self._scratch_words)
            tables = self._product, self._square
            core.pointwise(ring, kind, *tables, result, x, y, bits, scratch, begin, end)

        cost = ring.padded(1) * self.degree**2 * ring.product_cost * len(bits)
        split(task, x.shape[1] // lanes.TILE_WORDS, cost, workers)
        return result

    def power(
        self, ring: Ring, result: Array, x: Array, exponent: int, summed: bool, workers: int
    ) -> Array:
        """x^exponent, or the sum of the powers up to it, for an exponent of at least 1."""
        binary = f"{self._equivalent_exponent(ring, exponent, summed):b}"
        bits = np.frombuffer(binary.encode(), np.uint8) & 1
        return self.apply(
            ring, core.POWER_SUM if summed else core.POWER, result, x, x, workers, bits
        )

    def _equivalent_exponent(self, ring: Ring, exponent: int, summed: bool) -> int:
        """Modulo a prime p that divides no order, the ring is a product of fields whose sizes
        divide p^degree. Powers then repeat, and their sums do after p times as long."""
        p = ring.modulus
        if exponent < p or not is_prime(p) or any(p == prime for prime, _ in self.orders):
            return exponent
        period: int = (p**self.degree - 1) * (p if summed else 1)
        return (exponent - 1) % period + 1

    def constant(self, ring: Ring, value: Array, like: Array) -> Array:
        """The spectrum that holds one value in every entry."""
        planes = memory.words(*like.shape)
        planes[1:] = 0
        count = like.shape[1] * 8 // ring.lane
        lanes.load(ring, np.broadcast_to(value, count), count, ring.r_squared, planes[:1], count, 1)
        return planes


@lru_cache(maxsize=64)
def extension_by(orders: Orders = ()) -> Extension:
    return Extension(orders)
