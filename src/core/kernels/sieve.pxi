# Sums over the multiples or the divisors of each index, and undoes such sums, for "gcd" and "lcm".
#
# To link an index with one of its multiples is to add the lane of one to that of the other. The sums are a
# running sum along the powers of each prime in turn, which would be O(N log log N) links if every prime had
# a pass. Each prime below 20 takes such a pass. So could the larger ones, but each would read the whole row
# from memory for few links. They go together instead: every index is linked with its product by each
# factor, a number above 1 that has no prime below 20, and these links are made a segment of the row at a
# time. That is about 0.17 N ln N links, so the cost here is O(N log N), with a small constant.
#
# Lanes have 4 or 8 bytes, and indices fit in 32 bits. types/arguments.pxi describes Links.

cdef enum:
    # The multiples that are linked together span at most this many bytes of the row, which stay in L2.
    SEGMENT_BYTES = 262144
    # Multiples are copied side by side, this many at most, and then added as vectors. That beats the gather
    # instructions, which are slow on many processors.
    PICKED_LANES = 256
    # The factors of this many indices are searched for together, so that the searches overlap their loads.
    SEARCHES = 8

# The primes that take a pass each. They are exported so that _tables/digits.py can leave their multiples
# out of the factors.
cdef uint32_t[8] SMALL_PRIMES = [2, 3, 5, 7, 11, 13, 17, 19]
globals().update(SMALL_PRIMES=tuple(SMALL_PRIMES))


cdef inline vec add_or_subtract(real_t ring, vec x, vec y, const Links* work) noexcept nogil:
    """Return x + y, or x - y if the work is an inverse."""
    return subtract(ring, x, y) if work.inverse else add(ring, x, y)


cdef inline void link(real_t ring, const Links* work, uint32_t i, uint32_t multiple) noexcept nogil:
    """Add the lane at `multiple` to lane i for a sum over multiples, or lane i to it for one over divisors.

    An inverse subtracts instead.
    """
    cdef uint32_t changed = i if work.multiples else multiple
    cdef uint64_t word = read_lane(ring, work.lanes, multiple if work.multiples else i)
    add_to_lane(ring, work.lanes, changed, word, work.inverse)


cdef own_frame pick(
    real_t ring, char* lanes, size_t factor, const uint32_t* numbers, size_t vectors, vec* picked,
    bint puts_back, bint is_listed,
) noexcept nogil:
    """Copy scattered lanes into `vectors` vectors of `picked`, or back again if it `puts_back`.

    Their indices are `factor` times each of the `numbers` if it `is_listed`, and else times 0, 1, 2 and so
    on.
    """
    cdef size_t width = VEC_BYTES // lane_bytes(ring), _vector, k, place
    cdef char* own = <char*>picked
    for _vector in range(vectors):
        for k in range(width):
            place = factor * numbers[k] if is_listed else 0
            if puts_back:
                write_lane(ring, lanes, place, read_lane(ring, own, k))
            else:
                write_lane(ring, own, k, read_lane(ring, lanes, place))
            if not is_listed:
                lanes += factor * lane_bytes(ring)
        own += VEC_BYTES
        if is_listed:
            numbers += width


cdef own_frame link_range(
    real_t ring, const Links* given, uint32_t begin, uint32_t end, uint32_t factor
) noexcept nogil:
    """Link each index i from `begin` to below `end` with i * factor. `begin` is at least 1.

    The order makes a running sum along i, i * factor, i * factor^2 and so on, or undoes one. So a sum must
    read entries after they change, which is the opposite of link_factors, and the two run in opposite
    directions. A run that is no longer than its first index holds none of its own multiples, so it can go
    as vectors.
    """
    cdef Links work = given[0]
    cdef vec picked[PICKED_LANES / VEC_WORDS]
    cdef size_t lane = lane_bytes(ring), width = VEC_BYTES // lane, longest, vectors, i, k
    cdef bint descends = work.multiples != work.inverse
    cdef char* run
    while begin < end:
        longest = <size_t>end // 2 if descends else <size_t>begin
        vectors = min(<size_t>(end - begin), <size_t>PICKED_LANES, longest) // width
        if descends:
            i = end = end - <uint32_t>(vectors * width or 1)
        else:
            i, begin = begin, begin + <uint32_t>(vectors * width or 1)
        if vectors == 0:
            link(ring, &work, <uint32_t>i, <uint32_t>i * factor)
            continue
        run = work.lanes + i * lane
        pick(
            ring, work.lanes + i * factor * lane, factor, NULL, vectors, picked, puts_back=False,
            is_listed=False,
        )
        if work.multiples:
            for k in range(vectors):
                vec_store(
                    run + k * VEC_BYTES,
                    add_or_subtract(ring, vec_load(run + k * VEC_BYTES), picked[k], &work),
                )
        else:
            for k in range(vectors):
                picked[k] = add_or_subtract(ring, picked[k], vec_load(run + k * VEC_BYTES), &work)
            pick(
                ring, work.lanes + i * factor * lane, factor, NULL, vectors, picked, puts_back=True,
                is_listed=False,
            )


cdef own_frame link_multiples(
    real_t ring, const Links* given, uint32_t i, const uint32_t* factors, size_t count
) noexcept nogil:
    """Link the one index i with its product by each of `count` factors, which are distinct and above 1."""
    cdef Links work = given[0]
    cdef vec picked[PICKED_LANES / VEC_WORDS]
    cdef vec lane_i = constant(ring, read_lane(ring, work.lanes, i)), sums = vec_zero()
    cdef size_t width = VEC_BYTES // lane_bytes(ring), vectors, k
    while count >= width:
        vectors = min(count, <size_t>PICKED_LANES) // width
        pick(ring, work.lanes, i, factors, vectors, picked, puts_back=False, is_listed=True)
        if work.multiples:
            for k in range(vectors):
                sums = add(ring, sums, picked[k])
        else:
            for k in range(vectors):
                picked[k] = add_or_subtract(ring, picked[k], lane_i, &work)
            pick(ring, work.lanes, i, factors, vectors, picked, puts_back=True, is_listed=True)
        factors, count = factors + vectors * width, count - vectors * width
    if work.multiples:
        add_to_lane(ring, work.lanes, i, lane_total(ring, sums), work.inverse)
    for k in range(count):
        link(ring, &work, i, i * factors[k])


cdef void count_below(const uint32_t* numbers, uint32_t count, uint32_t* bounds) noexcept nogil:
    """Replace each of 2 * SEARCHES bounds by how many of the `count` sorted numbers lie below it.

    `count` is at least 1. The binary searches go in step, so that their loads overlap.
    """
    cdef uint32_t found[2 * SEARCHES]
    cdef uint32_t half
    cdef int k
    memset(found, 0, sizeof(found))
    while count > 1:
        half = count // 2
        for k in range(2 * SEARCHES):
            found[k] += half * (numbers[found[k] + half - 1] < bounds[k])
        count -= half
    for k in range(2 * SEARCHES):
        bounds[k] = found[k] + (numbers[found[k]] < bounds[k])


cdef inline uint32_t ceil_quotient(uint32_t x, uint32_t y) noexcept nogil:
    """Return x / y rounded up, for an x of at least 1."""
    return (x - 1) // y + 1


cdef void link_segment(real_t ring, const Links* work, uint32_t low, uint32_t high) noexcept nogil:
    """Link every index i with i * f, for each factor f in work.factors that puts it in [low, high).

    The longer loop goes inside: a factor below 2 * sqrt(high) takes its range of indices at once, and for
    the larger ones each index takes its range of factors.
    """
    cdef const uint32_t* factors = work.factors
    cdef uint32_t bounds[SEARCHES][2]
    cdef uint32_t count = work.count, first = 1, stop, k
    while count and <uint64_t>factors[0] * factors[0] < 4 * <uint64_t>high:
        link_range(ring, work, ceil_quotient(low, factors[0]), ceil_quotient(high, factors[0]), factors[0])
        factors, count = factors + 1, count - 1
    stop = ceil_quotient(high, factors[0]) if count else 1
    while first < stop:
        for k in range(<uint32_t>SEARCHES):
            bounds[k][0], bounds[k][1] = ceil_quotient(low, first + k), ceil_quotient(high, first + k)
        count_below(factors, count, <uint32_t*>bounds)
        for k in range(min(stop - first, <uint32_t>SEARCHES)):
            link_multiples(ring, work, first + k, factors + bounds[k][0], bounds[k][1] - bounds[k][0])
        first, count = first + SEARCHES, max(bounds[SEARCHES - 1][1], 1U)


cdef void link_factors(real_t ring, const Links* work) noexcept nogil:
    """Link every index with its product by each factor in work.factors, a segment of the products at a time.

    The factors are sorted and above 1, and there is at least one. The order of the segments lets a sum read
    entries before they change, and an inverse after. A segment's last index is below its first times the
    least factor, so none holds both ends of a link.
    """
    cdef Py_ssize_t least = work.factors[0], span = SEGMENT_BYTES // lane_bytes(ring), low, high
    cdef bint ascends = work.multiples != work.inverse
    cdef Py_ssize_t edge = least if ascends else work.length
    while edge < work.length if ascends else edge > least:
        if ascends:
            low = edge
            high = edge = min(low * least, low + span, work.length)
        else:
            high = edge
            low = edge = max((high - 1) // least + 1, high - span, least)
        link_segment(ring, work, <uint32_t>low, <uint32_t>high)


cdef own_frame link_zero(real_t ring, const Links* given) noexcept nogil:
    """Link each index above 0 with index 0, which is a multiple of every number."""
    cdef Links work = given[0]
    cdef char* rest = work.lanes + lane_bytes(ring)
    cdef vec zeroth = constant(ring, read_lane(ring, work.lanes, 0))
    cdef Py_ssize_t lanes = VEC_BYTES // lane_bytes(ring), vectors = (work.length - 1) // lanes, i
    if not work.multiples:
        add_to_lane(ring, work.lanes, 0, total_of(ring, rest, work.length - 1), work.inverse)
        return
    for i in range(vectors):
        vec_store(rest + i * VEC_BYTES, add_or_subtract(ring, vec_load(rest + i * VEC_BYTES), zeroth, &work))
    for i in range(1 + vectors * lanes, work.length):
        link(ring, &work, <uint32_t>i, 0)


cdef void sieve(real_t ring, uint64_t[::1] lanes, Links work, const uint32_t[::1] factors) noexcept nogil:
    """Replace each row of the lanes, in place, by its sums over multiples or over divisors, or undo them.

    `factors` has, in order, all the numbers above 1 and below the length that none of SMALL_PRIMES divides.
    It may go on beyond the length, and it may be empty.
    """
    cdef Py_ssize_t size = work.length * lane_bytes(ring), row
    cdef uint32_t prime
    for row in range(work.rows):
        work.lanes = bytes_in(lanes, row * size, size)
        # Sums over divisors link index 0 first, as it must gather the entries before they change. Sums over
        # multiples link it last, or the other links would spread it. Each inverse does the opposite.
        if work.multiples == work.inverse:
            link_zero(ring, &work)
        for prime in SMALL_PRIMES:
            link_range(ring, &work, 1, ceil_quotient(<uint32_t>work.length, prime), prime)
        if factors.shape[0]:
            work.factors, work.count = &factors[0], <uint32_t>factors.shape[0]
            link_factors(ring, &work)
        if work.multiples != work.inverse:
            link_zero(ring, &work)
