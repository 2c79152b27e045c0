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


def _dot(model: Carrier, a: Any, b: Any, out: Any = None) -> Any:
    """Return np.dot, which sums over the last axis of a and the last but one of b."""
    mod = model._mod
    x, y = operands.residues(a, "a", mod), operands.residues(b, "b", mod)
    if not (x.ndim and y.ndim):
        return operands.delivered(model, modular.multiply(x, y, mod=mod), out)
    if y.ndim <= 2:
        return operands.delivered(model, modular.matmul(x, y, mod=mod), out)
    kept = y.shape[:-2] + y.shape[-1:]
    columns = np.moveaxis(y, -2, 0).reshape(y.shape[-2], math.prod(kept))
    product = modular.matmul(x, columns, mod=mod)
    return operands.delivered(model, product.reshape(x.shape[:-1] + kept), out)


def _convolve(model: Carrier, a: Any, v: Any, mode: Any = "full") -> Any:
    """Return np.convolve, whose other modes are the middle entries of the full product."""
    mode = options.one_of(mode, "mode", ("full", "same", "valid"))
    x, y = np.atleast_1d(
        operands.residues(a, "a", model._mod), operands.residues(v, "v", model._mod)
    )
    if x.ndim > 1 or y.ndim > 1:
        raise ValueError(
            f"np.convolve takes one axis, but the shapes are {x.shape} and {y.shape}; for a "
            "batch, use fastwalsh.convolve with op='linear'"
        )
    full, (shorter, longer) = convolve(x, y, "linear", mod=model._mod), sorted([len(x), len(y)])
    count = {"full": len(full), "same": longer, "valid": longer - shorter + 1}[mode]
    start = (len(full) - count) // 2
    return model._like(full[start : start + count])


def _matrix_power(model: Carrier, a: Any, n: Any) -> Any:
    """Return np.linalg.matrix_power, for an exponent of any size and sign."""
    return model._like(modular.matrix_power(a, n, mod=model._mod))


# Each takes the ModArray that NumPy turned to, and then the arguments of the NumPy function.
_HANDLERS: dict[Any, Callable[..., Any]] = moving.HANDLERS | {
    np.shape: lambda model, a: model._values.shape,
    np.ndim: lambda model, a: model._values.ndim,
    np.size: lambda model, a, axis=None: np.size(model._values, axis),
    np.sum: partial(totals.reduce, totals.SUM),
    np.prod: partial(totals.reduce, totals.PRODUCT),
    np.cumsum: partial(totals.accumulate, totals.SUM),
    np.cumprod: partial(totals.accumulate, totals.PRODUCT),
    np.dot: _dot,
    np.convolve: _convolve,
    np.linalg.matrix_power: _matrix_power,
    np.linalg.det: lambda model, a: model._like(modular.det(a, mod=model._mod)),
    np.linalg.inv: partial(_matrix_power, n=-1),
}


def apply(model: Carrier, function: Any, arguments: Any, keywords: dict[str, Any]) -> Any:
    """Return what a NumPy function gives under the modulus of `model`, one of its arguments."""
    if function not in _HANDLERS:
        raise operands.refusal(f"{function.__module__}.{function.__name__}")
    return _HANDLERS[function](model, *arguments, **keywords)


def refuse_conversion_by_numpy(caller: FrameType | None) -> None:
    """Refuse np.asarray of a ModArray if this frame, which asks for it, is NumPy's own code.

    NumPy does not turn to a ModArray that is in a list, as in np.prod([x, y]), or in a lesser
    argument, or passed to np.ma or np.polynomial. It converts it, and would go on to compute.
    Only np.testing and np.array_equal may, as the latter would take a refusal for a difference.
    """
    if caller is None or caller.f_code.co_name in ("array_equal", "array_equiv"):
        return
    module = str(caller.f_globals.get("__name__"))
    if module.startswith("numpy.") and not module.startswith("numpy.testing"):
        raise TypeError(
            "NumPy would compute on the bare integers of a ModArray here; if it is in a list, join "
            "the list with np.stack, and for plain integers call to_array() first"
        )
