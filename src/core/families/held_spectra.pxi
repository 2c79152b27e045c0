# Makes, combines and undoes the spectra that a Spectrum keeps between calls.
#
# One Buffer holds the spectrum of one row in every ring of a plan, in Montgomery form. Encoding and
# decoding take a transform each. The arithmetic between them is entry by entry, and takes none.
#
# A spectrum lies in strips of columns that fit in cache, with a plane for each coefficient of an entry. A
# transform is `begin`, for the work across strips, and then `complete` on each strip; `complete` backwards
# and `end` undo it. transforms/spectrum.pxi describes these.

@cython.final
@cython.no_gc
cdef class Encoding(SpectralJob):
    """This job goes either way: from the operand to one ring's spectrum in `held`, or with no operand back.

    Decoding works on a copy, x, of the held spectrum, y, since an inverse transform overwrites its input.
    """
    cdef Spectra spectra
    cdef Buffer held

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_encoding(self.spectra, self.held)

    cdef int prepare(self) except -1:
        """Make the transform, find this ring's spectrum, and if decoding take scratch for a copy."""
        self.prepare_transform(self.tables, (<Tables?>self.tables).extension.degree)
        self.x = self.y = self.spectra.spectrum(self.held, self.ring_index)
        if self.block.a.data == NULL:
            self.x = self.take_spectrum()
        return 0

    cdef void run(self) noexcept nogil:
        """Transform the operand into the held spectrum, or with no operand that spectrum into the target."""
        if self.block.a.data != NULL:
            # Several planes may have gaps between them, which no transform writes but a sum reads.
            if self.shape.strip > self.shape.plane:
                memset(&self.x[0], 0, 8 * self.x.shape[0])
            self.transform.begin(self.block.a, self.ring.r_squared, self.x)
        self.share(<Turn>Encoding.complete_strip, self.strips())
        if self.block.a.data == NULL:
            self.transform.end(self.x, &self.ring.from_montgomery, self.block.target)

    cdef void complete_strip(self, Py_ssize_t strip, Py_ssize_t thread) noexcept nogil:
        """Finish the transform of one strip, or when decoding copy the strip and start to undo it."""
        cdef Py_ssize_t size = self.shape.strip
        cdef uint64_t[::1] x = self.x[strip * size : (strip + 1) * size]
        if self.block.a.data == NULL:
            memcpy(bytes_in(x, 0, 8 * size), bytes_in(self.y, 8 * strip * size, 8 * size), 8 * size)
        self.transform.complete(x, strip, thread, self.block.a.data == NULL)


cdef Encoding new_encoding(Spectra spectra, Buffer held):
    """Return a job that fills `held` from the call's operand, or with no operand the target from `held`."""
    cdef Encoding job = Encoding.__new__(Encoding)
    job.spectra, job.held = spectra, held
    return job


@cython.final
@cython.no_gc
cdef class HeldAlgebra(StripAlgebra):
    """This job fills one ring's `result` with the sum, difference or product of x and y, or a power of x."""
    cdef uint64_t[::1] result
    cdef uint64_t[::1] x
    cdef uint64_t[::1] y  # a spectrum like x, or else one vector with a scalar in every lane

    cdef int prepare(self) except -1:
        """Take the scratch that the action needs."""
        return self.prepare_algebra()

    cdef void run(self) noexcept nogil:
        """Compute every strip of the result, sharing them among the threads."""
        self.share(<Turn>HeldAlgebra.compute_strip, pieces(self.shape.columns, self.shape.width))

    cdef void compute_strip(self, Py_ssize_t strip, Py_ssize_t thread) noexcept nogil:
        """Fill the result's strip with this number."""
        cdef Py_ssize_t size = self.shape.strip, start = strip * size
        cdef Py_ssize_t columns = min(self.shape.columns - strip * self.shape.width, self.shape.width)
        # A spectrum has at least a tile, so only a scalar is as short as one vector.
        cdef bint is_scalar = self.y.shape[0] == VEC_WORDS, is_power = is_raising(self.action)
        cdef uint64_t[::1] result, x
        result, x = self.result[start : start + size], self.x[start : start + size]
        if is_power or size > self.shape.plane and (is_scalar or self.action == MULTIPLY):
            # A power works in place. With several planes, adding a scalar writes only the first, and a
            # product skips the gaps between them. So each starts from a copy.
            memcpy(&result[0], &x[0], 8 * size)
        if is_power:
            if self.conjugations is not None:
                self.invert_strip(result, columns, thread)
            self.raise_strip(result, columns, thread)
        elif is_scalar:  # which is added to the first coefficient, but multiplies them all
            size = size if self.action == MULTIPLY else self.shape.plane
            self.ring.kernels.combine(self.ring, self.action, result[:size], x, self.y)
        elif self.action == MULTIPLY:
            self.multiply_strips(result, x, self.y[start : start + size], thread)
        else:
            self.ring.kernels.combine(self.ring, self.action, result, x, self.y[start : start + size])


@cython.final
cdef class SpectrumPlace:
    """A SpectrumPlace says where one ring's spectrum lies in a buffer, and how it is laid out."""
    cdef Geometry shape
    cdef Py_ssize_t start  # in words
    cdef Py_ssize_t words


@cython.final
cdef class Spectra:
    """Spectra makes, combines and decodes the buffers that hold spectra under one plan.

    It holds only their layout: the Python class Spectrum keeps the buffers. A buffer is never changed once
    it is made. The methods trust that each was made by this same object.
    """
    cdef readonly Plan plan
    cdef list places  # a SpectrumPlace for each ring
    cdef Py_ssize_t words  # of a whole buffer

    def __init__(self, Plan plan):
        """Lay the spectra of the plan's rings one after another."""
        cdef Tables tables
        cdef SpectrumPlace place
        self.plan, self.places = plan, []
        for ring, tables in zip(plan.rings, plan.tables):
            place = SpectrumPlace()
            place.shape = tables.geometry(ring, 1, plan.size, tables.extension.degree)
            place.start = self.words
            place.words = pieces(place.shape.columns, place.shape.width) * place.shape.strip
            self.words += place.words
            self.places.append(place)

    cdef uint64_t[::1] spectrum(self, Buffer held, Py_ssize_t ring_index):
        """Return a view of one ring's spectrum in a buffer."""
        cdef SpectrumPlace place = <SpectrumPlace>self.places[ring_index]
        return view_of(held.memory.data + 8 * place.start, 8 * place.words)

    def encode(self, Call call):
        """Return a new buffer with the spectra of the call's one operand, which is a single row."""
        cdef Buffer held = new_buffer(8.0 * self.words)
        cdef Plan plan = self.plan
        cdef Encoding job
        cdef Team team
        cdef Py_ssize_t i
        call.convert_objects(plan.rings, plan.numbers)
        for i in range(len(plan.rings)):
            call.lay_out(None, -1, -1)
            call.layout.first.a = for_ring(call.layout.first.a, i)
            team = new_team(call, call.workers, self.words * floor_log2(plan.size) / 4.0)
            job = new_encoding(self, held)
            job.assign_ring(plan, i, plan.size)
            team.enlist(job)
            team.run()
        return held

    def decode(self, Buffer held, Py_ssize_t workers, Plan plan, Py_ssize_t length):
        """Return the sequence whose spectra are `held`, as an array with one row of `length` entries.

        `plan` is this object's own, or one with the same spectra whose inverse gives only `length` of the
        entries.
        """
        cdef Call call = one_row_call(workers)
        result = rows_result(plan, call, length, 1)
        compute(new_encoding(self, held), plan, call, products=plan.size / length * floor_log2(plan.size))
        return call.deliver(result)

    cdef Buffer apply(self, Action action, Buffer x, y, Py_ssize_t workers, Powering powering):
        """Return a new buffer with the action applied to x and y, ring by ring.

        Only a power has a `powering`.
        """
        cdef Buffer result = new_buffer(8.0 * self.words)
        cdef double products = powering.products() if powering is not None else 1
        cdef HeldAlgebra job
        cdef Team team
        cdef Py_ssize_t i
        for i in range(len(self.places)):
            job = HeldAlgebra.__new__(HeldAlgebra)
            job.action, job.powering = action, powering
            job.assign_ring(self.plan, i, self.plan.size)
            job.extension, job.shape = (<Tables>job.tables).extension, (<SpectrumPlace>self.places[i]).shape
            job.result, job.x = self.spectrum(result, i), self.spectrum(x, i)
            team = new_team(None, workers, products * job.x.shape[0] * job.extension.degree / 2)
            team.enlist(job)
            if type(y) is Buffer:
                job.y = self.spectrum(<Buffer>y, i)
            else:
                job.y = job.take(VEC_BYTES)
                load_scalar(job.ring, y, i, job.y)
            team.run()
        return result

    def combine(self, Action action, Buffer x, y, Py_ssize_t workers):
        """Return a new buffer with x + y, x - y or x * y, as the action says.

        y is another buffer or a scalar: a float, an int that fits an int64, or an array with one for each
        ring.
        """
        return self.apply(action, x, y, workers, None)

    def power(self, Buffer x, Powering powering, bint is_summed, Py_ssize_t workers):
        """Return a new buffer with the power x^e, or with 1 + x + ... + x^e if it `is_summed`."""
        return self.apply(POWER_SUM if is_summed else POWER, x, x, workers, powering)


cdef int load_scalar(Ring ring, value, Py_ssize_t ring_index, uint64_t[::1] vector) except -1:
    """Fill every lane of one vector with a scalar, in Montgomery form.

    The value is an int that fits an int64, a float, or an array whose entry `ring_index` is this ring's.
    """
    cdef LaneBits bits
    cdef Rows rows = Rows(
        data=<char*>&bits, count=1, length=1, row_stride=0, stride=8, item_bytes=8, kind=SIGNED
    )
    if type(value) is int:
        bits.word = <uint64_t><int64_t>value
    elif type(value) is float:
        bits.double_, rows.kind = value, FLOAT
    else:
        rows = columns_of(rows_of(value), ring_index, 1)
    rows.length, rows.stride = ring.lanes, 0
    load_rows(ring, rows, ring.lanes, ring.r_squared, vector)
    return 0
