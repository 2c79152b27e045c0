"""Timing on a noisy machine: the sides take turns, and each keeps its best."""

import ctypes
import math
import platform
import time
import tracemalloc
from collections.abc import Callable, Sequence
from typing import Any

from fastwalsh._driver import forget

Call = Callable[[], Any]

_SHORTEST_SAMPLE = 0.002
_FEWEST_ROUNDS = 3
_LONG_CALL = 4  # seconds; it averages the noise itself, so two rounds are enough
_M_TRIM_THRESHOLD, _M_MMAP_MAX = -1, -4


def keep_allocator_warm() -> bool:
    """Make glibc keep freed memory, so that neither side pays for page faults. Not inherited."""
    if platform.libc_ver()[0] != "glibc":
        return False
    mallopt = ctypes.CDLL(None).mallopt
    return bool(mallopt(_M_TRIM_THRESHOLD, -1) and mallopt(_M_MMAP_MAX, 0))


def timed(call: Call) -> tuple[Any, float]:
    start = time.perf_counter()
    return call(), time.perf_counter() - start


def _sample(call: Call, repeats: int) -> float:
    start = time.perf_counter()
    for _ in range(repeats):
        call()
    return (time.perf_counter() - start) / repeats


def best_times(calls: Sequence[Call], seconds: float, first: Sequence[float] = ()) -> list[float]:
    """The least time of each call, over rounds that last about this long in all.

    `first` holds the times of the leading calls' first round, if checking them has run it.
    """
    deadline = time.perf_counter() + seconds
    best = [*first, *(_sample(call, 1) for call in calls[len(first) :])]
    rounds = 1
    while rounds < _FEWEST_ROUNDS or time.perf_counter() < deadline:
        for i, call in enumerate(calls):
            if rounds < 2 or best[i] < _LONG_CALL:
                best[i] = min(best[i], _sample(call, math.ceil(_SHORTEST_SAMPLE / best[i])))
        rounds += 1
    return best


def peak_bytes(call: Call) -> int:
    """The most that a call holds at once, its result included."""
    forget()  # or buffers kept from an earlier call would not be counted
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
