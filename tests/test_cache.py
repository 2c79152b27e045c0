"""What is kept between calls changes no answer, admits no bad argument, and is bounded."""

import functools
import gc
import tracemalloc
from decimal import Decimal
from fractions import Fraction

import numpy as np
import oracles
import pytest
from oracles import P, assert_same

pytestmark = pytest.mark.one_build

A = np.array([1, 2, 3, 4])
SQUARE = np.array([[1.0, 2], [3, 4]])
ZETA = np.array([[1, 0], [1, 1]])
SHARED = "op mod radix axis workers"
# The arguments of a good call, and the keywords to vary.
CALLS = {
    "convolve": ({"a": A, "b": A}, SHARED),
    "power": ({"a": A, "exponent": 2}, f"{SHARED} exponent"),
    "power_sum": ({"a": A, "exponent": 2}, f"{SHARED} exponent"),
    "transform": ({"a": A, "op": "or"}, SHARED),
    "inverse_transform": ({"a": A, "op": "or"}, SHARED),
    "kron_transform": ({"a": A, "matrix": ZETA}, "mod digits inverse axis workers"),
    "Spectrum": ({"a": A}, "op mod radix workers"),
    **dict.fromkeys(["fwht", "ifwht"], ({"x": SQUARE[0]}, "n axis order norm workers")),
    **dict.fromkeys(["fwhtn", "ifwhtn"], ({"x": SQUARE}, "s axes order norm workers")),
    "hadamard": ({}, "n"),
    "set_series.exp": ({"a": A - 1}, "mod workers"),
    "set_series.log": ({"a": A}, "mod workers"),
    "set_series.reciprocal": ({"a": A}, "mod workers"),
    "set_series.compose": ({"coefficients": A, "a": A}, "mod workers"),
    "set_series.power_projection": ({"a": A, "weights": A, "count": 2}, "mod workers count"),
    **{
        f"modular.{name}": ({"x": A, "y": 1, "mod": 7}, "mod workers")
        for name in ("add", "subtract", "multiply", "divide")
    },
    "modular.power": ({"x": A, "exponent": 2, "mod": 7}, "mod workers"),
    "modular.sum": ({"x": A, "mod": 7}, "mod axis workers"),
    "modular.dot": ({"x": A, "y": A, "mod": 7}, "mod axis workers"),
}


class Lookalike:
    """Equal to a value and hashed like it, but of no type that is accepted."""

    def __init__(self, value):
        self.value = value

    def __eq__(self, other):
        return self.value == other

    def __hash__(self):
        return hash(self.value)


def equal_to(n):
    booleans = [bool(n), np.bool_(n)] if n in (0, 1) else []
    return [*booleans, float(n), np.float64(n), complex(n), Fraction(n), Decimal(n)]


def integers(*values):
    return [(n, equal_to(n)) for n in values]


def sequences(first, *rest):
    return [
        (kind([first, *rest]), [kind([x, *rest]) for x in equal_to(first)])
        for kind in (list, tuple)
    ]


# For each keyword: a good value, and bad ones that a careless key would take for it.
TWINS = {
    "mod": [
        (1, [True, np.True_]),
        (7, [7 + 0j, Fraction(7), Decimal(7)]),
        (2**60, [2.0**60]),
        (2.0**30, [np.float32(2**30)]),
    ],
    "radix": [
        *integers(2),
        *sequences(2, 2),
        *sequences(1, 2, 2),
        (np.array([2, 2]), [np.array([2.0, 2])]),
    ],
    "op": [
        ("or", [Lookalike("or"), b"or"]),
        (("or", "and"), [(Lookalike("or"), "and"), dict.fromkeys(["or", "and"])]),
    ],
    "axis": integers(0, -1),
    "workers": integers(1, 2, -1),
    "exponent": integers(0, 1, 2),
    "count": integers(0, 1, 2),
    "n": integers(1, 2, 12),
    "digits": [*sequences(0), *sequences(1, 0)],
    "inverse": [(True, [1, 1.0]), (False, [0, 0.0, None])],
    "order": [("natural", [Lookalike("natural")]), ("dyadic", [Lookalike("dyadic")])],
    "norm": [("backward", [Lookalike("backward")]), ("ortho", [Lookalike("ortho")])],
    "s": [*sequences(1, 2), *sequences(2, 2)],
    "axes": [*sequences(0), *sequences(1, 0)],
}


def refusal(call, *arguments, **options):
    with pytest.raises((TypeError, ValueError)) as caught:
        call(*arguments, **options)
    return caught.type, str(caught.value)


def assert_refused_cold_and_warm(call, good, bad):
    cold = [refusal(call, value) for value in bad]
    for value, expected in zip(bad, cold):
        call(good)  # each time, in case only the last call is remembered
        assert refusal(call, value) == expected


def function_of(fw, name, keyword, **changes):
    function = functools.reduce(getattr, name.split("."), fw)
    return lambda value: function(**CALLS[name][0] | changes | {keyword: value})


@pytest.mark.parametrize(
    ("name", "keyword"),
    [(name, word) for name, (_, words) in CALLS.items() for word in words.split()],
)
def test_keywords(fw, name, keyword):
    for good, bad in TWINS[keyword]:
        assert_refused_cold_and_warm(function_of(fw, name, keyword), good, bad)


def test_arguments_of_spectra(fw):
    s = fw.Spectrum(A, mod=7)
    for method in s.coefficient, s.power_sum, lambda exponent: s**exponent:
        for good, bad in integers(0, 1, 2):
            assert_refused_cold_and_warm(method, good, bad)
    for method in s.__add__, s.__mul__:
        assert_refused_cold_and_warm(method, 2.0**52, [2.0**53, 0.5, np.nan])
    assert_refused_cold_and_warm(s.__truediv__, 2, [0, 7])


@pytest.mark.parametrize(
    "name",
    [
        *("transform", "inverse_transform", "kron_transform", "fwht", "ifwht", "fwhtn", "ifwhtn"),
        *(f"modular.{name}" for name in ("add", "subtract", "multiply", "divide", "power")),
    ],
)
def test_out(fw, name):
    call = function_of(fw, name, "out")
    good = call(None)
    frozen = good.copy()
    frozen.flags.writeable = False
    bad = [frozen, good[:1].copy(), good[None].copy(), good.astype(np.float32), good.tolist()]
    assert_refused_cold_and_warm(call, good, bad)


@pytest.mark.parametrize("name", [name for name, (_, words) in CALLS.items() if "mod" in words])
def test_entries(fw, name):
    keyword = "x" if name.startswith("modular") else "a"
    good = CALLS[name][0][keyword].astype(float)
    masked = np.ma.array(good, mask=[0, 0, 0, 1])
    bad = [good + np.array([0, 0, 0, x]) for x in (0.5, np.nan, 2.0**60)]
    assert_refused_cold_and_warm(function_of(fw, name, keyword, mod=7), good, [*bad, masked])


def test_refusals_that_depend_on_the_entries(fw):
    for call, good, bad in [
        (fw.inverse_transform, [3, 1], [2, 1]),
        (lambda a: fw.power(a, -1, mod=7), [3, 1], [1, 1]),
        (lambda a: fw.set_series.log(a, mod=7), [1, 1], [2, 1]),
        (lambda a: fw.modular.divide(1, a, mod=7), [3, 1], [3, 0]),
        (lambda a: fw.transform(a, out=np.zeros(2, np.int8)), [64, 63], [64, 64]),
        (lambda a: fw.kron_transform(A, a, mod=7, inverse=True), ZETA, ZETA * 7),
    ]:
        assert_refused_cold_and_warm(call, np.array(good), [np.array(bad)])


@pytest.mark.parametrize("op", ["xor", "or", "subset", "gcd", "truncated"])
def test_exact_results_grow_and_shrink_between_calls(fw, op):
    for bits in 0, 13, 29, 30, 60, 14, 31, 0:
        a = A << bits
        assert_same(fw.convolve(a, a, op), oracles.convolve(a, a, op))
    for exponent in 2, 40, 0, 19, 1:
        assert_same(fw.power(A, exponent, op), oracles.power(A, exponent, op))


@pytest.mark.parametrize("container", [list, np.array])
def test_arguments_changed_between_calls(fw, container):
    a, radix, op = list(range(6)), container([2, 3]), ["add", "max"]
    s = fw.Spectrum(a, op, radix=radix)
    for _ in range(2):
        for each in "add", op:
            expected = oracles.convolve(a, a, each, radix=radix)
            assert_same(fw.convolve(a, a, each, radix=radix), expected)
        radix[:], op[0] = [3, 2], "min"
    assert_same((s * s).to_array(), oracles.convolve(a, a, ["add", "max"], radix=[2, 3]))
    digits, lengths = container([0]), container([2])
    for i in 0, 1:
        digits[0], lengths[0] = i, 2 << i
        assert_same(fw.kron_transform(A, ZETA, digits=digits), [[1, 3, 3, 7], [1, 2, 4, 6]][i])
        assert np.array_equal(fw.fwhtn(SQUARE, lengths, digits), fw.fwht(SQUARE, 2 << i, i))


@pytest.mark.parametrize("container", [np.ndarray.tolist, np.array, np.float64])
@pytest.mark.parametrize("size", [2, 3, 70])
@pytest.mark.parametrize("mod", [None, P])
def test_a_matrix_changed_between_calls(fw, container, size, mod):
    a, original = np.arange(1, size + 1), np.tri(size, dtype=np.int64)
    matrix = container(original)
    for entry in 0, 5, 2**40, 0:
        matrix[size // 2][size // 2 - 1] = entry
        # The copy finds out whether what was kept for it still points into the changed matrix.
        for each in matrix, container(original):
            expected = np.array(oracles.kron(a, [np.array(each, np.int64)], mod))
            assert np.array_equal(fw.kron_transform(a, each, mod=mod), expected)
            if entry < 9:
                assert np.allclose(fw.kron_transform(expected, each, mod=mod, inverse=True), a)


def test_matrices_with_the_same_bytes(fw):
    entries = np.array([1, 2, 3, 4, 5, -1], np.int8)
    a = list(range(6))
    for matrix in entries.reshape(2, 3), entries.reshape(3, 2), entries.view("u1").reshape(2, 3):
        digits = 2 if matrix.shape[1] == 3 else 3
        assert_same(fw.kron_transform(a, matrix), oracles.kron(a, [matrix] * digits))


def test_results_are_not_reused_while_they_live(fw):
    a = np.ones(1 << 16, int)
    results = [fw.convolve(a, k * a, mod=P) for k in range(6)]
    assert [set(result.tolist()) for result in results] == [{k << 16} for k in range(6)]


def test_new_matrices_do_not_pile_up(fw, rng):
    a, base = rng.integers(0, 9, 600), rng.integers(0, 1000, (600, 600))
    tracemalloc.start()
    try:
        for i in range(70):
            matrix = (base + i).astype(float if i % 2 else int)
            result = fw.kron_transform(a, matrix, mod=None if i % 2 else P)
            assert np.array_equal(result, matrix @ a)
        del matrix
        gc.collect()
        kept = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert kept <= 128 << 20
