# The subset family: products, quotients, exp and log. ranks.pxi explains the ranks.

cdef enum:
    SHORT_ROWS = 1 << 11  # entries of short rows that are taken together
    # A row with more bits is taken one pattern of its top bits, or prefix, at a time, which keeps its
    # ranks in cache.
    WHOLE_ROW_BITS = 14
    # Prefixes cost 3^bits block sums: at this many, about what the levels that they replace would.
    PREFIX_BITS = 4
    # Prefixes grow beyond that only to keep a block within a fraction of a second.
    MOST_BLOCK_BITS = 18
    JOINED_VECTORS = 65536 // VEC_BYTES


cdef inline int prefix_bits(int bits) noexcept nogil:
    return max(bits - MOST_BLOCK_BITS, <int>PREFIX_BITS) if bits > WHOLE_ROW_BITS else 0


@cython.final
@cython.no_gc
cdef class SubsetAlgebra(RingJob):
    cdef Action action
    cdef bint is_in_target  # whether narrow operands wait in a long row of the result
    cdef uint64_t[::1] operands
    cdef uint64_t[::1] a
    cdef uint64_t[::1] b
    cdef uint64_t[::1] ranked  # the products of all the prefixes, or the result of short rows
    cdef uint64_t[::1] prefixes  # each beside the place of its product, in blocks
    cdef uint64_t[:, ::1] scratch
    cdef RankedBlock whole
    cdef int top
    cdef Rows result
    cdef Source sources[2]
    cdef uint64_t factors[2]
    cdef Scaling scaling

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_subset_algebra(self.action)

    def __cinit__(self):
        self.works_in_target = True

    cdef int prepare(self) except -1:
        cdef const Rows* target = &self.block.target
        cdef int bits = floor_log2(max(self.size >> is_set_series(self.action), 1)), top = prefix_bits(bits)
        cdef Py_ssize_t short = max(<Py_ssize_t>1 << min(bits, <int>WHOLE_ROW_BITS), self.ring.tile)
        cdef Py_ssize_t lane = self.ring.lane
        cdef double block = 2.0 ** (bits - top) * lane if top else 0, rows = target.count * 2.0**bits
        self.is_in_target = top and target.item_bytes == 2 * lane
        self.operands = self.take_lanes(2 * (short if self.is_in_target else rows + self.ring.tile))
        self.ranked = self.take(
            max(block * 2.0**top * (top + 2) / 2, (rows + self.ring.tile if not top else short) * lane)
        )
        cdef double joined = VEC_BYTES * max(8.0 * 2**top, <double>JOINED_VECTORS) if top else 0
        self.scratch = self.take_for_each_thread(max(block * (4 * top + 8), 6.0 * short * lane, joined))
        if top:
            self.prefixes = self.take(16 << top)
        return 0

    cdef void run(self) noexcept nogil:
        """The half of exp or log that has a bit follows from that half of a: for exp times the result so
        far, and for log over the lower half of a."""
        cdef Rows a = self.block.a, target = self.block.target, lower
        cdef uint8_t first = self.action == EXP
        cdef Py_ssize_t half = 1
        if not is_set_series(self.action):
            self.combine(a, self.block.b, target, self.action == DIVIDE)
            return
        cdef Rows repeated = Rows(
            data=<char*>&first, count=1, length=target.count, row_stride=0, stride=0, item_bytes=1,
            kind=UNSIGNED,
        )
        cdef Source firsts = source_of(self.ring, repeated, target.count)
        load(self.ring, &firsts, 0, target.count, self.ring.one, self.operands, 0)
        self.result = columns_of(target, 0, 1)
        store(self.ring, &self.ring.plain, self.operands, 0, target.count, &self.result, 0)
        while half < self.size:
            lower = columns_of(target if self.action == EXP else a, 0, half)
            self.combine(columns_of(a, half, half), lower, columns_of(target, half, half), self.action == LOG)
            half *= 2

    cdef void combine(self, Rows a, Rows b, Rows result, bint divides) noexcept nogil:
        """A divisor is loaded in Montgomery form, and starts with one."""
        cdef int bits = floor_log2(result.length), lane_levels = min(levels_in_a_vector(self.ring.lane), bits)
        cdef Py_ssize_t count = result.count * result.length
        cdef Py_ssize_t words = rounded_up(count, self.ring.tile) * self.ring.lane // 8, row
        self.top, self.result = prefix_bits(bits), result
        self.whole = RankedBlock(
            count=1, levels=bits - self.top - lane_levels, lane_levels=lane_levels, divides=divides, ones=0,
            zeros=0,
        )
        self.scaling = self.ring.plain if divides else self.ring.after_product
        if self.action == DIVIDE:
            self.scaling = self.ring.from_montgomery
        cdef uint64_t[::1] both = (
            view_of(result.data, 16 * words) if self.top and self.is_in_target else self.operands
        )
        self.a, self.b = both[:words], both[words : 2 * words]
        self.factors[0], self.factors[1] = self.ring.one, self.ring.r_squared if divides else self.ring.one
        if self.action == DIVIDE and not self.top:
            memset(&both[0], 0, 16 * words)
            for row in range(result.count):
                self.start_with_one(row_at(a, row), row_at(b, row))
                load(
                    self.ring, &self.sources[0], 0, result.length, self.factors[0], self.a,
                    row * result.length,
                )
                load(
                    self.ring, &self.sources[1], 0, result.length, self.factors[1], self.b,
                    row * result.length,
                )
        else:
            self.sources[0] = source_of(self.ring, a, result.length)
            self.sources[1] = source_of(self.ring, b, result.length)
            if self.action == DIVIDE:
                self.start_with_one(a, b)
            self.share(<Turn>SubsetAlgebra.load_piece, pieces(count, BLOCK_ENTRIES))
        if self.top:
            self.list_prefixes()
            self.share(<Turn>SubsetAlgebra.combine_prefix, 1 << self.top)
            self.share(
                <Turn>SubsetAlgebra.join_prefixes,
                pieces(<Py_ssize_t>1 << self.whole.levels, self.joined_at_once()),
            )
            return
        self.whole.count = pieces(count, self.ring.lanes << self.whole.levels)
        self.ring.kernels.combine_ranked(self.ring, self.a, self.b, self.ranked, self.whole, self.scratch[0])
        store(self.ring, &self.scaling, self.ranked, 0, count, &result, 0)

    cdef void start_with_one(self, Rows a, Rows b) noexcept nogil:
        """Both are to be loaded over b[0], in Montgomery form."""
        cdef Py_ssize_t words = TILE * VEC_WORDS
        cdef Rows first = Rows(
            data=b.data, count=1, length=self.ring.tile, row_stride=0, stride=0, item_bytes=b.item_bytes,
            kind=b.kind,
        )
        cdef uint64_t[::1] tile = self.scratch[0, :words]
        load_rows(self.ring, first, self.ring.tile, self.ring.one, tile)
        if not self.ring.kernels.invert(self.ring, tile, self.ring.one, self.scratch[0, words:]):
            self.refusal()[0] = 1
        self.factors[0] = self.factors[1] = <uint32_t>tile[0] if self.ring.lane == 4 else tile[0]
        self.sources[0] = source_of(self.ring, a, self.size)
        self.sources[1] = source_of(self.ring, b, self.size)

    cdef void load_piece(self, Py_ssize_t turn, Py_ssize_t _thread) noexcept nogil:
        cdef Py_ssize_t start = turn * BLOCK_ENTRIES
        cdef Py_ssize_t count = min(8 * self.a.shape[0] // self.ring.lane - start, <Py_ssize_t>BLOCK_ENTRIES)
        count = min(count, rounded_up(self.result.count * self.result.length, self.ring.lanes))
        load(self.ring, &self.sources[0], start, count, self.factors[0], self.a, start)
        load(self.ring, &self.sources[1], start, count, self.factors[1], self.b, start)

    cdef void list_prefixes(self) noexcept nogil:
        """The dearest first, so that the threads finish together."""
        cdef Py_ssize_t turn = 0, place = 0, ones, prefix
        for ones in range(self.top, -1, -1):
            for prefix in range(1 << self.top):
                if popcount(prefix) == ones:
                    self.prefixes[2 * turn], self.prefixes[2 * turn + 1] = prefix, place
                    turn, place = turn + 1, place + self.top - ones + 1

    cdef void sum_subset_blocks(
        self, const uint64_t[::1] row, Py_ssize_t prefix, uint64_t[::1] ranked
    ) noexcept nogil:
        """From the blocks of every subset of the prefix."""
        cdef Py_ssize_t block = <Py_ssize_t>1 << self.whole.levels, ranks = popcount(prefix) + 1
        cdef Py_ssize_t start = 0, count, lacking
        cdef const uint64_t[::1] terms
        cdef uint64_t[::1] sums
        while start < block:
            count, lacking = min(block - start, LEAF_BYTES // (ranks * VEC_BYTES)), prefix
            memset(vectors_in(ranked, start * ranks, count * ranks), 0, count * ranks * VEC_BYTES)
            while True:
                sums = ranked[(start * ranks + popcount(lacking)) * VEC_WORDS :]
                terms = row[((prefix ^ lacking) * block + start) * VEC_WORDS :]
                self.ring.kernels.add_strided(self.ring, sums, ranks, terms, 1, count, subtracts=False)
                if lacking == 0:
                    break
                lacking = (lacking - 1) & prefix
            start += count

    cdef void combine_prefix(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        cdef RankedBlock part = self.whole
        cdef Py_ssize_t prefix = self.prefixes[2 * turn], block = <Py_ssize_t>VEC_WORDS << part.levels
        cdef uint64_t[::1] a, b
        part.ones, part.zeros = popcount(prefix), self.top - popcount(prefix)
        cdef Py_ssize_t given = (part.ones + 1) * block, place = self.prefixes[2 * turn + 1] * block
        a, b = self.scratch[thread, :given], self.scratch[thread, given : 2 * given]
        self.sum_subset_blocks(self.a, prefix, a)
        self.sum_subset_blocks(self.b, prefix, b)
        cdef uint64_t[::1] product = self.ranked[place : place + (part.zeros + 1) * block]
        self.ring.kernels.combine_ranked(self.ring, a, b, product, part, self.scratch[thread, 2 * given :])

    cdef inline Py_ssize_t joined_at_once(self) noexcept nogil:
        """Vectors of each block."""
        return min(max(JOINED_VECTORS >> self.top, 8), <Py_ssize_t>1 << self.whole.levels)

    cdef void join_prefixes(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        """The same piece of every block. Each product goes to the blocks of every superset of its prefix."""
        cdef Py_ssize_t blocks = 1 << self.top, block = <Py_ssize_t>1 << self.whole.levels
        cdef Py_ssize_t count = self.joined_at_once()
        cdef Py_ssize_t i, prefix, free, ranks, extra, at
        cdef Rows rows = self.result
        cdef uint64_t[::1] sums = self.scratch[thread, : blocks * count * VEC_WORDS]
        memset(vectors_in(sums, 0, blocks * count), 0, blocks * count * VEC_BYTES)
        for i in range(blocks):
            prefix = self.prefixes[2 * i]
            extra = free = prefix ^ (blocks - 1)
            ranks = popcount(free) + 1
            while True:
                at = self.prefixes[2 * i + 1] * block + turn * count * ranks + popcount(extra)
                self.ring.kernels.add_strided(
                    self.ring, sums[(prefix | extra) * count * VEC_WORDS :], 1, self.ranked[at * VEC_WORDS :],
                    ranks, count, popcount(extra) % 2,
                )
                if extra == 0:
                    break
                extra = (extra - 1) & free
        rows.count, rows.length = blocks, rows.length >> self.top
        rows.row_stride = rows.length * rows.stride
        store_strip(
            self.ring, &self.scaling, sums, count,
            columns_of(rows, turn * count * self.ring.lanes, count * self.ring.lanes),
        )


cdef SubsetAlgebra new_subset_algebra(Action action):
    """Return a job that takes the subset product, quotient, exp or log, as the action says."""
    cdef SubsetAlgebra job = SubsetAlgebra.__new__(SubsetAlgebra)
    job.action = action
    return job


def combine_subsets(Plan plan, Action action, Call call):
    """MULTIPLY or DIVIDE two operands, or take the EXP or LOG of one."""
    result = rows_result(plan, call, plan.size, SHORT_ROWS)
    compute(new_subset_algebra(action), plan, call, (floor_log2(plan.size) + 2) ** 2 / 4)
    return call.deliver(result)
