"""Bounds how large the exact powers of a row can become."""

import math

from .._algebra.numbers import INTEGERS, RATIONALS
from .._algebra.operations import Operation
from .._digit_maps import plain
from .._modular import bounds
from .._tables.digits import plain_tables
from .._types import Array

# Up to this exponent, bounding a power of fractions would cost about as much as computing it.
_MODEST_EXPONENT = 16


def power_weight(a: Array, exponent: int, summed: bool, operation: Operation) -> float:
    """Return log2 of a bound on sum(abs(row)), for every row of an exact power of these rows.

    It starts from `bounds.power_weight`, which holds for any operation. Where that passes 64 bits,
    it is tightened by what is known of this one.
    """
    row_weight = bounds.row_weight(a)
    weight = bounds.power_weight(row_weight, exponent, summed)
    # Where the inverse does not divide (or, and, max, min, gcd, lcm), the powers of large rows can
    # stay small: [1, -1] is its own square under "or". The spectrum shows it.
    if weight > 64 and operation.has_transform and operation.divisor == 1:
        spectrum = plain.forward(a, operation, INTEGERS, 1)
        largest = bounds.weight_of(max(int(spectrum.max()), -int(spectrum.min())))
        # Each entry of a row is a signed sum of at most this many of its spectrum. The gain of
        # "gcd" and "lcm" leaves out the length, since their tables serve every length.
        gathered = plain_tables(operation).inverse.gains[0] * (
            1 if operation.is_padded else operation.size
        )
        gain = math.log2(operation.size * gathered)
        weight = min(weight, bounds.power_weight(largest, exponent, summed) + gain)
    elif weight > 64 and not operation.has_transform:
        # At most `degree` factors of a term are not a[0].
        degree = sum(radix - 1 for radix in operation.radices)
        first = bounds.power_weight(bounds.row_weight(a[:, :1]), exponent, summed)
        weight = min(weight, first + degree * (bounds.weight_of(exponent) + row_weight + 1))
    return weight


def require_rational_power(a: Array, exponent: int, operation: Operation) -> None:
    """Refuse a power of Fractions whose numerators or denominators cannot fit in memory."""
    if exponent <= _MODEST_EXPONENT or not all(hasattr(entry, "denominator") for entry in a.flat):
        return
    # Each group holds entries that are raised together. Where terms are discarded only a[0] grows
    # exponentially, as a term has a bounded number of other factors.
    if operation.discards_terms:
        groups = a[:, :1]
    elif operation.has_integer_transform:  # whose entries are raised one by one
        groups = plain.forward(a, operation, RATIONALS, 1).reshape(-1, 1)
    else:
        groups = a
    height = 1  # the largest common denominator of a group, or sum of numerators over it
    for group in groups:
        common = math.lcm(*(int(entry.denominator) for entry in group))
        height = max(height, common, int(sum(map(abs, group)) * common))
    weight = bounds.power_weight(math.log2(height), exponent, summed=False)
    bounds.require_exact(bounds.bits_of(weight), len(a) * operation.size)
