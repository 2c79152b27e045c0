# This file has each ring's sums and products, lane by lane on whole vectors. Every function is inlined into
# the kernels, and Cython keeps only the branch of the ring at hand. rings.pxi describes the rings.
#
# In the Mod rings, m is the working modulus, and R is Montgomery's factor: 2^32 in Mod31 and 2^64 in the
# others. Products need an odd m, except multiply_plain() in Mod31. (Under an even m, Ring sets R to 1.)
# Operands and results are reduced, in [0, m), unless a docstring says otherwise. A word is 64 bits, so in
# Mod31 it holds an even lane in its lower half and an odd lane in its upper half. Full products of those
# take two vectors, which are named `even` and `odd`.
#
# A real ring or constant is one that is not complex, so integers count. simd/portable.h defines the
# primitives. Of those, trim(x, m) subtracts m if x >= m, and lift(x, m) adds m if x is negative. blend()
# takes the even blocks of its first vector and the odd ones of its second, and raise_blocks() moves each
# even block up to the odd place and leaves zeros.


cdef inline vec modulus_of(Ring ring) noexcept nogil:
    """Return m in every lane, for one of the Mod rings."""
    return vec_splat(ring.moduli)


cdef inline vec constant(ring_t ring, uint64_t word) noexcept nogil:
    """Return a real constant in every lane, from bits such as Ring.word() gives.

    Wrap96 extends the word with zeros, so there the constant cannot be negative.
    """
    if ring_t is Wrap96:
        return blend(vec_splat(word & 0xFFFFFFFFU), vec_splat(word >> 32), 8)
    elif ring_t is Complex128:
        return blend(vec_splat(word), vec_zero(), 8)
    else:
        return splat32(<uint32_t>word) if lane_bytes(ring) == 4 else vec_splat(word)


cdef inline vec broadcast(ring_t ring, const char* lane) noexcept nogil:
    """Return the lane at this address in every lane. In a complex ring, return one float in both parts."""
    if ring_t is Wrap96:
        return blend(vec_splat((<const uint64_t*>lane)[0]), vec_splat((<const uint64_t*>lane)[1]), 8)
    elif ring_t is Wrap32 or ring_t is Mod31 or ring_t is Float32 or ring_t is Complex64:
        return splat32((<const uint32_t*>lane)[0])
    else:
        return vec_splat((<const uint64_t*>lane)[0])


cdef inline bint has_single_precision(ring_t ring) noexcept nogil:
    """Return whether the ring's floats have 32 bits."""
    return ring_t is Float32 or ring_t is Complex64


cdef inline vec sign_bits(ring_t ring) noexcept nogil:
    """Return a vector with just the sign bit of each float set."""
    return vec_splat(0x8000000080000000ULL if has_single_precision(ring) else 0x8000000000000000ULL)


cdef inline vec multiply_floats(ring_t ring, vec x, vec y) noexcept nogil:
    """Return x * y float by float, even in a complex ring."""
    return mul_f32(x, y) if has_single_precision(ring) else mul_f64(x, y)


cdef inline vec multiply_add(ring_t ring, vec x, vec y, vec z) noexcept nogil:
    """Return x + y * z float by float, which is rounded once where the processor can fuse the two.

    The primitives are general multiply-adds, which are named for their first use: z need not be 1 or -1.
    """
    return add_signed_f32(x, y, z) if has_single_precision(ring) else add_signed_f64(x, y, z)


cdef inline vec times_i(complex_t ring, vec x) noexcept nogil:
    """Return x times the imaginary unit: (a, b) becomes (-b, a)."""
    cdef int part = lane_bytes(ring) // 2
    return vec_xor(swap_blocks(x, part), blend(sign_bits(ring), vec_zero(), part))


cdef inline vec add(ring_t ring, vec x, vec y) noexcept nogil:
    """Return x + y. In the Wrap rings this simply overflows, which reduces it modulo their power of two."""
    if ring_t is Wrap32:
        return add32(x, y)
    elif ring_t is Wrap64 or ring_t is Wrap96:
        return add64(x, y)
    elif ring_t is Mod31:
        return trim32(add32(x, y), modulus_of(ring))
    elif ring_t is Mod63:
        return trim64(add64(x, y), modulus_of(ring))
    elif ring_t is Mod64:
        # x + y may not fit a word, so this takes x - (m - y), and adds m back if that borrows.
        return sub_borrowing64(x, sub64(modulus_of(ring), y), modulus_of(ring))
    elif ring_t is Float32 or ring_t is Complex64:
        return add_f32(x, y)
    else:
        return add_f64(x, y)


cdef inline vec subtract(ring_t ring, vec x, vec y) noexcept nogil:
    """Return x - y."""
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
    """Return x + y, for use only as the first factor of a product.

    Mod31 leaves it unreduced: below 2m, which fits the lane.
    """
    if ring_t is Mod31:
        return add32(x, y)
    else:
        return add(ring, x, y)


cdef inline vec loose_difference(ring_t ring, vec x, vec y) noexcept nogil:
    """Return x - y, for use only as the first factor of a product. Mod31 gives x - y + m, below 2m."""
    if ring_t is Mod31:
        return add32(sub32(x, y), modulus_of(ring))
    else:
        return subtract(ring, x, y)


cdef inline bint has_signed_add(ring_t ring) noexcept nogil:
    """Return whether add_signed() is one instruction: for real floats, with a fused multiply-add."""
    if ring_t in float_t:
        return VEC_HAS_FMA
    else:
        return False


cdef inline vec add_signed(ring_t ring, vec x, vec y, int width) noexcept nogil:
    """Return x plus or minus y, float by float, as one multiply-add.

    The even blocks of `width` bytes get x + y, and the odd ones x - y. With a width of 0, all get x - y.

    This is for real floats only, which multiply y by 1 or -1. Any other ring gets x back.
    """
    cdef vec signs
    if ring_t in float_t:
        signs = vec_splat(0xBF800000BF800000ULL if ring_t is Float32 else 0xBFF0000000000000ULL)  # -1.0
        if width:
            signs = blend(vec_xor(signs, sign_bits(ring)), signs, width)
        return multiply_add(ring, x, y, signs)
    else:
        return x


cdef inline vec settle(ring_t ring, vec x) noexcept nogil:
    """Return the same value with no carries pending: Wrap96 moves those of its low word into its high word.

    The low word then lies in [0, 2^32). Other rings have no carries, and get x back.
    """
    cdef vec carry
    if ring_t is Wrap96:
        # There is no signed shift, so add 2^63, shift the unsigned word, and take 2^31 off again.
        carry = shift_right64(vec_xor(x, vec_splat(<uint64_t>1 << 63)), 32)
        carry = sub64(carry, vec_splat(<uint64_t>1 << 31))
        return blend(low_halves(x), add64(x, raise_blocks(carry, 8)), 8)
    else:
        return x


cdef inline vec montgomery(Mod31 ring, vec even, vec odd) noexcept nogil:
    """Return each word of `even` and `odd` divided by R modulo m, as signed lanes that are not yet reduced.

    Subtracting the multiple of m that has the same lower half leaves the quotient in the upper half. That
    multiple is below mR, so words below mR give values in (-m, m).
    """
    even = sub64(even, mul_wide(mul_wide(even, vec_splat(ring.inverse)), modulus_of(ring)))
    odd = sub64(odd, mul_wide(mul_wide(odd, vec_splat(ring.inverse)), modulus_of(ring)))
    return high_halves(even, odd)


cdef inline vec montgomery_excess(Mod31 ring, vec even, vec odd) noexcept nogil:
    """Return the upper halves of the multiples of m that montgomery() subtracts, as lanes in [0, m)."""
    return high_halves(
        mul_wide(mul_wide(even, vec_splat(ring.inverse)), modulus_of(ring)),
        mul_wide(mul_wide(odd, vec_splat(ring.inverse)), modulus_of(ring)),
    )


# A Sum adds up products, and is reduced once at the end by sum_value(). Its members, `first` and `second`,
# depend on the ring:
#
# In Mod31 they are 64-bit sums over the even and the odd lanes. Let c be 2m if m < 2^30, and else m
# (ring.ceilings). The sums are kept below 2c * 2^32 <= 2^64. relax() brings them below c * 2^32, after
# which ring.capacity more products fit: 8 if m < 2^30, and else 2. For that, one factor of each product
# must be reduced, and the other below 2^30 if m is, and else below 2^31. A reduced factor is; one from
# loose_sum() may not be.
#
# In Wrap96 they are sums of the two members of product_parts(). In Wrap64 with no instruction for its
# product, they sum the products of the lower halves, and the cross terms. In a complex ring the second is
# still to be multiplied by i. Other rings use only the first.
cdef struct Sum:
    vec first
    vec second


cdef inline Sum product_parts(vec x, vec y) noexcept nogil:
    """Return the product of settled lanes of Wrap96, in two parts that can be summed before joined_parts().

    With low words x0 and y0 and high words X and Y, the product is x0 y0 + 2^32 (x0 Y + X y0) + 2^64 X Y.
    The first part has the lowest 32 bits of x0 y0 in its low word, and those of X Y in its high word. The
    two words of the second part add up to the rest, in units of 2^32. The high word of a lane is itself
    worth 2^32, so joined_parts() shifts X Y left by 32 more. A Sum is used only as a pair of vectors.
    """
    cdef vec straight = mul_wide(x, y)
    cdef Sum parts
    parts.first = low_halves(straight)
    parts.second = add64(mul_low64(x, swap_blocks(y, 8)), blend(shift_right64(straight, 32), vec_zero(), 8))
    return parts


cdef inline vec joined_parts(Sum parts) noexcept nogil:
    """Return the lanes of Wrap96 that the result of product_parts(), or a sum of such results, stands for."""
    cdef vec high = add64(add64(parts.second, raise_blocks(parts.second, 8)), shift_left64(parts.first, 32))
    return blend(parts.first, high, 8)


cdef inline vec multiply(ring_t ring, vec x, vec y) noexcept nogil:
    """Return x * y, or in the Mod rings Montgomery's product x * y / R, for which m must be odd.

    In the Mod rings only y needs to be reduced. As x * y < R * m, its upper half is below m, and so is that
    of the multiple of m which is subtracted.
    """
    cdef vec even, odd, quotient, swapped, real, imaginary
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
        # `real` has the real part of y in both floats of a lane, and `imaginary` its imaginary part.
        swapped = swap_blocks(y, lane_bytes(ring) // 2)
        real, imaginary = blend(y, swapped, lane_bytes(ring) // 2), blend(swapped, y, lane_bytes(ring) // 2)
        return multiply_add(ring, multiply_floats(ring, x, real), times_i(ring, x), imaginary)


# These are the constants of Barrett's reduction in Mod31, which needs no odd modulus.
cdef struct Barrett:
    int bits  # the length of m in bits
    vec reciprocal  # floor(4^bits / m) in every word, which fits 32 bits


cdef inline Barrett barrett_of(Ring ring) noexcept nogil:
    """Return the constants for multiply_plain(). Any ring may ask, but only Mod31 uses them."""
    cdef Barrett constants
    # m - 1 is as long as m, which is no power of two. The `| 1` and the limit keep the logarithm and the
    # shift defined in the other rings.
    constants.bits = min(floor_log2(ring.largest | 1) + 1, 32)
    constants.reciprocal = vec_splat(ring.reciprocal >> (64 - 2 * constants.bits))
    return constants


cdef inline vec barrett_remainder(Mod31 ring, vec product, Barrett constants) noexcept nogil:
    """Return each word of `product`, which must be below m^2, reduced modulo m to below 2m.

    The top bits + 1 bits of a word give a quotient that is at most two short. That leaves less than 3m, and
    m is taken off once more where it can be.
    """
    cdef vec modulus = low_halves(modulus_of(ring))
    cdef vec estimate = mul_wide(shift_right64(product, constants.bits - 1), constants.reciprocal)
    return trim64(sub64(product, mul_wide(shift_right64(estimate, constants.bits + 1), modulus)), modulus)


cdef inline vec multiply_plain(ring_t ring, vec x, vec y, Barrett constants) noexcept nogil:
    """Return x * y itself, with no division by R, for reduced lanes.

    In Mod31 the modulus may be even. In Mod63 and Mod64 it must be odd.
    """
    cdef vec even, odd
    if ring_t is Mod31:
        even = barrett_remainder(ring, mul_wide(x, y), constants)
        odd = barrett_remainder(ring, mul_wide(swap_halves(x), swap_halves(y)), constants)
        return trim32(blend(even, swap_halves(odd), 4), modulus_of(ring))
    elif ring_t in modular_t:
        return multiply(ring, multiply(ring, x, y), constant(ring, ring.r_squared))
    else:
        return multiply(ring, x, y)


# A Multiplier is a constant factor, prepared for times(). Where there is an instruction for mul32, Mod31
# holds the plain value w and the quotient floor(w * 2^32 / m), for Shoup's product, which takes two thirds
# of the instructions of Montgomery's. A complex ring holds the real part as the value and the imaginary
# part as the quotient. Otherwise only the value is used, in Montgomery form.
cdef struct Multiplier:
    vec value  # in a complex ring, the real part
    vec quotient  # in a complex ring no quotient, but the imaginary part


cdef inline Multiplier multiplier(ring_t ring, uint64_t word) noexcept nogil:
    """Return the Multiplier of a constant w in a real ring, from its bits in Montgomery form.

    In Mod31 the word is the remainder in w * 2^32 = quotient * m + word. So the quotient is -word / m
    modulo 2^32, and w follows from it, with no division.
    """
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
    """Return the Multiplier of the constant lane at this address, which is in Montgomery form."""
    cdef Multiplier factor
    if ring_t is Mod31:
        return multiplier(ring, (<const uint32_t*>lane)[0])
    else:
        factor.value = factor.quotient = broadcast(ring, lane)
        if ring_t in complex_t:
            factor.quotient = broadcast(ring, lane + lane_bytes(ring) // 2)
        return factor


cdef inline vec shoup_product(Mod31 ring, vec x, Multiplier factor) noexcept nogil:
    """Return x * w modulo m for the factor's value w, reduced only to below 2m. Any 32-bit x will do.

    The estimate of x * w / m is at most one short.
    """
    cdef vec estimate = high_halves(mul_wide(x, factor.quotient), mul_wide(swap_halves(x), factor.quotient))
    return sub32(mul32(x, factor.value), mul32(estimate, modulus_of(ring)))


cdef inline vec times(ring_t ring, vec x, Multiplier factor) noexcept nogil:
    """Return x times the factor's constant, as multiply() would. Under a modulus x need not be reduced."""
    if ring_t in complex_t:
        # The two members are the real and the imaginary part here.
        return multiply_add(ring, multiply_floats(ring, x, factor.value), times_i(ring, x), factor.quotient)
    else:
        if ring_t is Mod31:
            if VEC_HAS_MUL32:
                return trim32(shoup_product(ring, x, factor), modulus_of(ring))
        return multiply(ring, x, factor.value)


cdef inline Sum empty_sum() noexcept nogil:
    """Return a Sum of no products."""
    cdef Sum total
    total.first = vec_zero()
    total.second = vec_zero()
    return total


cdef inline void add_product(ring_t ring, Sum* total, vec x, vec y) noexcept nogil:
    """Add multiply(x, y) to the total, leaving the reduction to sum_value().

    The factors must be within the bounds given at Sum, as reduced ones are. Mind must_relax().
    """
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


# A Factor is a vector of data that is multiplied many times, whereas a Multiplier is a constant. In Mod31
# its odd lanes are moved down once and for all, to the lower halves of the words, which are what mul_wide()
# reads.
cdef struct Factor:
    vec even  # the vector itself
    vec odd  # used only in Mod31


cdef inline Factor split_factor(ring_t ring, vec x) noexcept nogil:
    """Return x as a Factor."""
    cdef Factor factor
    factor.even = factor.odd = x  # so that no member is uninitialised when the struct is copied
    set_factor(ring, &factor, x)
    return factor


cdef inline void set_factor(ring_t ring, Factor* factor, vec x) noexcept nogil:
    """Store x in a Factor, writing only the members that this ring reads."""
    factor.even = x
    if ring_t is Mod31:
        factor.odd = swap_halves(x)


cdef inline void add_product_of(ring_t ring, Sum* total, const Factor* x, const Factor* y) noexcept nogil:
    """Add the product of two Factors to the total, as add_product() does for vectors."""
    if ring_t is Mod31:
        total.first = add64(total.first, mul_wide(x.even, y.even))
        total.second = add64(total.second, mul_wide(x.odd, y.odd))
    else:
        add_product(ring, total, x.even, y.even)


cdef inline Factor factor_at(ring_t ring, const char* lanes) noexcept nogil:
    """Return the vector at this address as a Factor.

    In Mod31 this reads one lane past the vector, which spares a shuffle, so that lane must exist.
    """
    cdef Factor factor
    factor.even = factor.odd = vec_load(lanes)
    if ring_t is Mod31:
        factor.odd = vec_load(lanes + 4)
    return factor


cdef inline void add_real_multiple(ring_t ring, Sum* total, Factor x, vec y) noexcept nogil:
    """Add x times a real constant y to the total. y must be alike in every lane, as from broadcast().

    Floats may be rounded once instead of twice.
    """
    if ring_t is Mod31:
        total.first = add64(total.first, mul_wide(x.even, y))
        total.second = add64(total.second, mul_wide(x.odd, y))
    elif ring_t in integer_t:
        add_product(ring, total, x.even, y)
    else:
        total.first = multiply_add(ring, total.first, x.even, y)


cdef inline void add_multiple(ring_t ring, Sum* total, Factor x, const char* lane) noexcept nogil:
    """Add x times the constant lane at this address to the total. In a complex ring it may be complex."""
    add_real_multiple(ring, total, x, broadcast(ring, lane))
    if ring_t in complex_t:
        total.second = multiply_add(ring, total.second, x.even, broadcast(ring, lane + lane_bytes(ring) // 2))


cdef inline Py_ssize_t terms_without_relax(ring_t ring) noexcept nogil:
    """Return how many products an empty Sum can take before it first needs relax()."""
    if ring_t is Mod31:
        return 2 * ring.capacity
    else:
        return PY_SSIZE_T_MAX


cdef inline bint must_relax(ring_t ring, Py_ssize_t terms) noexcept nogil:
    """Return whether a Sum that has taken this many products needs relax() before it takes another.

    In Mod31 that is at every multiple of ring.capacity, a power of two, from the second on.
    """
    if ring_t is Mod31:
        return terms > ring.capacity and terms & (ring.capacity - 1) == 0
    else:
        return False


cdef inline void relax(ring_t ring, Sum* total) noexcept nogil:
    """Partly reduce the total, to make room for more products. Its value modulo m does not change.

    Mod31 takes c * 2^32 off each word that has reached it. trim32() does that on the upper halves, and
    trims the lower ones by 0, which leaves them alone. No other ring needs this.
    """
    if ring_t is Mod31:
        total.first = trim32(total.first, shift_left64(vec_splat(ring.ceilings), 32))
        total.second = trim32(total.second, shift_left64(vec_splat(ring.ceilings), 32))


cdef inline vec sum_value(ring_t ring, Sum total) noexcept nogil:
    """Return the total as lanes: the sum of its products, each as multiply() would give it.

    In Mod31 the upper halves are below 2c, with c at most 2m, so two conditional subtractions reduce them.
    """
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
    """Return sum_value() of a total that has taken only add_real_multiple(), `terms` times.

    This is quicker in a complex ring, which has no second member to add, and in Mod31 for a few terms,
    which need only one correction. There the factors must be within the bounds given at Sum.
    """
    if ring_t is Mod31:
        if 2 * terms <= max(ring.capacity, 4):
            # That is up to 4 terms if m < 2^30, and else up to 2. Four products below 2^30 * m, or two
            # below 2^31 * m, add up to less than mR.
            return lift32(montgomery(ring, total.first, total.second), modulus_of(ring))
    return total.first if ring_t in complex_t else sum_value(ring, total)
