# This file defines the plan that Python makes for a call: its rings, their tables, and how their results
# are joined. A plan knows no address or thread, so it is cached and serves many calls.
#
# A lane is one number as a ring holds it, and has ring.lane bytes. Lanes are kept in views of 64-bit words,
# whatever their size.

cdef enum:
    # This is a rough allowance for the objects of one ring, in the sizes that are told to the cache.
    RING_OVERHEAD_BYTES = 1024

# These are the columns of Join.places.
cdef enum PlaceColumn:
    PLACE_VALUE = 0  # the product of the earlier primes, under the modulus
    PLACE_QUOTIENT = 1  # floor(that * 2^64 / modulus), for Shoup's product


@cython.final
cdef class LaneArray:
    """A LaneArray holds a view of constant lanes, so that loops can take it from a tuple without the GIL."""
    cdef const uint64_t[::1] view

    def __init__(self, array):
        """Keep a view of this contiguous uint64 array."""
        self.view = array


@cython.final
cdef class Join:
    """A Join has the constants by which the Chinese remainder theorem makes one result of several rings'.

    An even modulus is computed in two rings, its odd part and its power of two. Their join has only `odd`
    and `inverse`.

    Several primes p are joined by Garner's algorithm, which writes a value in their mixed radix as d[0] +
    p[0] * (d[1] + p[1] * ...). Each digit d is a weighted sum of the earlier digits and its own prime's
    residue. The value then ends in one of three ways. With a `dtype`, it is an exact signed integer. With
    `places`, it is reduced modulo largest + 1 by scalar 64-bit arithmetic, which serves any modulus up to
    2^64. With neither, it is reduced by one more ring and row of weights, which is quicker but needs an odd
    modulus below 2^31 and primes in 4-byte lanes. _tables/joins.py makes all three.
    """
    cdef uint64_t odd  # the odd part of an even modulus
    cdef uint64_t inverse  # of `odd`, modulo the power of two; 0 in a join of primes
    cdef tuple rings  # the plan's, one for each prime; and then the one that reduces, if any
    cdef tuple garner  # for each of those rings, a LaneArray of its weights
    cdef const uint64_t[:, ::1] places  # a row for each digit, with each PlaceColumn; or None
    cdef uint64_t largest  # the modulus less 1, as 2^64 would not fit
    cdef object dtype  # of the entries of an exact result, or None
    cdef Py_ssize_t exact_words  # the 64-bit words in such an entry, or 0

    def __init__(self, *, odd=0, inverse=0, rings=(), garner=(), places=None, largest=0, dtype=None):
        """Keep the constants of one kind of join. `garner` has a uint64 array of lanes for each ring."""
        self.odd, self.inverse = odd, inverse
        self.rings, self.garner = tuple(rings), tuple([LaneArray(row) for row in garner])
        self.places, self.largest, self.dtype = places, largest, dtype
        self.exact_words = dtype.itemsize // 8 if dtype is not None else 0

    @property
    def nbytes(self):
        """Return about how much memory this holds, for the cache."""
        return len(self.garner) * (RING_OVERHEAD_BYTES + 8 * len(self.garner))


@cython.final
cdef class Plan:
    """A Plan is the mathematics of a call: the rings that compute it, and what each needs."""
    cdef readonly object numbers  # a Numbers of _algebra/numbers.py: the kind of number in the result
    cdef readonly tuple rings  # each runs the job once; a ring that only reduces belongs to the join
    cdef readonly Join join  # None if the one ring's results are final
    cdef readonly Py_ssize_t size  # the entries that rows are padded to, or 0 for the target's row length
    # This has an item for each ring: None, or what the family needs there, such as the tables of a transform.
    cdef readonly tuple tables
    cdef object dtype  # of the target that the jobs write
    cdef double product_cost  # about the nanoseconds that one product of an entry takes in all the rings

    def __init__(self, numbers, tuple rings, Join join, Py_ssize_t size=0, tuple tables=None):
        """Keep the parts of the plan, and work out the target's dtype and the cost of a product."""
        cdef Ring ring
        self.numbers, self.rings, self.join, self.size = numbers, rings, join, size
        self.tables = tables or (None,) * len(rings)
        self.dtype = join.dtype if join is not None and join.exact_words else numbers.dtype
        for ring in rings:
            # This is a rough model: a product of vectors takes half a nanosecond for each byte of a lane.
            self.product_cost += ring.lane * ring.lane / (2.0 * VEC_BYTES)

    @property
    def nbytes(self):
        """Return about how much memory this holds, for the cache."""
        return RING_OVERHEAD_BYTES * len(self.rings) + bytes_of((self.join, self.tables))
