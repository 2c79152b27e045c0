# A binary convolution in one descent: forward passes on the way down, the product in each leaf,
# inverse passes on the way up. Loading joins the first pass and scaling the last.
# With no second operand only the way up is left: a plain transform, for lanes narrower than entries.

# Stages, and what their ranges count.
cpdef enum:
    WHOLE_ROWS  # over rows
    OPEN  # over the leaves of the first part: load and the top forward pass
    MIDDLE  # over parts
    CLOSE  # like OPEN: the top inverse pass and store

cdef enum:
    # Of each row of the top pass, the bytes converted at a time: eight of these make one leaf.
    PIECE_BYTES = LEAF_BYTES // 8

cdef struct Convolution:
    int forward
    int inverse
    int levels
    const Source* a
    const Source* b  # or NULL
    char* result
    char* spare  # room for the operands that do not fit in the result
    const Scaling* scaling
    int stage
    Py_ssize_t row  # that the stages other than WHOLE_ROWS work on
    Py_ssize_t begin
    Py_ssize_t end

# Where one row's operands live: leaf i of each is `i * pitch` bytes on.
cdef struct Operands:
    char* x
    char* y
    Py_ssize_t pitch
    Py_ssize_t start  # the index of the row's first entry
    int top  # the levels of the top pass
    int below  # the levels between it and the leaves


cdef inline int leaf_levels(const ring_t* ring) noexcept nogil:
    return floor_log2(LEAF_BYTES // lane_bytes(ring))


cdef Operands place_operands(
    const ring_t* ring, const Convolution* job, Py_ssize_t row
) noexcept nogil:
    cdef Operands at
    cdef int above_leaves = job.levels - leaf_levels(ring)
    at.start = row << job.levels
    at.top = min(above_leaves, <int>PASS_LEVELS)
    at.below = above_leaves - at.top
    at.x = job.result + at.start * entry_bytes(ring)
    at.y = job.spare
    at.pitch = LEAF_BYTES
    if lane_bytes(ring) != entry_bytes(ring):
        # Interleave the leaves. Narrow ones fit in the result, each pair where its entries go.
        if lane_bytes(ring) < entry_bytes(ring):
            at.y = at.x
        at.x = at.y + LEAF_BYTES
        at.pitch = 2 * LEAF_BYTES
    return at


cdef void convolve_leaf(
    const ring_t* shared, const Convolution* job, int levels, Py_ssize_t size, char* x, char* y
) noexcept nogil:
    cdef ring_t ring = shared[0]
    cdef Py_ssize_t i
    if job.b != NULL:
        transform_leaf(shared, job.forward, levels, lane_bytes(shared), size, y, y, y)
        transform_leaf(shared, job.forward, levels, lane_bytes(shared), size, x, x, x)
        for i in range(size // VEC_BYTES):
            vec_store(
                x + i * VEC_BYTES,
                multiply(&ring, vec_load(x + i * VEC_BYTES), vec_load(y + i * VEC_BYTES)),
            )
    transform_leaf(shared, job.inverse, levels, lane_bytes(shared), size, x, x, x)


cdef void pass_over_leaves(
    const ring_t* ring, int kind, int levels, char* data, Py_ssize_t leaves, Py_ssize_t pitch
) noexcept nogil:
    """One pass over rows of this many leaves."""
    cdef Py_ssize_t stride = leaves * pitch, i
    cdef Pass work
    for i in range(leaves):
        work = rows_pass(data + i * pitch, stride, data + i * pitch, stride, LEAF_BYTES, levels)
        run_pass(ring, kind, &work)


cdef void load_leaf(
    const ring_t* ring, const Convolution* job, Py_ssize_t start, char* x
) noexcept nogil:
    """Through a buffer, as the entries may lie where their lanes go."""
    cdef vec buffer[LEAF_BYTES / VEC_BYTES]
    cdef char* lanes = <char*>buffer
    load(ring, job.a, start, LEAF_BYTES // lane_bytes(ring), ring.one, lanes)
    transform_leaf(ring, job.inverse, leaf_levels(ring), lane_bytes(ring), LEAF_BYTES, lanes, lanes, x)


cdef void descend(
    const ring_t* ring, const Convolution* job, const Operands* at, Py_ssize_t leaf, int levels
) noexcept nogil:
    """Convolve the 2^levels leaves from this one on."""
    cdef char* x = at.x + leaf * at.pitch
    cdef char* y = at.y + leaf * at.pitch
    cdef int step = min(levels, <int>PASS_LEVELS)
    cdef Py_ssize_t leaves = <Py_ssize_t>1 << (levels - step), part
    if levels == 0:
        if job.b == NULL:
            load_leaf(ring, job, at.start + (leaf << leaf_levels(ring)), x)
        else:
            convolve_leaf(ring, job, leaf_levels(ring), LEAF_BYTES, x, y)
        return
    if job.b != NULL:
        pass_over_leaves(ring, job.forward, step, x, leaves, at.pitch)
        pass_over_leaves(ring, job.forward, step, y, leaves, at.pitch)
    for part in range(1 << step):
        descend(ring, job, at, leaf + part * leaves, levels - step)
    pass_over_leaves(ring, job.inverse, step, x, leaves, at.pitch)


cdef void open_leaf(
    const ring_t* ring, const Convolution* job, const Operands* at, Py_ssize_t leaf,
    const Source* source, char* operand,
) noexcept nogil:
    cdef vec pieces[8][PIECE_BYTES / VEC_BYTES]
    cdef Py_ssize_t count = PIECE_BYTES // lane_bytes(ring), piece, part, start
    cdef char* target = operand + leaf * at.pitch
    cdef Py_ssize_t stride = at.pitch << at.below
    cdef const char* row = ready_lanes(ring, source, at.start, <Py_ssize_t>1 << job.levels)
    cdef Pass work
    if row != NULL:
        work = rows_pass(row + leaf * LEAF_BYTES, stride, target, stride, LEAF_BYTES, at.top)
        run_pass(ring, job.forward, &work)
        return
    for piece in range(8):
        for part in range(1 << at.top):
            start = at.start + (8 * (leaf + (part << at.below)) + piece) * count
            load(ring, source, start, count, ring.one, <char*>pieces[part])
        work = rows_pass(<char*>pieces, PIECE_BYTES, target, stride, PIECE_BYTES, at.top)
        run_pass(ring, job.forward, &work)
        target += PIECE_BYTES


cdef void close_leaf(
    const ring_t* ring, const Convolution* job, const Operands* at, Py_ssize_t leaf
) noexcept nogil:
    cdef vec pieces[8][PIECE_BYTES / VEC_BYTES]
    cdef Py_ssize_t count = PIECE_BYTES // lane_bytes(ring), piece, part, start
    cdef char* source
    cdef Pass work
    for piece in range(8):
        source = at.x + leaf * at.pitch + piece * PIECE_BYTES
        work = rows_pass(source, at.pitch << at.below, <char*>pieces, PIECE_BYTES, PIECE_BYTES, at.top)
        run_pass(ring, job.inverse, &work)
        for part in range(1 << at.top):
            start = at.start + (8 * (leaf + (part << at.below)) + piece) * count
            store(ring, job.scaling, <char*>pieces[part], count, job.result + start * entry_bytes(ring))


cdef void run_stage(
    const ring_t* ring, const Convolution* job, const Operands* at, int stage,
    Py_ssize_t begin, Py_ssize_t end,
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(begin, end):
        if stage == OPEN:
            open_leaf(ring, job, at, i, job.a, at.x)
            open_leaf(ring, job, at, i, job.b, at.y)
        elif stage == MIDDLE:
            descend(ring, job, at, i << at.below, at.below)
        else:
            close_leaf(ring, job, at, i)


cdef void convolve_short_rows(const ring_t* ring, const Convolution* job) noexcept nogil:
    """Rows no longer than a leaf, as many at a time as fill one."""
    cdef vec x[LEAF_BYTES / VEC_BYTES]
    cdef vec y[LEAF_BYTES / VEC_BYTES]
    cdef Py_ssize_t start = job.begin << job.levels, stop = job.end << job.levels, count, padded
    while start < stop:
        count = min(stop - start, LEAF_BYTES // lane_bytes(ring))
        padded = count + (-count & (2 * VEC_BYTES // lane_bytes(ring) - 1))
        load(ring, job.a, start, padded, ring.one, <char*>x)
        if job.b != NULL:
            load(ring, job.b, start, padded, ring.one, <char*>y)
        convolve_leaf(ring, job, job.levels, padded * lane_bytes(ring), <char*>x, <char*>y)
        store(ring, job.scaling, <char*>x, count, job.result + start * entry_bytes(ring))
        start += count


cdef void convolve_rows(const ring_t* ring, const Convolution* job) noexcept nogil:
    cdef Operands at
    cdef Py_ssize_t row
    if job.levels <= leaf_levels(ring):
        convolve_short_rows(ring, job)
    elif job.stage != WHOLE_ROWS:
        at = place_operands(ring, job, job.row)
        run_stage(ring, job, &at, job.stage, job.begin, job.end)
    else:
        for row in range(job.begin, job.end):
            at = place_operands(ring, job, row)
            if job.b != NULL:
                run_stage(ring, job, &at, OPEN, 0, <Py_ssize_t>1 << at.below)
            run_stage(ring, job, &at, MIDDLE, 0, 1 << at.top)
            run_stage(ring, job, &at, CLOSE, 0, <Py_ssize_t>1 << at.below)
