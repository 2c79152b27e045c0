"""Offers set power series: functions of a sequence under subset convolution.

Entry s of a sequence belongs to the set whose members are the bits of s. Inputs are padded to 2^n
entries along their last axis, for sets of n elements, and other axes broadcast. Every function
takes O(2^n n^2) time and works for any modulus, as none divides by anything but a[0].
"""

from typing import SupportsIndex

import numpy as np

from ._arguments import carriers, options
from ._arguments.carriers import keeps_modulus
from ._arguments.containers import read_array
from ._powers import set_functions
from ._types import Array, ArrayInput, Modulus, Workers

__all__ = ["compose", "exp", "log", "power_projection", "reciprocal"]


@keeps_modulus
def exp(a: ArrayInput, *, mod: Modulus = None, workers: Workers = 1) -> Array:
    """Return the sum of a^k / k!, given a[0] == 0.

    Entry s sums, over the partitions of s, the product of a over the parts. So k! needs no inverse.

    >>> fw.set_series.exp([0, 1, 1, 1, 1, 1, 1, 1])
    array([1, 1, 1, 2, 1, 2, 2, 5])
    """
    return set_functions.exp(a, mod=mod, workers=workers)


@keeps_modulus
def log(a: ArrayInput, *, mod: Modulus = None, workers: Workers = 1) -> Array:
    """Return the series whose `exp` is a, given a[0] == 1.

    >>> fw.set_series.log([1, 1, 1, 2, 1, 2, 2, 5])
    array([0, 1, 1, 1, 1, 1, 1, 1])
    """
    return set_functions.log(a, mod=mod, workers=workers)


@keeps_modulus
def reciprocal(a: ArrayInput, *, mod: Modulus = None, workers: Workers = 1) -> Array:
    """Return the series whose subset convolution with a is the identity, given that a[0] is a unit.

    >>> fw.set_series.reciprocal([1, 2, 3, 4])
    array([ 1, -2, -3,  8])
    """
    return set_functions.reciprocal(a, mod=mod, workers=workers)


@keeps_modulus
def compose(
    coefficients: ArrayInput, a: ArrayInput, *, mod: Modulus = None, workers: Workers = 1
) -> Array:
    """Return the sum of coefficients[k] * a^k, for any a[0]. Each coefficient adds O(n) time.

    >>> fw.set_series.compose([5, 0, 1], [1, 2, 3, 4])
    array([ 6,  4,  6, 20])
    """
    # `set_functions.compose` refuses an empty operand, so an empty list is replaced here. Reading
    # it needs the modulus, so that is taken from a ModArray here too, and the result is wrapped
    # here. `keeps_modulus` does neither: it only declares the type.
    carrier, mod, (coefficients, a) = carriers.take_modulus([coefficients, a], options.modulus(mod))
    coefficients = read_array(coefficients, "coefficients", mod)
    if coefficients.shape[-1:] == (0,):  # the zero polynomial
        coefficients = np.zeros((*coefficients.shape[:-1], 1), np.int8)
    result = set_functions.compose(coefficients, a, mod=mod, workers=workers)
    return result if carrier is None else carrier._like(result)


@keeps_modulus
def power_projection(
    a: ArrayInput,
    weights: ArrayInput,
    count: SupportsIndex,
    *,
    mod: Modulus = None,
    workers: Workers = 1,
) -> Array:
    """Return [dot(weights, a^k) for k in range(count)], for any a[0]. Each power adds O(n) time.

    >>> fw.set_series.power_projection([1, 2, 3, 4], [0, 0, 0, 1], 4)
    array([ 0,  4, 20, 48])
    """
    return set_functions.power_projection(a, weights, count=count, mod=mod, workers=workers)
