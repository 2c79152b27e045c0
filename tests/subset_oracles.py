"""The functions of fastwalsh.subsets by their definitions, on lists of Python's own numbers."""

import functools
import math
import operator

import numpy as np

# What each ufunc means on numbers that cannot overflow.
MEANINGS = {
    np.add: operator.add,
    np.multiply: operator.mul,
    np.minimum: min,
    np.maximum: max,
    np.fmin: min,
    np.gcd: math.gcd,
    np.lcm: math.lcm,
    np.bitwise_and: operator.and_,
    np.bitwise_or: operator.or_,
    np.bitwise_xor: operator.xor,
}


def subsets_of(s):
    subsets = [0]
    for i in range(s.bit_length()):
        subsets += [t | 1 << i for t in subsets if s >> i & 1]
    return subsets


def table_entry(values, op, initial, s):
    return functools.reduce(op, (x for i, x in enumerate(values) if s >> i & 1), initial)


def table(values, op, initial):
    return [table_entry(values, op, initial, s) for s in range(1 << len(values))]


def fold_entry(a, op, supersets, s):
    sets = [s | t for t in subsets_of(len(a) - 1 - s)] if supersets else subsets_of(s)
    return functools.reduce(op, (a[t] for t in sets))


def fold(a, op, supersets=False):
    return [fold_entry(a, op, supersets, s) for s in range(len(a))]


def _best(choices, maximize):
    """The best sum among the lists of terms that hold no infinity."""
    sums = [sum(terms) for terms in choices if not {math.inf, -math.inf} & set(terms)]
    return max(sums, default=-math.inf) if maximize else min(sums, default=math.inf)


def best_split_entry(a, b, maximize, s):
    return _best(([a[t], b[s - t]] for t in subsets_of(s)), maximize)


def best_split(a, b, maximize=False):
    return [best_split_entry(a, b, maximize, s) for s in range(len(a))]


@functools.cache
def partitions(s):
    """Every partition of s, as a list of blocks: its lowest element joins a block, or is alone."""
    if not s:
        return [[]]
    lowest = s & -s
    return [
        blocks
        for rest in partitions(s - lowest)
        for blocks in [
            [*rest, lowest],
            *([block | lowest * (block == chosen) for block in rest] for chosen in rest),
        ]
    ]


def best_partition(a, maximize=False):
    return [
        _best(([a[block] for block in blocks] for blocks in partitions(s)), maximize)
        for s in range(len(a))
    ]
