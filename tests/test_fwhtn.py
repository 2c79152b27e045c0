"""The transform along several axes."""

from fractions import Fraction

import checks
import numpy as np
import pytest
from oracles import assert_same


def by_matrices(x, matrices):
    """`matrices` maps an axis to its matrix, whose size pads or cuts that axis."""
    for axis, matrix in matrices.items():
        kept = range(min(x.shape[axis], len(matrix)))
        x = np.moveaxis(np.tensordot(matrix[:, kept], x.take(kept, axis), (1, axis)), 0, axis)
    return x


def test_known_values(fw):
    assert_same(fw.fwhtn([[1, 2], [3, 4]]), [[10, -2], [-4, 0]])
    assert fw.ifwhtn([[10, -2], [-4, 0]]).tolist() == [[1, 2], [3, 4]]


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("s", "axes", "lengths"),
    [
        (None, None, {0: 4, 1: 8, 2: 8}),
        (None, [1], {1: 8}),
        (None, 0, {0: 4}),
        (None, (-1, 0), {0: 4, 2: 8}),
        (None, range(2), {0: 4, 1: 8}),
        ((2, 16), None, {1: 2, 2: 16}),
        ((2, 16), (2, 0), {2: 2, 0: 16}),
        (4, None, {2: 4}),
        ((-1, 4), None, {1: 8, 2: 4}),
        (np.array([1, 1, 1]), np.arange(3), {0: 1, 1: 1, 2: 1}),
        ((12, 4, 20), None, {0: 12, 1: 4, 2: 20}),
    ],
)
def test_lengths_and_axes(fw, rng, s, axes, lengths):
    x = rng.integers(-99, 99, (3, 8, 5))
    matrices = {axis: fw.hadamard(n) for axis, n in lengths.items()}
    assert_same(fw.fwhtn(x, s, axes), by_matrices(x, matrices))
    transposes = {axis: h.T for axis, h in matrices.items()}
    assert_same(fw.ifwhtn(x, s=s, axes=axes, norm="forward"), by_matrices(x, transposes))


def test_no_axes_give_a_copy(fw):
    x = np.arange(6).reshape(2, 3)
    result = fw.fwhtn(x, axes=())
    assert_same(result, x)
    assert not np.shares_memory(result, x)


@pytest.mark.one_build
@pytest.mark.parametrize("order", ["natural", "hadamard", "sequency", "dyadic"])
@pytest.mark.parametrize(
    ("norm", "power"), [("backward", 0), (None, 0), ("ortho", 0.5), ("forward", 1)]
)
@pytest.mark.parametrize("dtype", [np.int16, *checks.FLOATS])
def test_orders_norms_and_dtypes(fw, rng, order, norm, power, dtype):
    x = 20 * checks.noise(rng, (8, 3, 16), dtype)
    matrices = {i: fw.fwht(np.eye(x.shape[i], dtype=int), order=order) for i in (0, 2)}
    plain = by_matrices(x, matrices)
    for function, exponent in (fw.fwhtn, power), (fw.ifwhtn, 1 - power):
        result = function(x, axes=(0, 2), order=order, norm=norm)
        if dtype is np.int16 and not exponent:
            assert_same(result, plain)
        else:
            promised = np.float64 if dtype is np.int16 else dtype
            checks.assert_close(result, plain / 128**exponent, promised, 8)


@pytest.mark.parametrize("shape", [(7,), (1, 1), (12, 20), (2, 28, 1, 4)])
@pytest.mark.parametrize("norm", ["backward", "ortho", "forward"])
def test_round_trip(fw, rng, shape, norm):
    x, s = rng.normal(size=shape), None if shape == (7,) else shape
    back = fw.ifwhtn(fw.fwhtn(x, s, norm=norm), s, norm=norm)
    checks.assert_close(back[: len(x)], x, np.float64, 8)


@pytest.mark.parametrize("size", [2**57 - 1, 2**57, -(2**57), 2**60, 2**63 - 1, 10**30])
def test_integers_stay_exact(fw, size):
    expected = np.zeros((8, 8), object)
    expected[0, 0] = 64 * size
    assert_same(fw.fwhtn([[size] * 8] * 8), expected)


def test_scaling_loses_no_small_difference(fw):
    x = np.full((2, 2), 2**60)
    x[0, 0] += 1
    assert fw.ifwhtn(x).tolist() == [[2.0**60, 0.25], [0.25, 0.25]]
    assert fw.fwhtn(x, norm="ortho").tolist() == [[2.0**61, 0.5], [0.5, 0.5]]
    assert fw.ifwhtn([[Fraction(1, 3), 0], [0, 0]]).tolist() == [[Fraction(1, 12)] * 2] * 2


@pytest.mark.parametrize("dtype", [np.int32, np.float32, np.complex128])
@pytest.mark.parametrize("order", ["natural", "sequency"])
def test_out(fw, rng, dtype, order):
    x = rng.integers(-9, 9, (4, 16, 8)).astype(dtype)
    original, expected = x.copy(), fw.fwhtn(x, order=order)
    for out in np.zeros_like(x, order="F"), np.zeros((4, 32, 8), dtype)[:, ::2], x[::-1], x:
        x[...] = original
        assert fw.fwhtn(x, order=order, out=out) is out
        assert np.array_equal(out, expected)
    padded = np.ones_like(x)
    fw.fwhtn(original[:3, :9], order=order, out=padded)
    assert np.array_equal(padded, fw.fwhtn(original[:3, :9], order=order))


def test_out_is_untouched_if_only_the_last_axis_overflows_it(fw):
    x = np.full((8, 8), 3, np.int8)
    with pytest.raises(ValueError, match="int8"):
        fw.fwhtn(x, out=x)
    assert (x == 3).all()


def test_inputs_are_left_alone(fw, rng):
    x = rng.normal(size=(4, 8))
    original = x.copy()
    assert not np.shares_memory(fw.fwhtn(x), x)
    assert np.array_equal(x, original)


def test_batches_of_nothing(fw):
    assert fw.fwhtn(np.ones((0, 3, 4)), axes=(1, 2)).shape == (0, 4, 4)


@pytest.mark.parametrize("shape", [(512, 512), (64, 96, 40)])
def test_large_arrays_and_workers(fw, rng, shape):
    x = rng.integers(-9, 9, shape).astype(np.float32)
    expected = by_matrices(x, {i: fw.hadamard(n, np.float32) for i, n in enumerate(shape)})
    for workers in 1, 3:
        assert np.array_equal(fw.fwhtn(x, shape, workers=workers), expected)
    checks.assert_close(fw.ifwhtn(expected, shape, workers=3), x, np.float32, 8)


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"axes": (0, 0)}, ValueError, "axes"),
        ({"axes": (1, -1)}, ValueError, "axes"),
        ({"axes": (0, 2)}, np.exceptions.AxisError, "2"),
        ({"axes": (0.0,)}, TypeError, "axes"),
        ({"s": (4, 4), "axes": (0,)}, ValueError, "axes"),
        ({"s": (4, 4, 4)}, ValueError, r"\bs\b"),
        ({"s": (4, 0)}, ValueError, "0"),
        ({"s": (4, 4.0)}, TypeError, r"4\.0"),
        ({"s": (4, 10)}, ValueError, "12"),
        ({"s": (4, 12), "order": "sequency"}, ValueError, "order"),
        ({"order": "walsh"}, ValueError, "walsh"),
        ({"norm": "unit"}, ValueError, "unit"),
        ({"workers": 0}, ValueError, "workers"),
        ({"s": (8, 4)}, ValueError, "shape"),
    ],
)
def test_bad_arguments_leave_out_alone(fw, options, error, message):
    for function in fw.fwhtn, fw.ifwhtn:
        x = np.ones((4, 4))
        with pytest.raises(error, match=message):
            function(x, out=x, **options)
        assert (x == 1).all()


@pytest.mark.one_build
def test_other_refusals(fw):
    with pytest.raises(ValueError, match="empty"):
        fw.fwhtn(np.ones((2, 0)))
    with pytest.raises(MemoryError, match="entries"):
        fw.fwhtn([[1.0]], (2**25, 2**25))
