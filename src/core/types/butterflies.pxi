# These structs tell the butterfly loops of fwt_core.pyx what to do: a binary pass, or a line of a base-K
# program.

# A pass applies several levels (bits of the index) in one trip from a source view to a target view. Between
# vectors, it works on `groups` consecutive groups of 2^levels rows, and combines the rows of a group column
# by column. If it begins inside the vectors, it works on one run of `span` words, and ignores the groups
# and the two strides in words.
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
    # A pass in cache leaves memory idle, so it prefetches as many bytes as it reads from this address on,
    # unless that is 0.
    size_t upcoming

# This says what each butterfly of a line does to its group of rows. Here p is the line's `prime`, and w a
# root of unity of order p that is adjoined to the ring: an element of that extension takes a row for each
# of its coefficients.
cdef enum LineKind:
    PAIR  # puts two rows through the line's binary `butterfly`
    SCALE  # multiplies one row by the line's constant
    SPLIT  # turns p rows into an element of the extension and, last, their sum
    MERGE  # undoes SPLIT, up to a factor p, which is its constant
    ROTATE  # multiplies an element by z^r, for an adjoined root z of order a power of p and the group's r
    CYCLOTOMIC  # multiplies p elements of the extension by the matrix w^(root_power * i * j)
    ROOTED  # transforms 2, 4 or a prime number of rows with a root that the ring has, then applies twiddles
    UNROOTED  # undoes ROOTED, up to a factor of its size: it applies any twiddles first, and then transforms

globals().update(
    PAIR=PAIR, SCALE=SCALE, SPLIT=SPLIT, MERGE=MERGE, ROTATE=ROTATE, CYCLOTOMIC=CYCLOTOMIC, ROOTED=ROOTED,
    UNROOTED=UNROOTED,
)

# A line applies one butterfly to each of `groups` groups of `size` rows. A field that its kind does not use
# is ignored. _tables/programs.py fills these in a NumPy array, so all have a fixed width, even the two that
# hold enums.
cdef struct Line:
    int32_t kind  # a LineKind
    int32_t size
    int32_t groups
    int32_t butterfly  # for PAIR, a DigitKind: XOR, XNOR, OR or OR_INVERSE
    int32_t prime  # p, for SPLIT, MERGE, ROTATE and CYCLOTOMIC
    int32_t root_power  # for CYCLOTOMIC: 1 in the transform, and p - 1 in its inverse
    int32_t has_twiddles  # whether each group has factors of its own for its rows after the first
    int32_t first_row  # where the program's table of rows lists those of the groups
    int32_t first_rotation  # for ROTATE, where that table lists the exponent r of each group
    int32_t first_constant  # where the line's constants start among the program's, in lanes

# A group is the rows of a matrix that one butterfly takes.
cdef struct Group:
    Py_ssize_t first  # where the program's table of rows lists their numbers
    Py_ssize_t pitch  # in vectors, from one row of the matrix to the next
    Py_ssize_t width  # the vectors to process in each row; there is room to round that up to a tile


cdef inline bint uses_ring_root(Line line) noexcept nogil:
    """Return whether a line multiplies by a root of unity that the ring has, not by an adjoined one."""
    return line.kind == ROOTED or line.kind == UNROOTED
