# The rings that kernels compute in. Python chooses one and works out its scaling; arithmetic.pxi has
# its sums and products. A kernel is fused over the rings, and each ring holds its own build of it.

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
    cdef Kernels kernels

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


@cython.no_gc
cdef class Wrap32(Ring):
    """Integers modulo 2^32, by unsigned wraparound."""

    def __cinit__(self):
        equip(self)


@cython.no_gc
cdef class Wrap64(Ring):
    """Integers modulo 2^64, likewise."""

    def __cinit__(self):
        equip(self)


@cython.no_gc
cdef class Wrap96(Ring):
    """Integers modulo 2^96, as low + 2^32 * high in two words. Sums leave their carries in the signed
    low word, so a butterfly costs what it does in Wrap64; 2^31 settled values can be added.

    Entries are read modulo 2^64, which is all that results depend on. Constants of the method, such
    as -1, must be right to all 96 bits, so they come as whole lanes.
    """

    def __cinit__(self):
        equip(self)


@cython.no_gc
cdef class Mod31(Ring):
    """A modulus below 2^31. Values lie in [0, m), and a product is x * y / R (Montgomery), with R = 2^32.
    An even modulus has only sums and plain products."""

    def __cinit__(self):
        equip(self)


@cython.no_gc
cdef class Mod63(Ring):
    """The same below 2^63, with R = 2^64. An even modulus has only sums."""

    def __cinit__(self):
        equip(self)


@cython.no_gc
cdef class Mod64(Ring):
    """The same below 2^64, where a sum has no spare bit."""

    def __cinit__(self):
        equip(self)


@cython.no_gc
cdef class Float32(Ring):
    def __cinit__(self):
        equip(self)


@cython.no_gc
cdef class Float64(Ring):
    def __cinit__(self):
        equip(self)


@cython.no_gc
cdef class Complex64(Ring):
    """Pairs of floats. A real entry is loaded with a zero, and a real result is the first of a pair."""

    def __cinit__(self):
        equip(self)


@cython.no_gc
cdef class Complex128(Ring):
    def __cinit__(self):
        equip(self)
