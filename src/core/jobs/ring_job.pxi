# The base of every job that computes in one ring.

@cython.no_gc
cdef class RingJob(Job):
    """A family's job in one ring."""
    cdef Ring ring
    cdef Py_ssize_t ring_index
    cdef object tables
    cdef Py_ssize_t size
    cdef Action action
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


cdef RingJob new_job(type family, Plan plan, Py_ssize_t index, Py_ssize_t size, Action action, detail):
    cdef RingJob job = family.__new__(family)
    job.ring, job.ring_index, job.tables = <Ring>plan.rings[index], index, plan.tables[index]
    job.size, job.action, job.detail = size, action, detail
    return job
