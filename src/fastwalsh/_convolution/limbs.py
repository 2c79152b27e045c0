"""Multiplies polynomials of huge integers as one long product of their 16-bit limbs.

This is Kronecker's substitution. Each entry is a polynomial in 2^16, and is given room for the
product of two of them, so that the sums for different entries of the result never meet. The time
is O(B log B) for a result of B bits, where that of several primes is quadratic in an entry's bits.
"""

from typing import NamedTuple

import numpy as np

from .._modular import bounds
from .._system import interruptible, memory
from .._thin_layer import padding
from .._types import Array
from . import memory_checks, polynomials, products

LIMB_BITS = 16
_LIMB_BYTES = LIMB_BITS // 8
# Products of limbs are below 2^32 in size, so sums of this many are below 2^61, as _BIAS needs.
MOST_TERMS = 1 << 29
# This makes any such sum positive, with the carry from below, and leaves it within int64.
_BIAS = 1 << 62
# Short rows are multiplied in groups of about this many limbs for each worker, which bounds memory.
_LIMBS_AT_ONCE = 1 << 20
# Sums become integers again in pieces of about this many, which stay in cache.
_SUMS_AT_ONCE = 1 << 15


class Extent(NamedTuple):
    """The size of one operand's rows."""

    entries: int
    bits: int  # of its largest entry, without the sign

    @property
    def limbs(self) -> int:
        """Return the limbs that hold any of its entries in two's complement."""
        return self.bits // LIMB_BITS + 1


def _product_limbs(a: Extent, b: Extent) -> int:
    """Return the length of the product of limbs that one row of such operands becomes."""
    return (a.entries + b.entries - 1) * (a.limbs + b.limbs - 1)


def multiply(a: Array, b: Array, a_bits: int, b_bits: int, kept: int, workers: int) -> Array:
    """Return the first `kept` entries of each row's product, as Python ints.

    The operands are 2-D arrays of Python ints, which are below 2^a_bits and 2^b_bits in size.
    Raises MemoryError if the result cannot fit.
    """
    bounds.require_exact(a_bits + b_bits, len(a) * kept)
    # Python keeps 30 bits in 4 bytes. Parts of the result are alive beside their sum.
    held = 2 * len(a) * kept * (memory.OBJECT_BYTES + (a_bits + b_bits) * 4 // 30)

    def in_parts(x: Array, y: Array, x_bits: int, y_bits: int, kept: int) -> Array:
        """Return such a product, halving the longer operand until the limbs fit in memory.

        They take over ten times the room of the result, and each halving of both doubles the time.
        """
        x, y = x[:, :kept], y[:, :kept]
        if x.shape[1] < y.shape[1]:
            x, y, x_bits, y_bits = y, x, y_bits, x_bits
        first, second = Extent(x.shape[1], x_bits), Extent(y.shape[1], y_bits)
        kept = min(kept, first.entries + second.entries - 1)
        if _fits(len(x), first, second, workers, held):
            return _by_substitution(x, y, first, second, kept, workers)
        if first.entries == 1:
            return np.asarray(x * y)
        half = first.entries // 2
        total = padding.zero_padded(in_parts(x[:, :half], y, x_bits, y_bits, kept), kept, 1)
        upper = in_parts(x[:, half:], y, x_bits, y_bits, kept - half)
        total[:, half:] = interruptible.entrywise(np.add, total[:, half:], upper)
        return total

    return in_parts(a, b, a_bits, b_bits, kept)


def _fits(rows: int, a: Extent, b: Extent, workers: int, other_bytes: int) -> bool:
    """Return whether the limbs of so many products of such operands fit beside `other_bytes`."""
    whole = _product_limbs(a, b)
    at_once, length = min(rows, _rows_at_once(whole, workers)), padding.power_of_two_for(whole)
    shorter = (min(a.entries, b.entries) - 1) * (a.limbs + b.limbs - 1) + 1
    block = polynomials.block_length(shorter, whole + 1 - shorter, length)
    other_bytes += 4 * at_once * whole  # the spread operands
    try:
        memory_checks.require_transforms(
            at_once, whole, block, primes=2, other_bytes=other_bytes, in_blocks=block < length
        )
    except MemoryError:
        return False
    return True


def _by_substitution(
    a: Array, b: Array, first: Extent, second: Extent, kept: int, workers: int
) -> Array:
    """Return `multiply` for operands of these extents, by one product of limbs for each row."""
    room = first.limbs + second.limbs - 1
    result = np.empty((len(a), kept), object)
    step = _rows_at_once(_product_limbs(first, second), workers)
    for start in range(0, len(a), step):
        rows = slice(start, start + step)
        x, y = _spread(a[rows], first.limbs, room), _spread(b[rows], second.limbs, room)
        sums = products.convolve(x, y, op="linear", radix=(), workers=workers)
        del x, y
        result[rows] = _integers(sums[:, : kept * room].reshape(-1, room)).reshape(-1, kept)
    return result


def _rows_at_once(whole: int, workers: int) -> int:
    """Return how many rows to multiply in one call, if each product has so many limbs."""
    return max(_LIMBS_AT_ONCE * workers // whole, 1)


def _spread(rows: Array, limbs: int, room: int) -> Array:
    """Return rows in which each entry has become its limbs, lowest first, `room` places apart.

    Only an entry's top limb has a sign. No zeros follow the last entry of a row.
    """
    size = limbs * _LIMB_BYTES
    data = b"".join([entry.to_bytes(size, "little", signed=True) for entry in rows.flat])
    unsigned = np.frombuffer(data, np.uint16).reshape(*rows.shape, limbs)
    spread = np.zeros((*rows.shape, room), np.int32)
    spread[..., :limbs] = unsigned
    spread[..., limbs - 1] = unsigned[..., -1].view(np.int16)
    return spread.reshape(len(rows), -1)[:, : (rows.shape[1] - 1) * room + limbs]


def _integers(sums: Array) -> Array:
    """Return the Python int that each row of sums stands for: that of sums[j] * 2^(16 j)."""
    result = np.empty(len(sums), object)
    step = max(_SUMS_AT_ONCE // sums.shape[1], 1)
    for start in range(0, len(sums), step):
        result[start : start + step] = _carried(sums[start : start + step])
    return result


def _carried(sums: Array) -> list[int]:
    """Return `_integers` for one piece, as a list.

    Neighbouring sums are joined into words that lie 32 bits apart. A word's lower half is then a
    digit of one Python int, and its upper half a digit of another, and adding the two does all the
    carrying. So that no digit is negative, each word borrows _BIAS from the next, and only the last
    of two spare words keeps a sign.
    """
    even, odd = sums[:, ::2], sums[:, 1::2]
    words = np.full((len(sums), even.shape[1] + 2), _BIAS - (_BIAS >> 32), np.int64)
    words[:, 0], words[:, -1] = _BIAS, -(_BIAS >> 32)
    words[:, :-2] += even
    words[:, : odd.shape[1]] += (odd & (1 << LIMB_BITS) - 1) << LIMB_BITS
    words[:, 1 : odd.shape[1] + 1] += odd >> LIMB_BITS
    lower = words.astype(np.uint32)
    upper = np.zeros_like(lower)
    upper[:, 1:] = words[:, :-1] >> 32
    as_bytes, read = f"V{lower[0].nbytes}", int.from_bytes
    pairs = zip(lower.view(as_bytes)[:, 0].tolist(), upper.view(as_bytes)[:, 0].tolist())
    return [read(low, "little", signed=True) + read(high, "little") for low, high in pairs]
