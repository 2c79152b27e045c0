"""Adds and multiplies a ModArray along its axes, with the arguments of NumPy's methods."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._arguments import carriers, options
from .._arguments.carriers import Carrier
from .._arguments.messages import shown
from .._modular import entrywise, totals
from . import operands


class Total(NamedTuple):
    """Holds the modular functions of addition, or those of multiplication."""

    of_two: Callable[..., Any]
    along_axis: Callable[..., Any]
    running: Callable[..., Any]
    identity: int


SUM = Total(entrywise.add, totals.sums, totals.running_sums, 0)
PRODUCT = Total(entrywise.multiply, totals.products, totals.running_products, 1)


def reduce(
    total: Total,
    model: Carrier,
    a: Any,
    axis: Any = None,
    dtype: Any = None,
    out: Any = None,
    keepdims: bool = False,
    initial: Any = None,
    where: Any = True,
) -> Any:
    """Return np.sum or np.prod of `a` under the model's modulus, as a ModArray."""
    operands.refuse_dtype(dtype)
    mod, terms = model._mod, operands.residues(a, "a", model._mod)
    if where is not True:
        carriers.refuse_residues(where, "where")
        chosen = np.full_like(terms, total.identity % mod)
        np.copyto(chosen, terms, where=where)
        terms = chosen
    if axis is None:
        axes, result = list(range(terms.ndim)), total.along_axis(terms, mod=mod, axis=None)
    else:
        axes, result = _distinct_axes(axis, terms.ndim), terms
        for each in sorted(axes, reverse=True):  # the axes before it keep their numbers
            result = total.along_axis(result, mod=mod, axis=each)
    if initial is not None:
        start = operands.residues(initial, "initial", mod)
        if start.ndim:
            raise ValueError(f"initial has shape {start.shape}; pass one number")
        result = total.of_two(result, start, mod=mod)
    result = terms.copy() if result is terms else np.asarray(result, terms.dtype)
    return operands.delivered(model, np.expand_dims(result, axes) if keepdims else result, out)


def _distinct_axes(axis: Any, ndim: int) -> list[int]:
    """Return one axis or a tuple of them as indices from 0."""
    if not isinstance(axis, tuple):  # as in NumPy, a scalar is its own total along axis 0 or -1
        return [options.axis_index(axis, ndim or 1)][:ndim]
    axes = [options.axis_index(each, ndim) for each in axis]
    if len(set(axes)) < len(axes):
        raise ValueError(f"axis={shown(axis)} repeats an axis; list each once")
    return axes


def accumulate(
    total: Total, model: Carrier, a: Any, axis: Any = None, dtype: Any = None, out: Any = None
) -> Any:
    """Return np.cumsum or np.cumprod of `a` under the model's modulus, as a ModArray."""
    operands.refuse_dtype(dtype)
    target = None if out is None else operands.writable_values(out, "out", model._mod)
    terms = operands.residues(a, "a", model._mod)
    result = total.running(terms, mod=model._mod, axis=axis, out=target)
    return model._like(result) if out is None else out
