"""Powers, quotients and series under convolution, and the domains that a Spectrum is held in.

A plan is a function of a Call, which holds the operands and their axis. The formulas take 2-D
arrays instead, with one sequence in each row. An array is canonical if it has the dtype of a result
and, under a modulus, is reduced. `summed` asks for the sum of the powers from 0 to the exponent, in
place of the last alone. A weight is the base-2 logarithm of a bound on exact integers.
"""
