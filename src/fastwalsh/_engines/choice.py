"""Pairs an operation with an arithmetic that its engine can run.

The base-K and subset engines are imported on first use, as binary calls need neither.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Generic, TypeVar

from .._arithmetic import channels
from .._arithmetic.channels import Arithmetic
from .._arithmetic.number_theory import largest_prime_factor
from .._arithmetic.numbers import Floats, Numbers, Residues
from .._arithmetic.rings import Channel
from .._operations import Operation
from .binary import BinaryEngine
from .engine import Engine, SpectralEngine

E = TypeVar("E", bound=Engine)

# Beyond this many primes, transforming Python ints is faster.
_MAX_PRIMES = 32
# A digit with a larger prime factor is too slow as a matrix, and becomes a longer convolution.
LARGEST_PRIME = 128


def has_large_prime(operation: Operation) -> bool:
    return operation.needs_roots and any(
        radix > LARGEST_PRIME and largest_prime_factor(radix) > LARGEST_PRIME
        for radix in operation.radices
    )


@lru_cache(maxsize=128)
def spectral_engine(
    operation: Operation, batched: bool, channel: Channel, one_product: bool = False
) -> SpectralEngine | None:
    if operation.rule.family == "subset" or has_large_prime(operation):
        return None
    if operation.is_binary:
        return BinaryEngine(operation, channel)
    from .digit_plans import plan_for
    from .digits import BatchEngine, RowEngine

    plan = plan_for(operation, channel.ring, one_product, batched)
    return plan and (BatchEngine if batched else RowEngine)(plan, channel)


def product_engine(operation: Operation, batched: bool, channel: Channel) -> Engine | None:
    if operation.rule.family == "subset":
        from .subset import SubsetEngine

        return SubsetEngine(operation, channel)
    return spectral_engine(operation, batched, channel, True)


class Chooser(Generic[E]):
    """Each method gives an arithmetic with an engine for every channel, or None."""

    def __init__(
        self,
        engine_for: Callable[[Operation, bool, Channel], E | None],
        operation: Operation,
        rows: int,
    ) -> None:
        self._engine_for = engine_for
        self._operation = operation
        self._batched = rows > 1

    def _equip(self, arithmetic: Arithmetic | None) -> tuple[Arithmetic, list[E]] | None:
        if arithmetic is None:
            return None
        engines = []
        for channel in arithmetic.channels:
            engine = self._engine_for(self._operation, self._batched, channel)
            if engine is None:
                return None
            engines.append(engine)
        return arithmetic, engines

    def closed(self, numbers: Numbers) -> tuple[Arithmetic, list[E]] | None:
        """For numbers that any chain of operations keeps within their rings."""
        divisor = self._operation.divisor
        if isinstance(numbers, Residues):
            return self._equip(channels.modular(numbers.mod, divisor))
        if isinstance(numbers, Floats) and not numbers.is_complex:
            return self._equip(channels.floating(numbers.dtype, divisor))
        return None

    def bounded(self, bits: int, mod: int | None = None) -> tuple[Arithmetic, list[E]] | None:
        """For integers below 2^bits in size, reduced at the end if there is a modulus."""
        operation = self._operation
        limit = _MAX_PRIMES
        if not operation.has_integer_transform:  # the alternative is quadratic
            limit = max(limit, operation.size**2 // 8)
        if bits > limit * channels.PRIME_BITS or has_large_prime(operation):
            return None
        choice = None if mod else self._equip(channels.wrapping(bits, operation.divisor))
        order = math.lcm(*operation.radices) if operation.needs_roots else 1
        return choice or self._equip(channels.several_primes(bits, mod, operation.divisor, order))
