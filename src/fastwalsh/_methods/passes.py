"""Runs a linear map in the kernels, as passes over runs of digits."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby, product

import numpy as np

from .._arithmetic import channels
from .._arithmetic.numbers import (
    Floats,
    Numbers,
    Wrapped,
)
from .._arithmetic.rings import WORD, Channel, Ring, float_channel, linear_channel
from .._engines import binary, lanes
from .._engines.programs import Builder, Program
from .._system import memory
from .._system.threads import split
from .._types import Array
from .digit_maps import Linear

# Digits are run together while their rows, a few tiles wide, stay in L2.
_PROGRAM_ROWS = 1024
_BLOCK_ENTRIES = 1 << 16
# A shorter run of butterflies among other maps is not worth a pass of its own.
_SHORTEST_BINARY_RUN = 4


def runs_in_place(mapping: Linear, numbers: Numbers, out: Array) -> bool:
    """Whether `run` can write to this array, if it is contiguous."""
    if numbers.mod:
        arithmetic = channels.modular(numbers.mod)
        if not (arithmetic and arithmetic.is_direct and out.itemsize == 8):
            return False
    return all(digit_map.is_compiled for digit_map in filter(None, mapping.maps))


def run(a: Array, mapping: Linear, numbers: Numbers, out: Array, workers: int) -> Array:
    """For floats, an odd modulus or a power of two. `out` is contiguous, and may be `a` itself."""
    if isinstance(numbers, Floats):
        narrow = wide = float_channel(numbers.real_dtype)
        scale = 1 / mapping.divisor
        a = numbers.canonical(a)
    else:
        assert numbers.mod is not None
        is_signed = isinstance(numbers, Wrapped)
        narrow = linear_channel(numbers.mod, signed=is_signed)
        wide = linear_channel(WORD if is_signed else numbers.mod, wide=True)
        scale = pow(mapping.divisor, -1, numbers.mod)
    passes = _passes(mapping._replace(divisor=1, undone_by=()))
    for i, (below, part, butterfly) in enumerate(passes, 1):
        shape = (-1, part.size, below * a.shape[2])
        current = a if i == 1 else out
        factor = scale if i == len(passes) else 1
        if butterfly is None:
            _program_pass(current.reshape(shape), part, narrow, factor, out.reshape(shape), workers)
        elif numbers.mod and narrow.ring.lane == 4 and shape[2] == 1:
            rows, words = current.reshape(shape[:2]), out.reshape(-1).view(np.uint64)
            binary.transform_narrow(
                narrow.ring, butterfly, rows, words, narrow.times(factor), workers
            )
        else:
            _binary_pass(
                a if i == 1 else None, butterfly, wide, factor, out.reshape(shape), workers
            )
    return out


@lru_cache(maxsize=64)
def _passes(mapping: Linear) -> list[tuple[int, Linear, int | None]]:
    """Runs of digits: the size of the digits below, the run, and its one butterfly if it has."""
    return list(_find_passes(mapping)) or [(1, Linear((), ()), None)]


def _find_passes(mapping: Linear) -> Iterator[tuple[int, Linear, int | None]]:
    all_binary = all(each.butterfly is not None for each in filter(None, mapping.maps))
    kinds: list[int | str | None] = []
    for kind, run in groupby(mapping.maps, lambda each: each.butterfly if each else "skipped"):
        count = len(list(run))
        apart = kind == "skipped" or all_binary or count >= _SHORTEST_BINARY_RUN
        kinds += [kind if apart else None] * count
    start = 0
    for kind, same in groupby(kinds):
        stop = start + len(list(same))
        below = math.prod(mapping.radices[:start])
        digits = Linear(mapping.radices[start:stop], mapping.maps[start:stop])
        if kind is None:
            for part in digits.in_groups(_PROGRAM_ROWS):
                yield below, part, None
                below *= part.size
        elif isinstance(kind, int):
            yield below, digits, kind
        start = stop


def _binary_pass(
    source: Array | None, kind: int, channel: Channel, factor: float, out: Array, workers: int
) -> None:
    ring = channel.ring
    if source is not None:
        source = source.reshape(len(source), -1)
        if source.dtype.kind == "c":
            source = np.ascontiguousarray(source).view(ring.dtype)
    needs_mask = ring.modulus != channel.modulus
    finish = channel.times(factor) if factor != 1 or needs_mask else None
    rows, size, inner = out.shape
    words = out.reshape(-1).view(np.uint64)
    levels, entry = size.bit_length() - 1, inner * out.itemsize
    binary.transform(ring, kind, source, words, rows, levels, entry, finish, workers)


@lru_cache(maxsize=64)
def _program(part: Linear, ring: Ring, planes: int) -> tuple[Program, Array | None]:
    """The steps, and which row holds each result unless they are in order."""
    builder = Builder(ring)
    in_order = np.arange(planes * part.size)
    rows = in_order.reshape(planes, *part.radices[::-1])
    for digit, digit_map in enumerate(part.maps):
        assert digit_map is not None
        rows = digit_map.emit(builder, rows.swapaxes(-1, -1 - digit)).swapaxes(-1, -1 - digit)
    return builder.forward(), None if np.array_equal(rows.ravel(), in_order) else rows.ravel()


def _program_pass(
    source: Array, part: Linear, channel: Channel, factor: float, out: Array, workers: int
) -> None:
    """A block at a time, with the digits down the rows and every other index along the lanes."""
    ring, finish = channel.ring, channel.times(factor)
    outer, size, inner = out.shape
    sources, targets = (
        [x.real, x.imag] if out.dtype.kind == "c" else [x]
        for x in (source.swapaxes(0, 1), out.swapaxes(0, 1))
    )
    program, order = _program(part, ring, len(targets))
    columns = ring.padded(_BLOCK_ENTRIES // size)
    width = min(inner, columns)
    depth = max(columns // width, 1)
    corners = list(product(range(0, outer, depth), range(0, inner, width)))

    def task(begin: int, end: int) -> None:
        for i, j in corners[begin:end]:
            block = slice(None), slice(i, i + depth), slice(j, j + width)
            shape = targets[0][block].shape
            length = shape[1] * shape[2]
            matrix = memory.words(len(targets), size, lanes.pitch(ring, length))
            for values, plane in zip(sources, matrix):
                lanes.load(
                    ring, values[block].reshape(size, -1), length, ring.one, plane, length, 1
                )
            matrix = matrix.reshape(-1, matrix.shape[2])
            program.run(matrix, 1)
            entries = lanes.store(ring, matrix, length, finish, 1).view(targets[0].dtype)
            entries = entries if order is None else entries[order]
            for target, plane in zip(targets, entries.reshape(-1, *shape)):
                target[block] = plane

    split(task, len(corners), size * width * depth * (4 + sum(part.radices) / 4), workers)
