"""The operations on indices: a Rule for each name, and an Operation for a name with its radices."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from .._system.isa import core

# The matrices of the butterflies that are not one-sided.
BUTTERFLIES = {core.XOR: [[1, 1], [1, -1]], core.XNOR: [[-1, 1], [1, 1]]}


class Rule(NamedTuple):
    """How one named operation combines two digits, and how it is transformed."""

    # A Fourier transform is undone by dividing by N, a prefix sum by taking differences. The other
    # families concern the whole index: products without carries or with no limit, and divisors.
    family: Literal["fourier", "prefix", "truncated", "linear", "divisors"]
    # Whether sums run from the top down. The top digit is then the identity, or for gcd 0.
    descending: bool
    # On digits i and j of radix k, for arrays of them; k or more where the pair is dropped.
    on_digits: Callable[[Any, Any, int], Any]
    forward: int = core.SKIP
    inverse: int = core.SKIP
    # For a binary operation: what to use in other radices.
    twin: str | None = None


def _add(i: Any, j: Any, k: int) -> Any:
    """Return the sum of two digits of radix k, with no carry."""
    return (i + j) % k


def _max(i: Any, j: Any, _: int) -> Any:
    """Return the greater of two digits."""
    return np.maximum(i, j)


def _min(i: Any, j: Any, _: int) -> Any:
    """Return the lesser of two digits."""
    return np.minimum(i, j)


def _lcm(i: Any, j: Any, k: int) -> Any:
    """Return the least common multiple of two indices, or 0 where that is k or more."""
    multiple = np.lcm(i, j)
    return multiple * (multiple < k)


RULES = {
    "xor": Rule("fourier", False, _add, core.XOR, core.XOR, "add"),
    "or": Rule("prefix", False, _max, core.OR, core.OR_INVERSE, "max"),
    "and": Rule("prefix", True, _min, core.AND, core.AND_INVERSE, "min"),
    "xnor": Rule("fourier", True, lambda i, j, _: 1 ^ i ^ j, core.XNOR, core.XNOR, "add"),
    "add": Rule("fourier", False, _add, core.XOR, core.XOR),
    "max": Rule("prefix", False, _max, core.OR, core.OR_INVERSE),
    "min": Rule("prefix", True, _min, core.AND, core.AND_INVERSE),
    "subset": Rule("truncated", False, lambda i, j, _: i + j, twin="truncated"),
    "truncated": Rule("truncated", False, lambda i, j, _: i + j),
    "linear": Rule("linear", False, lambda i, j, _: i + j),
    "gcd": Rule("divisors", True, lambda i, j, _: np.gcd(i, j), core.AND, core.AND_INVERSE),
    "lcm": Rule("divisors", False, _lcm, core.OR, core.OR_INVERSE),
}
# Those that a sequence of operations may hold.
DIGIT_RULES = {name: rule for name, rule in RULES.items() if rule.family in ("fourier", "prefix")}


class Operation:
    """An operation, or one for each digit, on indices with these radices, least significant first.

    For "gcd", "lcm" and "linear" the whole index is the one digit, and nothing is padded.
    """

    def __init__(
        self, name: str | tuple[str, ...], radices: tuple[int, ...], has_roots: bool = False
    ) -> None:
        """Make the operation from a name and radices that have been checked.

        `has_roots` matters only for "truncated". It says that the modulus has roots of unity for a
        transform of twice the size, which changes the best `cyclic_radices`.
        """
        self.name = name
        self.radices = radices
        self._has_roots = has_roots
        self._key = name, radices, has_roots
        self.size = math.prod(radices)
        self.names = names = (name,) * len(radices) if isinstance(name, str) else name
        # A digit of radix 1 changes nothing.
        self.digits = [(RULES[each], radix) for each, radix in zip(names, radices) if radix > 1]
        is_whole = isinstance(name, str) and name not in DIGIT_RULES
        self.family: str = RULES[str(name)].family if is_whole else "digits"
        cyclic: Sequence[int] = [radix for rule, radix in self.digits if rule.family == "fourier"]
        if self.family == "truncated":
            if max(radices, default=1) <= 2:
                self.family = "subset"
            else:
                cyclic = self.cyclic_radices
        # An inverse transform that does not divide returns this multiple of its result.
        self.divisor = math.prod(cyclic)
        self.root_order = math.lcm(*cyclic)
        self.needs_roots = self.root_order > 2
        self.has_transform = self.family in ("digits", "divisors")
        self.has_integer_transform = self.has_transform and not self.needs_roots
        self.discards_terms = self.family in ("subset", "truncated")
        self.is_padded = self.family not in ("divisors", "linear")
        # Whether it multiplies polynomials in one variable.
        self.is_univariate = self.family == "linear" or (self.needs_roots and len(self.digits) == 1)
        # Whether one entry of a product may collect every pair of entries.
        self.collects_all = self.family == "divisors" or (
            self.family == "digits" and len(cyclic) < len(self.digits)
        )

    def __eq__(self, other: object) -> bool:
        """Return whether both were made from the same arguments."""
        return isinstance(other, Operation) and self._key == other._key

    def __hash__(self) -> int:
        """Return a hash that equal operations share, as they are parts of keys in the cache."""
        return hash(self._key)

    def fitted(self, length: int) -> "Operation":
        """Return this operation at a call's own length, if it is one that is not padded.

        One plan of "gcd", "lcm" or "linear" serves many lengths, so its operation has just the
        first.
        """
        return self if self.is_padded else Operation(self.name, (length,))

    @property
    def cyclic_radices(self) -> tuple[int, ...]:
        """Return the radices of the "add" products that make up a "truncated" product.

        Its own will do while their roots of unity cost little, as with many small radices.
        Otherwise the index is one digit, with room for a whole product.
        """
        radices = tuple(radix for _, radix in self.digits)
        order, most = math.lcm(*radices), 4 if self._has_roots else max(len(radices), 4)
        if order <= 5 * most and sum(math.gcd(k, order) == 1 for k in range(order)) <= most:
            return radices
        return (1 << (2 * self.size - 2).bit_length(),)

    @property
    def identity(self) -> int:
        """Return the index at which the identity of convolution is 1."""
        if self.family == "divisors":
            return int(self.name == "lcm" and self.size > 1)
        index = 0
        for rule, radix in reversed(self.digits):
            index = index * radix + (radix - 1) * rule.descending
        return index

    @property
    def radix(self) -> tuple[int, ...]:
        """Return the `radix` argument that gives this operation: none for those that take none."""
        return self.radices if self.is_padded else ()
