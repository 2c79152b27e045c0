"""Multiplies polynomials whose exact entries are too large for a few primes.

The method of limbs.py gives every entry the room of the largest. So the entries of one operand that
have more bits than some threshold, here called outsized, are multiplied by the definition of a
convolution: each term a[i] * b[j] is added to entry i + j. The remaining entries go by transforms.
Where an operand is short or sparse, the threshold is 0 and the whole product is by the definition.
"""

from typing import NamedTuple

import numpy as np

from .._algebra.numbers import INTEGERS
from .._algebra.operations import Operation
from .._arguments.batches import on_rows
from .._driver import Call
from .._modular import bounds
from .._system import interruptible
from .._types import Array
from . import limbs, products
from .blocks import cut_or_wrapped
from .limbs import LIMB_BITS, Extent

# The costs that choose between limbs and the definition, in about nanoseconds.
_LIMB_COST = 60  # each limb of the product
_ENTRY_COST = 600  # cutting an entry into limbs, and joining one
_LIMBS_CALL_COST = 200_000  # a product by limbs, however short
_TERM_COST = 70  # each term of the definition, however small
_COLUMN_COST = 3000  # NumPy's calls, for each entry whose terms are added
_DIGIT_COST = 1.2  # a product or a sum of two digits of Python ints
# Those digits have this many bits, and Karatsuba's method takes over from this many digits.
_DIGIT_BITS = 30
_KARATSUBA_DIGITS = 70
# A mix of the two methods is used only if it costs at most this fraction of either alone. The mix
# passes the remaining entries to `convolve`, which may come back here; demanding such a saving each
# time bounds the depth of that recursion.
_WORTHWHILE = 0.8

_bit_lengths = np.frompyfunc(int.bit_length, 1, 1)


class _Split(NamedTuple):
    """A threshold that says which entries of one operand are outsized, with its estimated cost."""

    cost: float  # of the whole product, divided by _WORTHWHILE if it mixes the two methods
    threshold_bits: int  # entries of more bits than this are outsized


def multiply(operation: Operation, call: Call, bits: int) -> Array:
    """Return the call's exact product in one variable, which is below 2^bits in size."""
    whole = call.longest + call.shortest - 1  # the full product's length, from the operands'
    operation = operation.fitted(whole)  # "linear" takes that size, and the others keep their own
    # In one variable only the cyclic product `has_transform`. It wraps every term around.
    kept = whole if operation.has_transform else min(whole, operation.size)
    # A product is tiny if all `call.count` rows of it cost less by the definition, at worst, than
    # starting on limbs does. Weighing the methods would then cost more than the product.
    term_cost = _TERM_COST + _DIGIT_COST * (bits / _DIGIT_BITS / 2 + 1) ** 2
    most_cost = call.shortest * (_COLUMN_COST + call.count * call.longest * term_cost)
    is_tiny = most_cost < _LIMBS_CALL_COST

    def compute(a: Array, b: Array) -> Array:
        a, b = (x if x.dtype.hasobject else interruptible.as_objects(x) for x in (a, b))
        product = _by_definition(a, b, kept) if is_tiny else _product(a, b, kept, call.workers)
        return INTEGERS.canonical(cut_or_wrapped(product, operation, INTEGERS))

    return on_rows(call, INTEGERS, operation.size, compute)


def _by_definition(a: Array, b: Array, kept: int) -> Array:
    """Return `_product` for a few entries, in a step for each entry of the shorter operand."""
    short, long = (a, b) if a.shape[1] <= b.shape[1] else (b, a)
    total = np.zeros((len(a), a.shape[1] + b.shape[1] - 1), object)
    for i in range(short.shape[1]):
        total[:, i : i + long.shape[1]] += short[:, i : i + 1] * long
    return total[:, :kept]


def _product(a: Array, b: Array, kept: int, workers: int) -> Array:
    """Return the first `kept` entries of the products of rows of Python ints, as Python ints."""
    a_sizes, b_sizes = (interruptible.entrywise(_bit_lengths, x).astype(np.int64) for x in (a, b))
    a_bits, b_bits = int(a_sizes.max()), int(b_sizes.max())
    split, other_split = _best_split(a_sizes, b_sizes), _best_split(b_sizes, a_sizes)
    if other_split.cost < split.cost:
        a, b, a_sizes, b_sizes, a_bits, b_bits = b, a, b_sizes, a_sizes, b_bits, a_bits
        split = other_split
    if split.threshold_bits == a_bits > 0:
        # No entry is outsized, and a is not all zeros.
        return limbs.multiply(a, b, a_bits, b_bits, kept, workers)
    is_outsized = a_sizes > split.threshold_bits
    _require_memory(a_sizes * is_outsized, b_sizes, kept)
    if split.threshold_bits:
        rest = np.where(is_outsized, 0, a)
        # This is the full product, whose length `radix=()` leaves to the operands.
        made = products.convolve(rest, b, op="linear", radix=(), workers=workers)
        total = interruptible.as_objects(made[:, :kept])
    else:
        total = np.zeros((len(a), kept), object)
    return _plus_terms(total, a, b, is_outsized)


def _require_memory(outsized_bits: Array, other_sizes: Array, kept: int) -> None:
    """Raise MemoryError if the product of the outsized entries with the other operand cannot fit.

    The arrays hold the bits of each entry, with 0 in the first for those that are not outsized. The
    bits in a row of the result are estimated as the lesser of two figures: the bits of all its
    terms a[i] * b[j] together, and `kept` times the bits of the largest term.
    """
    all_terms = other_sizes.shape[1] * outsized_bits.sum(axis=1, dtype=float)
    all_terms += np.count_nonzero(outsized_bits, axis=1) * other_sizes.sum(axis=1, dtype=float)
    largest = outsized_bits.max(axis=1) + other_sizes.max(axis=1)
    mean_bits = np.minimum(all_terms / kept, largest).mean()
    bounds.require_exact(int(mean_bits), len(outsized_bits) * kept)


def _plus_terms(total: Array, a: Array, b: Array, is_outsized: Array) -> Array:
    """Add each outsized a[i] times each b[j] to total[i + j], in place, and return the total."""
    counts = is_outsized[:, : total.shape[1]].sum(axis=0)
    for i in counts.nonzero()[0].tolist():
        rows = slice(None) if counts[i] == len(a) else is_outsized[:, i]
        places = rows, slice(i, i + b.shape[1])
        factors = a[rows, i : i + 1], b[rows, : total.shape[1] - i]
        total[places] = interruptible.entrywise(lambda z, x, y: z + x * y, total[places], *factors)
    return total


def _best_split(sizes: Array, other_sizes: Array) -> _Split:
    """Return the cheapest split of an operand, given the bits of each entry of it and the other."""
    rows, entries = sizes.shape
    other = Extent(other_sizes.shape[1], int(other_sizes.max()))
    # The candidate thresholds are 0 and each distinct size, ascending. So the first leaves all to
    # the definition, the last leaves all to limbs, and those between mix the two methods.
    thresholds, counts = np.unique(np.append(sizes, 0), return_counts=True)
    cost_of_size = counts * _definition_cost(thresholds, other_sizes.mean(), other_sizes.shape)
    # Each threshold pays by the definition for the entries of every larger size.
    costs = cost_of_size[::-1].cumsum()[::-1] - cost_of_size
    threshold_limbs = thresholds // LIMB_BITS + 1.0
    by_limbs = _LIMBS_CALL_COST + rows * (entries + other.entries) * (
        _ENTRY_COST + _LIMB_COST * (threshold_limbs + other.limbs)
    )
    costs[1:] += by_limbs[1:]  # a threshold of 0 needs no limbs
    costs[1:-1] /= _WORTHWHILE  # only the mixes are handicapped
    best = costs.argmin()
    return _Split(float(costs[best]), int(thresholds[best]))


def _definition_cost(bits: Array, other_bits: float, other_shape: tuple[int, ...]) -> Array:
    """Return the cost of the terms that an entry of these bits makes with a row of the other."""
    rows, entries = other_shape
    x, y = bits / _DIGIT_BITS + 1, other_bits / _DIGIT_BITS + 1
    # Karatsuba's method makes 3/4 of the products for each halving, and log2(3/4) is -0.415.
    saving = np.maximum(np.minimum(x, y) / _KARATSUBA_DIGITS, 1) ** -0.415
    cost: Array = entries * (_TERM_COST + _DIGIT_COST * (x * y * saving + x + y))
    return cost + _COLUMN_COST / rows
