# Copies the lanes whose index has a given rank, in one pass with no branch. families/truncated.pxi splits
# its operands by rank in this way, and gathers its result.
#
# The rank of an index is a small number that a table gives; that file says how it is chosen. Lanes are
# copied as raw bits, and residue_t only gives them a width.

cdef inline void select_items(
    residue_t* target, const residue_t* source, const uint8_t[::1] ranks, int items_per_lane, uint8_t rank,
    bint merges,
) noexcept nogil:
    """Copy each lane i for which ranks[i] is `rank`, and clear the target's others unless it `merges`.

    A lane is `items_per_lane` items of type residue_t.
    """
    cdef residue_t others = 0 - <residue_t>merges, mask
    cdef Py_ssize_t i
    for i in range(ranks.shape[0] * items_per_lane):
        mask = 0 - <residue_t>(ranks[i // items_per_lane] == rank)
        target[i] = source[i] & mask | target[i] & others & ~mask


cdef void select_rank(
    int lane, uint64_t[::1] target, Py_ssize_t at, const uint64_t[::1] source, Py_ssize_t start,
    const uint8_t[::1] ranks, uint8_t rank, bint merges,
) noexcept nogil:
    """Copy lane start + i of the source to lane at + i of the target, wherever ranks[i] is `rank`.

    The target's lanes of other ranks are kept if it `merges`, and else cleared. A lane has 4, 8 or 16
    bytes.
    """
    cdef char* into = bytes_in(target, at * lane, ranks.shape[0] * lane)
    cdef const char* items = bytes_in(source, start * lane, ranks.shape[0] * lane)
    if lane == 4:
        select_items(<uint32_t*>into, <const uint32_t*>items, ranks, 1, rank, merges)
    elif lane == 8:
        select_items(<uint64_t*>into, <const uint64_t*>items, ranks, 1, rank, merges)
    else:
        select_items(<uint64_t*>into, <const uint64_t*>items, ranks, 2, rank, merges)
