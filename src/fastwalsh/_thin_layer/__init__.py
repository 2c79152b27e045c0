"""The thin layer over the loops of fwt_core.pyx: the three things that Python decides for them.

modulus.py  selects the rings that compute under a modulus, or hold an exact result.
padding.py  pads a length to a power of 2 or of K.
scale.py    works out how an inverse transform divides by N, which is where the 2^64 trick is.

choice.py pairs the first with an operation, to make the Plan that the loops are given.
"""
