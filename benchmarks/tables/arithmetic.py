"""Arithmetic entry by entry, beside NumPy's."""

from functools import partial

import numpy as np
from definitions import N, P, agree, residues
from report import RATIO_COLUMNS, Table
from row import Rival, Row, floor_of, yardstick

from fastwalsh import modular


def multiply() -> Row:
    a, b = residues(N)
    rival = Rival("a * b % P", lambda: lambda: a * b % P, 6)
    return Row(lambda: modular.multiply(a, b, mod=P), [rival], floor=floor_of(a, b))


def dot(*shape: int) -> Row:
    a, b = residues(shape)
    rival = Rival("(a * b % P).sum(0) % P", lambda: lambda: (a * b % P).sum(0) % P, 10)
    return Row(lambda: modular.dot(a, b, mod=P, axis=0), [rival])


def divide() -> Row:
    a, b = residues(N)
    b[b == 0] = 1
    return Row(
        lambda: modular.divide(a, b, mod=P),
        [yardstick("a * b % P", lambda: a * b % P, 2)],
        lambda result: agree(result * b % P, a),
        floor=floor_of(a, b),
    )


def power() -> Row:
    (a, b), exponents = residues(N), residues(N, 1 << 20)[1]

    def check(result: np.ndarray) -> bool:
        some = zip(*(x[::101].tolist() for x in (a, exponents, result)))
        return all(pow(base, exponent, P) == value for base, exponent, value in some)

    rival = yardstick("a * b % P", lambda: a * b % P, 1)
    return Row(lambda: modular.power(a, exponents, mod=P), [rival], check, floor=floor_of(a, b))


TABLE = Table(
    "arithmetic",
    "Arithmetic between the transforms, modulo P",
    {
        "modular.multiply 2^20": multiply,
        "modular.dot 2^20": partial(dot, N),
        "modular.dot down 16 x 2^16": partial(dot, 16, 1 << 16),
        "modular.divide 2^20": divide,
        "modular.power 2^20, 20-bit exponents": power,
    },
    (*RATIO_COLUMNS, "peak MB", "x floor"),
)
