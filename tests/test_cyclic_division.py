"""Division under "add" for every radix and every modulus up to 2^64, with a spectrum or none."""

import math

import numpy as np
import oracles
import pytest
from oracles import MODULI, P, assert_same, integers, reduced

pytestmark = pytest.mark.one_build

WORD_MODULI = [mod for mod in MODULI if mod <= 2**64]
PRIMORIAL = 2 * 3 * 5 * 7 * 11 * 13 * 17 * 19 * 23 * 29 * 31 * 37 * 41 * 43 * 47
NO_UNIT = r"not a unit"


def unit(fw, op, radices, mod, seed=0):
    """A product of terms 1 + c * g, for g in the group of the cyclic digits.

    With n the order of the group, such a term divides 1 - (-c)^n, so it is a unit if that is.
    """
    size, digits = math.prod(radices), oracles.digits_of(op, radices)
    one = np.array(oracles.identity(op, size, radices), object)
    group, place = np.zeros(1, int), 1
    for name, k in digits:
        choices = np.arange(k) if name in ("add", "xor", "xnor") else [one.argmax() // place % k]
        group, place = np.add.outer(np.multiply(choices, place), group).ravel(), place * k
    result = one % mod
    for c, g in zip(integers(12, mod, seed), integers(12, len(group), seed)):
        factor = np.zeros(size, object)
        factor[group[g]] = c if math.gcd(1 - pow(-c, len(group), mod), mod) == 1 else 0
        result = fw.convolve(result, factor + one, op, mod=mod, radix=radices)
    # Multiples of every prime of the modulus are nilpotent, and a shift is always a unit.
    radical = math.gcd(mod, PRIMORIAL)
    if pow(radical, 64, mod) == 0:
        result = oracles.objects(result) + radical * oracles.objects(integers(size, mod, seed))
    shift = np.arange(size) == group[-1 - seed % len(group)]
    return fw.convolve(result, shift, op, mod=mod, radix=radices)


def check_inverse(fw, a, op, radices, mod):
    inverse = fw.power(a, -1, op, mod=mod, radix=radices)
    one = reduced(oracles.identity(op, len(a), radices), mod)
    if len(a) <= 100:
        assert oracles.convolve(a, inverse, op, mod, radices) == one
    assert_same(fw.convolve(a, inverse, op, mod=mod, radix=radices), one, mod)
    assert_same(inverse, reduced(inverse.tolist(), mod), mod)
    return inverse


def test_the_inverse_of_a_shift(fw):
    assert_same(fw.power([0, 1], -1, "add", radix=[97], mod=P), [0] * 96 + [1], P)


@pytest.mark.parametrize("mod", WORD_MODULI)
def test_every_modulus(fw, mod):
    check_inverse(fw, unit(fw, "add", [131], mod), "add", [131], mod)


@pytest.mark.parametrize(("turn", "mod"), list(enumerate([P, 10**9, 2**64, 3**40, 2333, 6, 7])))
def test_every_radix(fw, turn, mod):
    for k in oracles.share(range(2, 141), turn, 7):
        check_inverse(fw, unit(fw, "add", [k], mod), "add", [k], mod)


@pytest.mark.parametrize(
    ("op", "radices", "mod"),
    [
        *[("add", r, mod) for r in ([97], [1000], [199, 6]) for mod in (P, 10**9, 2**64 - 1)],
        ("add", [10007], P),
        ("add", [10007], 2**64),
        ("add", [131, 137], 1009),
        ("add", [131], PRIMORIAL),
        ("add", [131], 4294967279 * 4294967291),
        # The modulus shares primes with a radix.
        ("add", [131], 131**9),
        ("add", [131, 131], 131**2),
        ("add", [262, 1, 4], 2**20 * 131**2 * 7),
        ("add", [9], 3**40),
        ("add", [81, 6], 2 * 3**39),
        ("add", [25, 10], 5**27),
        ("add", [131, 64], 2**64),
        (["xnor", "add", "and"], [2, 131, 2], 2**64),
        (["xnor", "add", "xor"], [2, 131, 2], 10**18),
        (["min", "add", "max"], [3, 97, 4], 6 * 97),
        (["add", "or", "add"], [97, 2, 3], P),
    ],
    ids=str,
)
def test_hard_cases(fw, op, radices, mod):
    check_inverse(fw, unit(fw, op, radices, mod), op, radices, mod)


@pytest.mark.parametrize("radices", [[97], [131], [1000], [199, 6]], ids=str)
@pytest.mark.parametrize("mod", [P, 2**61 - 1, 2**64 - 59])
def test_random_sequences_are_units_modulo_a_large_prime(fw, radices, mod):
    check_inverse(fw, integers(math.prod(radices), mod), "add", radices, mod)


@pytest.mark.parametrize(
    ("op", "radices", "mod"),
    [
        ("add", [9], 3**40),
        ("add", [6, 3], 2 * 3**39),
        ("add", [10], 5**27),
        ("add", [7, 2], 7**22),
        ("add", [15], 2**64 - 1),
        (["xnor", "add", "min"], [2, 3, 3], 2 * 3**39),
        (["add", "or", "max"], [5, 2, 2], 5**27),
        ("add", [67], 2 * 67),
    ],
    ids=str,
)
def test_exactly_the_units_have_inverses(fw, op, radices, mod):
    size, outcomes = math.prod(radices), set()
    samples = [integers(size, mod, seed) for seed in range(24 if size < 30 else 4)]
    for a in [*samples, [mod - 1] * size, unit(fw, op, radices, mod).tolist()]:
        # Only the primes of the modulus matter, and small entries keep the determinant cheap.
        radical = math.gcd(mod, PRIMORIAL) if pow(PRIMORIAL, 64, mod) == 0 else mod
        outcomes.add(is_unit := oracles.is_unit(reduced(a, radical), op, radical, radices))
        if is_unit:
            check_inverse(fw, a, op, radices, mod)
        else:
            with pytest.raises(ValueError, match=NO_UNIT):
                fw.power(a, -1, op, mod=mod, radix=radices)
    assert outcomes == {False, True}


@pytest.mark.parametrize(
    ("a", "radices", "mod"),
    [
        ([0], [131], P),
        ([1, -1], [131], P),
        ([1] * 131, [131], P),  # its sum is a unit, but no other entry of its spectrum is
        ([1, 1], [262], 10**9 + 7),
        ([1, 1, 1], [393], 2**64),
        ([2, -1], [131], 263),  # 2 has order 131, so just one entry of the spectrum is zero
        ([2, -1], [131], 263 * P),
        ([1, 130], [131], 131**2),
        ([0, 6], [97], 10**9),
    ],
)
def test_non_units(fw, a, radices, mod):
    s = fw.Spectrum(a, "add", mod=mod, radix=radices)
    for call in [
        lambda: 1 / s,
        lambda: s / s,
        lambda: s**-2,
        lambda: fw.power(a, -1, "add", mod=mod, radix=radices),
    ]:
        with pytest.raises(ValueError, match=NO_UNIT):
            call()


@pytest.mark.parametrize(("op", "radices"), [("add", [97]), (["add", "and"], [131, 2])], ids=str)
@pytest.mark.parametrize("mod", [1, P, 10**9, 2**64])
def test_spectra_and_other_exponents(fw, op, radices, mod):
    a, b = integers(math.prod(radices), mod), unit(fw, op, radices, mod)
    s, t = (fw.Spectrum(x, op, mod=mod, radix=radices) for x in (a, b))
    inverse = check_inverse(fw, b, op, radices, mod)
    assert_same((1 / t).to_array(), inverse, mod)
    assert_same((s / t).to_array(), oracles.convolve(a, inverse, op, mod, radices), mod)
    cube = oracles.power(inverse, 3, op, mod, radices)
    assert_same((t**-3).to_array(), cube, mod)
    assert_same(fw.power(b, -3, op, mod=mod, radix=radices), cube, mod)
    assert t ** -(10**20) * t ** (10**20 + 1) == t


@pytest.mark.parametrize("mod", [P, 10**9, 2**64])
def test_batches(fw, mod):
    options = {"op": "add", "radix": [131, 2], "mod": mod}
    a = np.array([unit(fw, "add", [131, 2], mod, seed) for seed in range(6)])
    expected = np.array([check_inverse(fw, row, "add", [131, 2], mod) for row in a])
    assert_same(fw.power(a, -1, workers=3, **options), expected, mod)
    columns = fw.power(a.T.reshape(-1, 2, 3), -1, axis=0, **options)
    assert_same(columns, expected.T.reshape(-1, 2, 3), mod)
    assert_same(fw.power(a.astype(object) - 3 * mod, -1, **options), expected, mod)
    assert fw.power(a[:0], -1, **options).shape == (0, 262)
    a[4] = 1
    with pytest.raises(ValueError, match=NO_UNIT):
        fw.power(a, -1, **options)
