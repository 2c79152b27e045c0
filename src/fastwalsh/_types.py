"""Names for the types in signatures."""

from collections.abc import Iterable, Sequence
from typing import Any, SupportsIndex, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
DType: TypeAlias = np.dtype[Any]
ArrayInput: TypeAlias = Any  # arrays, sequences, iterators and anything with __array__
# Matrices that share a shape and a dtype may be stacked in one 3-D array.
Matrices: TypeAlias = Sequence[Array] | Array
Modulus: TypeAlias = SupportsIndex | float | None  # a float must be whole, as 1e9 + 7 is
Op: TypeAlias = str | Iterable[str]
Radix: TypeAlias = SupportsIndex | Iterable[SupportsIndex]
Workers: TypeAlias = SupportsIndex | None
