"""Paley's Hadamard matrices, and the lengths that they serve.

People store data rotated by these matrices, so every choice below is fixed for ever.

The field of q = p^k elements is the polynomials over the integers modulo p, taken modulo x^k + f.
A polynomial's number has its coefficients as base-p digits, with the constant term least
significant, and f has the least number that makes x^k + f irreducible. Q[a, b] is 0 if a == b, 1 if
a - b is a square in the field, and -1 otherwise.

1. If q = m - 1 is a prime power, the matrix is Q - I under a first row and column of ones.
2. Otherwise q = m / 2 - 1. C is Q under a first row and column of ones, with 0 in the corner. The
   matrix is kron(C, [[1, 1], [1, -1]]) + kron(I, [[1, -1], [-1, -1]]), with row 1 and column 1
   then negated.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._types import Array

MAX_DENSE_ORDER = 4096


def dense_order(n: int) -> int | None:
    """Return the least order m of a Paley matrix with n / m a power of two, or None.

    It is 1 if n is a power of two itself, and None if there is none up to MAX_DENSE_ORDER. A
    transform of length n applies that matrix as it stands to one digit of radix m, the dense digit.
    """
    if n < 1:
        return None
    odd = n // (n & -n)
    if odd == 1:
        return 1
    m = 4 * odd
    while m <= min(n, MAX_DENSE_ORDER):
        if _field_for(m):
            return m
        m *= 2
    return None


def next_length(n: int) -> int:
    """Return the least length above n that has a `dense_order`."""
    n = max(n, 0)
    # A length's odd part is below MAX_DENSE_ORDER, so only its leading bits can be set.
    step = 1 << (n // MAX_DENSE_ORDER).bit_length()
    length = (n // step + 1) * step
    while dense_order(length) is None:
        length += step
    return length


def paley_matrix(m: int) -> Array:
    """Return the Hadamard matrix of order m, with ones in its first row and column."""
    if m == 1:
        return np.ones((1, 1), np.int8)
    field = _field_for(m)
    if field is None:
        raise ValueError(f"neither of Paley's constructions has order {m}")
    p, k = field
    q = p**k
    bordered = np.ones((q + 1, q + 1), np.int8)
    bordered[1:, 1:] = _jacobsthal(p, k)
    if m == q + 1:
        np.fill_diagonal(bordered[1:, 1:], -1)
        return bordered
    matrix = np.empty((m, m), np.int8)
    for row, column, sign in (0, 0, 1), (0, 1, 1), (1, 0, 1), (1, 1, -1):
        quarter = matrix[row::2, column::2]
        quarter[:] = sign * bordered
        np.fill_diagonal(quarter, -1 if row or column else 1)
    matrix[1] *= -1
    matrix[:, 1] *= -1
    return matrix


def _field_for(m: int) -> tuple[int, int] | None:
    """Return the p and k of the field that gives order m, by construction 1 if it can, or None."""
    if m < 4 or m % 4:
        return None
    # The first needs q % 4 == 3, which m - 1 always has, and the second q % 4 == 1.
    return _prime_power(m - 1) or (_prime_power(m // 2 - 1) if m % 8 == 4 else None)


def _prime_power(q: int) -> tuple[int, int] | None:
    """Return the prime p and the k with p^k == q, for an odd q above 1, or None."""
    p = next((d for d in range(3, math.isqrt(q) + 1, 2) if q % d == 0), q)
    k = round(math.log(q, p))
    return (p, k) if p**k == q else None


def _jacobsthal(p: int, k: int) -> Array:
    """Return Q, Jacobsthal's matrix of the field of p^k elements.

    Subtraction is cyclic on each digit, so its rows are windows on a tiled quadratic character.
    """
    digits = (p,) * k
    tiled = np.tile(_quadratic_character(p, k).reshape(digits), (2,) * k)
    windows = sliding_window_view(tiled, digits)
    # On each digit this picks tiled[(a + 1) + (p - 1 - b)].
    return windows[(slice(1, None),) * k + (slice(None, None, -1),) * k].reshape(p**k, p**k)


def _quadratic_character(p: int, k: int) -> Array:
    """Return, by the number of each element, 0 at zero, 1 at other squares and -1 elsewhere.

    It also finds the field, by trying each f in the order of their numbers.
    """
    q = p**k
    places = p ** np.arange(k)
    elements = np.arange(q)[:, None] // places % p
    squares = np.zeros((q, 2 * k - 1), np.int64)
    for i in range(k):
        squares[:, i : i + k] += elements[:, i, None] * elements
    for f in elements:
        rest = squares.copy()
        for top in range(2 * k - 2, k - 1, -1):
            rest[:, top - k : top] -= rest[:, top, None] % p * f
        character = np.full(q, -1, np.int8)
        character[rest[:, :k] % p @ places] = 1
        character[0] = 0
        # Exactly half the nonzero elements are squares if and only if x^k + f is irreducible.
        if character.sum() == 0:
            break
    return character
