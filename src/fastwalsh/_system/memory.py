"""Aligned buffers, and the refusal of work that cannot fit."""

import math
import os
import sys
import weakref
from contextlib import suppress
from typing import Any

import numpy as np

from .._types import Array, DType
from .isa import core

# Smaller requests go straight to the allocator: looking up the limits would cost more than they do.
_WORTH_CHECKING = 1 << 26
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_ADDRESS_SPACE = min(sys.maxsize, 1 << 47)
_LINE_WORDS = 8

# Faulting in a fresh buffer can take longer than transforming it, so the latest few are kept.
_KEPT_BYTES = 48 << 20
_KEPT_BUFFERS = 32
_WORTH_RECYCLING = range(1 << 18, 33 << 20)
_recent: dict[object, tuple[Array, "weakref.ref[Any]"]] = {}

# The least that an entry of an object array costs: a pointer and a small Python number.
OBJECT_BYTES = 40


def _limit() -> int:
    limits = [_ADDRESS_SPACE]
    if sys.platform != "win32":  # Windows does not overcommit, so its allocator refuses in time
        import resource

        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
        for path in _CGROUP_LIMITS:
            with suppress(OSError, ValueError), open(path, "rb") as file:
                limits.append(int(file.read()))
    return min(limit for limit in limits if limit > 0)


def _describe(size: int) -> str:
    return f"{size / 2**30:.3g} GiB" if size < 1 << 1000 else f"2**{size.bit_length() - 1} bytes"


def require(size: int, work: str, entries: int) -> None:
    """Refuse work on this many entries that needs more bytes than the process can have."""
    if size > _WORTH_CHECKING and size > (limit := _limit()):
        count = entries if entries < 10**60 else f"over 2**{entries.bit_length() - 1}"
        raise MemoryError(
            f"{work} of {count} entries needs about {_describe(size)}, but this process can have "
            f"{_describe(limit)} at most; use a smaller size or, for exact results, a modulus"
        )


def require_result(entries: int) -> None:
    """Refuse, before any entry is read, a result too large in even the narrowest type."""
    require(4 * entries, "a result", entries)


def _recycled(size: int) -> Array:
    """Lent through a memoryview, which every view keeps alive: once it has gone, so have they."""
    for key, (owner, lease) in _recent.copy().items():
        is_free = len(owner) == size and lease() is None
        if is_free and _recent.pop(key, None) is not None:  # only one thread gets it
            break
    else:
        owner = np.empty(size, np.uint64)
    buffer = np.frombuffer(owner.data, np.uint64)
    _recent[object()] = owner, weakref.ref(buffer.base)
    kept = 0
    for age, (key, (owner, _)) in enumerate(reversed(_recent.copy().items())):
        kept += owner.nbytes
        if kept > _KEPT_BYTES or age >= _KEPT_BUFFERS:
            _recent.pop(key, None)
    return buffer


def forget_buffers() -> None:
    _recent.clear()


def vector(size: int, dtype: type) -> Array:
    """Uninitialised entries of eight bytes, at any alignment."""
    return _recycled(size).view(dtype) if 8 * size in _WORTH_RECYCLING else np.empty(size, dtype)


def words(*shape: int) -> Array:
    """Uninitialised uint64 words that start on a cache line."""
    count = math.prod(shape)
    require(8 * count, "a work buffer", count)
    buffer = vector(count + _LINE_WORDS - 1, np.uint64)
    start = core.misalignment(buffer)
    return buffer[start : start + count].reshape(shape)


def aligned(shape: tuple[int, ...], dtype: DType) -> Array:
    """An uninitialised array that starts on a cache line."""
    count = math.prod(shape)
    return words(-(-count * dtype.itemsize // 8)).view(dtype)[:count].reshape(shape)


def copy(a: Array) -> Array:
    result = aligned(a.shape, a.dtype)
    result[...] = a
    return result


def zero_padded(a: Array, size: int, axis: int) -> Array:
    if a.shape[axis] == size:
        return a
    shape = list(a.shape)
    shape[axis] = size
    require(math.prod(shape) * a.itemsize, "a padded array", math.prod(shape))
    padded = np.zeros(shape, a.dtype)
    padded[tuple(map(slice, a.shape))] = a
    return padded
