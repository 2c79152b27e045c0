"""The operations "gcd" and "lcm"."""

import checks
import numpy as np
import oracles
import pytest
import sympy
from oracles import DIVISOR_OPS, MODULI, MODULUS_CLASSES, P, assert_same, integers

MILLION = 10**6


@pytest.fixture(params=DIVISOR_OPS)
def op(request):
    return request.param


def test_known_values(fw):
    a, b = [0, 1, 2, 3, 4, 5, 6], [0, 6, 5, 4, 3, 2, 1]
    assert_same(fw.convolve(a, b, "gcd")[1:], [284, 90, 39, 12, 10, 6])
    assert_same(fw.convolve(a, b, "lcm")[1:], [6, 27, 34, 65, 42, 125])


def test_entry_zero(fw):
    assert_same(fw.convolve([2, 0, 0, 0], [3, 5, 7, 11], "gcd"), [6, 10, 14, 22])
    assert_same(fw.convolve([0, 0, 2, 0], [3, 5, 7, 11], "lcm"), [28, 0, 24, 0])
    assert_same(fw.transform([1, 10, 100, 1000], "gcd"), [1, 1111, 101, 1001])
    assert_same(fw.transform([1, 10, 100, 1000], "lcm"), [1111, 10, 110, 1010])


def test_every_short_length(fw, op):
    for size in [*range(1, 38), 49, 50, 121, 122]:
        checks.product(fw, op, size, P)
        a = integers(size, None)
        assert_same(fw.transform(a, op), oracles.transform(a, op))


@pytest.mark.parametrize("mod", oracles.swept([None, *MODULI]))
def test_every_modulus(fw, op, mod):
    checks.product(fw, op, 37, mod)
    a = integers(31, mod)
    spectrum = oracles.transform(a, op, mod)
    assert_same(fw.transform(a, op, mod=mod), spectrum, mod)
    assert_same(fw.inverse_transform(spectrum, op, mod=mod), a, mod)


def test_the_longer_input_sets_the_length(fw, op):
    a, b = integers(5, None), integers(13, None)
    assert_same(fw.convolve(a, b, op), oracles.convolve(a, b, op))
    assert_same(fw.convolve(b, a, op), oracles.convolve(a, b, op))


@pytest.mark.one_build
@pytest.mark.parametrize("mod", MODULUS_CLASSES)
def test_powers_and_spectra(fw, op, mod):
    for size in 1, 2, 13:
        checks.powers(fw, op, size, mod)
        checks.spectrum(fw, op, size, mod)


@pytest.mark.parametrize("mod", MODULI)
def test_largest_residues(fw, op, mod):
    checks.largest_residues(fw, op, 121, mod)


@pytest.mark.parametrize("mod", MODULI)
def test_long_sums_of_the_largest_residue(fw, mod):
    expected = [mod - 1] + [-(2520 // k + 1) % mod for k in range(1, 2521)]
    assert_same(fw.transform([mod - 1] * 2521, "gcd", mod=mod), expected, mod)


@pytest.mark.parametrize("bits", [31, 32, 63, 64, 89, 128, 1100])
def test_largest_integers(fw, op, bits):
    checks.largest_integers(fw, op, 121, bits)


@pytest.mark.parametrize("size", [2**63 // 211, 2**63 // 16 + 1, 2**63 - 1])
def test_transforms_of_large_integers(fw, op, size):
    a = np.full(211, size)
    assert_same(fw.transform(a, op), oracles.transform(a, op))
    # These signs make every term of a Moebius inversion add up.
    a[1:] *= [(-1) ** len(sympy.primefactors(k)) for k in range(1, 211)]
    assert oracles.transform(fw.inverse_transform(a, op), op) == a.tolist()


@pytest.mark.parametrize("dtype", checks.FLOATS)
def test_floats(fw, rng, op, dtype):
    checks.floats(fw, rng, op, 45, dtype)
    a = checks.noise(rng, 45, dtype)
    checks.assert_close(fw.transform(a, op), oracles.transform(a, op), dtype)
    checks.assert_close(fw.inverse_transform(fw.transform(a, op), op), a, dtype)


@pytest.mark.one_build
def test_objects(fw, op):
    checks.rationals(fw, op, 19)
    a = checks.fractions(70)
    assert fw.transform(a, op).tolist() == oracles.transform(a, op)
    assert fw.inverse_transform(oracles.transform(a, op), op).tolist() == a
    x, y = sympy.symbols("x:7"), sympy.symbols("y:7")
    assert list(map(sympy.expand, fw.convolve(x, y, op))) == oracles.convolve(x, y, op)


@pytest.mark.parametrize("mod", [None, P, 10**9, 2**64, 10**30])
def test_batches(fw, rng, op, mod):
    checks.batches(fw, rng, op, 15, mod)


def test_axis_and_out(fw, rng, op):
    a = rng.integers(0, P, (3, 22, 5))
    expected = np.apply_along_axis(oracles.transform, 1, a, op, P)
    out = np.zeros((3, 44, 5), np.uint32)[:, ::-2]
    assert fw.transform(a, op, mod=P, axis=1, out=out) is out
    assert np.array_equal(out, expected)
    assert fw.inverse_transform(expected, op, mod=P, axis=1, out=expected) is expected
    assert np.array_equal(expected, a)


@pytest.mark.parametrize("sizes", [(200_003,), (300, 701)])
def test_workers(fw, rng, op, sizes):
    checks.workers(fw, rng, op, sizes, P)
    a = rng.normal(size=sizes)
    assert np.array_equal(fw.transform(a, op, workers=3), fw.transform(a, op))


@pytest.mark.parametrize("mod", [None, P, 2**64 - 59])
def test_long_products(fw, rng, op, mod):
    checks.long_product(fw, rng, op, 151**2 + 1, mod)


def test_sums_over_a_million_entries(fw, rng, op):
    a = rng.integers(0, P, MILLION + 1)
    spectrum = fw.transform(a, op, mod=P)
    for k in [1, 2, 997, 997**2, 2**19, 720_720, 999_983, MILLION, *rng.integers(1, 2000, 20)]:
        terms = a[::k] if op == "gcd" else a[sympy.divisors(k)]
        assert spectrum[k] == terms.sum() % P
    assert np.array_equal(fw.inverse_transform(spectrum, op, mod=P), a)


def test_number_theory_to_a_million(fw):
    ones = np.minimum(np.arange(MILLION + 1), 1)
    totients = fw.inverse_transform(np.arange(MILLION + 1), "lcm")[1:]
    assert totients.sum() == 303_963_552_392
    coprime_pairs = 2 * np.cumsum(totients) - 1
    expected = coprime_pairs[MILLION // np.arange(1, MILLION + 1) - 1]
    assert np.array_equal(fw.convolve(ones, ones, "gcd")[1:], expected)
    pairs = fw.convolve(ones, ones, "lcm")
    assert pairs.sum() == MILLION**2
    for k in 1, 720_720, 999_983, MILLION:
        assert pairs[k] == sympy.divisor_count(k * k)


@pytest.mark.one_build
@pytest.mark.parametrize("radix", [3, [2, 2], [4]])
def test_a_radix_is_refused(fw, op, radix):
    a = [1, 2, 3, 4]
    for function, arguments in [
        (fw.convolve, (a, a)),
        (fw.power, (a, 2)),
        (fw.transform, (a,)),
        (fw.Spectrum, (a,)),
    ]:
        with pytest.raises(ValueError, match="radix"):
            function(*arguments, op, radix=radix)


@pytest.mark.one_build
def test_other_refusals(fw, op):
    with pytest.raises(ValueError, match=r"empty|no entries"):
        fw.convolve([], [1], op)
    with pytest.raises(ValueError, match="length"):
        fw.Spectrum([1] * 5, op) * fw.Spectrum([1] * 6, op)
    with pytest.raises(MemoryError):
        fw.power([2, 3, 1], 10**18, op)
