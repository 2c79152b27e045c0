# Sums over the multiples or the divisors of each index, and their inverses.
#
# Each small prime takes a running sum of its own. A larger one would touch a cache line for each
# term, so all numbers with only larger primes, the rough ones, are taken together, a segment of
# their multiples at a time.

cdef enum:
    SEGMENT_BYTES = 262144

cdef uint32_t[16] COUNTING = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]

cdef struct Sieve:
    char* lanes
    Py_ssize_t rows
    Py_ssize_t length  # below 2^31
    const uint32_t* factors  # the small primes, then the rough numbers from 2 to below the length
    Py_ssize_t primes
    Py_ssize_t count
    Py_ssize_t multiples  # else divisors
    Py_ssize_t inverse


cdef inline vec plus(const ring_t* ring, vec x, vec y, bint minus) noexcept nogil:
    return subtract(ring, x, y) if minus else add(ring, x, y)


cdef inline void link(const ring_t* ring, const Sieve* job, uint32_t i, uint32_t multiple) noexcept nogil:
    cdef uint32_t changed = i if job.multiples else multiple
    add_to_lane(ring, job.lanes, changed, read_lane(ring, job.lanes, i ^ multiple ^ changed), job.inverse != 0)


cdef inline vec index_lanes(const ring_t* ring, const uint32_t* numbers, uint32_t factor) noexcept nogil:
    return mul32(vec_load(numbers) if lane_bytes(ring) == 4 else load_widened(numbers), constant(ring, factor))


cdef own_frame link_range(
    const ring_t* shared, const Sieve* given, uint32_t begin, uint32_t end, uint32_t factor
) noexcept nogil:
    """Each index with its multiple, in the order that makes a running sum or undoes one.

    From index `lanes` on, no vector holds both ends of a link.
    """
    cdef ring_t ring = shared[0]
    cdef Sieve job = given[0]
    cdef int width = lane_bytes(shared)
    cdef uint32_t lanes = VEC_BYTES // width, left = end - begin, i
    cdef vec steps = index_lanes(shared, COUNTING, factor), places, own, theirs
    cdef bint descends = job.multiples != job.inverse
    while left:
        i = begin + left - lanes if descends else end - left
        if left < lanes or i < lanes:
            i = begin + left - 1 if descends else i
            link(&ring, &job, i, i * factor)
            left -= 1
            continue
        places = add32(steps, constant(shared, i * factor))
        own, theirs = vec_load(job.lanes + <size_t>i * width), gather(job.lanes, places, width)
        if job.multiples:
            vec_store(job.lanes + <size_t>i * width, plus(&ring, own, theirs, job.inverse != 0))
        else:
            scatter(job.lanes, places, plus(&ring, theirs, own, job.inverse != 0), width)
        left -= lanes


cdef own_frame link_multiples(
    const ring_t* shared, const Sieve* given, uint32_t i, const uint32_t* factors, Py_ssize_t count
) noexcept nogil:
    """One index with many of its multiples."""
    cdef ring_t ring = shared[0]
    cdef Sieve job = given[0]
    cdef int width = lane_bytes(shared)
    cdef Py_ssize_t lanes = VEC_BYTES // width, k
    cdef vec own = constant(shared, read_lane(shared, job.lanes, i)), sums = vec_zero(), places
    for k in range(count // lanes):
        places = index_lanes(shared, factors + k * lanes, i)
        if job.multiples:
            sums = add(&ring, sums, gather(job.lanes, places, width))
        else:
            scatter(job.lanes, places, plus(&ring, gather(job.lanes, places, width), own, job.inverse != 0), width)
    if job.multiples and count >= lanes:
        add_to_lane(&ring, job.lanes, i, lane_total(&ring, sums), job.inverse != 0)
    for k in range(count - count % lanes, count):
        link(&ring, &job, i, i * factors[k])


cdef Py_ssize_t first_from(const uint32_t* numbers, Py_ssize_t count, uint32_t least) noexcept nogil:
    cdef Py_ssize_t low = 0, half
    while count > 1:
        half = count // 2
        low += half * (numbers[low + half - 1] < least)
        count -= half
    return low + (count > 0 and numbers[low] < least)


cdef inline uint32_t quotient_above(uint32_t x, uint32_t y) noexcept nogil:
    return (x - 1) // y + 1


cdef void link_segment(const ring_t* ring, const Sieve* job, uint32_t low, uint32_t high) noexcept nogil:
    """Every product of an index and a rough number in [low, high). The longer range goes inside."""
    cdef const uint32_t* rough = job.factors + job.primes
    cdef Py_ssize_t count = job.count - job.primes, begin
    cdef uint32_t i
    while count and <uint64_t>rough[0] * rough[0] < 4 * <uint64_t>high:
        link_range(ring, job, quotient_above(low, rough[0]), quotient_above(high, rough[0]), rough[0])
        rough, count = rough + 1, count - 1
    for i in range(1, quotient_above(high, rough[0]) if count else 1):
        count = first_from(rough, count, quotient_above(high, i))
        begin = first_from(rough, count, quotient_above(low, i))
        link_multiples(ring, job, i, rough + begin, count - begin)


cdef void link_rough(const ring_t* ring, const Sieve* job) noexcept nogil:
    """A sum reads entries before they change, and an inverse after. No segment spans a factor as
    large as a rough number, so none holds both ends of a link."""
    cdef Py_ssize_t least = job.factors[job.primes], span = SEGMENT_BYTES // lane_bytes(ring), low, high
    cdef bint ascends = job.multiples != job.inverse
    cdef Py_ssize_t edge = least if ascends else job.length
    while edge < job.length if ascends else edge > least:
        if ascends:
            low = edge
            high = edge = min(low * least, low + span, job.length)
        else:
            high = edge
            low = edge = max((high - 1) // least + 1, high - span, least)
        link_segment(ring, job, <uint32_t>low, <uint32_t>high)


cdef own_frame link_zero(const ring_t* shared, const Sieve* given) noexcept nogil:
    """Index 0 is a multiple of every number."""
    cdef ring_t ring = shared[0]
    cdef Sieve job = given[0]
    cdef char* rest = job.lanes + lane_bytes(shared)
    cdef vec zeroth = constant(shared, read_lane(shared, job.lanes, 0))
    cdef Py_ssize_t lanes = VEC_BYTES // lane_bytes(shared), vectors = (job.length - 1) // lanes, i
    if not job.multiples:
        add_to_lane(&ring, job.lanes, 0, total_of(&ring, rest, job.length - 1), job.inverse != 0)
        return
    for i in range(vectors):
        vec_store(rest + i * VEC_BYTES, plus(&ring, vec_load(rest + i * VEC_BYTES), zeroth, job.inverse != 0))
    for i in range(1 + vectors * lanes, job.length):
        link(&ring, &job, <uint32_t>i, 0)


cdef own_frame sieve(const ring_t* ring, const Sieve* given) noexcept nogil:
    cdef Sieve job = given[0]
    cdef Py_ssize_t _row, k
    for _row in range(job.rows):
        if job.multiples == job.inverse:
            link_zero(ring, &job)
        for k in range(job.primes):
            link_range(ring, &job, 1, quotient_above(<uint32_t>job.length, job.factors[k]), job.factors[k])
        if job.count > job.primes:
            link_rough(ring, &job)
        if job.multiples != job.inverse:
            link_zero(ring, &job)
        job.lanes += job.length * lane_bytes(ring)
