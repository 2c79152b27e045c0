"""Convolutions under "add" in every kind of radix and modulus, beside NumPy's on floats."""

from functools import partial

import numpy as np
from definitions import P, cyclic_entries_agree, residues
from report import Table
from row import Rival, Row, yardstick

import fastwalsh as fw

MODULI = {"P": P, "10^9+7": 10**9 + 7, "2^61-1": 2**61 - 1, "2^64-59": 2**64 - 59, "2^64": 2**64}
SHAPES = [(31, 4), (61, 3), (97, 3), (1000, 2)]
RFFTN = "np.fft.rfftn"


def by_rfftn(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.fft.irfftn(np.fft.rfftn(x) * np.fft.rfftn(y), x.shape, range(x.ndim)).ravel()


def noise(radix: int, digits: int) -> np.ndarray:
    return np.random.default_rng(0).normal(size=(2, *[radix] * digits))


def floats(radix: int, digits: int) -> Row:
    x, y = noise(radix, digits)
    rival = Rival(RFFTN, lambda: partial(by_rfftn, x, y), 1)
    return Row(partial(fw.convolve, x.ravel(), y.ravel(), "add", radix=radix), [rival])


def beside(rival: Rival, radix: int, digits: int, mod: int) -> Row:
    a, b = residues(radix**digits, mod)
    check = partial(cyclic_entries_agree, a, b, [radix] * digits, mod)
    return Row(partial(fw.convolve, a, b, "add", radix=radix, mod=mod), [rival], check)


def wraparound(radix: int, digits: int) -> Row:
    call = partial(fw.convolve, *residues(radix**digits), "add", radix=radix, mod=P)
    return beside(yardstick("our call mod P", call, 0.4), radix, digits, 2**58)


def modular(radix: int, digits: int, mod: int) -> Row:
    rival = yardstick(RFFTN, partial(by_rfftn, *noise(radix, digits)), 1 if mod < 2**30 else 0.5)
    return beside(rival, radix, digits, mod)


def short_rows(rows: int, radix: int) -> Row:
    a, b = residues((rows, radix))[0], residues(radix)[1]
    circulant = b[np.subtract.outer(np.arange(radix), np.arange(radix))]
    return Row(
        partial(fw.convolve, a, b, "add", radix=radix, mod=P),
        [Rival("our kron_transform", lambda: partial(fw.kron_transform, a, circulant, mod=P), 1)],
        lambda result: cyclic_entries_agree(a[-1], b, [radix], P, result[-1]),
    )


TABLE = Table(
    "radices",
    "Base K, for every radix and modulus",
    {
        # All but 10^6 need over 64 bits.
        **{
            f"add {k}^{d} mod 2^58": partial(wraparound, k, d)
            for k, d in [(4, 10), (6, 7), (10, 6), (10, 7)]
        },
        **{
            f"add {k}^{d} float64": partial(floats, k, d) for k, d in [(31, 4), (100, 3), (1000, 2)]
        },
        **{
            f"add {k}^{d} mod {name}": partial(modular, k, d, MODULI[name])
            for name, shapes in {
                "P": SHAPES,
                "10^9+7": [(61, 3)],
                "2^61-1": SHAPES,
                "2^64-59": [(61, 3)],
                "2^64": [(61, 3)],
            }.items()
            for k, d in shapes
        },
        "add, 10^4 rows of 97 by one row mod P": partial(short_rows, 10**4, 97),
    },
    seconds=0.5,
)
