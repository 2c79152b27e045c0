"""The core of fastwalsh: its butterfly loops, and all that it includes. It is built for each instruction set.

A ring is an arithmetic that the loops compute in: wraparound, Montgomery's or floating-point. A lane is one
number as its ring holds it, and a vector is one SIMD register of lanes. N is the length of a transform.

The 2^64 trick. Unsigned words that wrap around are arithmetic modulo 2^64, so under a modulus m that is a
power of two no butterfly has to reduce. An inverse transform ends with a division by N = 2^s * u, with u
odd. That is a shift right by s, and a product by the inverse of u modulo 2^64. The shift loses the top s
bits, so the lanes need that many to spare: m * 2^s must divide 2^64. Where it does not, Wrap96 has 96 bits,
and where it divides 2^32, Wrap32 has twice as many lanes in a vector as Wrap64. docs/method.md shows the
trick in NumPy.

Where things are:

    the butterfly loops        here: binary from butterfly() on, and base-K from row_of() on
    the wraparound rings       Wrap32, Wrap64 and Wrap96 in src/core/rings/rings.pxi; their add(), subtract()
                               and multiply() in src/core/rings/arithmetic.pxi
    their shift and product    lanes_to_words() in src/core/rows/storing.pxi, as results are stored
    the choice of arithmetic   src/fastwalsh/_thin_layer/modulus.py
    the padding                src/fastwalsh/_thin_layer/padding.py
    the inverse scale          src/fastwalsh/_thin_layer/scale.py, which works out s and the inverse of u

The loops run without the GIL on views of uint64 words. These hold lanes of any size. A loop is written
once, and compiled for each ring that needs it. The includes from src/core are layers, lowest first, and
none needs a later one:

    simd/         has the primitives on vectors of lanes.
    types/        has the enums, and the structs that tell a kernel (an innermost loop) what to do.
    rings/        has the ten rings, with their sums and products.
    (this file)   has the butterflies, which are the first kernels.
    rows/         loads the caller's arrays into lanes, and scales and stores the results.
    kernels/      has the other kernels, and fills each ring's table of them.
    jobs/         runs a job in every ring of Python's plan, and joins the results.
    transforms/   builds whole transforms from the kernels.
    families/     has the functions that Python calls, each with its job; src/fastwalsh/_core.pyi lists them.
"""

cimport cython
from cpython.object cimport PyObject
from libc.math cimport ceil

from fastwalsh._driver cimport (
    BOOLEAN, C_OR_FORTRAN, COMPLEX, FLOAT, LANES, LIKE_AN_OPERAND, NO_AXIS, RESIDUES, ROWS_TOGETHER, SIGNED,
    UNSIGNED, Axis, Block, Buffer, Call, Job, Layout, ResultOrder, Rows, Team, Turn, add_axis, block_at,
    block_count, bytes_of, cut_into_blocks, list_item, merge_axes, new_buffer, new_team, prefer_long_axis,
    rows_of, tuple_item, view_of,
)

# The includes are in order: none needs a later one, and each folder is one layer.
include "src/core/simd/vectors.pxi"

include "src/core/types/actions.pxi"
include "src/core/types/kinds.pxi"
include "src/core/types/butterflies.pxi"
include "src/core/types/extension.pxi"
include "src/core/types/arguments.pxi"

include "src/core/rings/ring.pxi"
include "src/core/rings/rings.pxi"
include "src/core/rings/arithmetic.pxi"

COMPILER = COMPILER_NAME.decode()
PRIMITIVES = VEC_NAME.decode()

# The binary butterflies.
#
# A transform applies a small matrix to each digit of the index. A level is a binary digit: one bit. Its
# butterfly combines each two partners: entries whose indices differ in that bit alone. Partners lie within
# one vector on the lowest levels, and across vectors on the rest. A pass does several levels in registers
# in one trip over the data, and a leaf takes all its passes in L1. The rows of a pass are the 2^levels runs
# of vectors that it combines with one another.
#
# Below, `kinds` has the DigitKind of each level in a byte, lowest level first, and `r` is an array of
# vectors that the compiler keeps in registers. `all_xor` promises that every level is XOR. Callers pass
# constants for the flags and counts, so that inlining removes the branches and unrolls the loops.

cdef enum:
    # A pass does at most this many levels between vectors. Its eight rows fill half of AVX2's registers,
    # and all the ways of an L1 set when their stride is a power of two. It cannot be tuned: the loops below
    # are written out for three levels and eight rows.
    PASS_LEVELS = 3
    # A leaf is a piece of the sequence being transformed that is finished before the next is touched. Two
    # fit in a 32 KB L1.
    LEAF_BYTES = 16384
    LEAF_WORDS = LEAF_BYTES // 8
    # On rows shorter than this, realigning a misaligned pass costs more than it saves.
    REALIGN_WORDS = 64
    # pass_from_bottom(), which is the first pass of most leaves, prefetches its input this far ahead, which
    # covers the latency of memory.
    AHEAD_BYTES = 2048

cdef extern from *:
    const uint64_t EVERY_BYTE "0x0101010101010101ULL"

# This holds the DigitKind of each level of an index, lowest first. Eight spare bytes follow the 64 levels,
# so that pass_of_rows() can read a whole word from any level on.
cdef struct Levels:
    uint8_t kinds[72]

# This says where a leaf lies in each of the three views that transform_leaf() takes. All are in words.
cdef struct Leaf:
    Py_ssize_t size
    Py_ssize_t source_at  # where the first pass reads
    Py_ssize_t between_at  # where the data stays between passes
    Py_ssize_t target_at  # where the last pass writes


cdef inline uint64_t on_every_level(DigitKind kind) noexcept nogil:
    """Return the `kinds` of a pass that has this butterfly on all its levels: one copy in each byte."""
    return <uint64_t>kind * EVERY_BYTE


cdef inline void butterfly(real_t ring, DigitKind kind, vec* low, vec* high) noexcept nogil:
    """Apply one butterfly in place to the vectors x = low[0] and y = high[0], lane by lane.

    The kind is one of the six from XOR to AND_INVERSE, and not SKIP.
    """
    cdef vec x = low[0], y = high[0]
    if kind == XOR:
        low[0] = add(ring, x, y)
        high[0] = subtract(ring, x, y)
    elif kind == XNOR:
        low[0] = subtract(ring, y, x)
        high[0] = add(ring, x, y)
    elif kind == OR:
        high[0] = add(ring, y, x)
    elif kind == OR_INVERSE:
        high[0] = subtract(ring, y, x)
    elif kind == AND:
        low[0] = add(ring, x, y)
    else:
        low[0] = subtract(ring, x, y)


cdef inline void butterflies(real_t ring, DigitKind kind, int gap, int count, vec* r) noexcept nogil:
    """Apply a butterfly to every pair of vectors that lie `gap` apart in r[:count].

    `gap` is a power of two, and `count` a multiple of twice that.
    """
    cdef int pair, low
    for pair in range(count // 2):
        low = pair + (pair & -gap)
        butterfly(ring, kind, &r[low], &r[low + gap])


cdef inline void level_across(real_t ring, uint64_t kinds, int gap, int count, vec* r) noexcept nogil:
    """Apply the level in the lowest byte of `kinds` to the pairs of vectors `gap` apart in r[:count].

    SKIP does nothing. The same branch is taken all through a pass, so it is predicted well.
    """
    cdef uint8_t kind = <uint8_t>kinds
    if kind == XOR:
        butterflies(ring, XOR, gap, count, r)
    elif kind == XNOR:
        butterflies(ring, XNOR, gap, count, r)
    elif kind == OR:
        butterflies(ring, OR, gap, count, r)
    elif kind == OR_INVERSE:
        butterflies(ring, OR_INVERSE, gap, count, r)
    elif kind == AND:
        butterflies(ring, AND, gap, count, r)
    elif kind == AND_INVERSE:
        butterflies(ring, AND_INVERSE, gap, count, r)


cdef inline void butterflies_across(
    real_t ring, uint64_t kinds, int levels, vec* r, bint uses_multiply_add
) noexcept nogil:
    """Apply 1, 2 or 3 levels between the 2^levels vectors of `r`, lowest first.

    `uses_multiply_add` may be set only if every level is XOR. The float differences of the third level then
    go to the multiply-add units, as x + y * -1: that is add_signed() with a width of 0. Those share
    register ports with the adders, so this pays on one level in three and no more.
    """
    cdef vec x
    cdef int i
    level_across(ring, kinds, 1, 1 << levels, r)
    if levels > 1:
        level_across(ring, kinds >> 8, 2, 1 << levels, r)
    if levels > 2 and uses_multiply_add and has_signed_add(ring):
        for i in range(4):
            x = r[i]
            r[i] = add(ring, x, r[i + 4])
            r[i + 4] = add_signed(ring, x, r[i + 4], 0)
    elif levels > 2:
        level_across(ring, kinds >> 16, 4, 8, r)


cdef inline uint64_t level_within(
    real_t ring, uint64_t kinds, bint all_xor, int width, int count, vec* r
) noexcept nogil:
    """Apply the level whose partners lie `width` bytes apart in each vector of r[:count], for an even
    count.

    Return `kinds` without that level's byte. If the width is below a lane or not below a vector, there is
    no such level: do nothing, and return `kinds` as it is.
    """
    cdef int i
    if width < lane_bytes(ring) or width >= VEC_BYTES:
        return kinds
    if all_xor and has_signed_add(ring):
        # A multiply-add by 1 and -1 in turn gives y + x in the lower partner, and x - y in the upper.
        for i in range(count):
            r[i] = add_signed(ring, swap_blocks(r[i], width), r[i], width)
        return kinds >> 8
    # unzip() puts the even blocks of two vectors into the first and the odd ones into the second. That
    # brings partners into the same lane of two vectors, and a second unzip undoes it. On 4-byte lanes it
    # instead cycles three bits of the index (those worth 4 bytes, 8 bytes and a vector), so it takes three
    # to restore the order: one on the level of width 4, and two on that of width 8.
    cdef int step = lane_bytes(ring) if width < 16 else width
    for i in range(count // 2):
        unzip(&r[2 * i], &r[2 * i + 1], step)
    level_across(ring, kinds, 1, count, r)
    for i in range(count // 2 if width > 4 else 0):
        unzip(&r[2 * i], &r[2 * i + 1], step)
    return kinds >> 8


cdef inline void butterflies_within(
    real_t ring, uint64_t kinds, bint all_xor, int first_width, int stop_width, int count, vec* r
) noexcept nogil:
    """Apply to r[:count] the levels inside a vector whose widths are in [first_width, stop_width).

    The width of a level is the bytes between its partners.

    The count is even. On 4-byte lanes, the levels of width 4 and 8 share three unzips, which together
    restore the order (see level_within). So if only one of them is applied, the unzips of the other are
    still done here: one for width 4, and two for width 8. That is done on r[0] and r[1] alone, so the count
    must then be 2.
    """
    cdef bint needs_three_unzips = lane_bytes(ring) == 4 and not (all_xor and has_signed_add(ring))
    if first_width <= 4:
        kinds = level_within(ring, kinds, all_xor, 4, count, r)
    elif needs_three_unzips and first_width == 8:
        unzip(&r[0], &r[1], 4)
    if first_width <= 8 < stop_width:
        kinds = level_within(ring, kinds, all_xor, 8, count, r)
    elif needs_three_unzips and stop_width == 8:
        unzip(&r[0], &r[1], 4)
        unzip(&r[0], &r[1], 4)
    if first_width <= 16 < stop_width:
        kinds = level_within(ring, kinds, all_xor, 16, count, r)
    if first_width <= 32 < stop_width:
        level_within(ring, kinds, all_xor, 32, count, r)


cdef inline size_t prefetch_upcoming(size_t upcoming, int size) noexcept nogil:
    """Prefetch `size` bytes at the address `upcoming` into L2, and return the address after them.

    An address of 0 means that there is nothing to fetch, and stays 0.
    """
    cdef int cache_line
    if upcoming == 0:
        return 0
    for cache_line in range((size + CACHE_LINE_BYTES - 1) // CACHE_LINE_BYTES):
        prefetch_to_l2(upcoming + cache_line * CACHE_LINE_BYTES)
    return upcoming + size


cdef inline void pass_across(
    real_t ring, uint64_t kinds, int levels, const uint64_t[::1] source, uint64_t[::1] target, Pass work,
    bint all_xor,
) noexcept nogil:
    """Run a pass of 1, 2 or 3 levels whose partners lie in different vectors, from source to target.

    `kinds` and `levels` repeat those of `work`, so that a caller can make them constants.
    """
    cdef vec r[8]
    cdef Py_ssize_t number, column, source_at, target_at
    cdef int row
    for number in range(work.groups):
        source_at = work.source_at + number * (work.source_stride << levels)
        target_at = work.target_at + number * (work.target_stride << levels)
        column = 0
        while column < work.span:
            for row in range(1 << levels):
                r[row] = read(source, source_at + column + row * work.source_stride)
            work.upcoming = prefetch_upcoming(work.upcoming, VEC_BYTES << levels)
            butterflies_across(ring, kinds, levels, r, all_xor)
            for row in range(1 << levels):
                write(target, target_at + column + row * work.target_stride, r[row])
            column += VEC_WORDS


cdef inline void pass_from_bottom(
    real_t ring, uint64_t kinds, const uint64_t[::1] source, uint64_t[::1] target, Pass work, bint all_xor
) noexcept nogil:
    """Run a pass of every level inside a vector and the three above them, from source to target.

    It takes eight neighbouring vectors at a time, so work.span must be a multiple of that many.
    """
    cdef vec r[8]
    cdef Py_ssize_t i
    cdef int row
    for i in range(work.span // (8 * VEC_WORDS)):
        for row in range(8):
            r[row] = read(source, work.source_at + (8 * i + row) * VEC_WORDS)
        for row in range(8 * VEC_BYTES // CACHE_LINE_BYTES):
            prefetch(
                <size_t>&source[work.source_at + 8 * i * VEC_WORDS] + row * CACHE_LINE_BYTES + AHEAD_BYTES
            )
        work.upcoming = prefetch_upcoming(work.upcoming, 8 * VEC_BYTES)
        butterflies_within(ring, kinds, all_xor, 0, VEC_BYTES, 8, r)
        butterflies_across(ring, kinds >> 8 * lane_levels(ring), 3, r, uses_multiply_add=False)
        for row in range(8):
            write(target, work.target_at + (8 * i + row) * VEC_WORDS, r[row])


cdef inline void pass_within(
    real_t ring, uint64_t kinds, const uint64_t[::1] source, uint64_t[::1] target, Pass work, bint all_xor
) noexcept nogil:
    """Run a pass whose levels all lie inside a vector, from source to target.

    It takes two neighbouring vectors at a time, so work.span must be a multiple of that many.
    """
    cdef vec r[2]
    cdef Py_ssize_t i
    for i in range(work.span // (2 * VEC_WORDS)):
        r[0] = read(source, work.source_at + 2 * i * VEC_WORDS)
        r[1] = read(source, work.source_at + (2 * i + 1) * VEC_WORDS)
        butterflies_within(ring, kinds, all_xor, work.lane_stride, work.lane_stride << work.levels, 2, r)
        write(target, work.target_at + 2 * i * VEC_WORDS, r[0])
        write(target, work.target_at + (2 * i + 1) * VEC_WORDS, r[1])


cdef inline bint run_if_common_shape(
    real_t ring, uint64_t kinds, const uint64_t[::1] source, uint64_t[::1] target, const Pass* work,
    bint all_xor,
) noexcept nogil:
    """Run the pass and return True if it has a shape that long rows are made of; else just return False.

    Those shapes are two or three levels across vectors, and that of pass_from_bottom(). Only they are worth
    compiling once more for each constant `kinds`.
    """
    cdef Pass in_place = work[0]
    # Told that a pass is in place, the compiler keeps every row's address in a register.
    in_place.source_at, in_place.source_stride = in_place.target_at, in_place.target_stride
    if work.lane_stride and work.levels > lane_levels(ring):
        pass_from_bottom(ring, kinds, source, target, work[0], all_xor)
    elif work.lane_stride or work.levels == 1:
        return False
    elif work.levels == 2:
        pass_across(ring, kinds, 2, source, target, work[0], all_xor)
    elif &source[work.source_at] == &target[work.target_at]:
        pass_across(ring, kinds, 3, target, target, in_place, all_xor)
    else:
        pass_across(ring, kinds, 3, source, target, work[0], all_xor)
    return True


cdef void run_pass(
    real_t ring, const uint64_t[::1] source, uint64_t[::1] target, const Pass* work
) noexcept nogil:
    """Run the pass that `work` describes, from source to target, which may be the same memory.

    This kernel picks the loop for the pass's shape. The loops are compiled for any kinds, and again for XOR
    on every level. In Mod31 a butterfly is so short that a branch on its kind costs measurable time, so
    there they are also compiled for OR, AND and their inverses.

    work.lane_stride is 0 if all partners lie in different vectors, and else the bytes between those of the
    first level.
    """
    cdef uint64_t kinds = work.kinds, lowest = kinds & 255
    # This is the kind that all the levels of the pass share, or SKIP if they differ.
    cdef uint64_t kind = (
        lowest if (kinds ^ lowest * EVERY_BYTE) << (64 - 8 * work.levels) == 0 else <uint64_t>SKIP
    )
    if kind == XOR and run_if_common_shape(ring, on_every_level(XOR), source, target, work, all_xor=True):
        return
    if real_t is Mod31:
        if (
            kind == OR and run_if_common_shape(ring, on_every_level(OR), source, target, work, all_xor=False)
            or kind == OR_INVERSE and run_if_common_shape(
                ring, on_every_level(OR_INVERSE), source, target, work, all_xor=False
            )
            or kind == AND and run_if_common_shape(
                ring, on_every_level(AND), source, target, work, all_xor=False
            )
            or kind == AND_INVERSE and run_if_common_shape(
                ring, on_every_level(AND_INVERSE), source, target, work, all_xor=False
            )
        ):
            return
    if run_if_common_shape(ring, kinds, source, target, work, all_xor=False):
        return
    if not work.lane_stride:
        pass_across(ring, kinds, 1, source, target, work[0], all_xor=False)
    elif kind == XOR and has_signed_add(ring):
        pass_within(ring, on_every_level(XOR), source, target, work[0], all_xor=True)
    else:
        pass_within(ring, kinds, source, target, work[0], all_xor=False)


cdef inline Pass pass_of_rows(
    const uint8_t* kinds, int levels, Py_ssize_t at, Py_ssize_t stride, Py_ssize_t span
) noexcept nogil:
    """Return a Pass on one group of 2^levels rows that lie in the same place in the source and the target.

    The rows start at word `at`, are `stride` words apart and have `span` words each. Eight bytes are read
    from `kinds`, however few the levels.
    """
    cdef Pass work = Pass(
        kinds=0, levels=levels, lane_stride=0, source_at=at, target_at=at, source_stride=stride,
        target_stride=stride, span=span, groups=1, upcoming=0,
    )
    memcpy(&work.kinds, kinds, 8)
    return work


cdef inline Py_ssize_t words_to_alignment(const uint64_t[::1] lanes, Py_ssize_t at) noexcept nogil:
    """Return how many words lie between word `at` and the next address that is aligned to a vector.

    Return 0 if that is no whole number of words.
    """
    cdef size_t distance = (0 - <size_t>&lanes[at]) % VEC_BYTES
    return 0 if distance % 8 else distance // 8


cdef inline void pass_in_place(Ring ring, uint64_t[::1] rows, Pass work, uint64_t[::1] ends) noexcept nogil:
    """Run a pass in place on one group of rows, of any alignment and any length from a vector up.

    Columns are independent, so the aligned middle runs as it is. The first and last vector of each row are
    computed beforehand into `ends`, which is scratch of 16 vectors, and written afterwards over some of the
    same results.
    """
    cdef Py_ssize_t at = work.target_at, stride = work.target_stride, last = work.span - VEC_WORDS
    cdef Py_ssize_t head = 0, is_last, row
    cdef Pass end = work
    if work.span >= REALIGN_WORDS and stride % VEC_WORDS == 0:
        head = words_to_alignment(rows, at)
    cdef bint is_ragged = head or work.span % VEC_WORDS
    end.target_stride = end.span = VEC_WORDS
    for is_last in range(2 * is_ragged):
        end.source_at, end.target_at = at + is_last * last, 8 * is_last * VEC_WORDS
        ring.kernels.run_pass(ring, rows, ends, &end)
    work.source_at = work.target_at = at + head
    work.span = (work.span - head) & -VEC_WORDS
    ring.kernels.run_pass(ring, rows, rows, &work)
    for row in range(is_ragged << work.levels):
        write(rows, at + row * stride, read(ends, row * VEC_WORDS))
        write(rows, at + row * stride + last, read(ends, (8 + row) * VEC_WORDS))


cdef inline void pass_storing_aligned(
    Ring ring, const uint64_t[::1] source, uint64_t[::1] target, Pass* work
) noexcept nogil:
    """Run a leaf's last pass, with aligned stores to a misaligned target if that pays. This changes `work`.

    A misaligned store costs far more than such a load, so the loop steps along the target's vectors. That
    needs a source apart from the target, as the first and last vector of each row are done on their own and
    overlap the rest. So a pass in place runs as it is. So does one whose rows are under REALIGN_WORDS
    apart: in a leaf that means short rows, or levels inside a vector, which a shift would break.
    """
    cdef Py_ssize_t head = words_to_alignment(target, work.target_at), last = work.span - VEC_WORDS
    if head and work.source_stride >= REALIGN_WORDS and &source[work.source_at] != &target[work.target_at]:
        work.span = VEC_WORDS
        ring.kernels.run_pass(ring, source, target, work)
        work.source_at, work.target_at = work.source_at + last, work.target_at + last
        ring.kernels.run_pass(ring, source, target, work)
        work.source_at, work.target_at = work.source_at - last + head, work.target_at - last + head
        work.span = last
    ring.kernels.run_pass(ring, source, target, work)


cdef void transform_leaf(
    Ring ring, const uint8_t* kinds, int levels, Py_ssize_t stride, const uint64_t[::1] source,
    uint64_t[::1] between, uint64_t[::1] target, const Leaf* leaf, const size_t* upcoming,
) noexcept nogil:
    """Apply `levels` levels to one leaf, starting with the level whose partners lie `stride` bytes apart.

    The stride is a power of two. The leaf fits in L1, and is made of whole pairs of vectors and of whole
    blocks of stride * 2^levels bytes. The first pass reads `source`, the last writes `target`, and the data
    stays in `between` meanwhile; only that is used often enough for its alignment to matter. The three may
    be the same. With no levels nothing is copied.

    `upcoming` is NULL, or lists the addresses of leaves that will be needed soon and ends with a 0. Each
    pass takes the next one and prefetches it, unless all its levels lie inside a vector.
    """
    cdef int done = 0, inside
    cdef Pass work
    while done < levels:
        work = pass_of_rows(
            kinds + done, min(levels - done, <int>PASS_LEVELS), leaf.between_at, stride // 8, stride // 8
        )
        if stride < VEC_BYTES:
            inside = floor_log2(VEC_BYTES) - floor_log2(stride)
            # A pass that starts at the very lowest level takes three more across vectors, if there are
            # three. Partners there are ring.summand bytes apart: a lane, or one float of a complex lane.
            inside += 3 * (stride == ring.summand and levels - done >= inside + 3)
            work.levels, work.lane_stride, work.span = min(levels - done, inside), <int>stride, leaf.size
        else:
            work.groups = leaf.size >> (floor_log2(stride // 8) + work.levels)
        if upcoming != NULL and upcoming[0]:
            work.upcoming = upcoming[0]
            upcoming += 1
        if done == 0:
            work.source_at = leaf.source_at
        if done + work.levels == levels:
            work.target_at = leaf.target_at
            if done:
                pass_storing_aligned(ring, between, target, &work)
            else:
                pass_storing_aligned(ring, source, target, &work)
        elif done:
            ring.kernels.run_pass(ring, between, between, &work)
        else:
            ring.kernels.run_pass(ring, source, between, &work)
        done += work.levels
        stride <<= work.levels


cdef inline void transform_in_place(
    Ring ring, const uint8_t* kinds, int levels, Py_ssize_t stride, uint64_t[::1] lanes, Py_ssize_t at,
    Py_ssize_t size, const size_t* upcoming,
) noexcept nogil:
    """Apply transform_leaf() in place to the `size` words of `lanes` that start at word `at`."""
    cdef Leaf leaf = Leaf(size=size, source_at=at, between_at=at, target_at=at)
    transform_leaf(ring, kinds, levels, stride, lanes, lanes, lanes, &leaf, upcoming)


# The base-K butterflies.
#
# These serve indices whose digits have any radix K, and are added modulo K with no carry. They combine
# whole rows of a matrix in place, so every column of lanes is a problem of its own. Python lists them in a
# Program (_tables/programs.py): each of its lines is an instruction, to apply one butterfly to many groups
# of line.size rows. Below, `matrix` is aligned to a vector, `rows` is the program's table of row numbers,
# and `group` picks from that table the rows of one butterfly. Loops by tiles of TILE vectors also write the
# padding of a row.
#
# Where the ring has no root of unity of prime order p, one is adjoined: a w with 1 + w + ... + w^(p-1) = 0.
# An element of that extension takes p - 1 rows, its coefficients of 1, w, ..., w^(p-2), and multiplying it by
# w only moves and subtracts rows. run_line() has those butterflies, and run_rooted_line() the ones that
# multiply by a root that the ring has. Under a modulus, every constant is in Montgomery form.


cdef inline vec* row_of(
    uint64_t[::1] matrix, const int32_t[::1] rows, Group group, Py_ssize_t i
) noexcept nogil:
    """Return a pointer to the first vector of the group's row i."""
    return vectors_in(matrix, rows[group.first + i] * group.pitch, rounded_up(group.width, TILE))


cdef inline void pair_rows(
    real_t ring, DigitKind kind, uint64_t[::1] matrix, const int32_t[::1] rows, Group group
) noexcept nogil:
    """Apply a binary butterfly of this kind to the group's two rows."""
    cdef vec* x = row_of(matrix, rows, group, 0)
    cdef vec* y = row_of(matrix, rows, group, 1)
    cdef Py_ssize_t i
    for i in range(group.width):
        butterfly(ring, kind, x + i, y + i)


cdef inline void hadamard_rows(
    real_t ring, int levels, uint64_t[::1] matrix, const int32_t[::1] rows, Group group
) noexcept nogil:
    """Apply 2 or 3 levels of the XOR butterfly to the group's 2^levels rows, in one trip over them."""
    cdef vec* places[8]
    cdef vec r[8]
    cdef Py_ssize_t i
    cdef int row
    for row in range(1 << levels):
        places[row] = row_of(matrix, rows, group, row)
    for i in range(group.width):
        for row in range(1 << levels):
            r[row] = vec_load(places[row] + i)
        butterflies_across(ring, on_every_level(XOR), levels, r, uses_multiply_add=False)
        for row in range(1 << levels):
            places[row][i] = r[row]


cdef inline void split_rows(
    real_t ring, uint64_t[::1] matrix, const int32_t[::1] rows, Group group, Py_ssize_t p
) noexcept nogil:
    """Replace a polynomial, whose p coefficients are the group's rows, by its values at w and at 1.

    The first p - 1 rows get its remainder modulo 1 + x + ... + x^(p-1), which is an element of the
    extension. The last gets its remainder modulo x - 1, which is the sum of the rows.
    """
    cdef vec last[TILE]
    cdef vec total[TILE]
    cdef vec* x
    cdef Py_ssize_t tile, i, k
    for tile in range(pieces(group.width, TILE)):
        copy_tile(last, row_of(matrix, rows, group, p - 1) + tile * TILE)
        copy_tile(total, last)
        for i in range(p - 1):
            x = row_of(matrix, rows, group, i) + tile * TILE
            for k in range(TILE):
                total[k] = add(ring, total[k], x[k])
                x[k] = subtract(ring, x[k], last[k])
        copy_tile(row_of(matrix, rows, group, p - 1) + tile * TILE, total)


cdef inline void merge_rows(
    real_t ring, uint64_t[::1] matrix, const int32_t[::1] rows, Group group, Py_ssize_t p, Multiplier factor
) noexcept nogil:
    """Undo split_rows() without dividing, which leaves p times the original rows. `factor` holds p.

    The sum, less all the other rows, is p times the last coefficient. Adding that to p times each other row
    gives the rest.
    """
    cdef vec last[TILE]
    cdef vec scaled
    cdef vec* x
    cdef Py_ssize_t tile, i, k
    for tile in range(pieces(group.width, TILE)):
        copy_tile(last, row_of(matrix, rows, group, p - 1) + tile * TILE)
        for i in range(p - 1):
            x = row_of(matrix, rows, group, i) + tile * TILE
            for k in range(TILE):
                last[k] = subtract(ring, last[k], x[k])
        for i in range(p - 1):
            x = row_of(matrix, rows, group, i) + tile * TILE
            for k in range(TILE):
                if p <= 3:
                    scaled = add(ring, x[k], x[k])
                    scaled = add(ring, scaled, x[k]) if p == 3 else scaled
                else:
                    scaled = times(ring, x[k], factor)
                x[k] = add(ring, scaled, last[k])
        copy_tile(row_of(matrix, rows, group, p - 1) + tile * TILE, last)


cdef inline void read_element(
    uint64_t[::1] matrix, const int32_t[::1] rows, Group group, Py_ssize_t first, Py_ssize_t tile,
    Py_ssize_t degree, Py_ssize_t order, vec* cyclic,
) noexcept nogil:
    """Copy one tile of an element of the extension into `cyclic`, padded with zeros to `order`
    coefficients.

    The element is in the group's `degree` rows from row `first` on. With as many coefficients as the root's
    order, a product by the root is only a cyclic change of index.
    """
    cdef Py_ssize_t c, k
    for c in range(degree):
        copy_tile(cyclic + c * TILE, row_of(matrix, rows, group, first + c) + tile * TILE)
    for c in range(degree, order):
        for k in range(TILE):
            cyclic[c * TILE + k] = vec_zero()


cdef inline Py_ssize_t step_back(Py_ssize_t index, Py_ssize_t amount, Py_ssize_t order) noexcept nogil:
    """Return (index - amount) modulo `order` without dividing, for 0 <= index < order and
    0 <= amount <= order.
    """
    return index - amount + (order if index < amount else 0)


cdef inline void rotate_rows(
    real_t ring, uint64_t[::1] matrix, const int32_t[::1] rows, Group group, Py_ssize_t degree, Py_ssize_t p,
    Py_ssize_t amount, uint64_t[::1] scratch,
) noexcept nogil:
    """Multiply the element in the group's `degree` rows by z^amount, for an adjoined root z of order p * q.

    Here q = degree / (p - 1) is a power of the prime p, and 0 <= amount < p * q. The coefficients are
    rotated, and those from `degree` on are folded back: as z^q = w, z^(degree + r) is minus the sum of
    z^(kq + r) over k < p - 1. The scratch holds p * q tiles.
    """
    cdef Py_ssize_t q = degree // (p - 1), tile, c, k, r
    cdef vec* cyclic = vectors_in(scratch, 0, p * q * TILE)
    cdef vec* top
    cdef vec* x
    for tile in range(pieces(group.width, TILE)):
        read_element(matrix, rows, group, 0, tile, degree, p * q, cyclic)
        r = 0
        for c in range(degree):
            x = cyclic + step_back(c, amount, p * q) * TILE
            top = cyclic + step_back(degree + r, amount, p * q) * TILE
            for k in range(TILE):
                row_of(matrix, rows, group, c)[tile * TILE + k] = subtract(ring, x[k], top[k])
            r = step_back(r, q - 1, q)  # (r + 1) modulo q


cdef inline void cyclotomic3_rows(
    real_t ring, uint64_t[::1] matrix, const int32_t[::1] rows, Group group, Py_ssize_t root_power
) noexcept nogil:
    """Apply the Fourier transform of size 3 to the elements x, y and z, which take two rows each.

    The results are x + y + z, x - z + w(y - z) and x - y - w(y - z), where w(a + bw) = -b + (a - b)w.
    `root_power` is 1, or 2 for the inverse, which exchanges the last two results.
    """
    cdef vec* r[6]
    cdef vec x0, x1, y0, y1, z0, z1, b, a_minus_b
    cdef Py_ssize_t i
    for i in range(6):
        r[i] = row_of(matrix, rows, group, i)
    cdef vec* plus0 = r[2] if root_power == 1 else r[4]
    cdef vec* plus1 = r[3] if root_power == 1 else r[5]
    cdef vec* minus0 = r[4] if root_power == 1 else r[2]
    cdef vec* minus1 = r[5] if root_power == 1 else r[3]
    for i in range(group.width):
        x0, x1, y0, y1, z0, z1 = r[0][i], r[1][i], r[2][i], r[3][i], r[4][i], r[5][i]
        b = subtract(ring, y1, z1)
        a_minus_b = subtract(ring, subtract(ring, y0, z0), b)
        r[0][i] = add(ring, x0, add(ring, y0, z0))
        r[1][i] = add(ring, x1, add(ring, y1, z1))
        plus0[i] = subtract(ring, subtract(ring, x0, z0), b)
        plus1[i] = add(ring, subtract(ring, x1, z1), a_minus_b)
        minus0[i] = add(ring, subtract(ring, x0, y0), b)
        minus1[i] = subtract(ring, subtract(ring, x1, y1), a_minus_b)


cdef inline void gaussian_rows(
    real_t ring, uint64_t[::1] matrix, const int32_t[::1] rows, Group group, bint backward
) noexcept nogil:
    """Apply the Fourier transform of size 4 to four elements a + bi, which take two rows each.

    The root i is adjoined, and i(a + bi) = -b + ai. The results are left in the order of the frequencies 0,
    2, 1 and 3. With `backward`, a constant, it takes them in that order and leaves four times the elements.
    """
    cdef vec* places[8]
    cdef vec r[8]  # the a of the four elements, and then their b
    cdef Py_ssize_t i
    cdef int k
    for k in range(8):
        places[k] = row_of(matrix, rows, group, k % 4 * 2 + k // 4)
    for i in range(group.width):
        for k in range(8):
            r[k] = vec_load(places[k] + i)
        butterflies(ring, XOR, 1 if backward else 2, 8, r)
        if backward:  # the last element is divided by i
            r[3], r[7] = r[7], subtract(ring, vec_zero(), r[3])
        else:
            r[3], r[7] = subtract(ring, vec_zero(), r[7]), r[3]
        butterflies(ring, XOR, 2 if backward else 1, 8, r)
        for k in range(8):
            places[k][i] = r[k]


cdef inline vec rotated_sum5(real_t ring, const vec* x, int frequency, int c) noexcept nogil:
    """Return coefficient c of the sum over j of w^(frequency * j) times element j, modulo w^5 - 1.

    `x` has the four coefficients of each of five elements, whose fifth is zero. With constant arguments
    this unrolls to just the additions. The frequency is from 1 to 4.
    """
    cdef int first = c == 4, j, own
    cdef vec total = x[4 * first + (c + 4 * frequency * first) % 5]
    for j in range(1, 5):
        own = (c + 4 * frequency * j) % 5  # c - frequency * j
        if j > first and own < 4:
            total = add(ring, total, x[4 * j + own])
    return total


cdef inline void frequency_of5(
    real_t ring, const vec* x, int frequency, vec** places, Py_ssize_t i
) noexcept nogil:
    """Write one frequency, from 1 to 4, of the five elements in `x` to vector i of the four rows `places`."""
    cdef vec top = rotated_sum5(ring, x, frequency, 4)
    places[0][i] = subtract(ring, rotated_sum5(ring, x, frequency, 0), top)
    places[1][i] = subtract(ring, rotated_sum5(ring, x, frequency, 1), top)
    places[2][i] = subtract(ring, rotated_sum5(ring, x, frequency, 2), top)
    places[3][i] = subtract(ring, rotated_sum5(ring, x, frequency, 3), top)


cdef own_frame cyclotomic5_rows(
    real_t ring, uint64_t[::1] matrix, const int32_t[::1] rows, Group group, Py_ssize_t root_power
) noexcept nogil:
    """Do what cyclotomic_rows() does for p = 5, unrolled and without its additions of zero.

    `root_power` is 1, or 4 for the inverse, which puts frequency k in the place of 5 - k.
    """
    cdef vec* places[20]
    cdef vec x[20]
    cdef vec total
    cdef Py_ssize_t i
    cdef int j, c
    for j in range(20):
        places[j] = row_of(matrix, rows, group, j)
    for i in range(group.width):
        for c in range(4):
            total = x[c] = vec_load(places[c] + i)
            for j in range(1, 5):
                x[4 * j + c] = vec_load(places[4 * j + c] + i)
                total = add(ring, total, x[4 * j + c])
            places[c][i] = total
        frequency_of5(ring, x, 1, places + 4 * root_power, i)
        frequency_of5(ring, x, 2, places + (8 if root_power == 1 else 12), i)
        frequency_of5(ring, x, 3, places + (12 if root_power == 1 else 8), i)
        frequency_of5(ring, x, 4, places + 4 * (5 - root_power), i)


cdef inline void sum_rotations(
    real_t ring, const vec* cyclic, Py_ssize_t p, Py_ssize_t c, Py_ssize_t root_power, vec* total
) noexcept nogil:
    """Fill the tile `total` with coefficient c of the sum over j of w^(root_power * j) times element j.

    `cyclic` holds p elements as read_element() leaves them, and the sum has p coefficients too.
    """
    cdef Py_ssize_t j, k
    copy_tile(total, cyclic + c * TILE)
    for j in range(1, p):
        c = step_back(c, root_power, p)
        for k in range(TILE):
            total[k] = add(ring, total[k], cyclic[(j * p + c) * TILE + k])


cdef inline void cyclotomic_rows(
    real_t ring, uint64_t[::1] matrix, const int32_t[::1] rows, Group group, Py_ssize_t p,
    Py_ssize_t root_power, uint64_t[::1] scratch,
) noexcept nogil:
    """Apply the Fourier transform of prime size p to p elements of the extension, of p - 1 rows each.

    Its matrix is w^(root_power * i * j). Each sum's coefficient of w^(p-1) is subtracted from its others,
    as w^(p-1) = -(1 + ... + w^(p-2)). The scratch holds p * p tiles.
    """
    cdef vec* cyclic = vectors_in(scratch, 0, p * p * TILE)
    cdef vec top[TILE]
    cdef vec total[TILE]
    cdef vec* x
    cdef Py_ssize_t tile, i, c, k, rotation
    for tile in range(pieces(group.width, TILE)):
        for i in range(p):
            read_element(matrix, rows, group, i * (p - 1), tile, p - 1, p, cyclic + i * p * TILE)
        rotation = 0
        for i in range(p):
            sum_rotations(ring, cyclic, p, p - 1, rotation, top)
            for c in range(p - 1):
                sum_rotations(ring, cyclic, p, c, rotation, total)
                x = row_of(matrix, rows, group, i * (p - 1) + c) + tile * TILE
                for k in range(TILE):
                    x[k] = subtract(ring, total[k], top[k])
            rotation = step_back(rotation, p - root_power, p)  # (rotation + root_power) modulo p


cdef void run_line(
    real_t ring, Line line, const int32_t[::1] rows, const uint64_t[::1] constants, uint64_t[::1] matrix,
    Group group, uint64_t[::1] scratch,
) noexcept nogil:
    """Apply a line that needs no root of unity in the ring to each of its groups, from `group` on.

    This kernel takes every LineKind but ROOTED and its inverse, UNROOTED. A PAIR is never AND or
    AND_INVERSE, as Python writes those as OR and OR_INVERSE with the rows swapped. Only SCALE and MERGE
    multiply, by a real constant. Common primes and kinds are passed on as constants, so that each gets its
    own loop.
    """
    cdef int lane = lane_bytes(ring)
    cdef Multiplier factor
    cdef Py_ssize_t number, i
    cdef vec* row
    if line.kind == SCALE or line.kind == MERGE:
        factor = multiplier_at(ring, bytes_in(constants, line.first_constant * lane, lane))
    else:
        factor = multiplier(ring, 0)
    for number in range(line.groups):
        if line.kind == CYCLOTOMIC and line.prime == 3:
            cyclotomic3_rows(ring, matrix, rows, group, line.root_power)
        elif line.kind == CYCLOTOMIC and line.prime == 5:
            cyclotomic5_rows(ring, matrix, rows, group, line.root_power)
        elif line.kind == CYCLOTOMIC:
            cyclotomic_rows(ring, matrix, rows, group, line.prime, line.root_power, scratch)
        elif line.kind == GAUSSIAN and line.root_power == 1:
            gaussian_rows(ring, matrix, rows, group, backward=False)
        elif line.kind == GAUSSIAN:
            gaussian_rows(ring, matrix, rows, group, backward=True)
        elif line.kind == HADAMARD and line.size == 8:
            hadamard_rows(ring, 3, matrix, rows, group)
        elif line.kind == HADAMARD:
            hadamard_rows(ring, 2, matrix, rows, group)
        elif line.kind == PAIR and line.butterfly == XOR:
            pair_rows(ring, XOR, matrix, rows, group)
        elif line.kind == PAIR and line.butterfly == OR:
            pair_rows(ring, OR, matrix, rows, group)
        elif line.kind == PAIR and line.butterfly == OR_INVERSE:
            pair_rows(ring, OR_INVERSE, matrix, rows, group)
        elif line.kind == PAIR and line.butterfly == XNOR:
            pair_rows(ring, XNOR, matrix, rows, group)
        elif line.kind == SPLIT:
            split_rows(ring, matrix, rows, group, line.prime)
        elif line.kind == MERGE:
            merge_rows(ring, matrix, rows, group, line.prime, factor)
        elif line.kind == ROTATE:
            rotate_rows(
                ring, matrix, rows, group, line.size, line.prime, rows[line.first_rotation + number], scratch
            )
        else:  # SCALE
            row = row_of(matrix, rows, group, 0)
            for i in range(group.width):
                row[i] = times(ring, row[i], factor)
        group.first += line.size


cdef inline void radix2_rows(
    rooted_t ring, uint64_t[::1] matrix, const int32_t[::1] rows, Group group, bint backward,
    const char* twiddle,
) noexcept nogil:
    """Apply the Fourier butterfly of size 2 to the group's rows x and y, with the twiddle t at this address.

    They become x + y and (x - y)t, or x + ty and x - ty if `backward` is set.
    """
    cdef Multiplier factor = multiplier_at(ring, twiddle)
    cdef vec* low = row_of(matrix, rows, group, 0)
    cdef vec* high = row_of(matrix, rows, group, 1)
    cdef vec x, y
    cdef Py_ssize_t i
    for i in range(group.width):
        x, y = low[i], times(ring, high[i], factor) if backward else high[i]
        low[i] = add(ring, x, y)
        high[i] = subtract(ring, x, y) if backward else times(ring, loose_difference(ring, x, y), factor)


cdef inline void radix4_rows(
    rooted_t ring, uint64_t[::1] matrix, const int32_t[::1] rows, Group group, bint backward,
    const char* root, const char* twiddles,
) noexcept nogil:
    """Apply the Fourier butterfly of size 4 to the group's rows, given the lane of a `root` of order four.

    `twiddles` is NULL, or has the lanes t, t^2 and t^3 that multiply rows 1 to 3: after the butterfly, or
    before it if `backward` is set. They are skipped if t = t^2, for then all are 1. `backward` changes
    nothing else: for an inverse, the root and the twiddles must be the inverse ones.
    """
    cdef int lane = lane_bytes(ring)
    cdef bint is_twisted = twiddles != NULL and memcmp(twiddles, twiddles + lane, lane) != 0
    cdef Multiplier i_root = multiplier_at(ring, root), t1 = i_root, t2 = i_root, t3 = i_root
    cdef vec x0, x1, x2, x3, even, odd, x0_minus_x2, quarter_turned
    cdef vec* r[4]
    cdef Py_ssize_t i
    if is_twisted:
        t1, t2 = multiplier_at(ring, twiddles), multiplier_at(ring, twiddles + lane)
        t3 = multiplier_at(ring, twiddles + 2 * lane)
    for i in range(4):
        r[i] = row_of(matrix, rows, group, i)
    for i in range(group.width):
        x0, x1, x2, x3 = r[0][i], r[1][i], r[2][i], r[3][i]
        if is_twisted and backward:
            x1, x2, x3 = times(ring, x1, t1), times(ring, x2, t2), times(ring, x3, t3)
        even, odd, x0_minus_x2 = add(ring, x0, x2), add(ring, x1, x3), subtract(ring, x0, x2)
        quarter_turned = times(ring, loose_difference(ring, x1, x3), i_root)
        r[0][i] = add(ring, even, odd)
        if is_twisted and not backward:
            r[1][i] = times(ring, loose_sum(ring, x0_minus_x2, quarter_turned), t1)
            r[2][i] = times(ring, loose_difference(ring, even, odd), t2)
            r[3][i] = times(ring, loose_difference(ring, x0_minus_x2, quarter_turned), t3)
        else:
            r[1][i] = add(ring, x0_minus_x2, quarter_turned)
            r[2][i] = subtract(ring, even, odd)
            r[3][i] = subtract(ring, x0_minus_x2, quarter_turned)


cdef inline void prime_columns(
    rooted_t ring, uint64_t[::1] matrix, const int32_t[::1] rows, Group group, Py_ssize_t p,
    Py_ssize_t column, int count, bint backward, const char* roots, const char* twiddles, vec* pairs,
) noexcept nogil:
    """Apply the Fourier butterfly of odd prime size p to `count` vectors of each row, from vector `column`
    on.

    Outputs k and p - k are x[0] + A + B and x[0] + A - B, where A takes the sums x[j] + x[p - j] times
    cosines and B the differences times sines. That is a quarter of the products of a dense matrix in a
    complex ring, and half in the others. Under a modulus, the cosine and sine of a root w are (w + 1/w) / 2
    and (w - 1/w) / 2.

    `roots` has a cosine and a sine for each k and then each j, both from 1 to p // 2. `twiddles` is NULL,
    or has the lanes that multiply rows 1 to p - 1: after the butterfly, or before it if `backward` is set.
    That is all that `backward` changes, so an inverse needs the inverse roots and twiddles. `count` is at
    most TILE, and `pairs` is scratch for (p - 1) * count vectors.
    """
    # A Sum is reduced only at the end, and by relax() when it might overflow; see rings/arithmetic.pxi.
    cdef Sum even[TILE]
    cdef Sum odd[TILE]
    cdef vec old_zeroth[TILE]
    cdef vec x, y
    cdef vec* low
    cdef vec* high
    cdef vec* zeroth = row_of(matrix, rows, group, 0) + column
    cdef Multiplier low_twiddle, high_twiddle
    cdef Py_ssize_t half = p // 2, lane = lane_bytes(ring), j, k
    cdef int v
    for v in range(count):
        old_zeroth[v] = zeroth[v]
    for j in range(half):
        low = row_of(matrix, rows, group, j + 1) + column
        high = row_of(matrix, rows, group, p - 1 - j) + column
        if backward and twiddles != NULL:
            low_twiddle = multiplier_at(ring, twiddles + j * lane)
            high_twiddle = multiplier_at(ring, twiddles + (p - 2 - j) * lane)
            for v in range(count):
                low[v], high[v] = times(ring, low[v], low_twiddle), times(ring, high[v], high_twiddle)
        for v in range(count):
            x, y = add(ring, low[v], high[v]), subtract(ring, low[v], high[v])
            if rooted_t in complex_t:
                y = times_i(ring, y)
            pairs[2 * j * count + v], pairs[(2 * j + 1) * count + v] = x, y
            zeroth[v] = add(ring, zeroth[v], x)
    for k in range(half):
        for v in range(count):
            even[v] = odd[v] = empty_sum()
        for j in range(half):
            x, y = broadcast(ring, roots), broadcast(ring, roots + lane)
            roots += 2 * lane
            if must_relax(ring, j):
                for v in range(count):
                    relax(ring, &even[v])
                    relax(ring, &odd[v])
            for v in range(count):
                add_real_multiple(ring, &even[v], split_factor(ring, pairs[2 * j * count + v]), x)
                add_real_multiple(ring, &odd[v], split_factor(ring, pairs[(2 * j + 1) * count + v]), y)
        low = row_of(matrix, rows, group, k + 1) + column
        high = row_of(matrix, rows, group, p - 1 - k) + column
        for v in range(count):
            x = add(ring, old_zeroth[v], real_sum_value(ring, even[v], half))
            y = real_sum_value(ring, odd[v], half)
            low[v], high[v] = add(ring, x, y), subtract(ring, x, y)
        if not backward and twiddles != NULL:
            low_twiddle = multiplier_at(ring, twiddles + k * lane)
            high_twiddle = multiplier_at(ring, twiddles + (p - 2 - k) * lane)
            for v in range(count):
                low[v], high[v] = times(ring, low[v], low_twiddle), times(ring, high[v], high_twiddle)


cdef inline void prime_rows(
    rooted_t ring, uint64_t[::1] matrix, const int32_t[::1] rows, Group group, Py_ssize_t p, bint backward,
    const char* roots, const char* twiddles, vec* pairs,
) noexcept nogil:
    """Apply prime_columns() to the group's whole rows, as many vectors at a time as fill the registers.

    Each vector needs two Sums, which take one register each in a complex ring and two in Mod31. In Mod63
    and Mod64 one product fills the registers.
    """
    cdef int count = TILE if rooted_t in complex_t else 2 if rooted_t is Mod31 else 1
    cdef Py_ssize_t column
    for column in range(pieces(group.width, count)):
        prime_columns(ring, matrix, rows, group, p, column * count, count, backward, roots, twiddles, pairs)


cdef void run_rooted_line(
    rooted_t ring, Line line, const int32_t[::1] rows, const uint64_t[::1] constants, uint64_t[::1] matrix,
    Group group, uint64_t[::1] scratch,
) noexcept nogil:
    """Apply a ROOTED line, or the UNROOTED line that undoes one, to each of its groups, from `group` on.

    The line's constants start with the `shared` lanes that all groups use: none for size 2, the root of
    order four for size 4, and else the cosines and sines of prime_columns(). If the line has twiddles, as
    one of size 2 must, those of every group follow: one for each row but the first.
    """
    cdef Py_ssize_t lane = lane_bytes(ring), p = line.size, shared = 1 if p == 4 else (p - 1) * (p - 1) // 2
    cdef Py_ssize_t per_group = p - 1 if line.has_twiddles else 0, i
    cdef const char* roots = bytes_in(
        constants, line.first_constant * lane, (shared + per_group * line.groups) * lane
    )
    cdef const char* twiddles = NULL
    cdef bint backward = line.kind == UNROOTED
    cdef vec* pairs = vectors_in(scratch, 0, p * TILE)
    for i in range(line.groups):
        if per_group:
            twiddles = roots + (shared + i * per_group) * lane
        if p == 2:
            radix2_rows(ring, matrix, rows, group, backward, twiddles)
        elif p == 4:
            radix4_rows(ring, matrix, rows, group, backward, roots, twiddles)
        elif p == 5 and (rooted_t is Mod31 or rooted_t in complex_t):  # unrolled: 10 is a common radix
            prime_rows(ring, matrix, rows, group, 5, backward, roots, twiddles, pairs)
        else:
            prime_rows(ring, matrix, rows, group, p, backward, roots, twiddles, pairs)
        group.first += p


@cython.final
cdef class Program:
    """A Program is a base-K transform, as a list of butterflies that run down the columns of a matrix."""
    cdef const Line[::1] lines  # the butterflies, in the order in which they run
    cdef const int32_t[::1] rows  # the row numbers of every group, and the rotations of ROTATE lines
    cdef const uint64_t[::1] constants  # the lines' roots, twiddles and factors, as lanes of one ring
    cdef Py_ssize_t scratch_bytes  # how much scratch run() needs
    cdef readonly Py_ssize_t nbytes  # the memory of the three arrays, for the cache

    def __init__(self, lines, rows, constants):
        """Keep the three arrays that _tables/programs.py has packed, and work out the scratch."""
        cdef Py_ssize_t i
        self.lines, self.rows, self.constants = lines, rows, constants
        self.nbytes = lines.nbytes + rows.nbytes + constants.nbytes
        for i in range(self.lines.shape[0]):
            # Twice the size bounds the p * p tiles of CYCLOTOMIC, and the p * q of ROTATE, as p <= 2(p - 1).
            self.scratch_bytes = max(self.scratch_bytes, 2 * self.lines[i].size * TILE * VEC_BYTES)

    cdef void run(
        self, Ring ring, uint64_t[::1] matrix, Py_ssize_t pitch, Py_ssize_t width, uint64_t[::1] scratch
    ) noexcept nogil:
        """Apply every line in turn to the matrix, in place, in the ring that the constants were made for.

        Rows are `pitch` vectors apart. The first `width` vectors of each are transformed, and the pitch
        must leave room to round that up to a tile.
        """
        cdef Py_ssize_t i
        cdef RunLine kernel
        cdef Line line
        cdef Group group
        for i in range(self.lines.shape[0]):
            line, kernel = self.lines[i], ring.kernels.run_rooted_line
            if not uses_ring_root(line):
                # run_line sees a complex or Wrap96 lane as its two parts, and counts in those.
                line.first_constant *= ring.parts
                kernel = ring.kernels.run_line
            group = Group(first=line.first_row, pitch=pitch, width=width)
            kernel(ring, line, self.rows, self.constants, matrix, group, scratch)


cdef void twist(
    modular_t ring, uint64_t[::1] matrix, Py_ssize_t pitch, Py_ssize_t width, Py_ssize_t powers,
    Py_ssize_t repeats, const uint64_t[::1] ratios, Py_ssize_t first_ratio,
) noexcept nogil:
    """Multiply the matrix's rows by 1, s, ..., s^(powers - 1), each power on `repeats` consecutive rows.

    These are the twiddles of a four-step Fourier transform, for a digit whose radix is factored and done in
    two steps with a transposition between (transforms/base_k.pxi). Rows are `pitch` vectors apart, and
    `width` vectors of each are done, rounded up to a tile. Every column has its own s, in Montgomery form:
    those lanes lie in `ratios`, from vector `first_ratio` on.
    """
    cdef vec factors[TILE]
    cdef vec* x
    cdef Py_ssize_t tile, power, row, k
    for tile in range(pieces(width, TILE)):
        for k in range(TILE):
            factors[k] = read(ratios, (first_ratio + tile * TILE + k) * VEC_WORDS)
        for power in range(1, powers):
            for row in range(power * repeats, (power + 1) * repeats):
                x = vectors_in(matrix, row * pitch + tile * TILE, TILE)
                for k in range(TILE):
                    x[k] = multiply(ring, x[k], factors[k])
            for k in range(TILE):
                factors[k] = multiply(
                    ring, factors[k], read(ratios, (first_ratio + tile * TILE + k) * VEC_WORDS)
                )


include "src/core/rows/views.pxi"
include "src/core/rows/copying.pxi"
include "src/core/rows/strips.pxi"
include "src/core/rows/loading.pxi"
include "src/core/rows/storing.pxi"
include "src/core/rows/reducing.pxi"
include "src/core/rows/transposition.pxi"
include "src/core/rows/reordering.pxi"

include "src/core/kernels/pointwise.pxi"
include "src/core/kernels/streaming.pxi"
include "src/core/kernels/exponents.pxi"
include "src/core/kernels/inversion.pxi"
include "src/core/kernels/dense.pxi"
include "src/core/kernels/row_operations.pxi"
include "src/core/kernels/running.pxi"
include "src/core/kernels/sieve.pxi"
include "src/core/kernels/ranks.pxi"
include "src/core/kernels/number_theoretic.pxi"
include "src/core/kernels/remainders.pxi"
include "src/core/kernels/selection.pxi"
include "src/core/kernels/screening.pxi"
include "src/core/kernels/minima.pxi"
include "src/core/kernels/min_plus.pxi"
include "src/core/kernels/equipping.pxi"

include "src/core/jobs/plan.pxi"
include "src/core/jobs/ring_job.pxi"
include "src/core/jobs/joined.pxi"
include "src/core/jobs/compute.pxi"

include "src/core/transforms/digits.pxi"
include "src/core/transforms/dense_digits.pxi"
include "src/core/transforms/binary.pxi"
include "src/core/transforms/sweeps.pxi"
include "src/core/transforms/spectrum.pxi"
include "src/core/transforms/plain.pxi"
include "src/core/transforms/base_k.pxi"
include "src/core/transforms/strip_algebra.pxi"

include "src/core/families/measuring.pxi"
include "src/core/families/screening.pxi"
include "src/core/families/binary_convolution.pxi"
include "src/core/families/transforms.pxi"
include "src/core/families/spectra.pxi"
include "src/core/families/held_spectra.pxi"
include "src/core/families/coefficient.pxi"
include "src/core/families/truncated.pxi"
include "src/core/families/subset.pxi"
include "src/core/families/extrema.pxi"
include "src/core/families/least_sums.pxi"
include "src/core/families/entrywise.pxi"
include "src/core/families/totals.pxi"
include "src/core/families/matmul.pxi"
include "src/core/families/elimination.pxi"
include "src/core/families/short_polynomials.pxi"
include "src/core/families/polynomials.pxi"
