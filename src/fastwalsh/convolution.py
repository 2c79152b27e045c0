"""Offers the convolution of two arrays."""

from typing import SupportsIndex

from ._arguments.carriers import keeps_modulus
from ._convolution import products
from ._types import Array, ArrayInput, Modulus, Op, Radix, Workers

__all__ = ["convolve"]


@keeps_modulus
def convolve(
    a: ArrayInput,
    b: ArrayInput,
    op: Op = "xor",
    *,
    mod: Modulus = None,
    radix: Radix = 2,
    axis: SupportsIndex = -1,
    workers: Workers = 1,
) -> Array:
    """Return c, where c[k] is the sum of a[i] * b[j] over all i op j == k.

    `op` is "xor", "or", "and", "xnor" or "subset" on bits, or "add", "max" or "min" on the digits
    of `radix`: one base, or one for each digit from the least significant. Inputs are padded with
    zeros to N entries along `axis`, and other axes broadcast. Integer results are exact, or lie in
    [0, mod) for any `mod` >= 1. `workers` is a number of threads, or -1 for every core.

    `op` may also be "truncated", which adds digits and drops every pair that carries; "linear",
    the ordinary product of len(a) + len(b) - 1 entries; "gcd" or "lcm" of the indices, with no
    padding; or a sequence with one operation for each digit.

    An input that is a `ModArray` supplies the modulus, and the result is then one too.

    Takes O(N log N) time, or O(N log^2 N) for "subset".

    >>> fw.convolve([1, 2, 3, 4], [5, 6, 7, 8], "or")
    array([  5,  28,  43, 184])
    >>> fw.convolve([1, 2, 3], [0, 1], "add", radix=3, mod=2)
    array([1, 1, 0])
    """
    return products.convolve(a, b, op=op, radix=radix, mod=mod, axis=axis, workers=workers)
