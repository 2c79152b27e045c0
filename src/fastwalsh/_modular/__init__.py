"""Arithmetic on arrays and matrices under a modulus, and bounds on exact results.

A planner, such as each `_plan`, takes the kind of number and a length, and returns a function of a
Call, a `Planned`. That often holds a `core.Plan`: the rings and tables of the compiled loops. The
length is there for the transforms, which share `front`, and is ignored here. `front` makes of a
planner a function that users' arguments can be given to.

An array is canonical if it has the dtype of a result and, under a modulus, is reduced. A unit is a
residue that has an inverse. Montgomery form is a scaling of residues that makes products quick, and
needs an odd modulus; plain residues are not so scaled.

algebra.py and bounds.py also serve exact integers and floats. They are here because they call
entrywise.py. The folder _algebra is another thing: it describes numbers and operations.
"""
