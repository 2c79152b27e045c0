"""The calls of `transform` and `inverse_transform`."""

import math
from collections.abc import Sequence
from typing import Any

from ... import _runner as runner
from .._arguments import inputs, options, reader
from .._arguments.inputs import Operand
from .._arguments.options import shown
from .._arguments.outputs import Out
from .._numbers import Floats, Numbers
from .._operations import Operation
from .._planner.digits import Digit, Fourier, Linear, transform_of
from .._planner.number_theory import FactoringError, root_of_unity
from .._planner.views import View
from . import plain, stand_ins
from .linear import Along
from .modular_fourier import fourier_digit

_INSTEAD = "convolve, power and Spectrum work in every case"


def _plan(
    operands: Sequence[Operand[View]],
    out: Out | None,
    op: Any,
    radix: Any,
    axis: Any,
    inverse: bool,
) -> runner.Plan | runner.Choice:
    (operand,) = operands
    view, numbers = operand
    index = options.axis_index(axis, view.ndim)
    inputs.require_entries(view.shape[index], "a")
    operation = options.operation(op, radix, view.shape[index])
    mapping = _mapping(operation, numbers, inverse)
    not_whole = (
        f"the exact inverse of a is not whole, as it divides by N={operation.divisor}; pass floats "
        "or Fractions, or call ifwht"
    )
    numbers, undoing = plain.spectrum_numbers(operation, numbers), transform_of(operation, False)
    return Along(operand, out, index, mapping, numbers, not_whole, undoing).plan()


transform = runner.Function(_plan, ("a",), reader, stand_in=stand_ins.for_digits)


def _mapping(operation: Operation, numbers: Numbers, inverse: bool) -> Linear:
    mod = numbers.mod
    if not operation.has_transform:
        raise ValueError(f"op={operation.name!r} has no plain transform; {_INSTEAD}")
    if inverse and mod and math.gcd(operation.divisor, mod) != 1:
        raise ValueError(
            f"N={operation.divisor} has no inverse modulo mod={shown(mod)}, so the transform of "
            f"op={shown(operation.name)} cannot be undone; {_INSTEAD}"
        )
    if not operation.needs_roots or isinstance(numbers, Floats):
        return plain.mapping_of(operation, inverse)
    mapping: Linear = transform_of(operation, inverse)
    if not mod:
        radix = max(digit.radix for digit in mapping.digits if isinstance(digit, Fourier))
        raise ValueError(
            f"op='add' with radix {radix} has no exact transform; pass floats, or a mod with a "
            f"root of unity ({_INSTEAD})"
        )

    def rooted(digit: Digit) -> Digit:
        if not isinstance(digit, Fourier):
            return digit
        root = pow(_root(digit.radix, mod), -1 if inverse else 1, mod)
        return fourier_digit(digit.radix, root, mod)

    return Linear(map(rooted, mapping.digits), mapping.divisor)


def _root(radix: int, mod: int) -> int:
    try:
        root: int | None = root_of_unity(radix, mod)
    except FactoringError:
        raise ValueError(
            f"mod={shown(mod)} is too hard to factor, so no root of unity was found; give "
            f"kron_transform a matrix of your own ({_INSTEAD})"
        ) from None
    if root is None:
        raise ValueError(
            f"mod={shown(mod)} has no usable root of unity of order {radix}, so op='add' has no "
            f"plain transform; {_INSTEAD}"
        )
    return root
