# Multiplies many short polynomials by the definition, with the rows side by side, one in each lane.
#
# Along a row of a few entries most lanes would be idle, and the work around the products would cost far
# more than they do. So a strip of rows is transposed, which gives each coefficient a plane: an array with
# that coefficient of every row. The kernel multiply_planes then sums products of planes, by a table of
# pairs. It is written for extensions (rings with roots of unity adjoined, see types/extension.pxi), whose
# entries are also polynomials held in planes, so the table is handed to it in an Extension.

cdef enum:
    # Rows of at most these many entries are moved a column at a time, as a transposition would be mostly
    # idle. FEW_SPACED_TO_LOAD is the limit for rows that are not one run in memory. A transposition may have
    # to load such rows one by one, so loading by columns stays the faster way up to a greater length.
    FEW_TO_LOAD = 2
    FEW_SPACED_TO_LOAD = 16
    FEW_TO_STORE = 3
    # Past this many bytes of lanes in a product, transposing costs more than the work around a single row.
    SHORT_PRODUCT_BYTES = 640
    # The table and the scratch of the shortest product cost as much as this many single rows.
    SET_UP_ROWS = 8
    # An axis with this many rows keeps the lanes busy, even for the longest products.
    ENOUGH_ROWS = 128


@cython.final
@cython.no_gc
@cython.freelist(4)
cdef class Doubt:
    """A Doubt is a flag that all the jobs of one float product share.

    A job sets it on finding that a sum which is NaN or infinite may be wrong.
    """
    cdef bint is_set


@cython.final
@cython.no_gc
cdef class SideBySideProduct(RingJob):
    """This job multiplies short polynomials by the definition, a strip of rows at a time."""
    cdef bint wraps
    cdef Doubt doubt  # for floats, else None
    cdef Extension pairs  # no real extension: it only carries the table that list_pairs makes
    cdef Py_ssize_t pitch  # the vectors of a plane
    cdef uint64_t[::1] x  # the planes of a
    cdef uint64_t[::1] y  # those of b
    cdef uint64_t[::1] sums  # those of the result
    cdef uint64_t[::1] scratch  # for the transpositions, and between them for multiply_planes

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_side_by_side_product(self.wraps, self.doubt)

    cdef int prepare(self) except -1:
        """Choose the width of a strip, take the scratch, and list the products.

        Floats get at least two planes. A single one would be multiplied and not summed, which can give a
        negative zero where every other path gives a positive one.
        """
        cdef Py_ssize_t planes = max(self.size, 1 + self.ring.is_float)
        cdef Py_ssize_t height = self.block.a.length + self.block.b.length + 2 * planes
        self.pitch = strip_width(self.ring, height, self.block.target.count) // self.ring.lanes
        self.x = self.take(planes * self.pitch * VEC_BYTES)
        self.y = self.take(planes * self.pitch * VEC_BYTES)
        self.sums = self.take(planes * self.pitch * VEC_BYTES)
        self.scratch = self.take((planes * self.pitch + 1) * VEC_BYTES)
        return self.list_pairs(planes)

    cdef int list_pairs(self, Py_ssize_t planes) except -1:
        """Make the table that gives plane k the products of the planes i of x and k - i of y.

        If the product wraps, k - i is taken modulo the size. The table has one sum (a "position") for each
        plane of the result. No sum is subtracted from another afterwards, as it would be to reduce an entry
        of an extension, so there are no `folds`. A `prime` of 0 rules out the loops for particular roots.
        """
        cdef Py_ssize_t in_a = self.block.a.length, in_b = self.block.b.length, k, i, j
        cdef Py_ssize_t size = (planes + 2 * in_a * in_b) * sizeof(int32_t)
        cdef uint64_t[::1] table = self.take_table(size)
        cdef int32_t* counts = <int32_t*>bytes_in(table, 0, size)
        cdef int32_t* factors = counts + planes
        self.pairs = Extension.__new__(Extension)
        self.pairs.degree = planes
        self.pairs.product = ProductTable(
            degree=planes, positions=planes, folds=0, prime=0, counts=counts, folding=NULL, factors=factors
        )
        memset(counts, 0, planes * sizeof(int32_t))
        for k in range(self.size):
            for i in range(in_a):
                j = k - i + (self.size if self.wraps and i > k else 0)
                if 0 <= j < in_b:
                    factors[0], factors[1] = <int32_t>i, <int32_t>j
                    factors += 2
                    counts[k] += 1
        return 0

    cdef void run(self) noexcept nogil:
        """Fill the block's target, strip by strip. An operand that is one repeated row is loaded once.

        That operand, or else the shorter, is put in Montgomery form, so that the products are plain.
        """
        cdef Rows a = self.block.a, b = self.block.b, target = self.block.target
        cdef bint scales_a = a.row_stride == 0 or b.row_stride != 0 and a.length < b.length
        cdef uint64_t one = self.ring.one, r_squared = self.ring.r_squared
        cdef Planes planes = Planes(stride=self.pitch, count=self.pitch, step=1)
        cdef Py_ssize_t strip
        for strip in range(pieces(target.count, self.pitch * self.ring.lanes)):
            if strip == 0 or a.row_stride:
                self.load_planes(self.strip_of(a, strip), r_squared if scales_a else one, self.x)
            if strip == 0 or b.row_stride:
                self.load_planes(self.strip_of(b, strip), one if scales_a else r_squared, self.y)
            self.ring.kernels.multiply_planes(
                self.ring, self.pairs, self.sums, self.x, self.y, planes, self.scratch
            )
            if self.ring.is_float and not self.are_finite():
                self.doubt.is_set = True
            self.store_sums(self.strip_of(target, strip))

    cdef inline bint are_finite(self) noexcept nogil:
        """Return whether all the float sums of the strip at hand are finite."""
        cdef Py_ssize_t size = self.size * self.pitch * VEC_BYTES
        return not NOT_FINITE & screen_floats(bytes_in(self.sums, 0, size), size, self.ring.summand)

    cdef inline Rows strip_of(self, Rows rows, Py_ssize_t strip) noexcept nogil:
        """Return the rows of the strip with this number."""
        cdef Py_ssize_t width = self.pitch * self.ring.lanes
        return transposed(columns_of(transposed(rows), strip * width, width))

    cdef void load_planes(self, Rows rows, uint64_t factor, uint64_t[::1] planes) noexcept nogil:
        """Fill a plane with each column of the rows, times `factor`."""
        if rows.length <= (FEW_TO_LOAD if is_one_run(&rows) else FEW_SPACED_TO_LOAD):
            load_strip(self.ring, transposed(rows), self.pitch, factor, planes)
        else:
            load_columns(self.ring, rows, rows.length, self.pitch, factor, planes, self.scratch)

    cdef void store_sums(self, Rows rows) noexcept nogil:
        """Fill each column of the rows with a plane of the sums."""
        if rows.length <= FEW_TO_STORE:
            store_strip(self.ring, &self.ring.plain, self.sums, self.pitch, transposed(rows))
        else:
            store_columns(self.ring, &self.ring.plain, self.sums, self.pitch, rows, self.scratch)


cdef SideBySideProduct new_side_by_side_product(bint wraps, Doubt doubt):
    """Return a job that multiplies many short polynomials. Only floats need a `doubt`."""
    cdef SideBySideProduct job = SideBySideProduct.__new__(SideBySideProduct)
    job.wraps, job.doubt = wraps, doubt
    return job


cdef bint is_faster_side_by_side(Plan plan, Call call, Py_ssize_t size) except -1:
    """Return whether the call's products of this size are short and many enough for a SideBySideProduct.

    The rows that count are those along one axis of the batch, once its axes are merged. Longer products
    need more of them, to pay for a longer table.

    Counting those rows overwrites call.layout. Both side_by_side_result and rows_result lay the call out
    afresh, and one of them must follow.
    """
    cdef Py_ssize_t entries = max(size, call.longest + call.shortest), rows = SET_UP_ROWS + entries // 2
    if call.count < rows or entries * (<Ring>plan.rings[0]).lane > SHORT_PRODUCT_BYTES:
        return False
    call.lay_out(None, call.axis, call.axis)
    prefer_long_axis(&call.layout, rows)
    return call.layout.axes[call.layout.ndim - 1].size >= rows


cdef side_by_side_result(Plan plan, Call call, Py_ssize_t size):
    """Return a new result with rows of this size, as rows_result does, for a SideBySideProduct.

    The operands are not copied, as interleaved rows already lie side by side. Blocks run along an axis
    that is long enough to fill the lanes, if there is one.
    """
    call.convert_objects(plan.rings, plan.numbers)
    call.sizes[call.ndim + call.axis] = size
    result = call.new_result(plan.dtype, ROWS_TOGETHER)
    call.lay_out(result, call.axis, call.axis)
    prefer_long_axis(&call.layout, ENOUGH_ROWS)
    cut_into_blocks(&call.layout, BLOCK_ENTRIES, size)
    return result
