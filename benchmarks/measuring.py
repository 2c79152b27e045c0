"""Timing on a noisy machine: the sides take turns, and each keeps its best."""

import time
import tracemalloc
from collections.abc import Callable, Sequence

from fastwalsh._system import memory

Call = Callable[[], object]

_SHORTEST_SAMPLE = 0.002
_FEWEST_ROUNDS = 3


def _sample(call: Call, repeats: int) -> float:
    start = time.perf_counter()
    for _ in range(repeats):
        call()
    return (time.perf_counter() - start) / repeats


def best_times(calls: Sequence[Call], seconds: float) -> list[float]:
    """The least time of each call, over rounds that last about this long in all."""
    deadline = time.perf_counter() + seconds
    best = [_sample(call, 1) for call in calls]
    rounds = 1
    while rounds < _FEWEST_ROUNDS or time.perf_counter() < deadline:
        for i, call in enumerate(calls):
            best[i] = min(best[i], _sample(call, max(int(_SHORTEST_SAMPLE / best[i]), 1)))
        rounds += 1
    return best


def peak_bytes(call: Call) -> int:
    """The most that a call holds at once, its result included. Every buffer is NumPy's."""
    memory.forget_buffers()  # or those kept from an earlier call would not be counted
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def duration(seconds: float) -> str:
    for unit, scale in ("s", 1), ("ms", 1e3):
        if seconds * scale >= 1:
            return f"{seconds * scale:.3g} {unit}"
    return f"{seconds * 1e6:.3g} us"
