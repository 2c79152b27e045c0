"""Determinants and inverses of square matrices under any modulus.

Up to 2^64 the core eliminates. Above that the same row operations are done here on Python ints,
in loops of the interpreter, which notices Ctrl-C.
"""

import math
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .._algebra.numbers import Numbers, Residues
from .._arguments.fronts import Planned, front
from .._driver import MATRICES, Call, Refused
from .._system import memory
from .._system.isa import core
from .._types import Array
from .entrywise import plan_of, require_modulus

_Rows: TypeAlias = list[list[int]]


def require_square(x: Array) -> None:
    """Refuse an operand that is neither a square matrix nor a stack of them."""
    if x.ndim < 2 or x.shape[-1] != x.shape[-2]:
        raise ValueError(f"x has shape {x.shape}; pass a square matrix, or a stack of them")


def _plan(given: Numbers, _: int, *, inverts: bool) -> Planned:
    """Return the plan that finds determinants, or else inverses."""
    numbers = require_modulus(given)
    plan = plan_of(numbers, multiplies=True) if numbers.is_compiled else None
    return partial(_eliminate, numbers, plan, inverts)


def _eliminate(numbers: Residues, plan: core.Plan | None, inverts: bool, call: Call) -> Any:
    """Return the determinants or the inverses of the call's matrices."""
    (x,) = call.operands
    require_square(x)
    if plan is not None and x.size and numbers.mod > 1:
        return core.eliminate(plan, call, inverts=inverts)
    n, shape = x.shape[-1], x.shape if inverts else x.shape[:-2]
    entries = math.prod(shape)
    if not x.size or numbers.mod == 1:
        memory.require(8 * entries, "a result", entries)
        result = np.full(shape, 1 % numbers.mod, numbers.dtype)
    else:
        # A row is not reduced until it has the pivot, so its entries have twice the bits.
        working = 2 * n * n * (1 + inverts)
        entry_bytes = memory.OBJECT_BYTES + numbers.nbytes
        memory.require((entries + working) * entry_bytes, "an elimination", x.size)
        result = np.empty(shape, object)
        for index in np.ndindex(x.shape[:-2]):
            rows = [[entry % numbers.mod for entry in row.tolist()] for row in x[index]]
            result[index] = (_inverse_of if inverts else _determinant_of)(rows, numbers.mod)
    return result if shape else result.item()


def _make_pivot_divide_column(rows: _Rows, step: int, mod: int) -> int:
    """Add lower rows to the pivot's until it divides their entries; return its gcd with `mod`.

    Division is modulo `mod`. Let d be the gcd of the pivot a, an entry b and the modulus, and let b
    be added t times. For each prime p of mod / d, at most one of any p consecutive t makes (a + t
    b) / d a multiple of p. So the gcd of the pivot and the modulus comes down to d at a small t.
    The pivot's row is left reduced.
    """
    divisor = math.gcd(rows[step][step], mod)
    for row in rows[step + 1 :]:
        wanted = math.gcd(row[step], divisor)
        while divisor != wanted:
            rows[step] = [x + y for x, y in zip(rows[step], row)]
            divisor = math.gcd(rows[step][step], mod)
    rows[step] = [x % mod for x in rows[step]]
    return divisor


def _subtract_multiple(row: list[int], factor: int, pivot_row: list[int], start: int) -> None:
    """Subtract a multiple of the pivot row from a row, from column `start` on, and do not reduce.

    The factor and the pivot row are reduced, so no entry grows beyond n times the modulus squared.
    """
    if factor:
        row[start:] = [x - factor * y for x, y in zip(row[start:], pivot_row[start:])]


def _determinant_of(rows: _Rows, mod: int) -> int:
    """Return the determinant of a matrix, whose rows are used up."""
    determinant = 1
    for step in range(len(rows)):
        divisor = _make_pivot_divide_column(rows, step, mod)
        determinant = determinant * rows[step][step] % mod
        if determinant == 0 or step == len(rows) - 1:
            break
        inverse = pow(rows[step][step] // divisor, -1, mod // divisor)
        for row in rows[step + 1 :]:
            _subtract_multiple(row, row[step] // divisor * inverse % mod, rows[step], step + 1)
    return determinant


def _inverse_of(rows: _Rows, mod: int) -> _Rows:
    """Return the inverse of a matrix, whose rows are used up, or raise Refused if it has none."""
    n = len(rows)
    for i, row in enumerate(rows):
        row.extend(int(i == j) for j in range(n))
    for step in range(n):
        if _make_pivot_divide_column(rows, step, mod) != 1:
            raise Refused
        inverse = pow(rows[step][step], -1, mod)
        rows[step] = [x * inverse % mod for x in rows[step]]
        for row in rows[:step] + rows[step + 1 :]:
            _subtract_multiple(row, row[step] % mod, rows[step], step + 1)
    return [[x % mod for x in row[n:]] for row in rows]


# Each of these takes the matrices, and the keywords `mod` and `workers`.
determinants = front(partial(_plan, inverts=False), operands=["x"], fitting=MATRICES)
_inverses = front(partial(_plan, inverts=True), operands=["x"], fitting=MATRICES)


def inverse(matrices: Array, mod: int, workers: int = 1) -> Array | None:
    """Return the inverse of a matrix or of each in a stack, or None if a determinant is no unit."""
    try:
        return _inverses(matrices, mod=mod, workers=workers)
    except Refused:
        return None
