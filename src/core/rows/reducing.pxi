# This file reduces integers of any size and sign into a ring's lanes. Its kernel, reduce_chunk(), first
# tries the cheapest way, which is right if the entries are residues already, as they mostly are. Only if
# that fails does it read them again and reduce them in full. The Wrap rings just keep the low bits.
#
# Below, m is the working modulus (what the lanes compute modulo) and R is Montgomery's factor, as in
# rings/ring.pxi. `ring.largest & 1` tests for an even m.

cdef inline vec lanes_of_words(integer_t ring, const char* words, Py_ssize_t i) noexcept nogil:
    """Return vector i of the lanes that these 64-bit words make, when they need no reduction."""
    if integer_t is Wrap96:
        # A lane is two words, worth 1 and 2^32, so each half of an entry is widened into a word of its own.
        return load_widened(words + i * (VEC_BYTES // 2))
    elif integer_t is Wrap32 or integer_t is Mod31:
        words += 2 * i * VEC_BYTES
        return narrow(vec_load(words), vec_load(words + VEC_BYTES))
    else:
        return vec_load(words + i * VEC_BYTES)


cdef inline bint load_if_small(
    integer_t ring, const char* words, Py_ssize_t count, Py_ssize_t ahead, char* target
) noexcept nogil:
    """Write the words to the target as `count` vectors of lanes, and return whether those are right.

    They are right in the Wrap rings always, in Mod31 and Mod63 if every word is in [0, m), and in Mod64
    never. If m is odd, Mod31 also takes any words below 2^32, and reduces them by one product. Words are
    prefetched `ahead` bytes on.
    """
    cdef vec outside = vec_zero(), any_bits = vec_zero(), limit = vec_zero(), x, y
    cdef Py_ssize_t i
    cdef const char* at
    if integer_t is Mod64:
        # The check below needs a spare bit, which Mod64 lacks. So this skips the loop, and returns False.
        count, outside = 0, vec_splat(<uint64_t>1 << 63)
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
    """Return vector i of the lanes that any 64-bit words make, reduced modulo an odd m and times `factor`.

    For a plain multiplier f, `factor` holds f * R and `shifted` holds f * R^2, modulo m. `if_signed` is all
    ones if the words are signed, and else zero. A negative word is read as 2^64 too high, so 2^64 * f is
    taken off: that is `shifted` where R = 2^32, and `factor` where R = 2^64.
    """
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


cdef own_frame reduce_by_barrett(
    Ring ring, bint is_signed, const char* words, Py_ssize_t count, uint64_t* reduced
) noexcept nogil:
    """Fill `reduced`, which may be the words themselves, with `count` words modulo an even m, one at a
    time.

    Montgomery's method needs an odd m, so this is Barrett's, whose estimate of the quotient is at most one
    short. A negative word is -1 - ~word, so its residue is m - 1 less that of ~word.
    """
    cdef uint64_t modulus = ring.largest + 1, word = 0, remainder
    cdef bint negative
    cdef Py_ssize_t i
    for i in range(count):
        memcpy(&word, words + 8 * i, 8)
        negative = is_signed and word >> 63
        remainder = ~word if negative else word
        remainder -= high_product(remainder, ring.reciprocal) * modulus
        remainder -= modulus if remainder >= modulus else 0
        reduced[i] = modulus - 1 - remainder if negative else remainder


cdef inline void widen_to_halves(
    item_t item, const char* data, Py_ssize_t count, char* target
) noexcept nogil:
    """Fill the target with `count` dense integers, as 32 bits each. The argument `item` only picks their
    type.
    """
    cdef uint32_t half
    cdef Py_ssize_t i
    for i in range(count):
        memcpy(&item, data + i * sizeof(item_t), sizeof(item_t))
        half = <uint32_t>item
        memcpy(target + 4 * i, &half, 4)


cdef bint load_narrow(
    integer_t ring, const Source* source, Py_ssize_t start, Py_ssize_t count, char* target
) noexcept nogil:
    """Try to load entries narrower than a word straight into 4-byte lanes, and return whether that worked.

    It works on a contiguous run: in Mod31 of 4-byte entries in [0, m), and in Wrap32 of single bytes. The
    count must make whole vectors. A failure may leave the target changed.
    """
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
    """Fill `vectors` vectors of the target with up to CHUNK entries, reduced and times `factor`, and zeros.

    The entries are the `count` from `start` on, and `vectors` is the least that holds them. The factor is
    in Montgomery form.

    In a Mod ring with an even m, which has no Montgomery product, the factor must be ring.one. Callers pass
    only that or ring.r_squared, and both are 1 there, as R is. The one exception is subset division, whose
    plan splits an even modulus into an odd one and a ring that wraps around.
    """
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
                    reduce_by_barrett(ring, is_signed, words, count, <uint64_t*>gathered)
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
