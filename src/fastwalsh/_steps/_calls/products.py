"""Convolution: in an engine, or by a formula that leads to a case that has one."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ... import _runner as runner
from ..._system import memory
from ..._types import Array
from .._arguments import options, reader
from .._arguments.batches import Batch
from .._arguments.inputs import Operand
from .._composed import accuracy
from .._composed.rounding import Product
from .._numbers import FLOATS, INTEGERS, Floats, Numbers
from .._operations import Operation
from .._planner import arithmetic, bounds, moves
from .._planner.choice import Chooser, Equipped, has_large_prime, product_engine
from .._planner.digits import LARGEST_PRIME
from .._planner.draft import Draft
from .._planner.engines import Engine
from .._planner.number_theory import largest_prime_factor
from .._planner.rings import Ring
from .._planner.truncated import carry_ranks
from .._planner.views import View
from .._slow import definition
from . import algebra, plain, stand_ins


def _plan(
    operands: Sequence[Operand[View]], _: None, op: Any, radix: Any, axis: Any, guards: bool = True
) -> runner.Plan | runner.Choice:
    batch = Batch("ab", operands, axis)
    operation = options.operation(op, radix, max(batch.lengths))
    numbers, entries = batch.numbers, batch.count * operation.size
    chooser = Chooser(product_engine, operation, batch.count)

    def plan_with(choice: Equipped[Engine] | None, reduces: bool = False) -> runner.Plan:
        if choice is None:
            return batch.formula(
                lambda a, b, workers, _: _without_engine(a, b, operation, numbers, workers),
                operation.size,
            )
        return _compiled(batch, operation, choice, reduces)

    def exact(bits: int) -> runner.Plan:
        bounds.require_exact(bits, entries)
        return plan_with(chooser.bounded(bits))

    if guards and accuracy.applies(operation, numbers):
        return batch.formula(
            lambda a, b, workers, _: product(a, b, operation, numbers, workers), operation.size
        )
    if not (entries and numbers.is_compiled):
        return plan_with(None)
    if numbers is INTEGERS:
        bits_of = partial(bounds.product_bits, batch.lengths, operation.collects_all)
        return runner.Choice(bounds.survey(batch.operands, bits_of), exact)
    if (choice := chooser.closed(numbers)) or not numbers.mod:
        return plan_with(choice)
    largest = numbers.mod - 1, (numbers.mod - 1) * operation.size
    bits = bounds.product_bits(batch.lengths, operation.collects_all, largest, largest)
    return plan_with(chooser.bounded(bits, numbers.mod), reduces=True)


def _compiled(
    batch: Batch, operation: Operation, choice: Equipped[Engine], reduces: bool
) -> runner.Plan:
    """Primes that stand in for a modulus must be given its residues."""
    draft, reduced = Draft(2), []
    if (
        reduces
        and batch.numbers.mod
        and (adding := arithmetic.modular(batch.numbers.mod, 1, False))
    ):
        for view in batch.views(draft, adding.rings[0]):
            reduced.append(draft.scratch(view.shape, adding.dtype))
            moves.copy(draft, adding.rings[0], view, reduced[-1])

    def compute(ring: Ring, target: View) -> None:
        a, b = reduced or batch.views(draft, ring)
        choice.engines[ring].convolve(draft, a, b, batch.rows_of(target))

    return draft.finish(choice.arithmetic.new_result(draft, *batch.layout(operation.size), compute))


convolve = runner.Function(_plan, ("a", "b"), reader, stand_in=stand_ins.for_digits)


def convolve_rows(
    a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int
) -> Array:
    """Of equally many rows, the longer of which has the operation's size or is padded to it."""
    if not numbers.is_compiled:
        return _without_engine(a, b, operation, numbers, workers)
    return convolve.run((a, b), numbers.mod, (operation.name, operation.radix, -1, False), workers)


def _float_product(workers: int) -> Product:
    return lambda a, b, operation: convolve_rows(a, b, operation, FLOATS[a.dtype.char], workers)


def product(a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int) -> Array:
    """As `convolve_rows`, with the guarantee for floats."""
    if accuracy.applies(operation, numbers):
        return accuracy.product(a, b, operation, numbers, _float_product(workers))
    return convolve_rows(a, b, operation, numbers, workers)


def evaluate(
    formula: accuracy.Formula,
    operands: Sequence[Array],
    operation: Operation,
    numbers: Numbers,
    workers: int,
) -> Array:
    """A formula of several products, with the guarantee for floats."""
    if accuracy.applies(operation, numbers):
        return accuracy.evaluate(formula, operands, operation, numbers, _float_product(workers))
    return formula(numbers, lambda a, b, op: convolve_rows(a, b, op, numbers, workers), *operands)


def _without_engine(
    a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int
) -> Array:
    if numbers.mod and not numbers.is_compiled:
        a, b = numbers.canonical(a), numbers.canonical(b)
        return numbers.canonical(convolve_rows(a, b, operation, INTEGERS, workers))
    if has_large_prime(operation) and (numbers.mod or numbers is INTEGERS):
        return _padded(a, b, operation, numbers, workers)
    if plain.exists(operation, numbers):
        size = len(a) * operation.size
        memory.require(4 * size * numbers.dtype.itemsize, "a convolution", size)
        x, y = (plain.forward(rows, operation, numbers, workers) for rows in (a, b))
        product = algebra.multiply(x, y, plain.spectrum_numbers(operation, numbers), workers)
        return plain.backward(product, operation, numbers, workers)
    if not isinstance(numbers, Floats):
        return numbers.canonical(definition.convolve(a, b, operation))
    if operation.family == "truncated":
        return _truncated_floats(a, b, operation, numbers)
    return _by_parts(a, b, operation, FLOATS[numbers.real_dtype.char], workers)


def _by_parts(a: Array, b: Array, operation: Operation, reals: Floats, workers: int) -> Array:
    """A complex convolution from four real ones."""

    def part(x: Array, y: Array) -> Array:
        return convolve_rows(x, y, operation, reals, workers)

    result = algebra.combine("subtract", part(a.real, b.real), part(a.imag, b.imag), reals)
    result = result.astype(a.dtype)
    result.imag = algebra.add(part(a.real, b.imag), part(a.imag, b.real), reals)
    return result


def _truncated_floats(a: Array, b: Array, operation: Operation, floats: Floats) -> Array:
    """The method of truncated.py, with NumPy's transforms over the rank and the index."""
    ranks, count = carry_ranks(operation)
    length = 1 << (2 * operation.size - 2).bit_length()
    shape = count, length
    memory.require(64 * len(a) * shape[0] * length, "a convolution", len(a) * operation.size)

    def spectrum(rows: Array) -> Array:
        ranked = np.zeros((len(rows), shape[0], rows.shape[1]), np.result_type(rows, float))
        ranked[:, ranks[: rows.shape[1]], np.arange(rows.shape[1])] = rows
        return (np.fft.fftn if floats.is_complex else np.fft.rfftn)(ranked, shape, (1, 2))

    with np.errstate(all="ignore"):
        product = spectrum(a) * spectrum(b)
        ranked = (np.fft.ifftn if floats.is_complex else np.fft.irfftn)(product, shape, (1, 2))
    return floats.canonical(np.ascontiguousarray(ranked[:, ranks, np.arange(operation.size)]))


def _padded(a: Array, b: Array, operation: Operation, numbers: Numbers, workers: int) -> Array:
    """Give each digit with a large prime factor room not to wrap around, and wrap it afterwards."""
    names = [name for name, radix in zip(operation.names, operation.radices) if radix > 1]
    shape = (len(a), *(radix for _, radix in reversed(operation.digits)))
    large = [
        i
        for i in range(1, len(shape))
        if names[-i] == "add" and largest_prime_factor(shape[i]) > LARGEST_PRIME
    ]
    # Powers of two are fastest, but their waste multiplies from digit to digit.
    odd_parts = (1,) if len(large) == 1 else (1, 3, 5)
    roomy = list(shape)
    for i in large:
        roomy[i] = min(odd << ((2 * shape[i] - 2) // odd).bit_length() for odd in odd_parts)

    def spread(rows: Array) -> Array:
        digits = memory.zero_padded(rows, operation.size, 1).reshape(shape)
        for i in large:
            digits = memory.zero_padded(digits, roomy[i], i)
        return digits.reshape(len(rows), -1)

    longer = Operation(tuple(names), tuple(roomy[:0:-1]))
    result = convolve_rows(spread(a), spread(b), longer, numbers, workers).reshape(roomy)
    for i in large:
        low, high, _ = np.split(result, [shape[i], 2 * shape[i]], axis=i)
        result = algebra.add(low, memory.zero_padded(high, shape[i], i), numbers)
    return result.reshape(len(a), -1)
