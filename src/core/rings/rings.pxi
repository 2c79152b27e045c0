# The rings that kernels compute in. Python chooses one and works out its scaling; arithmetic.pxi has
# its sums and products. A kernel is fused over the rings, and each class has a table of its own builds.

# The tables are empty until kernels/equipping.pxi fills them, which it does at import.
cdef Kernels WRAP32_KERNELS, WRAP64_KERNELS, WRAP96_KERNELS, MOD31_KERNELS, MOD63_KERNELS, MOD64_KERNELS
cdef Kernels FLOAT32_KERNELS, FLOAT64_KERNELS, COMPLEX64_KERNELS, COMPLEX128_KERNELS


@cython.no_gc
cdef class Wrap32(Ring):
    """Integers modulo 2^32, by unsigned wraparound."""

    def __cinit__(self):
        set_up(self, &WRAP32_KERNELS)


@cython.no_gc
cdef class Wrap64(Ring):
    """Integers modulo 2^64, likewise."""

    def __cinit__(self):
        set_up(self, &WRAP64_KERNELS)


@cython.no_gc
cdef class Wrap96(Ring):
    """Integers modulo 2^96, as low + 2^32 * high in two words. Sums leave their carries in the signed
    low word, so a butterfly costs what it does in Wrap64; 2^31 settled values can be added.

    Entries are read modulo 2^64, which is all that results depend on. Constants of the method, such
    as -1, must be right to all 96 bits, so they come as whole lanes.
    """

    def __cinit__(self):
        set_up(self, &WRAP96_KERNELS)


@cython.no_gc
cdef class Mod31(Ring):
    """A modulus below 2^31. Values lie in [0, m), and a product is x * y / R (Montgomery), with R = 2^32.
    An even modulus has only sums and plain products."""

    def __cinit__(self):
        set_up(self, &MOD31_KERNELS)


@cython.no_gc
cdef class Mod63(Ring):
    """The same below 2^63, with R = 2^64. An even modulus has only sums."""

    def __cinit__(self):
        set_up(self, &MOD63_KERNELS)


@cython.no_gc
cdef class Mod64(Ring):
    """The same below 2^64, where a sum has no spare bit."""

    def __cinit__(self):
        set_up(self, &MOD64_KERNELS)


@cython.no_gc
cdef class Float32(Ring):
    def __cinit__(self):
        set_up(self, &FLOAT32_KERNELS)


@cython.no_gc
cdef class Float64(Ring):
    def __cinit__(self):
        set_up(self, &FLOAT64_KERNELS)


@cython.no_gc
cdef class Complex64(Ring):
    """Pairs of floats. A real entry is loaded with a zero, and a real result is the first of a pair."""

    def __cinit__(self):
        set_up(self, &COMPLEX64_KERNELS)


@cython.no_gc
cdef class Complex128(Ring):
    def __cinit__(self):
        set_up(self, &COMPLEX128_KERNELS)


ctypedef fused ring_t:
    Wrap32
    Wrap64
    Wrap96
    Mod31
    Mod63
    Mod64
    Float32
    Float64
    Complex64
    Complex128

ctypedef fused real_t:
    Wrap32
    Wrap64
    Wrap96
    Mod31
    Mod63
    Mod64
    Float32
    Float64

ctypedef fused integer_t:
    Wrap32
    Wrap64
    Wrap96
    Mod31
    Mod63
    Mod64

ctypedef fused wrap_t:
    Wrap32
    Wrap64
    Wrap96

ctypedef fused modular_t:
    Mod31
    Mod63
    Mod64

ctypedef fused float_t:
    Float32
    Float64

ctypedef fused complex_t:
    Complex64
    Complex128

# Those that can have roots of unity.
ctypedef fused rooted_t:
    Mod31
    Mod63
    Mod64
    Complex64
    Complex128


cdef inline int lane_bytes(ring_t ring) noexcept nogil:
    """ring.lane, as a constant."""
    if ring_t is Wrap32 or ring_t is Mod31 or ring_t is Float32:
        return 4
    elif ring_t is Wrap96 or ring_t is Complex128:
        return 16
    else:
        return 8


cdef inline int lane_levels(ring_t ring) noexcept nogil:
    return levels_in_a_vector(lane_bytes(ring))


cdef void set_up(ring_t ring, const Kernels* kernels) noexcept:
    """Gives a new ring what follows from its class alone: its kernels, and the shape of its lanes."""
    ring.kernels = kernels
    ring.lane, ring.lanes = lane_bytes(ring), VEC_BYTES // lane_bytes(ring)
    ring.tile, ring.parts = TILE * ring.lanes, 2 if ring_t in complex_t or ring_t is Wrap96 else 1
    ring.summand = ring.lane // 2 if ring_t in complex_t else ring.lane
    ring.is_modular, ring.is_float = ring_t in modular_t, ring_t not in integer_t


# For words and half words that are only moved.
cdef Ring WORDS = Wrap64(2**64, 2**64)
cdef Ring HALF_WORDS = Wrap32(2**32, 2**32)
