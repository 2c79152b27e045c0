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
    NO_AXIS = 0  # a call counts its axes from -1 down

# What the entries of some Rows are. But for LANES, each is the letter of NumPy's dtype.kind.
cdef enum:
    BOOLEAN = 98  # b
    COMPLEX = 99  # c
    FLOAT = 102  # f
    SIGNED = 105  # i
    UNSIGNED = 117  # u
    RESIDUES = 86  # V: of a Python int, as one unsigned word for each ring of the plan
    LANES = 108  # a ring's own numbers, as its kernels hold them

# A 2-D part of an array of any type and strides: `count` rows of `length` entries.
cdef struct Rows:
    char* data
    Py_ssize_t count
    Py_ssize_t length
    Py_ssize_t row_stride  # in bytes, from one row to the next
    Py_ssize_t stride  # in bytes, from one entry of a row to the next
    Py_ssize_t item_bytes
    int kind

# The same rows of both operands and of the target. An array that the call lacks has NULL as its data.
cdef struct Block:
    Rows a
    Rows b
    Rows target

# One axis of a batch, and how many bytes a step along it moves in each array.
cdef struct Axis:
    Py_ssize_t size
    Py_ssize_t a_stride
    Py_ssize_t b_stride
    Py_ssize_t target_stride

# A batch of rows, cut into blocks. src/driver/layout.pxi describes the functions on it.
cdef struct Layout:
    Block first  # the first row, or the first matrix
    # The rows of a block, along the last axis, as cut_into_blocks() sets it. If it is 0, each block has the
    # rows of `first`: one row, or a whole matrix.
    Py_ssize_t height
    # A family may set this to cut rows into pieces this long, each in a block of its own; else it is 0.
    Py_ssize_t width
    int ndim
    Axis axes[MOST_AXES]

cdef void add_axis(Layout* layout, Axis axis) noexcept nogil
cdef void merge_axes(Layout* layout) noexcept nogil
cdef void prefer_long_axis(Layout* layout, Py_ssize_t enough) noexcept nogil
cdef void cut_into_blocks(Layout* layout, Py_ssize_t entries, Py_ssize_t length) noexcept nogil
cdef Py_ssize_t block_count(const Layout* layout) noexcept nogil
cdef Block block_at(const Layout* layout, Py_ssize_t number) noexcept nogil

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


# How a new result lies in memory.
cdef enum ResultOrder:
    ROWS_TOGETHER  # in C order, but with the call's axis the fastest
    LIKE_AN_OPERAND  # as the first operand that has its shape, as NumPy's ufuncs do
    C_OR_FORTRAN  # in Fortran order if an operand is


# The arrays and shared arguments of one call. src/driver/call.pxi describes its methods.
cdef class Call:
    cdef object python_side  # the module that reads unusual arguments, makes copies and words errors
    cdef readonly tuple names  # of the operands, for errors
    cdef readonly list operands
    cdef readonly object mod
    cdef readonly object out
    cdef readonly object given_axis  # as the caller wrote it, unchecked
    cdef readonly Py_ssize_t workers
    cdef readonly int axis  # that of the sequences, counted from the end
    cdef readonly bint has_objects  # whether an operand is an array of Python objects
    cdef readonly Py_ssize_t longest  # the greater and the lesser length of the operands' sequences
    cdef readonly Py_ssize_t shortest
    cdef readonly double count  # of rows, entries or matrices in the batch; a double cannot overflow
    cdef double result_bytes  # of a new result, once there is one
    cdef bint has_sequences
    cdef int ndim
    cdef Py_ssize_t sizes[MOST_AXES]  # what the operands broadcast to, until a family sets the result's
    cdef Layout layout

    cdef int broadcast(self, int first_inner, int last_inner) except -1
    cdef int along(self, axis) except -1
    cdef Py_ssize_t size_along(self, array, int axis) noexcept
    cdef int convert_objects(self, rings, numbers) except -1
    cdef new_result(self, dtype, ResultOrder order)
    cdef target_for(self, numbers, dtype, ResultOrder order, bint may_write_out)
    cdef deliver(self, target)
    cdef int lay_out(self, target, int first_inner, int last_inner) except -1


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
