"""Interrupts a long call as Ctrl-C would."""

import signal
import time

import pytest

needs_a_timer = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs timer signals")


def assert_interrupted(call):
    """The call, which would take tens of seconds, must end soon after a signal's handler raises."""
    start = time.process_time()
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.2)
        with pytest.raises(KeyboardInterrupt):
            call()
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert time.process_time() - start < 2
