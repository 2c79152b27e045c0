# Binary transforms in place. They go depth first, so that each block is finished while it is in cache,
# and take the levels from the lowest up, so that floats round the same way however the work is shared.

cdef inline bint is_ragged(Py_ssize_t entry) noexcept nogil:
    """Butterflies take entries whose bytes are a power of two, or else words that fill a pair of vectors."""
    return entry & (entry - 1) and (entry % 8 or entry < 2 * VEC_BYTES)


@cython.no_gc
cdef class FinishingJob(RingJob):
    """The base of the jobs that finish a transform: they scale its result, and put it in a Walsh order."""
    cdef bint scales_result  # by the ring's own scaling, which holds any division by N
    cdef Reordering reordering

    cdef void put_in_order(self, Digits digits) noexcept nogil:
        """Permutes the target from the natural order into the one that the digits ask for."""
        if digits.order == NATURAL or digits.size <= 2:
            return
        self.permute(digits, BIT_REVERSAL)
        if digits.order == SEQUENCY:
            self.permute(digits, GRAY_CODE)

    cdef void permute(self, Digits digits, Permutation permutation) noexcept nogil:
        """Permutes the entries of each row of the target in place. Threads share the parts of a long one."""
        cdef const Rows* rows = &self.block.target
        cdef Py_ssize_t parts = max(rows.length // BLOCK_ENTRIES, 1)
        self.reordering = Reordering(
            data=NULL, count=rows.count, entry=rows.length // digits.size * rows.item_bytes,
            levels=digits.count, permutation=permutation, part=0, parts=parts,
        )
        self.share(<Turn>FinishingJob.reorder_part, parts)

    cdef void reorder_part(self, Py_ssize_t turn, Py_ssize_t _thread) noexcept nogil:
        cdef Reordering part = self.reordering
        part.part = turn
        reorder(view_of(self.block.target.data, part.count * part.entry << part.levels), part)

    cdef Scaling final_scaling(self) noexcept nogil:
        """Among exact integers, a remainder is refused."""
        cdef Scaling scaling = self.ring.plain if self.scales_result else self.ring.unscaled
        scaling.refusal = self.refusal() if scaling.sign and scaling.shift else NULL
        return scaling


@cython.no_gc
cdef class ButterflyJob(FinishingJob):
    """Binary levels on dense lanes, in blocks of 2^levels entries. An entry of several lanes is a batch."""
    cdef uint64_t[:, ::1] leaves
    cdef uint64_t[::1] lanes
    cdef Source source  # loaded leaf by leaf, times `factor`
    cdef uint64_t factor
    cdef uint64_t[::1] ready  # the source, if it is a run of lanes already, and else `lanes`
    cdef bint is_ready
    cdef Scaling scaling
    cdef const uint8_t* kinds
    cdef int levels
    cdef int top  # the levels of a last pass across the parts of a long block
    cdef Py_ssize_t entry  # in bytes
    cdef Py_ssize_t turn_words

    cdef void transform_bits(self, const uint8_t* kinds, int levels, Py_ssize_t entry) noexcept nogil:
        cdef Py_ssize_t block = (entry << levels) // 8, size = self.lanes.shape[0]
        cdef Py_ssize_t most = BLOCK_ENTRIES // 8 * self.ring.lane
        cdef const char* ready = ready_lanes(&self.source, 0, 8 * size // self.ring.lane)
        self.kinds, self.levels, self.entry = kinds, levels, entry
        self.is_ready = ready != NULL and self.factor == self.ring.one
        self.ready = view_of(ready, 8 * size) if self.is_ready else self.lanes
        self.top = min(levels, <int>PASS_LEVELS) if block > most else 0
        self.turn_words = block >> self.top if self.top else size if size <= most else most // block * block
        self.share(<Turn>ButterflyJob.transform_part, pieces(size, self.turn_words))
        if self.top:
            self.share(<Turn>ButterflyJob.join_parts, size // block * pieces(self.turn_words, LEAF_WORDS))

    cdef void transform_part(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        cdef Py_ssize_t start = turn * self.turn_words
        cdef Py_ssize_t stop = min(start + self.turn_words, self.lanes.shape[0])
        self.transform_blocks(start, stop, self.levels - self.top, self.leaves[thread], thread, not self.top)

    cdef void transform_blocks(
        self, Py_ssize_t start, Py_ssize_t stop, int levels, uint64_t[::1] spare, Py_ssize_t thread,
        bint scales,
    ) noexcept nogil:
        cdef Py_ssize_t block = (self.entry << levels) // 8, end
        cdef Py_ssize_t together = block if block >= LEAF_WORDS else LEAF_WORDS // block * block
        cdef int step = min(levels, <int>PASS_LEVELS)
        cdef Pass work = rows_pass(self.kinds + levels - step, step, start, block >> step, block >> step)
        while start < stop:
            end = min(start + together, stop)
            if block <= LEAF_WORDS or levels == 0:
                self.transform_leaf(start, end - start, levels, spare)
            elif block < BLOCK_ENTRIES or not self.must_stop(thread):
                self.transform_blocks(start, end, levels - step, spare, thread, scales=False)
                work.source_at = work.target_at = start
                pass_in_place(self.ring, self.lanes, work, spare)
            if scales:
                scale_in_place(self.ring, &self.scaling, self.lanes, start, end - start)
            start = end

    cdef void transform_leaf(
        self, Py_ssize_t at, Py_ssize_t size, int levels, uint64_t[::1] spare
    ) noexcept nogil:
        """Whole blocks that fit in a leaf together, or that have no levels."""
        cdef bint is_usual = levels > 0 and self.entry & (self.entry - 1) == 0 and size % (2 * VEC_WORDS) == 0
        cdef size_t address = <size_t>&self.lanes[at]
        cdef Py_ssize_t lane = self.ring.lane
        cdef Leaf leaf = Leaf(size=size, source_at=at, between_at=at, target_at=at)
        if not (self.is_ready and is_usual):
            load(
                self.ring, &self.source, 8 * at // lane, 8 * size // lane, self.factor, self.lanes,
                8 * at // lane,
            )
        if not is_usual:
            self.transform_unusual(at, size, levels, spare)
        elif address % VEC_BYTES == 0:
            transform_leaf(
                self.ring, self.kinds, levels, self.entry, self.ready, self.lanes, self.lanes, &leaf, NULL
            )
        else:
            # A load waits for an earlier store to the same offset in any page. With the buffer a quarter
            # of a page behind the data, neither stream runs into the other.
            leaf.between_at = (address - <size_t>&spare[0] - PAGE_BYTES // 4) % PAGE_BYTES // 8 & -VEC_WORDS
            transform_leaf(
                self.ring, self.kinds, levels, self.entry, self.ready, spare, self.lanes, &leaf, NULL
            )

    cdef void transform_unusual(
        self, Py_ssize_t at, Py_ssize_t size, int levels, uint64_t[::1] spare
    ) noexcept nogil:
        """Loaded lanes that end within a pair of vectors, or whose entries are no power of two."""
        cdef Py_ssize_t padded = rounded_up(size, 2 * VEC_WORDS), stride, group
        cdef int done, step
        cdef Pass work
        if levels and self.entry & (self.entry - 1) == 0:
            memset(bytes_in(spare, 0, 8 * padded), 0, 8 * padded)
            memcpy(&spare[0], bytes_in(self.lanes, 8 * at, 8 * size), 8 * size)
            transform_in_place(self.ring, self.kinds, levels, self.entry, spare, 0, padded, NULL)
            memcpy(&self.lanes[at], &spare[0], 8 * size)
            return
        done = 0
        while done < levels:
            step, stride = min(levels - done, <int>PASS_LEVELS), self.entry // 8 << done
            for group in range(size // (stride << step)):
                work = rows_pass(self.kinds + done, step, at + group * (stride << step), stride, stride)
                pass_in_place(self.ring, self.lanes, work, spare)
            done += PASS_LEVELS

    cdef void join_parts(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        """A leaf's worth of columns, which are scaled before they leave the cache."""
        cdef Py_ssize_t stride = self.turn_words, turns = pieces(stride, LEAF_WORDS), row
        cdef Py_ssize_t start = turn % turns * LEAF_WORDS, span = min(<Py_ssize_t>LEAF_WORDS, stride - start)
        cdef Py_ssize_t at = (turn // turns * stride << self.top) + start
        if span < VEC_WORDS:  # the turn before has taken these as well
            return
        if stride - start - span < VEC_WORDS:
            span = stride - start
        cdef Pass work = rows_pass(self.kinds + self.levels - self.top, self.top, at, stride, span)
        pass_in_place(self.ring, self.lanes, work, self.leaves[thread])
        for row in range(1 << self.top):
            scale_in_place(self.ring, &self.scaling, self.lanes, at + row * stride, span)


@cython.final
@cython.no_gc
cdef class BinaryTransform(ButterflyJob):
    """In a target whose entries are lanes."""
    cdef Digits digits

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_binary_transform(self.digits, self.scales_result)

    cdef int prepare(self) except -1:
        self.factor, self.scaling = self.ring.one, self.final_scaling()
        self.leaves = self.take_for_each_thread(LEAF_BYTES + PAGE_BYTES)
        return 0

    cdef void run(self) noexcept nogil:
        cdef const Rows* target = &self.block.target
        cdef Py_ssize_t size = target.length * self.ring.lane
        self.source = source_of(self.ring, self.block.a, target.length)
        self.lanes = view_of(target.data, target.count * size)
        self.transform_bits(self.digits.levels.kinds, self.digits.count, size >> self.digits.count)
        self.put_in_order(self.digits)


cdef BinaryTransform new_binary_transform(Digits digits, bint scales_result):
    """Return a job that applies these binary digits in the target itself."""
    cdef BinaryTransform job = BinaryTransform.__new__(BinaryTransform)
    job.digits, job.scales_result = digits, scales_result
    return job
