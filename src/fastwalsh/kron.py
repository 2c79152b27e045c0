"""Any matrix on each digit of the index."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, SupportsIndex

import numpy as np

from ._arithmetic.numbers import INTEGERS, Floats, NotWholeError, Numbers
from ._boundary import arguments, inputs, outputs
from ._boundary.arguments import shown
from ._boundary.inputs import Operand
from ._methods import inversion
from ._methods.digit_maps import Dense, Linear
from ._operations import operation_of
from ._types import Array, ArrayInput, Modulus

__all__ = ["kron_transform"]


def kron_transform(
    a: ArrayInput,
    matrix: ArrayInput,
    *,
    mod: Modulus = None,
    digits: Iterable[SupportsIndex] | None = None,
    inverse: bool = False,
    axis: SupportsIndex = -1,
    out: Array | None = None,
    workers: int | None = 1,
) -> Array:
    """Apply a K x K matrix to every base-K digit of the index.

    result[i] is the sum of a[j] times the product over digits d of matrix[i_d][j_d]: the Kronecker
    product of the matrices, times a. `matrix` may be a sequence with one for each digit, from the
    least significant, and `digits` may list the only positions to transform. `inverse=True`
    applies the inverse matrices; a singular one, or an exact result that is not whole, is a
    ValueError. The other arguments are those of `transform`.

    Takes O(N K) time for each digit.

    >>> fw.kron_transform([1, 2, 3, 4], [[1, 1], [0, 2]])
    array([10, 12, 14, 16])
    >>> fw.kron_transform([1, 2, 3, 4], [[1, 1], [1, -1]], digits=[1])
    array([ 4,  6, -2, -2])
    """
    mod = arguments.modulus(mod)
    threads = arguments.worker_count(workers)
    if not isinstance(inverse, bool | np.bool_):
        raise TypeError(f"inverse={shown(inverse)} is not a bool; pass True or False")
    operand = inputs.read(a, "a", mod)
    index = arguments.axis_index(axis, operand.array.ndim)
    length = operand.array.shape[index]
    inputs.require_entries(length, "a")

    matrices, is_shared = _read_matrices(matrix, mod)
    numbers = _common_numbers(operand, matrices, isinstance(matrix, np.ndarray))
    sizes = tuple(len(each.array) for each in matrices)
    radices = operation_of("add", sizes[0], length).radices if is_shared else sizes
    arguments.require_length(length, math.prod(radices), f"matrix, with sizes {shown(sizes)},")
    chosen = _read_digits(digits, len(radices))

    owners = [(0 if is_shared else d) if d in chosen else None for d in range(len(radices))]
    used = {0} if is_shared else chosen
    forward = {i: Dense(_entries(matrices[i], numbers)) for i in used}
    mapping = Linear(radices, tuple(None if i is None else forward[i] for i in owners))
    if inverse:
        inverses = {i: _inverse(matrices[i], numbers) for i in used}
        maps = tuple(None if i is None else inverses[i][0] for i in owners)
        divisor = math.prod(inverses[i][1] for i in owners if i is not None)
        mapping = Linear(radices, maps, divisor, mapping.maps)
    try:
        array = inputs.as_kind(operand, numbers, "a")
        return outputs.apply_along(array, index, mapping, numbers, out, threads)
    except NotWholeError:
        raise ValueError(
            "the exact inverse of a under matrix is not whole; pass a mod, floats or Fractions"
        ) from None


def _depth(value: Any) -> int:
    if hasattr(value, "__array__"):
        return int(np.ndim(value))
    is_nested = isinstance(value, Sequence) and not isinstance(value, str)
    return 1 + _depth(value[0]) if is_nested and value else 0


def _read_matrices(matrix: ArrayInput, mod: int | None) -> tuple[list[Operand], bool]:
    """The matrices, and whether one was given for all digits."""
    if not hasattr(matrix, "__array__") and arguments.is_ordered_collection(matrix):
        matrix = list(matrix)
    is_shared = _depth(matrix) != 3 and not (isinstance(matrix, list) and not matrix)
    named = {"matrix": matrix} if is_shared else {f"matrix[{i}]": m for i, m in enumerate(matrix)}
    matrices = [inputs.read(value, name, mod) for name, value in named.items()]
    for name, (array, _) in zip(named, matrices):
        if array.ndim != 2 or array.shape[0] != array.shape[1] or len(array) < 2:
            raise ValueError(
                f"{name} has shape {array.shape}; pass a square matrix of size 2 or more, or a "
                "sequence of them"
            )
    return matrices, is_shared


def _common_numbers(operand: Operand, matrices: list[Operand], is_typed: bool) -> Numbers:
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
    positions = [arguments.integer(digit, "digits entry") for digit in digits]
    if len(set(positions)) < len(positions) or not all(0 <= digit < count for digit in positions):
        raise ValueError(
            f"digits={shown(positions)} must list distinct positions in range({count}), as the "
            f"index has {count} digits"
        )
    return set(positions)


def _entries(matrix: Operand, numbers: Numbers) -> list[list[Any]]:
    """Residues are centred, so that a matrix with a kernel of its own is recognised."""
    if numbers.mod:
        half = (numbers.mod - 1) // 2
        return list(((matrix.array.astype(object) + half) % numbers.mod - half).tolist())
    if isinstance(numbers, Floats) and not isinstance(matrix.numbers, Floats):
        return list(inputs.as_kind(matrix, Floats(np.dtype(float)), "matrix").tolist())
    return list(matrix.array.tolist())


def _inverse(matrix: Operand, numbers: Numbers) -> tuple[Dense, int]:
    """A matrix and a divisor, which keeps the inverse of an exact integer matrix whole."""
    if numbers.mod:
        inverse = inversion.modular(matrix.array, numbers.mod)
    elif isinstance(matrix.numbers, Floats):
        inverse = inversion.in_floats(matrix.array)
    elif isinstance(numbers, Floats):
        inverse = inversion.in_floats(np.array(_entries(matrix, numbers)))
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
    return Dense([[int(entry * divisor) for entry in row] for row in inverse]), divisor
