"""Inputs that random ones never resemble: every entry as large as it can be, with one sign."""

import functools
import math

import numpy as np
import oracles
import pytest
from oracles import MODULI, P, assert_same

FULL = 1 << 20
WORD_MODULI = [mod for mod in MODULI if 2**29 < mod <= 2**64]


@functools.cache
def popcounts(size):
    return sum(np.arange(size) >> bit & 1 for bit in range(size.bit_length()))


def by_popcount(values, size):
    return np.array(values, np.uint64)[popcounts(size)]


@pytest.mark.parametrize("mod", [*WORD_MODULI, 2**12, 2**13, 2**44, 2**45])
def test_all_largest_residues(fw, mod):
    a = np.full(FULL, mod - 1, np.uint64)
    assert (fw.convolve(a, a, "xor", mod=mod) == FULL % mod).all()
    expected = by_popcount([3**k % mod for k in range(21)], FULL)
    assert np.array_equal(fw.convolve(a, a, "or", mod=mod).astype(np.uint64), expected)


@pytest.mark.parametrize("mod", [P, 2**30 - 1, 2**30 + 1, 2**31 - 1, 10**9, 2**64])
def test_subset_of_all_largest_residues(fw, mod):
    a = np.full(FULL, mod - 1, np.uint64)
    expected = by_popcount([2**k % mod for k in range(21)], FULL)
    assert np.array_equal(fw.convolve(a, a, "subset", mod=mod).astype(np.uint64), expected)


@pytest.mark.parametrize("mod", [2**30 - 1, 2**30 + 1, 2**31 - 1, 2**63 - 1, 2**64 - 1])
def test_subset_whose_ranked_sums_are_all_largest(fw, mod):
    """One set of each size, nested, puts m - 1 in every rank at the top: the longest sums."""
    size = 1 << (20 if mod < 2**31 else 14)
    chain = [(1 << k) - 1 for k in range(size.bit_length())]
    a = np.zeros(size, np.uint64)
    a[chain] = mod - 1
    expected = np.zeros(size, np.uint64)
    expected[chain] = 2
    expected[0] = 1
    assert np.array_equal(fw.convolve(a, a, "subset", mod=mod).astype(np.uint64), expected)


@pytest.mark.parametrize("mod", [2**32, 2**31 - 1, 2**63 - 1, 2**64 - 1, 2**64])
def test_long_transforms_of_all_largest_residues(fw, mod):
    size = 1 << 18
    a = np.full(size, mod - 1, np.uint64)
    out = np.empty(size, np.uint32 if mod <= 2**32 else np.uint64)
    expected = by_popcount([-(2**k) % mod for k in range(19)], size)
    assert np.array_equal(fw.transform(a, "or", mod=mod, out=out), expected)
    sums = fw.transform(a[:5000], "max", radix=5000, mod=mod)
    assert_same(sums, [-k % mod for k in range(1, 5001)], mod)
    assert_same(fw.inverse_transform(sums, "max", radix=5000, mod=mod), a[:5000], mod)


@pytest.mark.parametrize("bits", [11, 43, 63, 88, 118])
@pytest.mark.parametrize("above", [0, 1])
def test_exact_xor_on_both_sides_of_each_switch(fw, bits, above):
    """A character times itself puts everything in one entry of the spectrum."""
    size = 1 << (10 if bits == 11 else 20)
    signs = 1 - 2 * (popcounts(size) & 1)
    room = bits + (10 if bits == 11 else 0) + above - (size.bit_length() - 1)
    x, y = 2 ** (room // 2) - 1, 2 ** (room - room // 2) - 1
    result = fw.convolve(x * signs, -y * signs)
    assert result.dtype == (np.int64 if bits + above <= 63 else object)
    values = np.array([-x * y * size, x * y * size], result.dtype)
    assert (result == values[popcounts(size) & 1]).all()


@pytest.mark.parametrize("op", ["xor", "or", "subset", "add", "max"])
def test_exact_results_at_every_bit_length(fw, op):
    radix = 3 if op in ("add", "max") else 2
    ones = oracles.convolve([1] * radix**3, [1] * radix**3, op, radix=radix)
    for bits in range(1, 130):
        for x in 2 ** (bits // 2) - 1, -(2 ** (bits // 2)):
            y = 2 ** (bits - bits // 2) - 1
            result = fw.convolve([x] * radix**3, [y] * radix**3, op, radix=radix)
            assert_same(result, [x * y * count for count in ones])


@pytest.mark.parametrize("value", [2**43 - 1, 2**43, -(2**43), 2**63 - 1, -(2**63)])
def test_exact_transform_around_64_bits(fw, value):
    result = fw.transform(np.full(FULL, value))
    assert result[0] == value * FULL
    assert not result[1:].any()
    assert result.dtype == (np.int64 if -(2**63) <= value * FULL < 2**63 else object)


@pytest.mark.parametrize("mod", [P, 2**31 - 1, 3**19, 10**9, 10**18, 2**58, 2**64 - 59, 2**64])
@pytest.mark.parametrize("radices", [[3] * 11, [10] * 5, [6] * 6, [16] * 4, [13] * 4, [15] * 4])
def test_base_k_of_all_largest_residues(fw, mod, radices):
    size = math.prod(radices)
    a = np.full(size, mod - 1, np.uint64)
    assert (fw.convolve(a, a, "add", radix=radices, mod=mod) == size % mod).all()
    assert (fw.power(a, 3, "add", radix=radices, mod=mod) == -(size**2) % mod).all()


@pytest.mark.parametrize("mod", [2**30 - 1, 2**30 + 1, 2**31 - 1])
@pytest.mark.parametrize("size", [2, 3, 4, 5, 16, 17, 24, 25, 40])
def test_matrix_of_all_largest_residues(fw, mod, size):
    """An entry of -1 / 2^32 is m - 1 in Montgomery form."""
    entry = -pow(2, -32, mod) % mod
    result = fw.kron_transform([mod - 1] * size, [[entry] * size] * size, mod=mod)
    assert_same(result, [-entry * size % mod] * size, mod)
