"""Gives each index of a "truncated" product a rank, which tells kept pairs from dropped ones.

Such a product multiplies polynomials in several variables, one for each digit. It keeps a pair of
terms only if no digit of the sum of their indices reaches its radix.

Ranks are taken modulo some count. They add when no digit of a sum overflows, and each overflow
shifts the sum by one. With a count above the most overflows, a pair is kept exactly if its ranks
add up to the rank of its sum.
"""

import math

import numpy as np

from .._algebra.number_theory import root_of_unity
from .._algebra.operations import Operation
from .._system.isa import core
from .._types import Array
from .cuts import Use, cut_for
from .extensions import extension_by


def carry_ranks(operation: Operation) -> tuple[Array, int]:
    """Return the rank of each index, and the number of ranks, where digits carry when added.

    The rank of i is the sum of i // place over the places of all digits but the lowest.
    """
    count = len(operation.digits)
    ranks = np.zeros(1, np.uint8)
    for _, radix in reversed(operation.digits):
        above = np.resize(np.arange(count, dtype=np.uint8), len(ranks))
        ranks = np.repeat((ranks + above) % count, radix)
    return ranks, count


def _wrap_ranks(operation: Operation) -> tuple[Array, int]:
    """Return the rank of each index, and the number of ranks, where each digit wraps around.

    The rank is the sum of each digit divided by its radix, so the count must be coprime to them.
    """
    count = len(operation.digits) + 1
    while math.gcd(count, operation.size) > 1:
        count += 1
    ranks = np.zeros(1, np.uint8)
    for _, radix in operation.digits:
        own = (np.arange(radix) * pow(radix, -1, count) % count).astype(np.uint8)
        ranks = np.add.outer(own, ranks).ravel() % count
    return ranks, count


def ranking_for(operation: Operation, ring: core.Ring, batched: bool) -> core.Ranking | None:
    """Return the tables of a "truncated" product in this ring, or None if it does not suit."""
    cyclic = Operation("add", operation.cyclic_radices)
    # The "add" product runs either on the same radices, where an overflowing digit wraps around, or
    # on the whole index as one padded digit, where it carries.
    is_one_digit = cyclic.size > operation.size
    if is_one_digit and not (ring.working % 2 and root_of_unity(cyclic.size, ring.working)):
        return None
    cut = cut_for(cyclic, ring, Use(one_product=False, batched=batched))
    if cut is None:
        return None
    ranks, count = (carry_ranks if is_one_digit else _wrap_ranks)(operation)
    return core.Ranking(cut, cyclic.size, extension_by(cut.extension.orders, count), ranks)
