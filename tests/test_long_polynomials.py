"""Products in one variable that are cut up: into blocks of entries, or into limbs of huge ones."""

import itertools
import random
import tracemalloc

import numpy as np
import pytest
from oracles import P, assert_same, objects, reduced

OPS = ["linear", "truncated", "add"]


def product(a, b, op="linear", size=None, mod=None):
    """By the definition, in Python's ints."""
    whole = np.convolve(objects(a), objects(b))
    if op == "linear":
        return reduced(whole, mod)
    low, high = np.split(objects([*whole, *[0] * (2 * size - len(whole))]), 2)
    return reduced(low + high if op == "add" else low, mod)


def check(fw, a, b, op="linear", size=None, mod=None, **options):
    size = size or max(len(a), len(b), 3)
    radix = {} if op == "linear" else {"radix": [size]}
    result = fw.convolve(a, b, op, mod=mod, **radix, **options)
    assert_same(result, product(a, b, op, size, mod), mod)


def signed(draw, count, bits):
    return [draw.choice((-1, 1)) * draw.getrandbits(bits) for _ in range(count)]


def spy(monkeypatch, module, name):
    """Returns a list that gains the arguments of each call of a private function."""
    calls, module = [], __import__(f"fastwalsh._convolution.{module}", fromlist=[name])
    function = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *x, **k: calls.append(x) or function(*x, **k))
    return calls


@pytest.fixture
def small_blocks(fw, monkeypatch):
    """Lowers the limits, so that the primes run out of roots at a length of 128."""
    polynomials = __import__("fastwalsh._convolution.polynomials", fromlist=["narrow_ring"])
    order = 128 // polynomials.narrow_ring().lanes
    monkeypatch.setattr(polynomials, "_highest_order", lambda _: order)
    monkeypatch.setattr(polynomials, "_WORTH_BLOCKS", 32)
    monkeypatch.setattr(polynomials, "_BEYOND_CACHE", 256)
    monkeypatch.setattr(polynomials, "_SHORTEST_BLOCK", 8)
    monkeypatch.setattr(polynomials, "LEVEL_COST", 0)
    monkeypatch.setattr(polynomials, "_JOIN_COST", -1000)
    monkeypatch.setattr("fastwalsh._convolution.blocks._ENTRIES_AT_ONCE", 100)
    return spy(monkeypatch, "blocks", "multiply")


@pytest.fixture
def only_limbs(fw, monkeypatch):
    """Makes limbs the cheapest way for any Python ints, in groups and pieces that have seams."""
    monkeypatch.setattr("fastwalsh._convolution.polynomials._MOST_BITS_IN_PRIMES", 0)
    monkeypatch.setattr("fastwalsh._convolution.huge_integers._TERM_COST", 1e12)
    monkeypatch.setattr("fastwalsh._convolution.limbs._LIMBS_AT_ONCE", 500)
    monkeypatch.setattr("fastwalsh._convolution.limbs._SUMS_AT_ONCE", 50)
    return spy(monkeypatch, "limbs", "multiply")


LENGTHS = [(65, 65), (64, 66), (128, 2), (128, 65), (129, 129), (300, 3), (70, 250), (40, 30)]


@pytest.mark.parametrize("mod", [P, 10**9 + 7, 2**61 - 1, 2**64, 10**18, 10**30])
def test_residues_in_blocks(fw, small_blocks, mod):
    draw = random.Random(mod)
    for (m, n), op in itertools.product(LENGTHS, OPS):
        size = draw.choice([max(m, n), m + n, 512])
        check(fw, signed(draw, m, 62), signed(draw, n, 70), op, size, mod)
        check(fw, [mod - 1] * m, [mod - 1] * n, op, size, mod, workers=2)
    assert len(small_blocks) >= len(LENGTHS) * len(OPS)


@pytest.mark.parametrize("bits", [1, 27, 28, 29, 31, 63, 100])
def test_integers_in_blocks(fw, small_blocks, bits):
    draw = random.Random(bits)
    for (m, n), op in itertools.product(LENGTHS, OPS):
        check(fw, signed(draw, m, bits), signed(draw, n, bits), op, draw.choice([None, 512]))
        check(fw, [-(2**bits)] * m, [2**bits - 1] * n, op)
        check(fw, [2**bits] * m, [2**bits, -(2**bits)] * (n // 2), op)  # most sums cancel
    assert small_blocks


@pytest.mark.parametrize("mod", [None, P, 2**61 - 1])
def test_batches_in_blocks(fw, rng, small_blocks, mod):
    a, b = rng.integers(-99, 99, (2, 200, 1), np.int8), rng.integers(0, 2**40, (70, 3), np.int64)
    result = fw.convolve(a, b, "linear", mod=mod, axis=-2)
    assert small_blocks
    for i, j in itertools.product(range(2), range(3)):
        assert_same(result[i, :, j], product(a[i, :, 0], b[:, j], mod=mod), mod)
    assert fw.convolve(a[:0], b, "linear", mod=mod, axis=-2).shape == (0, 269, 3)


@pytest.mark.parametrize("mod", [None, P, 10**9 + 7, 2**61 - 1])
@pytest.mark.parametrize(("m", "n"), [(2**16 + 1,) * 2, (2**17 + 9, 9000), (300_000, 500)])
def test_blocks_at_their_own_sizes(fw, monkeypatch, m, n, mod):
    """The product of two constant rows is their product times a trapezium."""
    calls, value = spy(monkeypatch, "blocks", "multiply"), (mod or 2**22) - 1
    k = np.arange(m + n - 1)
    counts = np.minimum(np.minimum(k, k[::-1]) + 1, n).astype(np.int64)
    a, b = np.full(m, value, np.int64), np.full(n, value, np.int64)
    result = fw.convolve(a, b, "linear", mod=mod, workers=2)
    assert np.array_equal(result, counts if mod else counts * value**2)
    assert calls or n == 500  # where the definition may be faster


@pytest.mark.parametrize("bits", [0, 60, 160, 260, 270, 420])
def test_the_longest_transform_has_enough_narrow_primes(fw, bits):
    polynomials = __import__("fastwalsh._convolution.polynomials", fromlist=["narrow_ring"])
    order = polynomials.block_length(2**39, 2**39, 2**40, bits) // polynomials.narrow_ring().lanes
    rings = polynomials.modulus.several_primes(bits, None, root_order=order).rings
    assert order >= 2**21
    assert {ring.lane for ring in rings} == {4}


@pytest.mark.parametrize("op", OPS)
def test_limbs_at_every_width_and_sign(fw, only_limbs, op):
    draw = random.Random(0)
    for bits, other in itertools.product([64, 65, 95, 96, 97, 127, 128], [1, 31, 32, 33, 96]):
        m, n = draw.randint(1, 9), draw.randint(1, 9)
        check(fw, [2**bits, *signed(draw, m, bits)], [1, *signed(draw, n, other)], op, 12)
        extremes = ([2**k - 1, 1 - 2**k, -(2**k), 2**k, -1] for k in (bits, other))
        for x, y in itertools.product(*extremes):
            check(fw, [y] * n, [x] * m + [-(2**bits)], op)
    assert len(only_limbs) > 900


@pytest.mark.one_build
@pytest.mark.parametrize("limit", [14_000, 20_000])
def test_limbs_that_cannot_fit_at_once_go_in_parts(fw, only_limbs, monkeypatch, limit):
    monkeypatch.setattr("fastwalsh._system.memory.memory_limit", lambda: limit)
    monkeypatch.setattr("fastwalsh._system.memory._WORTH_CHECKING", 0)
    draw, parts = random.Random(limit), spy(monkeypatch, "limbs", "_by_substitution")
    for op, (m, n) in itertools.product(OPS, [(21, 20), (3, 37)]):
        check(fw, signed(draw, m, 300), signed(draw, n, 200), op)
    check(fw, signed(draw, 1, 12_000), signed(draw, 1, 12_000))
    assert len(parts) > len(only_limbs)


@pytest.mark.one_build
def test_other_integers_beside_huge_ones(fw):
    a = np.array([np.int8(-3), True, np.uint64(2**63), 2**900] * 20, object)
    assert_same(fw.convolve(a, a, "linear"), product(*[[int(x) for x in a]] * 2))


@pytest.mark.one_build
def test_many_short_cyclic_rows_of_huge_entries(fw):
    a, b = objects(signed(random.Random(3), 2 * 70 * 5, 2000)).reshape(2, 70, 5)
    for row, x, y in zip(fw.convolve(a, b, "add", radix=5), a, b):
        assert_same(row, product(x, y, "add", 5))


@pytest.mark.one_build
def test_the_largest_sums_of_limbs_are_joined(fw):
    limbs = __import__("fastwalsh._convolution.limbs", fromlist=["multiply"])
    most = limbs._MOST_TERMS << 64
    sums = np.array(list(itertools.product([most, -most, most - 1, 0, -1, 1], repeat=4)), object)
    residues = [(sums % prime).astype(np.int64) for prime in limbs._PRIMES]
    assert limbs._integers(residues).tolist() == (sums @ objects([1, 2**32, 2**64, 2**96])).tolist()


@pytest.mark.one_build
def test_sums_of_too_many_limbs_go_in_parts(fw, only_limbs, monkeypatch):
    monkeypatch.setattr("fastwalsh._convolution.limbs._MOST_TERMS", 30)
    draw, parts = random.Random(4), spy(monkeypatch, "limbs", "_by_substitution")
    for op, bits in itertools.product(OPS, [100, 1000]):
        check(fw, signed(draw, 21, bits), signed(draw, 18, bits), op)
    assert parts
    assert all(min(a.entries, b.entries) * a.limbs <= 30 for _, _, a, b, *_ in parts)


def test_batches_of_limbs(fw, only_limbs):
    draw = random.Random(1)
    a, b = (objects(signed(draw, 21 * n, 150)).reshape(n, 21) for n in (4, 6))
    for other in b, b[:, :1], np.ones((6, 1), bool), np.full((6, 1), 2**64 - 1, np.uint64):
        result = fw.convolve(a, other, "linear", axis=0, workers=2)
        for i, y in enumerate(np.broadcast_to(other, b.shape).T):
            assert_same(result[:, i], product(a[:, i], [int(entry) for entry in y]))
    assert len(only_limbs) == 4
    assert fw.convolve(a[:, :0], b[:, :1], "linear", axis=0).shape == (9, 0)


@pytest.mark.one_build
@pytest.mark.parametrize("mod", [None, 2**64 + 1, 2**521 - 1, 10**400], ids=range(4))
def test_huge_entries_across_the_crossovers(fw, mod):
    draw = random.Random(2)
    for _ in range(60):
        rows = []
        for _ in "ab":
            count = draw.choice([1, 2, 5, 17, 40, 130])
            row = signed(draw, count, draw.choice([0, 3, 64, 200, 240, 500, 2500]))
            for _ in range(draw.choice([0, 0, 1, 4])):
                row[draw.randrange(count)] = signed(draw, 1, draw.choice([0, 900, 20_000]))[0]
            rows.append(row)
        check(fw, *rows, draw.choice(OPS), mod=mod)


@pytest.mark.one_build
def test_a_huge_product_that_fits_is_int64(fw):
    check(fw, [2**900] * 40, [0] * 40)
    check(fw, [3, *[0] * 38, 2**900], [0, 5, 2**900], "truncated", 40)
    check(fw, [2**900] * 4, [2**900, -(2**900)], "add", 4)


@pytest.mark.one_build
@pytest.mark.parametrize("shape", [(1, 3000), (300, 60)])
def test_a_few_huge_entries_take_no_room_from_the_others(fw, shape):
    huge = 1 << 400_000  # which has 50 KB, so that room for it in every entry would be over 100 MB
    a, b = np.ones(shape, object), np.ones((shape[0], 60), object)
    a[0, 7], b[-1, 3] = huge, -1
    tracemalloc.start()
    try:
        result = fw.convolve(a, b, "linear")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 20e6
    for row in 0, -1:
        assert result[row].tolist() == product(a[row], b[row])


@pytest.mark.one_build
@pytest.mark.parametrize("others", [0, 1, 1 << 10**6], ids=["sparse", "small", "huge"])
def test_huge_entries_that_cannot_fit_are_refused(fw, monkeypatch, others):
    monkeypatch.setattr("fastwalsh._system.memory.memory_limit", lambda: 200 << 20)
    a = [1 << 10**6] + [others] * 5000
    with pytest.raises(MemoryError, match="needs about"):
        fw.convolve(a, [3] * 5000, "linear")
