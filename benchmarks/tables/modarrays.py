"""Measures ModArray's operators beside the functions of `modular` that they call."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from definitions import P, residues
from report import RATIO_COLUMNS, Table
from row import Rival, Row

import fastwalsh as fw
from fastwalsh import modular

TARGETS = {100: 0.5, 10**6: 0.9}  # by the number of entries


def operator_row(expression: str, size: int, mod: int) -> Row:
    """Return the row of an expression in ModArrays x and y, whose rival works on plain a and b."""
    a, b = (each + 1 for each in residues(size, mod - 1))  # units, as each modulus is prime
    x, y = fw.ModArray(a, mod), fw.ModArray(b, mod)
    changed, plain = x.copy(), a.copy()
    calls: dict[str, tuple[Callable[[], Any], Callable[[], Any]]] = {
        "x + y": (lambda: x + y, lambda: modular.add(a, b, mod=mod)),
        "x * y": (lambda: x * y, lambda: modular.multiply(a, b, mod=mod)),
        "x / y": (lambda: x / y, lambda: modular.divide(a, b, mod=mod)),
        "x @ y": (lambda: x @ y, lambda: modular.matmul(a, b, mod=mod)),
        "x * 3": (lambda: x * 3, lambda: modular.multiply(a, 3, mod=mod)),
        "1 - x": (lambda: 1 - x, lambda: modular.subtract(1, a, mod=mod)),
        "-x": (lambda: -x, lambda: modular.subtract(0, a, mod=mod)),
        "x ** 5": (lambda: x**5, lambda: modular.power(a, 5, mod=mod)),
        "x * array": (lambda: x * b, lambda: modular.multiply(a, b, mod=mod)),
        "array * x": (lambda: b * x, lambda: modular.multiply(b, a, mod=mod)),
        "x *= y": (
            lambda: operator.imul(changed, y),
            lambda: modular.multiply(plain, b, mod=mod, out=plain),
        ),
    }
    ours, theirs = calls[expression]
    return Row(ours, [Rival("modular", lambda: theirs, TARGETS[size])])


EXPRESSIONS = "x + y, x * y, x / y, x @ y, x * 3, 1 - x, -x, x ** 5, x * array, array * x, x *= y"
CASES = [*((each, "P", P) for each in EXPRESSIONS.split(", ")), ("x * y", "2^61-1", 2**61 - 1)]

TABLE = Table(
    "modarray",
    "ModArray's operators, warm",
    {
        f"{expression}, {size} entries mod {name}": partial(operator_row, expression, size, mod)
        for size in TARGETS
        for expression, name, mod in CASES
    },
    RATIO_COLUMNS,
    seconds=0.5,
)
