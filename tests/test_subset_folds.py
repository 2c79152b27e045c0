"""subsets.table, sizes and fold."""

import itertools
import math
import operator
from fractions import Fraction

import numpy as np
import pytest
import subset_oracles as oracles
from oracles import assert_same
from subset_oracles import MEANINGS

one_build = pytest.mark.one_build
INTEGER_TYPES = [np.dtype(kind + size) for kind in "iu" for size in "1248"]
each_direction = pytest.mark.parametrize("supersets", [False, True])
each_extreme = pytest.mark.parametrize("op", [np.minimum, np.maximum])


def whole_range(rng, dtype, shape):
    """Entries from all of a type's range, with its ends among them."""
    if dtype.kind == "b":
        return rng.random(shape) < 0.5
    if dtype.kind == "f":
        ends, values = [-np.inf, np.inf], rng.normal(size=shape).astype(dtype)
    else:
        ends = [np.iinfo(dtype).min, np.iinfo(dtype).max]
        values = rng.integers(*ends, shape, dtype, endpoint=True)
    for end in ends:
        values[rng.random(shape) < 0.03] = end
    return values


def by_levels(a, op, supersets):
    a = np.array(a)
    for level in range(a.shape[-1].bit_length() - 1):
        pairs = a.reshape(-1, 2, 1 << level)
        pairs[:, int(not supersets)] = op(pairs[:, 0], pairs[:, 1])
    return a


def test_known_values(fw):
    assert_same(fw.subsets.table([1, 2, 5]), [0, 1, 2, 3, 5, 6, 7, 8])
    assert_same(fw.subsets.sizes(2), [0, 1, 1, 2])
    assert_same(fw.subsets.fold([3, 1, 4, 1], np.maximum), [3, 3, 4, 4])


@each_extreme
@each_direction
@pytest.mark.parametrize("dtype", [*INTEGER_TYPES, *map(np.dtype, "?efd")], ids=str)
def test_extremes_of_every_type(fw, rng, dtype, op, supersets):
    for n, rows in itertools.product(range(7), [1, 3]):
        a = whole_range(rng, dtype, (rows, 1 << n))
        result = fw.subsets.fold(a, op, supersets=supersets)
        expected = [oracles.fold(row, MEANINGS[op], supersets) for row in a.tolist()]
        assert result.tolist() == expected
        if dtype.kind == "f":
            assert result.dtype == np.result_type(dtype, np.float32)
        else:
            assert result.dtype == (object if max(map(max, expected)) >> 63 > 0 else np.int64)


@each_extreme
@each_direction
@pytest.mark.parametrize("dtype", ["i1", "i2", "i4", "u4", "i8", "f4", "f8"])
def test_extremes_at_every_size(fw, rng, dtype, op, supersets):
    shapes = [(1 << n,) for n in range(7, 18)] + [(70001, 1), (35001, 2), (1031, 8), (37, 4096)]
    for shape in shapes:
        a = rng.integers(-30000, 30000, shape).astype(dtype)
        for view in a, a[..., ::-1], np.asfortranarray(a):
            result = fw.subsets.fold(view, op, supersets=supersets)
            assert np.array_equal(result, by_levels(view.copy("C"), op, supersets))


def test_a_row_whose_top_pass_is_cut_into_pieces(fw, rng):
    a = rng.permutation(1 << 20)
    for supersets in False, True:
        result = fw.subsets.fold(a, np.minimum, supersets=supersets)
        assert np.array_equal(result, by_levels(a, np.minimum, supersets))


@each_extreme
@each_direction
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_nan_reaches_what_it_does_in_numpy(fw, rng, dtype, op, supersets):
    a = whole_range(rng, np.dtype(dtype), (128, 128))
    np.fill_diagonal(a, [np.nan, -np.nan])
    result = fw.subsets.fold(a, op, supersets=supersets)
    assert np.array_equal(result, by_levels(a, op, supersets), equal_nan=True)


@one_build
@pytest.mark.parametrize("op", MEANINGS, ids=lambda op: op.__name__)
@pytest.mark.parametrize("dtype", [*INTEGER_TYPES, np.dtype(bool)], ids=str)
def test_integers_never_wrap(fw, rng, dtype, op):
    for n, supersets in itertools.product([0, 1, 2, 5], [False, True]):
        a = whole_range(rng, dtype, 1 << n)
        expected = oracles.fold(list(map(int, a)), MEANINGS[op], supersets)
        assert_same(fw.subsets.fold(a, op, supersets=supersets), expected)
        first, *values = map(int, a[:7])
        result = fw.subsets.table(a[1:7], op, initial=a[0])
        assert_same(result, oracles.table(values, MEANINGS[op], first))


@one_build
@pytest.mark.parametrize("op", MEANINGS, ids=lambda op: op.__name__)
def test_pairs_at_the_edges_of_int64(fw, op):
    sizes = [0, 1, 2, 2**31, 2**32, 3037000499, 3037000500, 2**53 + 1, 2**62, 2**63 - 1, 2**63]
    edges = [*sizes, *(-x for x in sizes[1:]), 2**64, -(10**40)]
    for x, y in itertools.product(edges, repeat=2):
        assert_same(fw.subsets.fold([x, y], op), [x, MEANINGS[op](x, y)])
        assert_same(fw.subsets.table([y], op, initial=x), [x, MEANINGS[op](x, y)])


@one_build
def test_a_product_that_overflows_on_the_way_to_zero(fw):
    a = [2**32, 2**32, 0, 0]
    assert_same(fw.subsets.fold(a, np.lcm), [2**32, 2**32, 0, 0])
    assert_same(fw.subsets.fold(a, np.multiply), [2**32, 2**64, 0, 0])


@one_build
def test_tables_start_from_the_identity(fw):
    values = [12, -18, 0, 7]
    identities = {np.add: 0, np.multiply: 1, np.gcd: 0, np.lcm: 1, np.bitwise_and: -1}
    for op, identity in identities.items():
        assert_same(fw.subsets.table(values, op), oracles.table(values, MEANINGS[op], identity))
        assert_same(fw.subsets.table([], op), [identity])
    assert fw.subsets.table([0, 0], np.logaddexp).tolist() == [-np.inf, 0, 0, math.log(2)]


@one_build
def test_a_batch_of_tables_with_their_own_initial_values(fw, rng):
    values, initial = rng.integers(-9, 9, (3, 4)), [[2**70], [5]]
    expected = [
        [oracles.table(row, operator.add, x) for row in values.tolist()] for x in (2**70, 5)
    ]
    assert fw.subsets.table(values, initial=initial).tolist() == expected
    assert fw.subsets.table(np.ones((0, 3), int), np.multiply).shape == (0, 8)


@one_build
def test_floats_keep_their_type(fw):
    for dtype, initial in itertools.product("fdFD", [None, 1, 0.5]):
        values = np.array([0.5, 2, -3], dtype)
        result = fw.subsets.table(values, initial=initial)
        assert result.dtype == dtype
        assert result.tolist() == oracles.table(values.tolist(), operator.add, initial or 0)
        for op in np.add, np.multiply:
            folded = fw.subsets.fold(result, op)
            assert folded.dtype == dtype
            assert np.allclose(folded, oracles.fold(result.tolist(), MEANINGS[op]))
    assert fw.subsets.table([3, 1], np.minimum, initial=np.inf).tolist() == [np.inf, 3, 1, 1]
    assert fw.subsets.table(np.ones(1, "f"), initial=1j).dtype == np.complex64
    assert fw.subsets.fold([3, 4], np.hypot).tolist() == [3, 5]
    with pytest.warns(RuntimeWarning, match="overflow"):
        assert fw.subsets.table([1e308, 1e308])[3] == np.inf


@one_build
@pytest.mark.parametrize("op", [np.add, np.multiply, np.minimum, np.maximum])
def test_fractions(fw, op):
    a = [Fraction(i * i % 7 - 3, i + 2) for i in range(8)]
    assert fw.subsets.fold(a, op, supersets=True).tolist() == oracles.fold(a, MEANINGS[op], True)
    assert fw.subsets.table(a, op, initial=2).tolist() == oracles.table(a, MEANINGS[op], 2)


@one_build
def test_logical_operations_give_booleans(fw):
    result = fw.subsets.fold([0, 2**70, 0, 0], np.logical_or)
    assert (result.dtype, result.tolist()) == (bool, [False, True, False, True])
    assert fw.subsets.table([5, 0], np.logical_and).tolist() == [True, True, False, False]


@one_build
def test_other_ufuncs_and_pythons_names_stay_exact(fw):
    a = np.full(4, 2**62)
    for op in operator.add, np.frompyfunc(operator.add, 2, 1):
        assert_same(fw.subsets.fold(a, op), [2**62, 2**63, 2**63, 2**64])
    assert_same(fw.subsets.table([70], np.left_shift, initial=1), [1, 2**70])
    assert_same(fw.subsets.table(a[:2], operator.mul), [1, 2**62, 2**62, 2**124])
    assert_same(fw.subsets.fold([2, 1], min), [2, 1])


@one_build
@each_direction
def test_a_function_gets_the_batch_on_its_leading_axes(fw, rng, supersets):
    def two_greatest(x, y):
        assert x.shape == y.shape and x.shape[:-1] == (2, 3) and x.dtype == y.dtype == np.int64
        return np.sort(np.concatenate([x, y]), 0)[2:]

    a = rng.integers(1, 100, (3, 32), np.int8)
    result = fw.subsets.fold([0 * a, a], two_greatest, supersets=supersets)
    for row, found in zip(a.tolist(), result.transpose(1, 2, 0).tolist()):
        assert found == oracles.fold(
            [[0, x] for x in row], lambda x, y: sorted(x + y)[2:], supersets
        )
    assert np.array_equal(
        fw.subsets.table([0 * a[:, :4], a[:, :4]], two_greatest, initial=0)[1, :, -1],
        a[:, :4].max(1),
    )


@one_build
def test_what_a_function_returns_is_not_narrowed(fw):
    assert fw.subsets.fold([1, 1, 1, 1], lambda x, y: x + y + 0.5).tolist() == [1, 2.5, 2.5, 5.5]
    halves = fw.subsets.table([1, 1], lambda x, y: x + y * Fraction(1, 2), initial=0)
    assert halves.tolist() == [0, 0.5, 0.5, 1]
    assert_same(
        fw.subsets.fold([1, 1], lambda x, y: np.full(1, 2**64 - 1, np.uint64)), [1, 2**64 - 1]
    )
    objects = np.array([2**62, 2**62], object)
    assert_same(fw.subsets.fold(objects, lambda x, y: x + y), [2**62, 2**63])
    assert_same(fw.subsets.table(objects, lambda x, y: x + y, initial=0), [0, 2**62, 2**62, 2**63])


@one_build
@pytest.mark.parametrize("op", [np.add, np.minimum, np.bitwise_or, lambda x, y: x])
def test_results_are_new_arrays(fw, op):
    for shape in (1,), (4,), (0, 4):
        a = np.ones(shape, np.int64)
        result = fw.subsets.fold(a, op)
        assert result.shape == shape and result.flags.writeable
        assert not np.shares_memory(a, result) and (a == 1).all()


@pytest.mark.parametrize("op", [np.add, np.multiply])
@pytest.mark.parametrize("mod", [1, 7, 998244353, 2**63, 2**64 - 59, 2**64, 2**70 + 1])
def test_residues(fw, rng, op, mod):
    def check(result, expected):
        assert isinstance(result, fw.ModArray) and result.mod == mod
        assert_same(result.to_array(), [x % mod for x in expected], mod)

    for n, supersets in itertools.product([0, 1, 4], [False, True]):
        a = [-x for x in rng.integers(1, 99, 1 << n).tolist()]
        x, meaning = fw.ModArray(a, mod), MEANINGS[op]
        for given in x, list(x), iter(x):
            check(
                fw.subsets.fold(given, op, supersets=supersets), oracles.fold(a, meaning, supersets)
            )
        check(fw.subsets.fold([x] * 20, op)[19], oracles.fold(a, meaning))
        check(fw.subsets.table(x[:n], op), oracles.table(a[:n], meaning, op.identity))
        check(fw.subsets.table([x[:n]] * 2, op, initial=-3)[1], oracles.table(a[:n], meaning, -3))
        check(fw.subsets.table(a[:n], op, initial=x[0]), oracles.table(a[:n], meaning, a[0]))
        assert x.tolist() == [entry % mod for entry in a]


@one_build
def test_residues_are_refused_where_the_modulus_has_no_meaning(fw):
    x = fw.ModArray([1, 2], 7)
    for call in [
        lambda: fw.subsets.fold(x, np.maximum),
        lambda: fw.subsets.fold(list(x), lambda a, b: a + b),
        lambda: fw.subsets.table(x, np.bitwise_xor),
        lambda: fw.subsets.table([1], np.minimum, initial=x[0]),
        lambda: fw.subsets.best_split([1, 2], x),
        lambda: fw.subsets.best_partition(x),
    ]:
        with pytest.raises(TypeError, match="to_array"):
            call()
    with pytest.raises(TypeError):
        fw.subsets.sizes(x[0])
    with pytest.raises(ValueError, match="one modulus"):
        fw.subsets.table(x, initial=fw.ModArray(1, 5))


@one_build
def test_sizes(fw):
    for n in range(12):
        assert_same(fw.subsets.sizes(n), [s.bit_count() for s in range(1 << n)])


@one_build
@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda s: s.sizes(-1), ValueError, "n=-1"),
        (lambda s: s.sizes(2.0), TypeError, "pass an integer"),
        (lambda s: s.table(3), ValueError, "single value"),
        (lambda s: s.table([1], np.minimum), ValueError, "minimum has no identity; pass initial"),
        (lambda s: s.table([1], lambda x, y: x), ValueError, "pass initial"),
        (lambda s: s.table([[1], [2]], initial=[1, 2, 3]), ValueError, "one for each row"),
        (lambda s: s.table([1], initial="0"), TypeError, "initial"),
        (lambda s: s.table([10**400], initial=0.5), ValueError, "too large for floats"),
        (lambda s: s.fold([1, 2, 3], np.add), ValueError, "length 3.*pad it to 4"),
        (lambda s: s.fold([1, 2, 3], np.minimum), ValueError, "no power of two"),
        (lambda s: s.fold([], np.minimum), ValueError, "empty"),
        (lambda s: s.fold([1, 2], "max"), TypeError, "np.maximum"),
        (lambda s: s.fold([1, 2], np.negative), TypeError, "one number from two"),
        (lambda s: s.fold([1, 2], np.matmul), TypeError, "one number from two"),
        (lambda s: s.fold([1.0, 2], np.bitwise_or), TypeError, "not defined for float64"),
        (lambda s: s.fold([1, 2], np.add, supersets="no"), TypeError, "True or False"),
        (lambda s: s.fold([1, 2], lambda x, y: None), ValueError, "must return an array"),
        (lambda s: s.fold([1, 2], lambda x, y: np.add(x, y, x)), ValueError, "read-only"),
        (lambda s: s.sizes(50), MemoryError, "needs about"),
        (lambda s: s.sizes(10**30), MemoryError, "needs about"),
        (lambda s: s.table(range(50)), MemoryError, "needs about"),
        (lambda s: s.table(np.ones((0, 70))), MemoryError, "needs about"),
        (lambda s: s.table([1 << 10**7] * 24, np.multiply), MemoryError, "exact result"),
        (lambda s: s.fold([1 << 10**7] * 2**16, np.multiply), MemoryError, "exact result"),
        (lambda s: s.fold(np.broadcast_to(1, 2**45), np.minimum), MemoryError, "needs about"),
        (lambda s: s.fold(np.broadcast_to(1, 2**45), np.gcd), MemoryError, "needs about"),
    ],
)
def test_refusals(fw, call, error, message):
    with pytest.raises(error, match=message):
        call(fw.subsets)
