"""The Walsh-Hadamard transform in the conventions of signal processing."""

import math
from typing import Any, SupportsIndex

import numpy as np

from ._arithmetic import bounds
from ._arithmetic.numbers import INTEGERS, Floats
from ._arithmetic.rings import FLOAT_RINGS
from ._boundary import arguments, inputs, outputs
from ._engines.orders import reorder
from ._methods.digit_maps import Linear, transform_of
from ._system import memory
from ._system.isa import core
from ._types import Array, ArrayInput

__all__ = ["fwht", "ifwht"]

_ORDERS = ("natural", "hadamard", "sequency", "dyadic")
_NORMS = ("backward", "ortho", "forward")
_FLOAT64 = Floats(np.dtype(np.float64))

# The plainest call goes straight to a kernel, if it is short enough to need no check for Ctrl-C.
_DIRECT_SHAPES = frozenset((1 << bits,) for bits in range(1, 23))
_DIRECT_KERNELS = {
    np.dtype(np.float32): (core.hadamard_float32, FLOAT_RINGS[4]),
    np.dtype(np.float64): (core.hadamard_float64, FLOAT_RINGS[8]),
}
_LAST, _SERIAL, _NATURAL, _BACKWARD = -1, 1, "natural", "backward"


def fwht(
    x: ArrayInput,
    n: SupportsIndex | None = None,
    axis: SupportsIndex = -1,
    *,
    order: str = "natural",
    norm: str | None = "backward",
    out: Array | None = None,
    workers: int | None = 1,
) -> Array:
    """Return the Walsh-Hadamard transform: scipy.linalg.hadamard(N) @ x, reordered and scaled.

    `n`, a power of two, pads or cuts x along `axis`; by default x is padded to the next one.
    `order` is "natural" (or "hadamard"), "sequency" (by sign changes) or "dyadic" (Paley). `norm`
    says which direction divides by N: "backward", "forward", or both by its root for "ortho".
    Integers stay exact when nothing is divided, and give float64 otherwise. `out=x` works in place.

    Takes O(N log N) time.

    >>> fw.fwht([1, 2, 3])
    array([ 6,  2,  0, -4])
    >>> fw.fwht([1, 2, 3], order="sequency", norm="forward")
    array([ 1.5,  0. , -1. ,  0.5])
    """
    if (
        type(x) is np.ndarray
        and (out is x or out is None)
        and n is None
        and axis is _LAST
        and order is _NATURAL
        and norm is _BACKWARD
        and workers is _SERIAL
        and x.shape in _DIRECT_SHAPES
        and (direct := _DIRECT_KERNELS.get(x.dtype))
        and (out is None or x.flags.carray)
    ):
        kernel, ring = direct
        result = x.copy() if out is None else x
        kernel(ring, result)
        return result
    return _walsh(x, n, axis, order, norm, "forward", out, workers)


def ifwht(
    x: ArrayInput,
    n: SupportsIndex | None = None,
    axis: SupportsIndex = -1,
    *,
    order: str = "natural",
    norm: str | None = "backward",
    out: Array | None = None,
    workers: int | None = 1,
) -> Array:
    """Undo `fwht` with the same `order` and `norm`, at the same cost.

    >>> fw.ifwht([6, 2, 0, -4])
    array([1., 2., 3., 0.])
    """
    return _walsh(x, n, axis, order, norm, "backward", out, workers)


def _walsh(
    x: ArrayInput,
    n: SupportsIndex | None,
    axis: SupportsIndex,
    order: str,
    norm: str | None,
    direction: str,
    out: Any,
    workers: int | None,
) -> Array:
    """In every order the matrix is symmetric, so the two directions differ only in their scale."""
    order = arguments.one_of(order, "order", _ORDERS)
    norm = "backward" if norm is None else arguments.one_of(norm, "norm", _NORMS)
    threads = arguments.worker_count(workers)
    array, numbers = inputs.read(x, "x", None)
    index = arguments.axis_index(axis, array.ndim)
    length = array.shape[index]
    inputs.require_entries(length, "x")
    if n is not None:
        length = arguments.integer(n, "n", 1)
        if length & (length - 1):
            raise ValueError(
                f"n={arguments.shown(length)} is not a power of two; the next is "
                f"2**{length.bit_length()}"
            )
        array = array[(slice(None),) * index + (slice(length),)]
    operation = arguments.operation("xor", 2, length)
    arguments.require_length(array.shape[index], operation.size, "n")
    mapping = transform_of(operation, False)
    if norm in (direction, "ortho"):
        root = math.isqrt(operation.size)
        root_of_size = root if root * root == operation.size else math.sqrt(operation.size)
        mapping = mapping._replace(divisor=root_of_size if norm == "ortho" else operation.size)
        if numbers is INTEGERS:
            array, mapping = _integers_to_floats(array, index, mapping, threads)
            numbers = _FLOAT64
    result = outputs.apply_along(array, index, mapping, numbers, out, threads)
    if order in ("sequency", "dyadic"):
        reorder(np.asarray(result), index, order == "sequency", threads)
    return result


def _integers_to_floats(a: Array, axis: int, mapping: Linear, workers: int) -> tuple[Array, Linear]:
    """Floats, and what is left to do to them. Sums that floats would round are taken exactly."""
    memory.require_result(a.size)
    if a.size and bounds.norms(a, mapping.size)[1] > arguments.EXACT_FLOATS:
        a = outputs.apply_along(a, axis, mapping._replace(divisor=1), INTEGERS, None, workers)
        mapping = mapping._replace(maps=(None,) * len(mapping.maps))
    return inputs.as_kind(inputs.Operand(a, INTEGERS), _FLOAT64, "x"), mapping
