# Arithmetic entry by entry, from the caller's arrays to the caller's arrays.

# The first `count` entries of x and y are added, subtracted or multiplied, to contiguous entries.
cdef struct Entrywise:
    Source x
    Source y
    Scaling scaling  # which divides by nothing
    Py_ssize_t kind
    Py_ssize_t count
    char* target

# Each lane to an exponent of its own, a word below 2^bits.
cdef struct Powers:
    vec* x
    const vec* exponents
    Py_ssize_t count
    Py_ssize_t bits


cdef inline vec excess(const ring_t* ring, const char* words) noexcept nogil:
    """Negative somewhere unless the words of one vector of lanes are reduced."""
    cdef vec x, y, limit
    if ring_t in modular_t:
        limit, x = vec_splat(ring.largest), vec_load(words)
        y = vec_load(words + VEC_BYTES) if ring_t is Mod31 else x
        return vec_or(vec_or(x, sub64(limit, x)), vec_or(y, sub64(limit, y)))
    else:
        return vec_zero()


cdef inline Py_ssize_t combine_words(
    const ring_t* ring, const Entrywise* job, const char* x, const char* y, Py_ssize_t count, char* target
) noexcept nogil:
    """In one sweep, so that memory is never idle, until a word is not reduced. Returns how far."""
    cdef Py_ssize_t span = 8 * VEC_BYTES // lane_bytes(ring), kind = job.kind, i, half
    cdef Py_ssize_t x_ahead = job.x.ahead, y_ahead = job.y.ahead
    cdef Multiplier scale = multiplier(ring, job.scaling.scale)
    cdef vec mask = vec_splat(job.scaling.mask), u, v
    cdef bint scales = job.scaling.scale != ring.one, widens = job.scaling.item_bytes == 8
    count = count * 8 // span
    for i in range(count):
        for half in range(span // VEC_BYTES):
            prefetch_to_l2(<size_t>x + i * span + half * VEC_BYTES + x_ahead)
            prefetch_to_l2(<size_t>y + i * span + half * VEC_BYTES + y_ahead)
        if any_negative64(vec_or(excess(ring, x + i * span), excess(ring, y + i * span))):
            return i * span // 8
        u, v = lanes_of_words(ring, x, i), lanes_of_words(ring, y, i)
        if kind == MULTIPLY:
            u = multiply(ring, u, v)
        else:
            u = add(ring, u, v) if kind == ADD else subtract(ring, u, v)
        if scales:
            u = times(ring, u, scale)
        if not widens:
            vec_store(target + i * VEC_BYTES, vec_and(u, splat32(<uint32_t>job.scaling.mask)))
            continue
        for half in range(span // VEC_BYTES):
            prefetch_to_l2(<size_t>target + i * span + half * VEC_BYTES + PAGE_BYTES)
            v = vec_and(shifted_words(ring, <char*>&u, half, 0), mask)
            vec_store(target + i * span + half * VEC_BYTES, v)
    return count * span // 8


cdef own_frame combine_entries(const ring_t* shared, const Entrywise* job) noexcept nogil:
    cdef ring_t ring = shared[0]
    cdef vec u[CHUNK / VEC_WORDS]
    cdef vec v[CHUNK / VEC_WORDS]
    cdef Py_ssize_t start = 0, size, vectors, item = job.scaling.item_bytes
    cdef const char* x = contiguous_run(&job.x, 0, job.count, 8)
    cdef const char* y = contiguous_run(&job.y, 0, job.count, 8)
    if ring_t is not Mod64:  # whose words have no spare bit for the check
        if x != NULL and y != NULL and item >= lane_bytes(shared):
            start = combine_words(&ring, job, x, y, job.count, job.target)
    while start < job.count:
        size = min(job.count - start, <Py_ssize_t>CHUNK)
        vectors = (size * lane_bytes(shared) + VEC_BYTES - 1) // VEC_BYTES
        u[vectors - 1] = v[vectors - 1] = vec_zero()
        load(shared, &job.x, start, size, ring.one, <char*>u)
        load(shared, &job.y, start, size, ring.one, <char*>v)
        if job.kind == MULTIPLY:
            multiply_vectors(shared, u, u, v, vectors)
        else:
            add_planes(shared, job.kind, 1, Planes(&u[0], 0), Planes(&u[0], 0), Planes(&v[0], 0), vectors)
        store(shared, &job.scaling, <char*>u, size, job.target + start * item)
        start += size


cdef inline vec choose(const ring_t* ring, vec digits, int bit, vec yes, vec no) noexcept nogil:
    cdef vec bits = vec_and(shift_right64(digits, bit), constant(ring, 1))
    cdef vec mask = sub32(vec_zero(), bits) if lane_bytes(ring) == 4 else sub64(vec_zero(), bits)
    return vec_xor(no, vec_and(mask, vec_xor(yes, no)))


cdef own_frame raise_each(const ring_t* ring, const Powers* job) noexcept nogil:
    """From the top down, two bits at a time: square twice, and multiply by 1, x, x^2 or x^3."""
    cdef vec table[3][BUNDLE]
    cdef vec factors[BUNDLE]
    cdef vec one = constant(ring, ring.one), digits, low, high
    cdef Py_ssize_t start = 0, count, i
    cdef int top = <int>max(job.bits - 1, 0) // 2, pair
    cdef const vec* words
    cdef vec* x
    while start < job.count:
        count = min(job.count - start, <Py_ssize_t>BUNDLE)
        x, words = job.x + start, job.exponents + start * 8 // lane_bytes(ring)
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
