"""Offers the transform that applies any matrix to each digit of the index."""

from collections.abc import Iterable
from typing import SupportsIndex

from ._arguments.carriers import keeps_modulus
from ._transforms import kronecker
from ._types import Array, ArrayInput, Modulus, Workers

__all__ = ["kron_transform"]


@keeps_modulus
def kron_transform(
    a: ArrayInput,
    matrix: ArrayInput,
    *,
    mod: Modulus = None,
    digits: Iterable[SupportsIndex] | None = None,
    inverse: bool = False,
    axis: SupportsIndex = -1,
    out: Array | None = None,
    workers: Workers = 1,
) -> Array:
    """Apply a K x K matrix to every base-K digit of the index.

    result[i] is the sum of a[j] times the product over digits d of matrix[i_d][j_d]: the Kronecker
    product of the matrices, times a. `matrix` may be a sequence with one for every digit of the
    index, from the least significant, and `digits` may list the only positions to transform.
    `inverse=True` applies the inverse matrices; a singular one, or an exact result that is not
    whole, is a ValueError. `mod`, `axis`, `out` and `workers` are as for `transform`.

    Without `inverse`, a matrix may also be R x K, which gives its digit the radix R in the result.

    Takes O(N K) time for each digit.

    >>> fw.kron_transform([1, 2, 3, 4], [[1, 1], [0, 2]])
    array([10, 12, 14, 16])
    >>> fw.kron_transform([1, 2, 3, 4], [[1, 1], [1, -1]], digits=[1])
    array([ 4,  6, -2, -2])
    """
    return kronecker.kron_transform(
        a,
        matrix=matrix,
        positions=digits,
        inverse=inverse,
        mod=mod,
        axis=axis,
        out=out,
        workers=workers,
    )
