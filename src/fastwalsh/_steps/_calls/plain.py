"""An operation's plain transform on rows, for numbers that no engine takes."""

import math

import numpy as np

from ..._system import memory
from ..._types import Array
from .._numbers import FLOATS, INTEGERS, RATIONALS, Floats, Numbers
from .._operations import Operation
from .._planner.digits import Linear, transform_of
from .linear import apply_to_blocks, with_complex_roots

# Symbolic entries stay readable when multiplied by the definition, which is affordable up to here.
_SYMBOLIC_SIZE = 64


def exists(operation: Operation, numbers: Numbers) -> bool:
    """Whether the transform can be made and undone."""
    if isinstance(numbers, Floats):
        return operation.has_transform
    if not operation.has_integer_transform:
        return False
    if numbers.mod:
        return math.gcd(numbers.mod, operation.divisor) == 1
    if numbers in (INTEGERS, RATIONALS):
        return True
    return operation.divisor == 1 and operation.size > _SYMBOLIC_SIZE


def spectrum_numbers(operation: Operation, numbers: Numbers) -> Numbers:
    """Real floats become complex under roots of unity."""
    if operation.needs_roots and isinstance(numbers, Floats):
        return FLOATS[numbers.dtype.char.upper()]
    return numbers


def mapping_of(operation: Operation, inverse: bool) -> Linear:
    mapping: Linear = transform_of(operation, inverse)
    return with_complex_roots(mapping) if operation.needs_roots else mapping


def forward(rows: Array, operation: Operation, numbers: Numbers, workers: int) -> Array:
    padded = memory.zero_padded(rows, operation.size, 1)[..., None]
    held = spectrum_numbers(operation, numbers)
    return apply_to_blocks(padded, mapping_of(operation, False), held, workers)[..., 0]


def backward(spectra: Array, operation: Operation, numbers: Numbers, workers: int) -> Array:
    held = spectrum_numbers(operation, numbers)
    rows = apply_to_blocks(spectra[..., None], mapping_of(operation, True), held, workers)[..., 0]
    return rows if held == numbers else np.ascontiguousarray(rows.real)
