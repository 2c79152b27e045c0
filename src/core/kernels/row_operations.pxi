# The one row operation of elimination: a row plus multiples of several others, reduced once at the end. R is
# the ring's Montgomery radix: a product of two lanes comes out divided by R.

cdef enum:
    # A WideSum takes three Montgomery products to reduce, so with fewer terms it saves nothing.
    FEWEST_WIDE_TERMS = 5

# A sum of products of 64 by 64 bits, each taken as four partial products of 32-bit halves. Place p collects
# the partial products of weight 2^(32p): `wrapped` is their sum modulo 2^64, and `upper` the exact sum of
# their upper halves. Below 2^30 terms, those two determine the whole sum.
cdef struct WideSum:
    vec wrapped[3]
    vec upper[3]


cdef inline void add_at_place(WideSum* total, int place, vec product) noexcept nogil:
    """Add a product of two halves to one place of the sum."""
    total.wrapped[place] = add64(total.wrapped[place], product)
    total.upper[place] = add64(total.upper[place], shift_right64(product, 32))


cdef inline vec wide_sum_value(integer_t ring, const WideSum* total) noexcept nogil:
    """Return the sum divided by R = 2^64 and reduced, as a sum of Montgomery products would be."""
    # The sum in base 2^32. The upper halves of the first three are carries that the next digit already
    # includes, and are dropped below. That of the last is the sum's third word.
    cdef vec digits[4]
    cdef vec lower, carry = vec_zero(), value
    cdef int place
    for place in range(3):
        lower = sub64(total.wrapped[place], shift_left64(total.upper[place], 32))
        digits[place] = add64(lower, carry)
        carry = add64(total.upper[place], shift_right64(digits[place], 32))
    digits[3] = carry
    # The three words of the sum have the weights 1 / R, 1 and R. A product divides by R once more.
    value = multiply(ring, vec_or(low_halves(digits[0]), shift_left64(digits[1], 32)), vec_splat(1))
    value = add(ring, value, multiply(
        ring, vec_or(low_halves(digits[2]), shift_left64(digits[3], 32)), vec_splat(ring.one)
    ))
    return add(ring, value, multiply(ring, shift_right64(digits[3], 32), vec_splat(ring.r_squared)))


cdef inline vec wide_combination(
    integer_t ring, const vec* rows, const char* factors, const RowOperation* work
) noexcept nogil:
    """Return the sum of one vector of each row times its factor, in a 64-bit Montgomery ring.

    A term costs four products of halves, where a Montgomery product costs fourteen.
    """
    cdef WideSum total
    cdef vec x, y, x_upper, y_upper
    cdef const uint32_t* halves
    cdef Py_ssize_t term
    cdef int place
    for place in range(3):
        total.wrapped[place] = total.upper[place] = vec_zero()
    for term in range(work.terms):
        halves = <const uint32_t*>(factors + 8 * term * work.factor_step)
        x, y, y_upper = rows[term * work.pitch], splat32(halves[0]), splat32(halves[1])
        x_upper = swap_halves(x)
        add_at_place(&total, 0, mul_wide(x, y))
        if integer_t is Mod63:  # both products are below 2^63
            add_at_place(&total, 1, add64(mul_wide(x_upper, y), mul_wide(x, y_upper)))
        else:
            add_at_place(&total, 1, mul_wide(x_upper, y))
            add_at_place(&total, 1, mul_wide(x, y_upper))
        add_at_place(&total, 2, mul_wide(x_upper, y_upper))
    return wide_sum_value(ring, &total)


cdef inline void add_combination(
    integer_t ring, const vec* source, const vec* rows, const char* factors, const RowOperation* work,
    int count, vec* target,
) noexcept nogil:
    """Do a row operation on `count` neighbouring vectors, at most a tile, which share their factors.

    Products are added up unreduced, and relax() shrinks the sums before they could overflow. The row's vector
    is the multiplicand that split_factor() prepares. add_real_multiple() serves every ring: real only means
    that the factor is one number, and no complex pair.
    """
    cdef Sum totals[TILE]
    cdef vec factor
    cdef Py_ssize_t term
    cdef int k
    for k in range(count):
        totals[k] = empty_sum()
    for term in range(work.terms):
        if must_relax(ring, term):
            for k in range(count):
                relax(ring, &totals[k])
        factor = broadcast(ring, factors + term * work.factor_step * lane_bytes(ring))
        for k in range(count):
            add_real_multiple(ring, &totals[k], split_factor(ring, rows[term * work.pitch + k]), factor)
    for k in range(count):
        target[k] = add(ring, source[k], sum_value(ring, totals[k]))


cdef void operate_on_row(integer_t ring, uint64_t[::1] lanes, const RowOperation* operation) noexcept nogil:
    """Fill the target row with the source row plus each of the other rows times its factor.

    The target may be the source. Factors are in Montgomery form, so the rows keep the form that they have.
    """
    cdef RowOperation work = operation[0]
    cdef Py_ssize_t last = max(work.terms - 1, 0), lane = lane_bytes(ring), column = 0
    if work.span <= 0:
        return
    cdef const vec* source = vectors_in(lanes, work.source, work.span)
    cdef const vec* rows = vectors_in(lanes, work.rows, last * work.pitch + work.span)
    cdef const char* factors = bytes_in(lanes, work.first_factor * lane, (last * work.factor_step + 1) * lane)
    cdef vec* target = vectors_in(lanes, work.target, work.span)
    if integer_t is Mod63 or integer_t is Mod64:
        if work.terms >= FEWEST_WIDE_TERMS:
            for column in range(work.span):
                target[column] = add(
                    ring, source[column], wide_combination(ring, rows + column, factors, &work)
                )
            return
    else:
        while column + TILE <= work.span:
            add_combination(ring, source + column, rows + column, factors, &work, TILE, target + column)
            column += TILE
    while column < work.span:
        add_combination(ring, source + column, rows + column, factors, &work, 1, target + column)
        column += 1
