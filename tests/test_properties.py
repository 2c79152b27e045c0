import math

import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import BINARY_OPS, DIGIT_OPS, assert_same, reduced

pytestmark = pytest.mark.one_build

MODULI = st.one_of(
    st.none(),
    st.integers(1, 100),
    st.integers(1, 2**66),
    st.builds(lambda bits, offset: 2**bits + offset, st.integers(2, 70), st.integers(-3, 3)),
    st.builds(lambda *powers: math.prod(map(pow, (2, 3, 5), powers)), *[st.integers(0, 24)] * 3),
)
ENTRIES = st.one_of(st.integers(-9, 9), st.integers(-(2**63), 2**64), st.integers(-(2**90), 2**90))


@st.composite
def problems(draw, ops):
    op = draw(st.sampled_from(ops))
    radix = st.integers(2, 12) if op in DIGIT_OPS else st.just(2)
    radices = draw(st.lists(radix, max_size=5).filter(lambda each: math.prod(each) <= 200))
    rows = st.lists(ENTRIES, min_size=1, max_size=math.prod(radices))
    return draw(rows), draw(rows), {"op": op, "radix": radices, "mod": draw(MODULI)}


ANY = problems([*BINARY_OPS, *DIGIT_OPS, "add", "add", "subset"])
TRANSFORMABLE = problems([*BINARY_OPS, "max", "min"])


def padded(a, options):
    return a + [0] * (math.prod(options["radix"]) - len(a))


@given(problem=ANY)
def test_convolution_is_its_definition(fw, problem):
    a, b, options = problem
    assert_same(fw.convolve(a, b, **options), oracles.convolve(a, b, **options), options["mod"])


@given(problem=ANY, first=st.integers(0, 6), second=st.integers(0, 6))
def test_exponents_add(fw, problem, first, second):
    a, _, options = problem
    product = fw.convolve(fw.power(a, first, **options), fw.power(a, second, **options), **options)
    assert_same(fw.power(a, first + second, **options), product, options["mod"])


@given(problem=TRANSFORMABLE)
def test_round_trip(fw, problem):
    a, _, options = problem
    if options["mod"] and options["op"] in ("xor", "xnor"):
        options["mod"] |= 1
    back = fw.inverse_transform(fw.transform(a, **options), **options)
    assert_same(back, reduced(padded(a, options), options["mod"]), options["mod"])


@given(problem=TRANSFORMABLE, factor=ENTRIES)
def test_linearity(fw, problem, factor):
    a, b, options = problem
    mixed = [x + factor * y for x, y in zip(padded(a, options), padded(b, options))]
    spectra = zip(fw.transform(a, **options).tolist(), fw.transform(b, **options).tolist())
    expected = reduced((x + factor * y for x, y in spectra), options["mod"])
    assert_same(fw.transform(mixed, **options), expected, options["mod"])


@given(problem=TRANSFORMABLE)
def test_convolution_theorem(fw, problem):
    a, b, options = problem
    spectra = zip(fw.transform(a, **options).tolist(), fw.transform(b, **options).tolist())
    expected = reduced((x * y for x, y in spectra), options["mod"])
    assert_same(fw.transform(fw.convolve(a, b, **options), **options), expected, options["mod"])
