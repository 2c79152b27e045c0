import math

import numpy as np
import oracles
import pytest
from oracles import MODULI, MODULUS_CLASSES, P, assert_same, integers, sparse

MIXED = [(), (2, 3), (3, 2, 2), (4, 6), (9, 3, 2), (2, 8, 4), (5, 7), (3, 5, 7), (12, 10), (25, 5)]


def check_convolve(fw, a, b, op, mod, radix):
    expected = oracles.convolve(a, b, op, mod, radix)
    assert_same(fw.convolve(a, b, op, mod=mod, radix=radix), expected, mod)


@pytest.mark.parametrize("mod", oracles.swept([None, *MODULI]))
def test_add_for_every_modulus(fw, mod):
    for radix in range(2, 18):
        if radix % 2:
            check_convolve(fw, integers(radix, mod), integers(radix - 1, mod), "add", mod, radix)
        check_convolve(fw, sparse(radix**2, mod), integers(radix**2, mod), "add", mod, radix)


@pytest.mark.parametrize("op", ["max", "min"])
@pytest.mark.parametrize("mod", MODULUS_CLASSES)
def test_max_and_min(fw, op, mod):
    for radix in 2, 3, 4, 17:
        check_convolve(fw, sparse(radix**2, mod), integers(radix**2 - 1, mod), op, mod, radix)


@pytest.mark.parametrize(
    ("op", "radices"), [*(("add", r) for r in MIXED), ("max", (3, 2, 2)), ("min", (5, 7))]
)
def test_mixed_radices(fw, op, radices):
    size = math.prod(radices)
    for mod in [*MODULUS_CLASSES, 7, 2521, 3**19, 10**18]:
        check_convolve(fw, integers(size, mod), integers(size, mod, 1), op, mod, radices)


@pytest.mark.parametrize(
    ("op", "radix"), [*(("add", k) for k in range(3, 17)), ("min", 3), ("min", 13)]
)
def test_many_digits(fw, op, radix):
    size = radix ** int(math.log(20_000, radix))
    for mod in P, 10**9, 2**64:
        check_convolve(fw, sparse(size, mod), integers(size - 1, mod), op, mod, radix)


@pytest.mark.parametrize(
    ("op", "radices", "mod"),
    [
        ("add", (3,) * 12, P),
        ("add", (9,) * 6, 2**40),  # rotations and scales, one constant for each group
        ("add", (7, 16, 17, 256), P),  # the ring's own roots, with twiddles
        ("max", (5, 70, 3, 3, 150), P),  # running sums, some longer than a block
        ("min", (4,) * 9, 2**64),
    ],
)
def test_matrices_that_are_taken_in_blocks(fw, op, radices, mod):
    size = math.prod(radices)
    check_convolve(fw, sparse(size, mod, 2), integers(size, mod), op, mod, radices)


LARGE = [
    *[(19, 23), (27, 9), (32, 64), (127,), (131,), (2, 257, 3), (199, 3, 131), (1000,)],
    *[(4096,), (3, 4096, 5), (30030,), (2,) * 11 + (17,), (17,) + (2,) * 11, (70001,)],
]


@pytest.mark.parametrize("radices", LARGE, ids=str)
def test_large_radices(fw, radices):
    size, turn = math.prod(radices), LARGE.index(radices)
    others = oracles.share([10**9 + 7, None] + [10**9, 2**64, 10**30] * (size < 10_000), turn, 2)
    for mod in P, *others:
        for op in "add", ("max", "min")[turn % 2]:
            check_convolve(fw, sparse(size, mod, 2), integers(size, mod), op, mod, radices)


@pytest.mark.one_build
@pytest.mark.parametrize("radices", [(17 * 15373,), (199, 1317)])
def test_the_largest_radices_of_the_judges(fw, radices):
    size, mod = math.prod(radices), 10**9 + 9
    check_convolve(fw, sparse(size, mod), integers(size, mod), "add", mod, radices)


@pytest.mark.parametrize(
    "mod", oracles.swept([*MODULUS_CLASSES, 1, 3, 5, 13, 2333, 3**19, 3**40, 10**18])
)
def test_powers(fw, mod):
    cyclic = [(3, 3), (4, 4), (5,), (6, 2), (7,), (8,), (9,), (10,), (12,)]
    for op, radices in [*(("add", r) for r in cyclic), ("max", (3, 3)), ("min", (6, 2))]:
        a = integers(math.prod(radices), mod)
        for exponent in [0, 1] * (radices == (3, 3)) + [1000 if mod else 6]:
            expected = oracles.power(a, exponent, op, mod, radices)
            assert_same(fw.power(a, exponent, op, mod=mod, radix=radices), expected, mod)
            expected = oracles.power_sum(a, exponent, op, mod, radices)
            assert_same(fw.power_sum(a, exponent, op, mod=mod, radix=radices), expected, mod)


@pytest.mark.parametrize(
    "radices", [(29,), (61,), (67,), (131,), (3, 5, 7), (15, 15), (1024,), (16, 48)]
)
@pytest.mark.parametrize("mod", [None, P, 2**64])
def test_powers_of_awkward_radices(fw, radices, mod):
    a = sparse(math.prod(radices), mod)
    expected = oracles.power_sum(a, 5, "add", mod, radices)
    assert_same(fw.power_sum(a, 5, "add", mod=mod, radix=radices), expected, mod)


@pytest.mark.one_build
def test_huge_integers(fw):
    for bits in 100, 1000, 20_000:
        check_convolve(fw, [2**bits, -1, 5], [3, -(2**bits)], "add", None, 3)
        check_convolve(fw, [2**bits, -1, 5], [3, -(2**bits)], "max", None, 3)
    check_convolve(fw, sparse(81, 2**1200), integers(81, 2**1200), "add", 2**1200, 3)


@pytest.mark.parametrize(
    ("radix", "mod"),
    [
        (4, 5),  # the cyclotomic polynomial splits
        (8, 3),  # it splits into quadratics
        (3, 3),  # it is a square
        (3, 91),  # 79 has order 3, but is no zero of it
        (4, 15),  # 2 has order 4, but is no zero of it
        (3, 21),  # it has a zero, yet N has no inverse
        (6, 7 * 13 * 19),
        (5, 11**3),
    ],
)
def test_moduli_that_mislead(fw, radix, mod):
    a = integers(radix**2, mod)
    for exponent in 2, 1000, 10**18:
        expected = oracles.power_sum(a, exponent, "add", mod, radix)
        assert_same(fw.power_sum(a, exponent, "add", mod=mod, radix=radix), expected, mod)


@pytest.mark.parametrize(
    ("op", "radices"),
    [
        *[("max", r) for r in ((), (3, 2, 2), (12, 10), (3,) * 7)],
        *[("min", r) for r in ((2, 3), (3, 5, 7), (2, 2, 2, 2, 2, 3), (40, 30))],
    ],
)
def test_prefix_transforms(fw, op, radices):
    for mod in MODULUS_CLASSES:
        a = integers(math.prod(radices), mod)
        spectrum = fw.transform(a, op, mod=mod, radix=radices)
        assert_same(spectrum, oracles.transform(a, op, mod, radices), mod)
        assert_same(fw.inverse_transform(spectrum, op, mod=mod, radix=radices), a, mod)


@pytest.mark.parametrize(
    ("radices", "mod"),
    [
        ((3, 3, 3), 7),
        ((4, 2, 8), P),
        ((7, 14, 17), P),
        ((6, 3), 7**3 * 13),
        ((10, 5), 2**61 - 1),
        ((9, 2), 2**127 - 1),
        ((151,), 2**61 - 1),
        ((2, 2 * 151), 2**61 - 1),
        ((337,), 2**127 - 1),
    ],
)
def test_modular_fourier_transform(fw, radices, mod):
    roots = [int(fw.transform([0, 1], "add", mod=mod, radix=k)[1]) for k in radices]
    matrices = []
    for k, root in zip(radices, roots):
        powers = [pow(root, j, mod) for j in range(k)]
        matrices.append([[powers[i * j % k] for j in range(k)] for i in range(k)])
        assert pow(root, k, mod) == 1
        assert all(sum(row) % mod == 0 for row in matrices[-1][1:])
    a = integers(math.prod(radices), mod)
    spectrum = fw.transform(a, "add", mod=mod, radix=radices)
    assert_same(spectrum, oracles.kron(a, matrices, mod), mod)
    assert_same(fw.inverse_transform(spectrum, "add", mod=mod, radix=radices), a, mod)


@pytest.mark.parametrize("radix", [2**16, 7 * 17 * 2**7])
def test_modular_fourier_transform_of_one_long_digit(fw, radix):
    root = next(
        w
        for w in (pow(g, (P - 1) // radix, P) for g in range(2, 99))
        if all(pow(w, radix // p, P) != 1 for p in (2, 7, 17) if radix % p == 0)
    )
    a = integers(radix, P)
    spectrum = fw.transform(a, "add", mod=P, radix=radix)
    for i in 1, 12345:
        value, point = 0, pow(root, i, P)
        for x in reversed(a):
            value = (value * point + x) % P
        assert spectrum[i] == value
    assert_same(fw.inverse_transform(spectrum, "add", mod=P, radix=radix), a, P)


@pytest.mark.parametrize("mod", [P, 29 * 2**57 + 1, 2**64 - 2**32 + 1])
def test_one_long_digit_in_each_ring_that_has_its_roots(fw, mod):
    check_convolve(fw, sparse(8192, mod), integers(8192, mod), "add", mod, [8192])


def test_padding(fw):
    assert len(fw.convolve([1] * 10, [1], "add", radix=3)) == 27
    assert len(fw.convolve([1], [1], "max", radix=[3, 4])) == 12
    assert_same(fw.convolve([3], [4], "add", radix=10**30), [12])
    assert_same(fw.convolve([1, 2], [3], "xor", radix=np.array([2, 2])), [3, 6, 0, 0])


@pytest.mark.parametrize("op", ["max", "min"])
@pytest.mark.parametrize("radices", [(2049,), (2064,), (2079,), (3, 2051), (21, 2050)])
@pytest.mark.parametrize("mod", [None, P, 2**31 - 1, 10**9, 2**32, 2**61 - 1, 2**64 - 59, 2**64])
def test_running_sums_along_a_long_digit(fw, op, radices, mod):
    size, step = math.prod(radices), 1 if op == "max" else -1
    for a in oracles.objects(integers(size, mod)), np.full(size, mod - 1 if mod else 0.5):
        sums = a.astype(object)[::step].reshape(radices[::-1])
        for axis in range(len(radices)):
            sums = sums.cumsum(axis)
        spectrum = fw.transform(a, op, mod=mod, radix=radices)
        assert spectrum.tolist() == oracles.reduced(sums.ravel()[::step].tolist(), mod)
        assert fw.inverse_transform(spectrum, op, mod=mod, radix=radices).tolist() == a.tolist()


def test_long_digits_narrow_their_results(fw):
    spectrum = [2**62, 2**63] + [2**62 + 1] * 2047
    expected = [2**62, 2**62, 1 - 2**62] + [0] * 2046
    assert_same(fw.inverse_transform(spectrum, "max", radix=2049), expected)
