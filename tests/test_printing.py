"""The text that fw.io.write makes, against Python's str and repr."""

import collections
import decimal
import io
import random
import sys
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest

pytestmark = pytest.mark.one_build

INTEGER_DTYPES = [*"bBhHiIlLqQ", ">i8", ">u2"]
SEPARATORS = [
    " ",
    "",
    "\n",
    ", ",
    "\0",
    "\u2009",
    "1234567",
    "12345678",
    "123456789",
    "\u2192" * 40,
]
CENTRES = [*(10**k for k in range(21)), *(2**k for k in range(65))]
EDGES = [sign * (centre + step) for centre in CENTRES for step in (-1, 0, 1) for sign in (1, -1)]


@pytest.fixture
def text_of(fw):
    def written(x, **options):
        file = io.StringIO(newline="")
        assert fw.io.write(x, file, **options) is None
        return file.getvalue()

    return written


def by_str(array, sep=" "):
    return "".join(sep.join(map(str, row)) + "\n" for row in np.atleast_2d(array).tolist())


@pytest.mark.parametrize("dtype", INTEGER_DTYPES)
def test_numbers_beside_every_power_of_ten_and_of_two(text_of, dtype):
    limits = np.iinfo(dtype)
    values = [value for value in EDGES if limits.min <= value <= limits.max]
    assert text_of(np.array(values, dtype)) == by_str(np.array(values, object))
    for value in values:  # alone, each picks the narrowest loop that serves it
        assert text_of(np.array([[value]], dtype)) == f"{value}\n"
    assert text_of(values) == by_str(np.array(values, object))


@pytest.mark.parametrize("dtype", [*INTEGER_DTYPES, "?", "e", "f", "d", ">f4", ">f8", ">c16", "O"])
@pytest.mark.parametrize("shape", [(), (1,), (1, 1)])
def test_an_array_of_one_entry(text_of, dtype, shape):
    for value in 0, 1, 57:  # in turn, so that a stale buffer shows
        x = np.full(shape, value, dtype)
        assert text_of(x) == f"{x.item() + 0}\n"


@pytest.mark.parametrize("seed", range(6))
def test_random_arrays_in_any_layout_with_any_separator(text_of, rng, seed):
    generator = random.Random(seed)
    for _ in range(25):
        dtype, sep = np.dtype(generator.choice(INTEGER_DTYPES)), generator.choice(SEPARATORS)
        shape = generator.choice([(1, 1), (3, 5), (9000, 1), (7000, 3), (2, 10_001), (1, 20_000)])
        bits = rng.integers(-(2**63), 2**63, shape, np.int64)
        whole = (bits >> rng.integers(generator.randrange(64), 64, shape)).astype(dtype)
        unaligned = np.frombuffer(b"." + whole.tobytes(), dtype, offset=1).reshape(shape)
        repeated = np.broadcast_to(whole[:1], shape)
        x = generator.choice(
            [
                whole,
                whole.T,
                whole[::-1, ::2],
                whole[:, 0],
                whole.ravel()[::-1],
                unaligned,
                repeated,
            ]
        )
        assert text_of(x, sep=sep).split("\n") == by_str(x, sep).split("\n")


@pytest.mark.parametrize("sep", [*SEPARATORS, pytest.param("-" * 300_000, id="long")])
def test_the_longest_numbers_fill_the_room_exactly(text_of, sep):
    count = 3 if len(sep) > 100 else 20_000
    for x in np.full((1, count), -(2**63), np.int64), np.full((count, 1), 2**64 - 1, np.uint64):
        assert text_of(x, sep=sep).split("\n") == by_str(x, sep).split("\n")


class Indexable:
    def __index__(self):
        return 2**70


class Wrapped:
    """An array of another library, which NumPy reads through its protocol."""

    def __init__(self, values):
        self.values = np.array(values)

    def __array__(self, dtype=None, copy=None):
        return self.values


@pytest.mark.parametrize(
    ("x", "expected"),
    [
        (-5, "-5\n"),
        (True, "1\n"),
        (np.True_, "1\n"),
        (np.uint64(2**64 - 1), f"{2**64 - 1}\n"),
        (np.array(7), "7\n"),
        (np.array(2**64), f"{2**64}\n"),
        (np.array([[True, False]]), "1 0\n"),
        (np.array([2, 0], np.uint8).view(bool), "1 0\n"),
        ([True, 2, np.False_, np.int8(-3)], "1 2 0 -3\n"),
        ([2**63, -1, True], f"{2**63} -1 1\n"),
        (np.array([[1, 2], [3, 4]], object).T, "1 3\n2 4\n"),
        (np.array([[1, 2**64], [3, 4]], object).T, f"1 3\n{2**64} 4\n"),
        ([np.array([2**63], np.uint64), np.array([-1])], f"{2**63}\n-1\n"),
        (range(3), "0 1 2\n"),
        (((1, 2), [3, 4]), "1 2\n3 4\n"),
        ([], "\n"),
        ([[], []], "\n\n"),
        (np.empty((0, 3)), ""),
        (np.empty(0, object), "\n"),
        (0.1, "0.1\n"),
        (np.float64(1e16), "1e+16\n"),
        ([1, 2.0, 2**53 + 1], "1 2.0 9007199254740993\n"),
        (np.array([-0.0, np.inf, np.nan], ">f8"), "-0.0 inf nan\n"),
        (np.array([0.1, 2**24, 1e-5, -np.inf], np.float32), "0.1 16777216.0 1e-05 -inf\n"),
        ([np.float16(0.1), np.float32(0.1), np.float64(0.1)], "0.1 0.1 0.1\n"),
        (np.array([1 + 0.1j]), "(1+0.1j)\n"),
        (np.array([1 + 0.1j], np.complex64), "(1+0.1j)\n"),
        (Fraction(-1, 2), "-1/2\n"),
        ([Fraction(4, 2), decimal.Decimal("1.50")], "2 1.50\n"),
        ("YES", "YES\n"),
        ([["Case", 1], ["\xe9", 2.5]], "Case 1\n\xe9 2.5\n"),
        (np.where([True, False], "Yes", "No"), "Yes No\n"),
        (Indexable(), f"{2**70}\n"),
        ([Indexable(), np.array(3), np.array(True), Wrapped(4)], f"{2**70} 3 1 4\n"),
        (Wrapped(4), "4\n"),
        (Wrapped([[1, 2], [3, 4]]), "1 2\n3 4\n"),
        ([Wrapped([1, 2]), Wrapped([3, 2**64])], f"1 2\n3 {2**64}\n"),
        ([Wrapped(2**64), Wrapped(1)], f"{2**64} 1\n"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_every_kind_of_value(text_of, x, expected):
    assert text_of(x) == expected


@pytest.mark.parametrize("mod", [7, 2**64, 2**100])
def test_residues(fw, text_of, mod):
    x = fw.ModArray([[1, -1], [2, 3]], mod)
    assert text_of(x) == text_of(list(x)) == f"1 {mod - 1}\n2 3\n"
    assert text_of(x[0, 1]) == f"{mod - 1}\n"
    objects = np.fromiter(x[0], object, 2)
    for row in x[0], list(x[0]), iter(x[0]), [1, x[0, 1]], objects, collections.deque(x[0]):
        assert text_of(row) == f"1 {mod - 1}\n"
    assert text_of(["Case", x[1, 0], fw.ModArray(5, 3)]) == "Case 2 2\n"


def test_iterators(text_of):
    assert text_of(i * i for i in range(4)) == "0 1 4 9\n"
    assert text_of(zip([1, 2], [3, 4]), sep=",") == "1,3\n2,4\n"


def test_floats_are_as_repr_has_them(text_of, rng):
    x = rng.integers(0, 2**64, (1500, 7), np.uint64).view(float)
    assert text_of(x.T, sep="\t") == by_str(x.T, "\t")
    narrow = rng.standard_normal(3000).astype(np.float32)
    assert list(map(float, text_of(narrow).split())) == [float(str(value)) for value in narrow]


@pytest.mark.parametrize("bits", [65, 2048, 2049, 2130, 4097, 15_000, 100_000])
def test_integers_of_any_length_whatever_pythons_limit(text_of, bits):
    value = random.Random(bits).getrandbits(bits)
    values = [value, -value, 1 << bits, 10 ** (bits // 3), 10 ** (bits // 3) - 1]
    values.append(Fraction(1, value))
    before = sys.get_int_max_str_digits()
    try:
        sys.set_int_max_str_digits(0)
        expected = list(map(str, values))
        sys.set_int_max_str_digits(640)
        with decimal.localcontext(prec=3):
            assert text_of(values).split() == expected
            assert text_of(-value) == expected[1] + "\n"
    finally:
        sys.set_int_max_str_digits(before)


@pytest.mark.parametrize(
    ("x", "options", "error", "message"),
    [
        (np.zeros((2, 2, 2), int), {}, ValueError, "3 axes"),
        ([[1, 2], [3]], {}, ValueError, "ragged"),
        ([1, [2]], {}, ValueError, "ragged"),
        ([*range(50_000), None], {}, TypeError, "None, which is not a number"),
        (None, {}, TypeError, "NoneType"),
        ({1, 2}, {}, TypeError, "is a set"),
        (np.ma.array([1, 2], mask=[0, 1]), {}, ValueError, "masked"),
        (np.array([1], "m8[s]"), {}, TypeError, "dtype timedelta64"),
        ([1, 2], {"sep": b" "}, TypeError, "sep is a bytes"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_nothing_is_written_of_what_is_refused(fw, x, options, error, message):
    file = io.StringIO()
    with pytest.raises(error, match=message):
        fw.io.write(x, file, **options)
    assert file.getvalue() == ""


def test_other_libraries_print_their_integers(text_of):
    sympy, sparse = pytest.importorskip("sympy"), pytest.importorskip("scipy.sparse")
    assert text_of([sympy.Integer(3), sympy.Rational(1, 2)]) == "3 1/2\n"
    assert text_of(sympy.Matrix([[1, 2], [3, 4]])) == "1 2\n3 4\n"
    assert text_of(sparse.csr_array([[1, 0], [0, 4]])) == "1 0\n0 4\n"


@pytest.mark.parametrize(
    ("entry", "count"),
    [(np.int32(-(10**9)), 10**6), (1 / 3, 10**5), (10**300, 10**4)],
    ids=["int32", "float", "object"],
)
def test_at_most_a_megabyte_is_held(fw, entry, count):
    class Counter:
        size = 0

        def write(self, text):
            self.size += len(text)

    x, file = np.full(count, entry), Counter()
    fw.io.write(x[:1], Counter())  # for its imports
    tracemalloc.start()
    try:
        fw.io.write(x, file)
        assert tracemalloc.get_traced_memory()[1] < 10**6
    finally:
        tracemalloc.stop()
    assert file.size == count * len(f"{entry} ")
