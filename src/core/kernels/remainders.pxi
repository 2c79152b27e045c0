# The scalar loops of the Chinese remainder theorem, by which jobs/joined.pxi joins the results of rings.
#
# Under several primes p, a value is first found as Garner's digits d, for which it is
# d[0] + p[0] * (d[1] + p[1] * ...). These loops add such digits up, exactly or under a modulus, in a
# product or two for each digit and word. Nothing here is in Montgomery form.

# The unsigned integers in which residues are held.
ctypedef fused residue_t:
    uint32_t
    uint64_t


cdef inline uint64_t times_constant(
    uint64_t x, uint64_t factor, uint64_t quotient, uint64_t modulus
) noexcept nogil:
    """Return x * factor % modulus for any x, given quotient = floor(factor * 2^64 / modulus) (Shoup).

    The factor is below the modulus. The estimate is at most one short, so the remainder is below
    2 * modulus: 65 bits at worst.
    """
    cdef uint64_t estimate = high_product(x, quotient)
    cdef uint64_t product = x * factor, multiple = estimate * modulus
    cdef uint64_t remainder = product - multiple, overflow = 0
    if modulus >> 63:
        overflow = high_product(x, factor) - high_product(estimate, modulus) - (product < multiple)
    return remainder - (modulus & (0 - (overflow | (remainder >= modulus))))


cdef void add_place_values(
    uint64_t[::1] totals, const uint64_t[::1] digits, uint64_t factor, uint64_t quotient, uint64_t largest
) noexcept nogil:
    """Add digits[i] * factor to each totals[i], modulo largest + 1, which may be 2^64.

    The totals and the factor are reduced. `quotient` is that of times_constant, and a power of two needs
    none.
    """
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
    """Set each number, of `words` little-endian words, to its top digit, in two's complement.

    A digit above half the radix stands for digit - radix, which gives the number its sign. The lower digits
    are not consulted, so the primes' product must leave a bit to spare, as bits_held() in
    _thin_layer/modulus.py does.
    """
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
    """Replace each number, of `words` little-endian words, by number * radix + its digit."""
    cdef uint64_t carry, low
    cdef Py_ssize_t i, j
    for i in range(digits.shape[0]):
        carry = digits[i]
        for j in range(i * words, (i + 1) * words):
            low = numbers[j] * radix + carry
            carry = high_product(numbers[j], radix) + (low < carry)
            numbers[j] = low


cdef void pack_digits(uint64_t[::1] words, const uint32_t* digits, uint32_t radix) noexcept nogil:
    """Replace each word by its low half times `radix`, plus its digit.

    So two 32-bit digits are packed into one word, or with a radix of 0 one digit is widened.
    """
    cdef Py_ssize_t i
    for i in range(words.shape[0]):
        words[i] = <uint64_t><uint32_t>words[i] * radix + digits[i]


cdef void join_power_of_two(
    uint64_t[::1] odd_residues, const residue_t* even_residues, uint64_t modulus, residue_t inverse,
    residue_t mask,
) noexcept nogil:
    """Replace each of `odd_residues` by the number that also has the residue in `even_residues`.

    The first are under the odd `modulus`, and the second under the power of two mask + 1. `inverse` is
    1 / modulus under that power of two. The product of the two moduli must fit in a word.
    """
    cdef Py_ssize_t i
    for i in range(odd_residues.shape[0]):
        odd_residues[i] += modulus * ((even_residues[i] - <residue_t>odd_residues[i]) * inverse & mask)
