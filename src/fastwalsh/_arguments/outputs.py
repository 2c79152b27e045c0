"""Checks `out`, and copies into it the results that kernels could not write there."""

from typing import Any

import numpy as np

from .._algebra.numbers import INTEGERS, Numbers
from .._types import Array, DType
from . import carriers, recognition
from .messages import shown


def plain_out(out: Any, mod: int | None) -> Array:
    """Return a plain view of `out`, unless its class would give the results another meaning."""
    if isinstance(out, carriers.Carrier):
        return carriers.values_under(out, "out", mod)
    if not isinstance(out, np.ndarray) or hasattr(out, "mask"):
        raise TypeError(f"out is a {type(out).__name__}; pass a plain NumPy array, or None")
    ring = recognition.finite_ring_of(out)
    if ring is not None and not recognition.is_integers_modulo(ring, mod):
        raise TypeError(
            f"out is an array over {type(out).__name__}, whose arithmetic is not used with "
            f"mod={shown(mod)}; pass a plain NumPy array, or the field's prime as mod"
        )
    return np.asarray(out)


def check_out(out: Array | None, shape: tuple[int, ...], numbers: Numbers) -> None:
    """Refuse an `out` that cannot take a result of this shape and kind of number."""
    if out is None:
        return
    dtype = out.dtype
    if out.shape != shape:
        raise ValueError(f"out has shape {out.shape}, but the result has {shape}; pass that shape")
    if not out.flags.writeable:
        raise ValueError("out is read-only; pass a writable array")
    if not out.flags.forc and _may_repeat_entries(out):
        raise ValueError("out repeats its entries, as a broadcast array does; pass a copy")
    if not recognition.is_known_dtype(dtype):
        suitable = False
    elif numbers.mod or numbers is INTEGERS:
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


def _may_repeat_entries(a: Array) -> bool:
    """Return whether two entries of the array may share an address.

    They cannot if each axis steps over all the finer ones, as in any slice or transpose.
    """
    extent = a.dtype.itemsize
    for stride, size in sorted(zip(map(abs, a.strides), a.shape)) if a.size else ():
        if size > 1 and stride < extent:
            return True
        extent += stride * (size - 1)
    return False


def holds(dtype: DType, least: int, most: int) -> bool:
    """Return whether an integer or object dtype holds every integer from `least` to `most`."""
    if dtype.hasobject:
        return True
    bits = 8 * dtype.itemsize - (dtype.kind == "i")
    return (-1 << bits if dtype.kind == "i" else 0) <= least and most >> bits <= 0


def assign(result: Array, out: Array) -> None:
    """Copy a result into `out`, or write nothing if its dtype cannot hold the result.

    `check_out` cannot tell that, as the range of exact integers shows only in the result itself.
    """
    if out.dtype.kind in "iu" and result.size and not np.can_cast(result.dtype, out.dtype):
        least, most = int(result.min()), int(result.max())
        if not holds(out.dtype, least, most):
            raise ValueError(
                f"out has dtype {out.dtype}, which cannot hold results from {shown(least)} to "
                f"{shown(most)}; pass a wider array, or no out"
            )
    out[...] = result


def delivered(result: Array, out: Array | None) -> Any:
    """Return `out` filled with the result, or else the result, as a number if it has no axes."""
    if out is None:
        return result if result.ndim else result.item()
    assign(result, out)
    return out
