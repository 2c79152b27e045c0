# Turns rows into columns, so that the digits that ran along the lanes can be transformed next.

# Rows `pitch` bytes apart. A table may list them, with a negative number for one that is missing.
cdef struct Rows:
    char* data
    Py_ssize_t count
    Py_ssize_t pitch
    const int32_t* order
    size_t ahead  # the bytes from each vector to one that is worth asking for early

# Lane i of target row j is lane j of source row i, or zero. Each target row gets `vectors` whole
# vectors, the last first, so rows may be packed: what spills into the next one is overwritten.
cdef struct Transposition:
    Rows source
    Rows target
    Py_ssize_t vectors


cdef inline char* row_or_null(const Rows* rows, Py_ssize_t i) noexcept nogil:
    if i >= rows.count or (rows.order != NULL and rows.order[i] < 0):
        return NULL
    return rows.data + (rows.order[i] if rows.order != NULL else i) * rows.pitch


cdef inline void transpose_level(const wrap_t* ring, int level, vec* r) noexcept nogil:
    cdef int width = lane_bytes(ring) << level, pair, low
    if level < lane_levels(ring):
        for pair in range(VEC_BYTES // lane_bytes(ring) // 2):
            low = pair + (pair >> level << level)
            unzip(&r[low], &r[low + (1 << level)], width if width >= 16 else lane_bytes(ring))


cdef inline void transpose_square(const wrap_t* ring, vec* r) noexcept nogil:
    transpose_level(ring, 0, r)
    transpose_level(ring, 1, r)
    transpose_level(ring, 2, r)
    transpose_level(ring, 3, r)


cdef void transpose(const wrap_t* ring, const Transposition* given) noexcept nogil:
    cdef Transposition job = given[0]
    cdef int lanes = VEC_BYTES // lane_bytes(ring), k
    cdef vec r[16]
    cdef char* row
    cdef Py_ssize_t across, down
    for across in range((job.target.count + lanes - 1) // lanes):
        for down in range(job.vectors - 1, -1, -1):
            if down * lanes >= job.source.count:  # padding
                for k in range(lanes):
                    row = row_or_null(&job.target, across * lanes + k)
                    if row != NULL:
                        vec_store(row + down * VEC_BYTES, vec_zero())
                continue
            if job.source.order == NULL and (down + 1) * lanes <= job.source.count:
                row = job.source.data + down * lanes * job.source.pitch + across * VEC_BYTES
                for k in range(lanes):
                    prefetch_to_l2(<size_t>row + k * job.source.pitch + job.source.ahead)
                    r[k] = vec_load(row + k * job.source.pitch)
            else:
                for k in range(lanes):
                    row = row_or_null(&job.source, down * lanes + k)
                    r[k] = vec_load(row + across * VEC_BYTES) if row != NULL else vec_zero()
            transpose_square(ring, r)
            if job.target.order == NULL and (across + 1) * lanes <= job.target.count:
                row = job.target.data + across * lanes * job.target.pitch + down * VEC_BYTES
                for k in range(lanes):
                    prefetch_to_l2(<size_t>row + k * job.target.pitch + job.target.ahead)
                    vec_store(row + k * job.target.pitch, r[k])
            else:
                for k in range(lanes):
                    row = row_or_null(&job.target, across * lanes + k)
                    if row != NULL:
                        vec_store(row + down * VEC_BYTES, r[k])
