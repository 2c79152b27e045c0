"""subsets.best_split and best_partition."""

import itertools
import math
import signal
import time
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import subset_oracles as oracles
from oracles import assert_same

one_build = pytest.mark.one_build
each_goal = pytest.mark.parametrize("maximize", [False, True])
INF = math.inf


def check(fw, a, b, maximize):
    """Compare both functions with their definitions, and return their results."""
    rows = np.asarray(a, object).tolist(), np.asarray(b, object).tolist()
    split = fw.subsets.best_split(a, b, maximize=maximize)
    partition = fw.subsets.best_partition(a, maximize=maximize)
    assert split.tolist() == oracles.best_split(*rows, maximize)
    assert partition.tolist() == oracles.best_partition(rows[0], maximize)
    return split, partition


def check_integers(fw, a, b, maximize):
    for result in check(fw, a, b, maximize):
        assert_same(result, result.tolist())
        assert set(map(type, result.tolist())) == {int}


def test_known_values(fw):
    assert_same(fw.subsets.best_split([0, 1, 4, 9], [0, 1, 4, 9]), [0, 1, 4, 5])
    assert_same(fw.subsets.best_partition([0, 1, 4, 9], maximize=True), [0, 1, 4, 9])


@each_goal
@pytest.mark.parametrize("dtype", [*"?bBhHiIqQ"])
def test_integers_of_every_type(fw, rng, dtype, maximize):
    ends = (0, 1) if dtype == "?" else (np.iinfo(dtype).min, np.iinfo(dtype).max)
    for n in range(7):
        check_integers(fw, *rng.integers(*ends, (2, 1 << n), dtype, endpoint=True), maximize)


@each_goal
@pytest.mark.parametrize("bits", [53, 63, 64, 200])
def test_sums_on_both_sides_of_a_limit(fw, rng, bits, maximize):
    """Entries differ in their last bits alone, so a sum that is rounded or wraps shows."""
    for terms, sign, offset in itertools.product([1, 2, 5], [1, -1], [-9, -3, 0, 3]):
        a, b = (rng.integers(0, 4, (2, 32)).astype(object) + 2**bits // terms + offset) * sign
        check_integers(fw, a, b, maximize)
        check_integers(fw, a, -b, maximize)


@each_goal
def test_the_ends_of_int64(fw, maximize):
    for x, y in itertools.product([-(2**63), 1 - 2**63, -1, 0, 1, 2**63 - 1], repeat=2):
        check_integers(fw, np.full(16, x, np.int64), np.full(16, y, np.int64), maximize)


@each_goal
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("share", [0, 0.2, 0.8, 1])
def test_an_infinity_of_either_sign_is_impossible(fw, rng, dtype, share, maximize):
    for n in range(7):
        a = rng.integers(-99, 99, (2, 1 << n)).astype(dtype) / 4
        marked = rng.random(a.shape) < share
        a[marked] = rng.choice([INF, -INF], marked.sum())
        for result in check(fw, *a, maximize):
            assert result.dtype == dtype
            assert not np.signbit(result[result == 0]).any()


@one_build
@each_goal
@pytest.mark.parametrize("number", [Fraction, Decimal, lambda x: Fraction(x * 10**400, 7)])
def test_other_numbers(fw, rng, number, maximize):
    a, b = ([number(x) / 4 for x in row] for row in rng.integers(-99, 99, (2, 16)).tolist())
    check(fw, a, b, maximize)
    check(fw, a, range(16), maximize)
    a[1], a[2], a[5], b[0], b[1] = INF, -INF, INF, -INF, INF
    check(fw, a, b, maximize)


@one_build
def test_mixed_operands_are_promoted(fw):
    for other, dtype in (np.int8, np.float32), (np.int64, np.float64), (np.float64, np.float64):
        result = fw.subsets.best_split(np.array([0.5, 1], np.float32), np.array([1, 2], other))
        assert (result.dtype, result.tolist()) == (dtype, [1.5, 2])
    assert fw.subsets.best_split([2**70], [0.5]).tolist() == [2.0**70]
    check_integers(fw, np.array([2**64 - 1, 1], np.uint64), np.array([-1, 2], np.int8), False)


@pytest.mark.parametrize("unused", [math.nan, -INF, -(10**30)])
def test_a_partition_ignores_the_empty_set(fw, unused):
    assert fw.subsets.best_partition([unused, 1, 4, 9]).tolist() == [0, 1, 4, 5]
    assert fw.subsets.best_partition([unused, Fraction(1, 2)]).tolist() == [0, 0.5]
    assert fw.subsets.best_partition([unused]).tolist() == [0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_only_a_best_sum_that_overflows_warns(fw, dtype):
    top = np.finfo(dtype).max
    a = np.array([0, top, top, 1], dtype)
    assert fw.subsets.best_split(a, a).tolist() == [0, top, top, 1]
    with pytest.warns(RuntimeWarning, match=f"overflows {np.dtype(dtype)}"):
        assert fw.subsets.best_split(a, a, maximize=True).tolist() == [0, top, top, INF]
    # The sum for the last set is finite, though that of two of its blocks is not.
    blocks = np.array([0, -top, -top, INF, top, INF, INF, INF], dtype)
    with pytest.warns(RuntimeWarning, match="overflows"):
        result = fw.subsets.best_partition(blocks)
    assert result.tolist() == [0, -top, -top, -INF, top, 0, 0, -top]


@pytest.mark.parametrize("bits", [40, 58], ids=["float lanes", "integer lanes"])
def test_long_rows_on_any_number_of_threads(fw, rng, bits):
    a, b = rng.integers(-(2**bits), 2**bits, (2, 1 << 15), np.int64)
    split, partition = fw.subsets.best_split(a, b), fw.subsets.best_partition(a)
    for s in [2**15 - 1, *rng.integers(1, 2**15, 100).tolist()]:
        t = np.array(oracles.subsets_of(s))
        assert split[s] == (a[t] + b[s - t]).min()
        assert partition[s] == (a[t[1:]] + partition[s - t[1:]]).min()
    assert np.array_equal(fw.subsets.best_split(a, b, workers=3), split)
    assert np.array_equal(fw.subsets.best_partition(a, workers=3), partition)


@pytest.mark.parametrize("scale", [1, 0.5, 2**70])
def test_batches_broadcast(fw, rng, scale):
    a = rng.integers(-99, 99, (32, 1, 2)).T.astype(type(scale) if scale < 1 else object) * scale
    b = rng.integers(-99, 99, (3, 64))[:, ::-2]
    expected = [[oracles.best_split(x, y) for y in b.tolist()] for x in a[:, 0].tolist()]
    assert fw.subsets.best_split(a, b).tolist() == expected
    assert fw.subsets.best_split(a[:0], b).shape == (0, 3, 32)
    assert fw.subsets.best_partition(a[:0]).shape == (0, 1, 32)


def test_threads_share_a_batch(fw, rng):
    a = rng.normal(size=(1500, 256))
    for function, operands in (fw.subsets.best_split, (a, a[0])), (fw.subsets.best_partition, (a,)):
        result = function(*operands, workers=3)
        assert np.array_equal(result, function(*operands))
        assert np.array_equal(result[-1], function(a[-1], *operands[1:]))


@one_build
@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer's signals")
@pytest.mark.parametrize(
    "call",
    [
        lambda s: s.best_split(np.ones(2**22), np.ones(2**22)),
        lambda s: s.best_split(np.ones(2**22), np.ones(2**22), workers=2),
        lambda s: s.best_partition(np.ones(2**23, np.int8), workers=2),
        lambda s: s.best_split([2**70] * 2**18, [1] * 2**18),
    ],
    ids=["split", "threads", "partition", "objects"],
)
def test_an_interrupt_ends_the_call(fw, call):
    start = time.process_time()

    def on_tick(*_):
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGVTALRM, on_tick)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.3)
        with pytest.raises(KeyboardInterrupt):
            call(fw.subsets)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert time.process_time() - start < 2  # of the processor's time; the whole call takes more


@one_build
@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda s: s.best_split([1, 2, 3], [1, 2, 3]), ValueError, "no power of two"),
        (lambda s: s.best_split([1, 2], [1]), ValueError, "a has length 2 and b has length 1"),
        (lambda s: s.best_split(np.ones((2, 2)), np.ones((3, 2))), ValueError, "broadcast"),
        (lambda s: s.best_partition([]), ValueError, "empty"),
        (lambda s: s.best_partition([1] * 6), ValueError, "no power of two"),
        (lambda s: s.best_split([1, 2], [INF, math.nan]), ValueError, "b has NaN"),
        (lambda s: s.best_partition([0, math.nan], maximize=True), ValueError, "a has NaN"),
        (lambda s: s.best_partition([Fraction(1, 2), math.nan]), ValueError, "a has NaN"),
        (lambda s: s.best_split([1j], [1]), TypeError, "no order"),
        (lambda s: s.best_split([10**400], [0.5]), ValueError, "too large for floats"),
        (lambda s: s.best_partition([0, 1], maximize=1), TypeError, "True or False"),
        (lambda s: s.best_partition([0, 1], workers=0), ValueError, "workers"),
        (lambda s: s.best_partition(np.broadcast_to(1, 2**45)), MemoryError, "needs about"),
        (lambda s: s.best_partition([1 << 10**8] * 2**16), MemoryError, "exact result"),
    ],
)
def test_refusals(fw, call, error, message):
    with pytest.raises(error, match=message):
        call(fw.subsets)
