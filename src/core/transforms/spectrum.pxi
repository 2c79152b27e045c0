# How a spectrum lies in memory, and what any transform to and from one must offer.
#
# A spectrum is held in strips, so that work on one finds it in cache. A strip has a plane for each
# coefficient of an entry, and a plane has `height` rows of `width` lanes. The spectrum's columns run
# through the strips, and the lanes after the last are padding.

cdef enum:
    FLAT_STRIP = 1 << 11  # in lanes

cdef struct Geometry:
    Py_ssize_t columns
    Py_ssize_t height
    Py_ssize_t width
    Py_ssize_t plane  # in words, as is a strip
    Py_ssize_t strip


cdef inline Geometry geometry_of(
    Ring ring, Py_ssize_t columns, Py_ssize_t height, Py_ssize_t width, Py_ssize_t planes
) noexcept nogil:
    """Planes a power of two apart would compete for the same cache sets."""
    cdef Py_ssize_t plane = (height | (planes > 1)) * width * ring.lane // 8
    return Geometry(columns=columns, height=height, width=width, plane=plane, strip=planes * plane)


cdef class Tables:
    """What a transform needs in one ring."""
    cdef readonly Extension extension
    cdef type transform

    cdef Geometry geometry(
        self, Ring ring, Py_ssize_t rows, Py_ssize_t size, Py_ssize_t planes
    ) noexcept nogil:
        return geometry_of(
            ring, rows * size, 1, min(rounded_up(rows * size, ring.tile), <Py_ssize_t>FLAT_STRIP), planes
        )

    cdef Py_ssize_t block_entries(self, Ring ring) noexcept:
        return 1 << 15


@cython.no_gc
cdef class Transform(RingJob):
    """A transform is `begin`, and then `complete` on each strip. `complete` backwards and `end` undo it."""
    cdef Geometry shape

    cdef void begin(self, Rows rows, uint64_t factor, uint64_t[::1] spectrum) noexcept nogil:
        pass

    cdef void complete(
        self, uint64_t[::1] strip, Py_ssize_t index, Py_ssize_t thread, bint backward
    ) noexcept nogil:
        pass

    cdef void end(self, uint64_t[::1] spectrum, const Scaling* scaling, Rows rows) noexcept nogil:
        """Overwrites the spectrum."""
