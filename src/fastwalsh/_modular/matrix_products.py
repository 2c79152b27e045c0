"""The plan of modular.matmul."""

from functools import partial
from typing import Any

import numpy as np

from .._algebra.numbers import Numbers, Residues
from .._arguments import outputs
from .._arguments.fronts import Planned, front
from .._driver import MATRICES, Call
from .._system import interruptible
from .._system.isa import core
from .._thin_layer import modulus
from .entrywise import on_objects, plan_of, reduced, require_modulus
from .totals import dots

# Fewer columns than this would leave most lanes empty, so each is a dot product.
_FEWEST_COLUMNS = 8
# From this many rows and terms on, several narrow primes beat one wide Montgomery ring.
_WORTH_PRIMES = 24


def _plan(given: Numbers, _: int) -> Planned:
    """Return the plan that multiplies matrices under the given modulus."""
    numbers = require_modulus(given)
    return partial(_multiply, numbers, plan_of(numbers, True) if numbers.is_compiled else None)


def _multiply(numbers: Residues, plan: core.Plan | None, call: Call) -> Any:
    """Return x @ y: by the matrix kernel if y has enough columns, and else as dot products."""
    x, y = call.operands
    if not (x.ndim and y.ndim) or x.shape[-1] != y.shape[-2 if y.ndim > 1 else 0]:
        raise ValueError(
            f"the shapes x {x.shape} and y {y.shape} do not fit a matrix product; give y as many "
            "rows as x has columns"
        )
    if (
        plan is not None
        and x.size
        and y.size
        and x.ndim > 1 < y.ndim
        and y.shape[-1] >= _FEWEST_COLUMNS
    ):
        is_wide = isinstance(plan.rings[0], core.Mod63 | core.Mod64)
        return core.multiply_matrices(
            _in_primes(numbers, call) if is_wide and min(x.shape[-2:]) >= _WORTH_PRIMES else plan,
            call,
        )
    shape = call.shape[:-2] + x.shape[-2:-1] + y.shape[1:][-1:]
    if plan is None or not (x.size and y.size):
        return on_objects(call, numbers, shape, interruptible.matmul)
    outputs.check_out(call.out, shape, numbers)
    if y.ndim > 1:
        x, y = x[..., None], y[..., None, :, :] if x.ndim > 1 else y
    sums = dots(x, y, mod=numbers.mod, axis=-2 if y.ndim > 1 else -1, workers=call.workers)
    return outputs.delivered(np.asarray(sums, numbers.dtype, "C"), call.out)


def _in_primes(numbers: Residues, call: Call) -> core.Plan:
    """Reduce the call's operands, and return a plan of narrow primes that hold their product."""
    for i, operand in enumerate(call.operands):
        call.replace(i, reduced(operand, mod=numbers.mod, workers=call.workers))
    bits = ((numbers.mod - 1) ** 2 * call.operands[0].shape[-1]).bit_length()
    return core.Plan(numbers, *modulus.several_primes(bits, numbers.mod))


matmul = front(_plan, operands=["x", "y"], fitting=MATRICES)
