"""Computes entry by entry on canonical arrays of any kind of number, for formulas in Python."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .._algebra.numbers import INTEGERS, Floats, Numbers
from .._system import interruptible
from .._system.isa import core
from .._types import Array
from . import entrywise

Combine: TypeAlias = Callable[[Array, Array], Array]

_UFUNCS = {core.ADD: np.add, core.SUBTRACT: np.subtract, core.MULTIPLY: np.multiply}


def canonical(a: Array, numbers: Numbers) -> Array:
    """Return `numbers.canonical(a)`, with residues of up to 64 bits reduced in the kernels."""
    if numbers.mod and numbers.is_compiled:
        result: Array = entrywise.reduced(a, mod=numbers.mod)
        return result
    if numbers.mod:  # in pieces, so that Ctrl-C is noticed while Python ints are reduced
        return np.asarray(interruptible.entrywise(numbers.canonical, a))
    return numbers.canonical(a)


def combine(action: int, x: Array, y: Array, numbers: Numbers, workers: int = 1) -> Array:
    """Return x and y combined by the core's ADD, SUBTRACT, MULTIPLY or, for residues, DIVIDE."""
    if numbers.mod:
        residues: Array = entrywise.BY_ACTION[action](x, y, mod=numbers.mod, workers=workers)
        return residues
    function = _UFUNCS[action]
    if numbers is INTEGERS and _may_overflow(action, x, y):
        return INTEGERS.canonical(interruptible.entrywise(partial(function, dtype=object), x, y))
    with np.errstate(all="ignore"):  # NaN and infinity propagate quietly, as in the kernels
        if numbers.is_compiled:
            result: Array = function(x, y)
        else:
            result = interruptible.entrywise(function, x, y)
        return result


def _may_overflow(action: int, x: Array, y: Array) -> bool:
    """Return whether this action on exact integers could give a result beyond int64."""
    if x.dtype.hasobject or y.dtype.hasobject:
        return True
    x_size, y_size = (max(int(z.max(initial=0)), -int(z.min(initial=0))) for z in (x, y))
    return (x_size * y_size if action == core.MULTIPLY else x_size + y_size) >> 63 != 0


def add(x: Array, y: Array, numbers: Numbers) -> Array:
    """Return x + y in these numbers."""
    return combine(core.ADD, x, y, numbers)


def multiply(x: Array, y: Array, numbers: Numbers, workers: int = 1) -> Array:
    """Return x * y in these numbers."""
    return combine(core.MULTIPLY, x, y, numbers, workers)


def negate(x: Array, numbers: Numbers) -> Array:
    """Return -x in these numbers."""
    return combine(core.SUBTRACT, np.zeros(1, x.dtype), x, numbers)


def divide(x: Array, y: Array, numbers: Numbers) -> Array:
    """Return x / y, where y holds units. Exact integers give Python ints and Fractions."""
    if numbers.mod:
        return combine(core.DIVIDE, x, y, numbers)
    if not isinstance(numbers, Floats):
        return quotients(x.astype(object), y.astype(object))
    with np.errstate(all="ignore"):
        result: Array = x / y
    return result


def quotients(x: Array, y: Any) -> Array:
    """Return x / y for Python objects. Two ints give an int if they can, and else a Fraction."""
    from fractions import Fraction  # which is slow to import, as it loads decimal

    def quotient(value: Any, divisor: Any) -> Any:
        if not (isinstance(value, int) and isinstance(divisor, int)):
            return value / divisor
        return Fraction(value, divisor) if value % divisor else value // divisor

    divisors = y if isinstance(y, np.ndarray) else np.fromiter([y], object)
    result: Array = np.frompyfunc(quotient, 2, 1)(x, divisors)
    return result


def powers(base: Array, count: int, numbers: Numbers) -> Array:
    """Return the powers 0 to count - 1 of each entry: shape (..., 1) gives (..., count)."""
    result = np.broadcast_to(numbers.array([1]), base.shape).copy()
    while (done := result.shape[-1]) < count:
        result = np.concatenate([result, multiply(result[..., : count - done], base, numbers)], -1)
        if 2 * done < count:
            base = multiply(base, base, numbers)
    return result[..., :count]


def subtract(x: Array, y: Array, numbers: Numbers) -> Array:
    """Return x - y in these numbers."""
    return combine(core.SUBTRACT, x, y, numbers)


def raise_power(
    x: Array, exponent: int, multiply: Combine, add: Combine = np.add, one: Array | None = None
) -> Array:
    """Return x^exponent, for an exponent of at least 1, by square and multiply.

    If the identity `one` is given, this returns one + x + ... + x^exponent instead. That sum goes
    by doubling too, since 1 - x need not be invertible.
    """
    power = total = x
    for bit in f"{exponent:b}"[1:]:
        if one is not None:
            total = add(total, multiply(total, power))
        power = multiply(power, power)
        if bit == "1":
            power = multiply(power, x)
            if one is not None:
                total = add(total, power)
    return power if one is None else add(total, one)
