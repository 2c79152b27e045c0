# Scalar steps of the Chinese remainder theorem, for any modulus up to 2^64.

# Residues modulo an odd number and modulo mask + 1 become, in place, those modulo their product.
cdef struct EvenJoin:
    uint64_t* odd
    const void* even
    Py_ssize_t even_bytes
    Py_ssize_t count
    uint64_t modulus
    uint64_t inverse  # of the odd modulus, modulo the other
    uint64_t mask

# Rows of residues, one for each prime, become the digits d of d[0] + p[0] * (d[1] + p[1] * ...)
# (Garner). That value then replaces the first row, modulo largest + 1, or fills `words` words.
cdef struct PrimeJoin:
    uint64_t* digits
    Py_ssize_t count
    const uint64_t* primes
    Py_ssize_t prime_count
    const uint64_t* weights  # in the order of their use, each followed by its Shoup quotient
    uint64_t largest
    uint64_t* numbers
    Py_ssize_t words


cdef inline uint64_t times_constant(
    uint64_t x, uint64_t factor, uint64_t quotient, uint64_t modulus
) noexcept nogil:
    """x * factor % modulus, given quotient = floor(factor * 2^64 / modulus) (Shoup).

    The estimate is at most one short, so the remainder is below 2 * modulus: 65 bits at worst.
    """
    cdef uint64_t estimate = high_product(x, quotient)
    cdef uint64_t product = x * factor, multiple = estimate * modulus
    cdef uint64_t remainder = product - multiple, overflow = 0
    if modulus >> 63:
        overflow = high_product(x, factor) - high_product(estimate, modulus) - (product < multiple)
    return remainder - (modulus & (0 - (overflow | (remainder >= modulus))))


cdef void add_multiples(
    uint64_t* totals, const uint64_t* values, Py_ssize_t count, const uint64_t* weight,
    uint64_t largest, bint adds,
) noexcept nogil:
    """totals = values * weight, or `adds` that to them, modulo largest + 1."""
    cdef uint64_t factor = weight[0], quotient = weight[1], modulus = largest + 1, term, room
    cdef uint64_t keep = 0 - <uint64_t>adds
    cdef Py_ssize_t i
    if modulus & largest == 0:
        for i in range(count):
            totals[i] = ((totals[i] & keep) + values[i] * factor) & largest
        return
    for i in range(count):
        term = times_constant(values[i], factor, quotient, modulus)
        room = modulus - (totals[i] & keep)
        totals[i] = term - room + (modulus & (0 - <uint64_t>(term < room)))


ctypedef fused residue_t:
    uint32_t
    uint64_t


cdef void join_power_of_two(
    uint64_t* odd, const residue_t* even, Py_ssize_t count, uint64_t modulus, residue_t inverse,
    residue_t mask,
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        odd[i] += modulus * ((even[i] - <residue_t>odd[i]) * inverse & mask)


cdef void join_even(const EvenJoin* job) noexcept nogil:
    if job.even_bytes == 4:
        join_power_of_two[uint32_t](
            job.odd, <const uint32_t*>job.even, job.count, job.modulus, <uint32_t>job.inverse,
            <uint32_t>job.mask,
        )
    else:
        join_power_of_two[uint64_t](
            job.odd, <const uint64_t*>job.even, job.count, job.modulus, job.inverse, job.mask
        )


cdef void push_digits(
    uint64_t* numbers, Py_ssize_t words, const uint64_t* digits, Py_ssize_t count, uint64_t radix
) noexcept nogil:
    """numbers = numbers * radix + digits, on little-endian numbers of `words` words."""
    cdef uint64_t carry, low
    cdef Py_ssize_t i, j
    for i in range(count):
        carry = digits[i]
        for j in range(words):
            low = numbers[j] * radix + carry
            carry = high_product(numbers[j], radix) + (low < carry)
            numbers[j] = low
        numbers += words


cdef void assemble(const PrimeJoin* job) noexcept nogil:
    """In two's complement: the upper half of the top digit's range means negative."""
    cdef Py_ssize_t last = job.prime_count - 1, i, j
    cdef uint64_t top, negative
    for i in range(job.count):
        top = job.digits[last * job.count + i]
        negative = 0 - <uint64_t>(top > job.primes[last] // 2)
        job.numbers[i * job.words] = top - (job.primes[last] & negative)
        for j in range(1, job.words):
            job.numbers[i * job.words + j] = negative
    for i in range(last - 1, -1, -1):
        push_digits(job.numbers, job.words, job.digits + i * job.count, job.count, job.primes[i])


cdef void join_primes(const PrimeJoin* job) noexcept nogil:
    cdef const uint64_t* weight = job.weights
    cdef Py_ssize_t count = job.count, i, j
    cdef uint64_t* own
    for i in range(1, job.prime_count):
        own = job.digits + i * count
        for j in range(i, -1, -1):
            add_multiples(own, job.digits + j * count, count, weight, job.primes[i] - 1, j < i)
            weight += 2
    if job.words:
        assemble(job)
        return
    for i in range(job.prime_count):
        own = job.digits + i * count
        add_multiples(job.digits, own, count, weight + 2 * i, job.largest, i > 0)
