# This file holds the tables by which the entries of an extension are multiplied. An extension is a ring
# with roots of unity adjoined, so each entry is a polynomial in those roots. Its `degree` coefficients lie
# in as many separate arrays, called planes. _tables/extensions.py makes the tables, and
# kernels/pointwise.pxi follows them.

cdef enum:
    # This many vectors are raised to a power together: enough to cover a product's latency, and at degree 4
    # few enough for L1.
    BUNDLE = 16
    # raise_bundle() keeps this many bundles of entries in scratch: power, doubled, base, total and term.
    RAISING_BUNDLES = 5

# This says how to multiply x by y in an extension. Form one sum of products of coefficients at each
# position, and then subtract some sums from others until the first `degree` are the result.
cdef struct ProductTable:
    Py_ssize_t degree
    Py_ssize_t positions  # how many sums there are: one for each monomial of the unreduced product
    Py_ssize_t folds  # how many subtractions follow
    Py_ssize_t prime  # p if one root of prime order p is adjoined, else 0; 3 and 5 have quicker loops
    const int32_t* counts  # for each position: the number of its products
    const int32_t* folding  # for each subtraction: the position changed, the one subtracted
    const int32_t* factors  # for each product: a plane of x, a plane of y


@cython.final
cdef class Extension:
    """An Extension holds the tables for products and for squares in one extension, over any ring.

    The table for squares takes as y the planes of x followed by those of 2x, which nearly halves the
    products.
    """
    cdef readonly tuple orders  # a pair (p, p^k) for each adjoined root, whose order is p^k for a prime p
    cdef readonly Py_ssize_t degree  # the number of coefficients of an entry
    cdef readonly Py_ssize_t nbytes  # the memory of the tables, for the cache
    cdef ProductTable product
    cdef ProductTable square
    cdef Py_ssize_t scratch_bytes  # enough for multiply_planes() or raise_bundle()
    cdef object arrays  # keeps alive the arrays that the two tables point into

    def __init__(self, orders, Py_ssize_t degree, Py_ssize_t prime, product, square):
        """Keep the tables. `product` and `square` are each a tuple of arrays, as table_of() takes."""
        self.orders, self.degree = orders, degree
        self.arrays, self.nbytes = (product, square), bytes_of((product, square))
        self.product, self.square = table_of(degree, prime, product), table_of(degree, prime, square)
        self.scratch_bytes = (self.product.positions * TILE + RAISING_BUNDLES * BUNDLE * degree) * VEC_BYTES


cdef ProductTable table_of(Py_ssize_t degree, Py_ssize_t prime, tuple arrays) except *:
    """Return a ProductTable that points into `arrays`: its counts, folding and factors, in that order.

    Each is a contiguous int32 array, which the caller must keep alive.
    """
    counts, folding, factors = arrays
    return ProductTable(
        degree=degree, positions=len(counts), folds=len(folding) // 2, prime=prime,
        counts=<int32_t*>rows_of(counts).data, folding=<int32_t*>rows_of(folding).data,
        factors=<int32_t*>rows_of(factors).data,
    )
