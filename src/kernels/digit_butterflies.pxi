# Base-K butterflies. They combine whole rows of a matrix, so every lane is a problem of its own.
#
# With w a root of 1 + w + ... + w^(p-1), an element of the extension by w takes p - 1 rows: its
# coefficients of 1, w, ..., w^(p-2). Multiplying by w then only moves and subtracts rows.

# Kinds of line, after those of butterflies.pxi, which take two rows.
cpdef enum:
    SCALE = SKIP + 1  # one row, times a constant of its own
    MATRIX  # rows times a matrix, which go to the last `outputs` rows of the group
    DENSE  # the same for 2, 3 or 4 rows in place, where no zero has to be skipped
    SIGNS  # as MATRIX, for entries of 1 and -1: a byte holds twice the mask of the -1s among four
    QUARTER  # four rows: a Fourier transform, then twiddles; its constants are i, w, w^2 and w^3
    UNQUARTER  # the same backwards
    SPLIT  # p rows become an element of the extension and, last, their sum
    MERGE  # undoes SPLIT, up to a factor p, which is its constant
    ROTATE  # an element of the extension by z, of order a power of p, times z^constant
    FOURIER  # p elements of the extension, times the matrix w^(turn * i * j)

cdef enum:
    # Sums of four rows under every choice of signs are tabled for this many fours at a time, in L1.
    SIGN_FOURS = 8
    SIGN_TILES = 16 * SIGN_FOURS * 2 // TILE

# One line of a program: the same butterfly on `groups` lists of `size` rows, in order.
cdef struct Line:
    int32_t kind
    int32_t size
    int32_t groups
    int32_t prime
    int32_t turn
    int32_t outputs
    int32_t first_row
    int32_t first_constant

cdef struct Program:
    const Line* lines
    Py_ssize_t length
    const int32_t* rows
    const uint64_t* constants  # a 32-bit one is written twice in its word
    vec* matrix
    Py_ssize_t pitch  # in vectors
    Py_ssize_t width  # rows have room for whole tiles
    vec* scratch  # 2 * TILE vectors for each row of the largest group, and SIGN_TILES tiles

# Rows times 1, s, s^2, ..., each power on `repeats` rows, where every lane has an s of its own.
cdef struct Twist:
    vec* matrix
    Py_ssize_t pitch
    Py_ssize_t width
    Py_ssize_t powers
    Py_ssize_t repeats
    const char* steps

cdef struct Group:
    vec* strip
    Py_ssize_t pitch
    Py_ssize_t width
    const int32_t* rows


cdef inline vec* row_of(Group group, Py_ssize_t i) noexcept nogil:
    return group.strip + group.rows[i] * group.pitch


cdef inline Py_ssize_t tiles_of(Group group) noexcept nogil:
    return (group.width + TILE - 1) // TILE


cdef inline void pair_rows(const ring_t* ring, int kind, Group group) noexcept nogil:
    cdef vec* x = row_of(group, 0)
    cdef vec* y = row_of(group, 1)
    cdef Py_ssize_t i
    for i in range(group.width):
        butterfly(ring, kind, x + i, y + i)


cdef inline vec factor_of(const ring_t* ring, uint64_t word) noexcept nogil:
    return constant(ring, word) if ring_t is Wrap96 else vec_splat(word)


cdef inline void copy_tile(vec* target, const vec* source) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(TILE):
        target[k] = source[k]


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


cdef inline void quarter_rows(
    const modular_t* ring, Group group, bint backward, const uint64_t* constants
) noexcept nogil:
    cdef vec unit = factor_of(ring, constants[0]), w1 = factor_of(ring, constants[1])
    cdef vec w2 = factor_of(ring, constants[2]), w3 = factor_of(ring, constants[3])
    cdef vec x0, x1, x2, x3, even, odd, across, turned
    cdef bint is_twisted = constants[1] != constants[2]
    cdef vec* r[4]
    cdef Py_ssize_t i
    for i in range(4):
        r[i] = row_of(group, i)
    for i in range(group.width):
        x0, x1, x2, x3 = r[0][i], r[1][i], r[2][i], r[3][i]
        if is_twisted and backward:
            x1, x2, x3 = multiply(ring, x1, w1), multiply(ring, x2, w2), multiply(ring, x3, w3)
        even, odd, across = add(ring, x0, x2), add(ring, x1, x3), subtract(ring, x0, x2)
        turned = multiply(ring, loose_difference(ring, x1, x3), unit)
        r[0][i] = add(ring, even, odd)
        if is_twisted and not backward:
            r[1][i] = multiply(ring, loose_sum(ring, across, turned), w1)
            r[2][i] = multiply(ring, loose_difference(ring, even, odd), w2)
            r[3][i] = multiply(ring, loose_difference(ring, across, turned), w3)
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
    cdef vec factor = factor_of(ring, word), scaled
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
                    scaled = multiply(ring, x[k], factor)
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


cdef inline bint has_short_products(const ring_t* ring) noexcept nogil:
    """In the other rings a product is so long that unrolling gains nothing."""
    return not (ring_t is Mod63 or ring_t is Mod64 or ring_t is Wrap96)


cdef void run_dense(const ring_t* shared, Group group, Line line, const uint64_t* entries) noexcept nogil:
    cdef ring_t ring = shared[0]
    if line.size == 4:
        dense_groups(&ring, group, line.groups, 4, entries)
    elif line.size == 3:
        dense_groups(&ring, group, line.groups, 3, entries)
    else:
        dense_groups(&ring, group, line.groups, 2, entries)


cdef void run_line(const ring_t* shared, const Program* program, Line line) noexcept nogil:
    cdef ring_t ring = shared[0]
    cdef const uint64_t* constants = program.constants + line.first_constant
    cdef Group group = Group(program.matrix, program.pitch, program.width, program.rows + line.first_row)
    cdef char* row
    cdef Py_ssize_t inputs = line.size - line.outputs, i
    if line.kind == DENSE and has_short_products(shared):
        run_dense(shared, group, line, constants)
        return
    for i in range(line.groups):
        if line.kind == FOURIER and line.prime == 3:
            fourier3_rows(&ring, group, line.turn)
        elif line.kind == FOURIER and line.prime == 5:
            fourier_rows(&ring, group, 5, line.turn, program.scratch)
        elif line.kind == FOURIER:
            fourier_rows(&ring, group, line.prime, line.turn, program.scratch)
        elif line.kind == XOR:
            pair_rows(&ring, XOR, group)
        elif line.kind == OR:
            pair_rows(&ring, OR, group)
        elif line.kind == OR_INVERSE:
            pair_rows(&ring, OR_INVERSE, group)
        elif line.kind == XNOR:
            pair_rows(&ring, XNOR, group)
        elif line.kind == SCALE:
            row = <char*>row_of(group, 0)
            scale_vectors(shared, row, group.width, constants[i], row)
        elif line.kind == MATRIX:
            matrix_rows(&ring, group, inputs, line.outputs, constants, program.scratch)
        elif line.kind == SIGNS:
            sign_rows(shared, group, inputs, line.outputs, <const uint8_t*>constants, program.scratch)
        elif line.kind == SPLIT:
            split_rows(&ring, group, line.prime)
        elif line.kind == MERGE:
            merge_rows(&ring, group, line.prime, constants[0])
        elif line.kind == ROTATE:
            rotate_rows(&ring, group, line.size, line.prime, <Py_ssize_t>constants[i], program.scratch)
        elif ring_t in modular_t:  # no other ring has roots of order four
            quarter_rows(&ring, group, line.kind == UNQUARTER, constants + 4 * i)
        group.rows += line.size


cdef void run_program(const ring_t* ring, const Program* program) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(program.length):
        run_line(ring, program, program.lines[i])


cdef void twist(const modular_t* ring, const Twist* job) noexcept nogil:
    cdef vec steps[TILE]
    cdef vec powers[TILE]
    cdef vec* x
    cdef Py_ssize_t tile, power, row
    for tile in range(job.width // TILE):
        memcpy(steps, job.steps + tile * sizeof(steps), sizeof(steps))
        copy_tile(powers, steps)
        for power in range(1, job.powers):
            for row in range(power * job.repeats, (power + 1) * job.repeats):
                x = job.matrix + row * job.pitch + tile * TILE
                multiply_vectors(ring, x, x, powers, TILE)
            multiply_vectors(ring, powers, powers, steps, TILE)
