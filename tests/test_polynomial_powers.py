"""Powers in one variable that go by a formula: a recurrence on integers, or exp(e log f)."""

import importlib
import itertools
import math
import random

import numpy as np
import pytest
from oracles import P, assert_same, objects, reduced

EXPONENTS = [1, 2, 3, 7, 64, 10**18, 10**30 + 1]


def powers(f, exponent, size=None, mod=None):
    """The power and the sum of the powers up to it, by doubling with products by the definition."""

    def times(x, y):
        return objects(reduced(np.convolve(x, y)[:size], mod))

    def plus(x, y):
        return objects(reduced(map(sum, itertools.zip_longest(x, y, fillvalue=0)), mod))

    f, power, below = objects(f), objects([1]), objects([0])
    for bit in f"{exponent:b}":
        below, power = plus(below, times(below, power)), times(power, power)
        if bit == "1":
            below, power = plus(below, power), times(power, f)
    return (plus(x, [0] * (size or 0)) for x in (power, plus(below, power)))


def check(fw, f, exponent, size=None, mod=None):
    options = {"op": "truncated", "radix": [size]} if size else {"op": "linear"}
    power, total = powers(f, exponent, size, mod)
    assert_same(fw.power(f, exponent, mod=mod, **options), power, mod)
    assert_same(fw.power_sum(f, exponent, mod=mod, **options), total, mod)


@pytest.fixture
def always_recurrence(fw, monkeypatch):
    monkeypatch.setattr("fastwalsh._powers.recurrence.is_faster", lambda *_: True)
    monkeypatch.setattr("fastwalsh._powers.domains._WORTH_A_BOUND", 0)


@pytest.fixture
def always_logarithms(fw, monkeypatch):
    """Leaves only the conditions under which the formula is valid."""
    for name in "_POWER_PRODUCTS", "_SUM_PRODUCTS", "_CALLS_IN_DOUBLING", "_LEAST_EXPONENT":
        monkeypatch.setattr(f"fastwalsh._powers.logarithms.{name}", -1)


@pytest.mark.one_build
@pytest.mark.usefixtures("always_recurrence")
def test_the_recurrence_on_every_short_row(fw):
    for count in 1, 2, 3, 4:
        for f in itertools.product([0, 1, -1, 2], repeat=count):
            for exponent, size in (1, None), (4, None), (2, 9), (5, 4):
                check(fw, list(f), exponent, size)


@pytest.mark.one_build
def test_exact_powers_across_the_crossover(fw):
    draw = random.Random(0)
    for _ in range(60):
        bits, count = draw.choice([1, 3, 63, 100]), draw.choice([2, 3, 6, 25])
        f = [draw.choice([0, -1, 1, 1]) * draw.getrandbits(bits) for _ in range(count)]
        f = [0] * draw.choice([0, 0, 2]) + f
        exponent = draw.choice([2, 3, 9, 33, 70] if count < 25 else [3, 8])
        check(fw, f, exponent, draw.choice([None, 40]))
    for first in 0, 1, -1:
        check(fw, [first, -3, 0, 2], 10**18 + 1, 30)
    check(fw, np.array([-(2**63), 2**63 - 1], np.int64), 9)
    check(fw, np.array([True, True]), 200)


@pytest.mark.one_build
def test_a_row_of_pascals_triangle(fw):
    expected = [(-1) ** k * math.comb(1500, k) for k in range(1501)]
    assert_same(fw.power([1, -1], 1500, "linear"), expected)
    spectrum = fw.Spectrum([1, -1], "truncated", radix=[400])
    assert_same((spectrum**1500).to_array(), expected[:400])


@pytest.mark.one_build
def test_a_batch_of_exact_powers(fw):
    rows = np.array([[1, 1, 0], [0, 0, 0], [0, -2, 5], [1, 0, 0], [1, 0, -7]])
    results = (function(rows.T, 150, "linear", axis=0).T for function in (fw.power, fw.power_sum))
    for f, *made in zip(rows, *results):
        assert [x.tolist() for x in made] == [x.tolist() for x in powers(f, 150)]


def series(draw, size, mod):
    """Rows with each kind of start, and the largest residues."""
    noise = [draw.randrange(mod) for _ in range(size)]
    starts = [], [1], [0], [0, 0, 3], [1, 0], [1, 0, 0, 0], [0] * size, [1] + [0] * size
    return [*((start + noise)[:size] for start in starts), [mod - 1] * size]


@pytest.mark.usefixtures("always_logarithms")
@pytest.mark.parametrize("mod", [P, 10**9 + 7, 2**64 - 59, 2**89 - 1])
def test_powers_by_logarithms(fw, mod):
    draw = random.Random(mod)
    for size in 3, 4, 5, 16, 21:
        for f in series(draw, size, mod):
            check(fw, f, draw.choice([*EXPONENTS, mod - 1, mod]), size, mod)


@pytest.mark.one_build
@pytest.mark.usefixtures("always_logarithms")
@pytest.mark.parametrize("mod", [1, 2, 5, 7, 11, 13, 49, 2**64, 11 * 13])
def test_moduli_around_the_length_and_twice_that(fw, mod):
    draw = random.Random(mod)
    for size in 3, 5, 6, 7, 8:
        for f in series(draw, size, mod):
            check(fw, f, draw.choice([2, 3, mod, mod * mod + 1, 1000]), size, mod)


@pytest.mark.usefixtures("always_logarithms")
@pytest.mark.parametrize("exponent", EXPONENTS)
def test_a_batch_whose_rows_start_differently(fw, exponent):
    rows, options = series(random.Random(1), 19, P), {"radix": [19], "mod": P, "workers": 2}
    results = (run(rows, exponent, "truncated", **options) for run in (fw.power, fw.power_sum))
    for f, *made in zip(rows, *results):
        assert [x.tolist() for x in made] == [x.tolist() for x in powers(f, exponent, 19, P)]


@pytest.mark.parametrize("mod", [P, 10**9 + 7])
def test_long_series_agree_with_repeated_squaring(fw, rng, monkeypatch, mod):
    f, options = rng.integers(1, mod, 3001, np.int64), {"radix": [3001], "mod": mod}
    spectrum, exponent = fw.Spectrum(f, "truncated", **options), 2**40 - 3
    logarithms = importlib.import_module("fastwalsh._powers.logarithms")

    def results():
        return [
            fw.power(f, exponent, "truncated", **options),
            fw.power(f, -exponent, "truncated", **options),
            (spectrum**-exponent).to_array(),
            spectrum.power_sum(exponent).to_array(),
        ]

    calls, power = [], logarithms.power
    monkeypatch.setattr(logarithms, "power", lambda *x: calls.append(x) or power(*x))
    by_logarithms = results()
    monkeypatch.setattr(logarithms, "is_faster", lambda *_: False)
    assert np.array_equal(by_logarithms, results())
    assert len(calls) == 4
    assert np.array_equal(spectrum.to_array(), f)
