# Products in one variable: "linear", and one digit of "truncated" or "add". If a job `wraps`, what
# lies beyond the result wraps around, and else that is dropped.

cdef enum:
    DIRECT_PIECE = 1 << 11  # results at a time
    # Vectors of a node that is finished in L1, with both operands and their windows.
    POLYNOMIAL_LEAF = 4096 // VEC_BYTES
    ROOT_PIECE = 512  # vectors of each row of the root's pass that are taken at a time
    # Up to this many bytes of float sums, a look at them costs less than one at the processor's flags.
    FEW_SUM_BYTES = 256


@cython.final
@cython.no_gc
@cython.freelist(4)
cdef class Doubt:
    """The threads of a float product set `is_raised` if a sum that is NaN or infinite may be wrong."""
    cdef bint is_raised


@cython.final
@cython.no_gc
cdef class DirectProduct(RingJob):
    """By the definition: the shorter operand is the constants, and slides over the longer.

    For floats it reports to `doubt`.
    """
    cdef bint wraps
    cdef Doubt doubt
    cdef Py_ssize_t terms
    cdef Py_ssize_t piece
    cdef Rows long
    cdef Rows result
    cdef uint64_t[::1] constants
    cdef uint64_t[:, ::1] windows
    cdef uint64_t[:, ::1] sums

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_direct_product(self.wraps, self.doubt)

    cdef int prepare(self) except -1:
        self.terms = min(self.block.a.length, self.block.b.length)
        self.piece = min(rounded_up(self.size, self.ring.lanes), <Py_ssize_t>DIRECT_PIECE)
        self.constants = self.take(self.terms * self.ring.lane)
        self.windows = self.take_for_each_thread((self.piece + self.terms) * self.ring.lane)
        self.sums = self.take_for_each_thread(self.piece * self.ring.lane)
        return 0

    cdef void run(self) noexcept nogil:
        cdef bint a_is_short = self.block.a.length < self.block.b.length
        cdef Rows short = self.block.a if a_is_short else self.block.b
        cdef Py_ssize_t row
        for row in range(self.block.target.count):
            if row == 0 or short.row_stride:
                load_rows(self.ring, row_at(short, row), self.terms, self.ring.r_squared, self.constants)
            self.long = row_at(self.block.b if a_is_short else self.block.a, row)
            self.result = row_at(self.block.target, row)
            self.share(<Turn>DirectProduct.one_piece, pieces(self.size, self.piece))

    cdef void one_piece(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        cdef Py_ssize_t start = turn * self.piece, count = min(self.piece, self.size - start)
        cdef Py_ssize_t padded = rounded_up(count, self.ring.lanes), lane = self.ring.lane
        cdef Py_ssize_t before = max(self.terms - 1 - start, 0), first = max(start + 1 - self.terms, 0)
        cdef Source source = source_of(self.ring, self.long, self.size)
        cdef Overlap overlap = Overlap(terms=self.terms, first=before, stop=before + self.long.length - first)
        cdef uint64_t[::1] window, sums
        window, sums = self.windows[thread], self.sums[thread, : padded * lane // 8]
        if before and self.wraps:
            load(self.ring, &source, self.size - before, before, self.ring.one, window, 0)
            overlap.first = 0
        elif before:
            memset(bytes_in(window, 0, before * lane), 0, before * lane)
        load(self.ring, &source, first, padded + self.terms - before, self.ring.one, window, before)
        self.ring.kernels.correlate(self.ring, self.constants, window, overlap, sums)
        if self.ring.is_float and self.are_doubtful(sums):
            self.doubt.is_raised = True
        store(self.ring, &self.ring.plain, sums, 0, count, &self.result, start)

    cdef inline bint are_doubtful(self, uint64_t[::1] sums) noexcept nogil:
        """Return whether the float sums that this thread has just made may be wrong.

        That takes an overflow, which the processor flags, or a constant that is not finite, which spoils
        the zeros beyond the longer operand. So long sums are seldom read again.
        """
        cdef Py_ssize_t size = 8 * sums.shape[0], part = self.ring.lane // self.ring.parts
        cdef uint64_t[::1] floats
        floats = sums
        if size > FEW_SUM_BYTES and not has_overflowed():
            floats, size = self.constants, self.terms * self.ring.lane
        return NOT_FINITE & screen_floats(bytes_in(floats, 0, size), size, part)


cdef DirectProduct new_direct_product(bint wraps, Doubt doubt):
    """Return a job that multiplies polynomials by the definition. Only floats need a `doubt`."""
    cdef DirectProduct job = DirectProduct.__new__(DirectProduct)
    job.wraps, job.doubt = wraps, doubt
    return job


cdef inline Py_ssize_t transform_size(Py_ssize_t whole, Py_ssize_t size, bint wraps) noexcept nogil:
    """A power of two wraps around by itself."""
    if wraps and size & (size - 1) == 0:
        return size
    return <Py_ssize_t>1 << floor_log2(2 * whole - 1)


@cython.final
cdef class Roots:
    """The twiddles of number_theoretic.pxi, and their inverses. Any shorter transform reads the same."""
    cdef const uint64_t[:, ::1] twiddles
    cdef readonly Py_ssize_t nbytes

    def __init__(self, twiddles):
        self.twiddles, self.nbytes = twiddles, twiddles.nbytes


@cython.final
@cython.no_gc
cdef class TransformedProduct(RingJob):
    cdef bint wraps
    cdef Roots roots
    cdef Py_ssize_t vectors  # of the transform
    cdef int top  # the levels of the root's pass, which leaves an even number
    cdef uint64_t scale
    cdef Py_ssize_t row
    cdef uint64_t[::1] x
    cdef uint64_t[::1] y
    cdef uint64_t[:, ::1] windows

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_transformed_product(self.wraps)

    cdef int prepare(self) except -1:
        cdef Py_ssize_t size = transform_size(
            self.block.a.length + self.block.b.length - 1, self.size, self.wraps
        )
        cdef int levels, _level
        self.roots, self.vectors = self.tables, pieces(size, self.ring.lanes)
        levels = floor_log2(self.vectors)
        self.top, self.scale = min(2 - levels % 2, levels), self.ring.r_squared
        for _level in range(levels):  # halves it
            self.scale = (self.scale >> 1) + (self.scale & 1) * (self.ring.largest // 2 + 1)
        self.x = self.take(<double>self.vectors * VEC_BYTES)
        self.y = self.take(<double>self.vectors * VEC_BYTES)
        self.windows = self.take_for_each_thread((2 * POLYNOMIAL_LEAF + 1) * VEC_BYTES)
        return 0

    cdef void run(self) noexcept nogil:
        cdef Py_ssize_t turns = pieces(self.vectors >> self.top, ROOT_PIECE), row
        cdef Py_ssize_t made = self.vectors * self.ring.lanes
        for row in range(self.block.target.count):
            self.row = row
            self.share(<Turn>TransformedProduct.split_root, turns)
            self.share(<Turn>TransformedProduct.multiply_child, 1 << self.top)
            self.share(<Turn>TransformedProduct.join_root, turns)
            if self.size > made or self.size < made and self.wraps:
                self.wrap_around()

    cdef inline TwistedLevels root_pass(self, Py_ssize_t turn, bint backward) noexcept nogil:
        cdef Py_ssize_t stride = self.vectors >> self.top
        return TwistedLevels(
            node=0, groups=1, stride=stride, span=min(stride - turn * ROOT_PIECE, <Py_ssize_t>ROOT_PIECE),
            levels=self.top, backward=backward,
        )

    cdef void split_root(self, Py_ssize_t turn, Py_ssize_t _thread) noexcept nogil:
        self.load_piece(row_at(self.block.a, self.row), turn, self.x[turn * ROOT_PIECE * VEC_WORDS :])
        self.load_piece(row_at(self.block.b, self.row), turn, self.y[turn * ROOT_PIECE * VEC_WORDS :])

    cdef void load_piece(self, Rows operand, Py_ssize_t turn, uint64_t[::1] lanes) noexcept nogil:
        cdef TwistedLevels work = self.root_pass(turn, backward=False)
        cdef Py_ssize_t count = work.span * self.ring.lanes, row
        cdef uint64_t[::1] own
        cdef Rows entries
        for row in range(1 << self.top):
            entries = columns_of(operand, (row * work.stride + turn * ROOT_PIECE) * self.ring.lanes, count)
            own = lanes[row * work.stride * VEC_WORDS : (row * work.stride + work.span) * VEC_WORDS]
            load_rows(self.ring, entries, entries.length or 1, self.ring.one, own)
        if self.top:
            self.ring.kernels.twisted_pass(self.ring, lanes, self.roots.twiddles, work)

    cdef void multiply_child(self, Py_ssize_t node, Py_ssize_t thread) noexcept nogil:
        self.multiply_node(node, self.vectors >> self.top, thread)

    cdef void multiply_node(self, Py_ssize_t node, Py_ssize_t size, Py_ssize_t thread) noexcept nogil:
        """Depth first. `size` is a power of four."""
        cdef const Kernels* kernels = self.ring.kernels
        cdef TwistedLevels work = TwistedLevels(
            node=node, groups=1, stride=size // 4, span=size // 4, levels=2, backward=False
        )
        cdef Py_ssize_t child
        cdef uint64_t[::1] x, y
        x = self.x[node * size * VEC_WORDS : (node + 1) * size * VEC_WORDS]
        y = self.y[node * size * VEC_WORDS : (node + 1) * size * VEC_WORDS]
        if size > POLYNOMIAL_LEAF:
            if size > 64 * POLYNOMIAL_LEAF and self.must_stop(thread):
                return
            kernels.twisted_pass(self.ring, x, self.roots.twiddles, work)
            kernels.twisted_pass(self.ring, y, self.roots.twiddles, work)
            for child in range(4 * node, 4 * node + 4):
                self.multiply_node(child, size // 4, thread)
            work.backward = True
            kernels.twisted_pass(self.ring, x, self.roots.twiddles, work)
            return
        while work.stride:
            kernels.twisted_pass(self.ring, x, self.roots.twiddles, work)
            kernels.twisted_pass(self.ring, y, self.roots.twiddles, work)
            work = TwistedLevels(
                node=4 * work.node, groups=4 * work.groups, stride=work.stride // 4, span=work.stride // 4,
                levels=2, backward=False,
            )
        kernels.multiply_leaves(self.ring, x, y, self.roots.twiddles, work.node, self.windows[thread])
        while work.groups > 1:
            child = max(4 * work.stride, 1)
            work = TwistedLevels(
                node=work.node // 4, groups=work.groups // 4, stride=child, span=child, levels=2,
                backward=True,
            )
            kernels.twisted_pass(self.ring, x, self.roots.twiddles, work)

    cdef void join_root(self, Py_ssize_t turn, Py_ssize_t _thread) noexcept nogil:
        """Scaling also reduces the lanes fully. They are stored at once, unless some must wrap around."""
        cdef TwistedLevels work = self.root_pass(turn, backward=True)
        cdef Rows result = row_at(self.block.target, self.row)
        cdef Py_ssize_t lanes = self.ring.lanes, row, at, count
        cdef char* piece
        if self.top:
            self.ring.kernels.twisted_pass(
                self.ring, self.x[turn * ROOT_PIECE * VEC_WORDS :], self.roots.twiddles, work
            )
        for row in range(1 << self.top):
            at = row * work.stride + turn * ROOT_PIECE
            piece = <char*>vectors_in(self.x, at, work.span)
            self.ring.kernels.scale(self.ring, piece, work.span, self.scale, piece)
            if not self.wraps or self.size >= self.vectors * lanes:
                count = min(work.span * lanes, self.size - at * lanes)
                store(self.ring, &self.ring.plain, self.x, at * lanes, count, &result, at * lanes)

    cdef void wrap_around(self) noexcept nogil:
        """Or, where the product is shorter than the result, pads it with zeros."""
        cdef Py_ssize_t size = self.size, made = self.vectors * self.ring.lanes, start = made
        cdef Py_ssize_t words = rounded_up(min(size, made), self.ring.lanes) * self.ring.lane // 8
        cdef Rows result = row_at(self.block.target, self.row)
        cdef Rows rest
        if size < made:
            rest = columns_of(rows_in(self.x, 1, made, self.ring.lane, LANES), size, size)
            load_rows(self.ring, rest, rest.length, self.ring.one, self.y[:words])
            self.ring.kernels.combine(self.ring, ADD, self.y[:words], self.x, self.y[:words])
            store(self.ring, &self.ring.plain, self.y, 0, size, &result, 0)
            return
        memset(&self.y[0], 0, 8 * words)
        while start < size:
            store(self.ring, &self.ring.plain, self.y, 0, min(made, size - start), &result, start)
            start += made


cdef TransformedProduct new_transformed_product(bint wraps):
    """Return a job that multiplies polynomials through the plan's number-theoretic transform."""
    cdef TransformedProduct job = TransformedProduct.__new__(TransformedProduct)
    job.wraps = wraps
    return job


cdef polynomial_product(Plan plan, Call call, Py_ssize_t size, bint wraps, Doubt doubt):
    """Return `size` entries of each product, made through a transform if the plan has its roots."""
    cdef bint is_direct = plan.tables[0] is None
    cdef double products = 4 + call.shortest / 2 if is_direct else 6 * floor_log2(size)
    result = rows_result(plan, call, size, max(BLOCK_ENTRIES // call.shortest, <Py_ssize_t>DIRECT_PIECE))
    if is_direct:
        compute(new_direct_product(wraps, doubt), plan, call, products)
    else:
        compute(new_transformed_product(wraps), plan, call, products)
    return call.deliver(result)


def multiply_polynomials(Plan plan, Call call, Py_ssize_t size, bint wraps):
    """Return `size` entries of each product of integers or residues."""
    if (<Ring>plan.rings[0]).is_float:
        raise TypeError("a product of floats must be screened; call multiply_float_polynomials")
    return polynomial_product(plan, call, size, wraps, None)


def multiply_float_polynomials(Plan plan, Call call, Py_ssize_t size, bint wraps):
    """Return `size` entries of each product of floats by the definition, and whether all are surely right.

    If not, those that are NaN or infinite may be wrong: the zeros beyond an operand's ends are multiplied
    too, and a partial sum may overflow though the whole would not.
    """
    cdef Doubt doubt = Doubt.__new__(Doubt)
    result = polynomial_product(plan, call, size, wraps, doubt)
    return result, not doubt.is_raised
