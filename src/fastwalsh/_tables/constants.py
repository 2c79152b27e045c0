"""Converts constants to the form in which the lanes of a ring hold them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._algebra.number_theory import powers_of
from .._system.isa import core
from .._types import Array

# Wrap96 computes modulo 2^96 and delays the carries between its two words, so a sum may have 2^31
# terms. This bounds a transform's size times its extension's degree, and leaves a factor of 2^3 for
# the further sums that an inverse forms.
WRAP96_TERMS = 1 << 28
_FLOAT_LANES = {core.Float32: "f", core.Float64: "d", core.Complex64: "F", core.Complex128: "D"}


def is_complex(ring: core.Ring) -> bool:
    """Return whether the lanes of this ring hold complex floats."""
    return isinstance(ring, core.Complex64 | core.Complex128)


def lanes_of(ring: core.Ring, values: Sequence[Any] | Array) -> Array:
    """Return the values as an array of this ring's lanes, in Montgomery form if it has one.

    A lane of Wrap96 is two words, for the low 32 bits and the rest. A constant such as -1 must be
    right to all 96 bits there.
    """
    if not ring.working:
        return np.asarray(values, _FLOAT_LANES[type(ring)])
    factor, working = ring.montgomery, ring.working
    residues = [value * factor % working for value in values]
    if ring.lane == 16:
        return np.array([(residue & 0xFFFFFFFF, residue >> 32) for residue in residues], "u8,u8")
    return np.array(residues, f"u{ring.lane}")


def words_of(lanes: Array) -> Array:
    """Return the bytes of the lanes as uint64. One to eight zero bytes keep it from being empty."""
    words = np.zeros(lanes.nbytes // 8 + 1, np.uint64)
    words.view(np.uint8)[: lanes.nbytes] = lanes.ravel().view(np.uint8)
    return words


def root_powers(ring: core.Ring, root: int, order: int) -> Sequence[Any] | Array:
    """Return the powers 0 to order - 1 of a root of unity that has this order.

    Under a modulus `root` is that root. For floats it is an exponent: the root is exp(-2j * pi /
    order) to that power, and the result is complex.
    """
    if ring.working:
        return powers_of(root, order, ring.working)
    return np.fft.fft(np.arange(order) == root % order)
