"""The laws of determinants, factorials and binomials, which the sweep in test_laws.py runs."""

import functools
import math

import layouts
import numpy as np
from drawing import assert_equal, exact


def square_matrices(case, mod, count):
    """Stacks of one shape. Half of the time few entries are units, so pivots must be made."""
    n = case.choice([1, 2, 3, case.randint(1, 20), case.randint(1, 90 if mod <= 2**64 else 20)])
    shape = (*case.batch(1 + min(case.room(), 1 << 14) // n**2), n, n)
    stacks = [case.integers(shape, mod) for _ in range(count)]
    if case.chance(0.5):
        scales = case.rng.choice([0, 1, 1, 2, 3, 15, math.gcd(mod, 30030)], shape)
        stacks[0] = exact(stacks[0]) * exact(scales) % mod
    return stacks


def determinants_multiply(case):
    mod = case.modulus()
    det = functools.partial(case.call, case.fw.modular.det, mod=mod)
    a, b = square_matrices(case, mod, 2)
    product = case.fw.modular.matmul(a, b, mod=mod)
    expected = np.array(det(a), object) * np.array(det(b.swapaxes(-1, -2)), object)
    assert_equal(np.array(det(product), object), np.array(expected, object), mod)


def a_diagonal_survives_row_and_column_operations(case):
    """It also decides whether there is an inverse."""
    mod, modular = case.modulus(), case.fw.modular
    a, b = map(exact, square_matrices(case, mod, 2))
    one = np.eye(a.shape[-1], dtype=object)
    diagonal = np.diagonal(b, 0, -2, -1)
    if case.chance(0.7):
        diagonal = np.where(np.gcd(diagonal, mod) == 1, diagonal, case.coprime(mod))
    x = modular.matmul(np.triu(a, 1) + one, np.tril(b, -1) + one * diagonal[..., None], mod=mod)
    expected = np.array(diagonal.prod(-1), object)
    assert_equal(np.array(case.call(modular.det, x, mod=mod), object), expected, mod)
    if all(math.gcd(each, mod) == 1 for each in expected.flat):
        inverse = case.call(modular.matrix_power, x, exponent=-1, mod=mod)
        assert_equal(modular.matmul(inverse, x, mod=mod), one, mod)


def counted(case, name, *operands, mod):
    """Calls a function that counts on disguised operands, and returns Python ints."""
    arguments = [layouts.disguised(case, np.asarray(each), None) for each in operands]
    case.calls.append(f"{name}({', '.join(map(layouts.described, arguments))}, mod={mod})")
    return np.array(getattr(case.fw.modular, name)(*arguments, mod=mod), object)


def some_counts(case, mod):
    """An array of n, and one of k that broadcasts with it and is sometimes out of range."""
    largest = 1 << case.randint(1, 17 if mod <= 2**64 else 11)
    shape = case.batch(600)
    return case.below(largest, shape), case.below(largest + 4, case.partner(shape)) - 2


def binomials_follow_pascals_rule(case):
    mod = case.modulus()
    n, k = map(exact, some_counts(case, mod))
    if case.chance(0.3):  # too far for any table
        n, k = n + case.getrandbits(case.randint(23, 80)), k % 100 - 2
    comb = functools.partial(counted, case, "comb", mod=mod)
    n, k = np.array(n, object), np.array(k, object)
    above = np.array(comb(n, k) + comb(n, np.array(k + 1, object)), object)
    assert_equal(comb(np.array(n + 1, object), np.array(k + 1, object)), above, mod)


def a_binomial_times_two_factorials_is_a_third(case):
    mod = case.modulus()
    n, k = some_counts(case, mod)
    k = k % (n + 1)
    factorial = functools.partial(counted, case, "factorial", mod=mod)
    product = counted(case, "comb", n, k, mod=mod) * factorial(k) * factorial(n - k)
    assert_equal(np.array(product % mod, object), factorial(n), mod)
    assert_equal(factorial(n + 1), np.array(factorial(n) * exact(n + 1), object), mod)


# Each law, with its number of cases in an ordinary run.
LAWS = {
    determinants_multiply: 20,
    a_diagonal_survives_row_and_column_operations: 20,
    binomials_follow_pascals_rule: 20,
    a_binomial_times_two_factorials_is_a_third: 15,
}
