"""Inputs, and the slow answers that ours are checked against. Nothing here uses fastwalsh."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

P = 998244353
N = 1 << 20

MATRICES = {
    "xor": [[1, 1], [1, -1]],
    "or": [[1, 0], [1, 1]],
    "and": [[1, 1], [0, 1]],
    "xnor": [[-1, 1], [1, 1]],
}
_ON_DIGITS = {
    "xor": np.add,
    "or": np.maximum,
    "and": np.minimum,
    "xnor": lambda i, j: i + j + 1,
    "subset": np.add,
    "add": np.add,
    "max": np.maximum,
    "min": np.minimum,
}


def residues(shape: int | tuple[int, ...], mod: int = P, count: int = 2) -> list[np.ndarray]:
    dtype = np.uint64 if mod > 2**63 else np.int64
    return [np.random.default_rng(seed).integers(0, mod, shape, dtype) for seed in range(count)]


def signs(shape: int | tuple[int, ...], dtype: type = np.int64) -> np.ndarray:
    return np.random.default_rng(0).choice([-1, 1], shape).astype(dtype)


def agree(ours: Any, expected: Any) -> bool:
    """Integers must be equal, and floats within rounding of the largest entry."""
    ours, expected = np.asarray(ours), np.asarray(expected)
    if ours.shape != expected.shape or ours.dtype.kind != "f":
        return np.array_equal(ours, expected)
    return abs(ours - expected).max() <= 100 * np.finfo(ours.dtype).eps * abs(expected).max()


def reduced(values: Any, mod: int | None) -> Any:
    return values % mod if mod else values


def convolution(a: Any, b: Any, op: str, mod: int | None, radix: int = 2) -> np.ndarray:
    """Of two short sequences, in Python's numbers."""
    shape = [radix] * round(math.log(len(a), radix))
    digits = np.indices(shape).reshape(len(shape), -1)
    combined = _ON_DIGITS[op](digits[:, :, None], digits[:, None, :])
    terms = np.outer(np.array(a, object), np.array(b, object))
    if op == "subset":
        terms[(combined > 1).any(axis=0)] = 0
    result = np.zeros(len(a), object)
    np.add.at(result, np.ravel_multi_index(combined % radix, shape), terms)
    return reduced(result, mod)


def kron(x: np.ndarray, matrices: Sequence[Any], mod: int | None = None) -> np.ndarray:
    """One matrix for each digit of the last axis, least significant first."""
    place = 1
    for matrix in matrices:
        blocks = x.reshape(-1, len(matrix), place)
        x = reduced(np.einsum("ij,ajb->aib", np.array(matrix, x.dtype), blocks), mod).reshape(
            x.shape
        )
        place *= len(matrix)
    return x


def transform(x: np.ndarray, op: str = "xor", mod: int | None = None) -> np.ndarray:
    return kron(x, [MATRICES[op]] * (x.shape[-1].bit_length() - 1), mod)


def walsh(x: np.ndarray, order: str = "natural") -> np.ndarray:
    size = x.shape[-1]
    index = np.arange(size)
    bit_reversed = index.reshape([2] * (size.bit_length() - 1)).T.ravel()
    orders = {
        "natural": index,
        "dyadic": bit_reversed,
        "sequency": bit_reversed[index ^ index >> 1],
    }
    return transform(x)[..., orders[order]]


def dot(x: np.ndarray, y: np.ndarray, mod: int) -> int:
    """Of residues, in the narrowest numbers that are exact."""
    if mod < 2**31:
        return int((x * y % mod).sum()) % mod
    if mod.bit_count() == 1:
        return int((x.astype(np.uint64) * y.astype(np.uint64)).sum()) % mod
    return (x.astype(object) * y.astype(object)).sum() % mod


def linear_entries_agree(
    a: np.ndarray, b: np.ndarray, mod: int, size: int, result: np.ndarray
) -> bool:
    """A few of the first `size` entries of the ordinary product."""

    def entry(k: int) -> int:
        i = np.arange(max(k - len(b) + 1, 0), min(k + 1, len(a)))
        return dot(a[i], b[k - i], mod)

    chosen = 0, size // 3, size // 2, size - 1
    return len(result) == size and all(int(result[k]) == entry(k) for k in chosen)


def cyclic_entries_agree(
    a: np.ndarray, b: np.ndarray, radices: Sequence[int], mod: int, result: np.ndarray
) -> bool:
    """A few entries of the product under "add"."""
    shape = radices[::-1]

    def entry(k: int) -> int:
        partners = np.flip(b.reshape(shape))
        for axis, digit in enumerate(np.unravel_index(k, shape)):
            partners = np.roll(partners, digit + 1, axis)
        return dot(a, partners.ravel(), mod)

    return all(int(result[k]) == entry(k) for k in (1, len(a) * 5 // 7))
