"""Threads, and arrays far beyond the caches."""

from functools import partial

import numpy as np
from definitions import N, P, residues
from report import Table
from row import Rival, Row

import fastwalsh as fw


def two_workers(op: str, size: int, target: float) -> Row:
    a, b = residues(size)
    call = partial(fw.convolve, a, b, op, mod=P)
    return Row(partial(call, workers=2), [Rival("workers=1", lambda: call, target)])


def scaling() -> Row:
    """The rival does as many N log N as we do, at 2^20."""
    a, b = residues(1 << 26)
    pairs = [residues(N)] * round(64 * 26 / 20)

    def smaller() -> None:
        for x, y in pairs:
            fw.convolve(x, y, mod=P)

    def check(result: np.ndarray) -> bool:
        return result[0] == (a * b % P).sum() % P

    rival = Rival(f"{len(pairs)} calls of 2^20", lambda: smaller, 1 / 2.5, False)
    return Row(lambda: fw.convolve(a, b, mod=P), [rival], check, 16 << 26)


TABLE = Table(
    "scale",
    "Threads and very large arrays",
    {
        "subset 2^20, workers=2": partial(two_workers, "subset", N, 1.7),
        "xor 2^24, workers=2": partial(two_workers, "xor", 1 << 24, 1.5),
        "xor 2^26, scaling": scaling,
    },
    seconds=2,
)
