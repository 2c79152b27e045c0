"""Offers repeated convolution: powers, and sums of powers."""

from typing import SupportsIndex

from ._arguments import options
from ._arguments.carriers import keeps_modulus
from ._powers import raising
from ._types import Array, ArrayInput, Modulus, Op, Radix, Workers

__all__ = ["power", "power_sum"]


@keeps_modulus
def power(
    a: ArrayInput,
    exponent: SupportsIndex,
    op: Op = "xor",
    *,
    mod: Modulus = None,
    radix: Radix = 2,
    axis: SupportsIndex = -1,
    workers: Workers = 1,
) -> Array:
    """Return the convolution of `exponent` copies of a. Exponent 0 gives the identity.

    The exponent is any integer, and the other arguments are those of `convolve`. Takes
    O(N log N + N log exponent) time, or O(N log^2 N) for "subset".

    A negative exponent gives that power of the inverse of a under the convolution, and is a
    ValueError if there is none. Integers need a modulus for it, except under "subset" and
    "truncated".

    >>> fw.power([1, 1, 0, 1], 3)
    array([7, 7, 6, 7])
    >>> fw.power([1, 2, 3], 10**18, "add", radix=3, mod=1000)
    array([125, 126, 125])
    """
    count = options.integer(exponent, "exponent")
    return raising.power(a, exponent=count, op=op, radix=radix, mod=mod, axis=axis, workers=workers)


@keeps_modulus
def power_sum(
    a: ArrayInput,
    exponent: SupportsIndex,
    op: Op = "xor",
    *,
    mod: Modulus = None,
    radix: Radix = 2,
    axis: SupportsIndex = -1,
    workers: Workers = 1,
) -> Array:
    """Return a^0 + a^1 + ... + a^exponent, with the arguments of `power` and twice its cost.

    >>> fw.power_sum([0, 1, 1, 0], 2)
    array([3, 1, 1, 2])
    """
    count = options.integer(exponent, "exponent", least=0)
    return raising.power_sum(
        a, exponent=count, op=op, radix=radix, mod=mod, axis=axis, workers=workers
    )
