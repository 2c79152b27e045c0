"""Decides what a value is: a number, an array, a matrix, a sequence or an element of a ring.

A value is known by what it has, and never by elimination: by a protocol, by the attributes that its
kind has in every library, or by the module of its class. So no other library is imported. The other
modules ask here first, and look at attributes only to convert a value or to word an error. They
refuse what is not recognised.
"""

import numbers
import operator
from collections.abc import Iterable, Mapping, Set
from enum import Enum, auto
from typing import Any, TypeAlias

import numpy as np

from .._types import DType

# One by one, because timedelta64 passes for an np.integer and longdouble for an np.floating.
NUMPY_INTEGERS: tuple[type, ...] = tuple(np.dtype(code).type for code in "lqLQiIhHbB")
NUMPY_FLOATS: tuple[type, ...] = tuple(np.dtype(code).type for code in "efdFD")
_KNOWN_TYPES = frozenset([np.bool_, np.object_, *NUMPY_INTEGERS, *NUMPY_FLOATS])
_ARRAY_PROTOCOLS = ("__array__", "__array_interface__", "__array_struct__")
_FLINT_RESIDUES = ("nmod", "fmpz_mod")


# The ring that a value of another library belongs to: its number of elements, and whether it is the
# integers modulo that number. GF(4), for one, is not.
FiniteRing: TypeAlias = tuple[int, bool]


class Form(Enum):
    """The ways in which a value can stand for numbers."""

    NUMBER = auto()  # one integer, fraction, residue or float, of any library
    ARRAY = auto()  # what NumPy reads through a protocol, with any number of axes
    MATRIX = auto()  # a sparse array, or a matrix of python-flint or mpmath
    SEQUENCE = auto()  # an ordered collection that has no arithmetic
    ELEMENT = auto()  # any other thing that has arithmetic, such as a polynomial
    UNKNOWN = auto()  # text, a set, a mapping, None and the like


def form_of(value: Any) -> Form:
    """Return the way in which this value stands for numbers."""
    if isinstance(value, list | tuple):
        return Form.SEQUENCE
    if isinstance(value, numbers.Number):
        return Form.NUMBER
    if isinstance(value, str | bytes):
        return Form.UNKNOWN
    if hasattr(value, "toarray") and hasattr(value, "shape"):
        return Form.MATRIX
    if any(hasattr(value, protocol) for protocol in _ARRAY_PROTOCOLS):
        return Form.ARRAY
    if _is_dense_matrix(value):
        return Form.MATRIX
    if hasattr(value, "__index__") or as_ratio(value) or _is_flint_residue(value):
        return Form.NUMBER
    # Collections have + and * too, to join and to repeat, but they cannot be negated.
    if isinstance(value, Iterable) and not hasattr(value, "__neg__"):
        return Form.UNKNOWN if isinstance(value, Set | Mapping) else Form.SEQUENCE
    if hasattr(value, "__add__") or hasattr(value, "__mul__") or hasattr(value, "__neg__"):
        return Form.ELEMENT
    return Form.UNKNOWN


def has_axes(array: Any) -> bool:
    """Return whether a value of the form ARRAY has an axis, and so is more than one number."""
    return bool(len(array.shape) if hasattr(array, "shape") else np.ndim(array))


def is_sequence(value: Any) -> bool:
    """Return whether iterating over the value gives its entries, or its rows, in order."""
    if type(value) in (int, str, tuple):  # the usual options, which each new plan checks
        return type(value) is tuple
    form = form_of(value)
    if form is Form.ARRAY:
        return isinstance(value, Iterable) and has_axes(value)
    # A polynomial or a vector lists its coefficients. An object that iterates but has no len(), as
    # a matrix may over all its entries, is not taken for a sequence.
    is_listed = form is Form.ELEMENT and isinstance(value, Iterable) and hasattr(value, "__len__")
    return is_listed or form is Form.SEQUENCE


def is_row(item: Any) -> bool:
    """Return whether an item of a sequence is a row of entries, and not one entry.

    A matrix in a sequence is one entry: an element of a ring of matrices. The exception is a sparse
    array of shape (n,) or (1, n), as iterating over a SciPy matrix gives, which is a row.
    """
    form = form_of(item)
    if form is Form.MATRIX:
        return hasattr(item, "toarray") and (len(item.shape) == 1 or item.shape[0] == 1)
    return form is Form.SEQUENCE or (form is Form.ARRAY and has_axes(item))


def is_known_dtype(dtype: DType) -> bool:
    """Return whether the dtype is one of NumPy's own that the package reads.

    Its class tells, as its kind and size do not: longdouble has those of float64 on some platforms.
    """
    return dtype.type in _KNOWN_TYPES


def as_ratio(value: Any) -> tuple[int, int] | None:
    """Return the numerator and denominator of a rational of any library, or else None."""
    try:
        return operator.index(value.numerator), operator.index(value.denominator)
    except (AttributeError, TypeError):
        return None


def columns_of(table: Any) -> list[Any]:
    """Return the columns of a table of pandas, Polars or Arrow, and none for any other value."""
    if not hasattr(table, "columns"):
        return []
    if hasattr(table, "items"):  # pandas, whose names may repeat
        return [column for _, column in table.items()]
    return [table[name] for name in getattr(table, "column_names", table.columns)]


def finite_ring_of(value: Any) -> FiniteRing | None:
    """Return the finite ring of a galois array or a python-flint residue, or else None."""
    kind = type(value)
    if isinstance(value, np.ndarray) and hasattr(kind, "characteristic"):
        field: Any = kind
        return int(field.order), bool(field.order == field.characteristic)
    if _is_flint_residue(value):
        return int(value - value - 1) + 1, True  # an fmpz_mod does not tell its modulus
    return None


def keeps_own_arithmetic(integer: Any) -> bool:
    """Return whether a value with __index__ stays a ring element where there is no modulus.

    SymPy's integers are expressions, which divide into its rationals. A residue class that names
    its modulus computes under that.
    """
    return any(hasattr(integer, name) for name in ("free_symbols", "mod", "modulus"))


def is_integers_modulo(ring: FiniteRing, mod: int | None) -> bool:
    """Return whether a finite ring has the same arithmetic as this modulus."""
    size, is_modular = ring
    return is_modular and size == mod


def _is_dense_matrix(value: Any) -> bool:
    """Return whether the value gives a number of rows and of columns."""
    shape = getattr(value, "shape", None)
    if isinstance(shape, tuple) and len(shape) > 1:
        return not isinstance(value, memoryview)
    pairs = ("nrows", "ncols"), ("rows", "cols")
    return any(hasattr(value, rows) and hasattr(value, columns) for rows, columns in pairs)


def _is_flint_residue(value: Any) -> bool:
    """Return whether the value is an integer modulo something, of python-flint."""
    kind = type(value)
    return kind.__name__ in _FLINT_RESIDUES and kind.__module__.partition(".")[0] == "flint"
