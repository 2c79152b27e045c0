"""A linear map along the last axis, as passes over runs of its digits."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, TypeGuard

import numpy as np

from ..._runner import remembered
from ..._types import Array
from . import binary, moves
from .arithmetic import Arithmetic
from .digits import LONGEST_COMPILED, Dense, Digit, Divisors, Linear, LongDigit
from .draft import Draft
from .programs import Builder, Program
from .rings import CARRIERS, Ring
from .views import Piece, View, merged

# The rows of a tile pass, and the bytes of its matrix, which then stays in L1.
_MOST_ROWS = 128
_FEWEST_ROWS = 32
# A matrix this tall is in L2, which costs less than one more pass, unless its rows lie a power of
# two apart and so compete for cache sets.
_MOST_ROWS_IN_L2 = 1024
_TILE_BYTES = 1 << 15
# The passes over low digits are all made on one block of this size while it is in L2.
_BLOCK_BYTES = 1 << 19
# A shorter run of butterflies among other digits is not worth a pass of its own.
_SHORTEST_BINARY_RUN = 4
# With fewer lines than this, a program would leave most of its lanes empty.
_FEWEST_LINES = 8
# A product of two float entries within these sizes is as good as the pair, even in float32.
_SAFE_SIZES = 2.0**-30, 2.0**30


class _Pass(NamedTuple):
    """Digits that lie above `below` entries of the index."""

    kind: str  # "binary", "tiles" or "long"
    digits: tuple[Digit, ...]
    below: int

    @property
    def size(self) -> int:
        return math.prod(digit.radix for digit in self.digits)

    @property
    def outputs(self) -> int:
        return math.prod(digit.outputs for digit in self.digits)

    def lines(self, view: View, size: int) -> View:
        """With these digits as the last axis."""
        above = view.shape[-1] // (size * self.below)
        return view.split_last(above, size, self.below).moved_last(-2)


_COPY = _Pass("tiles", (), 1)


def _is_long(digit: Digit, entries: int) -> bool:
    is_lonely = digit.radix > _MOST_ROWS and entries < _FEWEST_LINES * digit.radix
    has_no_program = isinstance(digit, Divisors) or digit.radix > LONGEST_COMPILED
    return isinstance(digit, LongDigit) and (has_no_program or is_lonely)


def _runs(digits: Sequence[Digit], entries: int) -> Iterator[_Pass]:
    """Identities take no pass, but they may lie inside a binary one."""
    all_binary = all(digit.butterfly is not None or digit.is_identity for digit in digits)
    kinds: list[object] = []
    for is_binary, group in groupby(digits, lambda digit: digit.butterfly is not None):
        run = list(group)
        active = [i for i, digit in enumerate(run) if not digit.is_identity]
        is_worth_it = is_binary and (all_binary or len(active) >= _SHORTEST_BINARY_RUN)
        for i, digit in enumerate(run):
            if is_worth_it and active and active[0] <= i <= active[-1]:
                kinds.append("binary")
            elif digit.is_identity:
                kinds.append(None)
            else:
                kinds.append(len(kinds) if _is_long(digit, entries) else "tiles")
    below = 1
    for kind, pairs in groupby(zip(kinds, digits), lambda pair: pair[0]):
        part = _Pass(kind if isinstance(kind, str) else "long", tuple(d for _, d in pairs), below)
        if kind is not None:
            yield part
        below *= part.outputs


def _can_merge(digit: Digit) -> TypeGuard[Dense]:
    if not isinstance(digit, Dense) or digit.matrix.shape != (2, 2) or not digit.multiplies:
        return False
    if digit.matrix.dtype.kind != "f":
        return not digit.is_complex
    return all(_SAFE_SIZES[0] <= abs(entry) <= _SAFE_SIZES[1] for entry in digit.matrix.flat)


def _in_fours(digits: Sequence[Digit]) -> list[Digit]:
    """Two dense 2 x 2 matrices cost less as one of 4 x 4."""
    result: list[Digit] = []
    for digit in digits:
        if result and _can_merge(digit) and _can_merge(low := result[-1]):
            result[-1] = _merged_digit(low, digit)
        else:
            result.append(digit)
    return result


@remembered
def _merged_digit(low: Dense, high: Dense) -> Dense:
    kind = float if "f" in (low.matrix.dtype.kind, high.matrix.dtype.kind) else object
    entries = np.multiply.outer(high.matrix.astype(kind), low.matrix.astype(kind))
    return Dense(entries.transpose(0, 2, 1, 3).reshape(4, 4))


def _tile_passes(run: _Pass, ring: Ring, entries: int) -> list[_Pass]:
    """Groups of digits, each small enough to leave lines for the lanes."""
    if ring.lane == 4 or not ring.working % 2:
        run = run._replace(digits=tuple(_in_fours(run.digits)))
    # Narrow lanes must be converted at each pass over the result, so they take fewer passes.
    limits = [2 * _MOST_ROWS if ring.lane == 4 and ring.working else _MOST_ROWS]
    if run.size.bit_count() > 1:
        limits.append(_MOST_ROWS_IN_L2)
    room = max(entries // ring.tile, _FEWEST_ROWS)
    return min((list(_grouped(run, min(limit, room))) for limit in limits), key=len)


def _grouped(run: _Pass, limit: int) -> Iterator[_Pass]:
    start, size, below = 0, 1, run.below
    for stop, digit in enumerate([*run.digits, None]):
        height = max(digit.radix, digit.outputs) if digit else limit + 1
        if stop > start and size * height > limit:
            part = _Pass("tiles", run.digits[start:stop], below)
            yield part
            start, size, below = stop, 1, below * part.outputs
        size *= height


def transform(
    draft: Draft, arithmetic: Arithmetic, mapping: Linear, source: View, target: View
) -> None:
    """Along the last axis of views with one batch. The target may be the source.

    The arithmetic's divisor is applied, and the mapping's is not read. With a complex digit, the
    first axis separates the two parts. Only a target of blocks can be reordered, and a mapping
    with a long digit must only add.
    """
    ring = arithmetic.rings[0]
    if mapping.order != "natural" and target.dtype.itemsize < 4:  # too narrow to be reordered
        with draft.scope():
            wide = draft.scratch(target.shape, CARRIERS[8].dtype, target.order)
            transform(draft, arithmetic, mapping, source, wide)
            moves.copy(draft, CARRIERS[8], wide, target)
        return
    if not any(_is_long(digit, source.size) for digit in mapping.digits):
        _run(draft, arithmetic, mapping, source, target, True)
        return
    for rows, given in draft.blocks([target, source], _BLOCK_BYTES // ring.lane):
        lanes = moves.loaded(draft, ring, given).as_dense(*given.shape)
        in_lanes(draft, ring, mapping, lanes)
        moves.store(draft, ring, lanes, ring.final, rows)


def in_lanes(draft: Draft, ring: Ring, mapping: Linear, lanes: View) -> None:
    """In place on dense rows of lanes, with no division."""
    _run(draft, Arithmetic([ring], None), mapping, lanes, lanes, False)


def _run(
    draft: Draft, arithmetic: Arithmetic, mapping: Linear, source: View, target: View, divides: bool
) -> None:
    ring, passes = arithmetic.rings[0], list[_Pass]()
    is_square = all(digit.outputs == digit.radix for digit in mapping.digits)
    for run in _runs(mapping.digits, source.size):
        if run.kind == "binary" and is_square and arithmetic.is_direct:
            given, lines = (run.lines(view, run.size) for view in (source, target))
            if binary.can_write(ring, target) and binary.as_blocks(lines, lines):
                if not (passes or binary.as_blocks(given, lines)):
                    passes.append(_COPY)
                passes.append(run)
                continue
        passes += [run] if run.kind == "long" else _tile_passes(run, ring, source.size)
    if not passes and divides:
        passes = [_COPY]
    # Passes that stay within a block are made together.
    block = _BLOCK_BYTES // target.dtype.itemsize
    count = sum(each.below * each.size <= block for each in passes)
    reorders = mapping.order != "natural" and mapping.size > 2
    reorders_inside = reorders and mapping.size <= block
    can_block = is_square and target.strides[-1] == target.dtype.itemsize and target.size > block
    if can_block and count + reorders_inside > 1:
        span = passes[count - 1].below * passes[count - 1].size
        views = [view.split_last(mapping.size // span, span) for view in (target, source)]
        for rows, given in draft.blocks(views, block):
            _in_turn(
                draft, arithmetic, passes[:count], given, rows, divides and count == len(passes)
            )
            if reorders_inside:
                binary.reorder(draft, mapping.order, rows)
        passes, source, reorders = passes[count:], target, reorders and not reorders_inside
    _in_turn(draft, arithmetic, passes, source, target, divides)
    if reorders:
        binary.reorder(draft, mapping.order, target)


def _in_turn(
    draft: Draft,
    arithmetic: Arithmetic,
    passes: Sequence[_Pass],
    source: View,
    target: View,
    divides: bool,
) -> None:
    ring = arithmetic.rings[0]
    changes_size = any(each.size != each.outputs for each in passes)
    # Within a block, lanes are cheaper to pass on than entries.
    stays_narrow = target.size * target.dtype.itemsize <= _BLOCK_BYTES and ring.lane == 4
    stays_narrow &= target.dtype.itemsize == 8 and all(each.kind == "tiles" for each in passes)
    for i, each in enumerate(passes, 1):
        result, is_last = target, i == len(passes)
        if (changes_size or stays_narrow) and not is_last:
            shape = (*source.shape[:-1], source.shape[-1] // each.size * each.outputs)
            dtype = ring.dtype if arithmetic.is_direct else arithmetic.dtype
            is_reusable = i > 1 and each.size == each.outputs
            result = source if is_reusable else draft.scratch(shape, dtype, target.order)
        lines = each.lines(source, each.size), each.lines(result, each.outputs)
        if each.kind == "binary":
            binary.transform(draft, ring, each.digits, *lines, divides and is_last)
        elif each.kind == "tiles":
            _tiles(draft, arithmetic, each, *lines, divides and is_last)
        else:
            digit, block = each.digits[0], each.size * each.below
            assert isinstance(digit, LongDigit)
            whole = target.as_dense(target.size // block, each.size, each.below)
            for (lanes,) in draft.tables([whole], 3, _BLOCK_BYTES // ring.lane):
                digit.run(draft, ring, lanes)
        source = result


class _Tile(NamedTuple):
    program: Program
    height: int
    # For each plane, the row of each output; None if they are in order.
    orders: list[Array | None]

    @property
    def nbytes(self) -> int:
        return self.program.nbytes + 8 * self.height


@remembered
def _tile(ring: Ring, digits: tuple[Digit, ...], planes: int) -> _Tile:
    size = math.prod(digit.radix for digit in digits)
    builder = Builder(ring, planes * size)
    rows, below = np.arange(planes * size), 1
    for digit in digits:
        lines = rows.reshape(planes, -1, digit.radix, below).swapaxes(2, 3)
        rows = digit.emit(builder, lines).swapaxes(2, 3)
        below *= digit.outputs
    rows = moves.row_table(rows.reshape(planes, below))
    in_order = planes == 1 and np.array_equal(rows[0], np.arange(below))
    return _Tile(builder.forward(), builder.height, [None] if in_order else list(rows))


def _tiles(
    draft: Draft, arithmetic: Arithmetic, run: _Pass, source: View, target: View, divides: bool
) -> None:
    """A tile at a time, with the digits down the rows and another axis along the lanes."""
    planes = 2 if any(digit.is_complex for digit in run.digits) else 1
    plane_strides = source.strides[0], target.strides[0]
    if planes == 2:
        source, target = source[0], target[0]
    target, source = merged([target, source])
    first = arithmetic.rings[0]
    enough = min(max(first.lanes // 2, 4), max(target.shape[:-1]))
    axis = max(axis for axis, size in enumerate(target.shape[:-1]) if size >= enough)
    order = [*(i for i in range(target.ndim - 1) if i != axis), axis, target.ndim - 1]
    height = max(run.size, run.outputs)
    widest = first.padded(max(_TILE_BYTES // (planes * height), 256) // first.lane)
    count = target.shape[axis]
    width = first.padded(-(-count // -(-count // widest)))

    for lines, given in draft.tables(
        [v.transposed(order) for v in (target, source)], 2, width * height
    ):
        given, lines = (
            view.with_axes((planes, *view.shape), (stride, *view.strides))
            for view, stride in zip((given, lines), plane_strides)
        )

        def compute(ring: Ring, results: View, given: View = given) -> None:
            _one_tile(draft, ring, _tile(ring, run.digits, planes), given, results, divides)

        arithmetic.fill(draft, lines, compute)


def _is_strip(lines: View) -> bool:
    """Whether neighbouring lines are closer in memory than the entries of a line."""
    return lines.shape[1] == 1 or (
        lines.shape[0] > 1 and abs(lines.strides[0]) < abs(lines.strides[1])
    )


def _one_tile(
    draft: Draft, ring: Ring, tile: _Tile, source: View, target: View, divides: bool
) -> None:
    planes, count, size = source.shape
    finish = ring.final if divides else ring.unscaled
    if (
        planes == 1
        and tile.orders[0] is None
        and finish == ring.unscaled
        and source.is_same(target)
    ):
        rows = target[0].transposed((1, 0))
        if count % ring.tile == 0 and moves.are_lanes(ring, rows) and draft.is_aligned(rows):
            tile.program.run(draft, rows)
            return
    matrix = draft.scratch((tile.height, ring.padded(count)), ring.dtype)
    for plane in range(planes):
        lines, rows = source[plane], matrix.cut(0, Piece(plane * size, size))
        if _is_strip(lines):
            moves.load_matrix(draft, ring, lines.transposed((1, 0)), rows, ring.one)
        else:
            moves.load_columns(draft, ring, lines, rows, ring.one)
    tile.program.run(draft, matrix.cut(1, Piece(0, count)))
    for plane, order in enumerate(tile.orders):
        lines = target[plane]
        if _is_strip(lines):
            moves.store_matrix(draft, ring, matrix, finish, lines.transposed((1, 0)), order)
        else:
            moves.store_columns(draft, ring, matrix, finish, lines, order)
