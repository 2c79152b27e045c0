# A plan, and how a family's job comes to run in each of its rings.

# What a family is to do.
cpdef enum:
    COPY
    ADD
    SUBTRACT
    MULTIPLY
    MULTIPLY_PLAIN  # of lanes that are not in Montgomery form, into one that is not
    DIVIDE
    POWER
    POWER_SUM
    EXP
    LOG


@cython.final
cdef class Plan:
    """The mathematics of a call: the numbers of its result, the rings that compute it and how they are
    joined, the size that rows are padded to, and each ring's tables of digits or roots."""
    cdef readonly object numbers
    cdef readonly tuple rings
    cdef readonly Join join
    cdef readonly Py_ssize_t size
    cdef readonly tuple tables
    cdef object dtype
    cdef double product_cost  # in nanoseconds, for an entry in every ring

    def __init__(self, numbers, tuple rings, Join join, Py_ssize_t size=0, tuple tables=None):
        cdef Ring ring
        self.numbers, self.rings, self.join, self.size = numbers, rings, join, size
        self.tables = tables or (None,) * len(rings)
        self.dtype = join.dtype if join is not None and join.words else numbers.dtype
        for ring in rings:
            self.product_cost += ring.lane * ring.lane / (2.0 * VEC_BYTES)

    @property
    def nbytes(self):
        return 1024 * len(self.rings) + bytes_of((self.join, self.tables))


@cython.no_gc
cdef class RingJob(Job):
    """A family's job in one ring."""
    cdef Ring ring
    cdef Py_ssize_t ring_index
    cdef object tables
    cdef Py_ssize_t size
    cdef int action
    cdef object detail  # whatever else the family's function has to tell its job
    cdef bint works_in_target  # then it would need more scratch for a target of narrow entries

    cdef RingJob new_part(self, type family):
        cdef RingJob part = family.__new__(family)
        part.ring, part.ring_index, part.tables = self.ring, self.ring_index, self.tables
        part.size = self.size
        part.block = self.block
        return part

    cdef uint64_t[::1] take_lanes(self, double count):
        """In whole tiles."""
        return self.take(ceil(count / self.ring.tile) * (TILE * VEC_BYTES))


cdef RingJob new_job(type family, Plan plan, Py_ssize_t index, Py_ssize_t size, int action, detail):
    cdef RingJob job = family.__new__(family)
    job.ring, job.ring_index, job.tables = <Ring>plan.rings[index], index, plan.tables[index]
    job.size, job.action, job.detail = size, action, detail
    return job


cdef int compute(type family, Plan plan, Call call, double products, int action=COPY, detail=None) except -1:
    """Runs a family on the call's layout. An entry costs about as much as this many products."""
    cdef const Block* first = &call.layout.first
    cdef double entries = first.target.count * max(first.a.length, first.b.length, first.target.length)
    cdef Py_ssize_t _job
    cdef int axis
    for axis in range(call.layout.ndim):
        entries *= call.layout.axes[axis].size
    if entries == 0:
        return 0
    cdef Team team = new_team(call, call.workers, entries * products * plan.product_cost)
    for _job in range(team.job_count):
        if plan.join is None:
            team.enlist(new_job(family, plan, 0, plan.size or first.target.length, action, detail))
        else:
            team.enlist(joined(family, plan, call, action, detail))
    return team.run()


cdef rows_result(Plan plan, Call call, Py_ssize_t length, Py_ssize_t block_entries):
    """A new result with rows of this length, and the call laid out in blocks of them."""
    call.for_rings(plan.rings, plan.numbers)
    call.rearrange()
    call.sizes[call.ndim + call.axis] = length
    result = call.new_result(plan.dtype, ROWS_TOGETHER)
    call.lay_out(result, call.axis, call.axis)
    cut_into_blocks(&call.layout, block_entries, length)
    return result
