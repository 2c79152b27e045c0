"""Threads that call at once share the cache and the allocator, with or without the GIL."""

import os
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import oracles
import pytest
from oracles import P, run_python

pytestmark = pytest.mark.one_build

THREADS = 4


def on_all_threads(work):
    """Run work(thread) on several threads at once, which the GIL, if any, switches very often."""
    barrier, interval = threading.Barrier(THREADS), sys.getswitchinterval()

    def run(thread):
        barrier.wait()
        work(thread)

    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(THREADS) as pool:
            list(pool.map(run, range(THREADS)))
    finally:
        sys.setswitchinterval(interval)


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="there is always a GIL")
def test_importing_leaves_the_gil_off(fw):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHON_GIL"}
    process = run_python(
        "-c", "import sys, fastwalsh; print(sys._is_gil_enabled())", env=environment
    )
    assert (process.stdout, process.stderr) == ("False\n", "")


def test_moduli_with_equal_hashes_among_many_others(fw):
    """8 and 2^64 hash alike, so their plans' keys are compared while others fill the cache."""
    # A full cache drops plans. These bytes fill it as 300 plans would.
    ballast = fw._driver.remembered(lambda key: bytes(1 << 20))

    def multiply(thread):
        for other in np.random.default_rng(thread).integers(2, 2**62, 500, np.int64).tolist():
            ballast(other)
            for mod in 8, 2**64, other:
                product = fw.convolve([1, 2], [3, 4], "linear", mod=mod)
                assert product.tolist() == [3 % mod, 10 % mod, 8 % mod]

    on_all_threads(multiply)


def test_a_comparison_of_keys_may_use_the_cache(fw):
    """This is what another thread may do during any comparison, here made certain."""
    remembered, forget = fw._driver.remembered, fw._driver.forget
    fresh, megabyte = iter(range(10**9)), remembered(lambda key: bytes(1 << 20))
    identity, is_free = remembered(lambda key: key), threading.Lock()

    class Colliding:
        def __hash__(self):
            return 0

        def __eq__(self, other):
            if is_free.acquire(blocking=False):  # that use compares keys too
                identity(next(fresh))
                is_free.release()
            return self is other

    keys = [Colliding() for _ in range(3)]
    for i in range(150):  # enough to fill the cache several times
        assert len(megabyte(i)) == 1 << 20
        assert all(identity(key) is key for key in keys)
    forget()


def test_no_buffer_is_given_to_two_threads(fw):
    def transform(thread):
        rng = np.random.default_rng(thread)
        inputs = [rng.integers(0, P, 1 << bits) for bits in (8, 9, 10, 12, 15)]
        expected = [fw.transform(a, mod=P) for a in inputs]
        for _ in range(60):
            # More results than there can be idle buffers are dropped at once.
            results = [fw.transform(a, mod=P) for a in inputs[:-1] * 10 + inputs[-1:]]
            assert all(map(np.array_equal, results, expected[:-1] * 10 + expected[-1:]))

    on_all_threads(transform)


def test_plans_are_made_used_and_dropped_at_once(fw, rng):
    a = rng.integers(-99, 99, 27)
    options = [("xor", 2), ("or", 2), ("subset", 2), ("add", 3), ("max", 3), ("truncated", 3)]
    cases = [
        (op, radix, mod, oracles.convolve(a, a, op, radix=radix, mod=mod))
        for op, radix in options
        for mod in (None, P, 10**18, 2**64)
    ]
    forget = fw._driver.forget

    def convolve(thread):
        for _ in range(5):
            for op, radix, mod, expected in cases:
                oracles.assert_same(fw.convolve(a, a, op, radix=radix, mod=mod), expected, mod)
            forget()

    on_all_threads(convolve)


def test_a_list_that_another_thread_refills(fw):
    """Every entry is always the same number, but in objects that are freed and made anew."""
    value, size = 2**40, 1 << 12
    row = [value] * size

    def refill_or_read(thread):
        for _ in range(200):
            if thread % 2:
                row[:] = [value + i - i for i in range(size)]
            else:
                assert (fw.modular.add([row, row], 0, mod=2**61) == value).all()

    on_all_threads(refill_or_read)


def test_options_that_change_during_a_call_spoil_no_later_call(fw):
    class Changing:
        """Changes the radices once they have been read, as another thread might."""

        def __index__(self):
            radix[:] = [3, 2]
            return 3

    a, radix = list(range(6)), [2, Changing()]
    fw._driver.forget()
    fw.transform(a, "max", radix=radix)
    assert fw.transform(a, "max", radix=[2, 3]).tolist() == [0, 1, 2, 6, 6, 15]


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_a_child_can_call_though_other_threads_were_calling(fw):
    """The other threads make no plan. Planning calls isinstance on abstract classes, and without
    the GIL a fork can leave the lock that CPython itself takes for that held for ever."""
    script = """
import itertools, os, signal, threading, numpy as np, fastwalsh as fw
from fastwalsh._driver import remembered
ballast = remembered(lambda key: bytes(1 << 16))
a, done = np.ones(1 << 10, int), threading.Event()
def is_right():
    return (fw.convolve(a, a, mod=7) == len(a) % 7).all()
def call():
    for key in itertools.count():
        if done.is_set():
            return
        is_right()
        ballast(key)
is_right()
for _ in range(3):
    threading.Thread(target=call).start()
codes = set()
for _ in range(20):
    if os.fork() == 0:
        signal.alarm(120)  # ends a child that waits for a lock
        os._exit(0 if is_right() else 1)
    codes.add(os.waitstatus_to_exitcode(os.wait()[1]))
done.set()
print(codes)
"""
    assert run_python("-c", script).stdout == "{0}\n"
