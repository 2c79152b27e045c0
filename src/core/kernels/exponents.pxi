# Raises lanes to powers whose exponent differs from lane to lane.
#
# All lanes take the same steps, through their exponents two bits at a time, and masks pick each lane's
# factor. That costs three products for every two bits of the longest exponent.

cdef inline vec choose(integer_t ring, vec digits, int bit, vec yes, vec no) noexcept nogil:
    """Return `yes` in the lanes where this bit of `digits` is set, and `no` in the others."""
    cdef vec bits = vec_and(shift_right64(digits, bit), constant(ring, 1))
    cdef vec mask = sub32(vec_zero(), bits) if lane_bytes(ring) == 4 else sub64(vec_zero(), bits)
    return vec_xor(no, vec_and(mask, vec_xor(yes, no)))


cdef void raise_each(
    integer_t ring, uint64_t[::1] lanes, const uint64_t[::1] exponents, int bits
) noexcept nogil:
    """Raise each lane, in place, to the power in the word of `exponents` that has the same index.

    The lanes are whole vectors, in Montgomery form, of 4 or 8 bytes each. Every exponent is below 2^bits,
    and both views are aligned. From the top pair of bits down, a step squares twice and then multiplies by
    1, x, x^2 or x^3. A bundle of vectors goes together, so that its products overlap.
    """
    cdef vec table[3][BUNDLE]  # x, x^2 and x^3
    cdef vec factors[BUNDLE]
    cdef vec one = constant(ring, ring.one), digits, low, high
    cdef Py_ssize_t total = lanes.shape[0] // VEC_WORDS, start = 0, count, i
    cdef Py_ssize_t ratio = 8 // lane_bytes(ring)  # vectors of exponents for each vector of lanes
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
