"""The convolution of two arrays."""

from typing import SupportsIndex

from ._boundary import arguments
from ._boundary.batches import Batch
from ._boundary.containers import read_array
from ._methods import products, shortcut
from ._types import Array, ArrayInput, Modulus, Radix

__all__ = ["convolve"]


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
    if shortcut.may_apply(op, radix, axis, workers):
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
