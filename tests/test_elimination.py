"""modular.det, and the inverse of a matrix that the same elimination gives."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from interrupting import assert_interrupted, needs_a_timer
from oracles import MODULI, P, assert_same, swept

# Moduli under which most entries are no units, in each ring and each join of two.
COMPOSITES = [2, 12, 2**10, 3**19, 3 * 5 * 7 * 11 * 13, 10**9, 3**39, 3**40, 6**24, 2**64, 6**30]


def leibniz(matrix):
    """The definition: a signed sum over all permutations."""
    return sum(
        (-1) ** sum(x > y for x, y in itertools.combinations(order, 2))
        * math.prod(row[i] for row, i in zip(matrix, order))
        for order in itertools.permutations(range(len(matrix)))
    )


def awkward(draw, mod, *shape):
    """Entries of which many are 0, -1, or share a factor with the modulus."""
    factors = [0, 1, 1, *(p**e for p in (2, 3, 5, 7) for e in (1, 3) if mod % p == 0)]
    entries = [
        draw.choice([mod - 1, draw.randrange(mod)]) * draw.choice(factors) % mod
        for _ in range(math.prod(shape))
    ]
    return np.array(entries, object).reshape(shape)


def with_diagonal(fw, draw, diagonal, mod):
    """A full matrix whose determinant is the product of these numbers."""
    n = len(diagonal)
    lower, upper = (np.tril(awkward(draw, mod, n, n), -1) + np.eye(n, dtype=object) for _ in "lu")
    matrix = fw.modular.matmul(lower * np.array(diagonal, object), upper.T, mod=mod)
    order = draw.sample(range(n), n)
    return fw.modular.matmul(upper, matrix, mod=mod)[order][:, order]


def unit(draw, mod):
    while math.gcd(value := draw.randrange(mod), mod) != 1:
        pass
    return value


def assert_inverts(fw, x, mod, **options):
    inverse = fw.modular.matrix_power(x, -1, mod=mod, **options)
    assert ((inverse >= 0) & (inverse <= mod - 1)).all()
    identity = np.broadcast_to(np.eye(x.shape[-1], dtype=object) % mod, x.shape)
    assert_same(fw.modular.matmul(x, inverse, mod=mod), identity, mod)


def test_known_values(fw):
    assert fw.modular.det([[[1, 2], [3, 4]], [[0, 1], [1, 0]]], mod=7).tolist() == [5, 6]
    assert fw.modular.det([[2, 3], [3, 2]], mod=6) == 1
    assert fw.modular.det([[Fraction(1, 2), -(10**30)], [0, 6.0]], mod=7) == 3


@pytest.mark.parametrize("mod", swept(sorted({*MODULI, *COMPOSITES})))
def test_the_definition(fw, mod):
    draw = random.Random(mod)
    for n in range(1, 6):
        stack = awkward(draw, mod, 37 if n < 5 else 6, n, n)
        expected = [leibniz(matrix.tolist()) % mod for matrix in stack]
        assert_same(fw.modular.det(stack, mod=mod), expected, mod)
        alone = [fw.modular.det(matrix, mod=mod) for matrix in stack]
        assert (alone, set(map(type, alone))) == (expected, {int})
        has_inverse = np.array([math.gcd(each, mod) == 1 for each in expected])
        assert_inverts(fw, stack[has_inverse], mod)
        for matrix in stack[~has_inverse][:5]:
            with pytest.raises(ValueError, match="determinant is not a unit"):
                fw.modular.matrix_power([*stack[has_inverse], matrix], -1, mod=mod)


@pytest.mark.parametrize("mod", [*COMPOSITES, P, 2**31 - 1, 2**61 - 1, 2**64 - 59])
def test_sizes_around_vectors_delays_and_bands(fw, mod):
    draw = random.Random(mod)
    for n in (7, 16, 33) if mod > 2**64 else (7, 16, 31, 32, 33, 65, 97):
        units = [unit(draw, mod) for _ in range(n)]
        diagonals = [units, *([*units[1:], last] for last in (0, 2, 3, 6))]
        diagonals += [draw.sample([*units[3:], 2, 3, 5], n)]
        stack = np.stack([with_diagonal(fw, draw, each, mod) for each in diagonals])
        expected = [math.prod(each) % mod for each in diagonals]
        assert_same(fw.modular.det(stack, mod=mod), expected, mod)
        assert fw.modular.det(stack[-1], mod=mod) == expected[-1]
        assert_inverts(fw, stack[0], mod)
        assert_inverts(fw, np.stack([stack[0], stack[0].T, stack[0][::-1], stack[0][:, ::-1]]), mod)


@pytest.mark.parametrize("mod", swept([m for m in MODULI if m <= 2**64]))
def test_sums_of_the_largest_residues(fw, mod):
    """Each entry of a pivot row is m - 1, and so is each multiple of it, as a lane holds that."""
    n, one = 70, np.eye(70, dtype=object)
    assert fw.modular.det(np.full((n, n), mod - 1, object), mod=mod) == 0
    assert fw.modular.det(one + (mod - 1), mod=mod) == (1 - n) % mod
    odd = mod // (mod & -mod)
    for multiple in 1, pow(2**32, -1, odd), pow(2**64, -1, odd):
        lower, upper = np.tri(n, k=-1, dtype=object) * multiple + one, -np.tri(n, dtype=object).T
        x = fw.modular.matmul(lower, upper, mod=mod)
        assert fw.modular.det(x, mod=mod) == 1 % mod
        assert_inverts(fw, x, mod)


@pytest.mark.parametrize("mod", [P, 10**18, 2**64, 10**30])
def test_every_pivot_is_zero(fw, mod):
    for n in 2, 9, 66:
        x = np.eye(n, dtype=bool)[::-1]
        assert fw.modular.det(x, mod=mod) == (-1) ** (n // 2) % mod
        assert_same(fw.modular.matrix_power(x, -1, mod=mod), x.astype(int), mod)


@pytest.mark.parametrize("mod", [1, 7, 2**64, 10**30])
def test_nothing_to_eliminate(fw, mod):
    result = fw.modular.det(np.empty((0, 0), int), mod=mod)
    assert (result, type(result)) == (1 % mod, int)
    assert_same(fw.modular.det(np.empty((3, 0, 0), int), mod=mod), [1 % mod] * 3, mod)
    assert fw.modular.det(np.empty((2, 0, 4, 4), int), mod=mod).shape == (2, 0)
    assert fw.modular.matrix_power(np.empty((0, 4, 4), int), -1, mod=mod).shape == (0, 4, 4)


@pytest.mark.parametrize("mod", [P, 10**9, 2**61 - 1])
@pytest.mark.parametrize("shape", [(400, 400), (3, 130, 130), (7, 300, 9, 9)])
def test_workers(fw, rng, mod, shape):
    n = shape[-1]
    lower, upper = np.tril(rng.integers(0, mod, (2, *shape), np.int64), -1) + np.eye(n, dtype=int)
    x = fw.modular.matmul(lower, 3 * upper.swapaxes(-1, -2), mod=mod)[..., ::-1, ::-1]
    assert np.all(fw.modular.det(x, mod=mod, workers=3) == pow(3, n, mod))
    assert_inverts(fw, x, mod, workers=3)
    x[(-1,) * (x.ndim - 1)] = 0
    with pytest.raises(ValueError, match="determinant is not a unit"):
        fw.modular.matrix_power(x, -1, mod=mod, workers=3)


@pytest.mark.one_build
def test_a_modarray(fw):
    x = fw.ModArray([[[1, 2], [3, 4]]], 7)
    assert_same(fw.modular.det(x, mod=7), [5], 7)
    assert type(fw.modular.det(x, mod=7)) is np.ndarray
    with pytest.raises(ValueError, match="modulo 7"):
        fw.modular.det(x, mod=5)


@pytest.mark.one_build
def test_bad_input(fw):
    for x in 5, [1, 2], [[1, 2]], np.ones((2, 2, 3), int), np.empty((0, 2), int):
        with pytest.raises(ValueError, match="pass a square matrix"):
            fw.modular.det(x, mod=7)
    with pytest.raises(TypeError, match="mod=None"):
        fw.modular.det([[1]], mod=None)
    with pytest.raises(ValueError, match=r"0\.5"):
        fw.modular.det([[0.5]], mod=7)


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [P, 10**18, 10**30])
@pytest.mark.parametrize("shape", [(1 << 22, 1 << 22), (1 << 45, 2, 2), (1 << 45, 0, 0)])
def test_oversized_work_is_refused(fw, mod, shape):
    with pytest.raises(MemoryError, match="needs about"):
        fw.modular.det(np.broadcast_to(np.int8(1), shape), mod=mod)


@pytest.mark.one_build
@needs_a_timer
@pytest.mark.parametrize(
    ("shape", "mod"), [((4000, 4000), 2**61 - 1), ((10**6, 60, 60), P), ((700, 700), 2**127 - 1)]
)
def test_an_interrupt_ends_an_elimination(fw, rng, shape, mod):
    x = np.broadcast_to(rng.integers(0, 100, shape[-2:], np.int8), shape)
    assert_interrupted(lambda: fw.modular.det(x, mod=mod))
