"""Multiplies rows of doubles through numpy.fft, with no care for NaN, overflow or rounding."""

import numpy as np

from .._algebra.operations import Operation
from .._system import memory
from .._tables.digits import has_large_prime
from .._tables.ranks import carry_ranks
from .._thin_layer import padding
from .._types import Array

# For each point of a transform: two spectra, the sums, the result, and numpy.fft's own scratch.
_BYTES_PER_POINT = 64


def _transform_length(operation: Operation, whole: int) -> int:
    """Return a length that numpy.fft is quick at, for a product of `whole` entries."""
    if operation.has_transform and not has_large_prime(operation.size):
        return operation.size  # at which the transform wraps around by itself
    return padding.smooth_length_for(max(whole, operation.size), (1, 3, 5, 9, 15, 25, 27, 45))


def require_memory(operation: Operation, rows: int, whole: int) -> None:
    """Refuse products in one variable that cannot fit, each of `whole` entries before it is cut."""
    points = rows * _transform_length(operation, whole)
    memory.require(_BYTES_PER_POINT * points, "a convolution", rows * operation.size)


def in_one_variable(a: Array, b: Array, operation: Operation) -> Array:
    """Return the products of rows of doubles. The result may be a view of a wider array."""
    size, whole = operation.size, a.shape[1] + b.shape[1] - 1
    length, is_complex = _transform_length(operation, whole), a.dtype.kind == "c"
    forward = np.fft.fft if is_complex else np.fft.rfft
    product = forward(a, length)
    product *= forward(b, length)
    sums: Array = (np.fft.ifft if is_complex else np.fft.irfft)(product, length)
    if operation.has_transform and size < min(whole, length):
        sums[:, : whole - size] += sums[:, size:whole]
    return sums[:, :size]


def by_ranks(a: Array, b: Array, operation: Operation, is_complex: bool) -> Array:
    """Return "truncated" products of several digits, by a 2-D transform over index and carry rank.

    Adding whole indices lets digits carry, and those pairs must be dropped. Each entry goes in the
    plane of its rank from `carry_ranks`, of which there are `count`. A pair with no carry lands in
    the plane of its sum's rank, which is the one that is read, and any other pair lands elsewhere.
    """
    size, (ranks, count) = operation.size, carry_ranks(operation)
    shape = count, _transform_length(operation, a.shape[1] + b.shape[1] - 1)
    memory.require(_BYTES_PER_POINT * len(a) * count * shape[1], "a convolution", len(a) * size)

    def spectrum(rows: Array) -> Array:
        spread = np.zeros((len(rows), count, rows.shape[1]), np.result_type(rows, float))
        spread[:, ranks[: rows.shape[1]], np.arange(rows.shape[1])] = rows
        return (np.fft.fftn if is_complex else np.fft.rfftn)(spread, shape, (1, 2))

    with np.errstate(all="ignore"):
        product = spectrum(a)
        product *= spectrum(b)
        sums = (np.fft.ifftn if is_complex else np.fft.irfftn)(product, shape, (1, 2))
    return np.ascontiguousarray(sums[:, ranks, np.arange(size)])
