"""Tables of rows, and how their figures are printed."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

# The cells of one printed line, by column.
Line = dict[str, str]

RATIO_COLUMNS = ("work", "time", "against", "its time", "ratio", "target")


class Measurable(Protocol):
    def measure(self, seconds: float) -> Iterable[Line]:
        """Check the answers, and then time each pair for about this long."""


@dataclass
class Table:
    name: str
    title: str
    # A row is made when it is run, as its inputs may be large.
    rows: dict[str, Callable[[], Measurable]]
    columns: Sequence[str] = (*RATIO_COLUMNS, "peak MB")
    seconds: float = 0.8


def is_wanted(name: str, words: Sequence[str]) -> bool:
    return not words or any(word.lower() in name.lower() for word in words)


def duration(seconds: float) -> str:
    for unit, scale in ("s", 1), ("ms", 1e3):
        if seconds * scale >= 0.9995:
            return f"{seconds * scale:.3g} {unit}"
    return f"{seconds * 1e6:.3g} us"


def figure(ratio: float) -> str:
    return f"{ratio:.0f}" if ratio > 99 else f"{ratio:.3g}"


def verdict(target: str, met: bool) -> str:
    return target if met else f"{target} MISSED"


def comparison(ours: float, rival: str, theirs: float, target: float | None) -> Line:
    return {
        "time": duration(ours),
        "against": rival,
        "its time": duration(theirs),
        "ratio": figure(theirs / ours),
        "target": verdict(figure(target), theirs / ours >= target) if target else "",
    }


def show(cells: Iterable[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def show_heading(title: str, columns: Sequence[str]) -> None:
    print(f"\n## {title}\n")
    show(columns)
    show(["---"] * len(columns))
