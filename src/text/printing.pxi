# Writes 64-bit integers in decimal, four digits at a time from a table.
#
# The text is written from its end backwards. Every number gets the same count of digits, and then
# the position moves back by its true length alone, so that whatever comes before it overwrites its
# leading zeros. Thus neither a number's length nor its sign decides a branch.

cdef enum:
    ITEMS_AHEAD = 64  # of a list, which are fetched while earlier ones are read
    SHORT_SEPARATOR_BYTES = 8  # a separator of up to this many bytes is written by one store
    MOST_CHARACTERS = 20  # of a value, as in 2^64 - 1 and -2^63
    MARGIN_BYTES = 32  # before the text, for the first value's leading zeros

# Python cannot see the enum, so these are its copies. From them the caller works out the bytes of a text.
LONGEST_INTEGER, MARGIN = MOST_CHARACTERS, MARGIN_BYTES

cdef uint8_t FOUR_DIGITS[10000][4]
# The number of digits of each group, without leading zeros. The entry for 0 is negative, so that a group of
# zeros never decides a number's length in the maximum that print_in_fours takes.
cdef int8_t DIGIT_COUNTS[10000]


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

# How the values of one call are broken into lines.
cdef struct Lines:
    Py_ssize_t width  # the number of values in a line
    Py_ssize_t last_column  # the column of values[-1], which is written first


cdef inline void put_before(uint8_t[::1] text, Py_ssize_t end, const uint8_t* characters,
                            Py_ssize_t count) noexcept nogil:
    """Copy `count` >= 1 characters to just before `end`."""
    <void>text[end - 1]  # the last byte that is stored, for the bounds-checked build
    memcpy(&text[end - count], characters, count)


cdef inline Py_ssize_t print_in_fours(uint8_t[::1] text, const uint64_t[::1] values, bint has_negatives,
                                      int group_count, Text separator, Lines lines) noexcept nogil:
    """Write the values at the end of `text`, each with a separator or a line end; return their start.

    Each is written as `group_count` groups of four digits, which must hold its magnitude. With
    `has_negatives` the values are int64, and otherwise none is negative. Callers pass constants for both, so
    that inlining unrolls the loop over the groups, and drops the signs where there are none.
    """
    cdef Py_ssize_t at = text.shape[0], gap = separator.shape[0], i
    cdef Py_ssize_t until_line_end = (lines.last_column + 1) % lines.width
    cdef uint64_t is_negative, rest, group_value
    cdef uint8_t padded[SHORT_SEPARATOR_BYTES]
    cdef Py_ssize_t group, length
    for i in range(SHORT_SEPARATOR_BYTES):
        padded[SHORT_SEPARATOR_BYTES - 1 - i] = separator[gap - 1 - i] if i < gap else 0
    for i in range(values.shape[0] - 1, -1, -1):
        if until_line_end == 0:
            until_line_end = lines.width
            text[at - 1] = c"\n"
            at -= 1
        elif gap <= SHORT_SEPARATOR_BYTES:
            put_before(text, at, padded, SHORT_SEPARATOR_BYTES)
            at -= gap
        else:
            put_before(text, at, &separator[0], gap)
            at -= gap
        until_line_end -= 1

        is_negative = values[i] >> 63 if has_negatives else 0
        rest, length = negated_if(values[i], is_negative), 1
        for group in range(group_count):
            group_value = rest % 10000 if group < group_count - 1 else rest
            rest //= 10000
            put_before(text, at - 4 * group, FOUR_DIGITS[group_value], 4)
            length = max(length, 4 * group + DIGIT_COUNTS[group_value])
        at -= length
        if has_negatives:
            text[at - 1] = c"-"
            at -= is_negative
    return at


cdef inline Py_ssize_t print_up_to(uint8_t[::1] text, const uint64_t[::1] values, bint has_negatives,
                                   uint64_t bound, Text separator, Lines lines) noexcept nogil:
    """Run the shortest form of `print_in_fours` that serves magnitudes up to `bound`."""
    if bound < 10_000:
        return print_in_fours(text, values, has_negatives, 1, separator, lines)
    if bound < 100_000_000:
        return print_in_fours(text, values, has_negatives, 2, separator, lines)
    if bound < 1_000_000_000_000ULL:
        return print_in_fours(text, values, has_negatives, 3, separator, lines)
    if bound < 10_000_000_000_000_000ULL:
        return print_in_fours(text, values, has_negatives, 4, separator, lines)
    return print_in_fours(text, values, has_negatives, 5, separator, lines)


def print_integers(uint8_t[::1] text, const uint64_t[::1] values, bint is_signed, Text separator,
                   Py_ssize_t width, Py_ssize_t first_column):
    """Write the values at the end of the buffer `text`, and return the index where their text starts.

    A line has `width` values. values[0] is in the column `first_column`, so that a long array can be printed
    in several calls. The last value of a line is followed by a line end, and any other by the separator. With
    `is_signed`, the values are int64 in two's complement, and otherwise uint64.
    """
    cdef Py_ssize_t entry_bytes = MOST_CHARACTERS + max(separator.shape[0], 1)
    if width < 1 or text.shape[0] < MARGIN_BYTES + values.shape[0] * entry_bytes:
        raise ValueError("the rows have no width, or the text has too little room")
    cdef Lines lines = Lines(width=width, last_column=(first_column + values.shape[0] - 1) % width)
    cdef uint64_t has_negatives = 0, bound = 0, is_negative
    cdef Py_ssize_t i
    # Or-ing the magnitudes bounds them within a factor of two, and unlike a maximum it vectorises.
    for i in range(values.shape[0]):
        is_negative = (values[i] >> 63) & <uint64_t>is_signed
        has_negatives |= is_negative
        bound |= negated_if(values[i], is_negative)
    if has_negatives:
        return print_up_to(text, values, True, bound, separator, lines)
    return print_up_to(text, values, False, bound, separator, lines)


def pack_integers(list items not None, int64_t[::1] values):
    """Copy a list of Python ints into `values`, and return whether that was possible.

    It is not if the lengths differ, or if an item is outside int64 or is not exactly an int, as a bool is
    not. `values` may then be partly written.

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
