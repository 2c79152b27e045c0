"""Applies `kron_transform`, which has one matrix for each digit of the index.

The matrices are data and not options, so no plan is kept for them. They are read and checked at
every call, and the planner needs nothing but the operand's kind of number.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from .._algebra.numbers import Numbers
from .._arguments import options
from .._arguments.fronts import front
from .._arguments.matrices import read_digits, read_matrices
from .._arguments.messages import shown
from .._digit_maps import maps
from .._digit_maps.maps import Map
from .._driver import Call
from .._system import memory
from .._system.isa import core
from .._thin_layer import padding
from .._types import Matrices
from . import kron_inverses

# `a` and `matrix` are the names of the public arguments.
_NOT_WHOLE = "the exact inverse of a under matrix is not whole; pass a mod, floats or Fractions"


def _apply(
    operand_numbers: Numbers, call: Call, *, matrix: Any, positions: Any, inverse: Any
) -> Any:
    """Return the call's operand with the matrices, or their inverses, applied to its digits.

    `positions` is the public argument `digits`. `operand_numbers` is the kind of number of the
    operand alone, which the matrices may widen. A list has a matrix for every digit, chosen or not.
    """
    if not isinstance(inverse, options.BOOL_TYPES):
        raise TypeError(f"inverse={shown(inverse)} is not a bool; pass True or False")
    matrices, is_shared, numbers = read_matrices(matrix, call.operands[0], operand_numbers)
    radices = _radices(matrices, is_shared, call.longest)
    chosen = None if positions is None else read_digits(positions, len(radices))
    if chosen is not None and not is_shared:
        matrices = [matrices[i] for i in sorted(chosen)]
    repeats = len(radices if chosen is None else chosen) if is_shared else 1
    if not inverse:
        return maps.planned(Map(_digits(matrices, repeats, radices, chosen, call.mod)), numbers)(
            call
        )
    inverses, divisor = kron_inverses.inverses(matrices, numbers)
    digits = _digits(inverses, repeats, radices, chosen, call.mod)
    # An exact inverse in place that proves not to be whole restores its input by the forward map.
    undoing = _digits(matrices, repeats, radices, chosen, mod=None) if divisor > 1 else None
    return maps.planned(Map(digits, divisor**repeats, _NOT_WHOLE, undoing), numbers)(call)


def _radices(matrices: Matrices, is_shared: bool, length: int) -> tuple[int, ...]:
    """Return the radix of each digit of an input of this length.

    One matrix that `is_shared` by all digits gets as many as the length needs.
    """
    if is_shared:
        radices = padding.radices_for(matrices[0].shape[1], length)
    elif isinstance(matrices, np.ndarray):
        radices = (matrices.shape[2],) * len(matrices)
    else:
        radices = tuple([each.shape[1] for each in matrices])
    if (size := math.prod(radices)) != length:
        padding.require_padding(length, size, lambda: f"matrix, with sizes {shown(radices)},")
    return radices


def _digits(
    matrices: Matrices,
    repeats: int,
    radices: tuple[int, ...],
    chosen: set[int] | None,
    mod: int | None,
) -> core.Digits:
    """Return the core's digits: the matrices, repeated so often, in the `chosen` places.

    The other digits are skipped, and if `chosen` is None there are no others. The modulus lets mod
    - 1 be recognised as -1, since a matrix of signs needs no products.
    """
    each = core.dense_digits(matrices, mod) * repeats
    if chosen is not None:
        each = [
            each.pop(0) if i in chosen else core.Digit(core.SKIP, k) for i, k in enumerate(radices)
        ]
    try:
        return core.Digits(each)
    except OverflowError:  # the size fits no machine word, which is better told as a MemoryError
        memory.require_result(math.prod(max(digit.radix, digit.outputs) for digit in each))
        raise


kron_transform = front(lambda numbers, _: partial(_apply, numbers), operands=["a"])
