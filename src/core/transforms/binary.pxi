# Applies binary digits in place, with N / 2 butterflies for each digit of a row of N entries.
#
# The work goes depth first, so that each block is finished while it is in cache. It takes the levels from
# the lowest up, so that floats round the same way however the work is shared. The butterfly loops
# themselves are in fwt_core.pyx.
#
# A block here is the 2^levels entries that the levels at hand mix; self.block is the driver's batch of
# rows. BLOCK_ENTRIES serves only as a rough size for one turn of work, whether it is counted in lanes or in
# words.

cdef inline bint is_ragged(Py_ssize_t entry) noexcept nogil:
    """Return whether the butterflies cannot take entries of this many bytes.

    They take a power of two, or else whole words that fill at least a pair of vectors.
    """
    return entry & (entry - 1) and (entry % 8 or entry < 2 * VEC_BYTES)


@cython.no_gc
cdef class FinishingJob(RingJob):
    """This is the base of the jobs that finish a transform, by scaling it and putting it in a Walsh order."""
    # Whether the result takes the ring's scaling, with any division by N. The parts of a PlainTransform leave
    # their lanes unscaled.
    cdef bint scales_result
    cdef Reordering reordering  # the permutation that the threads are sharing

    cdef void put_in_order(self, Digits digits) noexcept nogil:
        """Permute the dense target from the natural order into the one that the digits ask for."""
        if digits.order == NATURAL or digits.size <= 2:
            return
        self.permute(digits, BIT_REVERSAL)
        if digits.order == SEQUENCY:
            self.permute(digits, GRAY_CODE)

    cdef void permute(self, Digits digits, Permutation permutation) noexcept nogil:
        """Permute the entries of each row of the target in place. Threads share the parts of a long one."""
        cdef const Rows* rows = &self.block.target
        cdef Py_ssize_t parts = max(rows.length // BLOCK_ENTRIES, 1)
        self.reordering = Reordering(
            data=NULL, count=rows.count, entry=rows.length // digits.size * rows.item_bytes,
            levels=digits.count, permutation=permutation, part=0, parts=parts,
        )
        self.share(<Turn>FinishingJob.reorder_part, parts)

    cdef void reorder_part(self, Py_ssize_t turn, Py_ssize_t _thread) noexcept nogil:
        """Do part number `turn` of the permutation in `reordering`."""
        cdef Reordering part = self.reordering
        part.part = turn
        reorder(view_of(self.block.target.data, part.count * part.entry << part.levels), part)

    cdef Scaling final_scaling(self) noexcept nogil:
        """Return the scaling with which the result is to be stored.

        ring.plain does scale: it is for lanes that are not in Montgomery form. Among exact integers a
        division by N must leave no remainder, so the scaling refuses the call if it does. Only they have a
        `sign`, and a `shift` means that they are divided.
        """
        cdef Scaling scaling = self.ring.plain if self.scales_result else self.ring.unscaled
        scaling.refusal = self.refusal() if scaling.sign and scaling.shift else NULL
        return scaling


@cython.no_gc
cdef class ButterflyJob(FinishingJob):
    """This is the base of the jobs that apply binary levels to dense lanes, in blocks of 2^levels entries.

    An entry may be several lanes, which are then transformed independently. A subclass takes `leaves`, sets
    `lanes`, `source`, `factor` and `scaling`, and calls transform_bits, which sets the other fields.
    """
    cdef uint64_t[:, ::1] leaves  # for each thread, a buffer of LEAF_BYTES + PAGE_BYTES
    cdef uint64_t[::1] lanes  # where the work is done and the result is left; of any alignment
    cdef Source source  # loaded into `lanes` leaf by leaf, times `factor`
    cdef uint64_t factor
    cdef uint64_t[::1] ready  # the source, if it is a run of lanes already, and else `lanes`
    cdef bint is_ready  # whether `ready` is the source, which then needs no loading
    cdef Scaling scaling  # applied in place after the last level
    cdef const uint8_t* kinds  # the DigitKind of each level, from the lowest
    cdef int levels
    cdef int top  # the levels of a last pass across the parts of a long block, or 0
    cdef Py_ssize_t entry  # in bytes
    cdef Py_ssize_t turn_words  # the words of one turn: a part of a long block, or some whole short ones

    cdef void transform_bits(self, const uint8_t* kinds, int levels, Py_ssize_t entry) noexcept nogil:
        """Fill `lanes` with the scaled transform of the source, by these levels on entries of `entry` bytes.

        The entries must not be ragged. A block of over BLOCK_ENTRIES lanes is cut into up to eight parts,
        which threads transform separately and a last pass joins.
        """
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
        """Load and transform the words of one turn, on every level below those of the last pass."""
        cdef Py_ssize_t start = turn * self.turn_words
        cdef Py_ssize_t stop = min(start + self.turn_words, self.lanes.shape[0])
        self.transform_blocks(start, stop, self.levels - self.top, self.leaves[thread], thread, not self.top)

    cdef void transform_blocks(
        self, Py_ssize_t start, Py_ssize_t stop, int levels, uint64_t[::1] spare, Py_ssize_t thread,
        bint scales,
    ) noexcept nogil:
        """Load the words from `start` to below `stop`, and apply the lowest `levels` levels to them.

        They are whole blocks of 2^levels entries. One that is larger than a leaf has its parts done first,
        and then a pass across them. If it `scales`, each is scaled while it is in cache. `spare` is the
        thread's buffer. Large blocks are skipped once the call must stop.
        """
        cdef Py_ssize_t block = (self.entry << levels) // 8, end
        cdef Py_ssize_t together = block if block >= LEAF_WORDS else LEAF_WORDS // block * block
        cdef int step = min(levels, <int>PASS_LEVELS)
        cdef Pass work = pass_of_rows(self.kinds + levels - step, step, start, block >> step, block >> step)
        while start < stop:
            end = min(start + together, stop)
            if block <= LEAF_WORDS or levels == 0:
                self.load_and_transform(start, end - start, levels, spare)
            elif block < BLOCK_ENTRIES or not self.must_stop(thread):
                self.transform_blocks(start, end, levels - step, spare, thread, scales=False)
                work.source_at = work.target_at = start
                pass_in_place(self.ring, self.lanes, work, spare)
            if scales:
                scale_in_place(self.ring, &self.scaling, self.lanes, start, end - start)
            start = end

    cdef void load_and_transform(
        self, Py_ssize_t at, Py_ssize_t size, int levels, uint64_t[::1] spare
    ) noexcept nogil:
        """Load `size` words from word `at` on, and apply the lowest `levels` levels to them.

        They are whole blocks that fit in a leaf together, or that have no levels. If the lanes are not
        aligned, the passes between the first and the last work in the buffer `spare`.
        """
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
        """Apply the levels to `size` loaded words from `at` on, where the usual loops for a leaf cannot.

        Words that end within a pair of vectors are padded in `spare`. Entries whose size is no power of two
        take their passes one group of rows at a time.
        """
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
                work = pass_of_rows(self.kinds + done, step, at + group * (stride << step), stride, stride)
                pass_in_place(self.ring, self.lanes, work, spare)
            done += PASS_LEVELS

    cdef void join_parts(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        """Apply the `top` levels across the parts of a long block, to a leaf's worth of the columns of each.

        They are scaled before they leave the cache. A pass needs a whole vector, so a shorter end goes with
        the turn before it.
        """
        cdef Py_ssize_t stride = self.turn_words, turns = pieces(stride, LEAF_WORDS), row
        cdef Py_ssize_t start = turn % turns * LEAF_WORDS, span = min(<Py_ssize_t>LEAF_WORDS, stride - start)
        cdef Py_ssize_t at = (turn // turns * stride << self.top) + start
        if span < VEC_WORDS:  # the turn before has taken these as well
            return
        if stride - start - span < VEC_WORDS:
            span = stride - start
        cdef Pass work = pass_of_rows(self.kinds + self.levels - self.top, self.top, at, stride, span)
        pass_in_place(self.ring, self.lanes, work, self.leaves[thread])
        for row in range(1 << self.top):
            scale_in_place(self.ring, &self.scaling, self.lanes, at + row * stride, span)


@cython.final
@cython.no_gc
cdef class BinaryTransform(ButterflyJob):
    """This job applies binary digits in a dense target whose entries are as large as lanes."""
    cdef Digits digits

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_binary_transform(self.digits)

    cdef int prepare(self) except -1:
        """Choose the scaling, and take each thread's buffer."""
        self.factor, self.scaling = self.ring.one, self.final_scaling()
        self.leaves = self.take_for_each_thread(LEAF_BYTES + PAGE_BYTES)
        return 0

    cdef void run(self) noexcept nogil:
        """Fill the block's target with the transform of its operand, in the order that the digits ask for."""
        cdef const Rows* target = &self.block.target
        cdef Py_ssize_t size = target.length * self.ring.lane
        self.source = source_of(self.ring, self.block.a, target.length)
        self.lanes = view_of(target.data, target.count * size)
        self.transform_bits(self.digits.levels.kinds, self.digits.count, size >> self.digits.count)
        self.put_in_order(self.digits)


cdef BinaryTransform new_binary_transform(Digits digits):
    """Return a job that applies these binary digits in the target itself, and scales the result."""
    cdef BinaryTransform job = BinaryTransform.__new__(BinaryTransform)
    job.digits, job.scales_result = digits, True
    return job
