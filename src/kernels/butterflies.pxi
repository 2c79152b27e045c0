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
    REALIGN_BYTES = 512
    # How far ahead a leaf's first pass asks for its input: about the latency of memory.
    AHEAD_BYTES = 2048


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
    # Such a pass leaves memory idle, so it fetches `span` bytes from each of these, up to a 0.
    const size_t* upcoming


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


cdef inline void butterfly_aside(const ring_t* ring, int kind, vec* low, vec* high) noexcept nogil:
    """The same, but a float difference goes to the multiply-add units, which would be idle.

    They share register ports with the adders, so this pays on one level in three and no more.
    """
    cdef vec x = low[0]
    if kind == XOR and has_signed_add(ring):
        low[0] = add(ring, x, high[0])
        high[0] = add_signed(ring, x, high[0], 0)
    else:
        butterfly(ring, kind, low, high)


cdef inline void butterflies_across(
    const ring_t* ring, int kind, int levels, bint aside, vec* r
) noexcept nogil:
    """The levels between 2, 4 or 8 vectors, lowest first."""
    cdef int i
    for i in range(1 << levels >> 1):
        butterfly(ring, kind, &r[2 * i], &r[2 * i + 1])
    for i in range(1 << levels >> 2):
        butterfly(ring, kind, &r[4 * i], &r[4 * i + 2])
        butterfly(ring, kind, &r[4 * i + 1], &r[4 * i + 3])
    for i in range(4 if levels == 3 else 0):
        if aside:
            butterfly_aside(ring, kind, &r[i], &r[i + 4])
        else:
            butterfly(ring, kind, &r[i], &r[i + 4])


cdef inline void level_within(
    const ring_t* ring, int kind, int width, int count, vec* r
) noexcept nogil:
    """The level whose partners lie `width` bytes apart inside each of an even count of vectors."""
    cdef int i
    if width < lane_bytes(ring) or width >= VEC_BYTES:
        return
    if kind == XOR and has_signed_add(ring):
        for i in range(count):
            r[i] = add_signed(ring, swap_blocks(r[i], width), r[i], width)
        return
    # Unzipping brings partners into the same lane of two vectors, and undoes itself. On 4-byte
    # lanes it cycles three index bits instead, and those two levels take three unzips together.
    cdef int step = lane_bytes(ring) if width < 16 else width
    for i in range(count // 2):
        unzip(&r[2 * i], &r[2 * i + 1], step)
    for i in range(count // 2):
        butterfly(ring, kind, &r[2 * i], &r[2 * i + 1])
    for i in range(count // 2 if width > 4 else 0):
        unzip(&r[2 * i], &r[2 * i + 1], step)


cdef inline void butterflies_within(
    const ring_t* ring, int kind, int first, int stop, int count, vec* r
) noexcept nogil:
    """The levels inside the vectors whose partners lie from `first` to below `stop` bytes apart."""
    cdef bint cycles = lane_bytes(ring) == 4 and not (kind == XOR and has_signed_add(ring))
    if first <= 4:
        level_within(ring, kind, 4, count, r)
    elif cycles and first == 8:
        unzip(&r[0], &r[1], 4)
    if first <= 8 < stop:
        level_within(ring, kind, 8, count, r)
    elif cycles and stop == 8:
        unzip(&r[0], &r[1], 4)
        unzip(&r[0], &r[1], 4)
    if first <= 16 < stop:
        level_within(ring, kind, 16, count, r)
    if first <= 32 < stop:
        level_within(ring, kind, 32, count, r)


cdef inline void pass_across(const ring_t* ring, int kind, int levels, Pass work) noexcept nogil:
    cdef vec r[8]
    cdef Py_ssize_t _group, column
    cdef int row
    for _group in range(work.groups):
        column = 0
        while column < work.span:
            for row in range(1 << levels):
                r[row] = vec_load(work.source + row * work.source_stride + column)
            butterflies_across(ring, kind, levels, True, r)
            for row in range(1 << levels):
                vec_store(work.target + row * work.target_stride + column, r[row])
            column += VEC_BYTES
        work.source += work.source_stride << levels
        work.target += work.target_stride << levels


cdef inline void pass_from_lanes(const ring_t* ring, int kind, Pass work) noexcept nogil:
    """Every level inside the vectors, and three more."""
    cdef vec r[8]
    cdef const size_t* upcoming
    cdef Py_ssize_t i
    cdef int row
    for i in range(work.span // (8 * VEC_BYTES)):
        for row in range(8):
            r[row] = vec_load(work.source + (8 * i + row) * VEC_BYTES)
        for row in range(8 * VEC_BYTES // LINE_BYTES):
            prefetch(<size_t>work.source + 8 * i * VEC_BYTES + row * LINE_BYTES + AHEAD_BYTES)
        upcoming = work.upcoming
        while upcoming != NULL and upcoming[0]:
            for row in range(8 * VEC_BYTES // LINE_BYTES):
                prefetch_to_l2(upcoming[0] + 8 * i * VEC_BYTES + row * LINE_BYTES)
            upcoming += 1
        butterflies_within(ring, kind, 0, VEC_BYTES, 8, r)
        butterflies_across(ring, kind, 3, False, r)
        for row in range(8):
            vec_store(work.target + (8 * i + row) * VEC_BYTES, r[row])


cdef inline void pass_within(const ring_t* ring, int kind, Pass work) noexcept nogil:
    """Some of the levels inside the vectors, and no others."""
    cdef vec r[2]
    cdef Py_ssize_t i
    for i in range(work.span // (2 * VEC_BYTES)):
        r[0] = vec_load(work.source + 2 * i * VEC_BYTES)
        r[1] = vec_load(work.source + (2 * i + 1) * VEC_BYTES)
        butterflies_within(ring, kind, work.lane_stride, work.lane_stride << work.levels, 2, r)
        vec_store(work.target + 2 * i * VEC_BYTES, r[0])
        vec_store(work.target + (2 * i + 1) * VEC_BYTES, r[1])


cdef inline void pass_of_kind(const ring_t* ring, int kind, const Pass* work) noexcept nogil:
    cdef Pass alike
    if work.lane_stride and work.levels > lane_levels(ring):
        pass_from_lanes(ring, kind, work[0])
    elif work.lane_stride:
        pass_within(ring, kind, work[0])
    elif work.levels == 3 and work.source_stride == work.target_stride:
        # Told that the strides are one, the compiler keeps every row's offset in a register.
        alike = work[0]
        alike.target_stride = alike.source_stride
        pass_across(ring, kind, 3, alike)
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
    return Pass(source, source_stride, target, target_stride, span, 1, levels, 0, NULL)


cdef void pass_in_place(
    const ring_t* ring, int kind, int levels, char* data, Py_ssize_t stride, Py_ssize_t span
) noexcept nogil:
    """One pass over rows of any length and alignment.

    Columns are independent, so the aligned middle runs as it is. The first and last vector of each
    row are computed aside beforehand and written afterwards, over some of the same results.
    """
    cdef vec ends[2][8]
    cdef Py_ssize_t head = 0, last = span - VEC_BYTES
    cdef Pass work
    cdef int row
    if span < VEC_BYTES:
        memset(ends, 0, sizeof(ends[0]))
        for row in range(1 << levels):
            memcpy(&ends[0][row], data + row * stride, span)
        work = rows_pass(<char*>ends, VEC_BYTES, <char*>ends, VEC_BYTES, VEC_BYTES, levels)
        run_pass(ring, kind, &work)
        for row in range(1 << levels):
            memcpy(data + row * stride, &ends[0][row], span)
        return
    if span >= REALIGN_BYTES and stride % VEC_BYTES == 0 and <size_t>data % lane_bytes(ring) == 0:
        head = (0 - <size_t>data) % VEC_BYTES
    cdef bint is_ragged = head or span % VEC_BYTES
    for row in range(2 * is_ragged):
        work = rows_pass(data + row * last, stride, <char*>ends[row], VEC_BYTES, VEC_BYTES, levels)
        run_pass(ring, kind, &work)
    work = rows_pass(data + head, stride, data + head, stride, (span - head) & -VEC_BYTES, levels)
    run_pass(ring, kind, &work)
    for row in range(is_ragged << levels):
        vec_store(data + row * stride, ends[0][row])
        vec_store(data + row * stride + last, ends[1][row])


cdef void pass_to_misaligned(const ring_t* ring, int kind, Pass work) noexcept nogil:
    """A misaligned store costs far more than such a load, so step along the target's vectors.

    The source is a separate buffer, so the two ends of a row can simply be done twice.
    """
    cdef Py_ssize_t head = (0 - <size_t>work.target) % VEC_BYTES, last = work.span - VEC_BYTES
    cdef Py_ssize_t starts[3]
    cdef Pass part = work
    cdef int i
    starts[:] = [0, head, last]
    for i in range(3):
        part.source = work.source + starts[i]
        part.target = work.target + starts[i]
        part.span = last if i == 1 else VEC_BYTES
        run_pass(ring, kind, &part)


cdef void transform_leaf(
    const ring_t* ring, int kind, int levels, Py_ssize_t stride, Py_ssize_t size,
    const char* source, char* between, char* target, const size_t* upcoming,
) noexcept nogil:
    """Levels from `stride` up, a power of two, on `size` bytes: pairs of vectors, within L1.

    The first pass reads the source and the last writes the target; only `between` is used often
    enough for its alignment to matter.
    """
    cdef Pass work
    cdef int inside
    cdef bint can_realign
    while levels > 0:
        if stride < VEC_BYTES:
            inside = floor_log2(VEC_BYTES // stride)
            if stride == lane_bytes(ring) and levels >= inside + 3:
                inside += 3
            work = Pass(source, 0, between, 0, size, 1, min(levels, inside), <int>stride, upcoming)
        else:
            work = rows_pass(source, stride, between, stride, stride, min(levels, <int>PASS_LEVELS))
            work.groups = size // (stride << work.levels)
        levels -= work.levels
        stride <<= work.levels
        if levels == 0:
            work.target = target
        can_realign = work.source != work.target and work.source_stride >= REALIGN_BYTES
        if can_realign and <size_t>work.target % VEC_BYTES:
            pass_to_misaligned(ring, kind, work)
        else:
            run_pass(ring, kind, &work)
        source = between
