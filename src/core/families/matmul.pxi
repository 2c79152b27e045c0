# Multiplies matrices by the definition, at one product for each term, with sums reduced only when needed.
#
# The kernel is multiply_matrix in kernels/dense.pxi. It repeats each entry of the left matrix across a
# vector, and multiplies a row of the right one by it. The left is cut into bands of rows and the right into
# strips of columns, and threads share the pairs of a band and a strip.

cdef enum:
    # A band has about this many bytes, but at least 64 rows. It stays in L2 while it meets a strip.
    LEFT_BYTES = 1 << 18


@cython.final
@cython.no_gc
cdef class MatrixProduct(RingJob):
    """This job multiplies the block's matrix a by its matrix b.

    It has no inputs, so RingJob.twin() makes the jobs of further rings and threads.
    """
    cdef Py_ssize_t height  # the rows of a band
    cdef Py_ssize_t width  # the lanes of a strip
    cdef Py_ssize_t left_words  # the words of a band
    cdef uint64_t[::1] left  # all the bands of a, in Montgomery form, so that their products are plain
    cdef uint64_t[:, ::1] strips  # for each thread, a strip of b
    cdef uint64_t[:, ::1] results  # for each thread, a band times a strip
    cdef uint64_t[:, ::1] panels  # for each thread, the kernel's scratch

    cdef int prepare(self) except -1:
        """Choose the sizes of bands and strips, and take their scratch."""
        cdef Py_ssize_t rows = self.block.a.count, size = self.block.a.length, lane = self.ring.lane
        self.height = min(max(LEFT_BYTES // (size * lane), 64), rows)
        self.width = strip_width(self.ring, max(size, self.height), self.block.b.length)
        self.left_words = pieces(self.height * size * lane, 8)
        self.left = self.take(8.0 * self.left_words * pieces(rows, self.height))
        self.strips = self.take_for_each_thread(<double>size * self.width * lane)
        self.results = self.take_for_each_thread(self.height * self.width * lane)
        self.panels = self.take_for_each_thread(panel_bytes(size))
        return 0

    cdef void run(self) noexcept nogil:
        """Load all of a, and then fill the target with the product of each band and each strip."""
        cdef Py_ssize_t bands = pieces(self.block.a.count, self.height)
        self.share(<Turn>MatrixProduct.load_band, bands)
        self.share(<Turn>MatrixProduct.multiply_strip, bands * pieces(self.block.b.length, self.width))

    cdef inline Rows band_of(self, Rows rows, Py_ssize_t band) noexcept nogil:
        """Return the rows of the band with this number. The last band may have fewer."""
        rows.data += band * self.height * rows.row_stride
        rows.count = min(self.height, rows.count - band * self.height)
        return rows

    cdef void load_band(self, Py_ssize_t band, Py_ssize_t _thread) noexcept nogil:
        """Load one band of a into `left`."""
        cdef uint64_t[::1] lanes = self.left[band * self.left_words : (band + 1) * self.left_words]
        load_rows(
            self.ring, self.band_of(self.block.a, band), self.block.a.length, self.ring.r_squared, lanes
        )

    cdef void multiply_strip(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        """Load the strip of b that this turn names, multiply its band of a by it, and store the product."""
        cdef Py_ssize_t strips = pieces(self.block.b.length, self.width), band = turn // strips
        cdef Rows target = columns_of(
            self.band_of(self.block.target, band), turn % strips * self.width, self.width
        )
        cdef Py_ssize_t pitch = rounded_up(pieces(target.length, self.ring.lanes), PANEL)  # in vectors
        cdef MatrixShape shape = MatrixShape(
            outputs=target.count, size=self.block.a.length, blocks=1, pitch=pitch, span=pitch,
            skips_zeros=False,
        )
        cdef Rows right = columns_of(self.block.b, turn % strips * self.width, self.width)
        load_strip(self.ring, right, pitch, self.ring.one, self.strips[thread])
        self.ring.kernels.multiply_matrix(
            self.ring, self.left[band * self.left_words :], shape, self.strips[thread], self.results[thread],
            self.panels[thread],
        )
        store_strip(self.ring, &self.ring.plain, self.results[thread], pitch, target)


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
