# This file names what a transform can do to one digit of the index, and the orders in which it can leave
# its result.

# A transform multiplies each digit of the index by a matrix, and this says which. The comments show what
# radix 2 makes of the entries x and y. XOR and XNOR need that radix, and each is its own inverse but for a
# factor 2. The four kinds from OR to AND_INVERSE are called one-sided, as their matrices are triangular:
# they are running sums and differences, on a digit of any radix.
cdef enum DigitKind:
    XOR  # x + y, x - y
    XNOR  # y - x, x + y
    OR  # x, x + y
    OR_INVERSE  # x, y - x
    AND  # x + y, y
    AND_INVERSE  # x - y, y
    SKIP  # the identity
    DENSE  # any matrix
    SIGNS  # a dense matrix of 1 and -1
    FOURIER  # the matrix w^(i * j), for a root of unity w whose order is the radix

# This is the order in which a Walsh transform leaves its result.
cdef enum WalshOrder:
    NATURAL  # as the butterflies leave it (Hadamard's order)
    DYADIC  # with the bits of the index reversed (Paley's order)
    SEQUENCY  # by the number of sign changes in each row of the matrix

# These are the rows of a table of twiddles that serves a transform and its inverse.
cdef enum TableRow:
    FORWARD_ROW = 0
    BACKWARD_ROW = 1  # the inverses of those in FORWARD_ROW

# Python gets plain ints, as in actions.pxi. DENSE and SIGNS are chosen only inside the core.
globals().update(
    XOR=XOR, XNOR=XNOR, OR=OR, OR_INVERSE=OR_INVERSE, AND=AND, AND_INVERSE=AND_INVERSE, SKIP=SKIP,
    FOURIER=FOURIER, NATURAL=NATURAL, DYADIC=DYADIC, SEQUENCY=SEQUENCY,
)


cdef inline Py_ssize_t table_row(bint backward) noexcept nogil:
    """Return the row of a table of twiddles for the transform, or for its inverse if `backward`."""
    return BACKWARD_ROW if backward else FORWARD_ROW


cdef inline bint needs_matrix(DigitKind kind) noexcept nogil:
    """Return whether a digit of this kind needs a table of its own, which its kind and radix do not give."""
    return kind == DENSE or kind == SIGNS or kind == FOURIER


cdef inline bint is_one_sided(DigitKind kind) noexcept nogil:
    """Return whether a digit of this kind is a running sum, or the differences that undo one."""
    return kind == OR or kind == OR_INVERSE or kind == AND or kind == AND_INVERSE
