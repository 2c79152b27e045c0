import functools

import numpy as np
import oracles
import pytest
from oracles import BINARY_OPS, MODULI, MODULUS_CLASSES, P, assert_same, integers, sparse


@pytest.mark.parametrize("mod", oracles.swept([None, *MODULI]))
def test_convolve_for_every_modulus(fw, mod):
    for op in BINARY_OPS:
        for lengths in (1, 1), (2, 1), (3, 7), (16, 16), (20, 64):
            a, b = (integers(length, mod, seed) for seed, length in enumerate(lengths))
            assert_same(fw.convolve(a, b, op, mod=mod), oracles.convolve(a, b, op, mod), mod)


@pytest.mark.parametrize("op", BINARY_OPS)
@pytest.mark.parametrize("mod", oracles.swept(MODULUS_CLASSES))
def test_convolve_at_every_depth_of_blocking(fw, op, mod):
    for bits in range(7, 16) if op == "xor" else (8, 11, 13):
        a, b = sparse(1 << bits, mod), integers((1 << bits) - 5, mod)
        expected = oracles.convolve(a, b, op, mod)
        assert_same(fw.convolve(a, b, op, mod=mod), expected, mod)
        assert_same(fw.convolve(b, a, op, mod=mod), expected, mod)


@pytest.mark.parametrize(
    ("op", "bits"), [*((op, 17) for op in BINARY_OPS), ("xnor", 21), ("or", 21)]
)
def test_long_rows(fw, rng, op, bits):
    b = rng.integers(0, P, 1 << bits)
    a = np.zeros_like(b)
    a[[12345, -7]] = 3, 5
    expected = np.zeros_like(b)
    every = np.arange(len(b))
    for i in np.flatnonzero(a):
        targets = oracles.ON_DIGITS[op](i, every, 2) ^ (len(b) - 2 if op == "xnor" else 0)
        np.add.at(expected, targets, a[i] * b)
    assert np.array_equal(fw.convolve(a, b, op, mod=P), expected % P)
    assert np.array_equal(fw.convolve(a, b, op), expected)


@pytest.mark.parametrize("op", ["xor", "or"])
def test_inputs_need_no_reduction(fw, op):
    signed = np.array([-(2**63), 2**63 - 1, -1, 0, 2**32, -(2**32), 2**31, 5] * 5)
    unsigned = signed.view(np.uint64)
    halves = np.tile([2**32 - 1, 2**31, 0, P], 16)
    for mod in [None, *MODULI]:
        assert_same(fw.transform(halves, op, mod=mod), oracles.transform(halves, op, mod), mod)
        expected = oracles.convolve(signed, unsigned, op, mod)
        assert_same(fw.convolve(signed, unsigned, op, mod=mod), expected, mod)
        for a in signed, unsigned:
            assert_same(fw.transform(a, op, mod=mod), oracles.transform(a, op, mod), mod)


@pytest.mark.parametrize("op", BINARY_OPS)
def test_short_transforms_at_every_width_of_result(fw, op):
    matrix = np.array(oracles.matrix_of(op, 2), object)
    for length in 3, 1 << 13, *[1 << 15] * (op == "xor"):
        upper = functools.reduce(np.kron, [matrix[:, 0]] * ((length - 1).bit_length() - 2), [1])
        columns = [np.kron(upper, np.kron(matrix, matrix)[:, j]) for j in (1, 2)]
        for total in 2**31 - 1, 2**31, 2**32, 2**63 - 1, 2**63:
            a = np.zeros(length, np.int64)
            a[[1, 2]] = -(total // 2), total // 2 - total
            for values in a, -a:
                x, y = values[1:3].tolist()
                expected = x * columns[0] + y * columns[1]
                assert abs(expected).max() == total
                assert_same(fw.transform(values, op), expected)


@pytest.mark.parametrize("mod", oracles.swept(MODULUS_CLASSES))
def test_transform_is_its_matrix(fw, mod):
    for op in BINARY_OPS:
        for length in 1, 2, 3, 8, 16, 31, 64, 128, 256, 5000 if op == "xor" else 1000:
            a = integers(length, mod)
            spectrum = fw.transform(a, op, mod=mod)
            assert_same(spectrum, oracles.transform(a, op, mod), mod)
            if op in ("or", "and") or mod is None or mod % 2:
                padded = a + [0] * (len(spectrum) - length)
                assert_same(fw.inverse_transform(spectrum, op, mod=mod), padded, mod)


@pytest.mark.parametrize("mod", oracles.swept(MODULI))
def test_powers(fw, mod):
    for op in BINARY_OPS:
        a = integers(7, mod)
        for exponent in 0, 1, 2, 10**18 if op == "xor" and mod in MODULUS_CLASSES else 5:
            expected = oracles.power(a, exponent, op, mod)
            assert_same(fw.power(a, exponent, op, mod=mod), expected, mod)
            expected = oracles.power_sum(a, exponent, op, mod)
            assert_same(fw.power_sum(a, exponent, op, mod=mod), expected, mod)


@pytest.mark.one_build
@pytest.mark.parametrize("op", BINARY_OPS)
def test_exact_powers_widen(fw, op):
    a = [2, -3, 0, 1, 4]
    for exponent in [*range(24), 100, 300, 2000]:
        assert_same(fw.power(a, exponent, op), oracles.power(a, exponent, op))
        assert_same(fw.power_sum(a, exponent, op), oracles.power_sum(a, exponent, op))


@pytest.mark.one_build
def test_exponents_that_meet_the_order_of_the_group(fw):
    a = [3, 1, 0, 4]  # its spectrum holds 0 and 1 modulo 7
    for exponent in [*range(4, 90), np.uint64(2**64 - 1), 10**100]:
        count = int(exponent)
        assert_same(fw.power(a, exponent, mod=7), oracles.power(a, count, "xor", 7), 7)
        assert_same(fw.power_sum(a, exponent, mod=7), oracles.power_sum(a, count, "xor", 7), 7)


@pytest.mark.one_build
def test_huge_exact_powers_with_small_results(fw):
    assert_same(fw.power([0, -1], 10**100 + 1), [0, -1])
    assert_same(fw.power([1, -1], 10**18, "or"), [1, -1])
    assert_same(fw.power_sum([0, 1], 10**30), [10**30 // 2 + 1, 10**30 // 2])
    assert_same(fw.power([[0, 1], [1, 0]], 10**18 + 1), [[0, 1], [1, 0]])
    assert_same(fw.power([1, 5], 10**18, "subset"), [1, 5 * 10**18])


def test_integers_of_any_size(fw):
    for bits in 62, 63, 64, 200, 500, 3000:
        a, b = [2**bits, -1, 3], [1 - 2**bits, 2**bits - 7]
        for op in [*BINARY_OPS, "subset"]:
            assert_same(fw.convolve(a, b, op), oracles.convolve(a, b, op))
            mod = 2**bits + 2
            assert_same(fw.convolve(a, b, op, mod=mod), oracles.convolve(a, b, op, mod), mod)
        assert_same(fw.inverse_transform(fw.transform(a)), [*a, 0])


def test_results_narrow_again_when_they_fit(fw):
    assert_same(fw.convolve([2**100, 2**100], [1, -1]), [0, 0])
    assert_same(fw.convolve([2**62, -(2**62)], [-1, 1]), [-(2**63), 2**63])
    assert_same(fw.convolve([2**62], [-2]), [-(2**63)])
    assert_same(fw.transform([2**62, 2**62 - 1]), [2**63 - 1, 1])
    assert_same(fw.transform([2**62, 2**62]), [2**63, 0])


def test_exact_inverse_whose_sums_pass_64_bits(fw):
    spectrum = np.array([2**62 + 4, 2**62, 2**62, 2**62])
    assert_same(fw.inverse_transform(spectrum), [2**62 + 1, 1, 1, 1])
    spectrum[0] += 2
    with pytest.raises(ValueError, match="not whole"):
        fw.inverse_transform(spectrum)
