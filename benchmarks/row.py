"""A warm row of the benchmark: our call, its rivals and their targets."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import peers
from definitions import N, agree, residues
from measuring import Call, best_times, peak_bytes, timed
from report import Line, comparison, duration, verdict


@dataclass
class Rival:
    name: str
    prepare: Callable[[], Call]
    target: float | None = None
    # False for a yardstick that computes something else; the row then checks its own answer.
    same_answer: bool = True
    # Converts its answer for the comparison, which is not timed.
    as_array: Callable[[Any], Any] = np.asarray


@dataclass
class Row:
    call: Call
    rivals: list[Rival] = field(default_factory=list)
    check: Callable[[Any], bool] | None = None
    memory_limit: int | None = None
    # Reads the inputs and writes a result once, allocating nothing.
    floor: Call | None = None

    def measure(self, seconds: float) -> Iterator[Line]:
        answer, first = timed(self.call)
        try:
            if self.check and not self.check(answer):
                raise AssertionError("our answer is wrong")
        except ImportError as error:
            yield {"against": f"{error.name} is missing"}
            return
        ready, missing = [], []
        for rival in self.rivals:
            try:
                call = rival.prepare()
            except ImportError as error:
                missing.append({"against": f"{rival.name}: {error.name} is missing"})
                continue
            theirs, their_first = timed(call)
            if rival.same_answer and not agree(answer, rival.as_array(theirs)):
                raise AssertionError(f"{rival.name} gives another answer")
            ready.append((rival, call, their_first))
        answer = theirs = None

        memory = self._memory()
        if not ready:
            yield memory | {"time": duration(best_times([self.call], seconds, [first])[0])}
        for i, (rival, call, their_first) in enumerate(ready):
            calls = [self.call, call, *([self.floor] if self.floor and i == 0 else [])]
            ours, theirs, *floor = best_times(calls, seconds, [first, their_first])
            line = comparison(ours, rival.name, theirs, rival.target)
            line |= {"x floor": f"{ours / floor[0]:.1f}"} if floor else {}
            yield line if i else line | memory
        yield from missing

    def _memory(self) -> Line:
        peak, limit = peak_bytes(self.call), self.memory_limit
        text = f"{peak / 1e6:.1f}"
        return {
            "peak MB": verdict(f"{text} of {limit / 1e6:.1f}", peak <= limit) if limit else text
        }


def baseline(function: str, target: float | None, *arguments: Any, same: bool = True) -> Rival:
    return Rival(f"C++ {function}", partial(peers.cpp, function, *arguments), target, same)


def cpp_yardstick(target: float, function: str = "xor_convolve") -> Rival:
    return baseline(function, target, *residues(N), same=False)


def yardstick(name: str, call: Call, target: float) -> Rival:
    return Rival(name, lambda: call, target, same_answer=False)


def floor_of(*inputs: np.ndarray) -> Call:
    out = np.empty_like(inputs[0])
    return partial(np.add if len(inputs) == 2 else np.positive, *inputs, out=out)
