"""The state of a pickled Spectrum: its sequence in plain Python values, never its transform.

Version 1 is a dict of "version", "op", "radix" (a list), "mod", "workers", "dtype" and "values".
The dtype is "object", with a list of values, or a little-endian NumPy code, with their bytes.
"""

from typing import Any

import numpy as np

from .._arithmetic.numbers import Numbers
from .._operations import Operation
from .._types import Array

_VERSION = 1


def state_of(values: Array, operation: Operation, numbers: Numbers, workers: int) -> dict[str, Any]:
    stored = values.astype(values.dtype.newbyteorder("<"), copy=False)
    return {
        "version": _VERSION,
        "op": operation.name,
        "radix": list(operation.radices),
        "mod": numbers.mod,
        "workers": workers,
        "dtype": "object" if values.dtype.hasobject else stored.dtype.str,
        "values": values.tolist() if values.dtype.hasobject else stored.tobytes(),
    }


def arguments_from(state: dict[str, Any]) -> dict[str, Any]:
    """The arguments that build the stored Spectrum again."""
    if state.get("version") != _VERSION:
        raise ValueError(
            f"this Spectrum was pickled in format {state.get('version')!r}, but this fastwalsh "
            f"reads format {_VERSION}; upgrade fastwalsh"
        )
    values = state["values"]
    if state["dtype"] == "object":
        array = np.fromiter(values, object, len(values))
    else:
        array = np.frombuffer(values, state["dtype"])
    return {"a": array} | {key: state[key] for key in ("op", "radix", "mod", "workers")}
