# Binary butterflies: up to three levels a pass in registers, and whole blocks within L1.

# Kinds of butterfly. A table holds one for each level, in a byte, and then eight spare bytes.
cpdef enum:
    XOR
    XNOR
    OR
    OR_INVERSE
    AND
    AND_INVERSE
    SKIP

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


cdef extern from *:
    const uint64_t EVERY_BYTE "0x0101010101010101ULL"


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
    # A pass in cache leaves memory idle, so it asks for as many bytes as it reads from here on, if not 0.
    size_t upcoming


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


cdef inline void butterflies(const ring_t* ring, int kind, int gap, int count, vec* r) noexcept nogil:
    cdef int pair, low
    for pair in range(count // 2):
        low = pair + (pair & -gap)
        butterfly(ring, kind, &r[low], &r[low + gap])


cdef inline void level_across(const ring_t* ring, uint64_t kinds, int gap, int count, vec* r) noexcept nogil:
    """The level whose partners lie `gap` vectors apart. The branch is the same all through a pass."""
    cdef uint8_t kind = <uint8_t>kinds
    if kind == XOR:
        butterflies(ring, XOR, gap, count, r)
    elif kind == XNOR:
        butterflies(ring, XNOR, gap, count, r)
    elif kind == OR:
        butterflies(ring, OR, gap, count, r)
    elif kind == OR_INVERSE:
        butterflies(ring, OR_INVERSE, gap, count, r)
    elif kind == AND:
        butterflies(ring, AND, gap, count, r)
    elif kind == AND_INVERSE:
        butterflies(ring, AND_INVERSE, gap, count, r)


cdef inline void butterflies_across(
    const ring_t* ring, uint64_t kinds, int levels, bint aside, vec* r
) noexcept nogil:
    """The levels between 2, 4 or 8 vectors, lowest first.

    With `aside`, the last float differences of xor go to the multiply-add units. Those share
    register ports with the adders, so this pays on one level in three and no more.
    """
    cdef vec x
    cdef int i
    level_across(ring, kinds, 1, 1 << levels, r)
    if levels > 1:
        level_across(ring, kinds >> 8, 2, 1 << levels, r)
    if levels > 2 and aside and has_signed_add(ring):
        for i in range(4):
            x = r[i]
            r[i] = add(ring, x, r[i + 4])
            r[i + 4] = add_signed(ring, x, r[i + 4], 0)
    elif levels > 2:
        level_across(ring, kinds >> 16, 4, 8, r)


cdef inline uint64_t level_within(
    const ring_t* ring, uint64_t kinds, bint all_xor, int width, int count, vec* r
) noexcept nogil:
    """The level whose partners lie `width` bytes apart inside each of an even count of vectors.

    Returns the kinds that are left.
    """
    cdef int i
    if width < lane_bytes(ring) or width >= VEC_BYTES:
        return kinds
    if all_xor and has_signed_add(ring):
        for i in range(count):
            r[i] = add_signed(ring, swap_blocks(r[i], width), r[i], width)
        return kinds >> 8
    # Unzipping brings partners into the same lane of two vectors, and undoes itself. On 4-byte
    # lanes it cycles three index bits instead, and those two levels take three unzips together.
    cdef int step = lane_bytes(ring) if width < 16 else width
    for i in range(count // 2):
        unzip(&r[2 * i], &r[2 * i + 1], step)
    level_across(ring, kinds, 1, count, r)
    for i in range(count // 2 if width > 4 else 0):
        unzip(&r[2 * i], &r[2 * i + 1], step)
    return kinds >> 8


cdef inline void butterflies_within(
    const ring_t* ring, uint64_t kinds, bint all_xor, int first, int stop, int count, vec* r
) noexcept nogil:
    """The levels inside the vectors whose partners lie from `first` to below `stop` bytes apart."""
    cdef bint cycles = lane_bytes(ring) == 4 and not (all_xor and has_signed_add(ring))
    if first <= 4:
        kinds = level_within(ring, kinds, all_xor, 4, count, r)
    elif cycles and first == 8:
        unzip(&r[0], &r[1], 4)
    if first <= 8 < stop:
        kinds = level_within(ring, kinds, all_xor, 8, count, r)
    elif cycles and stop == 8:
        unzip(&r[0], &r[1], 4)
        unzip(&r[0], &r[1], 4)
    if first <= 16 < stop:
        kinds = level_within(ring, kinds, all_xor, 16, count, r)
    if first <= 32 < stop:
        level_within(ring, kinds, all_xor, 32, count, r)


cdef inline size_t ask_for(size_t upcoming, int size) noexcept nogil:
    cdef int line
    if upcoming == 0:
        return 0
    for line in range((size + LINE_BYTES - 1) // LINE_BYTES):
        prefetch_to_l2(upcoming + line * LINE_BYTES)
    return upcoming + size


cdef inline void pass_across(
    const ring_t* ring, uint64_t kinds, bint all_xor, int levels, Pass work
) noexcept nogil:
    cdef vec r[8]
    cdef Py_ssize_t _group, column
    cdef int row
    for _group in range(work.groups):
        column = 0
        while column < work.span:
            for row in range(1 << levels):
                r[row] = vec_load(work.source + row * work.source_stride + column)
            work.upcoming = ask_for(work.upcoming, VEC_BYTES << levels)
            butterflies_across(ring, kinds, levels, all_xor, r)
            for row in range(1 << levels):
                vec_store(work.target + row * work.target_stride + column, r[row])
            column += VEC_BYTES
        work.source += work.source_stride << levels
        work.target += work.target_stride << levels


cdef inline void pass_from_lanes(const ring_t* ring, uint64_t kinds, bint all_xor, Pass work) noexcept nogil:
    """Every level inside the vectors, and three more."""
    cdef vec r[8]
    cdef Py_ssize_t i
    cdef int row
    for i in range(work.span // (8 * VEC_BYTES)):
        for row in range(8):
            r[row] = vec_load(work.source + (8 * i + row) * VEC_BYTES)
        for row in range(8 * VEC_BYTES // LINE_BYTES):
            prefetch(<size_t>work.source + 8 * i * VEC_BYTES + row * LINE_BYTES + AHEAD_BYTES)
        work.upcoming = ask_for(work.upcoming, 8 * VEC_BYTES)
        butterflies_within(ring, kinds, all_xor, 0, VEC_BYTES, 8, r)
        butterflies_across(ring, kinds >> 8 * lane_levels(ring), 3, False, r)
        for row in range(8):
            vec_store(work.target + (8 * i + row) * VEC_BYTES, r[row])


cdef inline void pass_within(const ring_t* ring, uint64_t kinds, bint all_xor, Pass work) noexcept nogil:
    """Some of the levels inside the vectors, and no others."""
    cdef vec r[2]
    cdef Py_ssize_t i
    for i in range(work.span // (2 * VEC_BYTES)):
        r[0] = vec_load(work.source + 2 * i * VEC_BYTES)
        r[1] = vec_load(work.source + (2 * i + 1) * VEC_BYTES)
        butterflies_within(ring, kinds, all_xor, work.lane_stride, work.lane_stride << work.levels, 2, r)
        vec_store(work.target + 2 * i * VEC_BYTES, r[0])
        vec_store(work.target + (2 * i + 1) * VEC_BYTES, r[1])


cdef inline bint usual_pass(
    const ring_t* ring, uint64_t kinds, bint all_xor, const Pass* work
) noexcept nogil:
    """Runs the shapes that long rows are made of, and says whether this is one."""
    cdef Pass alike = work[0]
    # Told that the strides are one, the compiler keeps every row's offset in a register.
    alike.target_stride = alike.source_stride
    if work.lane_stride and work.levels > lane_levels(ring):
        pass_from_lanes(ring, kinds, all_xor, alike)
    elif work.lane_stride or work.levels == 1:
        return False
    elif work.levels == 2:
        pass_across(ring, kinds, all_xor, 2, work[0])
    elif work.source_stride == work.target_stride:
        pass_across(ring, kinds, all_xor, 3, alike)
    else:
        pass_across(ring, kinds, all_xor, 3, work[0])
    return True


cdef inline bint pass_of_one_kind(const ring_t* ring, uint64_t kind, const Pass* work) noexcept nogil:
    return usual_pass(ring, kind * EVERY_BYTE, kind == XOR, work)


cdef own_frame run_pass(const ring_t* shared, const uint8_t* table, const Pass* work) noexcept nogil:
    """The loops are compiled for any kinds, and again for xor on every level. Where a butterfly
    is so short that a branch shows, they are also compiled for each one-sided kind."""
    cdef ring_t ring = shared[0]
    cdef uint64_t kinds = 0
    memcpy(&kinds, table, 8)
    cdef int kind = table[0] if (kinds ^ table[0] * EVERY_BYTE) << (64 - 8 * work.levels) == 0 else SKIP
    if kind == XOR and pass_of_one_kind(&ring, XOR, work):
        return
    if ring_t is Mod31:
        if (
            kind == OR and pass_of_one_kind(&ring, OR, work)
            or kind == OR_INVERSE and pass_of_one_kind(&ring, OR_INVERSE, work)
            or kind == AND and pass_of_one_kind(&ring, AND, work)
            or kind == AND_INVERSE and pass_of_one_kind(&ring, AND_INVERSE, work)
        ):
            return
    if usual_pass(&ring, kinds, False, work):
        return
    if not work.lane_stride:
        pass_across(&ring, kinds, False, 1, work[0])
    elif kind == XOR and has_signed_add(shared):
        pass_within(&ring, XOR, True, work[0])
    else:
        pass_within(&ring, kinds, False, work[0])


cdef inline Pass rows_pass(
    const char* source, Py_ssize_t source_stride, char* target, Py_ssize_t target_stride,
    Py_ssize_t span, int levels,
) noexcept nogil:
    return Pass(source, source_stride, target, target_stride, span, 1, levels, 0, 0)


cdef own_frame pass_in_place(
    const ring_t* ring, const uint8_t* kinds, int levels, char* data, Py_ssize_t stride, Py_ssize_t span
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
        run_pass(ring, kinds, &work)
        for row in range(1 << levels):
            memcpy(data + row * stride, &ends[0][row], span)
        return
    if span >= REALIGN_BYTES and stride % VEC_BYTES == 0 and <size_t>data % lane_bytes(ring) == 0:
        head = (0 - <size_t>data) % VEC_BYTES
    cdef bint is_ragged = head or span % VEC_BYTES
    for row in range(2 * is_ragged):
        work = rows_pass(data + row * last, stride, <char*>ends[row], VEC_BYTES, VEC_BYTES, levels)
        run_pass(ring, kinds, &work)
    work = rows_pass(data + head, stride, data + head, stride, (span - head) & -VEC_BYTES, levels)
    run_pass(ring, kinds, &work)
    for row in range(is_ragged << levels):
        vec_store(data + row * stride, ends[0][row])
        vec_store(data + row * stride + last, ends[1][row])


cdef void pass_to_misaligned(const ring_t* ring, const uint8_t* kinds, Pass work) noexcept nogil:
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
        run_pass(ring, kinds, &part)


cdef own_frame transform_leaf(
    const ring_t* ring, const uint8_t* kinds, int levels, Py_ssize_t stride, Py_ssize_t size,
    const char* source, char* between, char* target, const size_t* upcoming,
) noexcept nogil:
    """Levels from `stride` up, a power of two, on `size` bytes: pairs of vectors, within L1.

    The first pass reads the source and the last writes the target; only `between` is used often
    enough for its alignment to matter. Each pass asks for `size` bytes at one of the `upcoming`
    addresses, up to a 0.
    """
    cdef Pass work
    cdef int inside
    cdef bint can_realign
    while levels > 0:
        if stride < VEC_BYTES:
            inside = floor_log2(VEC_BYTES // stride)
            if stride == lane_bytes(ring) and levels >= inside + 3:
                inside += 3
            work = Pass(source, 0, between, 0, size, 1, min(levels, inside), <int>stride, 0)
        else:
            work = rows_pass(source, stride, between, stride, stride, min(levels, <int>PASS_LEVELS))
            work.groups = size // (stride << work.levels)
        if upcoming != NULL and upcoming[0]:
            work.upcoming = upcoming[0]
            upcoming += 1
        levels -= work.levels
        stride <<= work.levels
        if levels == 0:
            work.target = target
        can_realign = work.source != work.target and work.source_stride >= REALIGN_BYTES
        if can_realign and <size_t>work.target % VEC_BYTES:
            pass_to_misaligned(ring, kinds, work)
        else:
            run_pass(ring, kinds, &work)
        source = between
        kinds += work.levels
