"""The plan of `kron_transform`. Its matrices are operands, so they are read at every call."""

import math
from functools import partial
from typing import Any

import numpy as np

from .._algebra.numbers import FLOATS, INTEGERS, Floats, Numbers
from .._algebra.operations import radices_for
from .._arguments import inputs, options
from .._arguments.inputs import Operand
from .._arguments.matrices import read_digits, read_matrices
from .._arguments.options import shown
from .._composed import inversion
from .._driver import Call
from .._system import memory
from .._system.isa import core
from .._types import Matrices
from . import maps
from .fronts import front
from .maps import Map

_NOT_WHOLE = "the exact inverse of a under matrix is not whole; pass a mod, floats or Fractions"


def _apply(given: Numbers, call: Call) -> Any:
    matrix, positions, inverse = call.extra
    if not isinstance(inverse, options.BOOL_TYPES):
        raise TypeError(f"inverse={shown(inverse)} is not a bool; pass True or False")
    (a,), length = call.operands, call.longest
    matrices, is_shared, numbers = read_matrices(matrix, Operand(a, given))
    radices = (
        radices_for(matrices[0].shape[1], length) if is_shared else [m.shape[1] for m in matrices]
    )
    if (size := math.prod(radices)) != length:
        options.require_length(length, size, lambda: f"matrix, with sizes {shown(tuple(radices))},")
    chosen = None if positions is None else read_digits(positions, len(radices))
    if chosen is not None and not is_shared:
        matrices = [matrices[i] for i in sorted(chosen)]
    has_objects = not isinstance(matrices, np.ndarray) and any(m.dtype.hasobject for m in matrices)
    if has_objects and isinstance(numbers, Floats):
        matrices = [
            inputs.as_kind(m, FLOATS["d"], "matrix") if m.dtype.hasobject else m for m in matrices
        ]

    def digits_of(matrices: Matrices) -> core.Digits:
        each = [core.dense_digit(m, numbers.mod) for m in matrices] * (
            len(radices) if is_shared else 1
        )
        if chosen is not None:
            each = [
                each.pop(0) if i in chosen else core.Digit(core.SKIP, k)
                for i, k in enumerate(radices)
            ]
        if (outputs := math.prod([digit.outputs for digit in each])) > size:
            memory.require_result(outputs)
        return core.Digits(each)

    if inverse:
        inverses, divisors = inversion.inverses(matrices, numbers)
        repeats = len(radices if chosen is None else chosen) if is_shared else 1
        undoing = digits_of(matrices) if numbers is INTEGERS and not has_objects else None
        mapping = Map(digits_of(inverses), math.prod(divisors) ** repeats, _NOT_WHOLE, undoing)
        has_objects = numbers is INTEGERS and any(m.dtype.hasobject for m in inverses)
    else:
        mapping = Map(digits_of(matrices))
    if has_objects and numbers is INTEGERS:
        return maps.on_objects(mapping, numbers, call)
    return maps.planned(mapping, numbers)(call)


kron_transform = front(lambda numbers, _: partial(_apply, numbers), "a")
