"""Arithmetic on arrays and matrices under a modulus, and bounds on exact results.

A planner here takes the kind of number and a length that it ignores, and returns a function of a
Call; `front` makes of it a function that users' arguments can be given to. An array is canonical if
it has the dtype of a result and, under a modulus, is reduced.
"""
