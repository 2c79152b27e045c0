# What a transform does to each digit of the index.

# Kinds of digit, after the binary butterflies. Of any radix, SKIP is the identity, and the one-sided
# kinds are running sums and differences.
cpdef enum:
    DENSE = SKIP + 1
    SIGNS  # a dense matrix of 1 and -1
    FOURIER  # the matrix w^(i * j)

cdef enum:
    FEWEST_SIGNS = 12  # with fewer columns, tables of signed sums cost more than they save


@cython.final
@cython.no_gc
cdef class Digit:
    """A matrix with `radix` columns and `outputs` rows.

    A Fourier digit runs as its `program`, which leaves frequency i in row order[i]. One-sided sums over
    multiples or divisors have the `factors` of sieve.pxi, and a radix of 0: the whole index is their digit.
    """
    cdef readonly int kind
    cdef readonly Py_ssize_t radix
    cdef readonly Py_ssize_t outputs
    cdef readonly object matrix
    cdef readonly Py_ssize_t nbytes
    cdef Program program
    cdef const int32_t[::1] order
    cdef const uint32_t[::1] factors
    cdef const uint8_t[::1] signs
    cdef double row_gain  # the largest sum of sizes in a row, and the largest size, or else 1
    cdef double entry_gain
    cdef bint has_negatives
    cdef bint has_objects
    cdef bint has_zeros
    cdef bint is_complex
    cdef bint is_tame  # a product of two such entries is as good as the pair, even in float32

    def __init__(self, int kind, Py_ssize_t radix, *, Program program=None, order=None, factors=None):
        self.kind, self.radix, self.outputs, self.program = kind, radix, radix, program
        self.has_negatives = kind not in (OR, AND, SKIP)
        self.row_gain, self.entry_gain = 1 if kind == SKIP else 2 if self.has_negatives else max(radix, 1), 1
        if program is not None:
            self.order, self.nbytes = order, program.nbytes + order.nbytes
        if factors is not None:
            self.factors, self.nbytes = factors, factors.nbytes


cdef int butterfly_of(const double* entries) noexcept:
    cdef double known[SKIP][4]
    cdef int kind, i
    known[XOR][:], known[XNOR][:] = [1, 1, 1, -1], [-1, 1, 1, 1]
    known[OR][:], known[OR_INVERSE][:] = [1, 0, 1, 1], [1, 0, -1, 1]
    known[AND][:], known[AND_INVERSE][:] = [1, 1, 0, 1], [1, -1, 0, 1]
    for kind in range(SKIP):
        for i in range(4):
            if entries[i] != known[kind][i]:
                break
        else:
            return kind
    return DENSE


cdef void read_entries(
    const Rows* rows, Py_ssize_t row, Py_ssize_t start, Py_ssize_t count, uint64_t minus_one, double* values
) noexcept:
    """Real parts. Under a modulus, its largest residue is read as -1."""
    cdef uint64_t words[CHUNK]
    cdef const char* data = rows.data + row * rows.row_stride + start * rows.stride
    cdef Py_ssize_t i
    read_doubles(rows, data, 0, count, values)
    if minus_one > 1:
        widen_run(rows, data, count, words)
        for i in range(count):
            if words[i] == minus_one and values[i] > 0:
                values[i] = -1


def dense_digits(matrices, mod=None):
    """For a sequence of 2-D arrays, or a 3-D array, which the digits read when they run."""
    cdef uint64_t minus_one = mod - 1 if mod is not None and mod <= 2**64 else 0
    return [dense_digit(matrices[i], minus_one) for i in range(len(matrices))]


cdef Digit dense_digit(matrix, uint64_t minus_one):
    """One that has a kernel of its own is recognised."""
    cdef Digit digit = Digit.__new__(Digit)
    cdef Rows rows = rows_of(matrix)
    cdef Py_ssize_t size = rows.length, row, start, count, four, i
    cdef double values[CHUNK]
    cdef double first[4]
    cdef double total
    cdef uint8_t[::1] signs = None
    digit.kind, digit.radix, digit.outputs, digit.matrix = DENSE, size, rows.count, matrix
    digit.nbytes, digit.is_tame = 2 * size * rows.count * rows.item_bytes, rows.kind != COMPLEX
    digit.is_complex, digit.row_gain, digit.entry_gain = rows.kind == COMPLEX, 1, 1
    if rows.kind not in (BOOLEAN, SIGNED, UNSIGNED, FLOAT, COMPLEX):
        digit.has_objects = True
        return digit
    if size == rows.count >= FEWEST_SIGNS and size % 4 == 0 and rows.kind != COMPLEX:
        digit.kind, signs = SIGNS, bytearray(size * size // 4)
    for row in range(rows.count):
        total = 0
        for start in range(0, size, 512):
            count = min(size - start, <Py_ssize_t>CHUNK)
            read_entries(&rows, row, start, count, minus_one, values)
            for i in range(count):
                total, digit.entry_gain = total + abs(values[i]), max(digit.entry_gain, abs(values[i]))
                digit.has_negatives |= values[i] < 0
                digit.has_zeros |= values[i] == 0
                digit.is_tame &= 2.0**-30 <= abs(values[i]) <= 2.0**30
                if digit.kind == SIGNS and abs(values[i]) != 1:
                    digit.kind = DENSE
            for i in range(start, start + count if digit.kind == SIGNS else start):
                four = i // 4 - i // 4 % SIGN_FOURS  # apply_signs reads them by fours of every row at a time
                at = four * size + row * min(size // 4 - four, <Py_ssize_t>SIGN_FOURS) + i // 4 - four
                signs[at] |= (values[i - start] < 0) << (i % 4 + 1)
        digit.row_gain = max(digit.row_gain, total)
        if size == rows.count == 2:
            first[2 * row], first[2 * row + 1] = values[0], values[1]
    if size == rows.count == 2 and rows.kind != COMPLEX:
        digit.kind = butterfly_of(first)
    digit.signs = signs
    return digit


cdef at_least(double total):
    """A bound on a sum of under 2^32 whole numbers, which doubles have rounded if it is large."""
    return int(total if total < 2.0**53 else total * (1 + 2.0**-20))


@cython.final
cdef class Digits:
    """A linear map: its digits, least significant first, and for a Walsh transform the order of its result.

    `size` and `outputs` are 0 where the whole index is one digit.
    """
    cdef readonly tuple digits
    cdef readonly int order
    cdef readonly Py_ssize_t size
    cdef readonly Py_ssize_t outputs
    cdef readonly bint is_binary
    cdef readonly bint is_complex
    cdef readonly bint multiplies
    cdef readonly bint has_negatives
    cdef readonly bint has_objects
    cdef tuple known_gains
    cdef bint is_square
    cdef int count
    cdef Levels levels

    def __init__(self, digits, int order=NATURAL):
        cdef Digit digit
        self.digits, self.order, self.is_binary, self.is_square = tuple(digits), order, True, True
        cdef double most = 1
        self.size = self.outputs = 1
        for digit in self.digits:
            most = max(most, <double>self.size * digit.radix, <double>self.outputs * digit.outputs)
            if most >= 2.0**62:
                raise OverflowError("too many entries")
            self.size, self.outputs = self.size * digit.radix, self.outputs * digit.outputs
            self.has_objects |= digit.has_objects
            self.multiplies |= digit.kind == DENSE or digit.kind == FOURIER
            self.has_negatives |= digit.has_negatives
            self.is_complex |= digit.is_complex or digit.kind == FOURIER
            self.is_square &= digit.radix == digit.outputs
            self.is_binary &= digit.radix == 2 and digit.kind <= SKIP and self.count < 64
            if self.is_binary:
                self.levels.kinds[self.count] = digit.kind
            self.count += 1

    @property
    def gains(self):
        """For integers: no sum on the way to a result exceeds the largest entry times the first of these, nor
        the sum of the entries' sizes times the second."""
        cdef Digit digit
        if self.known_gains is None:
            by_rows = by_entries = 1
            for digit in self.digits:
                by_rows = by_rows * at_least(digit.row_gain)
                by_entries = by_entries * at_least(digit.entry_gain)
            self.known_gains = by_rows, by_entries
        return self.known_gains

    @property
    def nbytes(self):
        return 1024 * self.count + bytes_of(tuple(set(self.digits)))
