"""Builds the tables that kernels read: digits, butterflies, extensions, ranks, roots and joins.

A ring is the arithmetic of one run of the kernels, and a lane is one number as that ring holds it.
`ring.lane` is a lane's size in bytes, and `ring.lanes` is how many fill a vector. `ring.modulus` is
the modulus of its results. `ring.working` is that of its lanes, which is a multiple of it, or 0 for
floats.

Where a ring lacks a root of unity, one is adjoined: each entry becomes a polynomial in that root,
an element of an extension, and its coefficients lie in separate planes. A plain transform has
ordinary numbers as its values, as `transform` returns them. docs/method.md has the mathematics.
"""
