"""Sets of rings that together give a result, joined by the Chinese remainder theorem."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ..._runner import unpacked
from ..._system import memory
from ..._types import Array, DType
from .._numbers import INT64, WORD, Residues
from ..isa import core
from . import moves
from .draft import Draft
from .number_theory import primes_with_roots, trailing_zeros
from .rings import CARRIERS, Ring, float_ring, integer_ring
from .views import View

PRIME_BITS = 30
# Entries joined at a time, so that every ring's residues stay in cache.
_JOIN_ENTRIES = 1 << 11
_WORDS = CARRIERS[8]

# Writes the steps that fill a view with the results in one ring.
Compute = Callable[[Ring, View], None]


class Arithmetic:
    """Rings with coprime moduli, any even one last.

    The result is reduced modulo `mod` (at most 2^64), or else is exact and below 2^bits in size.
    """

    def __init__(self, rings: Sequence[Ring], mod: int | None, bits: float = math.inf) -> None:
        self.rings = tuple(rings)
        self.mod = mod
        self.bits = bits
        self._moduli = [ring.modulus for ring in rings]
        self.is_direct = len(rings) == 1 and mod in (None, self._moduli[0])
        # Then no array of machine integers need hold the result.
        self.is_wide = mod is None and not self.is_direct
        integers = Residues(mod).dtype if mod else INT64
        self.dtype = integers if self._moduli[0] else rings[0].dtype

    def new_result(
        self, draft: Draft, shape: tuple[int, ...], order: Sequence[int], compute: Compute
    ) -> View | int:
        """`compute` must leave its operands alone."""
        if not self.is_wide:
            result = draft.array(shape, self.dtype, order)
            self._fill(draft, result, result, compute, True)
            return result
        words = -(-math.prod(self._moduli).bit_length() // 64)
        numbers = draft.array((math.prod(shape), words), _WORDS.dtype)
        with draft.scope():
            self._fill(draft, draft.scratch(shape, INT64, order), numbers, compute, True)
        return draft.call(partial(_integers, shape, order), numbers)

    def fill(self, draft: Draft, target: View, compute: Compute) -> None:
        """Any view of a type that holds the results. It is written last, so may be an operand."""
        if self.is_direct or (target.is_dense and target.dtype.itemsize == 8):
            self._fill(draft, target, target, compute, False)
            return
        with draft.scope():
            joined = draft.scratch(target.shape, _WORDS.dtype, target.order)
            self._fill(draft, joined, joined, compute, False)
            moves.copy(draft, _WORDS, joined, target)

    def _fill(
        self, draft: Draft, first: View, result: View, compute: Compute, is_free: bool
    ) -> None:
        """`first` is for the first ring. Residues that must wait for it are kept narrow."""
        if self.is_direct:
            compute(self.rings[0], first)
            return
        carrier = CARRIERS[8 if any(modulus > 1 << 32 for modulus in self._moduli[1:]) else 4]
        size = first.size
        with draft.scope():
            waiting = draft.scratch((len(self.rings) - 1, carrier.padded(size)), carrier.dtype)
            for i, ring in enumerate(self.rings[1:]):
                with draft.scope():
                    if is_free:  # then the kernels can work in `first`
                        compute(ring, first)
                        moves.load(draft, carrier, first.as_dense(1, size), size, waiting[i])
                    else:
                        compute(ring, _laid_out_like(first, waiting[i]))
            with draft.scope():
                compute(self.rings[0], first)
            self._join(draft, first.as_dense(size), waiting, result)

    def _join(self, draft: Draft, first: View, waiting: View, result: View) -> None:
        moduli = self._moduli
        if moduli[-1] % 2 == 0:
            odd, even = moduli
            for piece in draft.pieces(first.size, 16 * _JOIN_ENTRIES):
                residues = first.cut(0, piece), waiting.cut(1, piece), waiting.dtype.itemsize
                job = piece.size, odd, pow(odd, -1, even), even - 1
                draft.step(core.JOIN_EVEN, _WORDS, *residues, *job, cost=piece.size)
            return
        primes = draft.table(np.array(moduli, np.uint64)), len(moduli)
        weights = draft.table(np.array(list(_garner_weights(moduli, self.mod)), np.uint64))
        for piece in draft.pieces(first.size, _JOIN_ENTRIES):
            digits, size = draft.scratch((len(moduli), piece.size), _WORDS.dtype), piece.size
            own = first.cut(0, piece).as_dense(1, size)
            moves.load(draft, _WORDS, own, size, digits[0])
            others = digits[1].as_dense(len(moduli) - 1, size)
            moves.load(draft, _WORDS, waiting.cut(1, piece), size, others)
            goal = (result.cut(0, piece), result.shape[1]) if self.is_wide else (0, 0)
            given = digits, size, *primes, weights, (self.mod or 1) - 1
            draft.step(core.JOIN_PRIMES, _WORDS, *given, *goal, cost=size * len(moduli) ** 2)
            if not self.is_wide:
                moves.store(draft, _WORDS, digits, _WORDS.unscaled, own)


def _laid_out_like(model: View, room: View) -> View:
    ratio = model.dtype.itemsize // room.dtype.itemsize
    return room.with_axes(model.shape, tuple(stride // ratio for stride in model.strides))


def _garner_weights(moduli: Sequence[int], mod: int | None) -> Iterator[tuple[int, int]]:
    """For the PrimeJoin of remainders.pxi."""

    def places(count: int, modulus: int) -> list[int]:
        values = [1 % modulus]
        for factor in moduli[:count]:
            values.append(values[-1] * factor % modulus)
        return values

    for i, prime in enumerate(moduli[1:], 1):
        *below, own = places(i, prime)
        inverse = pow(own, -1, prime)
        for weight in inverse, *(-place * inverse % prime for place in reversed(below)):
            yield weight, (weight << 64) // prime
    if mod:
        yield from ((place, (place << 64) // mod) for place in places(len(moduli) - 1, mod))


def _integers(shape: tuple[int, ...], order: Sequence[int], numbers: Array) -> Array:
    size = len(numbers)
    memory.require(size * (memory.OBJECT_BYTES + 2 * numbers.strides[0]), "an exact result", size)
    in_order = unpacked(numbers).reshape([shape[axis] for axis in order])
    return in_order.transpose(sorted(range(len(order)), key=order.__getitem__))


def modular(mod: int, divisor: int = 1, multiplies: bool = True) -> Arithmetic | None:
    """A ring for the odd part of the modulus and one for its power of two, if both fit.

    Work that only adds needs no such split.
    """
    two_part = mod & -mod if multiplies else 1
    parts = [part for part in (mod // two_part, two_part) if part > 1] or [1]
    # Modulo 1 every divisor is a unit, and every result is masked away.
    rings = [integer_ring(part, divisor if mod > 1 else 1) for part in parts]
    if mod > WORD or not all(rings):
        return None
    return Arithmetic([ring for ring in rings if ring], mod)


def wrapping(
    bits: int, divisor: int = 1, widths: Sequence[int] = (32, 64, 96)
) -> Arithmetic | None:
    """One wraparound ring for exact results below 2^bits in size, if they fit."""
    for width in widths:
        room = min(width - trailing_zeros(divisor), 64)
        if max(bits, 0) < room and (ring := integer_ring(1 << room, divisor, signed=True)):
            return Arithmetic([ring], None, room - 1)
    return None


def several_primes(
    bits: int, mod: int | None, divisor: int = 1, order: int = 1, wide: bool = False
) -> Arithmetic:
    """Primes with roots of this order, for values below 2^bits in size.

    With a modulus the values must not be negative.
    """
    # Signs are read from the top digit alone, which costs two bits and takes two primes.
    spare_bits = 0 if mod else 2
    rings: list[Ring] = []
    product = 1
    for prime in primes_with_roots(order, wide):
        ring = integer_ring(prime, divisor)
        assert ring is not None
        rings.append(ring)
        product *= prime
        room = product.bit_length() - 1 - spare_bits
        if room >= bits and len(rings) > 1:
            return Arithmetic(rings, mod, room)
    raise ValueError(f"too few primes have roots of order {order} for values of {bits} bits")


def floating(dtype: DType, divisor: float = 1) -> Arithmetic:
    return Arithmetic([float_ring(dtype, divisor)], None)


def readable(draft: Draft, ring: Ring, whole: View) -> View:
    """An array in a form that the kernels load, which Python ints are not."""
    if not whole.dtype.hasobject:
        return whole
    modulus = ring.modulus
    return draft.converted(
        lambda a: np.array(a % modulus, np.uint64, order="C"), whole, whole.shape, _WORDS.dtype
    )
