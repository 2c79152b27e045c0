"""Puts a natural-order Walsh spectrum in dyadic or sequency order."""

import math
from functools import partial

import numpy as np

from .._system.isa import core
from .._system.threads import split
from .._types import Array

# Short rows are permuted together, as many as fit in L1, so that indices are computed once.
_BLOCK_BYTES = 1 << 14


def reorder(x: Array, axis: int, sequency: bool, workers: int) -> None:
    """In place."""
    if x.flags.f_contiguous and not x.flags.c_contiguous:
        x, axis = x.T, x.ndim - 1 - axis
    size = x.shape[axis]
    if size <= 2 or x.size == 0:
        return
    if x.dtype.hasobject or not x.flags.c_contiguous:
        indices = np.arange(size)
        reorder(indices, 0, sequency, workers)
        x[...] = x.take(indices, axis)
        return
    rows = x.reshape(math.prod(x.shape[:axis]), -1).view(np.uint8)
    together = max(_BLOCK_BYTES // rows.shape[1], 1)
    blocks = -(-len(rows) // together)
    cost = 4 + min(together, len(rows)) * rows.shape[1] / size / 4  # for an index

    def permute(threads: int, begin: int, end: int) -> None:
        for start in range(begin * together, end * together, together):
            for gray_code in (False, True)[: 1 + sequency]:
                task = partial(core.permute, rows[start : start + together], size.bit_length() - 1)
                split(partial(task, gray_code), size, cost, threads)

    across = workers if blocks >= workers else 1
    split(partial(permute, workers // across), blocks, size * cost, across)
