"""Steps that bring entries into lanes, and back."""

import numpy as np

from ..._types import Array
from ..isa import core
from .draft import REFUSAL, Draft
from .rings import CARRIERS, Finish, Ring
from .views import Piece, View, Word

_MOVE_COST = 0.5
# A long run is moved in pieces of this many entries, for threads and Ctrl-C.
_PIECE = 1 << 15
# How far ahead to ask for entries: a page along a run, as the hardware starts afresh on each,
# or some rows down a strip.
_AHEAD_BYTES = 4096
_AHEAD_ROWS = 8

NO_SOURCE = (0,) * 9


def _is_one_run(rows: View) -> bool:
    count, length = rows.shape
    return count == 1 or length == 1 or rows.strides[0] == length * rows.strides[1]


def _ahead(row_stride: int, row_bytes: int) -> int:
    """Short rows that lie far apart defeat the hardware's prefetching."""
    is_strip = row_bytes < min(abs(row_stride), _AHEAD_BYTES)
    return _AHEAD_ROWS * row_stride if is_strip else _AHEAD_BYTES


def source(rows: View, width: int, merge: bool = True) -> tuple[Word | View, ...]:
    """The Source of loading.pxi for 2-D rows, each padded to `width` entries."""
    (count, length), (row_stride, stride), item = rows.shape, rows.strides, rows.dtype.itemsize
    if length == 1:
        stride = row_stride if count > 1 else item
    if merge and length == width and _is_one_run(rows):
        count, length, width = 1, count * length, count * length
    ahead = _ahead(row_stride if count > 1 else 0, length * item)
    return rows, count, length, width, row_stride, stride, item, rows.dtype.kind == "i", ahead


def scaling(finish: Finish, target: View, stride: int | None = None) -> tuple[Word, ...]:
    """The Scaling of storing.pxi, by default for contiguous entries."""
    item = target.dtype.itemsize
    refusal = REFUSAL if finish.must_be_whole else 0
    return *finish[:5], refusal, item, item if stride is None else stride


def _loading(ring: Ring, rows: View, factor: int) -> tuple[Ring, int]:
    """The ring's own lanes need no check, so they are copied."""
    is_copy = ring.is_modular and rows.dtype == ring.dtype and factor == ring.one
    return (CARRIERS[ring.lane], 1) if is_copy else (ring, factor)


def clear(draft: Draft, lanes: View) -> None:
    """Of a dense view."""
    size = lanes.size * lanes.dtype.itemsize
    draft.step(core.LOAD, CARRIERS[8], *NO_SOURCE, 0, 0, lanes, 1, size, 0, 1)


def load(
    draft: Draft, ring: Ring, rows: View, width: int, lanes: View, factor: int | None = None
) -> None:
    """Fill a dense view with the rows one after another, each padded to `width`, and zeros."""
    entries = source(rows, width)
    ring, factor = _loading(ring, rows, ring.one if factor is None else factor)
    for start, size, _ in draft.pieces(lanes.size, _PIECE):
        length = min(size, rows.shape[0] * width) if lanes.size <= _PIECE else size
        job = start, 0, lanes.address + start * ring.lane, 1, size * ring.lane, length, factor
        draft.step(core.LOAD, ring, *entries, *job, cost=size * _MOVE_COST)


def loaded(draft: Draft, ring: Ring, rows: View, factor: int | None = None) -> View:
    """New lanes, in whole tiles."""
    lanes = draft.scratch((ring.padded(rows.size),), ring.dtype)
    load(draft, ring, rows, rows.shape[1], lanes, factor)
    return lanes


def store(draft: Draft, ring: Ring, lanes: View, finish: Finish, rows: View) -> None:
    """From lanes that hold the 2-D rows one after another."""
    for part, target in draft.chunks([lanes.as_dense(*rows.shape), rows], _PIECE):
        store_matrix(draft, ring, part, finish, target)


def load_matrix(draft: Draft, ring: Ring, rows: View, matrix: View, factor: int) -> None:
    """Each row goes to one of the matrix, followed by zeros."""
    height, length = rows.shape
    ring, factor = _loading(ring, rows, factor)
    job = 0, length, matrix, height, matrix.strides[0], length, factor
    draft.step(core.LOAD, ring, *source(rows, length, False), *job, cost=rows.size * _MOVE_COST)


def load_strip(
    draft: Draft, ring: Ring, row: View, length: int, columns: Piece, matrix: View, factor: int
) -> None:
    """Some columns of one 2-D row, which is padded and read as rows of `length` entries."""
    height = matrix.shape[0]
    if row.size == height * length:
        load_matrix(draft, ring, row[0].split_last(height, length).cut(1, columns), matrix, factor)
        return
    ring, factor = _loading(ring, row, factor)
    *entries, _ = source(row, height * length)
    ahead = _ahead(length * row.strides[1], columns.size * row.dtype.itemsize)
    job = columns.start, length, matrix, height, matrix.strides[0], columns.size, factor
    draft.step(core.LOAD, ring, *entries, ahead, *job, cost=matrix.size * _MOVE_COST)


def store_matrix(
    draft: Draft, ring: Ring, matrix: View, finish: Finish, rows: View, order: Array | None = None
) -> None:
    """Row i of the target is the start of row order[i] of the matrix."""
    height, length = rows.shape
    ahead = _ahead(rows.strides[0], length * rows.dtype.itemsize)
    entries = scaling(finish, rows, rows.strides[1] if length > 1 else None)
    job = matrix, height, matrix.strides[0], length, draft.table(order), rows, rows.strides[0]
    draft.step(core.STORE, ring, *entries, *job, ahead, cost=rows.size * _MOVE_COST)


def transpose(
    draft: Draft,
    ring: Ring,
    rows: View,
    columns: View,
    row_order: Word = 0,
    column_order: Word = 0,
    ahead: tuple[int, int] = (0, 0),
) -> None:
    """Lane i of column j is lane j of row i. An order is the address of a table that finds them."""
    vectors = -(-columns.shape[1] // ring.lanes)
    given = rows, rows.shape[0], rows.strides[0], row_order, ahead[0]
    made = columns, columns.shape[0], columns.strides[0], column_order, ahead[1]
    draft.step(core.TRANSPOSE, CARRIERS[ring.lane], *given, *made, vectors, cost=columns.size / 4)


def _packed(draft: Draft, ring: Ring, shape: tuple[int, ...]) -> View:
    """A transposition spills up to a vector past the last row."""
    return draft.scratch((shape[0] * shape[1] + ring.lanes,), ring.dtype).as_dense(*shape)


def are_lanes(ring: Ring, rows: View) -> bool:
    """Whether kernels can work on the rows where they are."""
    is_plain = not ring.is_modular or rows.dtype == ring.dtype
    is_whole = rows.shape[1] % ring.lanes == 0
    return is_plain and is_whole and rows.strides[1] == rows.dtype.itemsize == ring.lane


def load_columns(draft: Draft, ring: Ring, rows: View, matrix: View, factor: int) -> None:
    """Each row is padded, and becomes a column of the matrix."""
    shape, ahead = (rows.shape[0], matrix.shape[0]), rows.shape[0] * rows.strides[0]
    with draft.scope():
        if not (rows.shape == shape and factor == ring.one and are_lanes(ring, rows)):
            packed = _packed(draft, ring, shape)
            load(draft, ring, rows, shape[1], packed, factor)
            rows, ahead = packed, 0
        transpose(draft, ring, rows, matrix, ahead=(ahead, 0))


def store_columns(
    draft: Draft, ring: Ring, matrix: View, finish: Finish, rows: View, order: Array | None = None
) -> None:
    columns = matrix.cut(0, Piece(0, rows.shape[1]))
    if finish == ring.unscaled and are_lanes(ring, rows):
        ahead = 0, rows.shape[0] * rows.strides[0]
        transpose(draft, ring, columns, rows, draft.table(order), ahead=ahead)
        return
    with draft.scope():
        packed = _packed(draft, ring, rows.shape)
        transpose(draft, ring, columns, packed, draft.table(order))
        store(draft, ring, packed, finish, rows)


def copy(draft: Draft, ring: Ring, view: View, target: View) -> None:
    """Between views of one shape, through the ring, which reduces integers."""
    for part, entries in draft.chunks([target, view], _PIECE // 16):
        store(draft, ring, loaded(draft, ring, entries), ring.finish(), part)


def row_table(rows: Array) -> Array:
    return np.ascontiguousarray(rows, np.int32)
