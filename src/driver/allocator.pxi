# The one allocator, of results and scratch. It counts what every thread holds against the memory
# limit. Faulting in a fresh buffer can take longer than transforming it, so large ones ask for huge
# pages, and the latest few are kept. The idle buffers and `bytes_in_use` lie under lock_accounts.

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
    # A result of fewer bytes is left to NumPy, which is quicker but does not align it.
    LEAST_ALIGNED_BYTES = 2048
    # A buffer of fewer bytes than this is small. Small buffers idle apart, so that they never displace one
    # that is dear to fault in.
    SMALLEST_LARGE = 256 << 10
    SMALL_IDLE_BYTES = 2_000_000  # the most that the small idle buffers take together
    LARGEST_IDLE = 48_000_000  # in bytes; a larger buffer is freed at once
    MOST_IDLE_BUFFERS = 32  # of each of the two sizes
    # In bytes. Looking up the limit would cost more than a call that takes fewer does.
    WORTH_CHECKING = 1 << 26
    TRACE_DOMAIN = 0x66777368  # "fwsh", which tells these buffers apart in tracemalloc

# Buffers that have been released, and are kept for later calls.
cdef struct Idle:
    Memory kept[MOST_IDLE_BUFFERS]  # the oldest first
    int count
    Py_ssize_t size  # of all, in bytes

cdef Idle small_idle, large_idle
cdef Py_ssize_t bytes_in_use = 0
cdef object require_memory = None
# These are blank views. A copy of one is given an address and a shape by hand, through the fields of
# Cython's own struct, which makes a view that has no owner and counts no references.
cdef uint64_t[::1] NO_WORDS = None
cdef uint64_t[:, ::1] NO_ROWS_OF_WORDS = None


def guard_memory(require):
    """Set the function that is asked before each large allocation.

    require(bytes, work, entries) must raise MemoryError if the process cannot have that much. The last two
    only word the message: `work` is a phrase such as "a result", and `entries` its number of entries.
    fastwalsh/_system/memory.py sets this when it is imported, before anything is allocated.
    """
    global require_memory
    require_memory = require


cdef uint64_t[::1] view_of(const void* data, Py_ssize_t size) noexcept nogil:
    """Return a view of the words that hold `size` bytes at this address.

    The view has no owner, so it costs nothing to make, to slice or to share among threads. Whoever holds
    the memory must outlive it.
    """
    cdef uint64_t[::1] view = NO_WORDS
    view._data, view.shape[0], view.strides[0] = <char*>data, (size + 7) // 8, 8
    return view


cdef inline Py_ssize_t room_for_large_idle() noexcept:
    """Return how many bytes of large idle buffers may be kept beside the cache's present entries."""
    lock_accounts()
    cdef Py_ssize_t room = KEPT_BYTES - SMALL_IDLE_BYTES - cached_bytes
    unlock_accounts()
    return room


cdef Py_ssize_t add_bytes_in_use(Py_ssize_t change) noexcept:
    """Add this to the bytes that all threads have allocated and not released, and return the new total."""
    global bytes_in_use
    lock_accounts()
    bytes_in_use += change
    cdef Py_ssize_t total = bytes_in_use
    unlock_accounts()
    return total


cdef Memory remove_idle(Idle* idle, int index) noexcept:
    """Remove the idle buffer at this index, and return it. The caller must have locked the accounts."""
    cdef Memory memory = idle.kept[index]
    cdef int i
    idle.count -= 1
    idle.size -= memory.size
    for i in range(index, idle.count):
        idle.kept[i] = idle.kept[i + 1]
    return memory


cdef void free_memory(Memory memory) noexcept:
    """Give a buffer back to the system. This calls Python, so the accounts must not be locked."""
    PyTraceMalloc_Untrack(TRACE_DOMAIN, <uintptr_t>memory.data)
    free(memory.allocation)


cdef void shrink_idle(Idle* idle, Py_ssize_t limit) noexcept:
    """Free the oldest idle buffers, until the rest take at most `limit` bytes and one more can be listed."""
    lock_accounts()
    shrink_locked_idle(idle, limit)
    unlock_accounts()


cdef inline void shrink_locked_idle(Idle* idle, Py_ssize_t limit) noexcept:
    """Do the work of shrink_idle, for a caller that has locked the accounts.

    They are unlocked while each buffer is freed, but not between the last check and the return.
    """
    cdef Memory oldest
    while idle.count and (idle.size > limit or idle.count == MOST_IDLE_BUFFERS):
        oldest = remove_idle(idle, 0)
        unlock_accounts()
        free_memory(oldest)
        lock_accounts()


cdef bint reuse_idle(Memory* memory, size_t size) noexcept:
    """Fill `memory` with the latest idle buffer that fits, and return whether there was one.

    A buffer fits if it has at least `size` bytes, and at most a quarter more.
    """
    cdef Idle* idle = &large_idle if size >= SMALLEST_LARGE else &small_idle
    cdef bint is_found = False
    cdef int i
    lock_accounts()
    for i in range(idle.count - 1, -1, -1):
        if size <= idle.kept[i].size <= size + size // 4:
            memory[0], is_found = remove_idle(idle, i), True
            break
    unlock_accounts()
    return is_found


cdef int allocate_fresh(Memory* memory, size_t size) except -1:
    """Fill `memory` with an aligned buffer from the system, which tracemalloc will count."""
    cdef size_t alignment = HUGE_PAGE_BYTES if size >= HUGE_PAGE_BYTES else LINE_BYTES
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


cdef int allocate(Memory* memory, double size, double already_taken) except -1:
    """Fill `memory` with an aligned buffer of at least `size` bytes, or raise MemoryError.

    `already_taken` is the bytes that the public call at hand holds so far. It only decides whether that
    call is large enough for the limit to be looked up; what is held against the limit is `size` and the
    bytes in use by all threads. No page is touched, so a call that takes all its memory before it starts is
    refused before it has used any.
    """
    if size + already_taken > <double>WORTH_CHECKING:
        require_memory(int(size) + add_bytes_in_use(0), "a buffer", int(size) // 8)
    if not reuse_idle(memory, <size_t>size):
        allocate_fresh(memory, <size_t>size)
    add_bytes_in_use(memory.size)
    return 0


cdef void release(Memory memory) noexcept:
    """Take back a buffer that `allocate` gave. It becomes idle, unless it is too large to keep."""
    cdef Idle* idle = &large_idle if memory.size >= SMALLEST_LARGE else &small_idle
    cdef Py_ssize_t limit = room_for_large_idle() if idle == &large_idle else <Py_ssize_t>SMALL_IDLE_BYTES
    add_bytes_in_use(-<Py_ssize_t>memory.size)
    if memory.size > LARGEST_IDLE:
        free_memory(memory)
        return
    lock_accounts()
    # Room is made first, so that no other thread ever finds the list overfull. LARGEST_IDLE is below
    # the least limit of the large buffers, and SMALLEST_LARGE below that of the small ones.
    shrink_locked_idle(idle, limit - <Py_ssize_t>memory.size)
    idle.kept[idle.count] = memory
    idle.count += 1
    idle.size += memory.size
    unlock_accounts()


@cython.final
@cython.freelist(32)
cdef class Buffer:
    """The owner of one allocation. As the base of an array, it lives as long as any view of that array."""

    def __getbuffer__(self, Py_buffer* view, int flags):
        """Expose the memory as writable bytes."""
        PyBuffer_FillInfo(view, self, self.memory.data, self.memory.size, False, flags)

    def __dealloc__(self):
        """Give the memory back to the allocator."""
        if self.memory.allocation != NULL:
            release(self.memory)


cdef Buffer new_buffer(double size):
    """Return an uninitialised buffer of at least this many bytes, aligned to a cache line."""
    cdef Buffer buffer = Buffer.__new__(Buffer)
    allocate(&buffer.memory, size, 0)
    return buffer


cdef new_array(int ndim, cnp.npy_intp* shape, cnp.npy_intp* strides, cnp.dtype dtype, double size):
    """Return an uninitialised array, whose entries take `size` bytes in all.

    The strides must leave no gaps. If they are NULL, the array is in C order.
    """
    cdef Buffer buffer = new_buffer(size) if size >= <double>LEAST_ALIGNED_BYTES else None
    Py_INCREF(dtype)
    if buffer is None:
        return PyArray_NewFromDescr(cnp.ndarray, dtype, ndim, shape, strides, NULL, 0, NULL)
    array = PyArray_NewFromDescr(
        cnp.ndarray, dtype, ndim, shape, strides, buffer.memory.data, cnp.NPY_ARRAY_WRITEABLE, NULL
    )
    cnp.set_array_base(array, buffer)
    return array
