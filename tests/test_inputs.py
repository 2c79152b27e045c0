import array
import collections
import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import oracles
import pytest
from oracles import P, assert_same

VALUES = [1, 2, 3, 4]
ALL_OPS = [*((op, 2) for op in (*oracles.BINARY_OPS, "subset")), ("add", 3), ("max", 3), ("min", 3)]


class Wrapped:
    def __init__(self, values):
        self.values = values

    def __array__(self, dtype=None, copy=None):
        return self.values


FORMS = {
    "tuple": lambda: tuple(VALUES),
    "range": lambda: range(1, 5),
    "generator": lambda: (x for x in VALUES),
    "deque": lambda: collections.deque(VALUES),
    "array.array": lambda: array.array("h", VALUES),
    "bytearray": lambda: bytearray(VALUES),
    "__array__": lambda: Wrapped(np.array(VALUES)),
    "NumPy scalars": lambda: [True, np.int8(2), np.uint64(3), np.array(4)],
    "objects": lambda: np.array(VALUES, object),
    "big-endian": lambda: np.array(VALUES, ">i4"),
    "reversed": lambda: np.array(VALUES[::-1])[::-1],
    "strided": lambda: np.repeat(VALUES, 3)[::3],
    "unaligned": lambda: np.frombuffer(
        b"\0" + np.array(VALUES, np.int64).tobytes(), np.int64, offset=1
    ),
    "unmasked": lambda: np.ma.array(VALUES),
    **{code: lambda code=code: np.array(VALUES, code) for code in "bBhHiIlLqQ"},
}


@pytest.mark.one_build
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("mod", [None, 7])
def test_every_form(fw, form, mod):
    make = FORMS[form]
    assert_same(fw.transform(make(), mod=mod), oracles.transform(VALUES, "xor", mod), mod)
    for op, radix in ALL_OPS:
        expected = oracles.convolve(VALUES, VALUES, op, mod, radix)
        assert_same(fw.convolve(make(), make(), op, mod=mod, radix=radix), expected, mod)


@pytest.mark.parametrize("code", "bBhHiIqQ?")
def test_extremes_of_every_integer_type(fw, code):
    ends = [False, True] if code == "?" else [np.iinfo(code).min, np.iinfo(code).max]
    a = np.array(ends * 300, code)
    for mod in None, P, 2**64 - 59, 10**30:
        assert_same(fw.convolve(a, [1], mod=mod), oracles.convolve([1], a * 1, "xor", mod), mod)
        assert_same(fw.power(a, 1, "subset", mod=mod), oracles.convolve([1], a * 1, "or", mod), mod)


def test_lists_of_python_ints_stay_exact(fw):
    assert_same(fw.transform([2**63, -1]), [2**63 - 1, 2**63 + 1])
    assert_same(fw.transform([[2**63, 1], [-1, 0]]), [[2**63 + 1, 2**63 - 1], [-1, -1]])
    assert_same(fw.transform([np.uint64([2**63 + 1]), np.int64([-1])]), [[2**63 + 1], [-1]])
    assert_same(fw.transform(range(2**64, 2**64 + 2)), [2**65 + 1, -1])
    assert_same(fw.transform([2**60 + 1, 2.0], mod=2**62), [2**60 + 3, 2**60 - 1], 2**62)


def test_whole_floats_under_a_modulus(fw):
    assert_same(
        fw.convolve(np.array([2.0**53 - 1, -1]), [1], mod=1e9 + 7),
        [(2**53 - 1) % (10**9 + 7), 10**9 + 6],
        7,
    )
    assert_same(fw.transform([Fraction(4, 2), 1.0], mod=np.int8(5)), [3, 1], 5)


@pytest.mark.one_build
@pytest.mark.parametrize(("op", "radix"), ALL_OPS)
@pytest.mark.parametrize("mod", [None, P, 10**30])
def test_inputs_are_never_changed_or_aliased(fw, op, radix, mod):
    for values in [5], list(range(-3, radix**2 - 3)):
        a = np.array(values)
        options = {"mod": mod, "radix": radix}
        results = [fw.convolve(a, a, op, **options), fw.power(a, 1, op, **options)]
        results.append(fw.set_series.compose([0, 1], a, mod=mod))
        if op not in ("subset", "add"):
            results.append(fw.transform(a, op, **options))
        assert a.tolist() == values
        assert all(result.flags.writeable and not np.shares_memory(result, a) for result in results)


@pytest.mark.one_build
@pytest.mark.parametrize(("op", "radix"), ALL_OPS)
@pytest.mark.parametrize("kind", [lambda x: Fraction(x, 7), lambda x: Decimal(x) / 4])
def test_fractions_and_decimals(fw, op, radix, kind):
    a, b = [kind(x) for x in (1, -2, 3, 5)], [np.int64(2**40), kind(1)]
    result = fw.convolve(a, b, op, radix=radix)
    assert result.dtype == object
    assert result.tolist() == oracles.convolve(a, [2**40, kind(1)], op, radix=radix)
    assert fw.power_sum(a, 3, op, radix=radix).tolist() == oracles.power_sum(a, 3, op, radix=radix)
    if op not in ("subset", "add"):
        assert (
            fw.inverse_transform(fw.transform(a, op, radix=radix), op, radix=radix)[:4].tolist()
            == a
        )


@pytest.mark.one_build
def test_an_object_array_of_lists_is_no_batch(fw):
    rows = np.fromiter([[1, 2], [3, 4]], object, 2)
    with pytest.raises(ValueError, match="ragged"):
        fw.transform(rows)


class Words:
    """Sums of words with whole coefficients: a ring with no division, and not commutative."""

    def __init__(self, terms):
        self.terms = {word: count for word, count in terms.items() if count}

    @staticmethod
    def of(value):
        return value if isinstance(value, Words) else Words({"": value})

    def __add__(self, other):
        terms = collections.Counter(self.terms)
        terms.update(Words.of(other).terms)
        return Words(terms)

    __radd__ = __add__

    def __mul__(self, other):
        pairs = ((x, y) for x in self.terms.items() for y in Words.of(other).terms.items())
        return sum((Words({u + v: m * n}) for (u, m), (v, n) in pairs), Words({}))

    def __eq__(self, other):
        return self.terms == Words.of(other).terms


@pytest.mark.one_build
@pytest.mark.parametrize(("op", "radix"), ALL_OPS)
def test_a_ring_with_only_sums_and_products(fw, op, radix):
    a, b = ([Words({letter: 1}) for letter in word] for word in ("abc", "xyz"))
    assert fw.convolve(a, b, op, radix=radix).tolist() == oracles.convolve(a, b, op, radix=radix)


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("a", "error", "message"),
    [
        ([], ValueError, "a is empty"),
        (np.zeros((3, 0)), ValueError, "a is empty"),
        (5, ValueError, "a=5 is a single value"),
        ([[1, 2], [3]], ValueError, "ragged"),
        ([[1], [2, 3]], ValueError, "ragged"),
        ([np.timedelta64(1, "ns")], TypeError, "not a number"),
        ([np.zeros(1, "M8[ns]"), [1]], TypeError, "datetime64"),
        ([1, [2]], ValueError, "ragged"),
        ([[1], 2], ValueError, "ragged"),
        (None, TypeError, "a=None"),
        ("1234", TypeError, "a='1234'"),
        ({1, 2}, TypeError, "set"),
        ({0: 1}, TypeError, "dict"),
        ([1, None], TypeError, "entry None"),
        (["1", "2"], TypeError, "entry '1'"),
        (np.array(["1"]), TypeError, "dtype <U1"),
        (np.zeros(2, "M8[s]"), TypeError, "dtype datetime64"),
        (np.ma.array([1, 2], mask=[0, 1]), ValueError, "masked"),
        ([np.ma.array([1, 2], mask=[0, 1])], ValueError, "masked"),
        ([1, np.ma.masked], ValueError, "masked"),
        (Wrapped(np.ma.array([1, 2], mask=[0, 1])), ValueError, "masked"),
        ([10**400, 0.5], ValueError, "too large for floats"),
    ],
)
def test_bad_arrays(fw, a, error, message):
    for call in fw.transform, lambda a: fw.convolve(a, [1]), lambda a: fw.power(a, 2):
        with pytest.raises(error, match=message):
            call(a)


def entry_with(*methods):
    members = dict.fromkeys(methods, lambda self, _: self) | {"__repr__": lambda _: "<entry>"}
    return type("Entry", (), members)()


@pytest.mark.one_build
def test_a_missing_operator_is_named(fw):
    for call in fw.transform, lambda a: fw.convolve(a, [1]), lambda a: fw.power(a, 2):
        messages = set()
        for method, missing in ("__add__", r"\*"), ("__mul__", r"\+"):
            with pytest.raises(TypeError, match=f"<entry>.*{missing}") as caught:
                call([1, entry_with(method)])
            assert "not a number" not in str(caught.value)
            messages.add(str(caught.value))
        assert len(messages) == 2


@pytest.mark.one_build
@pytest.mark.parametrize(
    "entry",
    ["1", b"1", np.datetime64("2020-01-01"), np.timedelta64(1, "s"), datetime.date(2020, 1, 1)],
    ids=repr,
)
def test_text_and_dates_are_not_numbers(fw, entry):
    with pytest.raises(TypeError, match="not a number"):
        fw.transform(np.fromiter([1, entry], object))


@pytest.mark.one_build
@pytest.mark.parametrize(
    "a",
    [[0.5], np.array([1, 2.0**53]), [np.nan], np.array([np.inf]), [1j], [Decimal(1) / 2], [1, 2.5]],
)
def test_only_whole_numbers_have_residues(fw, a):
    with pytest.raises(ValueError, match=r"b has the entry .* a modulus needs integers"):
        fw.convolve([1], a, mod=7)


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"op": "nand"}, ValueError, "op='nand' is unknown; use one of 'xor'"),
        ({"op": "nand", "mod": 7}, ValueError, "op='nand'"),
        ({"op": 3}, TypeError, "op=3"),
        ({"mod": 0}, ValueError, "mod=0"),
        ({"mod": -(10**5000)}, ValueError, "mod=-<integer"),
        ({"mod": 2.5}, ValueError, "not whole"),
        ({"mod": float("nan")}, ValueError, "not whole"),
        ({"mod": 1e18 + 9}, ValueError, "rounded"),
        ({"mod": np.float32(1e9 + 7)}, ValueError, "rounded"),
        ({"mod": "7"}, TypeError, "mod='7'"),
        ({"mod": True}, TypeError, "mod=True"),
        ({"radix": [10**5000]}, ValueError, "integer of 16610 bits"),
        ({"radix": 3}, ValueError, "twin is op='add'"),
        ({"op": "or", "radix": [2, 3]}, ValueError, "twin is op='max'"),
        ({"op": "and", "radix": 4}, ValueError, "twin is op='min'"),
        ({"op": "add", "radix": 1}, ValueError, "radix=1"),
        ({"op": "add", "radix": [3, 0]}, ValueError, r"radix\[1\]=0"),
        ({"op": "add", "radix": 2.0, "mod": 7}, TypeError, r"radix=2\.0"),
        ({"op": "add", "radix": []}, ValueError, "gives 1 entries, but the input has 2"),
        ({"workers": 0}, ValueError, "workers=0"),
        ({"workers": -10_000}, ValueError, "workers=-10000"),
        ({"workers": 1.5}, TypeError, r"workers=1\.5"),
        ({"axis": None}, TypeError, "axis=None"),
    ],
)
def test_bad_options(fw, options, error, message):
    with pytest.raises(error, match=message):
        fw.convolve([1, 2], [3, 4], **options)


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("exponent", "error"), [(-1, ValueError), (2.0, TypeError), (None, TypeError)]
)
def test_bad_exponents(fw, exponent, error):
    with pytest.raises(error, match="exponent="):
        fw.power([1, 2], exponent)


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        ("transform", {"op": "subset"}, "no plain transform; convolve"),
        ("transform", {"op": "add", "radix": 3}, "no exact transform"),
        ("transform", {"op": "add", "radix": 3, "mod": P}, "no usable root.*Spectrum"),
        ("transform", {"op": "add", "radix": 4, "mod": 15}, "no usable root"),
        ("transform", {"op": "add", "radix": 3, "mod": 3}, "no usable root"),
        ("inverse_transform", {"mod": 10}, "N=2 has no inverse modulo mod=10.*Spectrum"),
        ("inverse_transform", {"op": "add", "radix": 3, "mod": 21}, "N=3 has no inverse"),
        ("inverse_transform", {}, "not whole.*ifwht"),
    ],
)
def test_transforms_that_do_not_exist(fw, function, options, message):
    with pytest.raises(ValueError, match=message):
        getattr(fw, function)([1, 2], **options)


@pytest.mark.one_build
def test_huge_powers_of_fractions_with_small_results(fw):
    half = Fraction(1, 2)
    assert fw.power([half, half], 10**18).tolist() == [half, half]
    assert fw.power([1, half], 10**18, "subset").tolist() == [1, 10**18 // 2]


@pytest.mark.one_build
def test_decimals_beside_ints(fw):
    assert fw.set_series.reciprocal([1, Decimal(2)]).tolist() == [1, Decimal(-2)]


def test_lists_of_floats_and_of_rows(fw):
    assert fw.fwht([(0.5, 1.0), [np.float64(2), 3.0]]).tolist() == [[1.5, -0.5], [5, -1]]
    assert fw.fwht([[0.5, 1], [2, 3]]).tolist() == [[1.5, -0.5], [5, -1]]
    assert_same(fw.fwht([np.int64(-1), np.uint64(2**63)]), [2**63 - 1, -(2**63) - 1])
    endless = []
    endless.append(endless)
    with pytest.raises(ValueError, match="nested"):
        fw.fwht(endless)
