# The arrays of one call: how they broadcast, where the result goes, and how they are laid out in rows.
#
# Axes count from the end, as -1, -2, ..., so that they mean the same in every operand. The inner axes are
# those that a family works along: none, one for sequences, or two for matrices. They run from `first_inner`
# to `last_inner`, both included. For none, both are NO_AXIS, which is 0 and so matches no axis. The others
# are the batch.

cdef enum:
    # An operand of at least this many entries has its rows made dense first, which reads each cache line
    # once.
    WORTH_REARRANGING = 1 << 15

# The addresses that an array's entries lie between: from `low` to below `high`.
cdef struct Extent:
    uintptr_t low
    uintptr_t high


cdef Extent extent_of(cnp.ndarray array) noexcept:
    """Return the range of addresses that holds the array's entries."""
    cdef uintptr_t start = <uintptr_t>cnp.PyArray_DATA(array)
    cdef Extent extent = Extent(low=start, high=start + cnp.PyArray_ITEMSIZE(array))
    cdef cnp.npy_intp span
    cdef int i
    for i in range(cnp.PyArray_NDIM(array)):
        span = cnp.PyArray_STRIDE(array, i) * max(cnp.PyArray_DIM(array, i) - 1, 0)
        if span < 0:
            extent.low += span
        else:
            extent.high += span
    return extent


cpdef bint same_entries(cnp.ndarray a, cnp.ndarray b) noexcept:
    """Return whether two arrays have the same type, and each entry of both at the same address."""
    cdef int i
    if cnp.PyArray_DATA(a) != cnp.PyArray_DATA(b) or not cnp.PyArray_SAMESHAPE(a, b):
        return False
    for i in range(cnp.PyArray_NDIM(a)):
        if cnp.PyArray_DIM(a, i) > 1 and cnp.PyArray_STRIDE(a, i) != cnp.PyArray_STRIDE(b, i):
            return False
    return cnp.PyArray_EquivArrTypes(a, b)


cdef bint may_overlap(cnp.ndarray a, cnp.ndarray b) noexcept:
    """Return whether the ranges of addresses of two arrays meet, even if their entries interleave."""
    cdef Extent mine = extent_of(a), theirs = extent_of(b)
    return mine.low < theirs.high and theirs.low < mine.high


cdef inline int own_axis(Call call, cnp.ndarray array, int axis) noexcept:
    """Return the index that an axis of the call has in this array, or a negative number if it lacks it.

    A 1-D sequence lies along the call's axis, whichever that is.
    """
    if call.has_sequences and cnp.PyArray_NDIM(array) == 1:
        return 0 if axis == call.axis else -1
    return cnp.PyArray_NDIM(array) + axis


cdef inline Py_ssize_t stride_along(Call call, array, int axis) noexcept:
    """Return an array's stride along an axis of the call, or 0 if it repeats there or is None."""
    if array is None or call.size_along(array, axis) == 1:
        return 0
    return cnp.PyArray_STRIDE(<cnp.ndarray>array, own_axis(call, <cnp.ndarray>array, axis))


cdef inline bint has_shape(Call call, cnp.ndarray array) noexcept:
    """Return whether the array has the call's shape, with nothing left to broadcast."""
    cdef int i
    if cnp.PyArray_NDIM(array) != call.ndim:
        return False
    for i in range(call.ndim):
        if cnp.PyArray_DIM(array, i) != call.sizes[i]:
            return False
    return True


cdef bint sort_axes_like(Call call, cnp.ndarray model, int* axes) noexcept:
    """List the axes by the model's strides, the slowest first, and return True.

    Returns False, and leaves them alone, if the model is broadcast or runs backwards.
    """
    cdef cnp.npy_intp* strides = cnp.PyArray_STRIDES(model)
    cdef int i, j
    if not has_shape(call, model):
        return False
    for i in range(call.ndim):
        if strides[i] <= 0 and call.sizes[i] > 1:
            return False
    for i in range(call.ndim):
        j = i
        while j and strides[axes[j - 1]] < strides[i]:
            axes[j] = axes[j - 1]
            j -= 1
        axes[j] = i
    return True


cdef void order_axes(Call call, ResultOrder order, int* axes) noexcept:
    """Fill `axes` with the indices of a new result's axes, from the slowest in memory to the fastest.

    ROWS_TOGETHER is C order with the call's axis moved to the end. LIKE_AN_OPERAND copies the order of the
    first operand that has the result's shape and positive strides. C_OR_FORTRAN is Fortran order if any
    operand is. Failing that, both are C order.
    """
    cdef int ndim = call.ndim, i
    for i in range(ndim):
        axes[i] = i
    if order == ROWS_TOGETHER:
        for i in range(ndim + call.axis, ndim - 1):
            axes[i] = i + 1
        axes[ndim - 1] = ndim + call.axis
        return
    for operand in call.operands if ndim > 1 else ():
        if order == LIKE_AN_OPERAND:
            if sort_axes_like(call, <cnp.ndarray>operand, axes):
                return
        elif cnp.PyArray_ISFORTRAN(<cnp.ndarray>operand):  # C_OR_FORTRAN
            for i in range(ndim):
                axes[i] = ndim - 1 - i


cdef inline Rows first_rows(Call call, array, int first_inner, int last_inner) noexcept:
    """Return an array's first row along the last inner axis, or its first matrix if there are two."""
    if array is None:
        return Rows(data=NULL, count=0, length=0, row_stride=0, stride=0, item_bytes=0, kind=0)
    cdef Rows rows = first_entry_of(<cnp.ndarray>array)
    if last_inner != NO_AXIS and call.size_along(array, last_inner) != 1:
        rows.length, rows.stride = call.size_along(array, last_inner), stride_along(call, array, last_inner)
    if first_inner != last_inner:
        rows.count = call.size_along(array, first_inner)
        rows.row_stride = stride_along(call, array, first_inner)
    return rows


@cython.final
@cython.no_gc
@cython.freelist(4)
cdef class Call:
    """The operands and the shared arguments of one call. fastwalsh/_driver.pxd describes its fields."""

    @property
    def shape(self):
        """Return the shape that the operands broadcast to, or the result's once a family has set that."""
        return tuple([self.sizes[i] for i in range(self.ndim)])

    cdef Py_ssize_t size_along(self, array, int axis) noexcept:
        """Return an array's size along an axis of the call, which is 1 if it lacks that axis."""
        cdef int index = own_axis(self, <cnp.ndarray>array, axis)
        return cnp.PyArray_DIM(<cnp.ndarray>array, index) if index >= 0 else 1

    cdef int broadcast(self, int first_inner, int last_inner) except -1:
        """Set `sizes` and `count` from the batch that the operands broadcast to, or refuse their shapes."""
        cdef Py_ssize_t size
        cdef int axis
        self.count = 1
        for axis in range(-self.ndim, 0):
            self.sizes[self.ndim + axis] = 1
            if first_inner <= axis <= last_inner:
                continue
            for operand in self.operands:
                size = self.size_along(operand, axis)
                if size != 1:
                    if self.sizes[self.ndim + axis] != 1 and self.sizes[self.ndim + axis] != size:
                        inner_axes = range(first_inner, last_inner + 1) if last_inner != NO_AXIS else range(0)
                        self.python_side.refuse_shapes(self, inner_axes)
                    self.sizes[self.ndim + axis] = size
            self.count *= self.sizes[self.ndim + axis]
        return 0

    cdef int along(self, axis) except -1:
        """Read the operands as batches of sequences along this axis, and refuse an empty sequence."""
        cdef Py_ssize_t length
        if type(axis) is not int or not -self.ndim <= axis < self.ndim:
            axis = self.python_side.axis_index(axis, self.ndim)
        self.axis = axis
        self.axis -= self.ndim if self.axis >= 0 else 0
        self.has_sequences = True
        for operand in self.operands:
            length = self.size_along(operand, self.axis)
            if length == 0 or own_axis(self, <cnp.ndarray>operand, self.axis) < 0:
                self.python_side.refuse_sequences(self, axis)
            self.longest, self.shortest = max(self.longest, length), min(self.shortest or length, length)
        self.broadcast(self.axis, self.axis)
        self.sizes[self.ndim + self.axis] = self.longest
        return 0

    cdef int convert_objects(self, rings, numbers) except -1:
        """Replace each operand of Python ints, which kernels cannot read, by one that these rings can load.

        With several rings its entries are of the kind RESIDUES: one word for each ring.
        """
        cdef Py_ssize_t i
        for i in range(len(self.operands) if self.has_objects else 0):
            if self.operands[i].dtype.hasobject:
                self.operands[i] = self.python_side.for_rings(self.operands[i], self.names[i], rings, numbers)
        self.has_objects = False
        return 0

    cdef new_result(self, dtype, ResultOrder order):
        """Return an uninitialised array of the call's shape, or refuse one that cannot fit in memory."""
        cdef cnp.npy_intp strides[MOST_AXES]
        cdef int axes[MOST_AXES]
        cdef size_t stride = (<cnp.dtype>dtype).itemsize
        cdef int i
        self.result_bytes = stride
        order_axes(self, order, axes)
        for i in range(self.ndim - 1, -1, -1):
            strides[axes[i]] = stride
            stride *= self.sizes[axes[i]] or 1
            self.result_bytes *= self.sizes[axes[i]]
        if self.result_bytes > <double>WORTH_CHECKING:
            require_memory(int(self.result_bytes), "a result", int(self.result_bytes) // dtype.itemsize)
        return new_array(self.ndim, <cnp.npy_intp*>self.sizes, strides, dtype, self.result_bytes)

    cdef target_for(self, numbers, dtype, ResultOrder order, bint may_write_out):
        """Check `out`, and return the array for kernels to write: `out` if they may and can, else a new one.

        Kernels can work in place, so an operand is copied only if it overlaps `out` in some other way.
        """
        cdef cnp.ndarray out = <cnp.ndarray>self.out
        cdef Py_ssize_t i
        if out is None:
            return self.new_result(dtype, order)
        if not (<object>out.descr is dtype and cnp.PyArray_ISCARRAY(out) and has_shape(self, out)):
            self.python_side.check_out(out, self.shape, numbers)
        if not (may_write_out and cnp.PyArray_ISBEHAVED(out) and cnp.PyArray_ISNUMBER(out)):
            return self.new_result(dtype, order)
        for i in range(len(self.operands)):
            if may_overlap(self.operands[i], out) and not same_entries(self.operands[i], out):
                self.replace(i, self.python_side.copied(self.operands[i]))
        return out

    cdef deliver(self, target):
        """Return what the caller gets for a filled target: `out`, or else an array or its one Python number.

        Entries of several words, which NumPy holds as void, become integers first.
        """
        if cnp.PyArray_TYPE(<cnp.ndarray>target) == cnp.NPY_VOID:
            target = unpacked(target)
        if self.out is None:
            return target if cnp.PyArray_NDIM(<cnp.ndarray>target) else target.item()
        if target is not self.out:
            self.python_side.assign(target, self.out)
        return self.out

    cdef int lay_out(self, target, int first_inner, int last_inner) except -1:
        """Fill `layout` for the operands and a target, which may be None, with one block for each row.

        Rows run along the last inner axis. With two inner axes a block is a matrix, and with none an entry.
        """
        cdef Layout* layout = &self.layout
        cdef Py_ssize_t count = len(self.operands)
        cdef int axis
        a, b = self.operands[0] if count else None, self.operands[1] if count > 1 else None
        layout.ndim = layout.height = layout.width = 0
        layout.first.a = first_rows(self, a, first_inner, last_inner)
        layout.first.b = first_rows(self, b, first_inner, last_inner)
        layout.first.target = first_rows(self, target, first_inner, last_inner)
        for axis in range(-self.ndim, 0):
            if not first_inner <= axis <= last_inner:
                add_axis(layout, Axis(
                    size=self.sizes[self.ndim + axis], a_stride=stride_along(self, a, axis),
                    b_stride=stride_along(self, b, axis), target_stride=stride_along(self, target, axis),
                ))
        merge_axes(layout)
        return 0

    def replace(self, Py_ssize_t index, cnp.ndarray operand):
        """Replace an operand by an array of the same shape and values, in another type or order."""
        self.operands[index] = operand
        self.has_objects = any([each.dtype.hasobject for each in self.operands])

    def make_rows_dense(self):
        """Replace each large operand by a copy with dense rows, if some other axis is faster in memory.

        That is so for the columns of a C array. python_side.with_dense_rows makes the test, and the copy.
        """
        cdef Py_ssize_t i
        for i in range(len(self.operands) if self.ndim > 1 else 0):
            if cnp.PyArray_SIZE(self.operands[i]) >= WORTH_REARRANGING and self.operands[i].ndim > 1:
                self.replace(i, self.python_side.with_dense_rows(self.operands[i], self.axis))
