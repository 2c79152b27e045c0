"""Laws of ModArray for the sweep of tests/test_laws.py, which runs those in LAWS."""

import math
import operator
import pickle

import layouts
import numpy as np
from drawing import exact
from residues import assert_holds


def a_modarray_follows_pythons_integers(case):
    """Do random steps on views of a ModArray, and on the same views of an array of Python ints."""
    fw, mod, shape = case.fw, case.modulus(), (case.randint(1, 12), case.randint(1, 40))
    values = case.integers(shape, mod)
    x, model = fw.ModArray(layouts.disguised(case, values, mod), mod), exact(values) % mod
    for _ in range(6):
        steps = case.choice([1, -1, 2]), case.choice([1, -1, 3])
        part = tuple(slice(case.randrange(n), None, step) for n, step in zip(shape, steps))
        view, seen = (x[part], model[part]) if case.chance(0.7) else (x[part].T, model[part].T)
        if case.chance(0.3):  # an operand that shares memory with the result
            other, theirs = view[::-1], seen[::-1].copy()
        else:
            theirs = case.integers(case.choice([seen.shape, seen.shape[1:], ()]), mod)
            other, theirs = layouts.disguised(case, np.asarray(theirs), mod), exact(theirs)
            other = fw.ModArray(other, mod) if case.chance(0.5) else other
        name = case.choice(["add", "sub", "mul", "setitem"])
        case.calls.append(f"{name} of x[{part}] and {layouts.described(other)}, modulo {mod}")
        if name == "setitem":
            view[...], seen[...] = other, theirs % mod
        else:
            operate = getattr(operator, name)
            assert_holds(fw, operate(other, view), operate(theirs, seen), mod)
            getattr(operator, f"i{name}")(view, other)
            seen[...] = operate(seen, theirs) % mod
        assert_holds(fw, x, model, mod)
        axis = case.choice([None, 0, 1])
        assert_holds(fw, view.cumsum(axis), seen.cumsum(axis), mod)
        assert_holds(fw, view @ view.T, seen @ seen.T, mod)
        assert_holds(fw, pickle.loads(pickle.dumps(view)), seen, mod)


def a_modarray_divides_by_its_units(case):
    """Check that division and negative powers undo a product, in place or not."""
    fw, mod, shape = case.fw, case.modulus(), (*case.batch(20), case.randint(1, 70))
    units = np.array([case.coprime(mod) for _ in range(math.prod(shape))], object).reshape(shape)
    values, exponent = case.integers(shape, mod), case.exponent(mod, 1)
    x, y = (fw.ModArray(layouts.disguised(case, each, mod), mod) for each in (values, units))
    assert_holds(fw, x * y**exponent * y**-exponent, exact(values), mod)
    x *= y
    x /= layouts.disguised(case, units, mod)
    assert_holds(fw, x, exact(values), mod)
    y /= y
    assert_holds(fw, y, np.ones(shape, int), mod)


# Each has its number of cases in an ordinary run.
LAWS = {a_modarray_follows_pythons_integers: 15, a_modarray_divides_by_its_units: 10}
