# Transforms rows with Fourier digits to their spectra and back, in O(N log N) for a fixed radix.
#
# A Program of base-K butterflies runs down the columns of a matrix, so that every lane is a problem of its
# own. Short rows each become one column (BatchTransform). A long row is cut into high and low digits, and
# is transposed between the two (RowTransform). _tables/cuts.py chooses the cut and writes the programs.

@cython.final
cdef class Side:
    """A Side holds the programs that transform the digits on one side of a cut, and that undo it."""
    cdef Program forward
    cdef Program inverse
    cdef Py_ssize_t scratch_bytes  # enough for either program
    cdef readonly Py_ssize_t nbytes  # the memory that it holds, for the cache of plans

    def __init__(self, *, Program forward not None, Program inverse not None):
        """Hold the two programs, and work out the memory and the scratch that they take."""
        self.forward, self.inverse, self.nbytes = forward, inverse, forward.nbytes + inverse.nbytes
        self.scratch_bytes = max(forward.scratch_bytes, inverse.scratch_bytes)


@cython.final
cdef class Cut(Tables):
    """A Cut holds the tables of a base-K transform in one ring, and says where the index is split.

    A row is read as a matrix of `height` rows of `length` entries. The `high` digits are transformed down
    its columns; the rows that `chosen` lists are transposed into the spectrum; and the `low` digits are
    transformed down the columns again.

    Conjugate frequencies determine each other, so only one of each set is kept. In an extension of degree
    d, the program leaves that one's d coefficients in d rows, and every row is chosen. For real rows in a
    complex ring, one row of each conjugate pair is dropped. The inverse takes it for zero and doubles the
    other, which gives the same real part.
    """
    cdef readonly Py_ssize_t height
    cdef Py_ssize_t length
    cdef Side high
    cdef Side low  # None if all the digits are high: short rows then go together, one in each lane
    # chosen[plane, f] is the row of the matrix with that coefficient of kept frequency f, or -1 for zeros.
    # The frequencies are the columns of the spectrum, or its rows if there is no low side.
    cdef const int32_t[:, ::1] chosen
    # A digit's radix may be factored, with a part on each side of the cut, and twiddles are then needed
    # between them. This has a lane for each column of the spectrum: the ratio of its successive twiddles,
    # which the kernel `twist` takes. Its rows are FORWARD_ROW and BACKWARD_ROW.
    cdef const uint64_t[:, ::1] twists
    cdef Py_ssize_t twisted_radix  # the radix of that digit's low part, or 0 if no digit is factored
    # The only column of the matrix that the inverse is to give, when one entry is wanted; or -1 for all.
    cdef Py_ssize_t column
    cdef Py_ssize_t scratch_bytes  # enough for any of the programs
    cdef readonly Py_ssize_t nbytes  # the memory that it holds, for the cache of plans

    def __init__(self, extension, height, length, high, low, chosen, twists=None, twisted_radix=0, column=-1):
        """Hold the tables, and choose the class of job that runs them."""
        self.extension, self.height, self.length, self.high, self.low = extension, height, length, high, low
        self.chosen, self.twists, self.twisted_radix, self.column = chosen, twists, twisted_radix, column
        self.transform = BatchTransform if low is None else RowTransform
        self.nbytes = bytes_of((extension, high, low, chosen, twists))
        self.scratch_bytes = max(self.high.scratch_bytes, 0 if low is None else self.low.scratch_bytes)

    cdef void clear_if_partial(self, uint64_t[::1] matrix) noexcept nogil:
        """Zero the whole matrix before an inverse, if some of its rows are not chosen.

        Rows are dropped only in a complex ring, where `chosen` has no -1, so counting its items tells.
        """
        if self.chosen.shape[0] * self.chosen.shape[1] < self.height:
            memset(&matrix[0], 0, 8 * matrix.shape[0])

    cdef Geometry geometry(
        self, Ring ring, Py_ssize_t rows, Py_ssize_t size, Py_ssize_t planes
    ) noexcept nogil:
        """Return the layout of the spectrum of a block of `rows` rows, with this many planes.

        With no low side it is one strip, with a column for each row of the block. Otherwise a block is one
        row, and the spectrum has a column for each chosen frequency of the high digits.
        """
        cdef Py_ssize_t frequencies = self.chosen.shape[1], height = self.chosen.shape[0] * self.length
        if self.low is None:
            return geometry_of(ring, rows, frequencies, rounded_up(rows, ring.tile), planes)
        return geometry_of(ring, frequencies, self.length, strip_width(ring, height, frequencies), planes)

    cdef Py_ssize_t block_entries(self, Ring ring) noexcept:
        """Return the entries of a block: a strip's worth of short rows, or 1 to get a single long row."""
        return self.height * widest_strip(ring, self.height) if self.low is None else 1


cdef inline void run_side(
    Side side, Ring ring, uint64_t[::1] matrix, Py_ssize_t pitch, Py_ssize_t columns, uint64_t[::1] scratch,
    bint backward,
) noexcept nogil:
    """Run a side's forward program, or its inverse if `backward`, down `columns` lanes of a matrix.

    The matrix's rows are `pitch` vectors apart, and the scratch has side.scratch_bytes.
    """
    if backward:
        side.inverse.run(ring, matrix, pitch, pieces(columns, ring.lanes), scratch)
    else:
        side.forward.run(ring, matrix, pitch, pieces(columns, ring.lanes), scratch)


@cython.final
@cython.no_gc
cdef class BatchTransform(Transform):
    """This job transforms a block of short rows together, each in one lane, by a Cut with no low side."""
    cdef Cut cut
    cdef Py_ssize_t pitch  # in vectors, between the rows of the matrix, and those of the spectrum
    cdef uint64_t[::1] matrix  # on which the programs run; each of the caller's rows is a column
    cdef uint64_t[::1] packed  # the caller's rows as lanes, on their way to or from the transposition
    cdef uint64_t[::1] scratch  # for the programs

    cdef int prepare(self) except -1:
        """Take the scratch for the largest block."""
        self.cut, self.pitch = self.tables, self.shape.width // self.ring.lanes
        self.matrix = self.take_lanes(self.cut.height * self.shape.width)
        self.packed = self.take_lanes(self.cut.height * self.shape.width + self.ring.lanes)
        self.scratch = self.take(self.cut.scratch_bytes)
        return 0

    cdef void exchange(self, uint64_t[::1] spectrum, bint backward) noexcept nogil:
        """Copy the chosen rows of the matrix into the spectrum, or back again if `backward`.

        A row of the spectrum that has none in the matrix is cleared.
        """
        cdef Py_ssize_t pitch = self.pitch, plane, row, chosen
        cdef vec* held
        for plane in range(self.cut.chosen.shape[0]):
            for row in range(self.shape.height):
                held = vectors_in(spectrum, plane * self.shape.plane // VEC_WORDS + row * pitch, pitch)
                chosen = self.cut.chosen[plane, row]
                if chosen < 0:
                    memset(held, 0, pitch * VEC_BYTES)
                elif backward:
                    memcpy(vectors_in(self.matrix, chosen * pitch, pitch), held, pitch * VEC_BYTES)
                else:
                    memcpy(held, vectors_in(self.matrix, chosen * pitch, pitch), pitch * VEC_BYTES)

    cdef void begin(self, Rows rows, uint64_t factor, uint64_t[::1] spectrum) noexcept nogil:
        """Fill the spectrum with the whole transform of the rows times `factor`."""
        load_columns(self.ring, rows, self.cut.height, self.pitch, factor, self.matrix, self.packed)
        run_side(self.cut.high, self.ring, self.matrix, self.pitch, rows.count, self.scratch, backward=False)
        self.exchange(spectrum, backward=False)

    cdef void end(self, uint64_t[::1] spectrum, const Scaling* scaling, Rows rows) noexcept nogil:
        """Fill the rows with the scaled inverse transform of the spectrum."""
        self.cut.clear_if_partial(self.matrix)
        self.exchange(spectrum, backward=True)
        run_side(self.cut.high, self.ring, self.matrix, self.pitch, rows.count, self.scratch, backward=True)
        store_columns(self.ring, scaling, self.matrix, self.pitch, rows, self.packed)


@cython.final
@cython.no_gc
cdef class RowTransform(Transform):
    """This job transforms one long row by a Cut with two sides. Threads share the strips of each side.

    `begin` and `end` do the high digits, and `complete` the low ones.
    """
    cdef Cut cut
    cdef Py_ssize_t width  # in lanes, of a strip of the high side
    cdef uint64_t[:, ::1] matrices  # for each thread, one such strip
    cdef uint64_t[:, ::1] scratch  # for each thread's programs
    cdef uint64_t[::1] spectrum  # this and the rest are the arguments of `begin` or `end`, for their turns
    cdef Rows row
    cdef uint64_t factor
    cdef Scaling scaling

    cdef int prepare(self) except -1:
        """Take each thread's strip and scratch."""
        self.cut = self.tables
        self.width = strip_width(self.ring, self.cut.height, self.cut.length)
        self.matrices = self.take_for_each_thread(<double>self.cut.height * self.width * self.ring.lane)
        self.scratch = self.take_for_each_thread(self.cut.scratch_bytes)
        return 0

    cdef void begin(self, Rows rows, uint64_t factor, uint64_t[::1] spectrum) noexcept nogil:
        """Fill the spectrum with the one row times `factor`, transformed on its high digits."""
        self.row, self.factor, self.spectrum = rows, factor, spectrum
        self.share(<Turn>RowTransform.begin_strip, pieces(self.cut.length, self.width))

    cdef void end(self, uint64_t[::1] spectrum, const Scaling* scaling, Rows rows) noexcept nogil:
        """Undo the high digits of the spectrum, and fill the one row with the scaled result.

        If the cut wants only one column, the row gets just its `height` entries.
        """
        self.row, self.scaling, self.spectrum = rows, scaling[0], spectrum
        self.share(
            <Turn>RowTransform.end_strip, pieces(self.cut.length, self.width) if self.cut.column < 0 else 1
        )

    cdef inline Rows strip_of_row(
        self, Py_ssize_t height, Py_ssize_t length, Py_ssize_t start, Py_ssize_t size
    ) noexcept nogil:
        """Return `size` columns from `start` on, of the row read as `height` rows of `length` entries."""
        cdef Rows rows = self.row
        rows.count, rows.length, rows.row_stride = height, length, length * rows.stride
        return columns_of(rows, start, size)

    cdef void begin_strip(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        """Load this turn's strip, transform its high digits, and transpose it into the spectrum."""
        cdef Py_ssize_t length = self.cut.length, start = turn * self.width
        cdef Py_ssize_t size = min(self.width, length - start)
        cdef Py_ssize_t pitch = rounded_up(size, self.ring.tile) // self.ring.lanes
        cdef Py_ssize_t whole = self.row.length // length
        cdef uint64_t[::1] matrix = self.matrices[thread, : self.cut.height * pitch * VEC_WORDS]
        load_strip(self.ring, self.strip_of_row(whole, length, start, size), pitch, self.factor, matrix)
        cdef Rows rest = columns_of(self.row, whole * length + start, size)
        if whole < self.cut.height:  # the row is padded from here on
            load_rows(self.ring, rest, size, self.factor, matrix[whole * pitch * VEC_WORDS :])
        run_side(self.cut.high, self.ring, matrix, pitch, size, self.scratch[thread], backward=False)
        self.exchange(matrix, pitch, start, size, backward=False)

    cdef void end_strip(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        """Transpose this turn's strip out of the spectrum, undo its high digits, and store it in the row."""
        cdef Py_ssize_t length = self.cut.length if self.cut.column < 0 else 1
        cdef Py_ssize_t start = turn * self.width, size = min(self.width, length - start)
        cdef Py_ssize_t pitch = rounded_up(size, self.ring.tile) // self.ring.lanes
        cdef uint64_t[::1] matrix = self.matrices[thread, : self.cut.height * pitch * VEC_WORDS]
        self.cut.clear_if_partial(matrix)
        self.exchange(matrix, pitch, start + max(self.cut.column, 0), size, backward=True)
        run_side(self.cut.high, self.ring, matrix, pitch, size, self.scratch[thread], backward=True)
        store_strip(
            self.ring, &self.scaling, matrix, pitch, self.strip_of_row(self.cut.height, length, start, size)
        )

    cdef void exchange(
        self, uint64_t[::1] matrix, Py_ssize_t pitch, Py_ssize_t start, Py_ssize_t size, bint backward
    ) noexcept nogil:
        """Copy the chosen rows of a high strip into the spectrum's columns, or back if `backward`.

        The strip has rows of `pitch` vectors, and holds `size` columns of the matrix from `start` on.
        Column j of the matrix is row j in every strip of the spectrum.
        """
        cdef Py_ssize_t width = self.shape.width, row_bytes = width * self.ring.lane, strip, plane, at
        cdef LaneRows high = lane_rows_in(matrix, self.cut.height, pitch * VEC_BYTES), low
        for strip in range(pieces(self.shape.columns, width)):
            high.count = min(width, self.shape.columns - strip * width)
            for plane in range(self.cut.chosen.shape[0]):
                # This is the address of the strip's first item, found from its last so that a
                # bounds-checked build tests that one.
                high.order = &self.cut.chosen[plane, strip * width + high.count - 1] + 1 - high.count
                at = 8 * (strip * self.shape.strip + plane * self.shape.plane) + start * row_bytes
                low = LaneRows(
                    data=bytes_in(self.spectrum, at, size * row_bytes), count=size, pitch=row_bytes,
                    order=NULL, ahead=8 * self.shape.strip,
                )
                if backward:
                    transpose(self.ring.lane, low, high, pitch * self.ring.lanes)
                else:
                    transpose(self.ring.lane, high, low, row_bytes // self.ring.lane)

    cdef void complete(
        self, uint64_t[::1] strip, Py_ssize_t index, Py_ssize_t thread, bint backward
    ) noexcept nogil:
        """Transform the low digits of strip number `index` in place, or undo them if `backward`.

        A digit that lies on both sides needs twiddles between its two parts, which are applied here.
        """
        cdef Py_ssize_t pitch = self.shape.width // self.ring.lanes, radix = self.cut.twisted_radix
        cdef Py_ssize_t columns = min(self.shape.width, self.shape.columns - index * self.shape.width)
        if backward:
            run_side(self.cut.low, self.ring, strip, pitch, columns, self.scratch[thread], backward=True)
        if radix:
            self.ring.kernels.twist(
                self.ring, strip, pitch, pieces(columns, self.ring.lanes), radix, self.cut.length // radix,
                self.cut.twists[table_row(backward)], index * pitch,
            )
        if not backward:
            run_side(self.cut.low, self.ring, strip, pitch, columns, self.scratch[thread], backward=False)
