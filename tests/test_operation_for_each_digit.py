"""An operation for each digit."""

import cmath
import itertools
import math

import checks
import numpy as np
import oracles
import pytest
from oracles import BINARY_OPS, DIGIT_OPS, MODULI, MODULUS_CLASSES, P, assert_same, integers

EVERY = (["min", "xor", "add", "or", "xnor", "max", "and"], [3, 2, 3, 2, 2, 2, 2])
SHAPES = [
    (["xnor"], [2]),
    (["or", "and", "xor"], [2, 2, 2]),
    (["add", "min"], [3, 2]),
    (["max", "add", "xnor"], [3, 4, 2]),
    (["add", "and", "add"], [5, 2, 3]),
]


def bits(count):
    """Runs of one operation, and changes between every two."""
    return [BINARY_OPS[int(i)] for i in "0123002110331320221"[:count]]


def test_known_values(fw):
    for op in ["or", "and"], ("or", "and"):
        assert_same(fw.convolve([1, 2, 3, 4], [5, 6, 7, 8], op), [27, 128, 21, 84])


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [None, P, 2**64])
def test_every_pair_of_operations(fw, mod):
    for op in itertools.product(BINARY_OPS + DIGIT_OPS, repeat=2):
        radices = [2 if name in BINARY_OPS else 3 + i for i, name in enumerate(op)]
        checks.product(fw, op, math.prod(radices), mod, radix=radices)


@pytest.mark.parametrize("mod", MODULI)
def test_every_modulus(fw, mod):
    checks.product(fw, bits(5), 32, mod)
    checks.product(fw, ["max", "add", "xnor"], 30, mod, radix=[3, 5, 2])
    checks.largest_residues(fw, bits(11), 2048, mod)
    checks.largest_residues(fw, EVERY[0], 288, mod, radix=EVERY[1])


@pytest.mark.one_build
@pytest.mark.parametrize(("op", "radices"), SHAPES)
@pytest.mark.parametrize("mod", MODULUS_CLASSES)
def test_spectra(fw, op, radices, mod):
    checks.spectrum(fw, op, math.prod(radices), mod, radix=radices)


@pytest.mark.parametrize("mod", MODULUS_CLASSES)
def test_powers(fw, mod):
    checks.powers(fw, ["and", "xor", "xnor"], 8, mod)
    checks.powers(fw, ["add", "min"], 6, mod, radix=[3, 2])


@pytest.mark.parametrize("mod", [None, P, 10**9])
def test_a_large_prime_digit(fw, rng, mod):
    checks.long_product(fw, rng, ["or", "add", "min"], 786, mod, radix=[2, 131, 3])


def test_one_radix_serves_every_digit(fw):
    checks.product(fw, ["add", "max", "min"], 27, P, radix=3)


def test_the_sequence_sets_the_length(fw):
    assert_same(fw.convolve([2], [3], ["or", "xnor", "and"]), [0, 0, 6, 0, 0, 0, 0, 0])
    assert_same(fw.power([5], 0, ["min", "add"], radix=3), [0, 0, 1, 0, 0, 0, 0, 0, 0])


@pytest.mark.parametrize("name", BINARY_OPS + DIGIT_OPS)
def test_one_name_repeated(fw, name):
    radix = 2 if name in BINARY_OPS else 4
    a, b = integers(radix**3, P), integers(radix**3, P, 1)
    expected = oracles.convolve(a, b, name, P, radix)
    assert_same(fw.convolve(a, b, [name] * 3, mod=P, radix=radix), expected, P)


@pytest.mark.parametrize(("count", "mod"), [(13, None), (14, 10**9), (15, 2**64), (16, P)])
def test_long_products(fw, rng, count, mod):
    checks.long_product(fw, rng, bits(count), 1 << count, mod)


@pytest.mark.parametrize("count", [15, 18])
def test_long_transforms(fw, rng, count):
    expected = a = rng.integers(-(2**30), 2**30, 1 << count)
    for digit, name in enumerate(bits(count)):
        low, high = expected.reshape(-1, 2, 1 << digit).swapaxes(0, 1)
        rows = [x * low + y * high for x, y in oracles.matrix_of(name, 2)]
        expected = np.stack(rows, axis=1).ravel()
    assert np.array_equal(fw.transform(a, bits(count)), expected)
    assert np.array_equal(fw.transform(a.astype(float), bits(count)), expected)
    assert np.array_equal(fw.transform(a, bits(count), mod=P, workers=3), expected % P)
    assert np.array_equal(fw.inverse_transform(expected, bits(count)), a)
    assert np.array_equal(fw.inverse_transform(expected, bits(count), mod=P), a % P)


@pytest.mark.parametrize("limit", [31, 32, 63, 64, 89, 128, 1100])
def test_largest_integers(fw, limit):
    checks.largest_integers(fw, bits(9), 512, limit)
    checks.largest_integers(fw, EVERY[0], 288, limit, radix=EVERY[1])


@pytest.mark.parametrize("mod", MODULUS_CLASSES)
def test_transforms(fw, mod):
    for op, radices in (bits(6), [2] * 6), (["max", "and", "min", "or"], [3, 2, 5, 2]):
        a = integers(math.prod(radices), mod)
        spectrum = oracles.transform(a, op, mod, radices)
        assert_same(fw.transform(a, op, mod=mod, radix=radices), spectrum, mod)
        if "xor" in op and mod and mod % 2 == 0:
            with pytest.raises(ValueError, match="mod"):
                fw.inverse_transform(spectrum, op, mod=mod)
        else:
            assert_same(fw.inverse_transform(spectrum, op, mod=mod, radix=radices), a, mod)


def test_only_fourier_digits_are_divided_by(fw):
    a, op = integers(6, 9), ["xor", "max"]
    spectrum = oracles.transform(a, op, 9, [2, 3])
    assert_same(fw.inverse_transform(spectrum, op, mod=9, radix=[2, 3]), a, 9)


def test_transforms_with_roots_of_unity(fw, rng):
    op, radices, a = ["or", "add", "min"], [2, 4, 3], rng.integers(0, 13, 24)

    def expected(root, mod):
        return oracles.kron(a, [oracles.matrix_of(*digit, root) for digit in zip(op, radices)], mod)

    assert_same(fw.transform(a, op, mod=13, radix=radices), expected(8, 13), 13)
    assert_same(fw.inverse_transform(expected(8, 13), op, mod=13, radix=radices), a, 13)
    spectrum = fw.transform(a.astype(float), op, radix=radices)
    checks.assert_close(spectrum, expected(cmath.exp(-0.5j * math.pi), None), np.complex128)
    checks.assert_close(fw.inverse_transform(spectrum, op, radix=radices), a, np.complex128)
    for mod in None, 7:
        with pytest.raises(ValueError, match="root"):
            fw.transform(a, op, mod=mod, radix=radices)


def test_axis_and_out(fw, rng):
    a = rng.integers(0, P, (3, 16, 5))
    expected = np.apply_along_axis(oracles.transform, 1, a, bits(4), P)
    assert fw.transform(a, bits(4), mod=P, axis=1, out=a) is a
    assert np.array_equal(a, expected)


@pytest.mark.parametrize(("op", "radices"), SHAPES[1:])
@pytest.mark.parametrize("dtype", checks.FLOATS)
def test_floats(fw, rng, op, radices, dtype):
    checks.floats(fw, rng, op, math.prod(radices), dtype, radix=radices)


@pytest.mark.one_build
@pytest.mark.parametrize(("op", "radices"), SHAPES[:4])
def test_fractions(fw, op, radices):
    checks.rationals(fw, op, math.prod(radices), radix=radices)


@pytest.mark.parametrize("mod", [None, P, 10**9, 2**64, 10**30])
def test_batches(fw, rng, mod):
    checks.batches(fw, rng, ["and", "add", "xor"], 12, mod, radix=[2, 3, 2])


def test_workers(fw, rng):
    checks.workers(fw, rng, bits(18), (1 << 18,), P)
    checks.workers(fw, rng, EVERY[0], (500, 288), 10**9, radix=EVERY[1])


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("op", "radix", "error", "message"),
    [
        *[(["or", name], 2, ValueError, name) for name in ("subset", "truncated", "gcd", "lcm")],
        (["or", "nand"], 2, ValueError, "nand"),
        (["or", 7], 2, TypeError, "7"),
        (["or", ["and"]], 2, TypeError, "op"),
        ({"or", "and"}, 2, TypeError, "op"),
        (["max", "xor"], 3, ValueError, "xor"),
        (["and", "max"], [3, 2], ValueError, "and"),
        (["or", "and"], [2, 2, 2], ValueError, "radi"),
        (["or", "and", "xor"], [2, 2], ValueError, "radi"),
        (["or"], 2, ValueError, "4"),
        (["or", "and"] * 30, 2, MemoryError, "entries"),
    ],
)
def test_refusals(fw, op, radix, error, message):
    with pytest.raises(error, match=message):
        fw.convolve([1, 2, 3, 4], [1], op, radix=radix)


def test_spectra_of_different_sequences_do_not_mix(fw):
    with pytest.raises(ValueError, match="op"):
        fw.Spectrum([1, 2], ["or", "and"]) * fw.Spectrum([1, 2], ["and", "or"])
