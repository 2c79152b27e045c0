"""Inverts the matrices of `kron_transform`: under a modulus, in floats, or exactly."""

import math
from typing import Any

import numpy as np

from .._algebra.numbers import INTEGERS, Floats, Numbers
from .._arguments.messages import shown
from .._driver import remembered
from .._modular import elimination
from .._modular.algebra import quotients
from .._types import Array, Matrices

# Rounding cannot make a matrix singular while a bound on its condition is this far below 1 / eps.
_SAFE_CONDITION = {"f": 1e4, "F": 1e4}


def inverses(matrices: Matrices, numbers: Numbers) -> tuple[Matrices, int]:
    """Return the inverse of each matrix, and a number that their product must be divided by.

    That divisor keeps the inverses of exact integer matrices whole, and is 1 for any others.
    """
    if isinstance(matrices, np.ndarray) and isinstance(numbers, Floats):
        stack = _if_well_conditioned(matrices)
        if stack is not None:
            return stack, 1
    pairs = [
        _inverse(m, numbers)
        if m.dtype.hasobject
        else _inverse_of_bytes(m.tobytes(), m.dtype, m.shape, numbers)
        for m in matrices
    ]
    return [inverse for inverse, _ in pairs], math.prod([divisor for _, divisor in pairs])


@remembered
def _inverse_of_bytes(
    entries: bytes, dtype: Any, shape: tuple[int, ...], numbers: Numbers
) -> tuple[Array, int]:
    """Return `_inverse` of a matrix that is given as bytes, which the cache can take as a key."""
    return _inverse(np.frombuffer(entries, dtype).reshape(shape), numbers)


def _inverse(matrix: Array, numbers: Numbers) -> tuple[Array, int]:
    """Return one matrix's inverse times a divisor, and that divisor; refuse a singular matrix."""
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"inverse=True needs square matrices, but one has shape {matrix.shape}; pass the "
            "matrix that undoes it, with inverse=False"
        )
    if numbers.mod:
        inverse = elimination.inverse(matrix, numbers.mod)
    elif isinstance(numbers, Floats) or matrix.dtype.kind in "fc":
        inverse = _in_floats(matrix)
    else:
        inverse = _in_field(matrix)
    if inverse is None:
        where = f" modulo {shown(numbers.mod)} (its determinant is no unit)" if numbers.mod else ""
        raise ValueError(
            f"matrix {shown(matrix.tolist())} is singular{where}; pass an invertible one, or "
            "inverse=False"
        )
    if numbers.mod or not inverse.dtype.hasobject or not _is_integer(matrix):
        return inverse, 1
    divisor = math.lcm(*(entry.denominator for entry in inverse.flat))
    return INTEGERS.canonical(np.frompyfunc(int, 1, 1)(inverse * divisor)), divisor


def _is_integer(matrix: Array) -> bool:
    """Return whether a matrix that has no floats holds only integers."""
    return not matrix.dtype.hasobject or all(type(entry) is int for entry in matrix.flat)


def _is_zero(value: Any) -> bool:
    """Return whether a value is zero, which a symbolic expression may be without looking it."""
    return bool((value.simplify() if hasattr(value, "simplify") else value) == 0)


def _in_field(matrix: Array) -> Array | None:
    """Return the inverse as objects, in which integers give fractions, or None if there is none."""
    size = len(matrix)
    rows = np.hstack([matrix.astype(object), np.eye(size, dtype=int).astype(object)])
    for column in range(size):
        pivot = next((i for i in range(column, size) if not _is_zero(rows[i, column])), None)
        if pivot is None:
            return None
        rows[[column, pivot]] = rows[[pivot, column]]
        pivot_row = quotients(rows[column], rows[column, column])
        rows = rows - rows[:, column, None] * pivot_row
        rows[column] = pivot_row
    return rows[:, size:]


def _if_well_conditioned(matrices: Array) -> Array | None:
    """Return the inverses of float matrices if a cheap bound shows them to be safe, or else None.

    This spares most matrices the singular values, which cost several inverses.
    """
    wide = matrices.astype(complex if matrices.dtype.kind == "c" else float, copy=False)
    try:
        stack: Array = np.linalg.inv(wide)
    except np.linalg.LinAlgError:
        return None
    squares = complex(np.vdot(wide, wide)).real * complex(np.vdot(stack, stack)).real
    limit = _SAFE_CONDITION.get(matrices.dtype.char, 1e12)
    return stack if 0 < math.sqrt(squares) * wide.shape[-1] < limit else None


def _in_floats(matrix: Array) -> Array | None:
    """Return the inverse in floats, or None if the matrix is singular.

    That means singular to within the rounding of its own type, at any scaling of its rows and
    columns.
    """
    if (inverse := _if_well_conditioned(matrix)) is not None:
        return inverse
    balanced = wide = matrix.astype(np.result_type(matrix, np.float64))
    with np.errstate(all="ignore"):
        for axis in 1, 0:
            scales = np.abs(balanced).max(axis=axis, keepdims=True)
            if not (np.isfinite(scales).all() and scales.all()):
                return None
            balanced = balanced / scales
        eps = np.finfo(matrix.dtype if matrix.dtype.kind in "fc" else float).eps
        return None if np.linalg.cond(balanced) * len(matrix) * eps >= 1 else np.linalg.inv(wide)
