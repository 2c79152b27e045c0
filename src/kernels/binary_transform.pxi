# A binary transform in place, depth first, so that each block is finished while it is in cache.
# Levels always run from the lowest up: however the work is split, floats round the same way.

# Blocks [begin, end) of 2^levels entries of `entry` bytes; a larger entry is a batch.
cdef struct BlockTransform:
    int kind
    char* data
    Py_ssize_t entry
    int levels
    Py_ssize_t begin
    Py_ssize_t end
    const Source* source  # loaded leaf by leaf, unless NULL
    const Scaling* scaling  # applied at the end, unless NULL

# Bytes [begin, end) of each of 2^levels rows: the last pass of a transform done in parts.
cdef struct ColumnTransform:
    int kind
    char* data
    Py_ssize_t stride
    int levels
    Py_ssize_t begin
    Py_ssize_t end
    const Scaling* scaling


cdef void transform_small(
    const ring_t* ring, const BlockTransform* job, int levels, Py_ssize_t offset, Py_ssize_t size
) noexcept nogil:
    """Whole blocks that fit in a leaf together, or that have no levels."""
    cdef vec buffer[(LEAF_BYTES + PAGE_BYTES) / VEC_BYTES]
    cdef char* data = job.data + offset
    # A load waits for an earlier store to the same offset in any page. With the buffer a quarter
    # of a page behind the data, neither stream runs into the other.
    cdef size_t lag = (<size_t>data - <size_t>buffer - PAGE_BYTES // 4) % PAGE_BYTES
    cdef char* aligned = <char*>(buffer + lag // VEC_BYTES)
    cdef Py_ssize_t stride = job.entry, lane = lane_bytes(ring), group
    cdef Py_ssize_t padding = -size & (2 * VEC_BYTES - 1)
    cdef int step
    cdef const char* source = NULL
    if job.source != NULL:
        if levels > 0 and padding == 0 and stride & (stride - 1) == 0:
            source = ready_lanes(ring, job.source, offset // lane, size // lane)
        if source == NULL:
            load(ring, job.source, offset // lane, size // lane, ring.one, data)
    if levels == 0:
        return
    if stride & (stride - 1):
        while levels > 0:
            step = min(levels, <int>PASS_LEVELS)
            for group in range(size // (stride << step)):
                pass_in_place(ring, job.kind, step, data + group * (stride << step), stride, stride)
            levels -= step
            stride <<= step
    elif padding:
        memcpy(aligned, data, size)
        memset(aligned + size, 0, padding)
        transform_leaf(ring, job.kind, levels, stride, size + padding, aligned, aligned, aligned, NULL)
        memcpy(data, aligned, size)
    else:
        if <size_t>data % VEC_BYTES == 0:
            aligned = data
        if source == NULL:
            source = data
        transform_leaf(ring, job.kind, levels, stride, size, source, aligned, data, NULL)


cdef void transform_run(
    const ring_t* ring, const BlockTransform* job, int levels, Py_ssize_t offset, Py_ssize_t blocks,
    const Scaling* scaling,
) noexcept nogil:
    cdef Py_ssize_t block = job.entry << levels, stride
    cdef Py_ssize_t together = max(LEAF_BYTES // block, 1), size
    cdef int step = min(levels, <int>PASS_LEVELS)
    while blocks > 0:
        size = min(blocks, together) * block
        if block <= LEAF_BYTES or levels == 0:
            transform_small(ring, job, levels, offset, size)
        else:
            transform_run(ring, job, levels - step, offset, 1 << step, NULL)
            stride = block >> step
            pass_in_place(ring, job.kind, step, job.data + offset, stride, stride)
        if scaling != NULL:
            store(ring, scaling, job.data + offset, size // lane_bytes(ring), job.data + offset)
        offset += size
        blocks -= together


cdef void transform_blocks(const ring_t* ring, const BlockTransform* job) noexcept nogil:
    cdef Py_ssize_t offset = job.begin * (job.entry << job.levels)
    transform_run(ring, job, job.levels, offset, job.end - job.begin, job.scaling)


cdef void transform_columns(const ring_t* ring, const ColumnTransform* job) noexcept nogil:
    cdef Py_ssize_t column = job.begin, span
    cdef char* piece
    cdef int row
    while column < job.end:
        span = job.end - column
        if job.scaling != NULL:  # scale each piece before it leaves the cache
            span = min(span, <Py_ssize_t>LEAF_BYTES)
        pass_in_place(ring, job.kind, job.levels, job.data + column, job.stride, span)
        if job.scaling != NULL:
            for row in range(1 << job.levels):
                piece = job.data + row * job.stride + column
                store(ring, job.scaling, piece, span // lane_bytes(ring), piece)
        column += span
