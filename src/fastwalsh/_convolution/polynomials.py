"""The plans of products in one variable: "linear", and one digit of "truncated" or "add"."""

from typing import Any

from .._algebra.numbers import Floats, Numbers
from .._algebra.operations import Operation
from .._arguments.fronts import Planned, front
from .._driver import Call, remembered
from .._modular import bounds
from .._system.isa import core
from .._tables.roots import roots_for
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
# Python ints are faster once the primes outnumber both this and the shorter operand's entries.
_FEW_PRIMES = 32
# Rows of one small digit are faster side by side in the lanes, if there are this many.
_MANY_ROWS = 64
_SMALL_RADIX = 32
# Floats go by the definition if one operand has at most this many entries, whatever the other has.
_SHORT_OPERAND = 64
# A product of fewer entries in machine words is left to the allocator to refuse.
WORTH_A_MEMORY_CHECK = 1 << 18


def multiply(
    operation: Operation, numbers: Numbers, by_digits: Planned, in_python: Planned, call: Call
) -> Any:
    """Return a product of integers or residues in one variable.

    `by_digits` is the plan that transforms many short rows side by side, and `in_python` the one
    for integers that are too large for several primes.
    """
    size = operation.size if operation.is_padded else call.longest + call.shortest - 1
    wraps = operation.has_transform
    if wraps and are_many_short_rows(call, size):
        return by_digits(call)
    plan = plan_for(call, numbers, size, wraps)
    return in_python(call) if plan is None else core.multiply_polynomials(plan, call, size, wraps)


def are_many_short_rows(call: Call, size: int) -> bool:
    """Return whether the rows of one "add" digit are best transformed side by side."""
    return size <= _SMALL_RADIX and call.count >= _MANY_ROWS and call.shortest > size // 2


def transform_length(call: Call, size: int, wraps: bool) -> int:
    """Return the length at which to transform the call's product, whose result has this size."""
    return padding.product_length(call.longest + call.shortest - 1, size, wraps=wraps)


def plan_for(call: Call, numbers: Numbers, size: int, wraps: bool) -> core.Plan | None:
    """Return the cheapest core.Plan for the call, or None if numpy.fft or Python ints are faster.

    It goes by the definition or by transforms, each either in the numbers' own rings or in several
    primes. The result has this size, and with `wraps` its high terms wrap around. Raises
    MemoryError for a long product that cannot fit.
    """
    length = transform_length(call, size, wraps)
    terms, levels = call.shortest * call.longest, length * length.bit_length()
    if isinstance(numbers, Floats):
        plan, cost = _by_definition(numbers, None)
        is_short = (
            terms * cost * call.count <= _FLOAT_LEVEL_COST * levels * call.count + _FLOAT_CALL_COST
        )
        return plan if is_short or call.shortest <= _SHORT_OPERAND else None
    transform_cost = LEVEL_COST * levels
    if numbers.mod:
        plan, cost = _by_definition(numbers, None)
        if terms * cost <= transform_cost:
            return plan
        if call.count * length > WORTH_A_MEMORY_CHECK:
            from .memory_checks import bits_of_product, require_residues

            require_residues(call, numbers, size, length, bits_of_product)
        if own := _with_own_roots(numbers, length):
            return own
        bits = bounds.residue_product_bits(call, collects_all=False)
    else:
        bits = bounds.product_bits(call, collects_all=False)
        bounds.require_exact(bits, int(call.count) * size)
        if bits > PRIME_BITS * max(_FEW_PRIMES, call.shortest):
            return None
        plan, cost = _by_definition(numbers, bits)
    primes = bits // PRIME_BITS + 1
    # A term costs 1 in a narrow prime, so there `terms` is also the cost of the definition.
    if terms * cost <= primes * (min(terms, transform_cost) + _JOIN_COST * size):
        return plan
    if transform_cost >= terms:
        return _in_primes(numbers, bits, 0)
    if call.count * length > WORTH_A_MEMORY_CHECK:
        from .memory_checks import require_transforms

        # An exact result is always joined from at least two primes.
        require_transforms(int(call.count), size, length, primes if numbers.mod else max(primes, 2))
    return _in_primes(numbers, bits, length)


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
def _in_primes(numbers: Numbers, bits: int, length: int) -> core.Plan | None:
    """Return the plan in several primes for sums below 2^bits.

    It goes by transforms of this length or, with a length of 0, by the definition.
    """
    if not length:
        return core.Plan(numbers, *modulus.several_primes(bits, numbers.mod))
    return _transformed(
        numbers, modulus.several_primes(bits, numbers.mod, root_order=max(length // 2, 4)), length
    )
