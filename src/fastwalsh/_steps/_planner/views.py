"""Arrays as the planner knows them: their layout, and where they will be when the plan runs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..._types import DType


class Affine:
    """A constant plus multiples of the runner's registers, which hold addresses and loop counts."""

    __slots__ = ("constant", "terms")

    def __init__(self, constant: int, terms: tuple[tuple[int, int], ...]) -> None:
        self.constant = constant
        self.terms = terms

    def __add__(self, other: "Word") -> "Affine":
        if isinstance(other, Affine):
            return Affine(self.constant + other.constant, self.terms + other.terms)
        return Affine(self.constant + other, self.terms)

    def __mul__(self, factor: int) -> "Affine":
        terms = tuple((register, multiple * factor) for register, multiple in self.terms)
        return Affine(self.constant * factor, terms)

    __radd__ = __add__

    def __repr__(self) -> str:
        terms = (f"{multiple}*r{register}" for register, multiple in self.terms)
        return "+".join([*terms, str(self.constant)])


Word = int | Affine


def register(number: int) -> Affine:
    return Affine(0, ((number, 1),))


class Piece(NamedTuple):
    """Part of a range: `size` entries from `start` on, after `turn` other pieces."""

    start: Word
    size: int
    turn: Word = 0


def dense_strides(shape: Sequence[int], itemsize: int, order: Sequence[int]) -> tuple[int, ...]:
    """`order` lists the axes from the slowest."""
    strides = [0] * len(shape)
    for axis in reversed(order):
        strides[axis] = itemsize
        itemsize *= shape[axis] or 1
    return tuple(strides)


class View:
    __slots__ = ("address", "dtype", "shape", "strides")

    def __init__(
        self, address: Affine, shape: tuple[int, ...], strides: tuple[int, ...], dtype: DType
    ) -> None:
        self.address = address
        self.shape = shape
        self.strides = strides
        self.dtype = dtype

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def slot(self) -> int:
        """Of the array that this is a view of."""
        return self.address.terms[0][0]

    @property
    def order(self) -> tuple[int, ...]:
        """The axes, from the slowest."""
        return tuple(sorted(range(self.ndim), key=lambda axis: -self.reach(axis)))

    @property
    def is_dense(self) -> bool:
        """Whether the entries fill one run of memory from the address on."""
        return self._has_order(self.order)

    def reach(self, axis: int) -> float:
        """How far a step along an axis goes. One that only repeats counts as the slowest."""
        return abs(self.strides[axis]) or math.inf

    @property
    def result_order(self) -> tuple[int, ...]:
        """For a result of this shape: Fortran's if that is its own, else C's."""
        axes = tuple(range(self.ndim))
        c_order, fortran = (self._has_order(order) for order in (axes, axes[::-1]))
        return axes[::-1] if fortran and not c_order else axes

    def _has_order(self, order: Sequence[int]) -> bool:
        dense = dense_strides(self.shape, self.dtype.itemsize, order)
        return all(n == 1 or x == y for n, x, y in zip(self.shape, self.strides, dense))

    def is_same(self, other: "View") -> bool:
        mine, theirs = (
            (view.address.constant, view.address.terms, view.shape, view.strides, view.dtype)
            for view in (self, other)
        )
        return mine == theirs

    def as_dense(self, *shape: int, dtype: DType | None = None) -> "View":
        """The memory from the same address on, in C order."""
        dtype = self.dtype if dtype is None else dtype
        strides = dense_strides(shape, dtype.itemsize, range(len(shape)))
        return View(self.address, shape, strides, dtype)

    def with_axes(self, shape: tuple[int, ...], strides: tuple[int, ...]) -> "View":
        return View(self.address, shape, strides, self.dtype)

    def cut(self, axis: int, piece: Piece) -> "View":
        shape = list(self.shape)
        shape[axis] = piece.size
        address = self.address + piece.start * self.strides[axis]
        return View(address, tuple(shape), self.strides, self.dtype)

    def __getitem__(self, index: Word) -> "View":
        address = self.address + index * self.strides[0]
        return View(address, self.shape[1:], self.strides[1:], self.dtype)

    def transposed(self, order: Sequence[int]) -> "View":
        shape, strides = self.shape, self.strides
        return self.with_axes(tuple(shape[i] for i in order), tuple(strides[i] for i in order))

    def moved_last(self, axis: int) -> "View":
        axis %= self.ndim
        return self.transposed([*range(axis), *range(axis + 1, self.ndim), axis])

    def split_last(self, *sizes: int) -> "View":
        strides = dense_strides(sizes, self.strides[-1], range(len(sizes)))
        return self.with_axes(self.shape[:-1] + sizes, self.strides[:-1] + strides)

    def broadcast(self, shape: tuple[int, ...]) -> "View":
        own = (stride if size > 1 else 0 for size, stride in zip(self.shape, self.strides))
        return self.with_axes(shape, (0,) * (len(shape) - self.ndim) + tuple(own))

    def as_reals(self, dtype: DType) -> "View":
        """Complex entries, with a first axis for their two parts."""
        return View(self.address, (2, *self.shape), (dtype.itemsize, *self.strides), dtype)


def merged(views: Sequence[View], kept: int = 1) -> list[View]:
    """With the fewest axes, but at least one, before the last `kept`.

    Those axes must have the same sizes in every view, and are put in the order of the first.
    """
    lead = views[0]
    free = lead.ndim - kept
    axes = [axis for axis in range(free) if lead.shape[axis] != 1]
    axes.sort(key=lambda axis: -lead.reach(axis))
    sizes: list[int] = []
    steps: list[list[int]] = []
    for axis in axes:
        size, own = lead.shape[axis], [view.strides[axis] for view in views]
        if steps and steps[-1] == [stride * size for stride in own]:
            size *= sizes.pop()
            steps.pop()
        sizes.append(size)
        steps.append(own)
    if not sizes:
        sizes, steps = [1], [[0] * len(views)]
    return [
        view.with_axes((*sizes, *view.shape[free:]), (*strides, *view.strides[free:]))
        for view, strides in zip(views, zip(*steps))
    ]
