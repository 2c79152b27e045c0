"""Dynamic programming over subsets: tables, folds, and the best splits and partitions.

Entry s of a sequence belongs to the set whose members are the bits of s. Each function works along
the last axis, and the others are a batch. Nothing is padded, since zero is not neutral here, so a
length that is no power of two is a ValueError.
"""

from typing import SupportsIndex

import numpy as np

from ._subsets import best_sums, folds, tables
from ._subsets.operations import Operation
from ._types import Array, ArrayInput, Workers

__all__ = ["best_partition", "best_split", "fold", "sizes", "table"]


def table(values: ArrayInput, op: Operation = np.add, *, initial: ArrayInput = None) -> Array:
    """Return, for each set s, `op` over values[i] for the i in s. n values give 2^n entries.

    Each entry starts from `initial`, which is one number or one for each row, or else from the
    ufunc's identity. `op` is as in `fold`. Takes O(2^n) time.

    >>> fw.subsets.table([1, 2, 5])
    array([0, 1, 2, 3, 5, 6, 7, 8])
    >>> fw.subsets.table([4, 6], np.minimum, initial=9)
    array([9, 4, 6, 4])
    """
    return tables.table(values, op, initial)


def sizes(n: SupportsIndex) -> Array:
    """Return the number of elements of each set below 2^n, as int64.

    >>> fw.subsets.sizes(3)
    array([0, 1, 1, 2, 1, 2, 2, 3])
    """
    return tables.sizes(n)


def fold(a: ArrayInput, op: Operation, *, supersets: bool = False) -> Array:
    """Return, for each set s, `op` over a[t] for the subsets t of s, or for its supersets.

    This is "SOS DP" with any operation that is associative and commutative. Under a ufunc,
    integers stay exact. `op` may also be a function of two arrays of one shape, whose leading axes
    are the batch. It gets integers as int64, unless they are too large or came as an array of
    objects, and must itself keep them from overflowing. A ModArray is taken with np.add and
    np.multiply, and gives a ModArray. Takes O(2^n n) time.

    >>> fw.subsets.fold([3, 1, 4, 1], np.maximum)
    array([3, 3, 4, 4])
    >>> fw.subsets.fold([3, 1, 4, 2], np.multiply, supersets=True)
    array([24,  2,  8,  2])
    """
    return folds.fold(a, op, supersets)


def best_split(
    a: ArrayInput, b: ArrayInput, *, maximize: bool = False, workers: Workers = 1
) -> Array:
    """Return, for each set s, the least a[t] + b[s - t] over the subsets t of s, or the greatest.

    This is the (min, +) subset convolution. Integers stay exact. An infinity of either sign marks
    an entry that cannot be used, and a set with no split gets inf, or -inf if maximizing. NaN is a
    ValueError. Takes O(3^n) time and O(2^n) memory.

    >>> fw.subsets.best_split([0, 1, 4, 9], [0, 1, 4, 9])
    array([0, 1, 4, 5])
    >>> fw.subsets.best_split([0, np.inf, 4, 9], [0, np.inf, 1, 7])
    array([ 0., inf,  1.,  7.])
    """
    return best_sums.best_split(a, b, maximize=maximize, workers=workers)


def best_partition(a: ArrayInput, *, maximize: bool = False, workers: Workers = 1) -> Array:
    """Return, for each set, the least sum of a over the blocks of a partition, or the greatest.

    The empty set gets 0, and a[0] is not used. Numbers are treated as in `best_split`, and it takes
    half the time.

    >>> fw.subsets.best_partition([0, 1, 4, 9])
    array([0, 1, 4, 5])
    >>> fw.subsets.best_partition([0, 1, 4, 9], maximize=True)
    array([0, 1, 4, 9])
    """
    return best_sums.best_partition(a, maximize=maximize, workers=workers)
