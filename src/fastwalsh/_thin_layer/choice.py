"""Pairs an operation with an arithmetic in whose every ring it has tables."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from .._algebra.numbers import INTEGERS, Floats, Numbers
from .._algebra.operations import Operation
from .._system.isa import core
from .._tables.cuts import Use, cut_for
from .._tables.digits import has_large_prime, needs_root, plain_tables
from . import modulus
from .modulus import PRIME_BITS, Arithmetic

# None for a ring that does not suit.
TablesFor: TypeAlias = Callable[[core.Ring], Any]

# Beyond this many primes, transforming Python ints is faster.
_MAX_PRIMES = 32


def has_long_prime(operation: Operation) -> bool:
    """Such a digit becomes a longer convolution."""
    return any(
        needs_root(rule, radix) and has_large_prime(radix) for rule, radix in operation.digits
    )


def use_of(numbers: Numbers, one_product: bool, batched: bool) -> Use:
    return Use(one_product, batched, numbers.dtype.kind == "f")


def spectral_tables(operation: Operation, use: Use, ring: core.Ring) -> core.Tables | None:
    if operation.has_integer_transform:
        has_kernel = operation.family == "digits" or not isinstance(
            ring, core.Complex64 | core.Complex128
        )
        return plain_tables(operation) if has_kernel else None
    return cut_for(operation, ring, use) if operation.has_transform else None


def plan_for(
    operation: Operation, numbers: Numbers, bits: int | None, tables_for: TablesFor, size: int
) -> core.Plan | None:
    """With no bits, in rings that any chain of operations stays within. With them, for integers
    below 2^bits in size, which are reduced at the end if there is a modulus."""
    choices = _closed(operation, numbers) if bits is None else _bounded(operation, numbers, bits)
    for choice in filter(None, choices):
        tables = tuple([tables_for(ring) for ring in choice.rings])
        if None not in tables:
            return core.Plan(numbers, *choice, size, tables)
    return None


def _closed(operation: Operation, numbers: Numbers) -> Iterator[Arithmetic | None]:
    if numbers.mod:
        yield modulus.for_modulus(numbers.mod, operation.divisor)
    elif isinstance(numbers, Floats):
        if not numbers.is_complex:
            yield modulus.for_floats(numbers, operation.divisor)
        yield modulus.for_floats(numbers, operation.divisor, is_complex=True)


def _bounded(operation: Operation, numbers: Numbers, bits: int) -> Iterator[Arithmetic | None]:
    if numbers is INTEGERS:
        yield modulus.for_small_integers(bits, operation.divisor)
    limit = _MAX_PRIMES
    if not operation.has_integer_transform:  # the alternative is quadratic
        limit = max(limit, operation.size**2 // 8)
    if bits <= limit * PRIME_BITS and not has_long_prime(operation):
        yield modulus.several_primes(
            bits, numbers.mod, operation.divisor, root_order=operation.root_order
        )
