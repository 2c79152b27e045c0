"""Convolutions that the core has no plan for, led to a case that it has, or to NumPy."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from .._algebra.numbers import INTEGERS, Floats, Numbers
from .._algebra.operations import Operation
from .._plans.choice import has_long_prime
from .._system import memory
from .._tables.digits import has_large_prime
from .._tables.ranks import carry_ranks
from .._types import Array
from . import algebra, definition, plain

Convolve: TypeAlias = Callable[[Array, Array, Operation, Numbers, int], Array]


def convolve(
    a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int, direct: Convolve
) -> Array:
    if numbers.mod and not numbers.is_compiled:
        a, b = numbers.canonical(a), numbers.canonical(b)
        return numbers.canonical(direct(a, b, operation, INTEGERS, workers))
    if isinstance(numbers, Floats) and (operation.is_univariate or operation.family == "truncated"):
        return _by_fft(a, b, operation, numbers)
    if (
        (numbers.mod or numbers is INTEGERS)
        and not operation.is_univariate
        and has_long_prime(operation)
    ):
        return _padded(a, b, operation, numbers, workers, direct)
    if plain.exists(operation, numbers):
        return plain.convolve(a, b, operation, numbers, workers)
    return numbers.canonical(definition.convolve(a, b, operation))


def _smooth_length(least: int) -> int:
    """One that numpy.fft is quick at."""
    return min(odd << ((least - 1) // odd).bit_length() for odd in (1, 3, 5, 9, 15, 25, 27, 45))


def _by_fft(a: Array, b: Array, operation: Operation, floats: Floats) -> Array:
    """In one variable, or with several by the ranks of truncated.pxi along one more axis."""
    size, whole = operation.size, a.shape[1] + b.shape[1] - 1
    ranks, count = (None, 1) if operation.is_univariate else carry_ranks(operation)
    wraps_itself = operation.has_transform and not has_large_prime(size)
    length = size if wraps_itself else _smooth_length(max(whole, size))
    memory.require(64 * len(a) * count * length, "a convolution", len(a) * size)
    shape, axes = ((length,), (1,)) if ranks is None else ((count, length), (1, 2))

    def spectrum(rows: Array) -> Array:
        spread = rows.astype(np.result_type(rows, float), copy=False)
        if ranks is not None:
            spread = np.zeros((len(rows), count, rows.shape[1]), spread.dtype)
            spread[:, ranks[: rows.shape[1]], np.arange(rows.shape[1])] = rows
        return (np.fft.fftn if floats.is_complex else np.fft.rfftn)(spread, shape, axes)

    with np.errstate(all="ignore"):
        product = spectrum(a)
        product *= spectrum(b)
        sums = (np.fft.ifftn if floats.is_complex else np.fft.irfftn)(product, shape, axes)
        if operation.has_transform and size < min(whole, length):
            sums[:, : whole - size] += sums[:, size:whole]
    return floats.canonical(
        sums[:, :size].copy()
        if ranks is None
        else np.ascontiguousarray(sums[:, ranks, np.arange(size)])
    )


def _padded(
    a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int, direct: Convolve
) -> Array:
    """Give each digit with a large prime factor room not to wrap around, and wrap it afterwards."""
    names = [name for name, radix in zip(operation.names, operation.radices) if radix > 1]
    shape = (len(a), *(radix for _, radix in reversed(operation.digits)))
    large = [i for i in range(1, len(shape)) if names[-i] == "add" and has_large_prime(shape[i])]
    # Powers of two are fastest, but their waste multiplies from digit to digit.
    odd_parts = (1,) if len(large) == 1 else (1, 3, 5)
    roomy = list(shape)
    for i in large:
        roomy[i] = min(odd << ((2 * shape[i] - 2) // odd).bit_length() for odd in odd_parts)

    def spread(rows: Array) -> Array:
        digits = memory.zero_padded(rows, operation.size, 1).reshape(shape)
        for i in large:
            digits = memory.zero_padded(digits, roomy[i], i)
        return digits.reshape(len(rows), -1)

    longer = Operation(tuple(names), tuple(roomy[:0:-1]))
    result = direct(spread(a), spread(b), longer, numbers, workers).reshape(roomy)
    for i in large:
        low, high, _ = np.split(result, [shape[i], 2 * shape[i]], axis=i)
        result = algebra.add(low, memory.zero_padded(high, shape[i], i), numbers)
    return result.reshape(len(a), -1)
