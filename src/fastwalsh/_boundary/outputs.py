"""Applies a linear map along an axis of an N-dimensional array, into `out` if there is one."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._arithmetic.numbers import INTEGERS, NotWholeError, Numbers, Wrapped
from .._methods import linear, passes
from .._methods.digit_maps import Linear
from .._system import memory
from .._types import Array
from .arguments import shown

# An `out` that the kernels cannot write is filled through copies of this many entries.
_PIECE = 1 << 17
# Digits are taken this many entries' worth at a time, so a piece reads whole cache lines.
_GROUP = _PIECE // 16


def apply_along(
    a: Array, axis: int, mapping: Linear, numbers: Numbers, out: Any, workers: int
) -> Array:
    shape = (*a.shape[:axis], mapping.size, *a.shape[axis + 1 :])
    if out is None:
        return _new_result(
            memory.zero_padded(a, mapping.size, axis), axis, mapping, numbers, workers
        )
    target = checked_out(out, shape, numbers)
    a = memory.zero_padded(a, mapping.size, axis)
    if np.may_share_memory(a, target) and not _same_entries(a, target):
        a = a.copy()
    if _prefers_transpose(target):
        a, target, axis = a.T, target.T, a.ndim - 1 - axis
    if target.size:
        _fill(a, axis, mapping, numbers, target, workers)
    result: Array = out
    return result


def checked_out(out: Any, shape: tuple[int, ...], numbers: Numbers) -> Array:
    if not isinstance(out, np.ndarray) or hasattr(out, "mask"):
        raise TypeError(f"out is a {type(out).__name__}; pass a plain NumPy array, or None")
    if out.shape != shape:
        raise ValueError(f"out has shape {out.shape}, but the result has {shape}; pass that shape")
    if not out.flags.writeable:
        raise ValueError("out is read-only; pass a writable array")
    if _may_repeat_entries(out):
        raise ValueError("out repeats its entries, as a broadcast array does; pass a copy")
    if numbers.mod or numbers is INTEGERS:
        suitable = out.dtype.kind in "iuO"
    else:
        suitable = out.dtype.newbyteorder("=") == numbers.dtype
    if not suitable:
        raise TypeError(f"out has dtype {out.dtype}, but the result is {numbers.dtype}; pass that")
    if numbers.mod and not _holds(out, 0, numbers.mod - 1):
        raise ValueError(
            f"out has dtype {out.dtype}, which cannot hold residues modulo {shown(numbers.mod)}; "
            f"pass {numbers.dtype}"
        )
    return np.asarray(out)


def _may_repeat_entries(a: Array) -> bool:
    """False for every slice and transpose of a plain array: each axis steps over the finer ones."""
    extent = a.itemsize
    for stride, size in sorted(zip(map(abs, a.strides), a.shape)) if a.size else ():
        if size > 1 and stride < extent:
            return True
        extent += stride * (size - 1)
    return False


def _holds(out: Array, least: int, most: int) -> bool:
    if out.dtype.hasobject:
        return True
    limits = np.iinfo(out.dtype)
    return bool(limits.min <= least and most <= limits.max)


def _same_entries(a: Array, b: Array) -> bool:
    def layout(x: Array) -> tuple[Any, ...]:
        steps = [stride for stride, size in zip(x.strides, x.shape) if size > 1]
        return x.__array_interface__["data"][0], steps, x.dtype

    return a is b or layout(a) == layout(b)


def _prefers_transpose(a: Array) -> bool:
    return a.flags.f_contiguous and not a.flags.c_contiguous


def _as_blocks(a: Array, axis: int) -> Array:
    return a.reshape(math.prod(a.shape[:axis]), a.shape[axis], -1)


def _new_result(a: Array, axis: int, mapping: Linear, numbers: Numbers, workers: int) -> Array:
    if a.size == 0:
        return np.empty(a.shape, numbers.dtype)
    if _prefers_transpose(a):
        return _new_result(a.T, a.ndim - 1 - axis, mapping, numbers, workers).T
    memory.require(a.size * numbers.dtype.itemsize, "a result", a.size)
    return linear.apply(_as_blocks(a, axis), mapping, numbers, workers).reshape(a.shape)


def _fill(a: Array, axis: int, mapping: Linear, numbers: Numbers, out: Array, workers: int) -> None:
    if out.dtype.hasobject:  # an entry's own arithmetic may raise
        out[...] = _new_result(a, axis, mapping, numbers, workers)
    elif numbers is INTEGERS:
        _fill_exactly(a, axis, mapping, out, workers)
    elif _kernels_can_write(out) and passes.runs_in_place(mapping, numbers, out):
        passes.run(_as_blocks(a, axis), mapping, numbers, _as_blocks(out, axis), workers)
    else:
        _fill_in_pieces(a, axis, mapping, numbers, out, workers)


def _kernels_can_write(out: Array) -> bool:
    return out.flags.carray and out.dtype.isnative


def _fill_exactly(a: Array, axis: int, mapping: Linear, out: Array, workers: int) -> None:
    """Straight into `out` where a bound proves that every level fits; else through a copy."""
    largest, bound = linear.exact_bound(a, mapping)
    if mapping.divisor != 1:
        bound = max(bound, largest * mapping.divisor)  # what undoing it would give
    is_unsigned = a.dtype.kind == "u" and all(
        each.keeps_signs for each in filter(None, mapping.maps)
    )
    least = 0 if is_unsigned and mapping.divisor == 1 else -bound
    if bound < 1 << 63 and _holds(out, least, bound) and not a.dtype.hasobject:
        wrapped = Wrapped(bound.bit_length())
        if mapping.divisor == 1:
            return _fill(a, axis, mapping, wrapped, out, workers)
        if mapping.undone_by and _same_entries(a, out) and _holds(out, 0, mapping.divisor):
            return _invert_in_place(out, axis, mapping, wrapped, workers)
    result = _new_result(a, axis, mapping, INTEGERS, workers)
    least, most = int(result.min()), int(result.max())
    if not _holds(out, least, most):
        raise ValueError(
            f"out has dtype {out.dtype}, which cannot hold results from {shown(least)} to "
            f"{shown(most)}; pass a wider array, or no out"
        )
    out[...] = result


def _invert_in_place(a: Array, axis: int, mapping: Linear, numbers: Wrapped, workers: int) -> None:
    """Whether an exact inverse is whole shows only at the end, and then it can still be undone."""
    _fill(a, axis, mapping._replace(divisor=1), numbers, a, workers)
    is_whole = not any((a[piece] % mapping.divisor).any() for piece in _pieces(a.shape))
    if not is_whole:
        _fill(a, axis, Linear(mapping.radices, mapping.undone_by), numbers, a, workers)
    a //= mapping.divisor
    if not is_whole:
        raise NotWholeError


def _pieces(shape: tuple[int, ...], whole_axis: int = -1) -> Iterator[tuple[slice, ...]]:
    """Boxes of about _PIECE entries that cover the shape, each spanning `whole_axis` if given."""
    room = _PIECE // shape[whole_axis] if whole_axis >= 0 else _PIECE
    sizes = list(shape)
    for axis in reversed(range(len(shape))):
        if axis != whole_axis:
            sizes[axis] = max(min(shape[axis], room), 1)
            room //= sizes[axis]
    for corner in np.ndindex(*(-(-whole // size) for whole, size in zip(shape, sizes))):
        yield tuple(slice(i * size, (i + 1) * size) for i, size in zip(corner, sizes))


def _fill_in_pieces(
    a: Array, axis: int, mapping: Linear, numbers: Numbers, out: Array, workers: int
) -> None:
    below = 1
    for part in mapping.in_groups(_GROUP):
        # Splitting one axis never makes NumPy copy.
        digits = (mapping.size // (below * part.size), part.size, below)
        shape = (*out.shape[:axis], *digits, *out.shape[axis + 1 :])
        source, target = a.reshape(shape), out.reshape(shape)
        for piece in _pieces(shape, axis + 1):
            native = source[piece].astype(source.dtype.newbyteorder("="), copy=False)
            target[piece] = _new_result(native, axis + 1, part, numbers, workers)
        a = out
        below *= part.size
