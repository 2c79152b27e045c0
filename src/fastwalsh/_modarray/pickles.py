"""Makes and reads the state of a pickled ModArray, which holds only plain Python values.

Version 1 is a dict of "version", "mod", "shape" (a list) and "values", in C order. For a modulus up
to WORD, which is 2^64, the values are the bytes of little-endian uint64. Above it they are a list.
"""

from typing import Any

import numpy as np

from .._algebra.numbers import WORD
from .._types import Array

_VERSION = 1
_STORED = np.dtype("<u8")


def state_of(values: Array, mod: int) -> dict[str, Any]:
    """Return the state that stands for these residues."""
    stored = values.astype(_STORED).tobytes() if mod <= WORD else values.ravel().tolist()
    return {"version": _VERSION, "mod": mod, "shape": list(values.shape), "values": stored}


def arguments_from(state: dict[str, Any]) -> tuple[Array, int]:
    """Return the values and the modulus of a stored ModArray, or refuse an unknown format."""
    if state.get("version") != _VERSION:
        raise ValueError(
            f"this ModArray was pickled in format {state.get('version')!r}, but this fastwalsh "
            f"reads formats up to {_VERSION}; upgrade fastwalsh"
        )
    stored, mod = state["values"], state["mod"]
    values = np.frombuffer(stored, _STORED) if mod <= WORD else np.array(stored, object)
    return values.reshape(state["shape"]), mod
