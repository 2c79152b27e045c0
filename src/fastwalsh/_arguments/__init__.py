"""Checks what callers pass, and converts it to the forms that the rest of the package reads.

A kind of number is a `Numbers`: the arithmetic that a call works in, such as exact integers,
float32 or residues. An entry is one number of an array, and it is whole if it is an integer in
value. A carrier is a ModArray. The driver is the compiled extension that reads a call's operands
into a `Call`, and keeps plans; the core is the one that runs the loops. `Call.axis` is always
negative: it counts from the end.

"Ring" has two uses. An element of a ring is any object of the caller's that has + and *, such as a
polynomial. A `core.Ring` is the arithmetic of the compiled loops under one modulus.
"""
