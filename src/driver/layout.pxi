# Turns arrays of any axes and strides into a Layout: a numbered sequence of blocks of rows.
#
# The axes that are not along a row make the batch. They are sorted into the order of memory and merged
# where possible, so that a dense batch of any shape has one axis, which is then cut into blocks.

cdef inline size_t axis_sort_key(const Layout* layout, const Axis* axis) noexcept nogil:
    """Return a number that orders axes by how far one step moves in memory.

    It is the size of the stride, less 1. The target's stride decides, unless the target has one total for
    each row or is missing, and then that of operand a does. An axis that only repeats has the stride 0,
    which wraps around here so that it counts as the slowest.
    """
    cdef bint by_target = (
        layout.first.target.length > 1 or layout.first.a.length <= layout.first.target.length
    )
    cdef Py_ssize_t stride = axis.target_stride if by_target else axis.a_stride
    return <size_t>(stride if stride > 0 else -stride) - 1


cdef void add_axis(Layout* layout, Axis axis) noexcept nogil:
    """Insert an axis into the batch, whose axes stay in the order of memory with the slowest first."""
    cdef int place = layout.ndim
    if axis.size == 1:
        return
    while place and axis_sort_key(layout, &layout.axes[place - 1]) < axis_sort_key(layout, &axis):
        layout.axes[place] = layout.axes[place - 1]
        place -= 1
    layout.axes[place] = axis
    layout.ndim += 1


cdef inline bint continues(const Axis* slow, const Axis* fast) noexcept nogil:
    """Return whether, in all three arrays, a step along the slow axis is a whole run of the fast one."""
    return (
        slow.a_stride == fast.a_stride * fast.size
        and slow.b_stride == fast.b_stride * fast.size
        and slow.target_stride == fast.target_stride * fast.size
    )


cdef void merge_axes(Layout* layout) noexcept nogil:
    """Replace each run of axes that continue one another by one longer axis."""
    cdef int kept = 0, i
    for i in range(layout.ndim):
        if kept and continues(&layout.axes[kept - 1], &layout.axes[i]):
            kept -= 1
            layout.axes[i].size *= layout.axes[kept].size
        layout.axes[kept] = layout.axes[i]
        kept += 1
    layout.ndim = kept


cdef void prefer_long_axis(Layout* layout, Py_ssize_t enough) noexcept nogil:
    """Make the fastest axis of at least this size the last, or else the longest. Blocks run along it."""
    cdef int last = layout.ndim - 1, chosen = last, i
    for i in range(last - 1, -1, -1):
        if layout.axes[chosen].size < min(enough, layout.axes[i].size):
            chosen = i
    for i in range(chosen, last):
        layout.axes[i], layout.axes[i + 1] = layout.axes[i + 1], layout.axes[i]


cdef void cut_into_blocks(Layout* layout, Py_ssize_t entries, Py_ssize_t length) noexcept nogil:
    """Give each block about this many entries, in whole rows of this length, and at least one row."""
    if layout.ndim:
        layout.height = min(max(entries // length, 1), layout.axes[layout.ndim - 1].size)


cdef inline Py_ssize_t pieces_or_one(Py_ssize_t total, Py_ssize_t size) noexcept nogil:
    """Return how many pieces of this size cover the total, but 1 if either of the two is 0."""
    return (total + size - 1) // size if 0 < size < total else 1


cdef Py_ssize_t block_count(const Layout* layout) noexcept nogil:
    """Return the number of blocks in the layout.

    An empty batch counts as having some too, so a caller must not run a job on one.
    """
    cdef Py_ssize_t count = pieces_or_one(layout.first.a.length, layout.width), height
    cdef int i
    for i in range(layout.ndim):
        height = layout.height if layout.height and i == layout.ndim - 1 else 1
        count *= pieces_or_one(layout.axes[i].size, height)
    return count


cdef inline void select_columns(Rows* rows, Py_ssize_t start, Py_ssize_t width) noexcept nogil:
    """Keep up to `width` entries of each row, from `start` on, if the call has this array."""
    if rows.data != NULL:
        rows.data += start * rows.stride
        rows.length = min(rows.length - start, width)


cdef inline void select_rows(
    Rows* rows, Py_ssize_t stride, Py_ssize_t start, Py_ssize_t count
) noexcept nogil:
    """Move to index `start` of an axis with this stride, and take `count` rows along it unless that is 0."""
    if rows.data != NULL:
        rows.data += start * stride
        if count:
            rows.count, rows.row_stride = count, stride


cdef Block block_at(const Layout* layout, Py_ssize_t number) noexcept nogil:
    """Return the block with this number, counting in the order of memory. None is larger than the first."""
    cdef Block block = layout.first
    cdef Py_ssize_t pieces = pieces_or_one(block.a.length, layout.width), height, start, count
    cdef const Axis* axis
    cdef int i
    if pieces > 1:
        start, number = number % pieces * layout.width, number // pieces
        select_columns(&block.a, start, layout.width)
        select_columns(&block.b, start, layout.width)
        select_columns(&block.target, start, layout.width)
    for i in range(layout.ndim - 1, -1, -1):
        axis = &layout.axes[i]
        height = layout.height if i == layout.ndim - 1 else 0
        start = 0
        if number:  # which spares the first block, often the only one, its divisions
            pieces = pieces_or_one(axis.size, height or 1)
            start, number = number % pieces * (height or 1), number // pieces
        count = min(axis.size - start, height)
        select_rows(&block.a, axis.a_stride, start, count)
        select_rows(&block.b, axis.b_stride, start, count)
        select_rows(&block.target, axis.target_stride, start, count)
    return block


cdef inline Rows first_entry_of(cnp.ndarray array) noexcept:
    """Return an array's first entry, as one row of length 1."""
    cdef Py_ssize_t size = cnp.PyArray_ITEMSIZE(array)
    return Rows(
        data=cnp.PyArray_BYTES(array), count=1, length=1, row_stride=0, stride=size, item_bytes=size,
        kind=array.descr.kind,
    )


cdef Rows rows_of(array) except *:
    """Return an array of up to two axes as a matrix. The caller must keep the array alive."""
    cdef cnp.ndarray given = <cnp.ndarray?>array
    cdef Rows rows = first_entry_of(given)
    cdef int ndim = cnp.PyArray_NDIM(given)
    if ndim:
        rows.length, rows.stride = cnp.PyArray_DIM(given, ndim - 1), cnp.PyArray_STRIDE(given, ndim - 1)
    if ndim > 1:
        rows.count, rows.row_stride = cnp.PyArray_DIM(given, 0), cnp.PyArray_STRIDE(given, 0)
    return rows
