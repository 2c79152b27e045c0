# This file defines the ten rings that kernels compute in. Python's _thin_layer chooses one and works out
# its scaling, and arithmetic.pxi has their sums and products.
#
# The three Wrap rings use what this package calls the 2^64 trick, at any width: under a modulus that is a
# power of two, unsigned overflow does the reducing, and a shift divides by the power of two in the length N
# of a transform. Their lanes are wider than the modulus by the bits that the division by N shifts out,
# which lanes_to_words() in rows/storing.pxi does. The three Mod rings serve any other modulus m, by
# Montgomery's product. The other four are floats.

# The tables are empty until kernels/equipping.pxi fills them, which it does at import.
cdef Kernels WRAP32_KERNELS, WRAP64_KERNELS, WRAP96_KERNELS, MOD31_KERNELS, MOD63_KERNELS, MOD64_KERNELS
cdef Kernels FLOAT32_KERNELS, FLOAT64_KERNELS, COMPLEX64_KERNELS, COMPLEX128_KERNELS


@cython.no_gc
cdef class Wrap32(Ring):
    """Wrap32 is the 2^64 trick in 4-byte lanes: integers modulo 2^32, by unsigned wraparound."""

    def __cinit__(self):
        """Give the ring its class's kernels and the shape of its lanes."""
        set_up(self, &WRAP32_KERNELS)


@cython.no_gc
cdef class Wrap64(Ring):
    """Wrap64 is the 2^64 trick itself: integers modulo 2^64 in 8-byte lanes, by unsigned wraparound."""

    def __cinit__(self):
        """Give the ring its class's kernels and the shape of its lanes."""
        set_up(self, &WRAP64_KERNELS)


@cython.no_gc
cdef class Wrap96(Ring):
    """Wrap96 is the 2^64 trick with 32 spare bits: integers modulo 2^96, in 16-byte lanes.

    A lane is two words, and its value is low + 2^32 * high. Sums leave their carries in the signed low
    word, so a butterfly costs what it does on two lanes of Wrap64. A lane is settled if its low word is in
    [0, 2^32), and 2^31 settled values can be added before that word overflows.

    Entries are read modulo 2^64. A lane ends as exactly N times a result that is a polynomial in the
    entries, so an error of 2^64 in one of them is still a multiple of 2^64 after the division. That is not
    so for the transform's own constants, such as -1. They must be right to all 96 bits, so they are stored
    as 16-byte lanes and read by broadcast(), not constant().
    """

    def __cinit__(self):
        """Give the ring its class's kernels and the shape of its lanes."""
        set_up(self, &WRAP96_KERNELS)


@cython.no_gc
cdef class Mod31(Ring):
    """Mod31 computes modulo an m below 2^31, in 4-byte lanes whose values lie in [0, m).

    A product is Montgomery's x * y / R, with R = 2^32. An even modulus has only sums and multiply_plain().
    """

    def __cinit__(self):
        """Give the ring its class's kernels and the shape of its lanes."""
        set_up(self, &MOD31_KERNELS)


@cython.no_gc
cdef class Mod63(Ring):
    """Mod63 computes modulo an m below 2^63, in 8-byte lanes whose values lie in [0, m).

    A product is Montgomery's x * y / R, with R = 2^64. An even modulus has only sums.
    """

    def __cinit__(self):
        """Give the ring its class's kernels and the shape of its lanes."""
        set_up(self, &MOD63_KERNELS)


@cython.no_gc
cdef class Mod64(Ring):
    """Mod64 is as Mod63 for an m below 2^64, where a sum has no spare bit and so costs more."""

    def __cinit__(self):
        """Give the ring its class's kernels and the shape of its lanes."""
        set_up(self, &MOD64_KERNELS)


@cython.no_gc
cdef class Float32(Ring):
    """Float32 computes in real floats of single precision, in 4-byte lanes."""
    def __cinit__(self):
        """Give the ring its class's kernels and the shape of its lanes."""
        set_up(self, &FLOAT32_KERNELS)


@cython.no_gc
cdef class Float64(Ring):
    """Float64 computes in real floats of double precision, in 8-byte lanes."""
    def __cinit__(self):
        """Give the ring its class's kernels and the shape of its lanes."""
        set_up(self, &FLOAT64_KERNELS)


@cython.no_gc
cdef class Complex64(Ring):
    """Complex64 computes in complex numbers of single precision, in 8-byte lanes with the real part first.

    A real entry is loaded with an imaginary part of zero, and a real result is the real part of its lane.
    """

    def __cinit__(self):
        """Give the ring its class's kernels and the shape of its lanes."""
        set_up(self, &COMPLEX64_KERNELS)


@cython.no_gc
cdef class Complex128(Ring):
    """Complex128 is as Complex64 in double precision, with 16-byte lanes."""
    def __cinit__(self):
        """Give the ring its class's kernels and the shape of its lanes."""
        set_up(self, &COMPLEX128_KERNELS)


# A function that takes one of these fused types is compiled once for each ring in it. A test such as
# `ring_t is Mod31` is then decided by Cython, and costs nothing.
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

# Here "real" means not complex, so it includes the integers. A loop that only adds, or multiplies by real
# constants, needs no complex build: a complex ring uses that of its floats.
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

# These are the real floats alone, whereas ring.is_float is also true of the complex ones.
ctypedef fused float_t:
    Float32
    Float64

ctypedef fused complex_t:
    Complex64
    Complex128

# These rings can have roots of unity of their own, besides 1 and -1.
ctypedef fused rooted_t:
    Mod31
    Mod63
    Mod64
    Complex64
    Complex128


cdef inline int lane_bytes(ring_t ring) noexcept nogil:
    """Return the bytes of a lane. This is ring.lane, but as a constant that the compiler can fold."""
    if ring_t is Wrap32 or ring_t is Mod31 or ring_t is Float32:
        return 4
    elif ring_t is Wrap96 or ring_t is Complex128:
        return 16
    else:
        return 8


cdef inline int lane_levels(ring_t ring) noexcept nogil:
    """Return how many bits of an index lie inside one vector of this ring, as a constant."""
    return levels_in_a_vector(lane_bytes(ring))


cdef void set_up(ring_t ring, const Kernels* kernels) noexcept:
    """Give a new ring what follows from its class alone: its kernels, and the shape of its lanes."""
    ring.kernels = kernels
    ring.lane, ring.lanes = lane_bytes(ring), VEC_BYTES // lane_bytes(ring)
    ring.tile, ring.parts = TILE * ring.lanes, 2 if ring_t in complex_t or ring_t is Wrap96 else 1
    ring.summand = ring.lane // 2 if ring_t in complex_t else ring.lane
    ring.is_modular, ring.is_float = ring_t in modular_t, ring_t not in integer_t


# These two rings are for loading and storing 64-bit and 32-bit integers that are only moved. Loading into
# WORDS widens any integer to a word, and reduces nothing.
cdef Ring WORDS = Wrap64(2**64, 2**64)
cdef Ring HALF_WORDS = Wrap32(2**32, 2**32)
