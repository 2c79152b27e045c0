# Turns rows into columns, so that the digits that ran along the lanes can be transformed next.

# Column c of `columns` is row chosen[c] of `rows`, or zeros where chosen[c] is negative.
cdef struct Transposition:
    vec* rows
    Py_ssize_t row_pitch  # in vectors, like column_pitch, begin and end
    vec* columns
    Py_ssize_t column_pitch
    Py_ssize_t length  # the lanes in use in a row
    const int32_t* chosen
    Py_ssize_t begin
    Py_ssize_t end
    bint backward  # from the columns to the rows


cdef inline void transpose_level(const ring_t* ring, int level, vec* r) noexcept nogil:
    cdef int width = lane_bytes(ring) << level, pair, low
    if level < lane_levels(ring):
        for pair in range(VEC_BYTES // lane_bytes(ring) // 2):
            low = pair + (pair >> level << level)
            unzip(&r[low], &r[low + (1 << level)], width if width >= 16 else lane_bytes(ring))


cdef inline void transpose_square(const ring_t* ring, vec* r) noexcept nogil:
    transpose_level(ring, 0, r)
    transpose_level(ring, 1, r)
    transpose_level(ring, 2, r)
    transpose_level(ring, 3, r)


cdef void transpose(const ring_t* ring, const Transposition* given) noexcept nogil:
    cdef Transposition job = given[0]
    cdef int lanes = VEC_BYTES // lane_bytes(ring), k
    cdef vec r[16]
    cdef vec* rows[16]
    cdef vec* columns
    cdef Py_ssize_t block, i, present, row
    for block in range(job.begin, job.end):
        for k in range(lanes):
            row = job.chosen[block * lanes + k]
            rows[k] = job.rows + row * job.row_pitch if row >= 0 else NULL
        for i in range((job.length + lanes - 1) // lanes):
            columns = job.columns + i * lanes * job.column_pitch + block
            present = job.length - i * lanes
            if job.backward:
                for k in range(lanes):
                    r[k] = columns[k * job.column_pitch] if k < present else vec_zero()
                transpose_square(ring, r)
                for k in range(lanes):
                    if rows[k] != NULL:
                        rows[k][i] = r[k]
            else:
                for k in range(lanes):
                    r[k] = rows[k][i] if rows[k] != NULL else vec_zero()
                transpose_square(ring, r)
                for k in range(lanes):
                    if k < present:
                        columns[k * job.column_pitch] = r[k]
