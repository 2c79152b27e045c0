"""Base-K products whose programs do several levels, or a digit of radix 4 or 5, in one line."""

import math

import numpy as np
import oracles
import pytest
from oracles import P, assert_same

MODULI = [P, 10**9 + 7, 2**31 - 1, 2**20, 2**40, 2**58, 2**61 - 1, 2**64 - 59, 2**64]
SHORT = [(4, 4, 4), (8, 16), (32, 2, 4), (6, 6, 6), (5, 25), (10, 20), (3, 2, 2, 2, 2, 2), (12, 15)]
LONG = [(4,) * 8, (6,) * 6, (10,) * 5, (8,) * 5, (20, 20, 20, 5), (3,) + (2,) * 14, (60, 60, 15)]


@pytest.mark.parametrize("mod", MODULI)
@pytest.mark.parametrize("radices", SHORT, ids=str)
def test_short_rows_alone_and_in_a_batch(fw, rng, radices, mod):
    a, b = rng.integers(mod, size=(2, math.prod(radices)), dtype=np.uint64)
    expected = oracles.convolve(a.tolist(), b.tolist(), "add", mod, radices)
    assert_same(fw.convolve(a, b, "add", radix=radices, mod=mod), expected, mod)
    batch = fw.convolve(np.tile(a, (70, 1)), b, "add", radix=radices, mod=mod)
    assert_same(batch, [expected] * 70, mod)


@pytest.mark.parametrize("mod", MODULI)
@pytest.mark.parametrize("radices", LONG, ids=str)
def test_long_rows(fw, rng, radices, mod):
    """A single 1 shifts every digit, and has a spectrum with no zeros."""
    size = math.prod(radices)
    largest = np.full(size, mod - 1, np.uint64)
    result = fw.convolve(largest, largest, "add", radix=radices, mod=mod)
    assert set(result.tolist()) == {size % mod}
    a, single = rng.integers(mod, size=size, dtype=np.uint64), np.zeros(size, np.uint64)
    single[index := rng.integers(size)] = 1
    result = fw.convolve(a, single, "add", radix=radices, mod=mod).astype(np.uint64)
    shifts = np.unravel_index(index, radices[::-1])
    shifted = np.roll(a.reshape(radices[::-1]), shifts, tuple(range(len(radices))))
    assert np.array_equal(result, shifted.ravel())
