# These functions ask how Rows lie in memory, or return a part of them. None reads an entry.
#
# Rows (src/fastwalsh/_driver.pxd) describes `count` rows of `length` entries of the caller's array, of any
# type, with strides in bytes. The rest of this folder moves such entries into a ring's lanes and back.

cdef inline bint is_one_run(const Rows* rows) noexcept nogil:
    """Return whether each row starts where the one before ends, so that one stride steps through them all."""
    return rows.count == 1 or rows.row_stride == rows.length * rows.stride


cdef inline bint is_dense(const Rows* rows) noexcept nogil:
    """Return whether all the entries lie side by side in memory, row after row, with no gaps."""
    return rows.stride == rows.item_bytes and is_one_run(rows)


cdef inline bint are_interleaved(const Rows* rows) noexcept nogil:
    """Return whether neighbouring rows are closer in memory than neighbouring entries of a row.

    That also counts as true if each row has only one entry.
    """
    return rows.length == 1 or rows.count > 1 and (
        max(rows.row_stride, -rows.row_stride) < max(rows.stride, -rows.stride)
    )


cdef inline Rows transposed(Rows rows) noexcept nogil:
    """Return the same memory with its rows as columns."""
    return Rows(
        data=rows.data, count=rows.length, length=rows.count, row_stride=rows.stride, stride=rows.row_stride,
        item_bytes=rows.item_bytes, kind=rows.kind,
    )


cdef inline Rows row_at(Rows rows, Py_ssize_t row) noexcept nogil:
    """Return just the row with this number."""
    rows.data, rows.count = rows.data + row * rows.row_stride, 1
    return rows


cdef inline Rows columns_of(Rows rows, Py_ssize_t start, Py_ssize_t length) noexcept nogil:
    """Return the `length` columns from column `start` on, or as many of them as the rows have."""
    rows.length = max(min(rows.length - start, length), 0)
    if rows.length:
        rows.data += start * rows.stride
    return rows


cdef inline Rows for_ring(Rows rows, Py_ssize_t ring_index) noexcept nogil:
    """Return the rows as the plan's ring with this index loads them.

    Python ints come as RESIDUES, with a word for each ring, and this picks that ring's word. Other rows are
    returned as they are.
    """
    if rows.kind == RESIDUES:
        rows.data, rows.item_bytes, rows.kind = rows.data + 8 * ring_index, 8, UNSIGNED
    return rows


cdef inline Rows rows_in(
    const uint64_t[::1] words, Py_ssize_t count, Py_ssize_t length, Py_ssize_t item_bytes, int kind
) noexcept nogil:
    """Return dense Rows over the start of a scratch view, for code that otherwise takes the caller's rows."""
    cdef char* data = bytes_in(words, 0, count * length * item_bytes)
    return Rows(
        data=data, count=count, length=length, row_stride=length * item_bytes, stride=item_bytes,
        item_bytes=item_bytes, kind=kind,
    )
