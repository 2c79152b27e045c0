"""Divides under convolution, by formulas on canonical rows of the operation's size."""

import math
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from .._algebra.numbers import FLOATS, INTEGERS, Floats, Numbers, Residues
from .._algebra.operations import Operation
from .._arguments.fronts import Planned, front
from .._arguments.messages import shown
from .._convolution import composed, products, termwise
from .._convolution.rounding import Product
from .._digit_maps import maps, plain
from .._modular import algebra
from .._system.isa import core
from .._tables.digits import plain_tables
from .._thin_layer import modulus
from .._types import Array
from . import units


def check_negative_exponent(exponent: int, operation: Operation, numbers: Numbers) -> None:
    """Raise ValueError if these numbers have no negative powers under this operation.

    Exact integers have them only under "subset" and "truncated". The caller has found the exponent
    to be negative, and it serves only for the message.
    """
    if numbers is INTEGERS and operation.has_transform:
        raise ValueError(
            f"exponent={shown(exponent)} needs an inverse, which among exact integers is seldom "
            "whole; pass a mod, floats or Fractions"
        )


def not_a_unit(operation: Operation, numbers: Numbers) -> ValueError:
    """Return the error for a divisor whose transform has an entry with no inverse."""
    where = f" modulo mod={shown(numbers.mod)}" if numbers.mod else ""
    entry = "coprime to the modulus" if numbers.mod else "further from zero than its rounding"
    return ValueError(
        f"the divisor is not a unit under op={shown(operation.name)}{where}, so it has no inverse; "
        f"every entry of its transform must be {entry}"
    )


def scalar_inverse(value: Any, numbers: Numbers, what: str) -> Any:
    """Return the inverse of one number, or raise an error that calls it `what`."""
    if numbers.mod:
        if math.gcd(value, numbers.mod) == 1:
            return pow(value, -1, numbers.mod)
        remedy = f"pass one that is coprime to mod={shown(numbers.mod)}"
    elif numbers is INTEGERS:
        if abs(value) == 1:
            return value
        remedy = "among integers only 1 and -1 are, so pass a mod, floats or Fractions"
    else:
        if value != 0:
            return algebra.divide(numbers.array([1]), numbers.array([value]), numbers)[0]
        remedy = "pass one that is not zero"
    raise ValueError(f"{what} must be a unit, but is {shown(value)}; {remedy}")


def quotient(
    a: Array | None, b: Array, operation: Operation, numbers: Numbers, workers: int, name: str
) -> Array:
    """Return a / b for each row, or with no a the reciprocal.

    `name` is what the error calls b if, under "subset" or "truncated", b[0] is no unit.
    """
    if operation.has_transform:
        return _spectral_quotient(a, b, operation, numbers, workers)

    def formula(numbers: Numbers, multiply: Product, b: Array, a: Array | None = None) -> Array:
        return series_quotient(a, b, operation, numbers, multiply, workers, name)

    return composed.evaluate(formula, [b] if a is None else [b, a], operation, numbers, workers)


def series_quotient(
    a: Array | None,
    b: Array,
    operation: Operation,
    numbers: Numbers,
    multiply: Product,
    workers: int,
    name: str,
) -> Array:
    """Return `quotient` under "subset" or "truncated", as one step of a formula.

    `multiply` is the product that the formula was given. Where that sums floats term by term, so
    does the division.
    """
    firsts = b[:, 0].tolist()
    first = numbers.array([scalar_inverse(x, numbers, f"{name}[0]") for x in firsts])[:, None]
    if operation.family == "subset" and numbers.mod and numbers.is_compiled:
        a = np.broadcast_to(np.int8(1), (len(b), 1)) if a is None else a
        return _subset_quotient(a, b, mod=numbers.mod, workers=workers)
    if multiply is termwise.multiply:
        return termwise.divide(numbers.unit_rows(len(b), 1, 0) if a is None else a, b, operation)
    radices = tuple(radix for _, radix in operation.digits)
    inverse = _series_reciprocal(b, first, radices, numbers, multiply)
    return inverse if a is None else multiply(a, inverse, operation)


def _plan_subset_quotient(numbers: Residues, length: int) -> Planned:
    """Return the plan of the compiled subset division.

    Modulo 1 every result is zero, so the plan multiplies instead, which needs no inverse.
    """
    plan = core.Plan(numbers, *modulus.for_residues(numbers.mod), length)
    return partial(core.combine_subsets, plan, core.DIVIDE if numbers.mod > 1 else core.MULTIPLY)


_subset_quotient = front(_plan_subset_quotient, operands=["a", "b"])


def _series_reciprocal(
    b: Array, first: Array, radices: tuple[int, ...], numbers: Numbers, multiply: Product
) -> Array:
    """Return the reciprocals of power series, given those of their first entries.

    This is Newton's iteration on the top digit: if r inverts the low half of b, the high half of
    the reciprocal is that of -r * r * b.
    """
    if not radices:
        return first
    *low, top = radices
    half = (*low, (top + 1) // 2) if top > 2 else tuple(low)
    known = math.prod(half)
    r = _series_reciprocal(b[:, :known], first, half, numbers, multiply)

    def product(x: Array, y: Array, radices: tuple[int, ...]) -> Array:
        return multiply(x, y, Operation("truncated", radices))

    if top == 2:
        upper = product(product(r, r, half), b[:, known:], half)
    else:
        upper = product(r, product(b, r, radices)[:, known:], half)[:, : b.shape[1] - known]
    return np.hstack([r, algebra.negate(upper, numbers)])


def _spectral_quotient(
    a: Array | None, b: Array, operation: Operation, numbers: Numbers, workers: int
) -> Array:
    """Return `quotient` for an operation that has a transform.

    It divides the plain transforms entry by entry. A modulus up to 2^64 that has no plain transform
    goes by products instead.
    """
    if numbers is INTEGERS:
        raise ValueError(
            f"under op={shown(operation.name)} a quotient of exact integers is seldom whole; pass "
            "a mod, floats or Fractions"
        )
    if numbers.mod and numbers.is_compiled and not plain.exists(operation, numbers):
        return _by_products(a, b, operation, numbers, workers)
    if not (plain.exists(operation, numbers) or _transform_only_adds(operation, numbers)):
        raise ValueError(
            f"op={shown(operation.name)} with radix={shown(operation.radix)} keeps no spectrum for "
            "these numbers, so it cannot divide; pass floats, or a modulus of at most 2**64"
        )
    spectrum_numbers = plain.spectrum_numbers(operation, numbers)
    divisors = plain.forward(b, operation, numbers, workers)
    if numbers.mod:
        is_unit = all(math.gcd(entry, numbers.mod) == 1 for entry in divisors.ravel().tolist())
    elif isinstance(numbers, Floats):
        is_unit = not (np.abs(divisors) <= _rounding(b, operation, workers)).any()
    else:
        is_unit = bool((divisors != 0).all())
    if not is_unit:
        raise not_a_unit(operation, numbers)
    dividends = (
        spectrum_numbers.array([1]) if a is None else plain.forward(a, operation, numbers, workers)
    )
    return plain.backward(
        algebra.divide(dividends, divisors, spectrum_numbers), operation, numbers, workers
    )


def _by_products(
    a: Array | None, b: Array, operation: Operation, numbers: Numbers, workers: int
) -> Array:
    """Return `quotient` from products alone, for a modulus under which no transform is at hand."""

    def product(x: Array, y: Array, operation: Operation, mod: int) -> Array:
        return products.convolve_rows(x, y, operation, Residues(mod), workers)

    inverse = units.reciprocal(b, operation, numbers.mod or 1, product)
    if inverse is None:
        raise not_a_unit(operation, numbers)
    return inverse if a is None else products.convolve_rows(a, inverse, operation, numbers, workers)


def _transform_only_adds(operation: Operation, numbers: Numbers) -> bool:
    """Return whether there is no modulus, and the transform needs only sums and differences.

    Then any objects, such as symbols, can be transformed, even where `plain.exists` is false and
    their products go by the definition.
    """
    return operation.has_integer_transform and not numbers.mod


def _rounding(rows: Array, operation: Operation, workers: int) -> Array:
    """Return about the error in each entry of the float transform of these rows.

    That is eps times the sum of the magnitudes that the entry is made from. A Fourier digit draws
    on all its values alike, so it is summed here and the core skips it. The core applies the other
    digits to the magnitudes, which have a third axis because `maps.apply` takes one.
    """
    magnitudes = np.abs(rows)[..., None]
    all_digits: list[core.Digit] = []
    below = 1  # the number of indices that the lower digits make
    for is_fourier, run in groupby(operation.digits, lambda digit: digit[0].family == "fourier"):
        digits = [core.Digit(core.SKIP if is_fourier else rule.forward, k) for rule, k in run]
        size = math.prod(digit.radix for digit in digits)
        if is_fourier:
            blocks = magnitudes.reshape(-1, size, below)
            magnitudes = np.broadcast_to(blocks.sum(1, keepdims=True), blocks.shape).reshape(
                magnitudes.shape
            )
        all_digits, below = all_digits + digits, below * size
    forward = core.Digits(all_digits) if operation.is_padded else plain_tables(operation).forward
    sums = maps.apply(magnitudes, maps.Map(forward), FLOATS[magnitudes.dtype.char], workers)
    error: Array = sums[..., 0] * np.finfo(rows.dtype).eps
    return error
