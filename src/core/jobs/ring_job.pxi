# The base of every job that computes in one ring.

@cython.no_gc
cdef class RingJob(Job):
    """A family's job in one ring.

    The family's function makes one job and gives it its inputs, which never change. `compute` takes a
    twin of that for every further ring and thread, and assigns each its ring.
    """
    cdef Ring ring
    cdef Py_ssize_t ring_index
    cdef object tables
    cdef Py_ssize_t size
    cdef bint works_in_target  # then it would need more scratch for a target of narrow entries

    cdef RingJob twin(self):
        """Return a new job of the same class, with the same inputs. A class that has any overrides this."""
        cdef type job_class = type(self)
        return job_class.__new__(job_class)

    cdef int assign_ring(self, Plan plan, Py_ssize_t index, Py_ssize_t size) except -1:
        """Makes this the job of the plan's ring with this index, on rows padded to `size`."""
        self.ring, self.ring_index, self.tables = <Ring>plan.rings[index], index, plan.tables[index]
        self.size = size
        return 0

    cdef RingJob new_part(self, type job_class):
        cdef RingJob part = job_class.__new__(job_class)
        part.ring, part.ring_index, part.tables = self.ring, self.ring_index, self.tables
        part.size = self.size
        part.block = self.block
        return part

    cdef uint64_t[::1] take_lanes(self, double count):
        """In whole tiles."""
        return self.take(ceil(count / self.ring.tile) * (TILE * VEC_BYTES))
