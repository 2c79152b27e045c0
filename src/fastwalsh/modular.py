"""Arithmetic under any modulus: entry by entry, along an axis, on matrices, and for counting.

Operands broadcast as in NumPy, may be scalars or empty, and need not be reduced. A Fraction p/q
stands for p times the inverse of q, and a ModArray must have the same modulus. Results are plain
arrays in [0, mod), and one with no axes is a Python int. Unlike NumPy's, `axis` defaults to -1.

`out` is an array to fill, and `workers` a number of threads, or -1 for every core. Every modulus up
to 2^64 runs in compiled code, and a larger one more slowly, on Python ints.
"""

from typing import Any, SupportsIndex, TypeAlias

from ._modular import elimination, entrywise, matrix_powers, matrix_products, totals
from ._types import Array, ArrayInput, Workers

__all__ = [
    "add",
    "comb",
    "cumprod",
    "cumsum",
    "det",
    "divide",
    "dot",
    "factorial",
    "matmul",
    "matrix_power",
    "multiply",
    "power",
    "prod",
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
    workers: Workers = 1,
) -> Any:
    """Return x + y modulo `mod`.

    >>> fw.modular.add([5, 6], 3, mod=7)
    array([1, 2])
    """
    return entrywise.add(x, y, mod=mod, out=out, workers=workers)


def subtract(
    x: ArrayInput,
    y: ArrayInput,
    *,
    mod: _Modulus,
    out: Array | None = None,
    workers: Workers = 1,
) -> Any:
    """Return x - y modulo `mod`.

    >>> fw.modular.subtract(1, [2, 3], mod=7)
    array([6, 5])
    """
    return entrywise.subtract(x, y, mod=mod, out=out, workers=workers)


def multiply(
    x: ArrayInput,
    y: ArrayInput,
    *,
    mod: _Modulus,
    out: Array | None = None,
    workers: Workers = 1,
) -> Any:
    """Return x * y modulo `mod`.

    >>> fw.modular.multiply([2**40, -1], 2**40, mod=10**18)
    array([819614629174706176, 999998900488372224])
    """
    return entrywise.multiply(x, y, mod=mod, out=out, workers=workers)


def divide(
    x: ArrayInput,
    y: ArrayInput,
    *,
    mod: _Modulus,
    out: Array | None = None,
    workers: Workers = 1,
) -> Any:
    """Return x times the inverse of y modulo `mod`, at the cost of a few products an entry.

    An entry of y that has no inverse is a ValueError, which names the first; `out` is left alone.

    >>> fw.modular.divide(1, [1, 2, 3], mod=7)
    array([1, 4, 5])
    """
    return entrywise.divide(x, y, mod=mod, out=out, workers=workers)


def power(
    x: ArrayInput,
    exponent: ArrayInput,
    *,
    mod: _Modulus,
    out: Array | None = None,
    workers: Workers = 1,
) -> Any:
    """Return x ** exponent modulo `mod`, for an integer of any size and sign or an array of them.

    0 ** 0 is 1, and a negative exponent needs an inverse, as in `divide`.

    >>> fw.modular.power(2, [0, 10, -1], mod=1001)
    array([  1,  23, 501])
    """
    return entrywise.power(x, exponent, mod=mod, out=out, workers=workers)


def sum(
    x: ArrayInput, *, mod: _Modulus, axis: SupportsIndex | None = -1, workers: Workers = 1
) -> Any:
    """Return the sums modulo `mod` along an axis, or for axis=None the sum of every entry.

    >>> fw.modular.sum([[1, 2], [3, 4]], mod=5)
    array([3, 2])
    """
    return totals.sums(x, mod=mod, axis=axis, workers=workers)


def dot(
    x: ArrayInput,
    y: ArrayInput,
    *,
    mod: _Modulus,
    axis: SupportsIndex | None = -1,
    workers: Workers = 1,
) -> Any:
    """Return `sum(multiply(x, y))`, with no array of products in between.

    On matrices this is not np.dot; for that, use `matmul`.

    >>> fw.modular.dot([1, 2, 3], [4, 5, 6], mod=10)
    2
    """
    return totals.dots(x, y, mod=mod, axis=axis, workers=workers)


def prod(
    x: ArrayInput, *, mod: _Modulus, axis: SupportsIndex | None = -1, workers: Workers = 1
) -> Any:
    """Return the products modulo `mod` along an axis, as `sum` does; that of nothing is 1 % mod.

    >>> fw.modular.prod([[1, 2], [3, 4]], mod=7)
    array([2, 5])
    """
    return totals.products(x, mod=mod, axis=axis, workers=workers)


def cumsum(
    x: ArrayInput,
    *,
    mod: _Modulus,
    axis: SupportsIndex | None = -1,
    out: Array | None = None,
    workers: Workers = 1,
) -> Array:
    """Return the running sums modulo `mod` along an axis; axis=None flattens x first.

    >>> fw.modular.cumsum([5, 6, 7], mod=7)
    array([5, 4, 4])
    """
    return totals.running_sums(x, mod=mod, axis=axis, out=out, workers=workers)


def cumprod(
    x: ArrayInput,
    *,
    mod: _Modulus,
    axis: SupportsIndex | None = -1,
    out: Array | None = None,
    workers: Workers = 1,
) -> Array:
    """Return the running products modulo `mod`, with the arguments of `cumsum`.

    >>> fw.modular.cumprod(range(1, 7), mod=7)
    array([1, 2, 6, 3, 1, 6])
    """
    return totals.running_products(x, mod=mod, axis=axis, out=out, workers=workers)


def matmul(
    x: ArrayInput,
    y: ArrayInput,
    *,
    mod: _Modulus,
    out: Array | None = None,
    workers: Workers = 1,
) -> Any:
    """Return x @ y modulo `mod`. As in np.matmul, stacks broadcast and 1-D operands are vectors.

    >>> fw.modular.matmul([[1, 2], [3, 4]], [[5, 6], [7, 8]], mod=10)
    array([[9, 2],
           [3, 0]])
    """
    return matrix_products.matmul(x, y, mod=mod, out=out, workers=workers)


def matrix_power(
    x: ArrayInput, exponent: SupportsIndex, *, mod: _Modulus, workers: Workers = 1
) -> Array:
    """Return the power modulo `mod` of a square matrix, or of each in a stack.

    The exponent has any size. A negative one needs a determinant that is coprime to the modulus.

    >>> fw.modular.matrix_power([[1, 1], [1, 0]], 90, mod=10**9)[0]
    array([375530309, 370816120])
    """
    return matrix_powers.matrix_power(x, exponent, mod, workers)


def det(x: ArrayInput, *, mod: _Modulus, workers: Workers = 1) -> Any:
    """Return the determinant modulo `mod` of a square matrix, or of each in a stack.

    The modulus need not be prime. A matrix of 0 x 0 has the determinant 1 % mod.

    >>> fw.modular.det([[2, 3], [3, 2]], mod=6)
    1
    """
    return elimination.determinants(x, mod=mod, workers=workers)


def factorial(n: ArrayInput, *, mod: _Modulus) -> Any:
    """Return n! modulo `mod`, for an integer >= 0 or an array of them, which is not reduced first.

    Time and memory grow with the largest n whose factorial is not 0. The table is kept in the
    cache, so a loop of calls makes it once.

    >>> fw.modular.factorial([0, 3, 5, 10**30], mod=7)
    array([1, 6, 1, 0])
    """
    from ._modular import factorials  # which every program with a ModArray would otherwise load

    return factorials.factorial(n, mod)


def comb(n: ArrayInput, k: ArrayInput, *, mod: _Modulus) -> Any:
    """Return the binomial "n choose k" modulo `mod`, which is 0 unless 0 <= k <= n.

    The modulus may be composite, or below n. Time and memory grow with the largest n at most, and
    the tables are kept as those of `factorial` are.

    >>> fw.modular.comb(10, [-1, 0, 1, 5], mod=8)
    array([0, 1, 2, 4])
    """
    from ._modular import binomials  # which every program with a ModArray would otherwise load

    return binomials.comb(n, k, mod)
