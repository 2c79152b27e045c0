# These loops copy bytes from one stride to another, and convert nothing. All sizes and steps are in bytes.
#
# The return type `own_frame` is a void that forbids inlining; simd/vectors.pxi declares it.

cdef inline void copy_each(
    char* target, Py_ssize_t target_step, const char* source, Py_ssize_t step, int size, Py_ssize_t count
) noexcept nogil:
    """Copy `count` items of `size` bytes, which lie `step` apart in the source and `target_step` in the
    target.
    """
    cdef Py_ssize_t i
    for i in range(count):
        memcpy(target + i * target_step, source + i * step, size)


cdef own_frame copy_items(
    char* target, Py_ssize_t target_step, const char* source, Py_ssize_t step, Py_ssize_t size,
    Py_ssize_t count,
) noexcept nogil:
    """Copy the first `size` bytes of each of `count` items, from one step to another.

    The size is 1, 2, 4, 8 or 16, unless it equals both steps. Each case is spelled out because constant
    sizes and steps let the compiler vectorise.
    """
    if size == target_step == step:
        memmove(target, source, count * size)
    elif size == target_step == 4 and step == 8:
        copy_each(target, 4, source, 8, 4, count)
    elif size == 16:
        copy_each(target, target_step, source, step, 16, count)
    elif size == 8:
        copy_each(target, target_step, source, step, 8, count)
    elif size == 4:
        copy_each(target, target_step, source, step, 4, count)
    elif size == 2:
        copy_each(target, target_step, source, step, 2, count)
    else:
        copy_each(target, target_step, source, step, 1, count)


cdef inline void copy_vectors(
    char* target, const char* source, Py_ssize_t size, size_t upcoming
) noexcept nogil:
    """Copy `size` bytes, which make whole vectors, and prefetch as many from the address `upcoming` on.

    On a short row this is quicker than memcpy.
    """
    cdef Py_ssize_t i
    for i in range(size // VEC_BYTES):
        prefetch_to_l2(upcoming + i * VEC_BYTES)
        vec_store(target + i * VEC_BYTES, vec_load(source + i * VEC_BYTES))
