"""Plans `transform` and `inverse_transform`, which give an operation's plain transform.

That has one ordinary number for each entry, unlike the forms in which the core keeps spectra. The N
of the messages is what its inverse divides by: the product of the radices of the Fourier digits.
"""

import math
from functools import partial
from typing import Any

from .._algebra.number_theory import FactoringError, root_of_unity
from .._algebra.numbers import Floats, Numbers
from .._algebra.operations import Operation
from .._arguments.fronts import Planned, front
from .._arguments.messages import shown
from .._digit_maps import maps, plain
from .._driver import Call
from .._system.isa import core
from .._thin_layer import padding
from .._types import Array
from . import long_fourier

_INSTEAD = "convolve, power and Spectrum work in every case"


def _plan(given: Numbers, length: int, *, op: Any, radix: Any, inverse: bool) -> Planned:
    """Return the plan of an operation's transform or its inverse, for inputs of this length.

    Fourier digits that are too long for the core are skipped by its map, and applied one by one
    afterwards. `given` is the operand's kind of number.
    """
    operation = padding.padded_operation(op, radix, length)
    numbers = plain.spectrum_numbers(operation, given)
    _require_transform(operation, numbers, inverse)

    def directed_root(order: int) -> int:
        mod = numbers.mod or 1
        return pow(_root(order, mod), -1 if inverse else 1, mod)

    def short_digit(digit_radix: int) -> core.Digit | None:
        if not numbers.mod:
            return plain.float_digit(numbers, inverse, digit_radix)
        return long_fourier.digit_for(numbers, digit_radix, directed_root(digit_radix))

    mapping = plain.map_of(operation, inverse, short_digit)
    left_out = [digit.radix for digit in mapping.digits.digits if digit.kind == core.SKIP]
    if not left_out:
        return maps.planned(mapping, numbers)

    def with_long_digits(mapping: maps.Map, call: Call) -> Array:
        def apply_long_digit(x: Array) -> Array:
            if not numbers.mod:
                return plain.apply_numpy_fft(numbers, inverse, x)
            return long_fourier.apply(x, directed_root(x.shape[1]), numbers, call.workers)

        # The estimate for numpy.fft also serves for the convolutions under a modulus.
        plain.require_fft_memory(int(call.count) * operation.size, max(left_out))
        compute = partial(
            plain.apply,
            mapping=mapping,
            numbers=numbers,
            workers=call.workers,
            apply_long_digit=apply_long_digit,
        )
        return maps.on_blocks(call, numbers, operation.size, operation.size, compute)

    return partial(with_long_digits, mapping)


transform = front(partial(_plan, inverse=False), operands=["a"], options=["op", "radix"])
inverse_transform = front(partial(_plan, inverse=True), operands=["a"], options=["op", "radix"])


def _require_transform(operation: Operation, numbers: Numbers, inverse: bool) -> None:
    """Refuse a transform or an inverse whose values do not exist in these numbers."""
    mod = numbers.mod
    if not operation.has_transform:
        sums = "; for the sums over subsets, use op='or'" if operation.family == "subset" else ""
        raise ValueError(f"op={operation.name!r} has no plain transform; {_INSTEAD}{sums}")
    if inverse and mod and math.gcd(operation.divisor, mod) != 1:
        raise ValueError(
            f"N={operation.divisor} has no inverse modulo mod={shown(mod)}, so the transform of "
            f"op={shown(operation.name)} cannot be undone; {_INSTEAD}"
        )
    if operation.needs_roots and not (mod or isinstance(numbers, Floats)):
        radix = max(radix for rule, radix in operation.digits if rule.family == "fourier")
        raise ValueError(
            f"op='add' with radix {radix} has no exact transform; pass floats, or a mod with a "
            f"root of unity ({_INSTEAD})"
        )


def _root(radix: int, mod: int) -> int:
    """Return the root of unity of this order that "add" uses, or refuse a modulus that has none."""
    try:
        root: int | None = root_of_unity(radix, mod)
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
