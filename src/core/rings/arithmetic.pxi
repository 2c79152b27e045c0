# Each ring's sums and products, on whole vectors. rings.pxi describes the rings.


cdef inline vec modulus_of(Ring ring) noexcept nogil:
    return vec_splat(ring.moduli)


cdef inline vec constant(ring_t ring, uint64_t word) noexcept nogil:
    """A real one in every lane. In Wrap96 the word is unsigned."""
    if ring_t is Wrap96:
        return blend(vec_splat(word & 0xFFFFFFFFU), vec_splat(word >> 32), 8)
    elif ring_t is Complex128:
        return blend(vec_splat(word), vec_zero(), 8)
    else:
        return splat32(<uint32_t>word) if lane_bytes(ring) == 4 else vec_splat(word)


cdef inline vec broadcast(ring_t ring, const char* lane) noexcept nogil:
    """In every lane; for a complex ring, one float in both parts."""
    if ring_t is Wrap96:
        return blend(vec_splat((<const uint64_t*>lane)[0]), vec_splat((<const uint64_t*>lane)[1]), 8)
    elif ring_t is Wrap32 or ring_t is Mod31 or ring_t is Float32 or ring_t is Complex64:
        return splat32((<const uint32_t*>lane)[0])
    else:
        return vec_splat((<const uint64_t*>lane)[0])


cdef inline bint has_single_precision(ring_t ring) noexcept nogil:
    return ring_t is Float32 or ring_t is Complex64


cdef inline vec sign_bits(ring_t ring) noexcept nogil:
    return vec_splat(0x8000000080000000ULL if has_single_precision(ring) else 0x8000000000000000ULL)


cdef inline vec multiply_floats(ring_t ring, vec x, vec y) noexcept nogil:
    return mul_f32(x, y) if has_single_precision(ring) else mul_f64(x, y)


cdef inline vec multiply_add(ring_t ring, vec x, vec y, vec z) noexcept nogil:
    """x + y * z on each float."""
    return add_signed_f32(x, y, z) if has_single_precision(ring) else add_signed_f64(x, y, z)


cdef inline vec times_i(complex_t ring, vec x) noexcept nogil:
    cdef int part = lane_bytes(ring) // 2
    return vec_xor(swap_blocks(x, part), blend(sign_bits(ring), vec_zero(), part))


cdef inline vec add(ring_t ring, vec x, vec y) noexcept nogil:
    if ring_t is Wrap32:
        return add32(x, y)
    elif ring_t is Wrap64 or ring_t is Wrap96:
        return add64(x, y)
    elif ring_t is Mod31:
        return trim32(add32(x, y), modulus_of(ring))
    elif ring_t is Mod63:
        return trim64(add64(x, y), modulus_of(ring))
    elif ring_t is Mod64:
        return sub_borrowing64(x, sub64(modulus_of(ring), y), modulus_of(ring))
    elif ring_t is Float32 or ring_t is Complex64:
        return add_f32(x, y)
    else:
        return add_f64(x, y)


cdef inline vec subtract(ring_t ring, vec x, vec y) noexcept nogil:
    if ring_t is Wrap32:
        return sub32(x, y)
    elif ring_t is Wrap64 or ring_t is Wrap96:
        return sub64(x, y)
    elif ring_t is Mod31:
        return lift32(sub32(x, y), modulus_of(ring))
    elif ring_t is Mod63:
        return lift64(sub64(x, y), modulus_of(ring))
    elif ring_t is Mod64:
        return sub_borrowing64(x, y, modulus_of(ring))
    elif ring_t is Float32 or ring_t is Complex64:
        return sub_f32(x, y)
    else:
        return sub_f64(x, y)


cdef inline vec loose_sum(ring_t ring, vec x, vec y) noexcept nogil:
    """x + y, good only as the first factor of a product: below 2m, which fits the lane."""
    if ring_t is Mod31:
        return add32(x, y)
    else:
        return add(ring, x, y)


cdef inline vec loose_difference(ring_t ring, vec x, vec y) noexcept nogil:
    if ring_t is Mod31:
        return add32(sub32(x, y), modulus_of(ring))
    else:
        return subtract(ring, x, y)


cdef inline bint has_signed_add(ring_t ring) noexcept nogil:
    if ring_t in float_t:
        return VEC_HAS_FMA
    else:
        return False


cdef inline vec add_signed(ring_t ring, vec x, vec y, int width) noexcept nogil:
    """x + y in the even blocks and x - y in the odd, or in all for a width of 0; floats only."""
    cdef vec signs
    if ring_t in float_t:
        signs = vec_splat(0xBF800000BF800000ULL if ring_t is Float32 else 0xBFF0000000000000ULL)  # -1.0
        if width:
            signs = blend(vec_xor(signs, sign_bits(ring)), signs, width)
        return multiply_add(ring, x, y, signs)
    else:
        return x


cdef inline vec settle(ring_t ring, vec x) noexcept nogil:
    """The same value with no carries pending."""
    cdef vec carry
    if ring_t is Wrap96:
        # A signed shift, from an unsigned one: bias by 2^63, then take 2^31 off.
        carry = shift_right64(vec_xor(x, vec_splat(<uint64_t>1 << 63)), 32)
        carry = sub64(carry, vec_splat(<uint64_t>1 << 31))
        return blend(low_halves(x), add64(x, raise_blocks(carry, 8)), 8)
    else:
        return x


cdef inline vec montgomery(Mod31 ring, vec even, vec odd) noexcept nogil:
    """Each word, less the multiple of m that shares its lower half, over R. That multiple is below
    mR, so words below mR give values in (-m, m)."""
    even = sub64(even, mul_wide(mul_wide(even, vec_splat(ring.inverse)), modulus_of(ring)))
    odd = sub64(odd, mul_wide(mul_wide(odd, vec_splat(ring.inverse)), modulus_of(ring)))
    return high_halves(even, odd)


cdef inline vec montgomery_excess(Mod31 ring, vec even, vec odd) noexcept nogil:
    """The upper halves of those multiples alone."""
    return high_halves(
        mul_wide(mul_wide(even, vec_splat(ring.inverse)), modulus_of(ring)),
        mul_wide(mul_wide(odd, vec_splat(ring.inverse)), modulus_of(ring)),
    )


# A sum of products, reduced once at the end. In Mod31 the two members are 64-bit sums over the
# even and the odd lanes, kept below 2c * 2^32 <= 2^64; relax() brings them below c * 2^32.
# In a complex ring the second is still to be multiplied by i.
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


cdef inline vec multiply(ring_t ring, vec x, vec y) noexcept nogil:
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
        return lift32(montgomery(ring, even, odd), modulus_of(ring))
    elif ring_t is Mod63 or ring_t is Mod64:
        quotient = mul_low64(mul_low64(x, y), vec_splat(ring.inverse))
        return subtract(ring, mul_high64(x, y), mul_high64(quotient, modulus_of(ring)))
    elif ring_t in float_t:
        return multiply_floats(ring, x, y)
    else:
        odd = swap_blocks(y, lane_bytes(ring) // 2)
        even, odd = blend(y, odd, lane_bytes(ring) // 2), blend(odd, y, lane_bytes(ring) // 2)
        return multiply_add(ring, multiply_floats(ring, x, even), times_i(ring, x), odd)


# For a modulus m of this many bits, floor(4^bits / m) in every word. Neither has more than 32 bits.
cdef struct Barrett:
    int bits
    vec reciprocal


cdef inline Barrett barrett_of(Ring ring) noexcept nogil:
    cdef Barrett constants
    constants.bits = min(floor_log2(ring.largest | 1) + 1, 32)
    constants.reciprocal = vec_splat(ring.reciprocal >> (64 - 2 * constants.bits))
    return constants


cdef inline vec barrett_remainder(Mod31 ring, vec product, Barrett constants) noexcept nogil:
    """Below 2m, for words below m^2. Their top bits + 1 bits give a quotient at most two short."""
    cdef vec modulus = low_halves(modulus_of(ring))
    cdef vec estimate = mul_wide(shift_right64(product, constants.bits - 1), constants.reciprocal)
    return trim64(sub64(product, mul_wide(shift_right64(estimate, constants.bits + 1), modulus)), modulus)


cdef inline vec multiply_plain(ring_t ring, vec x, vec y, Barrett constants) noexcept nogil:
    """x * y itself, of reduced lanes. In Mod31 the modulus may be even."""
    cdef vec even, odd
    if ring_t is Mod31:
        even = barrett_remainder(ring, mul_wide(x, y), constants)
        odd = barrett_remainder(ring, mul_wide(swap_halves(x), swap_halves(y)), constants)
        return trim32(blend(even, swap_halves(odd), 4), modulus_of(ring))
    elif ring_t in modular_t:
        return multiply(ring, multiply(ring, x, y), constant(ring, ring.r_squared))
    else:
        return multiply(ring, x, y)


# A constant factor. Mod31 holds its plain value w and floor(w * 2^32 / m), for Shoup's product,
# which takes two thirds of the instructions of Montgomery's where there is one for mul32.
# A complex ring holds its real and its imaginary part.
cdef struct Multiplier:
    vec value
    vec quotient


cdef inline Multiplier multiplier(ring_t ring, uint64_t word) noexcept nogil:
    """From a word in Montgomery form, which is the remainder that goes with that quotient."""
    cdef Multiplier factor
    cdef uint64_t quotient
    factor.value = factor.quotient = constant(ring, word)
    if ring_t is Mod31:
        if VEC_HAS_MUL32:
            quotient = <uint32_t>(0 - word * ring.inverse)
            factor.quotient = splat32(<uint32_t>quotient)
            factor.value = splat32(<uint32_t>((quotient * (ring.largest + 1) + <uint32_t>word) >> 32))
    return factor


cdef inline Multiplier multiplier_at(ring_t ring, const char* lane) noexcept nogil:
    cdef Multiplier factor
    if ring_t is Mod31:
        return multiplier(ring, (<const uint32_t*>lane)[0])
    else:
        factor.value = factor.quotient = broadcast(ring, lane)
        if ring_t in complex_t:
            factor.quotient = broadcast(ring, lane + lane_bytes(ring) // 2)
        return factor


cdef inline vec shoup_product(Mod31 ring, vec x, Multiplier factor) noexcept nogil:
    """Below 2m, for any x: the estimate is at most one short."""
    cdef vec estimate = high_halves(mul_wide(x, factor.quotient), mul_wide(swap_halves(x), factor.quotient))
    return sub32(mul32(x, factor.value), mul32(estimate, modulus_of(ring)))


cdef inline vec times(ring_t ring, vec x, Multiplier factor) noexcept nogil:
    """As multiply()."""
    if ring_t in complex_t:
        return multiply_add(ring, multiply_floats(ring, x, factor.value), times_i(ring, x), factor.quotient)
    else:
        if ring_t is Mod31:
            if VEC_HAS_MUL32:
                return trim32(shoup_product(ring, x, factor), modulus_of(ring))
        return multiply(ring, x, factor.value)


cdef inline Sum empty_sum() noexcept nogil:
    cdef Sum total
    total.first = vec_zero()
    total.second = vec_zero()
    return total


cdef inline void add_product(ring_t ring, Sum* total, vec x, vec y) noexcept nogil:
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


cdef inline Factor split_factor(ring_t ring, vec x) noexcept nogil:
    cdef Factor factor
    factor.even = factor.odd = x
    set_factor(ring, &factor, x)
    return factor


cdef inline void set_factor(ring_t ring, Factor* factor, vec x) noexcept nogil:
    factor.even = x
    if ring_t is Mod31:
        factor.odd = swap_halves(x)


cdef inline void add_factors(ring_t ring, Sum* total, const Factor* x, const Factor* y) noexcept nogil:
    if ring_t is Mod31:
        total.first = add64(total.first, mul_wide(x.even, y.even))
        total.second = add64(total.second, mul_wide(x.odd, y.odd))
    else:
        add_product(ring, total, x.even, y.even)


cdef inline Factor factor_at(ring_t ring, const char* lanes) noexcept nogil:
    """In Mod31 this reads one lane past the vector, which spares a shuffle."""
    cdef Factor factor
    factor.even = factor.odd = vec_load(lanes)
    if ring_t is Mod31:
        factor.odd = vec_load(lanes + 4)
    return factor


cdef inline void add_real_multiple(ring_t ring, Sum* total, Factor x, vec y) noexcept nogil:
    """For a y from broadcast(). Floats may be rounded once instead of twice."""
    if ring_t is Mod31:
        total.first = add64(total.first, mul_wide(x.even, y))
        total.second = add64(total.second, mul_wide(x.odd, y))
    elif ring_t in integer_t:
        add_product(ring, total, x.even, y)
    else:
        total.first = multiply_add(ring, total.first, x.even, y)


cdef inline void add_multiple(ring_t ring, Sum* total, Factor x, const char* lane) noexcept nogil:
    add_real_multiple(ring, total, x, broadcast(ring, lane))
    if ring_t in complex_t:
        total.second = multiply_add(ring, total.second, x.even, broadcast(ring, lane + lane_bytes(ring) // 2))


cdef inline Py_ssize_t terms_without_relax(ring_t ring) noexcept nogil:
    if ring_t is Mod31:
        return 2 * ring.capacity
    else:
        return PY_SSIZE_T_MAX


cdef inline bint must_relax(ring_t ring, Py_ssize_t terms) noexcept nogil:
    """Whether a sum that holds this many products needs relax() before it takes another."""
    if ring_t is Mod31:
        return terms > ring.capacity and terms & (ring.capacity - 1) == 0
    else:
        return False


cdef inline void relax(ring_t ring, Sum* total) noexcept nogil:
    if ring_t is Mod31:
        total.first = trim32(total.first, shift_left64(vec_splat(ring.ceilings), 32))
        total.second = trim32(total.second, shift_left64(vec_splat(ring.ceilings), 32))


cdef inline vec sum_value(ring_t ring, Sum total) noexcept nogil:
    cdef vec high
    if ring_t is Mod31:
        high = trim32(high_halves(total.first, total.second), vec_splat(ring.ceilings))
        high = trim32(high, modulus_of(ring))
        return subtract(ring, high, montgomery_excess(ring, total.first, total.second))
    elif ring_t is Wrap64 and not VEC_HAS_MUL64:
        return add_cross_terms(total.first, total.second)
    elif ring_t is Wrap96:
        return joined_parts(total)
    elif ring_t in complex_t:
        return add(ring, total.first, times_i(ring, total.second))
    else:
        return total.first


cdef inline vec real_sum_value(ring_t ring, Sum total, Py_ssize_t terms) noexcept nogil:
    """Of this many terms from add_real_multiple()."""
    if ring_t is Mod31:
        if 2 * terms <= max(ring.capacity, 4):  # then the sum is below mR
            return lift32(montgomery(ring, total.first, total.second), modulus_of(ring))
    return total.first if ring_t in complex_t else sum_value(ring, total)
