"""A linear map along an axis, into `out` if there is one."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NoReturn

import numpy as np

from ... import _runner as runner
from ..._runner import remembered
from ..._system import memory
from ..._types import Array
from .._arguments import inputs, outputs, reader
from .._arguments.batches import as_floats
from .._arguments.inputs import Operand
from .._arguments.outputs import Out
from .._numbers import FLOATS, INTEGERS, OBJECTS, Floats, Numbers
from .._planner import arithmetic, binary, bounds, linear
from .._planner.arithmetic import Arithmetic, readable
from .._planner.digits import Dense, Digit, Fourier, Identity, Linear, LongDigit
from .._planner.draft import Draft
from .._planner.rings import Ring
from .._planner.views import View
from .._slow import objects
from . import algebra

# Beyond this many bits, Python ints are faster than several primes.
_MAX_BITS = 480
_LEAST_WIDE_PRIME = 1 << 58
# Above this size numpy.fft beats a complex matrix.
_LARGEST_COMPLEX_MATRIX = 16
# From this many entries on, a strided `out` and an exact inverse in place take the slower ways that
# spare them a copy.
_WORTH_NO_COPY = 1 << 19


class ArrayDigit(Digit):
    """One that no kernel takes, and that has a formula on whole arrays instead."""

    def apply(self, x: Array, numbers: Numbers, workers: int) -> Array:
        """Transform the middle axis of a canonical 3-D array into a new one."""
        raise NotImplementedError


class _FloatFourier(ArrayDigit):
    def __init__(self, radix: int, inverse: bool) -> None:
        super().__init__(radix, inverse)
        self._inverse = inverse

    def apply(self, x: Array, numbers: Numbers, workers: int) -> Array:
        with np.errstate(all="ignore"):
            result = (
                np.fft.ifft(x, axis=1, norm="forward") if self._inverse else np.fft.fft(x, axis=1)
            )
        return numbers.canonical(result)


@remembered
def with_complex_roots(mapping: Linear) -> Linear:
    def rooted(digit: Digit) -> Digit:
        if not isinstance(digit, Fourier):
            return digit
        if digit.radix > _LARGEST_COMPLEX_MATRIX:
            return _FloatFourier(digit.radix, digit.inverse)
        roots = np.fft.fft(np.eye(digit.radix))
        return Dense(roots.conj() if digit.inverse else roots)

    return Linear(map(rooted, mapping.digits), mapping.divisor)


class Along:
    """The plan of a mapping along an axis of one operand, which may have to be padded or cut.

    For an exact inverse, `not_whole` is the message of its error, and `undoing` gives the input
    back from what the mapping makes of it, both after their division.
    """

    def __init__(
        self,
        operand: Operand[View],
        out: Out | None,
        axis: int,
        mapping: Linear,
        numbers: Numbers,
        not_whole: str = "",
        undoing: Linear | None = None,
    ) -> None:
        self._operand = operand
        self._out = out
        self._axis = axis
        self._mapping = mapping
        self._numbers = numbers
        self._not_whole = not_whole
        self._undoing = undoing
        self._nbytes = mapping.nbytes + (undoing.nbytes if undoing else 0)
        shape = operand.array.shape
        self._shape = (*shape[:axis], mapping.outputs, *shape[axis + 1 :])
        self._padded_shape = (*shape[:axis], mapping.size, *shape[axis + 1 :])
        outputs.check(out, self._shape, numbers)
        memory.require_result(max(math.prod(self._shape), math.prod(self._padded_shape)))

    def plan(self) -> runner.Plan | runner.Choice:
        if self._numbers is INTEGERS and self._suits_kernels():
            return self.by_bits(self._exact)
        return self.fixed_plan()

    def fixed_plan(self) -> runner.Plan:
        """One that serves whatever the entries are."""
        numbers, mapping = self._numbers, self._mapping
        if isinstance(numbers, Floats) and self._suits_kernels():
            return self._compiled(arithmetic.floating(numbers.real_dtype, mapping.divisor))
        if numbers.mod and self._suits_kernels():
            multiplies = mapping.divisor != 1 or any(digit.multiplies for digit in mapping.digits)
            rings = arithmetic.modular(numbers.mod, mapping.divisor, multiplies)
            assert rings is not None
            return self._compiled(rings)
        return self._on_arrays()

    def _suits_kernels(self) -> bool:
        has_kernels = not any(isinstance(digit, ArrayDigit) for digit in self._mapping.digits)
        return has_kernels and self._numbers.is_compiled and self._operand.array.size > 0

    def by_bits(self, plan_for: Callable[[int], runner.Plan]) -> runner.Plan | runner.Choice:
        """plan_for(bits) is for integers that stay below 2^bits in size at every level."""
        view = self._operand.array
        by_rows, by_entries = self._mapping.gains()
        if view.dtype.itemsize <= 2 and not self._out:
            bits = (by_rows << 8 * view.dtype.itemsize).bit_length()
            if bits < 32:  # the type alone proves as much as a look at the entries could
                return plan_for(bits)

        def bits_of(norms: bounds.Norms) -> int:
            largest, total, _ = norms
            return min(largest * by_rows, total * by_entries).bit_length()

        return runner.Choice(bounds.survey([view], bits_of), plan_for, self._nbytes)

    def _exact(self, bits: int) -> runner.Plan:
        view, mapping, out = self._operand.array, self._mapping, self._out
        divisor = mapping.divisor
        bounds.require_exact(bits, math.prod(self._shape))
        if divisor == 1 and bits < 64:
            is_unsigned = view.dtype.kind == "u" and all(d.keeps_signs for d in mapping.digits)
            most = (1 << bits) - 1
            fits = out is not None and outputs.holds(
                out.view.dtype, 0 if is_unsigned else -most, most
            )
            return self._compiled(_wrapping(bits, 1), fits)
        if out and self._undoing and view.size >= _WORTH_NO_COPY and bits < 64:
            draft = Draft(1)
            done = draft.call(self._invert_in_place, view, runner.OUT, runner.WORKERS)
            return draft.finish(done, self._nbytes)
        if bits < 64 and divisor > 0 and divisor & (divisor - 1) == 0 and divisor >> 62 == 0:
            return self._compiled(_wrapping(bits, divisor), False)
        is_worth_primes = (
            bits <= _MAX_BITS and not view.dtype.hasobject and mapping.order == "natural"
        )
        if bits >= 64 and is_worth_primes and 0 < divisor < _LEAST_WIDE_PRIME:
            rings = arithmetic.several_primes(bits, None, divisor, wide=True)
            return self._compiled(rings, False, bits)
        return self._on_arrays(bits >= 64)

    def _compiled(
        self, rings: Arithmetic, may_write_out: bool = True, bits: int = 0
    ) -> runner.Plan:
        draft, out, mapping, numbers = Draft(1), self._out, self._mapping, self._numbers
        view = self._operand.array
        order = view.result_order
        if isinstance(numbers, Floats):
            view = as_floats(draft, self._operand, numbers, "the input")
        if view.shape != self._padded_shape:
            view = draft.converted(self._fitted, view, self._padded_shape, view.dtype)
            order = view.result_order
        draft.on_refusal(self._refuse)

        def transform(rings: Arithmetic, target: View) -> None:
            source = readable(draft, rings.rings[0], view)
            views = [each.moved_last(self._axis) for each in (source, target)]
            if isinstance(numbers, Floats) and numbers.is_complex:
                views = [each.as_reals(numbers.real_dtype) for each in views]
            linear.transform(draft, rings, mapping, *views)

        def in_one_ring(ring: Ring, target: View) -> None:
            transform(Arithmetic([ring], None), target)

        is_long = any(isinstance(digit, LongDigit) for digit in mapping.digits)
        if out and out.is_plain and may_write_out and not (is_long and not rings.is_direct):
            rows = out.view.moved_last(self._axis)
            is_worth_tiles = mapping.order == "natural" and rows.size >= _WORTH_NO_COPY
            if is_worth_tiles or binary.as_blocks(rows, rows):
                transform(rings, out.view)
                return draft.finish(out.view, self._nbytes)
        result: View | int
        if isinstance(numbers, Floats):
            result = draft.array(self._shape, numbers.dtype, order)
            transform(rings, result)
        else:
            result = rings.new_result(draft, self._shape, order, in_one_ring)
        if bits and mapping.divisor != 1:
            result = draft.call(partial(self._require_whole, bits), result)
        return self._delivered(draft, result)

    def _delivered(self, draft: Draft, result: View | int) -> runner.Plan:
        if self._out:
            is_exact = self._numbers is INTEGERS and all(self._shape)
            assign = outputs.assign_exactly if is_exact else outputs.assign
            result = draft.call(assign, result, runner.OUT)
        return draft.finish(result, self._nbytes)

    def _fitted(self, a: Array) -> Array:
        """Padded with zeros, or cut, in a new array."""
        kept = (slice(None),) * self._axis + (slice(min(a.shape[self._axis], self._mapping.size)),)
        result = np.zeros(self._padded_shape, a.dtype)
        result[kept] = a[kept]
        return result

    def _refuse(self) -> NoReturn:
        raise ValueError(self._not_whole)

    def _require_whole(self, bits: int, quotients: Array) -> Array:
        """A quotient modulo the primes is the true one exactly when it is this small."""
        if max(int(quotients.max()), -int(quotients.min())) * self._mapping.divisor >> bits:
            self._refuse()
        return quotients

    def _on_arrays(self, is_huge: bool = False) -> runner.Plan:
        draft = Draft(1)
        compute = partial(self._new_result, is_huge)
        return self._delivered(draft, draft.call(compute, self._operand.array, runner.WORKERS))

    def _new_result(self, is_huge: bool, a: Array, workers: int) -> Array:
        numbers, mapping, shape = self._numbers, self._mapping, self._shape
        if a.size == 0:
            return np.empty(shape, numbers.dtype)
        a = inputs.as_kind(Operand(a, self._operand.numbers), numbers, "the input")
        a = a if a.shape == self._padded_shape else self._fitted(a)
        a = a.reshape(math.prod(shape[: self._axis]), mapping.size, -1)
        if numbers is not INTEGERS:
            result = apply_to_blocks(a, mapping, numbers, workers)
        else:
            unscaled = Linear(mapping.digits, 1, mapping.order)
            sums = apply_to_blocks(a, unscaled, OBJECTS if is_huge else INTEGERS, workers)
            result = self._exact_quotients(sums)
        return result.reshape(shape)

    def _exact_quotients(self, sums: Array) -> Array:
        divisor = self._mapping.divisor
        if divisor >> 63:
            sums = sums.astype(object)
        if divisor != 1 and (sums % divisor).any():
            self._refuse()
        return INTEGERS.canonical(sums if divisor == 1 else sums // divisor)

    def _invert_in_place(self, a: Array, out: Array, workers: int) -> None:
        """Whether an exact inverse is whole shows only at the end, and then it can be undone."""
        divisor, options = self._mapping.divisor, (self._axis, INTEGERS)
        bound = max(int(a.max()), -int(a.min())) * divisor * self._mapping.gains()[0]
        if not (
            runner.same_entries(a, out) and outputs.holds(out.dtype, -bound, max(bound, divisor))
        ):
            outputs.assign_exactly(self._new_result(False, a, workers), out)
            return
        _mapped.run((out,), None, (Linear(self._mapping.digits), *options), workers, out)
        with np.nditer(out, ["external_loop", "buffered"], buffersize=_WORTH_NO_COPY) as pieces:
            is_whole = not any(np.any(piece % divisor) for piece in pieces)
        if not is_whole:
            _mapped.run((out,), None, (self._undoing, *options), workers, out)
        out //= divisor
        if not is_whole:
            self._refuse()


def _wrapping(bits: int, divisor: int) -> Arithmetic:
    """Passes are made in the result, which leaves no room for 96 bits."""
    rings = arithmetic.wrapping(bits + 1 - divisor.bit_length(), divisor, (32, 64))
    assert rings is not None
    return rings


def _plan(
    operands: Sequence[Operand[View]], out: Out | None, mapping: Linear, axis: int, numbers: Numbers
) -> runner.Plan | runner.Choice:
    return Along(operands[0], out, axis, mapping, numbers, "a quotient is not whole").plan()


_mapped = runner.Function(_plan, ("the input",), reader)


def apply_to_blocks(a: Array, mapping: Linear, numbers: Numbers, workers: int) -> Array:
    """To the middle axis of a 3-D array. The result is new and canonical."""
    digits = mapping.digits
    others = [digit if isinstance(digit, ArrayDigit) else None for digit in digits]
    if numbers.is_compiled and not any(others):
        return _mapped.run((a,), numbers.mod, (mapping, 1, numbers), workers)
    if numbers.is_compiled:
        compiled = (Identity(d.radix) if other else d for d, other in zip(digits, others))
        a = apply_to_blocks(a, Linear(compiled), numbers, workers)
    else:
        a = numbers.canonical(a).copy()
    outer, _, inner = a.shape
    below = inner
    for digit, other in zip(digits, others):
        blocks = a.reshape(-1, digit.outputs if numbers.is_compiled else digit.radix, below)
        if other:
            a = other.apply(blocks, numbers, workers)
        elif not numbers.is_compiled:
            a = numbers.canonical(objects.apply_digit(blocks, digit))
        below *= digit.outputs
    a = np.ascontiguousarray(a).reshape(outer, -1, inner)
    if mapping.divisor != 1:
        a = algebra.divide(a, numbers.array([mapping.divisor]), numbers)
    if mapping.order != "natural":
        positions = np.arange(mapping.size, dtype=float)[None, :, None]
        reordering = Linear((Identity(2) for _ in digits), 1, mapping.order)
        a = a.take(apply_to_blocks(positions, reordering, FLOATS["d"], 1).ravel().astype(int), 1)
    return a
