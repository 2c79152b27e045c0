# Butterflies that take minima where the others add: each lane becomes the least over its subsets. They also
# serve maxima and unsigned integers, by flipping bits on the way in and out of the registers.
#
# A level's partners lie within one vector, or across several. For each case, level_* applies one level in
# registers, minima_* is the loop over memory, and extrema_*, which the family calls, picks the copy of that
# loop for the type of lane.

# The numbers that lanes hold while they are compared. No ring is needed, as nothing is multiplied.
cdef enum LaneType:
    INT32_LANES
    INT64_LANES
    FLOAT32_LANES
    FLOAT64_LANES

# Which extreme the butterflies find.
cdef struct Extremum:
    LaneType lane_type
    uint64_t flip  # the bits of each word to invert, so that the wanted entry is the least
    bint over_supersets


cdef inline int bytes_in_lane(LaneType lane_type) noexcept nogil:
    """Return the size of one lane of this type."""
    return 4 if lane_type == INT32_LANES or lane_type == FLOAT32_LANES else 8


cdef inline vec lesser_or_nan(LaneType lane_type, vec x, vec y) noexcept nogil:
    """Return the lesser of each pair of lanes, or NaN where either is NaN. -0.0 is less than 0.0.

    min_f32 and min_f64 give their second operand for a NaN or for two zeros. So taken both ways round they
    give x and y there, and elsewhere the lesser twice. OR-ing the two keeps a NaN, and the sign of -0.0.
    """
    if lane_type == INT32_LANES:
        return min_i32(x, y)
    if lane_type == INT64_LANES:
        return min_i64(x, y)
    if lane_type == FLOAT32_LANES:
        return vec_or(min_f32(x, y), min_f32(y, x))
    return vec_or(min_f64(x, y), min_f64(y, x))


cdef inline vec level_of_minima_within(
    LaneType lane_type, bint over_supersets, vec x, int width, Py_ssize_t row_bytes
) noexcept nogil:
    """Return x after the level whose partners lie `width` bytes apart.

    There is no such level, and x is unchanged, unless `width` is at least a lane, and less than both a vector
    and a row.
    """
    if width < bytes_in_lane(lane_type) or width >= VEC_BYTES or width >= row_bytes:
        return x
    cdef vec least = lesser_or_nan(lane_type, x, swap_blocks(x, width))
    return blend(least, x, width) if over_supersets else blend(x, least, width)


cdef inline void minima_within(
    LaneType lane_type, Extremum extremum, const uint64_t[::1] source, uint64_t[::1] lanes,
    Py_ssize_t row_bytes,
) noexcept nogil:
    """Fill `lanes` with the source after the levels inside its vectors. The two may be the same.

    Both are whole vectors, and hold rows of `row_bytes` or a part of one.
    """
    cdef vec flip = vec_splat(extremum.flip), x
    cdef Py_ssize_t i
    for i in range(lanes.shape[0] // VEC_WORDS):
        x = vec_xor(read(source, i * VEC_WORDS), flip)
        x = level_of_minima_within(lane_type, extremum.over_supersets, x, 4, row_bytes)
        x = level_of_minima_within(lane_type, extremum.over_supersets, x, 8, row_bytes)
        x = level_of_minima_within(lane_type, extremum.over_supersets, x, 16, row_bytes)
        x = level_of_minima_within(lane_type, extremum.over_supersets, x, 32, row_bytes)
        write(lanes, i * VEC_WORDS, vec_xor(x, flip))


cdef inline void level_of_minima_across(LaneType lane_type, int gap, int count, vec* r) noexcept nogil:
    """Apply the level whose partners lie `gap` apart among `count` vectors; nothing if gap >= count."""
    cdef int pair, low
    for pair in range(count // 2 if gap < count else 0):
        low = pair + (pair & -gap)  # the pair's number, with a 0 inserted at the bit `gap`
        r[low + gap] = lesser_or_nan(lane_type, r[low], r[low + gap])


cdef inline void minima_across(
    LaneType lane_type, Extremum extremum, int levels, uint64_t[::1] lanes, Py_ssize_t stride,
    Py_ssize_t span, Py_ssize_t groups,
) noexcept nogil:
    """Apply 1 to 3 levels to each of `groups` consecutive groups of 2^levels legs.

    A leg is one input of the butterflies. Legs start `stride` words apart, and the first `span` words of each
    are done. The supersets of an index are the subsets of its complement, so for them the legs are taken
    backwards.
    """
    cdef vec r[8]
    cdef vec flip = vec_splat(extremum.flip)
    cdef Py_ssize_t first = (stride << levels) - stride if extremum.over_supersets else 0
    cdef Py_ssize_t step = -stride if extremum.over_supersets else stride, group, column, at
    cdef int leg
    for group in range(groups):
        for column in range(span // VEC_WORDS):
            at = first + group * (stride << levels) + column * VEC_WORDS
            for leg in range(1 << levels):
                r[leg] = vec_xor(read(lanes, at + leg * step), flip)
            level_of_minima_across(lane_type, 1, 1 << levels, r)
            level_of_minima_across(lane_type, 2, 1 << levels, r)
            level_of_minima_across(lane_type, 4, 1 << levels, r)
            for leg in range(1, 1 << levels):
                write(lanes, at + leg * step, vec_xor(r[leg], flip))


cdef inline void minima_across_unrolled(
    LaneType lane_type, Extremum extremum, int levels, uint64_t[::1] lanes, Py_ssize_t stride,
    Py_ssize_t span, Py_ssize_t groups,
) noexcept nogil:
    """Run minima_across with its 1, 2 or 3 levels as a constant, which keeps the legs in registers."""
    if levels == 3:
        minima_across(lane_type, extremum, 3, lanes, stride, span, groups)
    elif levels == 2:
        minima_across(lane_type, extremum, 2, lanes, stride, span, groups)
    else:
        minima_across(lane_type, extremum, 1, lanes, stride, span, groups)


cdef own_frame extrema_across(
    Extremum extremum, int levels, uint64_t[::1] lanes, Py_ssize_t stride, Py_ssize_t span, Py_ssize_t groups
) noexcept nogil:
    """Run the copy of minima_across that was compiled for this type of lane."""
    if extremum.lane_type == INT32_LANES:
        minima_across_unrolled(INT32_LANES, extremum, levels, lanes, stride, span, groups)
    elif extremum.lane_type == INT64_LANES:
        minima_across_unrolled(INT64_LANES, extremum, levels, lanes, stride, span, groups)
    elif extremum.lane_type == FLOAT32_LANES:
        minima_across_unrolled(FLOAT32_LANES, extremum, levels, lanes, stride, span, groups)
    else:
        minima_across_unrolled(FLOAT64_LANES, extremum, levels, lanes, stride, span, groups)


cdef own_frame extrema_within(
    Extremum extremum, const uint64_t[::1] source, uint64_t[::1] lanes, Py_ssize_t row_bytes
) noexcept nogil:
    """Run the copy of minima_within that was compiled for this type of lane."""
    if extremum.lane_type == INT32_LANES:
        minima_within(INT32_LANES, extremum, source, lanes, row_bytes)
    elif extremum.lane_type == INT64_LANES:
        minima_within(INT64_LANES, extremum, source, lanes, row_bytes)
    elif extremum.lane_type == FLOAT32_LANES:
        minima_within(FLOAT32_LANES, extremum, source, lanes, row_bytes)
    else:
        minima_within(FLOAT64_LANES, extremum, source, lanes, row_bytes)


cdef own_frame widen_in_place(
    uint64_t[::1] lanes, Py_ssize_t start, Py_ssize_t stop, bint is_signed
) noexcept nogil:
    """Turn each 32-bit lane from `start` to below `stop` into the word at the same index.

    Word i overwrites lanes 2i and 2i + 1. So this goes backwards, and the caller must already have widened
    the lanes from `stop` on.
    """
    cdef uint64_t sign = <uint64_t>is_signed << 31
    cdef vec signs = vec_splat(sign), x
    cdef uint32_t lane = 0
    while (stop - start) % VEC_WORDS:
        stop -= 1
        memcpy(&lane, bytes_in(lanes, 4 * stop, 4), 4)
        lanes[stop] = (lane ^ sign) - sign
    while stop > start:
        stop -= VEC_WORDS
        x = load_widened(bytes_in(lanes, 4 * stop, 4 * VEC_WORDS))
        write(lanes, stop, sub64(vec_xor(x, signs), signs))
