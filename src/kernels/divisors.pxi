# Sums over the multiples or the divisors of each index, and their inverses.
#
# Each small prime takes a running sum of its own. A larger one would touch a cache line for each
# term, so all numbers with only larger primes, the rough ones, are taken together, a segment of
# their multiples at a time.

cdef enum:
    SEGMENT_BYTES = 262144

cdef struct Sieve:
    char* lanes
    Py_ssize_t rows
    Py_ssize_t length
    const uint32_t* factors  # the small primes, then the rough numbers from 2 to below the length
    Py_ssize_t primes
    Py_ssize_t count
    Py_ssize_t multiples  # else divisors
    Py_ssize_t inverse


cdef inline void link(
    const ring_t* ring, char* x, Py_ssize_t i, Py_ssize_t multiple, bint multiples, bint inverse
) noexcept nogil:
    if multiples:
        add_to_lane(ring, x, i, read_lane(ring, x, multiple), inverse)
    else:
        add_to_lane(ring, x, multiple, read_lane(ring, x, i), inverse)


cdef inline Py_ssize_t first_from(const uint32_t* numbers, Py_ssize_t count, uint32_t least) noexcept nogil:
    cdef Py_ssize_t low = 0, half
    while count > 0:
        half = count // 2
        if numbers[low + half] < least:
            low, count = low + half + 1, count - half - 1
        else:
            count = half
    return low


cdef inline uint32_t quotient_above(uint32_t x, uint32_t y) noexcept nogil:
    return (x - 1) // y + 1


cdef inline void link_segment(
    const ring_t* ring, char* x, const uint32_t* rough, Py_ssize_t count, uint32_t low, uint32_t high,
    bint multiples, bint inverse,
) noexcept nogil:
    """Every product of an index and a rough number in [low, high). The longer range goes inside."""
    cdef Py_ssize_t small = 0, begin, end, k
    cdef uint64_t value
    cdef uint32_t i
    while small < count and <uint64_t>rough[small] * rough[small] < 4 * <uint64_t>high:
        for k in range(quotient_above(low, rough[small]), quotient_above(high, rough[small])):
            link(ring, x, k, k * rough[small], multiples, inverse)
        small += 1
    rough, count = rough + small, count - small
    for i in range(1, quotient_above(high, rough[0]) if count else 1):
        begin = first_from(rough, count, quotient_above(low, i))
        count = end = first_from(rough, count, quotient_above(high, i))
        value = read_lane(ring, x, i)
        for k in range(begin, end):
            if multiples:
                value = lane_sum(ring, value, read_lane(ring, x, <Py_ssize_t>i * rough[k]), inverse)
            else:
                add_to_lane(ring, x, <Py_ssize_t>i * rough[k], value, inverse)
        write_lane(ring, x, i, value)


cdef inline void link_rough(
    const ring_t* ring, const Sieve* job, char* x, bint multiples, bint inverse
) noexcept nogil:
    """A sum reads entries before they change, and an inverse after. No segment spans a factor as
    large as a rough number, so none holds both ends of a link."""
    cdef const uint32_t* rough = job.factors + job.primes
    cdef Py_ssize_t least = rough[0], span = SEGMENT_BYTES // lane_bytes(ring), low, high
    cdef Py_ssize_t edge = least if multiples != inverse else job.length
    while edge < job.length if multiples != inverse else edge > least:
        if multiples != inverse:
            low = edge
            high = edge = min(low * least, low + span, job.length)
        else:
            high = edge
            low = edge = max((high - 1) // least + 1, high - span, least)
        link_segment(ring, x, rough, job.count - job.primes, <uint32_t>low, <uint32_t>high, multiples, inverse)


cdef inline void sieve_row(
    const ring_t* ring, const Sieve* job, char* x, bint multiples, bint inverse
) noexcept nogil:
    """Index 0 is a multiple of every number."""
    cdef Py_ssize_t length = job.length, last, prime, k, i
    cdef uint64_t zeroth = read_lane(ring, x, 0)
    if not multiples and not inverse:
        write_lane(ring, x, 0, total_of(ring, x, length))
    for i in range(1, length if multiples and inverse else 0):
        add_to_lane(ring, x, i, zeroth, True)
    for k in range(job.primes):
        prime = job.factors[k]
        last = <uint32_t>(length - 1) // <uint32_t>prime
        if multiples != inverse:
            for i in range(last, 0, -1):
                link(ring, x, i, i * prime, multiples, inverse)
        else:
            for i in range(1, last + 1):
                link(ring, x, i, i * prime, multiples, inverse)
    if job.count > job.primes:
        link_rough(ring, job, x, multiples, inverse)
    for i in range(1, length if multiples and not inverse else 0):
        add_to_lane(ring, x, i, zeroth, False)
    if not multiples and inverse:
        add_to_lane(ring, x, 0, total_of(ring, x + lane_bytes(ring), length - 1), True)


cdef void sieve(const ring_t* shared, const Sieve* job) noexcept nogil:
    cdef ring_t ring = shared[0]
    cdef Py_ssize_t row
    cdef char* x
    for row in range(job.rows):
        x = job.lanes + row * job.length * lane_bytes(shared)
        if job.multiples and job.inverse:
            sieve_row(&ring, job, x, True, True)
        elif job.multiples:
            sieve_row(&ring, job, x, True, False)
        elif job.inverse:
            sieve_row(&ring, job, x, False, True)
        else:
            sieve_row(&ring, job, x, False, False)
