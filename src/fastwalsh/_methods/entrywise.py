"""Entry-by-entry products, sums and powers of canonical arrays, compiled where possible."""

import numpy as np

from .._arithmetic import channels
from .._arithmetic.numbers import INTEGERS, Numbers
from .._engines.binary import BinaryEngine
from .._operations import operation_of
from .._types import Array

# Fewer entries than this are done sooner by NumPy, even on Python ints.
_WORTH_COMPILING = 256


def product(x: Array, y: Array, numbers: Numbers, workers: int = 1) -> Array:
    arithmetic = channels.modular(numbers.mod) if numbers.mod else None
    if arithmetic is None or max(x.size, y.size) < _WORTH_COMPILING:
        return numbers.multiply(x, y)
    x, y = np.broadcast_arrays(x, y)
    rows = x.reshape(-1, 1), y.reshape(-1, 1)  # a product is a convolution of length 1
    engines = [BinaryEngine(operation_of("or", ()), channel) for channel in arithmetic.channels]
    return arithmetic.evaluate(lambda i: engines[i].convolve(*rows, workers), workers).reshape(
        x.shape
    )


def powers(base: Array, count: int, numbers: Numbers) -> Array:
    """The first `count` powers of each entry, along a last axis that has length 1 in `base`."""
    result = np.broadcast_to(numbers.array([1]), base.shape).copy()
    while (done := result.shape[-1]) < count:
        result = np.concatenate([result, product(result[..., : count - done], base, numbers)], -1)
        if 2 * done < count:
            base = product(base, base, numbers)
    return result[..., :count]


def sums(x: Array, axis: int, numbers: Numbers, running: bool = False) -> Array:
    """The sums along an axis, which keeps length 1, or the running sums."""

    def add_up(values: Array) -> Array:
        with np.errstate(all="ignore"):
            result: Array = values.cumsum(axis) if running else values.sum(axis, keepdims=True)
        return result

    if x.dtype.kind not in "iu":
        return numbers.canonical(add_up(x))
    if max(int(x.max()), -int(x.min())) * x.shape[axis] < 1 << 63:
        return numbers.canonical(add_up(x))
    if numbers is INTEGERS or x.shape[axis] >> 31:
        return numbers.canonical(add_up(x.astype(object)))
    high, low = (numbers.canonical(add_up(half)) for half in (x >> 32, x & 0xFFFFFFFF))
    return numbers.add(product(high, numbers.array([1 << 32]), numbers), low)
