# The front of every call: read the operands, find the plan by its key, and run it.
#
# No option is checked here. A plan is kept only once the planner has accepted the options in its
# key, so a bad one always misses the cache and meets the planner.

from cpython.pyport cimport PY_SSIZE_T_MAX

cdef struct Extent:
    uintptr_t low
    uintptr_t high


cdef Extent extent_of(cnp.ndarray array) noexcept:
    cdef uintptr_t start = <uintptr_t>cnp.PyArray_DATA(array)
    cdef Extent extent = Extent(start, start + cnp.PyArray_ITEMSIZE(array))
    cdef cnp.npy_intp reach
    cdef int i
    for i in range(cnp.PyArray_NDIM(array)):
        reach = cnp.PyArray_STRIDE(array, i) * max(cnp.PyArray_DIM(array, i) - 1, 0)
        if reach < 0:
            extent.low += reach
        else:
            extent.high += reach
    return extent


cpdef bint same_entries(cnp.ndarray a, cnp.ndarray b) noexcept:
    cdef int i
    if cnp.PyArray_DATA(a) != cnp.PyArray_DATA(b) or not cnp.PyArray_SAMESHAPE(a, b):
        return False
    for i in range(cnp.PyArray_NDIM(a)):
        if cnp.PyArray_DIM(a, i) > 1 and cnp.PyArray_STRIDE(a, i) != cnp.PyArray_STRIDE(b, i):
            return False
    return cnp.PyArray_EquivArrTypes(a, b)


cdef bint is_in_the_way(cnp.ndarray a, cnp.ndarray out) noexcept:
    """Every plan can work in place, but in no other overlap."""
    cdef Extent mine = extent_of(a), theirs = extent_of(out)
    return mine.low < theirs.high and theirs.low < mine.high and not same_entries(a, out)


@cython.final
cdef class Function:
    """One family of calls.

    planner(operands, out, mod, *options) checks the call and gives a Plan or a Choice. `reader`
    has the plain Python ways to read an operand, `out` and `workers`, for all but the usual forms.
    """
    cdef object planner
    cdef tuple names
    cdef object reader
    cdef bint is_entrywise  # then operands may be scalars

    def __init__(self, planner, tuple names, reader, bint is_entrywise=False):
        self.planner, self.names, self.reader, self.is_entrywise = planner, names, reader, is_entrywise

    cdef usual_array(self, value, mod):
        """The array of a value that needs no check, else None."""
        cdef int kind
        if is_list(value):
            value = packed_list(value, UNCHECKED_ENTRIES)
        elif not cnp.PyArray_CheckExact(value):
            return packed_scalar(value) if self.is_entrywise else None
        if value is None or not cnp.PyArray_ISNOTSWAPPED(<cnp.ndarray>value):
            return None
        if cnp.PyArray_NDIM(<cnp.ndarray>value) == 0 and not self.is_entrywise:
            return None
        kind = cnp.PyArray_TYPE(<cnp.ndarray>value)
        if cnp.NPY_BYTE <= kind <= cnp.NPY_ULONGLONG:
            return value
        if kind == cnp.NPY_BOOL:
            return cnp.PyArray_Cast(<cnp.ndarray>value, cnp.NPY_UBYTE)
        if mod is None and kind in (cnp.NPY_FLOAT, cnp.NPY_DOUBLE, cnp.NPY_CFLOAT, cnp.NPY_CDOUBLE):
            return value
        return None

    def run(self, tuple operands, mod, tuple options, workers=1, out=None, extra=None):
        """`extra` is for the plan's Python calls, and is no part of the key."""
        cdef Key key = Key.__new__(Key)
        cdef Py_ssize_t threads = 0, detail, i
        cdef int overflow = 0
        if type(workers) is int:
            threads = PyLong_AsLongLongAndOverflow(<PyObject*>workers, &overflow)
        if threads < 1:
            workers = threads = min(self.reader.worker_count(workers), PY_SSIZE_T_MAX)
        target = out if out is None or cnp.PyArray_CheckExact(out) else self.reader.plain_out(out)
        cdef list slots = [None] * (<Py_ssize_t>FIRST_OPERAND + len(operands))
        slots[<int>WORKERS], slots[<int>EXTRA], slots[<int>OUT] = workers, extra, target
        key.add_word(<uintptr_t><PyObject*>self)
        kinds = None
        for i in range(len(operands)):
            array = self.usual_array(operands[i], mod)
            detail = 0
            if array is None:
                array, detail = self.reader.operand(operands[i], self.names[i], mod, self.is_entrywise)
                kinds = kinds or [0] * len(operands)
                kinds[i] = detail
            if target is not None and is_in_the_way(<cnp.ndarray>array, <cnp.ndarray>target):
                array = array.copy()
            key.add_layout(<cnp.ndarray>array, detail)
            slots[<int>FIRST_OPERAND + i] = array
        key.add_word(target is None)
        if target is not None:
            key.add_layout(<cnp.ndarray>target, cnp.PyArray_FLAGS(<cnp.ndarray>target) & LAYOUT_FLAGS)
        key.add_value(mod, 0)
        key.add_value(options, 0)

        cdef Entry entry = find(key)
        if entry is not None:
            plan = entry.value
        else:
            described = self.reader.describe(slots[FIRST_OPERAND:], kinds, target, mod)
            plan = self.kept(key, self.planner(*described, *options))
        if type(plan) is Choice:
            finding = (<Choice>plan).survey.run(slots, threads)
            key.add_value(finding, 0)
            entry = find(key)
            plan = entry.value if entry is not None else self.kept(key, (<Choice>plan).plan_for(finding))
        result = (<Plan?>plan).run(slots, threads)
        return result if out is None else out

    cdef kept(self, Key key, plan):
        keep(key, plan, self, plan.nbytes)
        return plan
