"""The public transforms: those of the operations, Walsh-Hadamard and Kronecker.

Each planner checks its options and lists a matrix for each digit of the index, as a Map. It returns
a plan: a function of a Call, which holds the operand, its axis and `out`. `front` makes of a
planner the function that the public one calls.
"""
