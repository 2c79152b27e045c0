"""Multiplies polynomials of huge integers as one long product of their 32-bit limbs.

This is Kronecker's substitution. Each entry is a polynomial in 2^32, and is given room for the
product of two of them, so that the sums for different entries of the result never meet. The time
is O(B log B) for a result of B bits. The package's general method, which reduces whole entries
modulo as many primes as the result needs, takes time quadratic in an entry's bits.

A "sum" here is one entry of the convolution of limbs: a sum of products of two limbs. The sums are
too large for int64, so `convolve` with no modulus would make a Python int of each. Instead they are
found modulo three primes, and rebuilt as "words": int64 digits in base 2^32 that are not yet
carried, and so may be negative or exceed the base. Carrying the words gives the result's entries.
"""

from typing import NamedTuple

import numpy as np

from .._modular import bounds, entrywise
from .._system import interruptible, memory
from .._thin_layer import padding
from .._types import Array
from . import memory_checks, polynomials, products

LIMB_BITS = 32
# These are the largest primes with roots of order 2^23 among those below 2^30, which the core
# multiplies in 32-bit lanes. Their product is above 2^89.3.
_PRIMES = (998244353, 897581057, 880803841)
# Products of limbs are below 2^64 in size, so the primes hold a sum of this many, and its sign.
_MOST_TERMS = 1 << 24
# `_carried` adds this to each word, and takes the same value, 2^30, from the word one place higher.
# Words are below 2^61.7 in size, so that makes them positive and leaves them within int64.
_BIAS = 1 << 62
# Short rows are multiplied in groups of about this many limbs for each worker, which bounds memory.
_LIMBS_AT_ONCE = 1 << 20
# Sums become integers again in pieces of about this many, which stay in cache.
_SUMS_AT_ONCE = 1 << 14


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
        """Return such a product, halving the longer operand until `_fits` accepts them.

        A product by limbs needs more than ten times the memory of its result, which halving saves.
        The price is that each halving of both operands doubles the time.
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
    """Return whether the limbs of so many products of such operands fit beside `other_bytes`.

    Their sums must also fit in the primes.
    """
    if min(a.entries, b.entries) * min(a.limbs, b.limbs) > _MOST_TERMS:
        return False
    whole = _product_limbs(a, b)
    at_once, length = min(rows, _rows_at_once(whole, workers)), padding.power_of_two_for(whole)
    shorter = (min(a.entries, b.entries) - 1) * (a.limbs + b.limbs - 1) + 1
    block = polynomials.block_length(shorter, whole + 1 - shorter, length)
    # The spread operands, and the results of the other primes, are alive beside the last product.
    # The primes run one after another, so only one prime's transforms count below.
    other_bytes += 8 * at_once * whole * len(_PRIMES)
    try:
        memory_checks.require_transforms(
            at_once, whole, block, primes=1, other_bytes=other_bytes, in_blocks=block < length
        )
    except MemoryError:
        return False
    return True


def _by_substitution(
    a: Array, b: Array, first: Extent, second: Extent, kept: int, workers: int
) -> Array:
    """Return `multiply` for operands of these extents, by one product of limbs for each row."""
    room = first.limbs + second.limbs - 1  # the places from one entry's limbs to the next's
    result = np.empty((len(a), kept), object)
    step = _rows_at_once(_product_limbs(first, second), workers)
    for start in range(0, len(a), step):
        rows = slice(start, start + step)
        x, y = _spread(a[rows], first.limbs, room), _spread(b[rows], second.limbs, room)
        residues = []
        for prime in _PRIMES:
            # This is the full product, whose length `radix=()` leaves to the operands.
            sums = products.convolve(x, y, op="linear", radix=(), mod=prime, workers=workers)
            residues.append(sums[:, : kept * room].reshape(-1, room))
        del x, y
        result[rows] = _integers(residues).reshape(-1, kept)
    return result


def _rows_at_once(whole: int, workers: int) -> int:
    """Return how many rows to multiply in one call, if each product has so many limbs."""
    return max(_LIMBS_AT_ONCE * workers // whole, 1)


def _spread(rows: Array, limbs: int, room: int) -> Array:
    """Return rows in which each entry has become its limbs, lowest first, `room` places apart.

    Only an entry's top limb has a sign. No zeros follow the last entry of a row.
    """
    size = limbs * LIMB_BITS // 8
    data = b"".join([entry.to_bytes(size, "little", signed=True) for entry in rows.flat])
    unsigned = np.frombuffer(data, np.uint32).reshape(*rows.shape, limbs)
    spread = np.zeros((*rows.shape, room), np.int64)
    spread[..., :limbs] = unsigned
    spread[..., limbs - 1] = unsigned[..., -1].view(np.int32)
    return spread.reshape(len(rows), -1)[:, : (rows.shape[1] - 1) * room + limbs]


def _integers(residues: list[Array]) -> Array:
    """Return the Python int that each row of sums stands for, given the sums modulo each prime.

    A row here is not a polynomial: it holds the sums for one entry of the result. That entry is
    sums[0] + sums[1] * 2^32 + sums[2] * 2^64 + ...
    """
    count, room = residues[0].shape
    result, step = np.empty(count, object), max(_SUMS_AT_ONCE // room, 1)
    for start in range(0, count, step):
        piece = slice(start, start + step)
        result[piece] = _carried(_words(*(sums[piece] for sums in residues)))
    return result


def _words(modulo_p: Array, modulo_q: Array, modulo_r: Array) -> Array:
    """Return a row of words for each row of sums, given the sums modulo the primes p, q and r.

    Read as digits in base 2^32, the words and the sums stand for the same integer. Each word is
    below 2^61.7 in size.

    By Garner's algorithm a sum is low + p q top, with low below p q and top below r / 2 in size.
    That overflows int64, so p q is split into two limbs: low + top * lower_limb goes in the sum's
    own place, and top * upper_limb one place higher. A row ends with a spare word, which is 0.
    """
    p, q, r = _PRIMES
    low = entrywise.multiply(modulo_q - modulo_p, pow(p, -1, q), mod=q)
    low *= p
    low += modulo_p
    # Adding p q * (r // 2) makes every sum positive, and raises its top by r // 2.
    top = entrywise.multiply(modulo_r + p * q * (r // 2) % r - low, pow(p * q, -1, r), mod=r)
    top -= r // 2
    upper_limb, lower_limb = divmod(p * q, 1 << LIMB_BITS)
    words = np.zeros((len(low), low.shape[1] + 2), np.int64)
    np.add(low, top * lower_limb, out=words[:, :-2])
    words[:, 1:-1] += top * upper_limb
    return words


def _carried(words: Array) -> list[int]:
    """Return the total of words[j] * 2^(32 j) for each row of `_words`, which it changes.

    A word's lower half is a limb of one Python int, and its upper half a limb of another, so adding
    the two does all the carrying. So that no limb is negative, each word but the spare one
    first gains _BIAS, and the next word pays for it with _BIAS / 2^32, which has the same value in
    its higher place. Only the spare word is left negative.
    """
    payment = _BIAS >> LIMB_BITS
    words += _BIAS - payment
    words[:, 0] += payment
    words[:, -1] = -payment
    lower = words.astype(np.uint32)
    upper = np.zeros_like(lower)
    upper[:, 1:] = words[:, :-1] >> LIMB_BITS
    as_bytes, read = f"V{lower[0].nbytes}", int.from_bytes
    pairs = zip(lower.view(as_bytes)[:, 0].tolist(), upper.view(as_bytes)[:, 0].tolist())
    return [read(low, "little", signed=True) + read(high, "little") for low, high in pairs]
