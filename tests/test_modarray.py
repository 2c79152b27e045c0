"""ModArray's operators, indexing, totals, plain values and pickles, against Python's integers."""

import copy
import doctest
import itertools
import operator
import pickle
import pickletools
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from oracles import P, run_python
from residues import assert_holds, each_modulus, entries, units

pytestmark = pytest.mark.one_build

RING_OPERATORS = [operator.add, operator.sub, operator.mul, operator.matmul]
IN_PLACE = [operator.iadd, operator.isub, operator.imul, operator.itruediv, operator.imatmul]
powers = np.frompyfunc(pow, 3, 1)


def test_known_values(fw):
    x = fw.ModArray([P - 1] * 10, P)
    assert int(x @ x) == 10
    s = fw.transform(fw.ModArray([0, 1, 1, 1], P))
    s[1:] = s[0] * len(s) / (s[1:] - s[0])
    steps = fw.inverse_transform(s)
    assert (steps - steps[0]).tolist() == [0, 3, 3, 3]


@each_modulus
def test_values_are_copied_and_reduced(fw, mod):
    for given in (
        np.array([-1, 2**63 - 1, -(2**63)], np.int64),
        np.array([2**64 - 1, 2**63, 0], np.uint64),
        np.array([-128, 127], np.int8),
        np.array([True, False]),
        np.array([2**100, -(2**100), 1], object),
        np.zeros((2, 0), np.int64),
        np.array(-1),
    ):
        expected = given.astype(np.int64 if given.dtype == bool else object).astype(object)
        x = fw.ModArray(given, mod)
        assert_holds(fw, x, expected, mod)
        assert not np.shares_memory(np.asarray(x), given)
        assert not np.shares_memory(np.asarray(x), np.asarray(fw.ModArray(x, mod)))
    for given in [-1, 2**63], (n for n in [-1, 2**63]), [-1.0, Fraction(2**63)]:
        assert_holds(fw, fw.ModArray(given, mod), [-1, 2**63], mod)
    assert_holds(fw, fw.ModArray([], mod), [], mod)
    assert_holds(fw, fw.ModArray([x, 5], mod), [-1, 5], mod)


def test_bad_values_and_moduli_are_refused(fw):
    for values, mod, error, message in [
        ([1], None, TypeError, "no modulus"),
        ([1], 0, ValueError, "too small"),
        ([0.5], 7, ValueError, "values has the entry 0.5"),
        ([Fraction(1, 7)], 7, ValueError, "no inverse"),
        ([[1], 2], 7, ValueError, "ragged"),
        ("12", 7, TypeError, "str"),
        (fw.ModArray([1], 5), 7, ValueError, "modulo 5.*7"),
        ([1], fw.ModArray(3, 5), TypeError, "to_array"),
    ]:
        with pytest.raises(error, match=message):
            fw.ModArray(values, mod)
    with pytest.raises(AttributeError):
        fw.ModArray([1], 7).mod = 5


@each_modulus
def test_operators_with_every_container_on_either_side(fw, mod):
    a, b = entries(mod, 3, 3), units(mod, 3, 3)
    x, y = fw.ModArray(a, mod), fw.ModArray(b, mod)
    for other in y, b, b.tolist(), (b - mod).tolist(), list(y), y.to_array(), b * Fraction(1):
        for operate in RING_OPERATORS:
            assert_holds(fw, operate(x, other), operate(a, b), mod)
            assert_holds(fw, operate(other, x), operate(b, a), mod)
        assert_holds(fw, x / other, a * powers(b, -1, mod), mod)
        assert_holds(fw, other / y, b * 0 + 1, mod)
    assert_holds(fw, -x, -a, mod)
    assert_holds(fw, +x, a, mod)
    assert_holds(fw, x[0] @ y[0], a[0] @ b[0], mod)


@each_modulus
def test_operators_with_scalars(fw, mod):
    a = entries(mod, 4)
    scalars = [-3, 2**63, 2**200, True, 4.0, np.int8(-128), np.uint64(2**64 - 1), Fraction(6)]
    for values, scalar, operate in itertools.product([a, a[0]], scalars, RING_OPERATORS[:3]):
        x = fw.ModArray(values, mod)
        for other in scalar, fw.ModArray(scalar, mod):
            assert_holds(fw, operate(x, other), operate(values, int(scalar)), mod)
            assert_holds(fw, operate(other, x), operate(int(scalar), values), mod)


def test_other_libraries_leave_their_operators_to_a_modarray(fw):
    sympy = pytest.importorskip("sympy")
    x = fw.ModArray([P - 1, 2], P)
    assert_holds(fw, sympy.Rational(1, 2) * x[1], 1, P)
    assert_holds(fw, sympy.Integer(2**62) * x, [-(2**62), 2**63], P)
    assert_holds(fw, x * np.ma.array([2**62, 1]), [-(2**62), 2], P)
    with pytest.raises(TypeError):
        sympy.Symbol("t") * x[0]
    assert_holds(fw, pytest.importorskip("pandas").Series([2**62, 1]) * x, [-(2**62), 2], P)


@each_modulus
def test_powers(fw, mod):
    a = units(mod, 4)
    for exponent in 0, 5, -3, mod, 10**30, np.int8(3), [0, -1, 2**70, 2], np.arange(4):
        expected = powers(a, np.array(np.asarray(exponent).tolist(), object), mod)
        x = alias = fw.ModArray(a, mod)
        assert_holds(fw, x**exponent, expected, mod)
        x **= exponent
        assert_holds(fw, alias, expected, mod)
    assert_holds(fw, fw.ModArray(a[0], mod) ** [2, 3], [a[0] ** 2, a[0] ** 3], mod)


@each_modulus
def test_in_place_operators_write_through_views_that_overlap(fw, mod):
    plain = operator.add, operator.sub, operator.mul, operator.truediv, operator.matmul
    for (in_place, operate), size in itertools.product(zip(IN_PLACE, plain), [3, 9]):
        for part, other in (
            (np.s_[1:], np.s_[:-1]),
            (np.s_[1:], np.s_[1:]),
            (np.s_[:0:-1], np.s_[1:]),
        ):
            a = units(mod, size + 1, size)
            x = fw.ModArray(a, mod)
            a[part] = operate(x[part], x[other]).to_array()
            view = x[part]
            assert in_place(view, x[other]) is view
            assert_holds(fw, x, a, mod)


@pytest.mark.parametrize("mod", [10, 2**63, 2**64, 10**30])
def test_a_failed_change_leaves_the_array_alone(fw, mod):
    a = np.arange(1, 10).reshape(3, 3)
    x = fw.ModArray(a, mod)
    wrong = [[1, 1, 0.5], [1, 1, Fraction(1, 2)], [1, 1], np.ones((2, 3, 3), int), [1, 1, None]]
    wrong += [fw.ModArray([1, 1, 1], 7), [1, 1, fw.ModArray(1, 7)]]
    changes = list(itertools.product([*IN_PLACE, lambda x, y: x.__setitem__(..., y)], wrong))
    changes += [(operator.itruediv, [3, 3, 2]), (operator.ipow, -1), (operator.ipow, [2, 2, -1])]
    changes += [(operator.ipow, x), (operator.ipow, 0.5), (operator.imatmul, [1, 2, 3])]
    for change, other in changes:
        with pytest.raises((TypeError, ValueError)):
            change(x, other)
        assert_holds(fw, x, a, mod)


def test_one_entry_is_a_value_as_an_int_is(fw):
    counts = [fw.ModArray(0, 7)] * 2
    counts[0] += 8
    counts[0] **= 2
    assert list(map(int, counts)) == [1, 0]
    x = fw.ModArray([1, 2], 7)
    x[0], x[1] = x[1], x[0]
    total, view = x[0], x[1, ...]
    total += x
    view += 3
    assert (x.tolist(), total.tolist()) == ([2, 4], [4, 3])


@each_modulus
def test_equality_is_congruence(fw, mod):
    a = entries(mod, 2, 3)
    x = fw.ModArray(a, mod)
    for other in a - mod, (a + 1).tolist(), -1, a[0] + 2**64, np.array([2**64 - 1], np.uint64):
        expected = (a - np.array(other, object)) % mod == 0
        for found in x == other, other == x, ~(x != other), ~(other != x):
            assert found.dtype == bool
            assert np.array_equal(found, expected)
    assert -1 in x
    assert (x[0, 0] + 1 in x[:1, :1]) == (mod == 1)
    assert bool(x[0, 0]) == (mod > 1)
    assert not x[0, 0] + 1


def test_what_cannot_be_compared(fw):
    x = fw.ModArray([1, 2], 7)
    assert (x == None, x != "text", None in x) == (False, True, False)  # noqa: E711
    for other in 0.5, fw.ModArray(1, 5), [1, 2, 3]:
        with pytest.raises(ValueError):
            operator.eq(x, other)
    with pytest.raises(ValueError, match="any"):
        bool(x)
    with pytest.raises(TypeError, match="unhashable"):
        hash(x[0])


@each_modulus
def test_indexing_and_assignment(fw, mod):
    index = np.s_
    for key in [
        *(1, (1, -1), index[1:], index[::-1, 2], index[..., 0], index[None], index[0, 0, ...], ()),
        *([2, 0], ([0, 1], [3, 2]), np.array([True, False, True]), np.int8(1), np.eye(3, 4) > 0),
    ]:
        a = entries(mod, 3, 4)
        x = fw.ModArray(a, mod)
        assert_holds(fw, x[key], a[key], mod)
        is_view = np.shares_memory(np.asarray(x[key]), np.asarray(x))
        assert is_view == np.shares_memory(a[key], a)
        for value in -1, np.int8(-2), np.uint64(2**64 - 1), np.array(-5), a[key] * -3:
            for given in value, fw.ModArray(value, mod):
                x[key], a[key] = given, value if np.ndim(value) else int(value)
                assert_holds(fw, x, a, mod)
    with pytest.raises((TypeError, ValueError)):
        x[0, 0] = [1, 2]
    with pytest.raises(IndexError):
        x[3]


@each_modulus
def test_shapes_and_copies(fw, mod):
    a = entries(mod, 2, 3)
    x = fw.ModArray(a, mod)
    assert (x.shape, x.ndim, x.size, len(x), x.mod) == ((2, 3), 2, 6, 2, mod)
    assert [[int(entry) for entry in row] for row in reversed(x)] == a[::-1].tolist()
    for view in lambda v: v.T, lambda v: v.reshape(3, 2), lambda v: v.reshape((-1,)), np.ravel:
        assert_holds(fw, view(x), view(a), mod)
        assert np.shares_memory(np.asarray(view(x)), np.asarray(x))
    assert_holds(fw, x.ravel("F"), a.ravel("F"), mod)
    for other in x.copy(), copy.copy(x), copy.deepcopy(x), +x, x.sum(()), x**1:
        assert_holds(fw, other, a, mod)
        assert not np.shares_memory(np.asarray(other), np.asarray(x))
    for needs_axes in len, iter:
        with pytest.raises(TypeError):
            needs_axes(x[0, 0])


@each_modulus
def test_plain_values_cannot_spoil_the_residues(fw, mod):
    x = fw.ModArray([0, 0], mod)
    x.to_array()[0] = np.array(x)[0] = 1
    with pytest.raises(ValueError, match="read-only"):
        np.asarray(x)[0] = 1
    assert x.tolist() == [0, 0]
    x -= 1
    assert np.asarray(x, float).tolist() == [float(mod - 1)] * 2
    assert not isinstance(x, np.ndarray)


@each_modulus
def test_totals(fw, mod):
    a = units(mod, 2, 3, 4)
    x, mask = fw.ModArray(a, mod), np.array([True, False, True, True])
    for name, axis in itertools.product(["sum", "prod"], [None, 0, -1, (0, 2), (1, 0, 2), ()]):
        for keywords in {}, {"keepdims": True}, {"initial": -(2**70), "where": mask}:
            expected = getattr(a, name)(axis, **keywords)
            assert_holds(fw, getattr(x, name)(axis, **keywords), expected, mod)
            out = fw.ModArray(np.zeros(np.shape(expected), int), mod)
            assert getattr(np, name)(x, axis, out=out, **keywords) is out
            assert_holds(fw, out, expected, mod)
    for name, axis in itertools.product(["cumsum", "cumprod"], [None, 0, -2]):
        assert_holds(fw, getattr(x, name)(axis), getattr(a, name)(axis), mod)
    for name, values in itertools.product(
        ["sum", "prod", "cumsum", "cumprod"], [a[:0], a[0, 0, 0, ...]]
    ):
        for axis in None, 0:
            found = getattr(fw.ModArray(values, mod), name)(axis)
            assert_holds(fw, found, getattr(values, name)(axis), mod)
    with pytest.raises(ValueError, match="repeats"):
        x.sum((0, -3))
    with pytest.raises(np.exceptions.AxisError):
        x.sum(3)


def test_text(fw):
    x = fw.ModArray([[1, 2], [3, -1]], 11)
    assert repr(x) == "ModArray([[ 1,  2],\n          [ 3, 10]], mod=11)"
    assert str(x[0]) == f"{x[0]}" == "[1 2]"
    for mod in 11, 2**64, 10**30:
        last = fw.ModArray(-1, mod)
        assert repr(last) == f"ModArray({mod - 1}, mod={mod})"
        assert (str(last), f"{last}", f"{last:>40,}") == (*[str(mod - 1)] * 2, f"{mod - 1:>40,}")
    assert len(repr(fw.ModArray(range(10**5), P))) < 200
    for not_one_number in int, lambda x: f"{x:d}":
        with pytest.raises(TypeError, match="to_array"):
            not_one_number(x)


def test_what_residues_cannot_do_is_refused(fw):
    x = fw.ModArray([1, 2], 7)
    names = "lt le gt ge floordiv mod and_ or_ xor lshift rshift ifloordiv imod"
    for operate in [divmod, *(getattr(operator, name) for name in names.split())]:
        for pair in (x, x), (x, 2), (2, x[0]), (np.array([1, 2]), x):
            with pytest.raises(TypeError, match="to_array"):
                operate(*pair)
    plain = np.array([1, 2])
    for refused in [
        *(lambda: abs(x), lambda: ~x, lambda: 2 ** x[0], lambda: plain**x, lambda: x**x),
        *(lambda: x ** x[0], lambda: x ** [x[0], 1], lambda: x[x[0]], lambda: x[..., [x[0]]]),
        *(lambda: x.__setitem__(x[0], 1), lambda: x.reshape(x[1]), lambda: x.sum(x[0] - 1)),
        *(lambda: operator.iadd(plain, x), lambda: x.sum(dtype=int), lambda: x.cumsum(out=plain)),
    ]:
        with pytest.raises(TypeError, match="to_array"):
            refused()
    assert plain.tolist() == [1, 2]
    for needs_a_true_number in operator.index, float, range, lambda n: [1, 2][n], lambda n: x[n:]:
        with pytest.raises(TypeError):
            needs_a_true_number(x[0])


@each_modulus
def test_pickles_come_back_the_same(fw, mod):
    a = entries(mod, 2, 3)
    for part, protocol in itertools.product([np.s_[:, ::-2], np.s_[0, 0], np.s_[:0]], range(6)):
        restored = pickle.loads(pickle.dumps(fw.ModArray(a, mod)[part], protocol))
        restored += 1
        assert_holds(fw, restored, a[part] + 1, mod)


def test_pickles_of_version_1_open_and_are_still_written(fw):
    data = (Path(__file__).parent / "data" / "modarrays-v1.pickle").read_bytes()
    stored = pickle.loads(data)
    assert {name: (x.tolist(), x.mod) for name, x in stored.items()} == {
        "matrix": ([[1, 2, 3], [4, 5, P - 1]], P),
        "unsigned": ([2**64 - 1, 2], 2**64),
        "objects": ([[10**30 - 1], [0]], 10**30),
        "one entry": (3, 7),
        "empty": ([[], []], 1),
    }
    assert stored["unsigned"].__getstate__() == {
        "version": 1,
        "mod": 2**64,
        "shape": [2],
        "values": b"\xff" * 8 + b"\2" + b"\0" * 7,
    }
    written = pickletools.genops(pickle.dumps(stored, 3))
    assert {name for code, name, _ in written if code.name == "GLOBAL"} == {"fastwalsh ModArray"}


def test_pickles_of_a_later_version_are_refused(fw):
    state = fw.ModArray([1], 7).__getstate__() | {"version": 2}
    with pytest.raises(ValueError, match=r"format 2.*upgrade"):
        fw.ModArray.__new__(fw.ModArray).__setstate__(state)


def test_operators_can_be_sent_to_a_process_pool(fw):
    x = fw.ModArray([1, 2], 7)
    bound, unbound = pickle.loads(pickle.dumps((x.__rsub__, fw.ModArray.__mul__)))
    assert (bound(3).tolist(), unbound(x, 4).tolist()) == ([2, 1], [4, 1])


def test_only_a_program_that_asks_for_the_class_imports_it():
    program = """
import sys, fastwalsh as fw
fw.convolve([2**70], iter([1]), mod=7), fw.Spectrum([1]), fw.set_series.compose([1], [1])
assert "fastwalsh._modarray" not in sys.modules
print(fw.convolve(fw.ModArray([3], 7), [4]).mod)
"""
    assert run_python("-c", program).stdout.split() == ["7"]


def test_the_examples_of_the_methods(fw):
    finder, runner = doctest.DocTestFinder(), doctest.DocTestRunner()
    for name in "mod", "to_array", "sum", "cumprod":
        (test,) = finder.find(getattr(fw.ModArray, name), name, False, {"fw": fw})
        assert runner.run(test) == (0, 1)
