"""Arithmetic under any modulus: entry by entry, along an axis, and on matrices.

Operands broadcast as in NumPy, may be scalars or empty, and need not be reduced. A Fraction p/q
stands for p times the inverse of q. Results lie in [0, mod), and one with no axes is a Python int.
`out` and `workers` are as for `transform`. Every modulus up to 2^64 runs in compiled code.
"""

from typing import Any, SupportsIndex, TypeAlias

from ._plans import entrywise, totals
from ._system.isa import core
from ._types import Array, ArrayInput

__all__ = [
    "add",
    "divide",
    "dot",
    "multiply",
    "power",
    "subtract",
    "sum",
]

_Modulus: TypeAlias = SupportsIndex | float


def add(
    x: ArrayInput,
    y: ArrayInput,
    *,
    mod: _Modulus,
    out: Array | None = None,
    workers: int | None = 1,
) -> Any:
    """Return x + y modulo `mod`.

    >>> fw.modular.add([5, 6], 3, mod=7)
    array([1, 2])
    """
    return entrywise.combine.run((x, y), mod, (core.ADD,), workers, -1, out)


def subtract(
    x: ArrayInput,
    y: ArrayInput,
    *,
    mod: _Modulus,
    out: Array | None = None,
    workers: int | None = 1,
) -> Any:
    """Return x - y modulo `mod`.

    >>> fw.modular.subtract(1, [2, 3], mod=7)
    array([6, 5])
    """
    return entrywise.combine.run((x, y), mod, (core.SUBTRACT,), workers, -1, out)


def multiply(
    x: ArrayInput,
    y: ArrayInput,
    *,
    mod: _Modulus,
    out: Array | None = None,
    workers: int | None = 1,
) -> Any:
    """Return x * y modulo `mod`.

    >>> fw.modular.multiply([2**40, -1], 2**40, mod=10**18)
    array([819614629174706176, 999998900488372224])
    """
    return entrywise.combine.run((x, y), mod, (core.MULTIPLY,), workers, -1, out)


def divide(
    x: ArrayInput,
    y: ArrayInput,
    *,
    mod: _Modulus,
    out: Array | None = None,
    workers: int | None = 1,
) -> Any:
    """Return x times the inverse of y modulo `mod`, at the cost of a few products an entry.

    An entry of y that has no inverse is a ValueError, which names the first; `out` is left alone.

    >>> fw.modular.divide(1, [1, 2, 3], mod=7)
    array([1, 4, 5])
    """
    return entrywise.combine.run((x, y), mod, (core.DIVIDE,), workers, -1, out)


def power(
    x: ArrayInput,
    exponent: ArrayInput,
    *,
    mod: _Modulus,
    out: Array | None = None,
    workers: int | None = 1,
) -> Any:
    """Return x ** exponent modulo `mod`, for an integer of any size and sign or an array of them.

    0 ** 0 is 1, and a negative exponent needs an inverse, as in `divide`.

    >>> fw.modular.power(2, [0, 10, -1], mod=1001)
    array([  1,  23, 501])
    """
    return entrywise.power(x, exponent, mod, out, workers)


def sum(
    x: ArrayInput, *, mod: _Modulus, axis: SupportsIndex | None = -1, workers: int | None = 1
) -> Any:
    """Return the sums modulo `mod` along an axis, or for axis=None the sum of every entry.

    >>> fw.modular.sum([[1, 2], [3, 4]], mod=5)
    array([3, 2])
    """
    return totals.gather.run((x,), mod, (core.ADD, 0, 1), workers, -1, None, axis)


def dot(
    x: ArrayInput,
    y: ArrayInput,
    *,
    mod: _Modulus,
    axis: SupportsIndex | None = -1,
    workers: int | None = 1,
) -> Any:
    """Return `sum(multiply(x, y))`, with no array of products in between.

    On matrices this is not np.dot; for that, use `matmul`.

    >>> fw.modular.dot([1, 2, 3], [4, 5, 6], mod=10)
    2
    """
    return totals.gather.run((x, y), mod, (core.ADD, 0, 2), workers, -1, None, axis)
