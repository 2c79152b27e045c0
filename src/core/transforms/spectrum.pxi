# Defines how a spectrum lies in memory, and what any transform to and from one must offer.
#
# A spectrum is the transform of a row under which convolution is a product entry by entry. It is held in
# strips, so that work on one finds it in cache. Where the ring lacks a root of unity, one is adjoined, and
# an entry is then a polynomial in it (types/extension.pxi). A strip has a plane for each coefficient of an
# entry, and a plane has `height` rows of `width` lanes. The spectrum's columns run through the strips, and
# the lanes after the last are padding. plain.pxi and base_k.pxi have the transforms.
#
# A family is one kind of call, such as a convolution or a power, and the driver (src/driver) hands its job
# a block of rows at a time. A strip of a spectrum stays in memory, unlike the strips of sweeps.pxi, which
# are temporary copies.

cdef enum:
    # A strip of a spectrum whose height is 1 has at most this many lanes.
    FLAT_STRIP = 1 << 11

# The layout of the spectrum of one block of rows.
cdef struct Geometry:
    Py_ssize_t columns  # in all the strips together, without the padding
    Py_ssize_t height  # the rows of a plane
    Py_ssize_t width  # the lanes of one such row, in whole tiles
    Py_ssize_t plane  # in words, from one plane to the next
    Py_ssize_t strip  # in words, from one strip to the next


cdef inline Geometry geometry_of(
    Ring ring, Py_ssize_t columns, Py_ssize_t height, Py_ssize_t width, Py_ssize_t planes
) noexcept nogil:
    """Return the layout of a spectrum with these dimensions, where `width` is in lanes.

    Several planes are set an odd number of rows apart, since at a power of two they would compete for the
    same cache sets.
    """
    cdef Py_ssize_t plane = (height | (planes > 1)) * width * ring.lane // 8
    return Geometry(columns=columns, height=height, width=width, plane=plane, strip=planes * plane)


cdef class Tables:
    """This is the base of what a transform needs in one ring. Its methods describe a flat spectrum."""
    cdef readonly Extension extension  # in which the entries of the spectrum lie
    cdef type transform  # the subclass of Transform that runs these tables

    cdef Geometry geometry(
        self, Ring ring, Py_ssize_t rows, Py_ssize_t size, Py_ssize_t planes
    ) noexcept nogil:
        """Return the layout of the spectrum of `rows` rows of `size` entries, laid end to end."""
        return geometry_of(
            ring, rows * size, 1, min(rounded_up(rows * size, ring.tile), <Py_ssize_t>FLAT_STRIP), planes
        )

    cdef Py_ssize_t block_entries(self, Ring ring) noexcept:
        """Return about how many entries the driver should hand a job at once."""
        return 1 << 15


@cython.no_gc
cdef class Transform(RingJob):
    """This is the base of the jobs that take rows to a spectrum and back.

    A transform is `begin`, and then `complete` on each strip. `complete` backwards and `end` undo it. The
    split lets a family finish a strip, multiply it and start to undo it while it is in cache.
    """
    cdef Geometry shape  # of the spectrum; the job that owns this one sets it

    cdef void begin(self, Rows rows, uint64_t factor, uint64_t[::1] spectrum) noexcept nogil:
        """Fill the spectrum from the rows times `factor`, with all the work that crosses strips.

        `factor` is ring.one for plain lanes, or ring.r_squared for Montgomery form.
        """
        pass

    cdef void complete(
        self, uint64_t[::1] strip, Py_ssize_t index, Py_ssize_t thread, bint backward
    ) noexcept nogil:
        """Finish the transform of strip number `index` in place, or start to undo it if `backward`.

        It runs inside a turn, with this thread's scratch. By default there is nothing left to do.
        """
        pass

    cdef void end(self, uint64_t[::1] spectrum, const Scaling* scaling, Rows rows) noexcept nogil:
        """Finish undoing the transform, and fill the rows with the scaled result.

        It may overwrite the spectrum.
        """
