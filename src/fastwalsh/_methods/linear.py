"""Applies a linear map, digit by digit, to the middle axis of a 3-D array."""

from .._arithmetic import bounds, channels
from .._arithmetic.channels import Arithmetic
from .._arithmetic.numbers import (
    INTEGERS,
    OBJECTS,
    Floats,
    NotWholeError,
    Numbers,
    Residues,
    Wrapped,
)
from .._arithmetic.rings import WORD
from .._system import memory
from .._types import Array
from . import passes
from .digit_maps import Linear

# Beyond this many bits, Python ints are faster than several primes.
_MAX_BITS = 480
_LEAST_WIDE_PRIME = 1 << 58


def exact_bound(a: Array, mapping: Linear) -> tuple[int, int]:
    """Bounds on the sizes of a's entries, and of all that the maps make of them."""
    largest, total = bounds.norms(a, mapping.size)
    by_rows, by_entries = largest, total
    for digit_map in filter(None, mapping.maps):
        row_gain, entry_gain = digit_map.gains()
        by_rows *= max(row_gain, 1)
        by_entries *= max(entry_gain, 1)
    return largest, min(by_rows, by_entries)


def apply(a: Array, mapping: Linear, numbers: Numbers, workers: int) -> Array:
    """A new canonical array."""
    if not all(digit_map.is_compiled for digit_map in filter(None, mapping.maps)):
        compiled = tuple(each if each and each.is_compiled else None for each in mapping.maps)
        others = tuple(each if each and not each.is_compiled else None for each in mapping.maps)
        a = apply(a, Linear(mapping.radices, compiled), numbers, workers)
        numbers = INTEGERS if isinstance(numbers, Wrapped) else numbers
        return _on_whole_arrays(a, mapping._replace(maps=others), numbers, workers)
    if numbers is INTEGERS:
        return _apply_exactly(a, mapping, workers)
    if isinstance(numbers, Floats | Wrapped):
        return passes.run(a, mapping, numbers, memory.aligned(a.shape, numbers.dtype), workers)
    if numbers.mod and (arithmetic := channels.modular(numbers.mod)):
        return _in_channels(a, mapping, arithmetic, workers)
    return _on_whole_arrays(numbers.canonical(a).copy(), mapping, numbers, workers)


def _apply_exactly(a: Array, mapping: Linear, workers: int) -> Array:
    bound = exact_bound(a, mapping)[1]
    bits, divisor = bound.bit_length(), mapping.divisor
    bounds.require_exact(bits, a.size)
    if 64 <= bits <= _MAX_BITS and not a.dtype.hasobject and divisor < _LEAST_WIDE_PRIME:
        result = _in_channels(a, mapping, channels.several_primes(bits, None, wide=True), workers)
        # A quotient modulo the primes is the true one exactly when it is this small.
        if max(int(result.max()), -int(result.min())) * divisor > bound:
            raise NotWholeError
        return result
    unscaled = mapping._replace(divisor=1)
    if bits < 64:
        a = Residues(WORD).canonical(a) if a.dtype.hasobject else a
        result = apply(a, unscaled, Wrapped(bits), workers)
    else:
        result = INTEGERS.canonical(_on_whole_arrays(a.astype(object), unscaled, OBJECTS, workers))
    return result if divisor == 1 else INTEGERS.divide(result, divisor)


def _in_channels(a: Array, mapping: Linear, arithmetic: Arithmetic, workers: int) -> Array:
    def compute(i: int) -> Array:
        channel, out = arithmetic.channels[i], memory.words(*a.shape)
        return passes.run(channel.readable(a), mapping, Residues(channel.modulus), out, workers)

    memory.require(8 * a.size * len(arithmetic.channels), "a transform", a.size)
    return arithmetic.evaluate(compute, workers)


def _on_whole_arrays(a: Array, mapping: Linear, numbers: Numbers, workers: int) -> Array:
    if a.dtype.hasobject:
        memory.require(3 * memory.OBJECT_BYTES * a.size, "a transform", a.size)
    shape, inner = a.shape, a.shape[2]
    for radix, digit_map in zip(mapping.radices, mapping.maps):
        if digit_map:
            a = digit_map.apply(a.reshape(-1, radix, inner), numbers, workers)
        inner *= radix
    return (a if mapping.divisor == 1 else numbers.divide(a, mapping.divisor)).reshape(shape)
