"""Runs the recipes of docs/equivalents.md as they are written there."""

import math
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
import sympy
from sympy.discrete import convolutions

pytestmark = pytest.mark.one_build

PAGE = (Path(__file__).parents[1] / "docs/equivalents.md").read_text("utf-8")


def recipes(heading):
    """Their call and ours, from each row of the table under a heading."""
    section = PAGE.split(f"## {heading}\n")[1].split("\n## ")[0]
    return dict(re.findall(r"^\| `(.+?)` \| `(.+?)`", section, re.MULTILINE))


def run(module, call, **values):
    return eval(call, {name: getattr(module, name) for name in dir(module)} | values)


@pytest.mark.parametrize(("theirs", "ours"), recipes("SymPy").items())
@pytest.mark.parametrize("form", [list, sympy.Matrix])
def test_sympy(fw, theirs, ours, form):
    a, b = (form([Fraction(x) for x in row]) for row in ([3, 1, -4, 1, 5], [2, 7, 1]))
    expected = run(convolutions, theirs, a=a, b=b)  # which imports the transforms too
    assert run(fw, ours, a=list(a), b=list(b)).tolist() == expected


@pytest.mark.parametrize(("shape", "axis"), [((8,), 0), ((8, 1), 0), ((1, 8), 1)])
def test_matlab(fw, shape, axis):
    """Against the example in its manual, since MATLAB itself is not run."""
    x = np.reshape([19, -1, 11, -9, -7, 13, -15, 5], shape)
    y = np.reshape([2, 3, 0, 4, 0, 0, 10, 0], shape)
    table = recipes("MATLAB and Octave")
    for theirs, expected in ("fwht(x)", y), ("ifwht(y)", x):
        ours = table[theirs].replace("axis=0", f"axis={axis}")
        assert run(fw, ours, x=x, y=y).tolist() == expected.tolist()


def check_scipy_or_numpy(fw, theirs, **values):
    result = run(fw, recipes("SciPy and NumPy")[theirs], **values)
    expected = eval(theirs, {"np": np, "scipy": scipy} | values)
    assert result.shape == expected.shape
    np.testing.assert_allclose(result, expected, atol=1e-12)


@pytest.mark.parametrize("shape", [(8,), (8, 1), (8, 3), (8, 8)])
def test_hadamard(fw, rng, shape):
    check_scipy_or_numpy(fw, "scipy.linalg.hadamard(N) @ x", N=8, x=rng.normal(size=shape))


@pytest.mark.parametrize("shape", [(6,), (6, 1), (6, 4), (6, 6)])
def test_kron(fw, rng, shape):
    a, b, x = (rng.normal(size=size) for size in [(2, 2), (3, 3), shape])
    check_scipy_or_numpy(fw, "np.kron(B, A) @ x", A=a, B=b, x=x)


@pytest.mark.parametrize("shape", [(5,), (2, 2), (3, 4, 5), (1,), (1, 6), (3, 1, 4)], ids=str)
def test_fftn(fw, rng, shape):
    check_scipy_or_numpy(fw, "np.fft.fftn(x).ravel()", x=rng.normal(size=shape))


@pytest.mark.parametrize("theirs", ["np.convolve(a, b)", "np.polynomial.polynomial.polypow(a, e)"])
@pytest.mark.parametrize("sizes", [(1, 1), (3, 8), (9, 2)])
def test_polynomials(fw, rng, theirs, sizes):
    a, b = (rng.normal(size=size) for size in sizes)
    check_scipy_or_numpy(fw, theirs, a=a, b=b, e=3)


@pytest.mark.parametrize(("theirs", "ours"), recipes("NumPy under a modulus").items())
@pytest.mark.parametrize("m", [998244353, 10**18, 10**30])
def test_numpy_under_a_modulus(fw, rng, theirs, ours, m):
    x, y = rng.integers(-(2**62), 2**62, (2, 3, 3))
    arrays = {"x": x, "y": y, "a": x.ravel(), "b": y[0]}
    exact = {name: array.astype(object) for name, array in arrays.items()}
    expected = eval(theirs, {"np": np, "math": math, "m": m, "e": 5} | exact)
    assert np.array_equal(run(fw, ours, m=m, e=5, **arrays), expected)


@pytest.mark.parametrize(("theirs", "ours"), recipes("python-flint").items())
@pytest.mark.parametrize("m", [998244353, 2**61 - 1])
def test_flint(fw, rng, theirs, ours, m):
    flint = pytest.importorskip("flint")
    x, y = rng.integers(1, m, (2, 4, 4)).tolist()
    a, b = x[0] + x[1], y[0]
    values = {"x": x, "y": y, "a": a, "b": b, "m": m, "e": 5, "n": 6}
    matrices = {"X": flint.nmod_mat(x, m), "Y": flint.nmod_mat(y, m)}
    polynomials = {"A": flint.nmod_poly(a, m), "B": flint.nmod_poly(b, m)}
    expected = run(flint, theirs, **values, **matrices, **polynomials)
    if isinstance(expected, flint.nmod):
        assert run(fw, ours, **values) == int(expected)
        return
    entries = expected.entries() if isinstance(expected, flint.nmod_mat) else expected.coeffs()
    assert run(fw, ours, **values).ravel().tolist() == list(map(int, entries))


def test_modint(fw):
    """Against Python's integers, since the C++ is not run."""
    m, x, y, n = 998244353, 10**8, 7, 10**18
    expected = {
        "modint998244353(v)": m - 1,
        "x.val()": x,
        "x.mod()": m,
        "x * y + x - y": (x * y + x - y) % m,
        "x / y": x * pow(y, -1, m) % m,
        "x.inv()": pow(x, -1, m),
        "x.pow(n)": pow(x, n, m),
        "x == y": 0,
    }
    values = {"x": fw.ModArray(x, m), "y": fw.ModArray(y, m), "v": -1, "n": n}
    table = recipes("AtCoder's modint")
    assert {theirs: int(run(fw, ours, **values)) for theirs, ours in table.items()} == expected


def test_galois(fw, rng):
    p = 2333
    field = pytest.importorskip("galois").GF(p, compile="python-calculate")
    a, b = rng.integers(1, p, (2, 3, 3))
    x, y = fw.ModArray(field(a), p), fw.ModArray(b, p)
    values = {"np": np, "F": field, "X": field(x.to_array()), "Y": field(b), "a": a, "p": p}
    table = recipes("galois")
    assert table
    for theirs, ours in table.items():
        assert run(fw, ours, x=x, y=y, **values).tolist() == eval(theirs, values).tolist(), theirs
