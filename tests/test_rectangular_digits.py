"""Rectangular matrices, and digits of radix 1."""

import math
from fractions import Fraction

import checks
import numpy as np
import oracles
import pytest
from oracles import MODULI, MODULUS_CLASSES, P, assert_same, integers

TALL, WIDE = [[1, 0], [0, 1], [1, 1]], [[1, 0, -1], [2, 5, 1]]
# Rows and columns for each digit.
SHAPES = [
    [(3, 2)],
    [(1, 5)],
    [(3, 2)] * 6,
    [(2, 3)] * 6,
    [(1, 2)] * 7,
    [(2, 3), (3, 2)],
    [(7, 2), (1, 9), (2, 2), (4, 3)],
    [(1, 1), (2, 5), (1, 1), (3, 3), (1, 1)],
    [(33, 4), (3, 40)],
    [(3, 1)],
    [(2, 1), (2, 2), (5, 1), (1, 3), (19, 1)],
]


def matrices_of(shapes, mod):
    return [[integers(k, mod, (d, i)) for i in range(r)] for d, (r, k) in enumerate(shapes)]


def test_known_values(fw):
    assert_same(fw.kron_transform([1, 2, 3, 4], TALL), [1, 2, 3, 3, 4, 7, 4, 6, 10])
    assert_same(
        fw.kron_transform([3, 1, 4, 1, 5, 9, 2, 6], [[1, 10]]), [3 + 10 * 10 + 100 * 12 + 6000]
    )


@pytest.mark.parametrize("shapes", SHAPES, ids=str)
@pytest.mark.parametrize("mod", oracles.swept([*MODULUS_CLASSES, 1]))
def test_definition(fw, shapes, mod):
    a, matrices = integers(math.prod(k for _, k in shapes), mod), matrices_of(shapes, mod)
    assert_same(fw.kron_transform(a, matrices, mod=mod), oracles.kron(a, matrices, mod), mod)


def test_against_the_whole_matrix(fw, rng):
    low, middle, high = (rng.integers(-9, 9, shape) for shape in [(4, 2), (2, 3), (3, 5)])
    a = rng.integers(-99, 99, 30)
    assert_same(fw.kron_transform(a, [low, middle, high]), np.kron(high, np.kron(middle, low)) @ a)
    stacked = rng.integers(-9, 9, (2, 2, 5))
    assert_same(fw.kron_transform(a[:25], stacked), np.kron(*stacked[::-1]) @ a[:25])


def test_input_is_padded_by_the_columns(fw):
    assert_same(fw.kron_transform([1, 2, 3, 4], WIDE), oracles.kron([1, 2, 3, 4], [WIDE] * 2))
    assert_same(fw.kron_transform([1, 2, 3], TALL), oracles.kron([1, 2, 3], [TALL] * 2))
    assert_same(fw.kron_transform([7], TALL), [7])
    assert_same(fw.kron_transform([7], [TALL]), [7, 0, 7])


@pytest.mark.parametrize("matrix", [TALL, WIDE, [[1, 1]]])
@pytest.mark.parametrize("digits", [[], [0], [3], [2, 0], [1, 2, 3]])
def test_other_digits_keep_their_radix(fw, matrix, digits):
    k = len(matrix[0])
    a, same = integers(k**4, None), np.eye(k, dtype=int).tolist()
    expected = oracles.kron(a, [matrix if d in digits else same for d in range(4)])
    assert_same(fw.kron_transform(a, matrix, digits=digits), expected)
    assert_same(fw.kron_transform(a, [matrix] * 4, digits=digits), expected)


@pytest.mark.parametrize("mod", MODULI)
def test_largest_residues(fw, mod):
    matrices = [[[mod - 1] * k] * r for r, k in [(3, 2), (2, 70), (5, 4)]]
    assert_same(fw.kron_transform([mod - 1] * 560, matrices, mod=mod), [560 % mod] * 30, mod)


@pytest.mark.parametrize("bits", [31, 32, 63, 64, 89, 128, 1100])
def test_largest_integers(fw, bits):
    """A row's sum of sizes bounds the growth; a column's would be too small."""
    signs = np.array([1, -1, 1, 1, -1, -1, 1])
    matrix, pattern = [3 * signs, -3 * signs], oracles.objects(np.kron(signs, signs))
    for x in 2**bits // 441, 2**bits // 441 + 1:
        assert_same(fw.kron_transform(pattern * x, matrix), [441 * x, -441 * x, -441 * x, 441 * x])


@pytest.mark.parametrize("dtype", checks.FLOATS)
def test_floats(fw, rng, dtype):
    matrices = [checks.noise(rng, shape, dtype) for shape in [(3, 2), (1, 1), (2, 19), (9, 4)]]
    a = checks.noise(rng, 152, dtype)
    checks.assert_close(fw.kron_transform(a, matrices), oracles.kron(a, matrices), dtype, 20)


@pytest.mark.one_build
def test_fractions(fw):
    a, matrix = checks.fractions(9), [[Fraction(1, 2), 1, Fraction(-2, 7)], [0, 3, 1]]
    assert fw.kron_transform(a, matrix).tolist() == oracles.kron(a, [matrix] * 2)


@pytest.mark.parametrize(("matrix", "size"), [(TALL, 8), (WIDE, 27)])
@pytest.mark.parametrize("mod", [None, P, 10**9])
def test_axis_and_out(fw, rng, matrix, size, mod):
    a = rng.integers(-99, 99, (2, size, 5))
    expected = np.apply_along_axis(oracles.kron, 1, a, [matrix] * 3, mod)
    assert_same(fw.kron_transform(a, matrix, mod=mod, axis=1), expected, mod)
    assert fw.kron_transform(a[:0], matrix, mod=mod, axis=1).shape == expected[:0].shape
    with pytest.raises(ValueError, match="shape"):
        fw.kron_transform(a, matrix, mod=mod, axis=1, out=a)
    shared = np.zeros((2, 27, 5), int)
    shared[:, :size] = a
    out = shared[:, : expected.shape[1]]
    assert fw.kron_transform(shared[:, :size], matrix, mod=mod, axis=1, out=out) is out
    assert np.array_equal(out, expected)


def test_in_place_when_the_lengths_agree(fw):
    a = np.arange(36, dtype=np.int64)
    expected = oracles.kron(a, [TALL, TALL, WIDE, WIDE])
    assert_same(fw.kron_transform(a, [TALL, TALL, WIDE, WIDE], out=a), expected)


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("matrix", [TALL, WIDE])
def test_long_inputs(fw, rng, matrix, workers):
    k = len(matrix[0])
    expected = a = rng.integers(0, P, k**11)
    for _ in range(11):  # each turn takes the lowest digit and puts its image on top
        expected = (matrix @ expected.reshape(-1, k).T).ravel() % P
    assert np.array_equal(fw.kron_transform(a, matrix, mod=P, workers=workers), expected)


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("matrix", "options", "error", "message"),
    [
        (TALL, {"inverse": True}, ValueError, "square"),
        ([WIDE, TALL], {"inverse": True, "mod": 7}, ValueError, "square"),
        ([[1], [2]], {}, ValueError, "matri"),
        ([[[1], [2]], TALL, TALL], {"inverse": True}, ValueError, "square"),
        ([[[1], [2]], TALL], {}, ValueError, "4"),
        ([*[[[1]] * 1000] * 6, TALL, TALL], {}, MemoryError, "entries"),
        ([[3]], {}, ValueError, "matri"),
        (np.ones((0, 2), int), {}, ValueError, "matri"),
        ([[1, 2], [3]], {}, ValueError, "matri"),
        ([WIDE], {}, ValueError, "4"),
        ([[[1, 1]] * 1000] * 6, {}, MemoryError, "entries"),
    ],
)
def test_refusals(fw, matrix, options, error, message):
    with pytest.raises(error, match=message):
        fw.kron_transform([1, 2, 3, 4], matrix, **options)


def test_a_column_adds_a_digit(fw):
    matrices = [[[1], [1]], [[1, 2], [3, 4]]]
    assert_same(fw.kron_transform([1, 2], matrices), [5, 5, 11, 11])
    assert_same(fw.kron_transform([1, 2], matrices[::-1]), [5, 11, 5, 11])
    assert_same(fw.kron_transform([1, 2], matrices, digits=[0]), [1, 1, 2, 2])
    assert_same(fw.kron_transform([1, 2], matrices, digits=[1]), [5, 11])
    assert_same(fw.kron_transform([2**62], [[[1], [-4]]]), [2**62, -(2**64)])
    for half in 0.5, 0.5j, Fraction(1, 2):
        assert fw.kron_transform([half, 0], matrices).tolist() == [half, half, 3 * half, 3 * half]


@pytest.mark.parametrize("mod", [None, P, 2**64])
def test_columns_on_a_batch_in_place(fw, rng, mod):
    matrices = [[[2], [3], [5]], WIDE, [[1], [7]]]
    out = rng.integers(0, 99, (2, 12, 5)).astype(np.uint64 if mod == 2**64 else np.int64)
    expected = np.apply_along_axis(
        lambda a: oracles.objects(oracles.kron(a, matrices, mod)), 1, out[:, :3]
    )
    assert fw.kron_transform(out[:, :3], matrices, mod=mod, axis=1, out=out) is out
    assert_same(out, expected, mod)


def test_a_one_by_one_matrix_scales(fw):
    matrices = [[[3]], [[1, 0], [1, 1]], [[-2]]]
    assert_same(fw.kron_transform([1, 2], matrices), [-6, -18])
    assert_same(fw.kron_transform([1, 2], matrices, digits=[1, 2]), [-2, -6])
    assert_same(fw.kron_transform([-6, -18], matrices, inverse=True), [1, 2])
    assert_same(fw.kron_transform([1, 3], matrices, mod=7, inverse=True), [1, 2], 7)
    with pytest.raises(ValueError, match="singular"):
        fw.kron_transform([1, 2], matrices, mod=9, inverse=True)


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("op", "radices"),
    [
        *[(op, r) for op in ("add", "max", "min", "truncated") for r in ([1], [1, 3, 1, 1, 4, 1])],
        *[(op, [2, 1, 2]) for op in ("xor", "xnor", "and", "subset")],
        (["min", "add", "xnor", "max"], [3, 1, 2, 1]),
    ],
)
@pytest.mark.parametrize("mod", [None, P, 2**64])
def test_radices_of_one(fw, op, radices, mod):
    checks.product(fw, op, math.prod(radices), mod, radix=radices)
    checks.spectrum(fw, op, math.prod(radices), mod, radix=radices)


@pytest.mark.parametrize("shape", [(1,), (1, 1), (3, 1, 4), (1, 5, 1)])
def test_any_shape_gives_radices(fw, rng, shape):
    a = rng.normal(size=shape) + 1j
    result = fw.transform(a.ravel(), "add", radix=shape[::-1])
    checks.assert_close(result, np.fft.fftn(a).ravel(), np.complex128)


@pytest.mark.one_build
@pytest.mark.parametrize("radix", [1, 0, [2, 0], [-1, 2]])
def test_radices_that_hold_nothing_are_refused(fw, radix):
    with pytest.raises(ValueError, match="radix"):
        fw.convolve([1], [1], "add", radix=radix)
