"""The ordinary product, and its relatives on one digit."""

import itertools
import math
from fractions import Fraction

import checks
import numpy as np
import oracles
import pytest
from oracles import MODULI, MODULUS_CLASSES, RING_MODULI, P, assert_same, integers, objects, reduced

# The primes with many roots of unity differ from the others in a long product.
WORD_CLASSES = [*RING_MODULI, 10**9 + 7, 2**31 - 1, 10**9, 7 * 2**26 + 1, 2**64 - 2**32 + 1, 12289]


def packed(values, mod):
    return np.array(values, np.int64 if (mod or 0) <= 2**63 else "u8" if mod <= 2**64 else object)


def linear(a, b, mod=None):
    """As one product of Python's integers, whose digits are wide enough never to carry."""
    a, b = objects(a).tolist(), objects(b).tolist()
    width = (len(a) * (max(map(abs, a)) + 1) * (max(map(abs, b)) + 1)).bit_length() // 8 + 1
    half, size = 1 << (8 * width - 1), len(a) + len(b) - 1

    def halves(count):
        return int.from_bytes(half.to_bytes(width, "little") * count, "little")

    def joined(values):
        digits = b"".join([(x + half).to_bytes(width, "little") for x in values])
        return int.from_bytes(digits, "little") - halves(len(values))

    data = (joined(a) * joined(b) + halves(size)).to_bytes(size * width, "little")
    starts = range(0, len(data), width)
    return reduced((int.from_bytes(data[i : i + width], "little") - half for i in starts), mod)


def by_definition(a, b):
    result = [0] * (len(a) + len(b) - 1)
    for (i, x), (j, y) in itertools.product(enumerate(a), enumerate(b)):
        result[i + j] = result[i + j] + x * y
    return result


def powers(a, exponent, mod=None):
    """The power, and the sum of the powers up to it."""
    power = total = [1]
    for _ in range(exponent):
        power = reduced(by_definition(power, a), mod)
        total = [x + y for x, y in itertools.zip_longest(power, total, fillvalue=0)]
    return reduced(power, mod), reduced(total, mod)


def on_one_digit(whole, op, k, mod=None):
    low, high = np.split(objects([*whole, *[0] * (2 * k - len(whole))]), 2)
    return reduced(low + high if op == "add" else low, mod)


def check(fw, a, b, mod):
    assert_same(fw.convolve(a, b, "linear", mod=mod), linear(a, b, mod), mod)


def check_long(fw, rng, m, n, mod, **options):
    """At two points, by `modular`, which has tests of its own; and at the ends, by definition."""
    a, b = (
        rng.integers(0, mod, k, packed([], mod).dtype) if mod else rng.integers(-(2**22), 2**22, k)
        for k in (m, n)
    )
    result = fw.convolve(a, b, "linear", mod=mod, **options)
    assert (result.shape, result.dtype) == ((m + n - 1,), a.dtype)
    assert not mod or 0 <= int(result.min()) <= int(result.max()) < mod
    field = mod or 2**61 - 1
    for point in 3, 1_000_003:
        table = fw.modular.power(point, np.arange(m + n), mod=field)
        x, y, z = (fw.modular.dot(v, table[: len(v)], mod=field) for v in (a, b, result))
        assert x * y % field == z, (m, n)
    assert result[:3].tolist() == linear(a[:3], b[:3], mod)[:3]
    assert result[-3:].tolist() == linear(a[-3:], b[-3:], mod)[-3:]


def pair_counts(m, n):
    return np.minimum(np.minimum(np.arange(1, m + n), np.arange(m + n - 1, 0, -1)), min(m, n))


def test_known_values(fw):
    assert_same(fw.convolve([1, 2, 3], [4, 5], "linear"), [4, 13, 22, 15])
    assert_same(fw.power([1, 1], 4, "linear"), [1, 4, 6, 4, 1])
    assert_same(fw.power_sum([1, 1], 2, "linear"), [3, 3, 1])
    assert_same(fw.convolve([0, 0], [1, 0, 0], "linear"), [0, 0, 0, 0])


@pytest.mark.parametrize("mod", oracles.swept([None, *MODULI]))
def test_every_modulus(fw, mod):
    for m, n in (1, 1), (1, 6), (5, 1), (2, 2), (7, 12), (40, 33), (3, 300), (257, 256):
        a, b = integers(m, mod), integers(n, mod, 1)
        check(fw, a, b, mod)
    assert_same(
        fw.convolve(a[:9], b[:7], "linear", mod=mod), reduced(by_definition(a[:9], b[:7]), mod), mod
    )
    same = packed(a, mod)
    check(fw, same, same, mod)
    check(fw, same, same[:200], mod)


@pytest.mark.parametrize("mod", MODULI)
def test_largest_residues(fw, mod):
    """Half the modulus is as large for arithmetic that centres its residues."""
    sizes = [(k, 131) for k in (1, 2, 3, 4, 5, 8, 9, 16, 17, 18, 33, 64, 65, 131)]
    if mod <= 2**64:
        sizes += [(300, 2000), (1024, 1025), (9000, 7000)]
    for (m, n), x in itertools.product(sizes, [mod - 1, mod // 2]):
        a, b = (np.tile(packed(x, mod), k) for k in (m, n))
        multiples = packed([i * x * x % mod for i in range(min(m, n) + 1)], mod)
        result = fw.convolve(a, b, "linear", mod=mod)
        assert np.array_equal(result, multiples[pair_counts(m, n)]), (m, n)


@pytest.mark.parametrize("mod", [P, 10**9 + 7, 2**31 - 1, 2**36 - 5, 2**51 - 1, 2**64 - 59, 2**64])
def test_long_rows_of_the_largest_residue(fw, mod):
    a = np.full(1 << 17, mod - 1, np.uint64)
    result = fw.convolve(a, a.copy(), "linear", mod=mod)
    assert np.array_equal(result, pair_counts(len(a), len(a)))


@pytest.mark.parametrize("bits", [24, 29, 31, 32, 52, 53, 59, 63, 64, 89, 119, 128, 1100])
def test_largest_integers(fw, bits):
    """Constant inputs, whose largest result lies just below 2^bits and then just beyond it."""
    for m, n in (1, 9), (3, 70), (64, 100), (400, 600):
        root, counts = math.isqrt((2**bits - 1) // m), objects(pair_counts(m, n))
        for x, sign in itertools.product([root, root + 1], [1, -1]):
            assert_same(fw.convolve([x] * m, [sign * x] * n, "linear"), counts * (sign * x * x))


@pytest.mark.one_build
def test_huge_and_mixed_integers(fw):
    huge = [x - 2**1499 for x in integers(70, 2**1500)]
    extremes = np.array([-(2**63), 2**63 - 1, -1] * 30), np.array([2**64 - 1, 0] * 40, np.uint64)
    for a, b in itertools.product([huge, huge[:2], [0], [1], [-1], [0] * 99, *extremes], repeat=2):
        check(fw, a, b, None)
    # Large terms that cancel still give int64.
    assert_same(fw.convolve([2**62, 2**62], [1, -1], "linear"), [2**62, 0, -(2**62)])


@pytest.mark.parametrize("mod", oracles.swept(mod for mod in MODULUS_CLASSES if mod))
def test_operands_need_not_be_reduced(fw, mod):
    signed = np.array([-(2**63), -(2**63) + 1, -(2**32), -1, 2**31, 2**62 + 1, 2**63 - 1])
    unsigned = np.array([2**64 - 1, 2**63, 2**63 + 1, 2**32, 0, min(mod, 2**64 - 1)], np.uint64)
    huge = objects([mod, -mod, mod + 1, 2 * mod - 1, -(10**40), 3**90])
    for a, b in itertools.product([signed, unsigned, huge], repeat=2):
        check(fw, a, b, mod)
        check(fw, np.resize(a, 300), np.resize(b, 290), mod)
    assert_same(fw.power(signed, 1, "linear", mod=mod), reduced(signed.tolist(), mod), mod)


@pytest.mark.parametrize("dtype", ["?", "i1", "i2", "i4", "u1", "u2", "u4", "u8", ">i4", ">u8"])
@pytest.mark.parametrize("mod", [None, P])
def test_every_integer_type(fw, dtype, mod):
    ends = [0, 1] if dtype == "?" else [np.iinfo(dtype).min, np.iinfo(dtype).max]
    a = np.array([*ends, 1] * 100, dtype)
    check(fw, a, a[:5], mod)
    check(fw, a, a, mod)


@pytest.mark.parametrize("mod", oracles.swept([None, *WORD_CLASSES]))
def test_every_short_length(fw, mod):
    """Each product is the last one plus a shifted multiple of the long operand."""
    long, short = packed(integers(203, mod), mod), packed(integers(70, mod, 1), mod)
    expected = np.zeros(272, object)
    for k in range(1, 71):
        expected[k - 1 : k + 202] += int(short[k - 1]) * objects(long)
        a, b = (long, short[:k]) if k % 2 else (short[:k], long)
        assert_same(fw.convolve(a, b, "linear", mod=mod), reduced(expected[: k + 202], mod), mod)
        check(fw, short[:k], long[: k + k % 3], mod)


@pytest.mark.parametrize("mod", oracles.swept([None, *WORD_CLASSES]))
def test_a_long_operand_by_a_shorter_one(fw, rng, mod):
    for k in 1, 3, 16, 64, 71, 96, 127, 128, 129, 200, 255, 256, 257, 383, 512, 513, 600:
        check_long(fw, rng, k, 5003 + k, mod)
    for k in 2, 33, 600, 5000:
        check_long(fw, rng, 70_001, k, mod)


@pytest.mark.parametrize("mod", oracles.swept([None, *WORD_CLASSES]))
def test_lengths_around_powers_of_two(fw, rng, mod):
    for bits, step in itertools.product(range(3, 18), [-1, 0, 1]):
        size = (1 << bits) + step
        m = size // 2 if (bits + step) % 2 else size // 3
        check_long(fw, rng, m, size + 1 - m, mod)
    for size in 3 << 9, (3 << 9) + 1, 5 << 10, 7001, (1 << 13) + 40:
        check_long(fw, rng, size, size, mod)


@pytest.mark.parametrize("bits", [1, 12, 24, 40, 62, 100])
def test_long_exact_products(fw, bits):
    a, b = ([x - 2 ** (bits - 1) for x in integers(k, 2**bits)] for k in (1025, 1500))
    check(fw, a, b, None)
    check(fw, a[:7], b, None)


@pytest.mark.parametrize("mod", oracles.swept([None, P, 10**9 + 7, 2**61 - 1, 2**64]))
def test_one_digit_of_every_radix(fw, rng, mod):
    """Single rows, and batches by one row and by as many. Exact entries are kept within int64."""
    values = packed(integers(900, mod or 2**26), mod)
    for k in range(1, 301) if mod == P else [*range(1, 71), *range(71, 301, 7)]:
        a, b = values[: 2 * k].reshape(2, k), values[-k:]
        wholes = [linear(row, b, mod) for row in a]
        rows = rng.integers(2, size=[2, 5, 17, 40][k % 4])
        for op in "add", "truncated":
            expected = packed([on_one_digit(whole, op, k, mod) for whole in wholes], mod)
            options = {"op": op, "radix": [k], "mod": mod}
            assert np.array_equal(fw.convolve(a[0], b, **options), expected[0]), (op, k)
            other = np.tile(b, (len(rows), 1)) if k % 3 == 0 else b
            operands = (a[rows], other) if k % 5 else (other, a[rows])
            assert np.array_equal(fw.convolve(*operands, **options), expected[rows]), (op, k)


@pytest.mark.parametrize("op", ["add", "truncated"])
@pytest.mark.parametrize("mod", oracles.swept([None, *RING_MODULI, 10**9 + 7, 10**9]))
def test_one_large_digit(fw, op, mod):
    """Against "linear", which the tests above check at such lengths."""
    for k in 509, 1000, 1024, 1025, 4099, 10007:
        a, b = (packed(integers(k, mod or 2**20, seed), mod) for seed in (0, 1))
        for m, n in (k, k), (k, 3), (60, k), (k // 2, k // 2 + 9), (5, 7):
            whole = fw.convolve(a[:m], b[:n], "linear", mod=mod)
            low, high = np.pad(whole, (0, 2 * k - len(whole))).reshape(2, k)
            expected = fw.modular.add(low, high, mod=mod or 2**63) if op == "add" else low
            result = fw.convolve(a[:m], b[:n], op, radix=[k], mod=mod)
            assert np.array_equal(result, expected), (k, m, n)


@pytest.mark.parametrize("mod", [P, 2**31 - 1, 10**9, 2**32, 2**63 - 1, 2**64 - 59, 2**64])
@pytest.mark.parametrize("k", [5, 17, 97, 100, 131, 293])
def test_one_digit_of_the_largest_residue(fw, mod, k):
    a = np.full((35, k), mod - 1, np.uint64)
    for op, counts in ("add", k), ("truncated", np.arange(1, k + 1)):
        for x, y in (a, a[0]), (a, a.copy()), (a[0], a[1]):
            assert (fw.convolve(x, y, op, radix=[k], mod=mod) == counts).all()


@pytest.mark.parametrize("op", ["add", "truncated"])
@pytest.mark.parametrize("mod", [P, 2**61 - 1])
def test_many_short_rows(fw, rng, op, mod):
    a, b, rows = rng.integers(0, mod, (3, 97)), rng.integers(0, mod, 97), rng.integers(3, size=3001)
    expected = np.array([on_one_digit(linear(row, b), op, 97, mod) for row in a])[rows]
    options = {"op": op, "radix": [97], "mod": mod}
    assert np.array_equal(fw.convolve(a[rows], b, workers=3, **options), expected)
    assert np.array_equal(fw.convolve(b, a[rows].T.copy(), axis=0, **options), expected.T)


@pytest.mark.parametrize("dtype", checks.FLOATS)
def test_floats(fw, rng, dtype):
    for m, n in (1, 1), (3, 2), (9, 70), (100, 100), (512, 513), (513, 513), (5000, 700):
        a, b = checks.noise(rng, m, dtype), checks.noise(rng, n, dtype)
        expected = np.convolve(a.astype(complex), b.astype(complex))
        checks.assert_close(fw.convolve(a, b, "linear"), expected, dtype, 30)
    a = checks.noise(rng, 9, dtype)
    for exponent in 0, 1, 2, 5:
        power, total = powers(a.tolist(), exponent)
        checks.assert_close(fw.power(a, exponent, "linear"), power, dtype, 30)
        checks.assert_close(fw.power_sum(a, exponent, "linear"), total, dtype, 30)


@pytest.mark.parametrize("dtype", checks.FLOATS)
@pytest.mark.parametrize("op", ["linear", "truncated", "add"])
def test_floats_with_a_short_operand_do_not_cancel(fw, rng, op, dtype):
    """Each entry is right to within the rounding of its own terms, however large the others are."""
    for n, k in itertools.product([100, 1024, 5003], [1, 2, 3, 8, 17, 64]):
        a, b = checks.noise(rng, n, dtype), checks.noise(rng, k, dtype)
        a[: n // 8] *= 1e15
        expected, sizes = np.convolve(a.astype(complex), b), np.convolve(abs(a), abs(b))
        if op != "linear":
            expected, sizes = (np.array(on_one_digit(x, op, n)) for x in (expected, sizes))
        for x, y in (a, b), (b, a):
            result = fw.convolve(x, y, op, **{} if op == "linear" else {"radix": [n]})
            assert result.dtype == dtype
            assert (abs(result - expected) <= (k + 3) * np.finfo(dtype).eps * sizes).all(), (n, k)


def test_a_short_operand_keeps_nan_local(fw):
    a = np.ones(1000)
    a[[300, 700]] = np.nan, np.inf
    b = [1.0, 2.0, 3.0]
    assert np.array_equal(fw.convolve(a, b, "linear"), np.convolve(a, b), equal_nan=True)


@pytest.mark.one_build
def test_floats_are_promoted_as_in_numpy(fw):
    for first, second in itertools.product(["i1", "i8", "f4", "f8", "c8"], ["f4", "f8", "c16"]):
        a, b = np.array([1, 2, 3], first), np.array([4, 5], second)
        for result in fw.convolve(a, b, "linear"), fw.convolve(b, a, "linear"):
            checks.assert_close(result, [4, 13, 22, 15], np.result_type(a, b))


@pytest.mark.one_build
def test_fractions(fw):
    a, b = checks.fractions(7), checks.fractions(70, 1)
    expected = by_definition(a, b)
    assert fw.convolve(a, b, "linear").tolist() == expected
    assert_same(fw.convolve(a, b, "linear", mod=P), [oracles.residue(x, P) for x in expected], P)
    for exponent in 0, 1, 4:
        results = fw.power(a, exponent, "linear"), fw.power_sum(a, exponent, "linear")
        assert tuple(x.tolist() for x in results) == powers(a, exponent)


class Triangle:
    """The matrix [[a, b], [0, c]]: a ring with no subtraction to offer, and not commutative."""

    def __init__(self, *entries):
        self.entries = entries

    @staticmethod
    def of(value):
        return value.entries if isinstance(value, Triangle) else (value, 0, value)

    def __add__(self, other):
        return Triangle(*map(sum, zip(self.entries, Triangle.of(other))))

    __radd__ = __add__

    def __mul__(self, other):
        (a, b, c), (d, e, f) = self.entries, Triangle.of(other)
        return Triangle(a * d, a * e + b * f, c * f)

    def __rmul__(self, other):
        return Triangle(*Triangle.of(other)) * self

    def __eq__(self, other):
        return self.entries == Triangle.of(other)


@pytest.mark.one_build
def test_ring_elements_keep_their_order(fw):
    a, b = ([Triangle(*integers(3, 100, (k, i))) for i in range(k)] for k in (3, 70))
    assert by_definition(a, b) != by_definition(b, a)
    for x, y in (a, b), (b, a), (a, [2, 3]), ([2, 3], a):
        assert fw.convolve(x, y, "linear").tolist() == by_definition(x, y)
    results = fw.power(a, 3, "linear"), fw.power_sum(a, 3, "linear")
    assert tuple(x.tolist() for x in results) == powers(a, 3)


@pytest.mark.parametrize("mod", oracles.swept([*MODULUS_CLASSES, 1, 6]))
def test_powers(fw, mod):
    for size, exponent in itertools.product([1, 2, 5, 17], [0, 1, 2, 3, 6, 13]):
        a = integers(size, mod)
        power, total = powers(a, exponent, mod)
        assert_same(fw.power(a, exponent, "linear", mod=mod), power, mod)
        assert_same(fw.power_sum(a, exponent, "linear", mod=mod), total, mod)


@pytest.mark.parametrize("mod", oracles.swept([None, P, 10**9 + 7, 10**9, 2**64]))
def test_binomials(fw, mod):
    """Zeros at either end count towards the length, and m - 1 is -1."""
    for e in 62, 63, 67, 255, 256, 600:
        row = [math.comb(e, k) for k in range(e + 1)]
        assert_same(fw.power([1, 1], e, "linear", mod=mod), reduced(row, mod), mod)
        expected = reduced([0] * e + [(-1) ** e * x for x in row] + [0] * e, mod)
        minus = (mod or 0) - 1
        assert_same(fw.power([0, minus, minus, 0], e, "linear", mod=mod), expected, mod)
        sums = reduced((math.comb(e + 1, k + 1) for k in range(e + 1)), mod)
        assert_same(fw.power_sum([1, 1], e, "linear", mod=mod), sums, mod)


@pytest.mark.one_build
def test_a_constant_takes_any_exponent(fw):
    e = 10**30 + 1
    for mod in P, 2**64, 10**30:
        assert_same(fw.power([3], e, "linear", mod=mod), [pow(3, e, mod)], mod)
        total = (pow(3, e + 1, 2 * mod) - 1) // 2
        assert_same(fw.power_sum([3], e, "linear", mod=mod), [total], mod)
    assert_same(fw.power([-1], e, "linear"), [-1])
    assert_same(fw.power_sum([1], e, "linear"), [e + 1])
    assert_same(fw.power([0], 0, "linear"), [1])


@pytest.mark.parametrize("mod", oracles.swept([None, P, 10**9, 2**61 - 1, 10**30]))
@pytest.mark.parametrize(("m", "n"), [(1, 4), (9, 3), (300, 270)])
def test_batches(fw, rng, mod, m, n):
    a, b = rng.integers(-(2**40), 2**40, (2, m, 1)), rng.integers(-99, 99, (1, n, 3))
    rows = [[linear(x, y, mod) for y in b[0].T] for x in a[..., 0]]
    expected = np.array(rows, object).swapaxes(1, 2)
    assert_same(fw.convolve(a, b, "linear", mod=mod, axis=1), expected, mod)
    assert_same(fw.convolve(b[0, :, 0], a, "linear", mod=mod, axis=-2), expected[..., :1], mod)
    squares = np.array([linear(y, y, mod) for y in b[0].T], object).T
    assert_same(fw.power(b[0], 2, "linear", mod=mod, axis=0), squares, mod)
    squares[:n] += b[0]
    squares[0] += 1
    sums = fw.power_sum(b[0], 2, "linear", mod=mod, axis=0)
    assert_same(sums, squares % mod if mod else squares, mod)
    assert_same(fw.power(b[0], 0, "linear", mod=mod, axis=0), [[1, 1, 1]], mod)
    empty = np.ones((0, m), int)
    assert fw.convolve(empty, b[0, :, 0], "linear", mod=mod).shape == (0, m + n - 1)
    for function in fw.power, fw.power_sum:
        assert function(empty, 3, "linear", mod=mod).shape == (0, 3 * m - 2)


@pytest.mark.parametrize(("dtype", "mod"), [("i8", None), ("i8", P), ("i8", 2**64), ("f8", None)])
@pytest.mark.parametrize("k", [3, 400])
def test_layouts(fw, rng, dtype, mod, k):
    def layouts(a):
        unaligned = np.zeros(a.nbytes + 1, np.uint8)[1:].view(a.dtype).reshape(a.shape)
        unaligned[...] = a
        return [a.copy("F"), np.flip(np.flip(a).copy()), np.repeat(a, 3, 1)[:, ::3], unaligned]

    a, b = (rng.integers(0, 1000, (3, n)).astype(dtype) for n in (500, k))
    expected = np.array([np.convolve(x, y) for x, y in zip(a, b)])
    for x, y in itertools.product(layouts(a), layouts(b)):
        assert np.array_equal(np.rint(fw.convolve(x, y, "linear", mod=mod)), expected)
        assert (np.array_equal(x, a), np.array_equal(y, b)) == (True, True)
    constant = fw.convolve(np.broadcast_to(a[0, 0], 500), b[0], "linear", mod=mod)
    assert np.array_equal(np.rint(constant), np.convolve(np.full(500, a[0, 0]), b[0]))


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [None, P])
def test_results_are_new_arrays(fw, mod):
    a = np.arange(5)
    for result in fw.convolve(a, [1], "linear", mod=mod), fw.power(a, 1, "linear", mod=mod):
        assert_same(result, a, mod)
        assert not np.shares_memory(result, a)


@pytest.mark.parametrize(
    ("dtype", "mod"), [("i8", None), ("i8", P), ("i8", 10**9 + 7), ("i8", 2**64), ("f8", None)]
)
def test_workers(fw, rng, dtype, mod):
    for shapes in (70_000, 60_000), (300_001, 5), ((300, 400), 300), ((3, 50_000), (3, 40)):
        a, b = (rng.integers(0, 10**6, shape).astype(dtype) for shape in shapes)
        expected = fw.convolve(a, b, "linear", mod=mod)
        assert np.array_equal(fw.convolve(a, b, "linear", mod=mod, workers=3), expected)


@pytest.mark.one_build
@pytest.mark.parametrize(("a", "mod"), [([1, 2], None), ([1, 2], P), ([1.0, 2], None), ([1], 7)])
def test_what_needs_a_fixed_length_names_the_choices(fw, a, mod):
    for call in [
        lambda: fw.transform(a, "linear", mod=mod),
        lambda: fw.inverse_transform(a, "linear", mod=mod),
        lambda: fw.Spectrum(a, "linear", mod=mod),
        lambda: fw.power(a, -1, "linear", mod=mod),
    ]:
        with pytest.raises(ValueError, match=r"""(?=.*['"]truncated['"]).*['"]add['"]"""):
            call()


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("a", "options", "error", "message"),
    [
        ([1, 2], {"radix": 3}, ValueError, "radix"),
        ([1, 2], {"radix": [3]}, ValueError, "radix"),
        ([1, 2], {"radix": [2, 2]}, ValueError, "radix"),
        ([1, 2], {"op": ["linear"]}, ValueError, "linear"),
        ([1, 2], {"op": ["xor", "linear"]}, ValueError, "linear"),
        ([1, 2], {"mod": 0}, ValueError, "mod"),
        ([1, 2], {"workers": 0}, ValueError, "workers"),
        ([[1, 2]], {"axis": 2}, np.exceptions.AxisError, "axis"),
        ([], {}, ValueError, "a is empty"),
        (np.ones((3, 0)), {}, ValueError, "a is empty"),
        (5, {}, ValueError, "single value"),
        ([1, 0.5], {"mod": 7}, ValueError, r"0\.5"),
        ([1, None], {}, TypeError, "None"),
    ],
)
def test_bad_arguments(fw, a, options, error, message):
    for function, second in (fw.convolve, [1, 2]), (fw.power, 0), (fw.power, 2), (fw.power_sum, 2):
        with pytest.raises(error, match=message):
            function(a, second, **{"op": "linear"} | options)


@pytest.mark.one_build
def test_other_refusals(fw):
    with pytest.raises(ValueError, match="b is empty"):
        fw.convolve([1], [], "linear")
    with pytest.raises(ValueError, match=r"shape|broadcast"):
        fw.convolve(np.ones((2, 3)), np.ones((3, 3)), "linear")
    with pytest.raises(ValueError, match="exponent"):
        fw.power_sum([1, 2], -1, "linear")
    with pytest.raises(TypeError, match="exponent"):
        fw.power([1, 2], 2.0, "linear")


@pytest.mark.one_build
@pytest.mark.parametrize(
    "call",
    [
        lambda fw: fw.convolve(np.broadcast_to(1, 1 << 45), [1, 2], "linear"),
        lambda fw: fw.convolve([1, 2], np.broadcast_to(1, 1 << 45), "linear", mod=P),
        lambda fw: fw.convolve(np.ones((1 << 22, 1, 1)), np.ones((1 << 22, 1)), "linear"),
        lambda fw: fw.power([1, 1], 10**15, "linear", mod=P),
        lambda fw: fw.power([1.0, 0.0], 10**100, "linear"),
        lambda fw: fw.power([Fraction(1, 2), 1], 10**15, "linear"),
        lambda fw: fw.power_sum([1, 1], 10**15, "linear", mod=P),
        # These have few enough entries, but each is too large.
        lambda fw: fw.power([1, 1], 10**7, "linear"),
        lambda fw: fw.power([3], 10**18, "linear"),
        lambda fw: fw.power([Fraction(1, 3)], 10**18, "linear"),
    ],
)
def test_oversized_work_is_refused(fw, call):
    with pytest.raises(MemoryError, match="entries"):
        call(fw)
