# A finished plan: stages that make an array, call a Python function on arrays, or run steps.
# Each register that stands for an object has that object in a slot of the same number.

from cpython.list cimport PyList_New, PyList_SET_ITEM
from cpython.pycapsule cimport PyCapsule_GetPointer

cdef extern from *:
    void raise_pending "(void)PyErr_Occurred"() except *


@cython.final
cdef class NewArray:
    cdef int slot
    cdef int ndim
    cdef cnp.npy_intp shape[2 * DEEPEST]
    cdef cnp.npy_intp strides[2 * DEEPEST]
    cdef cnp.dtype dtype
    cdef bint aligned

    def __init__(self, int slot, tuple shape, tuple strides, cnp.dtype dtype, bint aligned):
        self.slot, self.ndim, self.dtype, self.aligned = slot, len(shape), dtype, aligned
        if self.ndim > 2 * DEEPEST:
            raise ValueError(f"an array cannot have {self.ndim} axes")
        for i in range(self.ndim):
            self.shape[i], self.strides[i] = shape[i], strides[i]

    cdef make(self):
        return new_array(self.ndim, self.shape, self.strides, self.dtype, self.aligned)


@cython.final
cdef class PythonCall:
    cdef int slot
    cdef object function
    cdef tuple arguments

    def __init__(self, int slot, function, tuple arguments):
        self.slot, self.function, self.arguments = slot, function, arguments

    cdef apply(self, list slots):
        return self.function(*[slots[<Py_ssize_t>slot] for slot in self.arguments])


@cython.final
cdef class Steps:
    cdef const uint64_t[::1] code
    cdef Kernels kernels
    cdef PythonCall refusal  # raises the error, if a kernel refuses its input

    def __init__(self, kernels, code, PythonCall refusal):
        self.kernels = <Kernels>PyCapsule_GetPointer(kernels, "fastwalsh kernels")
        self.code, self.refusal = code, refusal


cdef inline uint64_t address_of(value) noexcept:
    if type(value) is bytes:
        return <uintptr_t><const char*><bytes>value
    is_array = value is not None and cnp.PyArray_Check(value)  # which is slow to say no
    return <uintptr_t>cnp.PyArray_DATA(<cnp.ndarray>value) if is_array else 0


def address(array):
    return address_of(array)


cdef list new_slots(workers, extra, out, Py_ssize_t operands):
    """With room for a result as well, which spares most plans a longer list."""
    cdef list slots = PyList_New(FIRST_OPERAND + operands + 1)
    cdef Py_ssize_t i
    for i in range(FIRST_OPERAND + operands + 1):
        item = workers if i == WORKERS else extra if i == EXTRA else out if i == OUT else None
        Py_INCREF(item)
        PyList_SET_ITEM(slots, i, item)
    return slots


@cython.final
cdef class Plan:
    """Its result is the object in the slot `result`. `tables` holds what its steps point to."""
    cdef tuple stages
    cdef int slot_count
    cdef int result
    cdef size_t shared_scratch
    cdef size_t own_scratch
    cdef Py_ssize_t most_threads
    cdef object tables
    cdef readonly object nbytes

    def __init__(self, tuple stages, int slot_count, int result, scratch, most_threads, tables, nbytes):
        self.stages, self.slot_count, self.result = stages, slot_count, result
        self.shared_scratch, self.own_scratch = scratch
        self.most_threads, self.tables, self.nbytes = most_threads, tables, nbytes

    cdef run(self, list slots, Py_ssize_t workers):
        """The list holds the objects of the slots up to the last operand; the rest are overwritten."""
        cdef Block scratch = Block(NULL, NULL, 0)
        while len(slots) < self.slot_count:
            slots.append(None)
        cdef Caller* caller = <Caller*>malloc(sizeof(Caller))
        if caller == NULL:
            raise MemoryError
        cdef Run* run = &caller.run
        cdef Worker* worker = &caller.worker
        run[0] = Run(NULL, 0, False, NULL, 0, min(workers, self.most_threads), self.own_scratch)
        worker.run, worker.team, worker.busy = run, NULL, NULL
        try:
            if self.shared_scratch or self.own_scratch:
                new_scratch(&scratch, self.shared_scratch + run.threads * self.own_scratch)
            worker.registers[<int>SHARED_SCRATCH] = <uintptr_t>scratch.data
            worker.registers[<int>OWN_SCRATCH] = <uintptr_t>scratch.data + self.shared_scratch
            worker.registers[<int>REFUSAL] = <uintptr_t>&run.stopped
            for stage in self.stages:
                if type(stage) is Steps:
                    run_stage(<Steps>stage, worker, slots, self.slot_count)
                elif type(stage) is NewArray:
                    slots[(<NewArray>stage).slot] = (<NewArray>stage).make()
                else:
                    slots[(<PythonCall>stage).slot] = (<PythonCall>stage).apply(slots)
        finally:
            free(caller)
            if scratch.allocation != NULL:
                release_scratch(scratch)
        return slots[self.result]


cdef int run_stage(Steps steps, Worker* worker, list slots, int slot_count) except -1:
    cdef Run* run = worker.run
    cdef int i
    for i in range(EXTRA, slot_count):
        worker.registers[i] = address_of(slots[i])
    run.kernels = steps.kernels
    run.caller = PyEval_SaveThread()
    run_steps(worker, &steps.code[0], &steps.code[0] + steps.code.shape[0])
    PyEval_RestoreThread(run.caller)
    if run.interrupted:
        raise_pending()
    if run.stopped:
        steps.refusal.apply(slots)
        raise SystemError("a kernel refused its input, but no reason was found")
    return 0


@cython.final
cdef class Choice:
    """Stands for a plan that depends on a finding about the entries: the bits of a bound.

    The survey is a plan that returns that integer, and plan_for(finding) makes the plan.
    """
    cdef Plan survey
    cdef object plan_for
    cdef readonly object nbytes

    def __init__(self, Plan survey, plan_for, nbytes=0):
        self.survey, self.plan_for, self.nbytes = survey, plan_for, survey.nbytes + nbytes
