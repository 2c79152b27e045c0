"""Dynamic programming over subsets, beside NumPy and the plain loop in C++."""

from functools import partial

import numpy as np
import peers
from report import RATIO_COLUMNS, Table
from row import Rival, Row, yardstick

from fastwalsh import subsets

# Below this distance between partners, NumPy is quicker on one column of the pairs at a time.
SHORTEST_RUN = 16


def entries(shape: int | tuple[int, ...], dtype: str, bits: int = 30) -> np.ndarray:
    """Return random whole numbers of up to this many bits."""
    return np.random.default_rng(1).integers(0, 1 << bits, shape, np.int64).astype(dtype)


def by_levels(a: np.ndarray, op: np.ufunc, supersets: bool) -> np.ndarray:
    """Return a fold made by NumPy in place, a level at a time, in the input's own dtype."""
    a = a.copy()
    for level in range(a.shape[-1].bit_length() - 1):
        pairs = a.reshape(-1, 2, 1 << level)
        for part in pairs.transpose(2, 0, 1) if 1 << level < SHORTEST_RUN else [pairs]:
            op(part[:, 0], part[:, 1], out=part[:, int(not supersets)])
    return a


def doubling(values: np.ndarray) -> np.ndarray:
    """Return the sums over subsets, by concatenation."""
    sums = np.zeros(1, values.dtype)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def fold(op: np.ufunc, dtype: str, bits: int, supersets: bool = False) -> Row:
    """Return the row of a fold of 2^bits entries."""
    a = entries(1 << bits, dtype)
    rival = Rival("NumPy by levels", lambda: partial(by_levels, a, op, supersets), 3)
    return Row(partial(subsets.fold, a, op, supersets=supersets), [rival])


def table(dtype: str) -> Row:
    """Return the row of a table of sums with 2^22 entries."""
    values = entries(22, dtype)
    rival = Rival("np.concatenate", lambda: partial(doubling, values), 1)
    return Row(partial(subsets.table, values), [rival])


def sizes() -> Row:
    """Return the row of the sizes of 2^22 sets."""
    rival = Rival("np.concatenate", lambda: partial(doubling, np.ones(22, np.int64)), 1)
    return Row(partial(subsets.sizes, 22), [rival])


def best_split(dtype: str, bits: int) -> Row:
    """Return the row of a split of 2^bits entries below 2^50. C++ has them as integers."""
    a, b = entries((2, 1 << bits), "int64", 50)
    rival = Rival("C++ min_plus_subset", partial(peers.cpp, "min_plus_subset", a, b), 4)
    return Row(partial(subsets.best_split, a.astype(dtype), b.astype(dtype)), [rival])


def best_partition(dtype: str, bits: int) -> Row:
    """Return the row of a partition, which may take 0.6 of the time of a split."""
    a = entries(1 << bits, dtype, 50)

    def check(result: np.ndarray) -> bool:
        """Return whether each set's sum is the least of a block and the partition of the rest."""
        blocks = np.concatenate([np.array([1 << 51], dtype), a[1:]])
        return result[0] == 0 and np.array_equal(subsets.best_split(blocks, result)[1:], result[1:])

    rival = yardstick("best_split", partial(subsets.best_split, a, a[::-1].copy()), 1 / 0.6)
    return Row(partial(subsets.best_partition, a), [rival], check)


TABLE = Table(
    "subsets",
    "Dynamic programming over subsets",
    {
        **{
            f"fold {op.__name__} {dtype} 2^{bits}{', supersets' * supersets}": partial(
                fold, op, dtype, bits, supersets
            )
            for dtype in ("int32", "int64", "float32", "float64")
            for op, bits, supersets in [
                (np.minimum, 16, False),
                (np.maximum, 19, True),
                (np.maximum, 22, False),
            ]
        },
        **{f"table {dtype} 2^22": partial(table, dtype) for dtype in ("int64", "float64")},
        "sizes 2^22": sizes,
        **{
            f"{row.__name__} {dtype} 2^{bits}": partial(row, dtype, bits)
            for row in (best_split, best_partition)
            for dtype, bits in [("int64", 14), ("float64", 14), ("float64", 16), ("int64", 18)]
        },
    },
    (*RATIO_COLUMNS, "peak MB"),
)
