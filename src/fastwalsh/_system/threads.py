"""Runs a range of work in pieces: short enough for Ctrl-C, and on several threads if asked.

Threads live for one call, so there is no pool to share, lock or repair after a fork.
"""

from collections.abc import Callable
from contextvars import ContextVar

# In nanoseconds, as estimated by the callers to within a small factor.
_LONGEST_PIECE = 20_000_000
_WORTH_A_THREAD = 250_000  # starting and joining one takes about half of this
# More pieces than threads even out their speeds.
_PIECES_PER_THREAD = 8

# In a helper thread, the failures of the call that it works for.
_call_failures: ContextVar[list[BaseException]] = ContextVar("call_failures")


class _AbandonedError(Exception):
    """Unwinds a helper thread whose call has already failed."""


def split(task: Callable[[int, int], object], count: int, cost: float, workers: int) -> None:
    """Call task(begin, end) over range(count), where one unit takes `cost` nanoseconds.

    Pieces start in order, and none is running when this returns or raises.
    """
    total = count * cost
    threads = min(workers, count, int(total // _WORTH_A_THREAD))
    piece = max(int(_LONGEST_PIECE // cost), 1)
    if threads > 1:
        _share(task, count, min(piece, -(-count // (threads * _PIECES_PER_THREAD))), threads)
        return
    for begin in range(0, count, piece):
        if _call_failures.get(None):
            raise _AbandonedError
        task(begin, min(begin + piece, count))


def _share(task: Callable[[int, int], object], count: int, piece: int, threads: int) -> None:
    import threading  # on first use, as it is slow to load and most calls are serial

    starts = iter(range(0, count, piece))
    lock = threading.Lock()
    failures: list[BaseException] = []

    def work() -> None:
        while not failures:
            with lock:
                begin = next(starts, None)
            if begin is None:
                return
            task(begin, min(begin + piece, count))

    def help_out() -> None:
        _call_failures.set(failures)
        try:
            work()
        except BaseException as failure:
            failures.append(failure)

    helpers = []
    try:
        for _ in range(threads - 1):
            helper = threading.Thread(target=help_out)
            try:
                helper.start()
            except RuntimeError:  # the system has no more threads: do with those we have
                break
            helpers.append(helper)
        work()
        for helper in helpers:
            helper.join()
    except BaseException as failure:
        failures.insert(0, failure)
        for helper in helpers:
            helper.join()
    if failures:
        try:
            raise failures[0]
        finally:
            failures[:] = [_AbandonedError()]  # no cycle through the traceback keeps buffers alive
