# Any matrix on each digit.
#
# The digits are taken in sweeps. A run of binary ones goes to the butterflies, and one long digit to its
# own kernel; both need the rows as dense lanes. Other digits go a strip at a time, with the digits down
# its rows and whatever else varies along its lanes.

cdef enum:
    # The least and the most rows of a strip that stays in L1.
    FEWEST_ROWS = 32
    MOST_ROWS = 128
    # A strip this tall is in L2, which costs less than one more sweep, unless its rows lie a power of
    # two apart and so compete for cache sets.
    MOST_ROWS_IN_L2 = 1024
    # The sweeps over low digits are all made on one block of this size while it is in L2.
    BLOCK_BYTES = 1 << 19
    # Butterflies are several times as fast as strips, which is worth a copy of this size.
    MOST_STAGED_BYTES = 1 << 24
    # A shorter run of butterflies among other digits is not worth a sweep of its own.
    SHORTEST_BINARY_RUN = 4
    # With a longer digit, or fewer columns than this of a tall one, most lanes of a strip would be empty.
    LONGEST_IN_STRIPS = 2048
    FEWEST_COLUMNS = 8

# A digit as one call applies it. Two dense 2 x 2 matrices cost less as one of 4 x 4.
cdef struct Step:
    DigitKind kind
    Py_ssize_t radix
    Py_ssize_t outputs
    Py_ssize_t constants  # the word at which its matrix starts
    PyObject* digit

cdef enum SweepKind:
    BITS
    STRIPS
    LONG

# Steps from `first` to below `stop`, which lie above `below` entries of the index. If those are too few to
# fill the lanes of a strip they go down its rows too, and `folded` is their count, or else 1.
cdef struct Sweep:
    SweepKind kind
    Py_ssize_t first
    Py_ssize_t stop
    Py_ssize_t below
    Py_ssize_t size
    Py_ssize_t outputs
    Py_ssize_t tallest
    Py_ssize_t folded


cdef inline Sweep before_first_sweep() noexcept nogil:
    """Return an empty sweep, from which next_sweep finds the first."""
    return Sweep(kind=STRIPS, first=0, stop=0, below=0, size=0, outputs=0, tallest=0, folded=0)


cdef inline MatrixShape shape_of(const Step* step, Py_ssize_t blocks, Py_ssize_t span) noexcept nogil:
    return MatrixShape(
        outputs=step.outputs, size=step.radix, blocks=blocks, pitch=span, span=span,
        skips_zeros=(<Digit>step.digit).has_zeros,
    )


@cython.final
@cython.no_gc
cdef class DigitTransform(ButterflyJob):
    """Applies any digits, in sweeps. Rows that are longer than the digits make have entries of several
    lanes."""
    cdef Digits digits
    cdef Step* steps
    cdef Py_ssize_t count
    cdef Py_ssize_t inner
    cdef Py_ssize_t length  # of a padded row
    cdef Py_ssize_t entries
    cdef Py_ssize_t most_rows
    cdef uint64_t first_factor
    cdef bint is_staged  # the sweeps then work in scratch
    cdef bint has_lanes  # in scratch, or in a target whose entries are lanes
    cdef uint64_t[::1] staging
    cdef uint64_t[::1] constants
    cdef uint64_t[:, ::1] strips
    cdef uint64_t[:, ::1] panels
    cdef Sweep sweep
    cdef Layout* columns
    cdef Levels bits

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_digit_transform(self.digits, self.scales_result)

    cdef int prepare(self) except -1:
        cdef const Rows* target = &self.block.target
        cdef Py_ssize_t i
        self.first_factor = self.ring.one
        self.inner = target.length // self.digits.outputs if self.digits.size else 1
        self.length = self.inner * self.digits.size or target.length
        self.entries = target.count * self.length
        self.has_lanes = is_dense(target) and target.item_bytes == self.ring.lane
        self.list_steps()
        self.is_staged = (
            8 * self.entries <= BLOCK_BYTES or self.block.a.length < self.length or not self.count
        )
        if self.digits.is_binary and self.digits.size > MOST_ROWS:
            self.is_staged |= self.entries * self.ring.lane <= MOST_STAGED_BYTES
        for i in range(self.count):
            self.is_staged |= self.is_long(i)
        self.is_staged = self.is_staged and not self.has_lanes or not self.digits.is_square
        self.has_lanes |= self.is_staged
        # Narrow lanes must be converted at each sweep over the result, so they take fewer.
        self.most_rows = MOST_ROWS << (self.ring.lane == 4 and not self.ring.is_float)
        if self.length & (self.length - 1) and self.sweeps(MOST_ROWS_IN_L2) < self.sweeps(self.most_rows):
            self.most_rows = MOST_ROWS_IN_L2
        return self.take_room()

    cdef int list_steps(self) except -1:
        cdef Py_ssize_t words = 0, i = 0
        cdef Digit digit, last = None
        cdef Step* step
        for digit in self.digits.digits:
            if digit.kind == DENSE and digit is not last:
                words += self.room_for(max(digit.radix * digit.outputs, 16))
            words += 2 * self.room_for(16) * (digit.kind == DENSE and digit.radix == 2)
            last = digit
        self.constants = self.take_table(8 * words + sizeof(Step) * self.digits.count)
        self.steps, words = <Step*>bytes_in(self.constants, 8 * words, sizeof(Step) * self.digits.count), 0
        last = None
        for digit in self.digits.digits:
            step = self.steps + self.count
            step[0] = Step(
                kind=digit.kind, radix=digit.radix or self.length, outputs=digit.outputs or self.length,
                constants=i, digit=<PyObject*>digit,
            )
            if digit.kind == DENSE and digit is not last:
                step.constants = i = words
                words += self.room_for(max(digit.radix * digit.outputs, 16))
                load_rows(
                    self.ring, rows_of(digit.matrix), digit.radix, self.ring.r_squared,
                    self.constants[i:words],
                )
            last = digit
            if self.count and self.can_merge(step - 1) and self.can_merge(step):
                self.merge(step - 1, step, self.constants[words : words + 2 * self.room_for(16)])
                (step - 1).constants, words = words, words + 2 * self.room_for(16)
            else:
                self.count += 1
        while self.count and self.steps[self.count - 1].kind == SKIP:
            self.count -= 1
        return 0

    cdef inline Py_ssize_t room_for(self, Py_ssize_t lanes) noexcept:
        return rounded_up(lanes * self.ring.lane, CACHE_LINE_BYTES) // 8

    cdef bint can_merge(self, const Step* step) noexcept:
        """Only where a 4 x 4 product runs in registers."""
        if step.kind != DENSE or step.radix != 2 or step.outputs != 2 or self.ring.parts != 1:
            return False
        if self.ring.is_float:
            return (<Digit>step.digit).is_safe_to_merge
        return self.ring.lane == 4 or not self.ring.is_modular

    cdef void merge(self, Step* low, const Step* high, uint64_t[::1] room) noexcept:
        cdef Py_ssize_t lane = self.ring.lane, half = room.shape[0] // 2, i
        cdef const char* entry
        for i in range(16):
            entry = bytes_in(self.constants, 8 * low.constants + (i >> 1 & 2 | i & 1) * lane, lane)
            memcpy(bytes_in(room, i * lane, lane), entry, lane)
            entry = bytes_in(self.constants, 8 * high.constants + (i >> 2 & 2 | i >> 1 & 1) * lane, lane)
            memcpy(bytes_in(room, 8 * half + i * lane, lane), entry, lane)
        self.ring.kernels.combine(self.ring, MULTIPLY, room[:half], room[:half], room[half:])
        low.radix = low.outputs = 4

    cdef bint is_long(self, Py_ssize_t i) noexcept nogil:
        cdef Py_ssize_t radix = self.steps[i].radix
        if not is_one_sided(self.steps[i].kind):
            return False
        cdef bint has_few_columns = radix > max(<Py_ssize_t>MOST_ROWS, self.entries // FEWEST_COLUMNS)
        return not self.digits.size or radix > LONGEST_IN_STRIPS or has_few_columns

    cdef Py_ssize_t binary_run(self, Py_ssize_t first, Py_ssize_t below) noexcept nogil:
        """How many steps from here on the butterflies should take."""
        cdef Py_ssize_t entry = below * self.ring.lane, stop = first, active = 0
        if is_ragged(entry) or not (self.has_lanes and self.digits.size):
            return 0
        while stop < self.count and self.steps[stop].radix == 2 and not needs_matrix(self.steps[stop].kind):
            active, stop = active + (self.steps[stop].kind != SKIP), stop + 1
        return stop - first if active >= SHORTEST_BINARY_RUN or self.digits.is_binary else 0

    cdef bint next_sweep(self, Sweep* sweep, Py_ssize_t most_rows) noexcept nogil:
        """Start with a `stop` of 0. A strip is kept low enough to leave columns for its lanes."""
        cdef Py_ssize_t i = sweep.stop, run, height
        cdef bint is_narrow
        sweep.below = sweep.below * sweep.outputs if i else self.inner
        while i < self.count and self.steps[i].kind == SKIP:
            sweep.below, i = sweep.below * self.steps[i].radix, i + 1
        if i == self.count:
            return False
        run = self.binary_run(i, sweep.below)
        most_rows = min(most_rows, max(self.entries // self.ring.tile, <Py_ssize_t>FEWEST_ROWS))
        sweep.kind = BITS if run else LONG if self.is_long(i) else STRIPS
        height = sweep.below * max(self.steps[i].radix, self.steps[i].outputs)
        # Before a run of butterflies, a strip has just the one or two digits that make entries whole words.
        is_narrow = sweep.below < PANEL * self.ring.lanes or self.digits.is_binary and self.has_lanes
        sweep.folded = sweep.below if sweep.kind == STRIPS and is_narrow and height <= 2 * most_rows else 1
        sweep.first, sweep.size, sweep.outputs, sweep.tallest = i, 1, 1, sweep.folded
        while i < (sweep.first + run if run else self.count):
            height = max(self.steps[i].radix, self.steps[i].outputs)
            if i > sweep.first and not run and (
                sweep.kind == LONG or sweep.tallest * height > most_rows or self.steps[i].kind == SKIP
                or self.is_long(i) or self.binary_run(i, sweep.below * sweep.outputs)
            ):
                break
            sweep.size = sweep.size * self.steps[i].radix
            sweep.outputs = sweep.outputs * self.steps[i].outputs
            sweep.tallest, i = sweep.tallest * height, i + 1
        sweep.stop = i
        return True

    cdef Py_ssize_t sweeps(self, Py_ssize_t most_rows) noexcept:
        cdef Sweep sweep = before_first_sweep()
        cdef Py_ssize_t count = 0
        while self.next_sweep(&sweep, most_rows):
            count += 1
        return count

    cdef int take_room(self) except -1:
        cdef Sweep sweep = before_first_sweep()
        cdef double entries = self.entries, most = entries, strip = 0, width
        cdef Py_ssize_t panel = 0, i
        cdef bint has_bits = False
        while self.next_sweep(&sweep, self.most_rows):
            has_bits |= sweep.kind == BITS
            if sweep.kind == STRIPS:
                width = min(
                    <double>widest_strip(self.ring, sweep.tallest), entries / sweep.size + self.ring.tile
                )
                strip = max(strip, (sweep.tallest * ceil(width / self.ring.lanes) + TILE) * VEC_BYTES)
            entries *= <double>sweep.outputs / sweep.size
            most = max(most, entries + 1)
        for i in range(self.count if strip else 0):
            panel = max(panel, panel_bytes(self.steps[i].radix))
            if self.steps[i].kind == SIGNS:
                panel = max(panel, sign_table_bytes(self.steps[i].radix))
            if self.steps[i].kind == FOURIER:
                panel = max(panel, (<Digit>self.steps[i].digit).program.scratch_bytes)
        if has_bits:
            self.leaves = self.take_for_each_thread(LEAF_BYTES + PAGE_BYTES)
        if strip:
            self.strips, self.panels = self.take_for_each_thread(2 * strip), self.take_for_each_thread(panel)
            self.columns = <Layout*>&self.take(sizeof(Layout))[0]
        if self.is_staged:
            self.staging = self.take(
                (1 if self.digits.is_square else 2) * ceil(
                    most * self.ring.lane / CACHE_LINE_BYTES
                ) * CACHE_LINE_BYTES
            )
        return 0

    cdef Rows find_lanes(self, Py_ssize_t length, bint is_upper) noexcept nogil:
        """Makes `lanes` the place of rows this long."""
        cdef Py_ssize_t count = self.block.target.count, size = count * length * self.ring.lane
        cdef Py_ssize_t start = self.staging.shape[0] // 2 * is_upper if self.is_staged else 0
        if self.is_staged:
            self.lanes = self.staging[start : start + pieces(size, 8)]
        else:
            self.lanes = view_of(self.block.target.data, size)
        return rows_in(self.lanes, count, length, self.ring.lane, LANES)

    cdef void run(self) noexcept nogil:
        cdef Rows rows = columns_of(self.block.a, 0, self.length), result
        cdef Py_ssize_t length = self.length, i
        cdef bint is_upper = False, is_finished = False, is_last
        self.factor, self.sweep.stop = self.first_factor, 0
        while self.next_sweep(&self.sweep, self.most_rows):
            is_last = self.sweep.stop == self.count
            is_finished = (
                is_last and (self.sweep.kind == STRIPS or self.sweep.kind == BITS and not self.is_staged)
            )
            self.scaling = self.final_scaling() if is_finished else self.ring.unscaled
            if self.sweep.kind == LONG or self.sweep.kind == STRIPS and rows.length < length:
                rows = self.move_to_lanes(rows, length, is_upper)
            if self.sweep.kind == STRIPS:
                length = length // self.sweep.size * self.sweep.outputs
                is_upper ^= self.sweep.size != self.sweep.outputs
                result = (
                    self.block.target if is_last or not self.has_lanes else self.find_lanes(length, is_upper)
                )
                self.sweep_strips(rows, result)
                rows = result
            elif self.sweep.kind == BITS:
                self.source, rows = source_of(self.ring, rows, length), self.find_lanes(length, is_upper)
                for i in range(self.sweep.first, self.sweep.stop):
                    self.bits.kinds[i - self.sweep.first] = self.steps[i].kind
                self.transform_bits(
                    self.bits.kinds, self.sweep.stop - self.sweep.first, self.sweep.below * self.ring.lane
                )
            else:
                self.share(<Turn>DigitTransform.long_digit, 1)
            self.factor = self.ring.one
        if not is_finished:
            self.move_to_lanes(rows, length, is_upper)
            self.scaling = self.final_scaling()
            self.share(
                <Turn>DigitTransform.store_piece, pieces(self.block.target.count * length, BLOCK_ENTRIES)
            )
        self.put_in_order(self.digits)

    cdef Rows move_to_lanes(self, Rows rows, Py_ssize_t length, bint is_upper) noexcept nogil:
        cdef Rows lanes = self.find_lanes(length, is_upper)
        if rows.data != lanes.data or rows.kind != LANES:
            self.source = source_of(self.ring, rows, length)
            self.share(<Turn>DigitTransform.load_piece, pieces(lanes.count * length, BLOCK_ENTRIES))
            self.factor = self.ring.one
        return lanes

    cdef void load_piece(self, Py_ssize_t turn, Py_ssize_t _thread) noexcept nogil:
        cdef Py_ssize_t start = turn * BLOCK_ENTRIES, count = self.source.rows.count * self.source.width
        load(
            self.ring, &self.source, start, min(count - start, <Py_ssize_t>BLOCK_ENTRIES), self.factor,
            self.lanes, start,
        )

    cdef void store_piece(self, Py_ssize_t turn, Py_ssize_t _thread) noexcept nogil:
        cdef const Rows* target = &self.block.target
        cdef Py_ssize_t start = turn * BLOCK_ENTRIES
        cdef Py_ssize_t count = min(target.count * target.length - start, <Py_ssize_t>BLOCK_ENTRIES)
        store(self.ring, &self.scaling, self.lanes, start, count, target, start)

    cdef void long_digit(self, Py_ssize_t _turn, Py_ssize_t _thread) noexcept nogil:
        cdef const Step* step = self.steps + self.sweep.first
        cdef Py_ssize_t inner = self.sweep.below, count = self.block.target.count
        cdef Links links = Links(
            rows=count, length=step.radix, multiples=step.kind in (AND, AND_INVERSE),
            inverse=step.kind in (OR_INVERSE, AND_INVERSE), lanes=NULL, numbers=NULL, count=0,
        )
        if self.digits.size:
            count = 8 * self.lanes.shape[0] // (self.ring.lane * step.radix * inner)
            self.ring.kernels.running_sums(
                self.ring, step.kind, self.lanes, count, step.radix, inner * self.ring.parts
            )
        else:
            self.ring.kernels.sieve(self.ring, self.lanes, links, (<Digit>step.digit).factors)

    cdef void sweep_strips(self, Rows source, Rows target) noexcept nogil:
        cdef Layout* columns = self.columns
        cdef Py_ssize_t below = self.sweep.below // self.sweep.folded
        cdef Py_ssize_t size = self.sweep.size * self.sweep.folded
        cdef Py_ssize_t outputs = self.sweep.outputs * self.sweep.folded
        columns.first.a = Rows(
            data=source.data, count=1, length=size, row_stride=0, stride=below * source.stride,
            item_bytes=source.item_bytes, kind=source.kind,
        )
        columns.first.target = Rows(
            data=target.data, count=1, length=outputs, row_stride=0, stride=below * target.stride,
            item_bytes=target.item_bytes, kind=target.kind,
        )
        columns.first.b.data, columns.ndim, columns.height, columns.width = NULL, 0, 0, 0
        add_axis(columns, Axis(
            size=source.count, a_stride=source.row_stride, b_stride=0, target_stride=target.row_stride
        ))
        add_axis(columns, Axis(
            size=source.length // (size * below), a_stride=size * below * source.stride, b_stride=0,
            target_stride=outputs * below * target.stride,
        ))
        add_axis(columns, Axis(size=below, a_stride=source.stride, b_stride=0, target_stride=target.stride))
        merge_axes(columns)
        prefer_long_axis(columns, PANEL * self.ring.lanes)
        if columns.ndim:
            cut_into_blocks(
                columns, strip_width(self.ring, self.sweep.tallest, columns.axes[columns.ndim - 1].size), 1
            )
        self.share(<Turn>DigitTransform.transform_strip, block_count(columns))

    cdef void transform_strip(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        cdef Block block = block_at(self.columns, turn)
        cdef Py_ssize_t together = TILE if self.ring.is_float and self.ring.parts == 2 else <int>PANEL, i
        cdef Py_ssize_t pitch = rounded_up(pieces(block.a.count, self.ring.lanes), together)
        cdef Py_ssize_t half = self.strips.shape[1] // 2, above = self.sweep.size
        cdef Py_ssize_t span = pitch * self.sweep.folded
        cdef uint64_t[::1] here, there
        if self.needs_no_copy(block):
            self.in_place(transposed(block.target), self.panels[thread])
            return
        here, there = self.strips[thread, :half], self.strips[thread, half:]
        load_columns(self.ring, block.a, block.a.length, pitch, self.factor, here, there)
        for i in range(self.sweep.first, self.sweep.stop):
            above //= self.steps[i].radix
            if self.apply(self.steps + i, above, span, here, there, self.panels[thread]):
                here, there = there, here
            span *= self.steps[i].outputs
        store_columns(self.ring, &self.scaling, here, pitch, block.target, there)

    cdef bint needs_no_copy(self, Block block) noexcept nogil:
        """Whether a strip needs no copy: it is aligned lanes in place, and every digit is a square matrix."""
        cdef const Rows* columns = &block.target
        cdef Py_ssize_t i
        for i in range(self.sweep.first, self.sweep.stop):
            if self.steps[i].kind not in (DENSE, SIGNS) or self.steps[i].radix != self.steps[i].outputs:
                return False
        if self.sweep.folded > 1:
            return False
        if block.a.data != columns.data or block.a.item_bytes != columns.item_bytes or not self.has_lanes:
            return False
        if self.factor != self.ring.one or self.ring.is_modular and block.a.kind != LANES:
            return False
        if columns.row_stride != self.ring.lane or columns.count % (PANEL * self.ring.lanes):
            return False
        return columns.stride > 0 and (<size_t>columns.data | <size_t>columns.stride) % VEC_BYTES == 0

    cdef void in_place(self, Rows rows, uint64_t[::1] panel) noexcept nogil:
        cdef Py_ssize_t pitch = rows.row_stride // VEC_BYTES, span = rows.length // self.ring.lanes
        cdef Py_ssize_t inner = 1, i, row
        cdef uint64_t[::1] strip = view_of(rows.data, ((rows.count - 1) * pitch + span) * VEC_BYTES)
        cdef uint64_t[::1] part
        cdef MatrixShape shape
        for i in range(self.sweep.first, self.sweep.stop):
            shape = shape_of(self.steps + i, rows.count // inner // self.steps[i].radix, inner * pitch)
            shape.span = shape.pitch if span == pitch else span
            for row in range(1 if span == pitch else inner):
                part = strip[row * pitch * VEC_WORDS :]
                self.multiply(self.steps + i, shape, part, part, panel)
            inner *= self.steps[i].radix
        for row in range(rows.count if self.sweep.stop == self.count else 0):
            scale_in_place(self.ring, &self.scaling, strip, row * pitch * VEC_WORDS, span * VEC_WORDS)

    cdef void multiply(
        self, const Step* step, MatrixShape shape, uint64_t[::1] rows, uint64_t[::1] results,
        uint64_t[::1] panel,
    ) noexcept nogil:
        if step.kind == SIGNS:
            self.ring.kernels.apply_signs(self.ring, (<Digit>step.digit).signs, shape, rows, panel)
        else:
            self.ring.kernels.multiply_matrix(
                self.ring, self.constants[step.constants :], shape, rows, results, panel
            )

    cdef bint apply(
        self, const Step* step, Py_ssize_t blocks, Py_ssize_t span, uint64_t[::1] strip, uint64_t[::1] other,
        uint64_t[::1] panel,
    ) noexcept nogil:
        """One digit, on rows of `span` vectors. Says whether the result is in the other strip."""
        cdef const Kernels* kernels = self.ring.kernels
        cdef Py_ssize_t words = span * VEC_WORDS, block, row, found
        cdef Pass work = Pass(
            kinds=on_every_level(step.kind), levels=1, lane_stride=0, source_at=0, target_at=0,
            source_stride=words, target_stride=words, span=words, groups=blocks, upcoming=0,
        )
        cdef uint64_t[::1] rows
        cdef bint moves = step.radix != step.outputs
        cdef vec* place
        if step.kind in (DENSE, SIGNS):
            self.multiply(step, shape_of(step, blocks, span), strip, other if moves else strip, panel)
            return moves
        if step.kind == FOURIER:
            for block in range(blocks):
                rows = strip[block * step.radix * words :]
                (<Digit>step.digit).program.run(self.ring, rows, span, span, panel)
                for row in range(step.radix):
                    place = vectors_in(other, (block * step.radix + row) * span, span)
                    found = (<Digit>step.digit).frequency_rows[row]
                    memcpy(place, vectors_in(rows, found * span, span), 8 * words)
        elif step.radix == 2:
            kernels.run_pass(self.ring, strip, strip, &work)
        else:
            kernels.running_sums(
                self.ring, step.kind, strip, blocks, step.radix, span * self.ring.lanes * self.ring.parts
            )
        return step.kind == FOURIER


cdef DigitTransform new_digit_transform(Digits digits, bint scales_result):
    """Return a job that applies these digits, whatever their kinds and radices."""
    cdef DigitTransform job = DigitTransform.__new__(DigitTransform)
    job.digits, job.scales_result = digits, scales_result
    return job
