"""Turns a Call into 2-D rows for indirect.py, and runs formulas that are made of many products.

Floats under "subset" and "truncated" pass through the check of accuracy.py here.
"""

from collections.abc import Sequence

from .._algebra.numbers import FLOATS, Numbers
from .._algebra.operations import Operation
from .._arguments.batches import on_rows
from .._driver import Call
from .._types import Array
from . import accuracy, indirect, nonfinite
from .products import convolve_rows
from .rounding import Product


def convolve(operation: Operation, numbers: Numbers, call: Call, *, check_rounding: bool) -> Array:
    """Return the convolution of a call's operands, by way of their rows."""
    is_linear = operation.family == "linear"
    operation = operation.fitted(call.longest + call.shortest - 1 if is_linear else call.longest)
    if operation.is_univariate and numbers.mod and not numbers.is_compiled:
        from .memory_checks import require_wide_residues

        require_wide_residues(call, numbers, operation.size, operation.has_transform)
    compute = _with_checked_rounding if check_rounding else indirect.convolve
    return on_rows(
        call, numbers, operation.size, lambda a, b: compute(a, b, operation, numbers, call.workers)
    )


def evaluate(
    formula: accuracy.Formula,
    operands: Sequence[Array],
    operation: Operation,
    numbers: Numbers,
    workers: int,
) -> Array:
    """Return formula(numbers, multiply, *operands), with the guarantee for floats if it applies."""
    if accuracy.applies(operation, numbers):
        return accuracy.evaluate(formula, operands, operation, numbers, _float_product(workers))
    return formula(numbers, lambda a, b, op: convolve_rows(a, b, op, numbers, workers), *operands)


def _with_checked_rounding(
    a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int
) -> Array:
    """Return a float product that discards terms, with the guarantee of accuracy.py."""

    def checked(x: Array, y: Array) -> Array:
        return accuracy.product(x, y, operation, numbers, _float_product(workers))

    if not operation.is_univariate:
        return checked(a, b)
    return nonfinite.product(a, b, checked, nonfinite.integer_product(operation, workers))


def _float_product(workers: int) -> Product:
    """Return the function that convolves rows of floats with no check of their rounding."""
    return lambda a, b, operation: convolve_rows(a, b, operation, FLOATS[a.dtype.char], workers)
