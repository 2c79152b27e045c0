# What a transform can do to one digit of the index, and the orders in which it can leave its result.

# Kinds of butterfly. On a digit of a larger radix, the one-sided ones are running sums and differences.
cpdef enum:
    XOR
    XNOR
    OR
    OR_INVERSE
    AND
    AND_INVERSE
    SKIP

# Kinds of digit, after the binary butterflies. Of any radix, SKIP is the identity, and the one-sided
# kinds are running sums and differences.
cpdef enum:
    DENSE = SKIP + 1
    SIGNS  # a dense matrix of 1 and -1
    FOURIER  # the matrix w^(i * j)

# Orders of a Walsh transform.
cpdef enum:
    NATURAL
    DYADIC
    SEQUENCY
