# Subset convolution: the ranked transform, depth first, keeping only the ranks that can matter.
#
# Take an index whose bits transformed so far hold `ones` ones and `zeros` zeros. An operand has
# ones + 1 values there, by deficit: how many of those ones a subset lacks. The product needs
# zeros + 1, by excess: how far the rank is above the popcount, which only those zeros can use up.
# An index's values lie side by side, and only the path from the root is in memory.

cdef enum:
    MAX_RANKS = 48  # no address has as many bits

# Blocks of 2^levels vectors, each on its own: a times b, or a over a b whose first entry is one.
cdef struct SubsetBlocks:
    const vec* a
    const vec* b
    vec* result
    Py_ssize_t blocks
    Py_ssize_t levels
    Py_ssize_t lane_levels  # fewer than the ring's when a vector holds several short rows
    Py_ssize_t divides
    vec* scratch  # 6 vectors for each of a block's, or under a prefix 8 and 4 for each bit

# The top bits of a long row are taken one pattern, or prefix, at a time.
cdef struct Prefix:
    Py_ssize_t bits
    Py_ssize_t place  # of its ranked product, in blocks

cdef struct SubsetPrefix:
    SubsetBlocks row  # whose blocks are those under each prefix, and whose result is ranked
    const Prefix* prefix

# `count` vectors of every block of the result, from the ranked products of all the prefixes.
cdef struct SubsetJoin:
    const vec* ranked
    const Prefix* prefixes
    Py_ssize_t blocks
    Py_ssize_t block  # in vectors
    Py_ssize_t start
    Py_ssize_t count
    vec* result


cdef inline vec sum_of_products(
    const ring_t* ring, const Factor* rising, const Factor* falling, Py_ssize_t count
) noexcept nogil:
    cdef Sum total = empty_sum()
    cdef Py_ssize_t unchecked = min(count, terms_without_relax(ring)), j
    for j in range(unchecked):
        add_factors(ring, &total, rising + j, falling - j)
    for j in range(unchecked, count):
        if must_relax(ring, j):
            relax(ring, &total)
        add_factors(ring, &total, rising + j, falling - j)
    return sum_value(ring, total)


cdef inline vec rank_level(const ring_t* ring, int level, vec x, vec* previous) noexcept nogil:
    """One bit inside the vector: an upper lane gains its partner's value of one deficit less."""
    cdef vec gained = raise_blocks(previous[level], lane_bytes(ring) << level)
    previous[level] = x
    return add(ring, x, gained)


cdef inline void rank_lanes(
    const ring_t* ring, int levels, const vec* values, Py_ssize_t ones, Factor* ranked
) noexcept nogil:
    cdef vec previous[4]
    cdef vec x
    cdef Py_ssize_t deficit
    cdef int level
    for level in range(4):
        previous[level] = vec_zero()
    for deficit in range(ones + levels + 1):
        x = values[deficit] if deficit <= ones else vec_zero()
        for level in range(lane_levels(ring)):
            if level < levels:
                x = rank_level(ring, level, x, previous)
        set_factor(ring, ranked + deficit, x)


cdef inline vec unrank_level(
    const ring_t* ring, int level, vec x, vec* previous, vec* earlier
) noexcept nogil:
    """Undo one bit, a step behind the input. Equal ranks are two deficits apart in partner lanes,
    and the upper lane moves one step ahead so that both end at the same excess."""
    cdef int width = lane_bytes(ring) << level
    cdef vec upper = subtract(ring, x, raise_blocks(earlier[level], width))
    earlier[level] = previous[level]
    previous[level] = x
    return blend(earlier[level], upper, width)


cdef inline void convolve_lanes(
    const ring_t* ring, int levels, const vec* a, const vec* b, vec* result, Py_ssize_t ones, Py_ssize_t zeros
) noexcept nogil:
    cdef Factor x[MAX_RANKS]
    cdef Factor y[MAX_RANKS]
    cdef vec previous[4]
    cdef vec earlier[4]
    cdef vec value
    cdef Py_ssize_t top = ones + levels, deficit, excess
    cdef int level
    rank_lanes(ring, levels, a, ones, x)
    rank_lanes(ring, levels, b, ones, y)
    for level in range(4):
        previous[level] = vec_zero()
        earlier[level] = vec_zero()
    for deficit in range(max(ones - zeros - levels, 0), top + 1):
        value = sum_of_products(ring, x, y + deficit, deficit + 1)
        for level in range(lane_levels(ring)):
            if level < levels:
                value = unrank_level(ring, level, value, previous, earlier)
        result[min(top - deficit, zeros)] = value  # an excess too large is overwritten next
    for excess in range(top + 1, zeros + 1):
        result[excess] = vec_zero()


cdef inline void rank_upwards(
    const ring_t* ring, int levels, const vec* values, Py_ssize_t ones, Factor* ranked
) noexcept nogil:
    """As rank_lanes, but by rank itself: an upper lane moves one rank up."""
    cdef vec previous[4]
    cdef vec x, below
    cdef Py_ssize_t rank
    cdef int level, width
    for level in range(4):
        previous[level] = vec_zero()
    for rank in range(ones + levels + 1):
        x = values[ones - rank] if rank <= ones else vec_zero()
        for level in range(lane_levels(ring)):
            if level < levels:
                width = lane_bytes(ring) << level
                below, previous[level] = previous[level], x
                x = add(ring, blend(x, below, width), raise_blocks(x, width))
        set_factor(ring, ranked + rank, x)


cdef inline void divide_lanes(
    const ring_t* ring, int levels, const vec* a, const vec* b, vec* result, Py_ssize_t ones, Py_ssize_t zeros
) noexcept nogil:
    """The quotient of power series in the rank. Its terms above the popcount cancel on the way
    back, as those of a product do. There a lower lane waits a step, to end at the same excess."""
    cdef Factor x[MAX_RANKS]
    cdef Factor y[MAX_RANKS]
    cdef vec previous[4]
    cdef vec value, moved
    cdef Py_ssize_t top = ones + levels, terms, rank
    cdef int level, width
    rank_upwards(ring, levels, a, ones, x)
    rank_upwards(ring, levels, b, ones, y)
    for level in range(4):
        previous[level] = vec_zero()
    for rank in range(top + zeros + 1):
        terms = min(rank, top)
        value = sum_of_products(ring, x + rank - terms, y + terms, terms)  # the newest term comes last
        value = subtract(ring, x[rank].even if rank <= top else vec_zero(), value)
        set_factor(ring, x + rank, value)
        if rank < ones:
            continue
        for level in range(lane_levels(ring)):
            if level < levels:
                width = lane_bytes(ring) << level
                moved = subtract(ring, value, raise_blocks(value, width))
                value, previous[level] = blend(previous[level], moved, width), moved
        result[max(rank - top, 0)] = value


cdef own_frame combine_lanes(
    const ring_t* shared, const SubsetBlocks* job, const vec* a, const vec* b, vec* result,
    Py_ssize_t ones, Py_ssize_t zeros,
) noexcept nogil:
    cdef ring_t ring = shared[0]
    if job.divides:
        if ring_t not in float_t:
            if job.lane_levels == lane_levels(shared):
                divide_lanes(&ring, lane_levels(shared), a, b, result, ones, zeros)
            else:
                divide_lanes(&ring, <int>job.lane_levels, a, b, result, 0, 0)
    elif job.lane_levels == lane_levels(shared):
        convolve_lanes(&ring, lane_levels(shared), a, b, result, ones, zeros)
    else:
        convolve_lanes(&ring, <int>job.lane_levels, a, b, result, 0, 0)


cdef inline void rank_upper_half(
    const ring_t* ring, const vec* lower, Py_ssize_t half, Py_ssize_t ones, vec* ranked
) noexcept nogil:
    cdef const vec* upper = lower + half * (ones + 1)
    cdef Py_ssize_t _index
    cdef Py_ssize_t deficit
    for _index in range(half):
        ranked[0] = upper[0]
        for deficit in range(1, ones + 1):
            ranked[deficit] = add(ring, upper[deficit], lower[deficit - 1])
        ranked[ones + 1] = lower[ones]
        lower += ones + 1
        upper += ones + 1
        ranked += ones + 2


cdef inline void unrank_halves(
    const ring_t* ring, const vec* ranked, Py_ssize_t half, Py_ssize_t zeros, vec* lower
) noexcept nogil:
    cdef vec* upper = lower + half * (zeros + 1)
    cdef Py_ssize_t _index
    cdef Py_ssize_t excess
    for _index in range(half):
        for excess in range(zeros + 1):
            lower[excess] = ranked[excess]
            upper[excess] = subtract(ring, upper[excess], ranked[excess + 1])
        lower += zeros + 1
        upper += zeros + 1
        ranked += zeros + 2


cdef own_frame combine_ranked(
    const ring_t* shared, const SubsetBlocks* job, const vec* a, const vec* b, vec* result,
    Py_ssize_t levels, Py_ssize_t ones, Py_ssize_t zeros, vec* scratch,
) noexcept nogil:
    if levels == 0:
        combine_lanes(shared, job, a, b, result, ones, zeros)
        return
    cdef ring_t ring = shared[0]
    cdef Py_ssize_t half = <Py_ssize_t>1 << (levels - 1), size = half * (ones + 2)
    rank_upper_half(&ring, a, half, ones, scratch)
    rank_upper_half(&ring, b, half, ones, scratch + size)
    combine_ranked(
        shared, job, scratch, scratch + size, result + half * (zeros + 1), levels - 1, ones + 1, zeros,
        scratch + 2 * size,
    )
    combine_ranked(shared, job, a, b, scratch, levels - 1, ones, zeros + 1, scratch + half * (zeros + 2))
    unrank_halves(&ring, scratch, half, zeros, result)


cdef void combine_blocks(const ring_t* ring, const SubsetBlocks* job) noexcept nogil:
    cdef Py_ssize_t block, at
    for block in range(job.blocks):
        at = block << job.levels
        combine_ranked(ring, job, job.a + at, job.b + at, job.result + at, job.levels, 0, 0, job.scratch)


cdef own_frame gather_prefix(
    const ring_t* shared, const vec* row, Py_ssize_t block, Py_ssize_t prefix, vec* ranked
) noexcept nogil:
    """From the blocks of every subset of the prefix."""
    cdef ring_t ring = shared[0]
    cdef Py_ssize_t ranks = popcount(prefix) + 1, start = 0, count, lacking, i
    cdef const vec* plain
    cdef vec* sums
    while start < block:
        count = min(block - start, LEAF_BYTES // (ranks * VEC_BYTES))
        memset(ranked + start * ranks, 0, count * ranks * VEC_BYTES)
        lacking = prefix
        while True:
            plain = row + (prefix ^ lacking) * block + start
            sums = ranked + start * ranks + popcount(lacking)
            for i in range(count):
                sums[i * ranks] = add(&ring, sums[i * ranks], plain[i])
            if lacking == 0:
                break
            lacking = (lacking - 1) & prefix
        start += count


cdef void combine_prefix(const ring_t* ring, const SubsetPrefix* job) noexcept nogil:
    cdef const SubsetBlocks* row = &job.row
    cdef Py_ssize_t block = <Py_ssize_t>1 << row.levels, ones = popcount(job.prefix.bits)
    cdef vec* a = row.scratch
    cdef vec* b = a + (ones + 1) * block
    gather_prefix(ring, row.a, block, job.prefix.bits, a)
    gather_prefix(ring, row.b, block, job.prefix.bits, b)
    combine_ranked(
        ring, row, a, b, row.result + job.prefix.place * block, row.levels, ones,
        floor_log2(row.blocks) - ones, b + (ones + 1) * block,
    )


cdef void join_prefixes(const ring_t* shared, const SubsetJoin* given) noexcept nogil:
    """Each product goes to the blocks of every superset of its prefix."""
    cdef ring_t ring = shared[0]
    cdef SubsetJoin job = given[0]
    cdef Py_ssize_t turn, free, ranks, extra, rank, i
    cdef const vec* ranked
    cdef vec* plain
    memset(job.result, 0, job.blocks * job.count * VEC_BYTES)
    for turn in range(job.blocks):
        extra = free = job.prefixes[turn].bits ^ (job.blocks - 1)
        ranks = popcount(free) + 1
        while True:
            rank = popcount(extra)
            plain = job.result + (job.prefixes[turn].bits | extra) * job.count
            ranked = job.ranked + job.prefixes[turn].place * job.block + job.start * ranks + rank
            if rank % 2:
                for i in range(job.count):
                    plain[i] = subtract(&ring, plain[i], ranked[i * ranks])
            else:
                for i in range(job.count):
                    plain[i] = add(&ring, plain[i], ranked[i * ranks])
            if extra == 0:
                break
            extra = (extra - 1) & free
