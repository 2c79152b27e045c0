"""Finds the arguments that carry a modulus, and reads them under it or refuses them.

ModArray is the only such class. The package knows it by the base class here, so a program that
never asks for ModArray does not import it, and none of its calls searches for one.
"""

# In KeepsModulus the last overload takes a ModArray too, but the earlier ones are tried first.
# mypy: disable-error-code=overload-overlap

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, ParamSpec, Protocol, Self, TypeAlias, overload

import numpy as np

from .._driver import expect_carriers
from .._types import Array
from . import recognition
from .messages import shown
from .recognition import Form

_DEEPEST = 32  # the most axes that every NumPy allows; deeper lists are refused when they are read
# For an argument that was left out, the driver passes a plain object().
_NEVER_CARRYING = frozenset([np.ndarray, type(None), object])
_new, _ndarray = object.__new__, np.ndarray  # looked up once, as operators on short rows feel it


class Carrier:
    """Holds residues with their modulus, and has no arithmetic of its own."""

    __slots__ = ("_mod", "_values")
    _mod: int
    _values: Array  # always in [0, mod), and in the dtype of Residues(mod)

    def __init_subclass__(cls) -> None:
        """Tell the driver that calls may meet a carrier from now on."""
        expect_carriers()

    def _like(self, residues: Any) -> Self:
        """Return a carrier of this modulus that holds these residues, which must be reduced.

        An array must have this carrier's dtype, and is neither copied nor checked. A single number
        becomes an array with no axes.
        """
        if type(residues) is not _ndarray:
            residues = np.array(residues, self._values.dtype)
        result = _new(type(self))
        result._values = residues
        result._mod = self._mod
        return result


def first_in(value: Any) -> Carrier | None:
    """Return the value if it is a carrier, or else the first one in its nested lists, or None."""
    if isinstance(value, Carrier):
        return value
    is_worth_searching = isinstance(value, list | tuple) and Carrier.__subclasses__()
    return _first_among(value, set(), 0) if is_worth_searching else None


def _first_among(items: Sequence[Any], seen: set[int], depth: int) -> Carrier | None:
    """Return the first carrier in nested lists. `seen` spares a list that is met again."""
    if id(items) in seen or depth > _DEEPEST:
        return None
    seen.add(id(items))
    if not any(issubclass(kind, (Carrier, list, tuple)) for kind in set(map(type, items))):
        return None
    for item in items:
        found = _first_among(item, seen, depth + 1) if isinstance(item, list | tuple) else item
        if isinstance(found, Carrier):
            return found
    return None


def _listed(value: Any) -> Any:
    """Return an iterator as a list, which can be searched and then read, and all else as it is."""
    is_iterator = isinstance(value, Iterator) and recognition.form_of(value) is Form.SEQUENCE
    return list(value) if is_iterator else value


def take_modulus(
    arguments: Sequence[Any], mod: int | None
) -> tuple[Any, int | None, Sequence[Any]]:
    """Return a call's first carrier or None, the call's modulus, and the unwrapped arguments.

    The modulus is `mod`, or else the carrier's. Each argument that carries it is replaced by its
    values. Those in lists, and those of another modulus, are left to `values_under`.
    """
    if not Carrier.__subclasses__():
        return None, mod, arguments
    first, readable = None, []
    for value in arguments:
        if type(value) not in _NEVER_CARRYING:
            value = value if isinstance(value, Carrier) else _listed(value)
            if first is None and (first := first_in(value)) is not None:
                mod = mod or first._mod
            if isinstance(value, Carrier) and value._mod == mod:
                value = value._values
        readable.append(value)
    return first, mod, readable


def values_under(carrier: Carrier, name: str, mod: int | None) -> Array:
    """Return a carrier's own array if its modulus is `mod`, and otherwise refuse it."""
    if carrier._mod == mod:
        return carrier._values
    if mod is None:
        raise TypeError(
            f"{name} holds a ModArray, whose modulus would not be used here; pass its integers "
            f"with to_array(), or mod={shown(carrier._mod)} where the call takes one"
        )
    raise ValueError(
        f"{name} holds residues modulo {shown(carrier._mod)}, but the modulus here is "
        f"{shown(mod)}; use one modulus, or pass its integers with to_array()"
    )


def refuse_residues(value: Any, name: str) -> None:
    """Raise an error if the value is or holds a ModArray, where true integers are needed.

    An index is such a place. Plain arrays pass, whatever they hold.
    """
    if first_in(value) is not None:
        raise TypeError(
            f"{name} holds a ModArray, but a residue stands for many integers; choose the least "
            "with int() or to_array()"
        )


def bare(value: Any, depth: int = 0) -> Any:
    """Return the value with each carrier, in nested lists too, replaced by its integers.

    It is for work that does no arithmetic, such as printing. `depth` counts the lists around it.
    """
    if isinstance(value, Carrier):
        return value._values
    if not Carrier.__subclasses__() or first_in(value := _listed(value)) is None:
        return value
    return [bare(item, depth + 1) for item in value] if depth < _DEEPEST else value


if TYPE_CHECKING:
    from .._modarray.array import ModArray

    _P = ParamSpec("_P")
    _Residues: TypeAlias = ModArray | Sequence[ModArray]

    class KeepsModulus(Protocol[_P]):
        """Describes a function that returns a ModArray for one, and otherwise a plain array."""

        __name__: str

        @overload
        def __call__(self, a: _Residues, /, *others: Any, **keywords: Any) -> ModArray: ...
        @overload
        def __call__(self, a: Any, b: _Residues, /, *others: Any, **keywords: Any) -> ModArray: ...
        @overload
        def __call__(self, *arguments: Any, out: ModArray, **keywords: Any) -> ModArray: ...
        @overload
        def __call__(self, *arguments: _P.args, **keywords: _P.kwargs) -> Array: ...


def keeps_modulus(function: "Callable[_P, Array]") -> "KeepsModulus[_P]":
    """Return the function itself, with a type that says that it returns a ModArray for one."""
    return function  # type: ignore[return-value]
