"""The thin layer over the loops of fwt_core.pyx: the three things that Python decides for them.

modulus.py  selects the rings that compute under a modulus, or hold an exact result.
padding.py  pads a length to a power of 2, or of the radix K.
scale.py    works out how an inverse transform divides by N, which is where the 2^64 trick is.

choice.py pairs the rings of modulus.py with an operation's tables, to make the core.Plan that the
loops are given.

A ring is the arithmetic that the loops compute in, and a lane is one number as a ring holds it: one
slot of a vector register. `ring.lane` is its size in bytes, and `ring.lanes` is how many fill a
vector. A number is "below 2^b in size" if its absolute value is.
"""
