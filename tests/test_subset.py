import numpy as np
import oracles
import pytest
from oracles import MODULI, MODULUS_CLASSES, P, assert_same, integers, sparse


@pytest.mark.parametrize("mod", oracles.swept([None, *MODULI]))
def test_definition_for_every_modulus(fw, mod):
    for length in 1, 2, 3, 8, 16, 32, 100:
        a, b = integers(length, mod), integers(length, mod, 1)
        expected = oracles.convolve(a, b, "subset", mod)
        assert_same(fw.convolve(a, b, "subset", mod=mod), expected, mod)


@pytest.mark.parametrize("mod", MODULUS_CLASSES)
@pytest.mark.parametrize("bits", [10, 14, 15, 16])
def test_dense_rows_entry_by_entry(fw, rng, mod, bits):
    size = 1 << bits
    a, b = (oracles.objects(integers(size, mod, seed)) for seed in (0, 1))
    result = fw.convolve(a, b, "subset", mod=mod)
    for k in [size - 1, *rng.integers(0, size, 40)]:
        parts = np.flatnonzero(np.arange(size) & ~k == 0)
        assert [result[k]] == oracles.reduced([a[parts] @ b[k ^ parts]], mod)


@pytest.mark.one_build
def test_no_cap_on_the_size(fw, rng):
    b = rng.integers(0, P, 1 << 23)
    a = np.zeros_like(b)
    a[[0, 1 << 22 | 1]] = 1, 2
    expected = b.copy()
    expected[(1 << 22) + 1 :: 2] += 2 * b[: 1 << 22 : 2]
    assert np.array_equal(fw.convolve(a, b, "subset", mod=P, workers=2), expected % P)


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [1, 2, 6, P, 2**64, 10**30])
@pytest.mark.parametrize("first", [0, 1, 5])
def test_powers(fw, mod, first):
    for a in [first, *integers(7, mod)], [first, *sparse(1023, mod, 4) // 2]:
        for exponent in 0, 1, 2, 3, 10**18 if len(a) == 8 or mod == P else 11:
            expected = oracles.power(a, exponent, "subset", mod)
            assert_same(fw.power(a, exponent, "subset", mod=mod), expected, mod)
            expected = oracles.power_sum(a, exponent, "subset", mod)
            assert_same(fw.power_sum(a, exponent, "subset", mod=mod), expected, mod)


@pytest.mark.one_build
@pytest.mark.parametrize(("first", "exponent"), [(0, 10**30), (-1, 10**30 + 1), (3, 200)])
def test_exact_powers(fw, first, exponent):
    a = np.zeros(1024, int)
    a[[0, 1, 6, 8, 512, 513]] = first, 2, -3, 4, 5, 6
    assert_same(fw.power(a, exponent, "subset"), oracles.power(a, exponent, "subset"))
    assert_same(fw.power_sum(a, exponent, "subset"), oracles.power_sum(a, exponent, "subset"))
