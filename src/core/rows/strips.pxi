# The width of a strip: the columns of a matrix that are loaded, worked on and stored together.

cdef enum:
    STRIP_BYTES = 1 << 15  # which stay in L1


cdef inline Py_ssize_t widest_strip(Ring ring, Py_ssize_t height) noexcept nogil:
    """In lanes: as wide as L1 allows, but with rows long enough to be read from memory quickly."""
    return rounded_up(max(STRIP_BYTES // height, 256) // ring.lane, ring.tile)


cdef inline Py_ssize_t strip_width(Ring ring, Py_ssize_t height, Py_ssize_t columns) noexcept nogil:
    """Strips of about equal widths waste the least on padding."""
    return rounded_up(pieces(columns, pieces(columns, widest_strip(ring, height))), ring.tile)
