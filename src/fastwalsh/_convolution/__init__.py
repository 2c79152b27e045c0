"""The convolution of two operands, under any operation and in any kind of number.

products.py is the way in. What no single loop of the core computes goes to composed.py, which cuts
the call into rows and has their rounding checked, and then to indirect.py, which picks a fallback.

A plan is a function of a Call, which holds the operands and their axis; its type is `Planned`. A
`core.Plan` is the data that such a function hands to a compiled loop: the rings to compute in, and
their tables. The formulas in Python take 2-D arrays instead of a Call, with one sequence in each
row and equally many rows of both operands.

A product is in one variable if its index is a single digit. It then multiplies polynomials, and
`wraps` says that the high terms wrap around, as under "add". That is the only such operation whose
`has_transform` is true. A product by the definition sums its terms one by one, with no transform.
"""
