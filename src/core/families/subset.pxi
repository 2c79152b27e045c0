# Computes subset products and quotients, and the exp and log of set functions, in O(n^2 2^n) for n bits.
#
# kernels/ranks.pxi has the method. An index is a set, and a rank is a size of set. Of some bits with `ones`
# set and `zeros` clear, the deficit of a subset is how many of the ones it lacks, and the excess of a rank
# is rank - ones. Short rows go to the kernel whole. A long row is cut into blocks, one for each pattern of
# its top bits, or prefix, and this file transforms those bits: a prefix sums the blocks of its subsets, the
# kernel combines them, and the product goes to the blocks of its supersets, with signs. Threads share the
# prefixes. (self.block is something else: the rows that the driver hands the job.)

cdef enum:
    SHORT_ROWS = 1 << 11  # entries of short rows that are taken together
    # A row with more bits is taken one prefix at a time, which keeps its ranks in cache.
    WHOLE_ROW_BITS = 14
    # Prefixes of b bits cost 3^b sums of blocks. At this many, that is about what the levels that they
    # replace would cost.
    PREFIX_BITS = 4
    # Prefixes grow beyond that only to keep a block to this many bits, so that it takes a fraction of a
    # second.
    MOST_BLOCK_BITS = 18
    # One turn of join_prefixes sums about this many vectors, over all the blocks.
    JOINED_VECTORS = 65536 // VEC_BYTES


cdef inline int prefix_bits(int bits) noexcept nogil:
    """Return how many top bits of a row of 2^bits entries make its prefixes, or 0 if it is taken whole."""
    return max(bits - MOST_BLOCK_BITS, <int>PREFIX_BITS) if bits > WHOLE_ROW_BITS else 0


@cython.final
@cython.no_gc
cdef class SubsetAlgebra(RingJob):
    """This job applies its action, MULTIPLY, DIVIDE, EXP or LOG, to rows of set functions.

    exp and log are a series of products or quotients, and the fields from `block_work` on describe the one
    at hand.
    """
    cdef Action action
    cdef bint is_in_target  # whether a long row of the result, with entries of two lanes, holds a and b
    cdef uint64_t[::1] operands  # scratch for a and b, where the result does not hold them
    cdef uint64_t[::1] a  # the first operand's lanes
    cdef uint64_t[::1] b  # the second operand's lanes
    cdef uint64_t[::1] ranked  # the products of all the prefixes, or the result of short rows
    cdef uint64_t[::1] prefixes  # pairs of words: a prefix, and its product's place in `ranked`, in blocks
    cdef uint64_t[:, ::1] scratch  # for each thread
    cdef RankedBlock block_work  # the kernel's work on a block; each prefix sets ones and zeros in a copy
    cdef int top  # the bits of a prefix, or 0 for short rows
    cdef Rows result  # the rows to be filled: the target, or for exp and log a part of it
    cdef Source sources[2]  # of a and b
    cdef uint64_t factors[2]  # by which each is multiplied as it is loaded
    cdef Scaling scaling

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_subset_algebra(self.action)

    def __cinit__(self):
        """Tell a JoinedJob that this job keeps its lanes in the target, and so wants one of whole words."""
        self.works_in_target = True

    cdef int prepare(self) except -1:
        """Take scratch for the largest product or quotient, which for exp and log is half a row."""
        cdef const Rows* target = &self.block.target
        # The shift is by 1 for exp and log, and else by 0.
        cdef int bits = floor_log2(max(self.size >> is_set_series(self.action), 1)), top = prefix_bits(bits)
        cdef Py_ssize_t short = max(<Py_ssize_t>1 << min(bits, <int>WHOLE_ROW_BITS), self.ring.tile)
        cdef Py_ssize_t lane = self.ring.lane
        cdef double block_bytes = 2.0 ** (bits - top) * lane if top else 0, rows = target.count * 2.0**bits
        self.is_in_target = top and target.item_bytes == 2 * lane
        self.operands = self.take_lanes(2 * (short if self.is_in_target else rows + self.ring.tile))
        # A prefix's product has zeros + 1 ranks, which is (top + 2) / 2 on average.
        self.ranked = self.take(
            max(block_bytes * 2.0**top * (top + 2) / 2, (rows + self.ring.tile if not top else short) * lane)
        )
        cdef double joined = VEC_BYTES * max(8.0 * 2**top, <double>JOINED_VECTORS) if top else 0
        self.scratch = self.take_for_each_thread(max(block_bytes * (4 * top + 8), 6.0 * short * lane, joined))
        if top:
            self.prefixes = self.take(16 << top)
        return 0

    cdef void run(self) noexcept nogil:
        """Fill the block's target with the products, quotients, exps or logs of its rows.

        An exp starts with 1 and a log with 0, and each bit doubles what is known. The new half of an exp is
        the same half of a, times the result so far. That of a log is the same half of a, over its lower
        half.
        """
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
        """Fill the result with the subset products of a and b, or with a over b if it `divides`.

        The rows' length is a power of two. A divisor is loaded in Montgomery form, and its first entry must
        be 1: that of a log does, and for DIVIDE both operands are scaled to make it so.
        """
        cdef int bits = floor_log2(result.length), lane_levels = min(levels_in_a_vector(self.ring.lane), bits)
        cdef Py_ssize_t count = result.count * result.length
        cdef Py_ssize_t words = rounded_up(count, self.ring.tile) * self.ring.lane // 8, row
        self.top, self.result = prefix_bits(bits), result
        self.block_work = RankedBlock(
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
                pieces(<Py_ssize_t>1 << self.block_work.levels, self.joined_at_once()),
            )
            return
        self.block_work.count = pieces(count, self.ring.lanes << self.block_work.levels)
        self.ring.kernels.combine_ranked(
            self.ring, self.a, self.b, self.ranked, self.block_work, self.scratch[0]
        )
        store(self.ring, &self.scaling, self.ranked, 0, count, &result, 0)

    cdef void start_with_one(self, Rows a, Rows b) noexcept nogil:
        """Set `sources` and `factors` so that one row of a and of b load divided by b[0], in Montgomery form.

        The call is refused if b[0] is no unit.
        """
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
        """Load piece number `turn` of both operands. A piece has BLOCK_ENTRIES entries."""
        cdef Py_ssize_t start = turn * BLOCK_ENTRIES
        cdef Py_ssize_t count = min(8 * self.a.shape[0] // self.ring.lane - start, <Py_ssize_t>BLOCK_ENTRIES)
        count = min(count, rounded_up(self.result.count * self.result.length, self.ring.lanes))
        load(self.ring, &self.sources[0], start, count, self.factors[0], self.a, start)
        load(self.ring, &self.sources[1], start, count, self.factors[1], self.b, start)

    cdef void list_prefixes(self) noexcept nogil:
        """Fill `prefixes`, starting from those with the most ones.

        These cost the most, so the threads then finish together.
        """
        cdef Py_ssize_t turn = 0, place = 0, ones, prefix
        for ones in range(self.top, -1, -1):
            for prefix in range(1 << self.top):
                if popcount(prefix) == ones:
                    self.prefixes[2 * turn], self.prefixes[2 * turn + 1] = prefix, place
                    turn, place = turn + 1, place + self.top - ones + 1

    cdef void sum_subset_blocks(
        self, const uint64_t[::1] row, Py_ssize_t prefix, uint64_t[::1] by_deficit
    ) noexcept nogil:
        """Fill `by_deficit` with the sums, by deficit, of the row's blocks at the subsets of the prefix.

        It goes a leaf of sums at a time, so that they stay in L1.
        """
        cdef Py_ssize_t block_vectors = <Py_ssize_t>1 << self.block_work.levels, ranks = popcount(prefix) + 1
        cdef Py_ssize_t start = 0, count, lacking
        cdef const uint64_t[::1] terms
        cdef uint64_t[::1] sums
        while start < block_vectors:
            count, lacking = min(block_vectors - start, LEAF_BYTES // (ranks * VEC_BYTES)), prefix
            memset(vectors_in(by_deficit, start * ranks, count * ranks), 0, count * ranks * VEC_BYTES)
            while True:
                sums = by_deficit[(start * ranks + popcount(lacking)) * VEC_WORDS :]
                terms = row[((prefix ^ lacking) * block_vectors + start) * VEC_WORDS :]
                self.ring.kernels.add_strided(self.ring, sums, ranks, terms, 1, count, subtracts=False)
                if lacking == 0:
                    break
                lacking = (lacking - 1) & prefix
            start += count

    cdef void combine_prefix(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        """Fill the place in `ranked` of the prefix listed at `turn` with its product or quotient."""
        cdef RankedBlock work = self.block_work
        cdef Py_ssize_t prefix = self.prefixes[2 * turn], block_words = <Py_ssize_t>VEC_WORDS << work.levels
        cdef uint64_t[::1] a, b
        work.ones, work.zeros = popcount(prefix), self.top - popcount(prefix)
        cdef Py_ssize_t given = (work.ones + 1) * block_words
        cdef Py_ssize_t place = self.prefixes[2 * turn + 1] * block_words
        a, b = self.scratch[thread, :given], self.scratch[thread, given : 2 * given]
        self.sum_subset_blocks(self.a, prefix, a)
        self.sum_subset_blocks(self.b, prefix, b)
        cdef uint64_t[::1] product = self.ranked[place : place + (work.zeros + 1) * block_words]
        self.ring.kernels.combine_ranked(self.ring, a, b, product, work, self.scratch[thread, 2 * given :])

    cdef inline Py_ssize_t joined_at_once(self) noexcept nogil:
        """Return how many vectors of each block one turn of join_prefixes takes."""
        return min(max(JOINED_VECTORS >> self.top, 8), <Py_ssize_t>1 << self.block_work.levels)

    cdef void join_prefixes(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        """Undo the top bits on piece number `turn` of every block, and store those pieces in the result.

        Each prefix's product goes to the block of every superset. If that has k more bits, it takes the
        values of excess k, with the sign (-1)^k.
        """
        cdef Py_ssize_t blocks = 1 << self.top, block_vectors = <Py_ssize_t>1 << self.block_work.levels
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
                at = self.prefixes[2 * i + 1] * block_vectors + turn * count * ranks + popcount(extra)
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
    """Return the subset products or quotients of two operands, or the exps or logs of one.

    The action is MULTIPLY, DIVIDE, EXP or LOG, and the rows are padded to plan.size, a power of two. DIVIDE
    and LOG need integer rings. exp ignores the first entry of a row, as if it were 0. log assumes that it
    is 1, which the caller must check.
    """
    result = rows_result(plan, call, plan.size, SHORT_ROWS)
    compute(new_subset_algebra(action), plan, call, products=(floor_log2(plan.size) + 2) ** 2 / 4)
    return call.deliver(result)
