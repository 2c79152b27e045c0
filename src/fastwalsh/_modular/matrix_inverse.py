"""Inverses of matrices under any modulus, by row operations on a whole stack at once."""

import math

import numpy as np

from .._types import Array
from . import entrywise


def inverse(matrices: Array, mod: int) -> Array | None:
    """Of a stack (..., n, n) of canonical residues, or None if a determinant is no unit."""
    if mod == 1 or not matrices.size:
        return matrices.copy()
    n = matrices.shape[-1]
    if matrices.size == 4 and n == 2:
        return _by_adjugate(matrices, mod)
    stack = matrices.reshape(-1, n, n)
    # The longer of the stack and a row lies along memory, so that loops over it are long.
    rows = np.zeros((len(stack), n, 2 * n), stack.dtype, "F" if len(stack) > n else "C")
    rows[:, :, :n] = stack
    rows[:, range(n), range(n, 2 * n)] = 1
    used = 0  # Columns of the identity from here on are still zero in every pivot row.
    for column in range(n):
        try:
            scales = entrywise.divide(1, rows[:, column, column], mod=mod)
        except ValueError:
            if (lowest := _make_pivots_units(rows, column, mod)) is None:
                return None
            used = max(used, lowest + 1)
            scales = entrywise.divide(1, rows[:, column, column], mod=mod)
        used = max(used, column + 1)
        window = rows[:, :, column + 1 : n + used]
        pivot_rows = entrywise.multiply(window[:, column], scales[:, None], mod=mod)
        multiples = np.empty_like(window)
        entrywise.multiply(rows[:, :, column, None], pivot_rows[:, None], mod=mod, out=multiples)
        entrywise.subtract(window, multiples, mod=mod, out=window)
        window[:, column] = pivot_rows
    return rows[:, :, n:].copy().reshape(matrices.shape)


def _by_adjugate(matrix: Array, mod: int) -> Array | None:
    a, b, c, d = matrix.ravel().tolist()
    if math.gcd(a * d - b * c, mod) != 1:
        return None
    scale = pow(a * d - b * c, -1, mod)
    return np.array([x * scale % mod for x in (d, -b, -c, a)], matrix.dtype).reshape(matrix.shape)


def _make_pivots_units(rows: Array, column: int, mod: int) -> int | None:
    """Adds lower rows to the pivot rows. Gives the lowest one used, or None if none will do.

    Let g be the part of the modulus whose primes divide a. Then a + b * (mod / g) keeps only those
    that also divide b, so every turn removes a prime, and the modulus is never factorised.
    """
    lowest, pending = column, np.arange(len(rows))
    while True:
        pending = pending[np.gcd(rows[pending, column, column].astype(object), mod) != 1]
        if not len(pending):
            return lowest
        raised = entrywise.power(rows[pending, column:, column], mod.bit_length(), mod=mod)
        parts = np.gcd(raised[:, :1].astype(object), mod)
        remaining = np.gcd(raised.astype(object), parts)
        best = column + remaining.argmin(1)
        if (best == column).any():  # a prime divides the whole column
            return None
        multiples = entrywise.multiply(rows[pending, best], mod // parts, mod=mod)
        rows[pending, column] = entrywise.add(rows[pending, column], multiples, mod=mod)
        lowest = max(lowest, int(best.max()))
