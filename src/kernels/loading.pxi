# From the caller's arrays into a ring's lanes.

cdef enum:
    # Entries converted at a time, so that a second attempt finds them in L1.
    CHUNK = 512


# Rows of any integer or float type and any strides, read as one sequence in which each row is
# padded with zeros to `width`, and zeros follow the last row.
cdef struct Source:
    const char* data
    Py_ssize_t rows
    Py_ssize_t length
    Py_ssize_t width
    Py_ssize_t row_stride
    Py_ssize_t stride
    Py_ssize_t item_bytes
    Py_ssize_t is_signed
    Py_ssize_t ahead  # the bytes from an entry to one that is worth asking for early

# Row i of a matrix gets `length` entries from start + i * step on, times `factor`, and then zeros.
cdef struct Load:
    Source source
    Py_ssize_t start
    Py_ssize_t step
    char* matrix
    Py_ssize_t height
    Py_ssize_t pitch
    Py_ssize_t length
    uint64_t factor


ctypedef fused item_t:
    int8_t
    int16_t
    int32_t
    uint8_t
    uint16_t
    uint32_t
    uint64_t


cdef inline void widen_items(
    item_t item, const char* data, Py_ssize_t stride, Py_ssize_t count, uint64_t* words
) noexcept nogil:
    cdef Py_ssize_t i
    if stride == sizeof(item_t):  # a constant stride lets the compiler vectorise
        for i in range(count):
            memcpy(&item, data + i * sizeof(item_t), sizeof(item_t))
            words[i] = <uint64_t>item
    else:
        for i in range(count):
            memcpy(&item, data + i * stride, sizeof(item_t))
            words[i] = <uint64_t>item


cdef void widen_run(
    const Source* source, const char* data, Py_ssize_t count, uint64_t* words
) noexcept nogil:
    cdef Py_ssize_t code = -source.item_bytes if source.is_signed else source.item_bytes
    if code == -1:
        widen_items[int8_t](0, data, source.stride, count, words)
    elif code == -2:
        widen_items[int16_t](0, data, source.stride, count, words)
    elif code == -4:
        widen_items[int32_t](0, data, source.stride, count, words)
    elif code == 1:
        widen_items[uint8_t](0, data, source.stride, count, words)
    elif code == 2:
        widen_items[uint16_t](0, data, source.stride, count, words)
    elif code == 4:
        widen_items[uint32_t](0, data, source.stride, count, words)
    else:
        widen_items[uint64_t](0, data, source.stride, count, words)


cdef inline const char* contiguous_run(
    const Source* source, Py_ssize_t start, Py_ssize_t count, int item_bytes
) noexcept nogil:
    """Where these entries lie side by side in the caller's memory at this size, or NULL."""
    cdef Py_ssize_t row = start // source.width if source.rows > 1 else 0
    cdef Py_ssize_t column = start - row * source.width
    if source.item_bytes != item_bytes or source.stride != item_bytes:
        return NULL
    if row >= source.rows or column + count > source.length:
        return NULL
    return source.data + row * source.row_stride + column * item_bytes


cdef const char* read_words(
    const Source* source, Py_ssize_t start, Py_ssize_t count, vec* buffer
) noexcept nogil:
    """Up to CHUNK entries as 64-bit words, followed by zeros up to a pair of vectors."""
    cdef const char* run = contiguous_run(source, start, count, 8)
    if run != NULL and count % (2 * VEC_WORDS) == 0:
        return run
    cdef uint64_t* words = <uint64_t*>buffer
    cdef Py_ssize_t row = start // source.width if start >= source.width else 0, done = 0, present
    cdef Py_ssize_t column = start - row * source.width
    if column + count > source.length or row >= source.rows or count % (2 * VEC_WORDS):
        memset(words, 0, 8 * (count + (-count & (2 * VEC_WORDS - 1))))
    while done < count and row < source.rows:
        present = min(count - done, source.length - column)
        if present > 0:
            run = source.data + row * source.row_stride + column * source.stride
            widen_run(source, run, present, words + done)
        done += source.width - column
        row += 1
        column = 0
    return <const char*>buffer


cdef inline const char* ready_lanes(
    const ring_t* ring, const Source* source, Py_ssize_t start, Py_ssize_t count
) noexcept nogil:
    """Where these entries already are the ring's lanes, or NULL."""
    if ring_t in modular_t:
        return NULL
    else:
        return contiguous_run(source, start, count, lane_bytes(ring))


cdef inline vec lanes_of_words(const ring_t* ring, const char* words, Py_ssize_t i) noexcept nogil:
    """Vector i of the lanes, for words that need no reduction."""
    if ring_t is Wrap96:
        return load_widened(words + i * (VEC_BYTES // 2))
    elif ring_t is Wrap32 or ring_t is Mod31 or ring_t is Float32:
        words += 2 * i * VEC_BYTES
        return narrow(vec_load(words), vec_load(words + VEC_BYTES))
    else:
        return vec_load(words + i * VEC_BYTES)


cdef inline bint load_if_small(
    const ring_t* ring, const char* words, Py_ssize_t count, Py_ssize_t ahead, char* target
) noexcept nogil:
    """Write `count` vectors of lanes by the cheapest means, and say whether that was enough."""
    cdef vec outside = vec_zero(), any_bits = vec_zero(), limit = vec_zero(), x, y
    cdef Py_ssize_t i
    cdef const char* at
    if ring_t is Mod64:
        count, outside = 0, vec_splat(<uint64_t>1 << 63)  # the check below needs a spare bit
    elif ring_t is Mod31 or ring_t is Mod63:
        limit = vec_splat(ring.largest)
    for i in range(count):
        at = words + i * 8 * VEC_BYTES // lane_bytes(ring)
        prefetch(<size_t>at + ahead)
        if lane_bytes(ring) == 4 and VEC_BYTES == LINE_BYTES:
            prefetch(<size_t>at + ahead + LINE_BYTES)
        # Below 2^63, x or limit - x is negative exactly when x lies outside [0, limit].
        if ring_t is Mod31:
            x, y = vec_load(at), vec_load(at + VEC_BYTES)
            any_bits = vec_or(any_bits, vec_or(x, y))
            outside = vec_or(outside, vec_or(sub64(limit, x), sub64(limit, y)))
            x = narrow(x, y)
        else:
            x = lanes_of_words(ring, words, i)
            if ring_t is Mod63:
                outside = vec_or(outside, vec_or(x, sub64(limit, x)))
        vec_store(target + i * VEC_BYTES, x)
    if ring_t is Mod31:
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
    const ring_t* ring, const char* words, Py_ssize_t i, vec factor, vec if_signed
) noexcept nogil:
    """Vector i of the lanes, times `factor`, for any words. A negative word reads 2^64 too high."""
    cdef vec x, y, high, shifted
    if ring_t is Mod31:
        x = vec_load(words + 2 * i * VEC_BYTES)
        y = vec_load(words + (2 * i + 1) * VEC_BYTES)
        shifted = multiply(ring, factor, constant(ring, ring.given.r_squared))
        high = multiply(ring, narrow(swap_halves(x), swap_halves(y)), shifted)
        shifted = vec_and(vec_and(shifted, if_signed), narrow(negative_mask64(x), negative_mask64(y)))
        return subtract(ring, add(ring, multiply(ring, narrow(x, y), factor), high), shifted)
    elif ring_t is Mod63 or ring_t is Mod64:
        x = vec_load(words + i * VEC_BYTES)
        shifted = vec_and(vec_and(factor, if_signed), negative_mask64(x))
        return subtract(ring, multiply(ring, x, factor), shifted)
    else:
        return multiply(ring, lanes_of_words(ring, words, i), factor)


cdef void reduce_by_division(
    const RingConstants* given, bint is_signed, const char* words, Py_ssize_t count, uint64_t* reduced
) noexcept nogil:
    """For an even modulus. The estimate of the quotient is at most one short (Barrett)."""
    cdef uint64_t modulus = given.modulus, word = 0, size
    cdef bint negative
    cdef Py_ssize_t i
    for i in range(count):
        memcpy(&word, words + 8 * i, 8)
        negative = is_signed and word >> 63
        size = ~word if negative else word
        size -= high_product(size, given.inverse) * modulus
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
    const ring_t* ring, const Source* source, Py_ssize_t start, Py_ssize_t count, char* target
) noexcept nogil:
    """Whole vectors of narrow integers into 32-bit lanes, if they need no reduction."""
    cdef const char* data = contiguous_run(source, start, count, <int>source.item_bytes)
    cdef vec outside = vec_zero(), x
    cdef Py_ssize_t i
    if data == NULL:
        return False
    if ring_t is Mod31:
        if source.item_bytes != 4:
            return False
        for i in range(count * 4 // VEC_BYTES):
            prefetch(<size_t>data + i * VEC_BYTES + source.ahead)
            x = vec_load(data + i * VEC_BYTES)
            outside = vec_or(outside, vec_or(x, sub32(splat32(ring.largest), x)))
            vec_store(target + i * VEC_BYTES, x)
        return not any_negative64(vec_or(outside, swap_halves(outside)))
    elif ring_t is Wrap32:
        if source.item_bytes == 1 and source.is_signed:
            widen_to_halves[int8_t](0, data, count, target)
        elif source.item_bytes == 1:
            widen_to_halves[uint8_t](0, data, count, target)
        return source.item_bytes == 1
    else:
        return False


cdef own_frame load_chunk(
    const ring_t* shared, const Source* source, Py_ssize_t start, Py_ssize_t count, Py_ssize_t vectors,
    uint64_t factor, char* target,
) noexcept nogil:
    cdef ring_t ring = shared[0]
    cdef vec gathered[CHUNK / VEC_WORDS]
    cdef vec scale = constant(shared, factor), if_signed = vec_splat(0 - <uint64_t>source.is_signed)
    cdef Py_ssize_t i
    cdef const char* words
    cdef bint is_narrow = source.item_bytes < 8 and count % (2 * VEC_WORDS) == 0
    if not (is_narrow and load_narrow(shared, source, start, count, target)):
        words = read_words(source, start, count, gathered)
        if not load_if_small(&ring, words, vectors, source.ahead, target):
            if ring_t in modular_t:
                if ring.largest & 1:
                    count = vectors * VEC_BYTES // lane_bytes(shared)
                    reduce_by_division(ring.given, source.is_signed != 0, words, count, <uint64_t*>gathered)
                    for i in range(vectors):
                        vec_store(target + i * VEC_BYTES, lanes_of_words(&ring, <char*>gathered, i))
                else:
                    for i in range(vectors):
                        vec_store(target + i * VEC_BYTES, reduce_words(&ring, words, i, scale, if_signed))
            return
    if factor != ring.one:
        scale_vectors(shared, target, vectors, factor, target)


cdef own_frame load(
    const ring_t* ring, const Source* source, Py_ssize_t start, Py_ssize_t count, uint64_t factor,
    char* target,
) noexcept nogil:
    """Write `count` lanes: the entries from `start` on, reduced and multiplied by `factor`.

    The target may be the source itself when an entry is as large as a lane.
    """
    cdef vec last[4]
    cdef Py_ssize_t size, used
    cdef const char* lanes = ready_lanes(ring, source, start, count)
    if lanes != NULL and factor == ring.one:
        if lanes != target:
            memcpy(target, lanes, count * lane_bytes(ring))
        return
    cdef bint is_scalar = source.stride == 0 and 0 < count <= source.length - start
    if is_scalar and count * lane_bytes(ring) % VEC_BYTES == 0:
        load_chunk(ring, source, 0, VEC_BYTES // lane_bytes(ring), 1, factor, <char*>last)
        for size in range(count * lane_bytes(ring) // VEC_BYTES):
            vec_store(target + size * VEC_BYTES, last[0])
        return
    while count > 0:
        # A ragged end goes apart, as it must be copied.
        size = min(count & -(2 * VEC_WORDS) or count, <Py_ssize_t>CHUNK)
        used = size * lane_bytes(ring)
        if used % VEC_BYTES:
            load_chunk(ring, source, start, size, used // VEC_BYTES + 1, factor, <char*>last)
            memcpy(target, last, used)
        else:
            load_chunk(ring, source, start, size, used // VEC_BYTES, factor, target)
        start += size
        count -= size
        target += used


cdef inline void copy_vectors(
    char* target, const char* source, Py_ssize_t size, size_t wanted
) noexcept nogil:
    """Quicker than memcpy on a short row, and asks for as many bytes from `wanted` on."""
    cdef Py_ssize_t i
    for i in range(size // VEC_BYTES):
        prefetch_to_l2(wanted + i * VEC_BYTES)
        vec_store(target + i * VEC_BYTES, vec_load(source + i * VEC_BYTES))


cdef void load_rows(const ring_t* ring, const Load* job) noexcept nogil:
    cdef Source source = job.source
    cdef Py_ssize_t used = job.length * lane_bytes(ring), start = job.start, row
    cdef bint row_by_row = source.width == job.length == job.step and source.rows == job.height
    cdef bint is_copy = row_by_row and used % VEC_BYTES == 0 and job.factor == ring.one
    cdef char* lanes
    if row_by_row:  # which spares a division for each
        source.rows = 1
    is_copy = is_copy and start == 0 and ready_lanes(ring, &source, 0, job.length) != NULL
    for row in range(job.height):
        lanes = job.matrix + row * job.pitch
        if is_copy:
            copy_vectors(lanes, source.data, used, <size_t>source.data + source.ahead)
        else:
            load(ring, &source, start, job.length, job.factor, lanes)
        if job.pitch > used:
            memset(lanes + used, 0, job.pitch - used)
        if not row_by_row:
            start += job.step
        elif row + 1 < job.height:
            source.data += source.row_stride
