"""Tables of factorials under a modulus, and how they grow in the cache.

A binomial divides by factorials, which need not be units. So its tables hold unit parts: what is
left of a number once the primes of the modulus are taken out. Those primes are counted apart.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Generic, Protocol, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from .._algebra.number_theory import factorise
from .._algebra.numbers import WORD, Residues
from .._driver import remembered
from .._system import memory
from .._types import Array, DType
from . import entrywise, totals

# NumPy works on this many entries at a time, which stay in L2, and between which Ctrl-C is noticed.
PIECE = 1 << 15
# A sparse table has the factorial of every multiple of this.
STRIDE = 32
# The cache keeps nothing above 24 MB, and this leaves a margin for a table's other parts.
_KEPT_BYTES = 23_000_000
_SMALLEST_TABLE = 64
# A modulus above 2^64 is searched for primes this far, or further if a table goes further.
_TRIAL_LIMIT = 1 << 12
# By Kummer's theorem, a prime p divides a binomial as often as adding k and n - k carries in base
# p. That is under 64 times, which bounds a table of p's powers in the estimates of memory.
_MOST_CARRIES = 64


@remembered
def _prime_powers(mod: int, limit: int) -> tuple[tuple[int, int], ...]:
    """Return `prime_powers`, by trial division until what is left is small enough to factorise."""
    found, divisor = [], 2
    while mod > WORD and divisor <= limit:
        power = 1
        while mod % divisor == 0:
            mod, power = mod // divisor, power * divisor
        if power > 1:
            found.append((divisor, power))
        divisor += 1 + divisor % 2
    return (*found, *factorise(mod)) if mod <= WORD else tuple(found)


def prime_powers(mod: int, limit: int = 0) -> tuple[tuple[int, int], ...]:
    """Return (p, p^e) for primes p of the modulus, where p^e is the highest power that divides it.

    Up to 2^64 that is all of them. A larger modulus is tried by division up to `limit`, or
    _TRIAL_LIMIT if that is more, so a larger prime may be missing, unless what is left is at most
    2^64.
    """
    return _prime_powers(mod, max(limit, _TRIAL_LIMIT) if mod > WORD else 0)


def _primes_below(mod: int, size: int) -> tuple[int, ...]:
    """Return the primes of the modulus that divide a number below `size`."""
    return tuple(prime for prime, _ in prime_powers(mod, size) if prime < size)


def _narrowest(bound: int) -> DType:
    """Return the type of a table whose entries are below the bound."""
    return np.dtype(np.uint32 if bound <= 1 << 32 else np.uint64 if bound <= WORD else object)


def residue_bytes(mod: int) -> int:
    """Return the size of one residue in a table.

    A Python int keeps 30 bits in 4 bytes, which is over 7 in each.
    """
    return _narrowest(mod).itemsize if mod <= WORD else memory.OBJECT_BYTES + mod.bit_length() // 7


def require_table(size: int, entry_bytes: int) -> None:
    """Refuse a table of this many entries, of this size each, if it cannot fit."""
    memory.require(size * entry_bytes, "a table of factorials", size)


def _unit_parts(start: int, stop: int, primes: Sequence[int]) -> Array:
    """Return the numbers from `start` to below `stop` without these primes, and 1 in place of 0."""
    terms = np.arange(start, stop, dtype=_narrowest(stop))
    for prime in primes:
        power = prime
        while power < stop:
            terms[-start % power :: power] //= prime
            power *= prime
    terms[0] = terms[0] or 1
    return terms


def fill_with_products(
    table: Array, terms: Callable[[int, int], Array], mod: int, initial: int = 1
) -> Array:
    """Fill a table with `initial` times the running products of some terms, and return it.

    terms(start, stop) returns those with these indices. Only a piece of them exists at a time.
    """
    for start in range(0, len(table), PIECE):
        piece = terms(start, min(start + PIECE, len(table)))
        piece = piece.astype(np.promote_types(piece.dtype, table.dtype), copy=False)
        piece[0] = int(piece[0]) * (int(table[start - 1]) if start else initial) % mod
        table[start : start + PIECE] = totals.running_products(piece, mod=mod)
    return table


def new_table(size: int, mod: int) -> Array:
    """Return an uninitialised table of residues, or refuse one that cannot fit."""
    require_table(size, residue_bytes(mod))
    return np.empty(size, _narrowest(mod))


def _for_scalars(table: Array) -> Any:
    """Return the quickest view of a table that gives one entry as a Python int."""
    return table if table.dtype.hasobject else table.data


def _without_primes(terms: Array, primes: Sequence[int]) -> Array:
    """Divide these primes out of positive numbers, in place, and return the array."""
    flat = terms.reshape(-1)
    for prime in primes:
        places = np.flatnonzero(flat % prime == 0)
        while len(places):
            flat[places] //= prime
            places = places[flat[places] % prime == 0]
    return flat.reshape(terms.shape)


def falling_products(tops: Array, counts: Array, primes: Sequence[int], mod: int) -> Array:
    """Return top (top - 1) ... with `count` factors, without these primes, for each pair."""
    result = np.ones(len(tops), Residues(mod).dtype)
    pending, done = np.flatnonzero(counts), 0
    while len(pending):
        wanted = counts[pending]
        stop = min(done + max(PIECE // len(pending), 1), int(wanted.max()))
        steps = np.arange(done, stop, dtype=np.int64)[:, None]
        terms = _without_primes(np.where(steps < wanted, tops[pending] - steps, 1), primes)
        products = totals.products(terms, mod=mod, axis=0)
        result[pending] = entrywise.multiply(result[pending], products, mod=mod)
        pending, done = pending[wanted > stop], stop
    return result


class Factorials:
    """The factorials of the numbers below `size`."""

    def __init__(self, mod: int, size: int) -> None:
        """Make the table, or refuse it if it cannot fit."""
        self.size, self.nbytes = size, size * residue_bytes(mod)
        self._table = fill_with_products(new_table(size, mod), partial(_unit_parts, primes=()), mod)
        self.scalars = _for_scalars(self._table)

    @staticmethod
    def most_kept(mod: int) -> int:
        """Return the largest size that the cache would keep."""
        return _KEPT_BYTES // residue_bytes(mod)

    def of(self, n: Array) -> Array:
        """Return the factorial of each entry."""
        return self._table.take(n)


class SparseFactorials:
    """The factorials of the numbers below `size`, from a table of every STRIDE-th one.

    Each then costs up to STRIDE products. If `are_units`, they are unit parts: `primes`, which are
    those of the modulus below `size`, are taken out.
    """

    def __init__(self, mod: int, size: int, *, are_units: bool) -> None:
        """Make the table, or refuse it if it cannot fit."""
        self._table = new_table((size - 1) // STRIDE + 1, mod)
        self.mod, self.size, self.nbytes = mod, size, len(self._table) * residue_bytes(mod)
        self.primes = _primes_below(mod, size) if are_units else ()
        self._table[0] = 1
        fill_with_products(self._table[1:], self._products_of_strides, mod)

    @staticmethod
    def most_kept(mod: int) -> int:
        """Return the largest size that the cache would keep."""
        return STRIDE * Factorials.most_kept(mod)

    def _products_of_strides(self, start: int, stop: int) -> Array:
        """Return the product of the STRIDE numbers after each of these multiples of STRIDE."""
        terms = _unit_parts(start * STRIDE + 1, stop * STRIDE + 1, self.primes)
        products = totals.products(terms.reshape(-1, STRIDE), mod=self.mod)
        return products.astype(self._table.dtype)

    def of(self, n: Array) -> Array:
        """Return the factorial of each entry, without `primes`."""
        rest = falling_products(n, n % STRIDE, self.primes, self.mod)
        result: Array = entrywise.multiply(self._table.take(n // STRIDE), rest, mod=self.mod)
        return result


class Binomials:
    """The binomials of every n below `size`, from the unit parts of factorials and their inverses.

    For each prime that was taken out, there is a table of how often it divides each factorial, and
    one of its powers. The counts wrap at 256, which spoils no difference that a binomial takes.
    """

    def __init__(self, mod: int, size: int) -> None:
        """Make the tables, or refuse them if they cannot fit."""
        require_table(size, self._entry_bytes(mod))
        primes = _primes_below(mod, size)
        self.mod, self.size = mod, size
        self.nbytes = size * (2 * residue_bytes(mod) + len(primes))
        self.nbytes += _MOST_CARRIES * residue_bytes(mod) * len(primes)
        self._units, self._inverses = new_table(size, mod), new_table(size, mod)
        fill_with_products(self._units, partial(_unit_parts, primes=primes), mod)
        self._inverses[-1] = last = pow(int(self._units[-1]), -1, mod)
        fill_with_products(
            self._inverses[:-1][::-1],
            lambda start, stop: _unit_parts(size - stop, size - start, primes)[::-1].copy(),
            mod,
            initial=last,
        )
        self._primes = [(self._counts(prime), self._powers(prime)) for prime in primes]
        self._scalar_units, self._scalar_inverses = map(_for_scalars, (self._units, self._inverses))
        self._scalar_primes = [tuple(map(_for_scalars, tables)) for tables in self._primes]

    @staticmethod
    def _entry_bytes(mod: int) -> int:
        """Return about how much the tables hold for each number."""
        return 2 * residue_bytes(mod) + len(prime_powers(mod))

    @staticmethod
    def most_kept(mod: int) -> int:
        """Return the largest size that the cache would keep."""
        return _KEPT_BYTES // Binomials._entry_bytes(mod) - _MOST_CARRIES * len(prime_powers(mod))

    def _counts(self, prime: int) -> Array:
        """Return how often the prime divides each factorial, modulo 256."""
        counts, power = np.zeros(self.size, np.uint8), prime
        while power < self.size:
            counts[power::power] += 1
            power *= prime
        return np.cumsum(counts, dtype=np.uint8, out=counts)

    def _powers(self, prime: int) -> Array:
        """Return every power of the prime that can divide one of the binomials."""
        powers = [pow(prime, count, self.mod) for count in range(self.size.bit_length())]
        return np.array(powers, self._units.dtype)

    def one(self, n: int, k: int) -> int:
        """Return one binomial, for 0 <= k <= n."""
        inverses = self._scalar_inverses
        value: int = self._scalar_units[n] * inverses[k] * inverses[n - k]
        for counts, powers in self._scalar_primes:
            value *= powers[(counts[n] - counts[k] - counts[n - k]) & 255]
        return value % self.mod

    def of(self, n: Array, k: Array) -> Array:
        """Return the binomial of each pair, for 0 <= k <= n."""
        rest, multiply = n - k, partial(entrywise.multiply, mod=self.mod)
        scales = multiply(self._inverses.take(k), self._inverses.take(rest))
        result: Array = multiply(self._units.take(n), scales)
        for counts, powers in self._primes:
            carries = counts.take(n) - counts.take(k) - counts.take(rest)
            result = multiply(result, powers.take(carries))
        return result


class _Table(Protocol):
    """What a growing table has."""

    size: int


_T = TypeVar("_T", bound=_Table)


class Growing(Generic[_T]):
    """Finds one kind of table for each modulus in the cache, and grows it on demand.

    A table at least doubles when it is outgrown, so all that a rising n needs cost twice as much as
    the last. kept(mod) returns the largest one in the cache, or None, and makes none.
    """

    def __init__(self, make: Callable[[int, int], _T], most_kept: Callable[[int], int]) -> None:
        """Take the two functions that describe the kind of table.

        make(mod, size) returns a table, and most_kept(mod) the largest size that the cache would
        keep.
        """
        self._cached_table, self.most_kept = remembered(make), most_kept
        # Only the cache keeps a table alive. This tells which of a modulus's tables is the largest.
        self._largest: WeakValueDictionary[int, _T] = WeakValueDictionary()
        self.kept: Callable[[int], _T | None] = self._largest.get

    def reaching(self, mod: int, n: int) -> _T:
        """Return a table that has an entry for n."""
        table = self.kept(mod)
        if table is not None and n < table.size:
            return self._cached_table(mod, table.size)  # a hit, which marks the table as in use
        most = self.most_kept(mod)
        if n >= most:
            return self._cached_table(mod, n + 1)
        grown = _SMALLEST_TABLE if table is None else 2 * table.size
        table = self._largest[mod] = self._cached_table(mod, max(n + 1, min(grown, most)))
        return table


FACTORIALS = Growing(Factorials, Factorials.most_kept)
BINOMIALS = Growing(Binomials, Binomials.most_kept)
SPARSE_FACTORIALS = Growing(partial(SparseFactorials, are_units=False), SparseFactorials.most_kept)
SPARSE_UNITS = Growing(partial(SparseFactorials, are_units=True), SparseFactorials.most_kept)
