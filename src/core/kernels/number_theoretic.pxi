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
# below m.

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


cdef inline vec twisted(prime_t ring, vec x, Multiplier w) noexcept nogil:
    """Return x times the twiddle w. In Mod31, x may be any 32 bits, and the result is below 2m."""
    if prime_t is Mod31:
        return shoup_product(ring, x, w)
    else:
        return times(ring, x, w)


cdef inline vec below_twice(prime_t ring, vec x) noexcept nogil:
    """Return x, which is below 4m, reduced to below 2m. In Mod63 it is reduced already."""
    return trim32(x, vec_splat(ring.ceilings)) if prime_t is Mod31 else x


cdef inline void lazy_butterfly(prime_t ring, vec* x, vec* y) noexcept nogil:
    """Replace x and y by x + y and x - y. In Mod31 they must be below 2m, and end below 4m."""
    if prime_t is Mod31:
        x[0], y[0] = add32(x[0], y[0]), sub32(add32(x[0], vec_splat(ring.ceilings)), y[0])
    else:
        butterfly(ring, XOR, x, y)


cdef inline void split_node(prime_t ring, vec* x, vec* y, Multiplier w) noexcept nogil:
    """Replace x and y by x + wy and x - wy, which is one step down the tree."""
    x[0], y[0] = below_twice(ring, x[0]), twisted(ring, y[0], w)
    lazy_butterfly(ring, x, y)


cdef inline void join_node(prime_t ring, vec* x, vec* y, Multiplier w) noexcept nogil:
    """Replace x and y by x + y and (x - y)w.

    With the inverse twiddle, this undoes split_node but for a factor 2.
    """
    lazy_butterfly(ring, x, y)
    x[0], y[0] = below_twice(ring, x[0]), twisted(ring, y[0], w)


cdef inline void two_levels(
    prime_t ring, uint64_t[::1] lanes, const uint64_t[:, ::1] roots, TwistedLevels work, bint backward
) noexcept nogil:
    """Split each node of `work` into its four grandchildren in place, or if `backward` join them again.

    `backward` repeats work.backward as a constant, so that each direction is compiled without the branch.
    """
    cdef Py_ssize_t stride = work.stride, group, node, i
    cdef Multiplier w, left, right
    cdef vec x0, x1, x2, x3
    cdef vec* x
    for group in range(work.groups):
        node, x = work.node + group, vectors_in(lanes, 4 * group * stride, 3 * stride + work.span)
        w = twiddle_at(ring, roots, node, backward)
        left = twiddle_at(ring, roots, 2 * node, backward)
        right = twiddle_at(ring, roots, 2 * node + 1, backward)
        for i in range(work.span):
            x0, x1, x2, x3 = x[i], x[i + stride], x[i + 2 * stride], x[i + 3 * stride]
            if backward:
                join_node(ring, &x0, &x1, left)
                join_node(ring, &x2, &x3, right)
                join_node(ring, &x0, &x2, w)
                join_node(ring, &x1, &x3, w)
            else:
                split_node(ring, &x0, &x2, w)
                split_node(ring, &x1, &x3, w)
                split_node(ring, &x0, &x1, left)
                split_node(ring, &x2, &x3, right)
            x[i], x[i + stride], x[i + 2 * stride], x[i + 3 * stride] = x0, x1, x2, x3


cdef void twisted_pass(
    prime_t ring, uint64_t[::1] lanes, const uint64_t[:, ::1] roots, TwistedLevels work
) noexcept nogil:
    """Take the nodes of `work` one or two levels down the tree in place, or back up if work.backward.

    The lanes are aligned, and start at the first vector to be processed. Each level back leaves a factor 2,
    which the caller removes. One level is only for the root, whose twiddle is 1, so it is the same both
    ways.
    """
    cdef vec* x
    cdef vec low, high
    cdef Py_ssize_t i
    if work.levels == 1:
        x = vectors_in(lanes, 0, work.stride + work.span)
        for i in range(work.span):
            low, high = x[i], x[i + work.stride]
            lazy_butterfly(ring, &low, &high)
            x[i], x[i + work.stride] = low, high
    elif work.backward:
        two_levels(ring, lanes, roots, work, backward=True)
    else:
        two_levels(ring, lanes, roots, work, backward=False)


cdef inline vec fully_reduced(prime_t ring, vec x) noexcept nogil:
    """Return x, which is below 4m, reduced to below m. In Mod63 it is reduced already."""
    return trim32(below_twice(ring, x), modulus_of(ring)) if prime_t is Mod31 else x


cdef void multiply_leaves(
    prime_t ring, uint64_t[::1] a, uint64_t[::1] b, const uint64_t[:, ::1] roots, Py_ssize_t node,
    uint64_t[::1] scratch,
) noexcept nogil:
    """Multiply each vector of a, in place, by that of b, as polynomials modulo x^lanes - T[k]^2.

    Vector i is the leaf k = node + i, and T[k]^2 is T[k // 2] for an even k and its negative for an odd
    one. The products come out reduced, and divided by the Montgomery factor. The scratch has two vectors
    for each of a, and one more.

    Multiplying b by x slides a window one lane back over the two vectors T[k]^2 * b and b. These are all
    written before any is read, as a load that straddles two fresh stores would wait for both. A sum has at
    most 16 products, which need no relax(): Mod31 has room for that many as m < 2^30, and Mod63 reduces
    each. b is only read.
    """
    cdef Py_ssize_t count = a.shape[0] // VEC_WORDS, lane = lane_bytes(ring), i, j
    cdef vec* x = vectors_in(a, 0, count)
    cdef const vec* y = vectors_in(b, 0, count)
    cdef vec* windows = vectors_in(scratch, 0, 2 * count + 1)
    cdef vec wrapped
    cdef Sum total
    for i in range(count):
        x[i], windows[2 * i + 1] = fully_reduced(ring, x[i]), fully_reduced(ring, y[i])
        wrapped = twisted(ring, y[i], twiddle_at(ring, roots, (node + i) >> 1, backward=False))
        if prime_t is Mod31:
            wrapped = trim32(wrapped, modulus_of(ring))
        windows[2 * i] = subtract(ring, vec_zero(), wrapped) if (node + i) & 1 else wrapped
    for i in range(count):
        total = empty_sum()
        for j in range(VEC_BYTES // lane):
            add_multiple(
                ring, &total, factor_at(ring, <char*>(windows + 2 * i + 1) - j * lane),
                <char*>(x + i) + j * lane,
            )
        x[i] = sum_value(ring, total)


cdef inline void correlate_vectors(
    ring_t ring, const char* constants, const char* window, Overlap overlap, Py_ssize_t start, int count,
    vec* results,
) noexcept nogil:
    """Fill `count` vectors of the results, from vector `start` on, with the sums that correlate describes.

    `count` is at most TILE. Constants that would meet only the zeros outside the overlap are skipped.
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
                # The odd lanes of one window are the even lanes of the one before.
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

    Result i is the sum, over j below overlap.terms, of constant j times lane i + terms - 1 - j of the
    window. The results are whole aligned vectors. The window has `terms` lanes more than they do, of which
    the last is read but has no effect. That is a convolution: a correlation with the constants reversed.
    The lanes of the window outside [overlap.first, overlap.stop) must be zero, and are partly skipped.
    Constants in Montgomery form leave the results in the form of the window.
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
