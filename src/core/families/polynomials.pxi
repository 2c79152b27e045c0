# Multiplies polynomials in one variable. That is the convolution for the operation "linear", and for two
# more if the index is a single digit, not split by radices: "truncated", which keeps only the low
# coefficients, and "add", which is cyclic. A row is one polynomial of the batch.
#
# DirectProduct goes by the definition, at one product for each pair of terms. TransformedProduct takes O(n
# log n), by the number-theoretic transform that kernels/number_theoretic.pxi explains. Many short rows go
# to short_polynomials.pxi. A result has `size` coefficients. If a job `wraps`, the higher ones wrap around
# to the start, and otherwise they are dropped.

cdef enum:
    # One turn of a direct product computes this many coefficients.
    DIRECT_PIECE = 1 << 11
    # This is the most vectors in a node at which multiply_node stops recursing and goes level by level, as
    # L1 then holds both operands and the windows of multiply_leaves. Such a node is a leaf of the recursion
    # only: the leaves of the transform's tree, which that kernel multiplies, are single vectors.
    POLYNOMIAL_LEAF = 8192 // VEC_BYTES
    # One turn of the root's pass takes this many vectors from each part (half or quarter) of the transform.
    ROOT_PIECE = 512
    # Screening up to this many bytes of float sums costs less than reading the processor's overflow flag.
    FEW_SUM_BYTES = 256


@cython.final
@cython.no_gc
cdef class DirectProduct(RingJob):
    """This job multiplies by the definition: the shorter operand slides over a window of the longer."""
    cdef bint wraps
    cdef Doubt doubt  # for floats, else None
    cdef Py_ssize_t terms  # the length of the shorter operand
    cdef Py_ssize_t piece  # the coefficients of one turn
    cdef Rows long  # the row at hand of the longer operand
    cdef Rows result  # the row at hand of the target
    cdef uint64_t[::1] constants  # the shorter operand's row, in Montgomery form, so that products are plain
    cdef uint64_t[:, ::1] windows  # for each thread, the lanes of the longer operand that a piece needs
    cdef uint64_t[:, ::1] sums  # for each thread, a piece of the result

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_direct_product(self.wraps, self.doubt)

    cdef int prepare(self) except -1:
        """Take scratch for the shorter operand, and for each thread's window and sums."""
        self.terms = min(self.block.a.length, self.block.b.length)
        self.piece = min(rounded_up(self.size, self.ring.lanes), <Py_ssize_t>DIRECT_PIECE)
        self.constants = self.take(self.terms * self.ring.lane)
        self.windows = self.take_for_each_thread((self.piece + self.terms) * self.ring.lane)
        self.sums = self.take_for_each_thread(self.piece * self.ring.lane)
        return 0

    cdef void run(self) noexcept nogil:
        """Fill each row of the block's target, in pieces that the threads share."""
        cdef bint a_is_short = self.block.a.length < self.block.b.length
        cdef Rows short = self.block.a if a_is_short else self.block.b
        cdef Py_ssize_t row
        for row in range(self.block.target.count):
            if row == 0 or short.row_stride:
                load_rows(self.ring, row_at(short, row), self.terms, self.ring.r_squared, self.constants)
            self.long = row_at(self.block.b if a_is_short else self.block.a, row)
            self.result = row_at(self.block.target, row)
            self.share(<Turn>DirectProduct.compute_piece, pieces(self.size, self.piece))

    cdef void compute_piece(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        """Compute and store piece number `turn` of the row at hand.

        Its window starts terms - 1 entries earlier. Any that lie before the start of the row are zeros, or
        come from its end if the product wraps.
        """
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
            self.doubt.is_set = True
        store(self.ring, &self.ring.plain, sums, 0, count, &self.result, start)

    cdef inline bint are_doubtful(self, uint64_t[::1] sums) noexcept nogil:
        """Return whether the float sums that this thread has just made may be wrong.

        That takes an overflow, which the processor flags, or a constant that is not finite, which turns the
        zeros beyond the longer operand into NaN. So if there are many sums and the processor's flag is
        clear, only the constants are screened. The flag stays set until it is read here, and one left by
        earlier work only costs a screening of the sums.
        """
        cdef Py_ssize_t size = 8 * sums.shape[0], part = self.ring.lane // self.ring.parts
        cdef uint64_t[::1] floats
        floats = sums
        if size > FEW_SUM_BYTES and not take_overflow_flag():
            floats, size = self.constants, self.terms * self.ring.lane
        return NOT_FINITE & screen_floats(bytes_in(floats, 0, size), size, part)


cdef DirectProduct new_direct_product(bint wraps, Doubt doubt):
    """Return a job that multiplies polynomials by the definition. Only floats need a `doubt`."""
    cdef DirectProduct job = DirectProduct.__new__(DirectProduct)
    job.wraps, job.doubt = wraps, doubt
    return job


cdef inline Py_ssize_t transform_size(Py_ssize_t whole, Py_ssize_t size, bint wraps) noexcept nogil:
    """Return the length of the transform for a product of `whole` coefficients and a result of `size`.

    If the product wraps and `size` is a power of two, the length is `size`, as the transform is cyclic and
    does the wrapping. Otherwise it is the least power of two that holds the whole product.
    """
    if wraps and size & (size - 1) == 0:
        return size
    return <Py_ssize_t>1 << floor_log2(2 * whole - 1)


@cython.final
cdef class Roots:
    """Roots holds one ring's twiddles for the number-theoretic transform.

    Those from a root of order n serve every transform of at most n vectors: a shorter one reads a prefix.
    """
    # FORWARD_ROW has the twiddle of each node of the tree in kernels/number_theoretic.pxi, and BACKWARD_ROW
    # their inverses.
    cdef const uint64_t[:, ::1] twiddles
    cdef readonly Py_ssize_t nbytes  # the memory that it holds, for the cache of plans

    def __init__(self, Ring ring, root, Py_ssize_t order, table):
        """Fill the table with the twiddles from a root of this order, a power of two, and hold it.

        The ring is Mod31 or Mod63. The table has two rows, each of order / 2 words and two vectors or more.
        """
        cdef uint64_t[:, ::1] twiddles = table
        fill_twiddles(ring, twiddles[table_row(backward=False)], order // 2, root)
        fill_twiddles(ring, twiddles[table_row(backward=True)], order // 2, pow(root, -1, ring.working))
        self.twiddles, self.nbytes = table, table.nbytes


@cython.final
@cython.no_gc
cdef class TransformedProduct(RingJob):
    """This job multiplies by a number-theoretic transform, one row at a time.

    The first pass, at the root of the tree, splits both operands into 2^top parts as they are loaded: two
    halves, four quarters, or one part if the transform is a single vector. Each part is then split,
    multiplied and joined again, depth first, and the root's inverse pass stores the result. Threads share
    each of these steps.

    The parts are what TwistedLevels calls rows, so the local `row` of load_piece and join_root numbers a
    part, while self.row numbers a polynomial of the batch.
    """
    cdef bint wraps
    cdef Roots roots
    cdef Py_ssize_t vectors  # the length of the transform in vectors, a power of two
    cdef int top  # the levels of the root's pass, at most 2; the levels below it go in pairs
    cdef uint64_t scale  # makes up for a product's Montgomery factor, and the factor 2 of each level
    # Whether `scale` is applied to b as it is loaded, and not to the product. It is true when top == 1.
    # Scaling b is cheaper, as the zeros that pad it need no scaling. But the product must be reduced to
    # below m before it is stored, and only a root's pass of one level does so. For any other `top`, scaling
    # the product also serves as that reduction.
    cdef bint scales_first
    cdef Py_ssize_t row  # the number of the row at hand
    cdef uint64_t[::1] x  # the lanes of a, and then of the product
    cdef uint64_t[::1] y  # those of b
    cdef bint is_in_target  # whether y borrows the target's row, which is written only once y is used up

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_transformed_product(self.wraps)

    cdef int prepare(self) except -1:
        """Choose the length of the transform, work out its scale, and take the scratch.

        The bytes of scratch are counted in a double, which take() accepts, so the count cannot overflow.
        """
        cdef Py_ssize_t size = transform_size(
            self.block.a.length + self.block.b.length - 1, self.size, self.wraps
        )
        cdef int levels, _level
        self.roots, self.vectors = self.tables, pieces(size, self.ring.lanes)
        levels = floor_log2(self.vectors)
        self.top, self.scale = min(2 - levels % 2, levels), self.ring.r_squared
        self.scales_first = self.top == 1
        for _level in range(levels):  # each halves the scale, modulo the odd modulus
            self.scale = (self.scale >> 1) + (self.scale & 1) * (self.ring.largest // 2 + 1)
        self.x = self.take(<double>self.vectors * VEC_BYTES)
        self.is_in_target = (
            self.block.target.stride == self.block.target.item_bytes and not self.must_wrap_or_pad()
            and self.size * self.block.target.item_bytes >= self.vectors * VEC_BYTES + CACHE_LINE_BYTES
        )
        if not self.is_in_target:
            self.y = self.take(<double>self.vectors * VEC_BYTES)
        return 0

    cdef inline bint must_wrap_or_pad(self) noexcept nogil:
        """Return whether a row of the result is anything but a prefix of the transform's product.

        It is so if the row is longer than the transform, or if it is shorter and the product wraps.
        """
        cdef Py_ssize_t transformed = self.vectors * self.ring.lanes
        return self.size > transformed or self.size < transformed and self.wraps

    cdef void run(self) noexcept nogil:
        """Fill each row of the block's target with the product of the operands' rows."""
        cdef Py_ssize_t turns = pieces(self.vectors >> self.top, ROOT_PIECE), row
        cdef char* start
        for row in range(self.block.target.count):
            self.row = row
            if self.is_in_target:
                start = row_at(self.block.target, row).data
                start += (0 - <size_t>start) % CACHE_LINE_BYTES
                self.y = view_of(start, self.vectors * VEC_BYTES)
            self.share(<Turn>TransformedProduct.split_root, turns)
            self.share(<Turn>TransformedProduct.multiply_child, 1 << self.top)
            self.share(<Turn>TransformedProduct.join_root, turns)
            if self.must_wrap_or_pad():
                self.wrap_or_pad()

    cdef inline TwistedLevels root_pass(self, Py_ssize_t turn, bint backward) noexcept nogil:
        """Return the work of one turn of the root's pass: ROOT_PIECE vectors of each of the 2^top parts."""
        cdef Py_ssize_t stride = self.vectors >> self.top
        return TwistedLevels(
            node=0, groups=1, stride=stride, span=min(stride - turn * ROOT_PIECE, <Py_ssize_t>ROOT_PIECE),
            levels=self.top, backward=backward,
        )

    cdef void split_root(self, Py_ssize_t turn, Py_ssize_t _thread) noexcept nogil:
        """Load this turn's piece of both operands, and apply the root's pass to it."""
        cdef uint64_t factor = self.scale if self.scales_first else self.ring.one
        cdef Py_ssize_t at = turn * ROOT_PIECE * VEC_WORDS
        self.load_piece(row_at(self.block.a, self.row), turn, self.ring.one, self.x[at:])
        self.load_piece(row_at(self.block.b, self.row), turn, factor, self.y[at:])

    cdef void load_piece(
        self, Rows operand, Py_ssize_t turn, uint64_t factor, uint64_t[::1] lanes
    ) noexcept nogil:
        """Load this turn's piece of each part of one operand, times `factor`, and apply the root's pass.

        The lanes start at that piece of the first part. Zeros follow the operand's end. If there are two
        parts and the piece of the second is all zeros, the pass would give u + 0 and u - 0, so the piece of
        the first is copied instead.
        """
        cdef TwistedLevels work = self.root_pass(turn, backward=False)
        cdef Py_ssize_t count = work.span * self.ring.lanes, row
        cdef uint64_t[::1] own
        cdef Rows entries
        cdef char* copy
        for row in range(1 << self.top):
            entries = columns_of(operand, (row * work.stride + turn * ROOT_PIECE) * self.ring.lanes, count)
            own = lanes[row * work.stride * VEC_WORDS : (row * work.stride + work.span) * VEC_WORDS]
            if self.top == row == 1 and not entries.length:
                copy = <char*>vectors_in(own, 0, work.span)
                # The last argument is only where to prefetch from: one page ahead of the writes.
                copy_vectors(copy, <char*>&lanes[0], work.span * VEC_BYTES, <size_t>copy + PAGE_BYTES)
                return
            # load_rows needs a width of at least 1, even past the operand's end, where all is padding.
            load_rows(self.ring, entries, entries.length or 1, factor, own)
        if self.top:
            self.ring.kernels.twisted_pass(self.ring, lanes, self.roots.twiddles, work)

    cdef void multiply_child(self, Py_ssize_t node, Py_ssize_t thread) noexcept nogil:
        """Multiply x by y within one of the 2^top nodes that the root's pass leaves."""
        self.multiply_node(node, self.vectors >> self.top, thread)

    cdef void multiply_node(self, Py_ssize_t node, Py_ssize_t size, Py_ssize_t thread) noexcept nogil:
        """Multiply x by y, in place, within one node of the tree.

        It is node number `node` at the depth where each node has `size` vectors, and `size` is a power of
        four. The node is split down to single vectors, which are multiplied and joined again: depth first
        while it is larger than POLYNOMIAL_LEAF, and then level by level. Large nodes are skipped once the
        call is being abandoned, as after an interrupt.
        """
        cdef const Kernels* kernels = self.ring.kernels
        cdef TwistedLevels work = TwistedLevels(
            node=node, groups=1, stride=size // 4, span=size // 4, levels=2, backward=False
        )
        cdef Py_ssize_t child, stride
        cdef uint64_t[::1] x, y
        x = self.x[node * size * VEC_WORDS : (node + 1) * size * VEC_WORDS]
        y = self.y[node * size * VEC_WORDS : (node + 1) * size * VEC_WORDS]
        if size > POLYNOMIAL_LEAF:
            if size > 32 * POLYNOMIAL_LEAF and self.must_stop(thread):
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
        kernels.multiply_leaves(self.ring, x, y, self.roots.twiddles, work.node)
        while work.groups > 1:
            stride = max(4 * work.stride, 1)
            work = TwistedLevels(
                node=work.node // 4, groups=work.groups // 4, stride=stride, span=stride, levels=2,
                backward=True,
            )
            kernels.twisted_pass(self.ring, x, self.roots.twiddles, work)

    cdef void join_root(self, Py_ssize_t turn, Py_ssize_t _thread) noexcept nogil:
        """Undo the root's pass on this turn's piece of the product, scale it if need be, and store it.

        If some lanes must wrap around, the storing is left to wrap_or_pad.
        """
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
            if not self.scales_first:
                self.ring.kernels.scale(self.ring, piece, work.span, self.scale, piece)
            if not self.wraps or self.size >= self.vectors * lanes:
                count = min(work.span * lanes, self.size - at * lanes)
                store(self.ring, &self.ring.plain, self.x, at * lanes, count, &result, at * lanes)

    cdef void wrap_or_pad(self) noexcept nogil:
        """Finish a row of the result for which must_wrap_or_pad() is true.

        A row shorter than the transform wraps: it is stored here, with the product's higher coefficients
        added to its lower ones. A longer row has been stored as far as the transform goes, and is filled up
        with zeros.
        """
        cdef Py_ssize_t size = self.size, transformed = self.vectors * self.ring.lanes, start = transformed
        cdef Py_ssize_t words = rounded_up(min(size, transformed), self.ring.lanes) * self.ring.lane // 8
        cdef Rows result = row_at(self.block.target, self.row)
        cdef Rows rest
        if size < transformed:
            rest = columns_of(rows_in(self.x, 1, transformed, self.ring.lane, LANES), size, size)
            load_rows(self.ring, rest, rest.length, self.ring.one, self.y[:words])
            self.ring.kernels.combine(self.ring, ADD, self.y[:words], self.x, self.y[:words])
            store(self.ring, &self.ring.plain, self.y, 0, size, &result, 0)
            return
        memset(&self.y[0], 0, 8 * words)
        while start < size:
            store(self.ring, &self.ring.plain, self.y, 0, min(transformed, size - start), &result, start)
            start += transformed


cdef TransformedProduct new_transformed_product(bint wraps):
    """Return a job that multiplies polynomials through the plan's number-theoretic transform."""
    cdef TransformedProduct job = TransformedProduct.__new__(TransformedProduct)
    job.wraps = wraps
    return job


cdef polynomial_product(Plan plan, Call call, Py_ssize_t size, bint wraps, Doubt doubt):
    """Return `size` entries of each product, made through a transform if the plan has its roots."""
    cdef bint is_direct = plan.tables[0] is None
    # `products` is a rough cost of one entry of the result, in multiplications, by which compute() decides
    # how many threads to start. By the definition it is 4 for loading and storing, and a half for each term
    # of the shorter operand. By the transform it is 6 for each level, for all three transforms together.
    cdef double products = 4 + call.shortest / 2 if is_direct else 6 * floor_log2(size)
    cdef Py_ssize_t block_entries = max(BLOCK_ENTRIES // call.shortest, <Py_ssize_t>DIRECT_PIECE)
    if is_direct and is_faster_side_by_side(plan, call, size):
        result = side_by_side_result(plan, call, size)
        compute(new_side_by_side_product(wraps, doubt), plan, call, products)
    elif is_direct:
        result = rows_result(plan, call, size, block_entries)
        compute(new_direct_product(wraps, doubt), plan, call, products)
    else:
        result = rows_result(plan, call, size, block_entries)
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
    return result, not doubt.is_set
