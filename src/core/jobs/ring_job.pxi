# This file defines RingJob, the base class of every job that computes in one ring.

@cython.no_gc
cdef class RingJob(Job):
    """A RingJob does one family's work in one ring, on one block of rows at a time.

    The family's function makes one job and gives it its inputs, which never change: parameters such as an
    action or an exponent. The operands are not inputs, and come in `block`. compute() takes a twin of that
    for every further ring and thread, and assigns each its ring. The driver then calls prepare() once, to
    take scratch, and run() for each block; a subclass overrides both.
    """
    cdef Ring ring
    cdef Py_ssize_t ring_index  # the ring's place among the plan's
    cdef object tables  # the plan's tables for this ring
    cdef Py_ssize_t size  # the entries that rows are padded to
    # A subclass sets this if it uses its target as working space, and so would need more scratch for a
    # target of narrow entries. A JoinedJob then gives it one of whole words.
    cdef bint works_in_target

    cdef RingJob twin(self):
        """Return a new job of the same class with the same inputs.

        The base class has none to copy. A class that has inputs overrides this.
        """
        cdef type job_class = type(self)
        return job_class.__new__(job_class)

    cdef int assign_ring(self, Plan plan, Py_ssize_t index, Py_ssize_t size) except -1:
        """Make this the job of the plan's ring with this index, on rows padded to `size` entries."""
        self.ring, self.ring_index, self.tables = <Ring>plan.rings[index], index, plan.tables[index]
        self.size = size
        return 0

    cdef RingJob new_part(self, type job_class):
        """Return a new job of this class to do a step of the work, with the same ring, tables, size and
        block.
        """
        cdef RingJob part = job_class.__new__(job_class)
        part.ring, part.ring_index, part.tables = self.ring, self.ring_index, self.tables
        part.size = self.size
        part.block = self.block
        return part

    cdef uint64_t[::1] take_lanes(self, double count):
        """Return scratch for `count` lanes, rounded up to whole tiles. The count is a double so as not to
        overflow.

        A tile is TILE vectors, which is ring.tile lanes.
        """
        return self.take(ceil(count / self.ring.tile) * (TILE * VEC_BYTES))
