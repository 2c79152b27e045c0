# This file permutes the result of a Walsh transform in place, from the natural order into the dyadic or the
# sequency order. The entry point is reorder(), at the end. Entries of 4, 8 or 16 bytes are moved as the
# lanes of vectors, and `lane` is then that size. Entries of other sizes are swapped one by one, as are any
# whose rows do not add up to whole vectors.

# Permuting an array by BIT_REVERSAL gives the dyadic order. Permuting that array by GRAY_CODE, in a second
# call, gives the sequency order.
cdef enum Permutation:
    BIT_REVERSAL  # entry i takes the value of entry reverse_bits(i)
    GRAY_CODE  # entry i takes the value of entry gray(i)

cdef enum:
    # The Gray code moves pieces of up to this many vectors, and permutes each on its way.
    GRAY_VECTORS = 16
    # The reversal of a long row prefetches this many squares ahead.
    SQUARES_AHEAD = 4

# This describes one permutation of each of `count` dense rows.
cdef struct Reordering:
    char* data  # the first row; reorder() sets this from its view
    Py_ssize_t count
    Py_ssize_t entry  # the bytes of an entry, a multiple of 4
    Py_ssize_t levels  # a row has 2^levels entries
    Permutation permutation
    Py_ssize_t part  # which of the parts to do now
    # How many independent parts the work is cut into, for threads. It must be 1 if a row is shorter than a
    # square (see reverse_long_rows) or than two vectors, as the loops for those ignore `part`.
    Py_ssize_t parts


cdef void swap_entries(const Reordering* work, size_t i, size_t j) noexcept nogil:
    """Exchange entries i and j in every row."""
    cdef Py_ssize_t entry = work.entry, row, _step
    cdef uint32_t held[2]
    cdef char* x
    cdef char* y
    cdef vec kept
    for row in range(work.count):
        x = work.data + ((row << work.levels) + i) * entry
        y = work.data + ((row << work.levels) + j) * entry
        for _step in range(entry // VEC_BYTES):
            kept = vec_load(x)
            vec_store(x, vec_load(y))
            vec_store(y, kept)
            x, y = x + VEC_BYTES, y + VEC_BYTES
        for _step in range(entry % VEC_BYTES // 4):
            memcpy(&held[0], x, 4)
            memcpy(&held[1], y, 4)
            memcpy(x, &held[1], 4)
            memcpy(y, &held[0], 4)
            x, y = x + 4, y + 4


cdef inline size_t reverse_bits(uint64_t i, int levels) noexcept nogil:
    """Return the lowest `levels` bits of i in reverse order, for up to 63 levels."""
    i = (i & 0x5555555555555555ULL) << 1 | (i >> 1 & 0x5555555555555555ULL)
    i = (i & 0x3333333333333333ULL) << 2 | (i >> 2 & 0x3333333333333333ULL)
    i = (i & 0x0F0F0F0F0F0F0F0FULL) << 4 | (i >> 4 & 0x0F0F0F0F0F0F0F0FULL)
    i = (i & 0x00FF00FF00FF00FFULL) << 8 | (i >> 8 & 0x00FF00FF00FF00FFULL)
    i = (i & 0x0000FFFF0000FFFFULL) << 16 | (i >> 16 & 0x0000FFFF0000FFFFULL)
    return <size_t>((i << 32 | i >> 32) >> 1 >> (63 - levels))


cdef inline size_t gray(size_t i) noexcept nogil:
    """Return the Gray code of i."""
    return i ^ i >> 1


cdef inline bint leads_its_cycle(size_t least) noexcept nogil:
    """Return whether this index is the least in its cycle under gray(), so that each cycle is moved once.

    No such cycle is longer than 64, which bounds the loop.
    """
    cdef size_t i = gray(least)
    while i > least:
        i = gray(i)
    return i == least


cdef inline Py_ssize_t part_start(const Reordering* work, Py_ssize_t part, Py_ssize_t total) noexcept nogil:
    """Return where this part starts, when `total` steps are cut into work.parts parts."""
    return min((total + work.parts - 1) // work.parts * part, total)


cdef void reorder_entries(const Reordering* work) noexcept nogil:
    """Do this part of either permutation by swapping single entries, which may be of any size."""
    cdef Py_ssize_t size = <Py_ssize_t>1 << work.levels
    cdef size_t least, i
    for least in range(
        <size_t>part_start(work, work.part, size), <size_t>part_start(work, work.part + 1, size)
    ):
        i = least
        if work.permutation == GRAY_CODE:
            if leads_its_cycle(least):
                while gray(i) != least:
                    swap_entries(work, i, gray(i))
                    i = gray(i)
        elif i < reverse_bits(i, <int>work.levels):
            swap_entries(work, i, reverse_bits(i, <int>work.levels))


cdef vec lane_order(int lane, Permutation permutation, int low, int high, size_t flip) noexcept nogil:
    """Return the indices with which permute32() permutes the lanes of a vector.

    Number the lanes from 0. Lane i takes the lane whose number is i with its bits from `low` to below
    `high` changed: reversed, or replaced by their Gray code xor `flip`. permute32() moves units of 32 bits,
    of which a lane has `units`.
    """
    cdef uint32_t indices[VEC_BYTES / 4]
    cdef size_t units = lane // 4, mask = (<size_t>1 << high) - (<size_t>1 << low), i, place
    for i in range(<size_t>VEC_BYTES // 4):
        place = (i // units & mask) >> low
        place = gray(place) ^ flip if permutation == GRAY_CODE else reverse_bits(place, high - low)
        indices[i] = <uint32_t>((i // units & ~mask | place << low) * units + i % units)
    return vec_load(indices)


cdef void permute_lanes(char* data, Py_ssize_t size, vec order) noexcept nogil:
    """Permute each vector of these `size` bytes in place, by an order from lane_order()."""
    cdef Py_ssize_t i
    for i in range(size // VEC_BYTES):
        vec_store(data + i * VEC_BYTES, permute32(vec_load(data + i * VEC_BYTES), order))


cdef inline void exchange_bits(
    char* data, Py_ssize_t size, int width, Py_ssize_t stride, const vec* order
) noexcept nogil:
    """Permute `size` bytes in place by exchanging two bits of their offsets: those worth `width` and
    `stride`.

    The first lies inside a vector, and the second outside. The lanes of each vector then go into `order`,
    unless that is NULL.
    """
    cdef Py_ssize_t i
    cdef char* low
    cdef vec x, y
    for i in range(size // 2 // VEC_BYTES):
        low = data + i * VEC_BYTES + (i * VEC_BYTES & -stride)
        x, y = vec_load(low), vec_load(low + stride)
        x, y = blend(x, swap_blocks(y, width), width), blend(swap_blocks(x, width), y, width)
        vec_store(low, x if order == NULL else permute32(x, order[0]))
        vec_store(low + stride, y if order == NULL else permute32(y, order[0]))


cdef inline void reverse_short_rows(int lane, const Reordering* work) noexcept nogil:
    """Reverse the bits of the index in rows that are shorter than a square (see reverse_long_rows).

    Each bit that lies outside a vector is exchanged with its mirror image inside. The bits between all lie
    inside, and one permutation of the lanes reverses them.
    """
    cdef int levels = <int>work.levels, outside = max(levels - levels_in_a_vector(lane), 0), bit
    cdef Py_ssize_t size = work.count * work.entry << levels
    cdef vec order = lane_order(lane, BIT_REVERSAL, outside, levels - outside, 0)
    cdef bint permutes = levels - 2 * outside > 1
    # The bound is a constant, so that the loop unrolls. The bits between are independent of those that are
    # exchanged, so reversing them is simply added to the first trip.
    for bit in range(levels_in_a_vector(lane) - 1):
        if bit < outside:
            exchange_bits(
                work.data, size, lane << bit, work.entry << (levels - 1 - bit),
                &order if permutes and bit == 0 else NULL,
            )
    if permutes and not outside:
        permute_lanes(work.data, size, order)


cdef inline void swap_squares(
    int lane, char* first, char* second, Py_ssize_t stride
) noexcept nogil:
    """Exchange two squares, or replace one if they are the same, reversing the bits of the index in each.

    That is a transposition, with the bits of both coordinates reversed. A square's vectors are `stride`
    bytes apart and compete for one cache set, so each is written as soon after its reading as can be.
    """
    cdef vec r[16]
    cdef vec held
    cdef int lanes = 1 << levels_in_a_vector(lane), k
    cdef Py_ssize_t offset
    for k in range(lanes):
        r[k] = vec_load(first + <Py_ssize_t>reverse_bits(k, levels_in_a_vector(lane)) * stride)
    transpose_square(lane, r)
    if first != second:
        for k in range(lanes):
            offset = <Py_ssize_t>reverse_bits(k, levels_in_a_vector(lane)) * stride
            held = vec_load(second + offset)
            vec_store(second + offset, r[k])
            r[k] = held
        transpose_square(lane, r)
    for k in range(lanes - 1, -1, -1):
        vec_store(first + <Py_ssize_t>reverse_bits(k, levels_in_a_vector(lane)) * stride, r[k])


cdef inline Py_ssize_t square_at_visit(Py_ssize_t visit, int bits) noexcept nogil:
    """Return which of 2^bits squares to take at this step of the loop over them.

    The lowest three bits of the result change fastest, and then its highest three. So the squares and their
    mirror images both come in runs of neighbouring cache lines.
    """
    return (visit & 7) | (visit >> 6 << 3) | (visit >> 3 & 7) << (bits - 3) if bits >= 6 else visit


cdef inline void reverse_long_rows(int lane, const Reordering* given) noexcept nogil:
    """Do this part of the reversal of the index's bits, in rows that are at least as long as a square.

    With 2^k lanes in a vector, a square is the 2^k vectors whose indices differ only in the highest and the
    lowest k bits. The bits between number the squares, and each is swapped with the one whose number is its
    reverse.
    """
    cdef Reordering work = given[0]
    cdef int middle = <int>work.levels - 2 * levels_in_a_vector(lane), k
    cdef Py_ssize_t squares = <Py_ssize_t>1 << middle, stride = squares * VEC_BYTES, _row, visit, i, j
    cdef Py_ssize_t begin = part_start(&work, work.part, squares), end = part_start(
        &work, work.part + 1, squares
    )
    for _row in range(work.count):
        for visit in range(begin, end):
            if work.parts > 1:  # a row long enough to be cut into parts may not be in the cache
                i = square_at_visit(visit + SQUARES_AHEAD, middle)
                j = <Py_ssize_t>reverse_bits(i, middle)
                for k in range(1 << levels_in_a_vector(lane) if i <= j else 0):
                    prefetch_to_l2(<size_t>work.data + i * VEC_BYTES + k * stride)
                    prefetch_to_l2(<size_t>work.data + j * VEC_BYTES + k * stride)
            i = square_at_visit(visit, middle)
            j = <Py_ssize_t>reverse_bits(i, middle)
            if i <= j:
                swap_squares(lane, work.data + i * VEC_BYTES, work.data + j * VEC_BYTES, stride)
        work.data += work.entry << work.levels


cdef inline vec by_gray_code(
    const char* row, size_t piece, size_t vectors, size_t k, const vec* orders
) noexcept nogil:
    """Return what the Gray code puts in vector k of this piece of the row, where a piece has `vectors`
    vectors.

    An index is a piece's number, then a vector's, then a lane's, and gray() xors each bit with the one
    above. So the lowest bit of the piece flips the highest of the vector, and the lowest of k flips the
    highest of the lane: `orders` has the order of the lanes for an even and for an odd k.
    """
    cdef size_t place = gray(piece) * vectors + (gray(k) ^ (piece & 1) * vectors // 2)
    return permute32(vec_load(row + place * VEC_BYTES), orders[k & 1])


cdef inline void gray_cycles(int lane, Reordering work, size_t vectors) noexcept nogil:
    """Do this part of the Gray code on every row, by moving pieces of `vectors` vectors around their
    cycles.

    That count is a power of two from 2 to GRAY_VECTORS. A cycle's first piece is held until the others have
    moved.
    """
    cdef vec held[GRAY_VECTORS]
    cdef vec orders[2]
    cdef size_t size = work.entry << work.levels, piece_count = size // (vectors * VEC_BYTES)
    cdef size_t least, row_number, i, k
    cdef size_t begin = part_start(&work, work.part, piece_count)
    cdef size_t end = part_start(&work, work.part + 1, piece_count)
    cdef char* row
    for k in range(2):
        orders[k] = lane_order(
            lane, GRAY_CODE, 0, levels_in_a_vector(lane), k << levels_in_a_vector(lane) >> 1
        )
    for least in range(begin, end):
        for row_number in range(<size_t>work.count if leads_its_cycle(least) else 0):
            row = work.data + row_number * size
            for k in range(vectors):
                held[k] = by_gray_code(row, least, vectors, k, orders)
            i = gray(least)
            while i != least:
                for k in range(vectors):
                    vec_store(row + (i * vectors + k) * VEC_BYTES, by_gray_code(row, i, vectors, k, orders))
                i = gray(i)
            for k in range(vectors):
                vec_store(row + (least * vectors + k) * VEC_BYTES, held[k])


cdef own_frame gray_long_rows(int lane, const Reordering* work) noexcept nogil:
    """Do this part of the Gray code on rows of at least two vectors.

    Each size of piece is a constant, so that the first piece of a cycle can wait in registers.
    """
    cdef Py_ssize_t vectors = (work.entry << work.levels) // VEC_BYTES
    if vectors >= GRAY_VECTORS:
        gray_cycles(lane, work[0], GRAY_VECTORS)
    elif vectors >= 4:
        gray_cycles(lane, work[0], 4)
    else:
        gray_cycles(lane, work[0], 2)


cdef inline void reverse_rows(int lane, const Reordering* work) noexcept nogil:
    """Reverse the bits of the index in every row, by the method that suits their length."""
    if work.levels < 2 * levels_in_a_vector(lane):
        reverse_short_rows(lane, work)
    else:
        reverse_long_rows(lane, work)


cdef own_frame reorder(uint64_t[::1] rows, Reordering work) noexcept nogil:
    """Apply work.part of the permutation in place to the dense rows at the start of this view."""
    cdef Py_ssize_t size = work.entry << work.levels
    # An entry that is no lane, or that fills a vector, gets VEC_BYTES here and is swapped whole.
    cdef int lane = <int>work.entry if work.entry in (4, 8, 16) else VEC_BYTES
    work.data = bytes_in(rows, 0, work.count * size)
    if lane == VEC_BYTES or work.count * size % VEC_BYTES:
        reorder_entries(&work)
    elif work.permutation == GRAY_CODE and size <= VEC_BYTES:
        permute_lanes(work.data, work.count * size, lane_order(lane, GRAY_CODE, 0, <int>work.levels, 0))
    elif work.permutation == GRAY_CODE:
        gray_long_rows(lane, &work)
    elif lane == 4:
        reverse_rows(4, &work)
    elif lane == 8:
        reverse_rows(8, &work)
    else:
        reverse_rows(16, &work)
