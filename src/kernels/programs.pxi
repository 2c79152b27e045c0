# Programs: lists of butterflies that run down the columns of a matrix.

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


cdef void twist(const modular_t* shared, const Twist* job) noexcept nogil:
    cdef modular_t ring = shared[0]
    cdef vec steps[TILE]
    cdef vec powers[TILE]
    cdef vec* x
    cdef Py_ssize_t tile, power, row, k
    for tile in range(job.width // TILE):
        memcpy(steps, job.steps + tile * sizeof(steps), sizeof(steps))
        copy_tile(powers, steps)
        for power in range(1, job.powers):
            for row in range(power * job.repeats, (power + 1) * job.repeats):
                x = job.matrix + row * job.pitch + tile * TILE
                for k in range(TILE):
                    x[k] = multiply(&ring, x[k], powers[k])
            for k in range(TILE):
                powers[k] = multiply(&ring, powers[k], steps[k])
