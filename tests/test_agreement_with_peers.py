"""Agreement with other libraries, and the faults that their users have reported."""

import numpy as np
import pytest
from oracles import P, assert_same, integers

pytestmark = pytest.mark.one_build


@pytest.fixture
def sympy():
    return pytest.importorskip("sympy")


@pytest.mark.parametrize("length", [1, 3, 16])
def test_sympy_transforms(fw, sympy, length):
    a = integers(length, None)
    assert fw.fwht(a).tolist() == sympy.fwht(a)
    assert fw.inverse_transform(list(map(sympy.Integer, a))).tolist() == sympy.ifwht(a)
    for op, subset in ("or", True), ("and", False):
        assert fw.transform(a, op).tolist() == sympy.mobius_transform(a, subset)
        assert fw.inverse_transform(a, op).tolist() == sympy.inverse_mobius_transform(a, subset)


@pytest.mark.parametrize(
    ("op", "name"),
    [
        ("xor", "convolution_fwht"),
        ("or", "covering_product"),
        ("and", "intersecting_product"),
        ("subset", "convolution_subset"),
    ],
)
def test_sympy_convolutions(fw, sympy, op, name):
    reference = getattr(sympy.discrete.convolutions, name)
    x, y, z = sympy.symbols("x y z")
    for a, b in [
        (integers(13, None), integers(6, None)),
        ([x, 2, y], [z, sympy.Rational(1, 3), x, 1, sympy.I]),
    ]:
        result = fw.convolve(a, b, op).tolist()
        assert [sympy.expand(u - v) for u, v in zip(result, reference(a, b), strict=True)] == [
            0
        ] * len(result)


def test_symbolic_transforms(fw, sympy):
    x, y = sympy.symbols("x y")
    assert fw.ifwht([x, y]).tolist() == sympy.ifwht([x, y])
    assert fw.kron_transform([1, 2], [[x, 1], [0, y]]).tolist() == [x + 2, 2 * y]
    with pytest.raises(ValueError, match="singular"):
        fw.kron_transform([1, 2], [[x + 1, x**2 - 1], [1, x - 1]], inverse=True)


def test_scipy_hadamard(fw):
    hadamard = pytest.importorskip("scipy.linalg").hadamard
    assert np.array_equal(fw.fwht(np.eye(128)), hadamard(128))


def test_an_empty_array_is_an_error_and_no_crash(fw):
    with pytest.raises(ValueError, match="x is empty"):
        fw.fwht(np.zeros(0))


def test_a_size_does_not_overflow_to_zero(fw):
    with pytest.raises(MemoryError, match=str(2**64)):
        fw.transform([1], radix=[2] * 64)


def test_a_strided_view_is_not_read_as_contiguous(fw):
    a = np.arange(8.0)
    view = a[::2]
    assert fw.fwht(view, out=view).tolist() == [12, -4, -8, 0]
    assert a[1::2].tolist() == [1, 3, 5, 7]


def test_an_in_place_call_returns_its_array(fw):
    a = np.ones(4)
    assert fw.fwht(a, out=a) is a


def test_a_padded_result_is_not_cut_back(fw):
    assert fw.ifwht(fw.fwht([5, 6, 7])).tolist() == [5, 6, 7, 0]


def test_length_one(fw):
    for op in "xor", "or", "and", "xnor", "subset", "add", "max", "min":
        assert_same(fw.convolve([P - 1], [3], op, mod=P), [P - 3], P)
    assert fw.fwht(np.array([2.5])).tolist() == [2.5]


def test_matlab_orders_by_sequency_and_scales_forward(fw):
    once_then_thrice = np.array([[1, 1, -1, -1], [3, -3, 3, -3]]).T
    result = fw.fwht(once_then_thrice, axis=0, order="sequency", norm="forward")
    assert result.T.tolist() == [[0, 1, 0, 0], [0, 0, 0, 3]]


def test_a_truth_table_is_taken_as_it_is(fw):
    bent = np.array([0, 0, 0, 1], bool)
    assert_same(fw.fwht(bent), [1, -1, -1, 1])
    assert_same(fw.fwht(1 - 2 * bent), [2, 2, 2, -2])


def test_dyadic_is_paleys_order(fw):
    """Paley's function 2^k is the Rademacher function with 2^(k+1) stretches."""
    matrix = fw.fwht(np.eye(8, dtype=int), order="dyadic")
    assert matrix[[1, 2, 4]].tolist() == [[1] * 4 + [-1] * 4, [1, 1, -1, -1] * 2, [1, -1] * 4]


def test_the_forward_transform_of_or_is_zeta(fw):
    assert_same(fw.transform([1, 1, 1, 1], "or"), [1, 2, 2, 4])


def test_symbols_keep_their_side(fw, sympy):
    x, y = sympy.symbols("x y", commutative=False)
    assert (x * fw.Spectrum([y, 1])).to_array().tolist() == [x * y, x]
    assert (fw.Spectrum([y, 1]) * x).to_array().tolist() == [y * x, x]
    assert fw.set_series.log([sympy.Float(1), x]).tolist() == [0, x]
