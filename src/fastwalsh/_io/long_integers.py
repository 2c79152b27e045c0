"""Converts integers of any length to and from decimal.

Python's own conversions refuse over 4300 digits, as they take quadratic time. These split the
number in halves, and leave that limit, which belongs to the whole process, as it is.
"""

from functools import cache
from typing import Any

# Python converts 640 digits whatever its limit is set to. These are round sizes below that: 512
# digits, and 2048 bits, which make at most 617.
_SHORT_DIGITS = 512
_SHORT_BITS = 2048


def parse_long(word: bytes) -> int:
    """Return the integer in a word of digits with an optional sign, in O(n^1.6) time."""

    @cache
    def power_of_five(exponent: int) -> int:
        """Return 5^exponent, which is shorter to multiply by than the power of ten."""
        return int(5**exponent)

    def value_of(digits: bytes) -> int:
        """Return the integer in a run of digits."""
        if len(digits) <= _SHORT_DIGITS:
            return int(digits)
        low_digits = len(digits) // 2
        return (
            value_of(digits[:-low_digits]) * power_of_five(low_digits) << low_digits
        ) + value_of(digits[-low_digits:])

    magnitude = value_of(word.lstrip(b"+-0") or b"0")
    return -magnitude if word.startswith(b"-") else magnitude


def in_decimal(number: int) -> str:
    """Return the decimal digits of an integer, with its sign, in O(n log^2 n) time."""
    return str(number) if number.bit_length() <= _SHORT_BITS else _long_in_decimal(number)


def _long_in_decimal(number: int) -> str:
    """Return the digits of an integer by rebuilding it as a Decimal, whose products are fast."""
    import decimal  # slow to import, and seldom needed

    exact = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX, clamp=0, traps=[])

    @cache
    def power_of_two(exponent: int) -> Any:
        """Return 2^exponent as a Decimal."""
        return exact.power(2, exponent)

    def rebuilt(magnitude: int, bits: int) -> Any:
        """Return a magnitude of at most this many bits as a Decimal."""
        if bits <= _SHORT_BITS:
            return exact.create_decimal(magnitude)
        low_bits = bits // 2
        upper, lower = (
            rebuilt(magnitude >> low_bits, bits - low_bits),
            magnitude & (1 << low_bits) - 1,
        )
        return exact.fma(upper, power_of_two(low_bits), rebuilt(lower, low_bits))

    return "-" * (number < 0) + str(rebuilt(abs(number), number.bit_length()))
