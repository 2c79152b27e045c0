# Computes sums, products and dot products along an axis: their totals, or all the running ones.
#
# The cost is linear, and there are two ways to fill the vectors. "Along" takes one row at a time, with
# neighbouring terms in the lanes. "Across" gives each row a lane, which suits many short rows, and rows
# that are interleaved in memory.

cdef enum:
    # This many terms are loaded at a time.
    TOTALS_CHUNK = 1 << 12
    # A longer row is cut into partial totals of this many terms, which threads can share.
    PARTIAL_TOTAL = 1 << 16
    # A block of at least this many rows is taken across if they are interleaved or short. For a total, two
    # interleaved rows are enough.
    FEWEST_ACROSS = 8
    LONGEST_ACROSS = 512  # a row is short up to this length for a total,
    LONGEST_RUNNING_ACROSS = 64  # and up to this for running totals


@cython.final
@cython.no_gc
cdef class Totals(RingJob):
    """This job adds or multiplies the terms of each row. With a b, the terms of a sum are a times b.

    The factors of a product are held in Montgomery form, and the terms of a sum are not.
    """
    cdef Action action  # ADD or MULTIPLY
    cdef bint is_running  # whether every running total is stored, or only the last
    cdef Action product  # makes a term of a and b: MULTIPLY or MULTIPLY_PLAIN; unused without a b
    cdef uint64_t factor  # by which entries are multiplied as they are loaded
    cdef Scaling scaling
    cdef Source a
    cdef Source b
    cdef Py_ssize_t words  # of a chunk
    cdef uint64_t[:, ::1] scratch  # for each thread, three chunks: terms, their other factors, and totals

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_totals(self.action, self.is_running)

    cdef int prepare(self) except -1:
        """Choose the form of the lanes and the scaling that undoes it, and take each thread's chunks."""
        cdef Py_ssize_t count = rounded_up(self.block.a.count, self.ring.tile)
        cdef Py_ssize_t size = max(min(count * self.block.a.length, <Py_ssize_t>TOTALS_CHUNK), count)
        self.factor, self.scaling = self.ring.one, self.ring.plain
        if self.action == MULTIPLY:
            self.factor, self.scaling = self.ring.r_squared, self.ring.from_montgomery
        elif self.ring.is_modular and self.ring.largest & 1:
            # The largest residue is odd, so the modulus is even and has no Montgomery form. The plan of a
            # product never has such a ring, as it splits the modulus.
            self.product = MULTIPLY_PLAIN
        elif self.block.b.data != NULL:
            self.product, self.scaling = MULTIPLY, self.ring.after_product
        if self.has_short_rows() and not are_interleaved(&self.block.a):  # they are transposed all at once
            size = rounded_up(self.block.a.count, self.ring.lanes) * self.block.a.length + self.ring.lanes
        self.words = size * self.ring.lane // 8
        self.scratch = self.take_for_each_thread(24 * self.words)
        return 0

    cdef inline bint has_short_rows(self) noexcept nogil:
        """Return whether the block's rows are so many and so short that each should take a lane."""
        cdef Py_ssize_t longest = LONGEST_RUNNING_ACROSS if self.is_running else LONGEST_ACROSS
        return self.block.a.count >= FEWEST_ACROSS and self.block.a.length <= longest

    cdef void read_from(self, Rows a, Rows b, Py_ssize_t width) noexcept nogil:
        """Make these rows, each padded to `width`, the sources of load_terms."""
        self.a = source_of(self.ring, a, width)
        if self.block.b.data != NULL:
            self.b = source_of(self.ring, b, width)

    cdef void run(self) noexcept nogil:
        """Fill the block's target, either across all its rows or along one at a time."""
        cdef const Rows* a = &self.block.a
        cdef Py_ssize_t row
        if self.has_short_rows() or are_interleaved(a) and a.count >= (
            FEWEST_ACROSS if self.is_running else 2
        ):
            self.run_across()
            return
        for row in range(a.count):
            self.read_from(row_at(a[0], row), row_at(self.block.b, row), a.length)
            if self.is_running:
                self.accumulate_along(row_at(self.block.target, row))
            else:
                self.total_along(row_at(self.block.target, row))

    cdef void fill_with_identity(self, uint64_t[::1] lanes, Py_ssize_t start) noexcept nogil:
        """Fill the lanes from `start` on with what changes no total: 0 for a sum, and 1 for a product."""
        cdef Py_ssize_t used = start * self.ring.lane, rest = 8 * lanes.shape[0] - used
        if self.action == MULTIPLY:
            fill_with_ones(self.ring, lanes, start, 8 * lanes.shape[0] // self.ring.lane)
        elif rest:
            memset(bytes_in(lanes, used, rest), 0, rest)

    cdef void load_terms(
        self, Py_ssize_t start, Py_ssize_t count, uint64_t[::1] terms, uint64_t[::1] others
    ) noexcept nogil:
        """Fill `terms` with `count` terms from `start` on, and the rest of it with the identity.

        With a b the terms are products: these are streamed straight from the operands' memory while their
        words are reduced, and from there b is loaded into `others`, which must be as long as `terms`.
        """
        cdef Rows lanes = rows_in(terms, 1, count, self.ring.lane, LANES)
        cdef Py_ssize_t done = 0, at
        if self.block.b.data != NULL:
            done = self.ring.kernels.combine_words(
                self.ring, self.product, &self.a, &self.b, start, count, self.ring.unscaled.mask, &lanes
            )
        load(self.ring, &self.a, start + done, count - done, self.factor, terms, done)
        self.fill_with_identity(terms, count)
        if self.block.b.data != NULL and done < count:
            at = done * self.ring.lane // 8
            load(
                self.ring, &self.b, start + done, 8 * terms.shape[0] // self.ring.lane - done, self.factor,
                others, done,
            )
            self.ring.kernels.combine(self.ring, self.product, terms[at:], terms[at:], others[at:])

    cdef void fold(self, uint64_t[::1] lanes, Py_ssize_t pitch) noexcept nogil:
        """Combine all the rows of the lanes, each of `pitch` words, into the first.

        The others are overwritten.

        One half is combined into the other, again and again, so that the kernel has long runs.
        """
        cdef Py_ssize_t rows = lanes.shape[0] // pitch, half
        while rows > 1:
            half = rows // 2
            rows -= half
            self.ring.kernels.combine(
                self.ring, self.action, lanes[: half * pitch], lanes,
                lanes[rows * pitch : (rows + half) * pitch],
            )

    cdef void run_across(self) noexcept nogil:
        """Fill the block's target with each of its rows in one lane, taking a chunk of their terms at a time.

        If interleaved rows would leave a vector part empty and only their totals are wanted, `together`
        terms of every row lie side by side with no padding, and are combined at the end. `step` is the
        lanes from one term of a row to its next, and `pitch` the words that `together` terms of every row
        take.
        """
        cdef Py_ssize_t count = self.block.a.count, length = self.block.a.length, words = self.words
        cdef Py_ssize_t width = rounded_up(count, self.ring.lanes), lane = self.ring.lane
        cdef bint is_packed = count < width and not self.is_running and width * VEC_WORDS <= words
        cdef Py_ssize_t together = self.ring.lanes if is_packed and are_interleaved(&self.block.a) else 1
        cdef Py_ssize_t step = width if together == 1 else count, pitch = together * step * lane // 8
        cdef Py_ssize_t start = 0, rows, row
        cdef Rows target = transposed(self.block.target)
        cdef uint64_t[::1] totals = self.scratch[0, 2 * words : 2 * words + pitch]
        cdef uint64_t[::1] terms
        self.fill_with_identity(totals, 0)
        self.read_from(transposed(self.block.a), transposed(self.block.b), step)
        while start < length and not (start and self.must_stop(0)):
            rows = min(words // pitch * together, length - start)
            terms = self.scratch[0, : pieces(rows, together) * pitch]
            if are_interleaved(&self.block.a):
                self.load_terms(
                    start * step, (rows - 1) * step + count, terms, self.scratch[0, words : 2 * words]
                )
            else:
                self.load_transposed(terms, width)
            if not self.is_running:
                self.fold(terms, pitch)
            for row in range(rows if self.is_running else 1):
                self.ring.kernels.combine(
                    self.ring, self.action, totals, totals, terms[row * pitch : (row + 1) * pitch]
                )
                if self.is_running:
                    store(self.ring, &self.scaling, totals, 0, count, &target, (start + row) * count)
            start += rows
        if together > 1:
            terms = self.scratch[0, : width * VEC_WORDS]
            load_rows(self.ring, rows_in(totals, together, count, lane, LANES), width, self.ring.one, terms)
            self.fold(terms, width * lane // 8)
            totals = terms
        if not self.is_running:
            store(self.ring, &self.scaling, totals, 0, count, &target, 0)

    cdef void load_transposed(self, uint64_t[::1] terms, Py_ssize_t width) noexcept nogil:
        """Fill `terms` from a block of short rows, with term j of row i in lane j * width + i."""
        cdef Py_ssize_t count = self.block.a.count, length = self.block.a.length, lane = self.ring.lane
        cdef Py_ssize_t words = pieces(count * length, self.ring.lanes) * VEC_WORDS
        cdef uint64_t[::1] rows = self.scratch[0, self.words : 2 * self.words]
        self.read_from(self.block.a, self.block.b, length)
        self.load_terms(0, count * length, rows[:words], terms)
        transpose(
            lane, lane_rows_in(rows, count, length * lane), lane_rows_in(terms, length, width * lane), width
        )

    cdef void accumulate_along(self, Rows target) noexcept nogil:
        """Fill one row of the target with the running totals of the row in the sources, a chunk at a time."""
        cdef Py_ssize_t start = 0, count, words = self.words
        cdef uint64_t[::1] carry = self.scratch[0, 2 * words : 2 * words + VEC_WORDS]
        cdef uint64_t[::1] terms
        self.fill_with_identity(carry, 0)
        while start < target.length and not (start and self.must_stop(0)):
            count = min(8 * words // self.ring.lane, target.length - start)
            terms = self.scratch[0, : pieces(count, self.ring.lanes) * VEC_WORDS]
            self.load_terms(start, count, terms, terms)  # running totals have no b, so `others` is unused
            self.ring.kernels.accumulate(self.ring, self.action, terms, carry)
            store(self.ring, &self.scaling, terms, 0, count, &target, start)
            start += count

    cdef inline uint64_t[::1] totals_of(self, Py_ssize_t thread) noexcept nogil:
        """Return the vector in which this thread gathers its share of a row's total."""
        return self.scratch[thread, 2 * self.words : 2 * self.words + VEC_WORDS]

    cdef void total_along(self, Rows target) noexcept nogil:
        """Store the total of the row in the sources in the target's one entry. Threads share a long row."""
        cdef Py_ssize_t turns = pieces(self.a.width, PARTIAL_TOTAL)
        cdef Py_ssize_t threads = self.threads if turns > 1 else 1, thread
        cdef uint64_t[::1] totals = self.totals_of(0), carry = self.scratch[0, :VEC_WORDS]
        for thread in range(threads):
            self.fill_with_identity(self.totals_of(thread), 0)
        self.share(<Turn>Totals.partial_total, turns)
        for thread in range(1, threads):
            self.ring.kernels.combine(self.ring, self.action, totals, totals, self.totals_of(thread))
        self.fill_with_identity(carry, 0)
        self.ring.kernels.accumulate(self.ring, self.action, totals, carry)
        store(self.ring, &self.scaling, carry, 0, 1, &target, 0)

    cdef void partial_total(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        """Combine the PARTIAL_TOTAL terms of this turn into the thread's vector of totals."""
        cdef Py_ssize_t start = turn * PARTIAL_TOTAL
        cdef Py_ssize_t stop = min(start + PARTIAL_TOTAL, self.a.width), count
        cdef uint64_t[::1] totals = self.totals_of(thread)
        cdef uint64_t[::1] terms
        if self.action == ADD:
            start += self.ring.kernels.sum_words(
                self.ring, self.product, &self.a, &self.b if self.block.b.data != NULL else NULL, start,
                stop - start, totals,
            )
        while start < stop:
            count = min(8 * self.words // self.ring.lane, stop - start)
            terms = self.scratch[thread, : pieces(count, self.ring.lanes) * VEC_WORDS]
            self.load_terms(start, count, terms, self.scratch[thread, self.words : 2 * self.words])
            self.fold(terms, VEC_WORDS)
            self.ring.kernels.combine(self.ring, self.action, totals, totals, terms)
            start += count


cdef Totals new_totals(Action action, bint is_running):
    """Return a job that adds or multiplies along each row, and keeps the total or all the running ones."""
    cdef Totals job = Totals.__new__(Totals)
    job.action, job.is_running = action, is_running
    return job


def total_entries(Plan plan, Action action, bint is_running, Call call, int axis):
    """Return the sums (ADD) or products (MULTIPLY) along an axis, or all the running ones if `is_running`.

    Two operands give the total of their products, so they need ADD and must not be running. The operands
    must broadcast and not be empty, and the axis is counted from the end. A total's result lacks that axis.
    """
    cdef Layout* layout = &call.layout
    cdef Py_ssize_t length = call.sizes[call.ndim + axis]
    call.sizes[call.ndim + axis] = length if is_running else 1
    target = call.target_for(plan.numbers, plan.dtype, LIKE_AN_OPERAND, may_write_out=True)
    call.lay_out(target, axis, axis)
    if layout.first.a.length < length:
        layout.first.a.length, layout.first.a.stride = length, 0
    if layout.first.b.length < length:
        layout.first.b.length, layout.first.b.stride = length, 0
    prefer_long_axis(layout, FEWEST_ACROSS)
    cdef bint lie_side_by_side = (
        layout.ndim and abs(layout.axes[layout.ndim - 1].a_stride) < abs(layout.first.a.stride)
    )
    cut_into_blocks(
        layout, TOTALS_CHUNK if lie_side_by_side else 4 * TOTALS_CHUNK,
        1 if lie_side_by_side else max(length, 4),
    )
    compute(new_totals(action, is_running), plan, call, products=4)
    return call.deliver(target if is_running else target.squeeze(axis))
