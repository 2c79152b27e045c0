import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import oracles
import pytest
from oracles import MODULUS_CLASSES, P, assert_same, integers

TRIDIAGONAL = [[1, 1, 0], [1, 1, 1], [0, 1, 1]]
HADAMARD, ZETA = oracles.matrix_of("xor", 2), oracles.matrix_of("or", 2)


def random_matrix(size, mod):
    return [integers(size, mod, seed) for seed in range(size)]


@pytest.mark.parametrize("mod", oracles.swept([*MODULUS_CLASSES, 1, 6]))
@pytest.mark.parametrize("sizes", [(), (2,), (3, 3), (2, 5, 3), (2,) * 11, (7, 6, 5, 8), (33, 40)])
def test_definition(fw, mod, sizes):
    a, matrices = integers(math.prod(sizes), mod), [random_matrix(size, mod) for size in sizes]
    assert_same(fw.kron_transform(a, matrices, mod=mod), oracles.kron(a, matrices, mod), mod)


@pytest.mark.parametrize("mod", [None, P, 10**9, 2**64 - 59])
@pytest.mark.parametrize("sizes", [(3,) * 10, (10, 6, 10, 7, 3, 5)])
def test_tiles_taller_than_the_first_cache(fw, rng, mod, sizes):
    a = rng.integers(-9, 9, math.prod(sizes))
    matrices = [rng.integers(-3, 4, (size, size)).tolist() for size in sizes]
    expected = oracles.kron(a, matrices, mod)
    assert_same(fw.kron_transform(a, matrices, mod=mod), expected, mod)
    if mod is None:
        assert fw.kron_transform(a.astype(float), matrices).tolist() == expected


@pytest.mark.parametrize("mod", [None, P, 2**10, 10**9])
def test_butterflies_among_other_matrices(fw, mod):
    matrices = [HADAMARD, TRIDIAGONAL, *[ZETA] * 5, [[2, 1], [1, 1]], HADAMARD, HADAMARD]
    a = integers(3 << 9, mod)
    assert_same(fw.kron_transform(a, matrices, mod=mod), oracles.kron(a, matrices, mod), mod)


@pytest.mark.parametrize("matrix", [HADAMARD, [[1, 2], [3, 4]]])
@pytest.mark.parametrize(
    "digits", [[], [0], [1], [2], [3], [12], [1, 2], [7, 0, 8, 3], range(2, 13)]
)
def test_chosen_digits(fw, matrix, digits):
    a = integers(1 << 13, P)
    expected = oracles.kron(a, [matrix if d in digits else None for d in range(13)])
    assert_same(fw.kron_transform(a, matrix, digits=digits), expected)
    assert_same(fw.kron_transform(a, matrix, digits=digits, mod=P), oracles.reduced(expected, P), P)
    assert_same(fw.kron_transform(expected, matrix, digits=digits, inverse=True), a)


@pytest.mark.parametrize(
    ("matrix", "mod"),
    [
        (TRIDIAGONAL, None),
        ([[5, 3], [2, -7]], None),
        ([[2, 3], [3, 2]], 6),  # no entry is a unit
        ([[6, 10, 15], [10, 15, 6], [15, 6, 10]], 30**5),
        ([[0, 1], [1, 0]], 2**64),
        ([[1, 2], [3, 4]], 10**30 + 1),
    ],
)
def test_inverse(fw, matrix, mod):
    a = integers(len(matrix) ** 5, mod)
    spectrum = oracles.kron(a, [matrix] * 5, mod)
    assert_same(fw.kron_transform(spectrum, matrix, mod=mod, inverse=True), a, mod)


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("matrix", "mod"),
    [
        ([[1, 2], [2, 4]], None),
        (HADAMARD, 10),
        ([[1, 2], [3, 13]], 7),
        ([[0.1, 0.2], [0.3, 0.6]], None),
    ],
)
def test_singular_matrices_are_refused(fw, matrix, mod):
    with pytest.raises(ValueError, match="singular"):
        fw.kron_transform([1, 2], matrix, mod=mod, inverse=True)


def test_only_the_chosen_matrices_need_inverses(fw):
    result = fw.kron_transform([1, 3, 3, 7], [ZETA, [[1, 1], [1, 1]]], digits=[0], inverse=True)
    assert_same(result, [1, 2, 3, 4])


def test_inverse_that_is_not_whole(fw):
    with pytest.raises(ValueError, match="not whole"):
        fw.kron_transform([1, 0], [[2, 0], [0, 1]], inverse=True)
    result = fw.kron_transform([Fraction(1), 0], [[2, 0], [0, 1]], inverse=True)
    assert result.tolist() == [Fraction(1, 2), 0]


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex64, np.complex128])
@pytest.mark.parametrize("entry", [2, 0.5, 1 + 2j])
def test_floats(fw, rng, dtype, entry):
    a, matrix = rng.normal(size=81).astype(dtype), [[3, entry, 0], [1, 4, 1], [0, -1, 5]]
    result = fw.kron_transform(a, matrix)
    assert result.dtype == np.result_type(dtype, entry)
    expected = np.array(oracles.kron(a, [matrix] * 4))
    tolerance = 20 * np.finfo(dtype).eps
    assert abs(result - expected).max() < tolerance * abs(expected).max()
    assert abs(fw.kron_transform(result, matrix, inverse=True) - a).max() < 10 * tolerance


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("matrix", "options", "error", "message"),
    [
        ([[1, 2, 3], [4, 5, 6]], {"inverse": True}, ValueError, "square"),
        ([[1]], {}, ValueError, "size 2 or more"),
        ([1, 2], {}, ValueError, "square"),
        ([ZETA], {}, ValueError, "gives 2 entries, but the input has 4"),
        (ZETA, {"digits": [2]}, ValueError, r"range\(2\)"),
        (ZETA, {"digits": [0, 0]}, ValueError, "distinct"),
        (ZETA, {"digits": 1}, TypeError, "digits=1"),
        (ZETA, {"inverse": "no"}, TypeError, "inverse='no'"),
        ([[0.5, 1], [1, 1]], {"mod": 7}, ValueError, r"matrix has the entry 0\.5"),
    ],
)
def test_bad_arguments(fw, matrix, options, error, message):
    with pytest.raises(error, match=message):
        fw.kron_transform([1, 2, 3, 4], matrix, **options)


def test_equal_matrices_of_different_types_share_no_program(fw):
    for matrix in [[1, 1], [1, -1]], [[1, 2, 3], [4, 5, 6], [7, 8, 2**60]]:
        a = [1, 2, 3][: len(matrix)]
        expected = oracles.kron(a, [matrix])
        for kind in complex, float:
            assert np.allclose(fw.kron_transform(a, np.array(matrix, kind)), expected)
        assert_same(fw.kron_transform(a, matrix), expected)
        assert_same(fw.kron_transform(a, matrix, mod=P), oracles.reduced(expected, P), P)
    assert_same(fw.fwht([1, 2]), [3, -1])


def test_other_forms_of_matrix(fw):
    assert_same(fw.kron_transform([1, 2, 3, 4], [[range(2)] * 2] * 2), [4, 4, 4, 4])
    result = fw.kron_transform([Decimal(1), 2], [[2, 1], [1, 3]], inverse=True)
    assert result.tolist() == [Decimal("0.2"), Decimal("0.6")]
    assert fw.kron_transform(np.float32([1, 2]), [[1e300, 1], [1, 1]]).tolist() == [np.inf, 3]
