# Rows of lanes times a matrix of constants: the digits of kron_transform, and matmul.

cdef enum:
    # Vectors of each row that are multiplied together, and so copied side by side into a panel.
    # apply_signs holds them in two variables, and its masks are stored doubled.
    PANEL = 2
    LARGEST_IN_REGISTERS = 4
    # Sums of four rows under every choice of signs are tabled for this many fours at a time, in L1.
    SIGN_FOURS = 8


cdef inline vec* block_of(
    const uint64_t[::1] lanes, MatrixShape shape, Py_ssize_t block, Py_ssize_t rows
) noexcept nogil:
    return vectors_in(lanes, block * rows * shape.pitch, (rows - 1) * shape.pitch + shape.span)


cdef inline Py_ssize_t panel_bytes(Py_ssize_t size) noexcept nogil:
    return (size * PANEL + 1) * VEC_BYTES


cdef inline Py_ssize_t sign_table_bytes(Py_ssize_t outputs) noexcept nogil:
    return (16 * SIGN_FOURS + outputs) * PANEL * VEC_BYTES


cdef inline bint is_zero(ring_t ring, const char* lane) noexcept nogil:
    cdef uint64_t words[2]
    words[0] = words[1] = 0
    memcpy(words, lane, lane_bytes(ring))
    return (words[0] | words[1]) == 0


cdef inline void multiply_panel(
    ring_t ring, const vec* panel, const char* entries, Py_ssize_t size, int count, vec* target,
    Py_ssize_t pitch, bint skips_zeros,
) noexcept nogil:
    """`count` outputs, which share their loads and so keep the multipliers busy."""
    cdef Sum totals[4][PANEL]
    cdef Factor x[PANEL]
    cdef Py_ssize_t lane = lane_bytes(ring), start = 0, stop = terms_without_relax(ring), j
    cdef int i, k
    for i in range(count):
        for k in range(PANEL):
            totals[i][k] = empty_sum()
    while True:
        for j in range(start, min(stop, size)):
            if not (skips_zeros and is_zero(ring, entries + j * lane)):
                for k in range(PANEL):
                    x[k] = factor_at(ring, <const char*>(panel + j * PANEL + k))
                for i in range(count):
                    for k in range(PANEL):
                        add_multiple(ring, &totals[i][k], x[k], entries + (i * size + j) * lane)
        if stop >= size:
            break
        start, stop = stop, stop + ring.capacity
        for i in range(count):
            for k in range(PANEL):
                relax(ring, &totals[i][k])
    for i in range(count):
        for k in range(PANEL):
            target[i * pitch + k] = sum_value(ring, totals[i][k])


cdef inline vec small_output(ring_t ring, int size, const Factor* x, const vec* factors) noexcept nogil:
    """Four products need no relax(): each is below c * 2^31."""
    cdef Sum total = empty_sum()
    cdef int j
    if ring_t in float_t:
        total.first = multiply(ring, x[0].even, factors[0])
    else:
        add_real_multiple(ring, &total, x[0], factors[0])
    for j in range(1, size):
        add_real_multiple(ring, &total, x[j], factors[j])
    return real_sum_value(ring, total, size)


cdef inline void multiply_in_place(
    ring_t ring, int size, const char* entries, MatrixShape shape, uint64_t[::1] lanes
) noexcept nogil:
    cdef vec factors[LARGEST_IN_REGISTERS * LARGEST_IN_REGISTERS]
    cdef Factor x[LARGEST_IN_REGISTERS]
    cdef Py_ssize_t pitch = shape.pitch, block, column
    cdef vec* rows
    cdef int i
    for i in range(size * size):
        factors[i] = broadcast(ring, entries + i * lane_bytes(ring))
    for block in range(shape.blocks):
        rows = block_of(lanes, shape, block, size)
        for column in range(shape.span):
            for i in range(size):
                x[i] = split_factor(ring, rows[i * pitch + column])
            rows[column] = small_output(ring, size, x, factors)
            rows[pitch + column] = small_output(ring, size, x, factors + size)
            if size > 2:
                rows[2 * pitch + column] = small_output(ring, size, x, factors + 2 * size)
            if size > 3:
                rows[3 * pitch + column] = small_output(ring, size, x, factors + 3 * size)


cdef void multiply_matrix(
    ring_t ring, const uint64_t[::1] matrix, MatrixShape shape, const uint64_t[::1] source,
    uint64_t[::1] target, uint64_t[::1] scratch,
) noexcept nogil:
    """The target may be the source, unless the blocks change their size. Only the matrix need be reduced."""
    cdef Py_ssize_t size = shape.size, pitch = shape.pitch, row_bytes = size * lane_bytes(ring)
    cdef const char* entries = bytes_in(matrix, 0, shape.outputs * row_bytes)
    cdef vec* panel = vectors_in(scratch, 0, size * PANEL + 1)
    cdef bint skips_zeros = ring_t not in integer_t and shape.skips_zeros
    cdef Py_ssize_t together, block, column, i, k
    cdef const vec* rows
    cdef vec* results
    # Sums take one or two registers each, and long products gain nothing from sharing their loads.
    cdef int count = 4 if ring_t in float_t or ring_t is Wrap32 else 2
    if ring_t in float_t or ring_t is Mod31 or ring_t is Wrap32 or ring_t is Wrap64:
        if 1 < size == shape.outputs <= LARGEST_IN_REGISTERS and &source[0] == &target[0] and not skips_zeros:
            if size == 4:
                multiply_in_place(ring, 4, entries, shape, target)
            elif size == 3:
                multiply_in_place(ring, 3, entries, shape, target)
            else:
                multiply_in_place(ring, 2, entries, shape, target)
            return
    elif ring_t not in complex_t:
        count = 0
    together = shape.outputs // count * count if count and not skips_zeros else 0
    for block in range(shape.blocks):
        rows = block_of(source, shape, block, size)
        results = block_of(target, shape, block, shape.outputs)
        column = 0
        while column < shape.span:
            for i in range(size):
                for k in range(PANEL):
                    panel[i * PANEL + k] = rows[i * pitch + column + k]
            i = 0
            while i < together:
                multiply_panel(
                    ring, panel, entries + i * row_bytes, size, count, results + i * pitch + column, pitch,
                    skips_zeros=False,
                )
                i += count
            for i in range(together, shape.outputs):
                multiply_panel(
                    ring, panel, entries + i * row_bytes, size, 1, results + i * pitch + column, pitch,
                    skips_zeros,
                )
            column += PANEL


cdef inline void table_signs(real_t ring, const vec* rows, Py_ssize_t pitch, vec* table) noexcept nogil:
    """The sixteen signed sums of four rows, into every other vector of a table."""
    cdef vec pairs[2][4]
    cdef vec x, y
    cdef int half, i
    for half in range(2):
        x, y = rows[2 * half * pitch], rows[(2 * half + 1) * pitch]
        pairs[half][0], pairs[half][1] = add(ring, x, y), subtract(ring, y, x)
        pairs[half][2], pairs[half][3] = subtract(ring, x, y), subtract(ring, vec_zero(), pairs[half][0])
    for i in range(16):
        table[PANEL * i] = add(ring, pairs[0][i % 4], pairs[1][i // 4])


cdef void apply_signs(
    real_t ring, const uint8_t[::1] signs, MatrixShape shape, uint64_t[::1] lanes, uint64_t[::1] scratch
) noexcept nogil:
    """A square matrix of 1 and -1 in a quarter of the additions, by tables (the four Russians). A byte
    holds twice the mask of the -1s among four entries."""
    cdef Py_ssize_t size = shape.size, pitch = shape.pitch, block, column, start, fours, i, j
    cdef vec* table = vectors_in(scratch, 0, sign_table_bytes(size) // VEC_BYTES)
    cdef vec* sums = table + 16 * SIGN_FOURS * PANEL
    cdef const vec* entry
    cdef vec* rows
    cdef vec x, y
    for block in range(shape.blocks):
        rows = block_of(lanes, shape, block, size)
        column = 0
        while column < shape.span:
            start = 0
            while start < size // 4:
                fours = min(size // 4 - start, <Py_ssize_t>SIGN_FOURS)
                for j in range(PANEL * fours):
                    entry = rows + 4 * (start + j // PANEL) * pitch + column + j % PANEL
                    table_signs(ring, entry, pitch, table + j // PANEL * 16 * PANEL + j % PANEL)
                for i in range(size):
                    x = sums[PANEL * i] if start else vec_zero()
                    y = sums[PANEL * i + 1] if start else vec_zero()
                    for j in range(fours):
                        entry = table + 16 * PANEL * j + signs[start * size + i * fours + j]
                        x, y = add(ring, x, entry[0]), add(ring, y, entry[1])
                    sums[PANEL * i], sums[PANEL * i + 1] = x, y
                start += fours
            for i in range(size):
                x, y = sums[PANEL * i], sums[PANEL * i + 1]
                rows[i * pitch + column], rows[i * pitch + column + 1] = x, y
            column += PANEL
