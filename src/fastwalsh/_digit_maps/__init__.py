"""Linear maps that apply a matrix to each digit of the index, in any kind of number.

A plan is a function of a Call, which holds the operand, its axis and `out`. An array is canonical
if it has the dtype of a result and, under a modulus, is reduced.
"""
