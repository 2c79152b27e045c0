# What a transform does to each digit of the index.

@cython.final
@cython.no_gc
cdef class Digit:
    """A matrix with `radix` columns and `outputs` rows.

    A Fourier digit runs as its `program`, which leaves frequency i in row frequency_rows[i]. One-sided sums
    over multiples or divisors have the `factors` of sieve.pxi, and a radix of 0: the whole index is their
    digit.
    """
    cdef readonly DigitKind kind
    cdef readonly Py_ssize_t radix
    cdef readonly Py_ssize_t outputs
    cdef readonly object matrix
    cdef readonly Py_ssize_t nbytes
    cdef Program program
    cdef const int32_t[::1] frequency_rows
    cdef const uint32_t[::1] factors
    cdef const uint8_t[::1] signs
    cdef double row_gain  # the largest sum of sizes in a row, and the largest size, or else 1
    cdef double entry_gain
    cdef bint has_negatives
    cdef bint has_objects
    cdef bint has_zeros
    cdef bint is_complex
    cdef bint is_safe_to_merge  # a product of two such entries is as good as the pair, even in float32

    def __init__(
        self, DigitKind kind, Py_ssize_t radix, *, Program program=None, frequency_rows=None, factors=None
    ):
        self.kind, self.radix, self.outputs, self.program = kind, radix, radix, program
        self.has_negatives = kind not in (OR, AND, SKIP)
        self.row_gain, self.entry_gain = 1 if kind == SKIP else 2 if self.has_negatives else max(radix, 1), 1
        if program is not None:
            self.frequency_rows, self.nbytes = frequency_rows, program.nbytes + frequency_rows.nbytes
        if factors is not None:
            self.factors, self.nbytes = factors, factors.nbytes


cdef bound_on_sum(double total):
    """A bound on a sum of under 2^32 whole numbers, which doubles have rounded if it is large."""
    return int(total if total < 2.0**53 else total * (1 + 2.0**-20))


@cython.final
cdef class Digits:
    """A linear map: its digits, least significant first, and for a Walsh transform the order of its result.

    `size` and `outputs` are 0 where the whole index is one digit.
    """
    cdef readonly tuple digits
    cdef readonly WalshOrder order
    cdef readonly Py_ssize_t size
    cdef readonly Py_ssize_t outputs
    cdef readonly bint is_binary
    cdef readonly bint is_complex
    cdef readonly bint multiplies
    cdef readonly bint has_negatives
    cdef readonly bint has_objects
    cdef tuple known_gains
    cdef bint is_square
    cdef int count
    cdef Levels levels

    def __init__(self, digits, WalshOrder order=NATURAL):
        cdef Digit digit
        self.digits, self.order, self.is_binary, self.is_square = tuple(digits), order, True, True
        cdef double most = 1
        self.size = self.outputs = 1
        for digit in self.digits:
            most = max(most, <double>self.size * digit.radix, <double>self.outputs * digit.outputs)
            if most >= 2.0**62:
                raise OverflowError("too many entries")
            self.size, self.outputs = self.size * digit.radix, self.outputs * digit.outputs
            self.has_objects |= digit.has_objects
            self.multiplies |= digit.kind == DENSE or digit.kind == FOURIER
            self.has_negatives |= digit.has_negatives
            self.is_complex |= digit.is_complex or digit.kind == FOURIER
            self.is_square &= digit.radix == digit.outputs
            self.is_binary &= digit.radix == 2 and not needs_matrix(digit.kind) and self.count < 64
            if self.is_binary:
                self.levels.kinds[self.count] = digit.kind
            self.count += 1

    @property
    def gains(self):
        """For integers: no sum on the way to a result exceeds the largest entry times the first of these, nor
        the sum of the entries' sizes times the second."""
        cdef Digit digit
        with cython.critical_section(self):  # with no GIL, a second writer would free it under a reader
            if self.known_gains is None:
                by_rows = by_entries = 1
                for digit in self.digits:
                    by_rows = by_rows * bound_on_sum(digit.row_gain)
                    by_entries = by_entries * bound_on_sum(digit.entry_gain)
                self.known_gains = by_rows, by_entries
            return self.known_gains

    @property
    def nbytes(self):
        return 1024 * self.count + bytes_of(tuple(set(self.digits)))
