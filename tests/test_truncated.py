"""Products of polynomials that are cut at each variable's degree."""

import math

import checks
import numpy as np
import oracles
import pytest
import sympy
from oracles import MODULI, MODULUS_CLASSES, P, assert_same, integers

OP = "truncated"
SHAPES = [
    (),
    (2,),
    (7,),
    (67,),
    (2, 3),
    (3, 2),
    (2,) * 5,
    (3, 3, 3),
    (5, 2, 4),
    (2, 17),
    (1, 4, 1, 3),
]


def test_known_values(fw):
    assert_same(fw.convolve([1, 2, 3, 4, 5, 6], [1] * 6, OP, radix=[2, 3]), [1, 3, 4, 10, 9, 21])
    assert_same(fw.power([1, 1], 5, OP, radix=[4]), [1, 5, 10, 10])


@pytest.mark.one_build
@pytest.mark.parametrize("radices", SHAPES)
@pytest.mark.parametrize("mod", MODULUS_CLASSES)
def test_definition(fw, radices, mod):
    checks.product(fw, OP, math.prod(radices), mod, radix=radices)


@pytest.mark.parametrize("mod", MODULI)
def test_every_modulus(fw, mod):
    checks.product(fw, OP, 30, mod, radix=[3, 2, 5])
    for radices in [1025], [3, 4, 2, 5, 3, 3]:
        checks.largest_residues(fw, OP, math.prod(radices), mod, radix=radices)


@pytest.mark.parametrize("mod", [None, P, 10**9 + 7, 2**64])
@pytest.mark.parametrize("size", [127, 128, 129])
def test_one_digit_is_the_product_of_polynomials(fw, mod, size):
    a, b = integers(size - 40, mod), integers(41, mod, 1)
    expected = oracles.reduced(np.convolve(oracles.objects(a), oracles.objects(b)), mod)
    assert_same(fw.convolve(a, b, OP, mod=mod, radix=[size]), expected, mod)


@pytest.mark.parametrize("mod", [None, P, 2**64])
def test_radix_two_is_subset(fw, mod):
    a, b = integers(200, mod), integers(256, mod)
    assert_same(fw.convolve(a, b, OP, mod=mod), oracles.convolve(a, b, "subset", mod), mod)


def test_one_radix_pads(fw):
    a, b = integers(10, None), integers(4, None)
    assert_same(fw.convolve(a, b, OP, radix=3), oracles.convolve(a, b, OP, radix=[3, 3, 3]))


@pytest.mark.parametrize(
    ("radices", "mod"), [([3] * 9, 10**9 + 7), ([150, 131], None), ([2, 3] * 5, 2**64)]
)
def test_long_products(fw, rng, radices, mod):
    checks.long_product(fw, rng, OP, math.prod(radices), mod, radix=radices)


@pytest.mark.parametrize("radices", [[1 << 18], [512, 512], [4] * 9, [2] * 16 + [3]])
def test_the_usual_size(fw, rng, radices):
    a, b = rng.integers(0, P, (2, *radices[::-1]))
    result = fw.convolve(a.ravel(), b.ravel(), OP, mod=P, radix=radices)
    for k in [0, a.size - 1, *rng.integers(0, a.size, 10)]:
        box = tuple(slice(digit + 1) for digit in np.unravel_index(k, a.shape))
        assert result[k] == (a[box].ravel() * b[box].ravel()[::-1] % P).sum() % P


@pytest.mark.one_build
@pytest.mark.parametrize("radices", [(), (5,), (3, 2, 3)])
@pytest.mark.parametrize("mod", MODULUS_CLASSES)
def test_powers_and_spectra(fw, radices, mod):
    checks.powers(fw, OP, math.prod(radices), mod, radix=radices)
    checks.spectrum(fw, OP, math.prod(radices), mod, radix=radices)


def test_a_series_with_no_constant_term_is_nilpotent(fw):
    a = [0, 1, 0, 1]  # x + y
    assert_same(fw.power(a, 5, OP, radix=[3, 4]), [0] * 11 + [10])
    assert_same(fw.power(a, 10**30, OP, radix=[3, 4], mod=P), [0] * 12, P)
    expected = [math.comb(i + j, i) for j in range(4) for i in range(3)]
    assert_same(fw.power_sum(a, 10**30, OP, radix=[3, 4], mod=P), expected, P)


@pytest.mark.one_build
@pytest.mark.parametrize("radices", [(300,), (4, 3, 5, 3)])
@pytest.mark.parametrize("bits", [29, 31, 59, 63, 64, 89, 128, 1100])
def test_largest_integers(fw, radices, bits):
    checks.largest_integers(fw, OP, math.prod(radices), bits, radix=radices)


@pytest.mark.parametrize("radices", [(40,), (3, 4, 3)])
@pytest.mark.parametrize("dtype", checks.FLOATS)
def test_floats(fw, rng, radices, dtype):
    checks.floats(fw, rng, OP, math.prod(radices), dtype, radix=radices)


@pytest.mark.one_build
def test_objects(fw):
    checks.rationals(fw, OP, 12, radix=[4, 3])
    x, y = sympy.symbols("x:6"), sympy.symbols("y:6")
    result = fw.convolve(x, y, OP, radix=[3, 2])
    assert list(map(sympy.expand, result)) == oracles.convolve(x, y, OP, radix=[3, 2])


@pytest.mark.parametrize("mod", [None, P, 10**9, 2**64, 10**30])
def test_batches(fw, rng, mod):
    checks.batches(fw, rng, OP, 12, mod, radix=[3, 4])


@pytest.mark.parametrize("sizes", [(4**8,), (300, 4**4)])
def test_workers(fw, rng, sizes):
    checks.workers(fw, rng, OP, sizes, P, radix=4)


@pytest.mark.one_build
def test_refusals(fw):
    for function in fw.transform, fw.inverse_transform:
        with pytest.raises(ValueError, match=OP):
            function([1, 2, 3], OP, radix=3)
    with pytest.raises(ValueError, match=OP):
        fw.convolve([1, 2, 3], [1], "subset", radix=3)
    with pytest.raises(ValueError, match="radix"):
        fw.convolve([1] * 7, [1], OP, radix=[2, 3])
    with pytest.raises(MemoryError):
        fw.convolve([1], [1], OP, radix=[10] * 30)
    with pytest.raises(MemoryError):
        fw.power([2, 3, 1], 10**18, OP, radix=3)
