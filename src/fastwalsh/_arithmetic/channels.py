"""Sets of channels that together give a result, joined by the Chinese remainder theorem."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

import numpy as np

from .._system import memory
from .._system.isa import core
from .._system.threads import split
from .._types import Array, DType
from .number_theory import primes_with_roots, trailing_zeros
from .rings import WORD, WRAP_RINGS, Channel, float_channel, integer_channel

# Entries joined at a time, so that every channel's residues stay in L2.
_JOIN_ENTRIES = 1 << 14
PRIME_BITS = 30


class Arithmetic:
    """Channels with coprime moduli, any even one last.

    The result is reduced modulo `mod` (at most 2^64), or else is exact and below 2^bits in size.
    """

    def __init__(
        self, channels: Sequence[Channel], mod: int | None, bits: float = math.inf
    ) -> None:
        self.channels = tuple(channels)
        self.mod = mod
        self.bits = bits
        self._moduli = tuple(channel.modulus for channel in channels)
        self.rings = [channel.ring.modulus for channel in channels]
        self._dtype = np.dtype(np.uint64 if mod and mod > 1 << 63 else np.int64)
        self.is_direct = len(channels) == 1 and (mod is None or mod == self._moduli[0])
        # The type of a direct channel's entries.
        self.dtype = self._dtype if self._moduli[0] else channels[0].ring.dtype

    def evaluate(self, compute: Callable[[int], Array], workers: int) -> Array:
        """The result, from compute(i): the entries of channel i, which are overwritten."""
        if self.is_direct:
            return compute(0).view(self.dtype)
        # Residues that must wait are kept narrow. The first channel's array takes the result.
        columns = [
            compute(i).reshape(-1).astype(np.uint64 if modulus >> 32 else np.uint32, copy=False)
            for i, modulus in reversed(list(enumerate(self._moduli))[1:])
        ]
        first = compute(0)
        columns = [first.reshape(-1), *reversed(columns)]
        size = first.size
        width = 0 if self.mod else -(-math.prod(self._moduli).bit_length() // 64)
        numbers = memory.words(size, width) if width else None

        def join_blocks(begin: int, end: int) -> None:
            for block in range(begin, end):
                part = slice(block * _JOIN_ENTRIES, (block + 1) * _JOIN_ENTRIES)
                residues = [column[part] for column in columns]
                if numbers is None:
                    self._reduce(residues)
                else:
                    self._assemble(self._to_mixed_radix(residues), numbers[part])

        cost = min(size, _JOIN_ENTRIES) * len(columns) ** 2
        split(join_blocks, -(-size // _JOIN_ENTRIES), cost, workers)
        if numbers is None:
            return first.view(self._dtype)
        return _to_integers(numbers).reshape(first.shape)

    def _to_mixed_radix(self, residues: list[Array]) -> list[Array]:
        """Garner's algorithm, in place: the value is d[0] + m[0] * (d[1] + m[1] * ...)."""
        digits = [each.astype(np.uint64, copy=False) for each in residues]
        table = _garner_weights(self._moduli)
        for own, modulus, weights in zip(digits[1:], self._moduli[1:], table):
            core.add_multiple(own, own, weights[-1], modulus, True)
            for digit, weight in zip(digits, weights[:-1]):
                core.add_multiple(own, digit, weight, modulus, False)
        return digits

    def _reduce(self, residues: list[Array]) -> None:
        """Into the first array."""
        mod, first, last = self.mod, self._moduli[0], self._moduli[-1]
        assert mod is not None
        if last % 2 == 0:  # these are the modulus's own two parts
            even, inverse = residues[1].view(np.uint8), _garner_weights(self._moduli)[0][-1]
            core.join_even(residues[0], even, first, inverse, last - 1)
            return
        digits = self._to_mixed_radix(residues)
        for i, (digit, weight) in enumerate(zip(digits, _place_values(self._moduli, mod))):
            core.add_multiple(digits[0], digit, weight, mod, i == 0)

    def _assemble(self, digits: list[Array], numbers: Array) -> None:
        """Two's complement words; the upper half of the top digit's range means negative."""
        top = digits[-1].view(np.int64)
        top[top > self._moduli[-1] // 2] -= self._moduli[-1]
        signed = numbers.view(np.int64)
        signed[:, 0] = top
        signed[:, 1:] = top[:, None] >> 63
        for digit, modulus in zip(digits[-2::-1], self._moduli[-2::-1]):
            core.push_digit(numbers, digit, modulus)


def _place_values(moduli: Sequence[int], modulus: int) -> Iterator[int]:
    value = 1
    yield value
    for factor in moduli:
        value = value * factor % modulus
        yield value


@lru_cache(maxsize=32)
def _garner_weights(moduli: tuple[int, ...]) -> list[list[int]]:
    """For each modulus but the first: the weights of the digits below, and of its residue."""
    table = []
    for i, modulus in enumerate(moduli[1:], 1):
        *below, own = _place_values(moduli[:i], modulus)
        inverse = pow(own, -1, modulus)
        table.append([*(-weight * inverse % modulus for weight in below), inverse])
    return table


def _to_integers(numbers: Array) -> Array:
    signed = numbers.view(np.int64)
    signs = signed[:, 0] >> 63
    if all(np.array_equal(signed[:, i], signs) for i in range(1, signed.shape[1])):
        return signed[:, 0].copy()
    size = len(numbers)
    memory.require(size * (memory.OBJECT_BYTES + 2 * numbers.strides[0]), "an exact result", size)
    result = np.empty(size, object)
    for start in range(0, size, _JOIN_ENTRIES):
        part = slice(start, start + _JOIN_ENTRIES)
        result[part] = core.unpack_integers(numbers[part])
    return result


@lru_cache(maxsize=256)
def modular(mod: int, divisor: int = 1) -> Arithmetic | None:
    """Channels for the odd part of the modulus and for its power of two, if both fit."""
    two_part = mod & -mod
    parts = [part for part in (mod // two_part, two_part) if part > 1] or [1]
    # Modulo 1 every divisor is a unit, and every result is masked away.
    channels = [integer_channel(part, divisor if mod > 1 else 1) for part in parts]
    if mod > WORD or None in channels:
        return None
    return Arithmetic([channel for channel in channels if channel], mod)


@lru_cache(maxsize=256)
def wrapping(bits: int, divisor: int = 1) -> Arithmetic | None:
    """One wraparound channel for exact results below 2^bits in size, if they fit."""
    for ring_bits in WRAP_RINGS:
        room = min(ring_bits - trailing_zeros(divisor), 64)
        if bits < room and (channel := integer_channel(1 << room, divisor, signed=True)):
            return Arithmetic([channel], None, room - 1)
    return None


def several_primes(
    bits: int, mod: int | None, divisor: int = 1, order: int = 1, wide: bool = False
) -> Arithmetic:
    """Primes with roots of this order, for values below 2^bits in size.

    With a modulus the values must not be negative.
    """
    # Signs are read from the top digit alone, which costs two bits and takes two primes.
    spare_bits, least = (0, 1) if mod else (2, 2)
    channels: list[Channel] = []
    product = 1
    for prime in primes_with_roots(order, wide):
        channel = integer_channel(prime, divisor)
        assert channel is not None
        channels.append(channel)
        product *= prime
        room = product.bit_length() - 1 - spare_bits
        if room >= bits and len(channels) >= least:
            return Arithmetic(channels, mod, room)
    raise ValueError(f"too few primes have roots of order {order} for values of {bits} bits")


@lru_cache(maxsize=256)
def floating(dtype: DType, divisor: int = 1) -> Arithmetic:
    return Arithmetic([float_channel(dtype, divisor)], None)
