"""What an engine offers."""

from typing import Protocol

from .._types import Array
from .extension import Extension


class Engine(Protocol):
    """Convolves rows in one channel."""

    # The bytes that each entry takes while it is worked on, beyond the result.
    footprint: float

    def convolve(self, a: Array, b: Array, workers: int) -> Array: ...


class SpectralEngine(Engine, Protocol):
    """Also holds rows as spectra, in Montgomery form and in an order of its own."""

    extension: Extension

    def forward(self, a: Array, workers: int) -> Array: ...

    def inverse(self, planes: Array, rows: int, workers: int) -> Array:
        """Overwrites the planes."""

    def coefficient(self, planes: Array, index: int) -> Array:
        """One entry of a single row's inverse, as a 1 x 1 array, in O(N)."""
