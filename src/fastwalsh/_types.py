"""Names for the types in signatures."""

from collections.abc import Iterable, Sequence
from typing import Any, SupportsIndex, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
DType: TypeAlias = np.dtype[Any]
ArrayInput: TypeAlias = Any  # arrays, sequences, iterators and anything with __array__
Matrices: TypeAlias = Sequence[Array] | Array  # those of one shape and type may be a 3-D array
Modulus: TypeAlias = SupportsIndex | float | None
Op: TypeAlias = str | Iterable[str]
Radix: TypeAlias = SupportsIndex | Iterable[SupportsIndex]
Workers: TypeAlias = SupportsIndex | None
