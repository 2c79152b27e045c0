# Loops that copy the lanes of one rank, for families/truncated.pxi.

cdef inline void select_items(
    residue_t* target, const residue_t* source, const uint8_t[::1] ranks, int words, uint8_t rank, bint merges
) noexcept nogil:
    cdef residue_t others = 0 - <residue_t>merges, mask
    cdef Py_ssize_t i
    for i in range(ranks.shape[0] * words):
        mask = 0 - <residue_t>(ranks[i // words] == rank)
        target[i] = source[i] & mask | target[i] & others & ~mask


cdef void select_rank(
    int lane, uint64_t[::1] target, Py_ssize_t at, const uint64_t[::1] source, Py_ssize_t start,
    const uint8_t[::1] ranks, uint8_t rank, bint merges,
) noexcept nogil:
    """The lanes of this rank are copied. The others are cleared, unless it `merges`."""
    cdef char* own = bytes_in(target, at * lane, ranks.shape[0] * lane)
    cdef const char* given = bytes_in(source, start * lane, ranks.shape[0] * lane)
    if lane == 4:
        select_items(<uint32_t*>own, <const uint32_t*>given, ranks, 1, rank, merges)
    elif lane == 8:
        select_items(<uint64_t*>own, <const uint64_t*>given, ranks, 1, rank, merges)
    else:
        select_items(<uint64_t*>own, <const uint64_t*>given, ranks, 2, rank, merges)
