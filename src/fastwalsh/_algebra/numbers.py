"""The kinds of number that a call works in."""

from typing import Any

import numpy as np

from .._types import Array, DType

WORD = 1 << 64
INT64 = np.dtype(np.int64)
UINT64 = np.dtype(np.uint64)
OBJECT = np.dtype(object)


class Numbers:
    """Any ring of Python objects. An array is canonical if a result would hold its entries so."""

    # The types of Python's own numbers that leave this kind as it is.
    scalar_types: tuple[type, ...] = (int,)

    def __init__(self, dtype: DType = OBJECT, mod: int | None = None) -> None:
        self.dtype = dtype
        self.mod = mod
        self.is_compiled = not dtype.hasobject  # whether kernels can compute in them

    def __eq__(self, other: object) -> bool:
        """Each kind without a modulus is made once."""
        return self is other or (isinstance(other, Residues) and self.mod == other.mod)

    def __hash__(self) -> int:
        return self.mod or id(self)

    def canonical(self, a: Array) -> Array:
        """`a` itself if it is so already."""
        return a.astype(self.dtype, copy=False)

    def array(self, values: list[Any]) -> Array:
        """A canonical array of Python numbers."""
        return self.canonical(np.fromiter(values, object, len(values)))

    def unit_rows(self, rows: int, size: int, index: int) -> Array:
        result = np.zeros((rows, size), self.dtype)
        result[:, index] = self.array([1])
        return result


class Rationals(Numbers):
    """Python objects that are numbers, such as fractions, and so can be divided by N."""


class Floats(Numbers):
    scalar_types = (int, float)

    def __init__(self, dtype: DType) -> None:
        super().__init__(dtype)
        self.is_complex = dtype.kind == "c"
        self.real_dtype = np.dtype(dtype.char.lower())

    def canonical(self, a: Array) -> Array:
        if a.dtype == self.dtype:
            return a
        with np.errstate(over="ignore"):
            return a.astype(self.dtype)


class Integers(Numbers):
    """Exact integers: int64 where every entry fits, else Python ints."""

    def canonical(self, a: Array) -> Array:
        if a.dtype == np.uint64 and a.size and int(a.max()) >> 63:
            return a.astype(object)
        try:
            return a.astype(np.int64, copy=False)
        except OverflowError:
            return a


class Residues(Numbers):
    """Integers in [0, mod). Machine integers are reduced in the kernels, by `algebra.canonical`."""

    mod: int

    def __init__(self, mod: int) -> None:
        super().__init__(INT64 if mod <= 1 << 63 else UINT64 if mod <= WORD else OBJECT, mod)
        self.nbytes = mod.bit_length() // 8

    def canonical(self, a: Array) -> Array:
        return np.asarray(a.astype(object, copy=False) % self.mod, self.dtype)


OBJECTS = Numbers()
RATIONALS = Rationals()
INTEGERS = Integers(INT64)
FLOATS = {code: Floats(np.dtype(code)) for code in "fdFD"}
