"""A sequence held in the transform domain."""

from __future__ import annotations

import math
from typing import Any, SupportsIndex

import numpy as np

from ._arithmetic import bounds
from ._arithmetic.numbers import INTEGERS, RATIONALS, Floats, Numbers
from ._boundary import arguments, inputs, stored
from ._boundary.arguments import shown
from ._boundary.inputs import Operand
from ._methods import growth, powers
from ._methods.domains import AnyDomain
from ._operations import Operation
from ._system import memory
from ._types import Array, ArrayInput, Modulus, Radix

__all__ = ["Spectrum"]

# An exact spectrum is given this much room to grow before it has to be transformed again.
_HEADROOM_BITS = 16
# A larger estimate is measured again before it is believed, and checked against memory.
_UNCHECKED_BITS = 1 << 12


class Spectrum:
    """A 1-D sequence held in the transform domain, so a chain of operations is transformed once.

    The arguments are those of `convolve`. Spectra are immutable and support +, - and * with each
    other and with scalars, and ** with an integer >= 0. `*` of two spectra is their convolution,
    and a scalar stands for that multiple of the identity. Each takes O(N) time, or a whole
    convolution where the operation or modulus has no spectrum to keep, as for "subset".

    >>> s = fw.Spectrum([0, 1, 1], "add", radix=3, mod=2333)
    >>> (2 * s * s + s - s**5).to_array()
    array([2327, 2325, 2325])
    >>> s.power_sum(10**9).coefficient(0)
    1753
    """

    # `_weight` bounds the sum of the sizes of an exact sequence's entries.
    __slots__ = ("_domain", "_value", "_weight")
    __array_ufunc__ = None  # makes NumPy's scalars leave `scalar * spectrum` to this class

    def __init__(
        self,
        a: ArrayInput,
        op: str = "xor",
        *,
        mod: Modulus = None,
        radix: Radix = 2,
        workers: int | None = 1,
    ) -> None:
        threads = arguments.worker_count(workers)
        array, numbers = inputs.read(a, "a", arguments.modulus(mod))
        if array.ndim != 1:
            raise ValueError(f"a has shape {array.shape}; a Spectrum holds one 1-D sequence")
        inputs.require_entries(len(array), "a")
        operation = arguments.operation(op, radix, len(array))
        memory.require_result(operation.size)
        self._weight = _weight(array[None], numbers)
        self._domain = _domain_for(operation, numbers, self._weight, threads)
        self._value = self._domain.encode(array[None])

    def to_array(self) -> Array:
        """Return the sequence, as a new array of N entries.

        >>> fw.Spectrum([1, 2, 3]).to_array()
        array([1, 2, 3, 0])
        """
        return self._rows().reshape(-1)

    def coefficient(self, index: SupportsIndex) -> Any:
        """Return `to_array()[index]` as a Python number, in O(N) time.

        >>> (fw.Spectrum([1, 2, 3, 4]) ** 2).coefficient(3)
        20
        """
        position, size = arguments.integer(index, "index"), len(self)
        if not -size <= position < size:
            raise _OutOfRangeError(
                f"index={shown(position)} is out of range; pass one below {size}"
            )
        return self._domain.coefficient(self._value, position % size).item()

    def power_sum(self, exponent: SupportsIndex) -> Spectrum:
        """Return self**0 + self**1 + ... + self**exponent, in O(N log exponent) time.

        >>> fw.Spectrum([0, 1, 1, 0]).power_sum(2).to_array()
        array([3, 1, 1, 2])
        """
        return self._power(exponent, True)

    def __pow__(self, exponent: SupportsIndex) -> Spectrum:
        return self._power(exponent, False)

    def __add__(self, other: Any) -> Spectrum:
        return self._combine("add", other)

    def __sub__(self, other: Any) -> Spectrum:
        return self._combine("subtract", other)

    def __rsub__(self, other: Any) -> Spectrum:
        return (-self)._combine("add", other)

    def __mul__(self, other: Any) -> Spectrum:
        return self._combine("multiply", other)

    def __rmul__(self, other: Any) -> Spectrum:
        return self._with_scalar("multiply", other, on_left=True)

    __radd__ = __add__

    def __neg__(self) -> Spectrum:
        return self * -1

    def __len__(self) -> int:
        return self._domain.operation.size

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={shown(value)}" for name, value in self._identity().items())
        return f"<Spectrum {fields}>"

    def __getstate__(self) -> dict[str, Any]:
        domain = self._domain
        return stored.state_of(self.to_array(), domain.operation, domain.numbers, domain.workers)

    def __setstate__(self, state: dict[str, Any]) -> None:
        Spectrum.__init__(self, **stored.arguments_from(state))

    def _identity(self) -> dict[str, Any]:
        """What two spectra must share."""
        operation = self._domain.operation
        radices = operation.radices
        return {
            "op": operation.name,
            "length": operation.size,
            "radix": radices[0] if len(set(radices)) == 1 else radices,
            "mod": self._domain.numbers.mod,
        }

    def _rows(self) -> Array:
        return self._domain.decode(self._value)

    def _kind(self) -> Operand:
        numbers = self._domain.numbers
        return Operand(np.empty(0, numbers.dtype), numbers)

    def _holds(self, weight: float) -> bool:
        """Whether the present domain can compute a result of this weight."""
        bits = bounds.bits_of(weight)
        if self._domain.numbers is not INTEGERS:
            return True
        return bits <= self._domain.bits and bits <= _UNCHECKED_BITS

    def _encoded_in(self, domain: AnyDomain, rows: Array) -> Any:
        operand = Operand(rows, self._domain.numbers)
        return domain.encode(inputs.as_kind(operand, domain.numbers, "the spectrum"))

    def _power(self, exponent: SupportsIndex, summed: bool) -> Spectrum:
        count = arguments.integer(exponent, "exponent", 0)
        domain, value = self._domain, self._value
        if count == 0:
            return _make(domain, domain.constant(domain.numbers.array([1]), value), 0)
        if domain.numbers is RATIONALS:
            growth.require_rational_power(self._rows(), count, domain.operation)
        weight = bounds.power_weight(self._weight, count, summed)
        if not self._holds(weight):
            rows = self._rows()
            weight = growth.power_weight(rows, count, summed, domain.operation)
            domain = _domain_for(domain.operation, INTEGERS, weight, domain.workers)
            value = domain.encode(rows)
        return _make(domain, domain.power(value, count, summed), weight)

    def _combine(self, action: str, other: Any) -> Spectrum:
        if not isinstance(other, Spectrum):
            return self._with_scalar(action, other)
        for (name, mine), theirs in zip(self._identity().items(), other._identity().values()):
            if mine != theirs:
                raise ValueError(
                    f"the spectra differ in {name}: {shown(mine)} and {shown(theirs)}; build both "
                    "with the same op, length, radix and mod"
                )
        domain, x, y = self._domain, self._value, other._value
        weight = _joint_weight(action, self._weight, other._weight)
        if not (domain.matches(other._domain) and self._holds(weight)):
            numbers = inputs.common_numbers(self._kind(), other._kind())
            mine, theirs = self._rows(), other._rows()
            weight = _joint_weight(action, _weight(mine, numbers), _weight(theirs, numbers))
            domain = _domain_for(domain.operation, numbers, weight, domain.workers)
            x, y = self._encoded_in(domain, mine), other._encoded_in(domain, theirs)
        return _make(domain, getattr(domain, action)(x, y), weight)

    def _with_scalar(self, action: str, scalar: Any, on_left: bool = False) -> Spectrum:
        if isinstance(scalar, list | tuple) or np.ndim(scalar):
            raise TypeError(f"cannot {action} a Spectrum and a sequence; make that a Spectrum too")
        domain, x = self._domain, self._value
        operand = inputs.read_scalar(scalar, "the scalar", domain.numbers.mod)
        kinds = [self._kind(), operand]
        if isinstance(domain.numbers, Floats):  # a scalar leaves the precision alone
            kinds[1] = kinds[0] if operand.numbers is INTEGERS else inputs.weakened(operand)
        numbers = inputs.common_numbers(*kinds)
        value = numbers.canonical(inputs.as_kind(operand, numbers, "the scalar"))
        size = _weight(value[None], numbers)
        weight = _joint_weight(action, self._weight, size)
        if numbers != domain.numbers or not self._holds(weight):
            rows = self._rows()
            weight = _joint_weight(action, _weight(rows, numbers), size)
            domain = _domain_for(domain.operation, numbers, weight, domain.workers)
            x = self._encoded_in(domain, rows)
        if action == "multiply":
            return _make(domain, domain.scale(x, value, on_left), weight)
        return _make(domain, getattr(domain, action)(x, domain.constant(value, x)), weight)


class _OutOfRangeError(IndexError, ValueError):
    """A wrong value, which callers may as well expect to be an IndexError."""


def _weight(rows: Array, numbers: Numbers) -> float:
    return bounds.row_weight(rows) if numbers is INTEGERS else 0.0


def _joint_weight(action: str, x: float, y: float) -> float:
    return x + y if action == "multiply" else max(x, y) + math.log2(1 + 2 ** -abs(x - y))


def _domain_for(operation: Operation, numbers: Numbers, weight: float, workers: int) -> AnyDomain:
    return powers.domain_for(
        operation, numbers, 1, bounds.bits_of(weight) + _HEADROOM_BITS, workers
    )


def _make(domain: AnyDomain, value: Any, weight: float) -> Spectrum:
    spectrum = Spectrum.__new__(Spectrum)
    spectrum._domain, spectrum._value = domain, value
    spectrum._weight = weight if domain.numbers is INTEGERS else 0.0
    return spectrum


# Pickles name the class by its public path, which does not depend on this file's name.
Spectrum.__module__ = "fastwalsh"
