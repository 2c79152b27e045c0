# Writes 64-bit integers in decimal, four digits at a time from a table.
#
# The text is written from its end backwards. Every number gets the same count of digits, and then
# the position moves back by its true length alone, so that whatever comes before it overwrites its
# leading zeros. Thus neither a number's length nor its sign decides a branch.

cdef enum:
    ITEMS_AHEAD = 64  # of a list, which are fetched while earlier ones are read
    SHORT_SEPARATOR = 8  # the most bytes that are written by one store
    MOST_CHARACTERS = 20  # of a value, as in 2^64 - 1 and -2^63
    MARGIN_BYTES = 32  # before the text, for the first value's leading zeros

# From these the caller works out the room that a text needs.
LONGEST_INTEGER, MARGIN = MOST_CHARACTERS, MARGIN_BYTES

cdef uint8_t FOUR_DIGITS[10000][4]
cdef int8_t DIGIT_COUNTS[10000]  # without leading zeros; for 0, so low that no place makes it the most


cdef void fill_tables() noexcept:
    """Fill the two tables above, once, at import."""
    cdef int number, place, rest
    for number in range(10000):
        rest = number
        for place in range(3, -1, -1):
            FOUR_DIGITS[number][place] = c"0" + rest % 10
            rest //= 10
        DIGIT_COUNTS[number] = 1 + (number >= 10) + (number >= 100) + (number >= 1000)
    DIGIT_COUNTS[0] = -MOST_CHARACTERS


fill_tables()

cdef struct Rows:
    Py_ssize_t width
    Py_ssize_t last_column  # that of the last value to be printed


cdef inline void put_before(uint8_t[::1] text, Py_ssize_t end, const uint8_t* characters,
                            Py_ssize_t count) noexcept nogil:
    """Copy `count` >= 1 characters to just before `end`. Both ends are indexed, for the checked build."""
    <void>text[end - 1]
    memcpy(&text[end - count], characters, count)


cdef inline Py_ssize_t print_in_fours(uint8_t[::1] text, const uint64_t[::1] values, bint has_signs,
                                      int fours, Text separator, Rows rows) noexcept nogil:
    """Write the values at the end of `text`, each with a separator or a line end; return their start.

    No magnitude has over 4 * `fours` digits. Callers pass constants for `has_signs` and `fours`.
    """
    cdef Py_ssize_t at = text.shape[0], gap = separator.shape[0], i
    cdef Py_ssize_t until_line_end = (rows.last_column + 1) % rows.width
    cdef uint64_t is_negative, rest, four
    cdef uint8_t padded[SHORT_SEPARATOR]
    cdef Py_ssize_t place, length
    for i in range(SHORT_SEPARATOR):
        padded[SHORT_SEPARATOR - 1 - i] = separator[gap - 1 - i] if i < gap else 0
    for i in range(values.shape[0] - 1, -1, -1):
        if until_line_end == 0:
            until_line_end = rows.width
            text[at - 1] = c"\n"
            at -= 1
        elif gap <= SHORT_SEPARATOR:
            put_before(text, at, padded, SHORT_SEPARATOR)
            at -= gap
        else:
            put_before(text, at, &separator[0], gap)
            at -= gap
        until_line_end -= 1

        is_negative = values[i] >> 63 if has_signs else 0
        rest, length = negated_if(values[i], is_negative), 1
        for place in range(fours):
            four = rest % 10000 if place < fours - 1 else rest
            rest //= 10000
            put_before(text, at - 4 * place, FOUR_DIGITS[four], 4)
            length = max(length, 4 * place + DIGIT_COUNTS[four])
        at -= length
        if has_signs:
            text[at - 1] = c"-"
            at -= is_negative
    return at


cdef inline Py_ssize_t print_up_to(uint8_t[::1] text, const uint64_t[::1] values, bint has_signs,
                                   uint64_t bound, Text separator, Rows rows) noexcept nogil:
    """Run the shortest form of `print_in_fours` that serves magnitudes up to `bound`."""
    if bound < 10_000:
        return print_in_fours(text, values, has_signs, 1, separator, rows)
    if bound < 100_000_000:
        return print_in_fours(text, values, has_signs, 2, separator, rows)
    if bound < 1_000_000_000_000ULL:
        return print_in_fours(text, values, has_signs, 3, separator, rows)
    if bound < 10_000_000_000_000_000ULL:
        return print_in_fours(text, values, has_signs, 4, separator, rows)
    return print_in_fours(text, values, has_signs, 5, separator, rows)


def print_integers(uint8_t[::1] text, const uint64_t[::1] values, bint is_signed, Text separator,
                   Py_ssize_t width, Py_ssize_t first_column):
    """Write the values at the end of `text`, and return where they start.

    They lie in rows of `width`, from `first_column` on. The last of a row is followed by a line end,
    and any other by the separator. With `is_signed`, they are int64 in two's complement.
    """
    cdef Py_ssize_t entry_bytes = MOST_CHARACTERS + max(separator.shape[0], 1)
    if width < 1 or text.shape[0] < MARGIN_BYTES + values.shape[0] * entry_bytes:
        raise ValueError("the rows have no width, or the text has too little room")
    cdef Rows rows = Rows(width=width, last_column=(first_column + values.shape[0] - 1) % width)
    cdef uint64_t signs = 0, bound = 0, is_negative
    cdef Py_ssize_t i
    # Or-ing the magnitudes bounds them within a factor of two, and unlike a maximum it vectorises.
    for i in range(values.shape[0]):
        is_negative = (values[i] >> 63) & <uint64_t>is_signed
        signs |= is_negative
        bound |= negated_if(values[i], is_negative)
    if signs:
        return print_up_to(text, values, True, bound, separator, rows)
    return print_up_to(text, values, False, bound, separator, rows)


def pack_integers(list items not None, int64_t[::1] values):
    """Copy a list of this many Python ints into `values`; return False if it holds anything else.

    The items are borrowed, as counting references would write to each one's cache line. No Python
    code runs that could change the list meanwhile.
    """
    cdef PyObject* item
    cdef Py_ssize_t i
    with cython.critical_section(items):
        if len(items) != values.shape[0]:
            return False
        try:
            for i in range(values.shape[0]):
                prefetch(<uintptr_t>PyList_GET_ITEM(items, min(i + ITEMS_AHEAD, values.shape[0] - 1)))
                item = PyList_GET_ITEM(items, i)
                if not PyLong_CheckExact(<object>item):
                    return False
                values[i] = <object>item
        except OverflowError:
            return False
    return True
