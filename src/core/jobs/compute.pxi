# This file has the two steps that most families share: rows_result() lays out a result, and compute() runs
# the family's job over it in every ring of the plan.
#
# A family is one kind of call from Python (src/core/families), and its job is an object with its inputs,
# scratch and loops. Call, Job and Team belong to the driver, and src/fastwalsh/_driver.pxd declares them.
# The driver cuts a call's rows into blocks, and hands each to a job on one of the team's threads.

cdef enum:
    # Short rows are taken this many entries at a time, and a longer row in parts.
    BLOCK_ENTRIES = 1 << 16


cdef int compute(
    RingJob job, Plan plan, Call call, double products
) except -1:
    """Run a new job on every block of the call's layout, in every ring of the plan, and fill the target.

    The job must have its inputs, and no ring yet. An entry costs about as much as `products` products,
    which decides how many threads are worth starting. Return 0, or raise if memory runs out or the call is
    interrupted or refused.
    """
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
    """Return a new result whose rows have `length` entries, and lay the call out to fill it.

    Operands of Python objects are first converted for the plan's rings. The rows are cut into blocks of
    about `block_entries` entries. After compute(), call.deliver() turns the result into what Python gets.
    """
    call.convert_objects(plan.rings, plan.numbers)
    call.make_rows_dense()
    call.sizes[call.ndim + call.axis] = length
    result = call.new_result(plan.dtype, ROWS_TOGETHER)
    call.lay_out(result, call.axis, call.axis)
    cut_into_blocks(&call.layout, block_entries, length)
    return result


cdef Call one_row_call(Py_ssize_t workers):
    """Return a Call that has no operand and a batch of one row, for a job whose input is a held spectrum."""
    cdef Call call = Call.__new__(Call)
    call.operands, call.workers, call.ndim, call.axis, call.sizes[0] = [], workers, 2, -1, 1
    return call
