"""Inverses under convolution, and spectra as values."""

import copy
import math
import pickle
from fractions import Fraction

import checks
import numpy as np
import oracles
import pytest
import sympy
from oracles import BINARY_OPS, MODULI, MODULUS_CLASSES, P, assert_same, integers, reduced

# The operation, its length, and its radix argument.
WITH_TRANSFORM = [
    *[(op, 8, {}) for op in BINARY_OPS],
    *[(op, 12, {"radix": [3, 4]}) for op in ("max", "min")],
    *[(op, 11, {}) for op in ("gcd", "lcm")],
    (["and", "xor", "min"], 12, {"radix": [2, 2, 3]}),
]
CYCLIC = [
    *[("add", math.prod(r), {"radix": r}) for r in ([], [3, 3], [4, 6], [10], [7], [5, 3], [16])],
    (["add", "or"], 6, {"radix": [3, 2]}),
]
SERIES = [
    ("subset", 16, {}),
    *[("truncated", math.prod(r), {"radix": r}) for r in ([], [13], [3, 2, 3])],
]
EVERY = WITH_TRANSFORM + CYCLIC + SERIES
SMALL_PRIMES = math.prod(sympy.primerange(3000))
WORD_MODULI = [mod for mod in MODULUS_CLASSES if mod and mod <= 2**64]


def over(cases):
    ids = [f"{op}-{size}" for op, size, _ in cases]
    return pytest.mark.parametrize(("op", "size", "shape"), cases, ids=ids)


def unit(op, size, mod, **shape):
    """Minus the identity modulo the small primes, where a random sequence is seldom a unit."""
    terms = zip(integers(size, mod, 2), oracles.identity(op, size, **shape))
    radical = math.gcd(mod, SMALL_PRIMES)
    return reduced((radical * x - one for x, one in terms), mod)


def check_division(fw, op, size, mod, **shape):
    a, b = integers(size, mod), unit(op, size, mod, **shape)
    s, t = fw.Spectrum(a, op, mod=mod, **shape), fw.Spectrum(b, op, mod=mod, **shape)
    inverse = fw.power(b, -1, op, mod=mod, **shape)
    one = reduced(oracles.identity(op, size, **shape), mod)
    assert oracles.convolve(inverse, b, op, mod, **shape) == one
    assert_same((1 / t).to_array(), inverse, mod)
    assert_same((s / t).to_array(), oracles.convolve(a, inverse, op, mod, **shape), mod)
    cube = oracles.power(inverse, 3, op, mod, **shape)
    assert_same((t**-3).to_array(), cube, mod)
    assert_same(fw.power(b, -3, op, mod=mod, **shape), cube, mod)
    assert_same((s / t * t + t / t - 1).to_array(), a, mod)


def test_known_values(fw):
    assert_same(fw.power([3, 1], -1, mod=7), [3, 6], 7)
    assert_same(fw.power([2, 1], -1, mod=16), [6, 5], 16)
    fibonacci = fw.power([1, -1, -1], -1, "truncated", radix=[8], mod=100)
    assert_same(fibonacci, [1, 1, 2, 3, 5, 8, 13, 21], 100)


@pytest.mark.one_build
@over(WITH_TRANSFORM + CYCLIC)
@pytest.mark.parametrize("mod", WORD_MODULI)
def test_every_operation(fw, op, size, shape, mod):
    check_division(fw, op, size, mod, **shape)


@pytest.mark.parametrize("mod", oracles.RING_MODULI)
@pytest.mark.parametrize("radices", [[3, 3], [10]], ids=str)
def test_extensions_of_every_ring(fw, radices, mod):
    check_division(fw, "add", math.prod(radices), mod, radix=radices)


@pytest.mark.parametrize("mod", [2**63, 2**64])
@pytest.mark.parametrize("radices", [[4, 2], [4, 4], [8, 4], [12, 2], [16, 8, 2]], ids=str)
def test_inverses_keep_the_bits_that_n_shifts_out(fw, radices, mod):
    """The -1s of a conjugation must be right modulo mod * N, which is beyond 64 bits."""
    size = math.prod(radices)
    options, one = {"mod": mod, "radix": radices}, oracles.identity("add", size)
    candidates = [[0, 0, 0, 1, 0, 0, 1, 1] + [0] * (size - 8)]
    candidates += [integers(size, mod, seed) for seed in range(16)]
    # Where the size is a power of two, an odd sum is enough for a unit.
    units = [b for b in candidates if sum(b) % 2]
    units = [b for b in units if size % 3 or oracles.is_unit([x % 2 for x in b], "add", 2, radices)]
    assert len(units) > 3
    for b in units[:6]:
        t, inverse = fw.Spectrum(b, "add", **options), fw.power(b, -1, "add", **options)
        assert oracles.convolve(b, inverse, "add", **options) == one
        assert_same((1 / t).to_array(), inverse, mod)
        assert_same((t / t).to_array(), one, mod)


@pytest.mark.one_build
@over(SERIES)
@pytest.mark.parametrize("mod", [*WORD_MODULI, 1, 6, 2**63, 10**30])
def test_series(fw, op, size, shape, mod):
    check_division(fw, op, size, mod, **shape)


@pytest.mark.parametrize("op", ["xor", "or", "subset"])
@pytest.mark.parametrize("mod", oracles.swept(mod for mod in MODULI if mod <= 2**64))
def test_every_modulus(fw, op, mod):
    check_division(fw, op, 4, mod)


@pytest.mark.parametrize(("radices", "mod"), [([29], 10**9 + 7), ([9, 5], 2**58), ([3] * 4, 3**19)])
def test_larger_extension_rings(fw, radices, mod):
    check_division(fw, "add", math.prod(radices), mod, radix=radices)


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("op", "radix", "mod"),
    [("xor", [2, 2], 10**30), ("or", [2, 2], 2**127 - 1), ("add", [9], 3**41)],
)
def test_beyond_64_bits_the_answer_is_right_or_refused(fw, op, radix, mod):
    a = unit(op, math.prod(radix), mod)
    try:
        inverse = fw.power(a, -1, op, mod=mod, radix=radix)
    except ValueError as error:
        assert "mod" in str(error)
    else:
        assert oracles.convolve(inverse, a, op, mod, radix) == oracles.identity(op, len(a))


@pytest.mark.one_build
def test_on_exact_integers_the_answer_is_right_or_refused(fw):
    s = fw.Spectrum([2, 1])
    for call, expected in [
        (lambda: (1 / s).to_array(), [Fraction(2, 3), Fraction(-1, 3)]),
        (lambda: (s / 2).to_array(), [1, Fraction(1, 2)]),
        (lambda: fw.power([2, 1], -1), [Fraction(2, 3), Fraction(-1, 3)]),
    ]:
        try:
            result = call()
        except ValueError as error:
            assert "mod" in str(error)
        else:
            assert result.tolist() == expected


@pytest.mark.one_build
@over(
    [
        *[(op, 4, {}) for op in ("xor", "xnor", "and", "subset", "gcd", "lcm")],
        *[("add", math.prod(r), {"radix": r}) for r in ([3], [4], [5], [6], [7], [3, 3])],
        *[(op, 6, {"radix": [3, 2]}) for op in ("truncated", ["add", "or"])],
    ]
)
@pytest.mark.parametrize("mod", [2, 3, 4, 7, 9, 10])
def test_exactly_the_units_have_inverses(fw, op, size, shape, mod):
    for seed in range(8):
        a = integers(size, mod, seed)
        s = fw.Spectrum(a, op, mod=mod, **shape)
        if oracles.is_unit(a, op, mod, **shape):
            product = oracles.convolve((1 / s).to_array(), a, op, mod, **shape)
            assert product == oracles.identity(op, size, **shape)
        else:
            with pytest.raises(ValueError, match=r"unit|inver"):
                s / s
            with pytest.raises(ValueError, match=r"unit|inver"):
                fw.power(a, -2, op, mod=mod, **shape)


@pytest.mark.parametrize(
    ("op", "size", "shape", "mod"),
    [
        ("xor", 1 << 16, {}, P),
        ("xnor", 1 << 15, {}, 10**9),
        ("xor", 1 << 15, {}, 2**64),
        ("add", 3**9, {"radix": 3}, 10**9 + 7),
        ("add", 10**4, {"radix": 10}, 2**58),
        ("lcm", 40_000, {}, 2**61 - 1),
        ("subset", 1 << 16, {}, P),
        ("subset", 1 << 15, {}, 10**9),
        ("subset", 1 << 15, {}, 2**64),
        ("truncated", 5001, {"radix": [5001]}, 10**9 + 7),
        ("truncated", 1 << 12, {"radix": 8}, P),
        ("truncated", 3**5, {"radix": 3}, 2**64),
    ],
)
def test_long_quotients(fw, rng, op, size, shape, mod):
    """Products of this size are checked against the definition elsewhere."""
    a, b = rng.integers(0, P, (2, size))
    if mod % 2 == 0:
        b *= 10
        b[oracles.identity(op, size).index(1)] += 1
    s, t = (fw.Spectrum(x, op, mod=mod, workers=3, **shape) for x in (a, b))
    assert fw.convolve((s / t).to_array(), b, op, mod=mod, **shape).tolist() == a.tolist()
    inverse = fw.power(b, -1, op, mod=mod, **shape)
    assert fw.convolve(inverse, b, op, mod=mod, **shape).tolist() == oracles.identity(op, size)


@pytest.mark.parametrize("mod", [P, 2**31 - 1, 2**64 - 59, 2**64])
def test_a_long_series_of_the_largest_residue(fw, mod):
    """Minus the sum of all sets has the inverse -(-1)^|S|."""
    signs = [(-1) ** (i.bit_count() + 1) for i in range(1 << 15)]
    a = np.full(1 << 15, mod - 1, np.uint64)
    assert_same(fw.power(a, -1, "subset", mod=mod), reduced(signs, mod), mod)


@pytest.mark.one_build
@over(EVERY)
def test_huge_negative_exponents(fw, op, size, shape):
    a = unit(op, size, 10**9, **shape)
    up, down = (fw.power(a, e, op, mod=10**9, **shape) for e in (10**20, -(10**20) + 1))
    assert oracles.convolve(up, down, op, 10**9, **shape) == a


@pytest.mark.one_build
@over(EVERY)
@pytest.mark.parametrize("mod", [P, 2**64])
def test_batches(fw, op, size, shape, mod):
    b = unit(op, size, mod, **shape)
    a = np.array([b, oracles.power(b, 2, op, mod, **shape), reduced([3 * x for x in b], mod)], "u8")
    result = fw.power(a.T, -1, op, mod=mod, axis=0, **shape)
    for row, inverse in zip(a, result.T, strict=True):
        product = oracles.convolve(row, inverse, op, mod, **shape)
        assert product == oracles.identity(op, size, **shape)
    a[2] = 0
    with pytest.raises(ValueError, match=r"unit|inver"):
        fw.power(a, -1, op, mod=mod, **shape)


@pytest.mark.one_build
@over(EVERY)
@pytest.mark.parametrize("dtype", checks.FLOATS)
def test_floats(fw, rng, op, size, shape, dtype):
    a, b = checks.noise(rng, (2, size), dtype)
    one = oracles.identity(op, size, **shape)
    b[one.index(1)] += 2 * size  # far from every non-unit
    s, t = fw.Spectrum(a, op, **shape), fw.Spectrum(b, op, **shape)
    quotient, inverse = (s / t).to_array(), fw.power(b, -2, op, **shape)
    assert quotient.dtype == inverse.dtype == dtype
    checks.assert_close(a, oracles.convolve(quotient, b, op, **shape), dtype)
    product = oracles.convolve(inverse, oracles.power(b, 2, op, **shape), op, **shape)
    checks.assert_close(np.array(one, dtype), product, dtype)
    checks.assert_close((s / 4).to_array(), a / 4, dtype)
    checks.assert_close((3 / t / t).to_array(), 3 * inverse, dtype)


@pytest.mark.one_build
@over(WITH_TRANSFORM + SERIES)
def test_fractions(fw, op, size, shape):
    a, b = checks.fractions(size), checks.fractions(size, 1)
    s, t = fw.Spectrum(a, op, **shape), fw.Spectrum(b, op, **shape)
    assert oracles.convolve((s / t).to_array(), b, op, **shape) == a
    assert (
        oracles.convolve(fw.power(b, -2, op, **shape), b, op, **shape)
        == (1 / t).to_array().tolist()
    )
    assert (s / 3).to_array().tolist() == [x / 3 for x in a]


@pytest.mark.one_build
@pytest.mark.parametrize("one", [1.0, 1j, Fraction(1)])
@pytest.mark.parametrize(("op", "a"), [("xor", [1, 1]), ("or", [1, -1]), ("subset", [0, 1])])
def test_non_units_without_a_modulus(fw, one, op, a):
    a = [one * x for x in a]
    s = fw.Spectrum(a, op)
    for call in lambda: 1 / s, lambda: s / 0, lambda: fw.power(a, -1, op):
        with pytest.raises(ValueError, match=r"unit|inver|zero"):
            call()


@pytest.mark.parametrize("op", ["xor", "and", "subset", "gcd"])
@pytest.mark.parametrize("mod", [P, 10**9, 2**64])
def test_scalars(fw, op, mod):
    a = unit(op, 4, mod)
    s = fw.Spectrum(a, op, mod=mod)
    for c in 3, -7, np.int8(9), 3**50, 7.0:
        assert_same((s / c).to_array(), [x * pow(int(c), -1, mod) % mod for x in a], mod)
        assert (c / s * s).to_array().tolist() == [
            int(c) * x % mod for x in oracles.identity(op, 4)
        ]
    for c in 0, mod, *([2] if mod != P else []):
        with pytest.raises(ValueError, match=r"unit|inver"):
            s / c


@pytest.mark.one_build
def test_refusals(fw):
    s = fw.Spectrum([3, 1], mod=7)
    for wrong in "x", None, [1, 2], np.array([1, 2]):
        with pytest.raises(TypeError):
            s / wrong
        with pytest.raises(TypeError):
            wrong / s
    with pytest.raises(ValueError, match="mod"):
        s / fw.Spectrum([3, 1], mod=5)
    with pytest.raises(ValueError, match="exponent"):
        s.power_sum(-1)
    with pytest.raises(ValueError, match="exponent"):
        fw.power_sum([3, 1], -1, mod=7)


@pytest.mark.one_build
@over(EVERY)
@pytest.mark.parametrize("mod", [None, P, 10**9, 2**64, 10**30])
def test_equal_values_are_equal_spectra(fw, op, size, shape, mod):
    a = integers(size, mod)
    s = fw.Spectrum(a, op, mod=mod, **shape)
    for same in [
        fw.Spectrum([x - (mod or 0) for x in a], op, mod=mod, workers=2, **shape),
        s * 2**200 + s - 2**200 * s,
        s * (mod or 0) + s,  # an even modulus hides this multiple in its spare bits
        pickle.loads(pickle.dumps(s)),
        copy.copy(s),
    ]:
        assert (s == same, s != same) == (True, False)
        assert hash(s) == hash(same)
    other = fw.Spectrum([*a[:-1], a[-1] + (mod or 2) // 2], op, mod=mod, **shape)
    assert (s == other, s != other) == (False, True)


@pytest.mark.one_build
def test_equality_across_kinds_of_number(fw):
    kinds = [int, float, complex, Fraction, np.float32]
    assert len({fw.Spectrum([kind(3), kind(-1)]) for kind in kinds}) == 1
    assert len({fw.Spectrum([0.0, 0.0]), fw.Spectrum([-0.0, -0.0])}) == 1
    assert fw.Spectrum([2**60 + 1, 0]) != fw.Spectrum([2.0**60, 0])
    assert fw.Spectrum([1, 2, 3]) == fw.Spectrum([1, 2, 3, 0], radix=[2, 2], mod=None)


@pytest.mark.one_build
def test_unlike_spectra_are_unequal(fw):
    options = {"op": "add", "radix": [2, 3], "mod": 7}
    s = fw.Spectrum([1], **options)
    for change in {"op": "max"}, {"radix": [3, 2]}, {"radix": [6]}, {"mod": 5}, {"mod": None}:
        assert s != fw.Spectrum([1], **options | change)
    for other in 1, None, "s", s.to_array().tolist():
        assert (s == other) is False


@pytest.mark.one_build
def test_spectra_are_no_sequences_to_numpy(fw):
    s, t = fw.Spectrum([1, 2]), fw.Spectrum([3, 4])
    both = np.array([s, t], dtype=object)
    assert both.shape == (2,)
    assert both.prod() == s * t
    assert (both == both[::-1]).tolist() == [False, False]


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("op", "options", "radix"),
    [
        ("xor", {}, (2, 2, 2)),
        ("subset", {"mod": 1e9 + 7}, (2, 2, 2)),
        ("add", {"radix": np.int8(3), "mod": np.uint8(7)}, (3, 3)),
        ("truncated", {"radix": np.array([2, 1, 4])}, (2, 1, 4)),
        ("gcd", {"mod": 10**30}, ()),
        ("lcm", {}, ()),
        (("or", "add"), {"radix": [2, 3]}, (2, 3)),
    ],
)
def test_attributes(fw, op, options, radix):
    s = fw.Spectrum([1, 2, 3, 4, 5], op, **options) ** 2
    assert (s.op, s.radix, s.mod) == (op, radix, options.get("mod"))
    assert {type(k) for k in (*s.radix, s.mod or 1)} == {int}
    for name in "op", "radix", "mod":
        with pytest.raises(AttributeError):
            setattr(s, name, getattr(s, name))


@pytest.mark.one_build
def test_a_subnormal_scalar_divides(fw):
    assert (fw.Spectrum([1e-300, 0]) / 1e-310).to_array().tolist() == pytest.approx([1e10, 0])
