# The front of every call: read the operands, find the plan by its key, and run it.
#
# No option is checked here. A plan is kept only once the planner has accepted the options in its
# key, so a bad one always misses the cache and meets the planner.

cdef enum:
    # About as many calls through a stand-in as cost the time of making a plan.
    PATIENCE = 48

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


cdef bint is_plain_run(cnp.ndarray out, Py_ssize_t length) noexcept:
    return cnp.PyArray_NDIM(out) == 1 and cnp.PyArray_DIM(out, 0) == length and cnp.PyArray_ISCARRAY(out)


@cython.final
cdef class Function:
    """One family of calls.

    planner(operands, out, mod, *options) checks the call and gives a Plan or a Choice. `reader`
    has the plain Python ways to read an operand, `out` and `workers`, for all but the usual forms.
    stand_in(arrays, *options) may offer a call that is likelier to have a plan; see stand_ins.py.
    """
    cdef object planner
    cdef tuple names
    cdef object reader
    cdef object stand_in
    cdef bint is_entrywise  # then operands may be scalars

    def __init__(self, planner, tuple names, reader, bint is_entrywise=False, stand_in=None):
        self.stand_in = stand_in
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
            workers = threads = self.reader.worker_count(workers)
        target = out if out is None or cnp.PyArray_CheckExact(out) else self.reader.plain_out(out)
        cdef list slots = new_slots(workers, extra, target, len(operands))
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
        plan = 0 if entry is None else entry.value  # until there is one, the count of calls
        if type(plan) is int:
            arrays = slots[FIRST_OPERAND : FIRST_OPERAND + len(operands)]
            if self.stand_in is not None and plan < PATIENCE and kinds is None:
                result = self.run_stand_in(arrays, mod, options, workers, target, extra)
                if result is not None:
                    keep(key, plan + 1, self, 0)
                    return result if out is None else out
            plan = self.kept(key, self.planner(*self.reader.describe(arrays, kinds, target, mod), *options))
        if type(plan) is Choice:
            finding = (<Choice>plan).survey.run(slots, threads)
            key.add_value(finding, 0)
            entry = find(key)
            plan = entry.value if entry is not None else self.kept(key, (<Choice>plan).plan_for(finding))
        result = (<Plan?>plan).run(slots, threads)
        return result if out is None else out

    cdef run_stand_in(self, list arrays, mod, tuple options, workers, out, extra):
        offer = self.stand_in(arrays, *options)
        if offer is None:
            return None
        operands, length = offer
        if out is not None and not (length and is_plain_run(<cnp.ndarray>out, length)):
            return None
        result = self.run(operands, mod, options, workers, None, extra)
        if length:
            result = result[:length]
        if out is not None:
            if out.dtype != result.dtype:  # only the planner knows what else would do
                return None
            out[...] = result
        return result

    cdef kept(self, Key key, plan):
        keep(key, plan, self, plan.nbytes)
        return plan


@cython.final
cdef class Operator:
    """A Function of two operands with fixed options, whose layouts its options settle.

    So it needs no key, and holds its plan. With `takes_int` that is the plan for a y of one word.
    """
    cdef Function function
    cdef tuple options
    cdef bint takes_int
    cdef Plan plan

    def __init__(self, Function function, tuple options, bint takes_int):
        self.function, self.options, self.takes_int = function, options, takes_int

    def run(self, x, y, Py_ssize_t workers):
        cdef int overflow = self.takes_int and type(y) is not int
        cdef int64_t word = 0
        if self.takes_int and not overflow:
            word = PyLong_AsLongLongAndOverflow(<PyObject*>y, &overflow)
        if overflow:
            return self.function.run((x, y), None, self.options, workers)
        if self.plan is None:
            arrays = [x, packed_scalar(y) if self.takes_int else y]
            described = self.function.reader.describe(arrays, None, None, None)
            self.plan = self.function.planner(*described, *self.options)
        cdef list slots = new_slots(None, None, None, 2)
        slots[<int>FIRST_OPERAND] = x
        slots[<int>FIRST_OPERAND + 1] = PyBytes_FromStringAndSize(<char*>&word, 8) if self.takes_int else y
        return self.plan.run(slots, workers)
