"""The best splits and partitions of Python objects: large integers, fractions and the like."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from .._algebra.numbers import OBJECTS
from .._arguments.batches import on_rows
from .._driver import Call
from .._system import memory
from .._system.interruptible import entrywise
from .._types import Array

# The operands, the result and one array of sums are alive together.
_WORKING_COPIES = 4


class _Impossible:
    """Stands for an infinity: it absorbs what is added, and exceeds everything.

    A float would not do, as it cannot be added to a Decimal or to a huge Fraction.
    """

    def __add__(self, other: object) -> "_Impossible":
        """Return itself."""
        return self

    __radd__ = __add__

    def __le__(self, other: object) -> bool:
        """Return whether the other is impossible too. np.minimum asks only this and its mirror."""
        return other is self

    def __ge__(self, other: object) -> bool:
        """Return True."""
        return True


_IMPOSSIBLE = _Impossible()


def nan_error(name: str) -> ValueError:
    """Return the error for an operand that holds NaN."""
    return ValueError(
        f"{name} has NaN, which is neither better nor worse than a number; mark what is "
        "impossible with an infinity"
    )


def best_sums(call: Call, sign: int, bits: int) -> Array:
    """Return the best splits of two operands or partitions of one: the least, if the sign is 1.

    `bits` bounds the length of the sums, for the check of memory alone. It is 0 if that is unknown.
    """
    entries = int(call.count) * call.longest
    size = _WORKING_COPIES * (memory.OBJECT_BYTES + bits // 8) * entries
    memory.require(size, "an exact result", entries)

    def times_sign(rows: Array, name: str) -> Array:
        """Return the rows as _signed_entry gives their entries."""
        result: Array = entrywise(np.frompyfunc(partial(_signed_entry, sign, name), 1, 1), rows)
        return result

    def compute(a: Array, b: Array | None = None) -> Array:
        """Return the best sums of each row, with the infinities and the sign restored."""
        if b is None:
            least = _least_partitions(times_sign(a[:, 1:], "a"))
        else:
            least = _least_splits(times_sign(a, "a"), times_sign(b, "b"))
        restore = np.frompyfunc(lambda x: sign * (math.inf if x is _IMPOSSIBLE else x), 1, 1)
        result: Array = entrywise(restore, least)
        return result

    return on_rows(call, OBJECTS, call.longest, compute)


def _signed_entry(sign: int, name: str, entry: Any) -> Any:
    """Return an entry times the sign, or _IMPOSSIBLE for an infinity. NaN is refused."""
    if entry != entry:
        raise nan_error(name)
    return _IMPOSSIBLE if entry in (math.inf, -math.inf) else sign * entry


def _least_splits(a: Array, b: Array) -> Array:
    """Return the least sums over splits, for two matrices with a row for each sequence.

    For each subset t in turn, a[t] + b[r] is offered to the set t | r, for all r disjoint from t.
    With an axis for each element, the supersets of t are a slice, and so are the sets disjoint from
    it.
    """
    rows, length = a.shape
    count = length.bit_length() - 1
    shape, every = (rows, *[2] * count), slice(None)
    least, b_by_element = np.full(shape, _IMPOSSIBLE, object), b.reshape(shape)
    supersets: Iterator[Any] = product([every, 1], repeat=count)
    disjoint_sets: Iterator[Any] = product([every, 0], repeat=count)
    for column, supersets_of_t, disjoint_from_t in zip(a.T, supersets, disjoint_sets):
        rest, target = b_by_element[every, *disjoint_from_t], least[every, *supersets_of_t]
        a_of_t = column.reshape(rows, *[1] * (rest.ndim - 1))
        target[...] = entrywise(lambda x, y, z: np.minimum(x + y, z), a_of_t, rest, target)
    return least.reshape(rows, length)


def _least_partitions(blocks: Array) -> Array:
    """Return the least sums over partitions, from rows that lack the entry of the empty set.

    A set's highest element lies in one block. So the answers for all the sets that share a highest
    element are the best splits into that block, and a rest that is already partitioned.
    """
    least = np.zeros((len(blocks), 1), object)
    while (done := least.shape[1]) <= blocks.shape[1]:
        least = np.hstack([least, _least_splits(blocks[:, done - 1 : 2 * done - 1], least)])
    return least
