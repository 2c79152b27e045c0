"""Proves bounds on exact results, from which their arithmetic is chosen.

A number of bits b means that every absolute value is below 2^b. A weight is the base-2 logarithm of
such a bound, as a float. `core.measure` gives, for each operand, the largest absolute value, the
largest sum of absolute values in a row, and whether an entry is negative.
"""

import math

import numpy as np

from .._driver import Call
from .._system import memory
from .._system.isa import core
from .._types import Array

# A large integer is multiplied with a few copies of itself alive.
_WORKING_COPIES = 4
# Results of up to this many bits all get the narrowest arithmetic, so a lower bound gains nothing.
_NARROWEST_BITS = 31


def product_bits(call: Call, collects_all: bool) -> int:
    """Return the bits of the convolution of a call's two operands.

    With `collects_all`, as under "or" and "and", one entry of the result may collect every product.
    Otherwise, as under "xor", it pairs each entry of one operand with at most one of the other.
    """
    return _product_bits(core.measure(call), collects_all)


def _product_bits(findings: list[tuple[int, int, bool]], collects_all: bool) -> int:
    """Return `product_bits` from the measures of the two operands."""
    (a, a_total, _), (b, b_total, _) = findings
    return (a_total * b_total if collects_all else min(a * b_total, a_total * b)).bit_length()


def residue_product_bits(call: Call, collects_all: bool) -> int:
    """Return `product_bits` for a product that is computed exactly, and then reduced.

    The caller works modulo several primes, and needs to know how many. An operand that has a
    negative entry, or one with more bits than the modulus, is first replaced by its residues.
    """
    assert call.mod is not None
    findings = core.measure(call)
    for i, (largest, _, has_negatives) in enumerate(findings):
        if has_negatives or largest >> call.mod.bit_length():
            from .entrywise import reduced  # which few products need

            call.replace(i, reduced(call.operands[i], mod=call.mod, workers=call.workers))
            findings = []  # they are out of date, so the operands are measured again below
    return _product_bits(findings or core.measure(call), collects_all)


def mapped_bits(call: Call, digits: core.Digits) -> tuple[int, bool]:
    """Return the bits of every sum that a linear map makes, and whether one may be negative.

    `digits` has the map's matrices. Its gains bound a sum in two ways: as a multiple of the largest
    absolute value in the row, and as one of the sum of the absolute values.
    """
    gain_on_largest, gain_on_total = digits.gains
    # A size of 0 marks the maps of "gcd" and "lcm", whose gains leave out the length. A sum may
    # take every entry. In an inverse, which has negatives, index 0 also has a coefficient that is a
    # sum of values of the Moebius function, and so is bounded only by the length.
    if not digits.size:
        gain_on_largest *= call.longest
        gain_on_total = call.longest if digits.has_negatives else 1
    # The dtype alone may prove enough. With `out`, the true range decides whether it can be filled.
    bound_by_dtype = gain_on_largest << 8 * call.operands[0].itemsize
    if bound_by_dtype < 1 << _NARROWEST_BITS and call.out is None:
        return _NARROWEST_BITS, True
    ((largest, total, has_negatives),) = core.measure(call)
    bound = min(largest * gain_on_largest, total * gain_on_total)
    return bound.bit_length(), has_negatives or digits.has_negatives


def weight_of(bound: int) -> float:
    """Return the weight of an integer's absolute value, which is 0 for -1, 0 and 1."""
    return math.log2(max(abs(bound), 1))


def row_weight(a: Array) -> float:
    """Return the weight of the largest sum of absolute values in a row of a 2-D array.

    It is made tight, since a power multiplies it by the exponent.
    """
    if a.dtype.hasobject:
        return weight_of(np.abs(a).sum(axis=1).max())
    sums = np.add.reduce(np.abs(a, dtype=np.float64), 1)
    return weight_of(int(sums[0] if len(sums) == 1 else sums.max()))


def power_weight(weight: float, exponent: int, summed: bool) -> float:
    """Return the weight of a power, or of the sum of the powers up to it, from that of its base.

    The exponent is capped to fit a float, at a size that is refused in any case.
    """
    return weight * min(exponent, 1 << 900) + (weight_of(exponent + 1) if summed else 0)


def bits_of(weight: float) -> int:
    """Return the bits of values of this weight, with a margin for rounding in the weight."""
    return int(weight * (1 + 1e-9) + 1e-6) + 1


def require_exact(bits: int, entries: int) -> None:
    """Refuse an exact result with so many entries of these bits, if it cannot fit in memory."""
    if bits > 64:
        digits = f"{bits * math.log10(2):.3g}"
        size = entries * (memory.OBJECT_BYTES + _WORKING_COPIES * bits // 8)
        memory.require(size, f"with numbers of up to {digits} digits, an exact result", entries)
