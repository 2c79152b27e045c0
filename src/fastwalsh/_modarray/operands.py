"""Reads the operands and keywords of a ModArray's operations, and wraps their results."""

from typing import Any

import numpy as np

from .._algebra.numbers import Residues
from .._arguments import carriers, inputs, recognition
from .._arguments.carriers import Carrier
from .._arguments.messages import shown
from .._arguments.recognition import Form
from .._driver import usual_array
from .._modular import entrywise
from .._types import Array


def new_residues(value: Any, name: str, mod: int) -> Array:
    """Return a new array of the value's residues, which may have no axes.

    The value may be anything that `modular.add` accepts.
    """
    array = usual_array(value, mod, may_be_scalar=True)  # quick, but None for unusual values
    if array is None:
        array = inputs.read(value, name, mod, scalar=True).array
    reduced = entrywise.reduced(array, mod=mod)
    return reduced if array.ndim else np.array(reduced, Residues(mod).dtype)


def residues(value: Any, name: str, mod: int) -> Array:
    """Return a ModArray's own array, or anything else as a new array of its residues."""
    if isinstance(value, Carrier):
        return carriers.values_under(value, name, mod)
    return new_residues(value, name, mod)


def is_foreign(value: Any) -> bool:
    """Return whether an operator should leave this operand to the operand's own class.

    That is so for what holds no numbers, such as None, and for an object with arithmetic of its
    own, such as a Spectrum or a polynomial. The first test spares the common types the slower
    second. It also keeps bytes, which are read as a buffer of integers.
    """
    if isinstance(value, (int, np.ndarray, Carrier, list, bytes)):
        return False
    return recognition.form_of(value) in (Form.ELEMENT, Form.UNKNOWN)


def refusal(what: str) -> TypeError:
    """Return the error for something that would be computed on the bare integers."""
    return TypeError(
        f"{what} is not offered for a ModArray, as it would ignore the modulus; for plain "
        "integers, call to_array() first"
    )


def refuse_dtype(dtype: Any) -> None:
    """Refuse any `dtype`, which NumPy would cast the residues to."""
    if dtype is not None:
        raise TypeError(
            f"dtype={shown(dtype)} cannot be used, as a ModArray's modulus decides how it is "
            "stored; leave dtype out, or call to_array() first"
        )


def writable_values(target: Any, name: str, mod: int) -> Array:
    """Return the array of a ModArray that is to be written; a plain one would lose the modulus."""
    if not isinstance(target, Carrier):
        raise TypeError(
            f"{name} is a {type(target).__name__}, which cannot keep the modulus of a ModArray; "
            "make it a ModArray too, write a = a + x for a += x, or call to_array() first"
        )
    return carriers.values_under(target, name, mod)


def wrap_or_store(carrier: Carrier, result: Any, out: Any) -> Any:
    """Return residues as a ModArray like the carrier, or copy them into `out` and return it."""
    wrapped = carrier._like(result)
    if out is None:
        return wrapped
    target, shape = writable_values(out, "out", carrier._mod), wrapped._values.shape
    if target.shape != shape:
        raise ValueError(
            f"out has shape {target.shape}, but the result has {shape}; pass that shape"
        )
    target[...] = wrapped._values
    return out
