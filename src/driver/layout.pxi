# From any axes and strides to blocks of rows.

cdef inline size_t reach(const Layout* layout, const Axis* axis) noexcept nogil:
    """How far a step along an axis goes, in the target unless that holds one total for each row.
    An axis that only repeats counts as the slowest."""
    cdef bint by_target = (
        layout.first.target.length > 1 or layout.first.a.length <= layout.first.target.length
    )
    cdef Py_ssize_t stride = axis.strides[2 if by_target else 0]
    return <size_t>(stride if stride > 0 else -stride) - 1


cdef void add_axis(
    Layout* layout, Py_ssize_t size, Py_ssize_t a, Py_ssize_t b, Py_ssize_t target
) noexcept nogil:
    """Axes are kept in the order of memory, the slowest first."""
    cdef Axis axis
    cdef int place = layout.ndim
    if size == 1:
        return
    axis.size, axis.strides[0], axis.strides[1], axis.strides[2] = size, a, b, target
    while place and reach(layout, &layout.axes[place - 1]) < reach(layout, &axis):
        layout.axes[place] = layout.axes[place - 1]
        place -= 1
    layout.axes[place] = axis
    layout.ndim += 1


cdef inline bint continues(const Axis* slow, const Axis* fast) noexcept nogil:
    cdef int i
    for i in range(3):
        if slow.strides[i] != fast.strides[i] * fast.size:
            return False
    return True


cdef void merge_axes(Layout* layout) noexcept nogil:
    cdef int kept = 0, i
    for i in range(layout.ndim):
        if kept and continues(&layout.axes[kept - 1], &layout.axes[i]):
            kept -= 1
            layout.axes[i].size *= layout.axes[kept].size
        layout.axes[kept] = layout.axes[i]
        kept += 1
    layout.ndim = kept


cdef void prefer_long_axis(Layout* layout, Py_ssize_t enough) noexcept nogil:
    """Blocks run along the fastest axis of at least this size, or else along the longest."""
    cdef int last = layout.ndim - 1, chosen = last, i
    for i in range(last - 1, -1, -1):
        if layout.axes[chosen].size < min(enough, layout.axes[i].size):
            chosen = i
    for i in range(chosen, last):
        layout.axes[i], layout.axes[i + 1] = layout.axes[i + 1], layout.axes[i]


cdef void cut_into_blocks(Layout* layout, Py_ssize_t entries, Py_ssize_t length) noexcept nogil:
    """Of about this many entries, in whole rows of this length."""
    if layout.ndim:
        layout.height = min(max(entries // length, 1), layout.axes[layout.ndim - 1].size)


cdef inline Py_ssize_t pieces(Py_ssize_t total, Py_ssize_t size) noexcept nogil:
    return (total + size - 1) // size if 0 < size < total else 1


cdef Py_ssize_t block_count(const Layout* layout) noexcept nogil:
    cdef Py_ssize_t count = pieces(layout.first.a.length, layout.width)
    cdef int i
    for i in range(layout.ndim):
        count *= pieces(layout.axes[i].size, layout.height if layout.height and i == layout.ndim - 1 else 1)
    return count


cdef Block block_at(const Layout* layout, Py_ssize_t turn) noexcept nogil:
    """No block is larger than the first."""
    cdef Block block = layout.first
    cdef Rows* arrays = <Rows*>&block
    cdef Py_ssize_t count = pieces(block.a.length, layout.width), step, start
    cdef const Axis* axis
    cdef int i, k
    if count > 1:
        start, turn = turn % count * layout.width, turn // count
        for k in range(3):
            if arrays[k].data != NULL:
                arrays[k].data += start * arrays[k].stride
                arrays[k].length = min(arrays[k].length - start, layout.width)
    for i in range(layout.ndim - 1, -1, -1):
        axis = &layout.axes[i]
        step = layout.height if i == layout.ndim - 1 else 0
        start = 0
        if turn:
            count = pieces(axis.size, step or 1)
            start, turn = turn % count * (step or 1), turn // count
        for k in range(3):
            if arrays[k].data != NULL:
                arrays[k].data += start * axis.strides[k]
                if step:
                    arrays[k].count, arrays[k].row_stride = min(axis.size - start, step), axis.strides[k]
    return block


cdef inline Rows one_entry(cnp.ndarray array) noexcept:
    cdef Py_ssize_t size = cnp.PyArray_ITEMSIZE(array)
    return Rows(cnp.PyArray_BYTES(array), 1, 1, 0, size, size, array.descr.kind)


cdef Rows rows_of(array) except *:
    """An array of up to two axes, as a matrix."""
    cdef cnp.ndarray given = <cnp.ndarray?>array
    cdef Rows rows = one_entry(given)
    cdef int ndim = cnp.PyArray_NDIM(given)
    if ndim:
        rows.length, rows.stride = cnp.PyArray_DIM(given, ndim - 1), cnp.PyArray_STRIDE(given, ndim - 1)
    if ndim > 1:
        rows.count, rows.row_stride = cnp.PyArray_DIM(given, 0), cnp.PyArray_STRIDE(given, 0)
    return rows
