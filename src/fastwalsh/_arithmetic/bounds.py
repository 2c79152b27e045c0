"""Proven bounds on exact results. A weight is the base-2 logarithm of a bound."""

import math
from collections.abc import Iterator

import numpy as np

from .._system import memory
from .._system.isa import core
from .._types import Array

# A large integer is multiplied with a few copies of itself alive.
_WORKING_COPIES = 4
# Entries measured between two chances to notice Ctrl-C.
_SCAN_ENTRIES = 1 << 24


def norms(a: Array, length: int) -> tuple[int, int]:
    """Bounds on the size of an entry, and on the sum of the sizes of any `length` entries."""
    if a.dtype.hasobject:
        sizes = np.abs(a)
        largest, total = int(sizes.max()), int(sizes.sum())
    else:
        largest = total = 0
        for table in _as_tables(a):
            for start in range(0, table.size, _SCAN_ENTRIES):
                bits, part = core.magnitudes(table, start, min(start + _SCAN_ENTRIES, table.size))
                largest, total = max(largest, bits), total + part
        if largest * a.size >> 64:  # the kernel's sums may have wrapped
            total = largest * length
    return min(largest, total), min(largest * length, total)


def _as_tables(a: Array) -> Iterator[Array]:
    """1-D or 2-D views that together hold every entry."""
    a = a.reshape(-1) if a.flags.c_contiguous else a.squeeze()
    if a.ndim <= 2:
        yield a
    else:
        for part in np.moveaxis(a, int(np.argmin(a.shape)), 0):
            yield from _as_tables(part)


def product_bits(a: Array, b: Array, collects_all: bool) -> int:
    """For a convolution along the last axis, in which one result may collect every product, or
    else pairs any entry of a with at most one of b."""
    (a_largest, a_total), (b_largest, b_total) = norms(a, a.shape[-1]), norms(b, b.shape[-1])
    if collects_all:
        return (a_total * b_total).bit_length()
    return min(a_largest * b_total, a_total * b_largest).bit_length()


def weight_of(bound: int) -> float:
    return math.log2(max(abs(bound), 1))


def row_weight(a: Array) -> float:
    """The weight of the largest sum of sizes in a row: tight, since powers multiply it."""
    if a.dtype.hasobject:
        return weight_of(np.abs(a).sum(axis=1).max())
    return weight_of(int(np.abs(a, dtype=np.float64).sum(axis=1).max()))


def power_weight(weight: float, exponent: int, summed: bool) -> float:
    return weight * min(exponent, 1 << 900) + (weight_of(exponent + 1) if summed else 0)


def bits_of(weight: float) -> int:
    """Values of this weight are below 2^bits. The margin covers rounding in the weight."""
    return int(weight * (1 + 1e-9) + 1e-6) + 1


def require_exact(bits: int, entries: int) -> None:
    if bits > 64:
        digits = f"{bits * math.log10(2):.3g}"
        size = entries * (memory.OBJECT_BYTES + _WORKING_COPIES * bits // 8)
        memory.require(size, f"with numbers of up to {digits} digits, an exact result", entries)
