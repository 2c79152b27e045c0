"""The loops of fastwalsh.io, which turn decimal text into numbers and integers into text.

They use only the instructions that every processor of a platform has. So this extension is built once, and
not for each instruction set as the core is. It imports neither of the package's other extensions.
"""

cimport cython
from cpython.conversion cimport PyOS_string_to_double
from cpython.exc cimport PyErr_CheckSignals
from cpython.list cimport PyList_GET_ITEM
from cpython.long cimport PyLong_CheckExact, PyLong_FromString
from cpython.object cimport PyObject
from libc.stdint cimport INT64_MAX, UINT64_MAX, int8_t, int64_t, uint8_t, uint64_t, uintptr_t
from libc.string cimport memcpy, memset

import numpy

# Cython's own hints to the C compiler.
cdef extern from * nogil:
    bint likely(bint condition)
    bint unlikely(bint condition)

cdef extern from "characters.h" nogil:
    ctypedef struct lanes:
        pass

    uint64_t load_little_endian(const uint8_t* bytes)
    void store_little_endian(uint8_t* bytes, uint64_t bits)
    uint64_t bit_count(uint64_t bits)
    uint64_t lowest_bit_index(uint64_t bits)
    void prefetch(uintptr_t address)  # from compiler.h, which characters.h includes
    lanes load_lanes(const uint8_t* characters)
    lanes every_lane(uint8_t character)
    lanes lanes_and(lanes x, lanes y)
    lanes lanes_or(lanes x, lanes y)
    lanes lanes_xor(lanes x, lanes y)
    lanes mark_between(lanes x, int least, int most)
    lanes mark_above(lanes x, int most)
    uint64_t marked_bits(lanes x)
    uint64_t join_digits(lanes digits)

include "words.pxi"
include "parsing.pxi"
include "scanner.pxi"
include "printing.pxi"
