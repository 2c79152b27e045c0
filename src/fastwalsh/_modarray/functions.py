"""Computes NumPy's functions of a ModArray under its modulus, and refuses all that it lacks."""

import math
from collections.abc import Callable
from functools import partial
from types import FrameType
from typing import Any

import numpy as np

from .. import modular
from .._arguments import options
from .._arguments.carriers import Carrier
from ..convolution import convolve
from . import moving, operands, totals


def _dot(carrier: Carrier, a: Any, b: Any, out: Any = None) -> Any:
    """Return np.dot, which sums over the last axis of a and the last but one of b."""
    mod = carrier._mod
    x, y = operands.residues(a, "a", mod), operands.residues(b, "b", mod)
    if not (x.ndim and y.ndim):
        return operands.wrap_or_store(carrier, modular.multiply(x, y, mod=mod), out)
    if y.ndim <= 2:
        return operands.wrap_or_store(carrier, modular.matmul(x, y, mod=mod), out)
    kept = y.shape[:-2] + y.shape[-1:]
    columns = np.moveaxis(y, -2, 0).reshape(y.shape[-2], math.prod(kept))
    product = modular.matmul(x, columns, mod=mod)
    return operands.wrap_or_store(carrier, product.reshape(x.shape[:-1] + kept), out)


def _convolve(carrier: Carrier, a: Any, v: Any, mode: Any = "full") -> Any:
    """Return np.convolve, whose other modes are the middle entries of the full product."""
    mode = options.one_of(mode, "mode", ("full", "same", "valid"))
    x, y = np.atleast_1d(
        operands.residues(a, "a", carrier._mod), operands.residues(v, "v", carrier._mod)
    )
    if x.ndim > 1 or y.ndim > 1:
        raise ValueError(
            f"np.convolve takes one axis, but the shapes are {x.shape} and {y.shape}; for a "
            "batch, use fastwalsh.convolve with op='linear'"
        )
    full, (shorter, longer) = convolve(x, y, "linear", mod=carrier._mod), sorted([len(x), len(y)])
    count = {"full": len(full), "same": longer, "valid": longer - shorter + 1}[mode]
    start = (len(full) - count) // 2
    return carrier._like(full[start : start + count])


def _matrix_power(carrier: Carrier, a: Any, n: Any) -> Any:
    """Return np.linalg.matrix_power, for an exponent of any size and sign."""
    return carrier._like(modular.matrix_power(a, n, mod=carrier._mod))


# Each takes the ModArray that NumPy dispatched on, and then the NumPy function's arguments.
_HANDLERS: dict[Any, Callable[..., Any]] = moving.HANDLERS | {
    np.shape: lambda carrier, a: carrier._values.shape,
    np.ndim: lambda carrier, a: carrier._values.ndim,
    np.size: lambda carrier, a, axis=None: np.size(carrier._values, axis),
    np.sum: partial(totals.reduce, totals.SUM),
    np.prod: partial(totals.reduce, totals.PRODUCT),
    np.cumsum: partial(totals.accumulate, totals.SUM),
    np.cumprod: partial(totals.accumulate, totals.PRODUCT),
    np.dot: _dot,
    np.convolve: _convolve,
    np.linalg.matrix_power: _matrix_power,
    np.linalg.det: lambda carrier, a: carrier._like(modular.det(a, mod=carrier._mod)),
    np.linalg.inv: partial(_matrix_power, n=-1),
}


def apply(carrier: Carrier, function: Any, arguments: Any, keywords: dict[str, Any]) -> Any:
    """Return what a NumPy function gives under the modulus of `carrier`, one of its arguments."""
    if function not in _HANDLERS:
        raise operands.refusal(f"{function.__module__}.{function.__name__}")
    return _HANDLERS[function](carrier, *arguments, **keywords)


def refuse_conversion_by_numpy(caller: FrameType | None) -> None:
    """Raise a TypeError if `caller`, the frame that converts a ModArray, is NumPy's own code.

    NumPy does not dispatch on a ModArray in a list, as in np.prod([x, y]), in a parameter that its
    dispatcher skips, or in np.ma and np.polynomial. It converts it, and would go on to compute
    without the modulus.

    np.testing may convert. So may array_equal and array_equiv, known by name alone, as they would
    catch the error and return False.
    """
    if caller is None or caller.f_code.co_name in ("array_equal", "array_equiv"):
        return
    module = str(caller.f_globals.get("__name__"))
    if module.startswith("numpy.") and not module.startswith("numpy.testing"):
        raise TypeError(
            "NumPy would compute on the bare integers of a ModArray here; if it is in a list, join "
            "the list with np.stack, and for plain integers call to_array() first"
        )
