# Multiplies, raises and inverts spectra, a strip at a time, for the families that go through them.
#
# The work is entry by entry, in the extension of each ring: a power takes up to two products for each bit
# of its exponent. spectrum.pxi describes the strips, and kernels/pointwise.pxi has the loops.

@cython.final
cdef class Powering:
    """A Powering holds the exponent of a power for each ring, and whether the base is inverted first."""
    cdef tuple exponents  # for each ring, a number of at least 1, as bytes of "0" and "1" from the top
    cdef tuple conjugations  # None, or for an inverse each ring's matrices of conjugation, as lanes

    def __init__(self, exponents, conjugations=None):
        """Hold the exponents, and for a negative power the conjugations of each ring's extension.

        An extension of degree d has d - 1 conjugations besides the identity, each a d x d matrix in
        Montgomery form.
        """
        self.exponents = tuple(exponents)
        self.conjugations = None if conjugations is None else tuple(
            [LaneArray(each) for each in conjugations]
        )

    cdef double products(self):
        """Return about how many products the power of one entry takes."""
        return 2 * len(self.exponents[0]) + 4

    cdef Py_ssize_t vectors_between_interrupt_checks(self, Py_ssize_t degree):
        """Return how many vectors to raise between checks for an interrupt, in whole bundles.

        A check costs about as much as one product of a bundle, so one is made for about every thousand of
        those.
        """
        return BUNDLE * max(<Py_ssize_t>(1024 / self.products()) // (degree * degree), 1)


@cython.no_gc
cdef class StripAlgebra(RingJob):
    """This is the base of the jobs that multiply, raise and invert the strips of spectra.

    A subclass sets `action`, `powering`, `shape` and `extension`, and then calls prepare_algebra.
    """
    cdef Action action
    cdef Powering powering  # None unless the action is a power
    cdef Geometry shape
    cdef Extension extension
    cdef Exponent exponent  # this ring's
    cdef Py_ssize_t vectors_between_interrupt_checks
    cdef LaneArray conjugations  # this ring's, or None unless the base is to be inverted
    cdef uint64_t[:, ::1] scratch  # for each thread's kernels
    cdef uint64_t[:, ::1] conjugates  # for each thread, two strips for invert_strip

    cdef int prepare_algebra(self) except -1:
        """Pick this ring's exponent and conjugations, and take the scratch that the action needs."""
        cdef Powering powering = self.powering
        cdef Py_ssize_t degree = self.extension.degree, size = self.extension.scratch_bytes
        if powering is not None:
            self.exponent = Exponent(powering.exponents[self.ring_index], self.action == POWER_SUM)
            self.vectors_between_interrupt_checks = powering.vectors_between_interrupt_checks(degree)
            if powering.conjugations is not None:
                self.conjugations = powering.conjugations[self.ring_index]
                self.conjugates = self.take_for_each_thread(16 * self.shape.strip * (degree > 1))
                size = max(size, 8 * self.shape.plane + TILE * VEC_BYTES, panel_bytes(degree))
        if powering is not None or degree > 1:
            self.scratch = self.take_for_each_thread(size)
        return 0

    cdef inline Py_ssize_t plane_words(self) noexcept nogil:
        """Return how many words of a plane hold lanes, without the gap before the next plane."""
        return self.shape.height * self.shape.width * self.ring.lane // 8

    cdef void multiply_strips(
        self, uint64_t[::1] result, const uint64_t[::1] x, const uint64_t[::1] y, Py_ssize_t thread
    ) noexcept nogil:
        """Fill the result, which may be an operand, with the products of the entries of two strips.

        Each is divided by the Montgomery factor.
        """
        cdef Planes planes = Planes(
            stride=self.shape.plane // VEC_WORDS, count=self.plane_words() // VEC_WORDS, step=1
        )
        if self.extension.degree == 1:
            self.ring.kernels.combine(self.ring, MULTIPLY, result[: self.plane_words()], x, y)
        else:
            self.ring.kernels.multiply_planes(
                self.ring, self.extension, result, x, y, planes, self.scratch[thread]
            )

    cdef void raise_strip(self, uint64_t[::1] x, Py_ssize_t columns, Py_ssize_t thread) noexcept nogil:
        """Replace the entries of a strip, in Montgomery form, by x^e, or by 1 + x + ... + x^e.

        Only the first `columns` lanes of each row count. It goes a bundle at a time, and returns early if
        the call must stop. Where at least half of each row is padding, it goes down the columns to leave
        that out.
        """
        cdef Py_ssize_t used = pieces(columns, self.ring.lanes), pitch = self.shape.width // self.ring.lanes
        cdef Py_ssize_t runs = 1, count = (self.shape.height - 1) * pitch + used, step = 1, run, start, at
        cdef Planes planes
        if not (self.exponent.digits[1] or self.exponent.is_summed):  # the C string is just "1": x^1 is x
            return
        if self.shape.height > 1 and 2 * used <= pitch:
            runs, count, step = used, self.shape.height, pitch
        for run in range(runs):
            start = 0
            while start < count:
                if start and start % self.vectors_between_interrupt_checks == 0 and self.must_stop(thread):
                    return
                at = (run + start * step) * VEC_WORDS
                planes = Planes(
                    stride=self.shape.plane // VEC_WORDS, count=min(count - start, <Py_ssize_t>BUNDLE),
                    step=step,
                )
                self.ring.kernels.raise_bundle(
                    self.ring, self.extension, x[at:], planes, self.exponent, self.scratch[thread]
                )
                start += BUNDLE

    cdef void invert_strip(self, uint64_t[::1] x, Py_ssize_t columns, Py_ssize_t thread) noexcept nogil:
        """Replace the entries of a strip, in Montgomery form, by their inverses. A non-unit is refused.

        Only the first `columns` lanes of each row count. An inverse is the product of the entry's other
        conjugates over its norm, which lies in the ring itself. All of it is computed modulo ring.working,
        which may be a multiple of the result's modulus. So the inverse is right modulo that too, as the
        exact division by N that follows needs.
        """
        cdef Py_ssize_t degree = self.extension.degree, words = self.plane_words()
        cdef Py_ssize_t plane = self.shape.plane, i
        cdef MatrixShape shape = MatrixShape(
            outputs=degree, size=degree, blocks=1, pitch=plane // VEC_WORDS, span=words // VEC_WORDS,
            skips_zeros=False,
        )
        cdef const uint64_t[::1] matrix
        cdef uint64_t[::1] others, conjugate
        others = self.conjugates[thread, : self.shape.strip]
        conjugate = self.conjugates[thread, self.shape.strip :]
        for i in range(degree - 1):
            matrix = self.conjugations.view[i * degree * degree * self.ring.lane // 8 :]
            self.ring.kernels.multiply_matrix(
                self.ring, matrix, shape, x, conjugate if i else others, self.scratch[thread]
            )
            if i:
                self.multiply_strips(others, others, conjugate, thread)
        if degree > 1:
            self.multiply_strips(x, x, others, thread)  # which leaves the norm in the first plane
        # The padding becomes 1, or it would be refused as no unit.
        for i in range(self.shape.height):
            fill_with_ones(self.ring, x, i * self.shape.width + columns, (i + 1) * self.shape.width)
        if not self.ring.kernels.invert(self.ring, x[:words], self.ring.one, self.scratch[thread]):
            self.refusal()[0] = 1
        # The first plane goes last, as it holds the inverse of the norm. At degree 1 that is the answer.
        for i in range(degree - 1, -1 if degree > 1 else degree, -1):
            self.ring.kernels.combine(
                self.ring, MULTIPLY, x[i * plane : i * plane + words], others[i * plane :], x
            )


@cython.no_gc
cdef class SpectralJob(StripAlgebra):
    """This is the base of the jobs that take blocks of rows to spectra, work on those, and come back."""
    cdef Transform transform
    cdef uint64_t[::1] x  # the spectrum of the first operand, and then of the result
    cdef uint64_t[::1] y  # that of the second, if there is one

    cdef int prepare_transform(self, Tables tables, Py_ssize_t planes) except -1:
        """Lay out spectra with this many planes, and make and prepare the job that runs these tables."""
        cdef Py_ssize_t rows = max(self.block.a.count, self.block.target.count)
        self.shape = tables.geometry(self.ring, rows, self.size, planes)
        self.transform = <Transform>self.new_part(tables.transform)
        self.transform.tables, self.transform.shape = tables, self.shape
        self.transform.block.target.count = rows
        return self.adopt(self.transform)

    cdef uint64_t[::1] take_spectrum(self):
        """Return scratch for the spectrum of the largest block."""
        return self.take(8.0 * self.shape.strip * self.strips())

    cdef inline Py_ssize_t strips(self) noexcept nogil:
        """Return how many strips the spectrum has."""
        return pieces(self.shape.columns, self.shape.width)

    cdef inline Py_ssize_t columns_in(self, Py_ssize_t strip) noexcept nogil:
        """Return how many columns of the strip with this number are not padding."""
        return min(self.shape.columns - strip * self.shape.width, self.shape.width)

    cdef void update_columns(self) noexcept nogil:
        """Set the spectrum's columns for the block at hand, which may have fewer rows than the first."""
        cdef Geometry shape = (<Tables>self.transform.tables).geometry(
            self.ring, self.block.target.count, self.size, 1
        )
        self.shape.columns = self.transform.shape.columns = shape.columns
