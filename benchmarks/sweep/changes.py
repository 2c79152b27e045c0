"""The ways in which a call may differ from the plainest one."""

from collections.abc import Callable, Container
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Change:
    keywords: dict[str, Any] = field(default_factory=dict)
    # Applied to each input.
    convert: Callable[[np.ndarray], Any] = np.asarray
    # Entries are below this, or else below the modulus.
    bound: int | None = None
    # Makes `out` from the first input and the result.
    out: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None
    # The length becomes the largest power of this that fits.
    radix: int | None = None
    # Work on Python's numbers would take too long at the large size.
    only_small: bool = False


Changes = dict[str, Change]


def keywords(name: str, *values: Any) -> Changes:
    return {f"{name}={value!r}": Change({name: value}) for value in values}


def without(changes: Changes, labels: Container[str]) -> Changes:
    return {label: change for label, change in changes.items() if label not in labels}


def _typed(dtype: Any, bound: int | None = None, **keywords: Any) -> Change:
    return Change(keywords, lambda x: x.astype(dtype), bound)


def _misaligned(x: np.ndarray) -> np.ndarray:
    return np.frombuffer(bytearray(b"\0" + x.tobytes()), x.dtype, offset=1)


def _in_rows(length: int, x: np.ndarray) -> np.ndarray:
    """Return as many whole rows of this length as the entries fill."""
    return x[: len(x) - len(x) % length].reshape(-1, length)


def _fractions(x: np.ndarray) -> np.ndarray:
    return x.astype(object) * Fraction(1)


MODULI = {
    f"mod={name}": Change({"mod": mod}, only_small=mod > 2**64)
    for name, mod in {
        "10007": 10007,
        "10^9+7": 10**9 + 7,
        "3^19": 3**19,
        "2^31-1": 2**31 - 1,
        "10^9": 10**9,
        "2^32": 2**32,
        "2^58": 2**58,
        "2^61-1": 2**61 - 1,
        "10^18": 10**18,
        "2^64-59": 2**64 - 59,
        "2^64": 2**64,
        "2^127-1": 2**127 - 1,
    }.items()
}
EVEN = {label: change for label, change in MODULI.items() if change.keywords["mod"] % 2 == 0}
FLOATS = {
    name: _typed(name, 1 << 10, mod=None)
    for name in ("float16", "float32", "float64", "complex64", "complex128")
}
EXACT = {
    "exact, below 2": Change({"mod": None}, bound=2),
    "exact, below 2^10": Change({"mod": None}, bound=1 << 10),
    "exact, below 2^62": Change({"mod": None}, bound=1 << 62, only_small=True),
}
FRACTIONS = {"Fractions": Change({"mod": None}, _fractions, 1 << 10, only_small=True)}
NO_MODULUS = FLOATS | EXACT | FRACTIONS
INTEGERS = {
    "bool": _typed(bool, 2),
    **{name: _typed(name, 100) for name in ("int8", "uint8", "int16", "uint16")},
    **{name: _typed(name) for name in ("int32", "uint32", "uint64", "object")},
}
RESIDUES = {
    "whole floats": _typed(float),
    "negative entries": Change(convert=np.negative),
    "unreduced entries": Change(bound=1 << 62),
}
LAYOUTS = {
    "lists": Change(convert=np.ndarray.tolist),
    "strided": Change(convert=lambda x: x.repeat(2)[::2]),
    "reversed": Change(convert=lambda x: x[::-1].copy()[::-1]),
    "read-only": Change(convert=lambda x: np.frombuffer(x.tobytes(), x.dtype)),
    "misaligned": Change(convert=_misaligned),
    "byte-swapped": Change(convert=lambda x: x.astype(x.dtype.newbyteorder())),
    "one entry short": Change(convert=lambda x: x[:-1]),
}
BATCHES = {
    "rows of 2": Change(convert=lambda x: x.reshape(-1, 2)),
    "rows of 16": Change(convert=lambda x: x.reshape(-1, 16)),
    "4 rows": Change(convert=lambda x: x.reshape(4, -1)),
    "4 rows in Fortran order": Change(convert=lambda x: np.asfortranarray(x.reshape(4, -1))),
    "4 broadcast rows": Change(convert=lambda x: np.broadcast_to(x[::4].copy(), (4, x.size // 4))),
}
SHORT_ROWS = {
    f"rows of {length}": Change(convert=partial(_in_rows, length)) for length in (1, 3, 4, 8)
}
JUST_PAST = {
    "one entry more": Change(convert=lambda x: np.append(x, x[:1])),
    "1000 entries more": Change(convert=lambda x: np.append(x, x[:1000])),
    "a third more": Change(convert=lambda x: np.append(x, x[: len(x) // 3])),
}
AXES = {
    "axis=0": Change({"axis": 0}),
    "axis=0, 4 columns": Change({"axis": 0}, lambda x: x.reshape(-1, 4)),
    "axis=0, columns of 16": Change({"axis": 0}, lambda x: x.reshape(16, -1)),
    "axis=1 of three": Change({"axis": 1}, lambda x: x.reshape(2, -1, 8)),
}
OUT = {
    "out": Change(out=lambda _, result: np.empty_like(result)),
    "out in place": Change(out=lambda x, _: x),
    "out strided": Change(out=lambda _, result: result.repeat(2, axis=-1)[..., ::2]),
}
NARROW_OUT = {"out uint32": Change(out=lambda _, result: result.astype(np.uint32))}
WORKERS = keywords("workers", 2)
BINARY_OPS = keywords("op", "or", "and", "xnor")
RADICES = {f"radix={k}": Change({"radix": k}, radix=k) for k in (2, 4, 5, 6, 7, 10, 11, 16, 127)}
OPS = {
    **BINARY_OPS,
    **keywords("op", "gcd", "lcm"),
    **{
        f"op={op!r}, radix=4": Change({"op": op, "radix": 4}, radix=4)
        for op in ("add", "max", "min")
    },
    "an op for each bit": Change(
        {"op": lambda size: (["or", "xor", "and"] * 9)[: size.bit_length() - 1]}
    ),
    "a radix for each bit": Change({"radix": lambda size: [2] * (size.bit_length() - 1)}),
}
RANKED_OPS = {
    "op='subset'": Change({"op": "subset"}),
    "op='truncated', radix=4": Change({"op": "truncated", "radix": 4}, radix=4),
}

# What every function of integers takes.
MODULAR = MODULI | INTEGERS | RESIDUES | LAYOUTS | WORKERS
SEQUENCE = MODULAR | NO_MODULUS
