"""Polynomials with huge coefficients, of lengths past the primes' roots, and in high powers."""

import random
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from definitions import P, agree, linear_entries_agree, residues
from report import Table
from row import Rival, Row, yardstick

import fastwalsh as fw

MODULI = {"P": P, "10^9+7": 10**9 + 7, "2^61-1": 2**61 - 1}
HIGH_EXPONENT = 10**18


def flint_rival(formula: Callable[..., Any], *operands: list[int], target: float) -> Rival:
    """Return the rival that applies a formula to fmpz_poly, from lists of ints to such a list."""

    def prepare() -> Callable[[], list[int]]:
        from flint import fmpz_poly

        return lambda: list(map(int, formula(*map(fmpz_poly, operands)).coeffs()))

    return Rival("flint fmpz_poly", prepare, target, as_array=partial(np.array, dtype=object))


def huge_product(terms: int, bits: int) -> Row:
    """Return the row of an exact product of two lists of signed integers of these bits."""
    draw = random.Random(0)
    a, b = ([draw.choice((-1, 1)) * draw.getrandbits(bits) for _ in range(terms)] for _ in "ab")
    rival = flint_rival(lambda x, y: x * y, a, b, target=0.7)
    return Row(partial(fw.convolve, a, b, "linear"), [rival])


def exact_power(base: list[int], exponent: int) -> Row:
    """Return the row of an exact power of a short polynomial."""
    rival = flint_rival(lambda x: x**exponent, base, target=0.5)
    return Row(partial(fw.power, base, exponent, "linear"), [rival])


def just_past(long: int, short: int | None, mod: int) -> Row:
    """Return the row of operands a little above `long` entries, beside those a little below.

    With `short`, one operand has that many entries on both sides.
    """
    margin = 1000
    a, b = residues(long + margin, mod)
    b = b[:short]
    below = partial(fw.convolve, a[: long - margin], b[: long - margin], "linear", mod=mod)
    return Row(
        partial(fw.convolve, a, b, "linear", mod=mod),
        [yardstick("just below that size", below, 0.33)],
        partial(linear_entries_agree, a, b, mod, len(a) + len(b) - 1),
    )


def series_power(terms: int) -> Row:
    """Return the row of a high power of a series, beside its inverse."""
    f = residues(terms)[0]
    options = {"op": "truncated", "radix": [terms], "mod": P}

    def check(g: np.ndarray) -> bool:
        """Return whether g starts as the power must, and f g' = e f' g, which fixes the rest."""
        degrees = np.arange(terms)
        left = fw.convolve(f, g * degrees % P, **options)
        right = fw.convolve(f * degrees % P, g, **options) * (HIGH_EXPONENT % P) % P
        return g[0] == pow(int(f[0]), HIGH_EXPONENT, P) and agree(left, right)

    inverse = yardstick("its inverse", partial(fw.power, f, -1, **options), 0.15)
    return Row(partial(fw.power, f, HIGH_EXPONENT, **options), [inverse], check)


TABLE = Table(
    "large polynomials",
    "Huge coefficients, lengths and exponents; python-flint is timed with conversions, and its "
    "wheel lacks FLINT's fastest transform",
    {
        "exact linear, 2000 terms of 4000 bits": partial(huge_product, 2000, 4000),
        "exact linear, 100 terms of 30,000 bits": partial(huge_product, 100, 30_000),
        "exact power([1, 1], 10000)": partial(exact_power, [1, 1], 10_000),
        "exact power([1] * 6, 3000)": partial(exact_power, [1] * 6, 3000),
        "truncated power 10^18, 500,000 terms mod P": partial(series_power, 500_000),
        **{
            f"linear just past 2^{bits} each mod {name}": partial(
                just_past, 1 << bits, None, MODULI[name]
            )
            for name, bits in {"10^9+7": 24, "2^61-1": 23}.items()
        },
        **{
            f"linear just past 2^25 by 1000 mod {name}": partial(just_past, 1 << 25, 1000, mod)
            for name, mod in MODULI.items()
        },
    },
    seconds=0.5,
)
