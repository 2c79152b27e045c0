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

    Most operations act on each digit of the indices. On bits they are "xor", "or", "and", "xnor",
    and "subset", the union of disjoint sets. In any `radix` they are "max", "min", "add", which
    wraps around in each digit, and "truncated", which drops every pair that would carry. `radix` is
    one base, or one for each digit from the least significant, and `op` may list one for each digit
    too. Inputs are padded with zeros to N entries: the least power of the base that holds both, or
    the product of the radices.

    Three act on the indices themselves, from 0, with no padding: "linear", the ordinary product of
    len(a) + len(b) - 1 entries; "gcd"; and "lcm", where c[0] also gets every lcm past the end.

    Sequences lie along `axis`, and other axes broadcast. Integer results are exact, or lie in [0,
    mod) for any `mod` >= 1. `workers` is a number of threads, or -1 for every core.

    An input that is a `ModArray` supplies the modulus, and the result is then one too.

    Takes O(N log N) time, or O(N log^2 N) for "subset".

    >>> fw.convolve([1, 2, 3, 4], [5, 6, 7, 8], "or")
    array([  5,  28,  43, 184])
    >>> fw.convolve([1, 2, 3], [0, 1], "add", radix=3, mod=2)
    array([1, 1, 0])
    """
    return products.convolve(a, b, op=op, radix=radix, mod=mod, axis=axis, workers=workers)
