# Fourier butterflies on a group of rows, with a root that the ring has or one that is adjoined.
#
# With w a root of 1 + w + ... + w^(p-1), an element of the extension by w takes p - 1 rows: its
# coefficients of 1, w, ..., w^(p-2). Multiplying by w then only moves and subtracts rows.


cdef inline void quarter_rows(
    const modular_t* ring, Group group, bint backward, const uint64_t* constants
) noexcept nogil:
    cdef Multiplier unit = multiplier(ring, constants[0]), w1 = multiplier(ring, constants[1])
    cdef Multiplier w2 = multiplier(ring, constants[2]), w3 = multiplier(ring, constants[3])
    cdef vec x0, x1, x2, x3, even, odd, across, turned
    cdef bint is_twisted = constants[1] != constants[2]
    cdef vec* r[4]
    cdef Py_ssize_t i
    for i in range(4):
        r[i] = row_of(group, i)
    for i in range(group.width):
        x0, x1, x2, x3 = r[0][i], r[1][i], r[2][i], r[3][i]
        if is_twisted and backward:
            x1, x2, x3 = times(ring, x1, w1), times(ring, x2, w2), times(ring, x3, w3)
        even, odd, across = add(ring, x0, x2), add(ring, x1, x3), subtract(ring, x0, x2)
        turned = times(ring, loose_difference(ring, x1, x3), unit)
        r[0][i] = add(ring, even, odd)
        if is_twisted and not backward:
            r[1][i] = times(ring, loose_sum(ring, across, turned), w1)
            r[2][i] = times(ring, loose_difference(ring, even, odd), w2)
            r[3][i] = times(ring, loose_difference(ring, across, turned), w3)
        else:
            r[1][i] = add(ring, across, turned)
            r[2][i] = subtract(ring, even, odd)
            r[3][i] = subtract(ring, across, turned)


cdef inline void split_rows(const ring_t* ring, Group group, Py_ssize_t p) noexcept nogil:
    """Reduce a polynomial modulo 1 + x + ... + x^(p-1) and modulo x - 1."""
    cdef vec last[TILE]
    cdef vec total[TILE]
    cdef vec* x
    cdef Py_ssize_t tile
    cdef Py_ssize_t i, k
    for tile in range(tiles_of(group)):
        copy_tile(last, row_of(group, p - 1) + tile * TILE)
        copy_tile(total, last)
        for i in range(p - 1):
            x = row_of(group, i) + tile * TILE
            for k in range(TILE):
                total[k] = add(ring, total[k], x[k])
                x[k] = subtract(ring, x[k], last[k])
        copy_tile(row_of(group, p - 1) + tile * TILE, total)


cdef inline void merge_rows(const ring_t* ring, Group group, Py_ssize_t p, uint64_t word) noexcept nogil:
    cdef vec last[TILE]
    cdef Multiplier factor = multiplier(ring, word)
    cdef vec scaled
    cdef vec* x
    cdef Py_ssize_t tile
    cdef Py_ssize_t i, k
    for tile in range(tiles_of(group)):
        copy_tile(last, row_of(group, p - 1) + tile * TILE)
        for i in range(p - 1):
            x = row_of(group, i) + tile * TILE
            for k in range(TILE):
                last[k] = subtract(ring, last[k], x[k])
        for i in range(p - 1):
            x = row_of(group, i) + tile * TILE
            for k in range(TILE):
                if p <= 3:
                    scaled = add(ring, x[k], x[k])
                    scaled = add(ring, scaled, x[k]) if p == 3 else scaled
                else:
                    scaled = times(ring, x[k], factor)
                x[k] = add(ring, scaled, last[k])
        copy_tile(row_of(group, p - 1) + tile * TILE, last)


cdef inline void read_element(
    Group group, Py_ssize_t first, Py_ssize_t tile, Py_ssize_t degree, Py_ssize_t order, vec* cyclic
) noexcept nogil:
    """An element padded with zeros to `order` coefficients, where a rotation is a change of index."""
    cdef Py_ssize_t c, k
    for c in range(degree):
        copy_tile(cyclic + c * TILE, row_of(group, first + c) + tile * TILE)
    for c in range(degree, order):
        for k in range(TILE):
            cyclic[c * TILE + k] = vec_zero()


cdef inline Py_ssize_t step_back(Py_ssize_t index, Py_ssize_t amount, Py_ssize_t order) noexcept nogil:
    return index - amount + (order if index < amount else 0)


cdef inline void rotate_rows(
    const ring_t* ring, Group group, Py_ssize_t degree, Py_ssize_t p, Py_ssize_t amount, vec* cyclic
) noexcept nogil:
    """With z^q = w and q = degree / (p - 1), z^(degree + r) is minus the sum of all z^(kq + r)."""
    cdef Py_ssize_t q = degree // (p - 1), c, k, r
    cdef vec* top
    cdef vec* x
    cdef Py_ssize_t tile
    for tile in range(tiles_of(group)):
        read_element(group, 0, tile, degree, p * q, cyclic)
        r = 0
        for c in range(degree):
            x = cyclic + step_back(c, amount, p * q) * TILE
            top = cyclic + step_back(degree + r, amount, p * q) * TILE
            for k in range(TILE):
                row_of(group, c)[tile * TILE + k] = subtract(ring, x[k], top[k])
            r = step_back(r, q - 1, q)


cdef inline void fourier3_rows(const ring_t* ring, Group group, Py_ssize_t turn) noexcept nogil:
    """x + y + z, x - z + w(y - z) and x - y - w(y - z), where w(a + bw) = -b + (a - b)w."""
    cdef vec* r[6]
    cdef vec x0, x1, y0, y1, z0, z1, b, a_minus_b
    cdef Py_ssize_t i
    for i in range(6):
        r[i] = row_of(group, i)
    cdef vec* plus0 = r[2] if turn == 1 else r[4]
    cdef vec* plus1 = r[3] if turn == 1 else r[5]
    cdef vec* minus0 = r[4] if turn == 1 else r[2]
    cdef vec* minus1 = r[5] if turn == 1 else r[3]
    for i in range(group.width):
        x0, x1, y0, y1, z0, z1 = r[0][i], r[1][i], r[2][i], r[3][i], r[4][i], r[5][i]
        b = subtract(ring, y1, z1)
        a_minus_b = subtract(ring, subtract(ring, y0, z0), b)
        r[0][i] = add(ring, x0, add(ring, y0, z0))
        r[1][i] = add(ring, x1, add(ring, y1, z1))
        plus0[i] = subtract(ring, subtract(ring, x0, z0), b)
        plus1[i] = add(ring, subtract(ring, x1, z1), a_minus_b)
        minus0[i] = add(ring, subtract(ring, x0, y0), b)
        minus1[i] = subtract(ring, subtract(ring, x1, y1), a_minus_b)


cdef inline void sum_rotations(
    const ring_t* ring, const vec* cyclic, Py_ssize_t p, Py_ssize_t c, Py_ssize_t turn, vec* total
) noexcept nogil:
    """Coefficient c of the sum over j of w^(turn * j) times element j."""
    cdef Py_ssize_t j, k
    copy_tile(total, cyclic + c * TILE)
    for j in range(1, p):
        c = step_back(c, turn, p)
        for k in range(TILE):
            total[k] = add(ring, total[k], cyclic[(j * p + c) * TILE + k])


cdef inline void fourier_rows(
    const ring_t* ring, Group group, Py_ssize_t p, Py_ssize_t turn, vec* cyclic
) noexcept nogil:
    cdef vec top[TILE]
    cdef vec total[TILE]
    cdef vec* x
    cdef Py_ssize_t tile
    cdef Py_ssize_t i, c, k, rotation
    for tile in range(tiles_of(group)):
        for i in range(p):
            read_element(group, i * (p - 1), tile, p - 1, p, cyclic + i * p * TILE)
        rotation = 0
        for i in range(p):
            sum_rotations(ring, cyclic, p, p - 1, rotation, top)
            for c in range(p - 1):
                sum_rotations(ring, cyclic, p, c, rotation, total)
                x = row_of(group, i * (p - 1) + c) + tile * TILE
                for k in range(TILE):
                    x[k] = subtract(ring, total[k], top[k])
            rotation = step_back(rotation, p - turn, p)
