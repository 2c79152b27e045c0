# This file turns a ring's lanes into the entries of a result, and applies a Scaling (types/arguments.pxi)
# on the way. That is where an inverse transform divides by N: scale_vectors() multiplies in the ring, and
# lanes_to_words() has the shift and the product of the 2^64 trick, which the top of fwt_core.pyx explains.
# Other folders mostly call store(), store_strip() and scale_in_place().


cdef inline vec shifted_words(
    integer_t ring, const char* lanes, Py_ssize_t i, int shift
) noexcept nogil:
    """Return the i-th run of VEC_WORDS lanes as one vector of 64-bit words, each shifted right by `shift`.

    In Wrap96 the shift is at most 32, and brings in the bits above the 64th. A settled lane there is two
    words: one with bits 0 to 31 of the value, and one with bits 32 to 95. narrow() keeps the lower half of
    each.
    """
    cdef vec x, y, low, high
    if integer_t is Wrap96:
        x = settle(ring, vec_load(lanes + 2 * i * VEC_BYTES))
        y = settle(ring, vec_load(lanes + (2 * i + 1) * VEC_BYTES))
        low = narrow(x, y)  # bits 0 to 63 of each value
        high = narrow(swap_halves(x), swap_halves(y))  # 32 zeros, then bits 64 to 95
        return vec_or(shift_right64(low, shift), shift_left64(high, 32 - shift))
    elif integer_t is Wrap32 or integer_t is Mod31:
        return shift_right64(load_widened(lanes + i * (VEC_BYTES // 2)), shift)
    else:
        return shift_right64(vec_load(lanes + i * VEC_BYTES), shift)


cdef void lanes_to_words(
    integer_t ring, const Scaling* scaling, const char* lanes, Py_ssize_t count, char* target
) noexcept nogil:
    """Fill the target with `count` vectors of 64-bit words: the lanes, divided exactly as the scaling says.

    This is the last step of the 2^64 trick. A lane holds N times its result, where N = 2^shift * u with u
    odd, and has spare bits above the modulus for the shift to lose. The shift removes the power of two, and
    the product by the cofactor, 1 / u modulo 2^64, removes u. The mask then keeps the bits of the modulus,
    and any sign is extended.

    The Mod rings use the same product if N shares an odd factor u with the modulus of the result. They then
    compute modulo u times that modulus, so a lane is a multiple of u as an integer, and dividing it is
    exact.

    The caller has applied scaling.scale already. If scaling.refusal is not NULL and the shift drops a set
    bit, the flag that it points to is set, and the call ends with an error. A remainder by u is not
    detected, so Python asks for that check only where u is 1.
    """
    cdef vec cofactor = vec_splat(scaling.cofactor), mask = vec_splat(scaling.mask)
    cdef vec sign = vec_splat(scaling.sign), dropped = vec_zero(), x
    cdef bint divide = scaling.cofactor != 1
    cdef int shift = scaling.shift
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


cdef own_frame scale_vectors(
    real_t ring, const char* source, Py_ssize_t count, uint64_t word, char* target
) noexcept nogil:
    """Fill the target, which may be the source, with `count` vectors times a real constant.

    `word` has the constant's bits, in Montgomery form under a modulus. Neither address need be aligned.
    """
    cdef Multiplier factor = multiplier(ring, word)
    cdef Py_ssize_t i
    for i in range(count):
        vec_store(target + i * VEC_BYTES, times(ring, vec_load(source + i * VEC_BYTES), factor))


cdef inline bint lanes_are_entries(Ring ring, const Scaling* scaling, Py_ssize_t item_bytes) noexcept nogil:
    """Return whether lanes, once multiplied by scaling.scale, are entries of this size with no more work."""
    # These are the bits of a lane that the mask would clear. The shift leaves out the upper half of the
    # mask for a lane of 4 bytes, and the mask of floats is all ones.
    cdef uint64_t lost = ~scaling.mask << 32 if ring.lane == 4 else ~scaling.mask
    return item_bytes == ring.lane and not (lost or scaling.shift or scaling.cofactor != 1)


cdef own_frame store_run(
    Ring ring, const Scaling* scaling, const char* lanes, Py_ssize_t count, char* target,
    Py_ssize_t stride, Py_ssize_t item_bytes,
) noexcept nogil:
    """Scale `count` lanes, and write them as entries of `item_bytes` that lie `stride` bytes apart.

    An entry that is narrower than its value gets the first bytes: the low bits of an integer, or the real
    part of a complex number. The loop goes from front to back, so narrow lanes may lie in the last part of
    the target's own memory, and be widened in place.
    """
    cdef vec buffer[2 * CHUNK / VEC_WORDS]
    cdef vec words[CHUNK / VEC_WORDS]
    cdef bint as_they_are = lanes_are_entries(ring, scaling, item_bytes), is_direct
    cdef Py_ssize_t size, padded, step
    cdef const char* values
    cdef char* place
    if as_they_are and lanes == target and scaling.scale == ring.one:
        return
    while count > 0:
        # The kernels take whole vectors, so an end of less than 2 * VEC_WORDS lanes is padded in `buffer`.
        size = min(count & -(2 * VEC_WORDS) or count, <Py_ssize_t>CHUNK)
        padded = max(size, 2 * VEC_WORDS)
        is_direct = size == padded and stride == item_bytes
        values, step = lanes, ring.lane
        if size < padded:
            memset(buffer, 0, 4 * VEC_BYTES)
            values = <char*>memcpy(buffer, lanes, size * ring.lane)
        if scaling.scale != ring.one:
            place = target if is_direct and as_they_are else <char*>buffer
            ring.kernels.scale(ring, values, padded * ring.lane // VEC_BYTES, scaling.scale, place)
            values = place
        if not (as_they_are or ring.is_float):
            place = target if is_direct and item_bytes == 8 else <char*>words
            ring.kernels.to_words(ring, scaling, values, padded // VEC_WORDS, place)
            values, step = place, 8
        if values != target:
            copy_items(target, stride, values, step, item_bytes, size)
        count -= size
        lanes += size * ring.lane
        if count:  # a step past the last entry could leave the array, which C does not allow
            target += size * stride


cdef void store(
    Ring ring, const Scaling* scaling, const uint64_t[::1] lanes, Py_ssize_t at, Py_ssize_t count,
    const Rows* rows, Py_ssize_t start,
) noexcept nogil:
    """Scale `count` lanes from lane `at` on, and write them to the rows from entry `start` on.

    The rows are counted as one sequence, row after row.
    """
    cdef const char* values = bytes_in(lanes, at * ring.lane, count * ring.lane)
    cdef Py_ssize_t length = rows.length, stride = rows.stride, row = 0, size
    cdef char* target
    if length == 1 and rows.count > 1:
        length, stride = rows.count, rows.row_stride
    elif is_one_run(rows):
        length *= rows.count
    elif start:
        row, start = start // length, start % length
    while count > 0:
        size = min(count, length - start)
        target = rows.data + row * rows.row_stride + start * stride
        store_run(ring, scaling, values, size, target, stride, rows.item_bytes)
        values, count, row, start = values + size * ring.lane, count - size, row + 1, 0


cdef inline void scale_in_place(
    Ring ring, const Scaling* scaling, uint64_t[::1] entries, Py_ssize_t at, Py_ssize_t words
) noexcept nogil:
    """Scale in place the `words` words from word `at` on, which hold lanes as large as the result's
    entries.
    """
    cdef char* data = bytes_in(entries, 8 * at, 8 * words)
    if scaling.scale != ring.one or not lanes_are_entries(ring, scaling, ring.lane):
        store_run(ring, scaling, data, 8 * words // ring.lane, data, ring.lane, ring.lane)


cdef void store_strip(
    Ring ring, const Scaling* scaling, const uint64_t[::1] matrix, Py_ssize_t pitch, Rows rows
) noexcept nogil:
    """Scale the start of each row of the matrix, whose rows have `pitch` vectors, and write it to a row."""
    cdef Py_ssize_t size = rows.length * rows.item_bytes, row, line
    cdef Py_ssize_t ahead = distance_ahead(rows.row_stride, size)
    cdef bint is_run = rows.stride == rows.item_bytes
    cdef bint is_copy = is_run and size % VEC_BYTES == 0 and scaling.scale == ring.one
    cdef const char* lanes
    cdef char* target
    is_copy = is_copy and lanes_are_entries(ring, scaling, rows.item_bytes)
    for row in range(rows.count):
        lanes = bytes_in(matrix, row * pitch * VEC_BYTES, rows.length * ring.lane)
        target = rows.data + row * rows.row_stride
        if is_copy:
            copy_vectors(target, lanes, size, <size_t>target + ahead)
            continue
        for line in range(size // CACHE_LINE_BYTES if is_run and rows.count > 1 else 0):
            prefetch(<size_t>target + ahead + line * CACHE_LINE_BYTES)
        store_run(ring, scaling, lanes, rows.length, target, rows.stride, rows.item_bytes)
