"""Arithmetic entry by entry, and Fractions under a modulus."""

import itertools
import math
import tracemalloc
from fractions import Fraction

import numpy as np
import oracles
import pytest
from oracles import MODULI, MODULUS_CLASSES, P, assert_same, integers, objects, reduced, residue

CLASSES = [mod for mod in MODULUS_CLASSES if mod]
DEFINITIONS = {
    "add": lambda x, y, mod: (x + y) % mod,
    "subtract": lambda x, y, mod: (x - y) % mod,
    "multiply": lambda x, y, mod: x * y % mod,
    "divide": lambda x, y, mod: x * pow(y, -1, mod) % mod,
    "power": pow,
}
INTEGER_TYPES = ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", ">i4", ">u8"]
# Both sides of the lengths at which vectors, tiles and pieces are likely to end.
SIZES = [*range(1, 18), *(2**bits + step for bits in (5, 6, 10, 11, 12) for step in (-1, 0, 1))]


@pytest.fixture(params=DEFINITIONS)
def name(request):
    return request.param


def by_definition(name, x, y, mod):
    return np.frompyfunc(DEFINITIONS[name], 3, 1)(np.array(x, object), np.array(y, object), mod)


def packed(values, mod):
    return np.array(values, np.int64 if mod <= 2**63 else np.uint64 if mod <= 2**64 else object)


def units(values, mod):
    return [x if math.gcd(x, mod) == 1 else mod - 1 for x in values]


def edges(mod):
    return [x % mod for x in (0, 1, 2, -1, -2, mod // 2, mod // 2 + 1, 2**31, 2**32 - 1, 2**63)]


def check(fw, name, x, y, mod, **options):
    result = getattr(fw.modular, name)(x, y, mod=mod, **options)
    assert_same(result, by_definition(name, x, y, mod), mod)


@pytest.mark.parametrize("mod", MODULI)
def test_every_modulus(fw, name, mod):
    x, y = map(list, zip(*itertools.product(edges(mod), repeat=2)))
    x, y = x + integers(37, mod), y + integers(37, mod, 1)
    check(fw, name, packed(x, mod), packed(units(y, mod) if name == "divide" else y, mod), mod)


@pytest.mark.parametrize("mod", MODULI)
def test_operands_need_not_be_reduced(fw, mod):
    signed = [-(2**63), -(2**63) + 1, -(2**32), -(2**31), -1, 2**31, 2**62 + 1, 2**63 - 1]
    unsigned = [2**64 - 1, 2**64 - 2, 2**63, 2**63 + 1, 2**32, 7, 0, min(mod, 2**64 - 1)]
    huge = [mod, -mod, mod + 1, 2 * mod - 1, -(10**40), 3**90, -1, 2**64]
    operands = [np.array(signed), np.array(unsigned, np.uint64), huge]
    for x, y in itertools.product(operands, repeat=2):
        for name in "add", "subtract", "multiply":
            check(fw, name, x, y, mod)
        assert fw.modular.dot(x, y, mod=mod) == objects(x) @ objects(y) % mod
    for x in operands:
        check(fw, "power", x, 3, mod)
        check(fw, "divide", x, [y if math.gcd(y, mod) == 1 else -1 for y in objects(x)], mod)
        assert fw.modular.sum(x, mod=mod) == sum(objects(x)) % mod


@pytest.mark.parametrize("mod", [P, 10**9, 2**61 - 1, 2**64])
@pytest.mark.parametrize("position", [0, 1023, 2048, 4098])
def test_one_unreduced_entry_among_residues(fw, mod, position):
    x = np.full(4099, 5, np.int64)
    for stray in -3, 2**63 - 1:
        x[position] = stray
        expected = [10] * position + [2 * stray % mod] + [10] * (4098 - position)
        assert_same(fw.modular.add(x, x, mod=mod), expected, mod)
        assert fw.modular.dot(x, x, mod=mod) == (25 * 4098 + stray**2) % mod


@pytest.mark.parametrize("mod", [P, 10**9, 2**61 - 1, 2**64])
def test_lengths(fw, name, mod):
    # A period that is prime keeps the oracle cheap, and still shows a misplaced tile.
    x, y = integers(211, mod), units(integers(211, mod, 1), mod)
    period = packed([x, y, by_definition(name, x, y, mod)], mod)
    for size in [*SIZES, 70_001]:
        x, y, expected = period[:, np.arange(size) % 211].copy()
        assert np.array_equal(getattr(fw.modular, name)(x, y, mod=mod), expected), size


@pytest.mark.parametrize("mod", CLASSES)
def test_lengths_of_sums(fw, mod):
    x, y = integers(SIZES[-1], mod), integers(SIZES[-1], mod, 1)
    sums, dots = np.cumsum(objects(x)), np.cumsum(objects(x) * objects(y))
    x, y = packed(x, mod), packed(y, mod)
    for size in SIZES:
        assert fw.modular.sum(x[:size], mod=mod) == sums[size - 1] % mod
        assert fw.modular.dot(x[:size], y[:size], mod=mod) == dots[size - 1] % mod


@pytest.mark.parametrize("mod", MODULI)
def test_largest_residues(fw, mod):
    rows = 4099 if mod <= 2**64 else 9
    x = np.tile(packed([mod - 1], mod), (rows, 33))
    for name, expected in ("add", -2), ("subtract", 0), ("multiply", 1), ("divide", 1):
        result = getattr(fw.modular, name)(x[:67], x[:67], mod=mod)
        assert set(result.ravel().tolist()) == {expected % mod}
    assert fw.modular.sum(x, mod=mod, axis=None) == -x.size % mod
    assert fw.modular.dot(x.ravel(), x.ravel(), mod=mod) == x.size % mod
    assert_same(fw.modular.sum(x, mod=mod, axis=0), [-rows % mod] * 33, mod)
    assert_same(fw.modular.dot(x, x, mod=mod, axis=0), [rows % mod] * 33, mod)


@pytest.mark.parametrize("dtype", [*INTEGER_TYPES, "?", "f2", "f4", "f8", "O"])
@pytest.mark.parametrize("mod", [251, P, 2**64 - 59])
def test_every_dtype(fw, dtype, mod):
    if dtype in INTEGER_TYPES:
        values = [np.iinfo(dtype).min, np.iinfo(dtype).max, 0, 1, 100] * 7
    else:
        values = [0, 1, 1, 0, 1] * 7 if dtype == "?" else [-2048, 2047, 0, 1, -1] * 7
    x, y = np.array(values, dtype), integers(35, mod)
    for name in "add", "subtract", "multiply":
        function = getattr(fw.modular, name)
        assert_same(function(x, y, mod=mod), by_definition(name, values, y, mod), mod)
        assert_same(function(y, x, mod=mod), by_definition(name, y, values, mod), mod)
    assert_same(fw.modular.power(x, 5, mod=mod), by_definition("power", values, 5, mod), mod)
    assert_same(
        fw.modular.divide(3, x[1::5], mod=mod), [3 * pow(values[1], -1, mod) % mod] * 7, mod
    )
    assert fw.modular.sum(x, mod=mod) == sum(values) % mod
    assert fw.modular.dot(x, x, mod=mod) == sum(v * v for v in values) % mod
    if dtype in INTEGER_TYPES:
        assert_same(fw.modular.power(3, x, mod=mod), by_definition("power", 3, values, mod), mod)


def test_other_containers(fw):
    for x in (3, 4, 5), range(3, 6), (i + 3 for i in range(3)), bytearray([3, 4, 5]):
        assert_same(fw.modular.multiply(x, [1, 2, 3], mod=7.0), [3, 1, 1], 7)
    assert_same(fw.modular.add([2**63, -1], 0, mod=2**64), [2**63, 2**64 - 1], 2**64)


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [P, 10**9, 2**64 - 59, 10**30])
def test_broadcasting(fw, name, mod):
    shapes = [(), (1,), (19,), (3, 1), (3, 19), (2, 1, 1), (2, 1, 19)]
    for first, second in itertools.product(shapes, repeat=2):
        x = packed(integers(math.prod(first), mod), mod).reshape(first)
        y = packed(units(integers(math.prod(second), 1000, 1), mod), mod).reshape(second)
        if first or second:
            check(fw, name, x, y % 1000 if name == "power" and mod > 2**64 else y, mod)


@pytest.mark.parametrize("mod", [1, P, 2**64, 10**30])
def test_scalars_give_python_ints(fw, name, mod):
    for x, y in (-5, 3), (np.int8(-5), np.uint64(3)), (np.array(-5), np.array(3)), (-5.0, 3):
        result = getattr(fw.modular, name)(x, y, mod=mod)
        assert (type(result), result) == (int, DEFINITIONS[name](-5, 3, mod))
    check(fw, name, [1, 2, 3], 3**50, mod)
    check(fw, name, -(3**50), [1, 3, 7], mod)


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [P, 2**64, 10**30])
def test_empty_operands(fw, name, mod):
    for x, y, shape in [
        ([], 3, (0,)),
        (3, np.ones(0, int), (0,)),
        (np.ones((0, 1), int), [1, 3], (0, 2)),
        (np.ones((2, 0), int), [[1], [3]], (2, 0)),
    ]:
        result = getattr(fw.modular, name)(x, y, mod=mod)
        assert (result.shape, result.dtype) == (shape, packed([], mod).dtype)


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [P, 10**9, 2**64, 10**30])
def test_sums_of_nothing(fw, mod):
    assert fw.modular.sum([], mod=mod) == fw.modular.dot([], [], mod=mod) == 0
    empty = np.ones((3, 0), int)
    assert_same(fw.modular.sum(empty, mod=mod), [0, 0, 0], mod)
    assert_same(fw.modular.dot(empty, 5, mod=mod), [0, 0, 0], mod)
    assert fw.modular.sum(empty, mod=mod, axis=0).shape == (0,)
    assert fw.modular.sum(empty, mod=mod, axis=None) == 0


@pytest.mark.parametrize("mod", [P, 2**64, 10**30])
def test_sums_of_scalars(fw, mod):
    totals = fw.modular.sum(-5, mod=mod), fw.modular.dot(-5, 3, mod=mod, axis=None)
    assert totals == (mod - 5, mod - 15)
    assert set(map(type, totals)) == {int}


def layouts(a):
    unaligned = np.zeros(a.nbytes + 1, np.uint8)[1:].view(a.dtype).reshape(a.shape)
    unaligned[...] = a
    return [a.copy("F"), a[::-1, ::-1].copy()[::-1, ::-1], np.repeat(a, 3, 1)[:, ::3], unaligned]


@pytest.mark.parametrize("mod", [P, 2**61 - 1])
def test_layouts(fw, rng, name, mod):
    x, y = rng.integers(1, mod, (2, 5, 37))
    function, expected = getattr(fw.modular, name), by_definition(name, x, y, mod)
    for first, second in itertools.product(layouts(x), layouts(y)):
        assert_same(function(first, second, mod=mod), expected, mod)
        assert np.array_equal([first, second], [x, y])
    for out in layouts(np.zeros_like(x)):
        assert function(x, y, mod=mod, out=out) is out
        assert_same(out, expected, mod)
    check(fw, name, np.broadcast_to(x[0], x.shape), np.broadcast_to(y[:, :1], y.shape), mod)


@pytest.mark.parametrize("mod", CLASSES)
def test_sums_along_every_axis(fw, rng, mod):
    x, y = rng.integers(-(2**63), 2**63, (3, 18, 5)), rng.integers(0, 2**64, (18, 1), np.uint64)
    products = x.astype(object) * y.astype(object)
    for a in x, x.copy("F"), np.repeat(x, 2, 2)[..., ::2]:
        for axis in 0, 1, 2, -1, -3:
            expected = x.astype(object).sum(axis) % mod
            assert_same(fw.modular.sum(a, mod=mod, axis=axis), expected, mod)
            assert_same(fw.modular.dot(a, y, mod=mod, axis=axis), products.sum(axis) % mod, mod)
        totals = fw.modular.sum(a, mod=mod, axis=None), fw.modular.dot(y, a, mod=mod, axis=None)
        assert totals == (x.astype(object).sum() % mod, products.sum() % mod)
        assert set(map(type, totals)) == {int}
    assert_same(fw.modular.dot(3, x, mod=mod), 3 * x.astype(object).sum(-1) % mod, mod)
    assert (
        type(fw.modular.sum(x[0, 0], mod=mod)) is type(fw.modular.dot(x[0, 0], 1, mod=mod)) is int
    )


@pytest.mark.parametrize("mod", [P, 2**31 - 1, 10**9, 2**64 - 59, 2**64])
@pytest.mark.parametrize("shape", [(5000, 2), (3001, 3), (77, 100), (3, 1000)])
def test_sums_down_short_rows(fw, mod, shape):
    x = packed(integers(math.prod(shape), mod), mod).reshape(shape)
    entries = x.astype(object)
    assert_same(fw.modular.sum(x, mod=mod, axis=0), entries.sum(0) % mod, mod)
    assert_same(fw.modular.dot(x, x, mod=mod, axis=0), (entries**2).sum(0) % mod, mod)


def test_dot_broadcasts_as_multiply_does(fw):
    assert_same(fw.modular.dot([[1, 2], [3, 4]], [1, 10], mod=P, axis=0), [4, 60], P)


def test_dot_makes_no_temporary(fw):
    x = np.arange(1 << 21, dtype=np.int64)
    tracemalloc.start()
    result = fw.modular.dot(x, x, mod=P)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result == int(x @ x) % P
    assert peak < x.nbytes / 4


@pytest.mark.parametrize("mod", oracles.swept(MODULI))
def test_exponents(fw, mod):
    """Non-units among the bases catch an exponent that was reduced by Fermat's or Euler's rule."""
    bases = [*edges(mod)[:6], 3, 6, *integers(3, mod)]
    exponents = [0, 1, 2, 3, 63, 64, mod - 1, mod, 2**32, 2**63, 2**64 - 1, 2**64, 10**30]
    for exponent in exponents:
        check(fw, "power", bases, exponent, mod)
        check(fw, "power", units(bases, mod), -exponent, mod)
    check(fw, "power", [[x] for x in bases], exponents, mod)
    mixed = np.array([0, 1, -1, 5, -6, 2**63 - 1, -(2**63)])
    check(fw, "power", [[x] for x in units(bases[3:], mod)], mixed, mod)


@pytest.mark.parametrize("mod", CLASSES)
@pytest.mark.parametrize("bits", [1, 11, 20, 33, 63])
def test_one_base_with_many_exponents(fw, rng, mod, bits):
    exponents = np.array([0, 2**bits - 1, *rng.integers(0, 2**bits, 29)])
    for base, signs in (0, 1), (2, 1), (-7, 1), (3, (-1) ** np.arange(31)):
        expected = packed(by_definition("power", base, exponents * signs, mod), mod)
        repeats = 150 if mod <= 2**64 else 1
        result = fw.modular.power(base, np.tile(exponents * signs, repeats), mod=mod)
        assert np.array_equal(result, np.tile(expected, repeats))


@pytest.mark.one_build
@pytest.mark.parametrize("exponent", [5, -5, [5, 6], [5, -6], [5, 10**30], [5, -(10**30)]])
def test_bases_are_read_once(fw, exponent):
    expected = by_definition("power", [2, 3], exponent, P)
    assert_same(fw.modular.power(iter([2, 3]), exponent, mod=P), expected, P)


def test_only_negative_exponents_need_units(fw):
    assert_same(fw.modular.power([0, 3, 2, 0], [0, -1, 5, 2], mod=10), [1, 7, 2, 0], 10)
    assert_same(fw.modular.divide([0, 5], [0, 7], mod=1), [0, 0], 1)


@pytest.mark.parametrize(
    ("mod", "value"), [(P, 0), (10**9, 625), (2**64, 4242), (2**64 - 1, 641), (10**30, 4242)]
)
@pytest.mark.parametrize(("size", "index"), [(40, 37), (5000, 4097), (300_000, 123_456)])
def test_the_first_non_unit_is_named(fw, mod, value, size, index):
    if mod > 2**64:
        size, index = min(size, 900), min(index, 777)
    y = np.full(size, 7)
    y[[index, index + 1, -1]] = value, 0, 0
    out = packed(np.full(size, 9), mod)
    for call in [
        lambda: fw.modular.divide(1, y, mod=mod, out=out),
        lambda: fw.modular.divide(out, y, mod=mod, out=out, workers=3),
        lambda: fw.modular.power(y, -2, mod=mod, out=out),
        lambda: fw.modular.power(y, np.full(size, -1), mod=mod, out=out, workers=3),
    ]:
        with pytest.raises(ValueError, match=rf"(?=.*\b{index}\b).*\b{value}\b"):
            call()
        assert (out == 9).all()


def test_other_non_units(fw):
    y = np.ones((4, 6), int, order="F")
    y[2, 5], y[3, 0] = 35, 14
    with pytest.raises(ValueError, match=r"(?=.*2, 5).*35"):
        fw.modular.divide(y, y, mod=70, out=y)
    assert y.sum() == 22 + 35 + 14
    with pytest.raises(ValueError, match="35"):
        fw.modular.divide([1, 2], 35, mod=70)
    with pytest.raises(ValueError, match="35"):
        fw.modular.power(35, [1, -1], mod=70)
    with pytest.raises(ValueError, match=r"unit|inver"):
        fw.modular.divide(0, [1, P], mod=P)


@pytest.mark.parametrize("size", [9, 20_001])
def test_out_may_overlap(fw, rng, name, size):
    function, values = getattr(fw.modular, name), rng.integers(1, P, size + 1)
    head, tail, back = slice(-1), slice(1, None), slice(None, 0, -1)
    for x, y, out in [
        (head, head, head),
        (head, tail, head),
        (head, tail, tail),
        (tail, back, tail),
        (slice(1), head, head),
        (head, slice(2, 3), head),
    ]:
        a = values.copy()
        function(a[x], a[y], mod=P, out=a[out])
        assert np.array_equal(a[out], function(values[x], values[y], mod=P))


def test_out_may_be_narrower_over_the_same_bytes(fw):
    x = np.arange(5000, dtype=np.int64)
    out = x.view(np.int32)[5000:]
    assert np.array_equal(fw.modular.multiply(x, x, mod=P, out=out), np.arange(5000) ** 2)


@pytest.mark.parametrize(
    ("dtype", "largest"),
    [*((t, np.iinfo(t).max + 1) for t in INTEGER_TYPES), ("O", 2**64), ("O", 10**30)],
)
def test_out_of_any_type_that_holds_the_residues(fw, name, dtype, largest):
    x, out = [-1, *integers(40, largest)], np.zeros(41, dtype)
    y = [1, *units(integers(40, 100), largest)]
    assert getattr(fw.modular, name)(x, y, mod=largest, out=out) is out
    assert out.tolist() == by_definition(name, x, y, largest).tolist()


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("out", "error", "message"),
    [
        (np.zeros(2, np.int8), ValueError, "int8"),
        (np.zeros(2), TypeError, "float64"),
        (np.zeros(3, int), ValueError, "shape"),
        (np.zeros(1, int), ValueError, "shape"),
        (np.broadcast_to(0, 2), ValueError, "read-only"),
        ([0, 0], TypeError, "list"),
    ],
)
def test_a_wrong_out_is_left_alone(fw, name, out, error, message):
    with pytest.raises(error, match=message):
        getattr(fw.modular, name)([-1, -2], 3, mod=1000, out=out)
    assert not np.any(out)


def test_results_are_new_arrays(fw):
    x = np.arange(5)
    for name, y in ("add", 0), ("multiply", 1), ("divide", 1), ("power", 1):
        assert not np.shares_memory(getattr(fw.modular, name)(x, y, mod=P), x)
    assert not np.shares_memory(fw.modular.sum(x[None], mod=P, axis=0), x)


@pytest.mark.parametrize("mod", [P, 2**61 - 1])
def test_workers(fw, rng, mod):
    x, y = rng.integers(1, P, (2, 3, 100_003))
    for name in DEFINITIONS:
        function, second = getattr(fw.modular, name), y[0] % 20 + 1
        assert np.array_equal(function(x, second, mod=mod, workers=3), function(x, second, mod=mod))
    y %= 1000
    for axis in None, 0, 1:
        assert np.array_equal(fw.modular.sum(x, mod=mod, axis=axis, workers=3), x.sum(axis) % mod)
        result = fw.modular.dot(x, y, mod=mod, axis=axis, workers=-1)
        assert np.array_equal(result, (x * y).sum(axis) % mod)


@pytest.mark.one_build
@pytest.mark.parametrize("function", [*DEFINITIONS, "dot"])
@pytest.mark.parametrize(
    ("x", "options", "error", "message"),
    [
        ([1, 2, 3], {}, ValueError, "shape|broadcast"),
        ([1, 0.5], {}, ValueError, r"0\.5"),
        (np.array([1, 2.0**60]), {}, ValueError, "2..53"),
        (np.nan, {}, ValueError, "nan"),
        ([1j, 1], {}, ValueError, "1j"),
        ([1, None], {}, TypeError, "None"),
        ([1, 2], {"mod": 0}, ValueError, "mod"),
        ([1, 2], {"mod": "7"}, TypeError, "mod"),
        ([1, 2], {"mod": None}, (TypeError, ValueError), "mod"),
        ([1, 2], {"workers": 0}, ValueError, "workers"),
    ],
)
def test_bad_arguments(fw, function, x, options, error, message):
    with pytest.raises(error, match=message):
        getattr(fw.modular, function)(x, [1, 2], **{"mod": 7} | options)


@pytest.mark.one_build
def test_other_refusals(fw):
    with pytest.raises(TypeError, match="mod"):
        fw.modular.add(1, 2)
    for exponent in 0.5, Fraction(1, 2), [1, 0.5], [Fraction(1, 2)]:
        with pytest.raises((TypeError, ValueError), match="exponent"):
            fw.modular.power(4, exponent, mod=7)
    with pytest.raises(np.exceptions.AxisError):
        fw.modular.sum([[1, 2]], mod=7, axis=2)
    with pytest.raises(np.exceptions.AxisError):
        fw.modular.dot([[1, 2]], [1, 2], mod=7, axis=-3)
    with pytest.raises(MemoryError, match="entries"):
        fw.modular.add(np.broadcast_to(1, (1 << 23, 1)), np.broadcast_to(1, 1 << 23), mod=P)


# Each takes a sequence of four entries, of which the last is a unit.
WITH_FRACTIONS = {
    "convolve": lambda fw, a, m: fw.convolve(a, a[::-1], mod=m),
    "subset": lambda fw, a, m: fw.convolve([1, 2], np.array(a, object), "subset", mod=m),
    "batch": lambda fw, a, m: fw.convolve([a, a[::-1]], [1, 2], "add", radix=3, mod=m),
    "power": lambda fw, a, m: fw.power(a, 5, "gcd", mod=m),
    "power_sum": lambda fw, a, m: fw.power_sum(a, 3, "truncated", radix=4, mod=m),
    "transform": lambda fw, a, m: fw.transform(a, mod=m),
    "inverse_transform": lambda fw, a, m: fw.inverse_transform(a, "or", mod=m),
    "kron input": lambda fw, a, m: fw.kron_transform(a, [[1, 2], [3, 4]], mod=m),
    "kron matrix": lambda fw, a, m: fw.kron_transform([1, 2, 3], [a[:2], a[2:]], mod=m),
    "Spectrum": lambda fw, a, m: fw.Spectrum(a, mod=m).to_array(),
    "scalars": lambda fw, a, m: (a[0] * fw.Spectrum([1, 2], mod=m) / a[3] - a[2]).to_array(),
    "exp": lambda fw, a, m: fw.set_series.exp([0, *a], mod=m),
    "log": lambda fw, a, m: fw.set_series.log([1, *a], mod=m),
    "reciprocal": lambda fw, a, m: fw.set_series.reciprocal(a[::-1], mod=m),
    "compose": lambda fw, a, m: fw.set_series.compose(a, a, mod=m),
    "power_projection": lambda fw, a, m: fw.set_series.power_projection(a, a, 3, mod=m),
    "add": lambda fw, a, m: fw.modular.add(a, a[0], mod=m),
    "subtract": lambda fw, a, m: fw.modular.subtract(a[0], a, mod=m),
    "multiply": lambda fw, a, m: fw.modular.multiply(a, a, mod=m),
    "divide": lambda fw, a, m: fw.modular.divide(a, a[3], mod=m),
    "modular.power": lambda fw, a, m: fw.modular.power(a, [2, 0, 1, -3], mod=m),
    "sum": lambda fw, a, m: fw.modular.sum([a], mod=m),
    "dot": lambda fw, a, m: fw.modular.dot([a], a, mod=m),
}


@pytest.mark.one_build
@pytest.mark.parametrize("call", WITH_FRACTIONS.values(), ids=WITH_FRACTIONS)
def test_a_fraction_is_a_quotient_of_residues(fw, call):
    a = [Fraction(-2, 3), 5, Fraction(10**25, 7), Fraction(11, 3**50)]
    for mod in 1, P, 10**9, 2**64, 10**30:
        assert_same(call(fw, a, mod), call(fw, [residue(x, mod) for x in a], mod), mod)
    with pytest.raises(ValueError, match="35"):
        call(fw, [Fraction(1, 35), 1, 1, 1], 10**9)


def test_fractions_by_definition(fw):
    a, b = [Fraction(1, 2), Fraction(-3, 4)], [Fraction(5, 3), 2]
    expected = [residue(x, 11) for x in oracles.convolve(a, b, "xor")]
    assert_same(fw.convolve(a, b, mod=11), expected, 11)
    assert fw.modular.add(Fraction(1, 2), Fraction(1, 3), mod=7) == 2
    assert_same(fw.modular.add([Fraction(6, 2), -1.0], 0, mod=4), reduced([3, -1], 4), 4)


@pytest.mark.parametrize("mod", [P, 10**9, 2**32, 2**61 - 1])
@pytest.mark.parametrize("name", ["add", "subtract", "multiply"])
def test_every_length_around_a_vector_with_the_last_entry_unreduced(fw, rng, name, mod):
    function = getattr(fw.modular, name)
    for length in range(1, 50):
        for excess in 0, mod:
            x, y = rng.integers(0, mod, (2, length))
            y[-1] += excess
            expected = (getattr(np, name)(x.astype(object), y.astype(object)) % mod).tolist()
            assert function(x, y, mod=mod).tolist() == expected
            assert function(x.repeat(3)[::3], y, mod=mod).tolist() == expected
            assert function(out := x.copy(), y, mod=mod, out=out).tolist() == expected
            assert function(x, out := y.copy(), mod=mod, out=out).tolist() == expected
            assert fw.modular.sum(y, mod=mod) == sum(y.tolist()) % mod
            assert fw.modular.dot(x, y, mod=mod) == x.astype(object) @ y.astype(object) % mod
