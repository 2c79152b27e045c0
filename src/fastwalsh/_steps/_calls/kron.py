"""The call of `kron_transform`."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ... import _runner as runner
from ..._types import Array, ArrayInput
from .._arguments import inputs, options, reader
from .._arguments.inputs import Operand
from .._arguments.options import shown
from .._arguments.outputs import Out
from .._numbers import FLOATS, INTEGERS, Floats, Numbers
from .._operations import radices_for
from .._planner.digits import Dense, Identity, Linear
from .._planner.views import View
from .._slow import inversion
from . import algebra
from .linear import Along

Matrix = Operand[Array]

_NOT_WHOLE = "the exact inverse of a under matrix is not whole; pass a mod, floats or Fractions"


def _plan(
    operands: Sequence[Operand[View]],
    out: Out | None,
    matrix: ArrayInput,
    digits: Any,
    inverse: Any,
    axis: Any,
) -> runner.Plan | runner.Choice:
    if not isinstance(inverse, bool | np.bool_):
        raise TypeError(f"inverse={shown(inverse)} is not a bool; pass True or False")
    (operand,) = operands
    index = options.axis_index(axis, operand.array.ndim)
    length = operand.array.shape[index]
    inputs.require_entries(length, "a")

    matrices, is_shared = _read_matrices(matrix, operand.numbers.mod)
    numbers = _common_numbers(operand, matrices, isinstance(matrix, np.ndarray))
    sizes = tuple(each.array.shape[1] for each in matrices)
    radices = radices_for(sizes[0], length) if is_shared else sizes
    options.require_length(length, math.prod(radices), f"matrix, with sizes {shown(sizes)},")
    chosen = _read_digits(digits, len(radices))
    owners = [(0 if is_shared else d) if d in chosen else None for d in range(len(radices))]
    used = {0} if is_shared else chosen

    def mapping_of(dense: dict[int, Dense], divisor: int = 1) -> Linear:
        each = (Identity(radix) if i is None else dense[i] for i, radix in zip(owners, radices))
        return Linear(each, divisor)

    forward = mapping_of({i: Dense(_entries(matrices[i], numbers)) for i in used})
    if not inverse:
        return Along(operand, out, index, forward, numbers).plan()
    inverses = {i: _inverse(matrices[i], numbers) for i in used}
    divisor = math.prod(inverses[i][1] for i in owners if i is not None)
    mapping = mapping_of({i: dense for i, (dense, _) in inverses.items()}, divisor)
    return Along(operand, out, index, mapping, numbers, _NOT_WHOLE, forward).plan()


kron_transform = runner.Function(_plan, ("a",), reader)


def _depth(value: Any) -> int:
    if hasattr(value, "__array__"):
        return int(np.ndim(value))
    is_nested = isinstance(value, Sequence) and not isinstance(value, str)
    return 1 + _depth(value[0]) if is_nested and value else 0


def _read_matrices(matrix: ArrayInput, mod: int | None) -> tuple[list[Matrix], bool]:
    """The matrices, and whether one was given for all digits."""
    if not hasattr(matrix, "__array__") and options.is_ordered_collection(matrix):
        matrix = list(matrix)
    is_shared = _depth(matrix) != 3 and not (isinstance(matrix, list) and not matrix)
    named = {"matrix": matrix} if is_shared else {f"matrix[{i}]": m for i, m in enumerate(matrix)}
    matrices = [inputs.read(value, name, mod) for name, value in named.items()]
    for name, (array, _) in zip(named, matrices):
        is_unit = array.shape == (1, 1) and not is_shared
        if array.ndim != 2 or not (is_unit or (array.shape[0] >= 1 and array.shape[1] >= 2)):
            raise ValueError(
                f"{name} has shape {array.shape}; pass a square or rectangular matrix with rows of "
                "size 2 or more, or a sequence of them, which may also hold 1 x 1 ones"
            )
    return matrices, is_shared


def _common_numbers(operand: Operand[View], matrices: list[Matrix], is_typed: bool) -> Numbers:
    """Like Python scalars in NumPy, integer matrices and lists leave the precision of a alone."""
    if isinstance(operand.numbers, Floats):
        matrices = [each for each in matrices if each.numbers is not INTEGERS]
        if not is_typed:
            matrices = [inputs.weakened(each) for each in matrices]
    return inputs.common_numbers(operand, *matrices)


def _read_digits(digits: Any, count: int) -> set[int]:
    if digits is None:
        return set(range(count))
    if not isinstance(digits, Iterable) or isinstance(digits, str):
        raise TypeError(f"digits={shown(digits)} is not a collection; pass a list of positions")
    positions = [options.integer(digit, "digits entry") for digit in digits]
    if len(set(positions)) < len(positions) or not all(0 <= digit < count for digit in positions):
        raise ValueError(
            f"digits={shown(positions)} must list distinct positions in range({count}), as the "
            f"index has {count} digits"
        )
    return set(positions)


def _entries(matrix: Matrix, numbers: Numbers) -> Array:
    """A copy. Residues are centred, so that a matrix with a kernel of its own is recognised."""
    array = matrix.array
    if numbers.mod:
        half = (numbers.mod - 1) // 2
        if numbers.mod >> 63:
            return INTEGERS.canonical((array.astype(object) + half) % numbers.mod - half)
        residues = algebra.canonical(array, numbers)
        return np.where(residues >= numbers.mod - half, residues - numbers.mod, residues)
    if isinstance(matrix.numbers, Floats):
        return array.astype(np.result_type(array, float))
    kind = FLOATS["d"] if isinstance(numbers, Floats) else matrix.numbers
    return kind.canonical(inputs.as_kind(matrix, kind, "matrix")).copy()


def _inverse(matrix: Matrix, numbers: Numbers) -> tuple[Dense, int]:
    """A matrix and a divisor, which keeps the inverse of an exact integer matrix whole."""
    if matrix.array.shape[0] != matrix.array.shape[1]:
        raise ValueError(
            f"inverse=True needs square matrices, but one has shape {matrix.array.shape}; pass "
            "the matrix that undoes it, with inverse=False"
        )
    if numbers.mod:
        inverse = inversion.modular(matrix.array, numbers.mod)
    elif isinstance(matrix.numbers, Floats):
        inverse = inversion.in_floats(matrix.array)
    elif isinstance(numbers, Floats):
        inverse = inversion.in_floats(_entries(matrix, numbers))
    else:
        inverse = inversion.in_field(matrix.array)
    if inverse is None:
        where = f" modulo {shown(numbers.mod)} (its determinant is no unit)" if numbers.mod else ""
        raise ValueError(
            f"matrix {shown(matrix.array.tolist())} is singular{where}; pass an invertible one, or "
            "inverse=False"
        )
    if matrix.numbers is not INTEGERS or isinstance(numbers, Floats):
        return Dense(_entries(Operand(inverse, matrix.numbers), numbers)), 1
    divisor = math.lcm(*(entry.denominator for entry in inverse.flat))
    return Dense(INTEGERS.canonical(np.frompyfunc(int, 1, 1)(inverse * divisor))), divisor
