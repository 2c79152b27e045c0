"""Other libraries' arrays and numbers are read as their owners mean them, or refused."""

from fractions import Fraction

import numpy as np
import pytest
from oracles import P, assert_same

pytestmark = pytest.mark.one_build

ROWS = [[1, 2], [3, 4]]


def library(name):
    return pytest.importorskip(name, exc_type=ImportError)


@pytest.fixture
def flint():
    return library("flint")


@pytest.fixture(scope="module")
def field():
    galois = library("galois")
    return lambda order: galois.GF(order, compile="python-calculate")  # which compiles nothing


MATRICES = {
    "csr_array": lambda rows: library("scipy.sparse").csr_array(rows),
    "coo_matrix": lambda rows: library("scipy.sparse").coo_matrix(rows),
    "dok_array": lambda rows: library("scipy.sparse").dok_array(np.array(rows)),
    "fmpz_mat": lambda rows: library("flint").fmpz_mat(rows),
    "fmpq_mat": lambda rows: library("flint").fmpq_mat(rows),
    "mpmath": lambda rows: library("mpmath").matrix(rows),
    "sympy": lambda rows: library("sympy").Matrix(rows),
    "pandas": lambda rows: library("pandas").DataFrame(rows),
    "xarray": lambda rows: library("xarray").DataArray(rows),
}


@pytest.mark.parametrize("kind", MATRICES)
def test_a_matrix_is_its_rows(fw, kind):
    matrix = MATRICES[kind]
    assert fw.fwht(matrix(ROWS)).tolist() == [[3, -1], [7, -1]]
    assert fw.fwht(matrix([[1, 2, 3]])).tolist() == [[6, 2, 0, -4]]
    assert fw.fwhtn(matrix(ROWS)).tolist() == [[10, -2], [-4, 0]]
    assert fw.kron_transform([1, 1], matrix(ROWS)).tolist() == [3, 7]
    assert fw.kron_transform([1, 1, 0, 0], [matrix(ROWS)] * 2).tolist() == [3, 7, 9, 21]
    if kind != "mpmath":  # whose entries are floats
        assert fw.modular.matmul(matrix(ROWS), matrix(ROWS), mod=10).tolist() == [[7, 0], [5, 2]]


def test_a_list_of_sparse_rows_is_a_batch(fw):
    rows = list(library("scipy.sparse").csr_array(ROWS))
    assert fw.fwht(rows).reshape(2, 2).tolist() == [[3, -1], [7, -1]]


def test_matrices_in_a_list_are_ring_elements(fw, flint):
    x, y = flint.fmpz_mat(ROWS), flint.fmpz_mat([[0, 1], [1, 0]])
    assert fw.fwht([x, y]).tolist() == [x + y, x - y]


def test_a_polynomial_is_its_coefficients_or_one_entry(fw, flint):
    f = flint.fmpz_poly([1, 2])
    assert_same(fw.convolve(f, f, "linear"), [1, 4, 4])
    assert fw.convolve([f], [f]).tolist() == [f * f]


class Flattened:
    """A matrix of an unknown library, which lists its entries one by one."""

    def __iter__(self):
        return iter([1, 2, 3, 4])

    def __neg__(self):
        raise NotImplementedError


@pytest.mark.parametrize("attributes", [{}, {"shape": (2, 2)}, {"rows": 2, "cols": 2}])
def test_an_unknown_matrix_is_refused(fw, attributes):
    with pytest.raises(TypeError, match="pass a"):
        fw.fwht(type("Matrix", (Flattened,), attributes)())


@pytest.mark.parametrize(
    "make",
    [
        pytest.param(lambda x: library("xarray").DataArray(x), id="xarray"),
        pytest.param(lambda x: library("dask.array").asarray(x), id="dask"),
    ],
)
def test_an_array_with_no_axes_is_its_number(fw, make):
    assert_same(fw.fwht([make(np.int8(100))] * 2), [200, 0])
    assert_same(fw.fwht([[make(np.int8(100)), 100]]), [[200, 0]])
    assert_same(fw.transform([make(np.uint8(200)), 1], mod=7), [5, 3], 7)
    assert fw.fwht([make(np.float32(1.5))] * 2).dtype == np.float32
    assert (fw.Spectrum([100, 0]) * make(np.int8(100))).to_array().tolist() == [10000, 0]


@pytest.mark.parametrize(
    "make",
    [
        pytest.param(lambda columns: library("pandas").DataFrame(columns), id="pandas"),
        pytest.param(
            lambda columns: library("pandas").DataFrame(columns).set_axis(["a", "a"], axis=1),
            id="repeated names",
        ),
        pytest.param(lambda columns: library("pyarrow").table(columns), id="arrow"),
        pytest.param(lambda columns: library("polars").DataFrame(columns), id="polars"),
    ],
)
def test_a_table_of_integers_is_exact(fw, make):
    table = make({"a": np.uint64([2**63 + 1]), "b": np.int64([1])})
    assert_same(fw.fwht(table), [[2**63 + 2, 2**63]])
    assert_same(fw.transform(table, mod=P), [[(2**63 + 2) % P, 2**63 % P]], P)
    assert fw.fwht(make({"a": np.int64([1]), "b": np.array([0.5])})).tolist() == [[1.5, 0.5]]


def refuses_the_dtype(fw, x):
    calls = [
        fw.fwht,
        lambda x: fw.fwht(list(x)),
        lambda x: fw.fwht([x, np.ones(4)]),
        lambda x: fw.transform(x, "or", mod=97),
        lambda x: fw.modular.add(x[0], 1, mod=97),
        lambda x: fw.kron_transform([1, 2], x.reshape(2, 2)),
        lambda x: fw.Spectrum([1.0]) * x[0],
        lambda x: fw.fwht(np.ones(4), out=x),
    ]
    for call in calls:
        with pytest.raises(TypeError, match="dtype"):
            call(x)


@pytest.mark.parametrize("dtype", [np.longdouble, np.clongdouble])
def test_longdouble_is_refused_whatever_its_size(fw, dtype):
    refuses_the_dtype(fw, np.array([1, 2, 3, 4], dtype))


def test_a_new_style_dtype_is_refused(fw):
    refuses_the_dtype(fw, np.array([1, 2, 3, 4], library("numpy_quaddtype").QuadPrecDType()))


@pytest.mark.parametrize(
    "path", ["flint.fmpz", "gmpy2.mpz", "gmpy2.xmpz", "flint.fmpq", "gmpy2.mpq", "sympy.Rational"]
)
def test_integers_and_rationals_under_a_modulus(fw, path):
    module, name = path.split(".")
    number = getattr(library(module), name)
    assert_same(fw.convolve([number(3)], [1], mod=7), [3], 7)
    assert fw.modular.add(number(10**30), 1, mod=7) == (10**30 + 1) % 7
    if name.endswith("z"):
        assert_same(fw.fwht([number(3), 1]), [4, 2])
        assert_same(fw.fwht([1], n=number(2)), [1, 1])
        assert_same(fw.modular.power(2, [number(3), -1], mod=number(7)), [1, 4], 7)
        return
    assert_same(fw.convolve([number(1, 2)], [1], mod=7), [4], 7)
    with pytest.raises(ValueError, match="denominator has no inverse"):
        fw.convolve([number(1, 7)], [1], mod=7)


def test_sympy_integers_still_divide_exactly(fw):
    one, two = library("sympy").sympify([1, 2])
    assert fw.inverse_transform([one, two]).tolist() == [Fraction(3, 2), Fraction(-1, 2)]
    assert_same(fw.modular.power(3, [one, two], mod=7), [3, 2], 7)


def test_residues_of_python_flint(fw, flint):
    ring = flint.fmpz_mod_ctx(11)
    for a in [flint.nmod(3, 11), 7], [ring(3), ring(7)], flint.nmod_poly([3, 7], 11):
        assert_same(fw.convolve(a, [5, 9], "linear", mod=11), [4, 7, 8], 11)
        with pytest.warns(RuntimeWarning, match="arithmetic is not used.*mod=11") as caught:
            assert_same(fw.convolve(a, [5, 9], "linear"), [15, 62, 63])
        assert [warning.filename for warning in caught] == [__file__]
    assert_same(fw.transform(flint.nmod_mat(ROWS, 5), mod=5), [[3, 4], [2, 4]], 5)
    with pytest.warns(RuntimeWarning, match="not used with mod=7"):
        assert fw.modular.add(flint.nmod(3, 11), 5, mod=7) == 1


def test_field_arrays(fw, field):
    f = field(11)
    assert_same(fw.convolve(f([3, 7]), f([5, 9]), "linear", mod=11), [4, 7, 8], 11)
    assert_same(fw.convolve([f(3), f(7)], [1, 1], "linear", mod=11), [3, 10, 7], 11)
    assert_same(fw.set_series.compose(f([3, 7]), [1], mod=11), [10], 11)
    for a in f([3, 7]), [f(3), f(7)], [f([3, 7])]:
        with pytest.warns(RuntimeWarning, match="arithmetic is not used"):
            assert fw.convolve(a, [5, 9], "linear").ravel().tolist() == [15, 62, 63]
    with pytest.warns(RuntimeWarning, match="not used"):
        fw.kron_transform([1, 2], f(ROWS), mod=13)


@pytest.mark.parametrize("mod", [None, 2, 4])
def test_no_modulus_is_that_of_an_extension_field(fw, field, mod):
    with pytest.warns(RuntimeWarning, match="ring of size 4"):
        fw.transform(field(4)([1, 3]), "or", mod=mod)


def test_a_field_array_as_out(fw, field):
    a = field(11)([3, 7, 9, 10])
    for mod in None, 13:
        with pytest.raises(TypeError, match="arithmetic is not used"):
            fw.transform(a, "or", mod=mod, out=a)
    assert a.tolist() == [3, 7, 9, 10]
    assert fw.transform(a, "or", mod=11, out=a) is a
    assert a.tolist() == [3, 10, 1, 7]
