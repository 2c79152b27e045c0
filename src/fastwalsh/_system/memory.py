"""Refuses work that cannot fit in memory, before it starts."""

from typing import Any

import numpy as np

from .._driver import guard_memory
from .._types import Array

# Smaller requests are not checked, as looking up the limits would take longer than their work.
_WORTH_CHECKING = 1 << 26

# The least that an entry of an object array costs: a pointer and a small Python number.
OBJECT_BYTES = 40
# A message gives a count from here on as a power of two, to stay short.
_LONGEST_COUNT = 10**60
# No result has narrower entries than int32 and float32.
_LEAST_ITEMSIZE = 4


def memory_limit() -> int:
    """Return `limits.memory_limit()`, whose module is loaded only when a large request needs it."""
    from . import limits

    return limits.memory_limit()


def _describe(byte_count: int) -> str:
    """Return a number of bytes as a message gives it, even one that is too large for a float."""
    return (
        f"{byte_count / 2**30:.3g} GiB"
        if byte_count < 1 << 1000
        else f"2**{byte_count.bit_length() - 1} bytes"
    )


def require(byte_count: int, work: str, entries: int) -> None:
    """Raise MemoryError if work needs `byte_count` bytes and the process cannot have so many.

    `work` is a noun phrase such as "a convolution", and the message speaks of "`work` of `entries`
    entries".
    """
    if byte_count > _WORTH_CHECKING and byte_count > (limit := memory_limit()):
        count = entries if entries < _LONGEST_COUNT else f"over 2**{entries.bit_length() - 1}"
        raise MemoryError(
            f"{work} of {count} entries needs about {_describe(byte_count)}, but this process can "
            f"have {_describe(limit)} at most; use a smaller size or, for exact results, a modulus"
        )


# From now on, the driver's allocator asks `require` before each large allocation.
guard_memory(require)


def require_result(entries: int) -> None:
    """Raise MemoryError if a result of so many entries cannot fit, whatever its dtype will be.

    So it can be called before the operands are read to choose that dtype.
    """
    require(_LEAST_ITEMSIZE * entries, "a result", entries)


def converted(a: Array, dtype: Any) -> Array:
    """Return a copy in this dtype, or raise MemoryError if that cannot fit.

    A broadcast array can take far less memory than its copy would.
    """
    dtype = np.dtype(dtype)
    itemsize = OBJECT_BYTES if dtype.hasobject else dtype.itemsize
    require(a.size * itemsize, "a converted array", a.size)
    return a.astype(dtype)
