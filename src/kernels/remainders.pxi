# Scalar steps of the Chinese remainder theorem, for any modulus up to 2^64.

cdef extern from *:
    """
    #if PY_VERSION_HEX >= 0x030D0000
    #define integer_from_bytes(bytes, size) PyLong_FromNativeBytes(bytes, size, 1)
    #else
    #define integer_from_bytes(bytes, size) _PyLong_FromByteArray((const unsigned char*)(bytes), size, 1, 1)
    #endif
    """
    # Little-endian two's complement.
    object integer_from_bytes(const void* bytes, size_t size)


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
    uint64_t* totals, const uint64_t* values, Py_ssize_t count, uint64_t factor, uint64_t quotient,
    uint64_t largest, uint64_t keep,
) noexcept nogil:
    """totals = (totals & keep) + values * factor, modulo largest + 1."""
    cdef uint64_t modulus = largest + 1, term, room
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
    """From residues modulo an odd number and modulo mask + 1, those modulo their product."""
    cdef Py_ssize_t i
    for i in range(count):
        odd[i] += modulus * ((even[i] - <residue_t>odd[i]) * inverse & mask)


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
