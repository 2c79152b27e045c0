# Integers of any size and sign become residues in a ring's lanes.

cdef inline vec lanes_of_words(integer_t ring, const char* words, Py_ssize_t i) noexcept nogil:
    """Vector i of the lanes, for words that need no reduction."""
    if integer_t is Wrap96:
        return load_widened(words + i * (VEC_BYTES // 2))
    elif integer_t is Wrap32 or integer_t is Mod31:
        words += 2 * i * VEC_BYTES
        return narrow(vec_load(words), vec_load(words + VEC_BYTES))
    else:
        return vec_load(words + i * VEC_BYTES)


cdef inline bint load_if_small(
    integer_t ring, const char* words, Py_ssize_t count, Py_ssize_t ahead, char* target
) noexcept nogil:
    """Write `count` vectors of lanes by the cheapest means, and say whether that was enough."""
    cdef vec outside = vec_zero(), any_bits = vec_zero(), limit = vec_zero(), x, y
    cdef Py_ssize_t i
    cdef const char* at
    if integer_t is Mod64:
        count, outside = 0, vec_splat(<uint64_t>1 << 63)  # the check below needs a spare bit
    elif integer_t is Mod31 or integer_t is Mod63:
        limit = vec_splat(ring.largest)
    for i in range(count):
        at = words + i * 8 * VEC_BYTES // lane_bytes(ring)
        prefetch(<size_t>at + ahead)
        if lane_bytes(ring) == 4 and VEC_BYTES == CACHE_LINE_BYTES:
            prefetch(<size_t>at + ahead + CACHE_LINE_BYTES)
        # Below 2^63, x or limit - x is negative exactly when x lies outside [0, limit].
        if integer_t is Mod31:
            x, y = vec_load(at), vec_load(at + VEC_BYTES)
            any_bits = vec_or(any_bits, vec_or(x, y))
            outside = vec_or(outside, vec_or(sub64(limit, x), sub64(limit, y)))
            x = narrow(x, y)
        else:
            x = lanes_of_words(ring, words, i)
            if integer_t is Mod63:
                outside = vec_or(outside, vec_or(x, sub64(limit, x)))
        vec_store(target + i * VEC_BYTES, x)
    if integer_t is Mod31:
        if any_negative64(sub64(vec_zero(), shift_right64(any_bits, 32))):
            return False
        if any_negative64(outside):
            if ring.largest & 1:
                return False
            # Words of 32 bits, such as residues of a multiple of the modulus, take one product.
            scale_vectors(ring, target, count, ring.one, target)
        return True
    else:
        return not any_negative64(outside)


cdef inline vec reduce_words(
    modular_t ring, const char* words, Py_ssize_t i, vec factor, vec shifted, vec if_signed
) noexcept nogil:
    """Vector i of the lanes, times `factor`, for any words. `shifted` is that times R. A negative word reads
    2^64 too high."""
    cdef vec x, y, negatives
    cdef Sum total = empty_sum()
    if modular_t is Mod31:
        x = vec_load(words + 2 * i * VEC_BYTES)
        y = vec_load(words + (2 * i + 1) * VEC_BYTES)
        # Both products are below 2^32 m, so their sum is one that sum_value() takes.
        add_real_multiple(ring, &total, split_factor(ring, narrow(x, y)), factor)
        add_real_multiple(ring, &total, split_factor(ring, narrow(swap_halves(x), swap_halves(y))), shifted)
        negatives = vec_and(if_signed, narrow(negative_mask64(x), negative_mask64(y)))
        return subtract(ring, sum_value(ring, total), vec_and(shifted, negatives))
    else:
        x = vec_load(words + i * VEC_BYTES)
        negatives = vec_and(if_signed, negative_mask64(x))
        return subtract(ring, multiply(ring, x, factor), vec_and(factor, negatives))


cdef own_frame reduce_by_division(
    Ring ring, bint is_signed, const char* words, Py_ssize_t count, uint64_t* reduced
) noexcept nogil:
    """For an even modulus. The estimate of the quotient is at most one short (Barrett)."""
    cdef uint64_t modulus = ring.largest + 1, word = 0, size
    cdef bint negative
    cdef Py_ssize_t i
    for i in range(count):
        memcpy(&word, words + 8 * i, 8)
        negative = is_signed and word >> 63
        size = ~word if negative else word
        size -= high_product(size, ring.reciprocal) * modulus
        size -= modulus if size >= modulus else 0
        reduced[i] = modulus - 1 - size if negative else size


cdef inline void widen_to_halves(
    item_t item, const char* data, Py_ssize_t count, char* target
) noexcept nogil:
    cdef uint32_t half
    cdef Py_ssize_t i
    for i in range(count):
        memcpy(&item, data + i * sizeof(item_t), sizeof(item_t))
        half = <uint32_t>item
        memcpy(target + 4 * i, &half, 4)


cdef bint load_narrow(
    integer_t ring, const Source* source, Py_ssize_t start, Py_ssize_t count, char* target
) noexcept nogil:
    """Whole vectors of narrow integers into 32-bit lanes, if they need no reduction."""
    cdef const char* data = contiguous_run(source, start, count, source.rows.item_bytes)
    cdef vec outside = vec_zero(), x
    cdef uint32_t half
    cdef Py_ssize_t i
    if data == NULL:
        return False
    if integer_t is Mod31:
        if source.rows.item_bytes != 4:
            return False
        for i in range(count * 4 // VEC_BYTES):
            prefetch(<size_t>data + i * VEC_BYTES + source.ahead)
            x = vec_load(data + i * VEC_BYTES)
            outside = vec_or(outside, vec_or(x, sub32(splat32(<uint32_t>ring.largest), x)))
            vec_store(target + i * VEC_BYTES, x)
        return not any_negative64(vec_or(outside, swap_halves(outside)))
    elif integer_t is Wrap32:
        if source.rows.kind == BOOLEAN:
            for i in range(count):
                half = data[i] != 0
                memcpy(target + 4 * i, &half, 4)
        elif source.rows.item_bytes == 1 and source.rows.kind == SIGNED:
            widen_to_halves[int8_t](0, data, count, target)
        elif source.rows.item_bytes == 1:
            widen_to_halves[uint8_t](0, data, count, target)
        return source.rows.item_bytes == 1
    else:
        return False


cdef void reduce_chunk(
    integer_t ring, const Source* source, Py_ssize_t start, Py_ssize_t count, Py_ssize_t vectors,
    uint64_t factor, char* target,
) noexcept nogil:
    """Up to CHUNK entries, followed by zeros to fill the vectors."""
    cdef vec gathered[CHUNK / VEC_WORDS]
    cdef bint is_signed = source.rows.kind == SIGNED
    cdef vec scale = constant(ring, factor), if_signed = vec_splat(0 - <uint64_t>is_signed), shifted
    cdef Py_ssize_t i
    cdef const char* words
    cdef bint is_narrow = source.rows.item_bytes < 8 and count % (2 * VEC_WORDS) == 0
    if not (is_narrow and load_narrow(ring, source, start, count, target)):
        words = read_words(source, start, count, gathered)
        if not load_if_small(ring, words, vectors, source.ahead, target):
            if integer_t in modular_t:
                if ring.largest & 1:
                    count = vectors * VEC_BYTES // lane_bytes(ring)
                    reduce_by_division(ring, is_signed, words, count, <uint64_t*>gathered)
                    for i in range(vectors):
                        vec_store(target + i * VEC_BYTES, lanes_of_words(ring, <char*>gathered, i))
                else:
                    shifted = multiply(ring, scale, constant(ring, ring.r_squared))
                    for i in range(vectors):
                        vec_store(
                            target + i * VEC_BYTES, reduce_words(ring, words, i, scale, shifted, if_signed)
                        )
            return
    if factor != ring.one:
        scale_vectors(ring, target, vectors, factor, target)
