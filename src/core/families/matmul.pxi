# Multiplies matrices by the definition, at one product for each term, with sums reduced only when needed.
#
# The kernel is multiply_matrix in kernels/dense.pxi. It repeats each entry of the left matrix across a
# vector, and multiplies a row of the right one by it. The left is cut into bands of rows and the right into
# strips of columns, and threads share the pairs of a band and a strip.
#
# If b has so few columns that most lanes would be empty, the job makes the transpose of the product instead:
# the left matrix is then the transpose of b, and the right one that of a.

cdef enum:
    # A band has about this many bytes, but at least 64 rows. It stays in L2 while it meets a strip.
    LEFT_BYTES = 1 << 18


@cython.final
@cython.no_gc
cdef class MatrixProduct(RingJob):
    """This job multiplies the block's matrix a by its matrix b.

    It has no inputs, so RingJob.twin() makes the jobs of further rings and threads.
    """
    cdef bint is_transposed  # whether the job makes the transpose of the product
    cdef Py_ssize_t height  # the rows of a band
    cdef Py_ssize_t width  # the lanes of a strip
    cdef Py_ssize_t left_words  # the words of a band
    cdef uint64_t[::1] left  # all the bands, in Montgomery form, so that their products are plain
    cdef uint64_t[:, ::1] strips  # for each thread, a strip
    cdef uint64_t[:, ::1] results  # for each thread, a band times a strip
    cdef uint64_t[:, ::1] panels  # for each thread, the kernel's scratch
    cdef uint64_t[:, ::1] packed  # for each thread, if is_transposed, the scratch of the transpositions

    cdef int prepare(self) except -1:
        """Choose which way round to multiply and the sizes of bands and strips, and take their scratch."""
        cdef Py_ssize_t panel = PANEL * self.ring.lanes, lane = self.ring.lane, size = self.block.a.length
        cdef Py_ssize_t rows = self.block.a.count, columns = self.block.b.length
        # For each term, the kernel multiplies every row of the left matrix by every panel of the right.
        self.is_transposed = columns < panel and columns * pieces(rows, panel) < rows
        if self.is_transposed:
            rows, columns = columns, rows
        self.height = min(max(LEFT_BYTES // (size * lane), 64), rows)
        cdef Py_ssize_t tallest = max(size, self.height)
        self.width = strip_width(self.ring, tallest, columns)
        if self.is_transposed:
            if not are_interleaved(&self.block.a):  # a strip is whole rows of a, so a narrow one reads well
                self.width = min(self.width, rounded_up(pieces(STRIP_BYTES, 2 * tallest * lane), panel))
            self.packed = self.take_for_each_thread(<double>tallest * self.width * lane + VEC_BYTES)
        self.left_words = pieces(self.height * size * lane, 8)
        self.left = self.take(8.0 * self.left_words * pieces(rows, self.height))
        self.strips = self.take_for_each_thread(<double>size * self.width * lane)
        self.results = self.take_for_each_thread(self.height * self.width * lane)
        self.panels = self.take_for_each_thread(panel_bytes(size))
        return 0

    cdef inline Block matrices(self) noexcept nogil:
        """Return a Block with the left matrix as its a, the right one as its b, and their product's place."""
        if not self.is_transposed:
            return self.block
        return Block(
            a=transposed(self.block.b), b=transposed(self.block.a), target=transposed(self.block.target)
        )

    cdef void run(self) noexcept nogil:
        """Load all the left matrix, and then fill the target with the product of each band and each strip."""
        cdef Block matrices = self.matrices()
        cdef Py_ssize_t bands = pieces(matrices.a.count, self.height)
        self.share(<Turn>MatrixProduct.load_band, bands)
        self.share(<Turn>MatrixProduct.multiply_strip, bands * pieces(matrices.b.length, self.width))

    cdef inline Rows band_of(self, Rows rows, Py_ssize_t band) noexcept nogil:
        """Return the rows of the band with this number. The last band may have fewer."""
        rows.data += band * self.height * rows.row_stride
        rows.count = min(self.height, rows.count - band * self.height)
        return rows

    cdef void load_band(self, Py_ssize_t band, Py_ssize_t _thread) noexcept nogil:
        """Load one band of the left matrix into `left`."""
        cdef uint64_t[::1] lanes = self.left[band * self.left_words : (band + 1) * self.left_words]
        cdef Rows rows = self.band_of(self.matrices().a, band)
        load_rows(self.ring, rows, rows.length, self.ring.r_squared, lanes)

    cdef void load_right(self, Rows rows, Py_ssize_t pitch, Py_ssize_t thread) noexcept nogil:
        """Load some columns of the right matrix into the thread's strip, whose rows have `pitch` vectors."""
        cdef uint64_t[::1] strip = self.strips[thread, : rows.count * pitch * VEC_WORDS]
        if self.is_transposed:
            load_columns(
                self.ring, transposed(rows), rows.count, pitch, self.ring.one, strip, self.packed[thread]
            )
        elif rows.length < 2 * VEC_WORDS:  # such short rows are reduced faster together than one by one
            load_rows(self.ring, rows, pitch * self.ring.lanes, self.ring.one, strip)
        else:
            load_strip(self.ring, rows, pitch, self.ring.one, strip)

    cdef void multiply_strip(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        """Load the strip that this turn names, multiply its band by it, and store the product."""
        cdef Block matrices = self.matrices()
        cdef Py_ssize_t strips = pieces(matrices.b.length, self.width), band = turn // strips
        cdef Py_ssize_t start = turn % strips * self.width
        cdef Rows target = columns_of(self.band_of(matrices.target, band), start, self.width)
        cdef Py_ssize_t pitch = rounded_up(pieces(target.length, self.ring.lanes), PANEL)  # in vectors
        cdef MatrixShape shape = MatrixShape(
            outputs=target.count, size=matrices.a.length, blocks=1, pitch=pitch, span=pitch, skips_zeros=False
        )
        cdef uint64_t[::1] results = self.results[thread]
        self.load_right(columns_of(matrices.b, start, self.width), pitch, thread)
        self.ring.kernels.multiply_matrix(
            self.ring, self.left[band * self.left_words :], shape, self.strips[thread], results,
            self.panels[thread],
        )
        if self.is_transposed:
            store_columns(
                self.ring, &self.ring.plain, results, pitch, transposed(target), self.packed[thread]
            )
        else:
            store_strip(self.ring, &self.ring.plain, results, pitch, target)


def multiply_matrices(Plan plan, Call call):
    """Return the matrix products of the call's two operands, over their last two axes.

    The stacks must broadcast and not be empty, and the inner sizes must agree. The work is always done in a
    new array, never in `out`.
    """
    a, b = call.operands
    call.sizes[call.ndim - 2], call.sizes[call.ndim - 1] = call.size_along(a, -2), call.size_along(b, -1)
    call.axis = -1
    target = call.target_for(plan.numbers, plan.dtype, ROWS_TOGETHER, may_write_out=False)
    call.lay_out(target, -2, -1)
    cdef MatrixProduct job = MatrixProduct.__new__(MatrixProduct)
    compute(job, plan, call, products=4 + min(call.size_along(a, -1), call.size_along(b, -1)) / 2)
    return call.deliver(target)
