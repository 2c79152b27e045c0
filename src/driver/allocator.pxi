# The one allocator, of results and scratch. It counts what every thread holds against the memory
# limit. Faulting in a fresh buffer can take longer than transforming it, so large ones ask for huge
# pages, and the latest few are kept.

from cpython.buffer cimport PyBuffer_FillInfo

cdef extern from "Python.h":
    int PyTraceMalloc_Track(unsigned int domain, uintptr_t pointer, size_t size)
    int PyTraceMalloc_Untrack(unsigned int domain, uintptr_t pointer)

cdef extern from "numpy/arrayobject.h":
    object PyArray_NewFromDescr(
        type subtype, cnp.dtype dtype, int ndim, cnp.npy_intp* shape, cnp.npy_intp* strides, void* data,
        int flags, PyObject* parent,
    )

cdef enum:
    LINE_BYTES = 64
    HUGE_PAGE_BYTES = 2 << 20
    # A smaller result is left to NumPy, which is quicker but does not align it.
    ALIGNED_BYTES = 2048
    # Small buffers idle apart, so that they never displace one that is dear to fault in.
    SMALLEST_LARGE = 256 << 10
    SMALL_IDLE_BYTES = 2_000_000
    LARGEST_IDLE = 48_000_000
    MOST_IDLE = 32
    # Looking up the limit would cost more than a smaller call does.
    WORTH_CHECKING = 1 << 26
    TRACE_DOMAIN = 0x66777368

cdef struct Idle:
    Memory kept[MOST_IDLE]  # the oldest first
    int count
    Py_ssize_t size

cdef Idle small_idle, large_idle
cdef Py_ssize_t bytes_in_use = 0
cdef object require_memory = None
cdef uint64_t[::1] NO_WORDS = None
cdef uint64_t[:, ::1] NO_ROWS_OF_WORDS = None


def guard_memory(require):
    """require(bytes, work, entries) raises MemoryError if the process cannot have that much."""
    global require_memory
    require_memory = require


cdef uint64_t[::1] view_of(const void* data, Py_ssize_t size) noexcept nogil:
    """The words that hold `size` bytes. The view has no owner, so it costs nothing to make, to slice or
    to share among threads; whoever holds the memory must outlive it."""
    cdef uint64_t[::1] view = NO_WORDS
    view._data, view.shape[0], view.strides[0] = <char*>data, (size + 7) // 8, 8
    return view


cdef inline Py_ssize_t room_for_idle() noexcept:
    return KEPT_BYTES - SMALL_IDLE_BYTES - entry_bytes


cdef Memory take_idle(Idle* idle, int index) noexcept:
    cdef Memory memory = idle.kept[index]
    cdef int i
    idle.count -= 1
    idle.size -= memory.size
    for i in range(index, idle.count):
        idle.kept[i] = idle.kept[i + 1]
    return memory


cdef void free_memory(Memory memory) noexcept:
    PyTraceMalloc_Untrack(TRACE_DOMAIN, <uintptr_t>memory.data)
    free(memory.allocation)


cdef void shrink_idle(Idle* idle, Py_ssize_t limit) noexcept:
    while idle.count and (idle.size > limit or idle.count == MOST_IDLE):
        free_memory(take_idle(idle, 0))


cdef int obtain(Memory* memory, size_t size) except -1:
    cdef size_t alignment = HUGE_PAGE_BYTES if size >= HUGE_PAGE_BYTES else LINE_BYTES
    cdef Idle* idle = &large_idle if size >= SMALLEST_LARGE else &small_idle
    cdef int i
    for i in range(idle.count - 1, -1, -1):
        if size <= idle.kept[i].size <= size + size // 4:
            memory[0] = take_idle(idle, i)
            return 0
    memory.allocation = malloc(size + alignment)
    if memory.allocation == NULL:
        shrink_idle(&large_idle, 0)
        memory.allocation = malloc(size + alignment)
    if memory.allocation == NULL:
        raise MemoryError(f"the system refused a buffer of {size} bytes; use a smaller size")
    memory.data = <char*>memory.allocation + (0 - <uintptr_t>memory.allocation) % alignment
    memory.size = size
    if alignment == HUGE_PAGE_BYTES:
        ask_for_huge_pages(memory.data, size)
    PyTraceMalloc_Track(TRACE_DOMAIN, <uintptr_t>memory.data, size)
    return 0


cdef int allocate(Memory* memory, double size, double beside) except -1:
    """For a call that has taken `beside` bytes so far. No page is touched, so a call that takes all
    its memory before it starts is refused before it has used any."""
    global bytes_in_use
    if size + beside > <double>WORTH_CHECKING:
        require_memory(int(size) + bytes_in_use, "a buffer", int(size) // 8)
    obtain(memory, <size_t>size)
    bytes_in_use += memory.size
    return 0


cdef void release(Memory memory) noexcept:
    global bytes_in_use
    cdef Idle* idle = &large_idle if memory.size >= SMALLEST_LARGE else &small_idle
    bytes_in_use -= memory.size
    if memory.size > LARGEST_IDLE:
        free_memory(memory)
        return
    idle.kept[idle.count] = memory
    idle.count += 1
    idle.size += memory.size
    shrink_idle(idle, room_for_idle() if idle == &large_idle else <Py_ssize_t>SMALL_IDLE_BYTES)


@cython.final
@cython.freelist(32)
cdef class Buffer:
    """Aligned memory, which every view of an array that has it as its base keeps alive."""

    def __getbuffer__(self, Py_buffer* view, int flags):
        PyBuffer_FillInfo(view, self, self.memory.data, self.memory.size, False, flags)

    def __dealloc__(self):
        if self.memory.allocation != NULL:
            release(self.memory)


cdef Buffer new_buffer(double size):
    cdef Buffer buffer = Buffer.__new__(Buffer)
    allocate(&buffer.memory, size, 0)
    return buffer


cdef new_array(int ndim, cnp.npy_intp* shape, cnp.npy_intp* strides, cnp.dtype dtype, double size):
    """Uninitialised, of this many bytes. The strides, if given, must leave no gaps."""
    cdef Buffer buffer = new_buffer(size) if size >= <double>ALIGNED_BYTES else None
    Py_INCREF(dtype)
    if buffer is None:
        return PyArray_NewFromDescr(cnp.ndarray, dtype, ndim, shape, strides, NULL, 0, NULL)
    array = PyArray_NewFromDescr(
        cnp.ndarray, dtype, ndim, shape, strides, buffer.memory.data, cnp.NPY_ARRAY_WRITEABLE, NULL
    )
    cnp.set_array_base(array, buffer)
    return array
