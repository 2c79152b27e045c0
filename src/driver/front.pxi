# The front of every call: read the operands, find the plan by its key, and run it.
#
# No option is checked here. A plan is kept only once the planner has accepted the options in its
# key, and no bad option has the key of a good one, so it always meets the planner.

from cpython.number cimport PyIndex_Check, PyNumber_Index

cdef extern from "Python.h":
    object PyUnicode_FromObject(object text)

# How the operands of a family fit together.
cpdef enum:
    SEQUENCES  # rows along an axis
    ENTRIES  # entry by entry, scalars included
    MATRICES  # on the last two axes

cdef enum:
    # Kinds of number in an object array come after NumPy's type numbers.
    FIRST_OBJECT_KIND = 32

cdef object NO_KEY = object()
cdef object NUMPY_MEMMAP = numpy.memmap
cdef object NUMPY_MATRIX = numpy.matrix


cdef key_of(value, int depth):
    """Exact integers, strings and tuples with the same meaning as an option, or else NO_KEY.
    True, 1.0 and Fraction(1) all equal 1, so nothing else may stand in a key."""
    if type(value) is int or type(value) is str or value is None:
        return value
    if type(value) is tuple:
        for item in <tuple>value:
            if not (type(item) is int or type(item) is str or item is None):
                break
        else:
            return value
    if cnp.PyArray_CheckExact(value) and value.ndim == 1 and value.dtype.kind in "iuU":
        value = value.tolist()
    if is_list(value) and depth < DEEPEST:
        keys = []
        for item in value:
            keys.append(key_of(item, depth + 1))
            if keys[len(keys) - 1] is NO_KEY:
                return NO_KEY
        return tuple(keys)
    if isinstance(value, str):
        return PyUnicode_FromObject(value)
    if type(value) is bool or not PyIndex_Check(value):
        return NO_KEY
    # A tensor of one entry has an __index__ too, though it may hold a boolean or stand for a sequence.
    if is_integer(<PyObject*>value) or not (hasattr(value, "shape") or hasattr(value, "__iter__")):
        try:
            return int(PyNumber_Index(value))
        except TypeError:
            pass
    return NO_KEY


cdef int size_class(radix, Py_ssize_t length) except -1:
    """Tells apart the lengths that pad to different sizes, and those that listed radices, or indices of
    32 bits, cannot hold."""
    cdef double base = 2, size = 1, listed = 1
    cdef int digits = 0
    if type(radix) is int and 2 < radix < 1 << 62:
        base = radix
    while size < length:
        digits, size = digits + 1, size * base
    for each in <tuple>radix if type(radix) is tuple else ():
        listed *= <double>min(each, length) if type(each) is int and each > 0 else 1
    return 4 * digits + 2 * (length >> 32 > 0) + (listed < length)


cpdef usual_array(value, mod, bint may_be_scalar):
    """The array of a value that needs no check, else None."""
    if is_list(value):
        value = packed_list(value, UNCHECKED_ENTRIES)
    elif not cnp.PyArray_Check(value):
        return packed_scalar(value) if may_be_scalar else None
    elif not cnp.PyArray_CheckExact(value):  # any other subclass may give its entries another meaning
        is_plain = type(value) is NUMPY_MEMMAP or type(value) is NUMPY_MATRIX
        value = cnp.PyArray_FROM_OF(value, cnp.NPY_ARRAY_ENSUREARRAY) if is_plain else None
    if value is None or not cnp.PyArray_ISNOTSWAPPED(<cnp.ndarray>value):
        return None
    if cnp.PyArray_NDIM(<cnp.ndarray>value) == 0 and not may_be_scalar:
        return None
    cdef int kind = cnp.PyArray_TYPE(<cnp.ndarray>value)
    if cnp.PyTypeNum_ISBOOL(kind) or cnp.PyTypeNum_ISINTEGER(kind):
        return value
    if mod is None and kind in (cnp.NPY_FLOAT, cnp.NPY_DOUBLE, cnp.NPY_CFLOAT, cnp.NPY_CDOUBLE):
        return value
    return None


cdef int require_room_for_result(Call call) except -1:
    """Refuse, before any entry is read, a result that is too large in even the narrowest type.

    A writable `out` of that size needs no more room: it may be a file that is larger than memory.
    """
    cdef double entries = call.count * call.longest
    cdef cnp.ndarray out = <cnp.ndarray>call.out
    if 4 * entries <= <double>WORTH_CHECKING:
        return 0
    if out is None or not cnp.PyArray_ISWRITEABLE(out) or cnp.PyArray_SIZE(out) < entries:
        require_memory(4 * int(entries), "a result", int(entries))
    return 0


@cython.final
cdef class Front:
    """Of one public function, or of a few that differ only in their options.

    planner(numbers, length, *options) checks the options, and gives a function of a Call that serves
    every length which pads to the same size. `reader` has the plain Python for unusual arguments.
    """
    cdef object planner
    cdef tuple names
    cdef object reader
    cdef int fitting

    def __init__(self, planner, names, reader, int fitting=SEQUENCES):
        self.planner, self.names, self.reader, self.fitting = planner, tuple(names), reader, fitting

    def run(self, tuple operands, mod, tuple options, workers, axis=-1, out=None, extra=None):
        """If the family has a radix, it is the first option. `extra` is no part of the key."""
        cdef Call call = Call.__new__(Call)
        cdef int overflow = 0, code = 0, kind, i
        call.reader, call.names, call.extra, call.operands = self.reader, self.names, extra, []
        if type(workers) is int:
            call.workers = PyLong_AsLongLongAndOverflow(<PyObject*>workers, &overflow)
        if call.workers < 1:
            call.workers = self.reader.worker_count(workers)
        call.mod = mod = mod if mod is None or type(mod) is int and mod > 0 else self.reader.modulus(mod)
        call.out = out if out is None or cnp.PyArray_CheckExact(out) else self.reader.plain_out(out, mod)
        for i in range(len(operands)):
            array, kind = usual_array(operands[i], mod, self.fitting != SEQUENCES), -1
            if array is None:
                array, kind = self.reader.operand(operands[i], self.names[i], mod, self.fitting != SEQUENCES)
            call.operands.append(array)
            call.has_objects |= kind >= 0
            call.ndim = max(call.ndim, cnp.PyArray_NDIM(<cnp.ndarray>array))
            code = (
                code << 8 | (FIRST_OBJECT_KIND + kind if kind >= 0 else cnp.PyArray_TYPE(<cnp.ndarray>array))
            )

        if self.fitting == SEQUENCES:
            call.along(axis)
        elif self.fitting == ENTRIES:
            call.broadcast(0, 0)
        else:
            call.broadcast(-2, -1)
        require_room_for_result(call)

        chosen = key_of(options, 0)
        radix = chosen[0] if chosen is not NO_KEY and options else None
        cdef tuple key = (self, mod, code << 9 | size_class(radix, call.longest), chosen)
        cdef Entry entry = find(key)
        if entry is not None:
            plan = entry.value
        else:
            kinds = [code >> 8 * i & 255 for i in range(len(operands) - 1, -1, -1)]
            numbers = self.reader.numbers_of(call.operands, [each - FIRST_OBJECT_KIND for each in kinds], mod)
            plan = self.planner(numbers, call.longest, *options)
            # If another thread changed a list among the options, the plan may not be the key's.
            if chosen is not NO_KEY and key_of(options, 0) == chosen:
                keep(key, plan)
        result = plan(call)
        return result if out is None else out
