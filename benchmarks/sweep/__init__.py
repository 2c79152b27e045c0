"""Looks for slow neighbours: calls that are one change from the plainest, and cost far more."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from definitions import residues
from measuring import Call, best_times, timed
from report import duration, figure, is_wanted, show, show_heading

from .changes import Change
from .subjects import SUBJECTS, Subject

LIMIT = 3
SMALL = 256
SLOW = 0.05  # seconds; a call this long is not repeated more than it must be
GROWTH = "a larger size"
COLUMNS = ("function", "change", "entries", "time", "plainest", "ratio an entry")

# Each has a label, a change and a size.
Neighbours = list[tuple[str, Change, int]]


@dataclass
class Case:
    call: Call
    entries: int


@lru_cache(maxsize=32)
def _random(size: int, bound: int) -> list[np.ndarray]:
    return residues(size, bound)


def make(subject: Subject, change: Change, most: int) -> Case:
    size = radix = change.radix or subject.radix
    while size * radix <= most:
        size *= radix
    given = subject.keywords | change.keywords
    keywords = {name: value(size) if callable(value) else value for name, value in given.items()}
    bound = min(change.bound or keywords.get("mod") or 1 << 10, 2**63)
    a, b = (
        change.convert(subject.admit(x.astype(subject.dtype or x.dtype)))
        for x in _random(size, bound)
    )
    if change.out:
        keywords["out"] = change.out(a, subject.prepare(a, b, **keywords)())
    return Case(subject.prepare(a, b, **keywords), size)


def compare(case: Case, plain: Case, plain_time: float) -> list[str] | None:
    """The figures of a case that is over the limit, after as few calls as will settle it."""
    result, time = timed(case.call)  # with its planning and page faults, so never too low
    entries = max(case.entries, result.size if isinstance(result, np.ndarray) else 0)
    del result
    # A small call costs no less for being smaller still.
    scale = plain.entries / max(entries, min(plain.entries, SMALL))
    allowed = LIMIT * plain_time / scale
    if time > allowed:
        time = timed(case.call)[1]
    if allowed < time < SLOW:
        time, plain_time = best_times([case.call, plain.call], 0, [time, plain_time])
    ratio = time / plain_time * scale
    cells = [str(entries), duration(time), duration(plain_time), figure(ratio)]
    return cells if ratio > LIMIT else None


def cases_of(subject: Subject, labels: list[str]) -> Iterator[tuple[int, Neighbours]]:
    """Each size of the plainest call, with what is held against it."""
    small, large, larger = subject.sizes
    changes = [(label, subject.changes[label]) for label in labels if label != GROWTH]
    yield small, [(label, change, small) for label, change in changes]
    at_large = [(label, change, large) for label, change in changes if not change.only_small]
    yield large, at_large + ([(GROWTH, Change(), larger)] if GROWTH in labels else [])


def sweep(words: Sequence[str]) -> None:
    """Words choose among the names "function: change"."""
    chosen = {
        name: labels
        for name, subject in SUBJECTS.items()
        if (labels := [x for x in [*subject.changes, GROWTH] if is_wanted(f"{name}: {x}", words)])
    }
    if not chosen:
        sys.exit(f"no such call; the functions are: {'; '.join(SUBJECTS)}")
    show_heading(f"Calls that cost over {LIMIT} times their plainest neighbour", COLUMNS)
    measured, refused = 0, {}
    for done, (name, labels) in enumerate(chosen.items(), 1):
        print(f"[sweep {done}/{len(chosen)}] {name}", file=sys.stderr, flush=True)
        subject = SUBJECTS[name]
        for plain_size, cases in cases_of(subject, labels):
            if not cases:
                continue
            plain = make(subject, Change(), plain_size)
            [plain_time] = best_times([plain.call], 0.02)
            for label, change, size in cases:
                try:
                    with np.errstate(all="ignore"):  # floats overflow when transformed repeatedly
                        cells = compare(make(subject, change, size), plain, plain_time)
                except (ValueError, TypeError, MemoryError) as error:
                    refused[name, label] = str(error)
                    continue
                measured += 1
                if cells:
                    show([name, label, *cells])
    print(f"\n{measured} calls were measured.")
    if refused:
        show_heading("Calls that were refused", ["function", "change", "message"])
        for (name, label), message in refused.items():
            show([name, label, message])
