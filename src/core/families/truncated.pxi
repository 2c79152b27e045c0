# Products of polynomials in several variables that are cut at each variable's degree.
#
# Each index has a rank modulo d, such that the rank of a sum is the sum of the ranks if no digit
# overflows, and each overflow shifts it by one. With d above the most overflows, d products under
# "add", cyclic in the rank, tell the wanted pairs from the rest.

@cython.final
cdef class Ranking:
    """The tables of that "add" product on `size` entries, the polynomials in the rank over its extension,
    and the rank of each index."""
    cdef Tables cyclic
    cdef Py_ssize_t size
    cdef Extension polynomials
    cdef const uint8_t[::1] ranks
    cdef readonly Py_ssize_t nbytes

    def __init__(self, Tables cyclic, Py_ssize_t size, Extension polynomials, ranks):
        self.cyclic, self.size, self.polynomials, self.ranks = cyclic, size, polynomials, ranks
        self.nbytes = bytes_of((cyclic, polynomials, ranks))


@cython.final
@cython.no_gc
cdef class RankedProduct(SpectralJob):
    cdef Ranking ranking
    cdef Py_ssize_t count  # of ranks
    cdef Py_ssize_t rank_words  # from one rank's planes to the next's
    cdef uint64_t[::1] lanes
    cdef uint64_t[::1] chosen

    cdef int prepare(self) except -1:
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
        cdef const Rows* target = &self.block.target
        cdef Py_ssize_t length = target.length, lane = self.ring.lane, rank, row
        cdef Rows whole = rows_in(self.chosen, target.count, self.size, lane, LANES)
        self.count_columns()
        self.begin(self.block.a, self.x)
        self.begin(self.block.b, self.y)
        self.share(<Turn>RankedProduct.multiply_strip, self.strips())
        for rank in range(self.count):
            self.transform.end(self.x[rank * self.rank_words :], &self.ring.unscaled, whole)
            for row in range(target.count):
                select_rank(
                    lane, self.lanes, row * length, self.chosen, row * self.size, self.ranking.ranks, rank,
                    merges=True,
                )
        store(self.ring, &self.ring.after_product, self.lanes, 0, target.count * length, target, 0)

    cdef void multiply_strip(self, Py_ssize_t strip, Py_ssize_t thread) noexcept nogil:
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
    cdef Ranking ranking = plan.tables[0]
    cdef Py_ssize_t rows = ranking.cyclic.block_entries(plan.rings[0]) // ranking.size
    result = rows_result(plan, call, plan.size, rows * plan.size)
    cdef RankedProduct job = RankedProduct.__new__(RankedProduct)
    compute(job, plan, call, 4 * ranking.polynomials.degree * floor_log2(ranking.size))
    return call.deliver(result)
