"""The convolution of rows: picks an arithmetic and an engine, or reduces to a case that has one."""

from collections.abc import Callable

import numpy as np

from .._arithmetic import bounds
from .._arithmetic.number_theory import largest_prime_factor
from .._arithmetic.numbers import INTEGERS, Floats, Numbers
from .._arithmetic.rings import WORD
from .._engines.choice import LARGEST_PRIME, Chooser, has_large_prime, product_engine
from .._operations import Operation, operation_of
from .._system import memory
from .._system.threads import split
from .._types import Array

# Rows are taken in blocks of about this many entries, which stay in cache between the steps.
_BLOCK_ENTRIES = 1 << 17
# Base-K rows share the lanes of a vector only if there are enough of them to fill it.
_FEWEST_IN_BLOCK = 16
# Nanoseconds for an entry of a block, to the nearest order of magnitude.
_ENTRY_COST = 10


def in_blocks(compute: Callable[[slice, int], Array], rows: int, size: int, workers: int) -> Array:
    """Join the results of compute(block, workers) over blocks of rows."""
    together = min(_BLOCK_ENTRIES // size, rows)
    count = rows if together < _FEWEST_IN_BLOCK else -(-rows // together)
    if count == 1:
        return compute(slice(None), workers)
    memory.require(16 * rows * size, "a batch", rows * size)
    results: dict[int, Array] = {}
    across = workers if count >= workers else 1

    def task(begin: int, end: int) -> None:
        for i in range(begin, end):
            results[i] = compute(
                slice(i * rows // count, (i + 1) * rows // count), workers // across
            )

    split(task, count, rows * size * _ENTRY_COST / count, across)
    return np.concatenate([results[i] for i in range(count)])


def convolve(a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int) -> Array:
    """Of equally many rows, no longer than the operation's size. The result is canonical."""
    if operation.is_binary:  # whose engines take any number of rows
        return _convolve(a, b, operation, numbers, workers)
    return in_blocks(
        lambda block, workers: _convolve(a[block], b[block], operation, numbers, workers),
        len(a),
        operation.size,
        workers,
    )


def _convolve(a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int) -> Array:
    size = len(a) * operation.size
    chooser = Chooser(product_engine, operation, len(a))
    choice = chooser.closed(numbers)
    if choice is None and (numbers.mod or numbers is INTEGERS):
        if has_large_prime(operation):
            return _padded(a, b, operation, numbers, workers)
        if numbers.mod:
            a, b = numbers.canonical(a), numbers.canonical(b)
            if numbers.mod > WORD:
                return numbers.canonical(_convolve(a, b, operation, INTEGERS, workers))
        bits = bounds.product_bits(a, b, operation.rule.family == "prefix")
        bounds.require_exact(0 if numbers.mod else bits, size)
        choice = chooser.bounded(bits, numbers.mod)
    if choice:
        arithmetic, engines = choice
        per_entry = arithmetic.dtype.itemsize * len(engines) + engines[0].footprint
        memory.require(int(size * per_entry), "a convolution", size)

        def compute(i: int) -> Array:
            readable = arithmetic.channels[i].readable
            return engines[i].convolve(readable(a), readable(b), workers)

        return arithmetic.evaluate(compute, workers)
    return _without_engine(a, b, operation, numbers, workers)


def _without_engine(
    a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int
) -> Array:
    # Imported on first use, as few calls come here.
    from . import definition
    from .domains import PlainSpectra

    if PlainSpectra.exist(operation, numbers):
        size = len(a) * operation.size
        memory.require(4 * size * numbers.dtype.itemsize, "a convolution", size)
        spectra = PlainSpectra(operation, numbers, workers)
        return spectra.decode(spectra.multiply(spectra.encode(a), spectra.encode(b)))
    if isinstance(numbers, Floats):
        return _by_parts(a, b, operation, Floats(numbers.real_dtype), workers)
    return numbers.canonical(definition.convolve(a, b, operation))


def _by_parts(a: Array, b: Array, operation: Operation, reals: Floats, workers: int) -> Array:
    """A complex convolution from four real ones."""

    def part(x: Array, y: Array) -> Array:
        return _convolve(x, y, operation, reals, workers)

    result = reals.subtract(part(a.real, b.real), part(a.imag, b.imag)).astype(a.dtype)
    result.imag = reals.add(part(a.real, b.imag), part(a.imag, b.real))
    return result


def _padded(a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int) -> Array:
    """Give each digit with a large prime factor room not to wrap around, and wrap it afterwards."""
    shape = (len(a), *operation.radices[::-1])
    large = [i for i in range(1, len(shape)) if largest_prime_factor(shape[i]) > LARGEST_PRIME]
    # Powers of two are fastest, but their waste multiplies from digit to digit.
    odd_parts = (1,) if len(large) == 1 else (1, 3, 5)
    roomy = list(shape)
    for i in large:
        roomy[i] = min(odd << ((2 * shape[i] - 2) // odd).bit_length() for odd in odd_parts)

    def spread(rows: Array) -> Array:
        digits = memory.zero_padded(rows, operation.size, 1).reshape(shape)
        for i in large:
            digits = memory.zero_padded(digits, roomy[i], i)
        return digits.reshape(len(rows), -1)

    result = convolve(
        spread(a), spread(b), operation_of("add", tuple(roomy[:0:-1])), numbers, workers
    ).reshape(roomy)
    for i in large:
        low, high, _ = np.split(result, [shape[i], 2 * shape[i]], axis=i)
        result = numbers.add(low, memory.zero_padded(high, shape[i], i))
    return result.reshape(len(a), -1)
