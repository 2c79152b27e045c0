"""Multiplies long polynomials of integers or residues as a sum of products of their blocks.

Each product of two blocks fills one short transform, and is added to the result at its own place.
That serves where one operand is far shorter, where the product is just past a power of two, and
where too few primes have the roots for one transform. `block_length` in polynomials.py decides.

The `op` of a convolution says how indices combine. So "add" with `radix=(n,)` adds them modulo n,
which is the cyclic product of length n. "linear" with `radix=()` is the full product.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import as_strided

from .._algebra.numbers import OBJECT, Numbers
from .._algebra.operations import Operation
from .._arguments.batches import on_rows
from .._driver import Call
from .._modular import algebra, entrywise
from .._system import interruptible, memory
from .._thin_layer import padding
from .._types import Array
from . import products

# Each worker is given blocks of about this many entries at once, whose products then stay in cache.
_ENTRIES_AT_ONCE = 1 << 18


def multiply(
    operation: Operation, numbers: Numbers, call: Call, length: int, *, needs_objects: bool
) -> Array:
    """Return the call's product in one variable, by transforms of at most this length.

    `needs_objects` says that a partial sum of exact integers may not fit in int64. Neither operand
    is longer than the result, since a call with such an operand has already been refused.
    """
    whole = call.longest + call.shortest - 1  # the full product's length, from the operands'
    operation = operation.fitted(whole)  # "linear" takes that size, and the others keep their own
    dtype = OBJECT if needs_objects else numbers.dtype

    def compute(a: Array, b: Array) -> Array:
        long, short = (a, b) if a.shape[1] >= b.shape[1] else (b, a)
        shape = len(a), max(whole, operation.size)
        memory.require(shape[0] * shape[1] * dtype.itemsize, "a convolution", len(a) * whole)
        totals = np.zeros(shape, dtype)
        # In one variable only the cyclic product `has_transform`. It wraps every term around.
        kept = whole if operation.has_transform else operation.size
        is_just_past = call.longest <= length < whole <= length + length // 2
        for total, x, y in zip(totals, long, short):
            if is_just_past:
                _fill_by_unwrapping(total, x, y, length, numbers, call.workers)
            else:
                _fill_by_blocks(total, x, y, kept, length, numbers, call.workers)
        result = cut_or_wrapped(totals, operation, numbers)
        return numbers.canonical(result) if needs_objects else result

    return on_rows(call, numbers, operation.size, compute)


def cut_or_wrapped(rows: Array, operation: Operation, numbers: Numbers) -> Array:
    """Return rows of a product at the operation's size. Shorter rows are padded with zeros.

    Higher terms wrap around if the operation is cyclic, and are otherwise dropped. They wrap only
    once, so such rows must be at most twice the size. The rows may be changed, and their dtype must
    hold the wrapped sums.
    """
    size = operation.size
    if rows.shape[1] <= size:
        return padding.zero_padded(rows, size, 1)
    if operation.has_transform:  # which in one variable means cyclic
        _add_to(rows[:, : rows.shape[1] - size], rows[:, size:], numbers, 1)
    return rows[:, :size].copy()


def _fill_by_unwrapping(
    total: Array, long: Array, short: Array, length: int, numbers: Numbers, workers: int
) -> None:
    """Fill a row with the product of two rows, which is only a little longer than `length`.

    A cyclic product of that length adds the excess to the first entries. The product of the
    operands' first blocks gives those alone, and so the excess too.
    """
    excess, mod = len(long) + len(short) - 1 - length, numbers.mod
    total[:length] = products.convolve(
        long, short, op="add", radix=(length,), mod=mod, workers=workers
    )
    first = products.convolve(
        long[:excess], short[:excess], op="linear", radix=(), mod=mod, workers=workers
    )[:excess]
    total[length : length + excess] = algebra.subtract(total[:excess], first, numbers)
    total[:excess] = first


def _fill_by_blocks(
    total: Array, long: Array, short: Array, kept: int, length: int, numbers: Numbers, workers: int
) -> None:
    """Make the first `kept` entries of a row of zeros those of the product of two rows.

    The short row is cut into pieces, and each multiplies the long row block by block. `kept` must
    be at least the short row's length, so that every piece starts below it.
    """
    piece_length = min(len(short), length // 2)
    for offset in range(0, len(short), piece_length):
        piece = short[offset : offset + piece_length]
        # A leftover piece is multiplied by the long row in one call, since `convolve` then picks a
        # block length that suits the smaller piece.
        is_leftover = len(piece) < piece_length
        step = len(long) if is_leftover else length - len(piece) + 1
        count = max(_ENTRIES_AT_ONCE * workers // length, 1)
        for start, blocks in _groups_from_last(long[: kept - offset], step, count):
            made = products.convolve(
                blocks, piece, op="linear", radix=(), mod=numbers.mod, workers=workers
            )
            # Each product's head lies at its block's place, and its tail on the heads after it.
            # The first piece's heads are assigned, which saves adding them to zeros. So the groups
            # come last first: otherwise a head would overwrite the tail of the group before it.
            width, item = blocks.shape[1], total.itemsize
            places = as_strided(total[offset + start :], made.shape, (width * item, item))
            if offset:
                _add_to(places[:, :width], made[:, :width], numbers, workers)
            else:
                places[:, :width] = made[:, :width]
            _add_to(places[:, width:], made[:, width:], numbers, workers)


def _groups_from_last(row: Array, step: int, count: int) -> Iterator[tuple[int, Array]]:
    """Yield a row from its end, as groups of at most `count` blocks of `step` entries.

    Each group is a 2-D view, and comes with its place in the row. A shorter last block is alone.
    """
    filled = len(row) - len(row) % step
    if filled < len(row):
        yield filled, row[None, filled:]
    for start in reversed(range(0, filled, step * count)):
        yield start, row[start : min(start + step * count, filled)].reshape(-1, step)


def _add_to(target: Array, terms: Array, numbers: Numbers, workers: int) -> None:
    """Add the terms to the target in place. Exact sums must fit in the target's dtype."""
    if numbers.mod:
        entrywise.add(target, terms, mod=numbers.mod, out=target, workers=workers)
    elif target.dtype.hasobject:
        target[...] = interruptible.entrywise(np.add, target, terms)
    else:
        target += terms
