# This file has the two steps that most families share: rows_result() lays out a result, and compute() runs
# the family's job over it in every ring of the plan.
#
# A family is one kind of call from Python (src/core/families), and its job is an object with its inputs,
# scratch and loops. Call, Job and Team belong to the driver, and src/fastwalsh/_driver.pxd declares them.
# The driver cuts a call's rows into blocks, and hands each to a job on one of the team's threads.

cdef enum:
    # Families ask rows_result() for blocks of about this many entries. A longer row is a block by itself,
    # and a job that shares it among threads often takes this many entries a turn.
    BLOCK_ENTRIES = 1 << 16


cdef int compute(
    RingJob job, Plan plan, Call call, double products
) except -1:
    """Run a new job on every block of the call's layout, in every ring of the plan, and fill the target.

    The job must have its inputs, and no ring yet. `products` is the family's rough estimate of the work for
    one entry in one ring, counted in multiplications, with loading and storing. It only decides how many
    threads are worth starting. Return 0, or raise: MemoryError, what a signal's handler raised, or Refused
    if a kernel met an impossible division.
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
    """Allocate and return a result whose rows have `length` entries, and change the call so as to fill it.

    Operands of Python objects are first converted for the plan's rings. The rows are cut into blocks of
    about `block_entries` entries. After compute(), call.deliver() turns the result into what Python gets.
    """
    call.convert_objects(plan.rings, plan.numbers)
    call.make_rows_dense()
    call.sizes[call.ndim + call.axis] = length
    result = call.new_result(plan.dtype, ROWS_TOGETHER)
    call.lay_out(result, call.axis, call.axis)  # the first and the last inner axis, as there is only one
    cut_into_blocks(&call.layout, block_entries, length)
    return result


cdef Call one_row_call(Py_ssize_t workers):
    """Return a Call that has no operand, and a result of shape (1, length) once rows_result() has been
    called.

    It is for a job whose input is a held spectrum: a transform that was kept from an earlier call.
    """
    cdef Call call = Call.__new__(Call)
    call.operands, call.workers = [], workers
    call.ndim, call.sizes[0] = 2, 1
    call.axis = -1  # the axes of a call count from the end
    return call
