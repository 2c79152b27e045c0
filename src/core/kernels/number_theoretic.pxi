# Multiplies polynomials: by the definition, at one product for each pair of terms, and by a
# number-theoretic transform, in O(n log n). families/polynomials.pxi drives both.
#
# The transform splits a residue modulo x^n - r^2 into those modulo x^(n/2) - r and x^(n/2) + r. Node k of
# that tree has the twiddle r = T[k] and the children 2k and 2k + 1, so a pass needs one twiddle for a whole
# block and no reordering. The nodes of each depth are numbered from 0. The tree stops at one vector, where
# the definition takes over: no butterfly works inside a vector. In `roots`, FORWARD_ROW has T and
# BACKWARD_ROW its inverses. "Twisted", in the names below, only means multiplied by such a twiddle.
#
# Mod31 needs a modulus m below 2^30 here, and reduces lazily (Harvey): values lie below 4m on the way down
# the tree and below 2m on the way back. ring.ceilings then has 2m in every lane. Mod63 keeps every value
# below m. R is the Montgomery factor, 2^32 in Mod31.
#
# A pass is described by `work`, a TwistedLevels. It takes work.groups neighbouring nodes, from number
# work.node on. Each node has four quarters (two halves if work.levels is 1), which start work.stride vectors
# apart, and the pass processes work.span vectors of each.

cdef enum:
    # multiply_leaves prepares this many leaves at a time, so that their windows take little of L1.
    WINDOWS = 32

# The rings in which the transform is compiled.
ctypedef fused prime_t:
    Mod31
    Mod63


cdef inline Multiplier twiddle_at(
    prime_t ring, const uint64_t[:, ::1] roots, Py_ssize_t k, bint backward
) noexcept nogil:
    """Return T[k], or its inverse if `backward`, as a factor for `twisted`.

    For Mod31 a word of the table has the plain value in its low half, and the quotient of Shoup's method in
    its high half. For Mod63 it is the value in Montgomery form.
    """
    cdef const char* word = <const char*>&roots[table_row(backward), k]
    cdef Multiplier twiddle
    twiddle.value, twiddle.quotient = broadcast(ring, word), broadcast(ring, word + 8 - lane_bytes(ring))
    return twiddle


cdef void fill_twiddles(Ring ring, uint64_t[::1] row, Py_ssize_t count, root):
    """Fill the row with the `count` twiddles that come from a root of order 2 * count, for twiddle_at.

    The count is a power of two, and the row has at least that many words and two vectors. For k below a
    power of two n, T[n + k] is T[k] times a root of order 4n.

    In Mod31 a word first holds a twiddle w in its low half, and its Montgomery form wR mod m in its high
    half, so that one scaling multiplies both. The last loop turns each high half into Shoup's quotient
    q = floor(wR / m). As wR = qm + (wR mod m), q is the Montgomery form times -1/m modulo R, and that
    factor is `to_quotients`.
    """
    cdef Py_ssize_t known = 1, vectors, i
    cdef vec to_quotients = splat32(<uint32_t>(0 - ring.inverse)), x
    row[0] = ring.one << 32 | 1 if ring.lane == 4 else ring.one
    while known < count:
        vectors = pieces(known, VEC_WORDS)  # any words beyond the known ones are overwritten later
        ring.kernels.scale(
            ring, bytes_in(row, 0, vectors * VEC_BYTES), vectors,
            ring.word(pow(root, count // (2 * known), ring.working)),
            bytes_in(row, 8 * known, vectors * VEC_BYTES),
        )
        known *= 2
    for i in range(pieces(count, VEC_WORDS) if ring.lane == 4 else 0):
        x = read(row, i * VEC_WORDS)
        # Blending blocks of 4 bytes keeps the low half of each word of x, and replaces the high half.
        write(row, i * VEC_WORDS, blend(x, mul32(x, to_quotients), 4))


# These are m and 2m in every lane, for Mod31. A loop takes them before it starts, as the compiler would
# otherwise read them from the ring again after each store.
cdef struct Limits:
    vec once
    vec twice


cdef inline Limits limits_of(Ring ring) noexcept nogil:
    """Return the ring's Limits."""
    cdef Limits limits
    limits.once, limits.twice = modulus_of(ring), vec_splat(ring.ceilings)
    return limits


cdef inline vec twisted(prime_t ring, vec x, Multiplier w) noexcept nogil:
    """Return x times the twiddle w. In Mod31, x may be any 32 bits, and the result is below 2m."""
    if prime_t is Mod31:
        return shoup_product(ring, x, w)
    else:
        return times(ring, x, w)


cdef inline vec below_twice(prime_t ring, vec x, Limits limits) noexcept nogil:
    """Return x, which is below 4m, reduced to below 2m. In Mod63 it is reduced already."""
    return trim32(x, limits.twice) if prime_t is Mod31 else x


cdef inline vec below_once(prime_t ring, vec x, Limits limits) noexcept nogil:
    """Return x, which is below 2m, reduced to below m. In Mod63 it is reduced already."""
    return trim32(x, limits.once) if prime_t is Mod31 else x


cdef inline void twist_both(
    prime_t ring, vec* x, Multiplier u, vec* y, Multiplier w, Limits limits, int ones
) noexcept nogil:
    """Multiply x by the twiddle u and y by w, as `twisted` does.

    `ones` counts the twiddles that are known to be 1, and need no product: 0 for neither, 1 for u, and 2
    for both. In Mod31 the steps of the two products alternate, so that each runs while the other waits.
    There `for_x` and `for_y` hold Shoup's estimates of the quotients xu / m and yw / m, and then those
    times m, which are subtracted from the products.
    """
    cdef vec for_x, for_y
    if ones:
        x[0] = below_twice(ring, x[0], limits)
        y[0] = below_twice(ring, y[0], limits) if ones == 2 else twisted(ring, y[0], w)
    elif prime_t is Mod31:
        for_x = high_halves(mul_wide(x[0], u.quotient), mul_wide(swap_halves(x[0]), u.quotient))
        for_y = high_halves(mul_wide(y[0], w.quotient), mul_wide(swap_halves(y[0]), w.quotient))
        x[0], y[0] = mul32(x[0], u.value), mul32(y[0], w.value)
        for_x, for_y = mul32(for_x, limits.once), mul32(for_y, limits.once)
        x[0], y[0] = sub32(x[0], for_x), sub32(y[0], for_y)
    else:
        x[0], y[0] = twisted(ring, x[0], u), twisted(ring, y[0], w)


cdef inline void lazy_butterfly(prime_t ring, vec* x, vec* y, Limits limits) noexcept nogil:
    """Replace x and y by x + y and x - y. In Mod31 they must be below 2m, and end below 4m."""
    if prime_t is Mod31:
        x[0], y[0] = add32(x[0], y[0]), sub32(add32(x[0], limits.twice), y[0])
    else:
        butterfly(ring, XOR, x, y)


cdef inline void reducing_butterfly(prime_t ring, vec* x, vec* y, Limits limits) noexcept nogil:
    """Replace x and y by x + y and x - y. In Mod31 they must be below 2m, and end so."""
    if prime_t is Mod31:
        x[0], y[0] = trim32(add32(x[0], y[0]), limits.twice), lift32(sub32(x[0], y[0]), limits.twice)
    else:
        butterfly(ring, XOR, x, y)


cdef inline void split_node(
    prime_t ring, vec* x, TwistedLevels work, const Multiplier* w, Limits limits, bint is_first
) noexcept nogil:
    """Split the node at x into its four grandchildren. Each level replaces u and v by u + wv and u - wv.

    w[0] is the twiddle of the node, and w[1] and w[2] are those of its children. If the node `is_first` of
    its depth, w[0] and w[1] are 1. The products by w[0] are made one iteration of the loop early, in
    `next2` and `next3`. Otherwise an iteration would have two products of which one waits for the other, a
    chain too long for the processor to overlap with the next iteration by itself.
    """
    cdef Py_ssize_t stride = work.stride, i
    cdef vec x0, x1, x2, x3, next2 = x[2 * stride], next3 = x[3 * stride]
    twist_both(ring, &next2, w[0], &next3, w[0], limits, ones=2 * is_first)
    for i in range(work.span):
        x0, x1, x2, x3 = x[i], x[i + stride], next2, next3
        if i + 1 < work.span:
            next2, next3 = x[i + 1 + 2 * stride], x[i + 1 + 3 * stride]
            twist_both(ring, &next2, w[0], &next3, w[0], limits, ones=2 * is_first)
        x0, x1 = below_twice(ring, x0, limits), below_twice(ring, x1, limits)
        lazy_butterfly(ring, &x1, &x3, limits)
        twist_both(ring, &x1, w[1], &x3, w[2], limits, ones=is_first)
        reducing_butterfly(ring, &x0, &x2, limits)
        lazy_butterfly(ring, &x0, &x1, limits)
        lazy_butterfly(ring, &x2, &x3, limits)
        x[i], x[i + stride], x[i + 2 * stride], x[i + 3 * stride] = x0, x1, x2, x3


cdef inline void join_node(
    prime_t ring, vec* x, TwistedLevels work, const Multiplier* w, Limits limits, bint is_first
) noexcept nogil:
    """Join four grandchildren into the node at x. Each level replaces u and v by u + v and (u - v)w.

    With the inverse twiddles, this undoes split_node but for a factor 4.
    """
    cdef Py_ssize_t stride = work.stride, i
    cdef vec x0, x1, x2, x3
    for i in range(work.span):
        x0, x1, x2, x3 = x[i], x[i + stride], x[i + 2 * stride], x[i + 3 * stride]
        lazy_butterfly(ring, &x0, &x1, limits)
        lazy_butterfly(ring, &x2, &x3, limits)
        twist_both(ring, &x1, w[1], &x3, w[2], limits, ones=is_first)
        x0, x2 = below_twice(ring, x0, limits), below_twice(ring, x2, limits)
        lazy_butterfly(ring, &x0, &x2, limits)
        lazy_butterfly(ring, &x1, &x3, limits)
        twist_both(ring, &x2, w[0], &x3, w[0], limits, ones=2 * is_first)
        x0, x1 = below_twice(ring, x0, limits), below_twice(ring, x1, limits)
        x[i], x[i + stride], x[i + 2 * stride], x[i + 3 * stride] = x0, x1, x2, x3


cdef inline void two_levels(
    prime_t ring, uint64_t[::1] lanes, const uint64_t[:, ::1] roots, TwistedLevels work, bint backward,
    bint is_first,
) noexcept nogil:
    """Split each node of `work` into its four grandchildren in place, or if `backward` join them again.

    `backward` repeats work.backward, and `is_first` says that the only node is number 0. Both are
    constants, so that each case is compiled without the branches.
    """
    cdef Py_ssize_t group, node
    cdef Limits limits = limits_of(ring)
    cdef Multiplier w[3]
    cdef vec* x
    for group in range(1 if is_first else work.groups):
        node, x = work.node + group, vectors_in(lanes, 4 * group * work.stride, 3 * work.stride + work.span)
        w[0] = twiddle_at(ring, roots, node, backward)
        w[1] = twiddle_at(ring, roots, 2 * node, backward)
        w[2] = twiddle_at(ring, roots, 2 * node + 1, backward)
        if backward:
            join_node(ring, x, work, w, limits, is_first)
        else:
            split_node(ring, x, work, w, limits, is_first)


cdef void twisted_pass(
    prime_t ring, uint64_t[::1] lanes, const uint64_t[:, ::1] roots, TwistedLevels work
) noexcept nogil:
    """Take the nodes of `work` one or two levels down the tree in place, or back up if work.backward.

    The lanes are aligned, and start at the first vector to be processed. Each level back leaves a factor 2,
    which the caller removes.

    A pass of two levels keeps the bounds at the top of this file. A pass of one level is only for the root,
    whose twiddle is 1, so it is the same both ways. That pass alone needs values below 2m in either
    direction, and leaves them below m.
    """
    cdef Limits limits = limits_of(ring)
    cdef vec* x
    cdef vec low, high
    cdef Py_ssize_t i
    if work.levels == 1:
        x = vectors_in(lanes, 0, work.stride + work.span)
        for i in range(work.span):
            low, high = below_once(ring, x[i], limits), below_once(ring, x[i + work.stride], limits)
            butterfly(ring, XOR, &low, &high)
            x[i], x[i + work.stride] = low, high
    elif prime_t is Mod31 and work.node == 0 and work.groups == 1:
        if work.backward:
            two_levels(ring, lanes, roots, work, backward=True, is_first=True)
        else:
            two_levels(ring, lanes, roots, work, backward=False, is_first=True)
    elif work.backward:
        two_levels(ring, lanes, roots, work, backward=True, is_first=False)
    else:
        two_levels(ring, lanes, roots, work, backward=False, is_first=False)


cdef inline void prepare_leaf(
    prime_t ring, vec* x, const vec* y, const uint64_t[:, ::1] roots, Py_ssize_t k, vec* window, Limits limits
) noexcept nogil:
    """Reduce x in place, and fill the window of leaf k with the reduced vectors T[k]^2 * y and y."""
    cdef vec wrapped = below_once(ring, below_twice(ring, y[0], limits), limits)
    x[0], window[1] = below_once(ring, below_twice(ring, x[0], limits), limits), wrapped
    if k & 1:
        wrapped = sub32(limits.once, wrapped) if prime_t is Mod31 else subtract(ring, vec_zero(), wrapped)
    wrapped = twisted(ring, wrapped, twiddle_at(ring, roots, k >> 1, backward=False))
    window[0] = below_once(ring, wrapped, limits)


cdef inline Sum leaf_sum(prime_t ring, const vec* x, const vec* window) noexcept nogil:
    """Return the product of the leaves x and b, where the window has the vectors T[k]^2 * b and b.

    Multiplying b by the variable slides it one lane back over the window. One lane past the window is read.

    The sum cannot overflow, so it needs no relax() on the way: Mod31 adds at most 16 products, each below
    2^60, and Mod63 reduces each product. leaf_value reduces the sum.
    """
    cdef Py_ssize_t lane = lane_bytes(ring), j
    cdef Sum total = empty_sum()
    for j in range(VEC_BYTES // lane):
        add_multiple(ring, &total, factor_at(ring, <char*>(window + 1) - j * lane), <char*>x + j * lane)
    return total


cdef inline vec leaf_value(prime_t ring, Sum total, Limits limits) noexcept nogil:
    """Return the result of leaf_sum as lanes, which in Mod31 are reduced only to below 2m.

    In Mod31, montgomery() takes a sum below 2mR into (-m, 2m), and m is then added if that is negative. As
    m < R / 4, up to eight products are below 2mR. Sixteen are only below 4mR, so relax() first brings their
    sum below 2mR.
    """
    if prime_t is Mod31:
        if VEC_BYTES // lane_bytes(ring) > 8:
            relax(ring, &total)
        return lift32(montgomery(ring, total.first, total.second), limits.once)
    else:
        return sum_value(ring, total)


cdef void multiply_leaves(
    prime_t ring, uint64_t[::1] a, uint64_t[::1] b, const uint64_t[:, ::1] roots, Py_ssize_t node
) noexcept nogil:
    """Multiply each vector of a, in place, by that of b, as polynomials modulo x^lanes - T[k]^2.

    Vector i is the leaf k = node + i, and T[k]^2 is T[k // 2] for an even k and its negative for an odd
    one. The number of vectors is a power of two that divides `node`. The products are divided by the
    Montgomery factor, and b is only read.

    The windows of many leaves are written before any is read, as a load that straddles two fresh stores
    would wait for both.
    """
    cdef Py_ssize_t leaves = a.shape[0] // VEC_WORDS, count = min(leaves, <Py_ssize_t>WINDOWS), part, even, i
    cdef Limits limits = limits_of(ring)
    cdef vec windows[2 * WINDOWS + 1]
    cdef vec* x
    cdef const vec* y
    cdef Sum total, following
    windows[2 * count] = vec_zero()
    for part in range(pieces(leaves, WINDOWS)):
        x, y = vectors_in(a, part * count, count), vectors_in(b, part * count, count)
        if count == 1:
            prepare_leaf(ring, x, y, roots, node, windows, limits)
        for i in range(count // 2):
            even = (node + part * count + 2 * i) & -2  # as it is already; this tells the compiler so
            prepare_leaf(ring, x + 2 * i, y + 2 * i, roots, even, windows + 4 * i, limits)
            prepare_leaf(ring, x + 2 * i + 1, y + 2 * i + 1, roots, even | 1, windows + 4 * i + 2, limits)
        total = leaf_sum(ring, x, windows)
        for i in range(1, count):  # each sum is made while the one before is reduced
            following = leaf_sum(ring, x + i, windows + 2 * i)
            x[i - 1] = leaf_value(ring, total, limits)
            total = following
        x[count - 1] = leaf_value(ring, total, limits)


cdef inline void correlate_vectors(
    ring_t ring, const char* constants, const char* window, Overlap overlap, Py_ssize_t start, int count,
    vec* results,
) noexcept nogil:
    """Fill `count` vectors of the results, from vector `start` on, with the sums that correlate describes.

    `count` is at most TILE. Constants that would meet only the zeros outside the overlap are skipped.

    For the first of these results, constant j meets lane top - j of the window. The locals `first`, `last`
    and `stop` number constants, whereas overlap.first and overlap.stop number lanes of the window. The
    constants from `first` to below `last` are used, and the sums need relax() before constant `stop`.
    """
    cdef Py_ssize_t lane = lane_bytes(ring), top = start * (VEC_BYTES // lane) + overlap.terms - 1, j
    cdef Py_ssize_t first = max(top + 1 - overlap.stop, 0)
    cdef Py_ssize_t last = min(top + count * (VEC_BYTES // lane) - overlap.first, overlap.terms)
    cdef Py_ssize_t stop = first + min(terms_without_relax(ring), last)
    cdef Sum totals[TILE]
    cdef Factor x[TILE]
    cdef int k
    for k in range(count):
        totals[k], x[k].even = empty_sum(), vec_zero()
        if ring_t is Mod31 and first < last:
            x[k].even = vec_load(window + (top + 1 - first) * lane + k * VEC_BYTES)
    while True:
        for j in range(first, min(stop, last)):
            for k in range(count):
                # Only Mod31 uses `odd`, as its widening product reads just the even lanes of a vector. The
                # load for j - 1 began one lane higher, so its even lanes are the odd lanes of this load.
                x[k].odd, x[k].even = x[k].even, vec_load(window + (top - j) * lane + k * VEC_BYTES)
                add_multiple(ring, &totals[k], x[k], constants + j * lane)
        if stop >= last:
            break
        first, stop = stop, stop + ring.capacity
        for k in range(count):
            relax(ring, &totals[k])
    for k in range(count):
        results[start + k] = sum_value(ring, totals[k])


cdef void correlate(
    ring_t ring, const uint64_t[::1] constants, const uint64_t[::1] window, Overlap overlap,
    uint64_t[::1] results,
) noexcept nogil:
    """Fill the results with a stretch of the product of two polynomials, by the definition.

    `constants` has the coefficients of the shorter polynomial, each of which is broadcast to all lanes, and
    `window` has a stretch of the longer. Result i is the sum, over j below overlap.terms, of constant j
    times lane i + terms - 1 - j of the window. So despite its name this computes a convolution, which is a
    correlation with the constants reversed.

    The results are whole aligned vectors. The window has `terms` lanes more than they do, of which the last
    is read but has no effect. The lanes of the window outside [overlap.first, overlap.stop) must be zero,
    and are partly skipped. Constants in Montgomery form leave the results in the form of the window.
    """
    cdef Py_ssize_t count = results.shape[0] // VEC_WORDS, size = overlap.terms * lane_bytes(ring), i
    cdef const char* factors = bytes_in(constants, 0, size)
    cdef const char* lanes = bytes_in(window, 0, count * VEC_BYTES + size)
    cdef vec* sums = vectors_in(results, 0, count)
    # 64-bit Montgomery products gain nothing from tiling.
    cdef Py_ssize_t tiles = 0 if ring_t is Mod63 or ring_t is Mod64 else count // TILE
    for i in range(tiles):
        correlate_vectors(ring, factors, lanes, overlap, i * TILE, TILE, sums)
    for i in range(tiles * TILE, count):
        correlate_vectors(ring, factors, lanes, overlap, i, 1, sums)
