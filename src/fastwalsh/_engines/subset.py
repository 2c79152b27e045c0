"""Subset convolution; subset.pxi explains the ranks."""

import threading
from collections.abc import Callable

from .._arithmetic.rings import Channel
from .._operations import Operation
from .._system import memory
from .._system.isa import core
from .._system.threads import split
from .._types import Array
from . import lanes

_VECTOR_WORDS = core.VECTOR_BYTES // 8
# A row with more bits is taken one prefix at a time, which keeps its ranks in cache.
_WHOLE_ROW_BITS = 14
# Prefixes cost 3^bits block sums: at this many, about what the levels that they replace would.
_PREFIX_BITS = 4
# Prefixes grow beyond that only to keep a block within a fraction of a second.
_BLOCK_BITS = 18


class SubsetEngine:
    def __init__(self, operation: Operation, channel: Channel) -> None:
        self._channel = channel
        self._ring = channel.ring
        self._size = operation.size
        self._bits = len(operation.radices)
        self._lane_levels = min(self._ring.lanes.bit_length() - 1, self._bits)
        self._entry_cost = (self._bits + 2) ** 2 * self._ring.product_cost / 4
        self.footprint = 5.0 * self._ring.lane

    def convolve(self, a: Array, b: Array, workers: int) -> Array:
        ring, rows, size = self._ring, len(a), self._size
        shape = lanes.flat_shape(ring, rows * size)
        count = shape[0] * shape[1]
        result = memory.aligned((count * 8 // ring.lane,), ring.dtype)
        # Operands half as wide as the result live in it until it is written.
        operands = result.reshape(2, -1) if result.nbytes == 16 * count else memory.words(2, count)
        x = lanes.load_flat(ring, a, size, ring.one, workers, operands[0])
        y = lanes.load_flat(ring, b, size, ring.one, workers, operands[1])
        product = memory.words(count)
        product[:] = 0
        if self._bits <= _WHOLE_ROW_BITS:
            self._convolve_short(x, y, product, rows, workers)
        else:
            for row in zip(x.reshape(rows, -1), y.reshape(rows, -1), product.reshape(rows, -1)):
                self._convolve_long(*row, workers)
        finish = self._channel.from_product
        return lanes.store_flat(ring, product, (rows, size), finish, workers, result)

    def _convolve_short(self, x: Array, y: Array, product: Array, rows: int, workers: int) -> None:
        ring, levels = self._ring, self._bits - self._lane_levels

        def task(begin: int, end: int) -> None:
            scratch = memory.words(6 * _VECTOR_WORDS << levels)
            shape = levels, self._lane_levels, 0, 0
            core.subset_blocks(ring, x, y, product, *shape, scratch, begin, end)

        block = ring.lanes << levels
        split(task, -(-rows * self._size // block), block * self._entry_cost, workers)

    def _convolve_long(self, x: Array, y: Array, product: Array, workers: int) -> None:
        ring = self._ring
        bits = max(_PREFIX_BITS, self._bits - _BLOCK_BITS)
        levels = self._bits - bits - self._lane_levels
        block = _VECTOR_WORDS << levels
        # The dearest first, so that the threads finish together.
        prefixes = sorted(range(1 << bits), key=int.bit_count, reverse=True)
        ledger = _Ledger()
        idle: list[Array] = []

        def add_prefix(turn: int) -> None:
            prefix = prefixes[turn]
            ones = prefix.bit_count()
            zeros = bits - ones
            try:
                buffer = idle.pop()
            except IndexError:
                buffer = memory.words((4 * bits + 9) * block)
            a, b, ranked = (buffer[i * (ones + 1) * block :] for i in range(3))
            scratch = ranked[(zeros + 1) * block :]
            core.subset_prefix(ring, x, a, bits, prefix, False)
            core.subset_prefix(ring, y, b, bits, prefix, False)
            shape = levels, self._lane_levels, ones, zeros
            core.subset_blocks(ring, a, b, ranked, *shape, scratch, 0, 1)

            def scatter() -> None:
                core.subset_prefix(ring, product, ranked, bits, prefix, True)
                idle.append(buffer)

            ledger.post(turn, scatter)

        turns = iter(range(len(prefixes)))

        def task(begin: int, end: int) -> None:
            for _ in range(begin, end):
                add_prefix(next(turns))

        split(task, len(prefixes), (self._size >> bits) * self._entry_cost, workers)


class _Ledger:
    """Runs actions one at a time and in turn, so that floats round alike for any `workers`.

    Nobody waits for a turn: an early action is left for the thread that completes the run.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._waiting: dict[int, Callable[[], None]] = {}
        self._turn = 0

    def post(self, turn: int, action: Callable[[], None]) -> None:
        with self._lock:
            self._waiting[turn] = action
            while self._turn in self._waiting:
                self._waiting.pop(self._turn)()
                self._turn += 1
