"""Refuses integer products in one variable that cannot fit in memory, before any work is done.

Only long products and moduli above 2^64 need this, so it is imported where they are met.
"""

import math
from collections.abc import Callable

from .._algebra.numbers import Numbers
from .._driver import Call
from .._system import memory
from .._system.isa import core
from .._thin_layer.modulus import PRIME_BITS
from .polynomials import (
    LEVEL_COST,
    WORTH_A_MEMORY_CHECK,
    block_length,
    may_have_roots,
    narrow_ring,
    transform_length,
)


def require_transforms(
    rows: int, size: int, length: int, primes: int, other_bytes: int = 0, *, in_blocks: bool = False
) -> None:
    """Raise MemoryError if so many products, by transforms in so many primes, cannot fit.

    Each result has this `size`, and each transform this `length`, which is that of a block if the
    product is made `in_blocks`. `other_bytes` are in use at the same time. The allocator would
    refuse too, but only after the tables of roots had been made.
    """
    ring = narrow_ring()
    made = size  # the entries that one product in the core gives
    if in_blocks:  # then those lie beside the result
        made, other_bytes = length, other_bytes + 8 * length
    # A result has 8 bytes an entry. One row of each operand is transformed at a time, in lanes of
    # `ring.lane` bytes.
    result, operands = 8 * rows * size, 2 * ring.lane * length
    # Each prime has 8 bytes of roots for each vector of `ring.lanes` entries, and a row of residues
    # to join.
    each_prime = 8 * length // ring.lanes + (ring.lane * made if primes > 1 else 0)
    memory.require(
        other_bytes + result + operands + primes * each_prime, "a convolution", rows * size
    )


def require_residues(
    call: Call,
    numbers: Numbers,
    size: int,
    length: int,
    bits_for: Callable[[Call], int],
    other_bytes: int = 0,
    *,
    in_blocks: bool = False,
) -> None:
    """Raise MemoryError if a product by transforms under any modulus cannot fit.

    bits_for(call) must return the bits of the unreduced sums. It reads the entries, so it is asked
    only if the largest residues would not fit. The rest is as for `require_transforms`.
    """
    mod, rows = numbers.mod or 1, int(call.count)

    def require(bits: int) -> None:
        # Above 2^64 each entry is a Python int, with room for two numbers of bits / 8 bytes.
        held = 0 if numbers.is_compiled else rows * size * (memory.OBJECT_BYTES + bits // 4)
        primes = bits // PRIME_BITS + 1
        require_transforms(rows, size, length, primes, other_bytes + held, in_blocks=in_blocks)

    require(0)  # with one prime, the least that any entries need
    if may_have_roots(mod, length):
        return  # the modulus may serve as that prime
    most_bits = (mod * mod * max(length // 2, size // 2 * in_blocks)).bit_length()
    try:
        require(most_bits)
    except MemoryError:
        pass
    else:
        return
    require(min(bits_for(call), most_bits))


def residue_sizes(call: Call) -> list[int]:
    """Return, for each operand, a bound on its entries once they are reduced."""
    mod = call.mod or 1
    return [mod if signed else min(largest, mod) for largest, _, signed in core.measure(call)]


def bits_of_product(call: Call) -> int:
    """Return the bits of a sum in the product of the call's two operands, once they are reduced.

    Unlike `bounds.residue_product_bits`, it does not reduce an operand, which would take memory.
    """
    return (math.prod(residue_sizes(call)) * call.shortest).bit_length()


def require_wide_residues(call: Call, numbers: Numbers, size: int, wraps: bool) -> None:
    """Refuse a product under a modulus above 2^64 that cannot fit, before anything is converted."""
    length = transform_length(call, size, wraps)
    if (
        call.count * length > WORTH_A_MEMORY_CHECK
        and call.shortest > length.bit_length() * LEVEL_COST
    ):
        converted = int(call.count) * (call.longest + call.shortest) * memory.OBJECT_BYTES
        block = block_length(call.shortest, call.longest, length)
        require_residues(
            call, numbers, size, block, bits_of_product, converted, in_blocks=block < length
        )
    entries = int(call.count) * size
    memory.require(2 * entries * memory.OBJECT_BYTES, "a convolution", entries)
