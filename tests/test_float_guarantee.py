"""Floats under "subset" and "truncated" are right, or come with a warning.

Warnings are errors here, so a test that expects none need not say so.
"""

import math
import warnings
from fractions import Fraction

import numpy as np
import pytest

one_build = pytest.mark.one_build
DTYPES = [np.float64, np.float32, np.complex128, np.complex64]
# One that is always summed term by term, and others that take a transform.
SHAPES = [(3, 4), (2,) * 9, (130,), (20, 9)]


def ranks(radices):
    return np.indices(radices[::-1]).sum(0).ravel()


def noise(rng, kind, size, dtype=np.float64):
    draw = getattr(rng, kind)
    values = draw(size=size) + 1j * draw(size=size)
    return (values if np.dtype(dtype).kind == "c" else values.real).astype(dtype)


def whole(a):
    """Integers, and the power of two by which they exceed the real floats a."""
    ratios = [entry.as_integer_ratio() for entry in a.tolist()]
    scale = max(below for _, below in ratios)
    return np.array([above * (scale // below) for above, below in ratios], object), scale


def exact_product(fw, a, b, radices):
    """Rounded once from Fractions. The other tests hold integer products to the definition."""

    def real(x, y):
        (x, x_scale), (y, y_scale) = whole(x), whole(y)
        product = fw.convolve(x, y, "truncated", radix=radices).astype(object)
        return product * Fraction(1, x_scale * y_scale)

    if a.dtype.kind != "c":
        return real(a, b).astype(float)
    re, im = real(a.real, b.real) - real(a.imag, b.imag), real(a.real, b.imag)
    return re.astype(float) + 1j * (im + real(a.imag, b.real)).astype(float)


def exact_power(fw, a, exponent, radices):
    x, scale = whole(a)
    power = fw.power(x, exponent, "truncated", radix=radices).astype(object)
    return power * Fraction(1, scale**exponent)


def error(result, expected):
    """In units of the tolerance."""
    expected = np.asarray(expected).astype(complex)
    return abs(result - expected).max() / abs(expected).max() / np.finfo(result.dtype).eps ** 0.5


def profile(rng, name, radices, span):
    """Positive entries whose sizes differ by up to 10^span."""
    size, height = math.prod(radices), ranks(radices) / (sum(radices) - len(radices))
    digits = {
        "growing": height,
        "shrinking": -height,
        "tail": -((1 - height) ** 2),
        "huge": np.arange(size) == size // 2 + 1,
        "scattered": rng.random(size) ** 8,
    }[name]
    return rng.uniform(0.5, 1, size) * 10.0 ** (span * digits)


PROFILES = ["growing", "shrinking", "tail", "huge", "scattered"]


def test_known_results(fw):
    binomials = fw.power([1.0, 1.0], 1000, "truncated", radix=[10])
    assert binomials.tolist() == pytest.approx([math.comb(1000, k) for k in range(10)])
    dice = fw.power([0] + [1 / 6] * 6, 50, "truncated", radix=[80])
    ways = fw.power([0] + [1] * 6, 50, "truncated", radix=[80])
    assert dice.tolist() == pytest.approx([n / 6**50 for n in ways.tolist()], rel=1e-12, abs=0)
    a, b = [1.0, 0, 1e20], [1.0, 1e20, 1, 1]
    assert fw.convolve(a, a, "truncated", radix=[3]).tolist() == [1, 0, 2e20]
    assert fw.convolve(b, b, "subset").tolist() == [1, 2e20, 2, 2e20]


@one_build
@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("name", PROFILES)
@pytest.mark.parametrize("radices", SHAPES)
def test_products(fw, rng, radices, name, dtype):
    a, b = (profile(rng, name, radices, 17) for _ in range(2))
    if np.dtype(dtype).kind == "c":
        a, b = a * noise(rng, "normal", len(a), dtype), b * noise(rng, "normal", len(a), dtype)
    a, b = a.astype(dtype), b.astype(dtype)
    result = fw.convolve(a, b, "truncated", radix=radices)
    assert result.dtype == dtype
    assert error(result, exact_product(fw, a, b, radices)) < 1
    x, y = (fw.Spectrum(each, "truncated", radix=radices) for each in (a, b))
    assert np.array_equal((x * y).to_array(), result)


@one_build
@pytest.mark.parametrize(("dtype", "span"), [(np.float64, 25), (np.float32, 4)])
@pytest.mark.parametrize("name", PROFILES)
@pytest.mark.parametrize("radices", SHAPES[:3])
def test_powers_and_their_sums(fw, rng, radices, name, dtype, span):
    a = profile(rng, name, radices, span).astype(dtype)
    powers = [exact_power(fw, a, exponent, radices) for exponent in range(5)]
    spectrum = fw.Spectrum(a, "truncated", radix=radices)
    for result, expected in [
        (fw.power(a, 3, "truncated", radix=radices), powers[3]),
        (fw.power_sum(a, 4, "truncated", radix=radices), sum(powers)),
        ((spectrum**4).to_array(), powers[4]),
        (spectrum.power_sum(3).to_array(), sum(powers[:4])),
    ]:
        assert result.dtype == dtype
        assert error(result, expected) < 1


@one_build
@pytest.mark.parametrize("dtype", [np.float64, np.complex128])
@pytest.mark.parametrize(("size", "exponent"), [(200, 300), (4200, 64)])
def test_an_early_error_in_a_small_entry_is_not_amplified(fw, size, exponent, dtype):
    expected = [math.comb(k + exponent - 1, k) / 2**exponent for k in range(size)]
    result = fw.power(np.full(size, 0.5, dtype), exponent, "truncated", radix=[size])
    assert error(result, expected) < 1


@one_build
@pytest.mark.parametrize("size", [100, 1000])
def test_division_by_a_repeated_root(fw, size):
    """Newton's iteration loses every digit of these, even with exact sums in its products."""
    b = fw.Spectrum([3.0, -9, 9, -3], "truncated", radix=[size])
    a = fw.Spectrum([3.0, 3], "truncated", radix=[size])
    assert error((a / b).to_array(), np.arange(1, size + 1) ** 2) < 1
    expected = [Fraction(math.comb(k + 5, 5), 9) for k in range(size)]
    result = fw.power(b.to_array(), -2, "truncated", radix=[size])
    assert error(result, expected) < 1
    assert np.array_equal((b**-2).to_array(), result)


@one_build
@pytest.mark.parametrize("name", PROFILES)
@pytest.mark.parametrize("radices", [(3, 4), (2,) * 9, (3, 5, 2, 7)])
def test_quotients(fw, rng, radices, name):
    a, b = (np.ceil(profile(rng, name, radices, 12)) for _ in range(2))
    b[0], b[1:] = 1, -b[1:]  # so that the definition's terms do not cancel
    inverse = fw.power(whole(b)[0], -1, "truncated", radix=radices)
    assert error(fw.power(b, -1, "truncated", radix=radices), inverse) < 1
    x, y = (fw.Spectrum(each, "truncated", radix=radices) for each in (a, b))
    expected = fw.convolve(whole(a)[0], inverse, "truncated", radix=radices)
    assert error((x / y).to_array(), expected) < 1


@one_build
@pytest.mark.parametrize(("dtype", "huge"), [*zip(DTYPES, [1e20, 1e14, 1e20, 1e14])])
@pytest.mark.parametrize("bits", [4, 9])
def test_set_series(fw, rng, bits, dtype, huge):
    a, weights = rng.integers(1, 9, (2, 1 << bits)).astype(dtype)
    a[[1, 3, (1 << bits) - 1]] = huge
    for name, first, call in [
        ("exp", 0, lambda f, a, _: f(a)),
        ("log", 1, lambda f, a, _: f(a)),
        ("reciprocal", 1, lambda f, a, _: f(a)),
        ("compose", 2, lambda f, a, w: f(w[:6], a)),
        ("power_projection", 2, lambda f, a, w: f(a, w, 6)),
    ]:
        a[0], function = first, getattr(fw.set_series, name)
        result = call(function, a, weights)
        assert result.dtype == dtype
        assert error(result, call(function, whole(a.real)[0], whole(weights.real)[0])) < 1, name


@one_build
@pytest.mark.parametrize("radices", [(2,) * 12, (4096,), (64, 64)])
@pytest.mark.parametrize("huge", [1e30, 1e200])
def test_no_warning_up_to_4096_entries(fw, radices, huge):
    """The second huge entry overflows in a term that is discarded."""
    a = np.ones(4096)
    a[2048] = huge
    expected = fw.convolve(a != huge, a != huge, "truncated", radix=radices).astype(float)
    expected += 2 * huge * fw.convolve(a == huge, a != huge, "truncated", radix=radices)
    assert error(fw.convolve(a, a, "truncated", radix=radices), expected) < 1


@one_build
@pytest.mark.parametrize("name", PROFILES)
@pytest.mark.parametrize("radices", [(2,) * 13, (5000,), (70, 70)])
def test_long_rows_are_right_or_warned_of(fw, rng, radices, name):
    a = np.ceil(profile(rng, name, radices, 14)) * rng.choice([-1, 1], math.prod(radices))
    for exponent in 2, 3:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = fw.power(a, exponent, "truncated", radix=radices)
        expected = fw.power(a.astype(np.int64), exponent, "truncated", radix=radices)
        assert caught or error(result, expected) < 1


@one_build
@pytest.mark.parametrize(("huge", "cause"), [(1e30, "round away"), (1e200, "overflow")])
def test_the_warning_names_the_cause_the_remedy_and_the_caller(fw, huge, cause):
    a = np.ones(1 << 13)
    a[1] = huge
    spectrum = fw.Spectrum(a, "subset")
    for call in (
        lambda: fw.convolve(a, a, "subset"),
        lambda: fw.power(a, 2, "subset"),
        lambda: spectrum * spectrum,
    ):
        with pytest.warns(RuntimeWarning, match=f"discarded.*{cause}.*exact integers") as caught:
            call()
        assert [each.filename for each in caught] == [__file__]


@one_build
@pytest.mark.parametrize("scale", [1e-140, 1e-170, 1e160])
@pytest.mark.parametrize("radices", [(2,) * 9, (300,)])
def test_entries_whose_squares_are_out_of_range(fw, rng, radices, scale):
    a, b = (profile(rng, "huge", radices, 20) for _ in range(2))
    a, b = a * scale, b * (1 if scale < 1 else 1 / scale)
    result = fw.convolve(a, b, "truncated", radix=radices)
    assert error(result, exact_product(fw, a, b, radices)) < 1


@one_build
@pytest.mark.parametrize("radices", [(2,) * 4, (2,) * 9, (200,)])
def test_each_row_is_judged_by_itself(fw, rng, radices):
    rows = rng.random((4, math.prod(radices)))
    rows[0] *= 1e60
    rows[1] = profile(rng, "huge", radices, 20)
    rows[2, 1] = np.nan
    squares = fw.convolve(rows.T, rows.T, "truncated", radix=radices, axis=0).T
    for exponent, result in (2, squares), (3, fw.power(rows, 3, "truncated", radix=radices)):
        assert np.isnan(result).any(1).tolist() == [False, False, True, False]
        for i in 0, 1, 3:
            assert error(result[i], exact_power(fw, rows[i], exponent, radices)) < 1


@one_build
@pytest.mark.parametrize("special", [np.nan, np.inf])
@pytest.mark.parametrize("size", [8, 512, 8192])
def test_nan_and_infinity_propagate_quietly(fw, size, special):
    a = np.ones(size)
    a[1] = special
    results = [fw.set_series.log(a), fw.set_series.exp(a * (np.arange(size) > 0))]
    for op, radix in ("subset", 2), ("truncated", [size]):
        results.append(fw.convolve(a, a, op, radix=radix))
        results += [fw.power(a, exponent, op, radix=radix) for exponent in (3, -1)]
    assert not np.isfinite(np.array(results)[:, 1::2]).any()


@pytest.fixture
def fast_only(fw, monkeypatch):
    """Fails a test in which a row is made again."""
    monkeypatch.setattr("fastwalsh._convolution.accuracy._LONGEST_BY_DEFINITION", 0)
    monkeypatch.setattr(
        "fastwalsh._convolution.rounding.careful", lambda *_: pytest.fail("made again")
    )


@one_build
@pytest.mark.usefixtures("fast_only")
@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("kind", ["uniform", "normal"])
@pytest.mark.parametrize("radices", [(2,) * 13, (5000,), (3,) * 8])
def test_noise_takes_the_fast_path(fw, rng, radices, kind, dtype):
    a, b = noise(rng, kind, (2, math.prod(radices)), dtype)
    square = fw.convolve(a, a, "truncated", radix=radices)
    cube = fw.convolve(square, a, "truncated", radix=radices)
    assert error(fw.power(a, 3, "truncated", radix=radices), cube) < 1
    if radices[0] == 2:
        a[0], b[0] = 0, 1
        assert (
            error(fw.set_series.compose(np.float32([0, 1, 1]), a), a + fw.power(a, 2, "subset")) < 1
        )
        results = fw.set_series.exp(a), fw.set_series.log(b), fw.set_series.reciprocal(b)
        assert np.isfinite(results).all()


@pytest.mark.usefixtures("fast_only")
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("low", [0, -(1 << 20)])
def test_long_subset_products_of_noise(fw, rng, dtype, low):
    a, b = rng.integers(low, 1 << 20, (2, 1 << 18))
    result = fw.convolve(a.astype(dtype), b.astype(dtype), "subset")
    assert error(result, fw.convolve(a, b, "subset")) < 1
