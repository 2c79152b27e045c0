"""Plans a transform with Fourier digits: where to cut the index, its roots, and its programs.

A sequence of N entries is read as a matrix, and in this file a row is one of that matrix. The high
digits are transformed down its columns; it is transposed; and the low digits are transformed down
the columns again. Each of those two sides is a program of programs.py. Where a digit is split
between the sides, the twiddles between its two parts are called twists.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._algebra.number_theory import factorise, largest_prime_factor, root_of_unity
from .._algebra.operations import Operation, Rule
from .._driver import remembered
from .._system.isa import core
from .._types import Array
from .constants import WRAP96_TERMS, is_complex, lanes_of, root_powers
from .digits import LONGEST_COMPILED, has_large_prime, needs_root
from .extensions import Orders, degrees_of, extension_by
from .programs import Builder

# A product in an extension costs its degree per coefficient. Beyond the first of these degrees, one
# convolution is faster in several primes with roots of their own. A chain of products, as in a
# power, would be transformed again at every step in those primes, so it bears the second.
_MAX_DEGREE = 24
_MAX_CHAIN_DEGREE = 64
# Up to this degree an extension, whose butterflies only add, beats a root on a single product.
_ADDITION_ONLY_DEGREE = 12
# The same for a chain of products in wide lanes, where multiplying two costs a dozen additions.
_WIDE_ADDITION_ONLY_DEGREE = 2
# If a radix has a larger prime factor, one convolution is slower in 64-bit lanes than under five
# 30-bit moduli.
_LARGEST_FACTOR_IN_WIDE_LANES = 13
# Beyond this, floats are faster in the complex ring.
_MAX_FLOAT_DEGREE = 10
# How many times N the padded matrices may hold, unless they are small anyway.
_MAX_WASTE = 4
_SMALL_LANES = 1 << 16
# What a row costs in table entries and loop overhead, in lanes.
_ROW_OVERHEAD = 32
# The factor by which the twists of a split digit raise the cost.
_TWIST_COST = 1.5


class RootChoice(NamedTuple):
    """A root of unity that the ring has, with its order, and the orders that must be adjoined."""

    root: int
    order: int
    adjoined: Orders


# Some digits of an operation, most significant first.
RulesAndRadices = tuple[tuple[Rule, int], ...]


class Sides(NamedTuple):
    """The digits on each side of a cut, most significant first.

    `shared` is the radix of a digit that is split between the sides, or 0 if none is.
    """

    high: RulesAndRadices
    low: RulesAndRadices
    shared: int = 0

    @property
    def shape(self) -> tuple[int, int]:
        """Return the height and the row length of the matrix that a sequence is read as."""
        return math.prod(_radices(self.high)), math.prod(_radices(self.low))


class Use(NamedTuple):
    """What the best cut depends on, beside the operation and the ring."""

    one_product: bool  # the spectra are multiplied once, and not many times as in a power
    batched: bool  # many short sequences are transformed side by side, one in each lane
    is_real: bool = False  # the sequences are real floats


def _radices(digits: RulesAndRadices) -> tuple[int, ...]:
    """Return the radices of these digits."""
    return tuple(radix for _, radix in digits)


def _choose_roots(order: int, ring: core.Ring, adjoin_all: bool) -> RootChoice:
    """Return the roots for this order: the ring's own where it has one, unless `adjoin_all`."""
    if is_complex(ring):
        return RootChoice(1, order, ())
    wanted = tuple(pair for pair in factorise(order) if pair[1] > 2)
    adjoined = wanted
    if ring.working % 2 and not adjoin_all:
        adjoined = tuple(
            (p, power)
            for p, power in wanted
            if ring.working % p == 0 or root_of_unity(power, ring.working) is None
        )
    order //= math.prod(power for _, power in adjoined)
    root = root_of_unity(order, ring.working) if order > 2 else -1
    assert root is not None
    return RootChoice(root, order, adjoined)


def _powers(ring: core.Ring, roots: RootChoice, order: int) -> Sequence[Any] | Array:
    """Return the powers of the ring's root of this order, which must divide `roots.order`."""
    root = pow(roots.root, roots.order // order, ring.working) if ring.working else 1
    return root_powers(ring, root, order)


def _cuts(digits: RulesAndRadices, may_share: bool) -> Iterator[Sides]:
    """Yield every cut between two digits and, if `may_share`, through a composite Fourier digit."""
    for i in range(len(digits) + 1):
        yield Sides(digits[:i], digits[i:])
    for i, (rule, radix) in enumerate(digits if may_share else ()):
        for upper in range(2, math.isqrt(radix) + 1 if needs_root(rule, radix) else 0):
            if radix % upper == 0:
                pair = (rule, upper), (rule, radix // upper)
                for high, low in pair, pair[::-1]:
                    yield Sides((*digits[:i], high), (low, *digits[i + 1 :]), radix)


def _padded(ring: core.Ring, count: int) -> int:
    """Return a number of lanes rounded up to whole tiles, as the programs run on those."""
    return count + -count % ring.tile


def _cost(cut: Sides, ring: core.Ring, degree: int) -> float:
    """Return about how many lanes a transform with this cut touches, at an extension's degree."""
    height, length = cut.shape
    lanes = height * _padded(ring, length) + degree * length * _padded(ring, height // degree + 1)
    return (lanes + _ROW_OVERHEAD * (height + degree * length)) * (_TWIST_COST if cut.shared else 1)


class _FourierBuilder(Builder):
    """Builds the program of one side, on an array of row numbers.

    That array has one leading axis of planes for each adjoined root, and then the digits' axes.
    """

    def __init__(self, ring: core.Ring, roots: RootChoice) -> None:
        """Start an empty program for this ring and these roots."""
        super().__init__(ring)
        self._roots = roots

    def transform_in_ring(
        self, digits: RulesAndRadices, rows: Array
    ) -> tuple[Array, list[list[int]]]:
        """Add the butterflies that need no adjoined root: those with the ring's own, or with none.

        Each Fourier digit is split into coprime factors, which needs no twiddles, and each factor
        gets an axis. Returns the rows, and for each adjoined root the axes that are left for it.
        """
        _, order, adjoined = self._roots
        planes = len(adjoined)
        owners: list[int] = []
        waiting: list[int] = []  # the places in `owners` of factors of 2 that can share their lines

        def transform_waiting() -> None:
            """Add the butterflies of the factors of 2 that have waited so far."""
            self.hadamard(rows, [place - len(owners) for place in waiting])
            waiting.clear()

        # Each digit is taken from the front, and its factors other than 1 are put at the back.
        for rule, radix in digits:
            if not needs_root(rule, radix):
                rows = np.moveaxis(rows, planes, -1)
                owners.append(planes)
                if rule.forward == core.XOR:
                    waiting.append(len(owners) - 1)
                else:
                    transform_waiting()
                    self.butterflies(rows, rule.forward)
                continue
            sizes = [math.gcd(radix, power) for _, power in adjoined] + [math.gcd(radix, order)]
            index = np.zeros((), int)
            for owner, size in enumerate(sizes):
                if size > 1:
                    index = np.add.outer(index, np.arange(size) * (radix // size)) % radix
                    owners.append(owner)
            rows = np.moveaxis(rows, planes, -1)[..., index]
            if sizes[-1] == 2:
                waiting.append(len(owners) - 1)
            elif sizes[-1] > 2:
                transform_waiting()
                rows = self.fourier(rows, _powers(self.ring, self._roots, sizes[-1]))
        transform_waiting()
        axes = [[planes + i for i, owner in enumerate(owners) if owner == j] for j in range(planes)]
        return rows, axes

    def transform_adjoined(self, rows: Array, which: int, axes: list[int]) -> None:
        """Add the butterflies along these axes, with the adjoined root whose number is `which`."""
        for axis in axes:
            grid = np.moveaxis(rows, (axis, which), (-2, -1))
            self.cyclotomic_fourier(grid, self._roots.adjoined[which][0])

    def decompose(self, rows: Array, which: int, axes: list[int]) -> Iterator[Array]:
        """Add butterflies for rows that have no planes yet, and yield the pieces of their spectrum.

        Conjugate entries of the spectrum determine each other, and one of each is computed, so no
        more rows are needed.

        Axis `which`, for the planes of that adjoined root, has length 1 at first. The longest of
        the `axes` is read as the coefficients of a polynomial, and `split` gives its value at a
        root, which is an element of an extension. Swapping the two axes makes its coefficients the
        planes, and the other axes are then transformed in that extension. The shorter remainder
        that `split` leaves is treated likewise.
        """
        p = self._roots.adjoined[which][0]
        while axes and rows.shape[axis := max(axes, key=rows.shape.__getitem__)] > 1:
            parts = self.split(np.moveaxis(rows, axis, -1), p)
            planes, rows = (np.moveaxis(part, -1, axis) for part in parts)
            planes = planes.swapaxes(axis, which)
            self.transform_adjoined(planes, which, axes)
            yield planes
        yield rows


def _embed(piece: Array, degrees: tuple[int, ...]) -> Array:
    """Return a piece's row number for each plane of the whole extension and column, or -1 for 0.

    A piece lies in a smaller extension, whose roots are powers of the whole one's.
    """
    piece = piece.reshape(*piece.shape[: len(degrees)], -1)
    columns = np.full((*degrees, piece.shape[-1]), -1)
    columns[tuple(slice(None, None, d // own) for d, own in zip(degrees, piece.shape))] = piece
    return columns.reshape(math.prod(degrees), -1)


def _numbered(shape: tuple[int, ...]) -> Array:
    """Return the numbers from 0 up in an array of this shape."""
    return np.arange(math.prod(shape)).reshape(shape)


def _plane_pitch(length: int) -> int:
    """Return how many rows apart the core keeps the planes of a spectrum, each of `length` rows.

    An odd number keeps the planes of one entry out of the same sets of the cache.
    """
    return length | 1


def _builders(ring: core.Ring, cut: Sides, roots: RootChoice) -> tuple[Builder, Builder, Array]:
    """Return the builders of the high and the low side, and the `chosen` rows that link them.

    `chosen` says what the transposition between the sides copies. For each plane and each column of
    the spectrum it has a row of the high side's matrix, or -1 for zeros. Only one of each set of
    conjugate frequencies has a column.
    """
    degrees = degrees_of(roots.adjoined)
    high, low = _FourierBuilder(ring, roots), _FourierBuilder(ring, roots)
    rows, axes = high.transform_in_ring(
        cut.high, _numbered((1,) * len(degrees) + _radices(cut.high))
    )
    pieces = [rows]
    for which in range(len(degrees)):
        pieces = [part for piece in pieces for part in high.decompose(piece, which, axes[which])]
    length = cut.shape[1]
    planes = _numbered((math.prod(degrees), _plane_pitch(length)))[:, :length]
    rows, axes = low.transform_in_ring(cut.low, planes.reshape(degrees + _radices(cut.low)))
    for which in range(len(degrees)):
        low.transform_adjoined(rows, which, axes[which])
    return high, low, np.hstack([_embed(piece, degrees) for piece in pieces])


def _choose(operation: Operation, ring: core.Ring, use: Use) -> Iterator[tuple[Sides, RootChoice]]:
    """Yield the cuts and roots that are worth trying in this ring, the best first.

    The operation must have a digit that needs a root of unity. A batch has all its digits on the
    high side, as its sequences fill the lanes.
    """
    digits = tuple(operation.digits[::-1])
    cyclic = [radix for rule, radix in digits if needs_root(rule, radix)]
    if any(map(has_large_prime, cyclic)) or (not ring.working and max(cyclic) > LONGEST_COMPILED):
        return
    if (
        use.one_product
        and ring.lane > 4
        and ring.working
        and max(map(largest_prime_factor, cyclic)) > _LARGEST_FACTOR_IN_WIDE_LANES
    ):
        return
    # Each attempt is whether to adjoin even the roots that the ring has, and the most degree.
    attempts = [(False, _MAX_CHAIN_DEGREE)]
    if not ring.working:
        attempts = [(True, _MAX_FLOAT_DEGREE)]
    elif use.one_product:
        attempts = [(True, _ADDITION_ONLY_DEGREE), (False, _MAX_DEGREE)]
    elif ring.lane > 4:
        attempts.insert(0, (True, _WIDE_ADDITION_ONLY_DEGREE))
    for adjoin_all, max_degree in attempts:
        roots = _choose_roots(operation.root_order, ring, adjoin_all)
        degree = math.prod(degrees_of(roots.adjoined))
        may_overflow = isinstance(ring, core.Wrap96) and operation.size * degree > WRAP96_TERMS
        if degree <= max_degree and not may_overflow:
            cuts = (
                [Sides(digits, ())]
                if use.batched
                else _cuts(digits, degree == 1 and ring.working > 0)
            )
            yield min(cuts, key=partial(_cost, ring=ring, degree=degree)), roots


@remembered
def cut_for(
    operation: Operation,
    ring: core.Ring,
    use: Use,
    index: int | None = None,
) -> core.Cut | None:
    """Return the tables of a transform, or None if this ring or these radices would be too slow.

    With an index, their inverse gives only the column of the matrix that holds that entry.
    """
    for cut, roots in _choose(operation, ring, use):
        extension = extension_by(roots.adjoined, 1)
        degree, (height, length) = extension.degree, cut.shape
        room = (
            math.inf
            if degree == 1 or use.batched
            else max(_MAX_WASTE * operation.size, _SMALL_LANES)
        )
        # The cost counts the matrices of both sides. It rules a cut out before anything is built.
        if _cost(cut, ring, degree) > 2 * room:
            continue
        high, low, chosen = _builders(ring, cut, roots)
        if chosen.size * length > room:
            continue
        if use.is_real and is_complex(ring):
            chosen = _without_conjugates(high, cut.high, chosen)
        column = -1 if index is None else index % length
        wanted = np.arange(degree * _plane_pitch(length)) % _plane_pitch(length) == column
        undoing = low.inverse() if index is None else low.inverse_for(wanted)
        twists, radix = (_twists(ring, cut, roots), cut.low[0][1]) if cut.shared else (None, 0)
        return core.Cut(
            extension,
            height,
            length,
            high=core.Side(forward=high.forward(), inverse=high.inverse()),
            low=None if use.batched else core.Side(forward=low.forward(), inverse=undoing),
            chosen=chosen.astype(np.int32),
            twists=twists,
            twisted_radix=radix,
            column=column,
        )
    return None


def _without_conjugates(high: Builder, digits: RulesAndRadices, chosen: Array) -> Array:
    """Return the chosen rows less one of each conjugate pair, and have the inverse double the rest.

    A real sequence has conjugate values at opposite frequencies, so twice one of them has the same
    real part as both.
    """
    rows = opposites = chosen.reshape(_radices(digits))
    for axis, (rule, radix) in enumerate(digits):
        if needs_root(rule, radix):
            opposites = opposites.take(-np.arange(radix), axis)
    high.scale_in_inverse(rows[rows < opposites], 2)
    return np.asarray(rows[rows <= opposites])[None]


def _twists(ring: core.Ring, cut: Sides, roots: RootChoice) -> Array:
    """Return the twiddles between the two parts of a digit that lies on both sides.

    For each column, that is the digit's root to the power of the high part's frequency. A second
    row has their inverses.
    """
    w = pow(roots.root, roots.order // cut.shared, ring.working)
    steps = (root_powers(ring, pow(w, sign, ring.working), cut.high[-1][1]) for sign in (1, -1))
    columns = _padded(ring, cut.shape[0])
    return np.stack([np.resize(lanes_of(ring, each), columns) for each in steps]).view(np.uint64)
