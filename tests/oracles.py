"""Slow answers straight from the definitions, in Python's own numbers, and inputs for them."""

import math
import random
import subprocess
import sys

import numpy as np

P = 998244353
BINARY_OPS = ["xor", "or", "and", "xnor"]
DIGIT_OPS = ["add", "max", "min"]

# Both sides of every switch between arithmetics, and the moduli that contests use.
MODULI = [
    *(1, 2, 3, 4, 6, 7, 9, 10, 2333, 3**19, P, 10**9, 10**9 + 7),
    *(2**30 - 1, 2**30 + 1, 2**31 - 1, 2**31, 2**31 + 1, 2**32, 2**32 + 1, 2**58, 10**18),
    *(3**40, 2**61 - 1, 2**63 - 1, 2**63, 2**63 + 1, 2**64 - 59, 2**64 - 2, 2**64 - 1, 2**64),
    *(2**64 + 1, 2**65, 10**30, 2**127 - 1),
]
# One for each ring and each way of combining them.
MODULUS_CLASSES = [None, 2**10, P, 2**31 - 1, 10**9, 2**58, 2**61 - 1, 2**64 - 59, 2**64, 10**30]

ON_DIGITS = {
    "xor": lambda i, j, k: i ^ j,
    "or": lambda i, j, k: i | j,
    "and": lambda i, j, k: i & j,
    "xnor": lambda i, j, k: 1 ^ i ^ j,
    "subset": lambda i, j, k: i | j,
    "add": lambda i, j, k: (i + j) % k,
    "max": lambda i, j, k: np.maximum(i, j),
    "min": lambda i, j, k: np.minimum(i, j),
}


def radices_for(radix, length):
    if not isinstance(radix, int):
        return list(radix)
    radices = []
    while math.prod(radices) < length:
        radices.append(radix)
    return radices


def combine(op, radices, i, j):
    """i op j, for arrays of indices too."""
    result, place = np.zeros(np.broadcast(i, j).shape, int), 1
    for k in radices:
        result += ON_DIGITS[op](i // place % k, j // place % k, k) * place
        place *= k
    return result


def objects(values):
    return np.fromiter(values.tolist() if isinstance(values, np.ndarray) else values, object)


def reduced(values, mod):
    return [value % mod for value in values] if mod else list(values)


def convolve(a, b, op, mod=None, radix=2):
    """Takes time in proportion to len(b) times the entries of a that are not zero."""
    a, b = objects(a), objects(b)
    radices = radices_for(radix, max(len(a), len(b)))
    result = np.zeros(math.prod(radices), object)
    for i in np.flatnonzero(a != 0):
        j = np.arange(len(b))
        j = j[j & i == 0] if op == "subset" else j
        np.add.at(result, combine(op, radices, i, j), a[i : i + 1] * b[j])
    return reduced(result.tolist(), mod)


def identity(op, size):
    index = size - 1 if op in ("and", "xnor", "min") else 0
    return [int(i == index) for i in range(size)]


def power(a, exponent, op, mod=None, radix=2):
    radices = radices_for(radix, len(a))
    result = reduced(identity(op, math.prod(radices)), mod)
    for bit in f"{exponent:b}":
        result = convolve(result, result, op, mod, radices)
        if bit == "1":
            result = convolve(result, a, op, mod, radices)
    return result


def power_sum(a, exponent, op, mod=None, radix=2):
    """By halving: the terms of an odd exponent are (1 + a) times the powers of a^2."""
    radices = radices_for(radix, len(a))
    one = identity(op, math.prod(radices))
    if exponent == 0:
        return reduced(one, mod)
    if exponent % 2 == 0:
        rest = convolve(a, power_sum(a, exponent - 1, op, mod, radices), op, mod, radices)
        return reduced(map(sum, zip(one, rest)), mod)
    even = [*one]
    if exponent > 1:
        even = power_sum(convolve(a, a, op, mod, radices), exponent // 2, op, mod, radices)
    return reduced(map(sum, zip(even, convolve(a, even, op, mod, radices))), mod)


def matrix_of(op, k, root=None):
    fixed = {
        "xor": [[1, 1], [1, -1]],
        "or": [[1, 0], [1, 1]],
        "and": [[1, 1], [0, 1]],
        "xnor": [[-1, 1], [1, 1]],
    }
    entry = {"add": lambda i, j: root ** (i * j % k), "max": int.__ge__, "min": int.__le__}
    return fixed.get(op) or [[entry[op](i, j) + 0 for j in range(k)] for i in range(k)]


def kron(a, matrices, mod=None):
    """One matrix, or None, for each digit; the sum over j is taken a digit at a time."""
    sizes = [2 if matrix is None else len(matrix) for matrix in matrices]
    x = np.zeros(math.prod(sizes), object)
    x[: len(a)] = objects(a)
    for digit, matrix in enumerate(matrices):
        if matrix is not None:
            blocks = x.reshape(-1, sizes[digit], math.prod(sizes[:digit]))
            x = np.array(matrix, object) @ blocks
    return reduced(x.ravel().tolist(), mod)


def transform(a, op, mod=None, radix=2):
    return kron(a, [matrix_of(op, k) for k in radices_for(radix, len(a))], mod)


def integers(count, mod, seed=0):
    """Residues, or for no modulus numbers of either sign whose products need several primes."""
    generator = random.Random(f"{count} {mod} {seed}")
    return [generator.randrange(*((mod,) if mod else (-(2**40), 2**40))) for _ in range(count)]


def sparse(size, mod, count=3):
    """So that the definition is affordable at full size."""
    result = np.zeros(size, object)
    result[[size - 1, *random.Random(size).sample(range(size), count - 1)]] = integers(count, mod)
    return result


def assert_same(result, expected, mod=None):
    """The values, and the type that the manual promises for them."""
    expected = expected.tolist() if isinstance(expected, np.ndarray) else list(expected)
    actual = result.tolist()
    wrong = next((i for i, (x, y) in enumerate(zip(actual, expected)) if x != y), None)
    assert wrong is None, f"entry {wrong} is {actual[wrong]}, not {expected[wrong]}"
    assert len(actual) == len(expected)
    flat = np.array(expected, object).ravel().tolist()
    if mod:
        dtype = np.int64 if mod <= 2**63 else np.uint64 if mod <= 2**64 else object
    else:
        dtype = np.int64 if min(flat) >= -(2**63) and max(flat) < 2**63 else object
    assert result.dtype == dtype
    if dtype is object:
        assert set(map(type, result.flat)) == {int}


def run_python(*arguments, **options):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, timeout=600, **options
    )
