# Multiplies polynomials in several variables, and drops the terms beyond each variable's degree.
#
# That is an "add" convolution without the pairs in which a digit overflows. Each index has a rank modulo d:
# a weighted sum of its digits, which _tables/ranks.py tables. The weights are chosen so that the rank of a
# sum is the sum of the ranks if no digit overflows, and each overflow shifts it by one. With d above the
# most overflows, we split each operand by rank, multiply cyclically in the rank, and keep at each index the
# term of its own rank. That takes 3d transforms. transforms/spectrum.pxi describes their strips and planes,
# and their steps `begin`, `complete` and `end`.

@cython.final
cdef class Ranking:
    """A Ranking holds the tables of a truncated product in one ring."""
    cdef Tables cyclic  # those of the "add" convolution
    cdef Py_ssize_t size  # the entries of that convolution, which may be more than a row has
    cdef Extension polynomials  # its extension, with a variable t for the rank, where t^d = 1
    cdef const uint8_t[::1] ranks  # of each index of a row
    cdef readonly Py_ssize_t nbytes  # the memory that it holds, for the cache of plans

    def __init__(self, Tables cyclic, Py_ssize_t size, Extension polynomials, ranks):
        """Hold the tables, which Python has built."""
        self.cyclic, self.size, self.polynomials, self.ranks = cyclic, size, polynomials, ranks
        self.nbytes = bytes_of((cyclic, polynomials, ranks))


@cython.final
@cython.no_gc
cdef class RankedProduct(SpectralJob):
    """This job computes truncated products.

    Each strip of its spectra has the planes of every rank in turn. It has no inputs, so RingJob.twin()
    makes the jobs of further rings and threads.
    """
    cdef Ranking ranking
    cdef Py_ssize_t count  # of ranks, which is d above
    cdef Py_ssize_t rank_words  # in words, from one rank's planes to the next's
    cdef uint64_t[::1] lanes  # the rows of an operand, and at last those of the result
    cdef uint64_t[::1] chosen  # the entries of one rank, on their way to or from the transform

    cdef int prepare(self) except -1:
        """Make the transform, and take two spectra with planes for every rank."""
        self.ranking = self.tables
        self.extension, self.size = self.ranking.polynomials, self.ranking.size
        self.prepare_transform(self.ranking.cyclic, self.extension.degree)
        self.count = self.extension.degree // self.ranking.cyclic.extension.degree
        self.rank_words = self.shape.strip // self.count
        self.x, self.y = self.take_spectrum(), self.take_spectrum()
        self.lanes = self.take_lanes(self.block.target.count * self.block.target.length)
        self.chosen = self.take_lanes(self.block.target.count * self.size)
        return self.prepare_algebra()

    cdef void begin(self, Rows rows, uint64_t[::1] spectrum) noexcept nogil:
        """Split the rows by rank, and begin each rank's transform into its own planes of the spectrum."""
        cdef Py_ssize_t length = self.block.target.length, lane = self.ring.lane, rank, row
        cdef Rows selected = rows_in(self.chosen, rows.count, length, lane, LANES)
        load_rows(self.ring, rows, length, self.ring.one, self.lanes)
        for rank in range(self.count):
            for row in range(rows.count):
                select_rank(
                    lane, self.chosen, row * length, self.lanes, row * length, self.ranking.ranks, rank,
                    merges=False,
                )
            self.transform.begin(selected, self.ring.one, spectrum[rank * self.rank_words :])

    cdef void run(self) noexcept nogil:
        """Fill the block's target with the products, taking each entry from the result of its own rank."""
        cdef const Rows* target = &self.block.target
        cdef Py_ssize_t length = target.length, lane = self.ring.lane, rank, row
        cdef Rows whole = rows_in(self.chosen, target.count, self.size, lane, LANES)
        self.update_columns()
        self.begin(self.block.a, self.x)
        self.begin(self.block.b, self.y)
        self.share(<Turn>RankedProduct.multiply_strip, self.strips())
        for rank in range(self.count):
            self.transform.end(self.x[rank * self.rank_words :], &self.ring.unscaled, whole)
            for row in range(target.count):
                select_rank(
                    lane, self.lanes, row * length, self.chosen, row * self.size, self.ranking.ranks, rank,
                    merges=True,  # which keeps the entries of the other ranks
                )
        store(self.ring, &self.ring.after_product, self.lanes, 0, target.count * length, target, 0)

    cdef void multiply_strip(self, Py_ssize_t strip, Py_ssize_t thread) noexcept nogil:
        """Finish one strip of each transform, multiply cyclically in the rank, and start to undo it."""
        cdef Py_ssize_t start = strip * self.shape.strip, rank
        cdef uint64_t[::1] x, y
        x, y = self.x[start : start + self.shape.strip], self.y[start : start + self.shape.strip]
        for rank in range(self.count):
            self.transform.complete(x[rank * self.rank_words :], strip, thread, backward=False)
            self.transform.complete(y[rank * self.rank_words :], strip, thread, backward=False)
        self.multiply_strips(x, x, y, thread)
        for rank in range(self.count):
            self.transform.complete(x[rank * self.rank_words :], strip, thread, backward=True)


def convolve_ranked(Plan plan, Call call):
    """Return the truncated products of the call's two operands, by a plan whose tables are Rankings."""
    cdef Ranking ranking = plan.tables[0]
    cdef Py_ssize_t rows = ranking.cyclic.block_entries(plan.rings[0]) // ranking.size
    result = rows_result(plan, call, plan.size, rows * plan.size)
    cdef RankedProduct job = RankedProduct.__new__(RankedProduct)
    compute(job, plan, call, products=4 * ranking.polynomials.degree * floor_log2(ranking.size))
    return call.deliver(result)
