# The sizes of integer entries, from which the planner bounds an exact result.

cdef struct Measure:
    Source source
    # Added to: the bitwise or of the magnitudes, their sum modulo 2^64, and the or of the signs.
    uint64_t* findings


cdef own_frame measure(const Measure* job) noexcept nogil:
    cdef vec gathered[CHUNK / VEC_WORDS]
    cdef uint64_t lanes[2][VEC_WORDS]
    cdef vec if_signed = vec_splat(0 - <uint64_t>job.source.is_signed)
    cdef vec bits = vec_zero(), sums = vec_zero(), signs = vec_zero(), x, sign
    cdef Py_ssize_t count = job.source.rows * job.source.width, start = 0, size, i
    cdef const char* words
    while start < count:
        size = min(count - start, <Py_ssize_t>CHUNK)
        words = read_words(&job.source, start, size, gathered)
        for i in range((size + VEC_WORDS - 1) // VEC_WORDS):
            prefetch(<size_t>words + i * VEC_BYTES + job.source.ahead)
            x = vec_load(words + i * VEC_BYTES)
            sign = vec_and(x, if_signed)
            x = if_negative64(sign, sub64(vec_zero(), x), x)
            signs, bits, sums = vec_or(signs, sign), vec_or(bits, x), add64(sums, x)
        start += size
    vec_store(lanes[0], bits)
    vec_store(lanes[1], sums)
    for i in range(VEC_WORDS):
        job.findings[0] |= lanes[0][i]
        job.findings[1] += lanes[1][i]
    job.findings[2] |= any_negative64(signs)
