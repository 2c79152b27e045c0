"""The Struggle (Codeforces Gym 103329 F).

Input: T, then T lines `a b c d e f`. For each, prints the sum of (x xor y)^33 / (x^2 y) modulo
10^9 + 7 over the integer points with a(x-b)^2 + c(y-d)^2 + e(x-b)(y-d) <= f.

The ellipse is tiled with aligned squares of side 2^k. The sum over one is a dot product of three
Walsh spectra, divided by the side, and advancing three tables one digit at a time gives the
spectrum of every aligned block. Squares of each size cover O(n) of the edge, so all of it is
O(n log n). Every case shares the tables, and the cases are tiled together.
"""

from collections.abc import Iterator

import numpy as np
from reading import Numbers, main

import fastwalsh as fw

MOD = 10**9 + 7
HADAMARD = [[1, 1], [1, -1]]
BLOCK = 1 << 16  # entries multiplied at a time, so that they stay in cache


def powers(values: np.ndarray, exponent: int) -> np.ndarray:
    return fw.power(values[:, None], exponent, mod=MOD)[:, 0]  # a batch of rows of length 1


def times(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return fw.convolve(x[..., None], y[..., None], mod=MOD)[..., 0]


def columns(cases: np.ndarray) -> tuple[np.ndarray, ...]:
    """For every column of every ellipse: its case, its x, and the range of y inside."""
    a, b, c, d, e, f = cases.T
    narrowing = 4 * a * c - e * e
    reach = np.sqrt(4 * c * f / narrowing).astype(np.int64) + 1
    case = np.repeat(np.arange(len(cases)), 2 * reach + 1)
    u = np.arange(len(case)) - (np.cumsum(2 * reach + 1) - reach - 1)[case]
    # The inequality is (2cv + eu)^2 <= room, with u = x - b and v = y - d.
    room = (4 * c * f)[case] - narrowing[case] * u * u
    root = np.sqrt(room.clip(0)).astype(np.int64) + 1
    for _ in range(2):  # the float root may be one off either way
        root -= root * root > room
    middle, step = -e[case] * u, 2 * c[case]
    low, high = d[case] - (root - middle) // step, d[case] + (root + middle) // step + 1
    used = low < high
    return case[used], (b[case] + u)[used], low[used], high[used]


def spans(start: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every value in every range, beside the index of its range."""
    counts = stop - start
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (stop - np.cumsum(counts))[owner]


def squares(cases: np.ndarray) -> Iterator[tuple[np.ndarray, ...]]:
    """For each size from 1 up: the case, column and row of the squares in no larger one."""
    case, x, low, high = columns(cases)
    while len(x):
        left = np.flatnonzero((x[:-1] & 1 == 0) & (x[:-1] + 1 == x[1:]) & (case[:-1] == case[1:]))
        wide_low = np.maximum(low[left], low[left + 1]) + 1 >> 1
        wide_high = np.minimum(high[left], high[left + 1]) >> 1
        left, wide_low, wide_high = (z[wide_low < wide_high] for z in (left, wide_low, wide_high))
        hole_low, hole_high = high.copy(), high.copy()
        for side in left, left + 1:
            hole_low[side], hole_high[side] = 2 * wide_low, 2 * wide_high
        owner, y = map(np.concatenate, zip(spans(low, hole_low), spans(hole_high, high)))
        yield case[owner], x[owner], y
        case, x, low, high = case[left], x[left] >> 1, wide_low, wide_high


def solve(numbers: Numbers) -> list[int]:
    cases = numbers.take(6 * numbers.one("T", 1), "the cases").reshape(-1, 6)
    levels = list(squares(cases))
    largest = max(
        (z.max(initial=0) + 1 << k) - 1 for k, level in enumerate(levels) for z in level[1:]
    )
    values = np.arange(1 << int(largest).bit_length())
    inverses = powers(values, MOD - 2)
    tables = np.stack([powers(inverses, 2), inverses, powers(values, 33)])
    totals = np.zeros(len(cases), np.int64)
    for k, (case, x, y) in enumerate(levels):
        if k:
            fw.kron_transform(tables, HADAMARD, mod=MOD, digits=[k - 1], out=tables)
        of_x, of_y, of_xor = tables.reshape(3, -1, 1 << k)
        step = max(BLOCK >> k, 1)
        for part in (slice(start, start + step) for start in range(0, len(x), step)):
            terms = times(times(of_x[x[part]], of_y[y[part]]), of_xor[x[part] ^ y[part]])
            np.add.at(totals, case[part], terms.sum(axis=1) % MOD * pow(2, -k, MOD) % MOD)
    return (totals % MOD).tolist()


if __name__ == "__main__":
    main(solve)
