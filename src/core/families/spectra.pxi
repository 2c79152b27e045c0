# Convolves and raises to powers through any transform: it takes rows to their spectra, works on those entry
# by entry, and comes back. A product costs three transforms and a power two, whatever its exponent.
#
# transforms/spectrum.pxi describes the strips of a spectrum, and the steps `begin`, `complete` and `end` of
# a transform. `complete` does the part that stays inside one strip, so backwards it is the first step.


@cython.final
@cython.no_gc
cdef class ThroughSpectra(SpectralJob):
    """This job multiplies two operands, or raises one, through the spectra of its ring's tables.

    The base of a power is loaded in Montgomery form. Two factors are loaded plain, and the final scaling
    makes up for the Montgomery factor by which their product was divided.
    """

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_through_spectra(self.action, self.powering)

    cdef int prepare(self) except -1:
        """Make the transform, and take a spectrum for each operand."""
        self.extension = (<Tables?>self.tables).extension
        self.prepare_transform(self.tables, self.extension.degree)
        self.x = self.take_spectrum()
        if self.action == MULTIPLY:
            self.y = self.take_spectrum()
        return self.prepare_algebra()

    cdef void run(self) noexcept nogil:
        """Fill the block's target: begin the transforms, combine the strips, and end the inverse."""
        cdef bint is_product = self.action == MULTIPLY
        self.update_columns()
        self.transform.begin(self.block.a, self.ring.one if is_product else self.ring.r_squared, self.x)
        if is_product:
            self.transform.begin(self.block.b, self.ring.one, self.y)
        self.share(<Turn>ThroughSpectra.combine_strip, self.strips())
        self.transform.end(
            self.x, &self.ring.after_product if is_product else &self.ring.from_montgomery, self.block.target
        )

    cdef void combine_strip(self, Py_ssize_t strip, Py_ssize_t thread) noexcept nogil:
        """Finish the transform of one strip, multiply or raise it, and start to undo it, all in cache."""
        cdef Py_ssize_t start = strip * self.shape.strip, stop = start + self.shape.strip
        cdef uint64_t[::1] x = self.x[start:stop]
        self.transform.complete(x, strip, thread, backward=False)
        if self.action == MULTIPLY:
            self.transform.complete(self.y[start:stop], strip, thread, backward=False)
            self.multiply_strips(x, x, self.y[start:stop], thread)
        else:
            if self.conjugations is not None:
                self.invert_strip(x, self.columns_in(strip), thread)
            self.raise_strip(x, self.columns_in(strip), thread)
        self.transform.complete(x, strip, thread, backward=True)


cdef ThroughSpectra new_through_spectra(Action action, Powering powering):
    """Return a job that multiplies two operands, or raises one by `powering`, through their spectra."""
    cdef ThroughSpectra job = ThroughSpectra.__new__(ThroughSpectra)
    job.action, job.powering = action, powering
    return job


cdef through_spectra(Plan plan, Call call, Action action, Powering powering):
    """Return the result of a MULTIPLY, POWER or POWER_SUM on the call's rows. A product has no `powering`.

    The rows are padded to plan.size, or if that is 0 to the longer operand.
    """
    cdef Tables tables = plan.tables[0]
    cdef Py_ssize_t size = plan.size or call.longest
    cdef double products = tables.extension.degree * (powering.products() if powering is not None else 1)
    result = rows_result(plan, call, size, tables.block_entries(plan.rings[0]))
    compute(new_through_spectra(action, powering), plan, call, products=products + 2 * floor_log2(size))
    return call.deliver(result)


def convolve_spectra(Plan plan, Call call):
    """Return the convolutions of the call's two operands, through the transform in the plan's tables."""
    return through_spectra(plan, call, MULTIPLY, None)


def raise_spectra(Plan plan, Call call, Powering powering, bint is_summed):
    """Return the convolution power a^e of each row a, or 1 + a + ... + a^e if it `is_summed`."""
    return through_spectra(plan, call, POWER_SUM if is_summed else POWER, powering)
