# This file defines Ring, the base class of the arithmetics that loops compute in. A ring has the constants
# of its modulus, the scalings that turn its lanes into results, and a table of kernels.
#
# A lane is one number as the ring holds it, and a vector is one SIMD register of lanes. A kernel is an
# innermost loop that is compiled once for each ring that needs it. Code that does not know its ring's class
# reaches the right build as ring.kernels.name(ring, ...). The types below are the kernels' signatures.
#
# N is what an inverse transform must divide by, which is usually its length.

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
    Ring ring, uint64_t[::1] matrix, Py_ssize_t pitch, Py_ssize_t width, Py_ssize_t powers,
    Py_ssize_t repeats, const uint64_t[::1] ratios, Py_ssize_t first_ratio,
) noexcept nogil
ctypedef void (*TwistedPass)(
    Ring ring, uint64_t[::1] lanes, const uint64_t[:, ::1] roots, TwistedLevels work
) noexcept nogil
ctypedef void (*MultiplyLeaves)(
    Ring ring, uint64_t[::1] a, uint64_t[::1] b, const uint64_t[:, ::1] roots, Py_ssize_t node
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
ctypedef void (*OperateOnRow)(Ring ring, uint64_t[::1] lanes, const RowOperation* operation) noexcept nogil
ctypedef void (*ApplySigns)(
    Ring ring, const uint8_t[::1] signs, MatrixShape shape, uint64_t[::1] lanes, uint64_t[::1] scratch
) noexcept nogil
ctypedef void (*RunningSums)(
    Ring ring, DigitKind kind, uint64_t[::1] lanes, Py_ssize_t blocks, Py_ssize_t radix, Py_ssize_t inner
) noexcept nogil
ctypedef void (*Sieve)(
    Ring ring, uint64_t[::1] lanes, Links work, const uint32_t[::1] factors
) noexcept nogil
ctypedef void (*CombineRanked)(
    Ring ring, const uint64_t[::1] a, const uint64_t[::1] b, uint64_t[::1] result, RankedBlock work,
    uint64_t[::1] scratch,
) noexcept nogil
ctypedef void (*AddStrided)(
    Ring ring, uint64_t[::1] sums, Py_ssize_t step, const uint64_t[::1] terms, Py_ssize_t term_step,
    Py_ssize_t count, bint subtracts,
) noexcept nogil

# Each class of ring has one such table, with its own build of each kernel, or NULL for one that it never
# needs. kernels/equipping.pxi fills it. Those from twisted_pass on are defined in kernels/, under the same
# names.
cdef struct Kernels:
    Reduce reduce  # loads integers as residues: reduce_chunk() in rows/reducing.pxi
    ToWords to_words  # lanes_to_words() in rows/storing.pxi
    Scale scale  # scale_vectors() in rows/storing.pxi
    RunPass run_pass  # in fwt_core.pyx
    RunLine run_line  # in fwt_core.pyx
    RunLine run_rooted_line  # in fwt_core.pyx
    Twist twist  # in fwt_core.pyx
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
    OperateOnRow operate_on_row
    ApplySigns apply_signs
    RunningSums running_sums
    Sieve sieve
    CombineRanked combine_ranked
    AddStrided add_strided

# This lets the bits of a float be read as an integer.
cdef union LaneBits:
    uint64_t word
    uint32_t half
    float single
    double double_


@cython.no_gc
cdef class Ring:
    """A Ring is an arithmetic on lanes, with the scaling of its results. It never changes once it is made.

    In Mod31, Mod63 and Mod64 with an odd modulus m, the product of two lanes is x * y / R modulo m
    (Montgomery's), where R is 2 to the number of bits in a lane. A value v is in Montgomery form when it is
    held as v * R modulo m, and a product by that multiplies by v itself. So constants are in that form,
    while entries are usually loaded as they are. In every other ring R is 1. rings.pxi has the subclasses.
    """
    # The working modulus, called m in this folder, is what the lanes compute modulo; 0 for floats. It exceeds
    # `modulus` where the lanes wrap around at more bits, or must leave room for an exact division by N.
    cdef readonly object working
    cdef readonly object modulus  # what the results are modulo, which divides `working`; 0 for floats
    cdef readonly object montgomery  # the number R, as an int
    cdef readonly tuple description  # the class and its arguments, by which rings are compared
    cdef readonly int lane  # a size: the bytes of one lane
    cdef readonly int lanes  # a count: the lanes in a vector
    cdef readonly int tile  # a count: the lanes in a tile of TILE vectors
    cdef int parts  # the words or floats of a lane that add separately: 2 if complex or Wrap96, else 1
    # This is a size: the bytes of one number as the loops that only add see it. It is `lane`, but half that
    # in a complex ring, whose lanes they take for pairs of floats.
    cdef int summand
    cdef bint is_modular  # true of Mod31, Mod63 and Mod64, and not of the rings that wrap around
    cdef bint is_float  # true of the real and the complex floats
    cdef uint64_t one  # the constant 1, in Montgomery form
    cdef uint64_t r_squared  # R^2 modulo m: the factor that brings a lane into Montgomery form
    # The next six are set only if the ring is_modular, and are 0 in the others, even those that wrap around.
    cdef uint64_t largest  # the largest residue, m - 1; so `largest & 1` is true of an even m
    cdef uint64_t inverse  # 1 / m modulo 2^64, if m is odd
    cdef uint64_t reciprocal  # floor(2^64 / m), for Barrett's reduction; m is no power of two
    cdef uint64_t moduli  # m in every lane of a word
    # For Mod31, this has in both halves the multiple c of m that is subtracted to keep an unreduced value in
    # range. It is 2m if that is below 2^31, so that it is needed less often, and else m.
    cdef uint64_t ceilings
    cdef int capacity  # for Mod31, how many products of residues add up to at most c * 2^32: 8 or 2
    # `unscaled` stores lanes as they are, to be loaded again. The other three give results, with the
    # division by N of an inverse transform. They differ in the power of R that they remove: `plain` is for
    # lanes that hold v (a plain value is one that is not in Montgomery form), `after_product` for v / R,
    # and `from_montgomery` for v * R.
    cdef Scaling unscaled, after_product, plain, from_montgomery
    cdef const Kernels* kernels

    def __init__(self, working, modulus, scale=1, int shift=0, uint64_t cofactor=1, bint is_signed=False):
        """Work out the constants for lanes modulo `working`, and the scalings for results modulo `modulus`.

        A result is its lane times `scale` in the ring, shifted right by `shift` bits, times `cofactor`
        modulo 2^64. Together these divide by N, and _thin_layer/scale.py chooses them. Floats need only
        `scale`, which is 1 / N. In the Mod rings `scale` is the inverse of the part of N that is coprime to
        the modulus, and `cofactor` divides exactly by the rest. A ring that wraps around shifts out N's
        power of two, and `cofactor` is the inverse of its odd part. In a ring that wraps around, the result
        is then masked to the modulus, and if `is_signed` it lies in [-modulus / 2, modulus / 2).
        """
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
            if not self.largest & 1:  # the modulus is odd
                self.montgomery, self.inverse = <object>1 << 8 * self.lane, self.largest + 1
                # An odd number is its own inverse modulo 2^3, and each step of Newton's iteration doubles
                # the bits that are right, so five give 96.
                for _step in range(5):
                    self.inverse *= 2 - (self.largest + 1) * self.inverse
        elif not self.is_float:
            scaling.mask, scaling.sign = modulus - 1, modulus // 2 if is_signed else 0
        self.one, self.r_squared = self.word(1), self.word(self.montgomery)
        self.unscaled = Scaling(scale=self.one, shift=0, cofactor=1, mask=<uint64_t>-1, sign=0, refusal=NULL)
        self.plain = self.after_product = self.from_montgomery = scaling
        self.plain.scale, self.after_product.scale = self.word(scale), self.word(scale * self.montgomery)
        self.from_montgomery.scale = scale if self.montgomery != 1 else self.plain.scale

    cdef uint64_t word(self, value) except? 1:
        """Return the bits of a real constant as a lane holds it: as a float, or in Montgomery form.

        In Wrap96 the value, once reduced, must be below 2^64.
        """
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
        """Return whether the other is a ring of the same class, made with the same arguments."""
        return isinstance(other, Ring) and self.description == (<Ring>other).description

    def __hash__(self):
        """Return a hash that agrees with equality, so that tables can be cached by their ring."""
        return hash(self.description)
