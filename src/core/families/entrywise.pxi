# Reduces, adds, subtracts, multiplies, divides and raises integers entry by entry, for fastwalsh.modular.
#
# Words that are reduced already are streamed: computed straight from the operands' memory into the result,
# with no scratch. Anything else goes in chunks that stay in L1 from loading to storing. A quotient costs
# four products, as a chunk shares one scalar inverse, and a power up to two for each bit of its exponent.

cdef enum:
    # The driver hands a job this many entries at once, and the job loads them a chunk at a time.
    ENTRYWISE_BLOCK = 1 << 14
    ENTRYWISE_CHUNK = 1 << 11
    # A chunk of quotients is longer, as they share one scalar inverse.
    INVERTED_CHUNK = 1 << 12


@cython.no_gc
cdef class Entrywise(RingJob):
    """This job applies its action to each entry of one operand, or to each pair of entries of two.

    A power has one exponent, in `powering`, or else an array of them as its second operand, each below
    2^exponent_bits. A product is MULTIPLY_PLAIN, so that nothing need enter Montgomery form.
    """
    cdef Action action
    cdef Powering powering
    cdef int exponent_bits
    cdef Source a
    cdef Source b
    cdef Py_ssize_t chunk  # in entries
    cdef Exponent exponent  # this ring's, from `powering`
    cdef Py_ssize_t vectors_between_interrupt_checks
    cdef uint64_t[::1] x  # a chunk of lanes, which becomes the result
    cdef uint64_t[::1] y  # a chunk of the other operand or of exponents, or the scratch of an inversion
    cdef uint64_t[::1] scratch  # for raise_bundle

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_entrywise(self.action, self.powering, self.exponent_bits)

    cdef int prepare(self) except -1:
        """Take scratch for a chunk of each operand, and for a power by one exponent."""
        cdef Py_ssize_t count = rounded_up(self.block.a.count * self.block.a.length, self.ring.tile)
        self.chunk = min(count, <Py_ssize_t>(INVERTED_CHUNK if self.action == DIVIDE else ENTRYWISE_CHUNK))
        cdef uint64_t[::1] both = self.take((self.ring.lane + 8) * self.chunk + TILE * VEC_BYTES)
        self.x, self.y = both[: self.chunk * self.ring.lane // 8], both[self.chunk * self.ring.lane // 8 :]
        if self.action == POWER and self.block.b.data == NULL:
            self.exponent = Exponent(digits=self.powering.exponents[self.ring_index], is_summed=False)
            self.vectors_between_interrupt_checks = self.powering.vectors_between_interrupt_checks(degree=1)
            self.scratch = self.take((<Extension?>self.tables).scratch_bytes)
        return 0

    cdef void run(self) noexcept nogil:
        """Fill the block's target: by streaming as far as the words are reduced, and from there in chunks."""
        cdef Py_ssize_t length = self.block.a.length, total = self.block.a.count * length, start = 0, count
        cdef const Scaling* scaling = &self.ring.from_montgomery if self.action == POWER else &self.ring.plain
        cdef bint has_b = self.block.b.data != NULL
        cdef uint64_t[::1] x
        self.a = source_of(self.ring, self.block.a, length)
        if has_b:
            self.b = source_of(self.ring, self.block.b, length)
            # Exponents are loaded into WORDS and not into this ring, so they are lanes if they have 8 bytes.
            self.b.holds_lanes = self.b.holds_lanes if self.action != POWER else self.b.rows.item_bytes == 8
        if is_ring_operation(self.action) and is_dense(&self.block.target):
            start = self.ring.kernels.combine_words(
                self.ring, self.action, &self.a, &self.b, 0, total, scaling.mask, &self.block.target
            )
        while start < total:
            count = min(total - start, self.chunk)
            x = self.x[: rounded_up(count, self.ring.tile) * self.ring.lane // 8]
            if self.action == DIVIDE:
                self.divide(x, start, count)
            elif self.action == POWER:
                self.raise_chunk(x, start, count)
            else:
                self.load_chunk(&self.a, start, count, self.ring.one, x)
                if has_b:
                    self.load_chunk(&self.b, start, count, self.ring.one, self.y[: x.shape[0]])
                    self.ring.kernels.combine(self.ring, self.action, x, x, self.y)
            if takes_many_products(self.action) and self.must_stop(0):
                return
            store(self.ring, scaling, x, 0, count, &self.block.target, start)
            start += count

    cdef void load_chunk(
        self, const Source* source, Py_ssize_t start, Py_ssize_t count, uint64_t factor, uint64_t[::1] lanes
    ) noexcept nogil:
        """Fill the lanes with `count` entries of the source from `start` on, times `factor`.

        Zeros follow them to the end of the lanes.
        """
        cdef Py_ssize_t used = count * self.ring.lane, rest = 8 * lanes.shape[0] - used
        load(self.ring, source, start, count, factor, lanes, 0)
        if rest:
            memset(bytes_in(lanes, used, rest), 0, rest)

    cdef void divide(self, uint64_t[::1] x, Py_ssize_t start, Py_ssize_t count) noexcept nogil:
        """Fill x with the plain quotients a / b of `count` entries from `start` on.

        The call is refused if an entry of b is no unit.
        """
        # With Montgomery's factor R, a plain b (one that is not in Montgomery form) is the form of b / R.
        # The numerator given to invert() is a plain 1, not ring.one, and so the form of 1 / R. Their
        # quotient is the form of 1 / b, and its product with a plain a is plain.
        load(self.ring, &self.b, start, count, self.ring.one, x, 0)
        fill_with_ones(self.ring, x, count, rounded_up(count, self.ring.tile))
        if not self.ring.kernels.invert(self.ring, x, 1, self.y):
            self.refusal()[0] = 1  # the call will raise Refused once the job returns
        self.load_chunk(&self.a, start, count, self.ring.one, self.y[: x.shape[0]])
        self.ring.kernels.combine(self.ring, MULTIPLY, x, x, self.y)

    cdef void raise_chunk(self, uint64_t[::1] x, Py_ssize_t start, Py_ssize_t count) noexcept nogil:
        """Fill x with the powers, in Montgomery form, of `count` entries of a from `start` on.

        With one exponent, which may be very long, it returns early if the call must stop.
        """
        cdef Py_ssize_t vectors = pieces(count, self.ring.lanes), at
        cdef uint64_t[::1] bundle
        cdef Planes planes
        self.load_chunk(&self.a, start, count, self.ring.r_squared, x)
        if self.block.b.data != NULL:
            load(WORDS, &self.b, start, vectors * self.ring.lanes, 1, self.y, 0)
            self.ring.kernels.raise_each(self.ring, x[: vectors * VEC_WORDS], self.y, self.exponent_bits)
            return
        at = 0
        while at < vectors:
            if at and at % self.vectors_between_interrupt_checks == 0 and self.must_stop(0):
                return
            bundle = x[at * VEC_WORDS :]
            planes = Planes(stride=0, count=min(vectors - at, <Py_ssize_t>BUNDLE), step=1)
            self.ring.kernels.raise_bundle(
                self.ring, <Extension>self.tables, bundle, planes, self.exponent, self.scratch
            )
            at += BUNDLE


cdef Entrywise new_entrywise(Action action, Powering powering, int exponent_bits):
    """Return a job that applies the action entry by entry. Only a power uses the other two inputs."""
    cdef Entrywise job = Entrywise.__new__(Entrywise)
    job.action, job.powering, job.exponent_bits = action, powering, exponent_bits
    return job


cdef void lay_out_entries(Layout* layout) noexcept:
    """Turn a layout of single entries into blocks of rows, of about ENTRYWISE_BLOCK entries each.

    The rows run along the fastest axis that is not very short, and long ones are cut.
    """
    cdef Block* first = &layout.first
    cdef const Axis* along
    prefer_long_axis(layout, 8)
    if layout.ndim:
        layout.ndim -= 1
        along = &layout.axes[layout.ndim]
        first.a.length = first.b.length = first.target.length = along.size
        first.a.stride, first.b.stride = along.a_stride, along.b_stride
        first.target.stride = along.target_stride
    layout.width = ENTRYWISE_BLOCK
    cut_into_blocks(layout, ENTRYWISE_BLOCK, layout.first.a.length)


cdef bint try_streaming(Plan plan, Action action, const Layout* layout) noexcept:
    """Try to compute a small call by streaming alone, and return whether that filled the whole target.

    On reduced words that is all that a job would do, and for a chunk or less it is quicker than setting up
    the job and its scratch. After a failure, part of the target may have been written.
    """
    cdef Block block = block_at(layout, 0)
    cdef Py_ssize_t total = block.a.count * block.a.length
    cdef Ring ring = <Ring>plan.rings[0]
    if plan.join is not None or total > ENTRYWISE_CHUNK or block_count(layout) > 1:
        return False
    cdef Source a = source_of(ring, block.a, block.a.length), b = source_of(ring, block.b, block.a.length)
    return is_dense(&block.target) and total == ring.kernels.combine_words(
        ring, action, &a, &b, 0, total, ring.plain.mask, &block.target
    )


def combine_entries(Plan plan, Action action, Call call, *, Powering powering=None, int exponent_bits=0):
    """Return the action applied entry by entry to the call's operands, which broadcast.

    COPY reduces one operand. POWER takes either a `powering`, or a second operand of exponents from 0 to
    below 2^exponent_bits. A division may be refused, so it leaves `out` alone until the end.
    """
    cdef double products = 10 if takes_many_products(action) else 4
    if action == POWER:
        if (powering is None) == (len(call.operands) == 1):
            raise TypeError("a power takes either a Powering or an operand of exponents")
        products = 4 + 2 * exponent_bits if powering is None else powering.products()
    target = call.target_for(plan.numbers, plan.dtype, LIKE_AN_OPERAND, action != DIVIDE)
    if call.count:
        call.lay_out(target, NO_AXIS, NO_AXIS)
        lay_out_entries(&call.layout)
        action = MULTIPLY_PLAIN if action == MULTIPLY else action
        # Streaming that stops early is done again, so it must not have written over an operand.
        if not (is_ring_operation(action) and call.out is None and try_streaming(plan, action, &call.layout)):
            compute(new_entrywise(action, powering, exponent_bits), plan, call, products)
    return call.deliver(target)
