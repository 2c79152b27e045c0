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

# The entries under some bits that have been transformed, each with its ranks.
cdef struct Ranked:
    const vec* a
    const vec* b
    vec* result
    Py_ssize_t ones
    Py_ssize_t zeros

cdef struct Series:
    Factor at[MAX_RANKS]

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


cdef inline void convolve_lanes(const ring_t* ring, int levels, Ranked leaf) noexcept nogil:
    cdef Factor x[MAX_RANKS]
    cdef Factor y[MAX_RANKS]
    cdef vec previous[4]
    cdef vec earlier[4]
    cdef vec value
    cdef Py_ssize_t top = leaf.ones + levels, deficit, excess
    cdef int level
    rank_lanes(ring, levels, leaf.a, leaf.ones, x)
    rank_lanes(ring, levels, leaf.b, leaf.ones, y)
    for level in range(4):
        previous[level] = vec_zero()
        earlier[level] = vec_zero()
    for deficit in range(max(leaf.ones - leaf.zeros - levels, 0), top + 1):
        value = sum_of_products(ring, x, y + deficit, deficit + 1)
        for level in range(lane_levels(ring)):
            if level < levels:
                value = unrank_level(ring, level, value, previous, earlier)
        leaf.result[min(top - deficit, leaf.zeros)] = value  # an excess too large is overwritten next
    for excess in range(top + 1, leaf.zeros + 1):
        leaf.result[excess] = vec_zero()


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
    set_factor(ring, ranked + ones + levels + 1, vec_zero())  # the other of a pair has a rank more


cdef inline void unrank_downwards(
    const ring_t* ring, int levels, const Factor* ranked, Py_ssize_t zeros, vec* result
) noexcept nogil:
    """From the rank of the popcount on. A lower lane waits a step, to end at the same excess."""
    cdef vec previous[4]
    cdef vec value, moved
    cdef Py_ssize_t step
    cdef int level, width
    for level in range(4):
        previous[level] = vec_zero()
    for step in range(levels + zeros + 1):
        value = ranked[step].even
        for level in range(lane_levels(ring)):
            if level < levels:
                width = lane_bytes(ring) << level
                moved = subtract(ring, value, raise_blocks(value, width))
                value, previous[level] = blend(previous[level], moved, width), moved
        result[max(step - levels, 0)] = value


cdef inline void divide_series(
    const ring_t* ring, int count, Series* x, const Series* y, Py_ssize_t degree, Py_ssize_t ranks
) noexcept nogil:
    """x / y in place, for `count` pairs of polynomials. Each coefficient waits for the one before,
    so a single quotient would leave the multipliers idle."""
    cdef Sum totals[2]
    cdef vec known
    cdef Py_ssize_t rank, terms, j
    cdef int k
    for rank in range(1, ranks):
        terms = min(rank, degree)
        for k in range(count):
            totals[k] = empty_sum()
        for j in range(terms):  # the newest term comes last
            for k in range(count):
                if must_relax(ring, j):
                    relax(ring, &totals[k])
                add_factors(ring, &totals[k], &x[k].at[rank - terms + j], &y[k].at[terms - j])
        for k in range(count):
            known = x[k].at[rank].even if rank <= degree else vec_zero()
            set_factor(ring, &x[k].at[rank], subtract(ring, known, sum_value(ring, totals[k])))


cdef inline void divide_lanes(const ring_t* ring, int levels, int count, const Ranked* leaves) noexcept nogil:
    """The quotient of power series in the rank, whose terms above the popcount cancel on the way
    back, as those of a product do. Of two leaves, the first has one more of the ones."""
    cdef Series x[2]
    cdef Series y[2]
    cdef Py_ssize_t degree = leaves.ones + levels
    cdef int k
    for k in range(count):
        rank_upwards(ring, levels, leaves[k].a, leaves[k].ones, x[k].at)
        rank_upwards(ring, levels, leaves[k].b, leaves[k].ones, y[k].at)
    divide_series(ring, count, x, y, degree, degree + leaves.zeros + 1)
    for k in range(count):
        unrank_downwards(ring, levels, x[k].at + leaves[k].ones, leaves[k].zeros, leaves[k].result)


cdef own_frame combine_lanes(
    const ring_t* shared, const SubsetBlocks* job, const Ranked* leaves, int count
) noexcept nogil:
    """The two vectors under the last level, or else a row of one vector."""
    cdef ring_t ring = shared[0]
    cdef int k
    if job.divides:
        if ring_t not in float_t:
            if count == 2:
                divide_lanes(&ring, lane_levels(shared), 2, leaves)
            else:
                divide_lanes(&ring, <int>job.lane_levels, 1, leaves)
    elif job.lane_levels == lane_levels(shared):
        for k in range(count):
            convolve_lanes(&ring, lane_levels(shared), leaves[k])
    else:
        convolve_lanes(&ring, <int>job.lane_levels, Ranked(leaves.a, leaves.b, leaves.result, 0, 0))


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
    const ring_t* shared, const SubsetBlocks* job, const Ranked* whole, Py_ssize_t levels, vec* scratch
) noexcept nogil:
    if levels == 0:
        combine_lanes(shared, job, whole, 1)
        return
    cdef ring_t ring = shared[0]
    cdef Py_ssize_t half = <Py_ssize_t>1 << (levels - 1), ones = whole.ones, zeros = whole.zeros
    cdef Py_ssize_t size = half * (ones + 2)
    cdef Ranked halves[2]
    halves[0] = Ranked(scratch, scratch + size, whole.result + half * (zeros + 1), ones + 1, zeros)
    halves[1] = Ranked(whole.a, whole.b, scratch, ones, zeros + 1)
    rank_upper_half(&ring, whole.a, half, ones, scratch)
    rank_upper_half(&ring, whole.b, half, ones, scratch + size)
    if levels == 1:
        combine_lanes(shared, job, halves, 2)
    else:
        combine_ranked(shared, job, &halves[0], levels - 1, scratch + 2 * size)
        combine_ranked(shared, job, &halves[1], levels - 1, scratch + half * (zeros + 2))
    unrank_halves(&ring, scratch, half, zeros, whole.result)


cdef void combine_blocks(const ring_t* ring, const SubsetBlocks* job) noexcept nogil:
    cdef Py_ssize_t block, at
    cdef Ranked whole
    for block in range(job.blocks):
        at = block << job.levels
        whole = Ranked(job.a + at, job.b + at, job.result + at, 0, 0)
        combine_ranked(ring, job, &whole, job.levels, job.scratch)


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
    cdef Py_ssize_t zeros = floor_log2(row.blocks) - ones
    cdef vec* a = row.scratch
    cdef vec* b = a + (ones + 1) * block
    cdef Ranked whole = Ranked(a, b, row.result + job.prefix.place * block, ones, zeros)
    gather_prefix(ring, row.a, block, job.prefix.bits, a)
    gather_prefix(ring, row.b, block, job.prefix.bits, b)
    combine_ranked(ring, row, &whole, row.levels, b + (ones + 1) * block)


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
