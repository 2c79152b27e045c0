# Inverts many lanes with one scalar inverse and three products for each lane (Montgomery's trick).
#
# It forms the running products, inverts the last, and walks back. That one inverse exists only if every
# lane is a unit. All lanes here are in Montgomery form: they hold vR for the value v, where R is
# ring.montgomery, which is 1 in a ring that wraps around.

cdef uint64_t modular_inverse(uint64_t value, uint64_t modulus) noexcept nogil:
    """Return the inverse of a plain value below the modulus, or 0 if it has none.

    This is Euclid's algorithm, so the modulus need not be prime. Its coefficients alternate in sign and
    stay below the modulus in size, so only their sizes are kept.
    """
    cdef uint64_t larger = modulus, coefficient = 1, earlier = 0, quotient
    cdef bint negative = False
    while value > 1:
        quotient = larger // value if larger >> 32 else <uint32_t>larger // <uint32_t>value
        larger, value = value, larger - quotient * value
        earlier, coefficient = coefficient, earlier + quotient * coefficient
        negative = not negative
    return 0 if value == 0 else modulus - coefficient if negative else coefficient


cdef inline void multiply_into(integer_t ring, vec* x, vec y, Py_ssize_t count) noexcept nogil:
    """Multiply each of the `count` vectors at x by the one vector y, in place."""
    cdef Py_ssize_t i
    for i in range(count):
        multiply_vectors(ring, x + i, x + i, &y, 1)


cdef bint invert_equal_lanes(integer_t ring, vec* x) noexcept nogil:
    """Invert one vector whose lanes are all equal, in place, and return whether it was a unit.

    Under an odd modulus this takes Euclid's algorithm, and under a power of two Newton's iteration.
    """
    cdef uint64_t word = 0
    cdef vec value = x[0], factor
    cdef int _step
    memcpy(&word, x, min(lane_bytes(ring), 8))
    if integer_t in modular_t:
        word = modular_inverse(word, ring.largest + 1)
        x[0] = constant(ring, word)
        for _step in range(2):  # from 1 / (vR) to R / v
            multiply_into(ring, x, constant(ring, ring.r_squared), 1)
        return word != 0
    else:
        # An odd number is its own inverse to 3 bits, and each step doubles them: five give all 96.
        for _step in range(5):
            multiply_vectors(ring, &factor, x, &value, 1)
            multiply_into(ring, x, subtract(ring, constant(ring, 2), factor), 1)
        return word & 1


cdef bint invert_tile(integer_t ring, vec* tile) noexcept nogil:
    """Invert every lane of one tile in place, and return whether all were units.

    Pairs of lanes, and then pairs of vectors, multiply each other until every lane holds the product of
    all, while `others` gathers the product of all the lanes but its own. A lane's inverse is the second
    over the first. After a failure the tile holds nothing of use.
    """
    cdef vec others[TILE]
    cdef vec partners[TILE]
    cdef int level, k
    for k in range(TILE):
        others[k] = constant(ring, ring.one)
    for level in range(lane_levels(ring) + floor_log2(TILE)):
        for k in range(TILE):
            if level < lane_levels(ring):
                partners[k] = swap_blocks(tile[k], lane_bytes(ring) << level)
            else:
                partners[k] = tile[k ^ 1 << (level - lane_levels(ring))]
        multiply_vectors(ring, others, others, partners, TILE)
        multiply_vectors(ring, tile, tile, partners, TILE)
    if not invert_equal_lanes(ring, tile):
        return False
    multiply_into(ring, others, tile[0], TILE)
    copy_tile(tile, others)
    return True


cdef bint invert(integer_t ring, uint64_t[::1] lanes, uint64_t factor, uint64_t[::1] scratch) noexcept nogil:
    """Replace each lane by `factor` over it, and return True; or return False if one is no unit.

    After a failure the lanes are unchanged. They are whole tiles, and the scratch is a tile longer.
    `factor` is the bits of a lane, so ring.one gives the inverses themselves. Each vector of a tile has a
    chain of running products of its own, so that the products overlap.
    """
    cdef Py_ssize_t count = lanes.shape[0] // VEC_WORDS, i
    # before[i] becomes the product of x[i - TILE], x[i - 2 * TILE] and so on.
    cdef vec* before = vectors_in(scratch, 0, count + TILE)
    cdef vec* x = vectors_in(lanes, 0, count)
    cdef vec running[TILE]
    cdef vec value
    for i in range(TILE):
        before[i] = constant(ring, ring.one)
    multiply_vectors(ring, before + TILE, before, x, count)
    copy_tile(running, before + count)
    if not invert_tile(ring, running):
        return False
    # Walking back, at step i before[i + TILE] holds `factor` over its old value, which was before[i] *
    # x[i]. So its product with before[i] is factor / x[i], and with x[i] it is what before[i] must hold for
    # step i - TILE.
    scale_vectors(ring, <char*>running, TILE, factor, <char*>(before + count))
    for i in range(count - 1, -1, -1):
        value = x[i]
        x[i] = multiply(ring, before[i + TILE], before[i])
        before[i] = multiply(ring, before[i + TILE], value)
    return True


cdef void fill_with_ones(Ring ring, uint64_t[::1] lanes, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
    """Fill the lanes from `start` to below `stop` with the ring's one, in Montgomery form.

    This is the padding for an inversion or a product, as it is a unit and changes no product.
    """
    cdef uint64_t one[2]
    one[0], one[1] = ring.one, 0
    copy_items(
        bytes_in(lanes, start * ring.lane, (stop - start) * ring.lane), ring.lane, <char*>one, 0, ring.lane,
        stop - start,
    )
