"""Repeated convolution."""

from typing import SupportsIndex

from ._boundary import arguments
from ._boundary.batches import Batch
from ._methods import powers
from ._types import Array, ArrayInput, Modulus, Radix

__all__ = ["power", "power_sum"]


def power(
    a: ArrayInput,
    exponent: SupportsIndex,
    op: str = "xor",
    *,
    mod: Modulus = None,
    radix: Radix = 2,
    axis: SupportsIndex = -1,
    workers: int | None = 1,
) -> Array:
    """Return the convolution of `exponent` copies of a; of none, the identity.

    The exponent is any integer >= 0, and the other arguments are those of `convolve`. Takes
    O(N log N + N log exponent) time, or O(N log^2 N) for "subset".

    >>> fw.power([1, 1, 0, 1], 3)
    array([7, 7, 6, 7])
    >>> fw.power([1, 2, 3], 10**18, "add", radix=3, mod=1000)
    array([125, 126, 125])
    """
    return _raise(a, exponent, False, op, mod, radix, axis, workers)


def power_sum(
    a: ArrayInput,
    exponent: SupportsIndex,
    op: str = "xor",
    *,
    mod: Modulus = None,
    radix: Radix = 2,
    axis: SupportsIndex = -1,
    workers: int | None = 1,
) -> Array:
    """Return a^0 + a^1 + ... + a^exponent, with the arguments of `power` and twice its cost.

    >>> fw.power_sum([0, 1, 1, 0], 2)
    array([3, 1, 1, 2])
    """
    return _raise(a, exponent, True, op, mod, radix, axis, workers)


def _raise(
    a: ArrayInput,
    exponent: SupportsIndex,
    summed: bool,
    op: str,
    mod: Modulus,
    radix: Radix,
    axis: SupportsIndex,
    workers: int | None,
) -> Array:
    count = arguments.integer(exponent, "exponent", 0)
    threads = arguments.worker_count(workers)
    batch = Batch({"a": a}, arguments.modulus(mod), axis)
    operation = arguments.operation(op, radix, batch.length)
    if batch.is_empty:
        return batch.empty_result(operation.size)
    rows = powers.power(batch.rows[0], count, summed, operation, batch.numbers, threads)
    return batch.restore(rows)
