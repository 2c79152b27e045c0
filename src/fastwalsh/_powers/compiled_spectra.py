"""The domain in which the core holds a Spectrum: its spectra in every ring, in one buffer."""

import math
from functools import partial
from typing import Any

from .._algebra.numbers import INTEGERS, Floats, Numbers
from .._algebra.operations import Operation
from .._arguments import for_driver
from .._arguments.fronts import run_plan
from .._driver import Refused, remembered
from .._modular import bounds
from .._system.isa import core
from .._tables.cuts import Use, cut_for
from .._tables.extensions import powering
from .._thin_layer import choice, modulus
from .._types import Array
from . import division
from .domains import ACTIONS, Domain, array_domain

# Below this many entries, tables for one coefficient cost more than they save.
_WORTH_TABLES = 1 << 17


class CompiledSpectra(Domain):
    """Holds one row as the core's spectra, whose sums, products and powers are compiled."""

    def __init__(self, operation: Operation, plan: core.Plan) -> None:
        """Make the domain of an operation in the rings of this plan."""
        is_exact = plan.numbers is INTEGERS
        super().__init__(
            operation, plan.numbers, modulus.bits_held(plan.rings) if is_exact else math.inf
        )
        self._plan, self._spectra, self.nbytes = plan, core.Spectra(plan), plan.nbytes
        self.combine = {action: partial(self._spectra.combine, action) for action in ACTIONS}
        self.with_scalar = self.combine

    def encode(self, rows: Array, workers: int) -> Any:
        """Return a buffer with the spectra of one row."""
        return run_plan(rows, plan=self._spectra.encode, mod=self.numbers.mod, workers=workers)

    def decode(self, x: Any, workers: int) -> Array:
        """Return the row whose spectra are in this buffer."""
        return self._spectra.decode(x, workers, self._plan, self.operation.size)

    def held_scalar(self, scalar: Array) -> Array:
        """Return a scalar as the core takes it: a float as it is, or its residue in each ring."""
        if isinstance(self.numbers, Floats):
            return scalar
        return for_driver.residue_words(scalar.astype(object), self._plan.rings).ravel()

    def coefficient(self, x: Any, index: int) -> Any:
        """Return one entry of the row, by as little of the inverse transform as it needs."""
        operation, plan = self.operation, self._plan
        if operation.is_padded and not operation.needs_roots:
            return core.coefficient(self._spectra, x, index).item()
        if operation.needs_roots and operation.size >= _WORTH_TABLES:
            # A cut reads a row as a matrix of `height` rows, and transforms its columns and its
            # rows in turn. Given an index, its inverse computes only the column that holds it.
            use = Use(one_product=False, batched=False, is_real=self.numbers.dtype.kind == "f")
            cuts: tuple[Any, ...] = tuple(cut_for(operation, r, use, index) for r in plan.rings)
            height = cuts[0].height
            if all(cut.height == height for cut in cuts):
                column_plan = core.Plan(plan.numbers, plan.rings, plan.join, plan.size, cuts)
                column = self._spectra.decode(x, 1, column_plan, height)
                return column.item(index // (operation.size // height))
        return self.decode(x, 1).item(index)

    def power(self, x: Any, exponent: int, summed: bool, workers: int) -> Any:
        """Return a power or a sum of powers. Under a modulus the exponent may also be negative."""
        try:
            return self._spectra.power(x, powering(self._plan, exponent, summed), summed, workers)
        except Refused:
            raise division.not_a_unit(self.operation, self.numbers) from None

    def quotient(self, x: Any, y: Any, workers: int) -> Any:
        """Return x / y, or with no x the reciprocal. Under a modulus it stays in the spectra."""
        if not self.numbers.mod:
            return super().quotient(x, y, workers)
        inverse = self.power(y, -1, summed=False, workers=workers)
        return inverse if x is None else self._spectra.combine(core.MULTIPLY, x, inverse, workers)


@remembered
def domain_for(operation: Operation, numbers: Numbers, bits: int) -> Domain:
    """Return the best domain for one row. `bits` bounds exact entries, and is else ignored."""
    if numbers is INTEGERS:
        bounds.require_exact(bits, operation.size)
    plan = None
    if operation.has_transform and numbers.is_compiled:
        tables_for = partial(choice.spectral_tables, operation, numbers)
        plan = choice.plan_for(
            operation, numbers, bits if numbers is INTEGERS else None, tables_for, operation.size
        )
    return array_domain(operation, numbers) if plan is None else CompiledSpectra(operation, plan)
