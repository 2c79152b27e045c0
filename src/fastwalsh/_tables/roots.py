"""Builds the twiddles of the number-theoretic transform, for products in one variable."""

import numpy as np

from .._algebra.number_theory import root_of_unity
from .._driver import remembered
from .._system.isa import core


def root_order(ring: core.Ring, length: int) -> int:
    """Return the order of the root of unity that a transform of this length needs.

    The transform splits a polynomial only until each part fills one vector, where the definition
    takes over. So the order is the number of vectors, but at least 4.
    """
    return max(length // ring.lanes, 4)


@remembered
def roots_for(ring: core.Ring, length: int) -> core.Roots | None:
    """Return the forward and inverse twiddles of a transform, in bit-reversed order.

    Returns None if the ring lacks the root, or the two spare bits that lazy reduction needs.
    """
    p, order = ring.working, root_order(ring, length)
    if p >> (8 * ring.lane - 2) or (p - 1) % order or not (root := root_of_unity(order, p)):
        return None
    table = np.zeros((2, max(order // 2, 2 * ring.lanes)), np.uint64)
    return core.Roots(ring, root, order, table)
