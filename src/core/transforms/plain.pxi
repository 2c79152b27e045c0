# Takes rows to their spectra and back, for the operations that need no roots of unity.
#
# Such a spectrum is just the transform of each row as a user would see it, which is called plain, as lanes
# with no gaps in the natural order. (That is unrelated to plain lanes, which are those not in Montgomery
# form.) So the work, and its cost, are those of DigitTransform in sweeps.pxi.

@cython.final
cdef class PlainTables(Tables):
    """These tables hold the digits of an operation's plain transform, and those that undo it.

    The inverse digits leave any division by N to the ring's scaling.
    """
    cdef readonly Digits forward
    cdef readonly Digits inverse

    def __init__(self, Extension extension, Digits forward, Digits inverse):
        """Hold the two maps. The extension has degree 1, as no root is adjoined."""
        self.extension, self.forward, self.inverse = extension, forward, inverse
        self.transform = PlainTransform

    @property
    def nbytes(self):
        """Return about how much memory the tables hold, for the cache of plans.

        The one large table, the factors of the sieve, is shared by both directions, so one is counted.
        """
        return self.forward.nbytes


@cython.final
@cython.no_gc
cdef class PlainTransform(Transform):
    """This job runs PlainTables, through one DigitTransform for each direction that the call needs."""
    cdef DigitTransform forward  # None if the call has no operand
    cdef DigitTransform inverse  # None if the call has no target

    cdef DigitTransform part_for(self, Digits digits, Py_ssize_t length):
        """Return a prepared job that applies these digits, and leaves dense lanes in rows of this length."""
        cdef DigitTransform part = <DigitTransform>self.new_part(DigitTransform)
        cdef Py_ssize_t lane = self.ring.lane, count = self.block.target.count
        part.digits, part.block.a.length = digits, self.size
        part.block.target = Rows(
            data=NULL, count=count, length=length, row_stride=length * lane, stride=lane, item_bytes=lane,
            kind=LANES,
        )
        self.adopt(part)
        return part

    cdef int prepare(self) except -1:
        """Make the jobs of the directions that the call needs."""
        cdef PlainTables tables = self.tables
        if self.block.a.data != NULL:
            self.forward = self.part_for(tables.forward, self.size)
        if self.block.target.data != NULL:
            self.inverse = self.part_for(tables.inverse, self.block.target.length)
        return 0

    cdef void begin(self, Rows rows, uint64_t factor, uint64_t[::1] spectrum) noexcept nogil:
        """Fill the spectrum with the whole transform of the rows times `factor`, padded with zeros."""
        cdef Py_ssize_t used = rows.count * self.size * self.ring.lane
        cdef Py_ssize_t rest = pieces(used, 8 * self.shape.strip) * 8 * self.shape.strip - used
        self.forward.block.a, self.forward.first_factor = rows, factor
        self.forward.block.target = rows_in(spectrum, rows.count, self.size, self.ring.lane, LANES)
        self.forward.run()
        if rest:
            memset(bytes_in(spectrum, used, rest), 0, rest)

    cdef void end(self, uint64_t[::1] spectrum, const Scaling* scaling, Rows rows) noexcept nogil:
        """Undo the transform in the spectrum's own memory, and store the scaled result in the rows."""
        self.inverse.block.a = rows_in(spectrum, rows.count, self.size, self.ring.lane, LANES)
        self.inverse.block.target = rows_in(spectrum, rows.count, rows.length, self.ring.lane, LANES)
        self.inverse.run()
        self.inverse.block.target, self.inverse.lanes, self.inverse.scaling = rows, spectrum, scaling[0]
        self.inverse.share(<Turn>DigitTransform.store_piece, pieces(rows.count * rows.length, BLOCK_ENTRIES))
