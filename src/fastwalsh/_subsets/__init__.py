"""Dynamic programming over subsets, with any operation or with (min, +).

An index stands for the set of its bits, so a row has 2^n entries for n elements. The best split of
a set s is the least, or greatest, a[t] + b[s - t] over its subsets t. Its best partition is the
least, or greatest, sum of a over the blocks of a partition of s. Both are "best sums".

An operation is a NumPy ufunc, or else a "function": any other callable on two arrays. `front`, from
_arguments/fronts.py, reads the operands into a `Call`, whose `count` is its number of rows.
"""
