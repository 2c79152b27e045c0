"""Applies linear maps to arrays of Python objects, a digit at a time in NumPy."""

from typing import Any

import numpy as np

from .._algebra.number_theory import primes_below
from .._algebra.numbers import Numbers
from .._algebra.operations import BUTTERFLIES
from .._modular.algebra import canonical
from .._system import interruptible, memory
from .._system.isa import core
from .._types import Array


def apply_digits(a: Array, digits: core.Digits, numbers: Numbers) -> Array:
    """Return the digits applied to the middle axis of a 3-D array, which is left alone.

    The result is in the digits' `order`. Any but the natural one needs all radices to be 2.
    """
    outer, _, inner = a.shape
    a, below = canonical(a, numbers), inner  # `below` is the stride of the next digit
    for digit in digits.digits:
        entries = max(a.size, a.size * digit.outputs // (digit.radix or 1))
        memory.require(3 * memory.OBJECT_BYTES * entries, "a transform", entries)
        a = canonical(_apply_digit(a.reshape(-1, digit.radix or a.shape[1], below), digit), numbers)
        below *= digit.outputs
    a = a.reshape(outer, -1, inner)
    if digits.order == core.NATURAL:
        return a.copy()
    # The dyadic order reverses the bits of the index, and the sequency order takes its Gray code
    # first.
    reversed_bits = np.arange(digits.size).reshape((2,) * len(digits.digits)).T.ravel()
    indices = np.arange(digits.size)
    return a.take(
        reversed_bits[indices ^ indices >> 1] if digits.order == core.SEQUENCY else reversed_bits, 1
    )


def _apply_digit(x: Array, digit: core.Digit) -> Array:
    """Return one digit applied to the middle axis of a 3-D array.

    That axis has the digit's radix as its length, or any length if the radix is 0. The kinds OR and
    AND are running sums, upwards and downwards; under radix 0, sums over divisors and multiples.
    """
    if digit.matrix is not None or digit.kind in BUTTERFLIES:
        return _times_matrix(
            x, BUTTERFLIES[digit.kind] if digit.matrix is None else digit.matrix.tolist()
        )
    if digit.kind == core.SKIP:
        return x
    descending = digit.kind in (core.AND, core.AND_INVERSE)
    inverse = digit.kind in (core.OR_INVERSE, core.AND_INVERSE)
    if not digit.radix:
        return _over_divisors(
            x.swapaxes(0, 1).copy(), multiples=descending, inverse=inverse
        ).swapaxes(0, 1)
    order = slice(None, None, -1 if descending else 1)
    x = x[:, order]
    if not inverse:
        return interruptible.accumulate(np.add, x, 1)[:, order]
    differences = interruptible.entrywise(np.subtract, x[:, 1:], x[:, :-1])
    return np.concatenate([x[:, :1], differences], 1)[:, order]


def _times_matrix(x: Array, matrix: list[list[Any]]) -> Array:
    """Return the matrix times the middle axis of x.

    Entries of 0, 1 and -1 make no products, which keeps symbolic results short.
    """
    result = np.zeros((len(x), len(matrix), x.shape[2]), object)
    for i, row in enumerate(matrix):
        total = None
        for j, entry in enumerate(row):
            if entry == 0:
                continue
            term = x[:, j]
            if entry not in (1, -1):
                term = interruptible.entrywise(np.multiply, np.fromiter([entry], object), term)
            if total is None:
                total = interruptible.entrywise(np.negative, term) if entry == -1 else term
            else:
                total = interruptible.entrywise(np.subtract if entry == -1 else np.add, total, term)
        result[:, i] = 0 if total is None else total
    return result


def _over_divisors(x: Array, *, multiples: bool, inverse: bool) -> Array:
    """Return x, changed in place to its sums over divisors or multiples, or their inverse.

    The sums run along the first axis. Index 0 is a multiple of every number.
    """
    zeroth, rest = x[:1], x[1:]  # rest[i] belongs to the number i + 1
    if multiples and inverse:
        rest[...] = interruptible.entrywise(np.subtract, rest, zeroth)
    elif not (multiples or inverse):
        zeroth += interruptible.reduce(np.add, rest, 0, 0)
    for p in primes_below(len(x)).tolist():
        # A sum takes a step for each power of p, and every step reads the values from before the
        # first. That needs a copy only if there is a second. An inverse takes one step.
        before, step = rest.copy() if not inverse and p * p < len(x) else rest, p
        while step < len(x):
            indices_below, their_multiples = (
                slice((len(x) - 1) // step),
                slice(step - 1, None, step),
            )
            changed, read = (
                (indices_below, their_multiples) if multiples else (their_multiples, indices_below)
            )
            if inverse:
                rest[changed] = interruptible.entrywise(np.subtract, rest[changed], rest[read])
                break
            rest[changed] = interruptible.entrywise(np.add, rest[changed], before[read])
            step *= p
    if multiples and not inverse:
        rest[...] = interruptible.entrywise(np.add, rest, zeroth)
    elif inverse and not multiples:
        zeroth -= interruptible.reduce(np.add, rest, 0, 0)
    return x
