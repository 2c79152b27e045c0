# The sizes of integer entries, from which Python bounds an exact result.

cdef enum:
    MEASURED_AT_ONCE = 1 << 18

cdef struct Norms:
    uint64_t largest  # the bitwise or of the sizes
    uint64_t total  # their sum, modulo 2^64
    bint has_negatives


cdef own_frame measure_run(
    const Source* source, Py_ssize_t start, Py_ssize_t stop, Norms* norms
) noexcept nogil:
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
        norms.largest |= lanes[0][i]
        norms.total += lanes[1][i]
    norms.has_negatives |= any_negative64(signs)


@cython.final
@cython.no_gc
cdef class Measure(Job):
    cdef Norms norms[2]

    cdef void measure(self, Rows rows, Norms* norms) noexcept nogil:
        rows.count = rows.count if rows.row_stride else 1
        if are_interleaved(&rows):
            rows = transposed(rows)
        cdef Source source = source_of(WORDS, rows, rows.length)
        cdef Py_ssize_t start = 0, count = rows.count * rows.length
        while start < count and not (start and self.must_stop(0)):
            measure_run(&source, start, min(start + MEASURED_AT_ONCE, count), norms)
            start += MEASURED_AT_ONCE

    cdef void run(self) noexcept nogil:
        self.measure(self.block.a, &self.norms[0])
        if self.block.b.data != NULL:
            self.measure(self.block.b, &self.norms[1])


def measure(Call call):
    """For each operand: bounds on the size of an entry and on the sum of the sizes in a row, and
    whether an entry is negative."""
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
        total = <object>job.norms[i].largest * length
        if job.norms[i].largest * entries < 2.0**63 and job.norms[i].total < total:  # so it did not wrap
            total = job.norms[i].total
        findings.append((job.norms[i].largest, total, job.norms[i].has_negatives))
    return findings
