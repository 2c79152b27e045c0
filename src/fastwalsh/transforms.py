"""Offers the plain transforms of the operations, and their inverses."""

from typing import SupportsIndex

from ._arguments.carriers import keeps_modulus
from ._transforms import plain_transforms
from ._types import Array, ArrayInput, Modulus, Op, Radix, Workers

__all__ = ["inverse_transform", "transform"]


@keeps_modulus
def transform(
    a: ArrayInput,
    op: Op = "xor",
    *,
    mod: Modulus = None,
    radix: Radix = 2,
    axis: SupportsIndex = -1,
    out: Array | None = None,
    workers: Workers = 1,
) -> Array:
    """Return the transform that turns convolution under `op` into an entry-by-entry product.

    That is the Walsh-Hadamard transform for "xor", and the same up to signs for "xnor". It is sums
    over subsets for "or" and over supersets for "and"; in each digit, prefix sums for "max" and
    suffix sums for "min"; sums over multiples for "gcd" and over divisors for "lcm"; and
    numpy.fft.fftn over the digits for "add". On integers, "add" with a radix K above 2 needs a
    modulus with a K-th root of unity; the reference manual says which root is taken.

    "subset", "truncated" and "linear" have no such transform, and are a ValueError. `out=a` works
    in place. The other arguments are those of `convolve`.

    Takes O(N log N) time.

    >>> fw.transform([1, 2, 3, 4], "or")
    array([ 1,  3,  4, 10])
    >>> fw.transform([1, 2, 3], "add", radix=3, mod=7)
    array([6, 1, 3])
    """
    return plain_transforms.transform(
        a, op=op, radix=radix, mod=mod, axis=axis, out=out, workers=workers
    )


@keeps_modulus
def inverse_transform(
    a: ArrayInput,
    op: Op = "xor",
    *,
    mod: Modulus = None,
    radix: Radix = 2,
    axis: SupportsIndex = -1,
    out: Array | None = None,
    workers: Workers = 1,
) -> Array:
    """Undo `transform`, with the same arguments and cost.

    "xor", "xnor" and "add" divide by N, so N must be coprime to the modulus, and an exact result
    must be whole; otherwise this raises ValueError.

    >>> fw.inverse_transform([1, 3, 4, 10], "or")
    array([1, 2, 3, 4])
    """
    return plain_transforms.inverse_transform(
        a, op=op, radix=radix, mod=mod, axis=axis, out=out, workers=workers
    )
