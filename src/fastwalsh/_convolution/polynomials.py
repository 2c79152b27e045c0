"""The plans of products in one variable: "linear", and one digit of "truncated" or "add"."""

import math
from typing import Any

from .._algebra.number_theory import primes_with_roots
from .._algebra.numbers import Floats, Numbers
from .._algebra.operations import Operation
from .._arguments.fronts import Planned, front
from .._driver import Call, remembered
from .._modular import bounds
from .._system import memory
from .._system.isa import core
from .._tables.roots import root_order, roots_for
from .._thin_layer import modulus, padding
from .._thin_layer.modulus import PRIME_BITS, Arithmetic
from .._types import Array

# The costs that choose between the definition and a transform, in products of the narrowest lanes:
# one product in each ring; a level of the three transforms, for each entry; and joining a prime's
# residue.
_PRODUCT_COSTS = {
    core.Mod31: 1,
    core.Mod63: 20,
    core.Mod64: 24,
    core.Wrap32: 0.6,
    core.Wrap64: 2,
    core.Float32: 0.4,
    core.Float64: 0.8,
    core.Complex64: 1.5,
    core.Complex128: 3,
}
LEVEL_COST = 5
_JOIN_COST = 25
# The same for numpy.fft, and for calling it.
_FLOAT_LEVEL_COST = 30
_FLOAT_CALL_COST = 600_000
# Python ints are left to huge_integers.py if their sums have more bits than this, or than the next
# for each entry of the shorter operand.
_MOST_BITS_IN_PRIMES = 14 * PRIME_BITS
_BITS_FOR_EACH_TERM = 2 * PRIME_BITS
# A transform shorter than this is never replaced by blocks, and no block is shorter than the next.
_WORTH_BLOCKS = 1 << 18
_SHORTEST_BLOCK = 1 << 12
# From this length on, one transform is slower than short blocks even if it has no padding.
_BEYOND_CACHE = 1 << 22
# A block is this many times as long as the shorter operand, so little of it goes to the overlap.
_BLOCK_RATIO = 8
# Nine narrow primes, with 263 bits in all, have roots of this order. Three have the next.
_HIGHEST_ORDER = 1 << 23
# Rows of one small digit are faster side by side in the lanes, if there are this many.
_MANY_ROWS = 64
_SMALL_RADIX = 32
# Floats go by the definition if one operand has at most this many entries, whatever the other has.
_SHORT_OPERAND = 64
# A product of fewer entries in machine words is left to the allocator to refuse.
WORTH_A_MEMORY_CHECK = 1 << 18


def multiply(operation: Operation, numbers: Numbers, by_digits: Planned, call: Call) -> Any:
    """Return a product of integers or residues in one variable.

    `by_digits` is the plan that transforms many short rows side by side. Raises MemoryError for a
    long product that cannot fit.
    """
    size = operation.size if operation.is_padded else call.longest + call.shortest - 1
    wraps = operation.has_transform
    bits = None
    if call.has_objects and not numbers.mod:
        bits = _bits_of_objects(call)
        if bits > min(_MOST_BITS_IN_PRIMES, _BITS_FOR_EACH_TERM * call.shortest):
            from . import huge_integers

            return huge_integers.multiply(operation, call, bits)
    if wraps and are_many_short_rows(call, size):
        return by_digits(call)
    if not numbers.mod:
        bits = bits or bounds.product_bits(call, collects_all=False)
        bounds.require_exact(bits, int(call.count) * size)
    length = block = transform_length(call, size, wraps)
    if length >= _WORTH_BLOCKS:
        block = block_length(call.shortest, call.longest, length, bits or 0)
    if plan := _plan_for(call, numbers, size, length, block, bits):
        return core.multiply_polynomials(plan, call, size, wraps)
    from . import blocks

    return blocks.multiply(operation, numbers, call, block, needs_objects=(bits or 0) > 63)


def _bits_of_objects(call: Call) -> int:
    """Return the bits of an exact product of which an operand holds Python ints.

    It adds no entries, as `bounds.product_bits` does, since every sum would copy the largest.
    """
    bits = (call.shortest - 1).bit_length()
    for array in call.operands:  # a broadcast array is far larger once converted
        memory.require(array.size * memory.OBJECT_BYTES, "a converted array", array.size)
        entries = array.flat if array.dtype.hasobject else array.ravel().tolist()
        bits += max(map(int.bit_length, entries), default=0)
    return bits


def are_many_short_rows(call: Call, size: int) -> bool:
    """Return whether the rows of one "add" digit are best transformed side by side."""
    return size <= _SMALL_RADIX and call.count >= _MANY_ROWS and call.shortest > size // 2


def transform_length(call: Call, size: int, wraps: bool) -> int:
    """Return the length at which to transform the call's product, whose result has this size."""
    return padding.product_length(call.longest + call.shortest - 1, size, wraps=wraps)


def block_length(shortest: int, longest: int, length: int, bits: int = 0) -> int:
    """Return the length of the transforms with which blocks.py should multiply such operands.

    That is `length`, the one transform for the whole product, if blocks would gain nothing. `bits`
    are those of exact sums; the sums of residues never need more primes than have roots.
    """
    if length < _WORTH_BLOCKS:
        return length
    whole, half = shortest + longest - 1, length // 2
    block = max(padding.power_of_two_for(_BLOCK_RATIO * shortest), _SHORTEST_BLOCK)
    # Adding blocks up costs what their fewer levels save, so only padding and cache are gained.
    if 8 * block > length or (4 * whole > 3 * length and length < _BEYOND_CACHE):
        # Unwrapping subtracts and copies entries, which does not pay on Python ints.
        block = half if whole <= half + half // 8 and bits < 64 else length
    return min(block, _highest_order(bits) * narrow_ring().lanes)


@remembered
def _highest_order(bits: int) -> int:
    """Return the highest power of two for which narrow primes with such roots hold these bits."""
    order = _HIGHEST_ORDER
    while not math.prod(primes_with_roots(order, PRIME_BITS)) >> (bits + 2):
        order //= 2
    return order


def narrow_ring() -> core.Ring:
    """Return a ring with the lanes that 30-bit primes have. Its modulus is of no account."""
    return modulus.for_residues(3).rings[0]


def may_have_roots(mod: int, length: int) -> bool:
    """Return whether a transform of this length can run under the modulus, if that is a prime."""
    return mod < 1 << PRIME_BITS and (mod - 1) % root_order(narrow_ring(), length) == 0


def plan_for_floats(call: Call, floats: Floats, size: int, wraps: bool) -> core.Plan | None:
    """Return the core.Plan that sums floats by the definition, or None if numpy.fft is faster.

    The result has this size, and with `wraps` its high terms wrap around.
    """
    length = transform_length(call, size, wraps)
    terms, levels = call.shortest * call.longest, length * length.bit_length()
    plan, cost = _by_definition(floats, None)
    is_short = (
        terms * cost * call.count <= _FLOAT_LEVEL_COST * levels * call.count + _FLOAT_CALL_COST
    )
    return plan if is_short or call.shortest <= _SHORT_OPERAND else None


def _plan_for(
    call: Call, numbers: Numbers, size: int, length: int, block: int, bits: int | None
) -> core.Plan | None:
    """Return the cheapest core.Plan for integers or residues, or None if blocks are faster.

    It goes by the definition or by transforms, each either in the numbers' own rings or in several
    primes. `length` and `block` are as for `block_length`, and exact sums are below 2^bits in size.
    """
    terms, in_blocks = call.shortest * call.longest, block < length
    # Blocks have little padding, but they overlap and are added up, which costs about a half more.
    points = (call.shortest + call.longest) * 3 // 2 if in_blocks else length
    transform_cost = LEVEL_COST * points * block.bit_length()
    plan, cost = _by_definition(numbers, bits)
    if bits is None:
        if terms * cost <= transform_cost:
            return plan
        if call.count * length > WORTH_A_MEMORY_CHECK:
            from .memory_checks import bits_of_product, require_residues

            require_residues(call, numbers, size, block, bits_of_product, in_blocks=in_blocks)
        if in_blocks:
            if may_have_roots(numbers.mod or 1, block):
                return None
        elif own := _with_own_roots(numbers, length):
            return own
        bits = bounds.residue_product_bits(call, collects_all=False)
    primes = bits // PRIME_BITS + 1
    # A term costs 1 in a narrow prime, so there `terms` is also the cost of the definition.
    if terms * cost <= primes * (min(terms, transform_cost) + _JOIN_COST * size):
        return plan
    if transform_cost >= terms:
        return _in_primes(numbers, bits, 0)
    if call.count * length > WORTH_A_MEMORY_CHECK:
        from .memory_checks import require_transforms

        # An exact result is always joined from at least two primes.
        primes = primes if numbers.mod else max(primes, 2)
        require_transforms(int(call.count), size, block, primes, in_blocks=in_blocks)
    return None if in_blocks else _in_primes(numbers, bits, length)


def _plan_floats_by_definition(numbers: Numbers, _: int) -> Planned:
    """Return the plan of `floats_by_definition`."""
    plan, _cost = _by_definition(numbers, None)

    def multiply(call: Call, operation: Operation) -> Array:
        size, wraps = operation.size, operation.has_transform
        product, _is_finite = core.multiply_float_polynomials(plan, call, size, wraps)
        return product

    return multiply


_floats_by_definition = front(_plan_floats_by_definition, operands=["a", "b"])


def floats_by_definition(operation: Operation, a: Array, b: Array) -> Array:
    """Return the products of rows of finite floats by the definition, however long they are."""
    return _floats_by_definition(a, b, operation=operation)


@remembered
def _by_definition(numbers: Numbers, bits: int | None) -> tuple[core.Plan, float]:
    """Return the plan that sums by the definition, and its cost for one term."""
    if isinstance(numbers, Floats):
        rings = modulus.for_floats(numbers, is_complex=numbers.is_complex)
    elif bits is None:
        rings = modulus.for_residues(numbers.mod or 1)
    else:
        rings = modulus.for_small_integers(bits) or modulus.several_primes(bits, None)
    return core.Plan(numbers, *rings), sum(_PRODUCT_COSTS[type(ring)] for ring in rings.rings)


def _transformed(numbers: Numbers, rings: Arithmetic, length: int) -> core.Plan | None:
    """Return the plan of transforms of this length in these rings, or None if one lacks roots."""
    tables = tuple(roots_for(ring, length) for ring in rings.rings)
    return None if None in tables else core.Plan(numbers, *rings, 0, tables)


@remembered
def _with_own_roots(numbers: Numbers, length: int) -> core.Plan | None:
    """Return the plan of transforms under the modulus itself, or None if it cannot serve.

    Only one below 2^30 is tried, as several narrow primes are as fast as one wide one.
    """
    mod = numbers.mod or 1
    return (
        _transformed(numbers, modulus.for_residues(mod), length)
        if mod % 2 and 1 < mod < 1 << PRIME_BITS
        else None
    )


@remembered
def _in_primes(numbers: Numbers, bits: int, length: int) -> core.Plan:
    """Return the plan in several primes for sums below 2^bits.

    It goes by transforms of this length or, with a length of 0, by the definition.
    """
    if not length:
        return core.Plan(numbers, *modulus.several_primes(bits, numbers.mod))
    order = root_order(narrow_ring(), length)
    plan = _transformed(
        numbers, modulus.several_primes(bits, numbers.mod, root_order=order), length
    )
    assert plan is not None  # the primes were chosen for their roots
    return plan
