"""Inputs for the tests of ModArray, as arrays of Python ints, and the check of a result."""

import math
import random

import numpy as np
import pytest
from oracles import P

# Both sides of each change of arithmetic and of dtype.
MODULI = [1, 2, 7, 10, P, 2**31 - 1, 2**31 + 1, 2**63 - 1, 2**63, 2**63 + 1, 2**64, 10**30 + 1]
each_modulus = pytest.mark.parametrize("mod", MODULI)


def entries(mod, *shape):
    """Return random residues, of which the first is the largest."""
    draw = random.Random(f"{mod} {shape}").randrange
    values = [mod - 1, *(draw(mod) for _ in range(math.prod(shape) - 1))]
    return np.array(values, object).reshape(shape)


def units(mod, *shape):
    """Return random residues that have inverses."""
    as_unit = np.frompyfunc(lambda x: x if math.gcd(x, mod) == 1 else mod - 1, 1, 1)
    return as_unit(entries(mod, *shape)[::-1])


def assert_holds(fw, result, expected, mod):
    """Check that a result is a ModArray of these integers, reduced and in the right dtype."""
    assert type(result) is fw.ModArray
    plain, expected = result.to_array(), np.array(expected, object)
    assert (result.mod, plain.shape) == (mod, expected.shape)
    assert plain.dtype == (np.int64 if mod <= 2**63 else np.uint64 if mod <= 2**64 else object)
    found = plain.ravel().tolist()
    assert found == [int(entry) % mod for entry in expected.flat]
    assert all(type(entry) is int for entry in found)
