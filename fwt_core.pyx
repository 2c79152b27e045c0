# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
# cython: cdivision=True, binding=False, auto_pickle=False
"""The compiled core of fastwalsh, built once for each instruction set.

Each entry point describes a job, releases the GIL and runs the part [begin, end) of it, so the
Python layer can share the parts among threads and notice Ctrl-C between them. It trusts that
layer for shapes and sizes. Lanes of every ring travel as uint64 words.
"""

include "src/kernels/lanes.pxi"
include "src/kernels/rings.pxi"
include "src/kernels/packing.pxi"
include "src/kernels/loading.pxi"
include "src/kernels/storing.pxi"
include "src/kernels/butterflies.pxi"
include "src/kernels/binary_transform.pxi"
include "src/kernels/binary_convolution.pxi"
include "src/kernels/digit_butterflies.pxi"
include "src/kernels/transposition.pxi"
include "src/kernels/pointwise.pxi"
include "src/kernels/subset.pxi"
include "src/kernels/remainders.pxi"
include "src/kernels/reordering.pxi"
include "src/kernels/dispatch.pxi"

COMPILER = COMPILER_NAME.decode()
PRIMITIVES = VEC_NAME.decode()
VECTOR_BYTES = VEC_BYTES
TILE_VECTORS = TILE
BUNDLE_VECTORS = BUNDLE
BLOCK_ROWS = STRIP_ROWS
LEAF_SIZE = LEAF_BYTES
LEVELS_PER_PASS = PASS_LEVELS


# Descriptions


cdef class Ring:
    """One arithmetic of rings.pxi."""
    cdef RingConstants constants

    def __init__(self, int kind, uint64_t one, uint64_t modulus=0, uint64_t inverse=0, uint64_t r_squared=0):
        self.constants = RingConstants(kind, modulus, inverse, one, r_squared)


cdef class Finish:
    """How lanes become entries of a result; see storing.pxi."""
    cdef Scaling scaling

    def __init__(self, uint64_t scale, int shift, uint64_t cofactor, uint64_t mask, uint64_t sign):
        self.scaling = Scaling(scale, shift, cofactor, mask, sign)


cdef inline const Scaling* scaling_of(Finish finish) noexcept:
    return &finish.scaling if finish is not None else NULL


cdef ProductTable read_table(const int32_t[::1] table) noexcept:
    """Degree, positions, folds and prime; then the counts, the folding and the factors."""
    cdef const int32_t* counts = &table[4]
    cdef const int32_t* folding = counts + table[1]
    return ProductTable(table[0], table[1], table[2], table[3], counts, folding + 2 * table[2], folding)


cdef inline Planes read_planes(const uint64_t[:, ::1] planes) noexcept:
    return Planes(<vec*>&planes[0, 0], planes.strides[0] // VEC_BYTES)


# Into and out of lanes


def misalignment(const uint64_t[::1] words):
    """How many words lie before the first that starts a cache line."""
    return (0 - <size_t>&words[0]) % 64 // 8


def pack_integers(items, tuple shape, int64_t[::1] packed, tuple kinds):
    """Copy nested lists of this shape, and say whether they held only integers that fit."""
    return pack(items, shape, 0, &packed[0], packed.shape[0], kinds)


def pack_floats(items, tuple shape, double[::1] packed, tuple kinds):
    return pack(items, shape, 0, &packed[0], packed.shape[0], kinds)


def unpack_integers(const uint64_t[:, ::1] numbers):
    """Python ints from rows of little-endian words in two's complement."""
    cdef Py_ssize_t i
    return [integer_from_bytes(&numbers[i, 0], 8 * numbers.shape[1]) for i in range(numbers.shape[0])]


def magnitudes(array, Py_ssize_t begin, Py_ssize_t end):
    """The bitwise or of |entry| over a range of the flattened array, and its sum modulo 2^64."""
    cdef Borrowed held = borrow(array, array.shape[array.ndim - 1])
    cdef uint64_t any_bits = 0, total = 0
    with nogil:
        measure(&held.source, begin, end - begin, &any_bits, &total)
    return any_bits, total


def load_rows(
    Ring ring, array, Py_ssize_t width, uint64_t factor, uint64_t[:, ::1] matrix, Py_ssize_t length,
    Py_ssize_t begin, Py_ssize_t end,
):
    """Fill rows of the matrix with `length` entries each of the array, its rows padded to `width`."""
    cdef Borrowed held = borrow(array, width)
    cdef Transfer job = Transfer(
        <char*>&matrix[0, 0], 8 * matrix.shape[1], length, begin, end, &held.source, factor, NULL, NULL
    )
    with nogil:
        run(&ring.constants, &job)


def store_rows(
    Ring ring, const uint64_t[:, ::1] matrix, Py_ssize_t length, Finish finish, uint8_t[::1] result,
    Py_ssize_t begin, Py_ssize_t end,
):
    """Write `length` lanes from each row of the matrix to the result."""
    cdef Transfer job = Transfer(
        <char*>&matrix[0, 0], 8 * matrix.shape[1], length, begin, end, NULL, 0, <char*>&result[0],
        &finish.scaling,
    )
    with nogil:
        run(&ring.constants, &job)


# Binary transforms and convolutions


def binary_blocks(
    Ring ring, int kind, array, uint64_t[::1] words, Py_ssize_t entry, int levels, Finish finish,
    Py_ssize_t begin, Py_ssize_t end,
):
    """Transform blocks of the words in place, first loading them from the array unless it is None."""
    cdef Borrowed held
    cdef BlockTransform job = BlockTransform(
        kind, <char*>&words[0], entry, levels, begin, end, NULL, scaling_of(finish)
    )
    if array is not None:
        held = borrow(array, array.shape[array.ndim - 1])
        job.source = &held.source
    with nogil:
        run(&ring.constants, &job)


def binary_columns(
    Ring ring, int kind, uint64_t[::1] words, Py_ssize_t offset, Py_ssize_t stride, int levels,
    Finish finish, Py_ssize_t begin, Py_ssize_t end,
):
    """The pass that joins 2^levels transformed blocks, from byte `offset` on, into one."""
    cdef ColumnTransform job = ColumnTransform(
        kind, <char*>&words[0] + offset, stride, levels, begin, end, scaling_of(finish)
    )
    with nogil:
        run(&ring.constants, &job)


cdef void hadamard(Ring ring, char* data, Py_ssize_t count, int entry) noexcept:
    cdef BlockTransform job = BlockTransform(XOR, data, entry, floor_log2(count), 0, 1, NULL, NULL)
    with nogil:
        run(&ring.constants, &job)


def hadamard_float32(Ring ring, float[::1] x):
    """The whole xor transform of one row, for calls so short that their overhead counts."""
    hadamard(ring, <char*>&x[0], x.shape[0], 4)


def hadamard_float64(Ring ring, double[::1] x):
    hadamard(ring, <char*>&x[0], x.shape[0], 8)


def binary_convolution(
    Ring ring, int forward, int inverse, int levels, Finish finish, a, b, uint64_t[::1] result,
    uint64_t[::1] spare, int stage, Py_ssize_t row, Py_ssize_t begin, Py_ssize_t end,
):
    """One stage of convolving rows of a with rows of b, all padded to 2^levels.

    If b is None, of applying the `forward` butterflies to the rows of a.
    """
    cdef Borrowed x = borrow(a, <Py_ssize_t>1 << levels), y
    cdef Convolution job = Convolution(
        forward, inverse, levels, &x.source, NULL, <char*>&result[0], NULL, &finish.scaling,
        stage, row, begin, end,
    )
    if b is not None:
        y = borrow(b, <Py_ssize_t>1 << levels)
        job.b = &y.source
    if spare is not None:
        job.spare = <char*>&spare[0]
    with nogil:
        run(&ring.constants, &job)


def permute(
    uint8_t[:, ::1] data, int levels, bint gray_code, Py_ssize_t begin, Py_ssize_t end
):
    """Part of the bit reversal, or of the Gray code permutation, of each row of 2^levels entries."""
    cdef Rows rows = Rows(<char*>&data[0, 0], data.shape[0], data.shape[1] >> levels, levels)
    with nogil:
        if gray_code:
            permute_by_gray_code(rows, begin, end)
        else:
            permute_by_reversal(rows, begin, end)


# Base-K transforms


def digit_butterflies(
    Ring ring, const int32_t[:, ::1] steps, const int32_t[::1] rows, const uint64_t[::1] constants,
    uint64_t[:, ::1] matrix, uint64_t[::1] scratch, Py_ssize_t begin, Py_ssize_t end,
):
    """Run a program of butterflies down a range of tiles of the matrix's columns."""
    cdef Program job = Program(
        <const Step*>&steps[0, 0], steps.shape[0], &rows[0], &constants[0], <vec*>&matrix[0, 0],
        matrix.shape[0], matrix.shape[1] // VEC_WORDS, begin * TILE, end * TILE, <vec*>&scratch[0],
    )
    with nogil:
        run(&ring.constants, &job)


def transpose_rows(
    Ring ring, uint64_t[:, ::1] rows, uint64_t[:, ::1] columns, const int32_t[::1] chosen,
    bint backward, Py_ssize_t begin, Py_ssize_t end,
):
    """Copy the chosen rows to a range of tiles of the columns, or back."""
    cdef Transposition job = Transposition(
        <vec*>&rows[0, 0], rows.shape[1] // VEC_WORDS, <vec*>&columns[0, 0],
        columns.shape[1] // VEC_WORDS, columns.shape[0], &chosen[0], begin * TILE, end * TILE, backward,
    )
    with nogil:
        run(&ring.constants, &job)


# Spectra


def pointwise(
    Ring ring, int kind, const int32_t[::1] product, const int32_t[::1] square,
    uint64_t[:, ::1] result, const uint64_t[:, ::1] x, const uint64_t[:, ::1] y,
    const uint8_t[::1] bits, uint64_t[::1] scratch, Py_ssize_t begin, Py_ssize_t end,
):
    """Add, subtract, multiply or raise a range of tiles of planes. The result may be an operand."""
    cdef Pointwise job = Pointwise(
        kind, read_table(product), read_table(square), read_planes(result), read_planes(x),
        read_planes(y), &bits[0], bits.shape[0], begin * TILE, end * TILE, <vec*>&scratch[0],
    )
    with nogil:
        run(&ring.constants, &job)


# Subset convolution


def subset_blocks(
    Ring ring, const uint64_t[::1] a, const uint64_t[::1] b, uint64_t[::1] result, int levels,
    int lane_levels, int ones, int zeros, uint64_t[::1] scratch, Py_ssize_t begin, Py_ssize_t end,
):
    """Convolve blocks of 2^levels vectors that lie under a prefix with these ones and zeros."""
    cdef SubsetBlocks job = SubsetBlocks(
        <const vec*>&a[0], <const vec*>&b[0], <vec*>&result[0], levels, lane_levels, ones, zeros,
        begin, end, <vec*>&scratch[0],
    )
    with nogil:
        run(&ring.constants, &job)


def subset_prefix(
    Ring ring, uint64_t[::1] row, uint64_t[::1] ranked, int prefix_bits, Py_ssize_t prefix, bint scatter
):
    """Gather the ranked operand under a prefix from a row, or add its ranked product to a row."""
    cdef SubsetPrefix job = SubsetPrefix(
        <vec*>&row[0], <vec*>&ranked[0], row.shape[0] // VEC_WORDS >> prefix_bits, prefix_bits, prefix,
        scatter,
    )
    with nogil:
        run(&ring.constants, &job)


# The Chinese remainder theorem


def add_multiple(uint64_t[::1] totals, const uint64_t[::1] values, factor, modulus, bint replace):
    """totals = totals + values * factor, or that product alone, modulo any modulus up to 2^64."""
    cdef uint64_t reduced = factor % modulus, largest = modulus - 1
    cdef uint64_t quotient = ((factor % modulus) << 64) // modulus
    with nogil:
        add_multiples(
            &totals[0], &values[0], values.shape[0], reduced, quotient, largest, <uint64_t>replace - 1
        )


def join_even(uint64_t[::1] odd, const uint8_t[::1] even, uint64_t modulus, uint64_t inverse, uint64_t mask):
    """Both steps at once for an even modulus, given the inverse of its odd part modulo the rest.

    `even` is the bytes of residues of 32 or 64 bits.
    """
    cdef Py_ssize_t count = odd.shape[0]
    with nogil:
        if even.shape[0] == 4 * count:
            join_power_of_two[uint32_t](
                &odd[0], <const uint32_t*>&even[0], count, modulus, <uint32_t>inverse, <uint32_t>mask
            )
        else:
            join_power_of_two[uint64_t](&odd[0], <const uint64_t*>&even[0], count, modulus, inverse, mask)


def push_digit(uint64_t[:, ::1] numbers, const uint64_t[::1] digits, uint64_t radix):
    """numbers = numbers * radix + digits, for rows of little-endian words."""
    with nogil:
        push_digits(&numbers[0, 0], numbers.shape[1], &digits[0], digits.shape[0], radix)
