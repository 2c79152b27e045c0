"""Checks the operation of a table or a fold, and applies it to arrays."""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .._algebra.numbers import INTEGERS, OBJECT, Numbers
from .._arguments.entries import INTEGER_TYPES
from .._arguments.messages import shown
from .._modular import algebra
from .._system import interruptible
from .._types import Array, DType

Operation: TypeAlias = Callable[[Any, Any], Any]

# Python's own functions, each with the ufunc that replaces it. On arrays they would fail, or wrap
# around.
_SYNONYMS: tuple[tuple[object, np.ufunc], ...] = (
    (operator.add, np.add),
    (operator.mul, np.multiply),
    (min, np.minimum),
    (max, np.maximum),
    (math.gcd, np.gcd),
    (math.lcm, np.lcm),
)
# NumPy's lcm of two Python ints divides by zero if both are 0.
_LCM_OF_OBJECTS = np.frompyfunc(math.lcm, 2, 1)


def checked(op: Any) -> Operation:
    """Return the operation, as a ufunc if it names one. Refuse what cannot combine two entries."""
    if not callable(op):
        raise TypeError(
            f"op={shown(op)} is a {type(op).__name__}; pass a ufunc such as np.add or np.maximum, "
            "or a function of two arrays"
        )
    if isinstance(op, np.ufunc) and (op.nin != 2 or op.nout != 1 or op.signature):
        raise TypeError(
            f"op={op.__name__} does not make one number from two; pass a ufunc that does, such as "
            "np.add or np.maximum"
        )
    operation: Operation = next((ufunc for builtin, ufunc in _SYNONYMS if op is builtin), op)
    return operation


def identity(op: Operation) -> Any:
    """Return the number that the operation leaves others unchanged with, or ask for `initial`."""
    value = 1 if op is np.lcm else op.identity if isinstance(op, np.ufunc) else None
    if value is None:
        name = getattr(op, "__name__", None) or shown(op)
        raise ValueError(f"op={name} has no identity; pass initial, the entry of the empty set")
    return value


def takes_residues(op: Operation) -> bool:
    """Return whether the operation has a meaning under a modulus, and so accepts a ModArray."""
    return op is np.add or op is np.multiply


def modulo(op: Operation, numbers: Numbers) -> Operation:
    """Return np.add or np.multiply as a function of two arrays of these residues."""
    return partial(algebra.add if op is np.add else algebra.multiply, numbers=numbers)


def wants_objects(op: Operation, given: Any) -> bool:
    """Return whether `op` must get Python ints, even where they would fit in int64.

    That is so if it is no ufunc, and the caller's input, `given`, is an array of objects. It is how
    a caller keeps a function of their own from overflowing.
    """
    return not isinstance(op, np.ufunc) and isinstance(given, np.ndarray) and given.dtype.hasobject


def fill(result: Array, columns: slice, op: Operation, x: Array, y: Array) -> Array:
    """Put op(x, y) in these columns of the result, and return the result.

    x has the shape of those columns, y broadcasts to it, and all three arrays have one dtype. If a
    function gives values that this dtype cannot hold, a wider copy is filled and returned.
    """
    if not isinstance(op, np.ufunc):
        values = _values_of(op, x, y)
        result = result.astype(_holding_both(result, values), copy=False)
        result[..., columns] = values
    elif result.dtype.hasobject:
        ufunc = _LCM_OF_OBJECTS if op is np.lcm else op
        result[..., columns] = interruptible.entrywise(ufunc, x, y)
    else:
        op(x, y, out=result[..., columns])
    return result


def with_canonical_integers(result: Array) -> Array:
    """Return the result unchanged, unless all its entries are integers.

    Those become int64 if they all fit, and else Python ints.
    """
    if result.dtype.hasobject and (types := set(map(type, result.flat))) != {int}:
        if not all(issubclass(kind, INTEGER_TYPES) for kind in types):
            return result
        result = interruptible.entrywise(np.frompyfunc(int, 1, 1), result)
    return INTEGERS.canonical(result) if result.dtype.kind in "iuO" else result


def _values_of(function: Operation, x: Array, y: Array) -> Array:
    """Return function(x, y) as an array of numbers in the shape of x, or refuse what it gave."""
    # These views are read-only, which keeps a function from spoiling the result that they lie in.
    x, y = np.broadcast_to(x, x.shape), np.broadcast_to(y, x.shape)
    values = np.asarray(function(x, y))
    if values.shape != x.shape or values.dtype.kind not in "biufcO":
        raise ValueError(
            f"op returned {values.dtype} of shape {values.shape} for two arrays of shape "
            f"{x.shape}; it must return an array of numbers in that shape"
        )
    return values


def _holding_both(result: Array, values: Array) -> DType:
    """Return the dtype for the entries of both arrays, which is no float unless one has floats."""
    dtype = np.result_type(result.dtype, values.dtype)
    are_integers = result.dtype.kind in "iu" and values.dtype.kind in "iu"
    return OBJECT if are_integers and dtype.kind == "f" else dtype
