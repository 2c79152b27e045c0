# The structs that the other kernels take. They come before the kernels because a ring's table names them.

# Rows read as one sequence, in which each is padded with zeros to `width`, and zeros follow the last.
cdef struct Source:
    Rows rows
    Py_ssize_t width
    Py_ssize_t ahead  # the bytes from an entry to one that is worth asking for early
    bint holds_lanes

# A lane is multiplied by `scale` in its ring. An integer then becomes a 64-bit word and is divided
# exactly: by 2^shift, and by an odd number through its inverse modulo 2^64, the `cofactor`.
cdef struct Scaling:
    uint64_t scale
    int shift
    uint64_t cofactor
    uint64_t mask  # the bits that are still right after that
    uint64_t sign  # the bit among them to extend upwards, or 0
    uint64_t* refusal  # set if the shift drops a bit, unless NULL

# `count` vectors, `step` apart, of planes that are `stride` vectors apart. Only a power may skip any.
cdef struct Planes:
    Py_ssize_t stride
    Py_ssize_t count
    Py_ssize_t step

cdef struct Exponent:
    const char* digits  # binary ones in a string, the first of which is 1
    bint is_summed

# In each of `blocks` blocks, `size` rows give `outputs` rows. Rows are `pitch` vectors apart, and an even
# `span` of those count.
cdef struct MatrixShape:
    Py_ssize_t outputs
    Py_ssize_t size
    Py_ssize_t blocks
    Py_ssize_t pitch
    Py_ssize_t span
    bint skips_zeros  # which keeps an infinity from spreading

cdef struct Links:
    Py_ssize_t rows
    Py_ssize_t length
    bint multiples  # else divisors
    bint inverse
    # What the innermost loops take from the views: one row, and the numbers of one set of factors.
    char* lanes
    const uint32_t* numbers
    uint32_t count

# `count` blocks of 2^levels vectors, under bits that have been transformed: a times b, or a over a b whose
# first entry is one. The scratch has room for the ranks of all the halves on one path.
cdef struct RankedBlock:
    Py_ssize_t count
    int levels
    int lane_levels  # fewer than the ring's when a vector holds several short rows
    bint divides
    Py_ssize_t ones
    Py_ssize_t zeros

# `groups` neighbouring nodes from `node` on, each of 2^levels rows that lie `stride` vectors apart, of which
# `span` vectors are processed. One level is only for the root, whose twiddle is 1.
cdef struct TwistedLevels:
    Py_ssize_t node
    Py_ssize_t groups
    Py_ssize_t stride
    Py_ssize_t span
    int levels
    bint backward

# Result i is the sum over the `terms` constants of constant j times lane i + terms - 1 - j of a window.
# Only the window's lanes from `first` to below `stop` can differ from zero.
cdef struct Overlap:
    Py_ssize_t terms
    Py_ssize_t first
    Py_ssize_t stop
