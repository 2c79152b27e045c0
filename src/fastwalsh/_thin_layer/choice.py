"""Pairs an operation with an arithmetic in whose every ring it has tables, which makes a Plan."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from .._algebra.numbers import INTEGERS, Floats, Numbers
from .._algebra.operations import Operation
from .._system.isa import core
from .._tables.digits import LONGEST_COMPILED, has_large_prime, needs_root, plain_tables
from . import modulus
from .modulus import PRIME_BITS, Arithmetic

# Returns the tables that a loop needs in one ring, or None if that ring does not suit.
TablesFor: TypeAlias = Callable[[core.Ring], Any]

# Beyond this many primes, transforming Python ints is faster.
_MAX_PRIMES = 32
# Rows share the lanes of a vector only if there are enough of them to fill it.
_FEWEST_IN_BATCH = 16
# Longer rows are transformed one at a time, however many there are.
_LONGEST_IN_BATCH = 2 * LONGEST_COMPILED
# Where Python ints would take N^2 products, one prime is allowed for every so many of those.
_PRODUCTS_PER_PRIME = 8


def plan_for(
    operation: Operation, numbers: Numbers, bits: int | None, tables_for: TablesFor, size: int
) -> core.Plan | None:
    """Return the best plan for rows padded to `size` entries, or None if no rings have tables.

    With no `bits`, the rings compute under the modulus itself, or in floats, so any chain of
    operations stays right; exact integers then get None. With `bits`, the rings hold integers whose
    absolute value is below 2^bits, which are reduced at the end if there is a modulus.
    """
    if bits is None:
        choices = _residue_or_float_arithmetics(operation, numbers)
    else:
        choices = _bounded_arithmetics(operation, numbers, bits)
    for choice in filter(None, choices):
        tables = tuple([tables_for(ring) for ring in choice.rings])
        if None not in tables:
            return core.Plan(numbers, choice.rings, choice.join, size=size, tables=tables)
    return None


def spectral_tables(
    operation: Operation,
    numbers: Numbers,
    ring: core.Ring,
    *,
    one_product: bool = False,
    batched: bool = False,
) -> core.Tables | None:
    """Return the tables that transform under an operation in this ring, or None if there are none.

    The best tables depend on whether the spectra are multiplied once and transformed back, which is
    `one_product`, or many times as in a power. `batched` is what `is_batch` said of the call.
    """
    if operation.has_integer_transform:
        # The sieve of "gcd" and "lcm" is not compiled for complex lanes.
        is_complex = isinstance(ring, core.Complex64 | core.Complex128)
        return None if is_complex and operation.family != "digits" else plain_tables(operation)
    if not operation.has_transform:
        return None
    # A cut splits a transform into two sides. Only Fourier digits of a radix above 2 need that
    # module, and it is slow to import.
    from .._tables import cuts

    use = cuts.Use(one_product=one_product, batched=batched, is_real=numbers.dtype.kind == "f")
    return cuts.cut_for(operation, ring, use)


def no_tables(ring: core.Ring) -> tuple[()]:
    """Return the tables of a loop that needs none, such as that of "subset". Any ring suits it."""
    return ()


def is_batch(operation: Operation, rows: float) -> bool:
    """Return whether so many rows with Fourier digits are best transformed one in each lane.

    `rows` is a float because `Call.count` is one.
    """
    return (
        rows >= _FEWEST_IN_BATCH and operation.needs_roots and operation.size <= _LONGEST_IN_BATCH
    )


def has_long_prime(operation: Operation) -> bool:
    """Return whether `has_large_prime` holds for the radix of any "add" digit of the operation."""
    return any(
        needs_root(rule, radix) and has_large_prime(radix) for rule, radix in operation.digits
    )


def _residue_or_float_arithmetics(
    operation: Operation, numbers: Numbers
) -> Iterator[Arithmetic | None]:
    """Yield the arithmetics that compute in the residues or floats themselves, the best first."""
    if numbers.mod:
        yield modulus.for_modulus(numbers.mod, operation.divisor)
    elif isinstance(numbers, Floats):
        if not numbers.is_complex:
            yield modulus.for_floats(numbers, operation.divisor)
        yield modulus.for_floats(numbers, operation.divisor, is_complex=True)


def _bounded_arithmetics(
    operation: Operation, numbers: Numbers, bits: int
) -> Iterator[Arithmetic | None]:
    """Yield the arithmetics that hold integers below 2^bits in size, the best first."""
    if numbers is INTEGERS:
        yield modulus.for_small_integers(bits, operation.divisor)
    most_primes = _MAX_PRIMES
    if not operation.has_integer_transform:  # then Python ints would go by the definition, in N^2
        most_primes = max(most_primes, operation.size**2 // _PRODUCTS_PER_PRIME)
    if bits <= most_primes * PRIME_BITS and not has_long_prime(operation):
        yield modulus.several_primes(
            bits, numbers.mod, operation.divisor, root_order=operation.root_order
        )
