# Sums between lanes that do not line up in vectors: totals, and running sums along one long digit.

# Packed rows of `length` lanes are added to `totals`: one for each row, or else for each column.
cdef struct Totals:
    const char* lanes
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
    const ring_t* ring, char* target, const char* source, Py_ssize_t count, bint minus
) noexcept nogil:
    cdef Py_ssize_t whole = count * lane_bytes(ring) & -VEC_BYTES, i
    cdef vec x, y
    for i in range(whole // VEC_BYTES):
        x, y = vec_load(target + i * VEC_BYTES), vec_load(source + i * VEC_BYTES)
        vec_store(target + i * VEC_BYTES, subtract(ring, x, y) if minus else add(ring, x, y))
    target, source = target + whole, source + whole
    for i in range(count & (VEC_BYTES // lane_bytes(ring) - 1)):
        add_to_lane(ring, target, i, read_lane(ring, source, i), minus)


cdef inline uint64_t lane_total(const ring_t* ring, vec x) noexcept nogil:
    cdef uint64_t total = 0
    cdef int level
    for level in range(lane_levels(ring)):
        x = add(ring, x, swap_blocks(x, lane_bytes(ring) << level))
    memcpy(&total, &x, min(lane_bytes(ring), 8))
    return total


cdef inline uint64_t total_of(const ring_t* ring, const char* lanes, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t whole = count * lane_bytes(ring) & -VEC_BYTES, i
    cdef vec sums = vec_zero()
    cdef uint64_t total = 0
    if whole:
        for i in range(whole // VEC_BYTES):
            sums = add(ring, sums, vec_load(lanes + i * VEC_BYTES))
        total = lane_total(ring, sums)
    for i in range(whole // lane_bytes(ring), count):
        total = lane_sum(ring, total, read_lane(ring, lanes, i), False)
    return total


cdef void add_up(const ring_t* shared, const Totals* given) noexcept nogil:
    cdef ring_t ring = shared[0]
    cdef Totals job = given[0]
    cdef const char* lanes
    cdef Py_ssize_t row
    for row in range(job.rows):
        lanes = job.lanes + row * job.length * lane_bytes(shared)
        if job.by_row:
            add_to_lane(&ring, job.totals, row, total_of(&ring, lanes, job.length), False)
        else:
            add_run(&ring, job.totals, lanes, job.length, False)


cdef inline void scan(
    const ring_t* ring, char* first, Py_ssize_t step, Py_ssize_t count, bint inverse
) noexcept nogil:
    """Carries what the next lane needs in a register."""
    cdef uint64_t carried = read_lane(ring, first, 0), value, result
    cdef Py_ssize_t i
    for i in range(1, count):
        value = read_lane(ring, first, i * step)
        result = lane_sum(ring, value, carried, inverse)
        write_lane(ring, first, i * step, result)
        carried = value if inverse else result


cdef void running_sums(const ring_t* shared, const RunningSums* given) noexcept nogil:
    cdef ring_t ring = shared[0]
    cdef RunningSums job = given[0]
    cdef Py_ssize_t entry = job.inner * lane_bytes(shared), step = -1 if job.descending else 1, block, i, k
    cdef char* first
    for block in range(job.blocks):
        first = job.lanes + (block * job.radix + (job.radix - 1 if job.descending else 0)) * entry
        if job.inner == 1 and job.inverse:
            scan(&ring, first, step, job.radix, True)
        elif job.inner == 1:
            scan(&ring, first, step, job.radix, False)
        else:
            for i in range(1, job.radix):
                k = (job.radix - i if job.inverse else i) * step
                add_run(&ring, first + k * entry, first + (k - step) * entry, job.inner, job.inverse != 0)


cdef void select_rank(const wrap_t* ring, const Selection* given) noexcept nogil:
    cdef Selection job = given[0]
    cdef uint64_t others = 0 - <uint64_t>job.merges, mask, kept
    cdef Py_ssize_t i
    cdef int words = 2 if lane_bytes(ring) == 16 else 1  # as read_lane takes them
    for i in range(job.count * words):
        mask = 0 - <uint64_t>(job.ranks[i // words] == <uint8_t>job.rank)
        kept = read_lane(ring, <char*>job.target, i) & others & ~mask
        write_lane(ring, <char*>job.target, i, read_lane(ring, <const char*>job.source, i) & mask | kept)
