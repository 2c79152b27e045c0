"""Offers Spectrum, which holds a sequence in the transform domain.

A spectrum's `Domain` says how its value is held and computed with. There is one for each operation
and kind of number. Here "exact" means integers with no modulus, and their domain also has a
capacity in bits. So an exact spectrum keeps a weight: log2 of a bound on the sum of the absolute
values of its entries. One whose weight outgrows its domain is transformed again in a larger one.
For all other numbers the weight is 0, and is not used.

An action is the core's ADD, SUBTRACT or MULTIPLY: what is done to two spectra. The operation is
what the convolution does to two indices.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, SupportsIndex

import numpy as np

from ._algebra.numbers import INTEGERS, RATIONALS, Floats, Numbers
from ._algebra.operations import Operation
from ._arguments import carriers, inputs, options, pickles
from ._arguments.inputs import Operand
from ._arguments.messages import shown
from ._convolution import accuracy
from ._modular import bounds
from ._powers import division, growth
from ._powers.compiled_spectra import domain_for
from ._powers.domains import ACTIONS, Domain
from ._system import memory
from ._system.isa import core
from ._thin_layer import padding
from ._types import Array, ArrayInput, Modulus, Op, Radix, Workers

__all__ = ["Spectrum"]

# An exact spectrum is given this much room to grow before it has to be transformed again.
_HEADROOM_BITS = 16
# A weight only grows, so it may be far too high. Beyond this many bits, the entries are measured
# again for each result, and its domain is chosen anew, with a check of memory.
_UNCHECKED_BITS = 1 << 12
# A Python number below this in absolute value fits an int64, and the range of a float32.
_SMALL = 1 << 63
# A subnormal float times this is normal, so that its inverse is finite.
_SUBNORMAL_SCALE = 2.0**60
_new = object.__new__


def _operator(name: str, action: int, on_left: bool = False) -> Callable[[Spectrum, Any], Spectrum]:
    """Return the method of this name, which does an action with a spectrum or a scalar.

    The method brings its operands into one domain that holds the result. The usual cases are
    written out in it, since on a short sequence each further Python call would add a tenth to its
    time. With `on_left`, a scalar is the left factor, which matters for entries that do not
    commute.
    """

    def operate(self: Spectrum, other: Any) -> Spectrum:
        """Return the sum, difference or product of this spectrum and another, or a scalar."""
        x, domain, weight = self, self._domain, 0.0
        # A direct scalar needs no conversion. An exact domain has none, as its weight would change.
        is_direct = type(other) in domain.direct_scalar_types and abs(other) < _SMALL
        if not is_direct and isinstance(other, Spectrum):
            if domain.is_exact:
                weight = _joint_weight(action, self._weight, other._weight)
            is_alike = domain is other._domain or domain.key == other._domain.key
            if not is_alike or (domain.is_exact and not self._holds(weight)):
                x, other = self._in_one_domain(action, other)
                domain, weight = x._domain, _joint_weight(action, x._weight, other._weight)
            apply, other = domain.combine[action], other._value
        else:
            if not is_direct:
                x, other, weight = self._ready_for_scalar(action, other)
                domain = x._domain
                other = other if type(other) is int else domain.held_scalar(other)
            apply = domain.scaled_on_left if on_left else domain.with_scalar[action]
        result = _new(Spectrum)
        result._domain = domain
        result._value = apply(x._value, other, self._workers)
        result._weight = weight
        result._workers = self._workers
        return result

    operate.__name__, operate.__qualname__ = name, f"Spectrum.{name}"  # by which pickle finds it
    return operate


class Spectrum:
    """Holds a 1-D sequence in the transform domain, so a chain of operations is transformed once.

    `op`, `mod`, `radix` and `workers` are as for `convolve`. Spectra are immutable and support +, -
    and * with each other and with scalars, and ** with an integer. `*` of two spectra is their
    convolution, and a scalar stands for that multiple of the identity.

    +, - and * take O(N) time, and ** that times log(exponent). A product is a whole convolution
    where the operation or modulus has no spectrum to keep, as for "subset". Exact integers are
    transformed again as they grow.

    Under a modulus, and on floats and Fractions, / and negative powers work if the divisor has an
    inverse under the convolution. == compares the operation, the radices, the modulus and the
    values.

    >>> s = fw.Spectrum([0, 1, 1], "add", radix=3, mod=2333)
    >>> (2 * s * s + s - s**5).to_array()
    array([2327, 2325, 2325])
    >>> s.power_sum(10**9).coefficient(0)
    1753
    """

    # `_value` is the sequence as `_domain` holds it. `_weight` is defined at the top of this file.
    __slots__ = ("_domain", "_hash", "_value", "_weight", "_workers")
    __array_ufunc__ = None  # makes NumPy's scalars leave `scalar * spectrum` to this class

    def __init__(
        self,
        a: ArrayInput,
        op: Op = "xor",
        *,
        mod: Modulus = None,
        radix: Radix = 2,
        workers: Workers = 1,
    ) -> None:
        """Transform the sequence `a`, which is padded as `convolve` would pad it."""
        self._workers = options.worker_count(workers)
        modulus = options.modulus(mod)
        if type(a) is not np.ndarray:
            _, modulus, (a,) = carriers.take_modulus([a], modulus)
        array, numbers = inputs.read(a, "a", modulus)
        if array.ndim != 1:
            raise ValueError(f"a has shape {array.shape}; a Spectrum holds one 1-D sequence")
        inputs.require_entries(len(array), "a")
        operation = padding.padded_operation(op, radix, len(array))
        memory.require_result(operation.size)
        self._weight = _weight(array[None], numbers)
        self._domain = _domain_for(operation, numbers, self._weight)
        self._value = self._domain.encode(array[None], self._workers)

    @property
    def op(self) -> str | tuple[str, ...]:
        """Return the operation's name, or a tuple with one for each digit.

        >>> fw.Spectrum([1, 2, 3, 4], ["or", "and"]).op
        ('or', 'and')
        """
        return self._domain.operation.name

    @property
    def mod(self) -> int | None:
        """Return the modulus, or None if there is none.

        >>> fw.Spectrum([1, 2], mod=7).mod
        7
        """
        return self._domain.numbers.mod

    @property
    def radix(self) -> tuple[int, ...]:
        """Return the radix of each digit, least significant first; () for "gcd" and "lcm".

        >>> fw.Spectrum([1, 2, 3, 4], "add", radix=3).radix
        (3, 3)
        """
        return self._domain.operation.radix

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
        position, size = options.integer(index, "index"), len(self)
        if not -size <= position < size:
            raise _OutOfRangeError(
                f"index={shown(position)} is out of range; pass one below {size}"
            )
        return self._domain.coefficient(self._value, position % size)

    def power_sum(self, exponent: SupportsIndex) -> Spectrum:
        """Return self**0 + self**1 + ... + self**exponent, in O(N log exponent) time.

        >>> fw.Spectrum([0, 1, 1, 0]).power_sum(2).to_array()
        array([3, 1, 1, 2])
        """
        return self._power(options.integer(exponent, "exponent", least=0), summed=True)

    def __pow__(self, exponent: SupportsIndex) -> Spectrum:
        """Return the convolution of `exponent` copies, or of the inverse if that is negative."""
        count = options.integer(exponent, "exponent")
        # For floats under "subset" and "truncated" the domain inverts by itself, so that its check
        # of the rounding covers the inverse too.
        if count >= 0 or accuracy.applies(self._domain.operation, self._domain.numbers):
            return self._power(count, summed=False)
        division.check_negative_exponent(count, self._domain.operation, self._domain.numbers)
        return _quotient(None, self)._power(-count, summed=False)

    __add__ = __radd__ = _operator("__add__", core.ADD)
    __sub__ = _operator("__sub__", core.SUBTRACT)
    __mul__ = _operator("__mul__", core.MULTIPLY)
    __rmul__ = _operator("__rmul__", core.MULTIPLY, on_left=True)

    def __rsub__(self, other: Any) -> Spectrum:
        """Return a scalar multiple of the identity, less this spectrum."""
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> Spectrum:
        """Return the quotient under convolution by a spectrum or a scalar, which must be a unit."""
        if isinstance(other, Spectrum):
            # A quotient needs room only for its two operands, which that for their sum gives.
            return _quotient(*self._in_one_domain(core.ADD, other))
        value, numbers = self._scalar("divide", other)
        inverse = division.scalar_inverse(value.item(), numbers, "a scalar divisor")
        if isinstance(numbers, Floats) and np.isinf(inverse):  # as for a subnormal divisor
            return (self * _SUBNORMAL_SCALE).__truediv__(value.item() * _SUBNORMAL_SCALE)
        # The inverse of Fraction(1, 2) is the int 2, so the spectrum is promoted first, for the
        # result to hold Fractions.
        return self._promoted_to(numbers).__mul__(inverse)

    def __rtruediv__(self, other: Any) -> Spectrum:
        """Return a scalar times the inverse of this spectrum under convolution."""
        numbers = self._scalar("divide", other)[1]
        return _quotient(None, self._promoted_to(numbers)).__rmul__(other)

    def __neg__(self) -> Spectrum:
        """Return the spectrum of the negated sequence."""
        return self * -1

    def __eq__(self, other: object) -> bool:
        """Return whether two spectra agree in operation, radices, modulus and values."""
        if not isinstance(other, Spectrum):
            return NotImplemented
        if self is other or self._signature() != other._signature():
            return self is other
        mine, theirs = self._rows(), other._rows()
        if mine.dtype != theirs.dtype:  # NumPy would round integers to compare them with floats
            mine, theirs = mine.astype(object), theirs.astype(object)
        return bool((mine == theirs).all())

    def __hash__(self) -> int:
        """Return a hash of the sequence, which is worked out only once."""
        if not hasattr(self, "_hash"):
            entries = self.to_array().tolist()
            try:  # equal numbers of any types hash alike, but a NaN hashes by its address
                self._hash = hash(tuple(entry for entry in entries if entry == entry))
            except TypeError:  # the entries are objects that cannot be hashed
                self._hash = len(entries)
        return self._hash

    def __len__(self) -> int:
        """Return N, the padded length of the sequence."""
        return self._domain.operation.size

    def __repr__(self) -> str:
        """Return the operation, length, radix and modulus as text, without the entries."""
        signature = self._signature() | {"op": self.op}
        fields = ", ".join(f"{name}={shown(value)}" for name, value in signature.items())
        return f"<Spectrum {fields}>"

    def __getstate__(self) -> dict[str, Any]:
        """Return what a pickle holds: the sequence and the arguments, in plain Python values."""
        domain = self._domain
        return pickles.state_of(self.to_array(), domain.operation, domain.numbers, self._workers)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Transform the sequence of a pickle again."""
        Spectrum.__init__(self, **pickles.arguments_from(state))

    def _signature(self) -> dict[str, Any]:
        """Return, by name, what two spectra must share to be combined or equal.

        An operation or a radix that all digits share is given once, however it was spelled. Radices
        of 1 stay a tuple, as the length does not tell how many there are.
        """
        op, radix = self.op, self.radix
        return {
            "op": op[0] if isinstance(op, tuple) and len(set(op)) == 1 else op,
            "length": len(self),
            "radix": radix[0] if len(set(radix)) == 1 and radix[0] > 1 else radix,
            "mod": self.mod,
        }

    def _rows(self) -> Array:
        """Return the sequence as a new array of one row."""
        return self._domain.decode(self._value, self._workers)

    def _kind(self) -> Operand:
        """Return an empty operand that stands for this spectrum's kind of number."""
        numbers = self._domain.numbers
        return Operand(np.empty(0, numbers.dtype), numbers)

    def _with(self, domain: Domain, value: Any, weight: float) -> Spectrum:
        """Return a spectrum of this value in this domain, with the same number of workers."""
        spectrum = _new(Spectrum)
        spectrum._domain = domain
        spectrum._value = value
        spectrum._weight = weight
        spectrum._workers = self._workers
        return spectrum

    def _holds(self, weight: float) -> bool:
        """Return whether the present domain can compute an exact result of this weight."""
        bits = bounds.bits_of(weight)
        return bits <= self._domain.bits and bits <= _UNCHECKED_BITS

    def _encoded(self, domain: Domain, rows: Array) -> Spectrum:
        """Return this spectrum, whose sequence is `rows`, in another domain and measured afresh."""
        rows = inputs.as_kind(rows, domain.numbers, "the spectrum")
        return self._with(domain, domain.encode(rows, self._workers), _weight(rows, domain.numbers))

    def _promoted_to(self, numbers: Numbers) -> Spectrum:
        """Return this spectrum in its own kind of number or a wider one.

        A wider kind is never the exact integers, so the new domain needs no weight.
        """
        if numbers == self._domain.numbers:
            return self
        return self._encoded(_domain_for(self._domain.operation, numbers, 0), self._rows())

    def _power(self, exponent: int, summed: bool) -> Spectrum:
        """Return the power, or if `summed` the sum of the powers up to it.

        The exponent may be negative only where `accuracy.applies`.
        """
        base, domain, weight = self, self._domain, 0.0
        operation, numbers = domain.operation, domain.numbers
        if exponent == 0:
            return self._encoded(domain, numbers.unit_rows(1, len(self), operation.identity))
        if numbers is RATIONALS:
            growth.require_rational_power(self._rows(), exponent, operation)
        if numbers is INTEGERS:
            weight = bounds.power_weight(self._weight, exponent, summed)
            if not self._holds(weight):
                rows = self._rows()
                weight = growth.power_weight(rows, exponent, summed, operation)
                domain = _domain_for(operation, numbers, weight)
                base = self._encoded(domain, rows)
        return self._with(
            domain, domain.power(base._value, exponent, summed, self._workers), weight
        )

    def _in_one_domain(self, action: int, other: Spectrum) -> tuple[Spectrum, Spectrum]:
        """Return both spectra in one domain, which also holds the result of the action on them."""
        for (name, mine), theirs in zip(self._signature().items(), other._signature().values()):
            if mine != theirs:
                raise ValueError(
                    f"the spectra differ in {name}: {shown(mine)} and {shown(theirs)}; build both "
                    "with the same op, length, radix and mod"
                )
        numbers = inputs.common_numbers(self._kind(), other._kind())
        if numbers is not INTEGERS and self._domain.key == other._domain.key:
            return self, other
        a, b = self._rows(), other._rows()
        weight = _joint_weight(action, _weight(a, numbers), _weight(b, numbers))
        domain = _domain_for(self._domain.operation, numbers, weight)
        return self._encoded(domain, a), other._encoded(domain, b)

    def _scalar(self, verb: str, scalar: Any) -> tuple[Array, Numbers]:
        """Return a scalar as a canonical array, and the kind of number that holds both operands.

        `verb` names what is being done, for the error that refuses a sequence.
        """
        if isinstance(scalar, list | tuple) or np.ndim(scalar):
            raise TypeError(f"cannot {verb} a Spectrum and a sequence; make that a Spectrum too")
        if self.mod is None and isinstance(scalar, carriers.Carrier):
            raise ValueError(
                f"the scalar is a ModArray modulo {shown(scalar._mod)}, but the Spectrum has no "
                "modulus; build it with that mod, or pass int() of the scalar"
            )
        operand = inputs.read_scalar(scalar, "the scalar", self.mod)
        kinds = [self._kind(), operand]
        if isinstance(self._domain.numbers, Floats):  # a scalar leaves the precision alone
            kinds[1] = kinds[0] if operand.numbers is INTEGERS else inputs.weakened(operand)
        numbers = inputs.common_numbers(*kinds)
        return numbers.canonical(inputs.as_kind(operand.array, numbers, "the scalar")), numbers

    def _ready_for_scalar(self, action: int, scalar: Any) -> tuple[Spectrum, Any, float]:
        """Return this spectrum in a roomy enough domain, the scalar, and the result's weight."""
        operation, numbers = self._domain.operation, self._domain.numbers
        if type(scalar) is int and abs(scalar) < _SMALL:
            number = scalar
        else:
            scalar, numbers = self._scalar(ACTIONS[action], scalar)
            number = scalar.item()
        if numbers is not INTEGERS:
            return self._promoted_to(numbers), scalar, 0.0
        weight = _joint_weight(action, self._weight, bounds.weight_of(number))
        if self._holds(weight):
            return self, scalar, weight
        rows = self._rows()
        weight = _joint_weight(action, _weight(rows, numbers), bounds.weight_of(number))
        return self._encoded(_domain_for(operation, numbers, weight), rows), scalar, weight


class _OutOfRangeError(IndexError, ValueError):
    """Reports an index out of range, and can be caught as an IndexError or as a ValueError."""


def _quotient(x: Spectrum | None, y: Spectrum) -> Spectrum:
    """Return x / y for spectra in one domain, or the reciprocal of y if x is None."""
    domain = y._domain
    value = domain.quotient(None if x is None else x._value, y._value, y._workers)
    return y._with(
        domain, value, _weight(domain.decode(value, 1), INTEGERS) if domain.is_exact else 0.0
    )


def _weight(rows: Array, numbers: Numbers) -> float:
    """Return the weight of a sequence of exact integers, or 0 for other kinds of number."""
    return bounds.row_weight(rows) if numbers is INTEGERS else 0.0


def _joint_weight(action: int, x: float, y: float) -> float:
    """Return the weight of a sum, difference or product of sequences with the weights x and y."""
    return x + y if action == core.MULTIPLY else max(x, y) + math.log2(1 + 2 ** -abs(x - y))


def _domain_for(operation: Operation, numbers: Numbers, weight: float) -> Domain:
    """Return the domain for this operation and kind of number, with room above an exact weight."""
    bits = bounds.bits_of(weight) + _HEADROOM_BITS if numbers is INTEGERS else 0
    return domain_for(operation, numbers, bits)


# Pickles name the class as fastwalsh.Spectrum, so that they keep opening if it moves.
Spectrum.__module__ = "fastwalsh"
