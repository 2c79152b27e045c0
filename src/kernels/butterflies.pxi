# Binary butterflies: up to three levels a pass in registers, and whole blocks within L1.

# Kinds of butterfly.
cpdef enum:
    XOR
    XNOR
    OR
    OR_INVERSE
    AND
    AND_INVERSE

cdef enum:
    # Eight rows fill half of AVX2's registers, and all the ways of an L1 set when their stride
    # is a power of two.
    PASS_LEVELS = 3
    # A leaf is finished before the next is touched. Two of them fit in a 32 KB L1.
    LEAF_BYTES = 16384
    # Below this, realigning a misaligned pass costs more than it saves.
    REALIGN_BYTES = 2048


# `groups` runs of 2^levels rows, of which `span` bytes each (whole vectors) are processed.
cdef struct Pass:
    const char* source
    Py_ssize_t source_stride
    char* target
    Py_ssize_t target_stride
    Py_ssize_t span
    Py_ssize_t groups
    int levels
    # In a pass that begins inside the vectors: the bytes between the first partners, else 0.
    int lane_stride


cdef inline void butterfly(const ring_t* ring, int kind, vec* low, vec* high) noexcept nogil:
    cdef vec x = low[0], y = high[0]
    if kind == XOR:
        low[0] = add(ring, x, y)
        high[0] = subtract(ring, x, y)
    elif kind == XNOR:
        low[0] = subtract(ring, y, x)
        high[0] = add(ring, x, y)
    elif kind == OR:
        high[0] = add(ring, y, x)
    elif kind == OR_INVERSE:
        high[0] = subtract(ring, y, x)
    elif kind == AND:
        low[0] = add(ring, x, y)
    else:
        low[0] = subtract(ring, x, y)


cdef inline void butterflies_across(const ring_t* ring, int kind, int levels, vec* r) noexcept nogil:
    """The levels between 2, 4 or 8 vectors, lowest first."""
    butterfly(ring, kind, &r[0], &r[1])
    if levels >= 2:
        butterfly(ring, kind, &r[2], &r[3])
        butterfly(ring, kind, &r[0], &r[2])
        butterfly(ring, kind, &r[1], &r[3])
    if levels >= 3:
        butterfly(ring, kind, &r[4], &r[5])
        butterfly(ring, kind, &r[6], &r[7])
        butterfly(ring, kind, &r[4], &r[6])
        butterfly(ring, kind, &r[5], &r[7])
        butterfly(ring, kind, &r[0], &r[4])
        butterfly(ring, kind, &r[1], &r[5])
        butterfly(ring, kind, &r[2], &r[6])
        butterfly(ring, kind, &r[3], &r[7])


cdef inline void butterflies_within(
    const ring_t* ring, int kind, int first, int stop, vec* x, vec* y
) noexcept nogil:
    """The levels inside two vectors whose partners lie from `first` to below `stop` bytes apart.

    Unzipping brings the partners of a level into the same lane of the two vectors. It undoes
    itself, except on 4-byte lanes, where it cycles three index bits and so serves two levels.
    """
    if lane_bytes(ring) <= 8:
        unzip(x, y, lane_bytes(ring))
        if lane_bytes(ring) == 4:
            if first <= 4 < stop:
                butterfly(ring, kind, x, y)
            unzip(x, y, 4)
        if first <= 8 < stop:
            butterfly(ring, kind, x, y)
        unzip(x, y, lane_bytes(ring))
    if VEC_BYTES > 16 and first <= 16 < stop:
        unzip(x, y, 16)
        butterfly(ring, kind, x, y)
        unzip(x, y, 16)
    if VEC_BYTES > 32 and first <= 32 < stop:
        unzip(x, y, 32)
        butterfly(ring, kind, x, y)
        unzip(x, y, 32)


cdef inline void pass_across(const ring_t* ring, int kind, int levels, Pass work) noexcept nogil:
    cdef vec r[8]
    cdef Py_ssize_t _group, column
    cdef int row
    for _group in range(work.groups):
        column = 0
        while column < work.span:
            for row in range(1 << levels):
                r[row] = vec_load(work.source + row * work.source_stride + column)
            butterflies_across(ring, kind, levels, r)
            for row in range(1 << levels):
                vec_store(work.target + row * work.target_stride + column, r[row])
            column += VEC_BYTES
        work.source += work.source_stride << levels
        work.target += work.target_stride << levels


cdef inline void pass_from_lanes(const ring_t* ring, int kind, Pass work) noexcept nogil:
    """Every level inside the vectors, and three more."""
    cdef vec r[8]
    cdef Py_ssize_t i
    cdef int row
    for i in range(work.span // (8 * VEC_BYTES)):
        for row in range(8):
            r[row] = vec_load(work.source + (8 * i + row) * VEC_BYTES)
        butterflies_within(ring, kind, 0, VEC_BYTES, &r[0], &r[1])
        butterflies_within(ring, kind, 0, VEC_BYTES, &r[2], &r[3])
        butterflies_within(ring, kind, 0, VEC_BYTES, &r[4], &r[5])
        butterflies_within(ring, kind, 0, VEC_BYTES, &r[6], &r[7])
        butterflies_across(ring, kind, 3, r)
        for row in range(8):
            vec_store(work.target + (8 * i + row) * VEC_BYTES, r[row])


cdef inline void pass_within(const ring_t* ring, int kind, Pass work) noexcept nogil:
    """Some of the levels inside the vectors, and no others."""
    cdef vec x, y
    cdef Py_ssize_t i
    for i in range(work.span // (2 * VEC_BYTES)):
        x = vec_load(work.source + 2 * i * VEC_BYTES)
        y = vec_load(work.source + (2 * i + 1) * VEC_BYTES)
        butterflies_within(ring, kind, work.lane_stride, work.lane_stride << work.levels, &x, &y)
        vec_store(work.target + 2 * i * VEC_BYTES, x)
        vec_store(work.target + (2 * i + 1) * VEC_BYTES, y)


cdef inline void pass_of_kind(const ring_t* ring, int kind, const Pass* work) noexcept nogil:
    if work.lane_stride and work.levels > lane_levels(ring):
        pass_from_lanes(ring, kind, work[0])
    elif work.lane_stride:
        pass_within(ring, kind, work[0])
    elif work.levels == 3:
        pass_across(ring, kind, 3, work[0])
    elif work.levels == 2:
        pass_across(ring, kind, 2, work[0])
    else:
        pass_across(ring, kind, 1, work[0])


cdef void run_pass(const ring_t* shared, int kind, const Pass* work) noexcept nogil:
    """Turn the kind and the levels into constants, so that each loop is compiled for its own."""
    cdef ring_t ring = shared[0]
    if kind == XOR:
        pass_of_kind(&ring, XOR, work)
    elif kind == XNOR:
        pass_of_kind(&ring, XNOR, work)
    elif ring_t is not Wrap96:  # only transforms that divide by N need 96 bits
        if kind == OR:
            pass_of_kind(&ring, OR, work)
        elif kind == OR_INVERSE:
            pass_of_kind(&ring, OR_INVERSE, work)
        elif kind == AND:
            pass_of_kind(&ring, AND, work)
        else:
            pass_of_kind(&ring, AND_INVERSE, work)


cdef inline Pass rows_pass(
    const char* source, Py_ssize_t source_stride, char* target, Py_ssize_t target_stride,
    Py_ssize_t span, int levels,
) noexcept nogil:
    return Pass(source, source_stride, target, target_stride, span, 1, levels, 0)


cdef void pass_in_place(
    const ring_t* ring, int kind, int levels, char* data, Py_ssize_t stride, Py_ssize_t span
) noexcept nogil:
    """One pass over rows of any length and alignment.

    Columns are independent, so the aligned middle runs as it is and the two ragged ends of each
    row go through a buffer together.
    """
    cdef vec ends[8][2]
    cdef Py_ssize_t head = 0
    cdef int row
    if span >= REALIGN_BYTES and stride % VEC_BYTES == 0 and <size_t>data % lane_bytes(ring) == 0:
        head = (0 - <size_t>data) % VEC_BYTES
    cdef Py_ssize_t tail = (span - head) % VEC_BYTES
    cdef Pass work = rows_pass(data + head, stride, data + head, stride, span - head - tail, levels)
    run_pass(ring, kind, &work)
    if head + tail == 0:
        return
    memset(ends, 0, sizeof(ends))
    for row in range(1 << levels):
        memcpy(ends[row], data + row * stride, head)
        memcpy(<char*>ends[row] + head, data + row * stride + span - tail, tail)
    work = rows_pass(<char*>ends, 2 * VEC_BYTES, <char*>ends, 2 * VEC_BYTES, head + tail, levels)
    run_pass(ring, kind, &work)
    for row in range(1 << levels):
        memcpy(data + row * stride, ends[row], head)
        memcpy(data + row * stride + span - tail, <char*>ends[row] + head, tail)


cdef void transform_leaf(
    const ring_t* ring, int kind, int levels, Py_ssize_t stride, Py_ssize_t size,
    const char* source, char* between, char* target,
) noexcept nogil:
    """Levels from `stride` up, a power of two, on `size` bytes: pairs of vectors, within L1.

    The first pass reads the source and the last writes the target; only `between` is used often
    enough for its alignment to matter.
    """
    cdef Pass work
    cdef int inside
    while levels > 0:
        if stride < VEC_BYTES:
            inside = floor_log2(VEC_BYTES // stride)
            if stride == lane_bytes(ring) and levels >= inside + 3:
                inside += 3
            work = Pass(source, 0, between, 0, size, 1, min(levels, inside), <int>stride)
        else:
            work = rows_pass(source, stride, between, stride, stride, min(levels, <int>PASS_LEVELS))
            work.groups = size // (stride << work.levels)
        levels -= work.levels
        stride <<= work.levels
        if levels == 0:
            work.target = target
        run_pass(ring, kind, &work)
        source = between
