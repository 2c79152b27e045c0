# The least or the greatest entry over the subsets, or the supersets, of each index. To fold a range is to run
# the butterflies of kernels/minima.pxi on it in place. A leaf is a range of LEAF_WORDS, which stays in L1.

cdef enum:
    # A pass over a long row asks whether to stop after this many words of each of its parts.
    WORDS_BETWEEN_INTERRUPT_CHECKS = 1 << 16


@cython.final
@cython.no_gc
cdef class ExtremaJob(Job):
    """The job that loads rows into their dense target, a leaf at a time, and runs the butterflies there.

    Integers of up to 32 bits are folded in the first half of the target, and widened to fill it afterwards.
    """
    cdef Extremum extremum
    # WORDS or HALF_WORDS. This ring only loads: it extends narrow integers, and copies the bits of all else.
    cdef Ring mover
    cdef Source source
    cdef uint64_t[::1] lanes  # the target
    cdef Py_ssize_t row_bytes  # of the lanes of one row

    cdef void run(self) noexcept nogil:
        """Fill the target of the block, whose rows are taken as one run of words."""
        cdef const Rows* target = &self.block.target
        self.row_bytes = target.length * self.mover.lane
        cdef Py_ssize_t size = target.count * self.row_bytes, ragged = size % VEC_BYTES
        cdef Py_ssize_t step = max(self.row_bytes // 8, <Py_ssize_t>LEAF_WORDS), i
        cdef Py_ssize_t words = (size - ragged) // 8
        cdef vec last = vec_zero()
        self.source = source_of(self.mover, self.block.a, target.length)
        self.lanes = view_of(target.data, target.count * target.length * target.item_bytes)
        for i in range(pieces(words, step)):
            self.fold_part(i * step, min(step, words - i * step))
        if ragged:  # then the rows are shorter than a vector
            self.load_bytes(8 * words, ragged, <char*>&last)
            extrema_within(
                self.extremum, view_of(&last, VEC_BYTES), view_of(&last, VEC_BYTES), self.row_bytes
            )
            memcpy(target.data + 8 * words, &last, ragged)
        if self.extremum.lane_type == INT32_LANES:
            self.widen(target.count * target.length)

    cdef inline void widen(self, Py_ssize_t stop) noexcept nogil:
        """Turn this many 32-bit lanes into the words of the target."""
        cdef Py_ssize_t start
        while stop:
            start = max(stop - <Py_ssize_t>WORDS_BETWEEN_INTERRUPT_CHECKS, 0)
            widen_in_place(self.lanes, start, stop, is_signed=self.block.a.kind == SIGNED)
            if start and self.must_stop(0):
                return
            stop = start

    cdef inline void load_bytes(self, Py_ssize_t start, Py_ssize_t size, char* destination) noexcept nogil:
        """Load into `destination` the input entries for `size` bytes of the target, from byte `start`."""
        cdef Py_ssize_t lane = self.mover.lane
        load_run(self.mover, &self.source, start // lane, size // lane, self.mover.one, destination)

    cdef void fold_leaf(self, Py_ssize_t at, Py_ssize_t words) noexcept nogil:
        """Load these words, which are whole rows or a part of one, and apply every level within them."""
        cdef Py_ssize_t stride = VEC_WORDS, longest = min(self.row_bytes // 8, words), groups
        cdef int levels
        cdef char* leaf = bytes_in(self.lanes, 8 * at, 8 * words)
        cdef const char* given = ready_lanes(
            &self.source, 8 * at // self.mover.lane, 8 * words // self.mover.lane
        )
        if given == NULL:  # otherwise the first pass reads the caller's array
            self.load_bytes(8 * at, 8 * words, leaf)
            given = leaf
        extrema_within(self.extremum, view_of(given, 8 * words), self.lanes[at : at + words], self.row_bytes)
        while stride < longest:
            levels = min(floor_log2(longest // stride), <int>PASS_LEVELS)
            groups = words // (stride << levels)
            extrema_across(self.extremum, levels, self.lanes[at:], stride, stride, groups)
            stride <<= levels

    cdef void fold_part(self, Py_ssize_t at, Py_ssize_t words) noexcept nogil:
        """Do as fold_leaf for a range of any size, depth first so that most passes stay in cache.

        Above LEAF_WORDS, the range must be a power of two of words: one row, or a part of one.
        """
        if words <= LEAF_WORDS:
            self.fold_leaf(at, words)
            return
        cdef int levels = min(floor_log2(words // LEAF_WORDS), <int>PASS_LEVELS)
        cdef Py_ssize_t stride = words >> levels, i
        cdef Py_ssize_t span = min(stride, <Py_ssize_t>WORDS_BETWEEN_INTERRUPT_CHECKS)
        for i in range(1 << levels):
            if self.must_stop(0):
                return
            self.fold_part(at + i * stride, stride)
        for i in range(stride // span):
            if self.must_stop(0):
                return
            extrema_across(self.extremum, levels, self.lanes[at + i * span :], stride, span, 1)


cdef Extremum extremum_for(dtype, bint is_greatest, bint over_supersets) except *:
    """Return what the butterflies need to find this extreme among entries of a real dtype.

    Negation reverses the order of floats, and the complement that of integers. Unsigned integers compare as
    signed ones once their top bit is inverted.
    """
    cdef bint is_wide = dtype.itemsize == 8
    cdef uint64_t signs = 0x8000000000000000ULL if is_wide else 0x8000000080000000ULL
    cdef Extremum extremum = Extremum(lane_type=INT64_LANES, flip=0, over_supersets=over_supersets)
    if dtype.kind == "f":
        extremum.lane_type = FLOAT64_LANES if is_wide else FLOAT32_LANES
        extremum.flip = signs if is_greatest else 0
    else:
        extremum.lane_type = INT64_LANES if is_wide else INT32_LANES
        extremum.flip = (0 - <uint64_t>is_greatest) ^ (signs if dtype.kind == "u" else 0)
    return extremum


def fold_extrema(Call call, dtype, *, bint is_greatest, bint over_supersets):
    """Return the extreme of the one operand over the subsets or supersets of each index of its last axis.

    The length must be a power of two. `dtype` is that of the result: the operand's own for floats and
    uint64, and int64 for all other integers.
    """
    cdef ExtremaJob job = ExtremaJob.__new__(ExtremaJob)
    job.extremum = extremum_for(call.operands[0].dtype, is_greatest, over_supersets)
    job.mover = WORDS if bytes_in_lane(job.extremum.lane_type) == 8 else HALF_WORDS
    call.make_rows_dense()
    result = call.new_result(dtype, ROWS_TOGETHER)
    if call.count == 0:
        return result
    call.lay_out(result, call.axis, call.axis)
    cut_into_blocks(&call.layout, BLOCK_ENTRIES, call.longest)
    cdef Team team = new_team(call, 1, call.count * call.longest)
    team.enlist(job)
    team.run()
    return result
