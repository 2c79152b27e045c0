"""Products of matrices with few columns, which the core makes transposed or as dot products."""

import itertools

import numpy as np
import oracles
import pytest
from oracles import RING_MODULI, assert_same

MODULI = oracles.swept([*RING_MODULI, 2**31 - 1, 10**9, 10**18])
SHAPES = [(2, 600), (5, 1), (9, 3), (17, 25), (33, 7), (70, 40), (3, 2, 2), (2, 41, 9), (1400, 2)]


def layouts(x):
    """The same entries in C order, in Fortran order, reversed and with gaps."""
    return [x, np.asfortranarray(x), np.flip(np.flip(x).copy()), np.repeat(x, 2, -1)[..., ::2]]


@pytest.mark.parametrize("mod", MODULI)
def test_every_narrow_shape_and_layout(fw, rng, mod):
    for shape, columns in itertools.product(SHAPES, [1, 2, 3, 5, 7, 8, 15, 17]):
        x = rng.integers(2**64, size=shape, dtype=np.uint64)
        y = rng.integers(-(2**63), 2**63, (shape[-1], columns), np.int64)
        expected = x.astype(object) @ y.astype(object) % mod
        for left in layouts(x):
            result = fw.modular.matmul(left, layouts(y)[rng.integers(4)], mod=mod)
            assert_same(result, expected, mod)
        assert_same(fw.modular.matmul(x, y[:, 0], mod=mod), expected[..., 0], mod)


@pytest.mark.parametrize("mod", MODULI)
def test_largest_residues(fw, mod):
    for (rows, terms), columns in itertools.product([(1000, 1000), (19, 5001)], range(1, 8)):
        x, y = (np.full(shape, mod - 1, np.uint64) for shape in [(rows, terms), (terms, columns)])
        result = fw.modular.matmul(x, y, mod=mod, workers=1 + columns % 2)
        assert result.shape == (rows, columns)
        assert set(result.ravel().tolist()) == {terms % mod}


def test_a_vector_may_be_its_own_out(fw, rng):
    x, y = rng.integers(1000, size=(40, 40)), rng.integers(1000, size=40)
    expected = x @ y % 1009
    assert fw.modular.matmul(x, y, mod=1009, out=y) is y
    assert np.array_equal(y, expected)
