# Computes one entry of the inverse transform of a held spectrum that has PlainTables, in under N additions.
#
# A row of a digit's inverse matrix has one or two terms. So if the spectrum is cut into one part for each
# value of the top digit, the entry depends only on one part, or on the sum or difference of two. The same
# then holds for the next digit of what is left.

# One row of a digit's inverse matrix: part `first`, plus or minus part `second`.
cdef struct InverseRow:
    Py_ssize_t first
    Py_ssize_t second  # outside the digit's range if the row has only one term
    Action action  # ADD or SUBTRACT


cdef inline InverseRow inverse_row(DigitKind kind, Py_ssize_t value) noexcept nogil:
    """Return row number `value` of the matrix of an XOR, XNOR, OR_INVERSE or AND_INVERSE digit.

    The inverse digits of PlainTables have no other kind.
    """
    if kind == XOR:
        return InverseRow(first=0, second=1, action=SUBTRACT if value else ADD)
    if kind == XNOR:
        return InverseRow(first=1, second=0, action=ADD if value else SUBTRACT)
    return InverseRow(first=value, second=value - 1 if kind == OR_INVERSE else value + 1, action=SUBTRACT)


@cython.final
@cython.no_gc
cdef class Coefficient(RingJob):
    """This job computes entry `index` of the sequence whose spectra are `held`."""
    cdef Spectra spectra
    cdef Buffer held
    cdef Py_ssize_t index
    cdef Digits inverse
    cdef uint64_t[::1] spectrum  # this ring's, which is only read
    cdef uint64_t[::1] sums  # what is left of it, once two parts have been combined
    cdef uint64_t[::1] x  # a chunk of the first part
    cdef uint64_t[::1] y  # a chunk of the second

    cdef RingJob twin(self):
        """Return a new job with the same inputs."""
        return new_coefficient(self.spectra, self.held, self.index)

    cdef int prepare(self) except -1:
        """Find this ring's spectrum, and take scratch for half of it."""
        self.inverse = (<PlainTables?>self.tables).inverse
        self.spectrum = self.spectra.spectrum(self.held, self.ring_index)
        self.sums = self.take_lanes(self.size // 2 + 1)
        self.x, self.y = self.take_lanes(FLAT_STRIP), self.take_lanes(FLAT_STRIP)
        return 0

    cdef void run(self) noexcept nogil:
        """Undo the digits from the top, keeping only the part that the entry needs, and store the entry."""
        cdef Rows rest = rows_in(self.spectrum, 1, self.size, self.ring.lane, LANES)
        cdef Py_ssize_t size, i
        cdef PyObject* digit
        cdef InverseRow row
        for i in range(self.inverse.count - 1, -1, -1):
            digit = tuple_item(self.inverse.digits, i)
            size = rest.length // (<Digit>digit).radix
            row = inverse_row((<Digit>digit).kind, self.index // size % (<Digit>digit).radix)
            if 0 <= row.second < (<Digit>digit).radix:
                self.combine_parts(row, rest, size)
                rest = rows_in(self.sums, 1, size, self.ring.lane, LANES)
            else:
                rest = columns_of(rest, row.first * size, size)
        load_rows(self.ring, rest, 1, self.ring.one, self.x[:VEC_WORDS])
        store(self.ring, &self.ring.from_montgomery, self.x, 0, 1, &self.block.target, 0)

    cdef void combine_parts(self, InverseRow row, Rows rest, Py_ssize_t size) noexcept nogil:
        """Fill `sums` with the sum or difference of the two parts of `rest` that the row names.

        Each has `size` entries. They go through two buffers, as they need not be aligned, and may lie in
        the sums.
        """
        cdef Py_ssize_t start = 0, count, at, words
        while start < size:
            count, at = min(size - start, <Py_ssize_t>FLAT_STRIP), start * self.ring.lane // 8
            words = pieces(count, self.ring.lanes) * VEC_WORDS
            load_rows(
                self.ring, columns_of(rest, row.first * size + start, count), count, self.ring.one,
                self.x[:words],
            )
            load_rows(
                self.ring, columns_of(rest, row.second * size + start, count), count, self.ring.one,
                self.y[:words],
            )
            self.ring.kernels.combine(self.ring, row.action, self.sums[at : at + words], self.x, self.y)
            start += count


cdef Coefficient new_coefficient(Spectra spectra, Buffer held, Py_ssize_t index):
    """Return a job that computes one entry of the inverse transform of `held`."""
    cdef Coefficient job = Coefficient.__new__(Coefficient)
    job.spectra, job.held, job.index = spectra, held, index
    return job


def coefficient(Spectra spectra, Buffer held, Py_ssize_t index):
    """Return entry `index` of the sequence whose spectra are `held`, as an array of one entry.

    The index must be below the plan's size, and the plan's tables must be PlainTables, other than those of
    "gcd" and "lcm", whose one digit has no fixed radix.
    """
    cdef Call call = one_row_call(1)
    result = rows_result(spectra.plan, call, 1, 1)
    compute(new_coefficient(spectra, held, index), spectra.plan, call, products=spectra.plan.size)
    return call.deliver(result)
