# The scalar loops of the Chinese remainder theorem, by which jobs/joined.pxi joins the results of rings.

ctypedef fused residue_t:
    uint32_t
    uint64_t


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
    uint64_t[::1] totals, const uint64_t[::1] digits, uint64_t factor, uint64_t quotient, uint64_t largest
) noexcept nogil:
    cdef uint64_t modulus = largest + 1, term, room
    cdef Py_ssize_t i
    if modulus & largest == 0:
        for i in range(totals.shape[0]):
            totals[i] = (totals[i] + digits[i] * factor) & largest
        return
    for i in range(totals.shape[0]):
        term, room = times_constant(digits[i], factor, quotient, modulus), modulus - totals[i]
        totals[i] = term - room + (modulus & (0 - <uint64_t>(term < room)))


cdef void start_numbers(
    uint64_t[::1] numbers, Py_ssize_t words, const uint64_t[::1] digits, uint64_t radix
) noexcept nogil:
    """In two's complement: the upper half of the top digit's range means negative."""
    cdef uint64_t negative
    cdef Py_ssize_t i, j
    for i in range(digits.shape[0]):
        negative = 0 - <uint64_t>(digits[i] > radix // 2)
        numbers[i * words] = digits[i] - (radix & negative)
        for j in range(1, words):
            numbers[i * words + j] = negative


cdef void push_digits(
    uint64_t[::1] numbers, Py_ssize_t words, const uint64_t[::1] digits, uint64_t radix
) noexcept nogil:
    """numbers = numbers * radix + digits, on little-endian numbers of this many words."""
    cdef uint64_t carry, low
    cdef Py_ssize_t i, j
    for i in range(digits.shape[0]):
        carry = digits[i]
        for j in range(i * words, (i + 1) * words):
            low = numbers[j] * radix + carry
            carry = high_product(numbers[j], radix) + (low < carry)
            numbers[j] = low


cdef void widen_digits(uint64_t[::1] words, const uint32_t* digits, uint32_t radix) noexcept nogil:
    """words = words * radix + digits, where the words were digits too."""
    cdef Py_ssize_t i
    for i in range(words.shape[0]):
        words[i] = <uint64_t><uint32_t>words[i] * radix + digits[i]


cdef void join_power_of_two(
    uint64_t[::1] odd, const residue_t* even, uint64_t modulus, residue_t inverse, residue_t mask
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(odd.shape[0]):
        odd[i] += modulus * ((even[i] - <residue_t>odd[i]) * inverse & mask)
