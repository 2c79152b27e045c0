"""Checks of `out`, on the planner's view of it."""

from typing import Any, NamedTuple

import numpy as np

from ..._types import Array, DType
from .._numbers import INTEGERS, Numbers
from .._planner.views import View
from .options import shown


class Out(NamedTuple):
    view: View
    is_writable: bool
    # Whether kernels can write it: it holds aligned numbers in this machine's byte order.
    is_plain: bool


def plain_out(out: Any) -> Array:
    if not isinstance(out, np.ndarray) or hasattr(out, "mask"):
        raise TypeError(f"out is a {type(out).__name__}; pass a plain NumPy array, or None")
    return np.asarray(out)


def check(out: Out | None, shape: tuple[int, ...], numbers: Numbers) -> None:
    if out is None:
        return
    view, dtype = out.view, out.view.dtype
    if view.shape != shape:
        raise ValueError(f"out has shape {view.shape}, but the result has {shape}; pass that shape")
    if not out.is_writable:
        raise ValueError("out is read-only; pass a writable array")
    if _may_repeat_entries(view):
        raise ValueError("out repeats its entries, as a broadcast array does; pass a copy")
    if numbers.mod or numbers is INTEGERS:
        suitable = dtype.kind in "iuO"
    else:
        suitable = dtype.newbyteorder("=") == numbers.dtype
    if not suitable:
        raise TypeError(f"out has dtype {dtype}, but the result is {numbers.dtype}; pass that")
    if numbers.mod and not holds(dtype, 0, numbers.mod - 1):
        raise ValueError(
            f"out has dtype {dtype}, which cannot hold residues modulo {shown(numbers.mod)}; "
            f"pass {numbers.dtype}"
        )


def _may_repeat_entries(a: View) -> bool:
    """False for every slice and transpose of a plain array: each axis steps over the finer ones."""
    extent = a.dtype.itemsize
    for stride, size in sorted(zip(map(abs, a.strides), a.shape)) if a.size else ():
        if size > 1 and stride < extent:
            return True
        extent += stride * (size - 1)
    return False


def holds(dtype: DType, least: int, most: int) -> bool:
    if dtype.hasobject:
        return True
    bits = 8 * dtype.itemsize - (dtype.kind == "i")
    return (-1 << bits if dtype.kind == "i" else 0) <= least and most >> bits <= 0


def assign(result: Array, out: Array) -> None:
    out[...] = result


def assign_exactly(result: Array, out: Array) -> None:
    """For integers whose range only the result itself shows."""
    least, most = int(result.min()), int(result.max())
    if not holds(out.dtype, least, most):
        raise ValueError(
            f"out has dtype {out.dtype}, which cannot hold results from {shown(least)} to "
            f"{shown(most)}; pass a wider array, or no out"
        )
    out[...] = result
