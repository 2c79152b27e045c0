"""Pairs an operation with an arithmetic in whose every ring it has an engine."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from .._numbers import Floats, Numbers
from .._operations import Operation
from . import arithmetic as arithmetics
from .arithmetic import PRIME_BITS, Arithmetic
from .cuts import sides_for
from .digits import LARGEST_PRIME, LONGEST_COMPILED
from .engines import Engine, SpectralEngine
from .flat import FlatEngine
from .fourier import BatchEngine, RowEngine
from .number_theory import largest_prime_factor, root_of_unity
from .rings import Ring
from .subset import SubsetEngine
from .truncated import TruncatedEngine

E = TypeVar("E", bound=Engine)

# Beyond this many primes, transforming Python ints is faster.
_MAX_PRIMES = 32
# Rows share the lanes of a vector only if there are enough of them to fill it.
_FEWEST_IN_BATCH = 16
_LONGEST_IN_BATCH = 2 * LONGEST_COMPILED


def has_large_prime(operation: Operation) -> bool:
    """Such a digit becomes a longer convolution."""
    return operation.root_order > LARGEST_PRIME and any(
        rule.family == "fourier" and largest_prime_factor(radix) > LARGEST_PRIME
        for rule, radix in operation.digits
    )


def spectral_engine(
    operation: Operation, ring: Ring, rows: int, one_product: bool = False
) -> SpectralEngine | None:
    if not operation.has_transform or has_large_prime(operation):
        return None
    if not operation.needs_roots:
        return FlatEngine(operation, ring)
    batched = rows >= _FEWEST_IN_BATCH and operation.size <= _LONGEST_IN_BATCH
    sides = sides_for(operation, ring, one_product, batched)
    return sides and (BatchEngine if batched else RowEngine)(operation, ring, sides)


def product_engine(operation: Operation, ring: Ring, rows: int) -> Engine | None:
    if operation.family == "subset":
        return SubsetEngine(operation, ring)
    if operation.family != "truncated":
        return spectral_engine(operation, ring, rows, True)
    inner = Operation("add", operation.cyclic_radices)
    is_long = inner.size > operation.size
    if is_long and not (ring.is_modular and root_of_unity(inner.size, ring.working)):
        return None
    cyclic = spectral_engine(inner, ring, rows)
    return cyclic and TruncatedEngine(operation, cyclic)


class Equipped(NamedTuple, Generic[E]):
    arithmetic: Arithmetic
    engines: dict[Ring, E]


class Chooser(Generic[E]):
    """Each method gives an arithmetic with its engines, or None."""

    def __init__(
        self,
        engine_for: Callable[[Operation, Ring, int], E | None],
        operation: Operation,
        rows: int,
    ) -> None:
        self._engine_for = engine_for
        self._operation = operation
        self._rows = rows

    def _equip(self, arithmetic: Arithmetic | None) -> Equipped[E] | None:
        if arithmetic is None:
            return None
        engines = {}
        for ring in arithmetic.rings:
            engine = self._engine_for(self._operation, ring, self._rows)
            if engine is None:
                return None
            engines[ring] = engine
        return Equipped(arithmetic, engines)

    def closed(self, numbers: Numbers) -> Equipped[E] | None:
        """For numbers that any chain of operations keeps within their rings."""
        divisor = self._operation.divisor
        if numbers.mod:
            return self._equip(arithmetics.modular(numbers.mod, divisor))
        if isinstance(numbers, Floats) and not numbers.is_complex:
            return self._equip(arithmetics.floating(numbers.dtype, divisor))
        return None

    def bounded(self, bits: int, mod: int | None = None) -> Equipped[E] | None:
        """For integers below 2^bits in size, reduced at the end if there is a modulus."""
        operation = self._operation
        limit = _MAX_PRIMES
        if not operation.has_integer_transform:  # the alternative is quadratic
            limit = max(limit, operation.size**2 // 8)
        if bits > limit * PRIME_BITS or has_large_prime(operation):
            return None
        divisor, order = operation.divisor, operation.root_order
        choice = None if mod else self._equip(arithmetics.wrapping(bits, divisor))
        return choice or self._equip(arithmetics.several_primes(bits, mod, divisor, order))
