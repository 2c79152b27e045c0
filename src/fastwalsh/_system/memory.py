"""Refuses work that cannot fit in memory, before it starts."""

from typing import Any

import numpy as np

from .._driver import guard_memory
from .._types import Array

# Smaller requests go straight to the allocator: looking up the limits would cost more than they do.
_WORTH_CHECKING = 1 << 26

# The least that an entry of an object array costs: a pointer and a small Python number.
OBJECT_BYTES = 40


def memory_limit() -> int:
    """Return the most bytes that the process can have. Small calls never load the code for it."""
    from . import limits

    return limits.memory_limit()


def _describe(size: int) -> str:
    """Return a number of bytes as a message gives it, even one that is too large for a float."""
    return f"{size / 2**30:.3g} GiB" if size < 1 << 1000 else f"2**{size.bit_length() - 1} bytes"


def require(size: int, work: str, entries: int) -> None:
    """Raise MemoryError if work needs `size` bytes and the process cannot have so many.

    The message calls it "`work` of `entries` entries".
    """
    if size > _WORTH_CHECKING and size > (limit := memory_limit()):
        count = entries if entries < 10**60 else f"over 2**{entries.bit_length() - 1}"
        raise MemoryError(
            f"{work} of {count} entries needs about {_describe(size)}, but this process can have "
            f"{_describe(limit)} at most; use a smaller size or, for exact results, a modulus"
        )


guard_memory(require)


def require_result(entries: int) -> None:
    """Refuse, before any entry is read, a result too large in even the narrowest type."""
    require(4 * entries, "a result", entries)


def converted(a: Array, dtype: Any) -> Array:
    """Return a copy in this dtype, or refuse it: a broadcast array can be far smaller than one."""
    size = OBJECT_BYTES if dtype is object else np.dtype(dtype).itemsize
    require(a.size * size, "a converted array", a.size)
    return a.astype(dtype)
