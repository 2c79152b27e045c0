"""Plans the three families of public transforms: `transform`, `fwht` and `kron_transform`.

An index is written in a mixed radix, and each transform is a Map: the Kronecker product of one
matrix for each digit. A planner checks the options and returns a plan, which is a function of a
Call; that holds the operand, its axis and `out`. `front` wraps a planner in the function that the
public module calls, which reads the operand and caches the plans.
"""
