"""Makes and reads the state of a pickled Spectrum: its sequence in plain values, not its transform.

Version 1 is a dict of "version", "op", "radix" (a list), "mod", "workers", "dtype" and "values".
The dtype is "object", with a list of values, or a little-endian NumPy code, with their bytes.

Version 2 has the same fields. Its "op" may also be a list, or an operation that the releases of
version 1 lacked, and its "radix" may hold 1s or, for gcd and lcm, be empty. So a state of version 1
is one of version 2 as it stands.
"""

from typing import Any

import numpy as np

from .._algebra.numbers import Numbers
from .._algebra.operations import Operation
from .._types import Array

_VERSION = 2


def state_of(values: Array, operation: Operation, numbers: Numbers, workers: int) -> dict[str, Any]:
    """Return the state that stands for the Spectrum of this sequence."""
    stored = values.astype(values.dtype.newbyteorder("<"), copy=False)
    return {
        "version": _VERSION,
        "op": operation.name if isinstance(operation.name, str) else list(operation.name),
        "radix": list(operation.radix),
        "mod": numbers.mod,
        "workers": workers,
        "dtype": "object" if values.dtype.hasobject else stored.dtype.str,
        "values": values.tolist() if values.dtype.hasobject else stored.tobytes(),
    }


def arguments_from(state: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments that build the stored Spectrum again, or refuse a later format."""
    if state.get("version") not in range(1, _VERSION + 1):
        raise ValueError(
            f"this Spectrum was pickled in format {state.get('version')!r}, but this fastwalsh "
            f"reads formats up to {_VERSION}; upgrade fastwalsh"
        )
    values = state["values"]
    if state["dtype"] == "object":
        array = np.fromiter(values, object, len(values))
    else:
        array = np.frombuffer(values, state["dtype"])
    return {"a": array} | {key: state[key] for key in ("op", "radix", "mod", "workers")}
