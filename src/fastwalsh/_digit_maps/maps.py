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
# From this many entries on, an exact inverse whose `out` is its operand is made in place. That is
# slower, but needs no copy.
_FEWEST_IN_PLACE = 1 << 19
# Its result is checked for being whole in pieces of this many entries.
_PIECE = 1 << 19
# Every wide prime is at least this, and so is coprime to a smaller divisor.
_LEAST_WIDE_PRIME = 1 << 58


class Map(NamedTuple):
    """A matrix on each digit, and then a division.

    Among exact integers the quotients may not be whole, and that error has `not_whole_message`. If
    the map is an inverse, `undoing` has the digits of the forward map. They turn the undivided
    result into the divisor times the input, so that a failed inverse in place can restore its
    input.
    """

    digits: core.Digits
    divisor: Any = 1
    not_whole_message: str = "a quotient is not whole"
    undoing: core.Digits | None = None


@remembered
def _core_plan(numbers: Numbers, divisor: Any, multiplies: bool, is_complex: bool) -> core.Plan:
    """Return the rings of a map on floats or on residues.

    A modulus must be at most 2^64, and coprime to the divisor. `multiplies` says that the digits
    need products, and not only sums. The cache takes no keywords.
    """
    if isinstance(numbers, Floats):
        return core.Plan(numbers, *modulus.for_floats(numbers, divisor, is_complex=is_complex))
    assert numbers.mod is not None
    return core.Plan(
        numbers,
        *modulus.for_residues(numbers.mod, divisor, multiplies=multiplies or divisor != 1),
    )


def ring_for(numbers: Numbers, *, is_complex: bool) -> core.Ring:
    """Return the one ring in which a map multiplies floats, or residues under an odd modulus."""
    (ring,) = _core_plan(numbers, 1, True, is_complex).rings
    return ring


def planned(mapping: Map, numbers: Numbers) -> Planned:
    """Return the plan that applies a map to a call's operand, which is padded or cut to fit."""
    digits = mapping.digits
    if digits.has_objects or not numbers.is_compiled:
        return partial(on_objects, mapping, numbers)
    if numbers is INTEGERS:
        return partial(_exactly, mapping)
    plan = _core_plan(numbers, mapping.divisor, digits.multiplies, digits.is_complex)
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
    call: Call,
    numbers: Numbers,
    input_size: int,
    output_size: int,
    compute: Callable[[Array], Array],
) -> Array:
    """Return or fill a call's result by a function of 3-D arrays, along their middle axis.

    The operand is reshaped to (outer, axis, inner), and its axis is padded or cut to `input_size`.
    compute() must return such an array, with `output_size` entries along that axis.
    """
    (a,) = call.operands
    axis = a.ndim + call.axis
    shape = (*a.shape[:axis], output_size, *a.shape[axis + 1 :])
    outputs.check_out(call.out, shape, numbers)
    memory.require_result(int(call.count) * max(input_size, output_size))
    if not call.count:
        return np.empty(shape, numbers.dtype)
    blocks = inputs.as_kind(a, numbers, call.names[0]).reshape(
        math.prod(shape[:axis]), call.longest, -1
    )
    result: Array = outputs.delivered(
        compute(padding.zero_padded(blocks[:, :input_size], input_size, 1)).reshape(shape), call.out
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
def _exact_core_plan(bits: int, divisor: int) -> core.Plan | None:
    """Return the rings for exact sums below 2^bits in size and their quotients, or None.

    With None the division, or for huge sums all the work, is left to Python. Below 64 bits the core
    divides only by a power of two that leaves bits in the lane. Its loops work in the memory of the
    result, 8 bytes an entry, so lanes of 96 bits are not offered.
    """
    if bits >= 64:
        is_worth_primes = bits <= _MAX_BITS and divisor < _LEAST_WIDE_PRIME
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
    plan = _exact_core_plan(bits, divisor)
    if bits >= 64:
        bounds.require_exact(bits, int(call.count) * (digits.outputs or call.longest))
        if plan is None:
            return on_objects(mapping, INTEGERS, call)
    elif (
        out is not None and out.size >= _FEWEST_IN_PLACE and _try_inverting_in_place(mapping, call)
    ):
        return out
    if plan is None or (bits >= 64 and divisor > 1):
        return _checked_in_python(mapping, plan, bits, call)
    # The core may write straight into `out` only if nothing can be refused afterwards: there is no
    # quotient to be whole, and the dtype holds every value within the bound.
    may_write_out = False
    if out is not None and divisor == 1 and bits < 64:
        largest = (1 << bits) - 1
        may_write_out = outputs.holds(out.dtype, -largest if is_signed else 0, largest)
    try:
        return core.transform(plan, digits, call, may_write_out)
    except Refused:
        raise ValueError(mapping.not_whole_message) from None


def _checked_in_python(mapping: Map, plan: core.Plan | None, bits: int, call: Call) -> Array:
    """Return the exact result of a map whose quotients the kernels cannot check for being whole.

    With a plan, the core divides modulo its primes and the check is made here. With none, the core
    only sums, and the division is made here too.
    """
    digits, divisor = mapping.digits, mapping.divisor

    def compute(a: Array) -> Array:
        if plan is None:
            return _exact_quotients(apply(a, Map(digits), INTEGERS, call.workers), mapping)
        transform = partial(core.transform, plan, digits)
        quotients = run_plan(a, plan=transform, axis=1, workers=call.workers)
        # A quotient q modulo the primes is the true one exactly when |q| * divisor < 2^bits.
        if max(int(quotients.max()), -int(quotients.min())) * divisor >> bits:
            raise ValueError(mapping.not_whole_message)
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
        raise ValueError(mapping.not_whole_message)
    return INTEGERS.canonical(sums if divisor == 1 else sums // divisor)


def _try_inverting_in_place(mapping: Map, call: Call) -> bool:
    """Overwrite `out` with the exact inverse and return True, or change nothing and return False.

    It needs `out` to be the operand itself, in a dtype wide enough for every step. Whether the
    result is whole shows only at the end. If not, the input is restored and ValueError is raised.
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
    # gains[0] is the most by which the digits multiply the largest entry. The divisor is a further
    # factor, which leaves room for `undoing`.
    bound = max(int(a.max()), -int(a.min())) * divisor * mapping.digits.gains[0]
    if not outputs.holds(out.dtype, -bound, max(bound, divisor)):
        return False
    in_place = partial(run_plan, out, axis=call.axis, out=out, workers=call.workers)
    in_place(plan=partial(_exactly, Map(mapping.digits)))
    with np.nditer(out, ["external_loop", "buffered"], buffersize=_PIECE) as pieces:
        is_whole = not any(np.any(piece % divisor) for piece in pieces)
    if not is_whole:
        in_place(plan=partial(_exactly, Map(mapping.undoing)))
    out //= divisor  # which finishes the result or, after `undoing`, restores the input
    if not is_whole:
        raise ValueError(mapping.not_whole_message)
    return True
