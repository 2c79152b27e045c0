# A binary transform in place, depth first, so that each block is finished while it is in cache.
# Levels always run from the lowest up: however the work is split, floats round the same way.

# Blocks of 2^levels entries of `entry` bytes; a larger entry is a batch.
cdef struct BlockTransform:
    Source source  # loaded leaf by leaf, unless its data is NULL
    Scaling scaling  # applied at the end
    const uint8_t* kinds
    char* data
    Py_ssize_t blocks
    Py_ssize_t levels
    Py_ssize_t entry

# `span` bytes of each of 2^levels rows: the last pass of a transform done in parts.
cdef struct ColumnTransform:
    Scaling scaling
    const uint8_t* kinds
    char* data
    Py_ssize_t levels
    Py_ssize_t stride
    Py_ssize_t span


cdef own_frame transform_small(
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
    cdef const uint8_t* kinds = job.kinds
    cdef int step
    cdef const char* source = NULL
    if job.source.data != NULL:
        if levels > 0 and padding == 0 and stride & (stride - 1) == 0:
            source = ready_lanes(ring, &job.source, offset // lane, size // lane)
        if source == NULL:
            load(ring, &job.source, offset // lane, size // lane, ring.one, data)
    if levels == 0:
        return
    if stride & (stride - 1):
        while levels > 0:
            step = min(levels, <int>PASS_LEVELS)
            for group in range(size // (stride << step)):
                pass_in_place(ring, kinds, step, data + group * (stride << step), stride, stride)
            kinds += step
            levels -= step
            stride <<= step
    elif padding:
        memcpy(aligned, data, size)
        memset(aligned + size, 0, padding)
        transform_leaf(ring, kinds, levels, stride, size + padding, aligned, aligned, aligned, NULL)
        memcpy(data, aligned, size)
    else:
        if <size_t>data % VEC_BYTES == 0:
            aligned = data
        if source == NULL:
            source = data
        transform_leaf(ring, kinds, levels, stride, size, source, aligned, data, NULL)


cdef own_frame transform_run(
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
            pass_in_place(ring, job.kinds + levels - step, step, job.data + offset, stride, stride)
        if scaling != NULL:
            store(ring, scaling, job.data + offset, size // lane_bytes(ring), job.data + offset)
        offset += size
        blocks -= together


cdef void transform_blocks(const ring_t* ring, const BlockTransform* job) noexcept nogil:
    transform_run(ring, job, <int>job.levels, 0, job.blocks, &job.scaling)


cdef void transform_columns(const ring_t* ring, const ColumnTransform* job) noexcept nogil:
    cdef char* piece
    cdef int row
    pass_in_place(ring, job.kinds, <int>job.levels, job.data, job.stride, job.span)
    for row in range(1 << job.levels):
        piece = job.data + row * job.stride
        store(ring, &job.scaling, piece, job.span // lane_bytes(ring), piece)
