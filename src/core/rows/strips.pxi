# These functions choose the width of a strip: some neighbouring columns of a matrix, with all its rows,
# that are loaded, worked on in cache and stored together.
#
# A tile is TILE vectors side by side, the unit of the kernels that work on strips; ring.tile is its lanes.
# A lane holds one column's entry, in ring.lane bytes.

cdef enum:
    STRIP_BYTES = 1 << 15  # a strip of this size stays in L1
    NARROWEST_STRIP_BYTES = 256  # shorter rows are read from memory slowly
    NARROWEST_STRIP_VECTORS = 8  # with AVX-512, rows of 256 bytes still wait for memory


cdef inline Py_ssize_t widest_strip(Ring ring, Py_ssize_t height) noexcept nogil:
    """Return the greatest width, in lanes and a whole number of tiles, for a strip of `height` rows.

    That is about what fills L1, but at least NARROWEST_STRIP_BYTES and NARROWEST_STRIP_VECTORS.
    """
    cdef Py_ssize_t narrowest = max(<Py_ssize_t>NARROWEST_STRIP_BYTES, NARROWEST_STRIP_VECTORS * VEC_BYTES)
    return rounded_up(max(STRIP_BYTES // height, narrowest) // ring.lane, ring.tile)


cdef inline Py_ssize_t strip_width(Ring ring, Py_ssize_t height, Py_ssize_t columns) noexcept nogil:
    """Return the width, in lanes and a whole number of tiles, of the strips that cover this many columns.

    They are as few as widest_strip() allows, and about equal, which wastes the least on padding.
    """
    cdef Py_ssize_t strips = pieces(columns, widest_strip(ring, height))
    return rounded_up(pieces(columns, strips), ring.tile)
