# What a transform can do to one digit of the index, and the orders in which it can leave its result.

# The matrix of a digit. XOR and XNOR need radix 2. The four one-sided kinds, OR to AND_INVERSE, are running
# sums and differences on a digit of any radix.
cdef enum DigitKind:
    XOR
    XNOR
    OR
    OR_INVERSE
    AND
    AND_INVERSE
    SKIP  # the identity
    DENSE  # any matrix
    SIGNS  # a dense matrix of 1 and -1
    FOURIER  # the matrix w^(i * j)

# The order of the result of a Walsh transform.
cdef enum WalshOrder:
    NATURAL
    DYADIC
    SEQUENCY

# Python gets plain ints, as nothing else may be part of the key of a plan.
globals().update(
    XOR=XOR, XNOR=XNOR, OR=OR, OR_INVERSE=OR_INVERSE, AND=AND, AND_INVERSE=AND_INVERSE, SKIP=SKIP,
    FOURIER=FOURIER, NATURAL=NATURAL, DYADIC=DYADIC, SEQUENCY=SEQUENCY,
)


cdef inline bint needs_matrix(DigitKind kind) noexcept nogil:
    """Return whether a digit of this kind needs constants of its own, and so is no binary butterfly."""
    return kind == DENSE or kind == SIGNS or kind == FOURIER


cdef inline bint is_one_sided(DigitKind kind) noexcept nogil:
    """Return whether a digit of this kind is a running sum, or the differences that undo one."""
    return kind == OR or kind == OR_INVERSE or kind == AND or kind == AND_INVERSE
