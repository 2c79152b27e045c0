"""Leads convolutions that the core has no plan for to a case that it has, or to NumPy."""

import numpy as np

from .._algebra.numbers import INTEGERS, Floats, Numbers
from .._algebra.operations import Operation
from .._digit_maps import plain
from .._modular import algebra
from .._tables.digits import has_large_prime
from .._thin_layer import padding
from .._thin_layer.choice import has_long_prime
from .._types import Array
from . import definition, float_fft, float_polynomials
from .products import convolve_rows


def convolve(a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int) -> Array:
    """Return the convolution of each row of a with that of b, by the first fallback that suits.

    Under a modulus above 2^64 they are exact products, reduced. Long rows of floats go to
    numpy.fft, and a digit with a large prime factor is padded. Objects take a plain transform or
    the definition.
    """
    if numbers.mod and not numbers.is_compiled:
        a, b = algebra.canonical(a, numbers), algebra.canonical(b, numbers)
        return algebra.canonical(convolve_rows(a, b, operation, INTEGERS, workers), numbers)
    if isinstance(numbers, Floats) and operation.is_univariate:
        return float_polynomials.by_fft(a, b, operation, numbers, workers)
    if isinstance(numbers, Floats) and operation.family == "truncated":
        return numbers.canonical(float_fft.by_ranks(a, b, operation, numbers.is_complex))
    if (
        (numbers.mod or numbers is INTEGERS)
        and not operation.is_univariate
        and has_long_prime(operation)
    ):
        return _padded(a, b, operation, numbers, workers)
    if plain.exists(operation, numbers):
        return plain.convolve(a, b, operation, numbers, workers)
    return numbers.canonical(definition.convolve(a, b, operation))


def _padded(a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int) -> Array:
    """Return a product in which each "add" digit with a large prime factor is padded.

    Such a digit is given room not to wrap around, and is wrapped afterwards.
    """
    names = [name for name, radix in zip(operation.names, operation.radices) if radix > 1]
    shape = (len(a), *(radix for _, radix in reversed(operation.digits)))
    # Axis 0 has the rows and the top digit comes next, while `names` starts from the lowest digit.
    large = [i for i in range(1, len(shape)) if names[-i] == "add" and has_large_prime(shape[i])]
    # Powers of two are fastest, but their waste multiplies from digit to digit.
    odd_parts = (1,) if len(large) == 1 else (1, 3, 5)
    roomy = list(shape)
    for i in large:
        roomy[i] = padding.smooth_length_for(2 * shape[i] - 1, odd_parts)

    def spread(rows: Array) -> Array:
        digits = padding.zero_padded(rows, operation.size, 1).reshape(shape)
        for i in large:
            digits = padding.zero_padded(digits, roomy[i], i)
        return digits.reshape(len(rows), -1)

    longer = Operation(tuple(names), tuple(roomy[:0:-1]))
    result = convolve_rows(spread(a), spread(b), longer, numbers, workers).reshape(roomy)
    for i in large:
        low, high, _ = np.split(result, [shape[i], 2 * shape[i]], axis=i)
        result = algebra.add(low, padding.zero_padded(high, shape[i], i), numbers)
    return result.reshape(len(a), -1)
