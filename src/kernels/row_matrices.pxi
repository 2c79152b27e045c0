# A group of rows times a matrix.

cdef enum:
    # Sums of four rows under every choice of signs are tabled for this many fours at a time, in L1.
    SIGN_FOURS = 8
    SIGN_TILES = 16 * SIGN_FOURS * 2 // TILE


cdef inline void add_multiple(
    const ring_t* ring, Sum* totals, const vec* tile, Py_ssize_t term, uint64_t word
) noexcept nogil:
    cdef Py_ssize_t k
    if must_relax(ring, term):
        for k in range(TILE):
            relax(ring, &totals[k])
    if word:  # skipping zeros also keeps an infinity from spreading
        for k in range(TILE):
            add_fused(ring, &totals[k], tile[k], factor_of(ring, word))


cdef inline void matrix_outputs(
    const ring_t* ring, Group group, Py_ssize_t size, Py_ssize_t i, bint pair, Py_ssize_t column,
    const uint64_t* entries, const vec* inputs,
) noexcept nogil:
    """One tile of output i, or of two that share their loads and so keep the multipliers busy."""
    cdef Sum first[TILE]
    cdef Sum second[TILE]
    cdef vec tile[TILE]
    cdef Py_ssize_t j, k
    for k in range(TILE):
        first[k] = second[k] = empty_sum()
    for j in range(size):
        copy_tile(tile, inputs + j * TILE)
        add_multiple(ring, first, tile, j, entries[i * size + j])
        if pair:
            add_multiple(ring, second, tile, j, entries[(i + 1) * size + j])
    for k in range(TILE):
        row_of(group, size + i)[column + k] = sum_value(ring, first[k])
        if pair:
            row_of(group, size + i + 1)[column + k] = sum_value(ring, second[k])


cdef inline void matrix_rows(
    const ring_t* ring, Group group, Py_ssize_t size, Py_ssize_t outputs, const uint64_t* entries,
    vec* inputs,
) noexcept nogil:
    cdef Py_ssize_t paired = outputs & -2 if ring_t in float_t else 0, tile, i
    for tile in range(tiles_of(group)):
        for i in range(size):
            copy_tile(inputs + i * TILE, row_of(group, i) + tile * TILE)
        for i in range(0, paired, 2):
            matrix_outputs(ring, group, size, i, True, tile * TILE, entries, inputs)
        for i in range(paired, outputs):
            matrix_outputs(ring, group, size, i, False, tile * TILE, entries, inputs)


cdef inline void table_signs(
    const ring_t* ring, Group group, Py_ssize_t first, Py_ssize_t column, vec* table
) noexcept nogil:
    """The sixteen signed sums of four rows, into every other vector of a table."""
    cdef vec pairs[2][4]
    cdef vec x, y
    cdef int half, i
    for half in range(2):
        x, y = row_of(group, first + 2 * half)[column], row_of(group, first + 2 * half + 1)[column]
        pairs[half][0], pairs[half][1] = add(ring, x, y), subtract(ring, y, x)
        pairs[half][2], pairs[half][3] = subtract(ring, x, y), subtract(ring, vec_zero(), pairs[half][0])
    for i in range(16):
        table[2 * i] = add(ring, pairs[0][i % 4], pairs[1][i // 4])


cdef void sign_rows(
    const ring_t* shared, Group group, Py_ssize_t size, Py_ssize_t outputs, const uint8_t* signs, vec* table
) noexcept nogil:
    """A quarter of the additions, by tables (the four Russians), two vectors at a time."""
    cdef ring_t ring = shared[0]
    cdef vec* sums = table + SIGN_TILES * TILE
    cdef vec x, y
    cdef const vec* entry
    cdef Py_ssize_t pair, start, fours, i, j
    for pair in range((group.width + 1) // 2):
        start = 0
        while start < size // 4:
            fours = min(size // 4 - start, <Py_ssize_t>SIGN_FOURS)
            for j in range(2 * fours):
                table_signs(&ring, group, 4 * (start + j // 2), 2 * pair + j % 2, table + j // 2 * 32 + j % 2)
            for i in range(outputs):
                x, y = sums[2 * i] if start else vec_zero(), sums[2 * i + 1] if start else vec_zero()
                for j in range(fours):
                    entry = table + 32 * j + signs[start * outputs + i * fours + j]
                    x, y = add(&ring, x, entry[0]), add(&ring, y, entry[1])
                sums[2 * i], sums[2 * i + 1] = x, y
            start += fours
        for i in range(outputs):
            memcpy(row_of(group, size + i) + 2 * pair, sums + 2 * i, 2 * VEC_BYTES)


cdef inline vec dense_output(const ring_t* ring, int size, const vec* x, const vec* factors) noexcept nogil:
    """Four products need no relax(): each is below c * 2^31."""
    cdef Sum total = empty_sum()
    cdef int j
    if ring_t in float_t:
        total.first = multiply(ring, x[0], factors[0])
    else:
        add_product(ring, &total, x[0], factors[0])
    for j in range(1, size):
        add_fused(ring, &total, x[j], factors[j])
    if ring_t is Mod31:
        if size == 2 or ring.capacity > 2:  # then the sum is below mR
            return lift32(montgomery(ring, total.first, total.second), ring.modulus)
    return sum_value(ring, total)


cdef inline void dense_groups(
    const ring_t* ring, Group group, Py_ssize_t groups, int size, const uint64_t* entries
) noexcept nogil:
    cdef vec factors[16]
    cdef vec x[4]
    cdef vec* r[4]
    cdef Py_ssize_t _group, column
    cdef int i
    for i in range(size * size):
        factors[i] = factor_of(ring, entries[i])
    for _group in range(groups):
        for i in range(size):
            r[i] = row_of(group, i)
        for column in range(group.width):
            for i in range(size):
                x[i] = r[i][column]
            r[0][column] = dense_output(ring, size, x, factors)
            r[1][column] = dense_output(ring, size, x, factors + size)
            if size > 2:
                r[2][column] = dense_output(ring, size, x, factors + 2 * size)
            if size > 3:
                r[3][column] = dense_output(ring, size, x, factors + 3 * size)
        group.rows += size
