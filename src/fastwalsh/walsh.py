"""Offers the Walsh-Hadamard transform in the conventions of signal processing."""

from collections.abc import Iterable
from typing import Any, SupportsIndex

import numpy as np

from ._algebra import paley
from ._arguments import options
from ._system import memory
from ._transforms import walsh_hadamard
from ._types import Array, ArrayInput, Workers

__all__ = ["fwht", "fwhtn", "hadamard", "ifwht", "ifwhtn"]


def fwht(
    x: ArrayInput,
    n: SupportsIndex | None = None,
    axis: SupportsIndex = -1,
    *,
    order: str = "natural",
    norm: str | None = "backward",
    out: Array | None = None,
    workers: Workers = 1,
) -> Array:
    """Return the Walsh-Hadamard transform: scipy.linalg.hadamard(N) @ x, reordered and scaled.

    `n` pads or cuts x along `axis`; by default x is padded to the next power of two. `order` is
    that of the rows: "natural" (or "hadamard"), "sequency" (by sign changes) or "dyadic" (Paley).
    `norm` says which direction divides by N: "backward", "forward", or both by its root for
    "ortho". Integers stay exact when nothing is divided, and give float64 otherwise. `out=x` works
    in place.

    `n` is a power of two or, with order="natural", any size that `hadamard` takes, such as 12.

    Takes O(N log N) time.

    >>> fw.fwht([1, 2, 3])
    array([ 6,  2,  0, -4])
    >>> fw.fwht([1, 2, 3], order="sequency", norm="forward")
    array([ 1.5,  0. , -1. ,  0.5])
    """
    return walsh_hadamard.fwht(x, n=n, order=order, norm=norm, axis=axis, out=out, workers=workers)


def ifwht(
    x: ArrayInput,
    n: SupportsIndex | None = None,
    axis: SupportsIndex = -1,
    *,
    order: str = "natural",
    norm: str | None = "backward",
    out: Array | None = None,
    workers: Workers = 1,
) -> Array:
    """Undo `fwht` with the same `order` and `norm`, at the same cost.

    >>> fw.ifwht([6, 2, 0, -4])
    array([1., 2., 3., 0.])
    """
    return walsh_hadamard.ifwht(x, n=n, order=order, norm=norm, axis=axis, out=out, workers=workers)


def fwhtn(
    x: ArrayInput,
    s: SupportsIndex | Iterable[SupportsIndex] | None = None,
    axes: SupportsIndex | Iterable[SupportsIndex] | None = None,
    *,
    order: str = "natural",
    norm: str | None = "backward",
    out: Array | None = None,
    workers: Workers = 1,
) -> Array:
    """Return `fwht` along several axes, in the conventions of scipy.fft.fftn.

    `axes` defaults to all of them, or to the last len(s). `s` gives the `n` of each, where -1 means
    the default. The other arguments are those of `fwht`, with N the product of the lengths.

    >>> fw.fwhtn([[1, 2], [3, 4]])
    array([[10, -2],
           [-4,  0]])
    """
    return walsh_hadamard.over_axes(
        x, s, axes, order=order, norm=norm, inverse=False, out=out, workers=workers
    )


def ifwhtn(
    x: ArrayInput,
    s: SupportsIndex | Iterable[SupportsIndex] | None = None,
    axes: SupportsIndex | Iterable[SupportsIndex] | None = None,
    *,
    order: str = "natural",
    norm: str | None = "backward",
    out: Array | None = None,
    workers: Workers = 1,
) -> Array:
    """Undo `fwhtn` with the same `order` and `norm`.

    >>> fw.ifwhtn([[10, -2], [-4, 0]])
    array([[1., 2.],
           [3., 4.]])
    """
    return walsh_hadamard.over_axes(
        x, s, axes, order=order, norm=norm, inverse=True, out=out, workers=workers
    )


def hadamard(n: SupportsIndex, dtype: Any = int) -> Array:
    """Return the Hadamard matrix that `fwht(x, n)` applies.

    For a power of two that is Sylvester's, as in scipy.linalg.hadamard. Otherwise it is kron(H,
    hadamard(n // m)), where H is Paley's m x m matrix. m is the least size, at most 4096, that one
    of his constructions gives and that leaves n / m a power of two. If there is none, that is a
    ValueError. No release will change these matrices.

    >>> h = fw.hadamard(12)
    >>> bool((h @ h.T == 12 * np.eye(12)).all())
    True
    """
    size, kind = options.integer(n, "n", least=1), np.dtype(dtype)
    paley_size = walsh_hadamard.dense_order(size)  # m, or 1 for a power of two
    if kind.kind not in "ifcO":
        raise TypeError(f"dtype={kind} cannot hold -1; pass a signed integer or a float type")
    memory.require(size * size * (kind.itemsize + 2), "a matrix", size * size)
    signs = np.ones((1, 1), np.int8)
    while len(signs) * paley_size < size:
        signs = np.block([[signs, signs], [signs, -signs]])
    if paley_size > 1:
        signs = np.kron(paley.paley_matrix(paley_size), signs)
    return signs.astype(kind)
