"""A random sweep of laws that need no slow oracle, to test where the features cross.

A law is a function of a `Case`, which draws everything. FASTWALSH_SWEEP_SEED starts from another
seed, and FASTWALSH_SWEEP_SECONDS runs each build for that long; at 0 a law gets one case.
"""

import functools
import math
import operator
import os
import pickle
import random
import time

import layouts
import modarray_laws
import modular_laws
import numpy as np
import oracles
import pytest
from drawing import (
    FLOATS,
    KINDS,
    OPS,
    SERIES_OPS,
    TRANSFORM_OPS,
    Algebra,
    Case,
    assert_equal,
    exact,
    shared_part,
)
from subset_oracles import MEANINGS

SEED = int(os.environ.get("FASTWALSH_SWEEP_SEED", 0))
SECONDS = os.environ.get("FASTWALSH_SWEEP_SECONDS")
LAWS = {}


def law(cases):
    """With its number of cases in an ordinary run, which is also its share of a longer one."""

    def register(function):
        LAWS[function] = cases
        return function

    return register


def seeds(cases):
    seed, start, count = SEED, time.monotonic(), 0
    share = cases / sum(LAWS.values())
    while True:
        yield seed
        count += 1
        if time.monotonic() - start >= float(SECONDS) * share if SECONDS else count == cases:
            return
        seed = random.Random(seed).getrandbits(48)


# Convolutions and powers


@law(cases=25)
def modular_results_are_exact_ones_reduced(case):
    x = Algebra(case, kinds=["modular"])
    (a, b), exponent = x.pair(), case.exponent(None, x.entries)
    calls = [(x.convolve, a, b), (x.convolve, a, b)]
    if x.entries <= 4096:
        calls += [(x.power, a, exponent), (x.power_sum, a, exponent)]
    if x.op not in SERIES_OPS and x.order <= 2:
        calls += [(x.transform, a)]
    function, *arguments = case.choice(calls)
    x.check(function(*arguments), function(*arguments, mod=None))


@law(cases=20)
def one_entry_moves_the_others_as_the_definition_says(case):
    x = Algebra(case)
    a, index = x.values(), case.randrange(x.size)
    targets = oracles.targets_of(x.op, x.radices, index)
    expected = np.zeros_like(exact(a))
    np.add.at(expected.T, targets[targets >= 0], exact(a).T[targets >= 0])
    x.check(x.convolve(*case.sample([a, x.one(index)], 2)), expected, 9)


@law(cases=15)
def float_products_are_near_exact_ones(case):
    x = Algebra(case, kinds=["float"])
    a, b = x.pair()
    result = x.convolve(a, b)
    assert result.dtype == x.dtype
    expected = 0
    for p, u in [(a.real, 1), (a.imag, 1j)][: 1 + np.iscomplexobj(a)]:
        for q, v in [(b.real, 1), (b.imag, 1j)][: 1 + np.iscomplexobj(b)]:
            expected = expected + u * v * x.convolve(p.astype(int), q.astype(int))
    x.check(result, expected, 81)


@law(cases=20)
def the_next_power_is_one_more_product(case):
    x = Algebra(case)
    a, exponent = x.values(bits=20), case.exponent(x.mod, x.entries)
    a = a / x.dtype(9 * x.size**0.5) if x.dtype else a
    x.check(x.power(a, exponent + 1), x.convolve(x.power(a, exponent), a))


@law(cases=20)
def a_power_sum_telescopes(case):
    x = Algebra(case)
    a, exponent = x.values(bits=20), case.exponent(x.mod, x.entries)
    a = a / x.dtype(9 * x.size**0.5) if x.dtype else a
    product = x.convolve(x.power_sum(a, exponent), exact(a) - x.one())
    x.check(product, exact(x.power(a, exponent + 1)) - x.one())


# The ordinary product


def polynomials(case, most=1 << 18):
    """Two operands whose batches broadcast, often of very different lengths, and a modulus."""
    room = case.room(most)
    batch, mod = case.batch(room), case.modulus(1, 1 << 20) if case.chance(0.7) else None
    room //= math.prod(batch)
    lengths = case.randint(1, room), case.randint(1, case.choice([room, min(room, 70), 3]))
    shapes = [(*each, n) for each, n in zip([batch, case.partner(batch)], case.sample(lengths, 2))]
    return *(case.integers(shape, mod) for shape in case.sample(shapes, 2)), mod


def linear(case, name, *operands, **options):
    return case.call(getattr(case.fw, name), *operands, op="linear", **options)


@law(cases=25)
def linear_products_multiply_the_values_at_a_point(case):
    a, b, mod = polynomials(case)
    product = linear(case, "convolve", a, b, mod=mod)
    assert product.shape[-1] == a.shape[-1] + b.shape[-1] - 1
    if mod:
        assert_equal(product, linear(case, "convolve", a, b), mod)
    mod = mod or 2**521 - 1
    point, powers = case.coprime(mod), [1]
    for _ in range(product.shape[-1]):
        powers.append(powers[-1] * point % mod)
    u, v, w = (
        (exact(x) * np.array(powers[: x.shape[-1]], object)).sum(-1) for x in (a, b, product)
    )
    assert_equal(np.array(w % mod, object), np.array(u * v, object), mod)


@law(cases=10)
def linear_floats_are_numpys(case):
    dtype, room = case.choice(FLOATS), case.room(1 << 13)
    a = case.floats((*case.batch(8), case.randint(1, room)), dtype)
    b = case.floats((case.randint(1, case.choice([room, 9])),), dtype)
    result = linear(case, "convolve", *case.sample([a, b], 2))
    assert result.dtype == dtype
    assert_equal(result, np.apply_along_axis(np.convolve, -1, a.astype(complex), b), scale=81)


@law(cases=15)
def linear_powers_grow_by_one_product(case):
    (a, _, mod), exponent = polynomials(case, 512), case.randint(0, 6)
    power = linear(case, "power", a, exponent=exponent, mod=mod)
    following = linear(case, "power", a, exponent=exponent + 1, mod=mod)
    length = exponent * (a.shape[-1] - 1) + 1
    assert (power.shape[-1], following.shape[-1]) == (length, length + a.shape[-1] - 1)
    assert_equal(following, linear(case, "convolve", power, a, mod=mod), mod)
    expected = exact(following)
    expected[..., :length] += exact(linear(case, "power_sum", a, exponent=exponent, mod=mod))
    assert_equal(linear(case, "power_sum", a, exponent=exponent + 1, mod=mod), expected, mod)


# Division


def dividing(case, **options):
    if case.chance(0.05):
        return Algebra(case, SERIES_OPS, ["exact"], 64, **options)
    return Algebra(case, case.choice([OPS, ["add"]]), ["modular"] * 7 + ["float"], **options)


@law(cases=25)
def a_power_times_its_inverse_is_the_identity(case):
    x, exponent = dividing(case), case.choice([1, 1, 1, 2, 3])
    if found := x.divided(lambda a: x.power(a, -exponent)):
        a, inverse = found
        x.check(x.convolve(inverse, x.power(a, exponent) if exponent > 1 else a), x.one())


@law(cases=40)
def inverses_survive_a_size_that_shares_factors_with_the_modulus(case):
    """The work is then done modulo mod times that share, whose top bits are the first to go."""
    x = Algebra(case, ["add"], ["modular"], 1, batched=False)
    p = case.choice([2, 2, 2, 3])
    x.set_digits("add", case.choices([p, p, p * p, p * p, 8, 6, 12], k=case.randint(2, 3)))
    edge = 1 << case.choice([31, 32, 63, 64, 64, 64])
    x.mod = max(edge // case.choice([1, 1, 2, shared_part(x.size, p)]) // p, 1) * p
    if found := x.divided(lambda a: x.power(a, -1)):
        x.check(x.convolve(*found), x.one())


@law(cases=12)
def no_radix_has_a_unit_that_is_refused(case):
    x = Algebra(case, ["add"], ["modular"], 1, batched=False)
    radices = [case.choice([67, 97, 127, 131, 257, 2 * 131, 125, case.randint(2, 400)])]
    radices += case.choice([[], [], [2], [3, 4], [case.randint(2, 140)]])
    case.shuffle(radices)
    ops = [case.choice(["add", "add", "max", "min"]) if k < 60 else "add" for k in radices]
    x.set_digits(case.choice(["add", ops]), radices)
    x.mod = min(case.modulus(x.divisor, x.order), 2**64)
    a, inverse = x.divided(lambda a: x.power(a, -1))
    x.check(x.convolve(a, inverse), x.one())
    x.check((1 / x.spectrum(a)).to_array(), inverse)


@law(cases=15)
def a_quotient_times_the_divisor_is_the_dividend(case):
    x = dividing(case, batched=False)
    a = x.values()
    s = x.spectrum(a)
    if found := x.divided(lambda b: s / x.spectrum(b)):
        b, quotient = found
        x.check(x.convolve(quotient.to_array(), b), a)
        x.check((quotient * x.spectrum(b)).to_array(), a)


# Spectra and transforms


@law(cases=20)
def spectra_agree_with_convolve_across_a_pickle(case):
    x = Algebra(case, batched=False)
    a, b = x.pair()
    s, t = x.spectrum(a), x.spectrum(b)
    c = case.randint(-3, 3) << (0 if x.dtype else case.randint(0, 66))
    product = x.convolve(a, b)
    x.check((s * t).to_array(), product, 81)
    chain, expected = c * (s * t) - t + c, c * (exact(product) + x.one()) - exact(b)
    restored = pickle.loads(pickle.dumps(chain))
    index, scale = case.randrange(x.size), 81 + np.abs(expected).max()
    for each in chain, restored:
        x.check(each.to_array(), expected, scale)
    coefficient = np.array(chain.coefficient(index), x.dtype or object)
    x.check(coefficient, np.array(expected[index], expected.dtype), scale)
    x.check((restored * s).to_array(), x.convolve(expected, a), scale)
    assert x.dtype or restored == chain


@law(cases=10)
def spectra_agree_with_powers_and_long_sums(case):
    x = Algebra(case, kinds=["modular"] * 4 + ["exact"], batched=False)
    a, exponent = x.values(bits=20), case.exponent(x.mod, x.entries)
    s = x.spectrum(a)
    x.check((s**exponent).to_array(), x.power(a, exponent))
    x.check(s.power_sum(exponent).to_array(), x.power_sum(a, exponent))
    doublings = 70 if x.size <= 256 else 2  # enough to overflow carries that are left pending
    for _ in range(doublings):
        s += s
    x.check(s.to_array(), exact(a) << doublings)


def transforming(case):
    """With numbers in which the plain transform exists and can be undone."""
    x = Algebra(case, TRANSFORM_OPS)
    if x.order > 2 and not x.dtype:
        x.mod = case.prime(x.order)
        while x.mod > 2**64 and x.entries > 256:
            x.mod = case.prime(x.order)
    elif x.mod and x.divisor > 1:
        x.mod -= 1 - x.mod % 2
    return x


@law(cases=25)
def the_inverse_undoes_the_transform(case):
    x = transforming(case)
    a = x.values()
    x.check(x.inverse_transform(x.transform(a)), a, 9 * x.size**0.5)


@law(cases=10)
def the_transform_turns_convolutions_into_products(case):
    x = transforming(case)
    a, b = x.pair()
    expected = exact(x.transform(a)) * exact(x.transform(b))
    x.check(x.transform(x.convolve(a, b)), expected, 81 * x.size)


# Kronecker and Walsh transforms


def kron_digits(case, x, matrix_for):
    """A matrix for each digit, and the options that say so."""
    matrices = [matrix_for(k) for k in x.radices]
    options = {"matrix": matrices, "mod": x.mod}
    if isinstance(x.shape["radix"], int):
        matrices, options["matrix"] = [matrices[0]] * len(matrices), matrices[0]
    if case.chance(0.3):
        options["digits"] = case.sample(range(len(matrices)), case.randint(0, len(matrices)))
        for digit in set(range(len(matrices))) - set(options["digits"]):
            matrices[digit] = np.eye(x.radices[digit], dtype=int)
    return matrices, options


def kron_algebra(case, largest):
    while max((x := Algebra(case, ["max"])).radices, default=math.inf) > largest:
        pass
    return x


@law(cases=25)
def kron_transform_acts_on_each_factor_of_a_product(case):
    x = kron_algebra(case, 140)
    bits = 1 + 66 // len(x.radices)

    def draw(*shape):
        return case.floats(shape, x.dtype) / 8 if x.dtype else case.integers(shape, x.mod, bits)

    def matrix_for(k):
        rows = case.choice([k, k, case.randint(1, k + (len(x.radices) < 6))]) if k > 1 else 1
        signs = case.rng.choice(case.choice([[1, -1], [0, 1], [0, 1, -1]]), (rows, k))
        return signs if case.chance(0.3) else draw(rows, k)

    def product(factors):
        result = np.ones((*x.batch, 1), x.dtype or object)
        for factor in factors:
            result = (exact(factor)[..., None] * result[..., None, :]).reshape(*x.batch, -1)
            result = result % x.mod if x.mod else result
        return result

    matrices, options = kron_digits(case, x, matrix_for)
    factors = [draw(*x.batch, k) for k in x.radices]
    expected = product(
        exact(v) @ exact(m).T.astype(exact(v).dtype) for v, m in zip(factors, matrices)
    )
    scale = math.prod(np.abs(m).sum(1).max() * 1.6 for m in matrices) / 1000 if x.dtype else 0
    x.check(case.call(case.fw.kron_transform, product(factors), **options), expected, scale)


@law(cases=12)
def a_column_matrix_adds_a_digit(case):
    x = kron_algebra(case, 17)

    def draw(*shape):
        return case.floats(shape, x.dtype) if x.dtype else case.integers(shape, x.mod)

    a, column = x.values(), draw(case.randint(2, 9), 1)
    digit, matrices = case.randint(0, len(x.radices)), [np.eye(k, dtype=int) for k in x.radices]
    matrices.insert(digit, column)
    blocks = exact(a).reshape(*x.batch, -1, 1, math.prod(x.radices[:digit]))
    result = case.call(case.fw.kron_transform, a, matrix=matrices, mod=x.mod)
    x.check(result, (blocks * exact(column)).reshape(*x.batch, -1))


@law(cases=15)
def the_inverse_undoes_kron_transform(case):
    x = kron_algebra(case, 17)

    def matrix_for(k):
        """Triangular factors with units on their diagonals; for floats, a dominant diagonal."""
        one = np.eye(k, dtype=int)
        if x.dtype:
            return case.floats((k, k), x.dtype) / (64 * k) + one.astype(x.dtype)
        lower, upper = exact(case.integers((2, k, k), x.mod, 2))
        diagonal = case.coprime(x.mod) if x.mod else case.choice([1, -1, 2, 3])
        return ((np.tril(lower, -1) + one) @ (np.triu(upper, 1) + exact(one) * diagonal))[::-1]

    _, options = kron_digits(case, x, matrix_for)
    a = x.values()
    forward = case.call(case.fw.kron_transform, a, **options)
    x.check(case.call(case.fw.kron_transform, forward, inverse=True, **options), a, 9)


@law(cases=20)
def walsh_orders_permute_the_xor_transform(case):
    x = Algebra(case, ["xor"], ["exact", "float", "float"])
    order = case.choice(["natural", "sequency", "dyadic"])
    norm = case.choice(["backward", "backward", "ortho", "forward"])
    a = x.values(bits=66 if norm == "backward" else 30)
    index = np.arange(x.size)
    if order != "natural":
        index = index.reshape(x.radices).T.ravel()[index ^ (index >> 1) * (order == "sequency")]
    expected = x.transform(a)[..., index]
    if norm != "backward":
        expected = expected / (x.size if norm == "forward" else x.size**0.5)
    result = case.call(case.fw.fwht, a, order=order, norm=norm)
    x.check(result, expected)
    x.check(case.call(case.fw.ifwht, result, order=order, norm=norm), a)


@law(cases=10)
def fwhtn_is_fwht_along_each_axis(case):
    sizes = [1, 2, 4, 8, 12, 16, 20, 24, 64]
    shape = tuple(case.randint(1, 40) for _ in range(case.randint(1, 3)))
    is_exact = case.chance(0.3)
    a = case.integers(shape, bits=50) if is_exact else case.floats(shape, case.choice(FLOATS))
    axes = case.sample(range(a.ndim), case.randint(1, a.ndim))
    lengths, expected = case.choices(sizes, k=len(axes)), a
    for axis, n in zip(axes, lengths):
        expected = case.call(case.fw.fwht, expected, n=n, axis=axis)
    assert_equal(case.call(case.fw.fwhtn, a, s=lengths, axes=axes), expected)


# Entry by entry


def modular_operands(case, most=1 << 18):
    room, mod = case.room(most), case.modulus()
    batch = case.batch(room)
    length = case.randint(0 if case.chance(0.1) else 1, room // math.prod(batch))
    shapes = [(*batch, length), (*case.partner(batch), length)]
    return *(case.integers(shape, mod) for shape in case.sample(shapes, 2)), mod


@law(cases=40)
def modular_arithmetic_is_that_of_python(case):
    (x, y, mod), modular = modular_operands(case), case.fw.modular
    if case.chance(0.6):
        name, combine = case.choice(
            [("add", operator.add), ("subtract", operator.sub), ("multiply", operator.mul)]
        )
        y = case.choice([y, y, case.integers((), mod), case.integers((*x.shape[:-1], 1), mod)])
        result, expected = (
            case.call(getattr(modular, name), x, y, mod=mod),
            combine(exact(x), exact(y)),
        )
    elif case.chance(0.5):
        x, y = np.broadcast_arrays(x, y)  # as a 1-D operand would not follow the axis
        result, expected = case.call(modular.dot, x, y, mod=mod), (exact(x) * exact(y)).sum(-1)
    else:
        result, expected = case.call(modular.sum, x, mod=mod), exact(x).sum(-1)
    assert np.shape(result) == np.shape(expected)
    assert_equal(result, np.array(expected, object), mod)


@law(cases=15)
def modular_quotients_and_powers_undo_products(case):
    (x, y, mod), modular = modular_operands(case), case.fw.modular
    y = np.where(np.gcd(exact(y), mod) == 1, exact(y), case.coprime(mod))
    assert_equal(case.call(modular.divide, exact(x) * y % mod, y, mod=mod), x, mod)
    y = y[..., :50]
    exponents = case.integers(case.choice([(), y.shape]), bits=66 if y.size < 500 else 3)
    expected = np.frompyfunc(pow, 3, 1)(y, exact(exponents), mod)
    exponents = layouts.disguised(case, exponents, None)
    assert_equal(case.call(modular.power, y, exponent=exponents, mod=mod), expected, mod)


@law(cases=25)
def running_sums_and_products_take_one_entry_at_a_time(case):
    (x, _, mod), modular = modular_operands(case), case.fw.modular
    if case.chance(0.7):  # or the products would soon be 0
        x = np.where(np.gcd(exact(x), mod) == 1, exact(x), case.coprime(mod))
    options = {"mod": mod} | ({"axis": None} if case.chance(0.2) else {})
    rows = exact(x).ravel() if "axis" in options else exact(x)
    assert_equal(case.call(modular.cumsum, x, **options), rows.cumsum(-1), mod)
    products = case.call(modular.cumprod, x, **options)
    assert products.shape == rows.shape
    before = np.concatenate([np.ones((*rows.shape[:-1], 1), object), exact(products)], -1)
    assert_equal(products, before[..., :-1] * rows, mod)
    assert_equal(case.call(modular.prod, x, **options), before[..., -1], mod)


@law(cases=25)
def matrix_products_are_associative(case):
    """With a vector on the right, which Python's integers can afford at any size."""
    room, mod = case.room(), case.modulus()
    batch = case.batch(room // 4 + 1)
    side = math.isqrt(min(room, 1 << 18 if mod <= 2**64 else 4096) // math.prod(batch)) + 1
    rows, inner, columns = (case.randint(int(case.chance(0.97)), side) for _ in range(3))
    stacks = case.sample([batch, case.partner(batch)], 2)
    x = case.integers((*stacks[0], rows, inner), mod)
    y = case.integers((*stacks[1], inner, columns), mod)
    u, v = case.below(mod, (rows,)), case.below(mod, (columns,))
    matmul = functools.partial(case.call, case.fw.modular.matmul, mod=mod)
    product = matmul(x, y)
    assert product.shape == (*batch, rows, columns)
    expected = (exact(x) @ (exact(y) @ exact(v))[..., None])[..., 0]
    assert_equal(exact(product) @ exact(v) % mod, expected, mod)
    assert_equal(matmul(product, v), expected, mod)
    assert_equal(matmul(u, x), exact(u) @ exact(x), mod)


@law(cases=15)
def matrix_powers_add_their_exponents(case):
    mod, n = case.modulus(), case.choice([1, 2, 3, case.randint(1, 20)])
    shape, one = (*case.batch(1 + 200 // n**2), n, n), np.eye(n, dtype=object)
    x, low = case.integers(shape, mod), 0
    if case.chance(0.6):  # a determinant that is a unit, though no entry of a column need be one
        x = (np.tril(exact(x), -1) + one) @ (np.triu(exact(x), 1) + one * case.coprime(mod))
        x, low = x[..., ::-1, :] % mod, -1
    i, j = (case.randint(low << (bits := case.choice([2, 2, 70])), 1 << bits) for _ in range(2))

    def power(exponent):
        return case.call(case.fw.modular.matrix_power, x, exponent=exponent, mod=mod)

    assert_equal(power(0), one, mod)
    assert_equal(power(i + j + 1), exact(power(i)) @ exact(x) @ exact(power(j)), mod)


# Set power series


def set_series(case):
    """An algebra, values in it, and a function that calls `set_series` by name."""
    kind = case.choice(KINDS)
    x = Algebra(case, ["subset"], [kind], 1 << 16 if kind == "modular" else 256)
    a = x.values(bits=8)

    def call(name, *operands, **options):
        return case.call(getattr(case.fw.set_series, name), *operands, mod=x.mod, **options)

    return x, a / 32 if x.dtype else exact(a).copy(), call


@law(cases=10)
def log_undoes_exp(case):
    x, a, call = set_series(case)
    a[..., 0] = 0
    series = call("exp", a)
    x.check(call("log", series), a, np.abs(series).max())
    x.check(call("reciprocal", series), call("exp", -a), np.abs(series).max())


@law(cases=8)
def compositions_and_projections_are_sums_of_powers(case):
    x, a, call = set_series(case)
    count, weights = case.randint(1, 5), x.values(bits=8)
    shape = (count,)
    coefficients = case.floats(shape, x.dtype) if x.dtype else case.integers(shape, x.mod)
    powers = np.stack([exact(x.power(a, k)) for k in range(count)], -1)
    scale = 9 * np.abs(powers).max()
    x.check(call("compose", coefficients, a), powers @ exact(coefficients), scale)
    projections = (exact(weights)[..., None] * powers).sum(-2)
    x.check(call("power_projection", a, weights, count=count), projections, scale)


# Dynamic programming over subsets


def on_subsets(case, name, *operands, **options):
    """Calls a function of `subsets` on disguised operands. Only some of them take `workers`."""
    function = getattr(case.fw.subsets, name)
    if name.startswith("best"):
        return case.call(function, *operands, **options)

    def with_workers(*arguments, workers, **others):
        return function(*arguments, **others)

    with_workers.__name__ = name
    return case.call(with_workers, *operands, **options)


def set_functions(case, most, count=1, may_be_floats=True):
    """Arrays of one kind of number whose batches broadcast, with rows of 2^n entries."""
    room = case.room(most)
    batch = case.batch(room)
    size = 1 << (room // math.prod(batch)).bit_length() - 1
    shapes = [(*batch, size), (*case.partner(batch), size)][:count]
    if may_be_floats and case.chance(0.3):
        dtype = case.choice(FLOATS[:2])
        return [case.floats(shape, dtype) for shape in shapes]
    return [case.integers(shape, bits=66 if size <= 256 else 56) for shape in shapes]


def assert_identical(result, expected):
    assert np.array_equal(exact(result), exact(expected))


@law(cases=30)
def a_fold_is_that_of_its_halves(case):
    op, supersets = case.choice([np.minimum, np.maximum] * 4 + [*MEANINGS]), case.chance(0.5)
    is_ordered = op in (np.minimum, np.maximum)
    most = 1 << 18 if is_ordered else 64 if op in (np.multiply, np.lcm) else 4096
    (a,) = set_functions(case, most, may_be_floats=is_ordered)
    fold = functools.partial(on_subsets, case, "fold", op=op, supersets=supersets)
    result = fold(a)
    if a.shape[-1] == 1:
        return assert_identical(result, a)
    order = slice(None, None, -1 if supersets else 1)
    alone, other = np.split(a, 2, -1)[order]
    combine = op if is_ordered else np.frompyfunc(MEANINGS[op], 2, 1)
    halves = [exact(fold(alone)), combine(exact(fold(alone)), exact(fold(other)))]
    assert_identical(result, np.concatenate(halves[order], -1))


@law(cases=15)
def a_table_is_a_fold_of_single_elements(case):
    op, identity = case.choice([(np.add, 0), (np.multiply, 1), (np.lcm, 1), (np.bitwise_xor, 0)])
    n = case.randint(0, 10)
    values = case.integers((*case.batch(2048 >> n), n))
    singles = np.full((*values.shape[:-1], 1 << n), identity, object)
    singles[..., [1 << i for i in range(n)]] = exact(values)
    result = on_subsets(case, "table", values, op=op)
    assert_identical(result, on_subsets(case, "fold", singles, op=op))
    assert_identical(case.fw.subsets.sizes(n), on_subsets(case, "table", np.ones(n, np.int8)))


@law(cases=20)
def a_table_of_sums_passes_through_a_split(case):
    """Whichever way a set is split, each of its elements adds its weight once."""
    (a, b), maximize = set_functions(case, 1 << 14, 2), case.chance(0.5)
    split = functools.partial(on_subsets, case, "best_split", maximize=maximize)
    weights = case.integers((a.shape[-1].bit_length() - 1,), bits=8)
    sums = case.fw.subsets.table(weights).astype(exact(a).dtype)
    result = split(a, b)
    assert_identical(split(exact(b) + sums, exact(a) + sums), exact(result) + sums)
    last = exact(a) + exact(b)[..., ::-1]
    assert_identical(result[..., -1], last.max(-1) if maximize else last.min(-1))


@law(cases=15)
def partitions_are_splits_repeated(case):
    (a,), maximize = set_functions(case, 1 << 13), case.chance(0.5)
    result = on_subsets(case, "best_partition", a, maximize=maximize)
    best = exact(a).copy()
    best[..., 0] = 0
    for _ in range(a.shape[-1].bit_length().bit_length()):  # each doubles the number of blocks
        best = case.fw.subsets.best_split(best, best, maximize=maximize)
    assert_identical(result, best)


LAWS |= modarray_laws.LAWS
LAWS |= modular_laws.LAWS


@pytest.mark.parametrize("holds", LAWS, ids=lambda function: function.__name__)
def test_law(fw, holds):
    for seed in seeds(LAWS[holds]):
        case = Case(fw, f"{holds.__name__} {seed}")
        try:
            holds(case)
        except (Exception, pytest.fail.Exception) as error:
            error.add_note("\n".join(["The calls were:", *case.calls, "To run this case alone:"]))
            error.add_note(
                f"FASTWALSH_ISA={fw.build_info()['isa']} FASTWALSH_SWEEP_SEED={seed} "
                f"FASTWALSH_SWEEP_SECONDS=0 pytest tests/test_laws.py -k {holds.__name__}"
            )
            raise
