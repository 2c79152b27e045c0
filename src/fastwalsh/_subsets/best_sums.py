"""Finds the best splits and partitions, in a dtype that holds every sum.

The core finds least sums only, so the entries are negated to find the greatest: `sign` is then -1.
Lanes are the copies of the operands that it works on, in int64 or float64. An infinity of either
sign marks an entry that cannot be used, so in the lanes each is +inf, which never wins.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._algebra.numbers import INTEGERS, Floats, Numbers
from .._arguments.fronts import front
from .._arguments.inputs import as_kind
from .._arguments.messages import warn
from .._driver import Call
from .._system import memory
from .._system.isa import core
from .._types import Array
from . import checks, object_sums

# A sum has at most n < 2^6 terms, so it cannot overflow if each is smaller than this.
_HUGE_FLOAT = 2.0**1017
# If an entry is larger, all are divided by this, which brings every finite float below that.
_HUGE_SCALE = 2.0**7


def _best_sums(numbers: Numbers, call: Call, *, maximize: Any) -> Array:
    """Return the best splits of the call's two operands, or the best partitions of its one."""
    sign, count = -1 if checks.flag(maximize, "maximize") else 1, checks.ground_set_size(call)
    if isinstance(numbers, Floats) and numbers.is_complex:
        raise TypeError("complex numbers have no order, so no sum is the best; pass real ones")
    entries = int(call.count) * call.longest
    words = 2 * entries + sum(array.size for array in call.operands)
    memory.require(8 * words, "a result", entries)
    if isinstance(numbers, Floats):
        return _of_floats(call, numbers, sign)
    if numbers is not INTEGERS:
        return object_sums.best_sums(call, sign, bits=0)
    bits = _largest_sum(call, sign, count).bit_length()
    if bits > 63:
        return INTEGERS.canonical(object_sums.best_sums(call, sign, bits))
    # Before AVX-512, a minimum is one instruction for floats and several for 64-bit integers.
    _load_lanes(call, np.float64 if bits <= 53 else np.int64, sign)
    result = core.least_sums(call).astype(np.int64, copy=False)
    return np.negative(result, out=result) if sign < 0 else result


def _used_columns(call: Call) -> slice:
    """Return the columns of the operands that count, as a partition has no empty block."""
    return slice(1 if len(call.operands) == 1 else 0, None)


def _largest_sum(call: Call, sign: int, count: int) -> int:
    """Return a bound on the absolute value of every entry and sum, for sets on `count` elements."""
    used = [array[..., _used_columns(call)] for array in call.operands]
    extremes = [
        (sign * int(array.min(initial=0)), sign * int(array.max(initial=0))) for array in used
    ]
    if len(extremes) == 2:
        return sum(max(map(abs, pair)) for pair in extremes)
    # Each sum is one block plus a least partition. That partition is at most the entry of its whole
    # set, so a sum is at most twice the greatest entry. It has at most `count` blocks, so it is at
    # least that many times the most negative one.
    return max(2 * max(extremes[0]), -count * min(extremes[0]))


def _load_lanes(call: Call, dtype: type, sign: int) -> None:
    """Replace each operand by a dense copy in this dtype, times the sign. Unused entries are 0."""
    columns = _used_columns(call)
    for i, array in enumerate(call.operands):
        lanes: Array = np.empty(array.shape, dtype)
        lanes[..., 0] = 0
        lanes[..., columns] = array[..., columns]
        call.replace(i, np.negative(lanes, out=lanes) if sign < 0 else lanes)


def _of_floats(call: Call, numbers: Floats, sign: int) -> Array:
    """Return the best sums as floats of this kind. They are computed in float64."""
    for i, (array, name) in enumerate(zip(call.operands, call.names)):
        if array.dtype.hasobject:
            call.replace(i, as_kind(array, numbers, name))
    _load_lanes(call, np.float64, sign)
    are_huge = [
        _normalise_infinities(lanes, name) for lanes, name in zip(call.operands, call.names)
    ]
    scale = _HUGE_SCALE if any(are_huge) else 1.0
    with np.errstate(over="ignore", under="ignore"):
        for lanes in call.operands if scale != 1 else ():
            lanes /= scale
        least = core.least_sums(call)
        may_overflow = scale != 1 or numbers.dtype != least.dtype
        impossible_count = np.count_nonzero(np.isinf(least)) if may_overflow else 0
        if sign * scale != 1:
            least *= sign * scale
        least += 0.0  # which of 0.0 and -0.0 was the least depends on the build
        result = least.astype(numbers.dtype, copy=False)
    if may_overflow and np.count_nonzero(np.isinf(result)) > impossible_count:
        warn(
            f"a best sum overflows {numbers.dtype}, so an infinity in the result does not mean "
            "that its set is impossible; scale the entries down"
        )
    return result


def _normalise_infinities(lanes: Array, name: str) -> bool:
    """Turn -inf into +inf in place, refuse NaN, and return whether a finite entry is huge."""
    low, high = lanes.min(initial=0), lanes.max(initial=0)
    if math.isnan(low):
        raise object_sums.nan_error(name)
    if max(-low, high) < _HUGE_FLOAT:
        return False
    if low == -math.inf:
        np.putmask(lanes, lanes == low, math.inf)
    are_huge = (lanes <= -_HUGE_FLOAT) | (lanes >= _HUGE_FLOAT) & (lanes < math.inf)
    return bool(are_huge.any())


def _plan(numbers: Numbers, _: int) -> Callable[..., Array]:
    """Return the function of a call for this kind of number, whatever the length."""
    return partial(_best_sums, numbers)


best_split = front(_plan, operands=["a", "b"])
best_partition = front(_plan, operands=["a"])
