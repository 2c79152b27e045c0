"""Linear maps that apply a matrix to each digit of the index, in any kind of number.

An index is written in a mixed radix, and a map is the Kronecker product of one matrix for each of
its digits. A `core.Digit` is such a matrix with its radix, and `core.Digits` lists them, lowest
first. A radix of 0 marks the one digit of "gcd" and "lcm", which spans an axis of any length;
`Digits.size` and `Digits.outputs`, the lengths of input and result, are then 0 too.

A plan is a function of a Call, which holds the operand, its axis (counted from the end, so
negative) and `out`; its type is `Planned`. A `core.Plan` is the data that a compiled loop takes:
its rings, each the arithmetic of one machine number. An array is canonical if it has the dtype of a
result and, under a modulus, is reduced.
"""
