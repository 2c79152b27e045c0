# Multiplies rows of lanes by a matrix of constants, for the digits of kron_transform and for matmul.
#
# Each output row is a weighted sum of the input rows, so every lane is a problem of its own, and a column
# costs outputs * size products. The sums are reduced only when they could overflow. A matrix of 1 and -1
# takes no products, and about size^2 / 4 additions. types/arguments.pxi describes MatrixShape.
#
# A real constant or ring is one that is not complex, so integers count.

cdef enum:
    # A panel is this many neighbouring vectors of every row, copied side by side and multiplied together.
    # apply_signs needs it to be 2: it sums in two variables, and its masks are stored times PANEL, as
    # offsets into a table.
    PANEL = 2
    # A square matrix with at most this many rows is applied straight from registers, with no panel.
    LARGEST_IN_REGISTERS = 4
    # apply_signs takes rows in groups of four, and tables the sums of this many groups at a time, which fit
    # in L1.
    SIGN_FOURS = 8


cdef inline vec* block_of(
    const uint64_t[::1] lanes, MatrixShape shape, Py_ssize_t block, Py_ssize_t rows
) noexcept nogil:
    """Return the first vector of the block with this number, where each block has `rows` rows."""
    return vectors_in(lanes, block * rows * shape.pitch, (rows - 1) * shape.pitch + shape.span)


cdef inline Py_ssize_t panel_bytes(Py_ssize_t size) noexcept nogil:
    """Return the bytes of scratch that multiply_matrix needs for a matrix of `size` columns.

    That is a panel and one vector more, since factor_at reads a lane past its vector.
    """
    return (size * PANEL + 1) * VEC_BYTES


cdef inline Py_ssize_t sign_table_bytes(Py_ssize_t outputs) noexcept nogil:
    """Return the bytes of scratch that apply_signs needs: its tables, and a panel of sums."""
    return (16 * SIGN_FOURS + outputs) * PANEL * VEC_BYTES


cdef inline bint is_zero(ring_t ring, const char* lane) noexcept nogil:
    """Return whether every bit of the lane at this address is zero. So -0.0 does not count."""
    cdef uint64_t words[2]
    words[0] = words[1] = 0
    memcpy(words, lane, lane_bytes(ring))
    return (words[0] | words[1]) == 0


cdef inline void multiply_panel(
    ring_t ring, const vec* panel, const char* entries, Py_ssize_t size, int count, vec* target,
    Py_ssize_t pitch, bint skips_zeros,
) noexcept nogil:
    """Fill a panel's width of `count` target rows with `count` rows of the matrix times the panel.

    `entries` has those rows of the matrix, each of `size` lanes, and the target's rows are `pitch` vectors
    apart. `count` is at most 4: the outputs share their loads, which keeps the multipliers busy. With
    `skips_zeros` it must be 1, as only the first row is tested for zeros.
    """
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


cdef inline vec small_output(ring_t ring, int size, const Factor* x, const vec* weights) noexcept nogil:
    """Return the sum of x[j] * weights[j] over j below `size`, which is at most 4.

    Each weight has one real constant in all its lanes. Four products fit in a Sum without relax(): in Mod31
    each is below c * 2^31, where c is the m or 2m of ring.ceilings; see Sum in rings/arithmetic.pxi.
    """
    cdef Sum total = empty_sum()
    cdef int j
    if ring_t in float_t:
        total.first = multiply(ring, x[0].even, weights[0])
    else:
        add_real_multiple(ring, &total, x[0], weights[0])
    for j in range(1, size):
        add_real_multiple(ring, &total, x[j], weights[j])
    return real_sum_value(ring, total, size)


cdef inline void multiply_in_place(
    ring_t ring, int size, const char* entries, MatrixShape shape, uint64_t[::1] lanes
) noexcept nogil:
    """Multiply each block of the lanes, in place, by a real square matrix of 2 to 4 rows.

    `entries` has the matrix row by row. `size` should be a constant, so that the loops unroll and a column
    stays in registers.
    """
    cdef vec weights[LARGEST_IN_REGISTERS * LARGEST_IN_REGISTERS]
    cdef Factor x[LARGEST_IN_REGISTERS]
    cdef Py_ssize_t pitch = shape.pitch, block, column
    cdef vec* rows
    cdef int i
    for i in range(size * size):
        weights[i] = broadcast(ring, entries + i * lane_bytes(ring))
    for block in range(shape.blocks):
        rows = block_of(lanes, shape, block, size)
        for column in range(shape.span):
            for i in range(size):
                x[i] = split_factor(ring, rows[i * pitch + column])
            rows[column] = small_output(ring, size, x, weights)
            rows[pitch + column] = small_output(ring, size, x, weights + size)
            if size > 2:
                rows[2 * pitch + column] = small_output(ring, size, x, weights + 2 * size)
            if size > 3:
                rows[3 * pitch + column] = small_output(ring, size, x, weights + 3 * size)


cdef void multiply_matrix(
    ring_t ring, const uint64_t[::1] matrix, MatrixShape shape, const uint64_t[::1] source,
    uint64_t[::1] target, uint64_t[::1] scratch,
) noexcept nogil:
    """Fill each block of the target with the matrix times the same block of the source.

    The matrix is shape.outputs rows of shape.size lanes, with no gaps. It must be reduced, though the
    source need only be within the bounds given at Sum in rings/arithmetic.pxi. A product divides by the
    Montgomery factor, so a matrix in Montgomery form leaves the rows in the form that they had. The target
    may be the source, unless there are several blocks and shape.outputs differs from shape.size. shape.span
    must be a multiple of PANEL. The views of rows are aligned, and the scratch has panel_bytes(shape.size).
    """
    cdef Py_ssize_t size = shape.size, pitch = shape.pitch, row_bytes = size * lane_bytes(ring)
    cdef const char* entries = bytes_in(matrix, 0, shape.outputs * row_bytes)
    cdef vec* panel = vectors_in(scratch, 0, size * PANEL + 1)
    # Zeros are skipped only to keep 0 * infinity from making NaN, which integers need not fear.
    cdef bint skips_zeros = ring_t not in integer_t and shape.skips_zeros
    cdef Py_ssize_t grouped_outputs, block, column, i, k
    cdef const vec* rows
    cdef vec* results
    # `count` outputs are made together, as many as have registers for their sums, which take one or two
    # each. It is 0 where a product takes so many instructions that shared loads gain nothing.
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
    grouped_outputs = shape.outputs // count * count if count and not skips_zeros else 0
    for block in range(shape.blocks):
        rows = block_of(source, shape, block, size)
        results = block_of(target, shape, block, shape.outputs)
        column = 0
        while column < shape.span:
            for i in range(size):
                for k in range(PANEL):
                    panel[i * PANEL + k] = rows[i * pitch + column + k]
            i = 0
            while i < grouped_outputs:
                multiply_panel(
                    ring, panel, entries + i * row_bytes, size, count, results + i * pitch + column, pitch,
                    skips_zeros=False,
                )
                i += count
            for i in range(grouped_outputs, shape.outputs):
                multiply_panel(
                    ring, panel, entries + i * row_bytes, size, 1, results + i * pitch + column, pitch,
                    skips_zeros,
                )
            column += PANEL


cdef inline void table_signs(real_t ring, const vec* rows, Py_ssize_t pitch, vec* table) noexcept nogil:
    """Fill the even vectors of the table with the sixteen signed sums of four rows.

    One vector of each row is read, and they are `pitch` vectors apart. Row j is subtracted in sum i if bit
    j of i is set. The vectors between are for the other column of the panel.
    """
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
    """Multiply each block of the lanes, in place, by a square matrix of 1 and -1.

    The size is a multiple of 4, and shape.span one of PANEL. Looking up the signed sum of four rows in a
    table (the method of the four Russians) leaves a quarter of the additions. Each byte of `signs` is twice
    the mask of the -1s among four neighbouring entries of a row. The bytes come in the order of use: the
    first SIGN_FOURS bytes of every row, then the next SIGN_FOURS of every row, and so on. The scratch has
    sign_table_bytes(shape.size).
    """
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
