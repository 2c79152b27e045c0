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
from .._types import Array
from .entrywise import on_objects, plan_of, reduced, require_modulus
from .totals import dots

# From this many columns on, the matrix kernel always beats a dot product for each entry.
_MANY_COLUMNS = 8
# With no more entries than this in a product, the kernel's lanes would be nearly all empty. In a
# wide ring an empty lane costs more.
_FEW_ENTRIES = 6
_FEW_WIDE_ENTRIES = 16
# A stack of products with under _MANY_COLUMNS rows, and no more terms than this in each, goes
# faster with a product in each lane.
_FEW_TERMS = 100
# A longer dot product is streamed from memory, which the kernel cannot beat on one column.
_LONGEST_UNSTREAMED = 512
# From this many rows and terms on, several narrow primes beat one wide Montgomery ring. Each prime
# reads x again, which takes this many columns to repay.
_WORTH_PRIMES = 24
_COLUMNS_WORTH_PRIMES = 5


def _plan(given: Numbers, _: int) -> Planned:
    """Return the plan that multiplies matrices under the given modulus."""
    numbers = require_modulus(given)
    return partial(_multiply, numbers, plan_of(numbers, True) if numbers.is_compiled else None)


def _suits_kernel(x: Array, y: Array, is_wide: bool) -> bool:
    """Return whether the matrix kernel is faster than dot products, for an x of at least two axes.

    `is_wide` says that the ring is Mod63 or Mod64, whose products cost the same either way.
    """
    rows, terms = x.shape[-2:]
    columns = y.shape[-1] if y.ndim > 1 else 1
    if columns >= _MANY_COLUMNS:
        return True
    if columns == 1 and terms > (_WORTH_PRIMES if is_wide else _LONGEST_UNSTREAMED):
        return False
    if max(x.ndim, y.ndim) > 2 and rows < _MANY_COLUMNS and rows * terms * columns <= _FEW_TERMS:
        return False
    return bool(rows * columns > (_FEW_WIDE_ENTRIES if is_wide else _FEW_ENTRIES))


def _multiply(numbers: Residues, plan: core.Plan | None, call: Call) -> Any:
    """Return x @ y, by the matrix kernel or as dot products."""
    x, y = call.operands
    if not (x.ndim and y.ndim) or x.shape[-1] != y.shape[-2 if y.ndim > 1 else 0]:
        raise ValueError(
            f"the shapes x {x.shape} and y {y.shape} do not fit a matrix product; give y as many "
            "rows as x has columns"
        )
    is_wide = plan is not None and isinstance(plan.rings[0], core.Mod63 | core.Mod64)
    uses_kernel = x.size and y.size and x.ndim > 1 and _suits_kernel(x, y, is_wide)
    if plan is not None and uses_kernel and y.ndim > 1:
        if is_wide and min(x.shape[-2:]) >= _WORTH_PRIMES and y.shape[-1] >= _COLUMNS_WORTH_PRIMES:
            plan = _in_primes(numbers, call)
        return core.multiply_matrices(plan, call)
    shape = call.shape[:-2] + x.shape[-2:-1] + y.shape[1:][-1:]
    if plan is None or not (x.size and y.size):
        return on_objects(call, numbers, shape, interruptible.matmul)
    outputs.check_out(call.out, shape, numbers)
    if uses_kernel:
        column = matmul(x, y[:, None], mod=numbers.mod, workers=call.workers)
        return outputs.delivered(column[..., 0], call.out)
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
