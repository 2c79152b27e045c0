# These structs tell the butterfly loops of fwt_core.pyx what to do: a binary pass, or a line of a base-K
# program.
#
# A view is a memoryview of words, and a word is 64 bits, whatever the size of the lanes in it. A program is
# a list of instructions, called lines, that transforms digits of any radix K. In all these structs,
# `stride` and `pitch` both mean the distance between rows, and `span` and `width` how much of each is
# processed.

# A pass applies several levels (bits of the index) in one trip from a source view to a target view.
# Partners are the two entries that a butterfly combines. If they lie in different vectors, `lane_stride` is
# 0: the pass works on `groups` consecutive groups of 2^levels rows, and combines the rows of a group column
# by column. If those of its first level lie in the same vector, it works on one run of `span` words, and
# ignores `groups`, `source_stride` and `target_stride`.
#
# Slicing a view costs as much as a short pass, so the place in each view is given here.
cdef struct Pass:
    uint64_t kinds  # the DigitKind of each level in a byte, lowest level first
    int levels
    int lane_stride  # the bytes between partners on the first level if they share a vector, else 0
    Py_ssize_t source_at  # the word at which the first row starts
    Py_ssize_t target_at
    Py_ssize_t source_stride  # in words, from one row to the next
    Py_ssize_t target_stride
    Py_ssize_t span  # the words to process in each row, which make whole vectors
    Py_ssize_t groups
    # This is 0, or the address of data that will be needed soon. A pass in cache leaves memory idle, so for
    # each byte that it processes it prefetches one from there.
    size_t upcoming

# This says what each butterfly of a line does to its group of rows. Here p is the line's `prime`, and w a
# root of unity of order p that is adjoined to the ring: an element of that extension takes a row for each
# of its coefficients.
cdef enum LineKind:
    PAIR  # puts two rows through the line's binary `butterfly`
    HADAMARD  # puts 4 or 8 rows through the XOR butterfly on each bit of their place, the lowest first
    SCALE  # multiplies one row by the line's constant
    SPLIT  # turns p rows, as a polynomial, into its value at w (p - 1 rows) and at 1 (the last row)
    MERGE  # undoes SPLIT, but leaves p times the original rows; the line's constant must be p
    ROTATE  # multiplies an element by z^r, for an adjoined root z of order a power of p and the group's r
    CYCLOTOMIC  # multiplies p elements of the extension by the matrix w^(root_power * i * j)
    GAUSSIAN  # does the same to four elements of two rows each, for an adjoined root of order 4
    ROOTED  # transforms 2, 4 or a prime number of rows with a root that the ring has, then applies twiddles
    UNROOTED  # the inverse of ROOTED, times its size; it also uses the ring's root, but twiddles come first

globals().update(
    PAIR=PAIR, HADAMARD=HADAMARD, SCALE=SCALE, SPLIT=SPLIT, MERGE=MERGE, ROTATE=ROTATE, CYCLOTOMIC=CYCLOTOMIC,
    GAUSSIAN=GAUSSIAN, ROOTED=ROOTED, UNROOTED=UNROOTED,
)

# A line applies one butterfly to each of `groups` groups of `size` rows. A field that its kind does not use
# is ignored. A program has one table of int32, which holds both the row numbers of its groups and the
# exponents of its rotations. _tables/programs.py fills these in a NumPy array, so all have a fixed width,
# even the two that hold enums.
cdef struct Line:
    int32_t kind  # a LineKind
    int32_t size
    int32_t groups
    int32_t butterfly  # for PAIR, a DigitKind: XOR, XNOR, OR or OR_INVERSE; AND is OR on swapped rows
    int32_t prime  # p, for SPLIT, MERGE, ROTATE and CYCLOTOMIC
    int32_t root_power  # for CYCLOTOMIC and GAUSSIAN: 1 in the transform, and p - 1 or 3 in its inverse
    int32_t has_twiddles  # whether each group has factors of its own for its rows after the first
    int32_t first_row  # the offset in that table of its row numbers: `size` for each group in turn
    int32_t first_rotation  # for ROTATE, the offset in that table of its exponents r, one for each group
    int32_t first_constant  # where the line's constants start among the program's, in lanes

# A group is the rows of a matrix that one butterfly takes.
cdef struct Group:
    Py_ssize_t first  # the offset of their row numbers in the program's table
    Py_ssize_t pitch  # in vectors, from one row of the matrix to the next
    Py_ssize_t width  # the vectors to process in each row; there is room to round that up to a tile


cdef inline bint uses_ring_root(Line line) noexcept nogil:
    """Return whether a line multiplies by a root of unity that the ring has, not by an adjoined one."""
    return line.kind == ROOTED or line.kind == UNROOTED
