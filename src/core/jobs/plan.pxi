# The plan that Python makes for a call: its rings, their tables, and how their results are joined.

@cython.final
cdef class LaneArray:
    """An array of lanes that loops can read without the GIL."""
    cdef const uint64_t[::1] view

    def __init__(self, array):
        self.view = array


@cython.final
cdef class Join:
    """For an `odd` modulus and a power of two, the `inverse` of the first modulo the second.

    For primes p, a value is d[0] + p[0] * (d[1] + p[1] * ...), and `garner` has for each ring the row of
    weights that gives its digit d from the earlier digits and its own residue. The value then fills
    entries of this `dtype`, or is reduced: by a last ring and row of weights, or else modulo
    largest + 1 with the `places` of the digits, each beside its Shoup quotient.
    """
    cdef uint64_t odd
    cdef uint64_t inverse
    cdef tuple rings
    cdef tuple garner
    cdef const uint64_t[:, ::1] places
    cdef uint64_t largest
    cdef object dtype
    cdef Py_ssize_t words

    def __init__(self, *, odd=0, inverse=0, rings=(), garner=(), places=None, largest=0, dtype=None):
        self.odd, self.inverse = odd, inverse
        self.rings, self.garner = tuple(rings), tuple([LaneArray(row) for row in garner])
        self.places, self.largest, self.dtype = places, largest, dtype
        self.words = dtype.itemsize // 8 if dtype is not None else 0

    @property
    def nbytes(self):
        return len(self.garner) * (1024 + 8 * len(self.garner))


@cython.final
cdef class Plan:
    """The mathematics of a call: the numbers of its result, the rings that compute it and how they are
    joined, the size that rows are padded to, and each ring's tables of digits or roots."""
    cdef readonly object numbers
    cdef readonly tuple rings
    cdef readonly Join join
    cdef readonly Py_ssize_t size
    cdef readonly tuple tables
    cdef object dtype
    cdef double product_cost  # in nanoseconds, for an entry in every ring

    def __init__(self, numbers, tuple rings, Join join, Py_ssize_t size=0, tuple tables=None):
        cdef Ring ring
        self.numbers, self.rings, self.join, self.size = numbers, rings, join, size
        self.tables = tables or (None,) * len(rings)
        self.dtype = join.dtype if join is not None and join.words else numbers.dtype
        for ring in rings:
            self.product_cost += ring.lane * ring.lane / (2.0 * VEC_BYTES)

    @property
    def nbytes(self):
        return 1024 * len(self.rings) + bytes_of((self.join, self.tables))
