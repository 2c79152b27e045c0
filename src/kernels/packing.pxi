# Nested lists and tuples into flat buffers, without NumPy's guess at their type.

from cpython.object cimport PyObject
from cpython.sequence cimport PySequence_Fast_GET_ITEM, PySequence_Fast_GET_SIZE

# On borrowed references: counting them would write to every item's cache line.
cdef extern from "Python.h":
    bint PyLong_CheckExact(PyObject* item)
    bint PyFloat_CheckExact(PyObject* item)
    long long PyLong_AsLongLongAndOverflow(PyObject* item, int* overflow) except? -1
    double PyFloat_AsDouble(PyObject* item) except? -1

ctypedef fused packed_t:
    int64_t
    double


cdef bint pack(items, tuple shape, int depth, packed_t* packed, Py_ssize_t size, tuple kinds) except -1:
    """False as soon as a length differs from the shape, or an item is of no kind listed or too large.

    The kinds are built-in types, so no Python code runs that could change a list meanwhile.
    """
    cdef Py_ssize_t length = shape[depth], step = size // length, i
    cdef bint is_row = depth + 1 == len(shape), is_usual
    cdef int overflow = 0
    cdef PyObject* item
    if type(items) is not list and type(items) is not tuple:
        return False
    for i in range(length):
        if PySequence_Fast_GET_SIZE(items) != length:
            return False
        item = PySequence_Fast_GET_ITEM(items, i)
        if not is_row:
            if not pack(<object>item, shape, depth + 1, packed + i * step, step, kinds):
                return False
            continue
        is_usual = PyFloat_CheckExact(item) if packed_t is double else PyLong_CheckExact(item)
        if not is_usual and not is_listed(type(<object>item), kinds):
            return False
        if packed_t is double:
            packed[i] = PyFloat_AsDouble(item)
        else:
            packed[i] = PyLong_AsLongLongAndOverflow(item, &overflow)
            if overflow:
                return False
    return True


cdef bint is_listed(kind, tuple kinds) noexcept:
    for listed in kinds:
        if kind is listed:
            return True
    return False
