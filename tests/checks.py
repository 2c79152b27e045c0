"""What every operation promises. `shape` is the `radix` argument, for those that take one."""

import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import oracles
from oracles import P, assert_same, integers, objects, reduced

FLOATS = [np.float32, np.float64, np.complex64, np.complex128]


def noise(rng, size, dtype):
    real, imaginary = rng.normal(size=(2, *np.atleast_1d(size)))
    return (real + 1j * imaginary if np.dtype(dtype).kind == "c" else real).astype(dtype)


def assert_close(result, expected, dtype, epsilons=200):
    expected = np.array(expected, complex)
    assert (result.dtype, result.shape) == (dtype, expected.shape)
    error = np.linalg.norm(result - expected) / np.linalg.norm(expected)
    assert error <= epsilons * np.finfo(dtype).eps, f"the relative error is {error}"


def fractions(count, seed=0):
    return [Fraction(x - 50, i % 5 + 1) for i, x in enumerate(integers(count, 101, seed))]


def product(fw, op, size, mod, **shape):
    a, b = integers(size, mod), integers(size, mod, 1)
    expected = oracles.convolve(a, b, op, mod, **shape)
    assert_same(fw.convolve(a, b, op, mod=mod, **shape), expected, mod)


def long_product(fw, rng, op, size, mod, **shape):
    a, b = oracles.sparse(size, mod), rng.integers(-(2**62), 2**62, size)
    a[[1, 6]] = 5, -7
    expected = oracles.convolve(a, b, op, mod, **shape)
    assert_same(fw.convolve(a, b, op, mod=mod, **shape), expected, mod)


def powers(fw, op, size, mod, **shape):
    a = integers(size, mod)
    for exponent in [0, 1, 2, 5, *([2**65 + 3] if mod and size <= 6 else [])]:
        expected = oracles.power(a, exponent, op, mod, **shape)
        assert_same(fw.power(a, exponent, op, mod=mod, **shape), expected, mod)
    for exponent in 0, 1, 6:
        expected = oracles.power_sum(a, exponent, op, mod, **shape)
        assert_same(fw.power_sum(a, exponent, op, mod=mod, **shape), expected, mod)


def largest_residues(fw, op, size, mod, **shape):
    counts = oracles.pair_counts(op, oracles.radices_for(shape.get("radix", 2), size, op))
    a = np.full(size, mod - 1, np.uint64 if mod <= 2**64 else object)
    assert_same(fw.convolve(a, a.copy(), op, mod=mod, **shape), objects(counts) % mod, mod)


def largest_integers(fw, op, size, bits, **shape):
    """Constant inputs, whose largest result lies just below 2^bits and then just beyond it."""
    counts = objects(oracles.pair_counts(op, oracles.radices_for(shape.get("radix", 2), size, op)))
    root = math.isqrt((2**bits - 1) // counts.max())
    for x, sign in itertools.product([root, root + 1], [1, -1]):
        result = fw.convolve([x] * size, [sign * x] * size, op, **shape)
        assert_same(result, counts * (sign * x * x))


def floats(fw, rng, op, size, dtype, **shape):
    a, b = noise(rng, (2, size), dtype)
    assert_close(fw.convolve(a, b, op, **shape), oracles.convolve(a, b, op, **shape), dtype)
    cube = oracles.power(a, 3, op, **shape)
    assert_close(fw.power(a, 3, op, **shape), cube, dtype)
    assert_close((fw.Spectrum(a, op, **shape) ** 3).to_array(), cube, dtype)
    assert_close(fw.power_sum(a, 3, op, **shape), oracles.power_sum(a, 3, op, **shape), dtype)


def rationals(fw, op, size, **shape):
    a, b = fractions(size), fractions(size, 1)
    expected = oracles.convolve(a, b, op, **shape)
    assert fw.convolve(a, b, op, **shape).tolist() == expected
    s, t = fw.Spectrum(a, op, **shape), fw.Spectrum(b, op, **shape)
    assert (s * t).to_array().tolist() == expected
    assert fw.power_sum(a, 3, op, **shape).tolist() == oracles.power_sum(a, 3, op, **shape)
    residues = [oracles.residue(x, P) for x in expected]
    assert_same(fw.convolve(a, b, op, mod=P, **shape), residues, P)


def batches(fw, rng, op, size, mod, **shape):
    a, b = rng.integers(-(2**40), 2**40, (2, size, 1)), rng.integers(-99, 99, (1, size, 3))
    expected = np.array(
        [[oracles.convolve(x, y, op, mod, **shape) for y in b[0].T] for x in a[..., 0]], object
    ).swapaxes(1, 2)
    assert_same(fw.convolve(a, b, op, mod=mod, axis=1, **shape), expected, mod)
    assert_same(fw.convolve(a, b[0, :, 0], op, mod=mod, axis=-2, **shape), expected[..., :1], mod)
    cubes = np.array([oracles.power(y, 3, op, mod, **shape) for y in b[0].T], object)
    assert_same(fw.power(b[0], 3, op, mod=mod, axis=0, **shape), cubes.T, mod)
    assert fw.convolve(np.ones((0, size), int), b[0, :, 0], op, mod=mod, **shape).shape == (0, size)


def workers(fw, rng, op, sizes, mod, **shape):
    a, b = rng.integers(0, 1000, (2, *sizes))
    expected = fw.convolve(a, b, op, mod=mod, **shape)
    assert np.array_equal(fw.convolve(a, b, op, mod=mod, workers=3, **shape), expected)


def spectrum(fw, op, size, mod, **shape):
    a, b = integers(size, mod), integers(size, mod, 1)
    s, t = fw.Spectrum(a, op, mod=mod, **shape), fw.Spectrum(b, op, mod=mod, **shape)
    chain = (s * t - t**2) * 10**25 + s.power_sum(2) - 7
    terms = zip(
        oracles.convolve(objects(a) - objects(b), b, op, mod, **shape),
        oracles.power_sum(a, 2, op, mod, **shape),
        oracles.identity(op, size, **shape),
    )
    expected = reduced((x * 10**25 + y - 7 * one for x, y, one in terms), mod)
    assert len(chain) == size
    assert_same(chain.to_array(), expected, mod)
    for index in 0, 1 % size, size // 3, -1:
        assert chain.coefficient(index) == expected[index]
    restored = pickle.loads(pickle.dumps(chain))
    assert (restored.op, restored.radix, restored.mod) == (s.op, s.radix, mod)
    assert_same((restored + 0 * s).to_array(), expected, mod)
