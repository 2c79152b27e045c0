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
# N. The lane is multiplied by `scale` in its ring. An integer then becomes a 64-bit word and is divided
# exactly: by 2^shift, and by an odd number through its inverse modulo 2^64. That division is the last step
# of the 2^64 trick.
cdef struct Scaling:
    uint64_t scale  # the bits of a lane, in Montgomery form under a modulus; ring.one changes nothing
    int shift
    uint64_t cofactor  # the inverse of the odd divisor, modulo 2^64
    uint64_t mask  # the bits of the word to keep after the division
    uint64_t sign  # the bit among them that is extended upwards as a sign, or 0
    uint64_t* refusal  # a flag to set if the shift drops a bit, so that the division is inexact; or NULL

# This picks entries of an extension, whose coefficients lie in one plane each. All are in vectors.
cdef struct Planes:
    Py_ssize_t stride  # from one plane to the next
    Py_ssize_t count  # how many to take from each plane
    Py_ssize_t step  # from one that is taken to the next; only raise_bundle() allows more than 1

# This is the exponent e, at least 1, to which raise_bundle() raises every entry x.
cdef struct Exponent:
    const char* digits  # its binary digits as a C string, starting with the highest, which is "1"
    bint is_summed  # whether the result is 1 + x + ... + x^e, and not x^e

# This is the shape of a product of a matrix of constants with rows of lanes. In each of `blocks` blocks,
# `size` rows give `outputs` rows.
cdef struct MatrixShape:
    Py_ssize_t outputs
    Py_ssize_t size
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
# divisors of its index, in `rows` rows of `length` lanes. A link joins an index to one of its multiples.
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
# each of 2^levels vectors for every rank. The higher bits of the index have been transformed already. The
# scratch must have room for the ranks of all the halves on one path of the recursion.
cdef struct RankedBlock:
    Py_ssize_t count
    int levels
    int lane_levels  # the bits of the index inside a vector; fewer than the ring's if it holds several rows
    bint divides  # whether to divide a by b, whose first entry must be one, and not to multiply them
    Py_ssize_t ones  # how many of the transformed bits are 1; an operand has ones + 1 ranks
    Py_ssize_t zeros  # how many of them are 0; the result has zeros + 1 ranks

# This describes one pass of the number-theoretic transform (kernels/number_theoretic.pxi), which halves a
# polynomial again and again, as a binary tree. The pass takes `groups` neighbouring nodes of the tree, each
# of 2^levels rows.
cdef struct TwistedLevels:
    Py_ssize_t node  # the number of the first node, which picks its twiddles
    Py_ssize_t groups
    Py_ssize_t stride  # in vectors, from one row to the next
    Py_ssize_t span  # the vectors to process in each row
    int levels  # may be 1 only at the root of the tree, whose twiddle is 1
    bint backward  # whether this is the inverse transform

# This tells the kernel `correlate` how a short polynomial slides over a window of a long one. Result i is
# the sum over the `terms` constants of constant j times lane i + terms - 1 - j of the window. Only the
# window's lanes from `first` to below `stop` can differ from zero.
cdef struct Overlap:
    Py_ssize_t terms
    Py_ssize_t first
    Py_ssize_t stop
