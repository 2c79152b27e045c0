# From a kernel and a ring chosen at run time to the loop compiled for that pair.

# Kernels. The job of each is the struct that it is cast to below, whose every field is one word.
cpdef enum:
    LOAD
    STORE
    BINARY_BLOCKS
    BINARY_COLUMNS
    BINARY_CONVOLUTION
    PROGRAM
    POINTWISE
    INVERT
    TWIST
    ENTRYWISE
    RAISE_EACH
    SUBSET_BLOCKS
    SUBSET_PREFIX
    SUBSET_JOIN
    SIEVE
    RUNNING_SUMS
    ADD_UP
    # These only move lanes, so the wraparound ring of each width serves all.
    TRANSPOSE
    REORDER
    SELECT_RANK
    # These ignore the ring.
    MEASURE
    JOIN_EVEN
    JOIN_PRIMES


cdef own_frame run_in(
    ring_t* ring, const RingConstants* constants, Py_ssize_t kernel, const void* job
) noexcept nogil:
    """A kernel is compiled only for the rings that the planner asks of it."""
    prepare(ring, constants)
    if kernel == LOAD:
        load_rows(ring, <const Load*>job)
    elif kernel == STORE:
        store_rows(ring, <const Store*>job)
    elif kernel == BINARY_BLOCKS:
        transform_blocks(ring, <const BlockTransform*>job)
    elif kernel == BINARY_COLUMNS:
        transform_columns(ring, <const ColumnTransform*>job)
    elif kernel == BINARY_CONVOLUTION:
        convolve_rows(ring, <const Convolution*>job)
    elif kernel == PROGRAM:
        run_program(ring, <const Program*>job)
    elif kernel == POINTWISE:
        run_pointwise(ring, <const Pointwise*>job)
    if ring_t not in float_t:
        if kernel == INVERT:
            invert(ring, <const Inversion*>job)
    if ring_t in modular_t:
        if kernel == TWIST:
            twist(ring, <const Twist*>job)
    if ring_t is not Wrap96:  # only work that divides by N needs 96 bits
        if kernel == SUBSET_BLOCKS:
            combine_blocks(ring, <const SubsetBlocks*>job)
        elif kernel == SUBSET_PREFIX:
            combine_prefix(ring, <const SubsetPrefix*>job)
        elif kernel == SUBSET_JOIN:
            join_prefixes(ring, <const SubsetJoin*>job)
        elif kernel == SIEVE:
            sieve(ring, <const Sieve*>job)
        elif kernel == RUNNING_SUMS:
            running_sums(ring, <const RunningSums*>job)
        elif ring_t not in float_t:
            if kernel == ENTRYWISE:
                combine_entries(ring, <const Entrywise*>job)
            elif kernel == RAISE_EACH:
                raise_each(ring, <const Powers*>job)
            elif kernel == ADD_UP:
                add_up(ring, <const Totals*>job)
    if ring_t in wrap_t:
        if kernel == TRANSPOSE:
            transpose(ring, <const Transposition*>job)
        elif kernel == REORDER:
            reorder(ring, <const Reordering*>job)
        elif kernel == SELECT_RANK:
            select_rank(ring, <const Selection*>job)


cdef union AnyRing:
    Wrap32 wrap32
    Wrap64 wrap64
    Wrap96 wrap96
    Mod31 mod31
    Mod63 mod63
    Mod64 mod64
    Float32 float32
    Float64 float64


cdef void run_kernel(Py_ssize_t kernel, const uint64_t* words) noexcept nogil:
    """The words are the ring's constants, and then the job."""
    cdef const RingConstants* constants = <const RingConstants*>words
    cdef const void* job = constants + 1
    cdef AnyRing ring
    if kernel == MEASURE:
        measure(<const Measure*>job)
    elif kernel == JOIN_EVEN:
        join_even(<const EvenJoin*>job)
    elif kernel == JOIN_PRIMES:
        join_primes(<const PrimeJoin*>job)
    elif constants.kind == WRAP32:
        run_in(&ring.wrap32, constants, kernel, job)
    elif constants.kind == WRAP64:
        run_in(&ring.wrap64, constants, kernel, job)
    elif constants.kind == WRAP96:
        run_in(&ring.wrap96, constants, kernel, job)
    elif constants.kind == MOD31:
        run_in(&ring.mod31, constants, kernel, job)
    elif constants.kind == MOD63:
        run_in(&ring.mod63, constants, kernel, job)
    elif constants.kind == MOD64:
        run_in(&ring.mod64, constants, kernel, job)
    elif constants.kind == FLOAT32:
        run_in(&ring.float32, constants, kernel, job)
    else:
        run_in(&ring.float64, constants, kernel, job)
