# Describes a transform by what it does to each digit of the index, and computes nothing.
#
# The transform is the Kronecker product of one small matrix for each digit. Python builds these
# descriptions, and binary.pxi and sweeps.pxi apply them.

@cython.final
@cython.no_gc
cdef class Digit:
    """A Digit is the matrix on one digit of the index, with `radix` columns and `outputs` rows.

    Its `kind` says which matrix, and so which of the tables below it has. OR and AND have triangular
    matrices, and are called one-sided. At radix 2 they sum over subsets and supersets, and at a larger
    radix over the values up to an entry and from it on. With a radix of 0 they sum over divisors and
    multiples: the whole index is then their digit, whatever its length.
    """
    cdef readonly DigitKind kind
    cdef readonly Py_ssize_t radix
    cdef readonly Py_ssize_t outputs
    cdef readonly object matrix  # the caller's array, if dense_digits made this digit
    cdef readonly Py_ssize_t nbytes  # the memory that it holds, for the cache of plans
    cdef Program program  # the butterflies of a FOURIER digit
    cdef const int32_t[::1] frequency_rows  # the row in which that program leaves each frequency
    cdef const uint32_t[::1] factors  # for a radix of 0, the table that kernels/sieve.pxi takes
    cdef const uint8_t[::1] signs  # of a SIGNS digit, packed as apply_signs takes them
    # The gains serve exact integers. They mean nothing for a FOURIER digit or a complex matrix, and for a
    # radix of 0 they leave out the length; see Digits.gains.
    cdef double row_gain  # the largest sum of absolute values in a row of the matrix, and at least 1
    cdef double entry_gain  # the largest absolute value in the matrix, and at least 1
    cdef bint has_negatives
    cdef bint has_objects  # whether the matrix holds other things than machine numbers
    cdef bint has_zeros  # if so, floats skip them, as zero times infinity would be NaN
    cdef bint is_complex
    # Whether sweeps.pxi may merge it with another 2 x 2 digit in floats: its entries are real, and of sizes
    # whose products fit a float32. That excludes zeros, which the merged matrix would not skip.
    cdef bint is_safe_to_merge

    def __init__(
        self, DigitKind kind, Py_ssize_t radix, *, Program program=None, frequency_rows=None, factors=None
    ):
        """Make a square digit that needs no array from the caller; dense_digits makes the others."""
        self.kind, self.radix, self.outputs, self.program = kind, radix, radix, program
        self.has_negatives = kind not in (OR, AND, SKIP)
        self.row_gain, self.entry_gain = 1 if kind == SKIP else 2 if self.has_negatives else max(radix, 1), 1
        if program is not None:
            self.frequency_rows, self.nbytes = frequency_rows, program.nbytes + frequency_rows.nbytes
        if factors is not None:
            self.factors, self.nbytes = factors, factors.nbytes


cdef bound_on_sum(double total):
    """Return an int that is at least the true sum of under 2^32 whole numbers, given their sum in doubles.

    That is exact below 2^53. Above, each addition errs by at most one part in 2^53.
    """
    return int(total if total < 2.0**53 else total * (1 + 2.0**-20))


@cython.final
cdef class Digits:
    """Digits is a whole linear map: a Digit for each digit of the index, least significant first.

    `size` and `outputs` are 0 where the whole index is one digit.
    """
    cdef readonly tuple digits
    cdef readonly WalshOrder order  # of the result; only a Walsh transform has another than NATURAL
    cdef readonly Py_ssize_t size  # the entries of a row that it takes: the product of the radices
    cdef readonly Py_ssize_t outputs  # the entries of a row that it gives
    cdef readonly bint is_binary  # whether every digit is a binary butterfly, or a skipped bit
    cdef readonly bint is_complex  # whether it takes real floats to complex ones
    cdef readonly bint multiplies  # whether it needs products, and not only sums
    cdef readonly bint has_negatives
    cdef readonly bint has_objects
    cdef tuple known_gains  # `gains`, once they have been asked for
    cdef bint is_square  # whether every digit has as many outputs as inputs
    cdef int count  # of digits
    cdef Levels levels  # the kind of each digit, if it `is_binary`

    def __init__(self, digits, WalshOrder order=NATURAL):
        """Hold the digits and sum up their properties.

        Raise OverflowError if a row would reach 2^62 entries.
        """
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
        """Return two ints that bound how much the map can enlarge integers.

        No sum on the way to a result exceeds the largest absolute value of an entry times the first, nor
        the sum of the absolute values times the second. That holds for real matrices and butterflies, and
        not for Fourier digits, which exact integers never take. Where the whole index is one digit, the
        caller must also allow for the length, as _modular/bounds.py does.
        """
        cdef Digit digit
        # On free-threaded Python, a second writer of known_gains would free the tuple under a reader.
        with cython.critical_section(self):
            if self.known_gains is None:
                by_rows = by_entries = 1
                for digit in self.digits:
                    by_rows = by_rows * bound_on_sum(digit.row_gain)
                    by_entries = by_entries * bound_on_sum(digit.entry_gain)
                self.known_gains = by_rows, by_entries
            return self.known_gains

    @property
    def nbytes(self):
        """Return about how much memory the digits hold, for the cache of plans."""
        return 1024 * self.count + bytes_of(tuple(set(self.digits)))
