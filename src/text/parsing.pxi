# Reads words as int64, sixteen digits at a time. Nothing here reads outside the text.

cdef enum:
    MOST_DIGITS = 19  # of an int64; any 19 digits fit in a uint64
    READ_BEFORE = LANES  # the most bytes before a word that the quick way loads

cdef enum Parsed:
    FITS
    TOO_LARGE  # an integer, but outside int64
    NOT_AN_INTEGER

# 16 zeros and then 16 bytes of ones. So the 16 bytes from entry n on are a mask of the last n lanes.
cdef uint8_t LAST_LANES[2 * LANES]
memset(&LAST_LANES[LANES], 0xFF, LANES)


cdef inline uint64_t negated_if(uint64_t x, uint64_t is_negative) noexcept nogil:
    """Return -x if `is_negative` is 1, and x if it is 0, without a branch."""
    return (x ^ (0 - is_negative)) + is_negative


cdef inline lanes digits_before(Text text, Py_ssize_t end, Py_ssize_t count) noexcept nogil:
    """Return the values of the `count` <= 16 digits before `end` in the last lanes, and 0 in the others.

    A character that is no digit gives a value above 9.
    """
    cdef lanes digits = lanes_xor(lanes_at(text, end - LANES), every_lane(c"0"))
    return lanes_and(digits, load_lanes(&LAST_LANES[count]))


cdef inline bint parse_quickly(Text text, Py_ssize_t start, Py_ssize_t end, int64_t* value) noexcept nogil:
    """Set `value` to the word from `start` up to `end`, and return True, if it is an ordinary integer.

    It returns False for all else: also for an integer with a plus sign, with over 19 digits, or with a
    magnitude of 2^63 or more. `start` must be at least READ_BEFORE. Up to 16 digits, neither the sign nor the
    length decides a branch, so a mixture is as fast as one kind.
    """
    cdef uint64_t is_negative = text[start] == c"-", magnitude
    cdef Py_ssize_t count = end - start - <Py_ssize_t>is_negative
    cdef lanes upper, lower
    if likely(<size_t>(count - 1) < LANES):  # 1 <= count <= LANES, in one comparison
        lower = digits_before(text, end, count)
        if unlikely(marked_bits(mark_above(lower, 9)) != 0):
            return False
        magnitude = join_digits(lower)
    elif 1 <= count <= MOST_DIGITS:
        upper, lower = digits_before(text, end - LANES, count - LANES), digits_before(text, end, LANES)
        magnitude = join_digits(upper) * 10_000_000_000_000_000ULL + join_digits(lower)
        if marked_bits(lanes_or(mark_above(upper, 9), mark_above(lower, 9))) or magnitude >> 63:
            return False
    else:
        return False
    value[0] = <int64_t>negated_if(magnitude, is_negative)
    return True


cdef Parsed parse_slowly(Text text, Py_ssize_t start, Py_ssize_t end, int64_t* value) noexcept nogil:
    """Say what the word from `start` up to `end` is, and set `value` if it fits."""
    cdef uint64_t is_negative = text[start] == c"-", magnitude = 0
    cdef Py_ssize_t first = start + is_negative + (text[start] == c"+"), significant = 0, i
    cdef uint8_t digit
    if first == end:
        return NOT_AN_INTEGER
    for i in range(first, end):
        digit = text[i] - c"0"
        if digit > 9:
            return NOT_AN_INTEGER
        significant += significant > 0 or digit > 0
        magnitude = 10 * magnitude + digit
    if significant > MOST_DIGITS or magnitude > <uint64_t>INT64_MAX + is_negative:
        return TOO_LARGE
    value[0] = <int64_t>negated_if(magnitude, is_negative)
    return FITS


cdef inline Parsed parse(Text text, Py_ssize_t start, Py_ssize_t end, int64_t* value) noexcept nogil:
    """Do what `parse_slowly` does, by the quick way if it can. `start` is at least READ_BEFORE."""
    if likely(parse_quickly(text, start, end, value)):
        return FITS
    return parse_slowly(text, start, end, value)


cdef Py_ssize_t parse_integers(Text text, SpaceBitmap spaces, Py_ssize_t* position,
                               int64_t[::1] values) noexcept nogil:
    """Fill `values` from the word at `position` on, and move to the next; return how many were read.

    It stops at a word that is no int64. The text must have a word for each value.
    """
    cdef Py_ssize_t end = position[0], done = 0, window_start, start
    cdef uint64_t bits, after_space, starts, ends
    while done < values.shape[0]:
        # Each turn loads a window of 57 bits or more, from the end of the previous word, and takes the words
        # that end within it. Its first character counts as coming after a space, so a word may start there.
        window_start = end
        fetch_ahead(text, window_start)
        bits = bits_from(spaces, window_start)
        after_space = bits << 1 | 1
        starts, ends = ~bits & after_space, bits & ~after_space
        # No word ends in the window if a word or a gap is very long.
        if unlikely(ends == 0 or window_start < READ_BEFORE):
            start = word_start(text, window_start)
            end = word_end(spaces, start)
            if parse_slowly(text, start, end, &values[done]) != FITS:
                position[0] = start
                return done
            done += 1
            continue
        while ends and done < values.shape[0]:
            start, end = window_start + lowest_bit_index(starts), window_start + lowest_bit_index(ends)
            starts, ends = starts & (starts - 1), ends & (ends - 1)
            if parse(text, start, end, &values[done]) != FITS:
                position[0] = start
                return done
            done += 1
    position[0] = word_start(text, end)
    return done
