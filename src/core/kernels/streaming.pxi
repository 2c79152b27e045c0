# Adds, subtracts and multiplies straight from the caller's 64-bit words, with no scratch between.
#
# Reading, computing and writing share one loop, so memory is never idle. This works only on words that are
# reduced already. In the Mod rings each kernel checks that as it goes; in those that wrap around any word
# will do. It returns how many entries it finished, so that its caller can load the rest in the usual way.

cdef inline vec words_at(const char* data, Py_ssize_t stride) noexcept nogil:
    """Return a vector of the words that lie `stride` bytes apart from `data` on. The stride may be 0."""
    cdef uint64_t words[VEC_WORDS]
    cdef int i
    if stride == 8:
        return vec_load(data)
    for i in range(VEC_WORDS):
        memcpy(&words[i], data + i * stride, 8)
    return vec_load(words) if stride else vec_splat(words[0])


cdef inline vec next_lanes(integer_t ring, const char* data, Py_ssize_t stride, vec* outside) noexcept nogil:
    """Return one vector of lanes from the words that lie `stride` bytes apart from `data` on.

    If one of them is not reduced, a word of `outside` turns negative. For a modulus up to 2^63, x or
    largest - x is negative exactly when x lies outside [0, largest].
    """
    cdef vec limit = vec_splat(ring.largest), x = words_at(data, stride), y = x
    if lane_bytes(ring) == 4:
        y = words_at(data + VEC_WORDS * stride, stride)
    if integer_t in modular_t:
        outside[0] = vec_or(outside[0], vec_or(vec_or(x, sub64(limit, x)), vec_or(y, sub64(limit, y))))
    return narrow(x, y) if lane_bytes(ring) == 4 else x


cdef inline const char* run_of_words(const Source* source, Py_ssize_t start, Py_ssize_t count) noexcept nogil:
    """Return the address of the source's entry `start`, if `count` entries from there are words of one row.

    Otherwise return NULL. The words may have any stride.
    """
    cdef const Rows* rows = &source.rows
    cdef Py_ssize_t row = start // source.width if start >= source.width else 0
    start -= row * source.width
    if rows.item_bytes != 8 or row >= rows.count or start + count > rows.length:
        return NULL
    return rows.data + row * rows.row_stride + start * rows.stride


cdef inline Py_ssize_t stream_words(
    integer_t ring, Action action, const char* x, Py_ssize_t x_stride, Py_ssize_t x_ahead, const char* y,
    Py_ssize_t y_stride, Py_ssize_t y_ahead, Py_ssize_t count, uint64_t mask, const Rows* rows,
) noexcept nogil:
    """Fill `rows`, which have no gaps, with up to `count` results of the action on x and y, and return how
    many.

    It stops before the first vector with a word that is not reduced. The strides are in bytes, and so are
    the distances ahead at which to prefetch. Each result is cut to the bits of `mask`. The last vector
    overlaps the one before it, unless the result takes the place of an operand or there is under a vector:
    a ragged end is then left undone.
    """
    cdef char* target = rows.data
    cdef Py_ssize_t lanes = VEC_BYTES // lane_bytes(ring), done = 0, at, line, half
    cdef bint widens = rows.item_bytes == 8
    cdef Barrett constants = barrett_of(ring)
    cdef vec outside = vec_zero(), u, v
    if count < lanes or target == x or target == y:
        count -= count % lanes
    while done < count:
        at = min(done, count - lanes)
        for line in range(pieces(8 * lanes, CACHE_LINE_BYTES) if x_stride == 8 else 0):
            prefetch_to_l2(<size_t>x + at * x_stride + line * CACHE_LINE_BYTES + x_ahead)
            prefetch_to_l2(<size_t>y + at * y_stride + line * CACHE_LINE_BYTES + y_ahead)
        u = next_lanes(ring, x + at * x_stride, x_stride, &outside)
        v = next_lanes(ring, y + at * y_stride, y_stride, &outside)
        if any_negative64(outside):
            return done
        done += lanes
        if is_multiplication(action):
            u = multiply(ring, u, v) if action == MULTIPLY else multiply_plain(ring, u, v, constants)
        else:
            u = add(ring, u, v) if action == ADD else subtract(ring, u, v)
        if not widens:
            vec_store(target + at * lane_bytes(ring), vec_and(u, splat32(<uint32_t>mask)))
            continue
        for half in range(lanes // VEC_WORDS):
            prefetch_to_l2(<size_t>target + 8 * at + half * VEC_BYTES + PAGE_BYTES)
            v = vec_and(shifted_words(ring, <char*>&u, half, 0), vec_splat(mask))
            vec_store(target + 8 * at + half * VEC_BYTES, v)
    return count


cdef Py_ssize_t combine_words(
    integer_t ring, Action action, const Source* a, const Source* b, Py_ssize_t start, Py_ssize_t count,
    uint64_t mask, const Rows* rows,
) noexcept nogil:
    """Fill the dense `rows` with the action on `count` entries of a and b from `start` on, as far as it can.

    Return how many are done, which is 0 unless both operands are runs of words. The action is a sum, a
    difference or either kind of product. The results are written from the first entry of `rows`, whose
    items have 4 or 8 bytes, and are cut to the bits of `mask`.
    """
    cdef const char* x = run_of_words(a, start, count)
    cdef const char* y = run_of_words(b, start, count)
    # Mod64 has no spare bit for the check. Rings that wrap around pass, as their `largest` is 0.
    if ring.largest >> 63 or x == NULL or y == NULL or rows.item_bytes < lane_bytes(ring):
        return 0
    if a.rows.stride == b.rows.stride == 8:
        return stream_words(ring, action, x, 8, a.ahead, y, 8, b.ahead, count, mask, rows)
    if a.rows.stride == 8 and b.rows.stride == 0:
        return stream_words(ring, action, x, 8, a.ahead, y, 0, 0, count, mask, rows)
    return stream_words(ring, action, x, a.rows.stride, a.ahead, y, b.rows.stride, b.ahead, count, mask, rows)


cdef Py_ssize_t sum_words(
    integer_t ring, Action product, const Source* a, const Source* b, Py_ssize_t start, Py_ssize_t count,
    uint64_t[::1] totals,
) noexcept nogil:
    """Add up to `count` entries of a from `start` on into one vector of totals, and return how many are done.

    Unless b is NULL the terms are the products of a and b, by the action `product`, which is MULTIPLY or
    MULTIPLY_PLAIN. It takes only whole vectors from runs of words, and stops before one that is not
    reduced.
    """
    cdef const char* x = run_of_words(a, start, count)
    cdef const char* y = x if b == NULL else run_of_words(b, start, count)
    cdef Py_ssize_t lanes = VEC_BYTES // lane_bytes(ring), done = 0, line
    cdef Py_ssize_t x_stride = a.rows.stride, y_stride = x_stride if b == NULL else b.rows.stride
    cdef Barrett constants = barrett_of(ring)
    cdef vec total = read(totals, 0), outside = vec_zero(), u, v
    if ring.largest >> 63 or x == NULL or y == NULL:
        return 0
    while done + lanes <= count:
        for line in range(pieces(8 * lanes, CACHE_LINE_BYTES) if x_stride == 8 else 0):
            prefetch_to_l2(<size_t>x + 8 * done + line * CACHE_LINE_BYTES + a.ahead)
            # b may be NULL, so a's distance serves for both. It affects only the speed.
            prefetch_to_l2(<size_t>y + 8 * done + line * CACHE_LINE_BYTES + a.ahead)
        u = next_lanes(ring, x + x_stride * done, x_stride, &outside)
        if b != NULL:
            v = next_lanes(ring, y + y_stride * done, y_stride, &outside)
            u = multiply(ring, u, v) if product == MULTIPLY else multiply_plain(ring, u, v, constants)
        if any_negative64(outside):
            break
        total, done = add(ring, total, u), done + lanes
    write(totals, 0, total)
    return done
