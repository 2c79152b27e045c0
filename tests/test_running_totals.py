"""Products along an axis, and running sums and products."""

import itertools
import math
import operator
from fractions import Fraction

import numpy as np
import oracles
import pytest
from oracles import MODULI, MODULUS_CLASSES, RING_MODULI, P, assert_same, integers

CLASSES = [mod for mod in MODULUS_CLASSES if mod]
RUNNING = ["cumsum", "cumprod"]
# Both sides of the lengths at which vectors, segments and pieces are likely to end.
SIZES = [*range(1, 71), *(2**bits + step for bits in range(7, 17) for step in (-1, 0, 1)), 10**5]

running = pytest.mark.parametrize("name", RUNNING)
every_function = pytest.mark.parametrize("name", ["prod", *RUNNING])


def packed(values, mod):
    return np.array(values, np.int64 if mod <= 2**63 else np.uint64 if mod <= 2**64 else object)


def units(shape, mod, seed=0):
    """A running product of other residues would soon be zero, and hide every later error."""
    pool = [x for x in integers(500, mod, seed) if math.gcd(x, mod) == 1]
    return packed(pool, mod)[np.random.default_rng(seed).integers(len(pool), size=shape)]


def by_definition(name, x, mod, axis=-1):
    step = operator.add if name == "cumsum" else operator.mul
    x = np.array(x, object) % mod
    if axis is None:
        x, axis = x.ravel(), 0
    steps = np.frompyfunc(lambda u, v: step(u, v) % mod, 2, 1).accumulate(x, axis)
    return steps.take(-1, axis) if name == "prod" else steps


def check(fw, name, x, mod, axis=-1, **options):
    result = getattr(fw.modular, name)(x, mod=mod, axis=axis, **options)
    expected = by_definition(name, x, mod, axis)
    if isinstance(expected, int):
        assert (type(result), result) == (int, expected)
    else:
        assert_same(result, expected, mod)


def test_known_values(fw):
    assert_same(fw.modular.cumprod([1, 2, 3, 4, 5, 6], mod=7), [1, 2, 6, 3, 1, 6], 7)
    assert_same(fw.modular.cumsum([5, 6, 7], mod=7), [5, 4, 4], 7)
    assert fw.modular.prod(range(1, 100_003), mod=100_003) == 100_002  # Wilson's theorem
    assert fw.modular.prod(range(1, 66), mod=2**64) == math.factorial(65) % 2**64 == 2**63


@every_function
@pytest.mark.parametrize("mod", oracles.swept(MODULI))
def test_every_modulus(fw, name, mod):
    check(fw, name, units(301, mod), mod)
    check(fw, name, packed(integers(301, mod), mod), mod)
    for axis in 0, 1:
        check(fw, name, units((19, 21), mod), mod, axis)


@pytest.mark.parametrize("mod", MODULI)
def test_largest_residues(fw, mod):
    rows = 1031 if mod <= 2**64 else 9
    x = np.tile(packed([mod - 1], mod), (rows, 19))
    sums = packed([-i % mod for i in range(1, x.size + 1)], mod)
    signs = np.resize(packed([mod - 1, 1 % mod], mod), x.size)
    for function, expected in (fw.modular.cumsum, sums), (fw.modular.cumprod, signs):
        assert np.array_equal(function(x, mod=mod, axis=None), expected)
        assert np.array_equal(function(x, mod=mod), np.tile(expected[:19], (rows, 1)))
        assert np.array_equal(function(x, mod=mod, axis=0).T, np.tile(expected[:rows], (19, 1)))
    assert fw.modular.prod(x, mod=mod, axis=None) == mod - 1
    assert_same(fw.modular.prod(x, mod=mod, axis=0), [mod - 1] * 19, mod)
    assert_same(fw.modular.prod(x[:, 1:], mod=mod), [1 % mod] * rows, mod)


@pytest.mark.parametrize("mod", oracles.swept([*RING_MODULI, 2**31 - 1, 10**9, 10**18]))
def test_lengths(fw, mod):
    x = units(SIZES[-1], mod)
    sums, products = (packed(by_definition(name, x, mod), mod) for name in RUNNING)
    for size in SIZES:
        assert np.array_equal(fw.modular.cumsum(x[:size], mod=mod), sums[:size]), size
        assert np.array_equal(fw.modular.cumprod(x[:size], mod=mod), products[:size]), size
        assert fw.modular.prod(x[:size], mod=mod) == int(products[size - 1]), size


@pytest.mark.parametrize(
    ("mod", "factors"), [(P, [0]), (10**9, [2**9, 5**9]), (2**64, [2**32] * 2)]
)
@pytest.mark.parametrize("position", [0, 1023, 2048, 4097])
def test_a_product_that_reaches_zero(fw, mod, factors, position):
    x = units(4099, mod)
    x[position : position + len(factors)] = factors
    check(fw, "cumprod", x, mod)
    assert fw.modular.prod(x, mod=mod) == 0


@every_function
@pytest.mark.parametrize("mod", oracles.swept(MODULI))
def test_operands_need_not_be_reduced(fw, name, mod):
    signed = [-1, -(2**63) + 1, 2**62 + 1, 2**63 - 1, -(2**31) - 1, -(2**32), -(2**63)]
    unsigned = [2**64 - 1, 2**63 + 1, 7, 2**64 - 2, 2**32, 2**63, min(mod, 2**64 - 1)]
    huge = [mod + 1, 2 * mod - 1, 3**90, -1, -(10**40), 2**64, -mod]
    for x in np.array(signed), np.array(unsigned, np.uint64), np.array(huge, object):
        for size in 1, 4, 7:
            check(fw, name, x[:size], mod)
        check(fw, name, np.tile(x[:3], 23), mod)


@every_function
@pytest.mark.parametrize("mod", [P, 2**61 - 1])
def test_one_unreduced_entry_among_residues(fw, name, mod):
    for position, stray in (0, -3), (1023, 2**63 - 1), (2048, -(2**63)), (4098, mod + 2):
        x = units(4099, mod)
        x[position] = stray
        check(fw, name, x, mod)


@every_function
@pytest.mark.parametrize("dtype", ["i1", "i2", "i4", "u1", "u2", "u4", "u8", ">i4", ">u8"])
def test_every_integer_type(fw, name, dtype):
    x = np.array([np.iinfo(dtype).min + 1, np.iinfo(dtype).max, 1, 101] * 9, dtype)
    for mod in P, 2**64 - 59:
        check(fw, name, x, mod)


@pytest.mark.one_build
@every_function
def test_other_containers_and_numbers(fw, name):
    function, expected = getattr(fw.modular, name), by_definition(name, [3, 4, 5], 7)
    for x in [
        (3, 4, 5),
        range(3, 6),
        iter([3, 4, 5]),
        bytearray([3, 4, 5]),
        np.array([-4, 4, 5], np.float32),
        [Fraction(-1, 2), Fraction(1, 2), 5.0],
    ]:
        assert np.array_equal(function(x, mod=7.0), expected)
    booleans = function(np.array([True, True, False]), mod=7)
    assert np.array_equal(booleans, by_definition(name, [1, 1, 0], 7))


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [1, P, 10**9, 2**64, 10**30])
def test_nothing(fw, mod):
    empty = np.ones((3, 0), int)
    totals = fw.modular.prod([], mod=mod), fw.modular.prod(empty, mod=mod, axis=None)
    assert (totals, set(map(type, totals))) == ((1 % mod, 1 % mod), {int})
    assert_same(fw.modular.prod(empty, mod=mod), [1 % mod] * 3, mod)
    assert fw.modular.prod(empty, mod=mod, axis=0).shape == (0,)
    for function in fw.modular.cumsum, fw.modular.cumprod:
        for x, axis, shape in (
            ([], -1, (0,)),
            (empty, 0, (3, 0)),
            (empty, 1, (3, 0)),
            (empty, None, (0,)),
        ):
            result = function(x, mod=mod, axis=axis)
            assert (result.shape, result.dtype) == (shape, packed([], mod).dtype)


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [1, P, 2**64, 10**30])
def test_scalars(fw, mod):
    """As in NumPy, the running results of a scalar have one entry."""
    for x, axis in itertools.product([-5, np.int8(-5), np.array(-5), -5.0], [-1, None]):
        result = fw.modular.prod(x, mod=mod, axis=axis)
        assert (type(result), result) == (int, -5 % mod)
        assert_same(fw.modular.cumsum(x, mod=mod, axis=axis), [-5 % mod], mod)
        assert_same(fw.modular.cumprod(x, mod=mod, axis=axis), [-5 % mod], mod)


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


@every_function
@pytest.mark.parametrize("mod", oracles.swept(CLASSES))
def test_every_axis_and_layout(fw, rng, name, mod):
    """axis=None goes in the order of the indices, whatever the order in memory."""
    x = rng.integers(-(2**63), 2**63, (3, 18, 5)) // 10 * 10 + 3
    for a in x, *layouts(x), np.broadcast_to(x[:, :1], x.shape), x.transpose(1, 2, 0):
        before = a.copy()
        for axis in 0, 1, -1, None:
            check(fw, name, a, mod, axis)
        assert np.array_equal(a, before)


@pytest.mark.parametrize("mod", [P, 10**9, 2**64 - 59, 2**64])
@pytest.mark.parametrize("shape", [(5000, 1), (3001, 2), (2000, 3), (530, 17), (77, 100)], ids=str)
def test_short_rows(fw, mod, shape):
    x = units(shape, mod)
    for name, axis in itertools.product(["prod", *RUNNING], [0, 1]):
        expected = packed(by_definition(name, x, mod, axis), mod)
        function = getattr(fw.modular, name)
        assert np.array_equal(function(x, mod=mod, axis=axis), expected)
        assert np.array_equal(function(x.T.copy(), mod=mod, axis=1 - axis), expected.T)


@every_function
@pytest.mark.parametrize("mod", [P, 2**61 - 1])
def test_far_axes(fw, name, mod):
    check(fw, name, units((5, 4099), mod), mod, 0)
    check(fw, name, units((2, 1, 3, 2, 1, 2, 5, 2), mod), mod, -6)


@running
@pytest.mark.parametrize("mod", [P, 10**9, 2**64])
def test_out_in_any_layout(fw, name, mod):
    function, x = getattr(fw.modular, name), units((5, 37), mod)
    for axis in 0, 1, None:
        expected = packed(by_definition(name, x, mod, axis), mod)
        for out in *layouts(np.zeros_like(expected)), np.zeros(expected.shape, object):
            assert function(x, mod=mod, axis=axis, out=out) is out
            assert out.tolist() == expected.tolist()


@running
@pytest.mark.parametrize(
    ("dtype", "mod"), [("i1", 128), ("u1", 251), ("u2", 2**16), ("i4", P), ("u8", P), ("O", 10**30)]
)
def test_out_of_any_type_that_holds_the_residues(fw, name, dtype, mod):
    x, out = units(41, mod), np.zeros(41, dtype)
    assert getattr(fw.modular, name)(x, mod=mod, out=out) is out
    assert out.tolist() == by_definition(name, x, mod).tolist()


@running
@pytest.mark.parametrize("mod", [P, 10**9, 2**64 - 59])
@pytest.mark.parametrize("size", [9, 70_001])
def test_out_may_overlap(fw, name, mod, size):
    function, values = getattr(fw.modular, name), units(size + 1, mod)
    head, tail, back = slice(-1), slice(1, None), slice(None, 0, -1)
    for x, out in (head, head), (head, tail), (tail, head), (tail, back), (back, back):
        a = values.copy()
        function(a[x], mod=mod, out=a[out], workers=2)
        assert np.array_equal(a[out], function(values[x], mod=mod))


@running
def test_out_may_overlap_a_table(fw, name):
    function, values = getattr(fw.modular, name), units((33, 33), P)
    for axis, view in [*itertools.product([0, 1], [np.asarray, np.transpose]), (None, np.ravel)]:
        a = values.copy()
        result = function(a, mod=P, axis=axis, out=view(a))
        assert_same(result, by_definition(name, values, P, axis), P)
    a = values.ravel().copy()
    narrow = function(a, mod=P, out=a.view(np.int32)[a.size :])
    assert narrow.tolist() == by_definition(name, values, P, None).tolist()


@pytest.mark.one_build
@running
@pytest.mark.parametrize(
    ("out", "error", "message"),
    [
        (np.zeros(2, np.int8), ValueError, "int8"),
        (np.zeros(2), TypeError, "float64"),
        (np.zeros(3, int), ValueError, "shape"),
        (np.zeros((1, 2), int), ValueError, "shape"),
        (np.broadcast_to(0, 2), ValueError, "read-only"),
        ([0, 0], TypeError, "list"),
    ],
)
def test_a_wrong_out_is_left_alone(fw, name, out, error, message):
    with pytest.raises(error, match=message):
        getattr(fw.modular, name)([-1, -2], mod=1000, out=out)
    assert not np.any(out)


@every_function
def test_results_are_new_arrays(fw, name):
    x = np.arange(5)[:, None]
    assert not np.shares_memory(getattr(fw.modular, name)(x, mod=P), x)


@every_function
@pytest.mark.parametrize("mod", [P, 10**18, 2**61 - 1])
def test_workers(fw, name, mod):
    function, x = getattr(fw.modular, name), units((3, 200_003), mod)
    for a, axis in (x, None), (x, 0), (x, 1), (x.reshape(-1, 3), 0), (x.reshape(-1, 3), 1):
        expected = function(a, mod=mod, axis=axis)
        assert np.array_equal(function(a, mod=mod, axis=axis, workers=3), expected)


@pytest.mark.one_build
@every_function
@pytest.mark.parametrize(
    ("x", "options", "error", "message"),
    [
        ([1, 0.5], {}, ValueError, r"0\.5"),
        (np.array([1, 2.0**60]), {}, ValueError, "2..53"),
        ([1, np.nan], {}, ValueError, "nan"),
        ([1j, 1], {}, ValueError, "1j"),
        ([1, Fraction(1, 7)], {}, ValueError, "inverse"),
        ([1, None], {}, TypeError, "None"),
        ([1, [2]], {}, ValueError, "ragged"),
        ([1, 2], {"mod": 0}, ValueError, "mod"),
        ([1, 2], {"mod": "7"}, TypeError, "mod"),
        ([1, 2], {"mod": None}, (TypeError, ValueError), "mod"),
        ([1, 2], {"workers": 0}, ValueError, "workers"),
        ([1, 2], {"axis": 1}, np.exceptions.AxisError, "axis"),
        ([1, 2], {"axis": -2}, np.exceptions.AxisError, "axis"),
        ([1, 2], {"axis": 0.0}, TypeError, "axis"),
        ([1, 2], {"axis": False}, TypeError, "axis"),
    ],
)
def test_bad_arguments(fw, name, x, options, error, message):
    function, out = getattr(fw.modular, name), np.full(2, 9)
    function([1, 2], mod=7, axis=0)  # a plan for the same call must not let them through
    with pytest.raises(error, match=message):
        function(x, **{"mod": 7} | options | ({} if name == "prod" else {"out": out}))
    assert out.tolist() == [9, 9]


@pytest.mark.one_build
@every_function
@pytest.mark.parametrize("mod", [P, 10**30])
def test_oversized_results_are_refused(fw, name, mod):
    with pytest.raises(MemoryError, match="entries"):
        getattr(fw.modular, name)(np.broadcast_to(1, (1 << 45, 2)), mod=mod)


@pytest.mark.parametrize("mod", [P, 10**9, 2**31 - 2, 2**32, 2**61 - 1, 10**18, 2**64])
def test_batches_of_every_width_and_length(fw, rng, mod):
    shapes = [(9, 1), (1000, 3), (33, 64), (17, 65), (21, 1024), (9, 1025), (2500, 7), (70, 250)]
    for shape, axis in itertools.product(shapes, [0, 1]):
        x, y = mod - 1 - rng.integers(0, 1 << rng.integers(30), (2, *shape)).astype(object)
        a, b = x.astype(np.uint64), y.astype(np.uint64)
        product = np.frompyfunc(lambda u, v: u * v % mod, 2, 1).reduce(x, axis)
        for result, expected in [
            (fw.modular.sum(a, mod=mod, axis=axis), x.sum(axis)),
            (fw.modular.dot(a, b, mod=mod, axis=axis), (x * y).sum(axis)),
            (fw.modular.dot(a, b[0], mod=mod, axis=axis), (x * y[0]).sum(axis)),
            (fw.modular.prod(a, mod=mod, axis=axis), product),
            (fw.modular.cumsum(a, mod=mod, axis=axis), x.cumsum(axis)),
        ]:
            assert result.tolist() == (expected % mod).tolist(), (shape, axis)
