"""Each public call takes the modulus from a ModArray, reads it under its own, or refuses it."""

import collections
import itertools
from fractions import Fraction

import numpy as np
import oracles
import pytest
from oracles import P, assert_same
from residues import assert_holds, each_modulus, entries
from spellings import CALLS, function_named

pytestmark = pytest.mark.one_build

KEEPING = "convolve", "power", "transform", "inverse_transform", "kron_transform", "set_series"


def calls_of(*prefixes):
    calls = [call for call in CALLS if call[0].startswith(prefixes) and call[1]]
    return pytest.mark.parametrize(
        ("name", "operands", "options"), calls, ids=[name for name, _, _ in calls]
    )


def nested(x):
    """Return the entries of a ModArray in nested lists, all plain but the last."""
    return [*x.tolist()[:-1], nested(x[-1])] if x.ndim else x


def with_one_carrying(fw, operands, mod):
    """Yield the operands with each in turn as a ModArray, or in containers that hold some."""
    for i, contain in itertools.product(
        range(len(operands)), [lambda x: x, list, tuple, iter, nested]
    ):
        x = fw.ModArray(operands[i], mod)
        yield [contain(x) if j == i else iter(each) for j, each in enumerate(operands)]


@calls_of(*KEEPING)
def test_any_operand_supplies_the_modulus(fw, name, operands, options):
    function, options = function_named(fw, name), options | {"mod": 97}
    expected = function(*operands, **options)
    for mod in None, 97:
        for given in with_one_carrying(fw, operands, 97):
            assert_holds(fw, function(*given, **options | {"mod": mod}), expected, 97)
    for given in with_one_carrying(fw, operands, 89):
        with pytest.raises(ValueError, match=r"modulo 89.*97"):
            function(*given, **options)
    if len(operands) == 2:
        with pytest.raises(ValueError, match="use one modulus"):
            function(*map(fw.ModArray, operands, [89, 97]), **options | {"mod": None})
    assert type(function(*operands, **options)) is np.ndarray


@each_modulus
def test_results_under_every_modulus(fw, mod):
    a, b, matrix = entries(mod, 8), entries(mod, 8)[::-1], entries(mod, 2, 2)
    x, series = fw.ModArray(a, mod), fw.set_series
    assert_holds(fw, fw.convolve(b, x), oracles.convolve(a, b, "xor"), mod)
    assert_holds(fw, fw.power(x, 3, "subset"), oracles.power(a, 3, "subset"), mod)
    assert_holds(fw, fw.power_sum(x, 3, "or"), oracles.power_sum(a, 3, "or"), mod)
    assert_holds(fw, fw.transform(x), oracles.transform(a, "xor"), mod)
    assert_holds(fw, fw.inverse_transform(fw.transform(x, "and"), "and"), a, mod)
    matrices = [fw.ModArray(matrix, mod)] * 3
    assert_holds(fw, fw.kron_transform(a, matrices), oracles.kron(a, [matrix] * 3), mod)
    assert_holds(fw, series.compose([1, 1, 1], x), oracles.power_sum(a, 2, "subset"), mod)
    assert_holds(fw, series.compose([], x), a * 0, mod)
    assert_holds(fw, series.power_projection(x, b, 2), [b[0], a @ b], mod)
    x[0] = a[0] = 0
    assert_holds(fw, series.log(series.exp(x)), a, mod)
    assert_holds(
        fw,
        fw.convolve(series.reciprocal(series.exp(x)), series.exp(x), "subset"),
        np.eye(8, dtype=int)[0],
        mod,
    )


def test_the_other_operand_is_read_under_the_modulus(fw):
    x = fw.ModArray([1, 0], 7)
    for other in np.array([8.0, -1]), [8.0, -1.0], [Fraction(1, 8), 6], np.array([1, 6], np.uint64):
        assert_holds(fw, fw.convolve(other, x), [1, 6], 7)
        assert_holds(fw, fw.kron_transform(other, np.diag(x)), [1, 0], 7)
    with pytest.raises(ValueError, match="needs integers"):
        fw.convolve(np.array([0.5]), x)


@each_modulus
def test_out_may_be_a_modarray(fw, mod):
    a, matrix = entries(mod, 8), [[1, 1], [1, -1]]
    expected = oracles.transform(a, "xor", mod)
    for function in fw.transform, lambda a, **more: fw.kron_transform(a, matrix, **more):
        x = fw.ModArray(a, mod)
        plain = np.empty(8, object)
        assert function(x, out=plain) is plain
        assert plain.tolist() == list(expected)
        for source in x, a:
            assert function(source, out=x) is x
            assert_holds(fw, x, expected, mod)
        with pytest.raises(ValueError, match="out holds residues"):
            function(a, mod=mod + 1, out=x)
    assert fw.modular.add(a, -1, mod=mod, out=x) is x
    assert_holds(fw, x, a - 1, mod)


@calls_of("modular")
def test_modular_reads_them_and_returns_plain_values(fw, name, operands, options):
    function = function_named(fw, name)
    expected = function(*operands, **options)
    for given in with_one_carrying(fw, operands, options["mod"]):
        found = function(*given, **options)
        assert type(found) is type(expected)
        assert np.array_equal(found, expected)
    for given in with_one_carrying(fw, operands, 89):
        with pytest.raises(ValueError, match="modulo 89"):
            function(*given, **options)


@calls_of("fwht", "ifwht")
def test_functions_without_a_modulus_refuse_them(fw, name, operands, options):
    function = function_named(fw, name)
    for given in with_one_carrying(fw, operands, 97):
        with pytest.raises(TypeError, match="to_array"):
            function(*given, **options)
    with pytest.raises(TypeError, match="to_array"):
        function([1, 2], out=fw.ModArray([0, 0], 97))


@pytest.mark.parametrize(("name", "operands", "options"), CALLS, ids=[call[0] for call in CALLS])
def test_a_residue_is_no_option(fw, name, operands, options):
    function = function_named(fw, name)
    function(*operands, **options)
    for option, value in options.items():
        if np.asarray(value).dtype.kind == "i":
            residues = fw.ModArray(value, 97)
            for given in residues, nested(residues):
                with pytest.raises(TypeError, match="to_array"):
                    function(*operands, **options | {option: given})


def test_containers_that_are_not_searched_need_the_modulus(fw):
    x = fw.ModArray([1, 2], 7)
    for contain in collections.deque, lambda x: np.fromiter(x, object), lambda x: [iter(x)]:
        with pytest.raises(TypeError, match="mod=7"):
            fw.transform(contain(x))
        assert fw.transform(contain(x), mod=7).ravel().tolist() == [3, 6]


def test_the_search_ends_on_lists_that_repeat_themselves(fw):
    x, loop = fw.ModArray([1], 7), []
    loop += [loop, loop]
    with pytest.raises(ValueError, match="hold itself"):
        fw.convolve(loop, x)
    with pytest.raises(MemoryError):
        fw.convolve([[[0] * 10**5] * 10**5] * 10**5, x)


@each_modulus
def test_a_spectrum_takes_the_modulus_and_scalars(fw, mod):
    a = entries(mod, 4)
    x = fw.ModArray(a, mod)
    s, c = fw.Spectrum(x), x[0]
    assert s == fw.Spectrum(list(x)) == fw.Spectrum(iter(x), mod=mod) == fw.Spectrum(a, mod=mod)
    assert_same(s.to_array(), a, mod)
    assert s * c == c * s == s / c == -s
    assert (s + c, c + s, s - c, c - s) == (s - 1, s - 1, s + 1, -1 - s)
    assert c / (s * 0 + 1) == s * 0 - 1
    assert s != c


def test_what_a_spectrum_refuses(fw):
    x = fw.ModArray([1, 2], 7)
    for refused, error in [
        (lambda: fw.Spectrum(x, mod=P), ValueError),
        (lambda: fw.Spectrum([1, 2], mod=P) * x[0], ValueError),
        (lambda: x[0] + fw.Spectrum([1, 2]), ValueError),
        (lambda: fw.Spectrum(x) * x, TypeError),
        (lambda: x * fw.Spectrum(x), TypeError),
        (lambda: fw.Spectrum(x) ** x[0], TypeError),
        (lambda: fw.Spectrum(x).coefficient(x[0]), TypeError),
    ]:
        with pytest.raises(error):
            refused()
