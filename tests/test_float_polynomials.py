"""Floats in one variable at the edges: NaN, infinity, the ends of the range, and signs."""

import math

import checks
import numpy as np
import pytest

INF, NAN = np.inf, np.nan
# Short ones go by the definition in one piece or several, and the last two through numpy.fft.
LENGTHS = [(1, 1), (2, 2), (3, 17), (40, 9), (64, 2500), (300, 300), (3000, 2800), (4096, 4096)]
OPS = ["linear", "truncated", "add"]


def by_numpy(a, b, op="linear", size=None):
    """np.convolve, cut or wrapped. Complex rows go part by part, as BLAS may mix their NaNs."""
    with np.errstate(all="ignore"):
        if np.iscomplexobj(a) or np.iscomplexobj(b):
            real = by_numpy(a.real, b.real, op, size) - by_numpy(a.imag, b.imag, op, size)
            result = real.astype(complex)
            result.imag = by_numpy(a.real, b.imag, op, size) + by_numpy(a.imag, b.real, op, size)
            return result
        whole = np.convolve(np.asarray(a, float), np.asarray(b, float))
        if op == "linear":
            return whole
        low, high = np.pad(whole, (0, 2 * size - len(whole))).reshape(2, size)
        return low + high if op == "add" else low


def options(op, size):
    return {} if op == "linear" else {"radix": [size]}


def assert_matches(result, expected):
    """The same NaNs and infinities, and finite entries near enough beside the largest."""
    assert result.shape == expected.shape
    for part in np.real, np.imag:
        largest = abs(part(expected)[np.isfinite(part(expected))]).max(initial=0)
        tolerance = 2000 * float(np.finfo(result.dtype).eps) * largest
        np.testing.assert_allclose(part(result), part(expected), rtol=0, atol=tolerance)


def spoiled(rng, shape, dtype):
    """Noise, often of one sign so that infinities survive, with a few zeros and worse."""
    x = checks.noise(rng, shape, dtype)
    parts = x.reshape(-1).view(x.real.dtype)
    if rng.random() < 0.5:
        np.abs(parts, out=parts)
    for _ in range(rng.integers(4)):
        parts[rng.choice([0, -1, rng.integers(len(parts))])] = rng.choice([NAN, INF, INF, -INF, 0])
    return x


def test_an_infinity_meets_no_padding(fw):
    assert fw.convolve([1.0, 2], [3.0, INF], "linear").tolist() == [3, INF, INF]
    assert fw.convolve([3.0, INF], [1.0, 2], "truncated", radix=[4]).tolist() == [3, INF, INF, 0]
    assert fw.power([1.0, INF], 2, "linear").tolist() == [1, INF, INF]


def test_one_nan_reaches_a_window(fw):
    a = np.ones(10**5)
    a[5000] = NAN
    result = fw.convolve(a, np.ones(1000), "linear")
    assert np.flatnonzero(np.isnan(result)).tolist() == list(range(5000, 6000))
    assert_matches(result, np.convolve(a, np.ones(1000)))


@pytest.mark.one_build
def test_many_infinities_do_not_make_a_long_product_quadratic(fw):
    n = 1 << 19
    a = np.ones(n)
    a[n // 2 :] = INF
    expected = np.concatenate([np.arange(1, n // 2 + 1), np.full(3 * n // 2 - 1, INF)])
    assert_matches(fw.convolve(a, np.ones(n), "linear"), expected)


@pytest.mark.parametrize("dtype", checks.FLOATS)
@pytest.mark.parametrize("op", OPS)
def test_nan_and_infinity_fall_as_in_numpy(fw, rng, op, dtype):
    for m, n in LENGTHS * 2:
        a, b = spoiled(rng, m, dtype), spoiled(rng, n, dtype)
        size = max(m, n, 3) + int(rng.choice([0, 0, 1, 9]))
        assert_matches(fw.convolve(a, b, op, **options(op, size)), by_numpy(a, b, op, size))


@pytest.mark.parametrize("dtype", checks.FLOATS)
@pytest.mark.parametrize("op", OPS)
@pytest.mark.parametrize(("rows", "n"), [(100, 3), (70, 8), (64, 31), (3, 100), (3, 3000)])
def test_each_row_of_a_batch_keeps_its_own(fw, rng, op, dtype, rows, n):
    for shape in (n, rows), (n,):
        a, b = spoiled(rng, (n, rows), dtype), spoiled(rng, shape, dtype)
        a[-1, -1] = INF
        columns = zip(a.T, np.broadcast_to(b.T, a.T.shape))
        expected = np.array([by_numpy(x, y, op, n) for x, y in columns])
        assert_matches(fw.convolve(a, b, op, axis=0, **options(op, n)), expected.T)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("op", OPS)
@pytest.mark.parametrize("n", [2, 9, 1500])
def test_powers_are_repeated_products(fw, rng, op, dtype, n):
    for value in NAN, INF:
        a = (rng.uniform(1, 2, n) / n).astype(dtype)
        a[-1] = value
        size = 3 * n + 2
        terms = [np.ones(1)]
        for _ in range(3):
            terms.append(by_numpy(terms[-1], a))
        length = len(terms[-1]) if op == "linear" else size
        padded = [np.pad(term, (0, length - len(term))) for term in terms]
        assert_matches(fw.power(a, 3, op, **options(op, size)), padded[-1])
        assert_matches(fw.power_sum(a, 3, op, **options(op, size)), sum(padded))


@pytest.mark.parametrize("op", OPS)
@pytest.mark.parametrize("unit", [1.0, 1j])
@pytest.mark.parametrize(
    ("x", "y"), [(1e305, 1e-305), (1e-320, 1e300), (1e152, 1e152), (1e-154, 1e-154)]
)
def test_huge_and_tiny_operands(fw, op, unit, x, y):
    counts = by_numpy(np.ones(5000), np.ones(5000), op, 5000)
    result = fw.convolve(np.full(5000, x * unit), np.full(5000, y), op, **options(op, 5000))
    np.testing.assert_allclose(result, counts * (x * y) * unit, rtol=1e-9)


@pytest.mark.parametrize("dtype", checks.FLOATS)
def test_a_partial_sum_may_be_out_of_range(fw, dtype):
    top = np.finfo(dtype).max
    a = np.array([0.5, -0.75, 0.75, -0.5], dtype) * top
    result = fw.convolve(a, np.array([1, 2, 1], dtype), "linear")
    np.testing.assert_allclose(result / top, [0.5, 0.25, -0.25, 0.25, -0.25, -0.5], rtol=1e-5)


@pytest.mark.parametrize("dtype", checks.FLOATS)
@pytest.mark.parametrize("workers", [1, 2])
def test_an_overflow_is_seen_anywhere_in_a_long_row(fw, dtype, workers):
    top, a = np.finfo(dtype).max, np.zeros(1 << 20, dtype)
    places = range(1000, len(a), 1 << 17)
    for place in places:
        a[:] = 0
        a[place : place + 4] = np.array([0.5, -0.75, 0.75, -0.5], dtype) * top
        result = fw.convolve(a, np.array([1, 2, 1], dtype), "linear", workers=workers)
        expected = [0.5, 0.25, -0.25, 0.25, -0.25, -0.5]
        np.testing.assert_allclose(result[place : place + 6] / top, expected, rtol=1e-5)


@pytest.mark.parametrize("dtype", checks.FLOATS)
def test_the_transform_of_a_short_row_may_be_out_of_range(fw, dtype):
    a = np.full((100, 5), np.finfo(dtype).max / 2, dtype)
    result = fw.convolve(a, np.full(5, 0.125, dtype), "add", radix=5)
    np.testing.assert_allclose(result, a * 0.625, rtol=1e-5)
    a = np.full(8, math.sqrt(np.finfo(dtype).max) / 4, dtype)
    np.testing.assert_allclose(fw.power(a, 2, "add", radix=8), a * a * 8, rtol=1e-5)


@pytest.mark.parametrize(("dtype", "huge"), [(np.float32, 1e30), (np.float64, 1e200)])
def test_an_entry_that_overflows_leaves_the_others(fw, dtype, huge):
    a = np.ones(4000, dtype)
    a[-1] = huge
    result = fw.convolve(a, a, "linear")
    assert np.isinf(result).nonzero()[0].tolist() == [7998]
    assert result[:3999].tolist() == list(range(1, 4000))


def test_probabilities_are_not_negative(fw):
    result = fw.power([0.5, 0.5], 5000, "linear")
    assert result.min() >= 0
    assert_matches(result, np.array([math.comb(5000, k) / 2**5000 for k in range(5001)]))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("op", OPS)
@pytest.mark.parametrize(("rows", "n"), [(100, 7), (1, 4096), (2, 4099)])
def test_no_negative_entry_comes_from_none(fw, rng, op, dtype, rows, n):
    a, b = (rng.random((2, rows, n)) * (rng.random((2, rows, n)) < 2 / n)).astype(dtype)
    a[:, 0] = 1
    result = fw.convolve(a, b, op, **options(op, n))
    assert result.min() >= 0
    assert_matches(result, np.array([by_numpy(x, y, op, n) for x, y in zip(a, b)]))
    for function in fw.power, fw.power_sum:
        assert function(a, 3, op, **options(op, n)).min() >= 0
    b[-1, -1] = -1
    expected = np.array([by_numpy(x, y, op, n) for x, y in zip(a, b)])
    assert_matches(fw.convolve(a, b, op, **options(op, n)), expected)
