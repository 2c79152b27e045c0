# The (min, +) subset convolution by its definition, in 3^n steps, on lanes of int64 or float64.
#
# The lowest bits of an index pick an entry of a pair of vectors, and the rest number the pairs. The loops run
# over the subsets of those numbers. To lower a value is to replace it by another, if that is less. No sum may
# overflow or be NaN.

cdef enum:
    PAIR_WORDS = 2 * VEC_WORDS

cdef extern from *:
    const uint64_t LARGEST_INT64 "0x7FFFFFFFFFFFFFFFULL"
    const uint64_t FLOAT64_INFINITY "0x7FF0000000000000ULL"


cdef inline uint64_t no_sum_yet(bint is_float) noexcept nogil:
    """Return the word that no sum exceeds, from which a search for the least one starts."""
    return FLOAT64_INFINITY if is_float else LARGEST_INT64


cdef inline vec sum_of(bint is_float, vec x, vec y) noexcept nogil:
    """Return the sums of lanes of float64 or of int64."""
    return add_f64(x, y) if is_float else add64(x, y)


cdef inline vec lesser(bint is_float, vec x, vec y) noexcept nogil:
    """Return the lesser of each pair of lanes of float64 or of int64."""
    return min_f64(x, y) if is_float else min_i64(x, y)


cdef inline void join_on_bit(bint is_float, vec* least, int bit) noexcept nogil:
    """Merge each least[t + bit] into least[t], for t below `bit`, which is a power of two.

    Lane r of least[t] is a sum of an entry from lane t of a and one from lane r of b, which is a split of the
    set r | t if those are disjoint. For each r without the bit, this lowers least[t][r | bit] to least[t |
    bit][r], a sum for the same set. Sums with the bit in both t and r are no splits, and are dropped.

    The higher bits must have been merged already. Nothing is done if `bit` is VEC_WORDS or more.
    """
    cdef int t
    for t in range(bit if bit < VEC_WORDS else 0):
        least[t] = blend(least[t], lesser(is_float, least[t], swap_blocks(least[t + bit], 8 * bit)), 8 * bit)


cdef inline void lower_to_joined(
    bint is_float, vec* least, uint64_t[::1] target, Py_ssize_t at
) noexcept nogil:
    """Join VEC_WORDS vectors of sums into one, and keep it in the target wherever it is less."""
    join_on_bit(is_float, least, 4)
    join_on_bit(is_float, least, 2)
    join_on_bit(is_float, least, 1)
    write(target, at, lesser(is_float, least[0], read(target, at)))


cdef inline void min_plus_on_pairs(
    bint is_float, const uint64_t[::1] a, const uint64_t[::1] b, uint64_t[::1] target
) noexcept nogil:
    """Do the work of lower_by_splits, on views of at least a pair of vectors.

    Each entry of a is added to whole vectors of b. The sums stay apart by the lane that it came from, so
    that no lane moves in the innermost loop.
    """
    cdef vec low[VEC_WORDS]  # for the first vector of the target's pair
    cdef vec high[VEC_WORDS]  # for the second
    cdef vec b_low, b_high, a_low, a_high, either
    cdef Py_ssize_t pair, s, t
    cdef int lane
    for pair in range(target.shape[0] // PAIR_WORDS):
        s = t = pair * PAIR_WORDS
        for lane in range(VEC_WORDS):
            low[lane] = high[lane] = vec_splat(no_sum_yet(is_float))
        while True:
            b_low, b_high = read(b, s - t), read(b, s - t + VEC_WORDS)
            for lane in range(VEC_WORDS):
                a_low, a_high = vec_splat(a[t + lane]), vec_splat(a[t + VEC_WORDS + lane])
                # The bit that tells a pair's two vectors apart goes either to b or to a.
                either = lesser(is_float, sum_of(is_float, a_low, b_high), sum_of(is_float, a_high, b_low))
                low[lane] = lesser(is_float, low[lane], sum_of(is_float, a_low, b_low))
                high[lane] = lesser(is_float, high[lane], either)
            if t == 0:
                break
            t = (t - 1) & s
        lower_to_joined(is_float, low, target, s)
        lower_to_joined(is_float, high, target, s + VEC_WORDS)


cdef inline void min_plus_on_entries(
    bint is_float, const uint64_t[::1] a, const uint64_t[::1] b, uint64_t[::1] target
) noexcept nogil:
    """Do the work of lower_by_splits one entry at a time, for views shorter than a pair of vectors."""
    cdef uint64_t words[VEC_WORDS]
    cdef vec least
    cdef Py_ssize_t s, t
    for s in range(target.shape[0]):
        least, t = vec_splat(target[s]), s
        while True:
            least = lesser(is_float, least, sum_of(is_float, vec_splat(a[t]), vec_splat(b[s - t])))
            if t == 0:
                break
            t = (t - 1) & s
        vec_store(words, least)
        target[s] = words[0]


cdef own_frame lower_by_splits(
    const uint64_t[::1] a, const uint64_t[::1] b, uint64_t[::1] target, bint is_float
) noexcept nogil:
    """Lower each target[s] to the least a[t] + b[s - t] over the subsets t of s, if that is less.

    The views have one length, a power of two, and the target overlaps neither of the others.
    """
    if target.shape[0] < PAIR_WORDS:
        min_plus_on_entries(is_float, a, b, target)
    elif is_float:
        min_plus_on_pairs(True, a, b, target)
    else:
        min_plus_on_pairs(False, a, b, target)
