# Base-K butterflies combine whole rows of a matrix, so every lane is a problem of its own.

# The rows that one butterfly takes.
cdef struct Group:
    vec* strip
    Py_ssize_t pitch
    Py_ssize_t width
    const int32_t* rows


cdef inline vec* row_of(Group group, Py_ssize_t i) noexcept nogil:
    return group.strip + group.rows[i] * group.pitch


cdef inline Py_ssize_t tiles_of(Group group) noexcept nogil:
    return (group.width + TILE - 1) // TILE


cdef inline void pair_rows(const ring_t* ring, int kind, Group group) noexcept nogil:
    cdef vec* x = row_of(group, 0)
    cdef vec* y = row_of(group, 1)
    cdef Py_ssize_t i
    for i in range(group.width):
        butterfly(ring, kind, x + i, y + i)


cdef inline vec factor_of(const ring_t* ring, uint64_t word) noexcept nogil:
    return constant(ring, word) if ring_t is Wrap96 else vec_splat(word)


cdef inline void copy_tile(vec* target, const vec* source) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(TILE):
        target[k] = source[k]
