import contextlib
import gc
import os
import pickle
import sys
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from oracles import P, run_python

HUGE = np.broadcast_to(1, 1 << 45)


@pytest.mark.one_build
@pytest.mark.parametrize(
    "call",
    [
        lambda fw: fw.convolve([1], [1], "add", radix=[10] * 30),
        lambda fw: fw.convolve([1, 2], [1], "max", radix=10**400),
        lambda fw: fw.power([2, 3], 10**18),
        lambda fw: fw.power([Fraction(1, 2), 3], 10**18),
        lambda fw: fw.power([Fraction(1), 1], 10**18),
        lambda fw: fw.power([Fraction(1), 1], 10**18, "add", radix=3),
        lambda fw: fw.power_sum([2, 3], 10**1000, "subset"),
        lambda fw: fw.power([2, 3, 1], 10**18, "add", radix=3),
        lambda fw: fw.transform(range(10**30)),
        lambda fw: fw.Spectrum([1], radix=[2] * 50),
        lambda fw: fw.kron_transform([1], [[[1, 0], [0, 1]]] * 60),
        lambda fw: fw.set_series.power_projection([1], [1], 10**15, mod=7),
        lambda fw: fw.set_series.power_projection([3], [1], 10**7),
        lambda fw: fw.convolve(np.ones((1 << 22, 1, 1)), np.ones((1 << 22, 1))),
        lambda fw: fw.convolve(HUGE, HUGE),
        lambda fw: fw.convolve(HUGE, HUGE, mod=P),
        lambda fw: fw.power(HUGE, 2),
        lambda fw: fw.ifwht(HUGE),
        lambda fw: fw.Spectrum(HUGE),
    ],
)
def test_oversized_work_is_refused_with_its_size(fw, call):
    with pytest.raises(MemoryError, match=r"entries needs about .*(GiB|bytes)"):
        call(fw)


@pytest.mark.one_build
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.skipif(
    "FASTWALSH_TEST_NO_CAP" in os.environ, reason="emulators and sanitizers map too much"
)
def test_under_a_memory_cap(fw):
    script = """
import os, resource, numpy as np, fastwalsh as fw
a = np.ones(1 << 22, np.int8)
used = int(open("/proc/self/statm").read().split()[0]) * os.sysconf("SC_PAGE_SIZE")
resource.setrlimit(resource.RLIMIT_AS, (used + (40 << 20),) * 2)
for call in (
    lambda: fw.convolve([1], [1], radix=[2] * 30, mod=7),
    lambda: fw.convolve(a, a, mod=2**61 - 1),
    lambda: fw.convolve(a, a, "subset", mod=2**61 - 1, workers=2),
    lambda: fw.power(a, 3, "add", radix=4, mod=2**64, workers=2),
):
    try:
        call()
    except MemoryError as error:
        print("GiB at most" in str(error), end=" ")
print(fw.convolve([1, 2], [3, 4]))
"""
    *refusals, result = run_python("-c", script).stdout.split(" ", 4)
    assert (len(refusals), refusals[0], result) == (4, "True", "[11 10]\n")


@pytest.mark.one_build
def test_repeated_calls_leak_nothing(fw):
    a = np.arange(1, 82)
    calls = [
        lambda: fw.convolve(a, a, mod=P),
        lambda: fw.convolve(list(a), [2**70, 1], "subset"),
        lambda: fw.power(a, 9, "add", radix=3, mod=10**9),
        lambda: fw.fwht(a / 2, order="sequency"),
        lambda: fw.kron_transform(a, [[1, 2], [3, 4]], mod=P, inverse=True),
        lambda: pickle.loads(pickle.dumps(fw.Spectrum(a) ** 2)).coefficient(3),
        lambda: fw.inverse_transform(a),
        lambda: fw.transform(a, out=np.zeros(128, np.int8)),
        lambda: fw.convolve(a, [1, 0.5], mod=P),
    ]

    def traced_after(rounds):
        for call in calls * rounds:
            with contextlib.suppress(ValueError):
                call()
        gc.collect()
        # The interpreter's attribute cache keeps a few thousand names alive.
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        return tracemalloc.get_traced_memory()[0]

    references = sys.getrefcount(a)
    tracemalloc.start()
    try:
        before = traced_after(20)
        growth = traced_after(200) - before
    finally:
        tracemalloc.stop()
    assert growth < 200 * 16  # less than the smallest object in each round
    assert sys.getrefcount(a) == references


@pytest.mark.one_build
def test_a_buffer_is_not_recycled_while_any_view_of_it_lives(fw):
    a = np.arange(1 << 17)
    kept = [
        fw.convolve(a, [1], mod=P)[5:][::2].view(np.uint64),
        memoryview(fw.convolve(a, [2], mod=P)),
        np.frombuffer(fw.convolve(a, [3], mod=P), np.int64),
    ]
    for _ in range(5):
        fw.convolve(a, [0], mod=P)
    assert [np.asarray(view)[1] for view in kept] == [7, 2, 3]
