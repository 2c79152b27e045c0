# Sums and products along an axis: their totals, or all the running ones.

cdef enum:
    TOTALS_CHUNK = 1 << 12
    PARTIAL_TOTAL = 1 << 16  # a longer row has partial totals, which threads can share
    # With this many rows, those that are short or that lie side by side each take a lane.
    FEWEST_ACROSS = 8
    LONGEST_ACROSS = 512
    LONGEST_RUNNING_ACROSS = 64


@cython.final
@cython.no_gc
cdef class Totals(RingJob):
    """The action is ADD or MULTIPLY. With a b, the terms are products. `is_running` keeps every
    running total. Factors are held in Montgomery form."""
    cdef Action action
    cdef bint is_running
    cdef Action product
    cdef uint64_t factor
    cdef Scaling scaling
    cdef Source a
    cdef Source b
    cdef Py_ssize_t words  # of a chunk
    cdef uint64_t[:, ::1] scratch  # three chunks: terms, their other factors, and totals

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_totals(self.action, self.is_running)

    cdef int prepare(self) except -1:
        cdef Py_ssize_t count = rounded_up(self.block.a.count, self.ring.tile)
        cdef Py_ssize_t size = max(min(count * self.block.a.length, <Py_ssize_t>TOTALS_CHUNK), count)
        self.factor, self.scaling = self.ring.one, self.ring.plain
        if self.action == MULTIPLY:
            self.factor, self.scaling = self.ring.r_squared, self.ring.from_montgomery
        elif self.ring.is_modular and self.ring.largest & 1:  # an even modulus has no Montgomery form
            self.product = MULTIPLY_PLAIN
        elif self.block.b.data != NULL:
            self.product, self.scaling = MULTIPLY, self.ring.after_product
        if self.has_short_rows() and not are_interleaved(&self.block.a):  # they are transposed all at once
            size = rounded_up(self.block.a.count, self.ring.lanes) * self.block.a.length + self.ring.lanes
        self.words = size * self.ring.lane // 8
        self.scratch = self.take_for_each_thread(24 * self.words)
        return 0

    cdef inline bint has_short_rows(self) noexcept nogil:
        cdef Py_ssize_t longest = LONGEST_RUNNING_ACROSS if self.is_running else LONGEST_ACROSS
        return self.block.a.count >= FEWEST_ACROSS and self.block.a.length <= longest

    cdef void read_from(self, Rows a, Rows b, Py_ssize_t width) noexcept nogil:
        self.a = source_of(self.ring, a, width)
        if self.block.b.data != NULL:
            self.b = source_of(self.ring, b, width)

    cdef void run(self) noexcept nogil:
        cdef const Rows* a = &self.block.a
        cdef Py_ssize_t row
        if self.has_short_rows() or are_interleaved(a) and a.count >= (
            FEWEST_ACROSS if self.is_running else 2
        ):
            self.across()
            return
        for row in range(a.count):
            self.read_from(row_at(a[0], row), row_at(self.block.b, row), a.length)
            if self.is_running:
                self.run_along(row_at(self.block.target, row))
            else:
                self.total_along(row_at(self.block.target, row))

    cdef void fill_with_identity(self, uint64_t[::1] lanes, Py_ssize_t start) noexcept nogil:
        """The lanes from here on."""
        cdef Py_ssize_t used = start * self.ring.lane, rest = 8 * lanes.shape[0] - used
        if self.action == MULTIPLY:
            fill_with_ones(self.ring, lanes, start, 8 * lanes.shape[0] // self.ring.lane)
        elif rest:
            memset(bytes_in(lanes, used, rest), 0, rest)

    cdef void load_terms(
        self, Py_ssize_t start, Py_ssize_t count, uint64_t[::1] terms, uint64_t[::1] others
    ) noexcept nogil:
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
        """Rows of this many words are gathered into the first, by halves, which fill the vectors."""
        cdef Py_ssize_t rows = lanes.shape[0] // pitch, half
        while rows > 1:
            half = rows // 2
            rows -= half
            self.ring.kernels.combine(
                self.ring, self.action, lanes[: half * pitch], lanes,
                lanes[rows * pitch : (rows + half) * pitch],
            )

    cdef void across(self) noexcept nogil:
        """Each row has a lane. For a total, where those leave a vector part empty, `together` terms of every
        row lie side by side until the end."""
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
        cdef Py_ssize_t count = self.block.a.count, length = self.block.a.length, lane = self.ring.lane
        cdef Py_ssize_t words = pieces(count * length, self.ring.lanes) * VEC_WORDS
        cdef uint64_t[::1] rows = self.scratch[0, self.words : 2 * self.words]
        self.read_from(self.block.a, self.block.b, length)
        self.load_terms(0, count * length, rows[:words], terms)
        transpose(
            lane, lane_rows_in(rows, count, length * lane), lane_rows_in(terms, length, width * lane), width
        )

    cdef void run_along(self, Rows target) noexcept nogil:
        cdef Py_ssize_t start = 0, count, words = self.words
        cdef uint64_t[::1] carry = self.scratch[0, 2 * words : 2 * words + VEC_WORDS]
        cdef uint64_t[::1] terms
        self.fill_with_identity(carry, 0)
        while start < target.length and not (start and self.must_stop(0)):
            count = min(8 * words // self.ring.lane, target.length - start)
            terms = self.scratch[0, : pieces(count, self.ring.lanes) * VEC_WORDS]
            self.load_terms(start, count, terms, terms)
            self.ring.kernels.accumulate(self.ring, self.action, terms, carry)
            store(self.ring, &self.scaling, terms, 0, count, &target, start)
            start += count

    cdef inline uint64_t[::1] totals_of(self, Py_ssize_t thread) noexcept nogil:
        return self.scratch[thread, 2 * self.words : 2 * self.words + VEC_WORDS]

    cdef void total_along(self, Rows target) noexcept nogil:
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
    """Along an axis, counted from the end, of operands that broadcast and are not empty."""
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
    compute(new_totals(action, is_running), plan, call, 4)
    return call.deliver(target if is_running else target.squeeze(axis))
