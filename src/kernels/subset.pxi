# Subset convolution: the ranked transform, depth first, keeping only the ranks that can matter.
#
# Take an index whose bits transformed so far hold `ones` ones and `zeros` zeros. An operand has
# ones + 1 values there, by deficit: how many of those ones a subset lacks. The product needs
# zeros + 1, by excess: how far the rank is above the popcount, which only those zeros can use up.
# An index's values lie side by side, and only the path from the root is in memory.

cdef enum:
    MAX_RANKS = 72  # 64 index bits, and 4 lane bits

# Blocks [begin, end) of 2^levels vectors, each convolved on its own.
cdef struct SubsetBlocks:
    const vec* a
    const vec* b
    vec* result
    int levels
    int lane_levels  # fewer than the ring's when a vector holds several short rows
    Py_ssize_t ones
    Py_ssize_t zeros
    Py_ssize_t begin
    Py_ssize_t end
    vec* scratch  # 2 * (ones + zeros + 3) vectors for each of a block's

# The top bits of a long row are taken one pattern, or prefix, at a time.
cdef struct SubsetPrefix:
    vec* row
    vec* ranked
    Py_ssize_t block  # the vectors under one prefix
    int prefix_bits
    Py_ssize_t prefix
    bint scatter  # add the product into the row, rather than gather an operand from it


cdef inline vec rank_level(const ring_t* ring, int level, vec x, vec* previous) noexcept nogil:
    """One bit inside the vector: an upper lane gains its partner's value of one deficit less."""
    cdef vec gained = raise_blocks(previous[level], lane_bytes(ring) << level)
    previous[level] = x
    return add(ring, x, gained)


cdef inline void rank_lanes(
    const ring_t* ring, int levels, const vec* values, Py_ssize_t ones, vec* ranked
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
        ranked[deficit] = x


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
    cdef vec x[MAX_RANKS]
    cdef vec y[MAX_RANKS]
    cdef vec previous[4]
    cdef vec earlier[4]
    cdef vec value
    cdef Sum total
    cdef Py_ssize_t top = ones + levels, deficit, excess, j
    cdef int level
    rank_lanes(ring, levels, a, ones, x)
    rank_lanes(ring, levels, b, ones, y)
    for level in range(4):
        previous[level] = vec_zero()
        earlier[level] = vec_zero()
    for deficit in range(max(ones - zeros - levels, 0), top + 1):
        total = empty_sum()
        for j in range(deficit + 1):
            if must_relax(ring, j):
                relax(ring, &total)
            add_product(ring, &total, x[j], y[deficit - j])
        value = sum_value(ring, total)
        for level in range(lane_levels(ring)):
            if level < levels:
                value = unrank_level(ring, level, value, previous, earlier)
        result[min(top - deficit, zeros)] = value  # an excess too large is overwritten next
    for excess in range(top + 1, zeros + 1):
        result[excess] = vec_zero()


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


cdef void convolve_ranked(
    const ring_t* shared, const vec* a, const vec* b, vec* result, int levels,
    Py_ssize_t ones, Py_ssize_t zeros, vec* scratch,
) noexcept nogil:
    cdef ring_t ring = shared[0]
    if levels == 0:
        convolve_lanes(&ring, lane_levels(shared), a, b, result, ones, zeros)
        return
    cdef Py_ssize_t half = <Py_ssize_t>1 << (levels - 1), size = half * (ones + 2)
    rank_upper_half(&ring, a, half, ones, scratch)
    rank_upper_half(&ring, b, half, ones, scratch + size)
    convolve_ranked(
        shared, scratch, scratch + size, result + half * (zeros + 1), levels - 1, ones + 1, zeros,
        scratch + 2 * size,
    )
    convolve_ranked(shared, a, b, scratch, levels - 1, ones, zeros + 1, scratch + half * (zeros + 2))
    unrank_halves(&ring, scratch, half, zeros, result)


cdef void convolve_subset_blocks(const ring_t* ring, const SubsetBlocks* job) noexcept nogil:
    cdef Py_ssize_t block, at
    for block in range(job.begin, job.end):
        at = block << job.levels
        if job.lane_levels < lane_levels(ring):
            convolve_lanes(ring, job.lane_levels, job.a + at, job.b + at, job.result + at, 0, 0)
        else:
            convolve_ranked(
                ring, job.a + at, job.b + at, job.result + at, job.levels, job.ones, job.zeros,
                job.scratch,
            )


cdef void exchange_prefix(const ring_t* shared, const SubsetPrefix* job) noexcept nogil:
    """Gather from the blocks of every subset of the prefix, or scatter to every superset's."""
    cdef ring_t ring = shared[0]
    cdef Py_ssize_t free = job.prefix ^ ((1 << job.prefix_bits) - 1) if job.scatter else job.prefix
    cdef Py_ssize_t ranks = popcount(free) + 1, start = 0, count, flipped, i
    cdef vec* plain
    cdef vec* ranked
    cdef Py_ssize_t rank
    while start < job.block:
        count = min(job.block - start, LEAF_BYTES // (ranks * VEC_BYTES))
        if not job.scatter:
            memset(job.ranked + start * ranks, 0, count * ranks * VEC_BYTES)
        flipped = free
        while True:
            rank = popcount(flipped)
            plain = job.row + (job.prefix ^ flipped) * job.block + start
            ranked = job.ranked + start * ranks + rank
            if not job.scatter:
                for i in range(count):
                    ranked[i * ranks] = add(&ring, ranked[i * ranks], plain[i])
            elif rank % 2:
                for i in range(count):
                    plain[i] = subtract(&ring, plain[i], ranked[i * ranks])
            else:
                for i in range(count):
                    plain[i] = add(&ring, plain[i], ranked[i * ranks])
            if flipped == 0:
                break
            flipped = (flipped - 1) & free
        start += count
