# What the butterfly loops of fwt_core.pyx are told to do: a binary pass, or a line of a base-K program.

# `groups` runs of 2^levels rows, of which `span` words each (whole vectors) are processed. Slicing a view
# costs as much as a short pass, so the first row's word in each view comes here.
cdef struct Pass:
    uint64_t kinds  # a byte for each level
    int levels
    # In a pass that begins inside the vectors: the bytes between the first partners, else 0.
    int lane_stride
    Py_ssize_t source_at
    Py_ssize_t target_at
    Py_ssize_t source_stride
    Py_ssize_t target_stride
    Py_ssize_t span
    Py_ssize_t groups
    # A pass in cache leaves memory idle, so it asks for as many bytes as it reads from here on, if not 0.
    size_t upcoming

# What each butterfly of a line does to its group of rows; w is a root of unity of the line's `prime` order p.
cdef enum LineKind:
    PAIR  # two rows, through the line's binary `butterfly`
    SCALE  # one row, times the line's constant
    SPLIT  # p rows become an element of the extension and, last, their sum
    MERGE  # undoes SPLIT, up to a factor p, which is its constant
    ROTATE  # an element of the extension by z, of order a power of p, times z to the group's rotation
    CYCLOTOMIC  # p elements of the extension, times the matrix w^(root_power * i * j)
    ROOTED  # 2, 4 or a prime number of rows, with a root that the ring has; then its twiddles, if any
    UNROOTED  # the same, with the twiddles first

globals().update(
    PAIR=PAIR, SCALE=SCALE, SPLIT=SPLIT, MERGE=MERGE, ROTATE=ROTATE, CYCLOTOMIC=CYCLOTOMIC, ROOTED=ROOTED,
    UNROOTED=UNROOTED,
)

# One butterfly, on each of `groups` groups of `size` rows. A field that its kind does not use is ignored.
# _tables/programs.py fills these in a NumPy array, so all have a fixed width, even the two that hold enums.
cdef struct Line:
    int32_t kind  # a LineKind
    int32_t size
    int32_t groups
    int32_t butterfly  # a DigitKind: XOR, XNOR, OR or OR_INVERSE
    int32_t prime
    int32_t root_power
    int32_t has_twiddles
    int32_t first_row  # where the program's table of rows lists those of the groups
    int32_t first_rotation  # where that table lists the rotation of each group
    int32_t first_constant  # in lanes

# The rows that one butterfly takes: those listed from `first` on, of a matrix whose rows are `pitch`
# vectors apart. `width` vectors of each count, and there is room to round that up to a tile.
cdef struct Group:
    Py_ssize_t first
    Py_ssize_t pitch
    Py_ssize_t width


cdef inline bint uses_ring_root(Line line) noexcept nogil:
    """Return whether a line multiplies by a root of unity that the ring has, not by an adjoined one."""
    return line.kind == ROOTED or line.kind == UNROOTED
