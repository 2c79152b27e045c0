"""Applies a linear map along an axis, in any kind of number, and into `out` if there is one."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._algebra.numbers import INTEGERS, OBJECTS, Floats, Numbers
from .._arguments import inputs, outputs
from .._arguments.fronts import Planned, run_plan
from .._driver import Call, Refused, remembered, same_entries
from .._modular import algebra, bounds
from .._system import memory
from .._system.isa import core
from .._thin_layer import modulus, padding
from .._types import Array
from . import objects

# Beyond this many bits, Python ints are faster than several primes.
_MAX_BITS = 480
# From this many entries on, an exact inverse in place takes the slower way that spares it a copy.
_WORTH_NO_COPY = 1 << 19


class Map(NamedTuple):
    """A matrix on each digit, and then a division.

    Among exact integers the quotients may not be whole, and `not_whole` is the message of that
    error. `undoing` is the map that gives the divisor times the input back from the undivided
    result, so that a failed inverse in place can restore its input.
    """

    digits: core.Digits
    divisor: Any = 1
    not_whole: str = "a quotient is not whole"
    undoing: core.Digits | None = None


@remembered
def plan_for(numbers: Numbers, divisor: Any, multiplies: bool, is_complex: bool) -> core.Plan:
    """Return the rings of a map on floats, or modulo at most 2^64 with a coprime divisor."""
    if isinstance(numbers, Floats):
        return core.Plan(numbers, *modulus.for_floats(numbers, divisor, is_complex=is_complex))
    return core.Plan(
        numbers,
        *modulus.for_residues(numbers.mod or 1, divisor, multiplies=multiplies or divisor != 1),
    )


def planned(mapping: Map, numbers: Numbers) -> Planned:
    """Return the plan that applies a map to a call's operand, which is padded or cut to fit."""
    digits = mapping.digits
    if digits.has_objects or not numbers.is_compiled:
        return partial(on_objects, mapping, numbers)
    if numbers is INTEGERS:
        return partial(_exactly, mapping)
    plan = plan_for(numbers, mapping.divisor, digits.multiplies, digits.is_complex)
    return partial(core.transform, plan, digits)


def apply(a: Array, mapping: Map, numbers: Numbers, workers: int) -> Array:
    """Return the map applied to the middle axis of a 3-D array, as a new canonical array."""
    if numbers.is_compiled:
        return run_plan(a, plan=planned(mapping, numbers), mod=numbers.mod, axis=1, workers=workers)
    sums = objects.apply_digits(a, mapping.digits, numbers)
    return (
        sums
        if mapping.divisor == 1
        else algebra.divide(sums, numbers.array([mapping.divisor]), numbers)
    )


def on_blocks(
    call: Call, numbers: Numbers, size: int, length: int, compute: Callable[[Array], Array]
) -> Array:
    """Return or fill a call's result by a function of 3-D arrays, along their middle axis.

    That axis is padded or cut to `size` for compute(), which must give it this `length`.
    """
    (a,) = call.operands
    axis = a.ndim + call.axis
    shape = (*a.shape[:axis], length, *a.shape[axis + 1 :])
    outputs.check_out(call.out, shape, numbers)
    memory.require_result(int(call.count) * max(size, length))
    if not call.count:
        return np.empty(shape, numbers.dtype)
    blocks = inputs.as_kind(a, numbers, call.names[0]).reshape(
        math.prod(shape[:axis]), call.longest, -1
    )
    result: Array = outputs.delivered(
        compute(padding.zero_padded(blocks[:, :size], size, 1)).reshape(shape), call.out
    )
    return result


def on_objects(mapping: Map, numbers: Numbers, call: Call) -> Array:
    """Return the map applied to a call's operand as Python objects."""

    def compute(a: Array) -> Array:
        if numbers is not INTEGERS:
            return apply(a, mapping, numbers, 1)
        return _exact_quotients(objects.apply_digits(a, digits, OBJECTS), mapping)

    digits = mapping.digits
    return on_blocks(
        call, numbers, digits.size or call.longest, digits.outputs or call.longest, compute
    )


@remembered
def _exact_plan(bits: int, divisor: int) -> core.Plan | None:
    """Return the rings for exact sums below 2^bits in size and their quotients, or None.

    With None the division, or for huge sums all the work, is left to Python. The butterflies work
    in the result itself, which leaves no room for lanes of 96 bits.
    """
    if bits >= 64:
        is_worth_primes = bits <= _MAX_BITS and divisor < 1 << 58
        rings = modulus.several_primes(bits, None, divisor, wide=True) if is_worth_primes else None
    elif divisor & (divisor - 1) or divisor >> 62:
        return None
    else:
        rings = modulus.for_small_integers(
            bits + 1 - divisor.bit_length(), divisor, widths=(32, 64)
        )
    return rings and core.Plan(INTEGERS, *rings)


def _exactly(mapping: Map, call: Call) -> Array:
    """Return the map applied to exact integers, in an arithmetic chosen from their bound."""
    digits, divisor, out = mapping.digits, mapping.divisor, call.out
    bits, is_signed = bounds.mapped_bits(call, digits)
    plan = _exact_plan(bits, divisor)
    if bits >= 64:
        bounds.require_exact(bits, int(call.count) * (digits.outputs or call.longest))
        if plan is None:
            return on_objects(mapping, INTEGERS, call)
    elif out is not None and out.size >= _WORTH_NO_COPY and _inverts_in_place(mapping, call):
        return out
    if plan is None or (bits >= 64 and divisor > 1):
        return _divided_apart(mapping, plan, bits, call)
    # Only a result that is sure to be accepted may be made in `out`.
    is_sure = False
    if out is not None and divisor == 1 and bits < 64:
        is_sure = outputs.holds(out.dtype, (1 - (1 << bits)) * is_signed, (1 << bits) - 1)
    try:
        return core.transform(plan, digits, call, is_sure)
    except Refused:
        raise ValueError(mapping.not_whole) from None


def _divided_apart(mapping: Map, plan: core.Plan | None, bits: int, call: Call) -> Array:
    """Return an exact map whose quotients the kernels cannot check for being whole.

    With no plan, the sums are made first and divided in Python.
    """
    digits, divisor = mapping.digits, mapping.divisor

    def compute(a: Array) -> Array:
        if plan is None:
            return _exact_quotients(apply(a, Map(digits), INTEGERS, call.workers), mapping)
        transform = partial(core.transform, plan, digits)
        quotients = run_plan(a, plan=transform, axis=1, workers=call.workers)
        # A quotient modulo the primes is the true one exactly when it is this small.
        if max(int(quotients.max()), -int(quotients.min())) * divisor >> bits:
            raise ValueError(mapping.not_whole)
        return quotients

    return on_blocks(
        call, INTEGERS, digits.size or call.longest, digits.outputs or call.longest, compute
    )


def _exact_quotients(sums: Array, mapping: Map) -> Array:
    """Return the sums over the map's divisor, or raise its error if one is not whole."""
    divisor = mapping.divisor
    if divisor >> 63:
        sums = sums.astype(object)
    if divisor != 1 and (sums % divisor).any():
        raise ValueError(mapping.not_whole)
    return INTEGERS.canonical(sums if divisor == 1 else sums // divisor)


def _inverts_in_place(mapping: Map, call: Call) -> bool:
    """Make an exact inverse in `out` and return True, if that is the operand and wide enough.

    Whether the result is whole shows only at the end. If it is not, the input is restored before
    the error is raised. Returns False, with nothing changed, where this way cannot be taken.
    """
    (a,), out, divisor = call.operands, call.out, mapping.divisor
    if (
        out is None
        or mapping.undoing is None
        or mapping.undoing.has_objects
        or divisor == 1
        or call.longest != mapping.digits.size
        or not same_entries(a, out)
    ):
        return False
    bound = max(int(a.max()), -int(a.min())) * divisor * mapping.digits.gains[0]
    if not outputs.holds(out.dtype, -bound, max(bound, divisor)):
        return False
    in_place = partial(run_plan, out, axis=call.axis, out=out, workers=call.workers)
    in_place(plan=partial(_exactly, Map(mapping.digits)))
    with np.nditer(out, ["external_loop", "buffered"], buffersize=_WORTH_NO_COPY) as pieces:
        is_whole = not any(np.any(piece % divisor) for piece in pieces)
    if not is_whole:
        in_place(plan=partial(_exactly, Map(mapping.undoing)))
    out //= divisor
    if not is_whole:
        raise ValueError(mapping.not_whole)
    return True
