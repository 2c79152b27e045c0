"""The number-theoretic transform at every depth of its tree, with the largest residues."""

import numpy as np
import pytest
from oracles import P

# The last has the roots, and is so near 2^30 that four times it only just fits a lane.
PRIMES = [P, 2**30 - 2**18 + 1]


def triangle(m, n):
    """The product of m ones by n ones."""
    k = np.arange(m + n - 1, dtype=np.int64)
    return np.minimum(np.minimum(k + 1, m + n - 1 - k), min(m, n))


@pytest.mark.parametrize("mod", [*PRIMES, 10**9 + 7, 2**61 - 1])
@pytest.mark.parametrize("levels", range(8, 17))
def test_the_largest_residues(fw, mod, levels):
    half = 1 << levels - 1
    for m, n in (half, half), (half + 70, half - 69), (half - 5, half // 2 + 9):
        a, b = (np.full(length, mod - 1, np.int64) for length in (m, n))
        assert np.array_equal(fw.convolve(a, b, "linear", mod=mod), triangle(m, n))


@pytest.mark.parametrize("mod", PRIMES)
@pytest.mark.parametrize("lengths", [(512, 512), (300, 1700), (1500, 400), (4096, 4097)])
def test_each_row_of_a_batch_has_room_for_its_own_work(fw, rng, mod, lengths):
    a, b = (rng.integers(0, mod, (3, length), np.int64) for length in lengths)
    for x, y, product in zip(a, b, fw.convolve(a, b, "linear", mod=mod)):
        high, low = (np.convolve(x, part) % mod for part in divmod(y, 1 << 15))
        assert np.array_equal(product, ((high << 15) + low) % mod)
