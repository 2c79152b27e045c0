# This file turns rows into columns. The butterflies for a digit of the index in any radix K combine whole
# rows, so a digit that varies along a row can be transformed only after a transposition. It goes by squares
# of as many vectors as a vector has lanes, each transposed in registers. Below, `lane` is the size of a
# lane in bytes: 4, 8 or 16.
#
# The `pitch` of LaneRows is in bytes. That of a matrix, in load_columns() and store_columns(), is in vectors.

# This describes `count` rows of lanes, as one side of a transposition.
cdef struct LaneRows:
    char* data
    Py_ssize_t count
    Py_ssize_t pitch  # in bytes, from one row to the next
    const int32_t* order  # NULL, or the place of each row in memory, which is negative if the row is missing
    size_t ahead  # the bytes from each vector to the one that is prefetched with it


cdef inline LaneRows lane_rows_in(
    const uint64_t[::1] matrix, Py_ssize_t count, Py_ssize_t pitch
) noexcept nogil:
    """Return the first `count` rows of a matrix, in order, where rows are `pitch` bytes apart."""
    return LaneRows(data=bytes_in(matrix, 0, count * pitch), count=count, pitch=pitch, order=NULL, ahead=0)


cdef inline char* row_or_null(const LaneRows* rows, Py_ssize_t i) noexcept nogil:
    """Return the address of row i, or NULL if it is missing or lies past the last."""
    if i >= rows.count or (rows.order != NULL and rows.order[i] < 0):
        return NULL
    return rows.data + (rows.order[i] if rows.order != NULL else i) * rows.pitch


cdef inline void transpose_level(int lane, int level, vec* r) noexcept nogil:
    """Do one step of transpose_square(): unzip the vectors that lie 2^level apart, if the square has any.

    The step exchanges blocks of 2^level lanes. Below 16 bytes unzip() works inside 16-byte spans, where
    unzipping single lanes at every step gives the same transposition in the end.
    """
    cdef int width = lane << level, pair, low
    if level < levels_in_a_vector(lane):
        for pair in range(VEC_BYTES // lane // 2):
            low = pair + (pair >> level << level)
            unzip(&r[low], &r[low + (1 << level)], width if width >= 16 else lane)


cdef inline void transpose_square(int lane, vec* r) noexcept nogil:
    """Transpose in place the square of lanes in `r`, which has as many vectors as a vector has lanes."""
    transpose_level(lane, 0, r)
    transpose_level(lane, 1, r)
    transpose_level(lane, 2, r)
    transpose_level(lane, 3, r)


cdef inline void transpose_lanes(int lane, LaneRows source, LaneRows target, Py_ssize_t width) noexcept nogil:
    """Do the work of transpose(), square by square, for a size of lane that the caller makes a constant."""
    cdef int lanes = VEC_BYTES // lane, k
    cdef vec r[16]
    cdef char* row
    cdef Py_ssize_t i, j, across, down
    for i in range((target.count + lanes - 1) // lanes):
        across = min(i * lanes, max(target.count - lanes, 0))
        for j in range((width - 1) // lanes, -1, -1):
            down = min(j * lanes, width - lanes)
            if down >= source.count:  # padding
                for k in range(lanes):
                    row = row_or_null(&target, across + k)
                    if row != NULL:
                        vec_store(row + down * lane, vec_zero())
                continue
            if source.order == NULL and down + lanes <= source.count:
                row = source.data + down * source.pitch + across * lane
                for k in range(lanes):
                    prefetch_to_l2(<size_t>row + k * source.pitch + source.ahead)
                    r[k] = vec_load(row + k * source.pitch)
            else:
                for k in range(lanes):
                    row = row_or_null(&source, down + k)
                    r[k] = vec_load(row + across * lane) if row != NULL else vec_zero()
            transpose_square(lane, r)
            if target.order == NULL and across + lanes <= target.count:
                row = target.data + across * target.pitch + down * lane
                for k in range(lanes):
                    prefetch_to_l2(<size_t>row + k * target.pitch + target.ahead)
                    vec_store(row + k * target.pitch, r[k])
            else:
                for k in range(lanes):
                    row = row_or_null(&target, across + k)
                    if row != NULL:
                        vec_store(row + down * lane, r[k])


cdef own_frame transpose(int lane, LaneRows source, LaneRows target, Py_ssize_t width) noexcept nogil:
    """Set lane i of each target row j to lane j of source row i, or to zero if there is no such row.

    That is done for every i below `width`, which must be at least the lanes of a vector. Missing target
    rows are skipped. A last square that would stick out overlaps the one before it instead, so only rows
    shorter than a vector are overrun. Such rows may still lie end to end, with a vector of room after the
    last. In the source, the extra lanes are read and not used. In the target, rows are written in rising
    order, so each overwrites what spilled into it.
    """
    if lane == 4:
        transpose_lanes(4, source, target, width)
    elif lane == 8:
        transpose_lanes(8, source, target, width)
    else:
        transpose_lanes(16, source, target, width)


cdef inline bint rows_fill_vectors(Ring ring, const Rows* rows) noexcept nogil:
    """Return whether each row has its entries a lane apart, and enough of them to fill a vector."""
    return rows.stride == ring.lane and rows.length >= ring.lanes


cdef void load_columns(
    Ring ring, Rows rows, Py_ssize_t height, Py_ssize_t pitch, uint64_t factor, uint64_t[::1] matrix,
    uint64_t[::1] packed,
) noexcept nogil:
    """Load each row, padded to `height` and times `factor`, as a column of the matrix.

    The matrix has `height` rows of `pitch` vectors, and its other columns become zero. `packed` is scratch
    for all the padded rows as lanes, and one vector more.
    """
    cdef Py_ssize_t size = height * ring.lane
    cdef Source source = source_of(ring, rows, height)
    cdef LaneRows lane_rows = LaneRows(
        data=rows.data, count=rows.count, pitch=rows.row_stride, order=NULL,
        ahead=rows.count * rows.row_stride,
    )
    cdef bint is_direct = source.holds_lanes and factor == ring.one and rows_fill_vectors(ring, &rows)
    if rows.length == height and are_interleaved(&rows):
        load_strip(ring, transposed(rows), pitch, factor, matrix)
        return
    if not (is_direct and rows.length == height):
        load(ring, &source, 0, rows.count * height, factor, packed, 0)
        lane_rows = LaneRows(
            data=bytes_in(packed, 0, rows.count * size + VEC_BYTES), count=rows.count, pitch=size, order=NULL,
            ahead=0,
        )
    transpose(ring.lane, lane_rows, lane_rows_in(matrix, height, pitch * VEC_BYTES), pitch * ring.lanes)


cdef void store_columns(
    Ring ring, const Scaling* scaling, const uint64_t[::1] matrix, Py_ssize_t pitch, Rows rows,
    uint64_t[::1] packed,
) noexcept nogil:
    """Scale the first columns of the matrix, whose rows have `pitch` vectors, and write each to a row.

    `packed` is scratch for all the rows as lanes, and one vector more.
    """
    cdef Py_ssize_t size = rows.length * ring.lane
    cdef LaneRows lane_rows = LaneRows(
        data=rows.data, count=rows.count, pitch=rows.row_stride, order=NULL,
        ahead=rows.count * rows.row_stride,
    )
    cdef bint is_direct = scaling.scale == ring.one and lanes_are_entries(ring, scaling, rows.item_bytes)
    if are_interleaved(&rows):
        store_strip(ring, scaling, matrix, pitch, transposed(rows))
        return
    is_direct = is_direct and rows_fill_vectors(ring, &rows)
    if not is_direct:
        lane_rows = LaneRows(
            data=bytes_in(packed, 0, rows.count * size + VEC_BYTES), count=rows.count, pitch=size, order=NULL,
            ahead=0,
        )
    transpose(
        ring.lane, lane_rows_in(matrix, rows.length, pitch * VEC_BYTES), lane_rows,
        max(rows.length, ring.lanes),
    )
    if not is_direct:
        store(ring, scaling, packed, 0, rows.count * rows.length, &rows, 0)
