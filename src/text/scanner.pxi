# Takes the words of a text in order, and reports a bad one with its line.

cdef enum:
    CONTROL_Z = 26  # with which DOS and Windows end a text
    WORDS_BETWEEN_INTERRUPT_CHECKS = 1 << 16
    SHOWN_CHARACTERS = 40  # of a word in a message
    ALWAYS_CONVERTED_DIGITS = 640  # int() takes this many, whatever sys.set_int_max_str_digits was given

# How far a scanner has read.
cdef struct Cursor:
    Py_ssize_t position  # of the next word's start, or the text's length
    Py_ssize_t words_left


cdef str counted(count, str noun):
    """Return a count with its noun, as in "1 word" and "2 words".

    A count from 10**30 up is given as "over 10**29", since Python may refuse to write it out.
    """
    if count >= 10**30:
        return f"over 10**29 {noun}s"
    return f"{count} {noun}{'' if count == 1 else 's'}"


cdef tuple new_array(shape, dtype):
    """Return an array whose entries are yet to be set, and a view of them along one axis."""
    array = numpy.empty(shape, dtype)
    return array, array.ravel()


@cython.final
cdef class Scanner:
    """Hands out the words of UTF-8 text whose white space is all ASCII.

    Each method works on a copy of the cursor, and stores it only when nothing can fail any more. A critical
    section is not enough, as Python code, such as a signal's handler, can suspend it. Two threads may then
    get the same words, but the cursor's count is always that of the words from its position on.

    parse_long(word) returns the int in a bytes object of digits with an optional sign. It gets the words that
    may have more digits than sys.get_int_max_str_digits() lets `int` convert.
    """

    cdef Text text  # the data, without the white space and Ctrl-Z at its end
    cdef SpaceBitmap spaces
    # Whether every byte is ASCII and none is NUL. If not, the data may be UTF-16 or have other white space,
    # so _io/decoding.py converts it and makes a new scanner.
    cdef readonly bint is_plain
    cdef object parse_long
    cdef Cursor cursor
    # Lines are counted only for errors. line_at() keeps its last position and answer here, and counts from
    # them, so that many errors stay cheap.
    cdef Py_ssize_t known_position, known_line
    cdef Py_ssize_t last_line  # 0 until it is needed

    def __cinit__(self, Text data not None, parse_long):
        """Count the words, so that an input that ends early is known before memory is taken.

        The data are not copied, and must not change afterwards.
        """
        cdef Py_ssize_t size = data.shape[0]
        while size and (is_space(data[size - 1]) or data[size - 1] == CONTROL_Z):
            size -= 1
        self.text, self.parse_long, self.known_line = data[:size], parse_long, 1
        spaces = numpy.empty(bitmap_bytes(self.text), numpy.uint8)
        cdef Survey found = survey(self.text, spaces)
        self.spaces, self.is_plain = spaces, found.is_plain
        self.cursor = Cursor(position=word_start(self.text, 0), words_left=found.words)

    @cython.critical_section
    def words_left(self):
        """Return the number of words that have not been taken."""
        return self.cursor.words_left

    @cython.critical_section
    def word(self):
        """Take one word, and return it as a str."""
        cdef Cursor cursor = self.cursor_for(1, "word")
        cdef Py_ssize_t end = word_end(self.spaces, cursor.position)
        word = self.bytes_between(cursor.position, end).decode("utf-8")
        cursor.position = word_start(self.text, end)
        self.cursor = cursor
        return word

    @cython.critical_section
    def integer(self):
        """Take one word, and return it as a Python int."""
        cdef Cursor cursor = self.cursor_for(1, "number")
        value = self.next_integer(&cursor.position)
        self.cursor = cursor
        return value

    @cython.critical_section
    def integers(self, shape, count):
        """Take an array of this shape: of int64, or of Python ints if one does not fit.

        `count` must be the product of the shape, as a Python int.
        """
        cdef Cursor cursor = self.cursor_for_any_count(count)
        cdef Py_ssize_t size = count, done = 0, stop = 0, i
        array, flat = new_array(shape, "int64")
        cdef int64_t[::1] values = flat
        while done == stop < size:  # until the end, or until a run stops short at a word that is no int64
            stop = min(done + WORDS_BETWEEN_INTERRUPT_CHECKS, size)
            done += parse_integers(self.text, self.spaces, &cursor.position, values[done:stop])
            PyErr_CheckSignals()
        if done < size:
            # That word is too large, or else it is bad and raises here, before any objects are made.
            large = self.next_integer(&cursor.position)
            array, objects = new_array(shape, object)
            for i in range(size):
                if i == done:
                    objects[i] = large
                else:
                    objects[i] = values[i] if i < done else self.next_integer(&cursor.position)
                PyErr_CheckSignals()
        self.cursor = cursor
        return array

    @cython.critical_section
    def floats(self, shape, count):
        """Take an array of float64 of this shape. `count` must be its product, as a Python int."""
        cdef Cursor cursor = self.cursor_for_any_count(count)
        cdef Py_ssize_t size = count, i
        array, flat = new_array(shape, "float64")
        cdef double[::1] values = flat
        for i in range(size):
            values[i] = self.next_float(&cursor.position)
            if i % WORDS_BETWEEN_INTERRUPT_CHECKS == 0:
                PyErr_CheckSignals()
        self.cursor = cursor
        return array

    @cython.critical_section
    def finish(self):
        """Raise a ValueError if words are left."""
        cdef Cursor cursor = self.cursor
        if cursor.words_left:
            raise ValueError(
                f"line {self.line_at(cursor.position)}: the input has "
                f"{counted(cursor.words_left, 'word')} too many, starting with "
                f"{self.shown_word(cursor.position)!r}"
            )

    cdef inline Cursor cursor_for(self, Py_ssize_t count, str noun) except *:
        """Return a copy of the cursor with `count` words fewer left, or raise if there are not so many.

        Its position is yet to be moved. The error calls a word by the noun.
        """
        cdef Cursor cursor = self.cursor
        if count > cursor.words_left:
            raise self.early_end(count, noun)
        cursor.words_left -= count
        return cursor

    cdef Cursor cursor_for_any_count(self, count) except *:
        """Return what `cursor_for` does, for a count of numbers that is a Python int of any size.

        It is compared before it is narrowed to a Py_ssize_t, which could overflow.
        """
        if count > self.cursor.words_left:
            raise self.early_end(count, "number")
        return self.cursor_for(count, "number")

    cdef inline next_integer(self, Py_ssize_t* position):
        """Return the word at `position` as a Python int of any size, and move to the next."""
        cdef int64_t value = 0
        cdef Py_ssize_t start = position[0], end = word_end(self.spaces, start)
        cdef Parsed parsed
        if start >= READ_BEFORE:
            parsed = parse(self.text, start, end, &value)
        else:
            parsed = parse_slowly(self.text, start, end, &value)
        if parsed == NOT_AN_INTEGER:
            raise self.bad_word(start, "an integer")
        position[0] = word_start(self.text, end)
        if parsed == FITS:
            return value
        word = self.bytes_between(start, end)
        if end - start <= ALWAYS_CONVERTED_DIGITS:
            return PyLong_FromString(word, NULL, 10)
        return self.parse_long(word)

    cdef double next_float(self, Py_ssize_t* position) except? -1:
        """Return the word at `position` as `float` rounds it, and move to the next.

        Python's parser reads up to a NUL, and past the word when it reports an error. So it gets a copy.
        """
        cdef Py_ssize_t start = position[0], end = word_end(self.spaces, start)
        word = self.bytes_between(start, end)
        cdef const char* characters = word
        cdef char* parsed_end = NULL
        cdef double value = 0
        try:
            value = PyOS_string_to_double(characters, &parsed_end, NULL)
        except ValueError:
            parsed_end = NULL
        if parsed_end != characters + (end - start):
            raise self.bad_word(start, "a number")
        position[0] = word_start(self.text, end)
        return value

    cdef inline bytes bytes_between(self, Py_ssize_t start, Py_ssize_t end):
        """Return a copy of the text from `start` up to `end`, where start < end."""
        <void>self.text[end - 1]  # the last byte that is copied, for the bounds-checked build
        return (<const char*>&self.text[start])[:end - start]

    cdef Py_ssize_t line_at(self, Py_ssize_t position) noexcept:
        """Return the number of the line that holds this position, counting from 1."""
        # One of these two ranges is reversed or empty, and counts as 0.
        self.known_line += count_line_ends(self.text, self.known_position, position)
        self.known_line -= count_line_ends(self.text, position, self.known_position)
        self.known_position = position
        return self.known_line

    cdef str shown_word(self, Py_ssize_t start):
        """Return the word that begins here, cut to a readable length."""
        # A character has at most four bytes.
        cdef Py_ssize_t end = min(start + 4 * (SHOWN_CHARACTERS + 1), word_end(self.spaces, start))
        word = self.bytes_between(start, end).decode("utf-8", "ignore")
        return word if len(word) <= SHOWN_CHARACTERS else word[:SHOWN_CHARACTERS - 3] + "..."

    cdef bad_word(self, Py_ssize_t start, str expected):
        """Return the error for the word that begins here, with a remedy where one can be guessed."""
        word, remedy = self.shown_word(start), ""
        if not word.isascii():
            remedy = f"; it is {word!a}, and digits and signs must be ASCII"
        elif "," in word or ";" in word:
            remedy = "; separate numbers with white space, and write them without commas"
        return ValueError(f"line {self.line_at(start)}: {word!r} is not {expected}{remedy}")

    cdef early_end(self, count, str noun):
        """Return the error for a request of more words than are left."""
        shortfall = f"expected {counted(count, noun)}, found {self.cursor.words_left}"
        if self.text.shape[0] == 0:
            return ValueError(f"the input is empty: {shortfall}")
        if self.last_line == 0:
            self.last_line = 1 + count_line_ends(self.text, 0, self.text.shape[0])
        return ValueError(f"line {self.last_line}: the input ends early: {shortfall}")
