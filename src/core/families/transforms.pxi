# Applies a linear map on digits along one axis, for transform, fwht, kron_transform and their inverses.
#
# This file only lays the call out and chooses its job: BinaryConvolution for binary digits whose lanes are
# narrower than the result's entries, BinaryTransform for binary digits that can work in the target, and
# DigitTransform for the rest. benchmarks/tables/layouts.py has a row for each special layout.

cdef enum:
    NEEDS_COPY = 0  # in place of a count of interleaved rows, which is at least 1


cdef int count_inner_axes(const Layout* layout) noexcept:
    """Return how many of the last axes of the batch fill the gap between two entries of a row of the target.

    They must fill it exactly, as the further axes of a C array do, and else the answer is 0.
    """
    cdef Py_ssize_t filled = layout.first.target.item_bytes
    cdef int i
    for i in range(layout.ndim - 1, -1, -1):
        if layout.axes[i].target_stride != filled:
            break
        filled *= layout.axes[i].size
        if filled == layout.first.target.stride:
            return layout.ndim - i
    return 0


cdef Py_ssize_t fold_inner_axis(Layout* layout) noexcept:
    """Make rows that are interleaved in both arrays into one long row, and return how many it holds.

    Row i's entry j must lie at place j * count + i, as the columns of a C array do, and the layout then
    loses its last axis. If the rows do not lie so, nothing changes, and the answer is 1. But it is
    NEEDS_COPY if they lie so in the target alone: the caller should then copy the operand into the target's
    order, and try again. The target's rows must have more than one entry.
    """
    cdef Block* first = &layout.first
    cdef Axis* inner = &layout.axes[max(layout.ndim - 1, 0)]
    cdef int axes = count_inner_axes(layout)
    if axes == 0:
        return 1
    # Several axes are left only if the operand's strides kept them from merging.
    if axes > 1 or first.a.length > 1 and first.a.stride != inner.size * inner.a_stride:
        return NEEDS_COPY
    first.a.length, first.a.stride = first.a.length * inner.size, inner.a_stride
    first.target.length, first.target.stride = first.target.length * inner.size, inner.target_stride
    layout.ndim -= 1
    return inner.size


cdef Py_ssize_t lay_out_digits(Plan plan, Digits digits, Call call, target) except -1:
    """Lay out the call for this target, and return how many sequences are interleaved in each row.

    The answer may be NEEDS_COPY, as from fold_inner_axis. A real ring takes the two parts of complex
    numbers as two sequences.
    """
    cdef Layout* layout = &call.layout
    cdef Block* first = &layout.first
    call.lay_out(target, call.axis, call.axis)
    if first.target.kind == COMPLEX and (<Ring>plan.rings[0]).parts == 1:
        first.a.item_bytes = first.target.item_bytes = first.target.item_bytes // 2
        first.a.kind = first.target.kind = FLOAT
        add_axis(
            layout, Axis(size=2, a_stride=first.a.item_bytes, b_stride=0, target_stride=first.a.item_bytes)
        )
        merge_axes(layout)
    return fold_inner_axis(layout) if digits.size and digits.outputs > 1 else 1


cdef Py_ssize_t lay_out_copy(Plan plan, Digits digits, Call call, target) except -1:
    """Copy the operand into the target's order, lay the call out for that copy, and return as lay_out_digits.

    The copy is made in the target itself where the job can then work in place, which takes no memory.
    """
    operand = call.operands[0]
    cdef bint fits_target = operand.dtype == target.dtype and operand.shape == target.shape
    if fits_target and target.flags.forc and digits.is_square and plan.join is None:
        target[...] = operand
        call.replace(0, target)
        inner = lay_out_digits(plan, digits, call, target)
        call.replace(0, operand)  # the caller may use the call again, once the target is overwritten
        return inner
    call.replace(0, call.python_side.copied(operand, target))
    return lay_out_digits(plan, digits, call, target)


cdef bint butterflies_fit_target(Ring ring, Block block, Py_ssize_t inner) noexcept:
    """Return whether the butterflies can work in the block's target, on `inner` interleaved sequences.

    The target must be lanes with no gaps, and `inner` lanes must make a size that is_ragged() does not
    reject.
    """
    cdef bint is_lanes = is_dense(&block.target) and block.target.item_bytes == ring.lane
    return is_lanes and not is_ragged(inner * ring.lane)


def transform(Plan plan, Digits digits, Call call, bint may_write_out=True):
    """Return the call's one operand transformed by the digits along its axis, and scaled by the plan.

    The operand is padded or cut to digits.size, and the result has digits.outputs entries. If those are 0,
    both have the operand's length. Unless it `may_write_out`, the call's `out` is left alone until the
    result is complete, as a call that may be refused requires.
    """
    cdef Layout* layout = &call.layout
    cdef Py_ssize_t size = digits.size or call.longest, item = plan.dtype.itemsize, inner
    cdef double products = 2 + digits.count
    cdef Digit digit
    for digit in digits.digits:
        products += digit.outputs / 2 if needs_matrix(digit.kind) else 0
    call.convert_objects(plan.rings, plan.numbers)
    if (<Ring>plan.rings[0]).parts == 1 and plan.dtype.kind == "c" and call.operands[0].dtype != plan.dtype:
        call.replace(0, call.python_side.converted(call.operands[0], plan.dtype))
    call.sizes[call.ndim + call.axis] = digits.outputs or size
    if digits.order != NATURAL and call.out is not None:  # reordering needs dense entries of 4 bytes or more
        may_write_out = may_write_out and call.out.flags.forc and call.out.itemsize >= 4
    cdef bint is_multiword = plan.join is not None and plan.join.exact_words != 0
    cdef ResultOrder order = ROWS_TOGETHER if is_multiword else C_OR_FORTRAN
    target = call.target_for(plan.numbers, plan.dtype, order, may_write_out and digits.is_square)
    if call.count == 0:
        return call.deliver(target)
    inner = lay_out_digits(plan, digits, call, target)
    cdef const Rows* rows = &layout.first.target
    if inner == NEEDS_COPY or digits.order != NATURAL and rows.stride != rows.item_bytes:
        inner = lay_out_copy(plan, digits, call, target)
    cdef bint has_narrow_lanes = (
        digits.is_binary and rows.stride == rows.item_bytes > (<Ring>plan.rings[0]).lane
    )
    if has_narrow_lanes and 1 < inner <= LEAF_WORDS and inner & (inner - 1) == 0 and digits.order == NATURAL:
        # The rows that lie side by side are low bits of one row, which are left alone.
        digits, size, inner = Digits((Digit(SKIP, 2),) * floor_log2(inner) + digits.digits), size * inner, 1
    if has_narrow_lanes and inner == 1:
        cut_into_blocks(layout, BLOCK_ENTRIES, size)
        compute(new_binary_convolution(digits), plan, call, products)
        return call.deliver(target)
    # Rows that lie close together are read faster together, and short ones fill a strip together.
    prefer_long_axis(layout, 4 if digits.order == NATURAL and plan.join is None else 0)
    cdef Py_ssize_t length = max(size * inner, rows.length)
    cdef bint lie_close = (
        layout.ndim and 0 < abs(layout.axes[layout.ndim - 1].target_stride) < abs(rows.stride) and digits.size
    )
    cut_into_blocks(layout, max(BLOCK_BYTES // item, 16 * length if lie_close else 0), length)
    cdef Block block = block_at(layout, 0)
    cdef bint needs_only_butterflies = (
        digits.is_binary and digits.count and plan.join is None and butterflies_fit_target(
            plan.rings[0], block, inner
        )
    )
    if needs_only_butterflies:
        compute(new_binary_transform(digits), plan, call, products)
    else:
        compute(new_digit_transform(digits), plan, call, products)
    return call.deliver(target)
