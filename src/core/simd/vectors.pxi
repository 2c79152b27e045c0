# This file declares the vocabulary that every kernel is written in: the primitives on SIMD vectors, and small
# helpers on vectors and views. portable.h, simd.h and compiler.h, beside it, say what each primitive does,
# and simd.h picks the header of the instruction set that is being built.
#
# A vector (`vec`) is one register of VEC_BYTES bytes, or VEC_WORDS words of 64 bits. A lane is one number in
# it, of 4, 8 or 16 bytes, and a ring is the arithmetic that lanes compute in. The rings build that of 16-byte
# lanes, such as complex128, from primitives on words. Data is passed as views named `lanes`, which are
# indexed by uint64 words whatever their lanes are. A `width` is the size in bytes of the blocks that a
# shuffle moves.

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

    # Cython has no syntax for `noinline`, so this alias of void carries it. A function that returns it is
    # compiled once, not into each caller, and keeps its arrays in its own stack frame, not in every frame of
    # a recursive caller.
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

    vec min_i32(vec x, vec y)
    vec min_i64(vec x, vec y)
    vec min_f32(vec x, vec y)
    vec min_f64(vec x, vec y)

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
    # These take an integer, since the address may lie past the end of an array, where no index is valid.
    void prefetch(size_t address)
    void prefetch_to_l2(size_t address)
    # This only evaluates its argument, so check(&view[i]) tests the index in a bounds-checked build and
    # costs nothing in any other.
    void check "(void)"(const void* address)

cdef enum:
    # A tile is this many vectors side by side. A loop that reads a table, such as a matrix or a program of
    # butterflies, applies each item to a whole tile, so that reading it costs a quarter as much. A sum of
    # products may take two registers for each vector, and those of a tile still leave half of x86's sixteen.
    TILE = 4
    CACHE_LINE_BYTES = 64
    PAGE_BYTES = 4096


cdef inline vec read(const uint64_t[::1] lanes, Py_ssize_t word) noexcept nogil:
    """Return the vector that starts at this word of the view. It need not be aligned."""
    check(&lanes[word + VEC_WORDS - 1])
    return vec_load(&lanes[word])


cdef inline void write(uint64_t[::1] lanes, Py_ssize_t word, vec x) noexcept nogil:
    """Store a vector at this word of the view. It need not be aligned."""
    check(&lanes[word + VEC_WORDS - 1])
    vec_store(&lanes[word], x)


cdef vec no_bytes  # gives an empty range an address, as memcpy may not be given NULL


cdef inline char* bytes_in(const uint64_t[::1] lanes, Py_ssize_t start, Py_ssize_t size) noexcept nogil:
    """Return a pointer to byte `start` of the view, for a loop that touches only `size` bytes from there.

    A bounds-checked build tests both ends here, as it cannot follow the pointer.

    The pointer is writable even if the view is const, so that one function serves sources and targets.
    """
    if size <= 0:
        return <char*>&no_bytes
    check(&lanes[(start + size - 1) >> 3])
    return <char*>&lanes[start >> 3] + (start & 7)


cdef inline vec* vectors_in(const uint64_t[::1] lanes, Py_ssize_t start, Py_ssize_t count) noexcept nogil:
    """Return a pointer to vector `start` of the view, for a loop that touches `count` vectors from there.

    The view must be aligned to a vector, and `count` must be at least 1. As in bytes_in, the pointer is
    writable, and a bounds-checked build tests both ends.
    """
    check(&lanes[(start + count) * VEC_WORDS - 1])
    return <vec*>&lanes[start * VEC_WORDS]


cdef inline Py_ssize_t pieces(Py_ssize_t total, Py_ssize_t size) noexcept nogil:
    """Return how many pieces of this size cover the total: total / size, rounded up."""
    return (total + size - 1) // size


cdef inline Py_ssize_t rounded_up(Py_ssize_t count, Py_ssize_t power_of_two) noexcept nogil:
    """Return the least multiple of this power of two that is at least `count`."""
    return (count + power_of_two - 1) & -power_of_two


cdef inline int levels_in_a_vector(int lane_size) noexcept nogil:
    """Return log2 of the number of lanes of `lane_size` bytes in a vector, which is at most 16.

    That many low bits of an entry's index, or levels of butterflies, have their partners in one vector.
    """
    cdef int count = VEC_BYTES // lane_size
    return (count > 1) + (count > 2) + (count > 4) + (count > 8)


cdef inline void copy_tile(vec* target, const vec* source) noexcept nogil:
    """Copy TILE vectors from the source to the target."""
    cdef Py_ssize_t k
    for k in range(TILE):
        target[k] = source[k]


cdef inline vec vec_zero() noexcept nogil:
    """Return a vector whose bits are all zero, which is the number 0 in lanes of any integer or float."""
    return vec_splat(0)


cdef inline vec swap_halves(vec x) noexcept nogil:
    """Return x with the two 32-bit halves of each word exchanged."""
    return swap_blocks(x, 4)


cdef inline vec low_halves(vec x) noexcept nogil:
    """Return x with the upper 32 bits of each word cleared."""
    return vec_and(x, vec_splat(0xFFFFFFFFU))


cdef inline vec negative_mask64(vec x) noexcept nogil:
    """Return all ones in each word of x whose top bit is set, and zero in the others."""
    return sub64(vec_zero(), shift_right64(x, 63))


cdef inline vec mul_high64(vec x, vec y) noexcept nogil:
    """Return the upper 64 bits of the unsigned product of each two words, from four 32-bit products."""
    # Neither sum overflows: (2^32 - 1)^2 + 2^32 - 1 < 2^64.
    cdef vec x1 = swap_halves(x), y1 = swap_halves(y)
    cdef vec first = add64(mul_wide(x1, y), shift_right64(mul_wide(x, y), 32))
    cdef vec second = add64(mul_wide(x, y1), low_halves(first))
    return add64(mul_wide(x1, y1), add64(shift_right64(first, 32), shift_right64(second, 32)))


cdef inline void unzip(vec* x, vec* y, int width) noexcept nogil:
    """Put the even blocks of `width` bytes of both vectors into x, and the odd ones into y.

    Blocks move only within spans of max(16, 2 * width) bytes, as even_blocks() in portable.h defines.
    """
    cdef vec even = even_blocks(x[0], y[0], width)
    y[0] = odd_blocks(x[0], y[0], width)
    x[0] = even


cdef inline int popcount(Py_ssize_t n) noexcept nogil:
    """Return the number of bits that are set in n, which must not be negative."""
    cdef int bits = 0
    while n:
        n &= n - 1
        bits += 1
    return bits
