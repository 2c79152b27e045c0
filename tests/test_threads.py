import contextlib
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from oracles import P, run_python

CALLS = {
    "xor": lambda fw, a, w: fw.convolve(a, a[::-1], mod=P, workers=w),
    "two channels": lambda fw, a, w: fw.convolve(a, a, "xnor", mod=10**18, workers=w),
    "96 bits": lambda fw, a, w: fw.convolve(a, a, mod=2**64, workers=w),
    "rows": lambda fw, a, w: fw.convolve(a.reshape(8, -1), a[:9], "or", workers=w),
    "power": lambda fw, a, w: fw.power(a, 99, "add", radix=3, mod=P, workers=w),
    "short rows": lambda fw, a, w: fw.power(a.reshape(-1, 8), 5, "max", radix=3, mod=P, workers=w),
    "fwht": lambda fw, a, w: fw.ifwht(np.float32(a) / 7, order="sequency", workers=w),
    "columns": lambda fw, a, w: fw.fwht(a.reshape(4, -1) / 7, axis=0, workers=w),
    "matrix": lambda fw, a, w: fw.kron_transform(a / 7, [[1, 2], [3, 4]], workers=w),
    "subset": lambda fw, a, w: fw.convolve(a / 7, a, "subset", workers=w),
    "exp": lambda fw, a, w: fw.set_series.exp(a * (a != a[0]), mod=P, workers=w),
}
COMPOSITE = 2**61 + 1  # under a prime, a huge exponent is reduced at once
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and signals")


@pytest.mark.one_build
@pytest.mark.parametrize("name", CALLS)
def test_results_do_not_depend_on_workers(fw, rng, name):
    a = rng.integers(0, P, 1 << 19)
    expected = CALLS[name](fw, a, 1)
    for workers in 2, 5:
        assert np.array_equal(CALLS[name](fw, a, workers), expected)


def helper_seconds(call):
    """The processor time that a call spends on threads other than its caller's."""
    own, total = time.thread_time(), time.process_time()
    call()
    return time.process_time() - total - (time.thread_time() - own)


@pytest.mark.one_build
def test_large_work_is_shared(fw):
    a = np.arange(1 << 20)
    assert helper_seconds(lambda: fw.convolve(a, a, "subset", mod=P, workers=4)) > 0.002


@pytest.mark.one_build
@pytest.mark.skipif(sys.platform != "linux", reason="others may grant any stack")
def test_work_goes_on_when_no_thread_can_start(fw):
    script = """
import threading, numpy as np, fastwalsh as fw
threading.stack_size(1 << 60)
a = np.arange(1 << 20)
print(np.array_equal(fw.convolve(a, [1], mod=2**61 - 1, workers=4), a))
"""
    assert run_python("-c", script).stdout == "True\n"


@pytest.mark.skipif(
    "FASTWALSH_TEST_NO_CAP" in os.environ, reason="emulators and sanitizers need more stack"
)
def test_every_kernel_fits_a_small_stack(fw):
    process = run_python(str(Path(__file__).with_name("small_stack.py")))
    assert (process.returncode, process.stdout) == (0, ""), process.stderr


def test_concurrent_calls_share_nothing(fw, rng):
    a = rng.integers(0, P, 1 << 15)
    expected = {name: call(fw, a, 1) for name, call in CALLS.items()}
    with ThreadPoolExecutor(6) as pool:
        names = list(CALLS) * 4
        for name, result in zip(names, pool.map(lambda name: CALLS[name](fw, a, 2), names)):
            assert np.array_equal(result, expected[name])


@pytest.mark.one_build
def test_a_running_call_blocks_no_other(fw):
    """The entry of one call waits, in the middle of it, for a whole call on another thread."""
    finished = []

    class Waiting:
        __add__ = __radd__ = lambda self, other: self

        def __mul__(self, other):
            thread = threading.Thread(target=lambda: finished.append(fw.convolve([2], [3])[0]))
            thread.start()
            thread.join(60)
            return self

    fw.convolve([Waiting()], [1])
    assert finished == [6]


@pytest.mark.one_build
@posix_only
def test_threads_work_after_a_fork(fw):
    script = """
import os, numpy as np, fastwalsh as fw
a = np.arange(1 << 20)
before = fw.convolve(a, a, mod=7, workers=2)
if os.fork() == 0:
    os._exit(7 if np.array_equal(fw.convolve(a, a, mod=7, workers=2), before) else 1)
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    assert run_python("-c", script).stdout == "7\n"


@pytest.mark.one_build
@pytest.mark.skipif(sys.platform != "linux", reason="counts the threads in /proc")
def test_no_helper_is_left_when_a_call_returns(fw):
    """On one processor, the caller is likeliest to be woken while a helper is still ending."""
    script = """
import os, numpy as np, fastwalsh as fw
def thread_count():
    with open("/proc/self/stat") as file:
        return int(file.read().rpartition(")")[2].split()[17])
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
a, before, left = np.arange(1 << 17), thread_count(), 0
for _ in range(200):
    fw.convolve(a, a, mod=2**61 - 1, workers=4)
    left += thread_count() - before
print(left)
"""
    assert run_python("-c", script).stdout == "0\n"


@pytest.mark.one_build
@pytest.mark.skipif(sys.platform != "linux", reason="others keep threads of their own")
@pytest.mark.skipif(sys.version_info < (3, 12), reason="older Pythons never warn")
def test_a_fork_straight_after_a_call_does_not_warn(fw):
    script = """
import os, numpy as np, fastwalsh as fw
a = np.arange(1 << 17)
for _ in range(30):
    fw.convolve(a, a, mod=2**61 - 1, workers=4)
    if os.fork() == 0:
        os._exit(0)
    os.wait()
"""
    without_blas_threads = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    process = run_python("-W", "always", "-c", script, env=without_blas_threads)
    assert (process.returncode, process.stderr) == (0, "")


@pytest.mark.one_build
def test_exit_while_daemon_threads_have_helpers(fw):
    """Python ends those threads, and stacks this large are unmapped at once."""
    script = f"""
import sys, threading, time, numpy as np, fastwalsh as fw
threading.stack_size(64 << 20)
sys.data = [str(i) for i in range(2_000_000)]  # takes a while to free at exit
arguments, options = (np.arange(1 << 20), 1 << 3000), dict(mod={COMPOSITE}, workers=2)
for _ in range(3):
    threading.Thread(target=fw.modular.power, args=arguments, kwargs=options, daemon=True).start()
time.sleep(0.2)
"""
    for _ in range(3):
        process = run_python("-c", script)
        assert (process.returncode, process.stderr) == (0, "")


@contextlib.contextmanager
def interrupted(when=lambda: True):
    """As by Ctrl-C, at the first tick of a timer at which the condition holds."""

    def on_tick(*_):
        if when():
            raise KeyboardInterrupt
        # Only now: on a slow machine, a steady timer would interrupt this handler without end.
        signal.setitimer(signal.ITIMER_REAL, 0.01)

    previous = signal.signal(signal.SIGALRM, on_tick)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.05)
            yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


@pytest.mark.one_build
@posix_only
@pytest.mark.parametrize(
    ("shape", "workers"), [((1 << 22,), 1), ((1 << 22,), 2), ((8, 1 << 19), 2)]
)
def test_an_interrupt_ends_a_call_that_would_take_minutes(fw, shape, workers):
    def raise_ones(exponent):
        return fw.power(np.ones(shape, int), exponent, mod=COMPOSITE, workers=workers)

    raise_ones(1)  # plans the call, so that the interrupt meets the runner
    start = time.process_time()
    with interrupted(lambda: time.process_time() > start + 0.2):
        raise_ones(1 << 50_000)
    assert (raise_ones(2) == shape[-1]).all()


@pytest.mark.one_build
@posix_only
@pytest.mark.parametrize("workers", [1, 4])
def test_nothing_writes_to_out_after_an_interrupt(fw, workers):
    x, out = np.ones(1 << 20, int), np.zeros(1 << 20, int)
    with interrupted(out.any):
        fw.modular.power(x, 1 << 20_000, mod=COMPOSITE, out=out, workers=workers)
    at_the_interrupt = out.copy()
    assert 0 < np.count_nonzero(at_the_interrupt) < len(out)
    # A helper that was left behind would finish its piece long before this is done.
    fw.modular.power(x[: 1 << 14], 1 << 20_000, mod=COMPOSITE)
    assert np.array_equal(out, at_the_interrupt)
