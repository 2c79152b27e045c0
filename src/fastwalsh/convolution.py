"""Convolutions and their powers."""

from functools import lru_cache
from typing import SupportsIndex

from ._arithmetic import channels
from ._boundary import arguments, inputs
from ._boundary.batches import Batch
from ._engines.binary import BinaryEngine
from ._methods import powers, products
from ._types import Array, ArrayInput, Modulus, Radix

__all__ = ["convolve", "power", "power_sum"]


def convolve(
    a: ArrayInput,
    b: ArrayInput,
    op: str = "xor",
    *,
    mod: Modulus = None,
    radix: Radix = 2,
    axis: SupportsIndex = -1,
    workers: int | None = 1,
) -> Array:
    """Return c, where c[k] is the sum of a[i] * b[j] over all i op j == k.

    `op` is "xor", "or", "and", "xnor" or "subset" on bits, or "add", "max" or "min" on the digits
    of `radix`: one base, or one for each digit from the least significant. Inputs are padded with
    zeros to N entries along `axis`, and other axes broadcast. Integer results are exact, or lie in
    [0, mod) for any `mod` >= 1. `workers` is a number of threads, or -1 for every core.

    Takes O(N log N) time, or O(N log^2 N) for "subset".

    >>> fw.convolve([1, 2, 3, 4], [5, 6, 7, 8], "or")
    array([  5,  28,  43, 184])
    >>> fw.convolve([1, 2, 3], [0, 1], "add", radix=3, mod=2)
    array([1, 1, 0])
    """
    mod = arguments.modulus(mod)
    if mod and radix is _TWO and axis is _LAST and workers is _SERIAL and type(op) is str:
        a, b = inputs.read_array(a, "a"), inputs.read_array(b, "b")
        if inputs.is_integer_row(a) and inputs.is_integer_row(b):
            engine = _short_engine(op, mod, max(len(a), len(b)))
            if engine:
                return engine.convolve_short(a, b)
    threads = arguments.worker_count(workers)
    batch = Batch({"a": a, "b": b}, mod, axis)
    operation = arguments.operation(op, radix, batch.length)
    if batch.is_empty:
        return batch.empty_result(operation.size)
    x, y = batch.rows
    return batch.restore(products.convolve(x, y, operation, batch.numbers, threads))


# Small ints are unique objects, so `is` tells the defaults from True, 2.0 and arrays.
_TWO, _LAST, _SERIAL = 2, -1, 1


@lru_cache(maxsize=256)
def _short_engine(op: str, mod: int, length: int) -> BinaryEngine | None:
    """For a call so short that deciding how to do it would take most of its time."""
    operation = arguments.operation(op, 2, length)
    arithmetic = channels.modular(mod, operation.divisor)
    if operation.rule.family == "subset" or not (arithmetic and arithmetic.is_direct) or mod >> 63:
        return None
    engine = BinaryEngine(operation, arithmetic.channels[0])
    return engine if engine.is_short else None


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
    array([625, 376, 375])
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
