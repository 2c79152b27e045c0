"""The plan of `kron_transform`. Its matrices are operands, so they are read at every call."""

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

_NOT_WHOLE = "the exact inverse of a under matrix is not whole; pass a mod, floats or Fractions"


def _apply(given: Numbers, call: Call, *, matrix: Any, positions: Any, inverse: Any) -> Any:
    """Return the call's operand with the matrices, or their inverses, applied to its digits.

    `positions` is the public argument `digits`. `given` are the numbers of the operand alone, which
    the matrices may widen.
    """
    if not isinstance(inverse, options.BOOL_TYPES):
        raise TypeError(f"inverse={shown(inverse)} is not a bool; pass True or False")
    matrices, is_shared, numbers = read_matrices(matrix, call.operands[0], given)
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
    undoing = _digits(matrices, repeats, radices, chosen, None) if divisor > 1 else None
    return maps.planned(Map(digits, divisor**repeats, _NOT_WHOLE, undoing), numbers)(call)


def _radices(matrices: Matrices, is_shared: bool, length: int) -> tuple[int, ...]:
    """Return the radix of each digit of an input of this length.

    One matrix that `is_shared` by all digits gets as many as the length needs.
    """
    if is_shared:
        radices = padding.radices_for(matrices[0].shape[1], length)
    elif isinstance(matrices, np.ndarray):
        radices = matrices.shape[2:] * len(matrices)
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
    """Return the map with the matrices, each repeated so often, on the chosen digits.

    The others are skipped; with None, all are chosen. The modulus lets its largest residue be
    recognised as -1.
    """
    each = core.dense_digits(matrices, mod) * repeats
    if chosen is not None:
        each = [
            each.pop(0) if i in chosen else core.Digit(core.SKIP, k) for i, k in enumerate(radices)
        ]
    try:
        return core.Digits(each)
    except OverflowError:
        memory.require_result(math.prod(max(digit.radix, digit.outputs) for digit in each))
        raise


kron_transform = front(lambda numbers, _: partial(_apply, numbers), operands=["a"])
