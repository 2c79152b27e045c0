import functools

import numpy as np
import oracles
import pytest
from oracles import P, assert_same

CASES = [("xor", 2), ("and", 2), ("subset", 2), ("add", 3), ("add", 4), ("max", 5), ("add", 131)]


def along(function, axis, *arrays):
    """The function on every line of arrays with equal batch shapes."""
    moved = [np.moveaxis(array, axis, -1) for array in arrays]
    lines = [function(*(x[index] for x in moved)) for index in np.ndindex(moved[0].shape[:-1])]
    return np.moveaxis(np.array(lines, object).reshape(*moved[0].shape[:-1], -1), -1, axis)


@pytest.mark.one_build
@pytest.mark.parametrize(("op", "radix"), CASES)
@pytest.mark.parametrize(("mod", "axis"), [(None, 0), (P, 1), (P, -1), (10**9, 0), (2**64, 1)])
def test_products_along_any_axis(fw, rng, op, radix, mod, axis):
    a, b = rng.integers(-P, P, (2, 5, 3, 4) if radix > 100 else (2, 5, 7, 4))
    options = {"mod": mod, "radix": radix}
    expected = along(lambda x, y: oracles.convolve(x, y, op, **options), axis, a, b)
    assert_same(fw.convolve(a, b, op, axis=axis, **options), expected, mod)
    expected = along(lambda x: oracles.power_sum(x, 3, op, **options), axis, a)
    assert_same(fw.power_sum(a, 3, op, axis=axis, **options), expected, mod)


@pytest.mark.parametrize(("op", "radix"), CASES[:-1])
@pytest.mark.parametrize(("rows", "length"), [(70_001, 1), (40_001, 3), (700, 250), (3, 20_000)])
def test_large_batches(fw, rng, op, radix, rows, length):
    a, b = rng.integers(0, P, (2, rows, length))
    options = {"mod": P, "radix": radix}
    product, cube = fw.convolve(a, b, op, **options), fw.power(a, 3, op, **options)
    for i in 0, rows // 2, -1:
        assert np.array_equal(product[i], fw.convolve(a[i], b[i], op, **options))
        assert np.array_equal(cube[i], fw.power(a[i], 3, op, **options))
    assert np.array_equal(fw.convolve(a.T.copy(), b.T.copy(), op, axis=0, **options), product.T)


@pytest.mark.parametrize(("op", "radix"), [("xor", 2), ("or", 2), ("max", 3)])
@pytest.mark.parametrize("dtype", [np.int64, np.float32, np.complex64])
@pytest.mark.parametrize(
    "shape",
    [(3, 2, 1), (5, 8, 3), (2, 64, 2), (1, 256, 37), (2, 4, 5000), (1, 2, 600_001), (90, 4, 16)],
)
def test_transforms_along_a_middle_axis(fw, rng, op, radix, dtype, shape):
    whole = rng.integers(-9, 9, shape)
    factors = [np.array(oracles.matrix_of(op, k)) for k in oracles.radices_for(radix, shape[1])]
    expected = functools.reduce(np.kron, factors)[:, : shape[1]] @ whole
    result = fw.transform(whole.astype(dtype), op, radix=radix, axis=1)
    assert np.array_equal(result, expected)
    assert np.array_equal(
        fw.inverse_transform(result, op, radix=radix, axis=-2)[:, : shape[1]], whole
    )
    assert np.array_equal(fw.transform(whole, op, radix=radix, axis=1, mod=P), expected % P)


def test_broadcasting(fw, rng):
    a, b = rng.integers(0, 9, (3, 1, 4)), rng.integers(0, 9, (5, 2))
    expected = [[oracles.convolve(x[0], y, "or") for y in b] for x in a]
    assert_same(fw.convolve(a, b, "or"), expected)
    assert_same(fw.convolve([[1, 2], [3, 4]], [0, 1], axis=0), [[3, 4], [1, 2]])
    with pytest.raises(ValueError, match=r"a \(3,\) and b \(5,\) do not broadcast"):
        fw.convolve(a[:, 0], b)


def test_one_wide_row_widens_the_batch(fw):
    rows = [[1, 0, 0]] * 3 + [[2**40, 0, 0]]
    assert_same(fw.power(rows, 2, "add", radix=3), [[1, 0, 0]] * 3 + [[2**80, 0, 0]])


@pytest.mark.one_build
def test_an_empty_batch_gives_an_empty_result(fw):
    a = np.zeros((0, 3), int)
    for result in fw.convolve(a, [1]), fw.power(a, 2), fw.fwht(a), fw.set_series.exp(a):
        assert (result.shape, result.dtype) == ((0, 4), np.int64)


@pytest.mark.one_build
@pytest.mark.parametrize("axis", [2, -3])
def test_missing_axis(fw, axis):
    a = np.ones((2, 2))
    for call in lambda: fw.convolve(a, a, axis=axis), lambda: fw.fwht(a, axis=axis):
        with pytest.raises(np.exceptions.AxisError):
            call()


@pytest.mark.one_build
def test_an_axis_that_one_input_lacks(fw):
    with pytest.raises(np.exceptions.AxisError, match="axis=0 is missing from a"):
        fw.convolve(np.ones((2, 4)), np.ones((3, 2, 4)), axis=0)


@pytest.mark.parametrize("columns", [2, 3, 4, 5, 13, 17, 64, 100])
@pytest.mark.parametrize("mod", [P, 2**32, 2**61 - 1, None])
def test_long_columns_that_lie_side_by_side(fw, rng, columns, mod):
    a = rng.integers(0, 1000, (1 << 18 >> columns.bit_length(), columns))
    matrix = rng.integers(1, 3, (2, 2))
    for function in (
        functools.partial(fw.transform, op="xor", mod=mod),
        functools.partial(fw.inverse_transform, op="and", mod=mod),
        functools.partial(fw.kron_transform, matrix=matrix, digits=[1, 2, 9], mod=mod),
    ):
        expected = function(a.T.copy()).T
        assert np.array_equal(function(a, axis=0), expected)
        out = np.zeros((len(a), 2 * columns), expected.dtype)[:, ::2]
        assert np.array_equal(function(a, axis=0, out=out), expected)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("mod", [None, 10**18, 2**61 - 1])
@pytest.mark.parametrize("shape", [(8, 3), (64, 6), (4096, 15)])
def test_columns_of_python_ints_reach_every_ring(fw, rng, shape, mod, order):
    """They are reduced once for each ring, so no later copy may take just the first ring's."""
    a = (rng.integers(1 << 62, size=shape).astype(object) << 20).copy(order)
    rows, b = a.T.copy(), rng.integers(1 << 40, size=shape[0])
    maps = [
        lambda x, **options: fw.transform(x, mod=mod, **options),
        lambda x, **options: fw.kron_transform(x, [[1, 2], [3, 5]], mod=mod, **options),
        *([lambda x, **options: fw.fwht(x, order="sequency", **options)] if mod is None else []),
    ]
    for function in maps:
        expected = function(rows).T
        assert np.array_equal(function(a, axis=0), expected)
        for out in np.empty(shape, expected.dtype), np.empty(shape, expected.dtype, "F"):
            assert np.array_equal(function(a, axis=0, out=out), expected)
    for op in "xor", "or", "subset", "linear":
        expected = fw.convolve(rows, b, op, mod=mod).T
        assert np.array_equal(fw.convolve(a, b, op, mod=mod, axis=0), expected)
    assert np.array_equal(fw.power(a, 2, mod=mod, axis=0), fw.power(rows, 2, mod=mod).T)
