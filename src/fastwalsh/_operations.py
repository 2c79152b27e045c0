"""Which operation: one row of a table for each, and its radices for a given length."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from ._system.isa import core

Matrix = tuple[tuple[Any, ...], ...]

# The 2 x 2 matrices that have kernels of their own.
BUTTERFLIES: dict[Matrix, int] = {
    ((1, 1), (1, -1)): core.XOR,
    ((-1, 1), (1, 1)): core.XNOR,
    ((1, 0), (1, 1)): core.OR,
    ((1, 0), (-1, 1)): core.OR_INVERSE,
    ((1, 1), (0, 1)): core.AND,
    ((1, -1), (0, 1)): core.AND_INVERSE,
}
MATRICES = {kind: matrix for matrix, kind in BUTTERFLIES.items()}


class Rule(NamedTuple):
    # A Fourier transform is undone by dividing by N, a prefix sum by taking differences.
    family: Literal["fourier", "prefix", "subset"]
    # Whether digits count down from K - 1, which is then the identity.
    descending: bool
    # On digits i and j of radix k, for arrays of them.
    on_digits: Callable[[Any, Any, int], Any]
    forward: int
    inverse: int
    # For a binary operation: what to use in other radices.
    twin: str | None = None


def _add(i: Any, j: Any, k: int) -> Any:
    return (i + j) % k


def _max(i: Any, j: Any, _: int) -> Any:
    return (i + j + abs(i - j)) // 2


def _min(i: Any, j: Any, _: int) -> Any:
    return (i + j - abs(i - j)) // 2


RULES = {
    "xor": Rule("fourier", False, _add, core.XOR, core.XOR, "add"),
    "or": Rule("prefix", False, _max, core.OR, core.OR_INVERSE, "max"),
    "and": Rule("prefix", True, _min, core.AND, core.AND_INVERSE, "min"),
    "xnor": Rule("fourier", True, lambda i, j, _: 1 ^ i ^ j, core.XNOR, core.XNOR, "add"),
    "add": Rule("fourier", False, _add, core.XOR, core.XOR),
    "max": Rule("prefix", False, _max, core.OR, core.OR_INVERSE),
    "min": Rule("prefix", True, _min, core.AND, core.AND_INVERSE),
    "subset": Rule("subset", False, _max, core.OR, core.OR_INVERSE, "max"),
}


class Operation:
    """An operation on indices with these radices, least significant first."""

    def __init__(self, name: str, radices: tuple[int, ...]) -> None:
        self.name = name
        self.radices = radices
        self.rule = RULES[name]
        self.size = math.prod(radices)
        self.is_binary = all(radix == 2 for radix in radices)
        self.identity = self.size - 1 if self.rule.descending else 0
        # An inverse transform that does not divide returns this multiple of its result.
        self.divisor = self.size if self.rule.family == "fourier" else 1
        self.needs_roots = self.rule.family == "fourier" and not self.is_binary
        self.has_integer_transform = not self.needs_roots and self.rule.family != "subset"


@lru_cache(maxsize=256)
def operation_of(name: str, radix: int | tuple[int, ...], length: int = 1) -> Operation:
    """With one radix, as many digits as `length` needs. Cached, as plans are cached by it."""
    if isinstance(radix, tuple):
        return Operation(name, radix)
    digits = 0
    while radix**digits < length:
        digits += 1
    return operation_of(name, (radix,) * digits)
