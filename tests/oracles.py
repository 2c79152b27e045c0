"""Slow answers straight from the definitions, in Python's own numbers, and inputs for them."""

import functools
import itertools
import math
import random
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

P = 998244353
BINARY_OPS = ["xor", "or", "and", "xnor"]
DIGIT_OPS = ["add", "max", "min"]
DIVISOR_OPS = ["gcd", "lcm"]

# Both sides of every switch between arithmetics, and the moduli that contests use.
MODULI = [
    *(1, 2, 3, 4, 6, 7, 9, 10, 2333, 3**19, P, 10**9, 10**9 + 7),
    *(2**30 - 1, 2**30 + 1, 2**31 - 1, 2**31, 2**31 + 1, 2**32, 2**32 + 1, 2**58, 10**18),
    *(3**40, 2**61 - 1, 2**63 - 1, 2**63, 2**63 + 1, 2**64 - 59, 2**64 - 2, 2**64 - 1, 2**64),
    *(2**64 + 1, 2**65, 10**30, 2**127 - 1),
]
# One for each ring and each way of combining them.
MODULUS_CLASSES = [None, 2**10, P, 2**31 - 1, 10**9, 2**58, 2**61 - 1, 2**64 - 59, 2**64, 10**30]
# The fewest that reach every integer ring's kernels.
RING_MODULI = [2**10, P, 2**58, 2**61 - 1, 2**64 - 59, 2**64]


def swept(moduli):
    """For random entries: a ring's other moduli test the planner, which needs only one build."""
    once = pytest.mark.one_build
    return [mod if mod in [None, *RING_MODULI] else pytest.param(mod, marks=once) for mod in moduli]


def share(values, turn, turns):
    """One part of the values, so that neighbouring cases of a test divide them among themselves."""
    return values[turn % turns :: turns]


ON_DIGITS = {
    "xor": lambda i, j, k: i ^ j,
    "or": lambda i, j, k: i | j,
    "and": lambda i, j, k: i & j,
    "xnor": lambda i, j, k: 1 ^ i ^ j,
    "subset": lambda i, j, k: i + j,
    "add": lambda i, j, k: (i + j) % k,
    "max": lambda i, j, k: np.maximum(i, j),
    "min": lambda i, j, k: np.minimum(i, j),
    "truncated": lambda i, j, k: i + j,
    # These take the whole index as one digit.
    "gcd": lambda i, j, k: np.gcd(i, j),
    "lcm": lambda i, j, k: np.where(np.lcm(i, j) < k, np.lcm(i, j), 0),
}


def radices_for(radix, length, op=""):
    if not isinstance(radix, int):
        return list(radix)
    if not isinstance(op, str):
        return [radix] * len(op)
    if op in DIVISOR_OPS:
        return [length]
    radices = []
    while math.prod(radices) < length:
        radices.append(radix)
    return radices


def digits_of(op, radices):
    """The operation and the radix of each digit. A digit of radix 1 changes no index."""
    names = [op] * len(radices) if isinstance(op, str) else op
    return [(name, k) for name, k in zip(names, radices, strict=True) if k > 1]


def targets_of(op, radices, i):
    """i op j for every index j, or a negative number where a carry drops the pair."""
    result, size = np.zeros(1, int), math.prod(radices)
    for name, k in digits_of(op, radices):
        digits = ON_DIGITS[name](i // len(result) % k, np.arange(k), k)
        result = np.add.outer(np.where(digits < k, digits * len(result), -size), result).ravel()
    return result


@functools.cache
def pairs_of(op, radices):
    """Every i and j in the order of i op j, and where each index starts among them."""
    table = np.array([targets_of(op, radices, i) for i in range(math.prod(radices))])
    order = np.argsort(table, axis=None, kind="stable")[np.count_nonzero(table < 0) :]
    return *np.divmod(order, len(table)), np.searchsorted(table.flat[order], range(len(table)))


def pair_counts(op, radices):
    """How many pairs of indices give each index, which is the square of a sequence of ones."""
    counts = np.ones(1, int)
    for name, k in digits_of(op, radices):
        if name in ("subset", "truncated"):
            on_digit = np.arange(1, k + 1)
        else:
            on_digit = np.bincount(ON_DIGITS[name](*np.ogrid[:k, :k], k).ravel(), minlength=k)
        counts = np.kron(on_digit, counts)
    return counts


def objects(values):
    return np.fromiter(values.tolist() if isinstance(values, np.ndarray) else values, object)


def reduced(values, mod):
    return [value % mod for value in values] if mod else list(values)


def convolve(a, b, op, mod=None, radix=2):
    """Takes time in proportion to N times the entries of a that are not zero."""
    radices = radices_for(radix, max(len(a), len(b)), op)
    x, y, result = np.zeros((3, math.prod(radices)), object)
    x[: len(a)], y[: len(b)] = objects(a), objects(b)
    if len(a) == len(b) == len(result) <= 128:  # long powers make many short products
        i, j, starts = pairs_of(op if isinstance(op, str) else tuple(op), tuple(radices))
        return reduced(np.add.reduceat(x[i] * y[j], starts).tolist(), mod)
    every = np.flatnonzero(y != 0)
    for i in np.flatnonzero(x != 0):
        targets = targets_of(op, radices, i)
        j = every[targets[every] >= 0]
        np.add.at(result, targets[j], x[i : i + 1] * y[j])
    return reduced(result.tolist(), mod)


def identity(op, size, radix=2):
    index, place = 0, 1
    radices = [size] if isinstance(op, str) else radices_for(radix, size, op)
    for name, k in digits_of(op, radices):
        index += place * (k - 1 if name in ("and", "xnor", "min") else name == "lcm")
        place *= k
    return [int(i == index) for i in range(size)]


def power(a, exponent, op, mod=None, radix=2):
    radices = radices_for(radix, len(a), op)
    result = reduced(identity(op, math.prod(radices), radices), mod)
    for bit in f"{exponent:b}":
        result = convolve(result, result, op, mod, radices)
        if bit == "1":
            result = convolve(result, a, op, mod, radices)
    return result


def power_sum(a, exponent, op, mod=None, radix=2):
    """By halving: the terms of an odd exponent are (1 + a) times the powers of a^2."""
    radices = radices_for(radix, len(a), op)
    one = identity(op, math.prod(radices), radices)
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
    entry = {
        "add": lambda i, j: root ** (i * j % k),
        "max": int.__ge__,
        "min": int.__le__,
        "gcd": lambda i, j: j % i == 0 if i else j == 0,
        "lcm": lambda i, j: i % j == 0 if j else i == 0,
    }
    return fixed.get(op) or [[entry[op](i, j) + 0 for j in range(k)] for i in range(k)]


def kron(a, matrices, mod=None):
    """One matrix, or None, for each digit; the sum over j is taken a digit at a time."""
    sizes = [2 if matrix is None else len(matrix[0]) for matrix in matrices]
    x = np.zeros(math.prod(sizes), object)
    x[: len(a)] = objects(a)
    for digit, matrix in enumerate(matrices):
        if matrix is not None:
            blocks = x.reshape(-1, sizes[digit], math.prod(sizes[:digit]))
            x = np.array(matrix, object) @ blocks
            sizes[digit] = len(matrix)
    return reduced(x.ravel().tolist(), mod)


def transform(a, op, mod=None, radix=2):
    digits = digits_of(op, radices_for(radix, len(a), op))
    return kron(a, [matrix_of(name, k) for name, k in digits], mod)


def is_unit(a, op, mod, radix=2):
    """Whether convolving with `a` is a linear map whose determinant is a unit."""
    rows = [convolve(row, a, op, mod, radix) for row in np.eye(len(a), dtype=int)]
    last = 1
    while rows:  # Bareiss's elimination, whose last pivot is the determinant up to its sign
        rows.sort(key=lambda row: row[0] == 0)
        (pivot, *top), *rows = rows
        if pivot == 0:
            return mod == 1
        rows = [[(pivot * x - row[0] * y) // last for x, y in zip(row[1:], top)] for row in rows]
        last = pivot
    return math.gcd(last, mod) == 1


def residue(value, mod):
    value = Fraction(value)
    return value.numerator * pow(value.denominator, -1, mod) % mod


def prime_power(q):
    """The p and k with p^k == q, or None."""
    p = next(d for d in range(2, q + 1) if q % d == 0)
    return next(((p, k) for k in range(1, q.bit_length()) if p**k == q), None)


def dense_order(n):
    """The order of the left factor of the Hadamard matrix of order n, or None."""
    if n.bit_count() == 1:
        return 1
    for m in (n >> shift for shift in reversed(range((n & -n).bit_length()))):
        if m % 4 == 0 and m <= 4096 and (prime_power(m - 1) or (m % 8 and prime_power(m // 2 - 1))):
            return m
    return None


def jacobsthal(p, k):
    """Whether a - b is a square, in the field whose modulus is the first irreducible one."""

    def monic(degree):
        return [(1, *rest) for rest in itertools.product(range(p), repeat=degree)]

    def remainder(f, g):
        f = list(f)
        while len(f) >= len(g):
            f = [x - f[0] * y for x, y in itertools.zip_longest(f, g, fillvalue=0)][1:]
        return tuple(int(x) % p for x in f)

    factors = [g for degree in range(1, k) for g in monic(degree)]
    modulus = next(f for f in monic(k) if all(any(remainder(f, g)) for g in factors))
    field = [f[1:] for f in monic(k)]
    sign = {remainder(np.convolve(x, x), modulus): int(any(x)) for x in field}
    return np.array(
        [[sign.get(tuple((x - y) % p for x, y in zip(a, b)), -1) for b in field] for a in field]
    )


def paley(m):
    if field := prime_power(m - 1):
        return np.pad(jacobsthal(*field) - np.eye(m - 1, dtype=int), (1, 0), constant_values=1)
    one = np.eye(m // 2, dtype=int)
    conference = np.pad(jacobsthal(*prime_power(m // 2 - 1)), (1, 0), constant_values=1) * (1 - one)
    matrix = np.kron(conference, [[1, 1], [1, -1]]) + np.kron(one, [[1, -1], [-1, -1]])
    return matrix * matrix[0] * matrix[:, :1]


def integers(count, mod, seed=0):
    """Residues, or for no modulus numbers of either sign whose products need several primes."""
    generator = random.Random(f"{count} {mod} {seed}")
    low, high = (0, mod) if mod else (-(2**40), 2**40)
    if count < 1000 or high > 2**64:
        return [generator.randrange(low, high) for _ in range(count)]
    faster = np.random.default_rng(generator.getrandbits(64))
    return faster.integers(low, high, count, np.uint64 if mod else np.int64).tolist()


def sparse(size, mod, count=3):
    """So that the definition is affordable at full size."""
    result = np.zeros(size, object)
    result[[size - 1, *random.Random(size).sample(range(size), count - 1)]] = integers(count, mod)
    return result


def assert_same(result, expected, mod=None):
    """The values, and the type that the manual promises for them."""
    expected = expected.tolist() if isinstance(expected, np.ndarray) else list(expected)
    actual = result.tolist()
    assert len(actual) == len(expected)
    if actual != expected:
        wrong = next(i for i, (x, y) in enumerate(zip(actual, expected)) if x != y)
        raise AssertionError(f"entry {wrong} is {actual[wrong]}, not {expected[wrong]}")
    if mod:
        dtype = np.int64 if mod <= 2**63 else np.uint64 if mod <= 2**64 else object
    else:
        dtype = np.int64 if int(result.min()) >= -(2**63) and int(result.max()) < 2**63 else object
    assert result.dtype == dtype
    if dtype is object:
        assert set(map(type, result.flat)) == {int}


def run_python(*arguments, **options):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, timeout=600, **options
    )
