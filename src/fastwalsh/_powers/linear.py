"""Raises rows to powers under "linear", where the result's length grows with the exponent."""

from .._algebra.numbers import INTEGERS, RATIONALS, Numbers
from .._algebra.operations import Operation
from .._arguments import operations
from .._arguments.batches import on_rows
from .._convolution import polynomials
from .._driver import Call
from .._modular import bounds
from .._system import memory
from .._types import Array
from . import growth, recurrence
from .raising import by_products, require_square


def power(numbers: Numbers, summed: bool, call: Call, exponent: int) -> Array:
    """Return a power under "linear", or the sum of the powers up to it."""
    if exponent < 0:
        raise operations.needs_fixed_length("a negative power")
    size = exponent * (call.longest - 1) + 1
    operation = Operation("linear", (size,))

    def compute(rows: Array) -> Array:
        if exponent == 0:
            return numbers.unit_rows(len(rows), 1, 0)
        if numbers is INTEGERS:
            bits = bounds.bits_of(bounds.power_weight(bounds.row_weight(rows), exponent, summed))
            bounds.require_exact(bits, len(rows) * size)
            if recurrence.is_faster(rows, exponent, bits, size):
                return recurrence.power(rows, exponent, summed, size)
        elif numbers is RATIONALS:
            growth.require_rational_power(rows, exponent, operation)
        return by_products(rows, exponent, summed, operation, numbers, call.workers)

    if exponent > 1 and int(call.count) * size > polynomials.WORTH_A_MEMORY_CHECK:
        memory.require_result(int(call.count) * size)
        # The last square is the largest product. Its operand, of half its size, is alive beside it,
        # and so is any sum of powers so far, which is counted as two halves more.
        square = exponent // 2 * 2 * (call.longest - 1) + 1
        other_bytes = int(call.count) * square * numbers.dtype.itemsize * (3 if summed else 1) // 2
        require_square(Operation("linear", (square,)), square, numbers, call, exponent, other_bytes)
    return on_rows(call, numbers, size, compute)
