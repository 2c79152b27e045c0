# What every ring has: its constants, its scalings, and the table through which its own build of each
# kernel is reached.

ctypedef void (*Reduce)(
    Ring ring, const Source* source, Py_ssize_t start, Py_ssize_t count, Py_ssize_t vectors, uint64_t factor,
    char* target,
) noexcept nogil
ctypedef void (*ToWords)(
    Ring ring, const Scaling* scaling, const char* lanes, Py_ssize_t count, char* target
) noexcept nogil
ctypedef void (*Scale)(
    Ring ring, const char* source, Py_ssize_t count, uint64_t word, char* target
) noexcept nogil
ctypedef void (*RunPass)(
    Ring ring, const uint64_t[::1] source, uint64_t[::1] target, const Pass* work
) noexcept nogil
ctypedef void (*RunLine)(
    Ring ring, Line line, const int32_t[::1] rows, const uint64_t[::1] constants, uint64_t[::1] matrix,
    Group group, uint64_t[::1] scratch,
) noexcept nogil
ctypedef void (*Twist)(
    Ring ring, uint64_t[::1] matrix, Group group, Py_ssize_t powers, Py_ssize_t repeats,
    const uint64_t[::1] steps,
) noexcept nogil
ctypedef void (*TwistedPass)(
    Ring ring, uint64_t[::1] lanes, const uint64_t[:, ::1] roots, TwistedLevels work
) noexcept nogil
ctypedef void (*MultiplyLeaves)(
    Ring ring, uint64_t[::1] a, uint64_t[::1] b, const uint64_t[:, ::1] roots, Py_ssize_t node,
    uint64_t[::1] scratch,
) noexcept nogil
ctypedef void (*Correlate)(
    Ring ring, const uint64_t[::1] constants, const uint64_t[::1] window, Overlap overlap,
    uint64_t[::1] results,
) noexcept nogil
ctypedef void (*Combine)(
    Ring ring, Action action, uint64_t[::1] result, const uint64_t[::1] x, const uint64_t[::1] y
) noexcept nogil
ctypedef void (*MultiplyPlanes)(
    Ring ring, Extension extension, uint64_t[::1] result, const uint64_t[::1] x, const uint64_t[::1] y,
    Planes planes, uint64_t[::1] scratch,
) noexcept nogil
ctypedef void (*RaiseBundle)(
    Ring ring, Extension extension, uint64_t[::1] x, Planes planes, Exponent exponent, uint64_t[::1] scratch
) noexcept nogil
ctypedef bint (*Invert)(Ring ring, uint64_t[::1] lanes, uint64_t factor, uint64_t[::1] scratch) noexcept nogil
ctypedef Py_ssize_t (*CombineWords)(
    Ring ring, Action action, const Source* a, const Source* b, Py_ssize_t start, Py_ssize_t count,
    uint64_t mask, const Rows* rows,
) noexcept nogil
ctypedef Py_ssize_t (*SumWords)(
    Ring ring, Action product, const Source* a, const Source* b, Py_ssize_t start, Py_ssize_t count,
    uint64_t[::1] totals,
) noexcept nogil
ctypedef void (*RaiseEach)(
    Ring ring, uint64_t[::1] lanes, const uint64_t[::1] exponents, int bits
) noexcept nogil
ctypedef void (*Accumulate)(Ring ring, Action action, uint64_t[::1] lanes, uint64_t[::1] carry) noexcept nogil
ctypedef void (*MultiplyMatrix)(
    Ring ring, const uint64_t[::1] matrix, MatrixShape shape, const uint64_t[::1] source,
    uint64_t[::1] target, uint64_t[::1] scratch,
) noexcept nogil
ctypedef void (*ApplySigns)(
    Ring ring, const uint8_t[::1] signs, MatrixShape shape, uint64_t[::1] lanes, uint64_t[::1] scratch
) noexcept nogil
ctypedef void (*RunningSums)(
    Ring ring, DigitKind kind, uint64_t[::1] lanes, Py_ssize_t blocks, Py_ssize_t radix, Py_ssize_t inner
) noexcept nogil
ctypedef void (*Sieve)(
    Ring ring, uint64_t[::1] lanes, Links work, const uint32_t[::1] factor_sets
) noexcept nogil
ctypedef void (*CombineRanked)(
    Ring ring, const uint64_t[::1] a, const uint64_t[::1] b, uint64_t[::1] result, RankedBlock work,
    uint64_t[::1] scratch,
) noexcept nogil
ctypedef void (*AddStrided)(
    Ring ring, uint64_t[::1] sums, Py_ssize_t step, const uint64_t[::1] terms, Py_ssize_t term_step,
    Py_ssize_t count, bint subtracts,
) noexcept nogil

# A kernel is NULL in a ring that never needs it.
cdef struct Kernels:
    Reduce reduce
    ToWords to_words
    Scale scale
    RunPass run_pass
    RunLine run_line
    RunLine run_rooted_line
    Twist twist
    TwistedPass twisted_pass
    MultiplyLeaves multiply_leaves
    Correlate correlate
    Combine combine
    MultiplyPlanes multiply_planes
    RaiseBundle raise_bundle
    Invert invert
    CombineWords combine_words
    SumWords sum_words
    RaiseEach raise_each
    Accumulate accumulate
    MultiplyMatrix multiply_matrix
    ApplySigns apply_signs
    RunningSums running_sums
    Sieve sieve
    CombineRanked combine_ranked
    AddStrided add_strided

cdef union LaneBits:
    uint64_t word
    uint32_t half
    float single
    double double_


@cython.no_gc
cdef class Ring:
    """Its lanes compute modulo `working`, and give results modulo `modulus`; both are 0 for floats.

    A product of lanes comes out divided by `montgomery`, so constants carry that as a factor.
    """
    cdef readonly object working
    cdef readonly object modulus
    cdef readonly object montgomery
    cdef readonly tuple description
    cdef readonly int lane  # in bytes
    cdef readonly int lanes  # in a vector
    cdef readonly int tile
    cdef int parts  # words or floats of a lane that add separately
    cdef int summand  # the bytes of the lanes that its butterflies are compiled for
    cdef bint is_modular
    cdef bint is_float
    cdef uint64_t one  # as a lane holds it
    cdef uint64_t r_squared  # the factor that brings a lane into Montgomery form
    cdef uint64_t largest
    cdef uint64_t inverse  # of an odd modulus, modulo 2^64
    cdef uint64_t reciprocal  # floor(2^64 / modulus), which is no power of two
    cdef uint64_t moduli  # the modulus in every lane of a word
    cdef uint64_t ceilings  # likewise c = 2m if that is below 2^31, else m; see Sum
    cdef int capacity  # how many products add up to at most c * 2^32
    # For lanes to be loaded again, and then for results, by the power of `montgomery` that they carry.
    cdef Scaling unscaled, after_product, plain, from_montgomery
    cdef const Kernels* kernels

    def __init__(self, working, modulus, scale=1, int shift=0, uint64_t cofactor=1, bint is_signed=False):
        """A result is its lane times `scale`, over 2^shift, times `cofactor`; if signed, nearest to zero."""
        cdef Scaling scaling = Scaling(
            scale=0, shift=shift, cofactor=cofactor, mask=<uint64_t>-1, sign=0, refusal=NULL
        )
        cdef int _step
        self.working, self.modulus, self.montgomery = working, modulus, 1
        self.description = type(self), working, modulus, scale, shift, cofactor, is_signed
        if self.is_modular:
            self.largest = working - 1
            self.moduli = (self.largest + 1) * (0x100000001ULL if self.lane == 4 else 1)
            self.ceilings = self.moduli if working >> 30 else 2 * self.moduli
            self.capacity = 2 if working >> 30 else 8
            self.reciprocal = <uint64_t>-1 // (self.largest + 1)
            if not self.largest & 1:
                self.montgomery, self.inverse = <object>1 << 8 * self.lane, self.largest + 1
                for _step in range(5):  # an odd number is its own inverse to 3 bits, and Newton doubles them
                    self.inverse *= 2 - (self.largest + 1) * self.inverse
        elif not self.is_float:
            scaling.mask, scaling.sign = modulus - 1, modulus // 2 if is_signed else 0
        self.one, self.r_squared = self.word(1), self.word(self.montgomery)
        self.unscaled = Scaling(scale=self.one, shift=0, cofactor=1, mask=<uint64_t>-1, sign=0, refusal=NULL)
        self.plain = self.after_product = self.from_montgomery = scaling
        self.plain.scale, self.after_product.scale = self.word(scale), self.word(scale * self.montgomery)
        self.from_montgomery.scale = scale if self.montgomery != 1 else self.plain.scale

    cdef uint64_t word(self, value) except? 1:
        """The bits of a real constant that is below 2^64."""
        cdef LaneBits bits
        bits.word = 0
        if not self.is_float:
            bits.word = value * self.montgomery % self.working
        elif self.lane == 4 * self.parts:
            bits.single = value
        else:
            bits.double_ = value
        return bits.word

    def __eq__(self, other):
        return isinstance(other, Ring) and self.description == (<Ring>other).description

    def __hash__(self):
        return hash(self.description)
