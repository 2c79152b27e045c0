# Computes totals, running sums and products, and the differences that undo running sums.
#
# These combine lanes that do not line up in vectors. A running sum is made inside each vector in
# log2(lanes) steps, and only the total so far passes to the next, so the cost is linear. Lanes have 4 or 8
# bytes here, and a single one is passed as its bits in a uint64. A `char*` to lanes need not be aligned to
# a vector.

cdef inline uint64_t read_lane(real_t ring, const char* lanes, Py_ssize_t i) noexcept nogil:
    """Return the bits of lane i."""
    return (<const uint32_t*>lanes)[i] if lane_bytes(ring) == 4 else (<const uint64_t*>lanes)[i]


cdef inline void write_lane(real_t ring, char* lanes, Py_ssize_t i, uint64_t word) noexcept nogil:
    """Set lane i to the bits in `word`."""
    if lane_bytes(ring) == 4:
        (<uint32_t*>lanes)[i] = <uint32_t>word
    else:
        (<uint64_t*>lanes)[i] = word


cdef inline uint64_t add_scalars(real_t ring, uint64_t x, uint64_t y, bint minus) noexcept nogil:
    """Return x + y in the ring, or x - y if `minus`, for the bits of two reduced lanes."""
    cdef LaneBits u, v
    if real_t is Mod31:
        x = x - y if minus else x + (y - ring.largest - 1)
        return x + ((ring.largest + 1) & (0 - (x >> 63)))  # a comparison would become a branch
    elif real_t in modular_t:
        y = y if minus else ring.largest + 1 - y
        return x - y + ((ring.largest + 1) & (0 - <uint64_t>(x < y)))
    elif real_t is Float32:
        u.half, v.half = <uint32_t>x, <uint32_t>y
        u.single = u.single - v.single if minus else u.single + v.single
        return u.half
    elif real_t is Float64:
        u.word, v.word = x, y
        u.double_ = u.double_ - v.double_ if minus else u.double_ + v.double_
        return u.word
    else:
        return x - y if minus else x + y


cdef inline void add_to_lane(
    real_t ring, char* lanes, Py_ssize_t i, uint64_t word, bint minus
) noexcept nogil:
    """Add the lane whose bits are `word` to lane i, or subtract it if `minus`."""
    write_lane(ring, lanes, i, add_scalars(ring, read_lane(ring, lanes, i), word, minus))


cdef inline void add_run(
    real_t ring, char* target, const char* source, Py_ssize_t count
) noexcept nogil:
    """Add `count` lanes of the source to those of the target, which must not overlap them."""
    cdef Py_ssize_t whole = count * lane_bytes(ring) & -VEC_BYTES, i
    cdef vec x, y
    for i in range(whole // VEC_BYTES):
        x, y = vec_load(target + i * VEC_BYTES), vec_load(source + i * VEC_BYTES)
        vec_store(target + i * VEC_BYTES, add(ring, x, y))
    target, source = target + whole, source + whole
    for i in range(count & (VEC_BYTES // lane_bytes(ring) - 1)):
        add_to_lane(ring, target, i, read_lane(ring, source, i), minus=False)


cdef inline uint64_t lane_total(real_t ring, vec x) noexcept nogil:
    """Return the bits of the sum of all the lanes of one vector."""
    cdef uint64_t total = 0
    cdef int level
    for level in range(lane_levels(ring)):
        x = add(ring, x, swap_blocks(x, lane_bytes(ring) << level))
    memcpy(&total, &x, min(lane_bytes(ring), 8))
    return total


cdef inline vec add_vector_pair(real_t ring, const char* lanes, Py_ssize_t i) noexcept nogil:
    """Return the vector that is the sum, lane by lane, of vectors i and i + 1."""
    return add(ring, vec_load(lanes + i * VEC_BYTES), vec_load(lanes + (i + 1) * VEC_BYTES))


cdef inline uint64_t total_of(real_t ring, const char* lanes, Py_ssize_t count) noexcept nogil:
    """Return the bits of the sum of `count` lanes."""
    cdef Py_ssize_t whole = count * lane_bytes(ring) & -VEC_BYTES, i
    cdef vec sums = vec_zero(), four
    cdef uint64_t total = 0
    if whole:
        for i in range(whole // (4 * VEC_BYTES)):  # in fours, as each sum waits for the one before
            four = add(ring, add_vector_pair(ring, lanes, 4 * i), add_vector_pair(ring, lanes, 4 * i + 2))
            sums = add(ring, sums, four)
        for i in range(whole // VEC_BYTES & -4, whole // VEC_BYTES):
            sums = add(ring, sums, vec_load(lanes + i * VEC_BYTES))
        total = lane_total(ring, sums)
    for i in range(whole // lane_bytes(ring), count):
        total = add_scalars(ring, total, read_lane(ring, lanes, i), minus=False)
    return total


cdef inline vec vector_scan(real_t ring, vec x, vec* carried, bint descending) noexcept nogil:
    """Return the running sums of x's lanes, from the first or if `descending` the last, plus `carried`.

    Every lane of `carried` has the total of the earlier vectors, and gains that of x. At each step, one of
    every two neighbouring blocks of lanes gains the total of the other, and the blocks double.
    """
    cdef vec total = x, partner
    cdef int level, width
    for level in range(lane_levels(ring)):
        width = lane_bytes(ring) << level
        partner = swap_blocks(total, width)
        x = add(ring, x, blend(partner, vec_zero(), width) if descending else raise_blocks(total, width))
        total = add(ring, total, partner)
    x, carried[0] = add(ring, x, carried[0]), add(ring, total, carried[0])
    return x


cdef vec last_before(int lane, int level) noexcept nogil:
    """Return the indices for permute32 that fill each block with the last lane of its lower half.

    A block has 2^(level + 1) lanes of `lane` bytes, and permute32 moves units of 32 bits. Where the lower
    half is the whole vector, they pick the vector's last lane.
    """
    cdef uint32_t indices[VEC_BYTES / 4]
    cdef int units = lane // 4, i
    for i in range(VEC_BYTES // 4):
        indices[i] = (i // units & -(2 << level) | (1 << level) - 1) * units + i % units
    return vec_load(indices)


cdef inline void running_products(integer_t ring, vec* x, Py_ssize_t count, vec* carried) noexcept nogil:
    """Replace `count` vectors by the running products of their lanes, times `carried`, which gains them all.

    The lanes are in Montgomery form. The steps are those of vector_scan, but a block's total is read from
    its last lane, as products cost more than shuffles. Each level has a loop of its own, so that the
    products overlap.
    """
    cdef vec one = constant(ring, ring.one), order, total
    cdef Py_ssize_t i
    cdef int level
    for level in range(lane_levels(ring)):
        order = last_before(lane_bytes(ring), level)
        for i in range(count):
            x[i] = multiply(ring, x[i], blend(one, permute32(x[i], order), lane_bytes(ring) << level))
    order, total = last_before(lane_bytes(ring), lane_levels(ring)), carried[0]
    for i in range(count):
        x[i], total = multiply(ring, x[i], total), multiply(ring, permute32(x[i], order), total)
    carried[0] = total


cdef void accumulate(integer_t ring, Action action, uint64_t[::1] lanes, uint64_t[::1] carry) noexcept nogil:
    """Replace the lanes by their running products if the action is MULTIPLY, and else by their running sums.

    They are whole aligned vectors, and factors are in Montgomery form. `carry` is one vector with the total
    so far in every lane. It is brought up to date, so that a long row can be taken in chunks.
    """
    cdef Py_ssize_t count = lanes.shape[0] // VEC_WORDS, i
    cdef vec* x = vectors_in(lanes, 0, count)
    cdef vec carried = read(carry, 0)
    if action == MULTIPLY:
        running_products(ring, x, count, &carried)
    else:
        for i in range(count):
            x[i] = vector_scan(ring, x[i], &carried, descending=False)
    write(carry, 0, carried)


cdef inline void scan(real_t ring, char* lanes, Py_ssize_t count, bint descending) noexcept nogil:
    """Replace `count` lanes by their running sums, from the first or if `descending` from the last.

    Floats are added one by one, so that they round alike in every build.
    """
    cdef Py_ssize_t lane = lane_bytes(ring), vectors = 0, i, place
    cdef vec carried = vec_zero()
    cdef uint64_t total = 0, value
    cdef char* at
    if real_t not in float_t:
        vectors = count * lane // VEC_BYTES
        for i in range(vectors):
            at = lanes + (count * lane - (i + 1) * VEC_BYTES if descending else i * VEC_BYTES)
            vec_store(at, vector_scan(ring, vec_load(at), &carried, descending))
        memcpy(&total, &carried, lane)
    for i in range(vectors * VEC_BYTES // lane, count):
        place = count - 1 - i if descending else i
        value = read_lane(ring, lanes, place)
        total = add_scalars(ring, value, total, minus=False) if i else value
        write_lane(ring, lanes, place, total)


cdef inline void differences(
    real_t ring, char* lanes, Py_ssize_t count, Py_ssize_t gap
) noexcept nogil:
    """Subtract from each of `count` lanes the old value of the one `gap` lanes on. The gap may be negative.

    The loop runs in the direction of the gap, so that each lane is read before it changes.
    """
    cdef Py_ssize_t lane = lane_bytes(ring), vectors = count * lane // VEC_BYTES, i
    cdef char* at
    for i in range(vectors):
        at = lanes + (i * VEC_BYTES if gap > 0 else count * lane - (i + 1) * VEC_BYTES)
        vec_store(at, subtract(ring, vec_load(at), vec_load(at + gap * lane)))
    for i in range(vectors * VEC_BYTES // lane, count):
        at = lanes + (i if gap > 0 else count - 1 - i) * lane
        add_to_lane(ring, at, 0, read_lane(ring, at, gap), minus=True)


cdef void running_sums(
    real_t ring, DigitKind kind, uint64_t[::1] lanes, Py_ssize_t blocks, Py_ssize_t radix, Py_ssize_t inner
) noexcept nogil:
    """Take running sums or differences in place, in `blocks` blocks of `radix` entries of `inner` lanes.

    This transforms one digit of the index, of any radix. The kinds are named for radix 2: on more values,
    "or" is the maximum and "and" the minimum. OR gives each entry the sum of those up to it, and AND the
    sum of those from it on. OR_INVERSE and AND_INVERSE take the differences that undo them.
    """
    cdef Py_ssize_t entry = inner * lane_bytes(ring), changed = (radix - 1) * inner, block, i
    cdef Py_ssize_t step = -entry if kind == AND else entry
    cdef char* first
    for block in range(blocks):
        first = bytes_in(lanes, block * radix * entry, radix * entry)
        if kind == AND_INVERSE:
            differences(ring, first, changed, inner)
        elif kind == OR_INVERSE:
            differences(ring, first + entry, changed, -inner)
        elif inner == 1:
            scan(ring, first, radix, kind == AND)
        else:
            first += (radix - 1) * entry if kind == AND else 0
            for i in range(1, radix):
                add_run(ring, first + i * step, first + (i - 1) * step, inner)
