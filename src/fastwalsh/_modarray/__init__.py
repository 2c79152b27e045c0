"""Defines ModArray, the NumPy functions that take one, and its pickle.

`Carrier`, in _arguments/carriers.py, is ModArray's base class, with `_values` and `_mod`. The
helpers here take it, since array.py imports them. Its `_like` wraps reduced values under the same
modulus, without a copy, and makes a number an array with no axes.

NumPy dispatches a call to one ModArray among its arguments. That one is passed on as `carrier`,
only for its modulus and its `_like`, and so it usually appears among the operands too.
"""
