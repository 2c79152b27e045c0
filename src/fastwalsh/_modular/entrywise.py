"""The plans of fastwalsh.modular that work entry by entry."""

import math
import operator
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .._algebra.numbers import WORD, Numbers, Residues
from .._arguments import inputs, options, outputs
from .._arguments.fronts import Planned, front
from .._arguments.messages import shown
from .._arguments.recognition import Form, form_of
from .._driver import ENTRIES, Call, Refused
from .._system import interruptible, memory
from .._system.isa import core
from .._tables.extensions import PLAIN, reduced_exponent
from .._thin_layer import modulus
from .._types import Array

# Below this modulus, a kernel multiplies plain residues. From it on, products need Montgomery form.
MONTGOMERY_FROM = 1 << 31
_ON_OBJECTS = {core.ADD: operator.add, core.SUBTRACT: operator.sub, core.MULTIPLY: operator.mul}
_power_of_objects = np.frompyfunc(pow, 3, 1)


def require_modulus(numbers: Numbers) -> Residues:
    """Return a call's numbers if they are residues, and refuse mod=None."""
    if not isinstance(numbers, Residues):
        raise TypeError("mod=None is no modulus; pass an integer >= 1")
    return numbers


def plan_of(numbers: Residues, multiplies: bool) -> core.Plan:
    """Return the core's plan for arithmetic modulo at most 2^64.

    `multiplies` says that the work has products in Montgomery form; one that multiplies only plain
    residues may pass False. That form needs an odd modulus, so an even one is then split into two
    rings, for its odd part and its power of two.
    """
    rings, join = modulus.for_residues(numbers.mod, multiplies=multiplies)
    return core.Plan(numbers, rings, join, 0, (PLAIN,) * len(rings))


def on_objects(
    call: Call, numbers: Residues, shape: tuple[int, ...], compute: Callable[..., Any]
) -> Any:
    """Return or fill the call's result, of this shape, by compute(*operands as Python ints).

    This serves moduli above 2^64 and empty operands. `compute` need not reduce.
    """
    outputs.check_out(call.out, shape, numbers)
    entries = max(math.prod(shape), int(call.count))
    # An entry is alive both before and after its reduction.
    memory.require(entries * (2 * memory.OBJECT_BYTES + 3 * numbers.nbytes), "a result", entries)
    for a in call.operands:  # a broadcast array is far larger once converted
        memory.require(a.size * memory.OBJECT_BYTES, "a converted array", a.size)
    result = np.asarray(compute(*map(interruptible.as_objects, call.operands)), object)
    residues = interruptible.entrywise(numbers.canonical, result, dtype=numbers.dtype)
    return outputs.delivered(residues.reshape(shape), call.out)


def _entries_on_objects(call: Call, numbers: Residues, function: Callable[..., Any]) -> Any:
    """Return the residues of a function of Python ints that treats each entry by itself."""
    return on_objects(call, numbers, call.shape, partial(interruptible.entrywise, function))


def _require_units(name: str, mod: int, a: Array) -> None:
    """Raise a ValueError that names the first entry of `a` with no inverse, if there is one."""
    entries = a.reshape(-1)
    if mod > WORD or entries.size == 1:
        first = next((i for i, x in enumerate(entries.tolist()) if math.gcd(x, mod) != 1), None)
    else:
        residues = reduced(entries, mod=mod).view(np.uint64)
        shared = ~residues & 1 != 0 if mod == WORD else np.gcd(residues, np.uint64(mod)) != 1
        first = int(shared.argmax()) if shared.any() else None
    if first is not None:
        index = ", ".join(str(int(i)) for i in np.unravel_index(first, a.shape)) if a.ndim else ""
        raise ValueError(
            f"{name}{index and f'[{index}]'} is {shown(int(entries[first]))}, which has no inverse "
            f"modulo mod={shown(mod)}; a divisor must be coprime to the modulus"
        ) from None


def _plan_combination(given: Numbers, _: int, *, action: int) -> Planned:
    """Return the plan that adds, subtracts, multiplies or divides entries, or for COPY reduces."""
    numbers = require_modulus(given)
    if action == core.DIVIDE and numbers.mod > 1:
        plan = plan_of(numbers, multiplies=True) if numbers.is_compiled else None
        return partial(_divide, numbers, plan)
    if action == core.DIVIDE:  # modulo 1 every entry is a unit, and every result is 0
        action = core.MULTIPLY
    if numbers.is_compiled:
        needs_montgomery = action == core.MULTIPLY and numbers.mod >= MONTGOMERY_FROM
        return partial(core.combine_entries, plan_of(numbers, multiplies=needs_montgomery), action)
    return lambda call: _entries_on_objects(call, numbers, _ON_OBJECTS.get(action, operator.pos))


def _divide(numbers: Residues, plan: core.Plan | None, call: Call) -> Any:
    """Return x / y. If the kernel meets an entry with no inverse, Python finds it for the error."""
    if plan is not None and call.count:
        with suppress(Refused):
            return core.combine_entries(plan, core.DIVIDE, call)
    _require_units(call.names[1], numbers.mod, call.operands[1])
    return _entries_on_objects(
        call, numbers, lambda x, y: x * _power_of_objects(y, -1, numbers.mod)
    )


def _front(action: int, *operands: str) -> Callable[..., Any]:
    """Return the function that does this action on each entry of operands with these names."""
    return front(partial(_plan_combination, action=action), operands=operands, fitting=ENTRIES)


# Each of these takes its operands, and the keywords `mod`, `out` and `workers`.
add = _front(core.ADD, "x", "y")
subtract = _front(core.SUBTRACT, "x", "y")
multiply = _front(core.MULTIPLY, "x", "y")
divide = _front(core.DIVIDE, "x", "y")
reduced = _front(core.COPY, "x")
# This gives 1 / x for a negative exponent. Its errors call the divisor x, as `power` names it.
_one_over_x = _front(core.DIVIDE, "1", "x")
BY_ACTION = {core.ADD: add, core.SUBTRACT: subtract, core.MULTIPLY: multiply, core.DIVIDE: divide}


def _plan_one_exponent(given: Numbers, _: int) -> Planned:
    """Return the plan that raises every entry to one positive `exponent` of any size."""
    numbers = require_modulus(given)
    plan = plan_of(numbers, multiplies=True) if numbers.is_compiled else None

    def run(call: Call, exponent: int) -> Any:
        if plan is None:
            return _entries_on_objects(
                call, numbers, lambda x: _power_of_objects(x, exponent, numbers.mod)
            )
        digits = [reduced_exponent(exponent, ring, PLAIN, summed=False) for ring in plan.rings]
        return core.combine_entries(plan, core.POWER, call, powering=core.Powering(digits))

    return run


def _plan_many_exponents(given: Numbers, _: int) -> Planned:
    """Return the plan that raises x to an operand of exponents from 0 to below 2^exponent_bits."""
    numbers = require_modulus(given)
    if numbers.is_compiled:
        return partial(core.combine_entries, plan_of(numbers, multiplies=True), core.POWER)
    return lambda call, exponent_bits: _entries_on_objects(
        call, numbers, lambda x, exponents: _power_of_objects(x, exponents, numbers.mod)
    )


_raise_to_one_exponent = front(_plan_one_exponent, operands=["x"], fitting=ENTRIES)
_raise_to_many_exponents = front(_plan_many_exponents, operands=["x", "exponent"], fitting=ENTRIES)


def power(x: Any, exponent: Any, *, mod: Any, out: Array | None = None, workers: Any = 1) -> Any:
    """Return x ** exponent modulo `mod`, for an exponent of any size and sign, or an array."""
    if type(exponent) is not int:
        exponent = _read_exponents(exponent)
    if type(exponent) is int and exponent:
        base = x if exponent > 0 else _one_over_x(1, x, mod=mod, workers=workers)
        return _raise_to_one_exponent(
            base, exponent=abs(exponent), mod=mod, out=out, workers=workers
        )
    exponents = np.asarray(exponent)
    if exponents.dtype.kind != "u" and exponents.min(initial=0) < 0:
        x = _inverted_where(x, exponents < 0, mod, workers)
        exponents = np.asarray(np.abs(exponents), exponents.dtype)
        if not exponents.dtype.hasobject:  # the least integer of a type is its own abs()
            exponents = exponents.view(f"u{exponents.itemsize}")
    if exponents.dtype.hasobject:
        return _huge_powers(x, exponents, mod, out, workers)
    bits = int(exponents.max(initial=0)).bit_length()
    return _raise_to_many_exponents(
        x, exponents, exponent_bits=bits, mod=mod, out=out, workers=workers
    )


def _read_exponents(exponent: Any) -> Any:
    """Return one exponent as a Python int, or several as an array of integers."""
    if type(exponent) is np.ndarray and exponent.dtype.kind in "iu" and exponent.dtype.isnative:
        return exponent
    if form_of(exponent) in (Form.NUMBER, Form.UNKNOWN):
        return options.integer(exponent, "exponent")
    return inputs.read_integers(exponent, "exponent")


def _inverted_where(x: Any, is_negative: Array, mod: Any, workers: Any) -> Array:
    """Return the residues of x broadcast against a mask, and inverted where that is true."""
    given, numbers = inputs.read(x, "x", options.modulus(mod), scalar=True)
    # x to the power 1 is x reduced and broadcast against the mask, with the shapes checked.
    broadcast = _raise_to_many_exponents(
        given, np.ones_like(is_negative, np.uint8), exponent_bits=1, mod=mod, workers=workers
    )
    divisors = np.where(is_negative, given, np.ones((), given.dtype))
    inverses = _one_over_x(1, divisors, mod=mod, workers=workers)
    return np.where(
        is_negative, np.asarray(inverses, numbers.dtype), np.asarray(broadcast, numbers.dtype)
    )


def _huge_powers(x: Any, exponents: Array, mod: Any, out: Array | None, workers: Any) -> Any:
    """Return `power` for an array of Python ints that are not negative, 63 bits at a time."""
    x = reduced(x, mod=mod, workers=workers)
    result: Any = 1
    while exponents.size and np.max(exponents) >> 63:
        factor = power(x, np.asarray(exponents & (1 << 63) - 1, np.int64), mod=mod, workers=workers)
        result = multiply(result, factor, mod=mod, workers=workers)
        x, exponents = (
            power(x, 1 << 63, mod=mod, workers=workers),
            np.asarray(exponents >> 63, object),
        )
    factor = power(x, exponents.astype(np.int64), mod=mod, workers=workers)
    return multiply(result, factor, mod=mod, out=out, workers=workers)
