"""The Struggle (Codeforces Gym 103329 F).

Input: T, then T lines `a b c d e f`. For each, prints the sum of (x xor y)^33 / (x^2 y) modulo
10^9 + 7 over the integer points with a(x-b)^2 + c(y-d)^2 + e(x-b)(y-d) <= f.

The ellipse is tiled with aligned squares of side 2^k. The sum over one is a dot product of three
Walsh spectra, divided by the side, and advancing three tables one digit at a time gives the
spectrum of every aligned block. Squares of each size cover O(n) of the edge, so all of it is
O(n log n). Every case shares the tables, and the cases are tiled together.
"""

import numpy as np
from ellipses import LIMIT, columns_of, squares
from reading import Numbers, main

import fastwalsh as fw
from fastwalsh import modular

MOD = 10**9 + 7
HADAMARD = [[1, 1], [1, -1]]
BLOCK = 1 << 16  # entries multiplied at a time, so that they stay in cache
RANGES = [("a", 1, 100), ("b", 1, LIMIT), ("c", 1, 100), ("d", 1, LIMIT)]
RANGES += [("e", -100, 100), ("f", 0, 10**15)]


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


def solve(numbers: Numbers) -> list[int]:
    cases = numbers.take(6 * numbers.one("T", 1), "the cases").reshape(-1, 6)
    for values, (name, least, most) in zip(cases.T, RANGES):
        if values.min() < least or values.max() > most:
            raise ValueError(f"{name} must be in {least}..{most}")
    return ellipse_sums(cases.tolist()).tolist()


if __name__ == "__main__":
    main(solve)
