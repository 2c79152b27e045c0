"""The Struggle (Codeforces Gym 103329 F).

Input: T, then T lines `a b c d e f`. For each, prints the sum of (x xor y)^33 / (x^2 y) modulo
10^9 + 7 over the integer points with a(x-b)^2 + c(y-d)^2 + e(x-b)(y-d) <= f.

The ellipse is tiled with aligned squares of side 2^k. The sum over one is a dot product of three
Walsh spectra, divided by the side, and advancing three tables one digit at a time gives the
spectrum of every aligned block. Squares of each size cover O(n) of the edge, so all of it is
O(n log n). Every case shares the tables, and the cases are tiled together.

Squares may overshoot the edge, and smaller negative ones take the excess back. That needs a fifth
fewer than staying inside.

An array of columns has four rows: each column's case, its x, its first y and the end of its y.
"""

import math
import sys
from collections.abc import Iterator

import numpy as np

import fastwalsh as fw
from fastwalsh import modular

MOD = 10**9 + 7
LIMIT = 4 * 10**6
CHUNK = 1 << 15  # columns handled at a time, so that they stay in cache
HADAMARD = [[1, 1], [1, -1]]
BLOCK = 1 << 16  # entries multiplied at a time, so that they stay in cache
RANGES = [("a", 1, 100), ("b", 1, LIMIT), ("c", 1, 100), ("d", 1, LIMIT)]
RANGES += [("e", -100, 100), ("f", 0, 10**15)]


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


def factors(largest: int) -> np.ndarray:
    """Rows of 1 / x^2, 1 / y and z^33, to a power of two beyond `largest`."""
    tables = np.zeros((3, 1 << largest.bit_length()), np.uint32)
    values = np.arange(1, tables.shape[1], dtype=np.uint32)
    of_x, of_y, of_xor = tables[:, 1:]
    modular.divide(1, values, mod=MOD, out=of_y)
    modular.multiply(of_y, of_y, mod=MOD, out=of_x)
    modular.power(values, 33, mod=MOD, out=of_xor)
    return tables


def ellipse_sums(cases: list[list[int]]) -> np.ndarray:
    columns = columns_of(cases)
    tables, level = factors(int(columns[1:].max())), 0
    totals = np.zeros((LIMIT.bit_length(), len(cases)), np.int64)
    for k, (sign, case, x, y) in squares(columns):
        if k > level:
            fw.kron_transform(tables, HADAMARD, mod=MOD, digits=[level], out=tables)
            level = k
        of_x, of_y, of_xor = tables.reshape(3, -1, 1 << k)
        step = max(BLOCK >> k, 1)
        for part in (slice(start, start + step) for start in range(0, len(x), step)):
            terms = of_x.take(x[part], axis=0)
            modular.multiply(terms, of_y.take(y[part], axis=0), mod=MOD, out=terms)
            sums = modular.dot(terms, of_xor.take(x[part] ^ y[part], axis=0), mod=MOD)
            np.add.at(totals[k], case[part], sign[part] * sums)
    sides = 1 << np.arange(len(totals))
    return modular.sum(modular.divide(totals.T, sides, mod=MOD), mod=MOD)


def solve(reader: fw.io.Reader) -> np.ndarray:
    """Read and check the whole input, and return the answers."""
    count = reader.integer()
    if count < 1:
        raise ValueError(f"T must be at least 1, not {count}")
    cases = reader.integers((count, 6))
    reader.finish()
    for values, (name, least, most) in zip(cases.T, RANGES):
        if values.min() < least or values.max() > most:
            raise ValueError(f"{name} must be in {least}..{most}")
    return ellipse_sums(cases.tolist())


if __name__ == "__main__":
    try:
        answers = solve(fw.io.Reader())
    except (ValueError, MemoryError) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
    fw.io.write(answers, sep="\n")
