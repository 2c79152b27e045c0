"""Arrays into matrices of a ring's lanes, and back."""

from functools import partial

import numpy as np

from .._arithmetic.rings import Ring
from .._system import memory
from .._system.isa import core
from .._system.threads import split
from .._types import Array

TILE_WORDS = core.TILE_VECTORS * core.VECTOR_BYTES // 8
# Nanoseconds to move one entry.
_MOVE_COST = 0.5
# A flat buffer is moved in rows of this many lanes.
_FLAT_ROW = 2048
# Rows a multiple of this many words apart fall into few cache sets.
_CONFLICTING_WORDS = 128


def pitch(ring: Ring, length: int) -> int:
    """The words in a matrix row of this many lanes."""
    size = ring.padded(length) * ring.lane // 8
    return size if size % _CONFLICTING_WORDS else size + TILE_WORDS


def load(
    ring: Ring, a: Array, width: int, factor: int, matrix: Array, length: int, workers: int
) -> Array:
    """Fill each row of the matrix with `length` entries of a, whose rows are padded to `width`."""
    task = partial(core.load_rows, ring, a, width, factor, matrix, length)
    split(task, len(matrix), length * _MOVE_COST, workers)
    return matrix


def store(
    ring: Ring,
    matrix: Array,
    length: int,
    finish: core.Finish,
    workers: int,
    result: Array | None = None,
) -> Array:
    """The entries that the first `length` lanes of each row stand for."""
    if result is None:
        result = memory.aligned((len(matrix), length), ring.dtype)
    task = partial(core.store_rows, ring, matrix, length, finish, result.reshape(-1).view(np.uint8))
    split(task, len(matrix), length * _MOVE_COST, workers)
    return result


def flat_shape(ring: Ring, count: int) -> tuple[int, int]:
    """The shape of a matrix that holds this many lanes with no gaps."""
    length = min(ring.padded(count), _FLAT_ROW)
    return -(-count // length), length * ring.lane // 8


def load_flat(
    ring: Ring, a: Array, width: int, factor: int, workers: int, buffer: Array | None = None
) -> Array:
    """The padded rows of a one after another, then zeros."""
    shape = flat_shape(ring, len(a) * width)
    matrix = memory.words(*shape) if buffer is None else buffer.reshape(shape)
    return load(ring, a, width, factor, matrix, shape[1] * 8 // ring.lane, workers).reshape(-1)


def store_flat(
    ring: Ring,
    words: Array,
    shape: tuple[int, int],
    finish: core.Finish,
    workers: int,
    result: Array | None = None,
) -> Array:
    count = shape[0] * shape[1]
    matrix = words.reshape(flat_shape(ring, count))
    entries = store(ring, matrix, matrix.shape[1] * 8 // ring.lane, finish, workers, result)
    return entries.reshape(-1)[:count].reshape(shape)
