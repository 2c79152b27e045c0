"""Convolutions and their powers."""

from typing import SupportsIndex

from ._boundary import arguments
from ._boundary.batches import Batch
from ._boundary.containers import read_array
from ._methods import powers, products, shortcut
from ._types import Array, ArrayInput, Modulus, Radix

__all__ = ["convolve", "power", "power_sum"]

# Small ints are unique objects, so `is` tells the defaults from True, 2.0 and arrays.
_TWO, _LAST, _SERIAL = 2, -1, 1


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
    if radix is _TWO and axis is _LAST and workers is _SERIAL and type(op) is str:
        a, b = read_array(a, "a"), read_array(b, "b")
        if (result := shortcut.convolve(a, b, op, mod)) is not None:
            return result
    threads = arguments.worker_count(workers)
    batch = Batch({"a": a, "b": b}, mod, axis)
    operation = arguments.operation(op, radix, batch.length)
    if batch.is_empty:
        return batch.empty_result(operation.size)
    x, y = batch.rows
    return batch.restore(products.convolve(x, y, operation, batch.numbers, threads))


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
