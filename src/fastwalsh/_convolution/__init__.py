"""The convolution of two operands, under any operation and in any kind of number.

products.py is the way in. A plan is a function of a Call, which holds the operands and their axis.
The formulas in Python take 2-D arrays instead, with one sequence in each row and equally many rows
of both operands.
"""
