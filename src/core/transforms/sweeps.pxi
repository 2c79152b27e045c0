# Applies any matrix to each digit of the index. A dense digit of radix K costs K products for each entry,
# and a running sum one addition.
#
# The digits are taken from the lowest, in sweeps: a sweep is as many as one trip over the rows can apply. A
# run of binary ones goes to the butterflies, and one long digit to its own kernel; both need the rows as
# dense lanes. Other digits go a strip at a time, with the digits down its rows and whatever else varies
# along its lanes.
#
# Dense lanes are lanes with no gaps between them; a DENSE digit is one with a general matrix.

cdef enum:
    # A strip of up to MOST_ROWS rows stays in L1. A small block lowers that limit, so as to leave columns
    # for the lanes, but never below FEWEST_ROWS.
    FEWEST_ROWS = 32
    MOST_ROWS = 128
    # A strip this tall is in L2, which costs less than one more sweep, unless its rows lie a power of
    # two apart and so compete for cache sets.
    MOST_ROWS_IN_L2 = 1024
    # A strip of floats whose rows compete for cache sets is made up to this many times as wide.
    WIDENING = 4
    # Short rows are taken in blocks of this size, which stay in L2 through all their sweeps.
    BLOCK_BYTES = 1 << 19
    # Butterflies are several times as fast as strips, which is worth copying up to this many bytes into
    # dense lanes.
    MOST_STAGED_BYTES = 1 << 24
    # A shorter run of butterflies among other digits is not worth a sweep of its own.
    SHORTEST_BINARY_RUN = 4
    # A running sum takes its own kernel if its radix is above the first of these, or if it is above
    # MOST_ROWS and has fewer columns than the second. Most lanes of a strip would be empty.
    LONGEST_IN_STRIPS = 2048
    FEWEST_COLUMNS = 8
    # Two merged 2 x 2 matrices make one of this many lanes. No dense matrix is given less room.
    MERGED_LANES = 16

# A digit as one call applies it. Two dense 2 x 2 digits may be one step, as a 4 x 4 matrix costs less.
cdef struct Step:
    DigitKind kind
    Py_ssize_t radix  # the columns of its matrix, or the row's length if the whole index is the digit
    Py_ssize_t outputs  # the rows of its matrix
    Py_ssize_t constants  # the word of the job's `constants` at which a DENSE matrix starts
    PyObject* digit  # its Digit, which the job's `digits` keep alive

# The loops that make a sweep.
cdef enum SweepKind:
    BITS  # the binary butterflies, on dense lanes
    STRIPS  # any digits, on one strip at a time
    LONG  # one long running sum, or the sieve, on dense lanes

# The steps from `first` to below `stop`, which are applied in one trip over the rows.
cdef struct Sweep:
    SweepKind kind
    Py_ssize_t first
    Py_ssize_t stop
    Py_ssize_t below  # the distance in entries between neighbouring values of its lowest digit
    Py_ssize_t size  # the product of its steps' radices
    Py_ssize_t outputs  # the product of their outputs
    Py_ssize_t tallest  # the most rows that its strip can have, before or after any step
    # The digits below the sweep take `below` values. Those usually lie along a strip's lanes, and this is 1.
    # If they are folded, they go down its rows instead, and this is `below`.
    Py_ssize_t folded


cdef inline Sweep before_first_sweep() noexcept nogil:
    """Return an empty sweep, from which next_sweep finds the first."""
    return Sweep(kind=STRIPS, first=0, stop=0, below=0, size=0, outputs=0, tallest=0, folded=0)


cdef inline MatrixShape shape_of(const Step* step, Py_ssize_t blocks, Py_ssize_t span) noexcept nogil:
    """Return the shape of a step's matrix product, on `blocks` blocks of gapless rows of `span` vectors."""
    return MatrixShape(
        outputs=step.outputs, size=step.radix, blocks=blocks, pitch=span, span=span,
        skips_zeros=(<Digit>step.digit).has_zeros,
    )


@cython.final
@cython.no_gc
cdef class DigitTransform(ButterflyJob):
    """This job applies any digits to a block of rows, in sweeps.

    If a row of the target is longer than the digits make, it holds `inner` interleaved sequences, which are
    transformed independently. The sweeps work in the target, unless the rows are staged: copied into
    scratch as dense lanes.
    """
    cdef Digits digits
    cdef Step* steps
    cdef Py_ssize_t count  # of steps
    cdef Py_ssize_t inner  # how many sequences are interleaved in a row
    cdef Py_ssize_t length  # of a padded row, before the first step
    cdef Py_ssize_t entries  # in all the padded rows of the largest block
    cdef Py_ssize_t most_rows  # the height up to which a strip takes further steps
    cdef uint64_t first_factor  # by which the operand is multiplied as it is loaded
    cdef bint is_staged  # whether the sweeps work in `staging`
    cdef bint has_lanes  # whether they work on dense lanes: staged, or in a target of lanes
    cdef uint64_t[::1] staging  # in two halves if a digit is not square, as rows then move between them
    cdef uint64_t[::1] constants  # the dense matrices as lanes in Montgomery form, and then the steps
    cdef uint64_t[:, ::1] strips  # for each thread, room for two strips
    cdef uint64_t[:, ::1] panels  # for each thread, the scratch of a step's kernel
    cdef Sweep sweep  # the one that is running
    cdef Layout* columns  # how that sweep's columns are cut into strips
    cdef Levels bits  # the kinds of that sweep's levels, if it is binary

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_digit_transform(self.digits)

    cdef int prepare(self) except -1:
        """List the steps, choose the staging and the height of a strip, and take the scratch."""
        cdef const Rows* target = &self.block.target
        cdef Py_ssize_t i
        self.first_factor = self.ring.one
        self.inner = target.length // self.digits.outputs if self.digits.size else 1
        self.length = self.inner * self.digits.size or target.length
        self.entries = target.count * self.length
        self.has_lanes = is_dense(target) and target.item_bytes == self.ring.lane
        self.list_steps()
        # Staging pays for a block that stays in L2, and for many butterflies. Padding, a long digit and a
        # map with no steps need dense lanes. A target of lanes serves instead, unless rows change length.
        self.is_staged = (
            8 * self.entries <= BLOCK_BYTES or self.block.a.length < self.length or not self.count
        )
        if self.digits.is_binary and self.digits.size > MOST_ROWS:
            self.is_staged |= self.entries * self.ring.lane <= MOST_STAGED_BYTES
        for i in range(self.count):
            self.is_staged |= self.has_own_kernel(i)
        self.is_staged = self.is_staged and not self.has_lanes or not self.digits.is_square
        self.has_lanes |= self.is_staged
        # A sweep that works in a result of 8-byte integers must narrow them to 4-byte lanes and widen them
        # again. So in those rings taller strips, and fewer sweeps, save more.
        self.most_rows = MOST_ROWS << (self.ring.lane == 4 and not self.ring.is_float)
        if self.length & (self.length - 1) and (
            self.count_sweeps(MOST_ROWS_IN_L2) < self.count_sweeps(self.most_rows)
        ):
            self.most_rows = MOST_ROWS_IN_L2
        return self.take_scratch()

    cdef int list_steps(self) except -1:
        """Fill `steps` from the digits, and `constants` with their dense matrices as lanes.

        Neighbours that are the same Digit share one matrix, 2 x 2 neighbours are merged where they can be,
        and skipped digits at the top are dropped. The first loop only finds an upper bound on the words of
        `constants`.
        """
        cdef Py_ssize_t words = 0, matrix_at = 0, merge_words = 2 * self.room_for(MERGED_LANES)
        cdef Digit digit, last = None
        cdef Step* step
        for digit in self.digits.digits:
            if digit.kind == DENSE and digit is not last:
                words += self.room_for(max(digit.radix * digit.outputs, <Py_ssize_t>MERGED_LANES))
            words += merge_words * (digit.kind == DENSE and digit.radix == 2)
            last = digit
        self.constants = self.take_table(8 * words + sizeof(Step) * self.digits.count)
        self.steps, words = <Step*>bytes_in(self.constants, 8 * words, sizeof(Step) * self.digits.count), 0
        last = None
        for digit in self.digits.digits:
            step = self.steps + self.count
            step[0] = Step(
                kind=digit.kind, radix=digit.radix or self.length, outputs=digit.outputs or self.length,
                constants=matrix_at, digit=<PyObject*>digit,
            )
            if digit.kind == DENSE and digit is not last:
                step.constants = matrix_at = words
                words += self.room_for(max(digit.radix * digit.outputs, <Py_ssize_t>MERGED_LANES))
                load_rows(
                    self.ring, rows_of(digit.matrix), digit.radix, self.ring.r_squared,
                    self.constants[matrix_at:words],
                )
            last = digit
            if self.count and self.can_merge(step - 1) and self.can_merge(step):
                self.merge(step - 1, step, self.constants[words : words + merge_words])
                (step - 1).constants, words = words, words + merge_words
            else:
                self.count += 1
        while self.count and self.steps[self.count - 1].kind == SKIP:
            self.count -= 1
        return 0

    cdef inline Py_ssize_t room_for(self, Py_ssize_t lanes) noexcept:
        """Return the words that hold this many lanes, rounded up to whole cache lines."""
        return rounded_up(lanes * self.ring.lane, CACHE_LINE_BYTES) // 8

    cdef bint can_merge(self, const Step* step) noexcept:
        """Return whether a step is a dense 2 x 2 matrix that may be merged with another.

        That pays only in the rings where multiply_matrix runs a 4 x 4 product in registers.
        """
        if step.kind != DENSE or step.radix != 2 or step.outputs != 2 or self.ring.parts != 1:
            return False
        if self.ring.is_float:
            return (<Digit>step.digit).is_safe_to_merge
        return self.ring.lane == 4 or not self.ring.is_modular

    cdef void merge(self, Step* low, const Step* high, uint64_t[::1] room) noexcept:
        """Make `low` a step of radix 4, whose matrix is the Kronecker product of high's and its own.

        The product is left in the first half of `room`, where the caller must point the step. Each half
        holds 16 lanes: one of the two matrices is spread out in each, and they are multiplied lane by lane.
        """
        cdef Py_ssize_t lane = self.ring.lane, half = room.shape[0] // 2, i
        cdef const char* entry
        for i in range(MERGED_LANES):
            entry = bytes_in(self.constants, 8 * low.constants + (i >> 1 & 2 | i & 1) * lane, lane)
            memcpy(bytes_in(room, i * lane, lane), entry, lane)
            entry = bytes_in(self.constants, 8 * high.constants + (i >> 2 & 2 | i >> 1 & 1) * lane, lane)
            memcpy(bytes_in(room, 8 * half + i * lane, lane), entry, lane)
        self.ring.kernels.combine(self.ring, MULTIPLY, room[:half], room[:half], room[half:])
        low.radix = low.outputs = 4

    cdef bint has_own_kernel(self, Py_ssize_t i) noexcept nogil:
        """Return whether step i is a sieve, or a running sum or its inverse that is too long for strips."""
        cdef Py_ssize_t radix = self.steps[i].radix
        if not is_one_sided(self.steps[i].kind):
            return False
        cdef bint has_few_columns = radix > max(<Py_ssize_t>MOST_ROWS, self.entries // FEWEST_COLUMNS)
        return not self.digits.size or radix > LONGEST_IN_STRIPS or has_few_columns

    cdef Py_ssize_t binary_run(self, Py_ssize_t first, Py_ssize_t below) noexcept nogil:
        """Return how many steps from `first` on the butterflies should take, which may be 0.

        Neighbouring values of the first one's digit lie `below` entries apart.
        """
        cdef Py_ssize_t entry = below * self.ring.lane, stop = first, active = 0
        if is_ragged(entry) or not (self.has_lanes and self.digits.size):
            return 0
        while stop < self.count and self.steps[stop].radix == 2 and not needs_matrix(self.steps[stop].kind):
            active, stop = active + (self.steps[stop].kind != SKIP), stop + 1
        return stop - first if active >= SHORTEST_BINARY_RUN or self.digits.is_binary else 0

    cdef bint next_sweep(self, Sweep* sweep, Py_ssize_t most_rows) noexcept nogil:
        """Advance `sweep` to the one after it, and return False if there is none. Start with a `stop` of 0.

        A sweep of strips takes one step, and then more while it has at most `most_rows` rows, or fewer if
        that is needed to leave columns for its lanes.
        """
        cdef Py_ssize_t i = sweep.stop, run, height
        cdef bint is_narrow
        sweep.below = sweep.below * sweep.outputs if i else self.inner
        while i < self.count and self.steps[i].kind == SKIP:
            sweep.below, i = sweep.below * self.steps[i].radix, i + 1
        if i == self.count:
            return False
        run = self.binary_run(i, sweep.below)
        most_rows = min(most_rows, max(self.entries // self.ring.tile, <Py_ssize_t>FEWEST_ROWS))
        sweep.kind = BITS if run else LONG if self.has_own_kernel(i) else STRIPS
        height = sweep.below * max(self.steps[i].radix, self.steps[i].outputs)
        # The entries below are folded into the strip's rows if they are too few to fill its lanes. They are
        # also folded in a map of binary digits on dense lanes. There a strip takes only the lowest digits,
        # until the entries below are no longer ragged and the butterflies can take over.
        is_narrow = sweep.below < PANEL * self.ring.lanes or self.digits.is_binary and self.has_lanes
        sweep.folded = sweep.below if sweep.kind == STRIPS and is_narrow and height <= 2 * most_rows else 1
        sweep.first, sweep.size, sweep.outputs, sweep.tallest = i, 1, 1, sweep.folded
        while i < (sweep.first + run if run else self.count):
            height = max(self.steps[i].radix, self.steps[i].outputs)
            if i > sweep.first and not run and (
                sweep.kind == LONG or sweep.tallest * height > most_rows or self.steps[i].kind == SKIP
                or self.has_own_kernel(i) or self.binary_run(i, sweep.below * sweep.outputs)
            ):
                break
            sweep.size = sweep.size * self.steps[i].radix
            sweep.outputs = sweep.outputs * self.steps[i].outputs
            sweep.tallest, i = sweep.tallest * height, i + 1
        sweep.stop = i
        return True

    cdef Py_ssize_t count_sweeps(self, Py_ssize_t most_rows) noexcept:
        """Return how many sweeps the steps take, if a strip may have this many rows."""
        cdef Sweep sweep = before_first_sweep()
        cdef Py_ssize_t count = 0
        while self.next_sweep(&sweep, most_rows):
            count += 1
        return count

    cdef Py_ssize_t height_for_width(self, const Sweep* sweep) noexcept nogil:
        """Return the height to choose the width of a sweep's strips by: theirs, or less to widen them.

        Rows that lie whole pages apart compete for cache sets, so even a narrow strip of them leaves L1. A
        sweep on floats is then limited by memory, and wider strips make it 10 to 25% faster.
        """
        cdef bint rows_compete = sweep.below * self.ring.lane % PAGE_BYTES == 0
        return pieces(sweep.tallest, WIDENING) if self.ring.is_float and rows_compete else sweep.tallest

    cdef int take_scratch(self) except -1:
        """Take the scratch that the most demanding sweep needs, and the staging if there is any.

        No strip is wider than widest_strip, or than its columns rounded up to a tile. A strip has a spare
        tile at its end, for the transposition. Sizes are worked out in doubles, which cannot overflow.
        """
        cdef Sweep sweep = before_first_sweep()
        cdef double entries = self.entries, most = entries, strip = 0, width
        cdef Py_ssize_t panel = 0, i
        cdef bint has_bits = False
        while self.next_sweep(&sweep, self.most_rows):
            has_bits |= sweep.kind == BITS
            if sweep.kind == STRIPS:
                width = min(
                    <double>widest_strip(self.ring, self.height_for_width(&sweep)),
                    entries / sweep.size + self.ring.tile,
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

    cdef Rows select_lanes(self, Py_ssize_t length, bint in_second_half) noexcept nogil:
        """Point `lanes` at the place for the block's rows at this length, and return that place as Rows.

        It is the target, or the staging, or if `in_second_half` the second half of the staging.
        """
        cdef Py_ssize_t count = self.block.target.count, size = count * length * self.ring.lane
        cdef Py_ssize_t start = self.staging.shape[0] // 2 * in_second_half if self.is_staged else 0
        if self.is_staged:
            self.lanes = self.staging[start : start + pieces(size, 8)]
        else:
            self.lanes = view_of(self.block.target.data, size)
        return rows_in(self.lanes, count, length, self.ring.lane, LANES)

    cdef void run(self) noexcept nogil:
        """Fill the block's target with the transform of its operand, one sweep after another.

        The first sweep loads the operand. The last one scales and stores the result if it can, and else one
        more trip does.
        """
        cdef Rows rows = columns_of(self.block.a, 0, self.length), result
        cdef Py_ssize_t length = self.length, i
        cdef bint in_second_half = False, is_finished = False, is_last
        self.factor, self.sweep.stop = self.first_factor, 0
        while self.next_sweep(&self.sweep, self.most_rows):
            is_last = self.sweep.stop == self.count
            is_finished = (
                is_last and (self.sweep.kind == STRIPS or self.sweep.kind == BITS and not self.is_staged)
            )
            self.scaling = self.final_scaling() if is_finished else self.ring.unscaled
            if self.sweep.kind == LONG or self.sweep.kind == STRIPS and rows.length < length:
                rows = self.move_to_lanes(rows, length, in_second_half)
            if self.sweep.kind == STRIPS:
                length = length // self.sweep.size * self.sweep.outputs
                in_second_half ^= self.sweep.size != self.sweep.outputs
                result = (
                    self.block.target if is_last or not self.has_lanes
                    else self.select_lanes(length, in_second_half)
                )
                self.sweep_strips(rows, result)
                rows = result
            elif self.sweep.kind == BITS:
                self.source = source_of(self.ring, rows, length)
                rows = self.select_lanes(length, in_second_half)
                for i in range(self.sweep.first, self.sweep.stop):
                    self.bits.kinds[i - self.sweep.first] = self.steps[i].kind
                self.transform_bits(
                    self.bits.kinds, self.sweep.stop - self.sweep.first, self.sweep.below * self.ring.lane
                )
            else:
                self.share(<Turn>DigitTransform.apply_long_digit, 1)
            self.factor = self.ring.one
        if not is_finished:
            self.move_to_lanes(rows, length, in_second_half)
            self.scaling = self.final_scaling()
            self.share(
                <Turn>DigitTransform.store_piece, pieces(self.block.target.count * length, BLOCK_ENTRIES)
            )
        self.put_in_order(self.digits)

    cdef Rows move_to_lanes(self, Rows rows, Py_ssize_t length, bint in_second_half) noexcept nogil:
        """Return the rows as dense lanes padded to `length`, loading them unless they are so already."""
        cdef Rows lanes = self.select_lanes(length, in_second_half)
        if rows.data != lanes.data or rows.kind != LANES:
            self.source = source_of(self.ring, rows, length)
            self.share(<Turn>DigitTransform.load_piece, pieces(lanes.count * length, BLOCK_ENTRIES))
            self.factor = self.ring.one
        return lanes

    cdef void load_piece(self, Py_ssize_t turn, Py_ssize_t _thread) noexcept nogil:
        """Load piece number `turn` of the source into `lanes`. A piece has BLOCK_ENTRIES entries."""
        cdef Py_ssize_t start = turn * BLOCK_ENTRIES, count = self.source.rows.count * self.source.width
        load(
            self.ring, &self.source, start, min(count - start, <Py_ssize_t>BLOCK_ENTRIES), self.factor,
            self.lanes, start,
        )

    cdef void store_piece(self, Py_ssize_t turn, Py_ssize_t _thread) noexcept nogil:
        """Scale piece number `turn` of `lanes`, and store it in the target."""
        cdef const Rows* target = &self.block.target
        cdef Py_ssize_t start = turn * BLOCK_ENTRIES
        cdef Py_ssize_t count = min(target.count * target.length - start, <Py_ssize_t>BLOCK_ENTRIES)
        store(self.ring, &self.scaling, self.lanes, start, count, target, start)

    cdef void apply_long_digit(self, Py_ssize_t _turn, Py_ssize_t _thread) noexcept nogil:
        """Apply the sweep's one step to `lanes` in place: a running sum or its inverse, or else the sieve."""
        cdef const Step* step = self.steps + self.sweep.first
        cdef Py_ssize_t inner = self.sweep.below, count = self.block.target.count
        cdef Links links = Links(
            rows=count, length=step.radix, multiples=step.kind in (AND, AND_INVERSE),
            inverse=step.kind in (OR_INVERSE, AND_INVERSE), lanes=NULL, factors=NULL, count=0,
        )
        if self.digits.size:
            count = 8 * self.lanes.shape[0] // (self.ring.lane * step.radix * inner)
            self.ring.kernels.running_sums(
                self.ring, step.kind, self.lanes, count, step.radix, inner * self.ring.parts
            )
        else:
            self.ring.kernels.sieve(self.ring, self.lanes, links, (<Digit>step.digit).factors)

    cdef void sweep_strips(self, Rows source, Rows target) noexcept nogil:
        """Fill the target with the sweep's steps applied to the source, in strips that the threads share.

        A column of a strip is the entries that differ only in the sweep's digits, and in any that are
        folded. The columns run over three axes: the rows of the block, the digits above the sweep, and
        those below.
        """
        cdef Layout* columns = self.columns
        cdef Py_ssize_t below = self.sweep.below // self.sweep.folded
        cdef Py_ssize_t size = self.sweep.size * self.sweep.folded
        cdef Py_ssize_t outputs = self.sweep.outputs * self.sweep.folded
        cdef Py_ssize_t height = self.height_for_width(&self.sweep)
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
            cut_into_blocks(columns, strip_width(self.ring, height, columns.axes[columns.ndim - 1].size), 1)
        self.share(<Turn>DigitTransform.transform_strip, block_count(columns))

    cdef void transform_strip(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        """Load strip number `turn`, apply each of the sweep's steps to it, and store it."""
        cdef Block block = block_at(self.columns, turn)
        # Rows are padded to what the kernels take at once: a panel, or in a complex ring a tile, which is
        # what prime_rows() takes there for a Fourier digit.
        cdef Py_ssize_t together = TILE if self.ring.is_float and self.ring.parts == 2 else <int>PANEL, i
        cdef Py_ssize_t pitch = rounded_up(pieces(block.a.count, self.ring.lanes), together)
        cdef Py_ssize_t half = self.strips.shape[1] // 2, above = self.sweep.size
        cdef Py_ssize_t span = pitch * self.sweep.folded
        cdef uint64_t[::1] here, there
        if self.needs_no_copy(block):
            self.transform_strip_in_place(transposed(block.target), self.panels[thread])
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
        """Return whether a strip can be transformed where it lies, in the target.

        It must be both source and target, in whole panels of aligned, reduced lanes, and every step must be
        a square matrix of kind DENSE or SIGNS.
        """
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

    cdef void transform_strip_in_place(self, Rows rows, uint64_t[::1] panel) noexcept nogil:
        """Apply the sweep's steps to a strip that needs no copy, and scale it if this is the last sweep."""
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
        """Fill the results with the rows times a DENSE step's matrix.

        A SIGNS step changes the rows in place.
        """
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
        """Apply one step to `blocks` blocks of a strip, and return whether the result is in `other`.

        A block has step.radix rows of `span` vectors. The result moves if the matrix is not square, or if a
        Fourier digit's frequencies must be put in order.
        """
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


cdef DigitTransform new_digit_transform(Digits digits):
    """Return a job that applies these digits, whatever their kinds and radices, and scales the result."""
    cdef DigitTransform job = DigitTransform.__new__(DigitTransform)
    job.digits, job.scales_result = digits, True
    return job
