"""Products and powers of matrices under a modulus."""

import itertools
import math
from fractions import Fraction

import numpy as np
import oracles
import pytest
from oracles import MODULI, MODULUS_CLASSES, RING_MODULI, P, assert_same, integers

CLASSES = [mod for mod in MODULUS_CLASSES if mod]
WORD_CLASSES = oracles.swept([*RING_MODULI, 2**31 - 1, 10**9, 10**18])
NO_INVERSE = r"unit|inver|singular"


def packed(values, mod):
    return np.array(values, np.int64 if mod <= 2**63 else np.uint64 if mod <= 2**64 else object)


def residues(shape, mod, seed=0):
    return packed(integers(math.prod(shape), mod, seed), mod).reshape(shape)


def product(x, y, mod):
    return np.array(x, object) @ np.array(y, object) % mod


def identities(shape, mod):
    return np.broadcast_to(np.eye(shape[-1], dtype=int) * (1 % mod), shape)


def power(x, exponent, mod):
    result = identities(np.shape(x), mod)
    for bit in f"{exponent:b}":
        result = product(result, result, mod)
        result = product(result, x, mod) if bit == "1" else result
    return result


def check(fw, x, y, mod, **options):
    result, expected = fw.modular.matmul(x, y, mod=mod, **options), product(x, y, mod)
    if isinstance(expected, int):
        assert (type(result), result) == (int, expected)
    else:
        assert result.shape == expected.shape
        assert_same(result, expected, mod)


def check_large(fw, rng, rows, inner, columns, mod, **options):
    """A few rows and columns, repeated at random, keep the oracle cheap and show any mix-up."""
    x, y = residues((3, inner), mod), residues((inner, 4), mod, 1)
    i, j = rng.integers(3, size=rows), rng.integers(4, size=columns)
    result = fw.modular.matmul(x[i], y.take(j, 1), mod=mod, **options)
    assert np.array_equal(result, packed(product(x, y, mod), mod)[i][:, j]), (rows, inner, columns)


def test_known_values(fw):
    assert_same(fw.modular.matmul([[1, 2], [3, 4]], [[5, 6], [7, 8]], mod=10), [[9, 2], [3, 0]], 10)
    assert fw.modular.matrix_power([[1, 1], [1, 0]], 90, mod=10**9)[0, 1] == 370816120


@pytest.mark.parametrize("mod", oracles.swept(MODULI))
def test_every_modulus(fw, mod):
    for rows, inner, columns in (1, 1, 1), (2, 2, 2), (3, 5, 2), (13, 19, 21):
        check(fw, residues((rows, inner), mod), residues((inner, columns), mod, 1), mod)


@pytest.mark.parametrize("mod", MODULI)
def test_largest_residues(fw, mod):
    """Half the modulus is as large for arithmetic that centres its residues."""
    shapes = [(5, inner, 19) for inner in (1, 2, 3, 4, 5, 8, 9, 16, 17, 18, 33, 65)]
    if mod <= 2**64:
        shapes += [(67, 300, 70), (5, 4099, 17), (1, 70_001, 1), (2, 70_001, 3)]
    pairs = (mod - 1, mod - 1), (mod // 2, mod // 2), (mod // 2, (mod // 2 + 1) % mod)
    for (rows, inner, columns), (u, v) in itertools.product(shapes, pairs):
        x, y = np.tile(packed(u, mod), (rows, inner)), np.tile(packed(v, mod), (inner, columns))
        expected = np.tile(packed(inner * u * v % mod, mod), (rows, columns))
        assert np.array_equal(fw.modular.matmul(x, y, mod=mod), expected), (rows, inner, columns)


@pytest.mark.parametrize("mod", WORD_CLASSES)
def test_every_small_size(fw, rng, mod):
    for n in range(1, 36):
        for shape in (n, n, n), (n, 7, 9), (6, n, 17), (5, 3, n):
            check_large(fw, rng, *shape, mod)


@pytest.mark.parametrize("mod", WORD_CLASSES)
def test_large_and_ragged_sizes(fw, rng, mod):
    for shape in [
        *((n, n, n) for n in (63, 64, 65, 128, 129, 257)),
        *itertools.permutations([300, 47, 131]),
        *itertools.permutations([1, 2, 301]),
        *[(1, 300, 300), (300, 300, 1), (300, 1, 300), (5000, 3, 3), (3, 3, 5000)],
        *[(9, 1025, 33), (3, 20_011, 5)],
    ]:
        check_large(fw, rng, *shape, mod)


@pytest.mark.parametrize("mod", oracles.swept(MODULI))
def test_operands_need_not_be_reduced(fw, mod):
    signed = [-(2**63), -(2**63) + 1, -(2**32), -(2**31), -1, 2**31, 2**62 + 1, 2**63 - 1]
    unsigned = [2**64 - 1, 2**64 - 2, 2**63, 2**63 + 1, 2**32, 7, 0, min(mod, 2**64 - 1)]
    huge = [mod, -mod, mod + 1, 2 * mod - 1, -(10**40), 3**90, -1, 2**64]
    operands = np.array(signed), np.array(unsigned, np.uint64), np.array(huge, object)
    for x, y in itertools.product(operands, repeat=2):
        check(fw, np.resize(x, (3, 9)), np.resize(y, (9, 5)), mod)
    for x, exponent in itertools.product(operands, [1, 3]):
        x = np.resize(x, (3, 3))
        assert_same(fw.modular.matrix_power(x, exponent, mod=mod), power(x, exponent, mod), mod)


@pytest.mark.parametrize("mod", [P, 2**61 - 1])
def test_one_unreduced_entry_among_residues(fw, mod):
    for index, stray in ((0, 0), -3), ((69, 69), 2**63 - 1), ((33, 64), -(2**63)):
        x, ones = np.ones((2, 70, 70), np.int64)
        x[index] = stray
        expected = np.full((70, 70), 70, np.int64)
        expected[index[0]] = (69 + stray) % mod
        assert np.array_equal(fw.modular.matmul(x, ones, mod=mod), expected)
        assert np.array_equal(fw.modular.matmul(ones, x.T.copy(), mod=mod), expected.T)


@pytest.mark.parametrize("dtype", ["i1", "i2", "i4", "u1", "u2", "u4", "u8", ">i4", ">u8"])
@pytest.mark.parametrize("mod", [P, 2**64 - 59])
def test_every_integer_type(fw, dtype, mod):
    x = np.resize(np.array([np.iinfo(dtype).min, np.iinfo(dtype).max, 0, 1, 100], dtype), (9, 9))
    check(fw, x.astype(dtype), residues((9, 9), mod), mod)
    check(fw, residues((9, 9), mod), x.astype(dtype), mod)


@pytest.mark.one_build
def test_other_containers_and_numbers(fw):
    expected = product([[1, 0], [1, 1]], [[4, 5], [6, 3]], 7)
    for x in ((1, 0), (1, 1)), iter([[1, 0], [1, 1]]), np.tri(2, dtype=bool), np.tri(2, dtype="f2"):
        y = [[Fraction(1, 2), 5.0], [-1, Fraction(-1, 2)]]
        assert_same(fw.modular.matmul(x, y, mod=7.0), expected, 7)
    square = fw.modular.matrix_power(iter(y), np.int8(2), mod=7)
    assert_same(square, power([[4, 5], [6, 3]], 2, 7), 7)


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [1, P, 10**9, 2**64 - 59, 10**30])
def test_vectors_and_stacks(fw, mod):
    stacks = [(), (1,), (3,), (2, 1), (2, 3), (1, 1, 1)]
    lefts = [(5,), *((*stack, rows, 5) for stack in stacks for rows in (1, 4))]
    rights = [(5,), *((*stack, 5, columns) for stack in stacks for columns in (1, 2))]
    for left, right in itertools.product(lefts, rights):
        check(fw, residues(left, mod), residues(right, mod, 1), mod)


@pytest.mark.parametrize("mod", [P, 10**9, 2**61 - 1, 2**64])
@pytest.mark.parametrize("n", [1, 2, 3, 4, 9])
def test_long_stacks(fw, rng, mod, n):
    x, y, i = residues((7, n, n), mod), residues((7, n, n), mod, 1), rng.integers(7, size=3001)
    for left, right, expected in [
        (x[i], y[i], product(x, y, mod)),
        (x[0], y[i], product(x[0], y, mod)),
        (x[i], y[0], product(x, y[0], mod)),
        (x[i], y[0, 0], product(x, y[0, 0], mod)),
    ]:
        assert np.array_equal(fw.modular.matmul(left, right, mod=mod), packed(expected, mod)[i])
    expected = packed(power(x, 5, mod), mod)[i]
    assert np.array_equal(fw.modular.matrix_power(x[i], 5, mod=mod), expected)


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [1, P, 10**9, 2**64, 10**30])
def test_empty_operands(fw, mod):
    dtype = packed([], mod).dtype
    for left, right in [
        ((2, 0), (0, 3)),
        ((0, 2), (2, 3)),
        ((2, 3), (3, 0)),
        ((0, 2, 3), (3, 4)),
        ((2, 0), (0,)),
    ]:
        x, y = np.ones(left, int), np.ones(right, int)
        result, out = fw.modular.matmul(x, y, mod=mod), np.ones((x @ y).shape, dtype)
        assert (result.shape, result.dtype, result.any()) == (out.shape, dtype, False)
        assert not fw.modular.matmul(x, y, mod=mod, out=out).any()
    total = fw.modular.matmul([], [], mod=mod)
    assert (type(total), total) == (int, 0)
    for shape, exponent in itertools.product([(0, 0), (0, 2, 2), (3, 0, 0)], [0, 1, 5, -2]):
        result = fw.modular.matrix_power(np.ones(shape, int), exponent, mod=mod)
        assert (result.shape, result.dtype) == (shape, dtype)


def layouts(a):
    unaligned = np.zeros(a.nbytes + 1, np.uint8)[1:].view(a.dtype).reshape(a.shape)
    unaligned[...] = a
    swapped = a.astype(a.dtype.newbyteorder())
    return [
        a.copy("F"),
        np.flip(np.flip(a).copy()),
        np.repeat(a, 3, -1)[..., ::3],
        unaligned,
        swapped,
    ]


@pytest.mark.parametrize("mod", [P, 10**9, 2**61 - 1])
def test_layouts(fw, mod):
    x, y = residues((2, 19, 19), mod), residues((2, 19, 19), mod, 1)
    expected, cube = product(x, y, mod), power(x, 3, mod)
    for first, second in itertools.product(layouts(x), layouts(y)):
        assert_same(fw.modular.matmul(first, second, mod=mod), expected, mod)
        assert np.array_equal([first, second], [x, y])
    for out in *layouts(np.zeros_like(x)), np.zeros(x.shape, object):
        assert fw.modular.matmul(x, y, mod=mod, out=out) is out
        assert out.tolist() == expected.tolist()
    for a in layouts(x):
        assert_same(fw.modular.matrix_power(a, 3, mod=mod), cube, mod)
        assert np.array_equal(a, x)
    check(fw, x[0], x[0].T, mod)
    check(fw, np.broadcast_to(x[0, 0], x.shape), np.broadcast_to(y[..., :1], y.shape), mod)


@pytest.mark.parametrize(
    ("dtype", "mod"), [("i1", 128), ("u1", 251), ("u2", 2**16), ("i4", P), ("u8", P), ("O", 10**30)]
)
def test_out_of_any_type_that_holds_the_residues(fw, dtype, mod):
    for left, right in ((5, 9), (9, 17)), ((9,), (9, 17)), ((2, 5, 9), (9,)):
        x, y = residues(left, mod), residues(right, mod, 1)
        out = np.zeros(product(x, y, mod).shape, dtype)
        assert fw.modular.matmul(x, y, mod=mod, out=out) is out
        assert out.tolist() == product(x, y, mod).tolist()


@pytest.mark.parametrize("mod", [P, 10**9, 2**64 - 59])
@pytest.mark.parametrize("n", [2, 9, 140])
def test_out_may_overlap(fw, mod, n):
    values = residues((3, n, n), mod)
    for views in [
        lambda a: (a[0], a[1], a[0]),
        lambda a: (a[0], a[1], a[1]),
        lambda a: (a[0], a[0], a[0]),
        lambda a: (a[0], a[1], a[0].T),
        lambda a: (a[:2], a[2], a[1:]),
        lambda a: (a[0], a, a),
        lambda a: (a[0], a[1, 0], a[1, 0]),
        lambda a: (a[0, 1], a[1], a[1, :, 0]),
    ]:
        x, y, out = views(values.copy())
        expected = fw.modular.matmul(x, y, mod=mod)
        assert fw.modular.matmul(x, y, mod=mod, out=out, workers=2) is out
        assert np.array_equal(out, expected)


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("out", "error", "message"),
    [
        (np.zeros(2, np.int8), ValueError, "int8"),
        (np.zeros(2), TypeError, "float64"),
        (np.zeros(3, int), ValueError, "shape"),
        (np.zeros((2, 1), int), ValueError, "shape"),
        (np.broadcast_to(0, 2), ValueError, "read-only"),
        ([0, 0], TypeError, "list"),
    ],
)
def test_a_wrong_out_is_left_alone(fw, out, error, message):
    with pytest.raises(error, match=message):
        fw.modular.matmul([[1, 2], [3, 4]], [-1, -2], mod=1000, out=out)
    assert not np.any(out)


@pytest.mark.parametrize("mod", [P, 10**18, 2**61 - 1])
def test_workers(fw, rng, mod):
    for shape in (301, 200, 190), (2, 300, 3000), (3000, 300, 2):
        check_large(fw, rng, *shape, mod, workers=3)
    for x in residues((20_000, 3, 3), mod), residues((130, 130), mod):
        expected = fw.modular.matrix_power(x, 3, mod=mod)
        assert np.array_equal(fw.modular.matrix_power(x, 3, mod=mod, workers=-1), expected)


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("x", "options", "error", "message"),
    [
        ([[1, 0.5], [1, 1]], {}, ValueError, r"0\.5"),
        (np.full((2, 2), 2.0**60), {}, ValueError, "2..53"),
        ([[1, 1j], [1, 1]], {}, ValueError, "1j|0j"),
        ([[1, Fraction(1, 7)], [1, 1]], {}, ValueError, "inverse"),
        ([[1, None], [1, 1]], {}, TypeError, "None"),
        ([[1, 2], [3]], {}, ValueError, "ragged"),
        ([[1, 2, 3], [4, 5, 6]], {}, ValueError, "shape|square"),
        ([[1], [2]], {}, ValueError, "shape|square"),
        ([1, 2, 3], {}, ValueError, "shape|square"),
        (5, {}, ValueError, r"\bx\b"),
        (np.eye(2), {"mod": 0}, ValueError, "mod"),
        (np.eye(2), {"mod": "7"}, TypeError, "mod"),
        (np.eye(2), {"mod": None}, (TypeError, ValueError), "mod"),
        (np.eye(2), {"workers": 0}, ValueError, "workers"),
    ],
)
def test_bad_arguments(fw, x, options, error, message):
    options, out = {"mod": 7} | options, np.full((2, 2), 9)
    with pytest.raises(error, match=message):
        fw.modular.matmul(x, [[1, 2], [3, 4]], out=out, **options)
    assert (out == 9).all()
    for exponent in 0, 1, 2, -1:
        with pytest.raises(error, match=message):
            fw.modular.matrix_power(x, exponent, **options)


@pytest.mark.one_build
def test_other_refusals(fw):
    for left, right in ((2, 2, 2), (3, 2, 2)), ((2,), (3,)), ((1,), (3, 2)), ((2, 0), (1, 2)):
        with pytest.raises(ValueError, match=r"shape|broadcast"):
            fw.modular.matmul(np.ones(left, int), np.ones(right, int), mod=7)
    with pytest.raises(ValueError, match=r"\by\b"):
        fw.modular.matmul([[1]], 5, mod=7)
    for exponent in 0.5, 2.0, True, Fraction(1, 2), [1, 2], "2", None:
        with pytest.raises(TypeError, match="exponent"):
            fw.modular.matrix_power([[1, 2], [3, 4]], exponent, mod=7)


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [P, 10**30])
def test_oversized_results_are_refused(fw, mod):
    tall, stack = np.broadcast_to(1, (1 << 23, 1)), np.broadcast_to(1, (1 << 43, 2, 2))
    for x, y in (tall, tall.T), (stack, stack):
        with pytest.raises(MemoryError, match="entries"):
            fw.modular.matmul(x, y, mod=mod)
    for exponent in 0, 1, 2, -1:
        with pytest.raises(MemoryError, match="entries"):
            fw.modular.matrix_power(stack, exponent, mod=mod)


@pytest.mark.parametrize("mod", oracles.swept(MODULI))
def test_powers(fw, mod):
    """Singular matrices catch an exponent that was reduced by the order of a group."""
    x = residues((3, 3, 3), mod)
    x[1], x[2] = np.triu(x[1], 1), mod - 1
    for exponent in 0, 1, 2, 3, 6, mod - 1, 2**63, 2**64 + 5, 10**30:
        assert_same(fw.modular.matrix_power(x, exponent, mod=mod), power(x, exponent, mod), mod)


@pytest.mark.parametrize("mod", oracles.swept(CLASSES))
def test_powers_of_other_shapes(fw, mod):
    for shape in (1, 1), (2, 2), (17, 17), (2, 1, 3, 4, 4):
        x = residues(shape, mod)
        for exponent in 0, 1, 11:
            result = fw.modular.matrix_power(x, exponent, mod=mod)
            assert_same(result, power(x, exponent, mod), mod)
            assert result.flags.writeable
            assert not np.shares_memory(result, x)
    n = 70 if mod <= 2**64 else 5
    result = fw.modular.matrix_power(np.tile(packed(mod - 1, mod), (n, n)), 1001, mod=mod)
    assert_same(result, [[-pow(n, 1000, mod) % mod] * n] * n, mod)


def determinant(x):
    rest = x[1:]
    minors = ([row[:j] + row[j + 1 :] for row in rest] for j in range(len(x)))
    return sum((-1) ** j * x[0][j] * determinant(m) for j, m in enumerate(minors)) if x else 1


def invertible(fw, rng, shape, mod):
    """A product of triangles with ones on their diagonals, with its rows shuffled."""
    one = packed(identities(shape, mod), mod)
    lower, upper = np.tril(residues(shape, mod), -1), np.triu(residues(shape, mod, 1), 1)
    return rng.permutation(fw.modular.matmul(lower + one, upper + one, mod=mod), axis=-2)


@pytest.mark.one_build
@pytest.mark.parametrize("mod", MODULI)
def test_negative_powers(fw, rng, mod):
    for shape in (1, 1), (2, 2), (1, 2, 2), (3, 3), (7, 7), (2, 3, 2, 2), (2, 5, 5):
        x = invertible(fw, rng, shape, mod)
        before = x.copy()
        inverse = fw.modular.matrix_power(x, -1, mod=mod)
        assert np.array_equal(product(x, inverse, mod), identities(shape, mod))
        assert_same(inverse, power(inverse, 1, mod), mod)
        assert_same(fw.modular.matrix_power(x, -5, mod=mod), power(inverse, 5, mod), mod)
        assert np.array_equal(x, before)
    x = invertible(fw, rng, (3, 3), mod).astype(object) - 3 * mod
    down = fw.modular.matrix_power(x, -(10**20), mod=mod)
    assert np.array_equal(product(down, power(x, 10**20, mod), mod), identities((3, 3), mod))


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [2, 4, 6, 30, 36, 10**9, 2**64 - 1, 2**64, 10**30])
@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_exactly_the_unit_determinants_have_inverses(fw, mod, n):
    stack = residues((40, n, n), mod)
    is_unit = np.array([math.gcd(determinant(x), mod) == 1 for x in stack.tolist()])
    for x in [*stack[~is_unit], stack]:
        with pytest.raises(ValueError, match=NO_INVERSE):
            fw.modular.matrix_power(x, -1, mod=mod)
    for x in [*stack[is_unit], stack[is_unit]]:
        inverse = fw.modular.matrix_power(x, -1, mod=mod)
        assert np.array_equal(product(x, inverse, mod), identities(x.shape, mod))


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [30, 30**12, 2**9 * 3**20 * 5**10, 30**40])
def test_no_entry_need_be_a_unit(fw, mod):
    """Modulo each of 2, 3 and 5 the matrix is a multiple of another permutation."""
    x = np.array([[6, 10, 15], [15, 6, 10], [10, 15, 6]])
    for matrix in x, np.kron(x, x), np.array([x, x.T, np.eye(3, dtype=int)]):
        inverse = fw.modular.matrix_power(matrix, -1, mod=mod)
        assert np.array_equal(product(matrix, inverse, mod), identities(matrix.shape, mod))


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [P, 10**9, 2**64])
@pytest.mark.parametrize("shape", [(100, 100), (3, 33, 33), (2000, 3, 3)], ids=str)
def test_large_inverses(fw, rng, mod, shape):
    x = invertible(fw, rng, shape, mod)
    inverse = fw.modular.matrix_power(x, -1, mod=mod, workers=2)
    assert np.array_equal(fw.modular.matmul(x, inverse, mod=mod), identities(shape, mod))
    last = x[(-1,) * (x.ndim - 2)]
    last[-1] = last[0]
    with pytest.raises(ValueError, match=NO_INVERSE):
        fw.modular.matrix_power(x, -1, mod=mod)


@pytest.mark.one_build
def test_the_inverse_of_a_permutation_is_its_transpose(fw, rng):
    for x in rng.permutation(np.eye(40, dtype=int)), np.eye(40, dtype=int)[::-1]:
        assert_same(fw.modular.matrix_power(x, -1, mod=10**9), x.T, 10**9)
