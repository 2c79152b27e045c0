"""Determinants and inverses beside python-flint, and binomials beside tables made by hand."""

import math
from functools import partial

import numpy as np
import peers
from definitions import P, residues
from measuring import Call
from report import Table
from row import Rival, Row, yardstick

from fastwalsh import _driver, modular

MODULI = {"P": P, "2^61-1": 2**61 - 1}
SHAPES = [(100, 100), (500, 500), (2000, 8, 8), (1000, 16, 16), (300, 32, 32), (64, 70, 70)]
PAIRS = 10**6


def flint_call(method: str, x: np.ndarray, mod: int) -> Call:
    """Return a call of this method on each matrix of a stack, converted beforehand."""
    from flint import nmod_mat

    matrices = [nmod_mat(each.tolist(), mod) for each in x.reshape(-1, *x.shape[-2:])]
    return lambda: list(map(getattr(nmod_mat, method), matrices))


def determinants(shape: tuple[int, ...], mod: int) -> Row:
    """Return the row for the determinants of random matrices."""
    (x,) = residues(shape, mod, 1)
    rival = Rival(
        "flint nmod_mat",
        partial(flint_call, "det", x, mod),
        2,
        as_array=lambda results: np.array(list(map(int, results))).reshape(shape[:-2]),
    )
    return Row(lambda: modular.det(x, mod=mod), [rival])


def inverses(shape: tuple[int, ...], mod: int) -> Row:
    """Return the row for the inverses of random matrices."""
    (x,) = residues(shape, mod, 1)
    rival = Rival(
        "flint nmod_mat",
        partial(flint_call, "inv", x, mod),
        2,
        as_array=lambda results: np.array(list(map(peers.from_flint, results))).reshape(shape),
    )
    return Row(lambda: modular.matrix_power(x, -1, mod=mod), [rival])


def many_binomials() -> Row:
    """Return the row for an array of binomials, in which both sides make their tables each time."""
    n, k = np.sort(residues(PAIRS, PAIRS + 1), axis=0)[::-1]

    def by_hand() -> np.ndarray:
        """Return the binomials from a running product and one division."""
        factorials = modular.cumprod(np.arange(PAIRS + 1).clip(1), mod=P)
        inverses = modular.divide(1, factorials, mod=P)
        return factorials[n] * inverses[k] % P * inverses[n - k] % P

    def from_nothing() -> np.ndarray:
        """Return the binomials, with no table in the cache."""
        _driver.forget()
        return modular.comb(n, k, mod=P)

    return Row(from_nothing, [Rival("tables by hand", lambda: by_hand, 1)])


def scalar_binomials() -> Row:
    """Return the row for a loop of scalar calls."""
    pairs = [(n, n // 3) for n in range(100, 2100)]
    rival = yardstick(
        "modular.multiply", lambda: [modular.multiply(n, k, mod=P) for n, k in pairs], 0.5
    )
    return Row(
        lambda: [modular.comb(n, k, mod=P) for n, k in pairs],
        [rival],
        lambda results: results == [math.comb(n, k) % P for n, k in pairs],
    )


TABLE = Table(
    "determinants and binomials",
    "Determinants, inverses and binomials; python-flint is timed without conversions",
    {
        **{
            f"{work} {' x '.join(map(str, shape))} mod {name}": partial(row, shape, mod)
            for name, mod in MODULI.items()
            for work, row in {"det": determinants, "inverse": inverses}.items()
            for shape in SHAPES
        },
        "comb 10^6 pairs up to 10^6, with tables": many_binomials,
        "comb of 2000 scalars in a loop": scalar_binomials,
    },
    seconds=0.3,
)
