"""Products in one variable on many short rows, which lie side by side in the lanes."""

import itertools

import checks
import numpy as np
import pytest
from oracles import MODULUS_CLASSES, P, assert_same

OPS = ["linear", "truncated", "add"]
LENGTHS = [1, 2, 3, 4, 5, 8, 9, 17, 24]


def by_columns(a, b, op="linear", size=None):
    """The definition along the last axis, in the operands' own arithmetic."""
    size = size or a.shape[-1] + b.shape[-1] - 1
    batch = np.broadcast_shapes(a.shape[:-1], b.shape[:-1])
    result = np.zeros((*batch, size), np.result_type(a, b))
    for i, j in itertools.product(range(a.shape[-1]), range(b.shape[-1])):
        if i + j < size or op == "add":
            result[..., (i + j) % size] += a[..., i] * b[..., j]
    return result


def check(fw, a, b, op, mod, size=None, axis=-1, **options):
    expected = by_columns(a.astype(object), b.astype(object), op, size)
    a, b = (np.moveaxis(x, -1, axis) if x.ndim > 1 else x for x in (a, b))
    result = fw.convolve(a, b, op, mod=mod, axis=axis, **options, **radix_of(size))
    assert_same(np.moveaxis(result, axis, -1), expected % mod if mod else expected, mod)


def radix_of(size):
    return {"radix": [size]} if size else {}


def draw_shape(rng):
    """An operation, the operands' lengths, and the size of its one digit if it has any."""
    op, (m, n) = OPS[rng.integers(3)], rng.choice(LENGTHS, 2).tolist()
    return op, m, n, None if op == "linear" else max(m, n, 2) + int(rng.integers(3))


def draw_layout(rng, values):
    """Rows of these values, or the first of them for all, in one of the ways they can lie."""
    wider = np.concatenate([values, values], -1)
    layouts = [
        values,
        np.asfortranarray(values),
        wider[:, : values.shape[1]],
        values.repeat(2, 1)[:, ::2],
        values[::-1, ::-1],
        values[:1],
    ]
    return layouts[rng.integers(len(layouts))]


@pytest.mark.parametrize("mod", [*MODULUS_CLASSES, 1, 3, 10**9 + 7, 6 * 2**40])
def test_operations_lengths_layouts_and_types_drawn_together(fw, rng, mod):
    for _ in range(25):
        op, m, n, size = draw_shape(rng)
        rows = int(rng.choice([31, 64, 65, 150]))
        operands = []
        for length in m, n:
            dtype = ["i8", "u8", "i4", "u1", "O"][rng.integers(5)]
            bits = rng.integers(0, 2**64, (rows, length), np.uint64) >> np.uint64(rng.integers(50))
            operands.append(draw_layout(rng, bits.astype(dtype)))
        check(fw, *operands, op, mod, size, axis=int(rng.choice([0, -1])))


@pytest.mark.parametrize("mod", [P, 2**30 - 1, 2**31 - 1, 2**63 - 25, 2**64 - 59, 2**64])
def test_the_largest_residues(fw, mod):
    for m, n in [(1, 1), (4, 4), (5, 5), (8, 8), (17, 17), (25, 26), (40, 3)]:
        a, b = (np.full((64, length), mod - 1, np.uint64) for length in (m, n))
        check(fw, a, b, "linear", mod)


@pytest.mark.parametrize("mod", [None, P, 10**9])
def test_many_strips_blocks_and_threads(fw, rng, mod):
    a, b = (rng.integers(-(2**20), 2**20, (70_001, length), np.int64) for length in (3, 2))
    for x, y in (a, b), (a, b[0]), (a[0], b):
        expected = by_columns(x, y)
        result = fw.convolve(x, y, "linear", mod=mod, workers=3)
        assert np.array_equal(result, expected % mod if mod else expected)


@pytest.mark.parametrize(
    "batches", [((100, 1), (1, 3)), ((3, 1), (1, 100)), ((2, 70, 2), (70, 1)), ((2,) * 7,) * 2]
)
def test_batches_of_several_axes(fw, rng, batches):
    a, b = (rng.integers(0, P, (*batch, n), np.int64) for batch, n in zip(batches, (3, 4)))
    check(fw, a, b, "linear", P)


@pytest.mark.parametrize("dtype", checks.FLOATS)
def test_floats_that_hold_integers_are_exact(fw, rng, dtype):
    for _ in range(40):
        op, m, n, size = draw_shape(rng)
        a, b = (
            draw_layout(rng, (100 * checks.noise(rng, (70, length), dtype)).round())
            for length in (m, n)
        )
        result = fw.convolve(a, b, op, **radix_of(size))
        assert result.dtype == dtype
        if op == "add":  # which may go through a transform
            checks.assert_close(result, by_columns(a, b, op, size), dtype)
        else:
            assert np.array_equal(result, by_columns(a, b, op, size))


@pytest.mark.parametrize("dtype", checks.FLOATS)
@pytest.mark.parametrize("lengths", [(1, 1), (1, 4), (3, 3), (8, 5)])
def test_floats_at_the_edges_are_as_in_a_single_row(fw, rng, dtype, lengths):
    huge = 2.0 ** (np.finfo(dtype).maxexp - 1)
    values = [0.0, -0.0, 1, -1, 2, -2, huge, -huge, np.inf, -np.inf, np.nan]
    for kinds in 6, 8, len(values):
        a, b = (rng.choice(values[:kinds], (100, length)).astype(dtype) for length in lengths)
        result = fw.convolve(a, b, "linear")
        expected = np.array([fw.convolve(x, y, "linear") for x, y in zip(a, b)])
        if kinds == 6:
            assert result.tobytes() == expected.tobytes()  # with the sign of each zero
        # A sum that cancels huge terms depends on their order, so only its kind is compared.
        for kind in np.isnan, np.isposinf, np.isneginf:
            assert np.array_equal(kind(result.real), kind(expected.real))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_partial_sum_that_overflows_is_mended(fw, dtype):
    huge = np.finfo(dtype).max
    a, b = np.ones((2, 100, 3), dtype)
    a[77] = huge, huge, -huge
    result = fw.convolve(a, b, "linear")
    assert result[77].tolist() == [huge, np.inf, huge, 0, -huge]
    assert (np.delete(result, 77, 0) == [1, 2, 3, 2, 1]).all()
