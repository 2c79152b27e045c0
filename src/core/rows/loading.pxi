# From the caller's arrays, of any type and strides, into a ring's lanes.

cdef enum:
    # Entries converted at a time, so that a second attempt finds them in L1.
    CHUNK = 512
    # How far ahead to ask for entries: a page along a run, as the hardware starts afresh on each,
    # or some rows down a strip.
    AHEAD_ROWS = 8

ctypedef fused item_t:
    int8_t
    int16_t
    int32_t
    uint8_t
    uint16_t
    uint32_t
    uint64_t


cdef inline Py_ssize_t distance_ahead(Py_ssize_t row_stride, Py_ssize_t row_bytes) noexcept nogil:
    """Short rows that lie far apart defeat the hardware's prefetching."""
    cdef bint is_strip = row_bytes < min(max(row_stride, -row_stride), <Py_ssize_t>PAGE_BYTES)
    return AHEAD_ROWS * row_stride if is_strip else <Py_ssize_t>PAGE_BYTES


cdef Source source_of(Ring ring, Rows rows, Py_ssize_t width) noexcept nogil:
    cdef Source source
    rows.length = min(rows.length, width)
    if rows.length == 1:
        rows.stride = rows.row_stride if rows.count > 1 else rows.item_bytes
    if rows.length == width and is_one_run(&rows):
        rows.length = width = rows.count * width
        rows.count = 1
    source.rows, source.width = rows, width
    source.ahead = distance_ahead(rows.row_stride if rows.count > 1 else 0, rows.length * rows.item_bytes)
    if ring.is_float:
        source.holds_lanes = rows.kind == (COMPLEX if ring.parts == 2 else FLOAT)
    else:
        source.holds_lanes = not ring.is_modular
    source.holds_lanes = rows.kind == LANES or source.holds_lanes and rows.item_bytes == ring.lane
    return source


cdef inline const char* contiguous_run(
    const Source* source, Py_ssize_t start, Py_ssize_t count, Py_ssize_t item_bytes
) noexcept nogil:
    """Where these entries lie side by side in the caller's memory at this size, or NULL."""
    cdef const Rows* rows = &source.rows
    cdef Py_ssize_t row = start // source.width if rows.count > 1 and start >= source.width else 0
    cdef Py_ssize_t column = start - row * source.width
    if rows.item_bytes != item_bytes or rows.stride != item_bytes:
        return NULL
    if row >= rows.count or column + count > rows.length:
        return NULL
    return rows.data + row * rows.row_stride + column * item_bytes


cdef inline const char* ready_lanes(const Source* source, Py_ssize_t start, Py_ssize_t count) noexcept nogil:
    """Where these entries already are a run of lanes, or NULL."""
    return contiguous_run(source, start, count, source.rows.item_bytes) if source.holds_lanes else NULL


cdef inline void widen_items(
    item_t item, const char* data, Py_ssize_t stride, Py_ssize_t count, uint64_t* words
) noexcept nogil:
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
    cdef Py_ssize_t code = -rows.item_bytes if rows.kind == SIGNED else rows.item_bytes, i
    if code == -1:
        widen_items[int8_t](0, data, rows.stride, count, words)
    elif code == -2:
        widen_items[int16_t](0, data, rows.stride, count, words)
    elif code == -4:
        widen_items[int32_t](0, data, rows.stride, count, words)
    elif code == 1:
        widen_items[uint8_t](0, data, rows.stride, count, words)
    elif code == 2:
        widen_items[uint16_t](0, data, rows.stride, count, words)
    elif code == 4:
        widen_items[uint32_t](0, data, rows.stride, count, words)
    else:
        widen_items[uint64_t](0, data, rows.stride, count, words)
    for i in range(count if rows.kind == BOOLEAN else 0):
        words[i] = words[i] != 0


cdef own_frame read_doubles(
    const Rows* rows, const char* data, int part, Py_ssize_t count, double* values
) noexcept nogil:
    """The real or the imaginary parts of up to CHUNK entries."""
    cdef uint64_t words[CHUNK]
    cdef Py_ssize_t size = rows.item_bytes // 2 if rows.kind == COMPLEX else rows.item_bytes, i
    if part and rows.kind != COMPLEX:
        memset(values, 0, 8 * count)
    elif rows.kind != FLOAT and rows.kind != COMPLEX:
        widen_run(rows, data, count, words)
        if size + (rows.kind == UNSIGNED) <= 4:  # vectors can convert an int32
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
    """Up to CHUNK entries of any type become floats."""
    cdef double values[CHUNK]
    cdef Py_ssize_t size = ring.lane // ring.parts, i
    cdef int part
    for part in range(ring.parts):
        read_doubles(rows, data, part, count, values)
        for i in range(count if size == 4 else 0):
            (<float*>values)[2 * i] = <float>values[i]
        copy_items(lanes + part * size, ring.lane, <char*>values, 8, size, count)


cdef own_frame gather(
    Ring ring, const Source* source, Py_ssize_t start, Py_ssize_t count, char* target
) noexcept nogil:
    """Up to CHUNK entries as lanes that need no reduction, or for the ring of WORDS as words."""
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
    """Up to CHUNK entries as 64-bit words, followed by zeros up to a pair of vectors."""
    cdef const char* run = contiguous_run(source, start, count, 8)
    if run != NULL and count % (2 * VEC_WORDS) == 0:
        return run
    if count % (2 * VEC_WORDS):
        buffer[count // VEC_WORDS & -2] = buffer[count // VEC_WORDS | 1] = vec_zero()
    gather(WORDS, source, start, count, <char*>buffer)
    return <const char*>buffer


cdef own_frame load_run(
    Ring ring, const Source* source, Py_ssize_t start, Py_ssize_t count, uint64_t factor, char* target
) noexcept nogil:
    cdef vec last[4]
    cdef Py_ssize_t size, used
    cdef bint is_copy = ring.is_float or source.holds_lanes and factor == ring.one
    cdef const char* lanes = ready_lanes(source, start, count) if is_copy else NULL
    if lanes != NULL:
        if lanes != target:
            memcpy(target, lanes, count * ring.lane)
        return
    if source.rows.stride == 0 and count >= 2 * ring.lanes and count <= source.rows.length - start:
        load_run(ring, source, 0, ring.lanes, factor, <char*>last)
        for size in range(count * ring.lane // VEC_BYTES):
            vec_store(target + size * VEC_BYTES, last[0])
        vec_store(target + count * ring.lane - VEC_BYTES, last[0])
        return
    while count > 0:
        # A ragged end goes apart, as it must be copied.
        size = min(count & -(2 * VEC_WORDS) or count, <Py_ssize_t>CHUNK)
        used = size * ring.lane
        if is_copy:
            gather(ring, source, start, size, target)
        elif used % VEC_BYTES:
            ring.kernels.reduce(ring, source, start, size, used // VEC_BYTES + 1, factor, <char*>last)
            memcpy(target, last, used)
        else:
            ring.kernels.reduce(ring, source, start, size, used // VEC_BYTES, factor, target)
        start, count, target = start + size, count - size, target + used


cdef inline void load(
    Ring ring, const Source* source, Py_ssize_t start, Py_ssize_t count, uint64_t factor,
    uint64_t[::1] lanes, Py_ssize_t at,
) noexcept nogil:
    """Lanes from `at` on get `count` entries from `start` on, reduced; integers times `factor`.

    The lanes may be the source itself, where an entry is as large as a lane.
    """
    load_run(ring, source, start, count, factor, bytes_in(lanes, at * ring.lane, count * ring.lane))


cdef void load_rows(
    Ring ring, Rows rows, Py_ssize_t width, uint64_t factor, uint64_t[::1] lanes
) noexcept nogil:
    """Fills the lanes with the rows, each padded to `width`, and then with zeros."""
    cdef Source source = source_of(ring, rows, width)
    cdef Py_ssize_t used = rows.count * width * ring.lane, rest = 8 * lanes.shape[0] - used
    load(ring, &source, 0, rows.count * width, factor, lanes, 0)
    if rest > 0:
        memset(bytes_in(lanes, used, rest), 0, rest)


cdef void load_strip(
    Ring ring, Rows rows, Py_ssize_t pitch, uint64_t factor, uint64_t[::1] matrix
) noexcept nogil:
    """Each row goes to one of the matrix, which has `pitch` vectors, and is followed by zeros."""
    cdef Source source = source_of(ring, row_at(rows, 0), rows.length)
    cdef Py_ssize_t used = rows.length * ring.lane, row, line
    cdef bint asks_ahead = ring.is_float and rows.stride == rows.item_bytes  # as reducing integers does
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
            for line in range(pieces(rows.length * rows.stride, CACHE_LINE_BYTES) if asks_ahead else 0):
                prefetch(<size_t>source.rows.data + source.ahead + line * CACHE_LINE_BYTES)
            load_run(ring, &source, 0, rows.length, factor, lanes)
        if pitch * VEC_BYTES > used:
            memset(lanes + used, 0, pitch * VEC_BYTES - used)
