# The arithmetics, each as add, subtract and multiply on whole vectors.
# Kernels are fused on ring_t, so each is written once and compiled for every ring.

# Kinds of ring.
cpdef enum:
    WRAP32
    WRAP64
    WRAP96
    MOD31
    MOD63
    MOD64
    FLOAT32
    FLOAT64


cdef struct RingConstants:
    Py_ssize_t kind
    uint64_t modulus
    uint64_t inverse  # of an odd modulus, modulo 2^64; of an even one, floor(2^64 / modulus)
    uint64_t one  # as a lane holds it: R in Montgomery form, the bits of 1.0 for floats
    uint64_t r_squared


# Integers modulo 2^32 and 2^64, by wraparound.
cdef struct Wrap32:
    uint64_t one

cdef struct Wrap64:
    uint64_t one

# Integers modulo 2^96, as low + 2^32 * high in two 64-bit words. Sums leave their carries in the
# signed low word, so a butterfly costs what it does in Wrap64; 2^31 settled values can be added.
cdef struct Wrap96:
    uint64_t one

# Moduli below 2^31, 2^63 and 2^64. Values lie in [0, m); a product is x * y / R (Montgomery),
# with R = 2^32 for Mod31 and 2^64 for the others. An even modulus has sums but no products.
cdef struct Mod31:
    vec modulus
    vec inverse
    vec ceiling  # c = 2m if that is below 2^31, else m; see Sum
    uint64_t one
    uint64_t largest
    const RingConstants* given
    int capacity  # how many products add up to at most c * 2^32

cdef struct Mod63:
    vec modulus
    vec inverse
    uint64_t one
    uint64_t largest
    const RingConstants* given

cdef struct Mod64:
    vec modulus
    vec inverse
    uint64_t one
    uint64_t largest
    const RingConstants* given

cdef struct Float32:
    vec minus_one
    uint64_t one

cdef struct Float64:
    vec minus_one
    uint64_t one

ctypedef fused ring_t:
    Wrap32
    Wrap64
    Wrap96
    Mod31
    Mod63
    Mod64
    Float32
    Float64

ctypedef fused wrap_t:
    Wrap32
    Wrap64
    Wrap96

ctypedef fused modular_t:
    Mod31
    Mod63
    Mod64

ctypedef fused float_t:
    Float32
    Float64


cdef inline int lane_bytes(const ring_t* ring) noexcept nogil:
    if ring_t is Wrap32 or ring_t is Mod31 or ring_t is Float32:
        return 4
    elif ring_t is Wrap96:
        return 16
    else:
        return 8


cdef inline int lane_levels(const ring_t* ring) noexcept nogil:
    """How many bits of an index lie inside one vector."""
    cdef int lanes = VEC_BYTES // lane_bytes(ring)
    return (lanes > 1) + (lanes > 2) + (lanes > 4) + (lanes > 8)


cdef inline vec constant(const ring_t* ring, uint64_t word) noexcept nogil:
    """In Wrap96 the word is signed: -1 must be right to all 96 bits, as N is shifted out later."""
    if ring_t is Wrap96:
        return blend(vec_splat(word & 0xFFFFFFFFU), vec_splat(word >> 32 | (0 - (word >> 63)) << 32), 8)
    else:
        return splat32(word) if lane_bytes(ring) == 4 else vec_splat(word)


cdef inline void prepare(ring_t* ring, const RingConstants* given) noexcept nogil:
    ring.one = given.one
    if ring_t in modular_t:
        ring.given = given
        ring.largest = given.modulus - 1
        ring.inverse = vec_splat(given.inverse)
    if ring_t is Mod31:
        ring.modulus = splat32(given.modulus)
        ring.ceiling = splat32(given.modulus if given.modulus >> 30 else 2 * given.modulus)
        ring.capacity = 2 if given.modulus >> 30 else 8
    elif ring_t is Mod63 or ring_t is Mod64:
        ring.modulus = vec_splat(given.modulus)
    elif ring_t in float_t:
        ring.minus_one = constant(ring, given.one | <uint64_t>1 << (8 * lane_bytes(ring) - 1))


cdef inline vec add(const ring_t* ring, vec x, vec y) noexcept nogil:
    if ring_t is Wrap32:
        return add32(x, y)
    elif ring_t is Wrap64 or ring_t is Wrap96:
        return add64(x, y)
    elif ring_t is Mod31:
        return trim32(add32(x, y), ring.modulus)
    elif ring_t is Mod63:
        return trim64(add64(x, y), ring.modulus)
    elif ring_t is Mod64:
        return sub_borrowing64(x, sub64(ring.modulus, y), ring.modulus)
    elif ring_t is Float32:
        return add_f32(x, y)
    else:
        return add_f64(x, y)


cdef inline vec subtract(const ring_t* ring, vec x, vec y) noexcept nogil:
    if ring_t is Wrap32:
        return sub32(x, y)
    elif ring_t is Wrap64 or ring_t is Wrap96:
        return sub64(x, y)
    elif ring_t is Mod31:
        return lift32(sub32(x, y), ring.modulus)
    elif ring_t is Mod63:
        return lift64(sub64(x, y), ring.modulus)
    elif ring_t is Mod64:
        return sub_borrowing64(x, y, ring.modulus)
    elif ring_t is Float32:
        return sub_f32(x, y)
    else:
        return sub_f64(x, y)


cdef inline vec loose_sum(const ring_t* ring, vec x, vec y) noexcept nogil:
    """x + y, good only as the first factor of a product: below 2m, which fits the lane."""
    if ring_t is Mod31:
        return add32(x, y)
    else:
        return add(ring, x, y)


cdef inline vec loose_difference(const ring_t* ring, vec x, vec y) noexcept nogil:
    if ring_t is Mod31:
        return add32(sub32(x, y), ring.modulus)
    else:
        return subtract(ring, x, y)


cdef inline bint has_signed_add(const ring_t* ring) noexcept nogil:
    if ring_t in float_t:
        return VEC_HAS_FMA
    else:
        return False


cdef inline vec add_signed(const ring_t* ring, vec x, vec y, int width) noexcept nogil:
    """x + y in the even blocks and x - y in the odd, or in all for a width of 0; floats only."""
    cdef vec signs
    if ring_t in float_t:
        signs = blend(constant(ring, ring.one), ring.minus_one, width) if width else ring.minus_one
        return add_signed_f32(x, y, signs) if ring_t is Float32 else add_signed_f64(x, y, signs)
    else:
        return x


cdef inline vec settle(const ring_t* ring, vec x) noexcept nogil:
    """The same value with no carries pending."""
    cdef vec carry
    if ring_t is Wrap96:
        # A signed shift, from an unsigned one: bias by 2^63, then take 2^31 off.
        carry = shift_right64(vec_xor(x, vec_splat(<uint64_t>1 << 63)), 32)
        carry = sub64(carry, vec_splat(<uint64_t>1 << 31))
        return blend(low_halves(x), add64(x, raise_blocks(carry, 8)), 8)
    else:
        return x


cdef inline vec montgomery(const Mod31* ring, vec even, vec odd) noexcept nogil:
    """Each word, less the multiple of m that shares its lower half, over R. That multiple is below
    mR, so words below mR give values in (-m, m)."""
    even = sub64(even, mul_wide(mul_wide(even, ring.inverse), ring.modulus))
    odd = sub64(odd, mul_wide(mul_wide(odd, ring.inverse), ring.modulus))
    return high_halves(even, odd)


cdef inline vec montgomery_excess(const Mod31* ring, vec even, vec odd) noexcept nogil:
    """The upper halves of those multiples alone."""
    return high_halves(
        mul_wide(mul_wide(even, ring.inverse), ring.modulus),
        mul_wide(mul_wide(odd, ring.inverse), ring.modulus),
    )


# A sum of products, reduced once at the end. In Mod31 the two members are 64-bit sums over the
# even and the odd lanes, kept below 2c * 2^32 <= 2^64; relax() brings them below c * 2^32.
cdef struct Sum:
    vec first
    vec second


cdef inline Sum product_parts(vec x, vec y) noexcept nogil:
    """In Wrap96, (x0 + 2^32 X)(y0 + 2^32 Y) = x0 y0 + 2^32 (x0 Y + X y0) + 2^64 X Y for settled
    factors. The first part has the lowest 32 bits of the outer terms; the second counts 2^32s."""
    cdef vec straight = mul_wide(x, y)
    cdef Sum parts
    parts.first = low_halves(straight)
    parts.second = add64(mul_low64(x, swap_blocks(y, 8)), blend(shift_right64(straight, 32), vec_zero(), 8))
    return parts


cdef inline vec joined_parts(Sum parts) noexcept nogil:
    cdef vec high = add64(add64(parts.second, raise_blocks(parts.second, 8)), shift_left64(parts.first, 32))
    return blend(parts.first, high, 8)


cdef inline vec multiply(const ring_t* ring, vec x, vec y) noexcept nogil:
    """Under a modulus only y needs to be reduced: x * y < R * m keeps both terms below m."""
    cdef vec even, odd, quotient
    if ring_t is Wrap32:
        return mul32(x, y)
    elif ring_t is Wrap64:
        return mul_low64(x, y)
    elif ring_t is Wrap96:
        return joined_parts(product_parts(settle(ring, x), settle(ring, y)))
    elif ring_t is Mod31:
        even = mul_wide(x, y)
        odd = mul_wide(swap_halves(x), swap_halves(y))
        return lift32(montgomery(ring, even, odd), ring.modulus)
    elif ring_t is Mod63 or ring_t is Mod64:
        quotient = mul_low64(mul_low64(x, y), ring.inverse)
        return subtract(ring, mul_high64(x, y), mul_high64(quotient, ring.modulus))
    elif ring_t is Float32:
        return mul_f32(x, y)
    else:
        return mul_f64(x, y)


# A constant factor. Mod31 holds its plain value w and floor(w * 2^32 / m), for Shoup's product,
# which takes two thirds of the instructions of Montgomery's where there is one for mul32.
cdef struct Multiplier:
    vec value
    vec quotient


cdef inline Multiplier multiplier(const ring_t* ring, uint64_t word) noexcept nogil:
    """From a word in Montgomery form, which is the remainder that goes with that quotient."""
    cdef Multiplier factor
    cdef uint64_t quotient
    factor.value = factor.quotient = constant(ring, <uint32_t>word if lane_bytes(ring) == 4 else word)
    if ring_t is Mod31:
        if VEC_HAS_MUL32:
            quotient = <uint32_t>(0 - word * ring.given.inverse)
            factor.quotient = splat32(quotient)
            factor.value = splat32((quotient * (ring.largest + 1) + <uint32_t>word) >> 32)
    return factor


cdef inline vec times(const ring_t* ring, vec x, Multiplier factor) noexcept nogil:
    """As multiply(). For any x the estimate is at most one short, which leaves less than 2m."""
    cdef vec estimate
    if ring_t is Mod31:
        if VEC_HAS_MUL32:
            estimate = high_halves(mul_wide(x, factor.quotient), mul_wide(swap_halves(x), factor.quotient))
            return trim32(sub32(mul32(x, factor.value), mul32(estimate, ring.modulus)), ring.modulus)
    return multiply(ring, x, factor.value)


cdef own_frame scale_vectors(
    const ring_t* shared, const char* source, Py_ssize_t count, uint64_t word, char* target
) noexcept nogil:
    cdef ring_t ring = shared[0]
    cdef Multiplier factor = multiplier(shared, word)
    cdef Py_ssize_t i
    for i in range(count):
        vec_store(target + i * VEC_BYTES, times(&ring, vec_load(source + i * VEC_BYTES), factor))


cdef own_frame multiply_vectors(
    const ring_t* shared, vec* result, const vec* x, const vec* y, Py_ssize_t count
) noexcept nogil:
    cdef ring_t ring = shared[0]
    cdef Py_ssize_t i
    for i in range(count):
        result[i] = multiply(&ring, x[i], y[i])


cdef inline Sum empty_sum() noexcept nogil:
    cdef Sum total
    total.first = vec_zero()
    total.second = vec_zero()
    return total


cdef inline void add_product(const ring_t* ring, Sum* total, vec x, vec y) noexcept nogil:
    cdef Sum parts
    if ring_t is Wrap96:
        parts = product_parts(settle(ring, x), settle(ring, y))
        total.first, total.second = add64(total.first, parts.first), add64(total.second, parts.second)
    elif ring_t is Mod31:
        total.first = add64(total.first, mul_wide(x, y))
        total.second = add64(total.second, mul_wide(swap_halves(x), swap_halves(y)))
    elif ring_t is Wrap64 and not VEC_HAS_MUL64:
        total.first = add64(total.first, mul_wide(x, y))
        total.second = add32(total.second, mul32(x, swap_halves(y)))
    else:
        total.first = add(ring, total.first, multiply(ring, x, y))


# A factor that is used many times, with its odd lanes moved down once and for all.
cdef struct Factor:
    vec even
    vec odd


cdef inline void set_factor(const ring_t* ring, Factor* factor, vec x) noexcept nogil:
    factor.even = x
    if ring_t is Mod31:
        factor.odd = swap_halves(x)


cdef inline void add_factors(const ring_t* ring, Sum* total, const Factor* x, const Factor* y) noexcept nogil:
    if ring_t is Mod31:
        total.first = add64(total.first, mul_wide(x.even, y.even))
        total.second = add64(total.second, mul_wide(x.odd, y.odd))
    else:
        add_product(ring, total, x.even, y.even)


cdef inline void add_fused(const ring_t* ring, Sum* total, vec x, vec y) noexcept nogil:
    """As add_product, but floats may be rounded once instead of twice."""
    if ring_t is Float32:
        total.first = add_signed_f32(total.first, x, y)
    elif ring_t is Float64:
        total.first = add_signed_f64(total.first, x, y)
    else:
        add_product(ring, total, x, y)


cdef inline Py_ssize_t terms_without_relax(const ring_t* ring) noexcept nogil:
    if ring_t is Mod31:
        return 2 * ring.capacity
    else:
        return PY_SSIZE_T_MAX


cdef inline bint must_relax(const ring_t* ring, Py_ssize_t terms) noexcept nogil:
    """Whether a sum that holds this many products needs relax() before it takes another."""
    if ring_t is Mod31:
        return terms > ring.capacity and terms & (ring.capacity - 1) == 0
    else:
        return False


cdef inline void relax(const ring_t* ring, Sum* total) noexcept nogil:
    if ring_t is Mod31:
        total.first = trim32(total.first, shift_left64(ring.ceiling, 32))
        total.second = trim32(total.second, shift_left64(ring.ceiling, 32))


cdef inline vec sum_value(const ring_t* ring, Sum total) noexcept nogil:
    cdef vec high
    if ring_t is Mod31:
        high = trim32(trim32(high_halves(total.first, total.second), ring.ceiling), ring.modulus)
        return subtract(ring, high, montgomery_excess(ring, total.first, total.second))
    elif ring_t is Wrap64 and not VEC_HAS_MUL64:
        return add_cross_terms(total.first, total.second)
    elif ring_t is Wrap96:
        return joined_parts(total)
    else:
        return total.first
