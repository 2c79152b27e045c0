"""Computes the ufuncs of a ModArray's operators under its modulus, and refuses all others."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._arguments.carriers import Carrier
from .._modular import entrywise, matrix_products
from . import operands, totals

# The ufuncs whose two operands are both residues. np.power is not one: an exponent is not reduced.
OF_TWO_RESIDUES: dict[np.ufunc, Callable[..., Any]] = {
    np.add: entrywise.add,
    np.subtract: entrywise.subtract,
    np.multiply: entrywise.multiply,
    np.divide: entrywise.divide,
    np.matmul: matrix_products.matmul,
}
_ARITHMETIC: dict[np.ufunc, Callable[..., Any]] = {
    **OF_TWO_RESIDUES,
    np.power: entrywise.power,
    np.negative: partial(entrywise.subtract, 0),
    np.positive: entrywise.reduced,
}
_COMPARISONS = np.equal, np.not_equal
_TOTALS: dict[np.ufunc, totals.Arithmetic] = {np.add: totals.SUM, np.multiply: totals.PRODUCT}
_ALONG_AN_AXIS: dict[str, Callable[..., Any]] = {
    "reduce": totals.reduce,
    "accumulate": totals.accumulate,
}


def apply(
    carrier: Carrier,
    ufunc: np.ufunc,
    method: str,
    inputs: tuple[Any, ...],
    keywords: dict[str, Any],
) -> Any:
    """Return what a ufunc's method gives under the modulus of `carrier`, one of its arguments."""
    name = f"np.{ufunc.__name__}" + ("" if method == "__call__" else f".{method}")
    out = keywords.pop("out", [None])[0]
    if method in _ALONG_AN_AXIS and ufunc in _TOTALS:
        keywords = {"axis": 0, "out": out} | keywords
        return _ALONG_AN_AXIS[method](_TOTALS[ufunc], carrier, *inputs, **keywords)
    if method not in ("__call__", "outer") or not (ufunc in _ARITHMETIC or ufunc in _COMPARISONS):
        raise operands.refusal(name)
    operands.refuse_dtype(keywords.pop("dtype", None))
    if keywords.get("where") is True:
        del keywords["where"]
    if keywords:
        raise TypeError(
            f"{name} takes only out= with a ModArray, not {next(iter(keywords))}=; index the "
            "operands instead, or call to_array() first"
        )
    if method == "outer":
        first, second = operands.residues(inputs[0], "x", carrier._mod), inputs[1]
        if ufunc is not np.power:  # an exponent is no residue
            second = operands.residues(second, "y", carrier._mod)
        inputs = first.reshape(first.shape + (1,) * np.ndim(second)), second
    if ufunc in _COMPARISONS:
        if isinstance(out, Carrier):
            raise TypeError(f"out is a ModArray, but {name} gives booleans; pass a plain array")
        x, y = (operands.residues(each, label, carrier._mod) for each, label in zip(inputs, "xy"))
        return ufunc(x, y, out=out)
    target = None if out is None else operands.writable_values(out, "out", carrier._mod)
    result = _ARITHMETIC[ufunc](*inputs, mod=carrier._mod, out=target)
    return carrier._like(result) if out is None else out
