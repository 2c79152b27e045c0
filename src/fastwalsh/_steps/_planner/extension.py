"""Entry-by-entry algebra on spectra whose entries lie in a cyclotomic extension of a ring."""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import product

import numpy as np

from ..._runner import EXTRA, remembered
from ..._types import Array
from ..isa import core
from .draft import REFUSAL, Draft
from .number_theory import is_prime
from .programs import Builder
from .rings import Ring
from .views import Piece, View, Word, register

# The roots adjoined: for each, a prime and the power of it that is the root's order.
Orders = tuple[tuple[int, int], ...]
Monomial = tuple[int, ...]

# What a power is taken to cost, in products, since no plan depends on the exponent.
_USUAL_PRODUCTS = 32


def degrees_of(orders: Orders) -> tuple[int, ...]:
    return tuple(order - order // p for p, order in orders)


class _Table:
    """A ProductTable of pointwise.pxi."""

    def __init__(
        self, degree: int, factors: Sequence[Sequence[int]], folding: Sequence[int], prime: int = 0
    ) -> None:
        counts = [len(pairs) // 2 for pairs in factors]
        self.header = degree, len(counts), len(folding) // 2, prime
        self.numbers = np.array(
            [*counts, *folding, *(i for each in factors for i in each)], np.int32
        )

    def words(self, draft: Draft) -> tuple[int, ...]:
        _, positions, folds, _ = self.header
        counts = draft.table(self.numbers)
        return *self.header, counts, counts + 4 * positions, counts + 4 * (positions + 2 * folds)


def _cyclotomic_table(orders: Orders, terms: list[tuple[int, int, int]], ranks: int = 1) -> _Table:
    """Term (i, j, k) multiplies basis elements i and j, and reads the second from plane k.

    With `ranks`, the elements are polynomials modulo x^ranks - 1, a coefficient after another.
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
    prime = orders[0][0] if len(orders) == ranks == 1 and orders[0][0] == orders[0][1] else 0
    return _Table(len(basis), list(factors.values()), folding, prime)


class Algebra:
    """Acts on strips: views of `degree` planes, one for each basis element, each of whole tiles."""

    def __init__(self, product: _Table, square: _Table) -> None:
        self._product = product
        self._square = square
        self.degree, positions, *_ = product.header
        self._scratch_vectors = (
            positions * core.TILE_VECTORS + 5 * core.BUNDLE_VECTORS * self.degree
        )
        self.nbytes = product.numbers.nbytes + square.numbers.nbytes

    def apply(self, draft: Draft, ring: Ring, kind: int, result: View, x: View, y: View) -> None:
        """The result may be an operand."""
        with draft.scope():
            self._step(draft, ring, kind, (result, x, y), 0, x[0].size // ring.lanes, 1, 0)

    def raise_strip(
        self,
        draft: Draft,
        ring: Ring,
        kind: int,
        result: View,
        x: View,
        length: int,
        exponent: Word,
    ) -> None:
        """Of a strip of rows in which `length` lanes count. It goes a bundle at a time, as it may
        take long, and down the columns if that leaves out enough of the padding."""
        _, height, width = x.shape
        used, pitch = -(-length // ring.lanes), width // ring.lanes
        runs, count, step = 1, (height - 1) * pitch + used, 1
        if height > 1 and 2 * used <= pitch:
            runs, count, step = used, height, pitch
        for first in draft.turns(runs, serial=True):
            for start, size, _ in draft.pieces(count, core.BUNDLE_VECTORS):
                self._step(
                    draft, ring, kind, (result, x, x), first + start * step, size, step, exponent
                )

    def _step(
        self,
        draft: Draft,
        ring: Ring,
        kind: int,
        strips: Sequence[View],
        start: Word,
        count: int,
        step: int,
        exponent: Word,
    ) -> None:
        tables = *self._product.words(draft), *self._square.words(draft)
        vector = core.VECTOR_BYTES
        planes = (
            word for z in strips for word in (z.address + start * vector, z.strides[0] // vector)
        )
        scratch = draft.scratch((self._scratch_vectors, ring.lanes), ring.dtype)
        products = count * ring.lanes * self.degree**2 * (_USUAL_PRODUCTS if exponent else 1)
        job = kind, *tables, *planes, count, step, exponent, scratch
        draft.step(core.POINTWISE, ring, *job, cost=products * ring.product_cost)


class Extension(Algebra):
    def __init__(self, orders: Orders) -> None:
        self._orders = orders
        degree = math.prod(degrees_of(orders))
        pairs = list(product(range(degree), repeat=2))
        super().__init__(
            _cyclotomic_table(orders, [(i, j, j) for i, j in pairs]),
            _cyclotomic_table(orders, [(i, j, j + degree * (i < j)) for i, j in pairs if i <= j]),
        )

    def polynomials(self, ranks: int) -> Algebra:
        """Over this extension, modulo x^ranks - 1. They are for products alone."""
        pairs = product(range(ranks * self.degree), repeat=2)
        table = _cyclotomic_table(self._orders, [(i, j, j) for i, j in pairs], ranks)
        return Algebra(table, table)

    def exponent(self, draft: Draft, ring: Ring, summed: bool) -> Word:
        """The size of the call's exponent, which is not 0, as the kernel reads it.

        Modulo a prime p that divides no order, the ring is a product of fields whose sizes
        divide p^degree. Powers then repeat, and their sums do after p times as long.
        """
        p, period = ring.working, 0
        if is_prime(p) and all(p != prime for prime, _ in self._orders):
            period = (p**self.degree - 1) * (p if summed else 1)

        def digits(exponent: int) -> bytes:
            size = abs(exponent)
            return bin((size - 1) % period + 1 if period else size)[2:].encode()

        return register(draft.call(digits, EXTRA))

    def invert(self, draft: Draft, ring: Ring, x: View, length: int, factor: int) -> None:
        """`factor` over each entry, in place, for a strip of rows in which `length` lanes count.
        A non-unit is refused.

        The inverse is the product of the other conjugates over the norm, which lies in the ring.
        """
        degree, height, width = x.shape
        with draft.scope():
            if degree > 1:
                others = self._other_conjugates(draft, ring, x)
                self.apply(draft, ring, core.MULTIPLY, x, x, others)
            scratch = draft.scratch((height * width + ring.tile,), ring.dtype)
            job = x, height, width // ring.lanes, length, factor, scratch, REFUSAL
            draft.step(core.INVERT, ring, *job, cost=3 * x[0].size * ring.product_cost)
            for i in reversed(range(degree if degree > 1 else 0)):
                result, plane = (z.cut(0, Piece(i, 1)) for z in (x, others))
                PLAIN.apply(draft, ring, core.MULTIPLY, result, plane, x)

    def _other_conjugates(self, draft: Draft, ring: Ring, x: View) -> View:
        others, conjugate = (draft.scratch(x.shape, ring.dtype) for _ in range(2))
        for i, matrix in enumerate(self._conjugations()):
            own = conjugate if i else others
            self.apply(draft, ring, core.COPY, own, x, x)
            builder = Builder(ring)
            builder.matrix(np.arange(self.degree), matrix)
            builder.forward().run(draft, own.as_dense(self.degree, x[0].size))
            if i:
                self.apply(draft, ring, core.MULTIPLY, others, others, conjugate)
        return others

    def _conjugations(self) -> Iterator[Array]:
        """The matrices that put another power of each root in its place."""
        order = math.prod(order for _, order in self._orders)
        # Row e holds the coefficients of a root's e-th power.
        powers = [
            np.vstack([np.eye(degree, dtype=int), -np.tile(np.eye(n // p, dtype=int), p - 1)])
            for (p, n), degree in zip(self._orders, degrees_of(self._orders))
        ]
        for k in range(2, order):
            if math.gcd(k, order) == 1:
                images = (each[np.arange(each.shape[1]) * k % len(each)].T for each in powers)
                yield reduce(np.kron, images)


@remembered
def extension_by(orders: Orders) -> Extension:
    return Extension(orders)


PLAIN = Extension(())
