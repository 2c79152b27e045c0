"""What one writes between the transforms without fastwalsh's arithmetic.

The classes stand in for `fastwalsh.modular` in the examples, whose moduli are primes below 2^31.
"""

import itertools
from typing import Any

import numpy as np

import fastwalsh as fw


def _stored(values: np.ndarray, out: np.ndarray | None) -> np.ndarray:
    if out is None:
        return values
    out[...] = values
    return out


class WithNumPy:
    """Whole arrays at a time."""

    def subtract(self, x: Any, y: Any, *, mod: int, out: Any = None) -> np.ndarray:
        return _stored((x - y) % mod, out)

    def multiply(self, x: Any, y: Any, *, mod: int, out: Any = None) -> np.ndarray:
        return _stored(np.multiply(x, y, dtype=np.int64) % mod, out)

    def divide(self, x: Any, y: Any, *, mod: int, out: Any = None) -> np.ndarray:
        return self.multiply(x % mod, self.inverse(y, mod), mod=mod, out=out)

    def inverse(self, x: np.ndarray, mod: int) -> np.ndarray:
        """All at once: multiply the halves together, invert that, and share the inverse out."""
        if x.size == 1:
            return np.full(x.shape, pow(x.item(), -1, mod))
        flat = x.ravel().astype(np.int64) % mod
        low, high = np.append(flat, np.ones(x.size % 2, flat.dtype)).reshape(2, -1)
        both = self.inverse(low * high % mod, mod)
        return np.concatenate([both * high % mod, both * low % mod])[: x.size].reshape(x.shape)

    def power(self, x: Any, exponent: Any, *, mod: int, out: Any = None) -> np.ndarray:
        if np.ndim(exponent):  # of one base, so a table will do
            table = np.ones(1, np.int64)
            while len(table) <= exponent.max():
                table = np.hstack([table, table * pow(x, len(table), mod) % mod])
            return _stored(table[exponent], out)
        result = x = x % mod
        for bit in f"{exponent:b}"[1:]:
            result = self.multiply(result, result, mod=mod)
            result = self.multiply(result, x, mod=mod) if bit == "1" else result
        return _stored(result, out)

    def sum(self, x: np.ndarray, *, mod: int) -> np.ndarray:
        return x.sum(-1) % mod

    def dot(self, x: np.ndarray, y: np.ndarray, *, mod: int, axis: int = -1) -> np.ndarray:
        if axis == 0:  # row by row, to spare a temporary as large as the tables
            return sum(self.multiply(*rows, mod=mod) for rows in zip(x, y)) % mod
        return self.sum(self.multiply(x, y, mod=mod), mod=mod)


class WithPow(WithNumPy):
    """Python's `pow` for each entry, as NumPy has no modular power or inverse."""

    def inverse(self, x: np.ndarray, mod: int) -> np.ndarray:
        return np.array([pow(value, -1, mod) for value in x.tolist()])

    def power(self, x: int, exponent: Any, *, mod: int, out: Any = None) -> np.ndarray:
        return _stored(np.array([pow(x, e, mod) for e in exponent.tolist()]), out)


def count_subtrees(values: np.ndarray, parents: np.ndarray) -> np.ndarray:
    """As examples/subtree_xors.py, with arrays for the spectra."""
    mod = 10007
    alone = list(fw.transform(np.eye(128, dtype=int), mod=mod))
    topped_by = [alone[value] for value in values.tolist()]
    total = np.zeros(128, np.int64)
    for parent in reversed(parents.tolist()):
        child = topped_by.pop()
        topped_by[parent] = topped_by[parent] * (child + 1) % mod
        total += child
    return fw.inverse_transform(total + topped_by[0], mod=mod)


def powers_row_by_row(binomial: np.ndarray, n: int) -> np.ndarray:
    """Of 1 + x or 1 - x modulo x^m - 1, with each row made from the one before."""
    table = np.zeros((n + 1, len(binomial)), np.int64)
    table[0, 0] = 1
    sources, combine = np.arange(len(binomial)) - 1, np.add if binomial[1] > 0 else np.subtract
    for row, following in itertools.pairwise(table):
        np.remainder(combine(row, row[sources]), 998244353, out=following)
    return table
