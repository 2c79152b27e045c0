# Base-K butterflies. They combine whole rows of a matrix, so every lane is a problem of its own.
#
# With w a root of 1 + w + ... + w^(p-1), an element of the extension by w takes p - 1 rows: its
# coefficients of 1, w, ..., w^(p-2). Multiplying by w then only moves and subtracts rows.

# Kinds of step.
cpdef enum:
    ADD_ROW  # the second row gains the first
    SUBTRACT_ROW  # the second row loses the first
    SCALE  # one row, times a constant of its own
    MATRIX  # `size` rows, times a matrix
    SPLIT  # p rows become an element of the extension and, last, their sum
    MERGE  # undoes SPLIT, up to a factor p, which is its constant
    ROTATE  # an element of the extension by z, of order a power of p, times z^constant
    FOURIER  # p elements of the extension, times the matrix w^(turn * i * j)

cdef enum:
    # Columns are finished in strips of about this size: half of a small L2.
    STRIP_BYTES = 262144
    # Narrower rows defeat the hardware's prefetching, so a taller strip goes in blocks of rows.
    STRIP_ROWS = STRIP_BYTES // PAGE_BYTES

# One line of a program: the same butterfly on `groups` lists of `size` rows, in order.
cdef struct Step:
    int32_t kind
    int32_t size
    int32_t groups
    int32_t prime
    int32_t turn
    int32_t first_row
    int32_t first_constant

cdef struct Program:
    const Step* steps
    Py_ssize_t length
    const int32_t* rows
    const uint64_t* constants
    vec* matrix
    Py_ssize_t height
    Py_ssize_t pitch  # in vectors, like begin and end; all three are multiples of TILE
    Py_ssize_t begin
    Py_ssize_t end
    vec* scratch  # 2 * TILE vectors for each row of the largest group

# The part of one group of rows that lies in the current strip.
cdef struct Group:
    vec* strip
    Py_ssize_t pitch
    Py_ssize_t width
    const int32_t* rows


cdef inline vec* row_of(Group group, Py_ssize_t i) noexcept nogil:
    return group.strip + group.rows[i] * group.pitch


cdef inline void pair_rows(const ring_t* ring, int kind, Group group) noexcept nogil:
    cdef vec* x = row_of(group, 0)
    cdef vec* y = row_of(group, 1)
    cdef Py_ssize_t i
    for i in range(group.width):
        butterfly(ring, kind, x + i, y + i)


cdef inline void scale_row(const ring_t* ring, Group group, uint64_t word) noexcept nogil:
    cdef vec* x = row_of(group, 0)
    cdef vec factor = constant(ring, word)
    cdef Py_ssize_t i
    for i in range(group.width):
        x[i] = multiply(ring, x[i], factor)


cdef inline void copy_tile(vec* target, const vec* source) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(TILE):
        target[k] = source[k]


cdef inline void matrix_rows(
    const ring_t* ring, Group group, Py_ssize_t size, const uint64_t* entries, vec* inputs
) noexcept nogil:
    cdef Sum totals[TILE]
    cdef vec entry
    cdef Py_ssize_t tile, i, j
    cdef Py_ssize_t k
    for tile in range(group.width // TILE):
        for j in range(size):
            copy_tile(inputs + j * TILE, row_of(group, j) + tile * TILE)
        for i in range(size):
            for k in range(TILE):
                totals[k] = empty_sum()
            for j in range(size):
                if must_relax(ring, j):
                    for k in range(TILE):
                        relax(ring, &totals[k])
                if entries[i * size + j]:  # skipping zeros also keeps an infinity from spreading
                    entry = constant(ring, entries[i * size + j])
                    for k in range(TILE):
                        add_product(ring, &totals[k], inputs[j * TILE + k], entry)
            for k in range(TILE):
                row_of(group, i)[tile * TILE + k] = sum_value(ring, totals[k])


cdef inline void split_rows(const ring_t* ring, Group group, Py_ssize_t p) noexcept nogil:
    """Reduce a polynomial modulo 1 + x + ... + x^(p-1) and modulo x - 1."""
    cdef vec last[TILE]
    cdef vec total[TILE]
    cdef vec* x
    cdef Py_ssize_t tile
    cdef Py_ssize_t i, k
    for tile in range(group.width // TILE):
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
    cdef vec factor = constant(ring, word), scaled
    cdef vec* x
    cdef Py_ssize_t tile
    cdef Py_ssize_t i, k
    for tile in range(group.width // TILE):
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
    for tile in range(group.width // TILE):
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
    for tile in range(group.width // TILE):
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


cdef void run_step(
    const ring_t* shared, const Program* program, Step step, vec* strip, Py_ssize_t width
) noexcept nogil:
    cdef ring_t ring = shared[0]
    cdef const uint64_t* constants = program.constants + step.first_constant
    cdef Group group = Group(strip, program.pitch, width, program.rows + step.first_row)
    cdef Py_ssize_t i
    for i in range(step.groups):
        if step.kind == FOURIER and step.prime == 2:
            pair_rows(&ring, XOR, group)
        elif step.kind == FOURIER and step.prime == 3:
            fourier3_rows(&ring, group, step.turn)
        elif step.kind == FOURIER and step.prime == 5:
            fourier_rows(&ring, group, 5, step.turn, program.scratch)
        elif step.kind == FOURIER:
            fourier_rows(&ring, group, step.prime, step.turn, program.scratch)
        elif step.kind == ADD_ROW:
            pair_rows(&ring, OR, group)
        elif step.kind == SUBTRACT_ROW:
            pair_rows(&ring, OR_INVERSE, group)
        elif step.kind == SCALE:
            scale_row(&ring, group, constants[i])
        elif step.kind == MATRIX:
            matrix_rows(&ring, group, step.size, constants, program.scratch)
        elif step.kind == SPLIT:
            split_rows(&ring, group, step.prime)
        elif step.kind == MERGE:
            merge_rows(&ring, group, step.prime, constants[0])
        else:
            rotate_rows(&ring, group, step.size, step.prime, <Py_ssize_t>constants[i], program.scratch)
        group.rows += step.size


cdef void run_program(const ring_t* ring, const Program* program) noexcept nogil:
    cdef Py_ssize_t widest = STRIP_BYTES // min(program.height, <Py_ssize_t>STRIP_ROWS) // VEC_BYTES & -TILE
    cdef Py_ssize_t column = program.begin, width, i
    while column < program.end:
        width = min(widest, program.end - column)
        for i in range(program.length):
            run_step(ring, program, program.steps[i], program.matrix + column, width)
        column += width
