# What the core uses of the driver, whose source is in src/driver.

from cpython.object cimport PyObject
from cpython.pystate cimport PyThreadState
from libc.stdint cimport int64_t, uint64_t

# Items of a list or tuple, for loops that run without the GIL.
cdef extern from "Python.h" nogil:
    PyObject* list_item "PyList_GET_ITEM"(object items, Py_ssize_t index)
    PyObject* tuple_item "PyTuple_GET_ITEM"(object items, Py_ssize_t index)

cdef enum:
    MOST_AXES = 66  # NumPy's 64, one cut from a row, and one for the parts of complex numbers
    # Kinds of entry: NumPy's letters, and one for a ring's own lanes.
    BOOLEAN = 98
    COMPLEX = 99
    FLOAT = 102
    SIGNED = 105
    LANES = 108
    UNSIGNED = 117

# A 2-D part of an array of any type and strides.
cdef struct Rows:
    char* data
    Py_ssize_t count
    Py_ssize_t length
    Py_ssize_t row_stride
    Py_ssize_t stride
    Py_ssize_t item_bytes
    int kind

# The same rows of each array of a call. An array that the call lacks has no data.
cdef struct Block:
    Rows a
    Rows b
    Rows target

cdef struct Axis:
    Py_ssize_t size
    Py_ssize_t strides[3]  # of a, b and the target

# A batch of rows. Its blocks have `height` rows along the last axis, or if that is 0 are all like
# the first. With a `width`, rows are cut into pieces that long.
cdef struct Layout:
    Block first
    Py_ssize_t height
    Py_ssize_t width
    int ndim
    Axis axes[MOST_AXES]

cdef void add_axis(
    Layout* layout, Py_ssize_t size, Py_ssize_t a, Py_ssize_t b, Py_ssize_t target
) noexcept nogil
cdef void merge_axes(Layout* layout) noexcept nogil
cdef void prefer_long_axis(Layout* layout, Py_ssize_t enough) noexcept nogil
cdef void cut_into_blocks(Layout* layout, Py_ssize_t entries, Py_ssize_t length) noexcept nogil
cdef Py_ssize_t block_count(const Layout* layout) noexcept nogil
cdef Block block_at(const Layout* layout, Py_ssize_t turn) noexcept nogil

cpdef Py_ssize_t bytes_of(value) except -1
cdef uint64_t[::1] view_of(const void* data, Py_ssize_t size) noexcept nogil
cdef Rows rows_of(array) except *


# One buffer of the allocator.
cdef struct Memory:
    void* allocation  # what malloc returned
    char* data  # the first aligned byte of that
    size_t size  # in bytes, from `data` on


cdef class Buffer:
    cdef Memory memory


cdef Buffer new_buffer(double size)


cdef class Call:
    cdef object reader
    cdef readonly tuple names
    cdef readonly list operands
    cdef readonly object mod
    cdef readonly object out
    cdef readonly object extra
    cdef readonly Py_ssize_t workers
    cdef readonly int axis
    cdef readonly bint has_objects
    cdef readonly Py_ssize_t longest
    cdef readonly Py_ssize_t shortest
    cdef readonly double count
    cdef double result_bytes
    cdef Py_ssize_t ring_strides[2]
    cdef bint has_sequences
    cdef int ndim
    cdef Py_ssize_t sizes[MOST_AXES]
    cdef Layout layout

    cdef int broadcast(self, int first_skipped, int last_skipped) except -1
    cdef int along(self, axis) except -1
    cdef Py_ssize_t size_along(self, array, int axis) noexcept
    cdef int for_rings(self, rings, numbers) except -1
    cdef new_result(self, dtype, int order)
    cdef target_for(self, numbers, dtype, int order, bint may_write_out)
    cdef deliver(self, result)
    cdef int lay_out(self, target, int first_skipped, int last_skipped) except -1


# How a new result lies in memory.
cdef enum:
    ROWS_TOGETHER
    LIKE_AN_OPERAND
    C_OR_FORTRAN


cdef class Job
# The body of a loop that threads share. It does one turn, and `thread` picks its row of scratch.
ctypedef void (*Turn)(Job job, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil

# A buffer that a team holds for its jobs.
cdef struct Scratch:
    Memory memory
    bint is_taken  # if not, it is on offer to the next job that is prepared
    bint is_table  # if so, it is never offered

# A thread that helps the caller's. Its fields depend on the system, and only threads.pxi knows them.
cdef struct Helper


# The threads and the scratch of one call. src/driver/threads.pxi describes the methods of Team and Job.
cdef class Team:
    cdef Layout* layout  # or NULL, if the job needs no block
    cdef Job first  # the job of the caller's thread
    cdef list others  # the helpers' jobs, if each thread has its own
    cdef Scratch* scratch
    cdef Py_ssize_t scratch_count
    cdef double bytes_taken  # by the result and the scratch so far
    cdef double cost  # of all the work on one thread, in nanoseconds
    cdef Py_ssize_t block_count
    cdef Py_ssize_t size  # how many threads are wanted, with the caller's
    cdef Py_ssize_t job_count  # `size` if each thread takes whole blocks, else 1
    cdef volatile uint64_t stopped  # not 0 once the call has been interrupted or refused
    cdef bint is_interrupted
    cdef PyThreadState* caller_state  # saved while the GIL is released, else NULL
    cdef int64_t next_signal_check  # on the monotonic clock, in nanoseconds
    cdef Helper* helpers
    cdef Py_ssize_t helper_count  # how many the system let start
    # The loop that the threads are sharing. A helper that is woken to a NULL body ends.
    cdef void* loop_job
    cdef Turn loop_body
    cdef Py_ssize_t loop_turns
    cdef Py_ssize_t next_turn  # the first that no thread has claimed
    cdef void* turn_lock  # guards next_turn

    cdef int enlist(self, Job job) except -1
    cdef int run(self) except -1


cdef Team new_team(Call call, Py_ssize_t workers, double cost)


# The base of each family's loops, which fill the target of one block at a time.
cdef class Job:
    cdef void* team  # not counted as a reference, since the team owns its jobs
    cdef Py_ssize_t thread  # the team's thread that runs this job; 0 is the caller's
    cdef Py_ssize_t threads  # how many threads share this job's loops
    cdef Block block  # the rows to work on now

    cdef int prepare(self) except -1
    cdef void run(self) noexcept nogil
    cdef int adopt(self, Job other) except -1
    cdef uint64_t[::1] take(self, double size)
    cdef uint64_t[::1] take_table(self, double size)
    cdef uint64_t[:, ::1] take_for_each_thread(self, double size)
    cdef Py_ssize_t scratch_mark(self) noexcept
    cdef void offer_scratch(self, Py_ssize_t mark, bint is_free) noexcept
    cdef void share(self, Turn body, Py_ssize_t turns) noexcept nogil
    cdef bint must_stop(self, Py_ssize_t thread) noexcept nogil
    cdef uint64_t* refusal(self) noexcept nogil
