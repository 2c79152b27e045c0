# The dyadic and sequency orders, as permutations in place.

cdef enum:
    # The Gray code moves pieces of this many vectors, and permutes each on its way.
    GRAY_VECTORS = 32

# `count` rows of 2^levels entries of `entry` bytes, a multiple of 4. The work on a long row is in
# `parts` parts, of which this is one.
cdef struct Reordering:
    char* data
    Py_ssize_t count
    Py_ssize_t entry
    Py_ssize_t levels
    Py_ssize_t gray_code  # else bit reversal
    Py_ssize_t part
    Py_ssize_t parts


cdef void swap_entries(const Reordering* job, size_t i, size_t j) noexcept nogil:
    """In every row."""
    cdef Py_ssize_t entry = job.entry, row, _step
    cdef uint32_t held[2]
    cdef char* x
    cdef char* y
    cdef vec kept
    for row in range(job.count):
        x = job.data + ((row << job.levels) + i) * entry
        y = job.data + ((row << job.levels) + j) * entry
        for _step in range(entry // VEC_BYTES):
            kept = vec_load(x)
            vec_store(x, vec_load(y))
            vec_store(y, kept)
            x, y = x + VEC_BYTES, y + VEC_BYTES
        for _step in range(entry % VEC_BYTES // 4):
            memcpy(&held[0], x, 4)
            memcpy(&held[1], y, 4)
            memcpy(x, &held[1], 4)
            memcpy(y, &held[0], 4)
            x, y = x + 4, y + 4


cdef inline size_t reverse_bits(uint64_t i, int levels) noexcept nogil:
    i = (i & 0x5555555555555555ULL) << 1 | (i >> 1 & 0x5555555555555555ULL)
    i = (i & 0x3333333333333333ULL) << 2 | (i >> 2 & 0x3333333333333333ULL)
    i = (i & 0x0F0F0F0F0F0F0F0FULL) << 4 | (i >> 4 & 0x0F0F0F0F0F0F0F0FULL)
    i = (i & 0x00FF00FF00FF00FFULL) << 8 | (i >> 8 & 0x00FF00FF00FF00FFULL)
    i = (i & 0x0000FFFF0000FFFFULL) << 16 | (i >> 16 & 0x0000FFFF0000FFFFULL)
    return <size_t>((i << 32 | i >> 32) >> 1 >> (63 - levels))


cdef inline size_t gray(size_t i) noexcept nogil:
    return i ^ i >> 1


cdef inline bint leads_its_cycle(size_t least) noexcept nogil:
    """No cycle of the Gray code is longer than 64."""
    cdef size_t i = gray(least)
    while i > least:
        i = gray(i)
    return i == least


cdef inline Py_ssize_t part_start(const Reordering* job, Py_ssize_t part, Py_ssize_t total) noexcept nogil:
    return min((total + job.parts - 1) // job.parts * part, total)


cdef void reorder_entries(const Reordering* job) noexcept nogil:
    """Entry i takes the value of entry gray(i), or of entry reverse_bits(i)."""
    cdef Py_ssize_t size = <Py_ssize_t>1 << job.levels
    cdef size_t least, i
    for least in range(<size_t>part_start(job, job.part, size), <size_t>part_start(job, job.part + 1, size)):
        i = least
        if job.gray_code:
            if leads_its_cycle(least):
                while gray(i) != least:
                    swap_entries(job, i, gray(i))
                    i = gray(i)
        elif i < reverse_bits(i, <int>job.levels):
            swap_entries(job, i, reverse_bits(i, <int>job.levels))


cdef vec lane_order(const wrap_t* ring, bint gray_code, int low, int high, size_t flip) noexcept nogil:
    """For permute32: the Gray code or the reversal of bits [low, high) of a lane's number."""
    cdef uint32_t indices[VEC_BYTES / 4]
    cdef size_t halves = lane_bytes(ring) // 4, mask = (<size_t>1 << high) - (<size_t>1 << low), i, lane
    for i in range(<size_t>VEC_BYTES // 4):
        lane = (i // halves & mask) >> low
        lane = gray(lane) ^ flip if gray_code else reverse_bits(lane, high - low)
        indices[i] = <uint32_t>((i // halves & ~mask | lane << low) * halves + i % halves)
    return vec_load(indices)


cdef void permute_lanes(char* data, Py_ssize_t size, vec order) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(size // VEC_BYTES):
        vec_store(data + i * VEC_BYTES, permute32(vec_load(data + i * VEC_BYTES), order))


cdef inline void exchange_bits(char* data, Py_ssize_t size, int width, Py_ssize_t stride) noexcept nogil:
    """The bit of an address inside a vector that is worth `width`, and one outside it."""
    cdef Py_ssize_t i
    cdef char* low
    cdef vec x, y
    for i in range(size // 2 // VEC_BYTES):
        low = data + i * VEC_BYTES + (i * VEC_BYTES & -stride)
        x, y = vec_load(low), vec_load(low + stride)
        vec_store(low, blend(x, swap_blocks(y, width), width))
        vec_store(low + stride, blend(swap_blocks(x, width), y, width))


cdef void reverse_short_rows(const wrap_t* ring, const Reordering* job) noexcept nogil:
    cdef int levels = <int>job.levels, outside = max(levels - lane_levels(ring), 0), bit
    cdef Py_ssize_t size = job.count * job.entry << levels
    for bit in range(lane_levels(ring) - 1):
        if bit < outside:
            exchange_bits(job.data, size, lane_bytes(ring) << bit, job.entry << (levels - 1 - bit))
    if levels - 2 * outside > 1:
        permute_lanes(job.data, size, lane_order(ring, False, outside, levels - outside, 0))


cdef inline void move_square(
    const wrap_t* ring, const char* source, Py_ssize_t source_stride, char* target, Py_ssize_t target_stride
) noexcept nogil:
    """A transposition that also reverses the bits of both coordinates."""
    cdef vec r[16]
    cdef int k
    for k in range(1 << lane_levels(ring)):
        r[k] = vec_load(source + <Py_ssize_t>reverse_bits(k, lane_levels(ring)) * source_stride)
    transpose_square(ring, r)
    for k in range(1 << lane_levels(ring)):
        vec_store(target + <Py_ssize_t>reverse_bits(k, lane_levels(ring)) * target_stride, r[k])


cdef own_frame reverse_long_row(const wrap_t* ring, const Reordering* job, char* row) noexcept nogil:
    """The highest and the lowest bits make squares, and the bits between pair those up."""
    cdef vec held[16]
    cdef int middle = <int>job.levels - 2 * lane_levels(ring), k
    cdef Py_ssize_t squares = <Py_ssize_t>1 << middle, stride = squares * VEC_BYTES, visit, i, j
    for visit in range(part_start(job, job.part, squares), part_start(job, job.part + 1, squares)):
        i = visit
        if middle >= 6:  # run through the top three bits early, so that both sides use runs of lines
            i = (visit & 7) | (visit >> 6 << 3) | (visit >> 3 & 7) << (middle - 3)
        j = <Py_ssize_t>reverse_bits(i, middle)
        if i > j:
            continue
        if i < j:
            for k in range(1 << lane_levels(ring)):
                held[k] = vec_load(row + j * VEC_BYTES + k * stride)
        move_square(ring, row + i * VEC_BYTES, stride, row + j * VEC_BYTES, stride)
        if i < j:
            move_square(ring, <char*>held, VEC_BYTES, row + i * VEC_BYTES, stride)


cdef inline void move_by_gray_code(
    const char* source, char* target, size_t vectors, size_t flip, vec even, vec odd
) noexcept nogil:
    cdef size_t i
    for i in range(0, vectors, 2):
        vec_store(target + i * VEC_BYTES, permute32(vec_load(source + (gray(i) ^ flip) * VEC_BYTES), even))
        vec_store(
            target + (i + 1) * VEC_BYTES, permute32(vec_load(source + (gray(i + 1) ^ flip) * VEC_BYTES), odd)
        )


cdef own_frame gray_long_rows(const wrap_t* ring, const Reordering* job) noexcept nogil:
    """The lowest bit of a piece's number flips the highest of a vector's, and so on to the lanes."""
    cdef vec held[GRAY_VECTORS]
    cdef vec even = lane_order(ring, True, 0, lane_levels(ring), 0)
    cdef vec odd = lane_order(ring, True, 0, lane_levels(ring), 1 << lane_levels(ring) >> 1)
    cdef Py_ssize_t size = job.entry << job.levels, piece = min(size, <Py_ssize_t>sizeof(held))
    cdef Py_ssize_t pieces = size // piece, number, at
    cdef size_t begin = part_start(job, job.part, pieces), end = part_start(job, job.part + 1, pieces)
    cdef size_t vectors = piece // VEC_BYTES, least, i
    cdef const char* source
    cdef char* row
    for number in range(job.count):
        row = job.data + number * size
        for least in range(begin, end):
            if not leads_its_cycle(least):
                continue
            for at in range(<Py_ssize_t>vectors):
                held[at] = vec_load(row + least * piece + at * VEC_BYTES)
            i = least
            while True:
                source = <char*>held if gray(i) == least else row + gray(i) * piece
                move_by_gray_code(source, row + i * piece, vectors, (i & 1) * vectors // 2, even, odd)
                i = gray(i)
                if i == least:
                    break


cdef void reorder(const wrap_t* ring, const Reordering* job) noexcept nogil:
    cdef Py_ssize_t size = job.entry << job.levels, row
    if job.entry != lane_bytes(ring) or lane_levels(ring) == 0 or job.count * size % VEC_BYTES:
        reorder_entries(job)
    elif job.gray_code and size <= VEC_BYTES:
        permute_lanes(job.data, job.count * size, lane_order(ring, True, 0, <int>job.levels, 0))
    elif job.gray_code:
        gray_long_rows(ring, job)
    elif job.levels < 2 * lane_levels(ring):
        reverse_short_rows(ring, job)
    else:
        for row in range(job.count):
            reverse_long_row(ring, job, job.data + row * size)
