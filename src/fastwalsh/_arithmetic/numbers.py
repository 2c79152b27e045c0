"""The kinds of number that a call works in, and entry-by-entry algebra on their arrays."""

from typing import Any

import numpy as np

from .._types import Array, DType
from .rings import WORD

INT64 = np.dtype(np.int64)
OBJECT = np.dtype(object)


class Numbers:
    """Any ring of Python objects. Methods other than `canonical` take and give canonical arrays."""

    mod: int | None = None
    dtype: DType = OBJECT

    def __eq__(self, other: Any) -> bool:
        return type(self) is type(other) and (self.mod, self.dtype) == (other.mod, other.dtype)

    def __hash__(self) -> int:
        return hash((self.mod, self.dtype))

    def canonical(self, a: Array) -> Array:
        """The entries as a result would hold them; `a` itself if it does."""
        return a.astype(self.dtype, copy=False)

    def array(self, values: list[Any]) -> Array:
        """A canonical array of Python numbers."""
        return self.canonical(np.fromiter(values, object, len(values)))

    def unit_rows(self, rows: int, size: int, index: int) -> Array:
        result = np.zeros((rows, size), self.dtype)
        result[:, index] = self.array([1])
        return result

    def add(self, x: Array, y: Array) -> Array:
        return self._apply(np.add, x, y)

    def subtract(self, x: Array, y: Array) -> Array:
        return self._apply(np.subtract, x, y)

    def multiply(self, x: Array, y: Array) -> Array:
        """By NumPy alone; products.entrywise is faster on large arrays of machine integers."""
        return self._apply(np.multiply, x, y)

    def negate(self, x: Array) -> Array:
        return self.subtract(np.zeros((), x.dtype), x)

    def divide(self, x: Array, divisor: Any) -> Array:
        from fractions import Fraction  # slow to import, and needed nowhere else

        def quotient(value: Any) -> Any:
            if not (isinstance(value, int) and isinstance(divisor, int)):
                return value / divisor
            return Fraction(value, divisor) if value % divisor else value // divisor

        result: Array = np.frompyfunc(quotient, 1, 1)(x)
        return result

    def _apply(self, function: np.ufunc, x: Array, y: Array) -> Array:
        with np.errstate(all="ignore"):  # NaN and infinity propagate quietly, as in the kernels
            result: Array = function(x, y)
        return result


class Rationals(Numbers):
    """Python objects that are numbers, such as fractions, and so can be divided by N."""


class Floats(Numbers):
    def __init__(self, dtype: DType) -> None:
        self.dtype = dtype
        self.is_complex = dtype.kind == "c"
        self.real_dtype = np.dtype(dtype.char.lower())

    def canonical(self, a: Array) -> Array:
        if a.dtype == self.dtype:
            return a
        with np.errstate(over="ignore"):
            return a.astype(self.dtype)

    def divide(self, x: Array, divisor: Any) -> Array:
        return self._apply(np.divide, x, self.array([divisor]))


class NotWholeError(ValueError):
    """An exact quotient is not an integer."""


class Integers(Numbers):
    """Exact integers: int64 where every entry fits, else Python ints."""

    dtype = INT64

    def canonical(self, a: Array) -> Array:
        if a.dtype == np.uint64 and a.size and int(a.max()) >> 63:
            return a.astype(object)
        try:
            return a.astype(np.int64, copy=False)
        except OverflowError:
            return a

    def divide(self, x: Array, divisor: Any) -> Array:
        if divisor < 0 or divisor >> 63:
            x = x.astype(object)
        quotient: Array = x // divisor
        if (quotient * divisor != x).any():
            raise NotWholeError
        return self.canonical(quotient)

    def _apply(self, function: np.ufunc, x: Array, y: Array) -> Array:
        if not (x.dtype.hasobject or y.dtype.hasobject):
            x_size, y_size = (max(int(z.max(initial=0)), -int(z.min(initial=0))) for z in (x, y))
            if (x_size * y_size if function is np.multiply else x_size + y_size) < 1 << 63:
                return super()._apply(function, x, y)
        return self.canonical(function(x.astype(object), y.astype(object)))


class Residues(Numbers):
    """Integers in [0, mod)."""

    mod: int

    def __init__(self, mod: int) -> None:
        self.mod = mod
        self.dtype = INT64 if mod <= 1 << 63 else np.dtype(np.uint64) if mod <= WORD else OBJECT

    def canonical(self, a: Array) -> Array:
        if a.dtype.hasobject or self.dtype.hasobject:
            a = a.astype(object, copy=False) % self.mod
        elif a.size and (int(a.min()) < 0 or int(a.max()) >= self.mod):
            sizes = np.where(a < 0, -a.astype(np.uint64), a.astype(np.uint64))
            if self.mod < WORD:
                sizes %= np.uint64(self.mod)
            sizes = sizes.view(self.dtype)
            a = np.where(a < 0, self.negate(sizes), sizes)
        return a.astype(self.dtype, copy=False)

    def add(self, x: Array, y: Array) -> Array:
        return self.subtract(x, self.negate(y))

    def subtract(self, x: Array, y: Array) -> Array:
        if self.dtype.hasobject:
            return self.canonical(x - y)
        difference: Array = x.view(np.uint64) - y.view(np.uint64)
        difference += (x < y) * np.uint64(self.mod % WORD)
        return difference.view(self.dtype)

    def multiply(self, x: Array, y: Array) -> Array:
        if self.mod > 1 << 31:
            x, y = x.astype(object), y.astype(object)
        product: Array = x * y % self.mod
        return product.astype(self.dtype, copy=False)

    def divide(self, x: Array, divisor: Any) -> Array:
        return self.multiply(x, self.array([pow(divisor, -1, self.mod)]))


class Wrapped(Residues):
    """Exact integers known to be below 2^bits in size, for bits < 64: wraparound, then a sign."""

    def __init__(self, bits: int) -> None:
        super().__init__(1 << 32 if bits < 32 else WORD)
        self.dtype = INT64


OBJECTS = Numbers()
RATIONALS = Rationals()
INTEGERS = Integers()
