"""modular.factorial and modular.comb, against Python's exact integers."""

import importlib
import itertools
import math
import random
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from interrupting import assert_interrupted, needs_a_timer
from oracles import MODULI, P, assert_same

pytestmark = pytest.mark.one_build

# Two primes that no factoring would find, and some small ones, of which one is past trial division.
HARD = (2**89 - 1) * (2**107 - 1)
ALL_MODULI = [*MODULI, 142857, 720720, 2 * P, HARD, HARD * 12 * 4099**2]
SOME_MODULI = [7, 12, 142857, P, 10**9, 2**61 - 1, 2**64, 10**30, HARD * 12 * 4099**2]


def binomial(n, k):
    return math.comb(n, k) if 0 <= k <= n else 0


def lucas(n, k, prime):
    digits = math.comb(n % prime, k % prime)
    return digits * lucas(n // prime, k // prime, prime) % prime if n else int(k == 0)


@pytest.fixture(autouse=True)
def empty_cache(fw):
    fw.modular.comb(2, 1, mod=2)  # which loads the private modules that these tests reach
    fw._driver.forget()


def internal(name):
    """These modules are loaded only when a call first needs them."""
    return importlib.import_module(f"fastwalsh._modular.{name}")


@pytest.fixture
def small_cache(fw, monkeypatch):
    """Only short tables count as kept, so that small numbers take the ways of large ones."""
    monkeypatch.setattr(internal("factorial_tables"), "_KEPT_BYTES", 4000)
    monkeypatch.setattr(internal("factorial_tables"), "PIECE", 50)
    monkeypatch.setattr(internal("factorials"), "PIECE", 50)


@pytest.fixture
def sizes_made(fw, monkeypatch):
    """Lists the size of each table that is made."""
    tables, sizes = internal("factorial_tables"), []
    new_table = tables.new_table
    monkeypatch.setattr(
        tables, "new_table", lambda size, mod: sizes.append(size) or new_table(size, mod)
    )
    return sizes


def test_known_values(fw):
    assert fw.modular.comb([1, 4, 5], 2, mod=7).tolist() == [0, 6, 3]
    assert fw.modular.comb(10, 5, mod=8) == 4
    assert fw.modular.factorial([0, 3, 5], mod=7).tolist() == [1, 6, 1]


@pytest.mark.parametrize("mod", ALL_MODULI)
def test_the_definitions(fw, mod):
    n, k = np.arange(-2, 140), np.arange(-2, 143, 3)
    expected = [[binomial(x, y) % mod for y in k.tolist()] for x in n.tolist()]
    assert [[fw.modular.comb(x, y, mod=mod) for y in k.tolist()] for x in n.tolist()] == expected
    assert_same(fw.modular.comb(n[:, None], k, mod=mod), expected, mod)
    expected = [math.factorial(x) % mod for x in range(300)]
    assert [fw.modular.factorial(x, mod=mod) for x in range(300)] == expected
    assert_same(fw.modular.factorial(range(300), mod=mod), expected, mod)


@pytest.mark.parametrize("mod", SOME_MODULI)
def test_tables_of_several_pieces(fw, mod):
    n = 70_000
    expected = list(itertools.accumulate(range(1, n), lambda x, y: x * y % mod, initial=1))
    assert_same(fw.modular.factorial(np.arange(n), mod=mod), expected, mod)
    row, k = fw.modular.comb(n, np.arange(n + 1), mod=mod), [1, 4099, 8200, n - 3000]
    assert row[k].tolist() == [math.comb(n, each) % mod for each in k]
    assert sum(row.tolist()) % mod == pow(2, n, mod)


@pytest.mark.usefixtures("small_cache")
@pytest.mark.parametrize("mod", SOME_MODULI)
@pytest.mark.parametrize("count", [1, 4, 300])
def test_numbers_past_the_kept_tables(fw, mod, count):
    draw = random.Random(mod + count)
    for largest, most_factors in (3000, 3000), (9000, 9000), (10**6, 40), (2**63, 70), (10**30, 9):
        n = [
            draw.choice([draw.randrange(50), *[draw.randrange(largest)] * 3]) for _ in range(count)
        ]
        k = [draw.randint(-1, min(each + 1, most_factors)) for each in n]
        k = [draw.choice([y, x - y]) for x, y in zip(n, k)]
        expected = [binomial(x, y) % mod for x, y in zip(n, k)]
        assert_same(fw.modular.comb(n, k, mod=mod), expected, mod)
        assert fw.modular.comb(n[0], k[0], mod=mod) == expected[0]
    n = [draw.randrange(3000) for _ in range(count)]
    assert_same(fw.modular.factorial(n, mod=mod), [math.factorial(x) % mod for x in n], mod)


@pytest.mark.parametrize("mod", [2, 4, 8, 9, 7, 2**7 * 3**4, 142857, 1000])
def test_the_method_of_digits(fw, mod):
    binomials, (k, n) = internal("binomials"), np.triu_indices(150)
    factors = internal("factorial_tables").prime_powers(mod)
    result = binomials._by_digits([binomials._one_period(*each) for each in factors], mod, n, k)
    assert_same(result, [math.comb(x, y) % mod for x, y in zip(n.tolist(), k.tolist())], mod)


@pytest.mark.parametrize("n", [10**18, 2**64 - 1, 10**40])
def test_huge_binomials_under_small_primes(fw, n):
    draw = random.Random(n)
    for prime in 2, 7, 1009:
        places = [prime**i for i in range(int(math.log(n, prime)) + 1)]
        k = [sum(draw.randint(0, n // each % prime) * each for each in places) for _ in range(9)]
        expected = [lucas(n, each, prime) for each in k]
        assert all(expected)
        assert (fw.modular.comb(n, k, mod=prime * 90) % prime).tolist() == expected


def test_large_numbers_under_a_large_prime(fw):
    prime = 30_000_001
    assert fw.modular.factorial(prime - 1, mod=prime) == prime - 1  # Wilson's theorem
    assert fw.modular.comb(prime - 1, 10**7 + 1, mod=prime) == prime - 1
    assert fw.modular.comb(10**18, 1000, mod=P) == math.comb(10**18, 1000) % P


def test_what_is_not_needed_is_not_made(fw, sizes_made):
    huge, comb, factorial = 10**18, fw.modular.comb, fw.modular.factorial
    assert factorial([3, P, huge, 10**40], mod=P).tolist() == [6, 0, 0, 0]
    assert factorial([3, 10**15], mod=2**64).tolist() == [6, 0]
    assert factorial(10**15, mod=10**30) == factorial(10**6, mod=10**9) == 0
    assert factorial(np.array([2**63 - 1, 2], np.int64), mod=2**64).tolist() == [0, 2]
    assert comb(huge, [-1, 0, huge, huge + 1, -(10**40)], mod=P).tolist() == [0, 1, 1, 0, 0]
    assert comb([5, -huge], [[2], [10**40]], mod=P).tolist() == [[10, 0], [0, 0]]
    assert comb(huge, huge // 2, mod=1) == factorial(huge, mod=1) == 0
    assert max(sizes_made) < 100


@pytest.mark.parametrize("step", [7, 400_000])
def test_a_loop_of_rising_scalars_makes_few_tables(fw, sizes_made, step):
    largest = 60 * step if step > 7 else 10**5
    for n in range(step, largest, step):
        fw.modular.comb(n, n // 2, mod=P)
        fw.modular.factorial(np.int32(n), mod=P)
    assert len(sizes_made) < 45
    assert sum(sizes_made) < 12 * largest


def test_the_cache_alone_keeps_tables(fw):
    fw.modular.comb(100, 50, mod=P)
    tracemalloc.start()
    try:
        for mod in range(P, P + 12):
            fw.modular.comb(10**6, 1000, mod=mod)
        assert 8_000_000 < tracemalloc.get_traced_memory()[0] < 55_000_000
        fw._driver.forget()
        assert tracemalloc.get_traced_memory()[0] < 1_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("mod", [1, 7, P, 2**64, 10**30])
def test_scalars_containers_and_empty_arrays(fw, mod):
    comb, factorial = fw.modular.comb, fw.modular.factorial
    for n in (
        40,
        np.uint8(40),
        np.array(40),
        np.array(40, object),
        np.uint64(40),
        40.0,
        Fraction(40),
    ):
        results = comb(n, np.int8(20), mod=mod), factorial(n, mod=mod)
        assert results == (math.comb(40, 20) % mod, math.factorial(40) % mod)
        assert set(map(type, results)) == {int}
    top = 2**64 - 1
    expected = [top % mod, math.comb(top, 2) % mod, 0]
    assert_same(comb(np.uint64(top), np.array([1, 2, -1], np.int8), mod=mod), expected, mod)
    assert_same(comb(np.array([127], np.int8), [-128, 1], mod=mod), [0, 127 % mod], mod)
    assert_same(factorial([True, False], mod=mod), [1 % mod] * 2, mod)
    assert factorial([], mod=mod).shape == (0,)
    assert comb(np.empty((0, 1), int), [1, 2], mod=mod).shape == (0, 2)


def test_a_modarray_gives_its_entries(fw):
    n = fw.ModArray([3, 13], 8)
    assert_same(fw.modular.factorial(n, mod=8), [6, 0], 8)
    assert_same(fw.modular.comb([n[1], 10], n[0] + 2, mod=8), [1, 4], 8)
    for other in n, [1, n[0]]:
        with pytest.raises(ValueError, match="modulo 8"):
            fw.modular.comb(5, other, mod=7)


def test_bad_input(fw):
    for n in -1, [3, -1], [10**30, -(10**30)]:
        with pytest.raises(ValueError, match=r"n has the entry -1.*pass integers >= 0"):
            fw.modular.factorial(n, mod=7)
    with pytest.raises(ValueError, match=r"n \(2,\) and k \(3,\) do not broadcast"):
        fw.modular.comb([1, 2], [1, 2, 3], mod=7)
    for call in fw.modular.factorial, lambda n, mod: fw.modular.comb(n, 1, mod=mod):
        with pytest.raises(TypeError, match="pass integers"):
            call(Fraction(5, 2), mod=7)
        with pytest.raises(ValueError, match=r"2\.5"):
            call(2.5, mod=7)
        with pytest.raises(TypeError, match="mod=None"):
            call(3, mod=None)
        with pytest.raises(ValueError, match="mod=0"):
            call(3, mod=0)


@pytest.mark.parametrize("mod", [2**61 - 1, HARD])
def test_oversized_work_is_refused(fw, mod):
    wide = np.broadcast_to(np.uint64(3), 1 << 45)
    for call in (
        lambda: fw.modular.factorial(10**15, mod=mod),
        lambda: fw.modular.comb(10**15, 10**14, mod=mod),
        lambda: fw.modular.comb(10**400, 10**399, mod=mod),
        lambda: fw.modular.factorial(np.array([2**63], np.uint64), mod=2**64 - 59),
        lambda: fw.modular.factorial(wide, mod=mod),
        lambda: fw.modular.comb(wide, 2, mod=mod),
        lambda: fw.modular.comb(wide, wide[:, None], mod=mod),
    ):
        with pytest.raises(MemoryError, match="needs about"):
            call()


@needs_a_timer
@pytest.mark.parametrize(
    "call",
    [
        lambda fw: fw.modular.factorial(2 * 10**9, mod=2**61 - 1),
        lambda fw: fw.modular.comb(10**8, 10**7, mod=HARD),
        lambda fw: fw.modular.comb(np.arange(10**5, dtype=np.int64) + 10**18, 10**5, mod=P),
    ],
)
def test_an_interrupt_ends_a_long_call(fw, call):
    assert_interrupted(lambda: call(fw))
