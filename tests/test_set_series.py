import math
from fractions import Fraction

import numpy as np
import oracles
import pytest
from oracles import P, assert_same, integers, reduced

SERIES_MODULI = [None, 1, 2, 4, 6, P, 10**9, 2**61 - 1, 2**64, 10**30]


def powers_of(a, count, mod):
    result = [oracles.power(a, 0, "subset", mod)]
    while len(result) < count:
        result.append(oracles.convolve(result[-1], a, "subset", mod))
    return result[:count]


def polynomial(coefficients, a, mod=None):
    rows = zip(*powers_of(a, len(coefficients), mod))
    return reduced((sum(c * x for c, x in zip(coefficients, row)) for row in rows), mod)


@pytest.mark.parametrize("mod", SERIES_MODULI)
@pytest.mark.parametrize("length", [1, 2, 5, 64])
def test_exp_log_and_reciprocal(fw, mod, length):
    a = [0, *integers(length - 1, mod)]
    expected = polynomial([Fraction(1, math.factorial(k)) for k in range(8)], a)
    exp = fw.set_series.exp(a, mod=mod)
    assert_same(exp, reduced(map(int, expected), mod), mod)
    assert_same(fw.set_series.log(exp, mod=mod), a + [0] * (len(exp) - length), mod)
    a[0] = 7 if mod else -1
    product = oracles.convolve(fw.set_series.reciprocal(a, mod=mod), a, "subset", mod)
    assert product == oracles.power(a, 0, "subset", mod)


@pytest.mark.parametrize("mod", SERIES_MODULI)
@pytest.mark.one_build
@pytest.mark.parametrize(
    ("first", "length", "count"),
    [(0, 1, 3), (-3, 1, 3), (1, 2, 1), (0, 16, 3), (0, 13, 12), (1, 13, 12), (-3, 4, 300)],
)
def test_compose_and_power_projection(fw, mod, first, length, count):
    a, weights = [first, *integers(length - 1, mod)], integers(length, mod, 1)
    coefficients = integers(count, mod)
    result = fw.set_series.compose(coefficients, a, mod=mod)
    assert_same(result, polynomial(coefficients, a, mod), mod)
    dots = (sum(w * x for w, x in zip(weights, row)) for row in powers_of(a, count, mod))
    assert_same(fw.set_series.power_projection(a, weights, count, mod=mod), reduced(dots, mod), mod)


def test_bell_numbers_at_full_size(fw):
    bell = [1]
    for n in range(20):
        bell.append(sum(math.comb(n, k) * bell[k] for k in range(n + 1)))
    a = np.ones(1 << 20, int)
    a[0] = 0
    sizes = sum(np.arange(1 << 20) >> bit & 1 for bit in range(20))
    exp = fw.set_series.exp(a, mod=P)
    assert np.array_equal(exp, np.array(bell)[sizes] % P)
    assert np.array_equal(fw.set_series.log(exp, mod=P), a)
    assert np.array_equal(fw.set_series.exp(a[: 1 << 16]), np.array(bell)[sizes[: 1 << 16]])


def test_many_coefficients_agree_with_the_powers(fw, rng):
    a, weights = rng.integers(0, P, (2, 1 << 11))
    count = 100_000
    total = fw.set_series.compose(np.ones(count, int), a, mod=P)
    assert np.array_equal(total, fw.power_sum(a, count - 1, "subset", mod=P))
    last = oracles.objects(fw.power(a, count - 1, "subset", mod=P)) @ oracles.objects(weights)
    assert fw.set_series.power_projection(a, weights, count, mod=P)[-1] == last % P


def test_nothing_to_sum(fw):
    assert_same(fw.set_series.compose([], [1, 2, 3]), [0, 0, 0, 0])
    assert fw.set_series.power_projection([1, 2], [3, 4], 0, mod=7).tolist() == []


def test_batches_floats_and_fractions(fw):
    rows = [[0, 1, 2, 3], [0, 4, 5, 6]]
    assert_same(fw.set_series.exp(rows), [[1, 1, 2, 5], [1, 4, 5, 26]])
    assert_same(fw.set_series.compose([1, 0, 2], rows), [[1, 0, 0, 8], [1, 0, 0, 80]])
    assert_same(fw.set_series.power_projection(rows, [0, 0, 0, 1], 3), [[0, 3, 4], [0, 6, 40]])
    for kind in np.float32, np.complex128:
        result = fw.set_series.reciprocal(np.array([2, 1, 1, 0], kind))
        assert (result.dtype, result.tolist()) == (kind, [0.5, -0.25, -0.25, 0.25])
    result = fw.set_series.reciprocal([Fraction(3), 1])
    assert result.tolist() == [Fraction(1, 3), Fraction(-1, 9)]


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("function", "a", "mod", "message"),
    [
        ("exp", [1, 2], None, r"a\[0\] == 0, but a\[0\] is 1"),
        ("log", [0, 2], P, r"a\[0\] == 1, but a\[0\] is 0"),
        ("reciprocal", [4, 2], 6, "unit.*coprime to mod=6"),
        ("reciprocal", [2, 2], None, "unit.*1 and -1"),
        ("reciprocal", [0.0, 2], None, "unit"),
    ],
)
def test_preconditions(fw, function, a, mod, message):
    with pytest.raises(ValueError, match=message):
        getattr(fw.set_series, function)(a, mod=mod)


@pytest.mark.parametrize("size", [8, 128])
def test_exact_exp_and_log_at_every_width_of_result(fw, size):
    """Entries of one sign make the largest sums; for log, that sign is minus."""
    for bits in range(0, 24, 1 + size // 64):
        for function, first, entry in ("exp", 0, 2**bits), ("log", 1, -(2**bits)):
            a = [first] + [entry] * (size - 1)
            expected = getattr(fw.set_series, function)([Fraction(x) for x in a[:8]])
            result = getattr(fw.set_series, function)(a)
            assert result[:8].tolist() == expected.tolist()
            n = size.bit_length() - 1
            onto = [
                sum((-1) ** (k - j) * math.comb(k, j) * j**n for j in range(k + 1))
                for k in range(n + 1)
            ]
            weights = [
                Fraction(1, math.factorial(k)) if first == 0 else Fraction(-((-1) ** k), k)
                for k in range(1, n + 1)
            ]
            assert result[-1] == sum(w * onto[k] * entry**k for k, w in enumerate(weights, 1))
