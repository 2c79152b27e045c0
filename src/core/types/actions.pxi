# This file names the arithmetic that a job or a kernel can be asked to do, and has functions that classify
# it.

cdef enum Action:
    COPY  # copies one operand, reduced under the modulus
    ADD
    SUBTRACT
    MULTIPLY  # under an odd modulus, Montgomery's product x * y / R
    MULTIPLY_PLAIN  # x * y itself, where neither the factors nor the product are in Montgomery form
    DIVIDE
    POWER
    POWER_SUM  # 1 + x + ... + x^e
    EXP  # of a set function, as a power series under subset convolution
    LOG  # the inverse of EXP

# Python gets plain ints: the members of a cpdef enum would be objects, which may not be part of the key of
# a plan. MULTIPLY_PLAIN and POWER_SUM are chosen only inside the core.
globals().update(
    COPY=COPY, ADD=ADD, SUBTRACT=SUBTRACT, MULTIPLY=MULTIPLY, DIVIDE=DIVIDE, POWER=POWER, EXP=EXP, LOG=LOG
)


cdef inline bint is_multiplication(Action action) noexcept nogil:
    """Return whether the action is a product, in Montgomery form or not."""
    return action == MULTIPLY or action == MULTIPLY_PLAIN


cdef inline bint is_ring_operation(Action action) noexcept nogil:
    """Return whether the action is one sum, difference or product of two operands."""
    return action == ADD or action == SUBTRACT or is_multiplication(action)


cdef inline bint is_raising(Action action) noexcept nogil:
    """Return whether the action is a power or a sum of powers."""
    return action == POWER or action == POWER_SUM


cdef inline bint takes_many_products(Action action) noexcept nogil:
    """Return whether the action is a quotient or a power of single entries, which takes a chain of products.

    EXP and LOG are neither, as they work on whole rows.
    """
    return action == DIVIDE or is_raising(action)


cdef inline bint is_set_series(Action action) noexcept nogil:
    """Return whether the action is the exp or the log of one set function."""
    return action == EXP or action == LOG
