"""Tables over all the subsets of some values, made by doubling."""

import math
from typing import Any

import numpy as np

from .._algebra.numbers import Floats, Numbers
from .._arguments import carriers, inputs, options
from .._modular import algebra
from .._system import memory
from .._types import Array, ArrayInput
from . import operations, widening
from .operations import Operation

# n is clamped to this in the check of memory, so that computing 2^n is quick. The check still
# fails, as no memory has so many entries.
_CLAMPED_ELEMENTS = 1 << 20


def table(values: ArrayInput, op: Any, initial: ArrayInput) -> Array:
    """Return the operation over each subset of the values in a row, as subsets.table does."""
    op = operations.checked(op)
    initial = operations.identity(op) if initial is None else initial
    carrier, mod = None, None
    if operations.takes_residues(op):
        carrier, mod, (values, initial) = carriers.take_modulus((values, initial), None)
    terms, numbers = _terms(values, initial, mod)
    if mod:
        op = operations.modulo(op, numbers)
    else:
        terms = widening.widened(terms, numbers, op, "values")
        terms = terms.astype(object) if operations.wants_objects(op, values) else terms
    entries = math.prod(terms.shape[:-1]) << terms.shape[-1] - 1
    widening.require_room(terms, op, entries, copies=1, fractions=lambda: 0.5)
    result = doubled(terms, op)
    return operations.with_canonical_integers(result) if carrier is None else carrier._like(result)


def sizes(n: Any) -> Array:
    """Return the number of set bits of each index below 2^n."""
    count = options.integer(n, "n", least=0)
    entries = 1 << min(count, _CLAMPED_ELEMENTS)
    memory.require(8 * entries, "a result", entries)
    terms = np.ones(count + 1, np.int64)
    terms[0] = 0
    return doubled(terms, np.add)


def doubled(terms: Array, op: Operation) -> Array:
    """Return the table of 2^n entries for each row of `terms`: an initial value, and n values.

    The sets whose top element is i are those before them, each combined with value i.
    """
    *batch, term_count = terms.shape
    # If `op` is no ufunc, `fill` may cast the array before it is full, and casting uninitialised
    # memory could warn.
    new = np.empty if isinstance(op, np.ufunc) else np.zeros
    result: Array = new((*batch, 1 << term_count - 1), terms.dtype)
    result[..., :1] = terms[..., :1]
    for i in range(1, term_count):
        done = 1 << i - 1
        earlier, value = result[..., :done], terms[..., i : i + 1].astype(result.dtype, copy=False)
        result = operations.fill(result, slice(done, 2 * done), op, earlier, value)
    return result


def _terms(values: ArrayInput, initial: ArrayInput, mod: int | None) -> tuple[Array, Numbers]:
    """Return rows that hold the initial value and then the values, and their kind of number."""
    rest = inputs.read(values, "values", mod)
    first = inputs.read(initial, "initial", mod, scalar=True)
    if isinstance(rest.numbers, Floats) and type(initial) in (bool, int, float, complex):
        # As in NumPy, one of Python's own numbers asks for no more precision than the array has. So
        # a real one changes nothing, and a complex one only makes the kind complex.
        numbers: Numbers = rest.numbers
        if isinstance(initial, complex):
            numbers = inputs.common_numbers(rest, inputs.weakened(first))
    else:
        numbers = inputs.common_numbers(rest, first)
    batch = _batch_shape(rest.array, first.array)
    # An empty batch is checked as one row, since for a huge n NumPy rejects even shape (0, 2^n).
    memory.require_result(max(math.prod(batch), 1) << min(rest.array.shape[-1], _CLAMPED_ELEMENTS))
    parts = []
    for array, name in (first.array[..., None], "initial"), (rest.array, "values"):
        array = algebra.canonical(inputs.as_kind(array, numbers, name), numbers)
        parts.append(np.broadcast_to(array, (*batch, array.shape[-1])))
    return np.concatenate(parts, -1), numbers


def _batch_shape(values: Array, initial: Array) -> tuple[int, ...]:
    """Return the shape that the initial values and the rows of values broadcast to."""
    try:
        return np.broadcast_shapes(values.shape[:-1], initial.shape)
    except ValueError:
        raise ValueError(
            f"initial has shape {initial.shape}, but the rows of values make a batch of shape "
            f"{values.shape[:-1]}; pass one number, or one for each row"
        ) from None
