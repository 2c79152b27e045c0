# These structs are the arguments of the kernels in rows/ and kernels/. They are declared ahead of those
# kernels because each ring's table of kernels (rings/ring.pxi) names them.

# A source is the caller's rows, read as one sequence: each row is padded with zeros to `width`, and zeros
# follow the last. source_of() in rows/loading.pxi makes one.
cdef struct Source:
    Rows rows
    Py_ssize_t width  # in entries
    Py_ssize_t ahead  # the bytes from an entry to the one that is prefetched when it is read
    bint holds_lanes  # whether the entries already are the ring's lanes, and need no conversion

# This says how rows/storing.pxi turns a lane into a result, which is where an inverse transform divides by
# N. N is the transform's length, or whatever else its inverse must divide by. The lane is multiplied by
# `scale` in its ring, which is all that floats and most odd moduli need. Where N shares a factor with the
# modulus, it has no inverse. The lanes then compute modulo the modulus times that factor, and each becomes
# a 64-bit word and is divided by it exactly: by 2^shift, and by an odd number through its inverse modulo
# 2^64. Under a power of two this is the 2^64 trick, which the top of fwt_core.pyx explains.
cdef struct Scaling:
    uint64_t scale  # the multiplier as a lane holds it, so in Montgomery form; ring.one changes nothing
    int shift  # the word is divided by 2 to this power
    uint64_t cofactor  # then multiplied by this: not the odd divisor, but its inverse modulo 2^64
    uint64_t mask  # the bits of the word to keep after the division
    uint64_t sign  # the bit among them that is extended upwards as a sign, or 0
    # This is NULL, or Job.refusal(): a flag that ends the call with an error. It is set if the shift drops a
    # set bit, which shows that the division was not exact.
    uint64_t* refusal

# This picks entries of an extension, whose coefficients lie in one plane each. A plane is an array of
# lanes, and the three fields count vectors.
cdef struct Planes:
    Py_ssize_t stride  # from one plane to the next
    Py_ssize_t count  # how many vectors to take from each plane
    Py_ssize_t step  # from one that is taken to the next; only raise_bundle() allows more than 1

# This is the exponent e, at least 1, to which raise_bundle() raises every entry x.
cdef struct Exponent:
    const char* digits  # its binary digits as a C string, starting with the highest, which is "1"
    bint is_summed  # whether the result is 1 + x + ... + x^e, and not x^e

# This is the shape of a product of a matrix of constants with rows of lanes. In each of `blocks` blocks,
# `size` rows give `outputs` rows.
cdef struct MatrixShape:
    Py_ssize_t outputs  # the rows of the matrix
    Py_ssize_t size  # its columns
    Py_ssize_t blocks
    Py_ssize_t pitch  # in vectors, from one row to the next
    Py_ssize_t span  # the vectors to process in each row, an even number
    bint skips_zeros  # whether zero constants are left out, which keeps an infinity from spreading as NaN

# This tells operate_on_row (kernels/row_operations.pxi) to fill a target row with a source row plus `terms`
# other rows, each times a factor. All of them lie in one view.
cdef struct RowOperation:
    Py_ssize_t terms
    # These count vectors.
    Py_ssize_t source
    Py_ssize_t target
    Py_ssize_t span  # of each row
    Py_ssize_t rows  # the first of the others
    Py_ssize_t pitch  # from one of those to the next
    # These count lanes.
    Py_ssize_t first_factor
    Py_ssize_t factor_step

# This tells the sieve (kernels/sieve.pxi) to replace each entry by the sum over the multiples or the
# divisors of its index, in `rows` rows of `length` lanes. Indices start at 0. A link joins an index i to
# one of its multiples i * f, and f is called a factor.
cdef struct Links:
    Py_ssize_t rows
    Py_ssize_t length
    bint multiples  # whether the sums are over multiples, and not divisors
    bint inverse  # whether to undo such sums, by Moebius inversion
    # The sieve fills in the rest for its innermost loops: the row at hand, and the `count` sorted factors
    # by which it is linking indices.
    char* lanes
    const uint32_t* factors
    uint32_t count

# This tells combine_ranked() (kernels/ranks.pxi) to take the subset product or quotient of `count` blocks,
# each of 2^levels vectors for every rank. An index is a set, and a rank is a size of set. Its bits above
# the block have been transformed already, and are alike in all the blocks: either there are none, or
# `count` is 1. There an operand has a sum for each rank from 0 to `ones`. The result keeps only the ranks
# from `ones` to `ones + zeros`, as no other can reach an output. A quotient has the same shape as a
# product.
cdef struct RankedBlock:
    Py_ssize_t count
    int levels
    int lane_levels  # the bits of the index inside a vector: log2 of its lanes, or of a shorter row's length
    bint divides  # whether to divide a by b, whose first entry must be 1, and not to multiply them
    Py_ssize_t ones  # how many of the transformed bits are 1; an operand has ones + 1 ranks
    Py_ssize_t zeros  # how many of them are 0; the result has zeros + 1 ranks

# This describes one pass of the number-theoretic transform (kernels/number_theoretic.pxi), which halves a
# polynomial again and again, as a binary tree. The pass takes `groups` neighbouring nodes of the tree, each
# of 2^levels rows. The nodes of each depth are numbered from 0, and "twisted" means that each multiplies by
# a twiddle of its own.
cdef struct TwistedLevels:
    Py_ssize_t node  # the number of the first node, which picks its twiddles
    Py_ssize_t groups
    Py_ssize_t stride  # in vectors, from one row to the next
    Py_ssize_t span  # the vectors to process in each row
    int levels  # 2; or at the root of the tree, whose twiddle is 1, either 1 or 2
    bint backward  # whether this is the inverse transform

# This tells the kernel `correlate` how a short polynomial slides over a window of a long one. The short one
# has `terms` coefficients, the constants. Result i is the sum over j of constant j times lane i + terms - 1
# - j of the window: a convolution, which is a correlation with the constants reversed. Only the window's
# lanes from `first` to below `stop` can differ from zero.
cdef struct Overlap:
    Py_ssize_t terms
    Py_ssize_t first
    Py_ssize_t stop
