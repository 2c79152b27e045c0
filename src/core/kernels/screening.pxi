# Screens floats for NaN, infinity, negative signs and overflow, so that a doubtful result can be computed
# again more carefully. A negative sign matters as a convolution of operands with no negative entry can have
# none, unless rounding made it. A screening reads each float once, with integer operations that raise no
# flag.

cdef enum:
    # Signed data nearly always have a negative entry among this many.
    FIRST_FEW = 16


cdef extern from "<fenv.h>" nogil:
    enum:
        FE_OVERFLOW
    int fetestexcept(int flags)
    int feclearexcept(int flags)

# What a screening can find in a float. It returns the bitwise or of all that it found.
cpdef enum:
    NOT_FINITE = 1
    SIGN_BIT = 2


cdef inline int screen_floats(const char* floats, Py_ssize_t size, Py_ssize_t float_bytes) noexcept nogil:
    """Return NOT_FINITE if a float is NaN or infinite, joined with SIGN_BIT if one has its sign bit set.

    There are `size` bytes of real floats of 4 or 8 bytes each, which need not be aligned. Adding one to an
    exponent carries into the sign's place only if it is that of NaN and infinity.
    """
    cdef uint64_t signs = 0x8000000080000000ULL if float_bytes == 4 else 0x8000000000000000ULL
    cdef uint64_t ones = 0x0080000000800000ULL if float_bytes == 4 else 0x0010000000000000ULL
    cdef vec exponents = vec_splat(signs - ones), one = vec_splat(ones)
    cdef vec carries = vec_zero(), bits = vec_zero(), x
    cdef Py_ssize_t whole = size // VEC_BYTES, i
    for i in range(whole):
        x = vec_load(floats + i * VEC_BYTES)
        carries, bits = vec_or(carries, add64(vec_and(x, exponents), one)), vec_or(bits, x)
    if size % VEC_BYTES:
        x = vec_zero()
        memcpy(&x, floats + whole * VEC_BYTES, size % VEC_BYTES)
        carries, bits = vec_or(carries, add64(vec_and(x, exponents), one)), vec_or(bits, x)
    if float_bytes == 4:
        carries, bits = vec_or(carries, swap_halves(carries)), vec_or(bits, swap_halves(bits))
    return (NOT_FINITE if any_negative64(carries) else 0) | (SIGN_BIT if any_negative64(bits) else 0)


cdef bint starts_with_a_negative(Rows rows) noexcept nogil:
    """Return whether the rows are real floats with a negative one among the first few of the first row."""
    cdef LaneBits bits
    cdef Py_ssize_t i
    if rows.data == NULL or rows.kind != FLOAT:
        return False
    for i in range(min(rows.length, <Py_ssize_t>FIRST_FEW)):
        memcpy(&bits, rows.data + i * rows.stride, rows.item_bytes)
        if (bits.single if rows.item_bytes == 4 else bits.double_) < 0:
            return True
    return False


cdef inline bint take_overflow_flag() noexcept nogil:
    """Return whether a float has overflowed on this thread since its flag was cleared, and clear it."""
    if not fetestexcept(FE_OVERFLOW):
        return False
    feclearexcept(FE_OVERFLOW)
    return True
