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

# Kinds of line, after the binary butterflies, which take two rows.
cpdef enum:
    SCALE = SKIP + 1  # one row, times the line's constant
    SPLIT  # p rows become an element of the extension and, last, their sum
    MERGE  # undoes SPLIT, up to a factor p, which is its constant
    ROTATE  # an element of the extension by z, of order a power of p, times z to the power in its last row
    CYCLOTOMIC  # p elements of the extension, times the matrix w^(turn * i * j)
    ROOTED  # 2, 4 or a prime number of rows, with a root that the ring has; then twiddles if turn is 1
    UNROOTED  # the same, with the twiddles first

cdef struct Line:
    int32_t kind
    int32_t size
    int32_t groups
    int32_t prime
    int32_t turn
    int32_t first_row
    int32_t first_constant

# The rows that one butterfly takes: those listed from `first` on, of a matrix whose rows are `pitch`
# vectors apart. `width` vectors of each count, and there is room to round that up to a tile.
cdef struct Group:
    Py_ssize_t first
    Py_ssize_t pitch
    Py_ssize_t width
