"""Powers, quotients and series under convolution, and the domains that a Spectrum is held in.

raising.py plans `power` and `power_sum`, and set_functions.py plans `set_series`, whose formulas
are in series.py. division.py divides, with units.py for moduli that have no transform.

A plan is a function of a Call, which holds the operands and their axis; its type is `Planned`. A
`core.Plan` is the data that a compiled loop takes: its rings and their tables. A ring is the
arithmetic of one machine number, such as floats, words that wrap around, or residues modulo one of
several primes. The formulas take 2-D arrays instead of a Call, with one sequence in each row.

An array is canonical if it has the dtype of a result and, under a modulus, is reduced. `summed`
asks for the sum of the powers from 0 to the exponent, in place of the last alone. A weight is the
base-2 logarithm of a bound on exact integers. A unit is anything that has an inverse. A held value
is a row in the form that a Domain keeps it in. An operation is in one variable if its index is a
single digit, and `is_padded` unless it is "gcd", "lcm" or "linear", whose indices have no digits.
"""
