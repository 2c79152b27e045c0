"""A plan while it is being written: kernel steps in loops, with the memory that they need."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ... import _runner as runner
from ..._system import memory
from ..._types import Array, DType
from ..isa import core
from .rings import Ring
from .views import Affine, Piece, View, Word, dense_strides, merged, register

REFUSAL = register(runner.REFUSAL)
_LINE_BYTES = 64
_ALIGNED_BYTES = 2048  # as in buffers.pxi
# Nanoseconds. Starting and joining a thread takes about a third of this.
_WORTH_A_THREAD = 200_000
# Fewer long turns than this would not share evenly, so the loops inside them are shared instead.
_FEWEST_SHARED = 8
_LONG_TURN = 1 << 17
_STAGE_BYTES = 2048  # covers a stage's own objects


class _Step(NamedTuple):
    kernel: int
    words: tuple[Word, ...]


class _Loop(NamedTuple):
    counter: int
    turns: int
    most_threads: int
    body: list[_Step | _Loop]


class Draft:
    """Estimates of cost are in nanoseconds, to within a small factor: they only count threads."""

    def __init__(self, operands: int) -> None:
        self._stages: list[Any] = []
        self._steps: list[_Step | _Loop] = []
        self._cost = 0.0
        self._slot = self._slot_count = runner.FIRST_OPERAND + operands
        self._counter = runner.REGISTERS
        self._aligned = {runner.SHARED_SCRATCH, runner.OWN_SCRATCH}
        self._tables: dict[int, Array] = {}
        self._refusal: runner.PythonCall | None = None
        # In a loop that threads may share, scratch is each thread's own.
        self._is_shared_loop = False
        self._scratch = [0, 0]
        self._most_scratch = [0, 0]
        self._most_threads = 1
        self._array_bytes = 0
        self._kept_bytes = 0

    # Memory

    def _new_slot(self) -> int:
        self._aligned.discard(self._slot)
        self._slot += 1
        self._slot_count = max(self._slot_count, self._slot)
        assert self._slot_count <= self._counter
        return self._slot - 1

    def array(
        self,
        shape: tuple[int, ...],
        dtype: DType,
        order: Sequence[int] | None = None,
        aligned: bool = False,
    ) -> View:
        """A new NumPy array. A large one is aligned in any case."""
        view = _dense(register(self._new_slot()), shape, dtype, order)
        self._array_bytes += view.size * dtype.itemsize
        memory.require(self._array_bytes, "a result", view.size)
        aligned |= view.size * dtype.itemsize >= _ALIGNED_BYTES
        if aligned:
            self._aligned.add(view.slot)
        self._add_stage(runner.NewArray(view.slot, shape, view.strides, dtype, aligned))
        return view

    def scratch(
        self, shape: tuple[int, ...], dtype: DType, order: Sequence[int] | None = None
    ) -> View:
        """Aligned memory, which lasts to the end of the present scope or turn of a loop."""
        own = self._is_shared_loop
        start = self._scratch[own]
        size = math.prod(shape) * dtype.itemsize
        self._scratch[own] += size + -size % _LINE_BYTES
        self._most_scratch[own] = max(self._most_scratch[own], self._scratch[own])
        memory.require(self._array_bytes + sum(self._scratch), "a buffer", math.prod(shape))
        base = register(runner.OWN_SCRATCH if own else runner.SHARED_SCRATCH)
        return _dense(base + start, shape, dtype, order)

    @contextmanager
    def scope(self) -> Iterator[None]:
        """Scratch and slots that are taken inside are free again after it."""
        before = self._scratch.copy(), self._slot
        yield
        self._scratch, self._slot = before

    def is_aligned(self, matrix: View) -> bool:
        """Whether every row starts on a vector, in every turn of the loops."""
        (base, _), *loops = matrix.address.terms
        offsets = matrix.address.constant, matrix.strides[0], *(multiple for _, multiple in loops)
        return base in self._aligned and math.gcd(*offsets) % core.VECTOR_BYTES == 0

    def table(self, constants: Array | None) -> int:
        """The address of a contiguous array, which the plan keeps."""
        if constants is None:
            return 0
        self._tables[id(constants)] = constants
        return runner.address(constants)

    def constant(self, array: Array) -> View:
        return View(Affine(self.table(array), ()), array.shape, array.strides, array.dtype)

    # Work

    def step(self, kernel: int, ring: Ring, *job: Word | View, cost: float = 0) -> None:
        """The job is the fields of the kernel's struct, in order. A view stands for its address."""
        words = (word.address if isinstance(word, View) else word for word in job)
        self._steps.append(_Step(kernel, (*ring.constants, *words)))
        self._cost += cost
        assert len(ring.constants) + len(job) <= runner.MOST_WORDS

    def call(self, function: Callable[..., Any], *arguments: View | int) -> int:
        """Call Python, outside any loop, on whole arrays or slots. Returns the result's slot."""
        slot = self._new_slot()
        self._add_stage(runner.PythonCall(slot, function, _slots(arguments)))
        return slot

    def converted(
        self, function: Callable[[Array], Array], view: View, shape: tuple[int, ...], dtype: DType
    ) -> View:
        """Through a function that gives a new array in C order."""
        self._array_bytes += math.prod(shape) * dtype.itemsize
        return _dense(register(self.call(function, view)), shape, dtype, None)

    def on_refusal(self, explain: Callable[..., object], *arguments: View | int) -> None:
        """This raises the error if a later step sets the word at REFUSAL."""
        self._refusal = runner.PythonCall(0, explain, _slots(arguments))

    def _add_stage(self, stage: object) -> None:
        self._end_steps()
        self._stages.append(stage)

    def _end_steps(self) -> None:
        if self._steps:
            code = np.array(_encoded(self._steps), np.uint64)
            self._kept_bytes += code.nbytes
            self._stages.append(runner.Steps(core.KERNELS, code, self._refusal))
            self._steps = []

    # Loops. The body of a `for` over one of these is planned once, and run in every turn.

    def turns(self, count: int, serial: bool = False) -> Iterator[Word]:
        """Threads may take different turns, unless they are `serial`."""
        if count == 1:
            with self.scope():
                yield 0
        elif count:
            yield from self._loop(count, serial)

    def _loop(self, count: int, serial: bool) -> Iterator[Affine]:
        outer = self._steps, self._cost, self._is_shared_loop
        may_share = not (serial or self._is_shared_loop)
        self._steps, self._cost = [], 0
        self._is_shared_loop |= may_share
        self._counter -= 1
        assert self._slot_count <= self._counter
        with self.scope():
            yield register(self._counter)
        cost = self._cost * count
        threads = max(min(count, int(cost // _WORTH_A_THREAD)), 1) if may_share else 1
        self._most_threads = max(self._most_threads, threads)
        loop = _Loop(self._counter, count, threads, self._steps)
        self._counter += 1
        self._steps, self._cost, self._is_shared_loop = outer
        self._steps.append(loop)
        self._cost += cost

    def pieces(self, total: int, size: int, serial: bool = False) -> Iterator[Piece]:
        """A ragged last piece is planned apart."""
        count, rest = divmod(total, size)
        for turn in self.turns(count, serial):
            yield Piece(turn * size, size, turn)
        if rest:
            for _ in self._loop(1, serial) if count > 1 else self.turns(1):
                yield Piece(count * size, rest, count)

    def blocks(
        self, views: Sequence[View], entries: int, serial: bool = False
    ) -> Iterator[list[View]]:
        """2-D blocks of whole rows of views with the same batch: about this many entries each."""
        yield from self.tables(merged(views), 2, entries, serial)

    def tables(
        self, views: Sequence[View], ndim: int, entries: int, serial: bool = False
    ) -> Iterator[list[View]]:
        """Parts of the views with `ndim` axes, of which only the first is cut."""
        count = views[0].shape[0]
        each = max(math.prod(view.shape[1:]) for view in views)
        in_order = serial or (count < _FEWEST_SHARED and each >= _LONG_TURN)
        if views[0].ndim > ndim:
            for turn in self.turns(count, in_order):
                yield from self.tables([view[turn] for view in views], ndim, entries, serial)
            return
        for piece in self.pieces(count, max(entries // each, 1), in_order):
            yield [view.cut(0, piece) for view in views]

    def chunks(
        self, views: Sequence[View], entries: int, serial: bool = False
    ) -> Iterator[list[View]]:
        """2-D blocks of at most this many entries of views with one shape, cut anywhere."""
        views = merged(views, 0)
        if views[0].ndim > 1 and views[0].shape[-1] <= entries:
            yield from self.tables(views, 2, entries, serial)
            return
        for runs in self.tables(views, 1, entries, serial):
            yield [run.broadcast((1, run.size)) for run in runs]

    def finish(self, result: View | int, keeps: int = 0) -> runner.Plan:
        """`keeps` is the bytes that the plan's Python functions hold on to."""
        self._end_steps()
        kept = keeps + self._kept_bytes + _STAGE_BYTES * len(self._stages)
        kept += sum(table.nbytes for table in self._tables.values())
        return runner.Plan(
            tuple(self._stages),
            self._slot_count,
            _slots([result])[0],
            self._most_scratch,
            self._most_threads,
            list(self._tables.values()),
            kept,
        )

    def __str__(self) -> str:
        """The steps since the last array or call."""
        return "\n".join(_described(self._steps, ""))


def formula(function: Callable[..., Any], operands: int, *slots: int) -> runner.Plan:
    """The plan that only calls function(*operands, *the objects in these slots)."""
    draft = Draft(operands)
    every = range(runner.FIRST_OPERAND, runner.FIRST_OPERAND + operands)
    return draft.finish(draft.call(function, *every, *slots))


def _dense(
    address: Affine, shape: tuple[int, ...], dtype: DType, order: Sequence[int] | None
) -> View:
    axes = range(len(shape)) if order is None else order
    return View(address, shape, dense_strides(shape, dtype.itemsize, axes), dtype)


def _slots(arguments: Sequence[View | int]) -> tuple[int, ...]:
    return tuple(each.slot if isinstance(each, View) else each for each in arguments)


def _encoded(steps: list[_Step | _Loop]) -> list[int]:
    """As the structs of steps.pxi."""
    code = []
    for step in steps:
        if isinstance(step, _Loop):
            body = _encoded(step.body)
            code += [runner.LOOP, len(body), step.counter, step.turns, step.most_threads, *body]
            continue
        words: list[int] = []
        terms: list[int] = []
        for i, word in enumerate(step.words):
            if isinstance(word, Affine):
                for term in word.terms:
                    terms += (i, *term)
                word = word.constant
            words.append(word)
        code += [step.kernel, len(words), len(terms) // 3, *words, *terms]
    return [word & 0xFFFF_FFFF_FFFF_FFFF for word in code]


def _described(steps: list[_Step | _Loop], indent: str) -> Iterator[str]:
    for step in steps:
        if isinstance(step, _Loop):
            yield f"{indent}for r{step.counter} in {step.turns} turns, {step.most_threads} at once:"
            yield from _described(step.body, indent + "    ")
        else:
            yield f"{indent}kernel {step.kernel} on {step.words}"
