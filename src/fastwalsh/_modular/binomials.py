"""modular.comb: from tables that the cache can keep, or for a larger n by the cheapest method."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._driver import remembered
from .._types import Array
from . import entrywise
from .factorial_tables import (
    BINOMIALS,
    SPARSE_UNITS,
    STRIDE,
    Binomials,
    SparseFactorials,
    falling_products,
    fill_with_products,
    new_table,
    prime_powers,
)
from .factorials import (
    SCALARS,
    exponent_in_factorial,
    fill_in_pieces,
    new_result,
    pieces_of,
    read_modulus,
    read_unreduced,
)

# Returns the binomial of each pair of two flat arrays, for 0 < k < n.
_Method: TypeAlias = Callable[[Array, Array], Array]

# One binomial with this few factors is quicker to compute exactly than a table is to find.
_FEW_FACTORS = 16
# Costs are rough, in units of one number multiplied into a sparse table. A number that NumPy must
# index or store by itself, as a term of a falling product or an entry of a dense table, costs this.
_FACTOR_COST = 4
# Lucas's theorem takes about this many such steps for each digit of a pair.
_STEPS_FOR_A_DIGIT = 12
# A table that the cache keeps is expected to serve about this many calls.
_CALLS_FOR_A_TABLE = 16


class _Demand(NamedTuple):
    """What a call's pairs need. Only those with 0 < k < n count; a far one is past a kept table."""

    largest_near: int
    largest_far: int
    far_pairs: int
    far_factors: int  # the sum of min(k, n - k) over them
    most_factors: int  # and the greatest


def comb(n: Any, k: Any, mod: Any) -> Any:
    """Return the binomials modulo `mod`, of integers or of arrays that broadcast."""
    if type(mod) is not int or mod < 1:
        mod = read_modulus(mod)
    if isinstance(n, SCALARS) and isinstance(k, SCALARS):
        n, k = int(n), int(k)
        if not 0 <= k <= n:
            return 0
        table = BINOMIALS.kept(mod)
        if table is not None and n < table.size:
            return table.one(n, k)
        if min(k, n - k) <= _FEW_FACTORS:
            return math.comb(n, k) % mod
    return _binomials(read_unreduced(n, "n", mod), read_unreduced(k, "k", mod), mod)


def _binomials(n: Array, k: Array, mod: int) -> Any:
    """Return the binomial of each pair.

    Every table is made, or refused for lack of memory, before any binomial is computed.
    """
    sizes = list(zip_longest(n.shape[::-1], k.shape[::-1], fillvalue=1))[::-1]
    if any(1 != x != y != 1 for x, y in sizes):
        raise ValueError(
            f"the shapes of n {n.shape} and k {k.shape} do not broadcast; make each axis equal or 1"
        )
    shape = tuple(y if x == 1 else x for x, y in sizes)
    result = new_result(shape, mod)
    if mod == 1:
        return fill_in_pieces(result, lambda n, k: np.zeros(len(n), np.int64), n, k)
    demand = _demand_of(n, k, BINOMIALS.most_kept(mod))
    far = _cheapest_method(demand, mod)() if demand.far_pairs else None
    table = BINOMIALS.reaching(mod, demand.largest_near)
    return fill_in_pieces(result, partial(_piece_of_binomials, table, far), n, k)


def _demand_of(n: Array, k: Array, first_far: int) -> _Demand:
    """Return what these pairs need, where an n of at least `first_far` is far."""
    near = far = pairs = factors = most = 0
    for tops, bottoms in pieces_of(n, k):
        needed = tops * ((bottoms > 0) & (bottoms < tops))
        if (largest := int(needed.max())) >= max(first_far, 1):
            is_far = needed >= max(first_far, 1)
            counts = np.minimum(bottoms[is_far], tops[is_far] - bottoms[is_far])
            far, pairs, most = max(far, largest), pairs + len(counts), max(most, int(counts.max()))
            factors += int(counts.sum(dtype=object if counts.dtype.hasobject else float))
            largest = int((needed * ~is_far).max())
        near = max(near, largest)
    return _Demand(near, far, far_pairs=pairs, far_factors=factors, most_factors=most)


def _piece_of_binomials(table: Binomials, far: _Method | None, n: Array, k: Array) -> Array:
    """Return the binomials of a piece of pairs: by the table where it reaches, else by `far`."""
    if k.min() >= 0 and n.max() < table.size and (k <= n).all():
        return table.of(_as_indices(n), _as_indices(k))
    is_valid = (k >= 0) & (k <= n)
    is_near = is_valid & (n < table.size)
    # The other pairs are read as (0, 0), which gives the 1 that k = 0 and k = n need.
    result: Array = table.of(_as_indices(n * is_near), _as_indices(k * is_near)) * is_valid
    if far is not None and (is_far := ~is_near & (k > 0) & (k < n)).any():
        result[is_far] = far(n[is_far], k[is_far])
    return result


def _as_indices(values: Array) -> Array:
    """Return integers that are known to be small as int64."""
    return values.astype(np.int64, copy=False)


def _cheapest_method(demand: _Demand, mod: int) -> Callable[[], _Method]:
    """Return the function that prepares the cheapest method for the far pairs."""
    largest, pairs, powers = demand.largest_far, demand.far_pairs, prime_powers(mod)

    def dense() -> _Method:
        """Make tables for this call alone."""
        table = BINOMIALS.reaching(mod, largest)
        return lambda n, k: table.of(_as_indices(n), _as_indices(k))

    def sparse() -> _Method:
        """Make a sparse table up to the largest n."""
        return partial(_by_sparse_table, SPARSE_UNITS.reaching(mod, largest))

    def falling() -> _Method:
        """Make a sparse table up to the most factors."""
        return partial(_by_falling_products, SPARSE_UNITS.reaching(mod, demand.most_factors))

    def digits() -> _Method:
        """Make a table for each prime power of the modulus."""
        return partial(_by_digits, [_one_period(*each) for each in powers], mod)

    calls = _CALLS_FOR_A_TABLE if largest < SPARSE_UNITS.most_kept(mod) else 1
    # By a sparse table, a pair takes 3 factorials of up to STRIDE terms each. By falling products,
    # it is charged for 2 products of min(k, n - k) terms: the numerator, and k!.
    costs = {
        dense: _FACTOR_COST * largest,
        sparse: largest // calls + _FACTOR_COST * 3 * STRIDE * pairs,
        falling: _FACTOR_COST * 2 * demand.far_factors,
    }
    if math.prod(power for _, power in powers) == mod:
        digit_count = sum(1 + int(math.log(largest, prime)) for prime, _ in powers)
        costs[digits] = (
            sum(power for _, power in powers)
            + _FACTOR_COST * _STEPS_FOR_A_DIGIT * digit_count * pairs
        )
    return min(costs, key=costs.__getitem__)


def _with_primes(units: Array, n: Array, k: Array, primes: Sequence[int], mod: int) -> Array:
    """Return the binomials that have these unit parts, by putting the primes back."""
    for prime in primes:
        above, below, rest = (exponent_in_factorial(prime, each) for each in (n, k, n - k))
        powers = entrywise.power(prime, _as_indices(above - below - rest), mod=mod)
        units = entrywise.multiply(units, powers, mod=mod)
    return units


def _by_sparse_table(table: SparseFactorials, n: Array, k: Array) -> Array:
    """Return n! / (k! (n - k)!), from a table that reaches every n."""
    n, k, mod = _as_indices(n), _as_indices(k), table.mod
    above, below, rest = table.of(np.concatenate([n, k, n - k])).reshape(3, -1)
    units = entrywise.divide(above, entrywise.multiply(below, rest, mod=mod), mod=mod)
    return _with_primes(units, n, k, table.primes, mod)


def _by_falling_products(table: SparseFactorials, n: Array, k: Array) -> Array:
    """Return n (n - 1) ... (n - k + 1) / k!, from a table that reaches the lesser of k and n - k.

    The table takes out only the primes of the modulus that are below its size. Any other exceeds k,
    so it does not divide k!, which is therefore a unit.
    """
    k = np.minimum(k, n - k)
    above = falling_products(n, _as_indices(k), table.primes, table.mod)
    units = entrywise.divide(above, table.of(_as_indices(k)), mod=table.mod)
    return _with_primes(units, n, k, table.primes, table.mod)


class _Period(NamedTuple):
    """Holds one period of the factorials without the multiples of a prime p, modulo p^e.

    `power` is p^e. products[i], for i below it, is the product of the numbers from 1 to i that p
    does not divide. By Gauss's form of Wilson's theorem the last is 1 or -1, so beyond p^e the
    products repeat, each period times that sign.
    """

    prime: int
    power: int
    products: Array


@remembered
def _one_period(prime: int, power: int) -> _Period:
    """Return the period of a prime power, or refuse it if it cannot fit."""

    def terms(start: int, stop: int) -> Array:
        """Return these numbers, with 1 in place of each multiple of the prime."""
        numbers = np.arange(start, stop, dtype=np.uint64)
        numbers[-start % prime :: prime] = 1
        return numbers

    return _Period(prime, power, fill_with_products(new_table(power, power), terms, power))


def _unit_factorials(period: _Period, n: Array) -> Array:
    """Return n! without the period's prime, modulo its power.

    The multiples of the prime p contribute (n // p)!, so this takes one step for each digit of n.
    """
    result, period_parity = np.ones(len(n), np.int64), np.zeros(len(n), np.int64)
    while n.any():
        periods = n // period.power
        rest = period.products.take(_as_indices(n - periods * period.power))
        result = entrywise.multiply(result, rest, mod=period.power)
        period_parity ^= _as_indices(periods & 1)
        n = n // period.prime
    signs = np.where(period_parity, period.products[-1], 1)
    signed: Array = entrywise.multiply(result, signs, mod=period.power)
    return signed


def _by_digits(periods: Sequence[_Period], mod: int, n: Array, k: Array) -> Array:
    """Return the binomials from those modulo each prime power: Lucas's theorem, generalised."""
    result = np.zeros(len(n), np.int64)
    for period in periods:
        power, others = period.power, mod // period.power
        above, below, rest = _unit_factorials(period, np.concatenate([n, k, n - k])).reshape(3, -1)
        units = entrywise.divide(above, entrywise.multiply(below, rest, mod=power), mod=power)
        residues = _with_primes(units, n, k, [period.prime], power)
        share = entrywise.multiply(residues, others * pow(others, -1, power), mod=mod)
        result = entrywise.add(result, share, mod=mod)
    return result
