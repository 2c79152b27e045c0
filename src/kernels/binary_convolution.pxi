# A binary convolution in three stages. Each part of an operand is loaded and transformed, from its
# leaves up; the top levels of all three transforms meet around the product; and each part is undone
# down to its leaves and stored. So the caller's memory streams by while the leaves are at work.
# With no second operand this is a plain transform, whose lanes may be narrower than its entries.

# Stages, and what their ranges count. All but the first work on one row.
cpdef enum:
    WHOLE_ROWS  # over rows
    ASCEND  # over parts
    SUMMIT  # over the leaves of the first part
    DESCEND  # over parts

cdef enum:
    # Of each row of the top pass, the bytes taken at a time: those of both operands make one leaf.
    PIECE_BYTES = LEAF_BYTES // 16

cdef struct Convolution:
    Source a
    Source b  # whose data may be NULL
    Scaling scaling  # of contiguous entries; beyond a leaf, of entry_bytes() each
    const uint8_t* forward
    const uint8_t* inverse
    Py_ssize_t levels
    char* result
    char* spare  # room for the operands that do not fit in the result
    Py_ssize_t stage
    Py_ssize_t begin
    Py_ssize_t end

# Where one row's operands live.
cdef struct Operands:
    char* x
    char* y
    Py_ssize_t pitch  # from leaf to leaf
    Py_ssize_t part_pitch
    Py_ssize_t start  # the index of the row's first entry
    int top  # the levels of the top pass
    int below  # the levels between it and the leaves


cdef inline int leaf_levels(const ring_t* ring) noexcept nogil:
    return floor_log2(LEAF_BYTES // lane_bytes(ring))


cdef Operands place_operands(
    const ring_t* ring, const Convolution* job, Py_ssize_t row
) noexcept nogil:
    cdef Operands at
    cdef int above_leaves = <int>job.levels - leaf_levels(ring)
    at.start = row << job.levels
    at.top = min(above_leaves, <int>PASS_LEVELS)
    at.below = above_leaves - at.top
    at.x = job.result + at.start * entry_bytes(ring)
    at.y = job.spare
    at.pitch = LEAF_BYTES
    at.part_pitch = LEAF_BYTES << at.below
    if lane_bytes(ring) != entry_bytes(ring):
        # Each part of x follows that of y. Narrow ones fit in the result, where their entries go.
        if lane_bytes(ring) < entry_bytes(ring):
            at.y = at.x
        at.x = at.y + at.part_pitch
        at.part_pitch *= 2
        if job.b.data == NULL:  # the source may be the result, so each leaf stays among its entries
            at.x, at.pitch = at.y + LEAF_BYTES, 2 * LEAF_BYTES
    return at


cdef inline Py_ssize_t leaf_offset(const Operands* at, Py_ssize_t leaf) noexcept nogil:
    cdef Py_ssize_t part = leaf >> at.below
    return part * at.part_pitch + (leaf - (part << at.below)) * at.pitch


cdef void pass_over_leaves(
    const ring_t* ring, const uint8_t* kinds, int levels, char* data, Py_ssize_t leaves, Py_ssize_t pitch
) noexcept nogil:
    """One pass over rows of this many leaves."""
    cdef Py_ssize_t stride = leaves * pitch, i
    cdef Pass work
    for i in range(leaves):
        work = rows_pass(data + i * pitch, stride, data + i * pitch, stride, LEAF_BYTES, levels)
        run_pass(ring, kinds, &work)


cdef own_frame load_leaf(
    const ring_t* ring, const uint8_t* kinds, const Source* source, Py_ssize_t start, char* target
) noexcept nogil:
    """Through a buffer, as the entries may lie where their lanes go."""
    cdef vec buffer[LEAF_BYTES / VEC_BYTES]
    cdef char* between = <char*>buffer
    cdef Py_ssize_t count = LEAF_BYTES // lane_bytes(ring)
    cdef const char* lanes = ready_lanes(ring, source, start, count)
    cdef size_t following = <size_t>contiguous_run(source, start + count, count, entry_bytes(ring))
    cdef size_t upcoming[4]
    upcoming[:] = [<size_t>target, following, 0, 0]
    if lane_bytes(ring) < entry_bytes(ring) and following:
        upcoming[2] = following + LEAF_BYTES
    if lanes == NULL:
        load(ring, source, start, count, ring.one, between)
        lanes = between
    transform_leaf(
        ring, kinds, leaf_levels(ring), lane_bytes(ring), LEAF_BYTES, lanes, between, target, upcoming
    )


cdef void store_leaf(const ring_t* ring, const Convolution* job, Py_ssize_t start, char* x) noexcept nogil:
    cdef char* target = job.result + start * entry_bytes(ring)
    cdef size_t upcoming[3]
    upcoming[:] = [<size_t>target, <size_t>target + LEAF_BYTES, 0]
    transform_leaf(ring, job.inverse, leaf_levels(ring), lane_bytes(ring), LEAF_BYTES, x, x, x, upcoming)
    store(ring, &job.scaling, x, LEAF_BYTES // lane_bytes(ring), target)


cdef own_frame ascend(
    const ring_t* ring, const uint8_t* kinds, const Source* source, const Operands* at, char* operand,
    Py_ssize_t leaf, int levels,
) noexcept nogil:
    """Load and transform the 2^levels leaves from this one on."""
    cdef int step = min(levels, <int>PASS_LEVELS)
    cdef Py_ssize_t leaves = <Py_ssize_t>1 << (levels - step), part
    if levels == 0:
        operand += leaf_offset(at, leaf)
        load_leaf(ring, kinds, source, at.start + (leaf << leaf_levels(ring)), operand)
        return
    for part in range(1 << step):
        ascend(ring, kinds, source, at, operand, leaf + part * leaves, levels - step)
    kinds += leaf_levels(ring) + levels - step
    pass_over_leaves(ring, kinds, step, operand + leaf_offset(at, leaf), leaves, at.pitch)


cdef own_frame descend(
    const ring_t* ring, const Convolution* job, const Operands* at, Py_ssize_t leaf, int levels
) noexcept nogil:
    """Undo and store the 2^levels leaves from this one on."""
    cdef int step = min(levels, <int>PASS_LEVELS)
    cdef Py_ssize_t leaves = <Py_ssize_t>1 << (levels - step), part
    if levels == 0:
        store_leaf(ring, job, at.start + (leaf << leaf_levels(ring)), at.x + leaf_offset(at, leaf))
        return
    cdef const uint8_t* kinds = job.inverse + leaf_levels(ring) + levels - step
    pass_over_leaves(ring, kinds, step, at.x + leaf_offset(at, leaf), leaves, at.pitch)
    for part in range(1 << step):
        descend(ring, job, at, leaf + part * leaves, levels - step)


cdef inline void top_pass(
    const ring_t* ring, const uint8_t* kinds, const Operands* at, char* rows, vec* pieces, bint backward
) noexcept nogil:
    """From a piece of each part to a buffer, or back."""
    cdef Py_ssize_t stride = at.part_pitch
    cdef Pass work = rows_pass(rows, stride, <char*>pieces, PIECE_BYTES, PIECE_BYTES, at.top)
    if backward:
        work = rows_pass(<char*>pieces, PIECE_BYTES, rows, stride, PIECE_BYTES, at.top)
    run_pass(ring, kinds + leaf_levels(ring) + at.below, &work)


cdef own_frame summit(
    const ring_t* ring, const Convolution* job, const Operands* at, Py_ssize_t leaf
) noexcept nogil:
    """The top levels on one leaf of each part, and then the product or, with no b, the result."""
    cdef vec x[8][PIECE_BYTES / VEC_BYTES]
    cdef vec y[8][PIECE_BYTES / VEC_BYTES]
    cdef Py_ssize_t count = PIECE_BYTES // lane_bytes(ring), piece, offset, part, start
    for piece in range(LEAF_BYTES // PIECE_BYTES):
        offset = leaf_offset(at, leaf) + piece * PIECE_BYTES
        top_pass(ring, job.forward, at, at.x + offset, x[0], False)
        if job.b.data != NULL:
            top_pass(ring, job.forward, at, at.y + offset, y[0], False)
            multiply_vectors(ring, <vec*>x, <vec*>x, <vec*>y, (PIECE_BYTES // VEC_BYTES) << at.top)
            top_pass(ring, job.inverse, at, at.x + offset, x[0], True)
        else:
            for part in range(1 << at.top):
                start = at.start + ((leaf + (part << at.below)) << leaf_levels(ring)) + piece * count
                store(ring, &job.scaling, <char*>x[part], count, job.result + start * entry_bytes(ring))


cdef own_frame run_stage(
    const ring_t* ring, const Convolution* job, const Operands* at, int stage,
    Py_ssize_t begin, Py_ssize_t end,
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(begin, end):
        if stage == ASCEND:
            ascend(ring, job.forward, &job.a, at, at.x, i << at.below, at.below)
            if job.b.data != NULL:
                ascend(ring, job.forward, &job.b, at, at.y, i << at.below, at.below)
        elif stage == SUMMIT:
            summit(ring, job, at, i)
        else:
            descend(ring, job, at, i << at.below, at.below)


cdef inline void transform_short(
    const ring_t* ring, const uint8_t* kinds, Py_ssize_t levels, Py_ssize_t size, vec* lanes
) noexcept nogil:
    cdef char* data = <char*>lanes
    transform_leaf(ring, kinds, <int>levels, lane_bytes(ring), size, data, data, data, NULL)


cdef own_frame convolve_short_rows(const ring_t* ring, const Convolution* job) noexcept nogil:
    """Rows no longer than a leaf, as many at a time as fill one."""
    cdef vec x[LEAF_BYTES / VEC_BYTES]
    cdef vec y[LEAF_BYTES / VEC_BYTES]
    cdef Py_ssize_t start = job.begin << job.levels, stop = job.end << job.levels, count, padded, size
    while start < stop:
        count = min(stop - start, LEAF_BYTES // lane_bytes(ring))
        padded = count + (-count & (2 * VEC_BYTES // lane_bytes(ring) - 1))
        size = padded * lane_bytes(ring)
        load(ring, &job.a, start, padded, ring.one, <char*>x)
        transform_short(ring, job.forward, job.levels, size, x)
        if job.b.data != NULL:
            load(ring, &job.b, start, padded, ring.one, <char*>y)
            transform_short(ring, job.forward, job.levels, size, y)
            multiply_vectors(ring, x, x, y, size // VEC_BYTES)
            transform_short(ring, job.inverse, job.levels, size, x)
        store(ring, &job.scaling, <char*>x, count, job.result + start * job.scaling.stride)
        start += count


cdef void convolve_rows(const ring_t* ring, const Convolution* job) noexcept nogil:
    cdef Operands at
    cdef Py_ssize_t row
    if job.levels <= leaf_levels(ring):
        convolve_short_rows(ring, job)
    elif job.stage != WHOLE_ROWS:
        at = place_operands(ring, job, 0)
        run_stage(ring, job, &at, <int>job.stage, job.begin, job.end)
    else:
        for row in range(job.begin, job.end):
            at = place_operands(ring, job, row)
            run_stage(ring, job, &at, ASCEND, 0, 1 << at.top)
            run_stage(ring, job, &at, SUMMIT, 0, <Py_ssize_t>1 << at.below)
            if job.b.data != NULL:
                run_stage(ring, job, &at, DESCEND, 0, 1 << at.top)
