# The key of a call: all that its plan may depend on, as words. Each value goes in with its type,
# so True, 1 and 1.0 differ, and by its contents, so a list that is changed later does no harm.

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.object cimport Py_TYPE

cdef extern from "Python.h":
    void* PyUnicode_DATA(object text)
    bint PyUnicode_IS_ASCII(object text)

cdef enum:
    SHORT_KEY_WORDS = 48
    LAYOUT_FLAGS = 0x0500  # NumPy's ALIGNED and WRITEABLE


cdef class Keyed:
    """An immutable object that equals any other of its type with the same description."""
    cdef readonly bytes key

    def __init__(self, *description):
        cdef Key key = Key.__new__(Key)
        key.add_word(<uintptr_t>Py_TYPE(self))
        key.add_value(description, 0)
        if not key.is_void:
            self.key = PyBytes_FromStringAndSize(<char*>key.words, 8 * key.count)


@cython.final
@cython.freelist(4)
cdef class Key:
    cdef uint64_t short[SHORT_KEY_WORDS]
    cdef uint64_t* words
    cdef Py_ssize_t count
    cdef Py_ssize_t room
    cdef bint is_void  # some value cannot be told by its contents, so nothing is kept

    def __cinit__(self):
        self.words, self.room = self.short, SHORT_KEY_WORDS

    def __dealloc__(self):
        if self.words != self.short:
            free(self.words)

    def __hash__(self):
        cdef uint64_t digest = self.count
        cdef Py_ssize_t i
        for i in range(self.count):
            digest = ((digest << 5 | digest >> 59) ^ self.words[i]) * 0x9E3779B97F4A7C15ULL
        return <Py_hash_t>((digest ^ digest >> 32) >> 1)

    def __eq__(self, other):
        cdef Key theirs = <Key?>other
        return self.count == theirs.count and memcmp(self.words, theirs.words, 8 * self.count) == 0

    cdef Key copy(self):
        cdef Key key = Key.__new__(Key)
        if self.count > key.room:
            key.grow(self.count)
        memcpy(key.words, self.words, 8 * self.count)
        key.count = self.count
        return key

    cdef int grow(self, Py_ssize_t count) except -1:
        cdef void* words = realloc(NULL if self.words == self.short else self.words, 8 * count)
        if words == NULL:
            raise MemoryError
        if self.words == self.short:
            memcpy(words, self.short, sizeof(self.short))
        self.words, self.room = <uint64_t*>words, count
        return 0

    cdef inline int add_word(self, uint64_t word) except -1:
        if self.count == self.room:
            self.grow(2 * self.count)
        self.words[self.count] = word
        self.count += 1
        return 0

    cdef int add_bytes(self, char tag, const void* data, Py_ssize_t size) except -1:
        cdef Py_ssize_t count = self.count + 1 + (size + 7) // 8
        if count > self.room:
            self.grow(2 * count)
        self.words[count - 1] = 0
        self.words[self.count] = size << 8 | tag
        memcpy(self.words + self.count + 1, data, size)
        self.count = count
        return 0

    cdef int add_layout(self, cnp.ndarray array, uint64_t detail) except -1:
        cdef int ndim = cnp.PyArray_NDIM(array), i
        detail = detail << 1 | cnp.PyArray_ISNOTSWAPPED(array)
        self.add_word((detail << 16 | cnp.PyArray_TYPE(array)) << 8 | ndim)
        for i in range(ndim):
            self.add_word(cnp.PyArray_DIM(array, i))
            self.add_word(cnp.PyArray_STRIDE(array, i))
        return 0

    cdef int add_value(self, value, int depth) except -1:
        cdef int overflow = 0
        cdef int64_t word
        cdef double number
        if type(value) is int:
            word = PyLong_AsLongLongAndOverflow(<PyObject*>value, &overflow)
            if overflow:
                self.add_word(c"I")
                return self.add_value(hex(value), depth)
            if -(1LL << 55) <= word < 1LL << 55:
                return self.add_word(<uint64_t>word << 8 | c"i")
            return self.add_bytes(c"l", &word, 8)
        if type(value) is str and PyUnicode_IS_ASCII(value):
            return self.add_bytes(c"s", PyUnicode_DATA(value), len(<str>value))
        if value is None or type(value) is bool:
            return self.add_word(c"N" if value is None else c"T" if value else c"F")
        if type(value) is float:
            number = value
            return self.add_bytes(c"f", &number, 8)
        if is_list(value) and depth < DEEPEST:
            self.add_word(len(value) << 8 | c"(")
            for item in value:
                if not self.is_void:
                    self.add_value(item, depth + 1)
            return 0
        if isinstance(value, Keyed) and (<Keyed>value).key is not None:
            return self.add_bytes(c"k", <const char*>(<Keyed>value).key, len((<Keyed>value).key))
        return self.add_rare_value(value, depth + 1)

    cdef int add_rare_value(self, value, int depth) except -1:
        cdef bytes contents
        is_array = cnp.PyArray_CheckExact(value)
        if depth >= DEEPEST:
            self.is_void = True
        elif (is_array or cnp.PyArray_CheckScalar(value) and not cnp.PyArray_Check(value)) and (
            value.dtype.kind in "biufcU"
        ):
            contents = value.tobytes()
            self.add_bytes(c"a" if is_array else c"n", <const char*>contents, len(contents))
            self.add_value((value.dtype.str, value.shape), depth)
        elif is_array and value.dtype.kind == "O":
            self.add_word(c"o")
            self.add_value((value.shape, value.tolist()), depth)
        elif type(value) is range:
            self.add_word(c"r")
            self.add_value((value.start, value.stop, value.step), depth)
        elif type(value) is complex:
            self.add_word(c"c")
            self.add_value((value.real, value.imag), depth)
        elif type(value) is set or type(value) is frozenset:
            self.add_word(c"{")
            self.add_value(list(value), depth)
        else:
            self.is_void = True
        return 0
