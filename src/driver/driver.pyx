"""All that stands between a public function and the loops: operands, plans, memory and threads.

Nothing here is vector code, so it is built once. fastwalsh/_driver.pxd declares its types.

A family is one kind of call, such as a convolution or a matrix product, and the core has a function and a
job for each. A ring is an arithmetic that the core computes in; a result may be joined from those of several.
`numbers` is a Numbers of fastwalsh/_algebra/numbers.py, which says what kind of number the entries are.
"""

cimport cython
cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF
from libc.stdint cimport int64_t, uint64_t, uintptr_t
from libc.stdlib cimport free, malloc

import os
from functools import partial

cnp.import_array()

cdef extern from "system.h":
    void ask_for_huge_pages(void* start, size_t size)
    object integer_from_bytes(const void* bytes, size_t size)  # little-endian two's complement

cdef extern from "native_threads.h" nogil:
    const bint IS_FREE_THREADED
    void lock_accounts()
    void unlock_accounts()

include "cache.pxi"
include "allocator.pxi"
include "packing.pxi"
include "layout.pxi"
include "call.pxi"
include "front.pxi"
include "threads.pxi"
