# Convolves on binary digits ("xor", "or", "and" and their kin) by three transforms, in O(N log N).
#
# The levels of a long row come in three groups: those inside a leaf, which fits in L1; those between the
# leaves of a part; and up to three top levels between the parts. The work goes depth first, so that each
# block is finished while it is in cache, and threads share the parts. To ascend is to apply the forward
# levels from the leaves up, and to descend is to undo them on the way down.

cdef enum:
    # The top pass takes this many words of each part at a time. Those of eight parts of two operands fill a
    # leaf.
    PIECE_WORDS = LEAF_WORDS // 16


@cython.final
@cython.no_gc
cdef class BinaryConvolution(FinishingJob):
    """This job convolves two operands on binary digits, or with no b transforms one.

    Each part of an operand is loaded and transformed, from its leaves up; the top levels of all three
    transforms meet around the product; and each part is undone down to its leaves and stored. So the
    caller's memory streams by while the leaves are at work. The lanes are plain, which means not in
    Montgomery form: they are loaded times ring.one. The final scaling makes up for the Montgomery factor of
    their product.

    `has_b` tells the two uses apart. The transform alone is for lanes that are narrower than the entries of
    the result, where BinaryTransform cannot work.
    """
    cdef Digits forward
    cdef Digits inverse
    cdef Source a
    cdef Source b
    cdef Scaling scaling
    cdef bint has_b
    cdef int leaf_levels  # the levels inside a leaf
    cdef int top  # the levels of the top pass, or 0 if a row fits in a leaf
    cdef int below  # the levels between the leaves of one part
    cdef Py_ssize_t start  # the index in the block of the first entry of the row at hand
    cdef Py_ssize_t pitch  # in words, from leaf to leaf of x and y
    cdef Py_ssize_t part_pitch  # in words, from part to part of them
    cdef int target_lanes  # how many lanes fit in an entry of the target, 1 or 2; or 0 if it has gaps
    cdef uint64_t[::1] x  # the lanes of one row of a, and then of the product
    cdef uint64_t[::1] y  # those of b
    cdef uint64_t[:, ::1] leaves  # for each thread, a buffer of two leaves

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_binary_convolution(self.forward)

    def __cinit__(self):
        """Tell a JoinedJob that this job keeps its lanes in the target, and so wants one of whole words."""
        self.works_in_target = True

    cdef int prepare(self) except -1:
        """Divide the levels into their groups, and take scratch for the lanes that the target cannot hold."""
        cdef const Rows* target = &self.block.target
        self.has_b = self.block.b.data != NULL
        if self.has_b:
            self.forward = (<PlainTables?>self.tables).forward
            self.inverse = (<PlainTables>self.tables).inverse
        self.scaling = self.ring.after_product if self.has_b else self.final_scaling()
        self.leaf_levels = floor_log2(LEAF_BYTES // self.ring.lane)
        self.leaves = self.take_for_each_thread(2 * LEAF_BYTES)
        if self.forward.count <= self.leaf_levels:
            return 0
        self.top = min(self.forward.count - self.leaf_levels, <int>PASS_LEVELS)
        self.below = self.forward.count - self.leaf_levels - self.top
        self.target_lanes = target.item_bytes // self.ring.lane if target.stride == target.item_bytes else 0
        # Lanes of half an entry's size lie within the entries that they will become, so that a store
        # overwrites nothing that is still needed. With two lanes to an entry, the memory of each part is [y
        # | x]. With no b, that of each leaf is [gap | x] instead: the source may be the result, and loading
        # a leaf then spoils no entry of another. With one lane to an entry, x is the target, and y is
        # scratch.
        self.pitch = LEAF_WORDS << (self.target_lanes == 2 and not self.has_b)
        self.part_pitch = LEAF_WORDS << self.below << (self.target_lanes == 2)
        if self.target_lanes == 0:
            self.x = self.take_lanes(target.length)
        if self.target_lanes < 2 and self.has_b:
            self.y = self.take_lanes(target.length)
        return 0

    cdef void run(self) noexcept nogil:
        """Fill the block's target: short rows a leaf at a time, and long ones one after another."""
        cdef const Rows* target = &self.block.target
        cdef Py_ssize_t row
        cdef uint64_t[::1] entries
        self.a = source_of(self.ring, self.block.a, target.length)
        if self.has_b:
            self.b = source_of(self.ring, self.block.b, target.length)
        if self.top == 0:
            self.share(
                <Turn>BinaryConvolution.short_rows,
                pieces(target.count * target.length, 1 << self.leaf_levels),
            )
        for row in range(target.count if self.top else 0):
            self.start = row * target.length
            entries = view_of(target.data + row * target.row_stride, target.length * target.item_bytes)
            if self.target_lanes == 2:
                self.y = entries
                self.x = entries[self.part_pitch // 2 if self.has_b else <Py_ssize_t>LEAF_WORDS :]
            elif self.target_lanes == 1:
                self.x = entries
            self.share(<Turn>BinaryConvolution.ascend_part, 1 << self.top)
            self.share(<Turn>BinaryConvolution.meet_at_top, <Py_ssize_t>1 << self.below)
            if self.has_b:
                self.share(<Turn>BinaryConvolution.descend_part, 1 << self.top)
        self.put_in_order(self.forward)

    cdef void short_rows(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        """Load, compute and store this turn's leaf, in a block whose rows are no longer than a leaf."""
        cdef const Rows* target = &self.block.target
        cdef Py_ssize_t start = turn << self.leaf_levels, lane = self.ring.lane
        cdef Py_ssize_t count = min(target.count * target.length - start, LEAF_BYTES // lane)
        cdef Py_ssize_t padded = rounded_up(count, 2 * self.ring.lanes), words = padded * lane // 8
        cdef int levels = self.forward.count
        cdef uint64_t[::1] x, y
        x, y = self.leaves[thread, :words], self.leaves[thread, LEAF_WORDS : LEAF_WORDS + words]
        load(self.ring, &self.a, start, padded, self.ring.one, x, 0)
        transform_in_place(self.ring, self.forward.levels.kinds, levels, lane, x, 0, words, NULL)
        if self.has_b:
            load(self.ring, &self.b, start, padded, self.ring.one, y, 0)
            transform_in_place(self.ring, self.forward.levels.kinds, levels, lane, y, 0, words, NULL)
            self.ring.kernels.combine(self.ring, MULTIPLY, x, x, y)
            transform_in_place(self.ring, self.inverse.levels.kinds, levels, lane, x, 0, words, NULL)
        store(self.ring, &self.scaling, x, 0, count, target, start)

    cdef inline Py_ssize_t offset_of(self, Py_ssize_t leaf) noexcept nogil:
        """Return the word of x or y at which the leaf with this number starts."""
        cdef Py_ssize_t part = leaf >> self.below
        return part * self.part_pitch + (leaf - (part << self.below)) * self.pitch

    cdef void pass_over_leaves(
        self, Digits digits, int levels, int step, uint64_t[::1] lanes, Py_ssize_t leaf
    ) noexcept nogil:
        """Apply in place the top `step` of the levels between the 2^levels leaves from number `leaf` on.

        `step` is at most PASS_LEVELS, and the leaves lie in one part.
        """
        cdef Py_ssize_t leaves = <Py_ssize_t>1 << (levels - step), _leaf
        cdef const uint8_t* kinds = digits.levels.kinds + self.leaf_levels + levels - step
        cdef Pass work = pass_of_rows(kinds, step, self.offset_of(leaf), leaves * self.pitch, LEAF_WORDS)
        for _leaf in range(leaves):
            self.ring.kernels.run_pass(self.ring, lanes, lanes, &work)
            work.source_at = work.target_at = work.target_at + self.pitch

    cdef void ascend_part(self, Py_ssize_t part, Py_ssize_t thread) noexcept nogil:
        """Load one part of each operand, and transform it on all the levels below the top pass."""
        self.ascend(&self.a, self.x, part << self.below, self.below, self.leaves[thread], thread)
        if self.has_b:
            self.ascend(&self.b, self.y, part << self.below, self.below, self.leaves[thread], thread)

    cdef void ascend(
        self, const Source* source, uint64_t[::1] operand, Py_ssize_t leaf, int levels, uint64_t[::1] spare,
        Py_ssize_t thread,
    ) noexcept nogil:
        """Load the 2^levels leaves from number `leaf` on into `operand`, and apply all the levels among them.

        `spare` is the thread's buffer. Large blocks are skipped once the call must stop.
        """
        cdef int step = min(levels, <int>PASS_LEVELS)
        cdef Py_ssize_t part
        if levels == 0:
            self.load_leaf(source, operand, leaf, spare)
        elif levels <= 2 * PASS_LEVELS or not self.must_stop(thread):
            for part in range(1 << step):
                self.ascend(source, operand, leaf + (part << (levels - step)), levels - step, spare, thread)
            self.pass_over_leaves(self.forward, levels, step, operand, leaf)

    cdef void load_leaf(
        self, const Source* source, uint64_t[::1] operand, Py_ssize_t number, uint64_t[::1] spare
    ) noexcept nogil:
        """Fill the leaf of `operand` with this number from the source, transformed on the levels inside it.

        It goes through the buffer `spare`, as the entries may lie where their lanes go. Meanwhile its
        passes prefetch the place of the result, and the entries of the next leaf.
        """
        cdef Py_ssize_t count = <Py_ssize_t>1 << self.leaf_levels, start = self.start + number * count
        cdef Py_ssize_t item = source.rows.item_bytes
        cdef const uint8_t* kinds = self.forward.levels.kinds
        cdef const char* ready = ready_lanes(source, start, count)
        cdef size_t following = <size_t>contiguous_run(source, start + count, count, item)
        cdef Leaf leaf = Leaf(size=LEAF_WORDS, source_at=0, between_at=0, target_at=self.offset_of(number))
        cdef size_t upcoming[4]  # the addresses for its passes to prefetch, ended by a 0
        upcoming[:] = [<size_t>&operand[leaf.target_at], following, 0, 0]
        if following and item > self.ring.lane:
            upcoming[2] = following + LEAF_BYTES
        if ready == NULL:
            load(self.ring, source, start, count, self.ring.one, spare, 0)
            ready = <const char*>&spare[0]
        transform_leaf(
            self.ring, kinds, self.leaf_levels, self.ring.lane, view_of(ready, LEAF_BYTES), spare, operand,
            &leaf,
            upcoming,
        )

    cdef void meet_at_top(self, Py_ssize_t leaf, Py_ssize_t thread) noexcept nogil:
        """Apply the top levels across the leaves that have this number within each part, and multiply.

        The product's top levels are undone at once, back into x. With no b, the result is stored instead.
        """
        cdef int first = self.leaf_levels + self.below
        cdef Py_ssize_t count = 8 * PIECE_WORDS // self.ring.lane
        cdef Py_ssize_t size = PIECE_WORDS << self.top, piece, at, part
        cdef Pass forward_pass = pass_of_rows(
            self.forward.levels.kinds + first, self.top, 0, PIECE_WORDS, PIECE_WORDS
        )
        cdef Pass inverse_pass = forward_pass
        cdef uint64_t[::1] x, y
        if self.has_b:
            inverse_pass = pass_of_rows(
                self.inverse.levels.kinds + first, self.top, 0, PIECE_WORDS, PIECE_WORDS
            )
        forward_pass.source_stride = inverse_pass.target_stride = self.part_pitch
        x, y = self.leaves[thread, :size], self.leaves[thread, size : 2 * size]
        for piece in range(LEAF_WORDS // PIECE_WORDS):
            forward_pass.source_at = inverse_pass.target_at = leaf * self.pitch + piece * PIECE_WORDS
            self.ring.kernels.run_pass(self.ring, self.x, x, &forward_pass)
            if self.has_b:
                self.ring.kernels.run_pass(self.ring, self.y, y, &forward_pass)
                self.ring.kernels.combine(self.ring, MULTIPLY, x, x, y)
                self.ring.kernels.run_pass(self.ring, x, self.x, &inverse_pass)
                continue
            for part in range(1 << self.top):
                at = self.start + ((leaf + (part << self.below)) << self.leaf_levels) + piece * count
                store(self.ring, &self.scaling, x, part * count, count, &self.block.target, at)

    cdef void descend_part(self, Py_ssize_t part, Py_ssize_t thread) noexcept nogil:
        """Undo the levels below the top pass on one part of the product, and store it."""
        self.descend(part << self.below, self.below, thread)

    cdef void descend(self, Py_ssize_t leaf, int levels, Py_ssize_t thread) noexcept nogil:
        """Undo all the levels among the 2^levels leaves of x from number `leaf` on, and store them."""
        cdef int step = min(levels, <int>PASS_LEVELS)
        cdef Py_ssize_t part
        if levels == 0:
            self.store_leaf(self.offset_of(leaf), self.start + (leaf << self.leaf_levels))
        elif levels <= 2 * PASS_LEVELS or not self.must_stop(thread):
            self.pass_over_leaves(self.inverse, levels, step, self.x, leaf)
            for part in range(1 << step):
                self.descend(leaf + (part << (levels - step)), levels - step, thread)

    cdef void store_leaf(self, Py_ssize_t at, Py_ssize_t start) noexcept nogil:
        """Undo the levels inside the leaf at word `at` of x, and store it from entry `start` on."""
        cdef size_t entries = <size_t>self.block.target.data + start * self.block.target.stride
        cdef Py_ssize_t count = <Py_ssize_t>1 << self.leaf_levels
        cdef size_t upcoming[3]  # the addresses for its passes to prefetch, ended by a 0
        upcoming[:] = [entries, entries + LEAF_BYTES, 0]
        transform_in_place(
            self.ring, self.inverse.levels.kinds, self.leaf_levels, self.ring.lane, self.x, at, LEAF_WORDS,
            upcoming,
        )
        store(self.ring, &self.scaling, self.x, at // LEAF_WORDS * count, count, &self.block.target, start)


cdef BinaryConvolution new_binary_convolution(Digits forward):
    """Return a job that applies `forward` to one operand, or with None convolves two by the plan's tables."""
    cdef BinaryConvolution job = BinaryConvolution.__new__(BinaryConvolution)
    job.forward, job.scales_result = forward, True  # only a transform reads the second
    return job


def convolve_bits(Plan plan, Call call):
    """Return the convolutions of the call's two operands, padded to plan.size, a power of two.

    The plan's tables must be PlainTables of binary digits.
    """
    result = rows_result(plan, call, plan.size, BLOCK_ENTRIES)
    compute(new_binary_convolution(forward=None), plan, call, products=3 + floor_log2(plan.size))
    return call.deliver(result)
