"""Convolution by its definition, for entries that can only be added and multiplied."""

import numpy as np

from .._operations import Operation
from .._system import memory
from .._types import Array


def convolve(a: Array, b: Array, operation: Operation) -> Array:
    size = len(a) * operation.size
    memory.require(size * memory.OBJECT_BYTES, "a convolution", size)
    a, b = a.astype(object), b.astype(object)
    result = np.zeros((len(a), operation.size), object)
    every = np.arange(b.shape[1])
    for i in range(a.shape[1]):
        j = every[every & i == 0] if operation.rule.family == "subset" else every
        targets, place = np.zeros_like(j), 1
        for radix in operation.radices:
            targets += (
                operation.rule.on_digits(i // place % radix, j // place % radix, radix) * place
            )
            place *= radix
        np.add.at(result.T, targets, (a[:, i : i + 1] * b[:, j]).T)
    return result
