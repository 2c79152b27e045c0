# An extension of a ring by roots of unity, as the tables by which its entries are multiplied.

cdef enum:
    # Vectors raised to a power together: enough to cover a product's latency, and at degree 4
    # few enough for L1.
    BUNDLE = 16

# How to multiply in an extension: form `positions` sums of products, then subtract some from
# others until the first `degree` of them are the coefficients.
cdef struct ProductTable:
    Py_ssize_t degree
    Py_ssize_t positions
    Py_ssize_t folds
    Py_ssize_t prime  # p if the extension is by a root of prime order p, else 0
    const int32_t* counts  # of the products at each position
    const int32_t* folding  # for each subtraction: the position changed, the one subtracted
    const int32_t* factors  # for each product: a plane of x, a plane of y


@cython.final
cdef class Extension:
    """By roots of these `orders`. Its tables for products and for squares each have `counts`, `folding` and
    `factors`. In a square y is x followed by 2x, which nearly halves the products."""
    cdef readonly tuple orders
    cdef readonly Py_ssize_t degree
    cdef readonly Py_ssize_t nbytes
    cdef ProductTable product
    cdef ProductTable square
    cdef Py_ssize_t scratch_bytes
    cdef object arrays

    def __init__(self, orders, Py_ssize_t degree, Py_ssize_t prime, product, square):
        self.orders, self.degree = orders, degree
        self.arrays, self.nbytes = (product, square), bytes_of((product, square))
        self.product, self.square = table_of(degree, prime, product), table_of(degree, prime, square)
        self.scratch_bytes = (self.product.positions * TILE + 5 * BUNDLE * degree) * VEC_BYTES


cdef ProductTable table_of(Py_ssize_t degree, Py_ssize_t prime, tuple arrays) except *:
    counts, folding, factors = arrays
    return ProductTable(
        degree=degree, positions=len(counts), folds=len(folding) // 2, prime=prime,
        counts=<int32_t*>rows_of(counts).data, folding=<int32_t*>rows_of(folding).data,
        factors=<int32_t*>rows_of(factors).data,
    )
