# From a ring's lanes to the entries of a result, with the scaling of an inverse transform.

# A lane is multiplied by `scale` in its ring. An integer then becomes a 64-bit word and is divided
# exactly: by 2^shift, and by an odd number through its inverse modulo 2^64, the `cofactor`.
cdef struct Scaling:
    uint64_t scale
    Py_ssize_t shift
    uint64_t cofactor
    uint64_t mask  # the bits that are still right after that
    uint64_t sign  # the bit among them to extend upwards, or 0
    uint64_t* refusal  # set if the shift drops a bit, unless NULL
    Py_ssize_t item_bytes
    Py_ssize_t stride

# The first `length` lanes of the rows of a matrix, in the order of a table unless that is NULL.
cdef struct Store:
    Scaling scaling
    const char* matrix
    Py_ssize_t height
    Py_ssize_t pitch
    Py_ssize_t length
    const int32_t* order
    char* target
    Py_ssize_t row_stride
    Py_ssize_t ahead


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


cdef inline void finish_words(
    const ring_t* ring, const Scaling* scaling, const char* lanes, Py_ssize_t count, char* target
) noexcept nogil:
    """`count` vectors of words."""
    cdef vec cofactor = vec_splat(scaling.cofactor), mask = vec_splat(scaling.mask)
    cdef vec sign = vec_splat(scaling.sign), dropped = vec_zero(), x
    cdef bint divide = scaling.cofactor != 1
    cdef int shift = <int>scaling.shift
    cdef Py_ssize_t i
    if scaling.refusal != NULL:
        for i in range(count):
            dropped = vec_or(dropped, shifted_words(ring, lanes, i, 0))
        dropped = vec_and(dropped, vec_splat((<uint64_t>1 << shift) - 1))
        if any_negative64(sub64(vec_zero(), dropped)):
            scaling.refusal[0] = 1
    if shift == 0 and not divide and scaling.mask + 1 == 0:  # as for most odd moduli
        for i in range(count):
            vec_store(target + i * VEC_BYTES, shifted_words(ring, lanes, i, 0))
        return
    for i in range(count):
        x = shifted_words(ring, lanes, i, shift)
        if divide:
            x = mul_low64(x, cofactor)
        vec_store(target + i * VEC_BYTES, sub64(vec_xor(vec_and(x, mask), sign), sign))


cdef inline void narrow_items(
    item_t item, const char* words, Py_ssize_t count, char* target, Py_ssize_t stride
) noexcept nogil:
    cdef uint64_t word = 0
    cdef Py_ssize_t i
    for i in range(count):
        memcpy(&word, words + 8 * i, 8)
        item = <item_t>word
        memcpy(target + i * stride, &item, sizeof(item_t))


cdef own_frame write_entries(
    const Scaling* scaling, const char* values, Py_ssize_t size, Py_ssize_t count, char* target
) noexcept nogil:
    """Values of `size` bytes become entries."""
    cdef Py_ssize_t stride = scaling.stride, i
    if size == scaling.item_bytes == stride:
        memmove(target, values, count * size)
    elif size == 4:
        for i in range(count):
            memcpy(target + i * stride, values + 4 * i, 4)
    elif size == 16:
        for i in range(count):
            memcpy(target + i * stride, values + 16 * i, 16)
    elif scaling.item_bytes == 8:
        narrow_items[uint64_t](0, values, count, target, stride)
    elif scaling.item_bytes == 4 and stride == 4:  # a constant stride lets the compiler vectorise
        narrow_items[uint32_t](0, values, count, target, 4)
    elif scaling.item_bytes == 4:
        narrow_items[uint32_t](0, values, count, target, stride)
    elif scaling.item_bytes == 2:
        narrow_items[uint16_t](0, values, count, target, stride)
    else:
        narrow_items[uint8_t](0, values, count, target, stride)


cdef inline bint lanes_are_entries(const ring_t* ring, const Scaling* scaling) noexcept nogil:
    """Once they are scaled."""
    cdef uint64_t lost = ~scaling.mask << 32 if lane_bytes(ring) == 4 else ~scaling.mask
    return scaling.item_bytes == lane_bytes(ring) and not (lost or scaling.shift or scaling.cofactor != 1)


cdef own_frame store(
    const ring_t* ring, const Scaling* scaling, const char* lanes, Py_ssize_t count, char* target
) noexcept nogil:
    """Write `count` entries, front to back: the lanes may lie at the end of the target."""
    cdef vec buffer[2 * CHUNK / VEC_WORDS]
    cdef vec words[CHUNK / VEC_WORDS]
    cdef bint as_they_are = lanes_are_entries(ring, scaling), is_direct
    cdef Py_ssize_t size, padded
    cdef const char* values
    cdef char* place
    if as_they_are and lanes == target and scaling.scale == ring.one:
        return
    while count > 0:
        size = min(count & -(2 * VEC_WORDS) or count, <Py_ssize_t>CHUNK)
        padded = max(size, 2 * VEC_WORDS)
        is_direct = size == padded and scaling.stride == scaling.item_bytes
        values = lanes
        if size < padded:
            memset(buffer, 0, 4 * VEC_BYTES)
            values = <char*>memcpy(buffer, lanes, size * lane_bytes(ring))
        if scaling.scale != ring.one:
            place = target if is_direct and as_they_are else <char*>buffer
            scale_vectors(ring, values, padded * lane_bytes(ring) // VEC_BYTES, scaling.scale, place)
            values = place
        if ring_t not in float_t:
            if not as_they_are:
                place = target if is_direct and scaling.item_bytes == 8 else <char*>words
                finish_words(ring, scaling, values, padded // VEC_WORDS, place)
                values = place
        if values != target:
            write_entries(scaling, values, lane_bytes(ring) if as_they_are else 8, size, target)
        count -= size
        lanes += size * lane_bytes(ring)
        if count:
            target += size * scaling.stride


cdef void store_rows(const ring_t* ring, const Store* job) noexcept nogil:
    cdef const Scaling* scaling = &job.scaling
    cdef Py_ssize_t size = job.length * scaling.item_bytes, row, line
    cdef bint is_dense = scaling.stride == scaling.item_bytes
    cdef bint is_copy = is_dense and size % VEC_BYTES == 0 and scaling.scale == ring.one
    cdef const char* lanes
    cdef char* target
    is_copy = is_copy and lanes_are_entries(ring, scaling)
    for row in range(job.height):
        lanes = job.matrix + (job.order[row] if job.order != NULL else row) * job.pitch
        target = job.target + row * job.row_stride
        if is_copy:
            copy_vectors(target, lanes, size, <size_t>target + job.ahead)
            continue
        for line in range(size // LINE_BYTES if is_dense and job.height > 1 else 0):
            prefetch(<size_t>target + job.ahead + line * LINE_BYTES)
        store(ring, scaling, lanes, job.length, target)
