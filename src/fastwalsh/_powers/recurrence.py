"""Raises a polynomial of few terms to an exact power, one entry of the result after another.

The power g = f^e satisfies f g' = e f' g. Comparing coefficients gives J. C. P. Miller's formula:
k f[0] g[k] is the sum over i >= 1 of ((e + 1) i - k) f[i] g[k - i]. So an entry costs one product
by a small number for each term of f, and one exact division.
"""

import math

import numpy as np

from .._algebra.numbers import INTEGERS
from .._modular import bounds
from .._types import Array

# The costs that choose between the recurrence and repeated squaring, in about nanoseconds. The
# recurrence makes an entry in steps: one for each term of its sum, and one for the division. A step
# multiplies an earlier entry g[k - i] by the small factor ((e + 1) i - k) f[i], and adds it.
_STEP_COST = 130  # a step, however small its numbers
_STEP_DIGIT_COST = 1  # a digit of the entry times a digit of the factor, or added to the sum
_PRODUCT_COST = 300  # each entry of one squaring of a polynomial, however small
_PRODUCT_DIGIT_COST = 85  # each digit of such an entry
# The digits are those of Python ints, which have this many bits.
_DIGIT_BITS = 30
# Results of up to this many bits are made in machine words, with no Python ints.
_WORD_BITS = 63


def is_faster(rows: Array, exponent: int, bits: int, size: int) -> bool:
    """Return whether `power` beats repeated squaring, for `size` entries of up to these bits."""
    if bits <= _WORD_BITS or exponent <= 2:
        return False
    used = np.count_nonzero(rows, axis=0).nonzero()[0]
    degree = int(used[-1]) if used.size else 0
    steps = int(np.count_nonzero(rows, axis=1).max()) + 1
    # A step's factor is an entry of the row times up to about e * degree. The "weights" of
    # bounds.py are logarithms to base 2: here of a row's largest absolute sum, and of e * degree.
    factor_bits = bounds.row_weight(rows) + bounds.weight_of(exponent * degree)
    digits, factor_digits = bits / _DIGIT_BITS, factor_bits // _DIGIT_BITS + 1
    by_recurrence = steps * (_STEP_COST + _STEP_DIGIT_COST * digits * (factor_digits + 1))
    # Count in squarings of the result's length. The first to reach that length is 1, and all the
    # shorter ones before it add about 0.5. If the power is cut off at `size`, each further doubling
    # of the exponent adds 1.
    squares = 1.5 + math.log2(max(exponent * degree // size, 1))
    return by_recurrence < squares * (_PRODUCT_COST + _PRODUCT_DIGIT_COST * digits)


def power(rows: Array, exponent: int, summed: bool, size: int) -> Array:
    """Return the first `size` entries of each row's power, or of the sum of the powers up to it.

    The rows are exact integers, and the exponent is at least 1.
    """
    result = np.zeros((len(rows), size), object)
    for target, row in zip(result, rows.tolist()):
        entries = _power_sum(row, exponent, size) if summed else _power(row, exponent, size)
        target[: len(entries)] = entries
    return INTEGERS.canonical(result)


def _terms(f: list[int]) -> list[tuple[int, int]]:
    """Return the degree and the value of each entry that is not zero, the lowest first."""
    return [(degree, value) for degree, value in enumerate(f) if value]


def _power(f: list[int], exponent: int, size: int) -> list[int]:
    """Return f^exponent up to its degree or to `size` entries, whichever is less."""
    terms = _terms(f)
    if not terms or terms[0][0] * exponent >= size:
        return []
    (shift, first), span = terms[0], terms[-1][0] - terms[0][0]
    higher = [(i - shift, (exponent + 1) * (i - shift), value) for i, value in terms[1:]]
    g = [first**exponent]
    for k in range(1, min(span * exponent + 1, size - shift * exponent)):
        total = 0
        for i, scaled_degree, value in higher:
            if i > k:
                break
            term = (scaled_degree - k) * value * g[k - i]
            total = total + term if total else term  # adding to 0 would copy the term
        g.append(total // (k * first))
    return [0] * (shift * exponent) + g


def _power_sum(f: list[int], exponent: int, size: int) -> list[int]:
    """Return up to `size` entries of 1 + f + ... + f^exponent. Any that are left off are zero.

    The sum is (f^(exponent + 1) - 1) / (f - 1), unless f is 1, when it is a single entry. The long
    division goes from the lowest term up, and every step of it is exact.
    """
    terms = _terms([f[0] - 1, *f[1:]])
    if not terms:
        return [exponent + 1]
    shift, first = terms[0]
    higher = [(i - shift, value) for i, value in terms[1:]]
    dividend = _power(f, exponent + 1, size + shift)
    dividend += [0] * (size + shift - len(dividend))
    dividend[0] -= 1
    quotient = dividend[shift:]  # whose entries are replaced one by one
    del dividend
    for k, rest in enumerate(quotient):
        for i, value in higher:
            if i > k:
                break
            rest -= value * quotient[k - i]
        quotient[k] = rest if first == 1 else rest // first
    return quotient
