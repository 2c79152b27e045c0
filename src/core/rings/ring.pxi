# What every ring has: its constants, its scalings, and the table through which its own build of each
# kernel is reached.

ctypedef void (*Reduce)(
    Ring, const Source*, Py_ssize_t, Py_ssize_t, Py_ssize_t, uint64_t, char*
) noexcept nogil
ctypedef void (*ToWords)(Ring, const Scaling*, const char*, Py_ssize_t, char*) noexcept nogil
ctypedef void (*Scale)(Ring, const char*, Py_ssize_t, uint64_t, char*) noexcept nogil
ctypedef void (*RunPass)(Ring, const uint64_t[::1], uint64_t[::1], const Pass*) noexcept nogil
ctypedef void (*RunLine)(
    Ring, Line, const int32_t[::1], const uint64_t[::1], uint64_t[::1], Group, uint64_t[::1]
) noexcept nogil
ctypedef void (*Twist)(Ring, uint64_t[::1], Group, Py_ssize_t, Py_ssize_t, const uint64_t[::1]) noexcept nogil
ctypedef void (*TwistedPass)(Ring, uint64_t[::1], const uint64_t[:, ::1], TwistedLevels) noexcept nogil
ctypedef void (*MultiplyLeaves)(
    Ring, uint64_t[::1], uint64_t[::1], const uint64_t[:, ::1], Py_ssize_t, uint64_t[::1]
) noexcept nogil
ctypedef void (*Correlate)(
    Ring, const uint64_t[::1], const uint64_t[::1], Overlap, uint64_t[::1]
) noexcept nogil
ctypedef void (*Combine)(Ring, int, uint64_t[::1], const uint64_t[::1], const uint64_t[::1]) noexcept nogil
ctypedef void (*MultiplyPlanes)(
    Ring, Extension, uint64_t[::1], const uint64_t[::1], const uint64_t[::1], Planes, uint64_t[::1]
) noexcept nogil
ctypedef void (*RaiseBundle)(Ring, Extension, uint64_t[::1], Planes, Exponent, uint64_t[::1]) noexcept nogil
ctypedef bint (*Invert)(Ring, uint64_t[::1], uint64_t, uint64_t[::1]) noexcept nogil
ctypedef Py_ssize_t (*CombineWords)(
    Ring, int, const Source*, const Source*, Py_ssize_t, Py_ssize_t, uint64_t, const Rows*
) noexcept nogil
ctypedef Py_ssize_t (*SumWords)(
    Ring, int, const Source*, const Source*, Py_ssize_t, Py_ssize_t, uint64_t[::1]
) noexcept nogil
ctypedef void (*RaiseEach)(Ring, uint64_t[::1], const uint64_t[::1], int) noexcept nogil
ctypedef void (*Accumulate)(Ring, int, uint64_t[::1], uint64_t[::1]) noexcept nogil
ctypedef void (*MultiplyMatrix)(
    Ring, const uint64_t[::1], MatrixShape, const uint64_t[::1], uint64_t[::1], uint64_t[::1]
) noexcept nogil
ctypedef void (*ApplySigns)(
    Ring, const uint8_t[::1], MatrixShape, uint64_t[::1], uint64_t[::1]
) noexcept nogil
ctypedef void (*RunningSums)(Ring, int, uint64_t[::1], Py_ssize_t, Py_ssize_t, Py_ssize_t) noexcept nogil
ctypedef void (*Sieve)(Ring, uint64_t[::1], Links, const uint32_t[::1]) noexcept nogil
ctypedef void (*CombineRanked)(
    Ring, const uint64_t[::1], const uint64_t[::1], uint64_t[::1], RankedBlock, uint64_t[::1]
) noexcept nogil
ctypedef void (*AddStrided)(
    Ring, bint, uint64_t[::1], Py_ssize_t, const uint64_t[::1], Py_ssize_t, Py_ssize_t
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
        cdef Scaling scaling = Scaling(0, shift, cofactor, <uint64_t>-1, 0, NULL)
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
        self.unscaled = Scaling(self.one, 0, 1, <uint64_t>-1, 0, NULL)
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
