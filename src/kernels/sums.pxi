# Sums between lanes that do not line up in vectors: totals, and running sums along one long digit.

# Packed rows of `length` lanes are added to `totals`: one for each row, or else for each column,
# which overwrites the rows.
cdef struct Totals:
    char* lanes
    Py_ssize_t rows
    Py_ssize_t length
    char* totals
    Py_ssize_t by_row

# In each of `blocks` blocks of `radix` entries of `inner` lanes: running sums, or differences.
cdef struct RunningSums:
    char* lanes
    Py_ssize_t blocks
    Py_ssize_t radix
    Py_ssize_t inner
    Py_ssize_t descending
    Py_ssize_t inverse

# The lanes whose entry in `ranks` is `rank` are copied. The others are cleared, unless `merges`.
cdef struct Selection:
    const void* source
    void* target
    const uint8_t* ranks
    Py_ssize_t count
    Py_ssize_t rank
    Py_ssize_t merges

cdef union LaneBits:
    uint64_t word
    uint32_t half
    float single
    double double_


cdef inline uint64_t read_lane(const ring_t* ring, const char* lanes, Py_ssize_t i) noexcept nogil:
    return (<const uint32_t*>lanes)[i] if lane_bytes(ring) == 4 else (<const uint64_t*>lanes)[i]


cdef inline void write_lane(const ring_t* ring, char* lanes, Py_ssize_t i, uint64_t word) noexcept nogil:
    if lane_bytes(ring) == 4:
        (<uint32_t*>lanes)[i] = <uint32_t>word
    else:
        (<uint64_t*>lanes)[i] = word


cdef inline uint64_t lane_sum(const ring_t* ring, uint64_t x, uint64_t y, bint minus) noexcept nogil:
    """x + y or x - y. Wrap96 has no case here, as its words add like those of Wrap64."""
    cdef LaneBits u, v
    if ring_t is Mod31:
        x = x - y if minus else x + (y - ring.largest - 1)
        return x + ((ring.largest + 1) & (0 - (x >> 63)))  # a comparison would become a branch
    elif ring_t in modular_t:
        y = y if minus else ring.largest + 1 - y
        return x - y + ((ring.largest + 1) & (0 - <uint64_t>(x < y)))
    elif ring_t is Float32:
        u.half, v.half = <uint32_t>x, <uint32_t>y
        u.single = u.single - v.single if minus else u.single + v.single
        return u.half
    elif ring_t is Float64:
        u.word, v.word = x, y
        u.double_ = u.double_ - v.double_ if minus else u.double_ + v.double_
        return u.word
    else:
        return x - y if minus else x + y


cdef inline void add_to_lane(
    const ring_t* ring, char* lanes, Py_ssize_t i, uint64_t word, bint minus
) noexcept nogil:
    write_lane(ring, lanes, i, lane_sum(ring, read_lane(ring, lanes, i), word, minus))


cdef inline void add_run(
    const ring_t* ring, char* target, const char* source, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t whole = count * lane_bytes(ring) & -VEC_BYTES, i
    cdef vec x, y
    for i in range(whole // VEC_BYTES):
        x, y = vec_load(target + i * VEC_BYTES), vec_load(source + i * VEC_BYTES)
        vec_store(target + i * VEC_BYTES, add(ring, x, y))
    target, source = target + whole, source + whole
    for i in range(count & (VEC_BYTES // lane_bytes(ring) - 1)):
        add_to_lane(ring, target, i, read_lane(ring, source, i), False)


cdef inline uint64_t lane_total(const ring_t* ring, vec x) noexcept nogil:
    cdef uint64_t total = 0
    cdef int level
    for level in range(lane_levels(ring)):
        x = add(ring, x, swap_blocks(x, lane_bytes(ring) << level))
    memcpy(&total, &x, min(lane_bytes(ring), 8))
    return total


cdef inline vec pair_total(const ring_t* ring, const char* lanes, Py_ssize_t i) noexcept nogil:
    return add(ring, vec_load(lanes + i * VEC_BYTES), vec_load(lanes + (i + 1) * VEC_BYTES))


cdef inline uint64_t total_of(const ring_t* ring, const char* lanes, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t whole = count * lane_bytes(ring) & -VEC_BYTES, i
    cdef vec sums = vec_zero(), four
    cdef uint64_t total = 0
    if whole:
        for i in range(whole // (4 * VEC_BYTES)):  # in fours, as each sum waits for the one before
            four = add(ring, pair_total(ring, lanes, 4 * i), pair_total(ring, lanes, 4 * i + 2))
            sums = add(ring, sums, four)
        for i in range(whole // VEC_BYTES & -4, whole // VEC_BYTES):
            sums = add(ring, sums, vec_load(lanes + i * VEC_BYTES))
        total = lane_total(ring, sums)
    for i in range(whole // lane_bytes(ring), count):
        total = lane_sum(ring, total, read_lane(ring, lanes, i), False)
    return total


cdef void add_up(const ring_t* shared, const Totals* given) noexcept nogil:
    cdef ring_t ring = shared[0]
    cdef Totals job = given[0]
    cdef Py_ssize_t size = job.length * lane_bytes(shared), row, half
    if job.by_row:
        for row in range(job.rows):
            add_to_lane(&ring, job.totals, row, total_of(&ring, job.lanes + row * size, job.length), False)
        return
    while job.rows > 1:  # by halves, which fill the vectors however short a row is
        half = job.rows // 2
        job.rows -= half
        add_run(&ring, job.lanes, job.lanes + job.rows * size, half * job.length)
    add_run(&ring, job.totals, job.lanes, job.length)


cdef inline vec vector_scan(const ring_t* ring, vec x, bint descending, vec* carried) noexcept nogil:
    """Each block of lanes gains the total of the block before it, in blocks of every size."""
    cdef vec total = x, partner
    cdef int level, width
    for level in range(lane_levels(ring)):
        width = lane_bytes(ring) << level
        partner = swap_blocks(total, width)
        x = add(ring, x, blend(partner, vec_zero(), width) if descending else raise_blocks(total, width))
        total = add(ring, total, partner)
    x, carried[0] = add(ring, x, carried[0]), add(ring, total, carried[0])
    return x


cdef inline void scan(const ring_t* ring, char* lanes, Py_ssize_t count, bint descending) noexcept nogil:
    """Floats are added one by one, so that they round alike in every build."""
    cdef Py_ssize_t lane = lane_bytes(ring), vectors = 0, i, place
    cdef vec carried = vec_zero()
    cdef uint64_t total = 0, value
    cdef char* at
    if ring_t not in float_t:
        vectors = count * lane // VEC_BYTES
        for i in range(vectors):
            at = lanes + (count * lane - (i + 1) * VEC_BYTES if descending else i * VEC_BYTES)
            vec_store(at, vector_scan(ring, vec_load(at), descending, &carried))
        memcpy(&total, &carried, lane)
    for i in range(vectors * VEC_BYTES // lane, count):
        place = count - 1 - i if descending else i
        value = read_lane(ring, lanes, place)
        total = lane_sum(ring, value, total, False) if i else value
        write_lane(ring, lanes, place, total)


cdef inline void differences(
    const ring_t* ring, char* lanes, Py_ssize_t count, Py_ssize_t gap
) noexcept nogil:
    """Each of `count` lanes less the one `gap` lanes on, which is read before it changes."""
    cdef Py_ssize_t lane = lane_bytes(ring), vectors = count * lane // VEC_BYTES, i
    cdef char* at
    for i in range(vectors):
        at = lanes + (i * VEC_BYTES if gap > 0 else count * lane - (i + 1) * VEC_BYTES)
        vec_store(at, subtract(ring, vec_load(at), vec_load(at + gap * lane)))
    for i in range(vectors * VEC_BYTES // lane, count):
        at = lanes + (i if gap > 0 else count - 1 - i) * lane
        add_to_lane(ring, at, 0, read_lane(ring, at, gap), True)


cdef void running_sums(const ring_t* shared, const RunningSums* given) noexcept nogil:
    cdef ring_t ring = shared[0]
    cdef RunningSums job = given[0]
    cdef Py_ssize_t entry = job.inner * lane_bytes(shared), changed = (job.radix - 1) * job.inner, block, i
    cdef Py_ssize_t step = -entry if job.descending else entry
    cdef char* first
    for block in range(job.blocks):
        first = job.lanes + block * job.radix * entry
        if job.inverse and job.descending:
            differences(&ring, first, changed, job.inner)
        elif job.inverse:
            differences(&ring, first + entry, changed, -job.inner)
        elif job.inner == 1:
            scan(&ring, first, job.radix, job.descending != 0)
        else:
            first += (job.radix - 1) * entry if job.descending else 0
            for i in range(1, job.radix):
                add_run(&ring, first + i * step, first + (i - 1) * step, job.inner)


cdef void select_rank(const wrap_t* ring, const Selection* given) noexcept nogil:
    cdef Selection job = given[0]
    cdef uint64_t others = 0 - <uint64_t>job.merges, mask, kept
    cdef Py_ssize_t i
    cdef int words = 2 if lane_bytes(ring) == 16 else 1  # as read_lane takes them
    for i in range(job.count * words):
        mask = 0 - <uint64_t>(job.ranks[i // words] == <uint8_t>job.rank)
        kept = read_lane(ring, <char*>job.target, i) & others & ~mask
        write_lane(ring, <char*>job.target, i, read_lane(ring, <const char*>job.source, i) & mask | kept)
