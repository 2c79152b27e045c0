# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
# cython: cdivision=True, binding=False, auto_pickle=False, emit_code_comments=False
"""The front and the runner of every call. Nothing here is vector code, so it is built once."""

cimport cython
cimport numpy as cnp
from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF
from libc.stdint cimport int64_t, uint64_t, uintptr_t
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcmp, memcpy

cnp.import_array()

cdef extern from "system.h":
    void ask_for_huge_pages(void* start, size_t size)
    object integer_from_bytes(const void* bytes, size_t size)  # little-endian two's complement

include "cache.pxi"
include "buffers.pxi"
include "packing.pxi"
include "keys.pxi"
include "steps.pxi"
include "plans.pxi"
include "front.pxi"
