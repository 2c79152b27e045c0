import math

import numpy as np
import oracles
import pytest
from oracles import BINARY_OPS

DTYPES = [np.float32, np.float64, np.complex64, np.complex128]
SHAPES = [
    *[(op, (2,) * 7) for op in ("xor", "subset")],
    *[(op, (2,) * 6) for op in ("or", "and", "xnor")],
    *[(op, (3, 5, 4)) for op in ("add", "max", "min")],
    *[("add", radices) for radices in ((3,) * 4, (10, 10), (8, 16), (131,), ())],
]


def noise(rng, size, dtype):
    values = rng.normal(size=size)
    return (values + 1j * rng.normal(size=size) if dtype(0).imag.dtype != dtype else values).astype(
        dtype
    )


def relative_error(result, expected):
    expected = np.array(expected)
    return np.linalg.norm(result - expected) / np.linalg.norm(expected)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize(("op", "radices"), SHAPES)
def test_products_and_powers(fw, rng, dtype, op, radices):
    a, b = (noise(rng, math.prod(radices), dtype) for _ in range(2))
    tolerance = np.finfo(dtype).eps * (8 if op in ("xor", "xnor", "add") else 200)
    square = oracles.convolve(a, a, op, radix=radices)
    for result, expected in [
        (fw.convolve(a, b, op, radix=radices), oracles.convolve(a, b, op, radix=radices)),
        (fw.power(a, 3, op, radix=radices), oracles.convolve(square, a, op, radix=radices)),
        (fw.power_sum(a, 2, op, radix=radices), np.add(square, a) + oracles.identity(op, len(a))),
    ]:
        assert result.dtype == dtype
        assert relative_error(result, expected) < tolerance


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("bits", [1, 4, 9, 13, 20])
def test_the_stated_error_of_the_walsh_transform(fw, rng, dtype, bits):
    """Whole inputs make the exact transform an oracle, while their sums still round."""
    top = 2 ** (np.finfo(dtype).nmant + 1)
    whole = rng.integers(-top, top, 1 << bits)
    sample = slice(None, None, max(len(whole) // 4096, 1))
    exact = fw.transform(whole)[sample].tolist()
    rounded = fw.fwht(whole.astype(dtype)).real[sample]
    error = math.hypot(*(x - int(y) for x, y in zip(exact, rounded)))
    assert error <= bits * np.finfo(dtype).eps / 2 * math.hypot(*exact)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("op", [*BINARY_OPS, "subset"])
@pytest.mark.parametrize("bits", [3, 13, 15])
def test_small_whole_floats_stay_exact(fw, op, dtype, bits):
    a, b = np.zeros((2, 1 << bits), int)
    a[[0, 3, -2]], b[[1, 4, -1, len(b) // 2]] = (1, -2, 3), (2, 1, -1, 3)
    result = fw.convolve(a.astype(dtype), b.astype(dtype), op)
    assert np.array_equal(result, oracles.convolve(a, b, op))


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize(
    "radices", [(3,) * 7, (4, 5), (2, 2, 3), (16, 17), (1000,), (2,) * 5 + (7,)]
)
def test_add_is_fftn(fw, rng, dtype, radices):
    a = noise(rng, math.prod(radices), dtype)
    spectrum = fw.transform(a, "add", radix=radices)
    assert spectrum.dtype == np.result_type(dtype, np.complex64)
    expected = np.fft.fftn(a.astype(complex).reshape(radices[::-1])).ravel()
    assert relative_error(spectrum, expected) < 4 * np.finfo(dtype).eps
    back = fw.inverse_transform(spectrum, "add", radix=radices)
    assert relative_error(back, a) < 8 * np.finfo(dtype).eps


@pytest.mark.parametrize(
    ("first", "second", "result"),
    [
        (np.float16, np.float16, np.float32),
        (np.float32, np.int8, np.float32),
        (np.float32, np.int64, np.float64),
        (np.float64, np.complex64, np.complex128),
        (bool, np.complex64, np.complex64),
    ],
)
def test_promotion(fw, first, second, result):
    product = fw.convolve(np.ones(2, first), np.ones(2, second))
    assert (product.dtype, product.tolist()) == (result, [2, 2])


@pytest.mark.parametrize(("dtype", "special"), [*zip(DTYPES, [np.nan, np.inf, np.inf, np.nan])])
@pytest.mark.parametrize(("op", "radices"), SHAPES)
def test_nan_and_infinity_reach_what_depends_on_them(fw, dtype, op, radices, special):
    a, b = np.ones((2, math.prod(radices)), dtype)
    a[len(a) // 3] = special
    reached = np.flatnonzero(oracles.convolve(~np.isfinite(a) * 1, [1] * len(b), op, radix=radices))
    assert not np.isfinite(fw.convolve(a, b, op, radix=radices)[reached]).any()


@pytest.mark.parametrize("dtype", DTYPES)
def test_running_sums_of_one_long_digit(fw, rng, dtype):
    a = rng.integers(-9, 9, 5000).astype(dtype)
    for op, expected in ("max", a.cumsum()), ("min", a[::-1].cumsum()[::-1]):
        assert np.array_equal(fw.transform(a, op, radix=5000), expected)
        assert np.array_equal(fw.inverse_transform(expected, op, radix=5000), a)


def test_infinity_stays_infinite_where_nothing_cancels(fw):
    assert fw.fwht([0, np.inf]).tolist() == [np.inf, -np.inf]
    assert fw.transform([1, np.inf, 2, 3], "or").tolist() == [1, np.inf, 3, np.inf]
    assert fw.kron_transform([1, np.inf], [[2, 0], [1, 3]]).tolist() == [2, np.inf]


def test_a_nan_stays_in_its_row(fw):
    rows = np.ones((40, 3))
    rows[7, 1] = np.nan
    for op, radix in ("xor", 2), ("subset", 2), ("add", 3):
        result = fw.convolve(rows, rows, op, radix=radix)
        assert np.flatnonzero(np.isnan(result).any(axis=1)).tolist() == [7]


def test_float_powers_with_huge_exponents(fw):
    assert fw.power([0.5, 0.5], 10**100).tolist() == [0.5, 0.5]
    assert fw.power_sum([0.5], 10**18).tolist() == [2.0]
    halves = np.zeros(1024)
    halves[:2] = 0.5
    assert fw.power_sum(halves, 10**18, "subset")[:3].tolist() == pytest.approx([2, 2, 0])


def test_derivatives_do_not_overflow_a_small_result(fw):
    a = np.full(1024, 1e-6, np.float32)
    a[0] = 1
    ones = np.ones(100_000, np.float32)
    # With b = a - 1, the last entry of b^k counts the maps of ten bits onto k parts.
    onto = [sum((-1) ** (k - j) * math.comb(k, j) * j**10 for j in range(k + 1)) for k in range(11)]
    power = sum(math.comb(10**5, k) * onto[k] * 1e-6**k for k in range(11))
    total = sum(math.comb(10**5, k + 1) * onto[k] * 1e-6**k for k in range(11))
    last = np.float32(np.arange(1024) == 1023)
    assert fw.power(np.float64(a), 10**5, "subset")[-1] == pytest.approx(power, rel=1e-5)
    assert np.isfinite(fw.power(a, 10**5, "subset")).all()
    assert fw.set_series.compose(ones, a)[-1] == pytest.approx(total, rel=1e-5)
    assert fw.set_series.power_projection(a, last, 10**5 + 1)[-1] == pytest.approx(power, rel=1e-5)
