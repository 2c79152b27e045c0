# Determinants and inverses of matrices under any modulus. One routine serves both: n^3 / 3 products for a
# determinant, and n^3 for an inverse, which is Gauss-Jordan on the matrix with the identity beside it.
#
# Steps are put off, so that many products share one reduction. A step brings only its own column and row up
# to date, and notes them. The copy of its row is a "pivot row", and the row in the matrix is "the pivot's
# row". The column becomes the "multiples": one number for each row, by which the pivot row is yet to be
# multiplied and added to it. After DELAYED_STEPS, every row gets all those sums in one row operation.
#
# No row is ever swapped or, for a determinant, scaled. A pivot that does not divide its column modulo the
# modulus has lower rows added to it until it does, which needs no unit in the column and no factors of the
# modulus.
#
# R is the ring's Montgomery radix: a product of two lanes comes out divided by R. A ring that is not
# `is_modular` wraps around at 2^32 or 2^64, and its R is 1.

cdef enum:
    DELAYED_STEPS = 32
    # The rows of each matrix that one turn loads, updates or stores.
    BAND_ROWS = 64
    # The part of the pivot rows that stays in L1 while it meets a band.
    PIVOT_STRIP_BYTES = 1 << 14
    # Small matrices take their steps in groups that stay in L2, so that one inversion serves all the pivots.
    GROUP_BYTES = 1 << 17
    LARGEST_GROUP = 32
    # A group of fewer matrices than this inverts each pivot by itself.
    FEWEST_INVERTED_TOGETHER = 4
    # Loading and storing an entry, and its part in the steps, cost about as much as this many products.
    ELIMINATION_OVERHEAD = 8

# Where the work on one matrix lies, in vectors from the start of the job's lanes.
cdef struct Workspace:
    Py_ssize_t rows  # the matrix, without the delayed steps
    Py_ssize_t pivot_rows  # one for each delayed step
    Py_ssize_t multiples  # for each delayed step, a lane for each row


cdef inline uint64_t lane_at(Ring ring, const uint64_t[::1] lanes, Py_ssize_t index) noexcept nogil:
    """Return one lane of 4 or 8 bytes."""
    cdef const char* lane = bytes_in(lanes, index * ring.lane, ring.lane)
    return (<const uint32_t*>lane)[0] if ring.lane == 4 else (<const uint64_t*>lane)[0]


cdef inline void set_lane(Ring ring, uint64_t[::1] lanes, Py_ssize_t index, uint64_t value) noexcept nogil:
    """Set one lane of 4 or 8 bytes to as many low bits of the value."""
    cdef char* lane = bytes_in(lanes, index * ring.lane, ring.lane)
    if ring.lane == 4:
        (<uint32_t*>lane)[0] = <uint32_t>value
    else:
        (<uint64_t*>lane)[0] = value


cdef uint64_t greatest_common_divisor(uint64_t x, uint64_t y) noexcept nogil:
    """Return the greatest common divisor of two words, by Euclid."""
    while y:
        x, y = y, x % y
    return x


cdef inline uint64_t shared_divisor(Ring ring, uint64_t value) noexcept nogil:
    """Return the greatest common divisor of a lane and the working modulus.

    In a ring that wraps around, that is the lowest set bit, so there the value must not be 0.
    """
    return greatest_common_divisor(ring.largest + 1, value) if ring.is_modular else value & (0 - value)


cdef uint64_t negated_inverse(Ring ring, uint64_t value, uint64_t divisor) noexcept nogil:
    """Return -1 / value modulo m / divisor, for the working modulus m, or 0 if the value is no unit there.

    `divisor` divides m and is less than m; it may be 1. A ring that wraps around ignores it, as the units are
    the odd numbers for every divisor, and an inverse modulo m serves them all.
    """
    cdef uint64_t inverse = value
    cdef int _step
    if ring.is_modular:
        inverse = modular_inverse(value, (ring.largest + 1) // divisor)
        return ring.largest + 1 - inverse if inverse else 0
    for _step in range(5):  # an odd number is its own inverse to 3 bits, and Newton doubles them
        inverse *= 2 - value * inverse
    return 0 - inverse if value & 1 else 0


cdef inline Py_ssize_t pitch_for(Ring ring, Py_ssize_t count) noexcept:
    """Return the vectors from one row of this many lanes to the next.

    A long pitch is odd, so that a column is spread over all the sets of the cache.
    """
    cdef Py_ssize_t vectors = pieces(count, ring.lanes)
    return vectors | 1 if vectors * VEC_BYTES >= 4 * CACHE_LINE_BYTES else vectors


@cython.final
@cython.no_gc
cdef class Elimination(RingJob):
    """Finds the determinants or the inverses of a group of matrices, which take each step together.

    The driver's block counts each matrix as one of its rows, so `block.a.count` is the number of matrices.
    Everywhere else here, a row is a row of a matrix. The lanes hold plain residues, but for the multiples,
    which are in Montgomery form.
    """
    cdef Rows matrix  # the shape and strides that all the caller's matrices share; its `count` is n
    cdef bint inverts
    cdef Py_ssize_t pitch  # of the rows and the pivot rows
    cdef Py_ssize_t multiples_pitch
    cdef Py_ssize_t most_delayed
    cdef Py_ssize_t workspace_vectors
    cdef uint64_t[::1] lanes
    # These have a lane for each matrix, in whole tiles.
    cdef uint64_t[::1] determinants  # the products of the pivots so far
    # This step's pivots. invert_pivots() turns them into factors, and take_step() then puts them back.
    cdef uint64_t[::1] pivots
    cdef uint64_t[::1] inversion_scratch
    # The state of the elimination.
    cdef Py_ssize_t step  # the index of the pivot's row and column
    cdef Py_ssize_t delayed  # the number of earlier steps that are yet to be applied to the rows
    # The number of columns in which a pivot row may be nonzero: n for a determinant. For an inverse it grows
    # into the identity's half.
    cdef Py_ssize_t used_columns

    cdef RingJob twin(self):
        """Return a new job for the same matrices and the same result."""
        cdef Elimination job = Elimination.__new__(Elimination)
        job.matrix, job.inverts = self.matrix, self.inverts
        return job

    cdef int prepare(self) except -1:
        """Take a workspace for each matrix of a group."""
        cdef Py_ssize_t n = self.matrix.count, count = self.block.a.count
        self.pitch = pitch_for(self.ring, 2 * n if self.inverts else n)
        self.multiples_pitch = pitch_for(self.ring, n)
        self.most_delayed = min(n, <Py_ssize_t>DELAYED_STEPS)
        cdef double vectors = <double>n * self.pitch + self.most_delayed * (self.pitch + self.multiples_pitch)
        self.lanes = self.take(vectors * count * <double>VEC_BYTES)
        self.workspace_vectors = <Py_ssize_t>vectors
        self.determinants, self.pivots = self.take_lanes(count), self.take_lanes(count)
        self.inversion_scratch = self.take_lanes(count + self.ring.tile)
        return 0

    cdef void run(self) noexcept nogil:
        """Eliminate every column of the block's matrices, and store their determinants or inverses."""
        cdef Py_ssize_t n = self.matrix.count, index, step
        cdef bint must_update
        self.share(<Turn>Elimination.load_band, pieces(n, BAND_ROWS))
        if self.must_stop(0):
            return
        fill_with_ones(self.ring, self.pivots, 0, 8 * self.pivots.shape[0] // self.ring.lane)
        for index in range(8 * self.determinants.shape[0] // self.ring.lane):
            set_lane(self.ring, self.determinants, index, 1)
        self.delayed, self.used_columns = 0, n
        for step in range(n):
            self.step = step
            if not self.take_step():
                self.refusal()[0] = 1  # a matrix has no inverse, so the call raises Refused
                return
            self.delayed += 1
            # The rows catch up when the space for delayed steps is full. After the last step, only an inverse
            # still needs them.
            must_update = self.inverts if step == n - 1 else self.delayed == self.most_delayed
            if must_update:
                self.share(<Turn>Elimination.update_band, pieces(n - self.first_updated_row(), BAND_ROWS))
                self.delayed = 0
                if self.must_stop(0):
                    return
        if self.inverts:
            self.share(<Turn>Elimination.store_band, pieces(n, BAND_ROWS))
        else:
            store(
                self.ring, &self.ring.plain, self.determinants, 0, self.block.a.count, &self.block.target, 0
            )

    cdef inline Workspace workspace(self, Py_ssize_t index) noexcept nogil:
        """Return the workspace of one matrix of the group."""
        cdef Workspace space
        space.rows = index * self.workspace_vectors
        space.pivot_rows = space.rows + self.matrix.count * self.pitch
        space.multiples = space.pivot_rows + self.most_delayed * self.pitch
        return space

    cdef inline Py_ssize_t column_of(self, Workspace space) noexcept nogil:
        """Return the vector where this step keeps its column, which then becomes its multiples."""
        return space.multiples + self.delayed * self.multiples_pitch

    cdef inline uint64_t column_entry(self, Workspace space, Py_ssize_t row) noexcept nogil:
        """Return one entry of this step's column."""
        return lane_at(self.ring, self.lanes, self.column_of(space) * self.ring.lanes + row)

    cdef inline void set_column_entry(self, Workspace space, Py_ssize_t row, uint64_t value) noexcept nogil:
        """Set one entry of this step's column."""
        set_lane(self.ring, self.lanes, self.column_of(space) * self.ring.lanes + row, value)

    cdef inline Py_ssize_t vector_of(self, Py_ssize_t index) noexcept nogil:
        """Return which vector of a row holds the lane with this index."""
        return <size_t>(index * self.ring.lane) // <size_t>VEC_BYTES

    cdef inline Py_ssize_t vectors_for(self, Py_ssize_t count) noexcept nogil:
        """Return how many vectors hold this many lanes."""
        return self.vector_of(count + self.ring.lanes - 1)

    cdef inline Py_ssize_t first_updated_row(self) noexcept nogil:
        """Return the first row that this step changes: a determinant needs none down to the pivot's."""
        return 0 if self.inverts else self.step + 1

    cdef void load_band(self, Py_ssize_t band, Py_ssize_t _thread) noexcept nogil:
        """Load one band of rows of each matrix, and for an inverse those of the identity after them."""
        cdef Py_ssize_t n = self.matrix.count, first = band * BAND_ROWS, width = self.pitch * self.ring.lanes
        cdef Py_ssize_t index, start, row
        cdef Rows rows = self.matrix
        cdef Source source
        rows.count = min(n - first, <Py_ssize_t>BAND_ROWS)
        for index in range(self.block.a.count):
            rows.data = self.block.a.data + index * self.block.a.row_stride + first * rows.row_stride
            source = source_of(self.ring, rows, width)
            start = self.workspace(index).rows * self.ring.lanes + first * width
            load(self.ring, &source, 0, rows.count * width, self.ring.one, self.lanes, start)
            for row in range(rows.count if self.inverts else 0):
                set_lane(self.ring, self.lanes, start + row * width + n + first + row, 1)

    cdef void store_band(self, Py_ssize_t band, Py_ssize_t _thread) noexcept nogil:
        """Store one band of rows of each inverse. They are packed first, as a long run is stored faster."""
        cdef Py_ssize_t n = self.matrix.count, first = band * BAND_ROWS, lane = self.ring.lane
        cdef Py_ssize_t count = min(n - first, <Py_ssize_t>BAND_ROWS), index, start, row
        cdef Rows target
        cdef char* rows
        for index in range(self.block.a.count):
            start = self.workspace(index).rows + first * self.pitch
            rows = <char*>vectors_in(self.lanes, start, count * self.pitch)
            for row in range(count):
                memmove(rows + row * n * lane, rows + row * self.pitch * VEC_BYTES + n * lane, n * lane)
            target = columns_of(row_at(self.block.target, index), first * n, count * n)
            store(self.ring, &self.ring.plain, self.lanes, start * self.ring.lanes, count * n, &target, 0)

    cdef bint take_step(self) noexcept nogil:
        """Note the multiples and the pivot row of this step in each matrix. Return False for no inverse."""
        cdef Py_ssize_t count = self.block.a.count, index
        cdef Workspace space
        cdef uint64_t factor
        if self.inverts:
            self.used_columns = max(self.used_columns, self.matrix.count + self.step + 1)
        for index in range(count):
            self.update_column(self.workspace(index))
        for index in range(count):
            if not self.make_pivot_nonzero(index):
                return False
        cdef bint changes_rows = self.first_updated_row() < self.matrix.count
        cdef bint are_inverted = changes_rows and self.invert_pivots()
        for index in range(count if changes_rows else 0):
            space = self.workspace(index)
            factor = lane_at(self.ring, self.pivots, index) if are_inverted else self.prepare_pivot(space)
            if factor == 0:
                return False
            self.note_pivot_row(space)
            # The determinant needs the pivot itself, which was inverted or may have been changed above.
            set_lane(self.ring, self.pivots, index, self.column_entry(space, self.step))
            self.note_multiples(space, factor)
        if not self.inverts:
            self.ring.kernels.combine(
                self.ring, MULTIPLY_PLAIN, self.determinants, self.determinants, self.pivots
            )
        return True

    cdef void update_column(self, Workspace space) noexcept nogil:
        """Copy this step's column out of the rows, and give it the delayed steps."""
        cdef Py_ssize_t first = 0 if self.inverts else self.vector_of(self.step), lane = self.ring.lane
        cdef Py_ssize_t row = first * self.ring.lanes, count = self.matrix.count - row
        cdef Py_ssize_t column = self.column_of(space) + first
        cdef const vec* rows = vectors_in(self.lanes, space.rows + row * self.pitch, count * self.pitch)
        cdef RowOperation work = RowOperation(
            source=column, target=column, span=self.vectors_for(count), rows=space.multiples + first,
            pitch=self.multiples_pitch, terms=self.delayed,
            first_factor=space.pivot_rows * self.ring.lanes + self.step,
            factor_step=self.pitch * self.ring.lanes,
        )
        vectors_in(self.lanes, column + work.span - 1, 1)[0] = vec_zero()  # for the lanes past the last row
        copy_items(
            <char*>vectors_in(self.lanes, column, work.span), lane, <const char*>rows + self.step * lane,
            self.pitch * VEC_BYTES, lane, count,
        )
        self.ring.kernels.operate_on_row(self.ring, self.lanes, &work)

    cdef inline RowOperation catching_up(
        self, Workspace space, Py_ssize_t row, Py_ssize_t first, Py_ssize_t stop
    ) noexcept nogil:
        """Return the operation that gives a row the delayed steps in place, in vectors `first` to `stop`."""
        cdef Py_ssize_t start = space.rows + row * self.pitch + first
        return RowOperation(
            source=start, target=start, span=stop - first, rows=space.pivot_rows + first, pitch=self.pitch,
            terms=self.delayed, first_factor=space.multiples * self.ring.lanes + row,
            factor_step=self.multiples_pitch * self.ring.lanes,
        )

    cdef void copy_as_pivot_row(self, Workspace space, Py_ssize_t row) noexcept nogil:
        """Fill this step's pivot row with a row and its delayed steps, from the pivot's vector on."""
        cdef Py_ssize_t first = self.vector_of(self.step)
        cdef RowOperation work = self.catching_up(space, row, first, self.vectors_for(self.used_columns))
        work.target = space.pivot_rows + self.delayed * self.pitch + first
        self.ring.kernels.operate_on_row(self.ring, self.lanes, &work)

    cdef void note_pivot_row(self, Workspace space) noexcept nogil:
        """Fill this step's pivot row, with zeros as far as later steps of an inverse may read it."""
        cdef Py_ssize_t used = self.vectors_for(self.used_columns), rest = self.pitch - used
        cdef Py_ssize_t start = space.pivot_rows + self.delayed * self.pitch
        self.copy_as_pivot_row(space, self.step)
        if self.inverts and rest:
            memset(vectors_in(self.lanes, start + used, rest), 0, rest * VEC_BYTES)

    cdef void note_multiples(self, Workspace space, uint64_t factor) noexcept nogil:
        """Turn this step's column into its multiples, given the factor -R^2 / pivot.

        For an inverse, the pivot's own row gets the multiple (1 - pivot) / pivot. Adding that leaves the row
        divided by the pivot.
        """
        cdef Py_ssize_t first = self.vector_of(self.first_updated_row())
        cdef Py_ssize_t span = self.vectors_for(self.matrix.count) - first
        cdef char* column = <char*>vectors_in(self.lanes, self.column_of(space) + first, span)
        if self.inverts:
            self.set_column_entry(space, self.step, self.column_entry(space, self.step) - 1)
        self.ring.kernels.scale(self.ring, column, span, factor, column)

    cdef void add_to_row_of_pivot(self, Workspace space, Py_ssize_t row) noexcept nogil:
        """Add a lower row to the pivot's row, and its entry of this step's column to the pivot.

        This step's pivot row is not noted yet, so its space holds the lower row meanwhile.
        """
        cdef Py_ssize_t first = self.vector_of(self.step)
        cdef uint64_t pivot = self.column_entry(space, self.step), entry = self.column_entry(space, row)
        if self.inverts:
            self.used_columns = max(self.used_columns, self.matrix.count + row + 1)
        self.copy_as_pivot_row(space, row)
        cdef Py_ssize_t span = self.vectors_for(self.used_columns) - first
        cdef Py_ssize_t own = space.rows + self.step * self.pitch + first
        # A row operation reads its factors from `lanes`, so the pivot's lane holds the factor 1 for now.
        self.set_column_entry(space, self.step, self.ring.one)
        cdef RowOperation work = RowOperation(
            source=own, target=own, span=span, rows=space.pivot_rows + self.delayed * self.pitch + first,
            pitch=self.pitch, terms=1, first_factor=self.column_of(space) * self.ring.lanes + self.step,
            factor_step=0,
        )
        self.ring.kernels.operate_on_row(self.ring, self.lanes, &work)
        if self.ring.is_modular and entry > self.ring.largest - pivot:
            entry -= self.ring.largest + 1
        self.set_column_entry(space, self.step, pivot + entry)

    cdef bint make_pivot_nonzero(self, Py_ssize_t index) noexcept nogil:
        """Give one matrix a pivot that is not 0, and list it in `pivots`. Return False for no inverse.

        If the column has only zeros, the determinant is 0. The pivot 1 then lets the group go on together.
        """
        cdef Workspace space = self.workspace(index)
        cdef Py_ssize_t row = self.step
        while row < self.matrix.count and self.column_entry(space, row) == 0:
            row += 1
        if row == self.matrix.count:
            set_lane(self.ring, self.determinants, index, 0)
            self.set_column_entry(space, self.step, 1)
        elif row > self.step:
            self.add_to_row_of_pivot(space, row)
        set_lane(self.ring, self.pivots, index, self.column_entry(space, self.step))
        return row < self.matrix.count or not self.inverts

    cdef bint invert_pivots(self) noexcept nogil:
        """Replace each of `pivots` by -R^2 / pivot with one inversion, and return whether that was done.

        It is done if it pays, and if every pivot is a unit.
        """
        if not self.ring.is_modular or self.block.a.count < FEWEST_INVERTED_TOGETHER:
            return False
        cdef uint64_t minus_one = self.ring.largest + 1 - self.ring.one
        return self.ring.kernels.invert(self.ring, self.pivots, minus_one, self.inversion_scratch)

    cdef uint64_t prepare_pivot(self, Workspace space) noexcept nogil:
        """Return the factor that turns one matrix's column into its multiples, or 0 for no inverse matrix.

        That is -R^2 / pivot for a unit. Any other pivot is first made to divide its column, by adding rows.
        The entries below it are then divided by its gcd d with the modulus, and the factor is that of pivot /
        d. The pivot itself is not divided.
        """
        cdef uint64_t inverse = negated_inverse(self.ring, self.column_entry(space, self.step), 1), divisor
        cdef Py_ssize_t row
        cdef vec factor
        if inverse == 0:
            divisor = self.make_pivot_divide_column(space)
            if self.inverts and divisor > 1:
                return 0
            for row in range(self.step + 1, self.matrix.count if divisor > 1 else 0):
                self.set_column_entry(space, row, self.column_entry(space, row) // divisor)
            inverse = negated_inverse(self.ring, self.column_entry(space, self.step) // divisor, divisor)
        if not self.ring.is_modular:
            return inverse
        # Each of the two products by R^2 multiplies by R.
        factor = vec_splat(inverse)  # a narrow ring has it in every other lane, and zeros between
        self.ring.kernels.scale(self.ring, <char*>&factor, 1, self.ring.r_squared, <char*>&factor)
        self.ring.kernels.scale(self.ring, <char*>&factor, 1, self.ring.r_squared, <char*>&factor)
        memcpy(&inverse, &factor, 8)
        return inverse

    cdef uint64_t make_pivot_divide_column(self, Workspace space) noexcept nogil:
        """Add lower rows to the pivot's until it divides their entries; return its gcd with the modulus.

        Let d be the gcd of the pivot a, an entry b and the modulus m, and let b be added t times. For each
        prime p of m / d, at most one of any p consecutive t makes (a + t b) / d a multiple of p. So the gcd
        of the pivot and m comes down to d at a small t, and the pivot then divides b modulo m. Each row that
        needs an addition at least halves that gcd, so at most 64 rows do.
        """
        cdef uint64_t divisor = shared_divisor(self.ring, self.column_entry(space, self.step)), wanted
        cdef Py_ssize_t row = self.step + 1
        while divisor > 1 and row < self.matrix.count:
            wanted = greatest_common_divisor(self.column_entry(space, row), divisor)
            while divisor != wanted:
                self.add_to_row_of_pivot(space, row)
                divisor = shared_divisor(self.ring, self.column_entry(space, self.step))
            row += 1
        return divisor

    cdef void update_band(self, Py_ssize_t band, Py_ssize_t _thread) noexcept nogil:
        """Give the delayed steps to one band of rows of each matrix, a strip of the pivot rows at a time."""
        cdef Py_ssize_t first_row = self.first_updated_row() + band * BAND_ROWS, index, row, first
        cdef Py_ssize_t stop = self.vectors_for(self.used_columns)
        cdef Py_ssize_t strip = PIVOT_STRIP_BYTES // (DELAYED_STEPS * VEC_BYTES)
        cdef RowOperation work
        for index in range(self.block.a.count):
            first = self.vector_of(self.step + 1)
            while first < stop:
                for row in range(first_row, min(first_row + BAND_ROWS, self.matrix.count)):
                    work = self.catching_up(self.workspace(index), row, first, min(first + strip, stop))
                    self.ring.kernels.operate_on_row(self.ring, self.lanes, &work)
                first += strip


def eliminate(Plan plan, Call call, *, bint inverts):
    """Return the determinants of a stack of square matrices, or their inverses, which may be Refused.

    The stack has at least one entry, and the modulus is above 1. The result is always new.
    """
    cdef Elimination job = Elimination.__new__(Elimination)
    cdef Block* first = &call.layout.first
    cdef Py_ssize_t n = call.size_along(call.operands[0], -1)
    # The result has the stack's shape, with n x n for each inverse, or 1 x 1 for each determinant.
    call.axis = -1
    call.sizes[call.ndim - 2] = call.sizes[call.ndim - 1] = n if inverts else 1
    target = call.new_result(plan.dtype, ROWS_TOGETHER)
    call.lay_out(target, -2, -1)
    job.matrix, job.inverts = first.a, inverts
    # From here on each matrix counts as one row, so that a block can hold several.
    first.a.count, first.a.length = 1, n * n
    first.target.count, first.target.length = 1, first.target.count * first.target.length
    cdef Py_ssize_t fitting = GROUP_BYTES // (<Ring>plan.rings[0]).lane // (n * n)
    cut_into_blocks(&call.layout, min(fitting, <Py_ssize_t>LARGEST_GROUP) * n * n, n * n)
    # This rough cost of an entry only chooses the number of threads. It counts a product as a half, since
    # most share their reduction.
    compute(job, plan, call, <int>ELIMINATION_OVERHEAD + (n / 2 if inverts else n / 6))
    return call.deliver(target if inverts else target[..., 0, 0])
