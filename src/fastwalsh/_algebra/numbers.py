"""The kinds of number that a call works in: residues, exact integers, floats or Python objects.

An array is canonical in a kind if it holds its entries as a result of that kind would: in its dtype
(or for large exact integers, as objects) and, under a modulus, reduced. Python code that chains
several calls of the core passes canonical arrays between them.
"""

from typing import Any

import numpy as np

from .._types import Array, DType

WORD = 1 << 64
INT64 = np.dtype(np.int64)
UINT64 = np.dtype(np.uint64)
OBJECT = np.dtype(object)


class Numbers:
    """A kind of number. This base class stands for any ring of Python objects."""

    # A Python scalar of one of these types can be added or multiplied in without widening the kind.
    # The list need not be complete: any other scalar is examined first, which is slower.
    scalar_types: tuple[type, ...] = (int,)

    def __init__(self, dtype: DType = OBJECT, mod: int | None = None) -> None:
        """Make the kind whose results have this dtype and, if there is one, this modulus."""
        self.dtype = dtype
        self.mod = mod
        # Whether the core has rings for this kind. It has for exact integers of any size.
        self.is_compiled = not dtype.hasobject

    def __eq__(self, other: object) -> bool:
        """Return whether the kinds are the same. Each that has no modulus is made just once."""
        return self is other or (isinstance(other, Residues) and self.mod == other.mod)

    def __hash__(self) -> int:
        """Return a hash that equal kinds share, as they are parts of keys in the cache."""
        return self.mod or id(self)

    def canonical(self, a: Array) -> Array:
        """Return the array in canonical form, which may be `a` itself."""
        return a.astype(self.dtype, copy=False)

    def array(self, values: list[Any]) -> Array:
        """Return a list of Python numbers as a canonical 1-D array."""
        return self.canonical(np.fromiter(values, object, len(values)))

    def unit_rows(self, rows: int, size: int, index: int) -> Array:
        """Return so many canonical rows of this size, each with 1 at the index and 0 elsewhere."""
        result = np.zeros((rows, size), self.dtype)
        result[:, index] = self.array([1])
        return result


class Rationals(Numbers):
    """Python objects that are numbers of any sort, such as Fractions, and not symbols.

    Unlike other objects they can be divided by an integer, as an inverse transform needs.
    """


class Floats(Numbers):
    """Real or complex floats of one precision."""

    scalar_types = (int, float)

    def __init__(self, dtype: DType) -> None:
        """Make the kind of float32, float64, complex64 or complex128."""
        super().__init__(dtype)
        self.is_complex = dtype.kind == "c"
        self.real_dtype = np.dtype(dtype.char.lower())

    def canonical(self, a: Array) -> Array:
        """Return the array in this dtype. What is too large for it quietly becomes infinite."""
        if a.dtype == self.dtype:
            return a
        with np.errstate(over="ignore"):
            return a.astype(self.dtype)


class Integers(Numbers):
    """Exact integers, which are int64 where every entry fits and else Python ints."""

    def canonical(self, a: Array) -> Array:
        """Return the integers as int64 if all of them fit, and else as Python ints."""
        if a.dtype == np.uint64 and a.size and int(a.max()) >> 63:
            return a.astype(object)
        try:
            return a.astype(np.int64, copy=False)
        except OverflowError:
            return a


class Residues(Numbers):
    """Integers in [0, mod), held in the first of int64, uint64 and objects that fits."""

    mod: int

    def __init__(self, mod: int) -> None:
        """Make the kind of the residues under a modulus of at least 1."""
        super().__init__(INT64 if mod <= 1 << 63 else UINT64 if mod <= WORD else OBJECT, mod)
        # The memory of the modulus itself, which counts against the cache's bound if it is huge.
        self.nbytes = mod.bit_length() // 8

    def canonical(self, a: Array) -> Array:
        """Return the integers reduced, at the speed of Python ints.

        `canonical` in _modular/algebra.py does the same in the kernels where it can.
        """
        return np.asarray(a.astype(object, copy=False) % self.mod, self.dtype)


OBJECTS = Numbers()
RATIONALS = Rationals()
INTEGERS = Integers(INT64)
FLOATS = {code: Floats(np.dtype(code)) for code in "fdFD"}
