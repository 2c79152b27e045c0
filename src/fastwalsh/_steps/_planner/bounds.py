"""Proven bounds on exact results. A weight is the base-2 logarithm of a bound."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ... import _runner as runner
from ..._system import memory
from ..._types import Array
from ..isa import core
from . import moves
from .draft import Draft
from .rings import CARRIERS
from .views import View

# A large integer is multiplied with a few copies of itself alive.
_WORKING_COPIES = 4
# Entries measured between two chances to notice Ctrl-C.
_SCAN_ENTRIES = 1 << 20

# Bounds on the size of an entry and on the sum of all sizes, and whether an entry is negative.
Norms = Sequence[int]


def survey(
    operands: Sequence[View], decide: Callable[..., int], count: int = 0, *extras: View | int
) -> runner.Plan:
    """The plan that returns decide(*norms, *extras), with the norms of each operand.

    `count` is that of the call's operands, if only some are measured.
    """
    draft = Draft(count or len(operands))
    if any(view.dtype.hasobject for view in operands):
        norms = [draft.call(_slow_norms, view) for view in operands]
        return draft.finish(draft.call(decide, *norms, *extras))
    findings = draft.array((len(operands), 3), CARRIERS[8].dtype)
    moves.clear(draft, findings)
    for i, view in enumerate(operands):
        for (rows,) in draft.chunks([view], _SCAN_ENTRIES, serial=True):
            draft.step(core.MEASURE, CARRIERS[8], *moves.source(rows, rows.shape[1]), findings[i])
    size = max(view.size for view in operands)

    def decision(found: Array, *others: object) -> int:
        every = found.tolist()
        for norms in every:
            if norms[0] * size >> 64:  # the kernel's sum may have wrapped
                norms[1] = norms[0] * size
        return decide(*every, *others)

    return draft.finish(draft.call(decision, findings, *extras))


def _slow_norms(a: Array) -> Norms:
    a = a.astype(object).reshape(-1)
    sizes = np.abs(a)
    return int(sizes.max()), int(sizes.sum()), int(a.min() < 0)


def product_bits(lengths: Sequence[int], collects_all: bool, a: Norms, b: Norms) -> int:
    """For a convolution of rows of these lengths, in which one result may collect every product,
    or else pairs any entry of a with at most one of b."""
    a_total, b_total = a[0] * lengths[0], b[0] * lengths[1]
    # A call of min() would show in a short convolution.
    a_total = a[1] if a[1] < a_total else a_total
    b_total = b[1] if b[1] < b_total else b_total
    bound = a_total * b_total if collects_all else min(a[0] * b_total, a_total * b[0])
    return bound.bit_length()


def weight_of(bound: int) -> float:
    return math.log2(max(abs(bound), 1))


def row_weight(a: Array) -> float:
    """The weight of the largest sum of sizes in a row: tight, since powers multiply it."""
    if a.dtype.hasobject:
        return weight_of(np.abs(a).sum(axis=1).max())
    sums = np.add.reduce(np.abs(a, dtype=np.float64), 1)
    return weight_of(int(sums[0] if len(sums) == 1 else sums.max()))


def power_weight(weight: float, exponent: int, summed: bool) -> float:
    return weight * min(exponent, 1 << 900) + (weight_of(exponent + 1) if summed else 0)


def bits_of(weight: float) -> int:
    """Values of this weight are below 2^bits. The margin covers rounding in the weight."""
    return int(weight * (1 + 1e-9) + 1e-6) + 1


def require_exact(bits: int, entries: int) -> None:
    if bits > 64:
        digits = f"{bits * math.log10(2):.3g}"
        size = entries * (memory.OBJECT_BYTES + _WORKING_COPIES * bits // 8)
        memory.require(size, f"with numbers of up to {digits} digits, an exact result", entries)
