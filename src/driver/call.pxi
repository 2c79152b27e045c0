# The arrays of one call: how they broadcast, where the result goes, and their layout.
# Axes count from the end, as -1, -2, ..., so that they mean the same in every operand.

cdef enum:
    # A far axis of an operand this large is first made the last, which reads each cache line once.
    WORTH_REARRANGING = 1 << 15

cdef struct Extent:
    uintptr_t low
    uintptr_t high


cdef Extent extent_of(cnp.ndarray array) noexcept:
    cdef uintptr_t start = <uintptr_t>cnp.PyArray_DATA(array)
    cdef Extent extent = Extent(start, start + cnp.PyArray_ITEMSIZE(array))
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
    cdef int i
    if cnp.PyArray_DATA(a) != cnp.PyArray_DATA(b) or not cnp.PyArray_SAMESHAPE(a, b):
        return False
    for i in range(cnp.PyArray_NDIM(a)):
        if cnp.PyArray_DIM(a, i) > 1 and cnp.PyArray_STRIDE(a, i) != cnp.PyArray_STRIDE(b, i):
            return False
    return cnp.PyArray_EquivArrTypes(a, b)


cdef bint overlap(cnp.ndarray a, cnp.ndarray b) noexcept:
    cdef Extent mine = extent_of(a), theirs = extent_of(b)
    return mine.low < theirs.high and theirs.low < mine.high


cdef inline int own_axis(Call call, cnp.ndarray array, int axis) noexcept:
    """Its index in this array, or a negative number. A 1-D sequence lies along any axis."""
    if call.has_sequences and cnp.PyArray_NDIM(array) == 1:
        return 0 if axis == call.axis else -1
    return cnp.PyArray_NDIM(array) + axis


cdef inline Py_ssize_t stride_along(Call call, array, int axis) noexcept:
    """0 where the array repeats."""
    if array is None or call.size_along(array, axis) == 1:
        return 0
    return cnp.PyArray_STRIDE(<cnp.ndarray>array, own_axis(call, <cnp.ndarray>array, axis))


cdef inline bint has_shape(Call call, cnp.ndarray array) noexcept:
    cdef int i
    if cnp.PyArray_NDIM(array) != call.ndim:
        return False
    for i in range(call.ndim):
        if cnp.PyArray_DIM(array, i) != call.sizes[i]:
            return False
    return True


cdef void order_axes(Call call, int order, int* axes) noexcept:
    """The axes of a new result, from the slowest."""
    cdef int ndim = call.ndim, i, j
    cdef cnp.npy_intp* strides
    for i in range(ndim):
        axes[i] = i + (order == ROWS_TOGETHER and i >= ndim + call.axis)
    if order == ROWS_TOGETHER:
        axes[ndim - 1] = ndim + call.axis
        return
    for operand in call.operands if ndim > 1 else ():
        if order == C_OR_FORTRAN:
            if cnp.PyArray_ISFORTRAN(<cnp.ndarray>operand):
                for i in range(ndim):
                    axes[i] = ndim - 1 - i
        elif has_shape(call, <cnp.ndarray>operand):
            strides = cnp.PyArray_STRIDES(<cnp.ndarray>operand)
            for i in range(ndim):
                if strides[i] <= 0 and call.sizes[i] > 1:
                    break
            else:
                for i in range(ndim):
                    j = i
                    while j and strides[axes[j - 1]] < strides[i]:
                        axes[j] = axes[j - 1]
                        j -= 1
                    axes[j] = i
                return


@cython.final
@cython.no_gc
@cython.freelist(4)
cdef class Call:
    """`sizes` is the shape that the operands broadcast to, until a family gives it the result's.
    `count` is the number of rows, whose lengths run from `shortest` to `longest`."""

    @property
    def shape(self):
        return tuple([self.sizes[i] for i in range(self.ndim)])

    cdef Py_ssize_t size_along(self, array, int axis) noexcept:
        cdef int index = own_axis(self, <cnp.ndarray>array, axis)
        return cnp.PyArray_DIM(<cnp.ndarray>array, index) if index >= 0 else 1

    cdef int broadcast(self, int first_skipped, int last_skipped) except -1:
        cdef Py_ssize_t size
        cdef int axis
        self.count = 1
        for axis in range(-self.ndim, 0):
            self.sizes[self.ndim + axis] = 1
            if first_skipped <= axis <= last_skipped:
                continue
            for operand in self.operands:
                size = self.size_along(operand, axis)
                if size != 1:
                    if self.sizes[self.ndim + axis] != 1 and self.sizes[self.ndim + axis] != size:
                        self.reader.refuse_shapes(self, first_skipped, last_skipped)
                    self.sizes[self.ndim + axis] = size
            self.count *= self.sizes[self.ndim + axis]
        return 0

    cdef int along(self, axis) except -1:
        """Reads the operands as batches of sequences."""
        cdef Py_ssize_t length
        if type(axis) is not int or not -self.ndim <= axis < self.ndim:
            axis = self.reader.axis_index(axis, self.ndim)
        self.axis = axis
        self.axis -= self.ndim if self.axis >= 0 else 0
        self.has_sequences = True
        for operand in self.operands:
            length = self.size_along(operand, self.axis)
            if length == 0 or own_axis(self, <cnp.ndarray>operand, self.axis) < 0:
                self.reader.refuse_sequences(self, axis)
            self.longest, self.shortest = max(self.longest, length), min(self.shortest or length, length)
        self.broadcast(self.axis, self.axis)
        self.sizes[self.ndim + self.axis] = self.longest
        return 0

    cdef int for_rings(self, rings, numbers) except -1:
        """Kernels cannot read Python ints, so each ring gets its own residues of them, in C order. The
        operand becomes the first ring's, and the others lie `ring_strides` apart."""
        cdef Py_ssize_t i
        for i in range(len(self.operands) if self.has_objects else 0):
            if self.operands[i].dtype.hasobject:
                stack = self.reader.for_rings(self.operands[i], self.names[i], rings, numbers)
                self.operands[i] = stack[0, ...]
                self.ring_strides[i] = stack.strides[0] if len(stack) > 1 else 0
        self.has_objects = False
        return 0

    cdef new_result(self, dtype, int order):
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

    cdef target_for(self, numbers, dtype, int order, bint may_write_out):
        """`out`, checked, if kernels can write it. They can work in place, but in no other overlap."""
        cdef cnp.ndarray out = <cnp.ndarray>self.out
        cdef Py_ssize_t i
        if out is None:
            return self.new_result(dtype, order)
        if not (<object>out.descr is dtype and cnp.PyArray_ISCARRAY(out) and has_shape(self, out)):
            self.reader.check_out(out, self.shape, numbers)
        if not (may_write_out and cnp.PyArray_ISBEHAVED(out) and cnp.PyArray_ISNUMBER(out)):
            return self.new_result(dtype, order)
        for i in range(len(self.operands)):
            if overlap(self.operands[i], out) and not same_entries(self.operands[i], out):
                self.replace(i, self.reader.copied(self.operands[i]))
        return out

    cdef deliver(self, result):
        """What the caller gets: `out`, or else a new array, or the Python number of one with no axes."""
        if cnp.PyArray_TYPE(<cnp.ndarray>result) == cnp.NPY_VOID:
            result = unpacked(result)
        if self.out is None:
            return result if cnp.PyArray_NDIM(<cnp.ndarray>result) else result.item()
        if result is not self.out:
            self.reader.assign(result, self.out)
        return self.out

    cdef int lay_out(self, target, int first_skipped, int last_skipped) except -1:
        """Rows run along the last of the skipped axes. With two, a block is one matrix."""
        cdef Layout* layout = &self.layout
        cdef Rows* rows = <Rows*>&layout.first
        cdef Py_ssize_t count = len(self.operands), i
        cdef int axis
        a, b = self.operands[0] if count else None, self.operands[1] if count > 1 else None
        layout.ndim = layout.height = layout.width = 0
        for i in range(3):
            array = a if i == 0 else b if i == 1 else target
            rows[i] = one_entry(<cnp.ndarray>array) if array is not None else Rows(NULL, 0, 0, 0, 0, 0, 0)
            if array is not None and last_skipped and self.size_along(array, last_skipped) != 1:
                rows[i].length = self.size_along(array, last_skipped)
                rows[i].stride = stride_along(self, array, last_skipped)
            if array is not None and first_skipped < last_skipped:
                rows[i].count = self.size_along(array, first_skipped)
                rows[i].row_stride = stride_along(self, array, first_skipped)
        for axis in range(-self.ndim, 0):
            if not first_skipped <= axis <= last_skipped:
                add_axis(
                    layout, self.sizes[self.ndim + axis], stride_along(self, a, axis),
                    stride_along(self, b, axis), stride_along(self, target, axis),
                )
        merge_axes(layout)
        return 0

    def replace(self, Py_ssize_t index, cnp.ndarray operand):
        """By an array of the same shape and values, in another type or order."""
        if self.ring_strides[index]:
            raise SystemError("a copy of one ring's residues would leave the others behind")
        self.operands[index] = operand
        self.has_objects = any([each.dtype.hasobject for each in self.operands])

    def rearrange(self):
        """Makes the entries of each row neighbours, where other rows lie between them."""
        cdef Py_ssize_t i
        for i in range(len(self.operands) if self.ndim > 1 else 0):
            if cnp.PyArray_SIZE(self.operands[i]) < WORTH_REARRANGING or self.ring_strides[i]:
                continue
            if self.operands[i].ndim > 1:
                self.replace(i, self.reader.rows_together(self.operands[i], self.axis))
