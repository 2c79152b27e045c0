"""The plain transforms of the operations, and their inverses."""

import math
from typing import SupportsIndex

from ._arithmetic.number_theory import FactoringError, root_of_unity
from ._arithmetic.numbers import Floats, NotWholeError, Numbers
from ._boundary import arguments, inputs, outputs
from ._boundary.arguments import shown
from ._boundary.containers import read_array
from ._methods import shortcut
from ._methods.digit_maps import Linear, spectrum_numbers, transform_of
from ._methods.modular_fourier import fourier_map
from ._operations import Operation
from ._types import Array, ArrayInput, Modulus, Radix

__all__ = ["inverse_transform", "transform"]

_INSTEAD = "convolve, power and Spectrum work in every case"


def transform(
    a: ArrayInput,
    op: str = "xor",
    *,
    mod: Modulus = None,
    radix: Radix = 2,
    axis: SupportsIndex = -1,
    out: Array | None = None,
    workers: int | None = 1,
) -> Array:
    """Return the transform that turns convolution under `op` into an entry-by-entry product.

    That is the Walsh-Hadamard transform for "xor", sums over subsets for "or" and over supersets
    for "and", running sums for "max" and "min", and numpy.fft.fftn over the digits for "add".
    On integers, "add" with a radix above 2 needs a modulus with a root of unity; "subset" has no
    such transform. `out=a` works in place. The other arguments are those of `convolve`.

    Takes O(N log N) time.

    >>> fw.transform([1, 2, 3, 4], "or")
    array([ 1,  3,  4, 10])
    >>> fw.transform([1, 2, 3], "add", radix=3, mod=7)
    array([6, 1, 3])
    """
    return _apply(a, False, op, mod, radix, axis, out, workers)


def inverse_transform(
    a: ArrayInput,
    op: str = "xor",
    *,
    mod: Modulus = None,
    radix: Radix = 2,
    axis: SupportsIndex = -1,
    out: Array | None = None,
    workers: int | None = 1,
) -> Array:
    """Undo `transform`, with the same arguments and cost.

    "xor", "xnor" and "add" divide by N, so N must be coprime to the modulus, and an exact result
    must be whole; otherwise this raises ValueError.

    >>> fw.inverse_transform([1, 3, 4, 10], "or")
    array([1, 2, 3, 4])
    """
    return _apply(a, True, op, mod, radix, axis, out, workers)


def _apply(
    a: ArrayInput,
    inverse: bool,
    op: str,
    mod: Modulus,
    radix: Radix,
    axis: SupportsIndex,
    out: Array | None,
    workers: int | None,
) -> Array:
    mod = arguments.modulus(mod)
    if out is None and shortcut.may_apply(op, radix, axis, workers):
        a = read_array(a, "a")
        if (result := shortcut.transform(a, op, mod, inverse)) is not None:
            return result
    threads = arguments.worker_count(workers)
    array, numbers = inputs.read(a, "a", mod)
    index = arguments.axis_index(axis, array.ndim)
    inputs.require_entries(array.shape[index], "a")
    operation = arguments.operation(op, radix, array.shape[index])
    mapping = _mapping(operation, numbers, inverse)
    try:
        numbers = spectrum_numbers(operation, numbers)
        return outputs.apply_along(array, index, mapping, numbers, out, threads)
    except NotWholeError:
        raise ValueError(
            f"the exact inverse of a is not whole, as it divides by N={operation.size}; pass "
            "floats or Fractions, or call ifwht"
        ) from None


def _mapping(operation: Operation, numbers: Numbers, inverse: bool) -> Linear:
    mod = numbers.mod
    if operation.rule.family == "subset":
        raise ValueError(f"op='subset' has no plain transform; {_INSTEAD}")
    if inverse and mod and math.gcd(operation.divisor, mod) != 1:
        raise ValueError(
            f"N={operation.size} has no inverse modulo mod={shown(mod)}, so the transform of "
            f"op={operation.name!r} cannot be undone; {_INSTEAD}"
        )
    if not operation.needs_roots or isinstance(numbers, Floats):
        return transform_of(operation, inverse)
    if not mod:
        raise ValueError(
            f"op='add' with radix {max(operation.radices)} has no exact transform; pass floats, or "
            f"a mod with a root of unity ({_INSTEAD})"
        )
    maps = tuple(
        fourier_map(radix, pow(_root(radix, mod), -1 if inverse else 1, mod), mod)
        for radix in operation.radices
    )
    return Linear(operation.radices, maps, operation.size if inverse else 1)


def _root(radix: int, mod: int) -> int:
    try:
        root = root_of_unity(radix, mod)
    except FactoringError:
        raise ValueError(
            f"mod={shown(mod)} is too hard to factor, so no root of unity was found; give "
            f"kron_transform a matrix of your own ({_INSTEAD})"
        ) from None
    if root is None:
        raise ValueError(
            f"mod={shown(mod)} has no usable root of unity of order {radix}, so op='add' has no "
            f"plain transform; {_INSTEAD}"
        )
    return root
