# Finds the words and the lines of a text. A word is a run of bytes that are not ASCII white space.
#
# One pass makes a bitmap of the text, which is always named `spaces`: a bit for each character, set for white
# space and for every position past the end. Words are then found by those bits, so that finding one does not
# wait for the one before it to be read.
#
# A statement `<void>view[i]`, here and in printing.pxi, compiles to nothing. But the bounds-checked build, a
# variant for tests, checks that index, and so the far end of an access through a pointer.

ctypedef const uint8_t[::1] Text
ctypedef const uint8_t[::1] SpaceBitmap

cdef enum:
    SPAN = 64  # the characters whose bits make one uint64
    LANES = 16
    FETCHED_AHEAD = 2048  # bytes
    SPANS_BETWEEN_INTERRUPT_CHECKS = 1 << 16

# What the one pass over a text finds, besides its bitmap.
cdef struct Survey:
    Py_ssize_t words
    bint is_plain  # every byte is ASCII, and none is NUL, which would suggest UTF-16


cdef inline bint is_space(uint8_t character) noexcept nogil:
    """Return whether `str.split` splits at this ASCII character."""
    return 9 <= character <= 13 or 28 <= character <= 32


cdef inline lanes mark_spaces(lanes characters) noexcept nogil:
    """Mark the lanes for which `is_space` holds."""
    return lanes_or(mark_between(characters, 9, 13), mark_between(characters, 28, 32))


cdef inline lanes lanes_at(Text text, Py_ssize_t at) noexcept nogil:
    """Return the 16 characters from `at` on. Both ends are indexed, for the bounds-checked build."""
    <void>text[at + LANES - 1]
    return load_lanes(&text[at])


cdef inline uint64_t bits_from(SpaceBitmap spaces, Py_ssize_t at) noexcept nogil:
    """Return the bitmap's bits from position `at` on: at least 57 of them, and then zeros."""
    <void>spaces[(at >> 3) + 7]  # the last byte that is loaded, for the bounds-checked build
    return load_little_endian(&spaces[at >> 3]) >> (at & 7)


cdef inline void fetch_ahead(Text text, Py_ssize_t at) noexcept nogil:
    """Ask for the text some way past `at`, as the processor's own guesses stop at each page's end."""
    prefetch(<uintptr_t>&text[at] + FETCHED_AHEAD)


cdef Py_ssize_t bitmap_bytes(Text text) noexcept:
    """Return the size of a text's bitmap. A spare span lets `bits_from` start at any character."""
    return (text.shape[0] // SPAN + 2) * 8


cdef Survey survey(Text text, uint8_t[::1] spaces) except *:
    """Fill the bitmap of a text, and return its count of words and whether it is ASCII without NUL."""
    cdef Py_ssize_t whole_spans = text.shape[0] // SPAN, words = 0, span, i
    cdef uint64_t bits, previous_bits = UINT64_MAX
    cdef lanes characters, unusual = every_lane(0)
    for span in range(spaces.shape[0] // 8):
        bits = 0
        if span < whole_spans:
            fetch_ahead(text, span * SPAN)
            for i in range(SPAN // LANES):
                characters = lanes_at(text, span * SPAN + i * LANES)
                bits |= marked_bits(mark_spaces(characters)) << i * LANES
                unusual = lanes_or(unusual, mark_not_plain(characters))
        else:
            bits = UINT64_MAX
            for i in range(span * SPAN, text.shape[0]):
                bits ^= <uint64_t>(not is_space(text[i])) << i % SPAN
                unusual = lanes_or(unusual, mark_not_plain(every_lane(text[i])))
        store_little_endian(&spaces[8 * span], bits)
        words += bit_count(~bits & (bits << 1 | previous_bits >> 63))  # each word's first character
        previous_bits = bits
        if span % SPANS_BETWEEN_INTERRUPT_CHECKS == 0:
            PyErr_CheckSignals()
    return Survey(words=words, is_plain=marked_bits(unusual) == 0)


cdef inline lanes mark_not_plain(lanes characters) noexcept nogil:
    """Mark the lanes that are NUL or above 127. A mark is a lane's top bit, which the latter have."""
    return lanes_or(characters, mark_between(characters, 0, 0))


cdef inline Py_ssize_t word_start(Text text, Py_ssize_t at) noexcept nogil:
    """Return the first position from `at` on that holds no white space, or the text's length."""
    while at < text.shape[0] and is_space(text[at]):
        at += 1
    return at


cdef inline Py_ssize_t word_end(SpaceBitmap spaces, Py_ssize_t at) noexcept nogil:
    """Return the first position from `at` on that holds white space, or the text's length."""
    cdef uint64_t bits = bits_from(spaces, at)
    while unlikely(bits == 0):
        at = (at & ~7) + SPAN
        bits = bits_from(spaces, at)
    return at + lowest_bit_index(bits)


cdef Py_ssize_t count_line_ends(Text text, Py_ssize_t start, Py_ssize_t end) noexcept nogil:
    """Return how many lines end from `start` up to `end`. CR LF counts once, at its CR."""
    cdef Py_ssize_t count = 0, i
    for i in range(start, end):
        count += text[i] == c"\r" or (text[i] == c"\n" and (i == 0 or text[i - 1] != c"\r"))
    return count
