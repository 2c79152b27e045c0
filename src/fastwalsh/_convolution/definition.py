"""Convolves by the definition, for entries that can only be added and multiplied."""

import numpy as np

from .._algebra.operations import Operation
from .._system import memory
from .._types import Array


def convolve(a: Array, b: Array, operation: Operation) -> Array:
    """Return the convolutions of equally many rows as Python objects, in O(N^2) products."""
    size = len(a) * operation.size
    memory.require(size * memory.OBJECT_BYTES, "a convolution", size)
    a, b = a.astype(object), b.astype(object)
    result = np.zeros((len(a), operation.size), object)
    every = np.arange(b.shape[1])
    for i in range(a.shape[1]):
        j, targets, place = every, np.zeros_like(every), 1
        for rule, radix in operation.digits:
            # A digit of `radix` or more marks a pair that the operation discards.
            digits = rule.on_digits(i // place % radix, j // place % radix, radix)
            j, targets = j[digits < radix], (targets + digits * place)[digits < radix]
            place *= radix
        np.add.at(result.T, targets, (a[:, i : i + 1] * b[:, j]).T)
    return result
