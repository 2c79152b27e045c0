# Aligned memory. Faulting in a fresh buffer can take longer than transforming it, so large ones
# ask for huge pages, and the latest few are kept.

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
    SMALLEST_IDLE = 256 << 10
    LARGEST_IDLE = 48_000_000
    MOST_IDLE = 32
    # One block of this size serves the scratch of one small call after another.
    SMALL_SCRATCH = 64 << 10
    TRACE_DOMAIN = 0x66777368

cdef struct Block:
    void* allocation
    char* data
    size_t size

cdef Block idle[MOST_IDLE]  # the oldest first
cdef Block small_scratch
cdef int idle_count = 0
cdef Py_ssize_t idle_bytes = 0


cdef Block take_idle(int index) noexcept:
    global idle_count, idle_bytes
    cdef Block block = idle[index]
    cdef int i
    idle_count -= 1
    idle_bytes -= block.size
    for i in range(index, idle_count):
        idle[i] = idle[i + 1]
    return block


cdef void free_block(Block block) noexcept:
    PyTraceMalloc_Untrack(TRACE_DOMAIN, <uintptr_t>block.data)
    free(block.allocation)


cdef void shrink_idle(Py_ssize_t limit) noexcept:
    while idle_count and (idle_bytes > limit or idle_count == MOST_IDLE):
        free_block(take_idle(0))


cdef int new_block(Block* block, size_t size) except -1:
    cdef size_t alignment = HUGE_PAGE_BYTES if size >= HUGE_PAGE_BYTES else LINE_BYTES
    cdef int i
    for i in range(idle_count - 1 if size >= SMALLEST_IDLE else -1, -1, -1):
        if size <= idle[i].size <= size + size // 4:
            block[0] = take_idle(i)
            return 0
    block.allocation = malloc(size + alignment)
    if block.allocation == NULL:
        shrink_idle(0)
        block.allocation = malloc(size + alignment)
    if block.allocation == NULL:
        raise MemoryError(f"the system refused a buffer of {size} bytes; use a smaller size")
    block.data = <char*>block.allocation + (0 - <uintptr_t>block.allocation) % alignment
    block.size = size
    if alignment == HUGE_PAGE_BYTES:
        ask_for_huge_pages(block.data, size)
    PyTraceMalloc_Track(TRACE_DOMAIN, <uintptr_t>block.data, size)
    return 0


cdef void release_block(Block block) noexcept:
    global idle_count, idle_bytes
    if not SMALLEST_IDLE <= block.size <= LARGEST_IDLE:
        free_block(block)
        return
    idle[idle_count] = block
    idle_count += 1
    idle_bytes += block.size
    shrink_idle(KEPT_BYTES - SMALL_SCRATCH - entry_bytes)


cdef int new_scratch(Block* block, size_t size) except -1:
    if size > SMALL_SCRATCH or small_scratch.allocation == NULL:
        return new_block(block, max(size, <size_t>SMALL_SCRATCH))
    block[0] = small_scratch
    small_scratch.allocation = NULL
    return 0


cdef void release_scratch(Block block) noexcept:
    global small_scratch
    if block.size == SMALL_SCRATCH and small_scratch.allocation == NULL:
        small_scratch = block
    else:
        release_block(block)


@cython.final
@cython.freelist(8)
cdef class Buffer:
    """The memory of an array, which every view of that array keeps alive."""
    cdef Block block

    def __getbuffer__(self, Py_buffer* view, int flags):
        PyBuffer_FillInfo(view, self, self.block.data, self.block.size, False, flags)

    def __dealloc__(self):
        if self.block.allocation != NULL:
            release_block(self.block)


cdef object new_array(int ndim, cnp.npy_intp* shape, cnp.npy_intp* strides, cnp.dtype dtype, bint aligned):
    """Uninitialised. The strides, if given, must leave no gaps."""
    cdef size_t size = dtype.itemsize * cnp.PyArray_MultiplyList(shape, ndim)
    if size < ALIGNED_BYTES and not aligned:
        Py_INCREF(dtype)
        return PyArray_NewFromDescr(cnp.ndarray, dtype, ndim, shape, strides, NULL, 0, NULL)
    cdef Buffer buffer = Buffer.__new__(Buffer)
    new_block(&buffer.block, size)
    Py_INCREF(dtype)
    array = PyArray_NewFromDescr(
        cnp.ndarray, dtype, ndim, shape, strides, buffer.block.data, cnp.NPY_ARRAY_WRITEABLE, NULL
    )
    cnp.set_array_base(array, buffer)
    return array
