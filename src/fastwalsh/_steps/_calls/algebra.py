"""Entry-by-entry algebra on canonical arrays of any kind of number, for the formulas."""

from collections.abc import Callable

import numpy as np

from ..._types import Array
from .._numbers import INTEGERS, Floats, Numbers
from .._slow import objects
from . import modular


def canonical(a: Array, numbers: Numbers) -> Array:
    if numbers.mod and numbers.is_compiled:
        return modular.combine.run((a, 0), numbers.mod, ("add",))
    return numbers.canonical(a)


def combine(action: str, x: Array, y: Array, numbers: Numbers, workers: int = 1) -> Array:
    """The action is "add", "subtract" or "multiply"."""
    if numbers.mod:
        return modular.combine.run((x, y), numbers.mod, (action,), workers)
    function: Callable[[Array, Array], Array] = getattr(np, action)
    if numbers is INTEGERS and _may_overflow(action, x, y):
        return INTEGERS.canonical(function(x.astype(object), y.astype(object)))
    with np.errstate(all="ignore"):  # NaN and infinity propagate quietly, as in the kernels
        return function(x, y)


def _may_overflow(action: str, x: Array, y: Array) -> bool:
    if x.dtype.hasobject or y.dtype.hasobject:
        return True
    x_size, y_size = (max(int(z.max(initial=0)), -int(z.min(initial=0))) for z in (x, y))
    return (x_size * y_size if action == "multiply" else x_size + y_size) >> 63 != 0


def add(x: Array, y: Array, numbers: Numbers) -> Array:
    return combine("add", x, y, numbers)


def multiply(x: Array, y: Array, numbers: Numbers, workers: int = 1) -> Array:
    return combine("multiply", x, y, numbers, workers)


def negate(x: Array, numbers: Numbers) -> Array:
    return combine("subtract", np.zeros(1, x.dtype), x, numbers)


def divide(x: Array, y: Array, numbers: Numbers) -> Array:
    """By units. Exact integers give Python ints and Fractions."""
    if numbers.mod:
        return modular.combine.run((x, y), numbers.mod, ("divide",))
    if not isinstance(numbers, Floats):
        return objects.quotients(x.astype(object), y.astype(object))
    with np.errstate(all="ignore"):
        result: Array = x / y
    return result


def powers(base: Array, count: int, numbers: Numbers) -> Array:
    """The first `count` powers of each entry, along a last axis that has length 1 in `base`."""
    result = np.broadcast_to(numbers.array([1]), base.shape).copy()
    while (done := result.shape[-1]) < count:
        result = np.concatenate([result, multiply(result[..., : count - done], base, numbers)], -1)
        if 2 * done < count:
            base = multiply(base, base, numbers)
    return result[..., :count]
