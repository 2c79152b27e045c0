# Makes a Digit of each of the caller's matrices, and recognises those that have a kernel of their own.

cdef enum:
    FEWEST_SIGNS = 12  # with fewer columns, tables of signed sums cost more than they save


cdef inline bint has_entries(const double* entries, double a, double b, double c, double d) noexcept:
    """Return whether a 2 x 2 matrix, given row by row, is [[a, b], [c, d]]."""
    return entries[0] == a and entries[1] == b and entries[2] == c and entries[3] == d


cdef DigitKind butterfly_of(const double* entries) noexcept:
    """Return the butterfly whose 2 x 2 matrix has these entries, row by row, or else DENSE."""
    if has_entries(entries, 1, 1, 1, -1):
        return XOR
    if has_entries(entries, -1, 1, 1, 1):
        return XNOR
    if has_entries(entries, 1, 0, 1, 1):
        return OR
    if has_entries(entries, 1, 0, -1, 1):
        return OR_INVERSE
    if has_entries(entries, 1, 1, 0, 1):
        return AND
    if has_entries(entries, 1, -1, 0, 1):
        return AND_INVERSE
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
    digit.nbytes, digit.is_safe_to_merge = 2 * size * rows.count * rows.item_bytes, rows.kind != COMPLEX
    digit.is_complex, digit.row_gain, digit.entry_gain = rows.kind == COMPLEX, 1, 1
    if rows.kind not in (BOOLEAN, SIGNED, UNSIGNED, FLOAT, COMPLEX):
        digit.has_objects = True
        return digit
    if size == rows.count >= FEWEST_SIGNS and size % 4 == 0 and rows.kind != COMPLEX:
        digit.kind, signs = SIGNS, bytearray(size * size // 4)
    for row in range(rows.count):
        total = 0
        start = 0
        while start < size:
            count = min(size - start, <Py_ssize_t>CHUNK)
            read_entries(&rows, row, start, count, minus_one, values)
            for i in range(count):
                total, digit.entry_gain = total + abs(values[i]), max(digit.entry_gain, abs(values[i]))
                digit.has_negatives |= values[i] < 0
                digit.has_zeros |= values[i] == 0
                digit.is_safe_to_merge &= 2.0**-30 <= abs(values[i]) <= 2.0**30
                if digit.kind == SIGNS and abs(values[i]) != 1:
                    digit.kind = DENSE
            for i in range(start, start + count if digit.kind == SIGNS else start):
                four = i // 4 - i // 4 % SIGN_FOURS  # apply_signs reads them by fours of every row at a time
                at = four * size + row * min(size // 4 - four, <Py_ssize_t>SIGN_FOURS) + i // 4 - four
                signs[at] |= (values[i - start] < 0) << (i % 4 + 1)
            start += CHUNK
        digit.row_gain = max(digit.row_gain, total)
        if size == rows.count == 2:
            first[2 * row], first[2 * row + 1] = values[0], values[1]
    if size == rows.count == 2 and rows.kind != COMPLEX:
        digit.kind = butterfly_of(first)
    digit.signs = signs
    return digit
