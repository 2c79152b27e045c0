"""Reads the entries of an object array: as integers, as floats, or as elements of a ring."""

import datetime
import operator
from typing import Any

import numpy as np

from .._types import Array
from . import carriers, containers, recognition
from .messages import shown
from .recognition import NUMPY_FLOATS, NUMPY_INTEGERS, FiniteRing, Form

EXACT_FLOATS = 2**53  # a limit: a float64 holds every integer up to this
INTEGER_TYPES = (int, np.bool_, *NUMPY_INTEGERS)
FLOAT_TYPES = (float, complex, *NUMPY_FLOATS)
_MACHINE_TYPES = INTEGER_TYPES + FLOAT_TYPES
_NEVER_NUMBERS = (str, bytes, datetime.date, np.datetime64, np.timedelta64)
_OPERATORS = {"__add__": "+", "__mul__": "*"}


def as_plain_numbers(items: list[Any], name: str, mod: int | None) -> list[Any]:
    """Return the entries with other libraries' integers and 0-d arrays made plain numbers.

    What is neither a number nor an element of a ring is refused.
    """
    if all(issubclass(kind, _MACHINE_TYPES) for kind in set(map(type, items))):
        return items
    finite_rings: set[FiniteRing] = set()
    entries = [_as_plain_number(item, name, mod, finite_rings) for item in items]
    for ring in sorted(finite_rings):
        containers.warn_of_own_arithmetic(ring, name, mod)
    return entries


def as_floats(items: list[Any], name: str) -> Array:
    """Return machine integers and floats as an array of the float type that NumPy would choose."""
    dtypes = (
        kind if issubclass(kind, np.generic) else complex if issubclass(kind, complex) else float
        for kind in set(map(type, items))
    )
    try:
        return np.array(items, np.result_type(*dtypes))
    except OverflowError:
        raise too_large_for_floats(name) from None


def as_integer(item: Any, name: str, mod: int | None) -> int:
    """Return an integer, a whole float, or under a modulus a rational, as a Python int."""
    if isinstance(item, INTEGER_TYPES):
        return int(item)  # type: ignore[call-overload, no-any-return]
    if mod and (ratio := recognition.as_ratio(item)):
        try:
            return ratio[0] * pow(ratio[1], -1, mod)
        except ValueError:
            raise ValueError(
                f"{name} has the entry {shown(item)}, whose denominator has no inverse modulo "
                f"mod={shown(mod)}; pass a modulus that is coprime to it"
            ) from None
    is_whole = isinstance(item, float | np.floating) and item.is_integer()
    if is_whole and abs(int(item)) < EXACT_FLOATS:
        return int(item)
    raise not_whole_error(item, name)


def unboxed(item: Any) -> Any:
    """Return a NumPy scalar as Python's own, which cannot wrap, and anything else as it is."""
    return item.item() if isinstance(item, np.generic) else item


def not_whole_error(item: Any, name: str) -> ValueError:
    """Return the error for an entry that has no residue."""
    return ValueError(
        f"{name} has the entry {shown(unboxed(item))}, but a modulus needs integers (or "
        "Fractions, or whole floats below 2**53); convert the entries, or use no modulus"
    )


def too_large_for_floats(name: str) -> ValueError:
    """Return the error for an integer that overflows beside floats."""
    return ValueError(f"{name} has an integer too large for floats; keep every input an integer")


def _as_plain_number(item: Any, name: str, mod: int | None, finite_rings: set[FiniteRing]) -> Any:
    """Return one entry as `as_plain_numbers` does, and add any finite ring of its to the set."""
    if isinstance(item, _NEVER_NUMBERS):
        raise _not_a_number(item, name)
    if isinstance(item, _MACHINE_TYPES):
        return item
    if isinstance(item, carriers.Carrier) and not item._values.ndim:
        return carriers.values_under(item, name, mod).item()
    if recognition.is_row(item):
        raise containers.ragged_error(name)
    if ring := recognition.finite_ring_of(item):
        finite_rings.add(ring)
        return int(item)
    if isinstance(item, np.generic) or recognition.form_of(item) is Form.ARRAY:
        return _as_plain_number(_only_entry(item, name, mod), name, mod, finite_rings)
    if hasattr(item, "__index__") and (mod or not recognition.keeps_own_arithmetic(item)):
        return operator.index(item)
    if not (mod and recognition.as_ratio(item)):
        _require_ring_element(item, name)
    return item


def _only_entry(array: Any, name: str, mod: int | None) -> Any:
    """Return the number in a NumPy scalar, or in an array or tensor that has no axes."""
    if isinstance(array, np.generic | np.ndarray):
        return containers.read_array(np.asanyarray(array), name, mod)[()]
    try:
        return containers.read_array(array, name, mod)[()]
    except (RuntimeError, TypeError):  # NumPy cannot read a tensor on a device, or with a gradient
        if not hasattr(array, "item"):
            raise
        return array.item()


def _require_ring_element(item: Any, name: str) -> None:
    """Refuse an entry that cannot be both added and multiplied."""
    if not any(hasattr(item, method) for method in _OPERATORS):
        raise _not_a_number(item, name)
    for method, symbol in _OPERATORS.items():
        if not hasattr(item, method):
            raise TypeError(
                f"{name} has the entry {shown(item)}, which lacks the operator {symbol}; define "
                f"{method} for {type(item).__name__}"
            )


def _not_a_number(item: Any, name: str) -> TypeError:
    """Return the error for an entry such as text or None."""
    return TypeError(f"{name} has the entry {shown(item)}, which is not a number; replace it")
