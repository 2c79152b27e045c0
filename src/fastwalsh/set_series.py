"""Set power series: functions of a sequence under subset convolution.

Entry s of a sequence belongs to the set whose members are the bits of s. Inputs are padded to 2^n
entries along their last axis, and other axes broadcast. Every function takes O(2^n n^2) time and
works for any modulus, as none divides by anything but a[0].
"""

import math
from collections.abc import Callable
from typing import Any, SupportsIndex

import numpy as np

from ._arithmetic import bounds
from ._arithmetic.numbers import INTEGERS, Numbers
from ._boundary import arguments
from ._boundary.arguments import shown
from ._boundary.batches import Batch
from ._boundary.containers import read_array
from ._methods.series import Series
from ._system import memory
from ._types import Array, ArrayInput, Modulus

__all__ = ["compose", "exp", "log", "power_projection", "reciprocal"]


def exp(a: ArrayInput, *, mod: Modulus = None, workers: int | None = 1) -> Array:
    """Return the sum of a^k / k!, given a[0] == 0.

    Entry s sums, over the partitions of s, the product of a over the parts.

    >>> fw.set_series.exp([0, 1, 1, 1, 1, 1, 1, 1])
    array([1, 1, 1, 2, 1, 2, 2, 5])
    """
    call = _Call({"a": a}, mod, workers)
    rows = call.padded(0)
    _require_first(rows, 0, call.numbers, "exp")
    return call.result(lambda: call.series.exp(rows))


def log(a: ArrayInput, *, mod: Modulus = None, workers: int | None = 1) -> Array:
    """Return the series whose `exp` is a, given a[0] == 1.

    >>> fw.set_series.log([1, 1, 1, 2, 1, 2, 2, 5])
    array([0, 1, 1, 1, 1, 1, 1, 1])
    """
    call = _Call({"a": a}, mod, workers)
    rows = call.padded(0)
    _require_first(rows, 1, call.numbers, "log")
    return call.result(lambda: call.series.log(rows))


def reciprocal(a: ArrayInput, *, mod: Modulus = None, workers: int | None = 1) -> Array:
    """Return the series whose subset convolution with a is the identity, given that a[0] is a unit.

    >>> fw.set_series.reciprocal([1, 2, 3, 4])
    array([ 1, -2, -3,  8])
    """
    call = _Call({"a": a}, mod, workers)
    rows = call.padded(0)
    first = call.numbers.array([_inverse(value, call.numbers) for value in rows[:, 0].tolist()])
    return call.result(lambda: call.series.reciprocal(rows, first[:, None]))


def compose(
    coefficients: ArrayInput, a: ArrayInput, *, mod: Modulus = None, workers: int | None = 1
) -> Array:
    """Return the sum of coefficients[k] * a^k, for any a[0]. Each coefficient adds O(n) time.

    >>> fw.set_series.compose([5, 0, 1], [1, 2, 3, 4])
    array([ 6,  4,  6, 20])
    """
    coefficients = read_array(coefficients, "coefficients")
    if coefficients.shape[-1:] == (0,):  # the zero polynomial
        coefficients = np.zeros((*coefficients.shape[:-1], 1), np.int8)
    call = _Call({"coefficients": coefficients, "a": a}, mod, workers)
    terms, rows = call.numbers.canonical(call.batch.rows[0]), call.padded(1)
    call.require_powers(rows, terms.shape[1], call.size)
    return call.result(lambda: call.series.compose(terms, rows))


def power_projection(
    a: ArrayInput,
    weights: ArrayInput,
    count: SupportsIndex,
    *,
    mod: Modulus = None,
    workers: int | None = 1,
) -> Array:
    """Return [dot(weights, a^k) for k in range(count)], for any a[0]. Each power adds O(n) time.

    >>> fw.set_series.power_projection([1, 2, 3, 4], [0, 0, 0, 1], 4)
    array([ 0,  4, 20, 48])
    """
    powers = arguments.integer(count, "count", 0)
    call = _Call({"a": a, "weights": weights}, mod, workers)
    rows, weight_rows = call.padded(0), call.padded(1)
    memory.require(48 * powers * len(rows), "a projection", powers * len(rows))
    call.require_powers(rows, powers, powers)
    return call.result(lambda: call.series.power_projection(rows, weight_rows, powers), powers)


class _Call:
    """The checked arguments that every function has."""

    def __init__(self, values: dict[str, ArrayInput], mod: Modulus, workers: int | None) -> None:
        threads = arguments.worker_count(workers)
        self.batch = Batch(values, arguments.modulus(mod))
        self.numbers = self.batch.numbers
        self.series = Series(self.numbers, threads)
        named = zip(values, self.batch.rows)
        length = max(rows.shape[1] for name, rows in named if name != "coefficients")
        self.size = arguments.operation("subset", 2, length).size
        entries = self.size * len(self.batch.rows[0])
        memory.require(32 * entries, "a set power series", entries)

    def padded(self, position: int) -> Array:
        return memory.zero_padded(self.numbers.canonical(self.batch.rows[position]), self.size, 1)

    def require_powers(self, rows: Array, count: int, length: int) -> None:
        """An exact result holds powers of a[0] up to this count."""
        if self.numbers is INTEGERS and len(rows):
            weight = bounds.power_weight(bounds.row_weight(rows[:, :1]), count, False)
            bounds.require_exact(bounds.bits_of(weight), length * len(rows))

    def result(self, compute: Callable[[], Array], length: int | None = None) -> Array:
        length = self.size if length is None else length
        if self.batch.is_empty or length == 0:
            return self.batch.restore(
                np.empty((len(self.batch.rows[0]), length), self.numbers.dtype)
            )
        return self.batch.restore(compute())


def _require_first(rows: Array, value: int, numbers: Numbers, function: str) -> None:
    wrong = rows[numbers.subtract(rows[:, 0], numbers.array([value])) != 0, 0].tolist()
    if wrong:
        raise ValueError(
            f"set_series.{function} needs a[0] == {value}, but a[0] is {shown(wrong[0])}; set it "
            f"to {value}, or use set_series.compose, which takes any a[0]"
        )


def _inverse(value: Any, numbers: Numbers) -> Any:
    if numbers.mod:
        if math.gcd(value, numbers.mod) == 1:
            return pow(value, -1, numbers.mod)
        remedy = f"pass one that is coprime to mod={shown(numbers.mod)}"
    elif numbers is INTEGERS:
        if abs(value) == 1:
            return value
        remedy = "among integers only 1 and -1 are, so pass a mod, floats or Fractions"
    else:
        if value != 0:
            return numbers.divide(numbers.array([1]), value)[0]
        remedy = "pass one that is not zero"
    raise ValueError(
        f"set_series.reciprocal needs a[0] to be a unit, but a[0] is {shown(value)}; {remedy}"
    )
