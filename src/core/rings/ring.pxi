# The table through which a family reaches the build of each kernel for its ring.

ctypedef void (*Reduce)(
    Ring, const Source*, Py_ssize_t, Py_ssize_t, Py_ssize_t, uint64_t, char*
) noexcept nogil
ctypedef void (*ToWords)(Ring, const Scaling*, const char*, Py_ssize_t, char*) noexcept nogil
ctypedef void (*Scale)(Ring, const char*, Py_ssize_t, uint64_t, char*) noexcept nogil
ctypedef void (*RunPass)(Ring, const uint64_t[::1], uint64_t[::1], const Pass*) noexcept nogil
ctypedef void (*RunLine)(
    Ring, Line, const int32_t[::1], const uint64_t[::1], uint64_t[::1], Group, uint64_t[::1]
) noexcept nogil
ctypedef void (*Twist)(Ring, uint64_t[::1], Group, Py_ssize_t, Py_ssize_t, const uint64_t[::1]) noexcept nogil
ctypedef void (*TwistedPass)(Ring, uint64_t[::1], const uint64_t[:, ::1], TwistedLevels) noexcept nogil
ctypedef void (*MultiplyLeaves)(
    Ring, uint64_t[::1], uint64_t[::1], const uint64_t[:, ::1], Py_ssize_t, uint64_t[::1]
) noexcept nogil
ctypedef void (*Correlate)(
    Ring, const uint64_t[::1], const uint64_t[::1], Overlap, uint64_t[::1]
) noexcept nogil
ctypedef void (*Combine)(Ring, int, uint64_t[::1], const uint64_t[::1], const uint64_t[::1]) noexcept nogil
ctypedef void (*MultiplyPlanes)(
    Ring, Extension, uint64_t[::1], const uint64_t[::1], const uint64_t[::1], Planes, uint64_t[::1]
) noexcept nogil
ctypedef void (*RaiseBundle)(Ring, Extension, uint64_t[::1], Planes, Exponent, uint64_t[::1]) noexcept nogil
ctypedef bint (*Invert)(Ring, uint64_t[::1], uint64_t, uint64_t[::1]) noexcept nogil
ctypedef Py_ssize_t (*CombineWords)(
    Ring, int, const Source*, const Source*, Py_ssize_t, Py_ssize_t, uint64_t, const Rows*
) noexcept nogil
ctypedef Py_ssize_t (*SumWords)(
    Ring, int, const Source*, const Source*, Py_ssize_t, Py_ssize_t, uint64_t[::1]
) noexcept nogil
ctypedef void (*RaiseEach)(Ring, uint64_t[::1], const uint64_t[::1], int) noexcept nogil
ctypedef void (*Accumulate)(Ring, int, uint64_t[::1], uint64_t[::1]) noexcept nogil
ctypedef void (*MultiplyMatrix)(
    Ring, const uint64_t[::1], MatrixShape, const uint64_t[::1], uint64_t[::1], uint64_t[::1]
) noexcept nogil
ctypedef void (*ApplySigns)(
    Ring, const uint8_t[::1], MatrixShape, uint64_t[::1], uint64_t[::1]
) noexcept nogil
ctypedef void (*RunningSums)(Ring, int, uint64_t[::1], Py_ssize_t, Py_ssize_t, Py_ssize_t) noexcept nogil
ctypedef void (*Sieve)(Ring, uint64_t[::1], Links, const uint32_t[::1]) noexcept nogil
ctypedef void (*CombineRanked)(
    Ring, const uint64_t[::1], const uint64_t[::1], uint64_t[::1], RankedBlock, uint64_t[::1]
) noexcept nogil
ctypedef void (*AddStrided)(
    Ring, bint, uint64_t[::1], Py_ssize_t, const uint64_t[::1], Py_ssize_t, Py_ssize_t
) noexcept nogil

# A kernel is NULL in a ring that never needs it.
cdef struct Kernels:
    Reduce reduce
    ToWords to_words
    Scale scale
    RunPass run_pass
    RunLine run_line
    RunLine run_rooted_line
    Twist twist
    TwistedPass twisted_pass
    MultiplyLeaves multiply_leaves
    Correlate correlate
    Combine combine
    MultiplyPlanes multiply_planes
    RaiseBundle raise_bundle
    Invert invert
    CombineWords combine_words
    SumWords sum_words
    RaiseEach raise_each
    Accumulate accumulate
    MultiplyMatrix multiply_matrix
    ApplySigns apply_signs
    RunningSums running_sums
    Sieve sieve
    CombineRanked combine_ranked
    AddStrided add_strided
