# From a ring and a job chosen at run time to the kernel compiled for that pair.

# Rows [begin, end) of a matrix, to or from `length` consecutive entries each.
cdef struct Transfer:
    char* matrix
    Py_ssize_t pitch  # in bytes; loading fills the rest of each row with zeros
    Py_ssize_t length
    Py_ssize_t begin
    Py_ssize_t end
    const Source* source  # to load from, times `factor`; NULL to store
    uint64_t factor
    char* result
    const Scaling* scaling

ctypedef fused job_t:
    Transfer
    BlockTransform
    ColumnTransform
    Convolution
    Program
    Transposition
    Pointwise
    SubsetBlocks
    SubsetPrefix


cdef void transfer(const ring_t* ring, const Transfer* job) noexcept nogil:
    cdef Py_ssize_t used = job.length * lane_bytes(ring), row, start
    cdef char* lanes
    for row in range(job.begin, job.end):
        lanes = job.matrix + row * job.pitch
        start = row * job.length
        if job.source != NULL:
            load(ring, job.source, start, job.length, job.factor, lanes)
            memset(lanes + used, 0, job.pitch - used)
        else:
            store(ring, job.scaling, lanes, job.length, job.result + start * entry_bytes(ring))


cdef void run_in(ring_t* ring, const RingConstants* constants, const job_t* job) noexcept nogil:
    prepare(ring, constants)
    if job_t is Transfer:
        transfer(ring, job)
    elif job_t is BlockTransform:
        transform_blocks(ring, job)
    elif job_t is ColumnTransform:
        transform_columns(ring, job)
    elif job_t is Convolution:
        convolve_rows(ring, job)
    elif job_t is Program:
        run_program(ring, job)
    elif job_t is Transposition:
        transpose(ring, job)
    elif job_t is Pointwise:
        run_pointwise(ring, job)
    elif job_t is SubsetBlocks:
        convolve_subset_blocks(ring, job)
    else:
        exchange_prefix(ring, job)


cdef union AnyRing:
    Wrap32 wrap32
    Wrap64 wrap64
    Wrap96 wrap96
    Mod31 mod31
    Mod63 mod63
    Mod64 mod64
    Float32 float32
    Float64 float64


cdef void run(const RingConstants* constants, const job_t* job) noexcept nogil:
    cdef AnyRing ring
    if constants.kind == WRAP32:
        run_in(&ring.wrap32, constants, job)
    elif constants.kind == WRAP64:
        run_in(&ring.wrap64, constants, job)
    elif constants.kind == WRAP96:
        run_in(&ring.wrap96, constants, job)
    elif constants.kind == MOD31:
        run_in(&ring.mod31, constants, job)
    elif constants.kind == MOD63:
        run_in(&ring.mod63, constants, job)
    elif constants.kind == MOD64:
        run_in(&ring.mod64, constants, job)
    elif constants.kind == FLOAT32:
        run_in(&ring.float32, constants, job)
    else:
        run_in(&ring.float64, constants, job)
