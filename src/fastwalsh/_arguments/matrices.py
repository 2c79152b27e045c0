"""Reads the matrices of `kron_transform`, and the digits that they are for."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._algebra.numbers import FLOATS, INTEGERS, Floats, Numbers
from .._driver import usual_array
from .._types import Array, ArrayInput, Matrices
from . import containers, inputs, options, recognition
from .inputs import Operand
from .messages import shown
from .recognition import Form


def read_matrices(matrix: ArrayInput, a: Array, numbers: Numbers) -> tuple[Matrices, bool, Numbers]:
    """Return the matrices, whether one serves every digit, and the kind of number to work in.

    That kind holds the matrices' entries and those of `a`, which are of the kind `numbers`.
    """
    mod = numbers.mod
    # The driver's quick reader takes plain arrays and lists, and gives None for all else.
    plain = usual_array(matrix, mod, may_be_scalar=False)
    if plain is not None and plain.ndim in (2, 3) and plain.shape[-1] > 1 and plain.size:
        if not mod and (kind := FLOATS.get(plain.dtype.char, numbers)) is not numbers:
            numbers = _numbers_with_matrices(Operand(a, numbers), [Operand(plain, kind)], matrix)
        return ((plain,), True, numbers) if plain.ndim == 2 else (plain, False, numbers)
    operands, is_shared = _read_each(matrix, mod)
    numbers = _numbers_with_matrices(Operand(a, numbers), operands, matrix)
    matrices = [each.array for each in operands]
    if isinstance(numbers, Floats):
        matrices = [
            inputs.as_kind(m, FLOATS["d"], "matrix") if m.dtype.hasobject else m for m in matrices
        ]
    return matrices, is_shared, numbers


def _depth(value: Any) -> int:
    """Return the number of axes that the first entry lies under, without consuming an iterator."""
    form = recognition.form_of(value)
    if form is Form.ARRAY:
        return int(np.ndim(value))
    if form is Form.MATRIX:
        return len(value.shape) if hasattr(value, "shape") else 2
    is_nested = form is Form.SEQUENCE and isinstance(value, Sequence)
    return 1 + _depth(value[0]) if is_nested and value else 0


def _read_each(matrix: ArrayInput, mod: int | None) -> tuple[list[Operand], bool]:
    """Return each matrix as an operand, and whether one was given for all the digits."""
    if recognition.form_of(matrix) in (Form.ARRAY, Form.MATRIX) or isinstance(matrix, memoryview):
        matrix = containers.read_array(matrix, "matrix", mod)
    elif recognition.is_sequence(matrix):
        matrix = list(matrix)
    is_shared = _depth(matrix) != 3 and not (isinstance(matrix, list) and not matrix)
    named = {"matrix": matrix} if is_shared else {f"matrix[{i}]": m for i, m in enumerate(matrix)}
    operands = [inputs.read(value, name, mod) for name, value in named.items()]
    for name, (array, _) in zip(named, operands):
        if array.ndim != 2 or not array.size or (is_shared and array.shape[1] < 2):
            raise ValueError(
                f"{name} has shape {array.shape}; pass a square or rectangular matrix with rows of "
                "size 2 or more, or a sequence of matrices, where one column is enough"
            )
    return operands, is_shared


def _numbers_with_matrices(a: Operand, matrices: list[Operand], given: ArrayInput) -> Numbers:
    """Return the kind of number that holds `a` and the matrices, which were passed as `given`.

    Only matrices that were passed as one NumPy array of floats can raise the precision of `a`.
    Integers, and floats in any other container, leave it alone, as Python's scalars do in NumPy.
    """
    if isinstance(a.numbers, Floats):
        matrices = [each for each in matrices if each.numbers is not INTEGERS]
        if not isinstance(given, np.ndarray):
            matrices = [inputs.weakened(each) for each in matrices]
    return inputs.common_numbers(a, *matrices)


def read_digits(digits: Any, count: int) -> set[int]:
    """Return the positions that `digits` lists, which must be distinct and below `count`."""
    if not isinstance(digits, Iterable) or isinstance(digits, str):
        raise TypeError(f"digits={shown(digits)} is not a collection; pass a list of positions")
    positions = [options.integer(digit, "digits entry") for digit in digits]
    if len(set(positions)) < len(positions) or not all(0 <= digit < count for digit in positions):
        raise ValueError(
            f"digits={shown(positions)} must list distinct positions in range({count}), as the "
            f"index has {count} digits"
        )
    return set(positions)
