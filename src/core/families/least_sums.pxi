# The least sum over the splits of each set in two, and over its partitions. The first is the (min, +) subset
# convolution: the least a[t] + b[s - t] over the subsets t of s.

cdef enum:
    # A long row is cut into segments of this many entries, so that one each of a, b and the target stay in
    # L2. Convolving a segment of a with one of b is 3^12 steps, or about 0.1 ms.
    SEGMENT_WORDS = 1 << 12
    STEPS_IN_A_NANOSECOND = 5


@cython.final
@cython.no_gc
cdef class LeastSumsJob(Job):
    """The job that finds the best splits of two operands' rows, or the best partitions of one's."""
    cdef bint is_float
    # The operands and the target of the convolution that is being computed.
    cdef const uint64_t[::1] a
    cdef const uint64_t[::1] b
    cdef uint64_t[::1] target

    cdef void run(self) noexcept nogil:
        """Fill each row of the block's target."""
        cdef Py_ssize_t size = 8 * self.block.target.length, row
        cdef char* a
        cdef char* target
        for row in range(self.block.target.count):
            a, target = row_at(self.block.a, row).data, row_at(self.block.target, row).data
            if self.block.b.data == NULL:
                self.partition(a, target, size)
            else:
                self.convolve(a, row_at(self.block.b, row).data, target, size)

    cdef void partition(self, const char* a, char* target, Py_ssize_t size) noexcept nogil:
        """Fill a row of `size` bytes with the least sums over partitions.

        A set's top element lies in one part of its partition. So all the sets that share a top element come
        from one convolution: of a, for that part, with the best partitions of the rest, which are already in
        the target.
        """
        cdef Py_ssize_t done = 8
        memset(target, 0, done)
        while done < size:
            self.convolve(a + done, target, target + done, done)
            done *= 2

    cdef void convolve(self, const char* a, const char* b, char* target, Py_ssize_t size) noexcept nogil:
        """Fill a row of `size` bytes with the least sums over splits, sharing its segments among threads."""
        self.a, self.b, self.target = view_of(a, size), view_of(b, size), view_of(target, size)
        self.share(<Turn>LeastSumsJob.fill_segment, pieces(size // 8, SEGMENT_WORDS))

    cdef void fill_segment(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        """Fill one segment of the target. The last ones have the most subsets, so they go first."""
        cdef Py_ssize_t size = min(self.target.shape[0], <Py_ssize_t>SEGMENT_WORDS), i
        cdef Py_ssize_t s = self.target.shape[0] - (turn + 1) * size, t = s
        for i in range(size):
            self.target[s + i] = no_sum_yet(self.is_float)
        while True:
            lower_by_splits(
                self.a[t : t + size], self.b[s - t : s - t + size], self.target[s : s + size], self.is_float
            )
            if t == 0 or self.must_stop(thread):
                return
            t = (t - 1) & s


def least_sums(Call call):
    """Return the least sums over the splits of two operands, or over the partitions of one.

    The operands must be aligned, with dense rows of one length, a power of two, along their last axis.
    All are int64, or all float64. No sum may overflow, and no entry may be NaN or minus infinity.
    """
    dtype = call.operands[0].dtype
    result = call.new_result(dtype, ROWS_TOGETHER)
    if call.count == 0:
        return result
    call.lay_out(result, call.axis, call.axis)
    cut_into_blocks(&call.layout, SEGMENT_WORDS, call.longest)
    # Splits, of two operands, take 3^n steps a row. Partitions, of one, take half as many.
    cdef double steps = call.count * 3.0 ** floor_log2(call.longest) * len(call.operands) / 2
    cdef Team team = new_team(call, call.workers, steps / <double>STEPS_IN_A_NANOSECOND)
    cdef LeastSumsJob job
    for _ in range(team.job_count):
        job = LeastSumsJob.__new__(LeastSumsJob)
        job.is_float = dtype.kind == "f"
        team.enlist(job)
    team.run()
    return result
