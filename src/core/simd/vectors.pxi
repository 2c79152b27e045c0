# The vocabulary that every kernel is written in. simd/portable.h defines each primitive.

from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy, memmove, memset

cdef extern from "simd.h" nogil:
    const char* COMPILER_NAME
    const char* VEC_NAME
    enum:
        VEC_BYTES
        VEC_WORDS
        VEC_HAS_FMA
        VEC_HAS_MUL32
        VEC_HAS_MUL64

    # The type of a function that is not worth compiling more than once, or whose arrays on the stack
    # a recursive caller must not absorb.
    ctypedef void own_frame "NEVER_INLINE void"

    ctypedef struct vec:
        pass

    vec vec_load(const void* address)
    void vec_store(void* address, vec x)
    vec vec_splat(uint64_t word)
    vec splat32(uint32_t half)
    vec vec_and(vec x, vec y)
    vec vec_or(vec x, vec y)
    vec vec_xor(vec x, vec y)
    bint any_negative64(vec x)

    vec add32(vec x, vec y)
    vec sub32(vec x, vec y)
    vec mul32(vec x, vec y)
    vec add64(vec x, vec y)
    vec sub64(vec x, vec y)
    vec shift_left64(vec x, int bits)
    vec shift_right64(vec x, int bits)
    vec mul_wide(vec x, vec y)
    vec mul_low64(vec x, vec y)
    vec add_cross_terms(vec low, vec cross)

    vec if_negative64(vec test, vec yes, vec no)
    vec lift32(vec x, vec m)
    vec lift64(vec x, vec m)
    vec trim32(vec x, vec m)
    vec trim64(vec x, vec m)
    vec sub_borrowing64(vec x, vec y, vec m)

    vec add_f32(vec x, vec y)
    vec add_f64(vec x, vec y)
    vec sub_f32(vec x, vec y)
    vec sub_f64(vec x, vec y)
    vec mul_f32(vec x, vec y)
    vec mul_f64(vec x, vec y)
    vec add_signed_f32(vec x, vec y, vec signs)
    vec add_signed_f64(vec x, vec y, vec signs)

    vec swap_blocks(vec x, int width)
    vec blend(vec x, vec y, int width)
    vec raise_blocks(vec x, int width)
    vec even_blocks(vec x, vec y, int width)
    vec odd_blocks(vec x, vec y, int width)
    vec high_halves(vec even, vec odd)
    vec permute32(vec x, vec indices)
    vec narrow(vec x, vec y)
    vec load_widened(const void* address)

    uint64_t high_product(uint64_t x, uint64_t y)
    int floor_log2(uint64_t n)
    void prefetch(size_t address)
    void prefetch_to_l2(size_t address)
    void check "(void)"(const void* address)  # which only a bounds-checked build does anything for

cdef enum:
    # Loops driven by a table handle this many vectors per entry, which hides the table's cost
    # and still keeps two accumulators a vector within sixteen registers.
    TILE = 4
    CACHE_LINE_BYTES = 64
    PAGE_BYTES = 4096


cdef inline vec read(const uint64_t[::1] lanes, Py_ssize_t word) noexcept nogil:
    """The vector that starts at this word, which need not be aligned."""
    check(&lanes[word + VEC_WORDS - 1])
    return vec_load(&lanes[word])


cdef inline void write(uint64_t[::1] lanes, Py_ssize_t word, vec x) noexcept nogil:
    check(&lanes[word + VEC_WORDS - 1])
    vec_store(&lanes[word], x)


cdef vec no_bytes  # an empty range has an address, as memcpy may not be given NULL


cdef inline char* bytes_in(const uint64_t[::1] lanes, Py_ssize_t start, Py_ssize_t size) noexcept nogil:
    """For an innermost loop that touches only these bytes."""
    if size <= 0:
        return <char*>&no_bytes
    check(&lanes[(start + size - 1) >> 3])
    return <char*>&lanes[start >> 3] + (start & 7)


cdef inline vec* vectors_in(const uint64_t[::1] lanes, Py_ssize_t start, Py_ssize_t count) noexcept nogil:
    """The same by vectors, in an aligned view."""
    check(&lanes[(start + count) * VEC_WORDS - 1])
    return <vec*>&lanes[start * VEC_WORDS]


cdef inline Py_ssize_t pieces(Py_ssize_t total, Py_ssize_t size) noexcept nogil:
    return (total + size - 1) // size


cdef inline Py_ssize_t rounded_up(Py_ssize_t count, Py_ssize_t power_of_two) noexcept nogil:
    return (count + power_of_two - 1) & -power_of_two


cdef inline int levels_in_a_vector(int lane) noexcept nogil:
    """How many bits of an index lie inside one vector, for lanes of this many bytes."""
    cdef int lanes = VEC_BYTES // lane
    return (lanes > 1) + (lanes > 2) + (lanes > 4) + (lanes > 8)


cdef inline void copy_tile(vec* target, const vec* source) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(TILE):
        target[k] = source[k]


cdef inline vec vec_zero() noexcept nogil:
    return vec_splat(0)


cdef inline vec swap_halves(vec x) noexcept nogil:
    return swap_blocks(x, 4)


cdef inline vec low_halves(vec x) noexcept nogil:
    return vec_and(x, vec_splat(0xFFFFFFFFU))


cdef inline vec negative_mask64(vec x) noexcept nogil:
    return sub64(vec_zero(), shift_right64(x, 63))


cdef inline vec mul_high64(vec x, vec y) noexcept nogil:
    # Neither sum overflows: (2^32 - 1)^2 + 2^32 - 1 < 2^64.
    cdef vec x1 = swap_halves(x), y1 = swap_halves(y)
    cdef vec first = add64(mul_wide(x1, y), shift_right64(mul_wide(x, y), 32))
    cdef vec second = add64(mul_wide(x, y1), low_halves(first))
    return add64(mul_wide(x1, y1), add64(shift_right64(first, 32), shift_right64(second, 32)))


cdef inline void unzip(vec* x, vec* y, int width) noexcept nogil:
    cdef vec even = even_blocks(x[0], y[0], width)
    y[0] = odd_blocks(x[0], y[0], width)
    x[0] = even


cdef inline int popcount(Py_ssize_t n) noexcept nogil:
    cdef int bits = 0
    while n:
        n &= n - 1
        bits += 1
    return bits
