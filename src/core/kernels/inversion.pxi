# The inverses of many lanes from one scalar inverse, and three products each (Montgomery's trick).

cdef uint64_t modular_inverse(uint64_t value, uint64_t modulus) noexcept nogil:
    """By Euclid, or 0. The coefficients alternate in sign and stay below the modulus in size."""
    cdef uint64_t larger = modulus, coefficient = 1, earlier = 0, quotient
    cdef bint negative = False
    while value > 1:
        quotient = larger // value if larger >> 32 else <uint32_t>larger // <uint32_t>value
        larger, value = value, larger - quotient * value
        earlier, coefficient = coefficient, earlier + quotient * coefficient
        negative = not negative
    return 0 if value == 0 else modulus - coefficient if negative else coefficient


cdef inline void multiply_into(integer_t ring, vec* x, vec y, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        multiply_vectors(ring, x + i, x + i, &y, 1)


cdef bint invert_equal_lanes(integer_t ring, vec* x) noexcept nogil:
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
    """Pairs of lanes, and then of vectors, trade products, until all hold the product of all."""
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
    """`factor` over each lane of whole tiles, unless one is no unit. The scratch is a tile longer.

    Each vector of a tile has a chain of its own, so that the products overlap.
    """
    cdef Py_ssize_t count = lanes.shape[0] // VEC_WORDS, i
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
    # From here on, before[i + TILE] is replaced by its inverse once it has been used.
    scale_vectors(ring, <char*>running, TILE, factor, <char*>(before + count))
    for i in range(count - 1, -1, -1):
        value = x[i]
        x[i] = multiply(ring, before[i + TILE], before[i])
        before[i] = multiply(ring, before[i + TILE], value)
    return True


cdef void fill_with_ones(Ring ring, uint64_t[::1] lanes, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
    """Padding must be a unit, and leave a product alone."""
    cdef uint64_t one[2]
    one[0], one[1] = ring.one, 0
    copy_items(
        bytes_in(lanes, start * ring.lane, (stop - start) * ring.lane), ring.lane, <char*>one, 0, ring.lane,
        stop - start,
    )
