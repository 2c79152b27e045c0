# Makes a Digit of each of the caller's matrices, for kron_transform and the Hadamard matrices.
#
# One pass over a matrix finds the bounds that exact results need, and whether a cheaper kernel than the
# dense product can apply it: a binary butterfly, or the tables for a matrix of 1 and -1.
#
# DENSE is the kind of a general matrix. Elsewhere, dense rows or lanes are those that have no gaps in memory.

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
    """Fill `values` with the real parts of `count` entries of one row, from column `start` on.

    `count` is at most CHUNK. `minus_one` is the largest residue of the modulus, which is read as -1, or
    else 0.
    """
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
    """Return a list with a Digit for each matrix, of a sequence of 2-D arrays or of one 3-D array.

    The digits keep the matrices themselves, and read them again whenever they run.
    """
    cdef uint64_t minus_one = mod - 1 if mod is not None and mod <= 2**64 else 0
    return [dense_digit(matrices[i], minus_one) for i in range(len(matrices))]


cdef Digit dense_digit(matrix, uint64_t minus_one):
    """Return the Digit of one 2-D array, with the cheapest kind that can apply it.

    That is a binary butterfly, SIGNS or DENSE. An entry equal to `minus_one` counts as -1, as in
    read_entries. An array of anything but machine numbers is not read, and is marked `has_objects`.
    """
    cdef Digit digit = Digit.__new__(Digit)
    cdef Rows rows = rows_of(matrix)
    cdef Py_ssize_t size = rows.length, row, start, count, first_byte, at, i
    cdef double values[CHUNK]
    cdef double two_by_two[4]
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
                # A byte holds four signs, and apply_signs reads SIGN_FOURS bytes of every row at a time.
                # The signs are in bits 1 to 4, so that the byte is their mask times PANEL: an offset in its
                # table.
                first_byte = i // 4 - i // 4 % SIGN_FOURS  # the first of those bytes, within the row
                at = first_byte * size + row * min(size // 4 - first_byte, <Py_ssize_t>SIGN_FOURS)
                at += i // 4 - first_byte
                signs[at] |= (values[i - start] < 0) << (i % 4 + 1)
            start += CHUNK
        digit.row_gain = max(digit.row_gain, total)
        if size == rows.count == 2:
            two_by_two[2 * row], two_by_two[2 * row + 1] = values[0], values[1]
    if size == rows.count == 2 and rows.kind != COMPLEX:
        digit.kind = butterfly_of(two_by_two)
    digit.signs = signs
    return digit
