"""A call that is repeated, and so finds its plan and buffers kept, does what the first did."""

import numpy as np
import oracles
import pytest
from oracles import P, assert_same, integers

# Calls enough for every kept buffer to have been used again.
ENOUGH = 60


@pytest.mark.parametrize("mod", [None, P, 10**9, 2**64])
@pytest.mark.parametrize(("op", "radix"), [("xnor", 2), ("subset", 2), ("add", 3), ("min", 5)])
def test_products_agree_before_and_after(fw, op, radix, mod):
    a, b = np.array(integers(21, 1000)), np.array(integers(6, 1000))
    product, cube = oracles.convolve(a, b, op, mod, radix), oracles.power(a, 3, op, mod, radix)
    for _ in range(ENOUGH):
        assert_same(fw.convolve(a, b, op, mod=mod, radix=radix), product, mod)
        assert_same(fw.power(a, 3, op, mod=mod, radix=radix), cube, mod)


@pytest.mark.parametrize("mod", [P, 10**9, 2**61 - 1, 2**64])
@pytest.mark.parametrize("length", [1, 37, 2049, 5000])
def test_modular_calls_agree_before_and_after(fw, mod, length):
    x = np.array(integers(length, P), np.int64)
    y = 10 * x + 1
    y[y % P == 0] = 1
    pairs = list(zip(x.tolist(), y.tolist()))
    quotients = [p * pow(q, -1, mod) % mod for p, q in pairs]
    powers = [pow(p, q, mod) for p, q in pairs]
    differences = np.array([(p - q) % mod for p, q in pairs], np.uint64)
    out = np.zeros(length, np.uint64)
    for turn in range(ENOUGH):
        results = fw.modular.divide(x, y, mod=mod), fw.modular.power(x, y, mod=mod)
        total = fw.modular.dot(x, y[::-1], mod=mod)
        assert fw.modular.subtract(x, y, mod=mod, out=out) is out
        assert np.array_equal(out, differences)
        out[:] = 0
        if turn in (0, ENOUGH - 1):
            assert_same(results[0], quotients, mod)
            assert_same(results[1], powers, mod)
            assert total == sum(p * q for p, q in zip(x.tolist(), y[::-1].tolist())) % mod


@pytest.mark.one_build
def test_refusals_agree_before_and_after(fw):
    y, out = np.array([1, 3, 4, 5, 6]), np.full(5, 9)
    for _ in range(ENOUGH):
        with pytest.raises(ValueError, match=r"y\[2\] is 4"):
            fw.modular.divide(1, y, mod=8, out=out)
        with pytest.raises(ValueError, match="broadcast"):
            fw.modular.add(y, y[:3], mod=8)
        with pytest.raises(ValueError, match="shape"):
            fw.modular.add(y, y, mod=8, out=out[:4])
        with pytest.raises(TypeError, match="dtype"):
            fw.modular.add(y, y, mod=8, out=np.ones(5))
    assert set(out) == {9}


@pytest.mark.one_build
@pytest.mark.parametrize("transpose", [(0, 1, 2), (2, 1, 0), (1, 0, 2)])
def test_a_transform_is_in_c_order_unless_its_input_is_in_fortran_order(fw, transpose):
    x = np.arange(4 * 8 * 16.0).reshape(4, 8, 16).transpose(transpose)
    for axis in range(3):
        result = fw.fwht(x, axis=axis)
        assert result.flags["F" if transpose == (2, 1, 0) else "C"]
        assert np.array_equal(result, fw.fwht(x.copy("C"), axis=axis))
