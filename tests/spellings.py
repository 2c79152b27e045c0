"""Every option of every public function, and the ways in which callers spell options and inputs.

tests/test_spellings.py and scripts/compare.py both read these tables.
"""

import array
import collections
import enum
import functools
from fractions import Fraction

import numpy as np


class Index:
    """An integer of some other library."""

    def __init__(self, value):
        self.value = value

    def __index__(self):
        return self.value

    def __repr__(self):
        return f"Index({self.value})"


class Subclassed(int):
    pass


class Text(str):
    pass


class Listed(list):
    pass


class Wrapped:
    def __init__(self, values):
        self.values = np.array(values)

    def __array__(self, dtype=None, copy=None):
        return self.values


class Iterated:
    def __init__(self, values):
        self.values = values

    def __iter__(self):
        return iter(self.values)


def numpy_integer(code):
    """Values that the type cannot hold stay as they are."""
    limits = np.iinfo(code)
    return lambda value: np.dtype(code).type(value) if limits.min <= value <= limits.max else value


INTEGERS = {
    **{f"numpy {code}": numpy_integer(code) for code in "bBhHiIlLqQ"},
    "0-d array": np.array,
    "__index__": Index,
    "subclass": Subclassed,
    "IntEnum": lambda value: enum.IntEnum("Named", {"it": value}).it,
}
STRINGS = {
    "np.str_": np.str_,
    "subclass": Text,
    "StrEnum": lambda value: enum.StrEnum("Named", {"it": value}).it,
}
SEQUENCES = {
    "tuple": tuple,
    "array": np.array,
    "object array": lambda values: np.array(values, object),
    "generator": lambda values: (value for value in values),
    "deque": collections.deque,
    "subclass": Listed,
    "__iter__": Iterated,
}


def entrywise(spell):
    def spelled(values):
        return [spelled(each) for each in values] if isinstance(values, list) else spell(values)

    return spelled


# For nested lists of integers from 0 to 127.
CONTAINERS = {
    **SEQUENCES,
    **{f"dtype {code}": functools.partial(np.array, dtype=code) for code in [*"bHiQefd", ">i4"]},
    **{f"entries {code}": entrywise(np.dtype(code).type) for code in "bQfd"},
    "0-d entries": entrywise(np.array),
    "Fractions": entrywise(Fraction),
    "__array__": Wrapped,
    "Fortran": np.asfortranarray,
    "unmasked": np.ma.array,
    "memoryview": lambda values: memoryview(np.array(values)),
    "list of arrays": lambda values: list(np.array(values)),
    "array.array": lambda values: values if np.ndim(values) > 1 else array.array("h", values),
}

ROW, OTHER = [1, 2, 3, 5], [7, 0, 4, 6]
GRID, SQUARE = [[1, 2, 3], [4, 6, 9]], [[2, 1], [1, 1]]
SHARED = {"mod": 97, "workers": 2}
ALONG = {"axis": 0, **SHARED}
DIGITS = [
    {"op": "add", "radix": 3},
    {"op": "max", "radix": [3, 2]},
    {"op": ["or", "add"], "radix": [2, 3]},
]
WALSH = {"order": "sequency", "norm": "ortho", "workers": 2}
# Each call is the function's name, its operands, and its options.
CALLS = [
    *(("convolve", [GRID, ROW], digits | ALONG) for digits in DIGITS),
    *(("Spectrum", [ROW], digits | SHARED) for digits in DIGITS),
    *(
        (name, [GRID], extra | digits | ALONG)
        for name, extra in [
            ("power", {"exponent": 3}),
            ("power_sum", {"exponent": 3}),
            ("transform", {}),
            ("inverse_transform", {}),
        ]
        for digits in DIGITS
    ),
    ("convolve", [ROW, OTHER], {"op": "linear", "radix": 2}),
    ("power", [ROW], {"exponent": -2, "op": "truncated", "radix": [4]}),
    ("kron_transform", [ROW, SQUARE], {"digits": [1], **ALONG}),
    *((name, [GRID], {"n": 4, "axis": 0, **WALSH}) for name in ("fwht", "ifwht")),
    *(
        (name, [GRID], lengths | WALSH)
        for name in ("fwhtn", "ifwhtn")
        for lengths in ({"s": [4, -1], "axes": [1, 0]}, {"s": 2, "axes": 1})
    ),
    ("ModArray", [GRID], {"mod": 97}),
    ("hadamard", [], {"n": 12}),
    *(
        (f"modular.{name}", [ROW, ROW], SHARED)
        for name in ("add", "subtract", "multiply", "divide")
    ),
    *(("modular.power", [ROW], {"exponent": e, **SHARED}) for e in (5, -2, [3, 0, -1, 2])),
    *((f"modular.{name}", [GRID], ALONG) for name in ("sum", "prod", "cumsum", "cumprod")),
    ("modular.dot", [GRID, GRID], ALONG),
    ("modular.matmul", [SQUARE, GRID], SHARED),
    ("modular.matrix_power", [SQUARE], {"exponent": -3, **SHARED}),
    ("modular.det", [SQUARE], SHARED),
    ("modular.factorial", [ROW], {"mod": 97}),
    ("modular.comb", [OTHER, ROW], {"mod": 97}),
    ("set_series.exp", [[0, 1, 2, 3]], SHARED),
    ("set_series.log", [ROW], SHARED),
    ("set_series.reciprocal", [ROW], SHARED),
    ("set_series.compose", [OTHER, ROW], SHARED),
    ("set_series.power_projection", [ROW, OTHER], {"count": 3, **SHARED}),
    ("subsets.table", [GRID], {"op": np.multiply}),
    ("subsets.fold", [ROW], {"op": np.maximum}),
    ("subsets.sizes", [], {"n": 3}),
    ("subsets.best_split", [ROW, OTHER], {"workers": 2}),
    ("subsets.best_partition", [ROW], {"workers": 2}),
]


def function_named(fw, name):
    return functools.reduce(getattr, name.split("."), fw)


def spellings_of(value):
    """By name, functions that make the value afresh in each other spelling."""
    if isinstance(value, np.ufunc):
        return {"frompyfunc": lambda: np.frompyfunc(value, 2, 1, identity=value.identity)}
    if not isinstance(value, list):
        table = STRINGS if isinstance(value, str) else INTEGERS
        return {name: functools.partial(spell, value) for name, spell in table.items()}
    table = STRINGS if isinstance(value[0], str) else INTEGERS
    return {name: functools.partial(spell, value) for name, spell in SEQUENCES.items()} | {
        f"list of {name}": functools.partial(entrywise(spell), value)
        for name, spell in table.items()
    }
