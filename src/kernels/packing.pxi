# Nested lists and tuples into flat buffers, without NumPy's guess at their type.

from cpython.long cimport PyLong_AsLongLongAndOverflow

ctypedef fused packed_t:
    int64_t
    double


cdef bint pack(items, tuple shape, int depth, packed_t* packed, Py_ssize_t size, tuple kinds) except -1:
    """False as soon as a length differs from the shape, or an item is of no kind listed or too large."""
    cdef Py_ssize_t length = shape[depth], step = size // length, i = 0
    cdef bint is_row = depth + 1 == len(shape)
    cdef int overflow = 0
    usual = kinds[0]
    if type(items) is not list and type(items) is not tuple:
        return False
    for item in items:
        if i == length:
            return False
        if not is_row:
            if not pack(item, shape, depth + 1, packed + i * step, step, kinds):
                return False
        elif type(item) is not usual and type(item) not in kinds:
            return False
        elif packed_t is double:
            packed[i] = item
        else:
            packed[i] = PyLong_AsLongLongAndOverflow(item, &overflow)
            if overflow:
                return False
        i += 1
    return i == length
