"""Inverses of small matrices. Each function gives None for a singular one."""

import math
from typing import Any

import numpy as np

from ..._types import Array
from .objects import quotients


def _beside_identity(matrix: Array) -> Array:
    return np.hstack([matrix.astype(object), np.eye(len(matrix), dtype=int).astype(object)])


def _clear_column(rows: Array, column: int, pivot_row: Array) -> Array:
    cleared: Array = rows - rows[:, column, None] * pivot_row
    cleared[column] = pivot_row
    return cleared


def modular(matrix: Array, mod: int) -> Array | None:
    """Euclid's algorithm on rows makes each pivot the gcd of its column, so no entry need be a
    unit for the determinant to be one."""
    rows = _beside_identity(matrix) % mod
    for column in range(len(rows)):
        for other in range(column + 1, len(rows)):
            while math.gcd(rows[column, column], mod) != 1 and rows[other, column]:
                quotient = rows[column, column] // rows[other, column]
                rows[column] = (rows[column] - quotient * rows[other]) % mod
                rows[[column, other]] = rows[[other, column]]
        if math.gcd(rows[column, column], mod) != 1:
            return None
        pivot_row = rows[column] * pow(rows[column, column], -1, mod) % mod
        rows = _clear_column(rows, column, pivot_row) % mod
    return rows[:, len(rows) :]


def _is_zero(value: Any) -> bool:
    """A symbolic expression may be zero without looking it."""
    return bool((value.simplify() if hasattr(value, "simplify") else value) == 0)


def in_field(matrix: Array) -> Array | None:
    """Integers give fractions."""
    rows = _beside_identity(matrix)
    for column in range(len(rows)):
        pivot = next((i for i in range(column, len(rows)) if not _is_zero(rows[i, column])), None)
        if pivot is None:
            return None
        rows[[column, pivot]] = rows[[pivot, column]]
        rows = _clear_column(rows, column, quotients(rows[column], rows[column, column]))
    return rows[:, len(rows) :]


def in_floats(matrix: Array) -> Array | None:
    """Singular means singular to within the rounding of the matrix's own type, at any scaling
    of its rows and columns."""
    wide = matrix.astype(np.result_type(matrix, np.float64))
    balanced = wide
    for axis in 1, 0:
        scales = np.abs(balanced).max(axis=axis, keepdims=True)
        if not (np.isfinite(scales).all() and scales.all()):
            return None
        balanced = balanced / scales
    if np.linalg.cond(balanced) * len(matrix) * np.finfo(matrix.dtype).eps >= 1:
        return None
    return np.linalg.inv(wide)
