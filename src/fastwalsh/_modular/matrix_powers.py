"""Raises matrices to a power under a modulus, by squaring, for modular.matrix_power."""

from typing import Any

import numpy as np

from .._arguments import inputs, options
from .._arguments.messages import shown
from .._system import memory
from .._types import Array
from . import elimination
from .algebra import raise_power
from .entrywise import reduced, require_modulus
from .matrix_products import matmul


def matrix_power(x: Any, exponent: Any, mod: Any, workers: Any) -> Array:
    """Return the power of a square matrix, or of each in a stack; a negative one inverts first."""
    count, workers = options.integer(exponent, "exponent"), options.worker_count(workers)
    array, given = inputs.read(x, "x", options.modulus(mod), scalar=True)
    numbers = require_modulus(given)
    elimination.require_square(array)
    memory.require(3 * array.size * numbers.dtype.itemsize, "a matrix power", array.size)
    if count == 0:
        identity = np.eye(array.shape[-1], dtype=np.uint8)
        array, count = np.broadcast_to(identity, array.shape), 1
    base = (
        elimination.inverse(array, numbers.mod, workers)
        if count < 0
        else reduced(array, mod=numbers.mod, workers=workers)
    )
    if base is None:
        raise ValueError(
            f"exponent={shown(count)} needs the inverse of x, but its determinant is not a unit "
            f"modulo mod={shown(numbers.mod)}; pass a matrix whose determinant is coprime to it"
        )
    return raise_power(
        base, abs(count), lambda u, v: matmul(u, v, mod=numbers.mod, workers=workers)
    )
