"""A linear map along an axis, in any kind of number, into `out` if there is one."""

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
    """Digits, and then a division.

    For an exact inverse, `not_whole` is the message of its error, and `undoing` gives the divisor
    times the input back from the undivided result.
    """

    digits: core.Digits
    divisor: Any = 1
    not_whole: str = "a quotient is not whole"
    undoing: core.Digits | None = None


@remembered
def plan_for(numbers: Numbers, divisor: Any, multiplies: bool, is_complex: bool) -> core.Plan:
    """For floats, or a modulus up to 2^64 that is coprime to the divisor."""
    if isinstance(numbers, Floats):
        return core.Plan(numbers, *modulus.for_floats(numbers, divisor, is_complex=is_complex))
    return core.Plan(
        numbers,
        *modulus.for_residues(numbers.mod or 1, divisor, multiplies=multiplies or divisor != 1),
    )


def planned(mapping: Map, numbers: Numbers) -> Planned:
    """The operand is padded or cut to fit."""
    digits = mapping.digits
    if digits.has_objects or not numbers.is_compiled:
        return partial(on_objects, mapping, numbers)
    if numbers is INTEGERS:
        return partial(_exactly, mapping)
    plan = plan_for(numbers, mapping.divisor, digits.multiplies, digits.is_complex)
    return partial(core.transform, plan, digits)


def apply(a: Array, mapping: Map, numbers: Numbers, workers: int) -> Array:
    """To the middle axis of a 3-D array. The result is new and canonical."""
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
    """compute() takes a 3-D array whose middle axis has this size, and gives it this length."""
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
    """For sums below 2^bits in size. Passes are made in the result, which leaves no room for 96
    bits."""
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
    """Where the kernels cannot tell whether the quotients are whole."""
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
    divisor = mapping.divisor
    if divisor >> 63:
        sums = sums.astype(object)
    if divisor != 1 and (sums % divisor).any():
        raise ValueError(mapping.not_whole)
    return INTEGERS.canonical(sums if divisor == 1 else sums // divisor)


def _inverts_in_place(mapping: Map, call: Call) -> bool:
    """Whether an exact inverse is whole shows only at the end, and then it can be undone."""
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
