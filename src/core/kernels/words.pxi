# Arithmetic on the caller's words, and powers whose exponent differs from lane to lane.

cdef inline vec excess(integer_t ring, const char* words) noexcept nogil:
    """Negative somewhere unless the words of one vector of lanes are reduced."""
    cdef vec x, y, limit
    if integer_t in modular_t:
        limit, x = vec_splat(ring.largest), vec_load(words)
        y = vec_load(words + VEC_BYTES) if integer_t is Mod31 else x
        return vec_or(vec_or(x, sub64(limit, x)), vec_or(y, sub64(limit, y)))
    else:
        return vec_zero()


# Where the words of an operand lie: `step` is 0 for one that repeats.
cdef struct WordRun:
    const char* data
    Py_ssize_t step


cdef inline WordRun word_run(
    const Source* source, Py_ssize_t start, Py_ssize_t count, vec* held
) noexcept nogil:
    cdef const Rows* rows = &source.rows
    cdef uint64_t word = 0
    if rows.stride or rows.item_bytes != 8 or start + count > rows.length:
        return WordRun(contiguous_run(source, start, count, 8), 1)
    memcpy(&word, rows.data, 8)
    held[0] = held[1] = vec_splat(word)
    return WordRun(<const char*>held, 0)


cdef Py_ssize_t combine_words(
    integer_t ring, int action, const Source* a, const Source* b, Py_ssize_t start, Py_ssize_t count,
    uint64_t mask, const Rows* rows,
) noexcept nogil:
    """From runs of words to one run of entries in a single sweep, so that memory is never idle, until
    a word is not reduced. Returns how far it came."""
    cdef vec held[4]
    cdef WordRun x = word_run(a, start, count, held), y = word_run(b, start, count, held + 2)
    cdef char* target = rows.data
    cdef Py_ssize_t span = 8 * VEC_BYTES // lane_bytes(ring), x_ahead = a.ahead, y_ahead = b.ahead, i, half
    cdef bint widens = rows.item_bytes == 8
    cdef Barrett constants = barrett_of(ring)
    cdef vec u, v
    # A modulus of 64 bits leaves no spare one for the check.
    if ring.largest >> 63 or x.data == NULL or y.data == NULL or rows.item_bytes < lane_bytes(ring):
        return 0
    count = count * 8 // span
    for i in range(count):
        for half in range(span // VEC_BYTES):
            prefetch_to_l2(<size_t>x.data + half * VEC_BYTES + x_ahead)
            prefetch_to_l2(<size_t>y.data + half * VEC_BYTES + y_ahead)
        if any_negative64(vec_or(excess(ring, x.data), excess(ring, y.data))):
            return i * span // 8
        u, v = lanes_of_words(ring, x.data, 0), lanes_of_words(ring, y.data, 0)
        x.data, y.data = x.data + x.step * span, y.data + y.step * span
        if action >= MULTIPLY:
            u = multiply(ring, u, v) if action == MULTIPLY else multiply_plain(ring, u, v, constants)
        else:
            u = add(ring, u, v) if action == ADD else subtract(ring, u, v)
        if not widens:
            vec_store(target + i * VEC_BYTES, vec_and(u, splat32(<uint32_t>mask)))
            continue
        for half in range(span // VEC_BYTES):
            prefetch_to_l2(<size_t>target + i * span + half * VEC_BYTES + PAGE_BYTES)
            v = vec_and(shifted_words(ring, <char*>&u, half, 0), vec_splat(mask))
            vec_store(target + i * span + half * VEC_BYTES, v)
    return count * span // 8


cdef inline vec choose(integer_t ring, vec digits, int bit, vec yes, vec no) noexcept nogil:
    cdef vec bits = vec_and(shift_right64(digits, bit), constant(ring, 1))
    cdef vec mask = sub32(vec_zero(), bits) if lane_bytes(ring) == 4 else sub64(vec_zero(), bits)
    return vec_xor(no, vec_and(mask, vec_xor(yes, no)))


cdef void raise_each(
    integer_t ring, uint64_t[::1] lanes, const uint64_t[::1] exponents, int bits
) noexcept nogil:
    """Each lane to a word below 2^bits. From the top down, two bits at a time: square twice, and multiply
    by 1, x, x^2 or x^3."""
    cdef vec table[3][BUNDLE]
    cdef vec factors[BUNDLE]
    cdef vec one = constant(ring, ring.one), digits, low, high
    cdef Py_ssize_t total = lanes.shape[0] // VEC_WORDS, ratio = 8 // lane_bytes(ring), start = 0, count, i
    cdef int top = <int>max(bits - 1, 0) // 2, pair
    cdef const vec* words
    cdef vec* x
    while start < total:
        count = min(total - start, <Py_ssize_t>BUNDLE)
        x, words = vectors_in(lanes, start, count), vectors_in(exponents, start * ratio, count * ratio)
        memcpy(table[0], x, count * VEC_BYTES)
        multiply_vectors(ring, table[1], x, x, count)
        multiply_vectors(ring, table[2], table[1], x, count)
        for pair in range(top, -1, -1):
            for i in range(count):
                if lane_bytes(ring) == 4:
                    low, high = words[2 * i], words[2 * i + 1]
                    digits = narrow(shift_right64(low, 2 * pair), shift_right64(high, 2 * pair))
                else:
                    digits = shift_right64(words[i], 2 * pair)
                low = choose(ring, digits, 0, table[0][i], one)
                high = choose(ring, digits, 0, table[2][i], table[1][i])
                factors[i] = choose(ring, digits, 1, high, low)
            if pair == top:
                memcpy(x, factors, count * VEC_BYTES)
                continue
            multiply_vectors(ring, x, x, x, count)
            multiply_vectors(ring, x, x, x, count)
            multiply_vectors(ring, x, x, factors, count)
        start += count
