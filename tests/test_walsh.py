import itertools
from fractions import Fraction

import numpy as np
import oracles
import pytest
from oracles import assert_same


def permutation(order, bits):
    i = np.arange(1 << bits)
    if order in ("natural", "hadamard"):
        return i
    source = i ^ i >> 1 if order == "sequency" else i
    return sum(((source >> bit & 1) << (bits - 1 - bit) for bit in range(bits)), 0 * i)


@pytest.mark.parametrize("bits", range(15))
def test_orders(fw, rng, bits):
    x = rng.integers(-9, 9, 1 << bits)
    natural = np.array(oracles.transform(x, "xor"))
    orders = "natural", "hadamard", "sequency", "dyadic"
    for order, dtype in itertools.product(orders, [np.int64, np.float32, float, complex]):
        expected = natural[permutation(order, bits)]
        result = fw.fwht(x.astype(dtype), order=order)
        assert result.dtype == dtype
        assert np.array_equal(result, expected)
        assert np.array_equal(fw.ifwht(result, order=order), x)


@pytest.mark.parametrize("order", ["sequency", "dyadic"])
@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex128])
def test_orders_of_batches_and_of_rows_in_parts(fw, rng, order, dtype):
    for bits in [*range(1, 12), 17, 19]:
        x = rng.integers(-9, 9, (48 if bits < 12 else 1, 1 << bits)).astype(dtype)
        expected = fw.fwht(x)[:, permutation(order, bits)]
        assert np.array_equal(fw.fwht(x, order=order, workers=2), expected)


def test_sequency_counts_sign_changes(fw):
    matrix = fw.fwht(np.eye(64, dtype=int), axis=0, order="sequency")
    assert (np.diff(matrix) != 0).sum(axis=1).tolist() == list(range(64))


@pytest.mark.parametrize("order", ["sequency", "dyadic"])
def test_orders_in_any_layout(fw, rng, order):
    x = rng.normal(size=(300, 16, 5))
    expected = fw.fwht(x, axis=1)[:, permutation(order, 4)]
    assert np.array_equal(fw.fwht(x, axis=1, order=order), expected)
    assert np.array_equal(fw.fwht(x.T, axis=1, order=order), expected.T)
    out = np.zeros((300, 32, 5))[:, ::2]
    assert np.array_equal(fw.fwht(x, axis=1, order=order, out=out), expected)
    huge = [2**70, 1, 2, 3]
    assert_same(fw.fwht(huge, order=order), fw.fwht(huge)[permutation(order, 2)])
    assert fw.fwht([huge] * 3, order=order).flags.c_contiguous


@pytest.mark.parametrize("size", [1, 8, 16])
@pytest.mark.parametrize(
    ("norm", "power"), [("backward", 0), (None, 0), ("ortho", 0.5), ("forward", 1)]
)
def test_norms(fw, size, norm, power):
    x = np.arange(size) ** 2
    plain = np.array(oracles.transform(x, "xor"))
    for function, exponent in (fw.fwht, power), (fw.ifwht, 1 - power):
        result = function(x, norm=norm)
        assert result.dtype == (np.float64 if exponent else np.int64)
        assert np.allclose(result, plain / size**exponent, rtol=1e-15)
        assert function(x.astype(np.float32), norm=norm).dtype == np.float32


def test_scaling_loses_no_small_difference(fw):
    assert fw.ifwht([2**60 + 1, 2**60]).tolist() == [2.0**60, 0.5]
    assert fw.ifwht([Fraction(1, 3), 0]).tolist() == [Fraction(1, 6)] * 2


def test_n_pads_and_cuts(fw):
    assert_same(fw.fwht([1, 2, 3], 2), [3, -1])
    assert_same(fw.fwht([1, 2], n=4), [3, -1, 3, -1])
    assert_same(fw.fwht([[1, 2], [3, 4], [5, 6]], 2, 0), [[4, 6], [-2, -2]])


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"n": 3}, ValueError),
        ({"n": 0}, ValueError),
        ({"n": 2.0}, TypeError),
        ({"order": "walsh"}, ValueError),
        ({"norm": "unit"}, ValueError),
        ({"n": 2**62}, MemoryError),
    ],
)
def test_bad_arguments(fw, options, error):
    with pytest.raises(error, match=next(iter(options)) if error is not MemoryError else "GiB"):
        fw.fwht(np.ones(4), **options)


@pytest.mark.parametrize("order", ["sequency", "dyadic"])
@pytest.mark.parametrize("dtype", [np.int8, np.int16])
@pytest.mark.parametrize("shape", [(8,), (7, 16), (1 << 12,)], ids=str)
def test_an_out_narrower_than_any_lane_is_reordered(fw, rng, order, dtype, shape):
    x = np.zeros(shape, dtype)
    x[..., [1, 2, shape[-1] - 2]] = rng.integers(1, 4, (*shape[:-1], 3))
    expected = fw.fwht(x, order=order).tolist()
    assert fw.fwht(x, order=order, out=np.empty_like(x)).tolist() == expected
    assert fw.fwht(x, order=order, out=x).tolist() == expected
