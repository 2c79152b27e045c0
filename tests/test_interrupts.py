"""Ctrl-C during work on Python objects, which NumPy alone would notice only at the end."""

import itertools

import numpy as np
import pytest
from interrupting import assert_interrupted, needs_a_timer

pytestmark = pytest.mark.one_build

MOD = 2**70


@pytest.fixture
def tiny_pieces(fw, monkeypatch):
    """Cuts even small arrays, so that every seam is met."""
    monkeypatch.setattr("fastwalsh._system.interruptible._OPERATIONS", 5)


def ones(*shape):
    """Python looks for signals by itself in products of large ints, so these are the hard case."""
    return np.ones(shape, np.int8)


@needs_a_timer
@pytest.mark.parametrize(
    "call",
    [
        lambda fw: fw.modular.matmul(ones(700, 700), ones(700, 700), mod=MOD),
        lambda fw: fw.modular.matrix_power(ones(700, 700), 5, mod=MOD),
    ],
    ids=["matmul", "matrix_power"],
)
def test_an_interrupt_ends_a_product_of_matrices(fw, call):
    assert_interrupted(lambda: call(fw))


def residues(rng, *shape):
    return rng.integers(-(2**62), 2**62, shape, np.int64).astype(object) * 1001 | 1


@pytest.mark.usefixtures("tiny_pieces")
def test_entries_in_pieces(fw, rng):
    for first, second in ((13,), ()), ((7, 1), (9,)), ((2, 3, 4), (3, 1)), ((9, 0), (9, 1)):
        x, y = residues(rng, *first), np.asarray(residues(rng, *second), object)
        assert np.array_equal(fw.modular.subtract(x, y, mod=MOD), (x - y) % MOD)
        assert np.array_equal(fw.modular.power(x, 3, mod=MOD), x**3 % MOD)
        assert np.array_equal(fw.modular.divide(x * y, y, mod=MOD), (x + 0 * y) % MOD)


@pytest.mark.usefixtures("tiny_pieces")
def test_totals_in_pieces(fw, rng):
    for shape in (13,), (2, 11), (7, 2, 3):
        x = residues(rng, *shape)
        for axis, name in itertools.product(range(x.ndim), ["sum", "prod", "cumsum", "cumprod"]):
            result = getattr(fw.modular, name)(x, mod=MOD, axis=axis)
            assert np.array_equal(result, getattr(np, name)(x, axis) % MOD)


@pytest.mark.usefixtures("tiny_pieces")
def test_products_of_matrices_in_pieces(fw, rng):
    for first, second in itertools.product([(), (3,), (2, 1, 3)], [(), (4,), (5, 4)]):
        for terms in 2, 12:
            x, y = residues(rng, *first, terms), residues(rng, *second[:-1], terms, *second[-1:])
            assert np.array_equal(fw.modular.matmul(x, y, mod=MOD), x @ y % MOD)


@pytest.mark.parametrize("op", ["xor", "or", "max", "min", "gcd", "lcm"])
def test_transforms_in_pieces(fw, rng, request, op):
    x, radix = residues(rng, 3, 16), {"radix": 16} if op in ("max", "min") else {}
    whole = fw.transform(x, op, mod=MOD + 1, **radix)
    request.getfixturevalue("tiny_pieces")
    assert np.array_equal(fw.transform(x, op, mod=MOD + 1, **radix), whole)
    assert np.array_equal(fw.inverse_transform(whole, op, mod=MOD + 1, **radix), x % (MOD + 1))


@pytest.mark.parametrize("mod", [None, 998244353, 2**64, MOD])
@pytest.mark.parametrize("axis", [0, 1])
def test_python_ints_are_measured_and_reduced_in_pieces(fw, rng, request, mod, axis):
    x, y = residues(rng, 2, 8, 16)
    whole = fw.convolve(x, y, mod=mod, axis=axis), fw.convolve(x, y / 2**70, axis=axis)
    request.getfixturevalue("tiny_pieces")
    assert np.array_equal(fw.convolve(x, y, mod=mod, axis=axis), whole[0])
    assert np.array_equal(fw.convolve(x, y / 2**70, axis=axis), whole[1])
