"""Every option of every public function means the same in every spelling, cold and warm."""

import inspect

import numpy as np
import pytest
from oracles import P, assert_same
from spellings import CALLS, CONTAINERS, INTEGERS, Index, function_named, spellings_of

pytestmark = pytest.mark.one_build
each_call = pytest.mark.parametrize(
    ("name", "operands", "options"), CALLS, ids=[name for name, _, _ in CALLS]
)


class OneEntry:
    """As a tensor of PyTorch with one entry, which has an __index__ whatever its shape and type."""

    def __init__(self, values):
        self.values = np.array(values)
        self.shape, self.item = self.values.shape, self.values.item

    def __array__(self, dtype=None, copy=None):
        return self.values

    def __index__(self):
        return int(self.item())

    def __iter__(self):
        return map(OneEntry, self.values)


def outcome(result):
    result = np.asarray(result.to_array() if hasattr(result, "to_array") else result)
    return result.dtype, result.tolist()


def test_numpy_integers_as_a_length_and_a_radix(fw):
    assert_same(fw.fwht([1, 2, 3], n=np.int64(4)), [6, 2, 0, -4])
    assert_same(fw.convolve([1, 2, 3], [1, 1], "add", radix=np.int64(3)), [4, 3, 5])


@each_call
def test_options_in_every_spelling(fw, name, operands, options):
    function = function_named(fw, name)
    expected = outcome(function(*operands, **options))
    for option, value in options.items():
        for spelling, spell in spellings_of(value).items():
            fw._driver.forget()
            for state in "cold", "warm":
                result = function(*operands, **options | {option: spell()})
                assert outcome(result) == expected, (option, spelling, state)
            assert outcome(function(*operands, **options)) == expected, (option, spelling)


@each_call
def test_booleans_and_fractional_floats_are_no_options(fw, name, operands, options):
    function = function_named(fw, name)
    function(*operands, **options)
    for option, value in options.items():
        if name == "modular.power" and option == "exponent":  # an operand, which may hold booleans
            continue
        for bad in True, np.True_, np.array(True), OneEntry(True), 2.5:
            spoiled = [bad, *value[1:]] if type(value) is list else bad
            with pytest.raises(ValueError if option == "mod" and bad == 2.5 else TypeError):
                function(*operands, **options | {option: spoiled})


@each_call
def test_operands_in_every_container(fw, name, operands, options):
    function = function_named(fw, name)
    expected = outcome(function(*operands, **options))[1]
    for container, contain in CONTAINERS.items():
        result = outcome(function(*map(contain, operands), **options))[1]
        assert np.allclose(np.array(result, float), expected, 1e-5, 1e-5), container


TESTED_ELSEWHERE = ("out", "inverse", "dtype", "initial", "supersets", "maximize")


def test_the_calls_cover_every_option(fw):
    tried = {(name, option) for name, _, options in CALLS for option in options}
    operands = {name: len(operands) for name, operands, _ in CALLS}
    names = [name for name in fw.__all__ if callable(getattr(fw, name))]
    for module in filter(inspect.ismodule, (getattr(fw, name) for name in fw.__all__)):
        names += [f"{module.__name__.partition('.')[2]}.{name}" for name in module.__all__]
    for name in names:
        options = list(inspect.signature(function_named(fw, name)).parameters)
        for option in options[operands.get(name, 0) :]:
            assert option in TESTED_ELSEWHERE or (name, option) in tried


@pytest.mark.parametrize("spell", INTEGERS.values(), ids=INTEGERS)
def test_integers_that_a_spectrum_takes(fw, spell):
    s = fw.Spectrum([1, 2, 3, 5], mod=P)
    assert s ** spell(3) == s**3
    assert s.power_sum(spell(3)) == s.power_sum(3)
    assert s.coefficient(spell(-2)) == 3
    assert s * spell(3) + spell(2) == s * 3 + 2


@pytest.mark.parametrize("spell", INTEGERS.values(), ids=INTEGERS)
def test_integers_as_entries(fw, spell):
    assert_same(fw.fwht([spell(100), spell(100)]), [200, 0])
    assert_same(fw.convolve([spell(100), 2], [spell(-1)], mod=7), [5, 5], 7)
    assert fw.modular.multiply(spell(100), spell(100), mod=97) == 9
    assert fw.fwht([spell(100), 0.5]).tolist() == [100.5, 99.5]


def test_a_huge_integer_of_another_library_stays_exact(fw):
    assert_same(fw.fwht([Index(2**80), Index(1)]), [2**80 + 1, 2**80 - 1])


def test_a_tensor_of_one_entry_is_a_sequence_after_its_number_was_seen(fw):
    assert fw.convolve([1] * 4, [1], "add", radix=OneEntry(3)).shape == (9,)
    with pytest.raises(ValueError, match="gives 3 entries"):
        fw.convolve([1] * 4, [1], "add", radix=OneEntry([3]))


def test_mistakes_get_their_remedy(fw):
    with pytest.raises(TypeError, match=f"write mod={P}"):
        fw.convolve([1], [1], P)
    with pytest.raises(ValueError, match="op='or'"):
        fw.transform([1, 2], "subset")
