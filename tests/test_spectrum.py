import copy
import math
import pickle
from fractions import Fraction
from pathlib import Path

import checks
import numpy as np
import oracles
import pytest
from oracles import MODULUS_CLASSES, P, assert_same, integers, reduced

SHAPES = [
    *[(op, (2, 2, 2)) for op in ("xor", "or", "and", "xnor", "subset")],
    *[("add", radices) for radices in ((), (3, 3), (4, 6), (10,), (29,), (131,))],
    *[(op, (3, 4)) for op in ("max", "min")],
]


@pytest.mark.one_build
@pytest.mark.parametrize(("op", "radices"), SHAPES)
@pytest.mark.parametrize("mod", [*MODULUS_CLASSES, 1, 3**40])
def test_algebra(fw, op, radices, mod):
    size = math.prod(radices)
    a, b = integers(size, mod), integers(size, mod, 1)
    s, t = (fw.Spectrum(x, op, mod=mod, radix=radices) for x in (a, b))
    chain = 7 - (np.int8(2) * s * t + s - t**3) * -(10**25) + s.power_sum(2) + t**0
    terms = zip(
        oracles.identity(op, size),
        oracles.convolve(a, b, op, mod, radices),
        a,
        oracles.power(b, 3, op, mod, radices),
        oracles.power_sum(a, 2, op, mod, radices),
    )
    expected = reduced((8 * e + (2 * ab + x - b3) * 10**25 + g for e, ab, x, b3, g in terms), mod)
    assert_same(chain.to_array(), expected, mod)
    for index in 0, size // 2, -1:
        assert chain.coefficient(index) == expected[index]
        assert type(chain.coefficient(index)) is int
    assert_same(s.to_array(), a, mod)
    assert_same(pickle.loads(pickle.dumps(chain)).to_array(), expected, mod)


@pytest.mark.parametrize("mod", [None, *oracles.RING_MODULI])
def test_algebra_in_every_ring(fw, mod):
    checks.spectrum(fw, "xor", 8, mod)
    checks.spectrum(fw, "add", 10, mod, radix=10)


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("op", "radices"),
    [
        *[(op, [2] * 17) for op in oracles.BINARY_OPS],
        *[("add", radices) for radices in ([3] * 11, [8] * 6, [12] * 5, [1 << 18])],
        *[("min", [5] * 8), ("max", [200_000]), ("max", [3, 4999, 7])],
        (["min", "xnor", "max", "xor", "and"], [1031, 2, 3, 2, 2]),
    ],
)
@pytest.mark.parametrize("mod", [P, 2**64, None])
def test_coefficient_of_a_long_spectrum(fw, rng, op, radices, mod):
    a = rng.integers(0, P, math.prod(radices))
    s = fw.Spectrum(a, op, mod=mod, radix=radices)
    for index in [0, len(a) - 1, *rng.integers(len(a), size=2)]:
        assert s.coefficient(index) == a[index]
    assert np.array_equal(s.to_array(), a)


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [None, 2**64])
def test_long_chains_do_not_overflow(fw, mod):
    a = [3, -1, 2**31, 1]
    total = product = s = fw.Spectrum(a, mod=mod)
    for _ in range(70):
        total, product = total + total, product * s
    assert_same(total.to_array(), reduced([x << 70 for x in a], mod), mod)
    assert_same(product.to_array(), oracles.power(a, 71, "xor", mod), mod)


def test_kinds_of_number_promote(fw):
    s = fw.Spectrum([1, 2])
    assert (s * 0.5).to_array().tolist() == [0.5, 1.0]
    assert (s * Fraction(1, 3)).to_array().tolist() == [Fraction(1, 3), Fraction(2, 3)]
    assert (s * fw.Spectrum([1j, 0])).to_array().tolist() == [1j, 2j]
    single = fw.Spectrum(np.float32([1, 2, 3]), "add", radix=3)
    assert (2.0 * single * single + 1).to_array().dtype == np.float32
    assert (single * single).coefficient(0) == pytest.approx(13)
    assert (1j * single).coefficient(2) == pytest.approx(3j, abs=1e-6)
    with pytest.raises(ValueError, match=r"0\.5"):
        fw.Spectrum([1, 2], mod=7) * 0.5


@pytest.mark.parametrize("op", ["xor", "subset"])
def test_immutable(fw, op):
    a = np.array([1, 2, 3, 4])
    s = alias = fw.Spectrum(a, op)
    a[0] = s.to_array()[1] = (s**1).to_array()[2] = 9
    alias += s
    assert_same(s.to_array(), [1, 2, 3, 4])
    assert_same(copy.deepcopy(s).to_array(), [1, 2, 3, 4])
    with pytest.raises(AttributeError):
        s.mod = 5


@pytest.mark.one_build
def test_repr(fw):
    text = repr(fw.Spectrum([1, 2, 3, 4], "add", radix=3, mod=7))
    assert text == "<Spectrum op='add', length=9, radix=3, mod=7>"


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"op": "max"}, "op"),
        ({"radix": [3, 2]}, "radix"),
        ({"radix": 3}, "length"),
        ({"mod": 5}, "mod"),
    ],
)
def test_unlike_spectra_do_not_mix(fw, change, field):
    options = {"op": "add", "radix": [2, 3], "mod": 7}
    with pytest.raises(ValueError, match=f"differ in {field}"):
        fw.Spectrum([1] * 6, **options) + fw.Spectrum([1] * 6, **options | change)


@pytest.mark.one_build
def test_bad_operands(fw):
    s = fw.Spectrum([2, 3])
    for wrong in "x", None, [1, 2], np.array([1, 2]):
        with pytest.raises(TypeError):
            s * wrong
    with pytest.raises(ValueError, match="exponent=-1"):
        s**-1
    with pytest.raises(MemoryError, match="digits"):
        s ** (10**18)
    with pytest.raises(IndexError, match="index=2"):
        s.coefficient(2)
    with pytest.raises(ValueError, match="1-D"):
        fw.Spectrum([[1, 2]])


def test_pickles_of_version_1_open(fw):
    stored = pickle.loads((Path(__file__).parent / "data" / "spectra-v1.pickle").read_bytes())
    assert repr(stored["modular"]) == "<Spectrum op='add', length=6, radix=(2, 3), mod=2333>"
    assert_same(stored["modular"].to_array(), [1, 2, 3, 4, 5, 0], 2333)
    assert_same(stored["unsigned"].to_array(), [2**64 - 1, 2], 2**64)
    assert_same((stored["exact"] ** 2).to_array(), [2**200, -(2**101)])
    assert stored["float32"].to_array().dtype == np.float32
    assert stored["float32"].to_array().tolist() == [0.5, 1.5]
    assert stored["complex"].to_array().tolist() == [1j, 2]
    assert stored["fractions"].to_array().tolist() == [Fraction(1, 3), 2]


def test_pickles_of_version_2_open(fw):
    stored = pickle.loads((Path(__file__).parent / "data" / "spectra-v2.pickle").read_bytes())
    found = {
        name: (s.op, s.radix, s.mod, s.to_array().dtype, s.to_array().tolist())
        for name, s in stored.items()
    }
    assert found == {
        "gcd": ("gcd", (), P, np.int64, [0, 1, 2, 3, P - 1]),
        "lcm": ("lcm", (), None, object, [2**100, -1, 3]),
        "truncated": ("truncated", (3, 2), 2**64, np.uint64, [2**64 - 1, 2, 0, 4, 0, 0]),
        "sequence": (("or", "add"), (2, 3), 2333, np.int64, [1, 2, 3, 4, 5, 6]),
        "radix of one": ("max", (1, 3, 1), None, np.float32, [0.5, 1.5, -2]),
        "fractions": (("xnor", "min"), (2, 1), None, object, [Fraction(1, 3), 2]),
    }


@pytest.mark.one_build
def test_pickles_of_a_later_version_are_refused(fw):
    state = fw.Spectrum([1]).__getstate__() | {"version": 3}
    with pytest.raises(ValueError, match=r"format 3.*upgrade"):
        fw.Spectrum.__new__(fw.Spectrum).__setstate__(state)


@pytest.mark.one_build
@pytest.mark.parametrize("name", ["add", "radd", "sub", "rsub", "mul", "rmul"])
def test_operators_can_be_sent_to_a_process_pool(fw, name):
    s = fw.Spectrum([1, 2], mod=7)
    bound, unbound = (getattr(owner, f"__{name}__") for owner in (s, fw.Spectrum))
    sent_bound, sent_unbound = pickle.loads(pickle.dumps((bound, unbound)))
    assert sent_bound(3) == sent_unbound(s, 3) == bound(3)
