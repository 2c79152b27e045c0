"""The operations on indices: a Rule for each name, and an Operation for a name with its radices."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from .._system.isa import core

# The matrices of the binary butterflies that change both entries; OR and AND change just one.
BUTTERFLIES = {core.XOR: [[1, 1], [1, -1]], core.XNOR: [[-1, 1], [1, 1]]}


class Rule(NamedTuple):
    """How one named operation combines two digits, and how it is transformed."""

    # A Fourier transform is undone by dividing by N, a prefix sum by taking differences. The other
    # families concern the whole index: products without carries or with no limit, and divisors.
    family: Literal["fourier", "prefix", "truncated", "linear", "divisors"]
    # Whether the identity is the greatest value of a digit, k - 1, and not 0; running sums then go
    # downwards. For "gcd" it means sums over multiples, and the identity is index 0.
    descending: bool
    # Combines digits i and j of radix k, or arrays of them. It gives k or more where the pair is
    # dropped. "lcm" drops none: index 0 collects those that are too large.
    on_digits: Callable[[Any, Any, int], Any]
    # The core's kinds of digit for the transform and its inverse, or SKIP where there is none. XOR
    # serves "add" at radix 2 only. OR and AND are running sums up and down at any radix, and for
    # "lcm" and "gcd" sums over divisors and multiples.
    forward: int = core.SKIP
    inverse: int = core.SKIP
    # Set if the rule takes only radix 2: the operation that the error for another radix suggests.
    base_k_name: str | None = None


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
    "subset": Rule("truncated", False, lambda i, j, _: i + j, base_k_name="truncated"),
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

        `has_roots` matters only for "truncated", and is about the modulus, where `needs_roots` is
        about the operation. It says that the modulus has roots of unity for one transform that
        holds the whole product, which changes the best `cyclic_radices`.
        """
        self.name = name
        self.radices = radices
        self._has_roots = has_roots
        self._key = name, radices, has_roots
        self.size = math.prod(radices)
        self.names = names = (name,) * len(radices) if isinstance(name, str) else name
        # A digit of radix 1 changes nothing.
        self.digits = [(RULES[each], radix) for each, radix in zip(names, radices) if radix > 1]
        # The family selects the algorithms. It is "digits" where each digit is transformed by
        # itself, under a "fourier" or a "prefix" rule. Otherwise it is the rule's own "divisors",
        # "linear" or "truncated", but the last becomes "subset" if every radix is 2.
        acts_on_whole_index = isinstance(name, str) and name not in DIGIT_RULES
        self.family: str = RULES[str(name)].family if acts_on_whole_index else "digits"
        cyclic: Sequence[int] = [radix for rule, radix in self.digits if rule.family == "fourier"]
        if self.family == "truncated":
            if max(radices, default=1) <= 2:
                self.family = "subset"
            else:
                cyclic = self.cyclic_radices
        # The N by which an inverse transform must divide: the product of the cyclic radices.
        self.divisor = math.prod(cyclic)
        self.root_order = math.lcm(*cyclic)
        self.needs_roots = self.root_order > 2  # that is, roots of unity other than 1 and -1
        # Whether a transform of the same size turns a convolution into a product entry by entry.
        self.has_transform = self.family in ("digits", "divisors")
        self.has_integer_transform = self.has_transform and not self.needs_roots
        self.discards_terms = self.family in ("subset", "truncated")
        # Whether the index has digits of fixed radices, so that inputs are padded with zeros to
        # `size`.
        self.is_padded = self.family not in ("divisors", "linear")
        # Whether it goes to the products of polynomials in one variable: "linear", or a single
        # digit of "add" or "truncated" with a radix above 2.
        self.is_univariate = self.family == "linear" or (self.needs_roots and len(self.digits) == 1)
        # Whether one entry of a product may sum more than N terms, so that bounds must allow for
        # N^2.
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

        One plan of "gcd", "lcm" or "linear" serves many lengths. The operation that it holds has
        the length of the call that made it, so each later call puts in its own.
        """
        return self if self.is_padded else Operation(self.name, (length,))

    @property
    def cyclic_radices(self) -> tuple[int, ...]:
        """Return the radices of the "add" products that make up a "truncated" product.

        The terms that wrap around in those are told from the others by the ranks of ranks.py. The
        operation's own radices serve if adjoining their roots of unity takes an extension of low
        degree: at most the number of digits, or 4. If the modulus `has_roots`, the alternative is
        cheap and only 4 is allowed. That alternative is one digit, with room for a whole product.
        """
        radices = tuple(radix for _, radix in self.digits)
        order, most_degree = math.lcm(*radices), 4 if self._has_roots else max(len(radices), 4)
        # The degree is Euler's totient of the order. The first test only spares a long sum: an
        # order with so small a totient is under 5 times it.
        if (
            order <= 5 * most_degree
            and sum(math.gcd(k, order) == 1 for k in range(order)) <= most_degree
        ):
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
        """Return what to pass as the public `radix`: the radices, or () if it takes none."""
        return self.radices if self.is_padded else ()
