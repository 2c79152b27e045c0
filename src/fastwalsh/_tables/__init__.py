"""Builds the tables that kernels read: digits, butterflies, extensions, ranks, roots and joins.

A ring is the arithmetic of one run of the kernels, and a lane is one number as that ring holds it.
`ring.working` is the modulus of its lanes, or 0 for floats, and `ring.lane` is their size in bytes.
Where a ring lacks a root of unity, one is adjoined: each entry becomes a polynomial in that root,
an element of an extension, and its coefficients lie in separate planes. docs/method.md has the
mathematics.
"""
