"""Arithmetic entry by entry in one ring, on chunks that stay in L1 from loading to storing."""

from collections.abc import Callable, Sequence

from ..isa import core
from . import moves
from .draft import Draft
from .extension import PLAIN
from .rings import CARRIERS, Finish, Ring
from .views import View, Word, merged

_CHUNK = 1 << 11
# A chunk of quotients shares one scalar inverse.
_INVERTED_CHUNK = 1 << 12
# A sum of more entries than this is made from partial sums, which threads can share.
_PARTIAL_SUM = 1 << 17

# The kernels' name for each action.
KINDS = {"add": core.ADD, "subtract": core.SUBTRACT, "multiply": core.MULTIPLY}


def _strip(lanes: View) -> View:
    return lanes.as_dense(1, 1, lanes.size)


def _spread(draft: Draft, ring: Ring, whole: View, count: int) -> Callable[[View], View]:
    """From a chunk of a view to what is read for it: a scalar is reduced and repeated only once."""
    if whole.size <= count or any(whole.strides):
        return lambda part: part
    words = draft.scratch((1, count), CARRIERS[8].dtype)
    lanes = moves.loaded(draft, ring, whole.with_axes((1, count), (0, 0)))
    moves.store(draft, ring, lanes, ring.unscaled, words)
    return lambda part: words.as_dense(*part.shape)


def _combine(
    draft: Draft, ring: Ring, kind: int, x: View, y: View, finish: Finish, target: View
) -> None:
    """Of two 2-D views, to contiguous entries."""
    operands = *moves.source(x, x.shape[1]), *moves.source(y, y.shape[1])
    job = *moves.scaling(finish, target), kind, x.size, target
    draft.step(core.ENTRYWISE, ring, *operands, *job, cost=x.size * (1 + ring.product_cost))


def combine(draft: Draft, ring: Ring, action: str, x: View, y: View, target: View) -> None:
    """For views of one shape."""
    read_x, read_y = (_spread(draft, ring, whole, _CHUNK) for whole in (x, y))
    finish = ring.finish(-(action == "multiply"))
    for rows, x_part, y_part in draft.chunks([target, x, y], _CHUNK):
        job = KINDS[action], read_x(x_part), read_y(y_part)
        if rows.is_dense:  # its chunks are in its own order
            _combine(draft, ring, *job, finish, rows)
        else:
            lanes = draft.scratch(rows.shape, ring.dtype)
            _combine(draft, ring, *job, ring.unscaled, lanes)
            moves.store(draft, ring, lanes, finish, rows)


def divide(draft: Draft, ring: Ring, x: View, y: View, target: View) -> None:
    read_x = _spread(draft, ring, x, _INVERTED_CHUNK)
    for rows, x_part, y_part in draft.chunks([target, x, y], _INVERTED_CHUNK):
        result = _strip(moves.loaded(draft, ring, y_part))  # the Montgomery form of y / R
        PLAIN.invert(draft, ring, result, rows.size, 1)  # that of 1 / y
        dividends = _strip(moves.loaded(draft, ring, read_x(x_part)))
        PLAIN.apply(draft, ring, core.MULTIPLY, result, result, dividends)
        moves.store(draft, ring, result, ring.finish(), rows)


def power(draft: Draft, ring: Ring, x: View, exponent: Word, target: View) -> None:
    for rows, part in draft.chunks([target, x], _CHUNK):
        lanes = _strip(moves.loaded(draft, ring, part, ring.r_squared))
        PLAIN.raise_strip(draft, ring, core.POWER, lanes, lanes, rows.size, exponent)
        moves.store(draft, ring, lanes, ring.finish(1), rows)


def powers(draft: Draft, ring: Ring, x: View, exponents: View, bits: int, target: View) -> None:
    """For exponents from 0 to below 2^bits."""
    words = CARRIERS[8]
    for rows, part, exponent_part in draft.chunks([target, x, exponents], _CHUNK):
        lanes = moves.loaded(draft, ring, part, ring.r_squared)
        exponent_words = draft.scratch(lanes.shape, words.dtype)
        moves.load(draft, words, exponent_part, rows.shape[1], exponent_words)
        job = lanes, exponent_words, lanes.size // ring.lanes, bits
        draft.step(core.RAISE_EACH, ring, *job, cost=2 * bits * lanes.size * ring.product_cost)
        moves.store(draft, ring, lanes, ring.finish(1), rows)


def _add_up(
    draft: Draft, ring: Ring, parts: Sequence[View], rows: int, totals: View, by_row: bool
) -> None:
    """The entries of one 2-D view, or their products with another's, read as this many rows."""
    if len(parts) == 1:
        lanes = moves.loaded(draft, ring, parts[0])
    else:
        lanes = draft.scratch(parts[0].shape, ring.dtype)
        _combine(draft, ring, core.MULTIPLY, parts[0], parts[1], ring.unscaled, lanes)
    job = lanes, rows, parts[0].size // rows, totals, by_row
    draft.step(core.ADD_UP, ring, *job, cost=lanes.size * ring.level_cost)


def _new_totals(draft: Draft, ring: Ring, count: int) -> View:
    totals = draft.scratch((count,), ring.dtype)
    moves.clear(draft, totals)
    return totals


def total(draft: Draft, ring: Ring, factors: Sequence[View], target: View) -> None:
    """The sum of all the entries of one view, or of their products with another's."""
    factors, finish = merged(factors, 0), ring.finish(1 - len(factors))
    length = factors[0].shape[0]
    step = max(_PARTIAL_SUM * length // factors[0].size, 1)
    with draft.scope():
        partial = _new_totals(draft, ring, -(-length // step))
        for piece in draft.pieces(length, step):
            own = _new_totals(draft, ring, 1)  # in a cache line that no other thread writes
            for parts in draft.chunks([each.cut(0, piece) for each in factors], _CHUNK, True):
                _add_up(draft, ring, parts, 1, own, True)
            draft.step(core.ADD_UP, ring, own, 1, 1, partial[piece.turn], True)
        result = _new_totals(draft, ring, 1)
        draft.step(core.ADD_UP, ring, partial, 1, partial.size, result, True)
        moves.store(draft, ring, result, finish, target.as_dense(1, 1))


def totals(draft: Draft, ring: Ring, factors: Sequence[View], target: View) -> None:
    """The same along the last axis, which the target keeps with length 1."""
    finish, length = ring.finish(1 - len(factors)), factors[0].shape[-1]
    *factors, target = merged([*factors, target])
    if target.shape[-2] > 1 and length > 1 and factors[0].reach(-2) < factors[0].reach(-1):
        for rows, *given in draft.tables([target, *factors], 2, 2 * _CHUNK * length):
            width = rows.shape[0]
            sums = _new_totals(draft, ring, width)
            for piece in draft.pieces(length, max(_CHUNK // width, 1), serial=True):
                parts = [each.cut(1, piece).transposed((1, 0)) for each in given]
                _add_up(draft, ring, parts, piece.size, sums, False)
            moves.store(draft, ring, sums, finish, rows)
        return
    for rows, *given in draft.tables([target, *factors], 2, _CHUNK):
        if length > _CHUNK:
            total(draft, ring, given, rows)
            continue
        sums = _new_totals(draft, ring, rows.shape[0])
        _add_up(draft, ring, given, rows.shape[0], sums, True)
        moves.store(draft, ring, sums, finish, rows)
