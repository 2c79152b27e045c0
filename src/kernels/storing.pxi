# From a ring's lanes to the entries of a result, with the scaling of an inverse transform.

# A lane is multiplied by `scale` in its ring. An integer then becomes a 64-bit word and is divided
# exactly: by 2^shift, and by an odd number through its inverse modulo 2^64, the `cofactor`.
cdef struct Scaling:
    uint64_t scale
    int shift
    uint64_t cofactor
    uint64_t mask  # the bits that are still right after that
    uint64_t sign  # the bit among them to extend upwards, or 0


cdef inline int entry_bytes(const ring_t* ring) noexcept nogil:
    return 4 if ring_t is Float32 else 8


cdef inline vec shifted_words(
    const ring_t* ring, const char* lanes, Py_ssize_t i, int shift
) noexcept nogil:
    """Vector i of the lanes as 64-bit words, shifted right; by at most 32 bits in Wrap96."""
    cdef vec x, y, low, high
    if ring_t is Wrap96:
        x = settle(ring, vec_load(lanes + 2 * i * VEC_BYTES))
        y = settle(ring, vec_load(lanes + (2 * i + 1) * VEC_BYTES))
        low = narrow(x, y)  # limbs 0 and 1 of each value
        high = narrow(swap_halves(x), swap_halves(y))  # a zero, then limb 2
        return vec_or(shift_right64(low, shift), shift_left64(high, 32 - shift))
    elif ring_t is Wrap32 or ring_t is Mod31:
        return shift_right64(load_widened(lanes + i * (VEC_BYTES // 2)), shift)
    else:
        return shift_right64(vec_load(lanes + i * VEC_BYTES), shift)


cdef inline void store_vectors(
    const ring_t* ring, const Scaling* scaling, const char* lanes, Py_ssize_t count, char* target
) noexcept nogil:
    """At most CHUNK entries, a multiple of two vectors of words."""
    cdef vec scaled[2 * CHUNK / VEC_WORDS]
    cdef vec scale = constant(ring, scaling.scale), cofactor = vec_splat(scaling.cofactor)
    cdef vec mask = vec_splat(scaling.mask), sign = vec_splat(scaling.sign), x
    cdef bint divide = scaling.cofactor != 1
    cdef int shift = scaling.shift
    cdef Py_ssize_t i
    if ring_t is Float32 or ring_t is Float64:
        for i in range(count * lane_bytes(ring) // VEC_BYTES):
            vec_store(target + i * VEC_BYTES, multiply(ring, vec_load(lanes + i * VEC_BYTES), scale))
    else:
        if scaling.scale != ring.one:
            for i in range(count * lane_bytes(ring) // VEC_BYTES):
                scaled[i] = multiply(ring, vec_load(lanes + i * VEC_BYTES), scale)
            lanes = <const char*>scaled
        if shift == 0 and not divide and scaling.mask + 1 == 0:  # as for most odd moduli
            for i in range(count // VEC_WORDS):
                vec_store(target + i * VEC_BYTES, shifted_words(ring, lanes, i, 0))
            return
        for i in range(count // VEC_WORDS):
            x = shifted_words(ring, lanes, i, shift)
            if divide:
                x = mul_low64(x, cofactor)
            vec_store(target + i * VEC_BYTES, sub64(vec_xor(vec_and(x, mask), sign), sign))


cdef void store(
    const ring_t* shared, const Scaling* scaling, const char* lanes, Py_ssize_t count, char* target
) noexcept nogil:
    """Write `count` entries, front to back: the lanes may lie at the end of the target."""
    cdef ring_t ring = shared[0]
    cdef vec last_lanes[4]
    cdef vec last_entries[2]
    cdef Py_ssize_t size
    cdef bint whole
    while count > 0:
        whole = count >= 2 * VEC_WORDS
        size = min(count & -(2 * VEC_WORDS), <Py_ssize_t>CHUNK) if whole else 2 * VEC_WORDS
        if not whole:
            memset(last_lanes, 0, sizeof(last_lanes))
            memcpy(last_lanes, lanes, count * lane_bytes(&ring))
            lanes = <const char*>last_lanes
        store_vectors(&ring, scaling, lanes, size, target if whole else <char*>last_entries)
        if not whole:
            memcpy(target, last_entries, count * entry_bytes(&ring))
            return
        count -= size
        lanes += size * lane_bytes(&ring)
        target += size * entry_bytes(&ring)
