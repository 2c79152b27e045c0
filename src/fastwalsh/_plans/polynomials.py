"""The plans of products in one variable: "linear", and one digit of "truncated" or "add"."""

from .._algebra.numbers import Floats, Numbers
from .._driver import Call, remembered
from .._system.isa import core
from .._tables.roots import roots_for
from . import arithmetic, bounds
from .arithmetic import PRIME_BITS, Arithmetic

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
_LEVEL_COST = 5
_JOIN_COST = 25
# The same for numpy.fft, and for calling it.
_FLOAT_LEVEL_COST = 30
_FLOAT_CALL_COST = 600_000
# Beyond this many primes, or one for each term of a sum, Python ints are faster.
_MAX_PRIMES = 32


def transform_length(call: Call, size: int, wraps: bool) -> int:
    """A power of two wraps around by itself."""
    if wraps and size & (size - 1) == 0:
        return size
    return 1 << (call.longest + call.shortest - 2).bit_length()


def plan_for(call: Call, numbers: Numbers, size: int, wraps: bool) -> core.Plan | None:
    """The cheapest for these lengths; None for numpy.fft, or for Python ints."""
    length = transform_length(call, size, wraps)
    terms, levels = call.shortest * call.longest, length * length.bit_length()
    if isinstance(numbers, Floats):
        plan, cost = _direct(numbers, None)
        is_short = (
            terms * cost * call.count <= _FLOAT_LEVEL_COST * levels * call.count + _FLOAT_CALL_COST
        )
        return plan if is_short or call.shortest <= 64 else None
    transform_cost = _LEVEL_COST * levels
    if numbers.mod:
        plan, cost = _direct(numbers, None)
        if terms * cost <= transform_cost:
            return plan
        if own := _with_own_roots(numbers, length):
            return own
        bits = bounds.residue_product_bits(call, False)
    else:
        bits = bounds.product_bits(call, False)
        bounds.require_exact(bits, int(call.count) * size)
        if bits > PRIME_BITS * max(_MAX_PRIMES, call.shortest):
            return None
        plan, cost = _direct(numbers, bits)
    primes = bits // PRIME_BITS + 1
    if terms * cost <= primes * (min(terms, transform_cost) + _JOIN_COST * size):
        return plan
    return _in_primes(numbers, bits, length if transform_cost < terms else 0)


@remembered
def _direct(numbers: Numbers, bits: int | None) -> tuple[core.Plan, float]:
    """And its cost for each term."""
    if isinstance(numbers, Floats):
        rings = arithmetic.floating(numbers, 1, numbers.is_complex)
    elif bits is None:
        rings = arithmetic.residues(numbers.mod or 1)
    else:
        rings = arithmetic.wrapping(bits) or arithmetic.several_primes(bits, None)
    return core.Plan(numbers, *rings), sum(_PRODUCT_COSTS[type(ring)] for ring in rings.rings)


def _transformed(numbers: Numbers, rings: Arithmetic, length: int) -> core.Plan | None:
    tables = tuple(roots_for(ring, length) for ring in rings.rings)
    return None if None in tables else core.Plan(numbers, *rings, 0, tables)


@remembered
def _with_own_roots(numbers: Numbers, length: int) -> core.Plan | None:
    """Several narrow primes are as fast as one wide one."""
    mod = numbers.mod or 1
    return (
        _transformed(numbers, arithmetic.residues(mod), length)
        if mod % 2 and 1 < mod < 1 << PRIME_BITS
        else None
    )


@remembered
def _in_primes(numbers: Numbers, bits: int, length: int) -> core.Plan | None:
    """With a length of 0, by the definition."""
    if not length:
        return core.Plan(numbers, *arithmetic.several_primes(bits, numbers.mod))
    return _transformed(
        numbers, arithmetic.several_primes(bits, numbers.mod, 1, max(length // 2, 4)), length
    )
