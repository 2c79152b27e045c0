# Convolutions and powers through any transform.
#
# A spectrum is held in strips, so that work on one finds it in cache. A strip has a plane for each
# coefficient of an entry, and a plane has `height` rows of `width` lanes. The spectrum's columns run
# through the strips, and the lanes after the last are padding.

cdef enum:
    FLAT_STRIP = 1 << 11  # in lanes

cdef struct Geometry:
    Py_ssize_t columns
    Py_ssize_t height
    Py_ssize_t width
    Py_ssize_t plane  # in words, as is a strip
    Py_ssize_t strip


cdef inline Geometry geometry_of(
    Ring ring, Py_ssize_t columns, Py_ssize_t height, Py_ssize_t width, Py_ssize_t planes
) noexcept nogil:
    """Planes a power of two apart would compete for the same cache sets."""
    cdef Py_ssize_t plane = (height | (planes > 1)) * width * ring.lane // 8
    return Geometry(columns, height, width, plane, planes * plane)


cdef class Tables:
    """What a transform needs in one ring."""
    cdef readonly Extension extension
    cdef type transform

    cdef Geometry geometry(
        self, Ring ring, Py_ssize_t rows, Py_ssize_t size, Py_ssize_t planes
    ) noexcept nogil:
        return geometry_of(
            ring, rows * size, 1, min(rounded_up(rows * size, ring.tile), <Py_ssize_t>FLAT_STRIP), planes
        )

    cdef Py_ssize_t block_entries(self, Ring ring) noexcept:
        return 1 << 15


@cython.final
cdef class PlainTables(Tables):
    """For operations that need no roots of unity: a spectrum is the plain transform."""
    cdef readonly Digits forward
    cdef readonly Digits inverse

    def __init__(self, Extension extension, Digits forward, Digits inverse):
        self.extension, self.forward, self.inverse = extension, forward, inverse
        self.transform = PlainTransform

    @property
    def nbytes(self):
        return self.forward.nbytes


@cython.no_gc
cdef class Transform(RingJob):
    """A transform is `begin`, and then `complete` on each strip. `complete` backwards and `end` undo it."""
    cdef Geometry shape

    cdef void begin(self, Rows rows, uint64_t factor, uint64_t[::1] spectrum) noexcept nogil:
        pass

    cdef void complete(
        self, uint64_t[::1] strip, Py_ssize_t index, bint backward, Py_ssize_t thread
    ) noexcept nogil:
        pass

    cdef void end(self, uint64_t[::1] spectrum, const Scaling* scaling, Rows rows) noexcept nogil:
        """Overwrites the spectrum."""


@cython.final
@cython.no_gc
cdef class PlainTransform(Transform):
    cdef DigitTransform forward
    cdef DigitTransform inverse

    cdef DigitTransform part_for(self, Digits digits, Py_ssize_t length):
        cdef DigitTransform part = <DigitTransform>self.new_part(DigitTransform)
        cdef Py_ssize_t lane = self.ring.lane, count = self.block.target.count
        part.detail, part.block.a.length = digits, self.size
        part.block.target = Rows(NULL, count, length, length * lane, lane, lane, LANES)
        self.adopt(part)
        return part

    cdef int prepare(self) except -1:
        cdef PlainTables tables = self.tables
        if self.block.a.data != NULL:
            self.forward = self.part_for(tables.forward, self.size)
        if self.block.target.data != NULL:
            self.inverse = self.part_for(tables.inverse, self.block.target.length)
        return 0

    cdef void begin(self, Rows rows, uint64_t factor, uint64_t[::1] spectrum) noexcept nogil:
        cdef Py_ssize_t used = rows.count * self.size * self.ring.lane
        cdef Py_ssize_t rest = pieces(used, 8 * self.shape.strip) * 8 * self.shape.strip - used
        self.forward.block.a, self.forward.first_factor = rows, factor
        self.forward.block.target = rows_in(spectrum, rows.count, self.size, self.ring.lane, LANES)
        self.forward.run()
        if rest:
            memset(bytes_in(spectrum, used, rest), 0, rest)

    cdef void end(self, uint64_t[::1] spectrum, const Scaling* scaling, Rows rows) noexcept nogil:
        self.inverse.block.a = rows_in(spectrum, rows.count, self.size, self.ring.lane, LANES)
        self.inverse.block.target = rows_in(spectrum, rows.count, rows.length, self.ring.lane, LANES)
        self.inverse.run()
        self.inverse.block.target, self.inverse.lanes, self.inverse.scaling = rows, spectrum, scaling[0]
        self.inverse.share(<Turn>DigitTransform.store_piece, pieces(rows.count * rows.length, BLOCK_ENTRIES))


@cython.final
cdef class Powering:
    """An exponent of at least 1 for each ring, in binary digits. With the `conjugations` of each ring's
    extension, as matrices in lanes, it is the inverse that is raised."""
    cdef tuple exponents
    cdef tuple conjugations

    def __init__(self, exponents, conjugations=None):
        self.exponents = tuple(exponents)
        self.conjugations = None if conjugations is None else tuple([Words(each) for each in conjugations])

    cdef double products(self):
        return 2 * len(self.exponents[0]) + 4

    cdef Py_ssize_t patience(self, Py_ssize_t degree):
        """The vectors to raise between looks at the clock, each of which costs about a bundle's product."""
        return BUNDLE * max(<Py_ssize_t>(1024 / self.products()) // (degree * degree), 1)


@cython.no_gc
cdef class StripAlgebra(RingJob):
    """Products, powers and inverses of strips. Its detail is the Powering, if the action is a power."""
    cdef Geometry shape
    cdef Extension extension
    cdef Exponent exponent
    cdef Py_ssize_t patience
    cdef Words conjugations
    cdef uint64_t[:, ::1] scratch
    cdef uint64_t[:, ::1] conjugates

    cdef int prepare_algebra(self, Powering powering) except -1:
        cdef Py_ssize_t degree = self.extension.degree, size = self.extension.scratch_bytes
        if powering is not None:
            self.exponent = Exponent(powering.exponents[self.ring_index], self.action == POWER_SUM)
            self.patience = powering.patience(degree)
            if powering.conjugations is not None:
                self.conjugations = powering.conjugations[self.ring_index]
                self.conjugates = self.take_for_each_thread(16 * self.shape.strip * (degree > 1))
                size = max(size, 8 * self.shape.plane + TILE * VEC_BYTES, panel_bytes(degree))
        if powering is not None or degree > 1:
            self.scratch = self.take_for_each_thread(size)
        return 0

    cdef inline Py_ssize_t plane_words(self) noexcept nogil:
        """Those in use."""
        return self.shape.height * self.shape.width * self.ring.lane // 8

    cdef void multiply_strips(
        self, uint64_t[::1] result, const uint64_t[::1] x, const uint64_t[::1] y, Py_ssize_t thread
    ) noexcept nogil:
        cdef Planes planes = Planes(self.shape.plane // VEC_WORDS, self.plane_words() // VEC_WORDS, 1)
        if self.extension.degree == 1:
            self.ring.kernels.combine(self.ring, MULTIPLY, result[: self.plane_words()], x, y)
        else:
            self.ring.kernels.multiply_planes(
                self.ring, self.extension, result, x, y, planes, self.scratch[thread]
            )

    cdef void raise_strip(self, uint64_t[::1] x, Py_ssize_t columns, Py_ssize_t thread) noexcept nogil:
        """A bundle at a time, as it may take long; down the columns if that leaves out enough padding."""
        cdef Py_ssize_t used = pieces(columns, self.ring.lanes), pitch = self.shape.width // self.ring.lanes
        cdef Py_ssize_t runs = 1, count = (self.shape.height - 1) * pitch + used, step = 1, run, start, at
        cdef Planes planes
        if not (self.exponent.digits[1] or self.exponent.is_summed):
            return
        if self.shape.height > 1 and 2 * used <= pitch:
            runs, count, step = used, self.shape.height, pitch
        for run in range(runs):
            for start in range(0, count, 16):
                if start and start % self.patience == 0 and self.must_stop(thread):
                    return
                at = (run + start * step) * VEC_WORDS
                planes = Planes(self.shape.plane // VEC_WORDS, min(count - start, <Py_ssize_t>BUNDLE), step)
                self.ring.kernels.raise_bundle(
                    self.ring, self.extension, x[at:], planes, self.exponent, self.scratch[thread]
                )

    cdef void invert_strip(self, uint64_t[::1] x, Py_ssize_t columns, Py_ssize_t thread) noexcept nogil:
        """The product of the other conjugates over the norm, which lies in the ring. All of it is computed
        modulo the working modulus, so the inverse is right to that precision. A non-unit is refused."""
        cdef Py_ssize_t degree = self.extension.degree, words = self.plane_words()
        cdef Py_ssize_t plane = self.shape.plane, i
        cdef MatrixShape shape = MatrixShape(degree, degree, 1, plane // VEC_WORDS, words // VEC_WORDS, False)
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
            self.multiply_strips(x, x, others, thread)
        for i in range(self.shape.height):
            fill_with_ones(self.ring, x, i * self.shape.width + columns, (i + 1) * self.shape.width)
        if not self.ring.kernels.invert(self.ring, x[:words], self.ring.one, self.scratch[thread]):
            self.refusal()[0] = 1
        for i in range(degree - 1, -1 if degree > 1 else degree, -1):
            self.ring.kernels.combine(
                self.ring, MULTIPLY, x[i * plane : i * plane + words], others[i * plane :], x
            )


@cython.no_gc
cdef class Spectral(StripAlgebra):
    """Takes blocks of rows to spectra and back."""
    cdef Transform transform
    cdef uint64_t[::1] x
    cdef uint64_t[::1] y

    cdef int prepare_transform(self, Tables tables, Py_ssize_t planes) except -1:
        cdef Py_ssize_t rows = max(self.block.a.count, self.block.target.count)
        self.shape = tables.geometry(self.ring, rows, self.size, planes)
        self.transform = <Transform>self.new_part(tables.transform)
        self.transform.tables, self.transform.shape = tables, self.shape
        self.transform.block.target.count = rows
        return self.adopt(self.transform)

    cdef uint64_t[::1] take_spectrum(self):
        return self.take(8.0 * self.shape.strip * self.strips())

    cdef inline Py_ssize_t strips(self) noexcept nogil:
        return pieces(self.shape.columns, self.shape.width)

    cdef inline Py_ssize_t columns_in(self, Py_ssize_t strip) noexcept nogil:
        return min(self.shape.columns - strip * self.shape.width, self.shape.width)

    cdef void count_columns(self) noexcept nogil:
        """The last block may have fewer rows than the first."""
        cdef Geometry shape = (<Tables>self.transform.tables).geometry(
            self.ring, self.block.target.count, self.size, 1
        )
        self.shape.columns = self.transform.shape.columns = shape.columns


@cython.final
@cython.no_gc
cdef class ThroughSpectra(Spectral):
    """A product, or a power. A single operand is in Montgomery form; two are plain, and the scaling mends
    their product."""

    cdef int prepare(self) except -1:
        self.extension = (<Tables?>self.tables).extension
        self.prepare_transform(self.tables, self.extension.degree)
        self.x = self.take_spectrum()
        if self.action == MULTIPLY:
            self.y = self.take_spectrum()
        return self.prepare_algebra(self.detail)

    cdef void run(self) noexcept nogil:
        cdef bint is_product = self.action == MULTIPLY
        self.count_columns()
        self.transform.begin(self.block.a, self.ring.one if is_product else self.ring.r_squared, self.x)
        if is_product:
            self.transform.begin(self.block.b, self.ring.one, self.y)
        self.share(<Turn>ThroughSpectra.combine_strip, self.strips())
        self.transform.end(
            self.x, &self.ring.after_product if is_product else &self.ring.from_montgomery, self.block.target
        )

    cdef void combine_strip(self, Py_ssize_t strip, Py_ssize_t thread) noexcept nogil:
        cdef Py_ssize_t start = strip * self.shape.strip, stop = start + self.shape.strip
        cdef uint64_t[::1] x = self.x[start:stop]
        self.transform.complete(x, strip, False, thread)
        if self.action == MULTIPLY:
            self.transform.complete(self.y[start:stop], strip, False, thread)
            self.multiply_strips(x, x, self.y[start:stop], thread)
        else:
            if self.conjugations is not None:
                self.invert_strip(x, self.columns_in(strip), thread)
            self.raise_strip(x, self.columns_in(strip), thread)
        self.transform.complete(x, strip, True, thread)


cdef through_spectra(Plan plan, Call call, int action, Powering powering):
    cdef Tables tables = plan.tables[0]
    cdef Py_ssize_t size = plan.size or call.longest
    cdef double products = tables.extension.degree * (powering.products() if powering is not None else 1)
    result = rows_result(plan, call, size, tables.block_entries(plan.rings[0]))
    compute(ThroughSpectra, plan, call, products + 2 * floor_log2(size), action, powering)
    return call.deliver(result)


def convolve_spectra(Plan plan, Call call):
    return through_spectra(plan, call, MULTIPLY, None)


def raise_spectra(Plan plan, Call call, Powering powering, bint is_summed):
    return through_spectra(plan, call, POWER_SUM if is_summed else POWER, powering)
