# Multiplies and divides under subset convolution, in O(n^2 2^n) for n bits.
#
# An index is a set, and its rank is its popcount. The ranked transform gives each index the sums over its
# subsets of each rank. These are multiplied as polynomials in the rank, the transform is undone, and each
# index keeps the term of its own rank. Here that goes depth first, from the top bit down, keeping only the
# ranks that can matter. The last bits are those inside a vector, and one vector is a leaf.
#
# Take an index whose bits transformed so far hold `ones` ones and `zeros` zeros; all counts here are of
# those bits alone. An operand has ones + 1 values there, by deficit = ones - rank: how many of those ones a
# subset lacks. The product needs zeros + 1, by excess = rank - ones. Undoing a bit passes a value to the
# superset that has one of the zeros set, where the same rank has an excess less by 1, and only excess 0 is
# output. So an excess above `zeros` never matters. For example, at the bits 101 an operand has the ranks 2,
# 1 and 0, and the product the ranks 2 and 3: the last is for 111.
#
# An index's values lie side by side, a vector each, and only the path from the root is in memory. In the
# names below, to rank is to apply the ranked transform (zeta), and to unrank is to undo it (Moebius).
# Products work by deficit, and quotients by rank.

cdef enum:
    # An index has fewer bits than this, as no address has so many.
    MAX_RANKS = 48

# The entries that share one pattern of the bits transformed so far, each with its ranks.
cdef struct Ranked:
    const vec* a  # ones + 1 vectors, by deficit, for each vector of entries; so has b
    const vec* b
    vec* result  # zeros + 1 vectors, by excess, for each vector of entries
    Py_ssize_t ones  # how many bits of the pattern are set
    Py_ssize_t zeros  # how many are clear

# A power series in the rank, in each lane of a vector.
cdef struct Series:
    Factor at[MAX_RANKS]  # the coefficient of each rank


cdef inline vec sum_of_products(
    ring_t ring, const Factor* rising, const Factor* falling, Py_ssize_t count
) noexcept nogil:
    """Return the sum of rising[j] * falling[-j] over j below `count`: one coefficient of a product."""
    cdef Sum total = empty_sum()
    cdef Py_ssize_t unchecked = min(count, terms_without_relax(ring)), j
    for j in range(unchecked):
        add_product_of(ring, &total, rising + j, falling - j)
    for j in range(unchecked, count):
        if must_relax(ring, j):
            relax(ring, &total)
        add_product_of(ring, &total, rising + j, falling - j)
    return sum_value(ring, total)


cdef inline vec rank_level(ring_t ring, int level, vec x, vec* previous) noexcept nogil:
    """Return x, the values of one deficit, with the bit `level` inside the vector transformed.

    A lane that has the bit gains its partner's value of one deficit less. Call it for each deficit in
    rising order: previous[level] carries x to the next call, and starts as zero.
    """
    cdef vec gained = raise_blocks(previous[level], lane_bytes(ring) << level)
    previous[level] = x
    return add(ring, x, gained)


cdef inline void rank_lanes(
    ring_t ring, int levels, const vec* values, Py_ssize_t ones, Factor* ranked
) noexcept nogil:
    """Transform the low `levels` bits inside one vector, and fill `ranked` with its values by deficit.

    There are ones + 1 `values`, by deficit, and ones + levels + 1 results.
    """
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
    ring_t ring, int level, vec x, vec* previous, vec* earlier
) noexcept nogil:
    """Return the values of the deficit before x's, with the bit `level` inside the vector undone.

    Call it for each deficit in rising order: previous[level] and earlier[level] carry the last two inputs,
    and start as zero. A product's deficit is the sum of its factors', so its rank is twice the popcount
    less the deficit. The lane that has the bit therefore subtracts its partner's value of two calls ago,
    which has the same rank. The partner's own result is its value of one call ago: the same excess, as its
    popcount is less by 1.
    """
    cdef int width = lane_bytes(ring) << level
    cdef vec upper = subtract(ring, x, raise_blocks(earlier[level], width))
    earlier[level] = previous[level]
    previous[level] = x
    return blend(earlier[level], upper, width)


cdef inline void convolve_lanes(ring_t ring, int levels, Ranked leaf) noexcept nogil:
    """Fill leaf.result with the product of one vector of a and of b, over its low `levels` bits.

    It transforms those bits, multiplies the polynomials in the deficit, and undoes the bits again.
    """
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
    # The result has the excess top - deficit, so deficits from top - zeros on are wanted. Each level
    # reaches back two more, which gives the start.
    for deficit in range(max(leaf.ones - leaf.zeros - levels, 0), top + 1):
        value = sum_of_products(ring, x, y + deficit, deficit + 1)
        for level in range(lane_levels(ring)):
            if level < levels:
                value = unrank_level(ring, level, value, previous, earlier)
        leaf.result[min(top - deficit, leaf.zeros)] = value  # an excess too large is overwritten next
    for excess in range(top + 1, leaf.zeros + 1):
        leaf.result[excess] = vec_zero()


cdef inline void rank_for_division(
    ring_t ring, int levels, const vec* values, Py_ssize_t ones, Factor* ranked
) noexcept nogil:
    """Transform the low `levels` bits inside one vector, and fill `ranked` with its values by rank.

    There are ones + 1 `values`, by deficit, and ones + levels + 1 results, followed by a zero. Division
    needs this order, as it starts from rank 0. A lane that has a bit moves one rank up, and gains its
    partner.
    """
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
    # Two leaves are divided as polynomials of the same degree, so the shorter needs this padding.
    set_factor(ring, ranked + ones + levels + 1, vec_zero())


cdef inline void unrank_quotient(
    ring_t ring, int levels, const Factor* ranked, Py_ssize_t zeros, vec* result
) noexcept nogil:
    """Undo the low `levels` bits inside one vector, and fill zeros + 1 vectors of the result, by excess.

    `ranked` has levels + zeros + 1 values by rank, starting at the popcount of the bits above the vector. A
    lane that lacks a bit is delayed by one step, so that it ends at the same excess as its partner.
    """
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
    ring_t ring, int count, Series* x, const Series* y, Py_ssize_t degree, Py_ssize_t ranks
) noexcept nogil:
    """Replace x[k] by the first `ranks` coefficients of x[k] / y[k], for each k below `count`.

    Both are polynomials of this degree, and y[k] is in Montgomery form and has the constant term 1. `count`
    is 1 or 2: each coefficient waits for the one before, so a single quotient leaves the multipliers idle.
    """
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
                add_product_of(ring, &totals[k], &x[k].at[rank - terms + j], &y[k].at[terms - j])
        for k in range(count):
            known = x[k].at[rank].even if rank <= degree else vec_zero()
            set_factor(ring, &x[k].at[rank], subtract(ring, known, sum_value(ring, totals[k])))


cdef inline void divide_lanes(ring_t ring, int levels, int count, const Ranked* leaves) noexcept nogil:
    """Fill the results of one or two leaves with a over b, across the low `levels` bits of their vectors.

    This is the quotient of power series in the rank, whose terms above the popcount cancel on the way back,
    as those of a product do. Of two leaves, the first's `ones` must be the second's plus 1, and its `zeros`
    the second's less 1.
    """
    cdef Series x[2]
    cdef Series y[2]
    cdef Py_ssize_t degree = leaves.ones + levels
    cdef int k
    for k in range(count):
        rank_for_division(ring, levels, leaves[k].a, leaves[k].ones, x[k].at)
        rank_for_division(ring, levels, leaves[k].b, leaves[k].ones, y[k].at)
    divide_series(ring, count, x, y, degree, degree + leaves.zeros + 1)
    for k in range(count):
        unrank_quotient(ring, levels, x[k].at + leaves[k].ones, leaves[k].zeros, leaves[k].result)


cdef own_frame combine_lanes(
    ring_t ring, const RankedBlock* work, const Ranked* leaves, int count
) noexcept nogil:
    """Fill the results of `count` leaves with products, or with quotients if work.divides.

    The leaves are the two vectors under the last bit between vectors, or else a block of one vector. Only
    integers can be divided.
    """
    cdef int k
    if work.divides:
        if ring_t in integer_t:
            if count == 2:
                divide_lanes(ring, lane_levels(ring), 2, leaves)
            else:
                divide_lanes(ring, work.lane_levels, 1, leaves)
    elif work.lane_levels == lane_levels(ring):
        for k in range(count):
            convolve_lanes(ring, lane_levels(ring), leaves[k])
    else:
        # A row is shorter than a vector, so it has no higher bits. Constants let the loops unroll.
        convolve_lanes(
            ring, work.lane_levels, Ranked(a=leaves.a, b=leaves.b, result=leaves.result, ones=0, zeros=0)
        )


cdef inline void rank_upper_half(
    ring_t ring, const vec* lower, Py_ssize_t half, Py_ssize_t ones, vec* ranked
) noexcept nogil:
    """Transform the top bit of an operand, and fill `ranked` with the half that has that bit.

    `lower` starts both halves, each of `half` vectors of entries with ones + 1 deficits. The result has
    ones + 2, as a subset from the lower half lacks one more bit. The lower half is its own transform.
    """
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
    ring_t ring, const vec* ranked, Py_ssize_t half, Py_ssize_t zeros, vec* lower
) noexcept nogil:
    """Undo the top bit of a result, whose two halves start at `lower` and have zeros + 1 excesses.

    Each half has `half` vectors of entries. The upper half's product must be in its place already, and
    `ranked` has the lower half's, with zeros + 2 excesses. That is copied into place, and subtracted from
    the upper half at equal rank, which is one excess further on.
    """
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


cdef own_frame combine_halves(
    ring_t ring, const RankedBlock* work, const Ranked* whole, Py_ssize_t levels, vec* scratch
) noexcept nogil:
    """Fill whole.result with the product or quotient of a block of 2^levels vectors of entries.

    It transforms the top bit, recurses into the upper half and then the lower, and undoes the bit. The
    scratch holds the upper half's operands first, and the lower half's result afterwards.
    """
    if levels == 0:
        combine_lanes(ring, work, whole, 1)
        return
    cdef Py_ssize_t half = <Py_ssize_t>1 << (levels - 1), ones = whole.ones, zeros = whole.zeros
    cdef Py_ssize_t size = half * (ones + 2)
    cdef Ranked halves[2]
    halves[0] = Ranked(
        a=scratch, b=scratch + size, result=whole.result + half * (zeros + 1), ones=ones + 1, zeros=zeros
    )
    halves[1] = Ranked(a=whole.a, b=whole.b, result=scratch, ones=ones, zeros=zeros + 1)
    rank_upper_half(ring, whole.a, half, ones, scratch)
    rank_upper_half(ring, whole.b, half, ones, scratch + size)
    if levels == 1:
        combine_lanes(ring, work, halves, 2)
    else:
        combine_halves(ring, work, &halves[0], levels - 1, scratch + 2 * size)
        combine_halves(ring, work, &halves[1], levels - 1, scratch + half * (zeros + 2))
    unrank_halves(ring, scratch, half, zeros, whole.result)


cdef inline Py_ssize_t ranked_scratch(RankedBlock work) noexcept nogil:
    """Return how many vectors of scratch combine_ranked needs.

    The recursion at depth k holds 2^-k of the block, with 2 * (ones + 1 + k) vectors of operands or zeros +
    1 + k of results for each vector of entries. Either is at most max(2 * ones, zeros) + 2 + 2k, and the
    sum of (2 + 2k) / 2^k over k from 1 is 6.
    """
    return (max(2 * work.ones, work.zeros) + 6) << work.levels


cdef void combine_ranked(
    ring_t ring, const uint64_t[::1] a, const uint64_t[::1] b, uint64_t[::1] result, RankedBlock work,
    uint64_t[::1] scratch,
) noexcept nogil:
    """Fill the result with the subset products of a and b, or with a over b, in each of work.count blocks.

    A block has 2^work.levels vectors of entries, each with work.ones + 1 values in an operand and
    work.zeros + 1 in the result. A product comes out divided by the Montgomery factor. A divisor must be in
    Montgomery form and have 1 at the empty set, and the quotient has the form of a. The views are aligned,
    and the scratch has ranked_scratch(work) vectors.
    """
    cdef Py_ssize_t given = (work.ones + 1) << work.levels, made = (work.zeros + 1) << work.levels, i
    cdef Ranked whole
    for i in range(work.count):
        whole.a, whole.b = vectors_in(a, i * given, given), vectors_in(b, i * given, given)
        whole.result, whole.ones, whole.zeros = vectors_in(result, i * made, made), work.ones, work.zeros
        combine_halves(ring, &work, &whole, work.levels, vectors_in(scratch, 0, ranked_scratch(work)))


cdef void add_strided(
    real_t ring, uint64_t[::1] sums, Py_ssize_t step, const uint64_t[::1] terms, Py_ssize_t term_step,
    Py_ssize_t count, bint subtracts,
) noexcept nogil:
    """Add vector i * term_step of the terms to vector i * step of the sums, for each i below `count`.

    If it `subtracts`, they are subtracted. A step of the number of ranks picks one rank out of ranked
    entries, so this moves values between those and plain ones. Both views are aligned.
    """
    cdef vec* x = vectors_in(sums, 0, (count - 1) * step + 1)
    cdef const vec* y = vectors_in(terms, 0, (count - 1) * term_step + 1)
    cdef vec term
    cdef Py_ssize_t i
    for i in range(count):
        term = y[i * term_step]
        x[i * step] = subtract(ring, x[i * step], term) if subtracts else add(ring, x[i * step], term)
