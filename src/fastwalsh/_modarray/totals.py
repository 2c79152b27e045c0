"""Adds and multiplies a ModArray along its axes, with the arguments of NumPy's methods."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._arguments import carriers, options
from .._arguments.carriers import Carrier
from .._arguments.messages import shown
from .._modular import entrywise
from .._modular.totals import products, running_products, running_sums, sums
from . import operands


class Arithmetic(NamedTuple):
    """Holds the modular functions of addition, or those of multiplication."""

    of_two: Callable[..., Any]
    along_axis: Callable[..., Any]
    running: Callable[..., Any]
    identity: int


SUM = Arithmetic(entrywise.add, sums, running_sums, 0)
PRODUCT = Arithmetic(entrywise.multiply, products, running_products, 1)


def reduce(
    arithmetic: Arithmetic,
    carrier: Carrier,
    a: Any,
    axis: Any = None,
    dtype: Any = None,
    out: Any = None,
    keepdims: bool = False,
    initial: Any = None,
    where: Any = True,
) -> Any:
    """Return np.sum or np.prod of `a` under the carrier's modulus, as a ModArray."""
    operands.refuse_dtype(dtype)
    mod, terms = carrier._mod, operands.residues(a, "a", carrier._mod)
    if where is not True:
        carriers.refuse_residues(where, "where")
        chosen = np.full_like(terms, arithmetic.identity % mod)
        np.copyto(chosen, terms, where=where)
        terms = chosen
    if axis is None:
        axes, result = list(range(terms.ndim)), arithmetic.along_axis(terms, mod=mod, axis=None)
    else:
        axes, result = _distinct_axes(axis, terms.ndim), terms
        for each in sorted(axes, reverse=True):  # the axes before it keep their numbers
            result = arithmetic.along_axis(result, mod=mod, axis=each)
    if initial is not None:
        start = operands.residues(initial, "initial", mod)
        if start.ndim:
            raise ValueError(f"initial has shape {start.shape}; pass one number")
        result = arithmetic.of_two(result, start, mod=mod)
    # If no axis was reduced, as for axis=(), the result must still not share the input's memory.
    result = terms.copy() if result is terms else np.asarray(result, terms.dtype)
    return operands.wrap_or_store(
        carrier, np.expand_dims(result, axes) if keepdims else result, out
    )


def _distinct_axes(axis: Any, ndim: int) -> list[int]:
    """Return one axis or a tuple of them as indices from 0."""
    if not isinstance(axis, tuple):
        # As in NumPy, an array with no axes accepts axis 0 or -1, and has nothing to reduce.
        index = options.axis_index(axis, ndim or 1)
        return [index] if ndim else []
    axes = [options.axis_index(each, ndim) for each in axis]
    if len(set(axes)) < len(axes):
        raise ValueError(f"axis={shown(axis)} repeats an axis; list each once")
    return axes


def accumulate(
    arithmetic: Arithmetic,
    carrier: Carrier,
    a: Any,
    axis: Any = None,
    dtype: Any = None,
    out: Any = None,
) -> Any:
    """Return np.cumsum or np.cumprod of `a` under the carrier's modulus, as a ModArray."""
    operands.refuse_dtype(dtype)
    target = None if out is None else operands.writable_values(out, "out", carrier._mod)
    terms = operands.residues(a, "a", carrier._mod)
    result = arithmetic.running(terms, mod=carrier._mod, axis=axis, out=target)
    return carrier._like(result) if out is None else out
