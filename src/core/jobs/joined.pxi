# This file runs a job in each of a plan's several rings, and joins their results by the Chinese remainder
# theorem. Join, in plan.pxi, describes the mathematics, and kernels/remainders.pxi has the scalar loops.

cdef enum:
    # This many entries are joined at a time, so that every ring's residues stay in cache.
    JOINED_AT_ONCE = 1 << 11


cdef JoinedJob new_joined_job(RingJob first_job, Plan plan, Call call):
    """Return a job that runs this one in the plan's first ring and a twin in each other, and joins them."""
    cdef RingJob ring_job
    cdef Py_ssize_t i
    cdef JoinedJob job = JoinedJob.__new__(JoinedJob)
    job.join, job.has_new_target = plan.join, call.out is None
    size = plan.size or call.layout.first.target.length
    job.ring_jobs = []
    for i in range(len(plan.rings)):
        ring_job = first_job.twin() if i else first_job
        ring_job.assign_ring(plan, i, size)
        job.ring_jobs.append(ring_job)
    job.count = len(job.ring_jobs)
    # The last ring decides: primes all have lanes of one size, and after an odd modulus comes the power of
    # two, which is then the only ring that waits.
    job.residue_bytes = 4 if (<Ring>plan.rings[job.count - 1]).modulus <= 2**32 else 8
    return job


@cython.final
@cython.no_gc
cdef class JoinedJob(Job):
    """A JoinedJob runs a job for each ring on every block, and joins their results into the target.

    The first ring's results are 64-bit words, which lie in the target itself where they can. Those of the
    other rings wait in scratch, all in entries of `residue_bytes`. A digit, here, is one of those that
    Garner's algorithm finds (see Join).
    """
    cdef Join join
    cdef list ring_jobs  # a RingJob for each ring
    cdef Py_ssize_t count  # of the rings
    cdef bint has_new_target  # false if there is an `out`, as that may be an operand that rings still read
    cdef bint is_in_target  # whether `first_results` is the target's own memory
    cdef Py_ssize_t residue_bytes  # the size of one waiting residue, and of one digit: 4 or 8
    cdef Py_ssize_t room  # the words of `waiting` that each ring has
    cdef Py_ssize_t piece  # the entries that one turn of the join takes; threads share the turns
    cdef uint64_t[::1] first_results  # the first ring's results
    cdef uint64_t[::1] waiting  # the other rings' results, one ring after another
    # The rest is scratch for Garner's algorithm, with a separate share for each thread.
    cdef uint64_t[:, ::1] digits  # a piece of each prime's residues, which become its digits in place
    cdef uint64_t[:, ::1] panels  # for the kernel multiply_matrix
    cdef uint64_t[:, ::1] widened  # a piece of digits widened to words, and a piece of their totals

    cdef inline Py_ssize_t entries(self) noexcept nogil:
        """Return the number of entries in the target of the block at hand."""
        return self.block.target.count * self.block.target.length

    cdef int prepare(self) except -1:
        """Take the scratch for the results and the join, and prepare the job of each ring.

        Those jobs run one after another, so they can share scratch. Before adopt() prepares one, all that
        the earlier ones took is offered to it; at the end the offer is withdrawn.
        """
        cdef RingJob ring_job
        # Under a modulus a new target has entries of one word, which is what the first ring's results take.
        self.is_in_target = self.has_new_target and not self.join.exact_words and is_dense(&self.block.target)
        if not self.is_in_target:
            self.first_results = self.take(8.0 * self.entries())
        self.room = rounded_up(self.residue_bytes * self.entries(), CACHE_LINE_BYTES) // 8
        self.waiting = self.take(8.0 * self.room * (self.count - 1))
        self.piece = min(rounded_up(self.entries(), 2 * CACHE_LINE_BYTES), <Py_ssize_t>JOINED_AT_ONCE)
        if self.join.garner:
            self.digits = self.take_for_each_thread(self.residue_bytes * self.piece * self.count)
            self.panels = self.take_for_each_thread(panel_bytes(self.count))
            self.widened = self.take_for_each_thread(16 * self.piece)
        cdef Py_ssize_t mark = self.scratch_mark()
        self.aim_first_results()
        for ring_job in self.ring_jobs:
            self.offer_scratch(mark, is_free=True)
            self.point_at_results(ring_job)
            self.adopt(ring_job)
        self.offer_scratch(mark, is_free=False)
        return 0

    cdef void aim_first_results(self) noexcept nogil:
        """Point `first_results` at the target of the block at hand, if the first ring's results go there."""
        if self.is_in_target:
            self.first_results = view_of(self.block.target.data, 8 * self.entries())

    cdef Rows results_of(self, Py_ssize_t index) noexcept nogil:
        """Return the rows in which the ring with this index keeps its results until the join."""
        cdef const Rows* target = &self.block.target
        if index == 0:
            return rows_in(self.first_results, target.count, target.length, 8, UNSIGNED)
        cdef uint64_t[::1] waiting = self.waiting[(index - 1) * self.room : index * self.room]
        return rows_in(waiting, target.count, target.length, self.residue_bytes, UNSIGNED)

    cdef void point_at_results(self, RingJob ring_job) noexcept nogil:
        """Give a ring's job the operands of the block at hand, and a target for its results.

        A job that works in its target borrows the place of the first ring's results, whose entries are
        whole words.
        """
        ring_job.block.a = for_ring(self.block.a, ring_job.ring_index)
        ring_job.block.b = for_ring(self.block.b, ring_job.ring_index)
        ring_job.block.target = self.results_of(0 if ring_job.works_in_target else ring_job.ring_index)

    cdef void run_ring_job(self, RingJob ring_job) noexcept nogil:
        """Run one ring's job on the block, and move its results to their own place if it borrowed another."""
        self.point_at_results(ring_job)
        ring_job.run()
        cdef Rows own = self.results_of(ring_job.ring_index)
        if own.data != ring_job.block.target.data:
            copy_items(own.data, own.stride, ring_job.block.target.data, 8, own.item_bytes, self.entries())

    cdef void run(self) noexcept nogil:
        """Fill the block's target: run every ring's job, and then join their results piece by piece.

        The first ring goes last, as the others may borrow the place of its results.
        """
        cdef Py_ssize_t i
        self.aim_first_results()
        for i in range(self.count - 1, -1, -1):
            self.run_ring_job(<RingJob>list_item(self.ring_jobs, i))
        # Only the join of an odd modulus with a power of two has an inverse.
        cdef Turn join = <Turn>JoinedJob.join_two if self.join.inverse else <Turn>JoinedJob.join_primes
        self.share(join, pieces(self.entries(), self.piece))

    cdef void join_two(self, Py_ssize_t turn, Py_ssize_t _thread) noexcept nogil:
        """Join piece number `turn` of the results modulo an odd number and a power of two, into the target.

        With residues x under the odd modulus and y under the even one, the result is
        x + odd * ((y - x) / odd modulo the power of two).
        """
        cdef Py_ssize_t start = turn * self.piece, size = min(self.piece, self.entries() - start)
        cdef const char* even_residues = bytes_in(
            self.waiting, start * self.residue_bytes, size * self.residue_bytes
        )
        cdef uint64_t odd = self.join.odd, inverse = self.join.inverse
        cdef uint64_t mask = (<RingJob>list_item(self.ring_jobs, 1)).ring.plain.mask
        cdef uint64_t[::1] odd_residues = self.first_results[start : start + size]
        if self.residue_bytes == 4:
            join_power_of_two[uint32_t](
                odd_residues, <const uint32_t*>even_residues, odd, <uint32_t>inverse, <uint32_t>mask
            )
        else:
            join_power_of_two[uint64_t](odd_residues, <const uint64_t*>even_residues, odd, inverse, mask)
        if not self.is_in_target:
            store(WORDS, &WORDS.unscaled, odd_residues, 0, size, &self.block.target, start)

    cdef void apply_garner_row(self, Py_ssize_t index, Py_ssize_t thread) noexcept nogil:
        """Turn one prime's residues into its digits, by its row of weights, in the ring join.rings[index].

        The thread's `digits` have a row for each prime. Row `index` becomes the weighted sum of itself and
        the rows before it. An index one past the last prime means the ring that reduces: it sums all the
        rows, and leaves the results in the last.
        """
        cdef Py_ssize_t row = min(index, self.count - 1), pitch = self.piece * self.residue_bytes // 8
        cdef PyObject* ring = tuple_item(self.join.rings, index)
        (<Ring>ring).kernels.multiply_matrix(
            <Ring>ring, (<LaneArray>tuple_item(self.join.garner, index)).view,
            MatrixShape(
                outputs=1, size=row + 1, blocks=1, pitch=pitch // VEC_WORDS, span=pitch // VEC_WORDS,
                skips_zeros=False,
            ),
            self.digits[thread], self.digits[thread, row * pitch :], self.panels[thread],
        )

    cdef void join_primes(self, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
        """Join piece number `turn` of the primes' residues into the target, by Garner's algorithm.

        The digits are found from the lowest up. Then one more ring sums them, or else they are taken from
        the highest down: into exact integers by Horner's rule, where start_numbers() reads the sign from
        the top digit, or times their place values under the modulus.
        """
        cdef Py_ssize_t start = turn * self.piece, size = min(self.piece, self.entries() - start), i
        cdef Py_ssize_t exact_words = self.join.exact_words, last = self.count - 1
        cdef PyObject* unsigned_ring = <PyObject*>HALF_WORDS if self.residue_bytes == 4 else <PyObject*>WORDS
        cdef Source source
        cdef Rows rows
        cdef uint64_t[::1] digits, totals
        # Under a modulus, two 4-byte digits make one word, d[i] + p[i] * d[i + 1], which is multiplied by
        # the place value of d[i] alone.
        cdef bint is_paired = self.residue_bytes == 4 and not exact_words, keeps_higher
        cdef const char* stored_digits
        cdef uint64_t prime
        for i in range(self.count):
            rows = self.results_of(i)
            source = source_of(<Ring>unsigned_ring, rows, rows.length)
            # A whole piece is loaded, so that zeros pad a short one for the kernel.
            load(<Ring>unsigned_ring, &source, start, self.piece, 1, self.digits[thread], i * self.piece)
            if i:
                self.apply_garner_row(i, thread)
        if self.join.places is None and not exact_words:
            self.apply_garner_row(self.count, thread)
            # The scaling that changes nothing is the same in HALF_WORDS as in WORDS.
            store(
                <Ring>unsigned_ring, &WORDS.unscaled, self.digits[thread], last * self.piece, size,
                &self.block.target, start,
            )
            return
        digits, totals = self.widened[thread, :size], self.widened[thread, self.piece : self.piece + size]
        if exact_words:
            totals = view_of(self.block.target.data + 8 * exact_words * start, 8 * exact_words * size)
        else:
            totals[:] = 0
        for i in range(last, -1, -1):
            prime = (<Ring>tuple_item(self.join.rings, i)).largest + 1
            stored_digits = bytes_in(
                self.digits[thread], i * self.piece * self.residue_bytes, size * self.residue_bytes
            )
            if self.residue_bytes == 4:
                # The step before has left digit i + 1 in `digits`. A radix of 0 drops it.
                keeps_higher = is_paired and i % 2 == 0 and i < last
                pack_digits(digits, <const uint32_t*>stored_digits, <uint32_t>prime if keeps_higher else 0U)
            else:
                memcpy(&digits[0], stored_digits, 8 * size)
            if exact_words and i == last:
                start_numbers(totals, exact_words, digits, prime)
            elif exact_words:
                push_digits(totals, exact_words, digits, prime)
            elif not is_paired or i % 2 == 0:
                add_place_values(
                    totals, digits, self.join.places[i, <Py_ssize_t>PLACE_VALUE],
                    self.join.places[i, <Py_ssize_t>PLACE_QUOTIENT], self.join.largest,
                )
        if not exact_words:
            store(WORDS, &WORDS.unscaled, totals, 0, size, &self.block.target, start)
