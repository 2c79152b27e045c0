# The dyadic and sequency orders, as permutations in place.

# Rows [0, count) of 2^levels entries of `entry` bytes, a multiple of 4.
cdef struct Rows:
    char* data
    Py_ssize_t count
    Py_ssize_t entry
    int levels


cdef inline void swap_in_rows(Rows rows, Py_ssize_t entry, size_t i, size_t j) noexcept nogil:
    cdef char held[64]
    cdef Py_ssize_t row, done, size
    cdef char* data
    for row in range(rows.count):
        data = rows.data + (row * entry << rows.levels)
        done = 0
        while done < entry:
            size = min(entry - done, <Py_ssize_t>sizeof(held))
            memcpy(held, data + i * entry + done, size)
            memcpy(data + i * entry + done, data + j * entry + done, size)
            memcpy(data + j * entry + done, held, size)
            done += size


cdef inline void swap_entries(Rows rows, size_t i, size_t j) noexcept nogil:
    if rows.entry == 4:
        swap_in_rows(rows, 4, i, j)
    elif rows.entry == 8:
        swap_in_rows(rows, 8, i, j)
    else:
        swap_in_rows(rows, rows.entry, i, j)


cdef inline size_t reverse_bits(uint64_t i, int levels) noexcept nogil:
    i = (i & 0x5555555555555555ULL) << 1 | (i >> 1 & 0x5555555555555555ULL)
    i = (i & 0x3333333333333333ULL) << 2 | (i >> 2 & 0x3333333333333333ULL)
    i = (i & 0x0F0F0F0F0F0F0F0FULL) << 4 | (i >> 4 & 0x0F0F0F0F0F0F0F0FULL)
    i = (i & 0x00FF00FF00FF00FFULL) << 8 | (i >> 8 & 0x00FF00FF00FF00FFULL)
    i = (i & 0x0000FFFF0000FFFFULL) << 16 | (i >> 16 & 0x0000FFFF0000FFFFULL)
    return <size_t>((i << 32 | i >> 32) >> (64 - levels))


cdef void permute_by_reversal(Rows rows, size_t begin, size_t end) noexcept nogil:
    """Entry i takes the value of entry reverse_bits(i), for the pairs visited in [begin, end)."""
    cdef size_t visit, i, j
    for visit in range(begin, end):
        i = visit
        if rows.levels >= 6:
            # Run through the top three bits early, so both sides use whole cache lines.
            i = (visit & 7) | (visit >> 6 << 3) | (visit >> 3 & 7) << (rows.levels - 3)
        j = reverse_bits(i, rows.levels)
        if i < j:
            swap_entries(rows, i, j)


cdef void permute_by_gray_code(Rows rows, size_t begin, size_t end) noexcept nogil:
    """Entry i takes the value of entry i ^ i >> 1, for the cycles whose least is in [begin, end).

    No cycle is longer than 64.
    """
    cdef size_t least, i
    for least in range(begin, end):
        i = least ^ least >> 1
        while i > least:
            i ^= i >> 1
        if i < least:
            continue
        while i ^ i >> 1 != least:
            swap_entries(rows, i, i ^ i >> 1)
            i ^= i >> 1
