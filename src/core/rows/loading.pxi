# This file loads the caller's arrays, of any type and strides, into a ring's lanes, and pads them with
# zeros as it goes. Other folders mostly call load(), load_rows() and load_strip(). Entries that already are
# lanes are copied, floats are converted here, and integers go to the kernel in reducing.pxi.
#
# A `start` and a `count` are in entries of a Source, which is rows read as one padded sequence. Integers
# are multiplied by a `factor` in Montgomery form: ring.one leaves them as they are, and ring.r_squared
# brings them into that form. Floats ignore it.
#
# WORDS (rings/rings.pxi) is one particular ring object, with 8-byte lanes. Loading into it only widens
# integers to 64 bits.

cdef enum:
    # This many entries are converted at a time, so that they are still in L1 if the quick way of reducing
    # them fails and they are read again.
    CHUNK = 512
    # Short rows that lie far apart are prefetched this many rows ahead.
    AHEAD_ROWS = 8

# These are the types of entry that are widened to words. An int64 has the bits of a uint64.
ctypedef fused item_t:
    int8_t
    int16_t
    int32_t
    uint8_t
    uint16_t
    uint32_t
    uint64_t


cdef inline Py_ssize_t distance_ahead(Py_ssize_t row_stride, Py_ssize_t row_bytes) noexcept nogil:
    """Return how many bytes ahead to prefetch, when reading rows of this size and stride in bytes.

    Short rows that lie far apart defeat the hardware's prefetching, so for them it is some rows. Otherwise
    it is a page, as the hardware starts afresh on each.
    """
    cdef bint are_far_apart = row_bytes < min(max(row_stride, -row_stride), <Py_ssize_t>PAGE_BYTES)
    return AHEAD_ROWS * row_stride if are_far_apart else <Py_ssize_t>PAGE_BYTES


cdef Source source_of(Ring ring, Rows rows, Py_ssize_t width) noexcept nogil:
    """Return the rows as a Source for this ring, each cut or padded with zeros to `width` entries.

    Rows that need no padding and follow on in memory are merged into one, which makes longer runs.

    The source `holds_lanes` if its entries are this ring's lanes bit for bit. Rows of the kind LANES always
    are: they are the core's own scratch, and reduced already.
    """
    cdef Source source
    cdef bint has_ring_kind
    rows.length = min(rows.length, width)
    if rows.length == 1:
        rows.stride = rows.row_stride if rows.count > 1 else rows.item_bytes
    if rows.length == width and is_one_run(&rows):
        rows.length = width = rows.count * width
        rows.count = 1
    source.rows, source.width = rows, width
    source.ahead = distance_ahead(rows.row_stride if rows.count > 1 else 0, rows.length * rows.item_bytes)
    if ring.is_float:
        has_ring_kind = rows.kind == (COMPLEX if ring.parts == 2 else FLOAT)
    else:
        has_ring_kind = not ring.is_modular  # any integer is a residue of a ring that wraps around
    source.holds_lanes = rows.kind == LANES or has_ring_kind and rows.item_bytes == ring.lane
    return source


cdef inline const char* contiguous_run(
    const Source* source, Py_ssize_t start, Py_ssize_t count, Py_ssize_t item_bytes
) noexcept nogil:
    """Return the address of these entries if they lie side by side with `item_bytes` each, and else NULL.

    They must all be in one row, and none may be padding.
    """
    cdef const Rows* rows = &source.rows
    cdef Py_ssize_t row = start // source.width if rows.count > 1 and start >= source.width else 0
    cdef Py_ssize_t column = start - row * source.width
    if rows.item_bytes != item_bytes or rows.stride != item_bytes:
        return NULL
    if row >= rows.count or column + count > rows.length:
        return NULL
    return rows.data + row * rows.row_stride + column * item_bytes


cdef inline const char* ready_lanes(const Source* source, Py_ssize_t start, Py_ssize_t count) noexcept nogil:
    """Return the address of these entries if they already are a run of the ring's lanes, and else NULL."""
    return contiguous_run(source, start, count, source.rows.item_bytes) if source.holds_lanes else NULL


cdef inline void widen_items(
    item_t item, const char* data, Py_ssize_t stride, Py_ssize_t count, uint64_t* words
) noexcept nogil:
    """Fill `words` with `count` integers that lie `stride` bytes apart, extending any sign.

    The argument `item` only picks their type. The loop on dense items is apart so that it is vectorised.
    """
    cdef Py_ssize_t i
    if stride == sizeof(item_t):
        for i in range(count):
            memcpy(&item, data + i * sizeof(item_t), sizeof(item_t))
            words[i] = <uint64_t>item
    else:
        for i in range(count):
            memcpy(&item, data + i * stride, sizeof(item_t))
            words[i] = <uint64_t>item


cdef own_frame widen_run(
    const Rows* rows, const char* data, Py_ssize_t count, uint64_t* words
) noexcept nogil:
    """Fill `words` with `count` integers or booleans of one of the rows, from the address `data` on.

    A sign is extended, and any true boolean becomes 1.
    """
    cdef Py_ssize_t signed_size = -rows.item_bytes if rows.kind == SIGNED else rows.item_bytes, i
    if signed_size == -1:
        widen_items[int8_t](0, data, rows.stride, count, words)
    elif signed_size == -2:
        widen_items[int16_t](0, data, rows.stride, count, words)
    elif signed_size == -4:
        widen_items[int32_t](0, data, rows.stride, count, words)
    elif signed_size == 1:
        widen_items[uint8_t](0, data, rows.stride, count, words)
    elif signed_size == 2:
        widen_items[uint16_t](0, data, rows.stride, count, words)
    elif signed_size == 4:
        widen_items[uint32_t](0, data, rows.stride, count, words)
    else:
        widen_items[uint64_t](0, data, rows.stride, count, words)
    for i in range(count if rows.kind == BOOLEAN else 0):
        words[i] = words[i] != 0


cdef own_frame read_doubles(
    const Rows* rows, const char* data, int part, Py_ssize_t count, double* values
) noexcept nogil:
    """Fill `values` with the real (part 0) or imaginary (part 1) parts of up to CHUNK entries, as doubles.

    The entries are in one of the rows, from the address `data` on, and may be of any type.
    """
    cdef uint64_t words[CHUNK]
    cdef Py_ssize_t size = rows.item_bytes // 2 if rows.kind == COMPLEX else rows.item_bytes, i
    if part and rows.kind != COMPLEX:
        memset(values, 0, 8 * count)
    elif rows.kind != FLOAT and rows.kind != COMPLEX:
        widen_run(rows, data, count, words)
        if size + (rows.kind == UNSIGNED) <= 4:  # up to int32 or uint16 fits an int32, which SIMD converts
            for i in range(count):
                values[i] = <double><int32_t>words[i]
        else:
            for i in range(count):
                values[i] = <double>words[i] if rows.kind == UNSIGNED else <double><int64_t>words[i]
    elif size == 8:
        copy_items(<char*>values, 8, data + 8 * part, rows.stride, 8, count)
    else:
        copy_items(<char*>words, 4, data + 4 * part, rows.stride, 4, count)
        for i in range(count):
            values[i] = (<float*>words)[i]


cdef own_frame convert_run(
    Ring ring, const Rows* rows, const char* data, Py_ssize_t count, char* lanes
) noexcept nogil:
    """Fill the lanes of a float ring with up to CHUNK entries of any type, from `data` on in one of the
    rows.
    """
    cdef double values[CHUNK]
    cdef Py_ssize_t size = ring.lane // ring.parts, i
    cdef int part
    for part in range(ring.parts):
        read_doubles(rows, data, part, count, values)
        # A float goes in the first half of its own double, so that the copy steps by 8 at either size.
        for i in range(count if size == 4 else 0):
            (<float*>values)[2 * i] = <float>values[i]
        copy_items(lanes + part * size, ring.lane, <char*>values, 8, size, count)


cdef own_frame gather(
    Ring ring, const Source* source, Py_ssize_t start, Py_ssize_t count, char* target
) noexcept nogil:
    """Fill the target with up to CHUNK entries of the source as lanes, across rows and with their padding.

    Nothing is reduced, so the ring must be a float ring or the source must hold its lanes. The ring WORDS
    is the exception: it widens integers of any size.
    """
    cdef const Rows* rows = &source.rows
    cdef Py_ssize_t row = start // source.width if start >= source.width else 0, present
    cdef Py_ssize_t column = start - row * source.width, size
    cdef const char* run
    while count > 0:
        size = min(count, source.width - column) if row < rows.count else count
        present = max(min(size, rows.length - column), 0) if row < rows.count else 0
        if present:
            run = rows.data + row * rows.row_stride + column * rows.stride
            if ring is WORDS:
                widen_run(rows, run, present, <uint64_t*>target)
            elif source.holds_lanes:
                copy_items(target, ring.lane, run, rows.stride, ring.lane, present)
            else:
                convert_run(ring, rows, run, present, target)
        if present < size:
            memset(target + present * ring.lane, 0, (size - present) * ring.lane)
        target, count, row, column = target + size * ring.lane, count - size, row + 1, 0


cdef inline const char* read_words(
    const Source* source, Py_ssize_t start, Py_ssize_t count, vec* buffer
) noexcept nogil:
    """Return the address of up to CHUNK integers as words, padded with zeros to an even number of vectors.

    That is the caller's own memory if it is in that form, and else `buffer`, which has room for CHUNK
    words.
    """
    cdef const char* run = contiguous_run(source, start, count, 8)
    if run != NULL and count % (2 * VEC_WORDS) == 0:
        return run
    if count % (2 * VEC_WORDS):
        # This clears the pair of vectors in which the entries end, before they are written over part of it.
        buffer[count // VEC_WORDS & -2] = buffer[count // VEC_WORDS | 1] = vec_zero()
    gather(WORDS, source, start, count, <char*>buffer)
    return <const char*>buffer


cdef own_frame load_run(
    Ring ring, const Source* source, Py_ssize_t start, Py_ssize_t count, uint64_t factor, char* target
) noexcept nogil:
    """Fill the target with exactly `count` lanes: the source's entries, reduced and times `factor`.

    This is load() on a bare address, which need not be aligned.
    """
    cdef vec spare[4]
    cdef Py_ssize_t size, used, i
    cdef bint is_copy = ring.is_float or source.holds_lanes and factor == ring.one
    cdef const char* lanes = ready_lanes(source, start, count) if is_copy else NULL
    if lanes != NULL:
        if lanes != target:
            memcpy(target, lanes, count * ring.lane)
        return
    # An entry that is broadcast along the row is reduced once, and then repeated.
    if source.rows.stride == 0 and count >= 2 * ring.lanes and count <= source.rows.length - start:
        load_run(ring, source, 0, ring.lanes, factor, <char*>spare)
        for i in range(count * ring.lane // VEC_BYTES):
            vec_store(target + i * VEC_BYTES, spare[0])
        vec_store(target + count * ring.lane - VEC_BYTES, spare[0])
        return
    while count > 0:
        # The kernel writes whole vectors. So an end of less than 2 * VEC_WORDS entries is taken apart, and
        # goes through `spare` if it ends within a vector.
        size = min(count & -(2 * VEC_WORDS) or count, <Py_ssize_t>CHUNK)
        used = size * ring.lane
        if is_copy:
            gather(ring, source, start, size, target)
        elif used % VEC_BYTES:
            ring.kernels.reduce(ring, source, start, size, used // VEC_BYTES + 1, factor, <char*>spare)
            memcpy(target, spare, used)
        else:
            ring.kernels.reduce(ring, source, start, size, used // VEC_BYTES, factor, target)
        start, count, target = start + size, count - size, target + used


cdef inline void load(
    Ring ring, const Source* source, Py_ssize_t start, Py_ssize_t count, uint64_t factor,
    uint64_t[::1] lanes, Py_ssize_t at,
) noexcept nogil:
    """Fill the lanes from lane `at` on with `count` entries from `start` on, reduced and times `factor`.

    The lanes may be the source's own memory, where an entry is as large as a lane.
    """
    load_run(ring, source, start, count, factor, bytes_in(lanes, at * ring.lane, count * ring.lane))


cdef void load_rows(
    Ring ring, Rows rows, Py_ssize_t width, uint64_t factor, uint64_t[::1] lanes
) noexcept nogil:
    """Fill all of `lanes`: with the rows, each padded to `width` and times `factor`, and then with zeros."""
    cdef Source source = source_of(ring, rows, width)
    cdef Py_ssize_t used = rows.count * width * ring.lane, rest = 8 * lanes.shape[0] - used
    load(ring, &source, 0, rows.count * width, factor, lanes, 0)
    if rest > 0:
        memset(bytes_in(lanes, used, rest), 0, rest)


cdef void load_strip(
    Ring ring, Rows rows, Py_ssize_t pitch, uint64_t factor, uint64_t[::1] matrix
) noexcept nogil:
    """Load each row, times `factor`, into a row of the matrix, and fill the rest of that with zeros.

    The matrix is aligned to a vector, and its rows have `pitch` vectors.
    """
    cdef Source source = source_of(ring, row_at(rows, 0), rows.length)
    cdef Py_ssize_t used = rows.length * ring.lane, row, line
    # Floats are prefetched below. Integers are left to copy_vectors() and the kernel that reduces them,
    # which prefetch on their common paths.
    cdef bint prefetches = ring.is_float and rows.stride == rows.item_bytes
    cdef bint is_copy = factor == ring.one and used % VEC_BYTES == 0
    cdef char* lanes
    is_copy = is_copy and ready_lanes(&source, 0, rows.length) != NULL
    source.ahead = distance_ahead(rows.row_stride, rows.length * rows.item_bytes)
    for row in range(rows.count):
        lanes = <char*>vectors_in(matrix, row * pitch, pitch)
        source.rows.data = rows.data + row * rows.row_stride
        if is_copy:
            copy_vectors(lanes, source.rows.data, used, <size_t>source.rows.data + source.ahead)
        else:
            for line in range(pieces(rows.length * rows.stride, CACHE_LINE_BYTES) if prefetches else 0):
                prefetch(<size_t>source.rows.data + source.ahead + line * CACHE_LINE_BYTES)
            load_run(ring, &source, 0, rows.length, factor, lanes)
        if pitch * VEC_BYTES > used:
            memset(lanes + used, 0, pitch * VEC_BYTES - used)
