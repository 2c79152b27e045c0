"""Tiles the integer points of ellipses with aligned squares whose sides are powers of two.

Squares may overshoot the edge, and smaller negative ones take the excess back. That needs a fifth
fewer than staying inside.

An array of columns has four rows: each column's case, its x, its first y and the end of its y.
"""

import math
from collections.abc import Iterator

import numpy as np

LIMIT = 4 * 10**6
CHUNK = 1 << 15  # columns handled at a time, so that they stay in cache


def columns_of(cases: list[list[int]]) -> np.ndarray:
    """The columns of each a u^2 + c v^2 + e u v <= f, where u = x - b and v = y - d."""
    pieces, total = [], 0
    for case, (a, b, c, d, e, f) in enumerate(cases):
        narrowing = 4 * a * c - e * e
        if narrowing <= 0:
            raise ValueError(f"case {case + 1} is not an ellipse: e^2 must be below 4ac")
        reach = math.isqrt(4 * c * f // narrowing)
        if (total := total + reach) > LIMIT:
            raise ValueError(f"the largest coordinates must sum to at most {LIMIT}")
        for start in range(-reach, reach + 1, CHUNK):
            u = np.arange(start, min(start + CHUNK, reach + 1))
            room = 4 * c * f - narrowing * u * u  # the inequality is (2cv + eu)^2 <= room
            root = np.sqrt(room).astype(np.int64)
            root -= root * root > room  # the float root may be one too large
            low, high = d - (root + e * u) // (2 * c), d + 1 + (root - e * u) // (2 * c)
            piece = np.array([0 * u + case, b + u, low, high], np.int32)
            pieces.append(piece.compress(low < high, axis=1))
    columns = np.hstack(pieces)
    if columns[1:].min() < 1 or columns[1].max() >= LIMIT or columns[3].max() > LIMIT:
        raise ValueError(f"every point must have 0 < x, y < {LIMIT}")
    return columns


def pair_up(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Columns of 2 x 2 squares, in units of 2, and the columns that make up the difference."""
    case, x, low, high = columns
    ends = (columns[2:, :-1] + columns[2:, 1:] + 2) >> 2  # the nearest to the mean of a pair's
    is_pair = (x[:-1] ^ 1 == x[1:]) & (case[:-1] == case[1:]) & (ends[0] < ends[1])
    wide = np.array([case[:-1], x[:-1] >> 1, *ends]).compress(is_pair, axis=1)
    covered = np.array([high, high])
    for side in covered[:, :-1], covered[:, 1:]:
        side += is_pair * (2 * ends - side)  # faster than a masked copy
    return wide, np.hstack([[case, x, low, covered[0]], [case, x, covered[1], high]])


def cells(columns: np.ndarray) -> list[np.ndarray]:
    """The sign, case, x and y of every cell. A column that ends before it starts is negative."""
    case, x, low, high = columns
    heights = high - low
    ends = np.cumsum(abs(heights))
    owner = np.bincount(ends)[:-1].cumsum()  # how many columns end at or before each cell
    y = np.arange(len(owner)) + (np.maximum(low, high) - ends).take(owner)
    return [np.sign(heights).take(owner), case.take(owner), x.take(owner), y]


def squares(columns: np.ndarray) -> Iterator[tuple[int, list[np.ndarray]]]:
    """Batches of squares, smallest first: k, and their cells in units of the side 2^k."""
    k = 0
    while columns.size:
        cuts = np.arange(CHUNK, columns.shape[1], CHUNK)
        cuts -= columns[1, cuts] & 1  # a cut before an even x parts no pair
        wider = []
        for chunk in np.hsplit(columns, cuts):
            wide, rest = pair_up(chunk)
            wider.append(wide)
            yield k, cells(rest)
        k, columns = k + 1, np.hstack(wider)
