# How a family's function lays out its result, and has its job run in every ring of the plan.

cdef enum:
    # Short rows are taken this many entries at a time, and a longer row in parts.
    BLOCK_ENTRIES = 1 << 16


cdef int compute(
    RingJob job, Plan plan, Call call, double products
) except -1:
    """Runs a new job on the call's layout, in every ring. An entry costs about this many products."""
    cdef const Block* first = &call.layout.first
    cdef double entries = first.target.count * max(first.a.length, first.b.length, first.target.length)
    cdef Py_ssize_t number
    cdef int axis
    for axis in range(call.layout.ndim):
        entries *= call.layout.axes[axis].size
    if entries == 0:
        return 0
    cdef Team team = new_team(call, call.workers, entries * products * plan.product_cost)
    for number in range(team.job_count):
        if number:
            job = job.twin()
        if plan.join is None:
            job.assign_ring(plan, 0, plan.size or first.target.length)
            team.enlist(job)
        else:
            team.enlist(new_joined_job(job, plan, call))
    return team.run()


cdef rows_result(Plan plan, Call call, Py_ssize_t length, Py_ssize_t block_entries):
    """A new result with rows of this length, and the call laid out in blocks of them."""
    call.convert_objects(plan.rings, plan.numbers)
    call.make_rows_dense()
    call.sizes[call.ndim + call.axis] = length
    result = call.new_result(plan.dtype, ROWS_TOGETHER)
    call.lay_out(result, call.axis, call.axis)
    cut_into_blocks(&call.layout, block_entries, length)
    return result


cdef Call one_row_call(Py_ssize_t workers):
    """With no operand."""
    cdef Call call = Call.__new__(Call)
    call.operands, call.workers, call.ndim, call.axis, call.sizes[0] = [], workers, 2, -1, 1
    return call
