"""Hadamard matrices, and transforms whose length is no power of two."""

import hashlib
import tracemalloc
from fractions import Fraction

import checks
import numpy as np
import oracles
import pytest
import scipy.linalg
from oracles import assert_same, dense_order

# People store data rotated by these matrices. A change that alters a digest is wrong.
DIGESTS = {
    12: "a1ea411e1e43a4c9",
    20: "95f3aec9402e8fa1",
    28: "497ec35be2b37622",
    36: "752222596356433b",
    52: "1d5572081098efed",
    108: "0e0d1e07086aab7b",
    244: "b3b2a140d94b4072",
    300: "e23a1f464b164b05",
    344: "7def40513f44aa8b",
    924: "b2d27f05f07d18e7",
    1252: "c7c67d12b1bcf5fc",
    1332: "f36da271888d0b25",
    2188: "9ce89d84e523662a",
    4092: "295ba496aa4fc206",
}
DIGEST_TO_1000 = "82c2be216190055c"
NORMS = [("backward", 0), (None, 0), ("ortho", 0.5), ("forward", 1)]


def digest(*matrices):
    return hashlib.sha256(b"".join(np.packbits(h < 0).tobytes() for h in matrices)).hexdigest()[:16]


def matrix_of(n):
    m = dense_order(n)
    return np.kron(oracles.paley(m), scipy.linalg.hadamard(n // m))


@pytest.mark.one_build
def test_powers_of_two_are_sylvesters(fw):
    for bits in range(9):
        result, expected = fw.hadamard(1 << bits), scipy.linalg.hadamard(1 << bits)
        assert result.dtype == expected.dtype
        assert np.array_equal(result, expected)


@pytest.mark.one_build
@pytest.mark.parametrize("n", [12, 20, 24, 28, 36, 52, 56, 100, 244, 344])
def test_the_documented_construction(fw, n):
    assert np.array_equal(fw.hadamard(n), matrix_of(n))


@pytest.mark.one_build
def test_every_order_to_1000(fw):
    factors = {1: np.ones((1, 1), np.int8)}
    for n in range(1, 1001):
        m = dense_order(n)
        if m is None:
            with pytest.raises(ValueError, match=rf"\b{n}\b"):
                fw.hadamard(n)
            continue
        h = fw.hadamard(n, np.int8)
        if m == n:
            factors[m], floats = h, h.astype(np.float32)
            assert (abs(h) == 1).all()
            assert h[0].sum() == h[:, 0].sum() == n
            assert np.array_equal(floats @ floats.T, n * np.eye(n, dtype=np.float32)), n
        else:  # a Kronecker product of orthogonal matrices is orthogonal
            assert np.array_equal(h, np.kron(factors[m], scipy.linalg.hadamard(n // m, np.int8))), n
    del factors[1]
    assert digest(*factors.values()) == DIGEST_TO_1000


@pytest.mark.one_build
@pytest.mark.parametrize("n", DIGESTS)
def test_the_matrices_never_change(fw, n):
    assert digest(fw.hadamard(n, np.int8)) == DIGESTS[n]


@pytest.mark.one_build
@pytest.mark.parametrize("dtype", [int, float, complex, np.int8, "float32", np.dtype("f2"), object])
@pytest.mark.parametrize("n", [1, 8, 12, 24])
def test_each_matrix_is_new_and_of_the_dtype(fw, n, dtype):
    h = fw.hadamard(np.int16(n), dtype=dtype)
    assert (h.dtype, h.shape) == (np.dtype(dtype), (n, n))
    h[0, 0] = 5
    assert fw.hadamard(n, dtype)[0, 0] == 1
    assert_same(fw.fwht([1], n), [1] * n)


@pytest.mark.parametrize("n", [12, 20, 24, 28, 36, 96, 108, 160, 344, 448])
def test_transforms_are_products_with_the_matrix(fw, rng, n):
    h, x = fw.hadamard(n), rng.integers(-(2**40), 2**40, n)
    assert_same(fw.fwht(x, n), h @ x)
    assert_same(fw.ifwht(x, n, norm="forward"), h.T @ x)
    assert np.allclose(fw.ifwht(h @ x, n), x, rtol=1e-15, atol=0)


@pytest.mark.parametrize(
    "n",
    [
        1200,
        5120,
        11008,
        12288,
        13824,
        14336,
        29568,
        pytest.param(2188, marks=pytest.mark.one_build),
    ],
)
def test_model_widths(fw, rng, n):
    m, x = dense_order(n), rng.integers(-99, 99, (2, n))
    low = scipy.linalg.hadamard(n // m, float)
    expected = (fw.hadamard(m, float) @ x.reshape(2, m, -1) @ low).reshape(2, n)
    assert np.array_equal(fw.fwht(x, n), expected)
    assert np.array_equal(fw.fwht(x.astype(np.float32), n), expected)
    checks.assert_close(fw.ifwht(expected, n), x, np.float64, 20)


@pytest.mark.one_build
def test_no_whole_matrix_is_built(fw):
    x = np.ones(3 << 12, np.float32)
    tracemalloc.start()
    result = fw.fwht(x, len(x))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.tolist() == [len(x)] + [0] * (len(x) - 1)
    assert peak < len(x) ** 2 / 16


@pytest.mark.one_build
@pytest.mark.parametrize(("norm", "power"), NORMS)
@pytest.mark.parametrize("dtype", [np.int8, np.int64, np.float16, *checks.FLOATS])
@pytest.mark.parametrize("n", [12, 80, 144])
def test_norms_and_dtypes(fw, rng, n, dtype, norm, power):
    x, h = (20 * checks.noise(rng, n, dtype)).astype(dtype), fw.hadamard(n)
    for function, matrix, exponent in (fw.fwht, h, power), (fw.ifwht, h.T, 1 - power):
        result = function(x, n, norm=norm)
        if x.dtype.kind == "i" and not exponent:
            assert_same(result, matrix @ x)
        else:
            promised = np.float64 if x.dtype.kind == "i" else np.result_type(dtype, np.float32)
            checks.assert_close(result, matrix @ x / n**exponent, promised, 8)


@pytest.mark.parametrize("bits", [24, 31, 53, 63, 64, 200])
@pytest.mark.parametrize("n", [12, 56])
def test_largest_integers(fw, n, bits):
    h = fw.hadamard(n).astype(object)
    for size in 2**bits // n, 2**bits // n + 1:
        x = h[5] * size
        x[0] += 1
        assert_same(fw.fwht(x, n), h @ x)
        assert_same(fw.ifwht(h[:, 5] * -size, n, norm="forward"), h.T @ h[:, 5] * -size)


def test_scaling_loses_no_small_difference(fw):
    assert fw.fwht([2**60 + 3] + [2**60] * 11, 12, norm="forward")[1:].tolist() == [0.25] * 11
    x = [Fraction(i, 7) for i in range(12)]
    assert fw.ifwht(fw.fwht(x, 12), 12).tolist() == x


def test_n_pads_and_cuts(fw):
    h, x = matrix_of(12), np.arange(1, 16) ** 2
    assert_same(fw.fwht(x, 12), h @ x[:12])
    assert_same(fw.fwht(x[:5], 12, order="hadamard"), h[:, :5] @ x[:5])
    assert_same(fw.ifwht(x[:5], 12, norm="forward"), h[:5].T @ x[:5])
    assert_same(fw.fwht(x[:12]), oracles.transform(x[:12], "xor"))


@pytest.mark.parametrize("dtype", [np.int64, np.float32, np.complex128])
@pytest.mark.parametrize("axis", [0, 1, -1])
def test_axis_and_out(fw, rng, axis, dtype):
    x = rng.integers(-9, 9, (12, 40, 28)).astype(dtype)
    n = x.shape[axis]
    expected = np.moveaxis(np.tensordot(matrix_of(n), x, (1, axis)), 0, axis)
    assert np.array_equal(fw.fwht(x, n, axis), expected)
    assert np.array_equal(fw.fwht(x.copy("F"), n, axis), expected)
    for out in np.zeros((12, 80, 28), dtype)[:, ::-2], np.zeros_like(x, order="F"), x:
        assert fw.fwht(x, n, axis, out=out) is out
        assert np.array_equal(out, expected)


def test_batches_of_nothing(fw):
    assert fw.fwht(np.ones((0, 12)), 12).shape == (0, 12)


@pytest.mark.parametrize("shape", [(20 << 14,), (300, 28 * 32)])
def test_workers(fw, rng, shape):
    x = checks.noise(rng, shape, np.float32)
    rotated = fw.fwht(x, shape[-1], norm="ortho")
    assert np.array_equal(fw.fwht(x, shape[-1], norm="ortho", workers=3), rotated)
    checks.assert_close(fw.ifwht(rotated, shape[-1], norm="ortho", workers=3), x, np.float32, 8)


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("n", "following"), [(3, 4), (6, 8), (10, 12), (13, 16), (92, 96), (184, 192), (4100, 4128)]
)
def test_other_lengths_name_the_next(fw, n, following):
    assert next(k for k in range(n, 2 * n) if dense_order(k)) == following
    for call in fw.hadamard, lambda n: fw.fwht([1.0], n), lambda n: fw.ifwht([1], n):
        with pytest.raises(ValueError, match=rf"\b{following}\b"):
            call(n)


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("n", "error", "message"),
    [
        (0, ValueError, "0"),
        (-12, ValueError, "-12"),
        (12.0, TypeError, r"12\.0"),
        (True, TypeError, "True"),
        (2**40 + 1, ValueError, str(2**40 + 1)),
        pytest.param(10**5000, ValueError, "n=", id="too long to print"),
        (3 << 50, MemoryError, "entries"),
    ],
)
def test_bad_lengths(fw, n, error, message):
    with pytest.raises(error, match=message):
        fw.hadamard(n)
    with pytest.raises(error, match=message):
        fw.fwht([1.0], n)


@pytest.mark.one_build
@pytest.mark.parametrize("order", ["sequency", "dyadic"])
def test_only_the_natural_order(fw, order):
    for function in fw.fwht, fw.ifwht:
        with pytest.raises(ValueError, match="order"):
            function(np.ones(24), 24, order=order)
