# Measures the absolute values of integer operands, in one pass. From these Python bounds an exact result,
# and so chooses rings that can hold it.

cdef enum:
    # This many entries are measured between checks for an interrupt.
    MEASURED_AT_ONCE = 1 << 18

# What has been found so far among the entries of one operand.
cdef struct Norms:
    uint64_t bits  # the bitwise or of their absolute values: at least the largest, and under twice it
    uint64_t total  # the sum of their absolute values, modulo 2^64
    bint has_negatives


cdef own_frame measure_run(
    const Source* source, Py_ssize_t start, Py_ssize_t stop, Norms* norms
) noexcept nogil:
    """Add to `norms` what is found among the source's entries from `start` to below `stop`."""
    cdef vec gathered[CHUNK / VEC_WORDS]
    cdef uint64_t lanes[2][VEC_WORDS]
    cdef vec if_signed = vec_splat(0 - <uint64_t>(source.rows.kind == SIGNED))
    cdef vec bits = vec_zero(), sums = vec_zero(), signs = vec_zero(), x, sign
    cdef Py_ssize_t size, i
    cdef const char* words
    while start < stop:
        size = min(stop - start, <Py_ssize_t>CHUNK)
        words = read_words(source, start, size, gathered)
        for i in range(pieces(size, VEC_WORDS)):
            prefetch(<size_t>words + i * VEC_BYTES + source.ahead)
            x = vec_load(words + i * VEC_BYTES)
            sign = vec_and(x, if_signed)
            x = if_negative64(sign, sub64(vec_zero(), x), x)
            signs, bits, sums = vec_or(signs, sign), vec_or(bits, x), add64(sums, x)
        start += size
    vec_store(lanes[0], bits)
    vec_store(lanes[1], sums)
    for i in range(VEC_WORDS):
        norms.bits |= lanes[0][i]
        norms.total += lanes[1][i]
    norms.has_negatives |= any_negative64(signs)


@cython.final
@cython.no_gc
cdef class Measure(Job):
    """This job gathers the Norms of each operand over all the blocks, on one thread."""
    cdef Norms norms[2]  # of a, and of b

    cdef void measure(self, Rows rows, Norms* norms) noexcept nogil:
        """Add all the entries of these rows to `norms`. Rows that are broadcast from one count only once."""
        rows.count = rows.count if rows.row_stride else 1
        if are_interleaved(&rows):
            rows = transposed(rows)
        cdef Source source = source_of(WORDS, rows, rows.length)
        cdef Py_ssize_t start = 0, count = rows.count * rows.length
        while start < count and not (start and self.must_stop(0)):
            measure_run(&source, start, min(start + MEASURED_AT_ONCE, count), norms)
            start += MEASURED_AT_ONCE

    cdef void run(self) noexcept nogil:
        """Measure the block's part of each operand."""
        self.measure(self.block.a, &self.norms[0])
        if self.block.b.data != NULL:
            self.measure(self.block.b, &self.norms[1])


def measure(Call call):
    """Return a list with (largest, total, has_negatives) for each integer operand of the call.

    `largest` bounds the absolute value of any entry, and `total` the sum of the absolute values in any row.
    Both are loose, so as to be quick: the first is a bitwise or, and the second is the sum over all the
    rows, unless the first times the length is less or that sum may have wrapped. Operands of Python ints
    are measured by Python.
    """
    cdef Measure job = Measure.__new__(Measure)
    cdef Py_ssize_t length, i
    cdef double entries = call.count * max(call.longest, 1)
    if call.has_objects:
        return call.python_side.measure(call)
    call.lay_out(None, call.axis, call.axis)
    cut_into_blocks(&call.layout, MEASURED_AT_ONCE, max(call.longest, 1))
    cdef Team team = new_team(call, 1, entries / 4)
    team.enlist(job)
    if entries:
        team.run()
    findings = []
    for i in range(len(call.operands)):
        length = call.layout.first.b.length if i else call.layout.first.a.length
        total = <object>job.norms[i].bits * length
        if job.norms[i].bits * entries < 2.0**63 and job.norms[i].total < total:  # so it did not wrap
            total = job.norms[i].total
        findings.append((job.norms[i].bits, total, job.norms[i].has_negatives))
    return findings
