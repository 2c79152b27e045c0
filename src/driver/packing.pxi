# Converts between Python's numbers and machine words, without NumPy's guess at their type.

from cpython.sequence cimport PySequence_Fast_GET_ITEM, PySequence_Fast_GET_SIZE

import numpy

# On borrowed references: counting them would write to every item's cache line.
cdef extern from "Python.h":
    bint PyLong_CheckExact(PyObject* item)
    bint PyBool_Check(PyObject* item)
    bint PyFloat_CheckExact(PyObject* item)
    long long PyLong_AsLongLongAndOverflow(PyObject* item, int* overflow) except? -1
    double PyFloat_AsDouble(PyObject* item) except? -1

cdef extern from "numpy/arrayobject.h":
    object PyArray_NewLikeArray(cnp.ndarray model, cnp.NPY_ORDER order, cnp.dtype dtype, bint subclass)

cdef enum:
    OBJECT_BYTES = 40  # a pointer and a small Python number
    # Lists are followed to this depth, in operands and in options. It is the most axes that NumPy 1 allows.
    DEEPEST = 32
    # This bounds what a Python int takes for each 64 bits of its value, with room to spare.
    INT_BYTES_PER_WORD = 16
    # usual_array() packs lists of up to this many entries with no check of memory. It leaves larger ones to
    # Python, which checks, as `[row] * n` can describe more than memory holds.
    UNCHECKED_ENTRIES = 1 << 23

cdef cnp.dtype INT64 = cnp.PyArray_DescrFromType(cnp.NPY_INT64)
cdef cnp.dtype FLOAT64 = cnp.PyArray_DescrFromType(cnp.NPY_FLOAT64)
# The classes of NumPy's scalars. In Cython a dtype's `type` is its letter, and not its class.
cdef object NUMPY_FLOAT = numpy.float64
# One by one, because timedelta64 passes for an np.integer. The commonest come first.
cdef tuple NUMPY_INTEGERS = (
    numpy.int64, numpy.uint64, numpy.intc, numpy.uintc, numpy.longlong, numpy.ulonglong, numpy.int32,
    numpy.uint32, numpy.short, numpy.ushort, numpy.byte, numpy.ubyte,
)


cdef inline bint is_list(items) noexcept:
    """Return whether this is a list or a tuple, and no subclass, which could run code of its own."""
    return type(items) is list or type(items) is tuple


cdef inline bint is_integer(PyObject* item) noexcept:
    """Return whether this is exactly an int, a bool or one of NumPy's integers."""
    if PyLong_CheckExact(item) or PyBool_Check(item):
        return True
    for kind in NUMPY_INTEGERS:
        if type(<object>item) is kind:
            return True
    return False


cdef inline bint is_float(PyObject* item) noexcept:
    """Return whether this is exactly a float of Python or a float64 of NumPy."""
    return PyFloat_CheckExact(item) or type(<object>item) is NUMPY_FLOAT


cdef bint pack(items, int ndim, const cnp.npy_intp* shape, char** cursor, bint floats) except -1:
    """Write the numbers of nested lists at cursor[0], move that past them, and return whether all went well.

    They are written in C order, as doubles if `floats` is set and else as int64. The answer is False as
    soon as a length differs from the shape, or an item is of another kind or too large.

    The kinds are built-in types, so no Python code runs that could change a list meanwhile. Without the
    GIL another thread could still free an item, so there each list is first copied to a tuple.
    """
    cdef char* words = cursor[0]
    cdef int overflow = 0
    cdef PyObject* item
    cdef Py_ssize_t i
    if not is_list(items):
        return False
    if IS_FREE_THREADED:
        items = tuple(items)
    for i in range(shape[0]):
        if PySequence_Fast_GET_SIZE(items) != shape[0]:
            return False
        item = PySequence_Fast_GET_ITEM(items, i)
        if ndim > 1:
            if not pack(<object>item, ndim - 1, shape + 1, cursor, floats):
                return False
        elif floats and is_float(item):
            (<double*>words)[i] = PyFloat_AsDouble(item)
        elif not floats and is_integer(item):
            (<int64_t*>words)[i] = PyLong_AsLongLongAndOverflow(item, &overflow)
            if overflow:
                return False
        else:
            return False
    if ndim == 1:
        cursor[0] += 8 * shape[0]
    return True


cpdef packed_list(items, double most_entries):
    """Return nested lists of machine integers, or of floats, as an array; return None for any others.

    None is also the answer for more than `most_entries`, and for lists that are empty or ragged.
    """
    cdef cnp.npy_intp shape[DEEPEST]
    cdef double entries = 1
    cdef int ndim = 0
    first = items
    while is_list(first) and len(first) and ndim < DEEPEST:
        shape[ndim] = len(first)
        entries *= shape[ndim]
        ndim += 1
        first = first[0]
    cdef bint floats = is_float(<PyObject*>first)
    if ndim == 0 or entries > most_entries or not (floats or is_integer(<PyObject*>first)):
        return None
    array = new_array(ndim, shape, NULL, FLOAT64 if floats else INT64, 8 * entries)
    cdef char* cursor = cnp.PyArray_BYTES(<cnp.ndarray>array)
    return array if pack(items, ndim, shape, &cursor, floats) else None


cdef packed_scalar(value):
    """Return an integer that fits in int64 as an array with no axes, and None for anything else."""
    cdef int overflow = 0
    if not is_integer(<PyObject*>value):
        return None
    array = new_array(0, NULL, NULL, INT64, 8)
    cdef int64_t* entry = <int64_t*>cnp.PyArray_DATA(<cnp.ndarray>array)
    entry[0] = PyLong_AsLongLongAndOverflow(<PyObject*>value, &overflow)
    return None if overflow else array


cpdef unpacked(cnp.ndarray multiword):
    """Return dense entries of several words, in two's complement, as int64 if all fit, else as ints."""
    cdef Py_ssize_t count = cnp.PyArray_SIZE(multiword), words = cnp.PyArray_ITEMSIZE(multiword) // 8, i, j
    cdef const uint64_t* data = <const uint64_t*>cnp.PyArray_DATA(multiword)
    cdef bint fits = True
    for i in range(count):
        for j in range(1, words):
            fits &= data[i * words + j] == 0 - (data[i * words] >> 63)
        if not fits:
            require_memory(
                count * (OBJECT_BYTES + INT_BYTES_PER_WORD * <object>words), "an exact result", count
            )
            break
    cdef cnp.dtype dtype = INT64 if fits else cnp.PyArray_DescrFromType(cnp.NPY_OBJECT)
    Py_INCREF(dtype)
    cdef cnp.ndarray result = PyArray_NewLikeArray(multiword, cnp.NPY_KEEPORDER, dtype, False)
    for i in range(count):
        if fits:
            (<uint64_t*>cnp.PyArray_DATA(result))[i] = data[i * words]
            continue
        value = integer_from_bytes(data + i * words, 8 * words)
        Py_INCREF(value)
        (<PyObject**>cnp.PyArray_DATA(result))[i] = <PyObject*>value  # over a NULL
        if i % 65536 == 0:
            PyErr_CheckSignals()
    return result
