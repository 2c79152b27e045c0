# Fills a ring's table of kernels. Only the type of the ring is cast, as -Wcast-function-type confirms.

cdef void equip_for_sums(real_t ring, Kernels* kernels) noexcept:
    """These act on each part of a lane alone, so a complex ring takes those of its floats."""
    kernels.scale = <Scale>scale_vectors[real_t]
    kernels.run_pass = <RunPass>run_pass[real_t]
    kernels.run_line = <RunLine>run_line[real_t]
    if real_t is Wrap96:
        kernels.running_sums = <RunningSums>running_sums[Wrap64]
    else:
        kernels.running_sums = <RunningSums>running_sums[real_t]
        kernels.add_strided = <AddStrided>add_strided[real_t]
        kernels.apply_signs = <ApplySigns>apply_signs[real_t]
        kernels.sieve = <Sieve>sieve[real_t]


cdef void equip(ring_t ring) noexcept:
    cdef Kernels* kernels = &ring.kernels
    ring.lane, ring.lanes = lane_bytes(ring), VEC_BYTES // lane_bytes(ring)
    ring.tile, ring.parts = TILE * ring.lanes, 2 if ring_t in complex_t or ring_t is Wrap96 else 1
    ring.summand = ring.lane // 2 if ring_t in complex_t else ring.lane
    ring.is_modular, ring.is_float = ring_t in modular_t, ring_t not in integer_t
    if ring_t is Complex64:
        equip_for_sums(<Float32>None, kernels)
    elif ring_t is Complex128:
        equip_for_sums(<Float64>None, kernels)
    else:
        equip_for_sums(ring, kernels)
    kernels.combine = <Combine>combine[ring_t]
    kernels.multiply_planes = <MultiplyPlanes>multiply_planes[ring_t]
    kernels.raise_bundle = <RaiseBundle>raise_bundle[ring_t]
    kernels.multiply_matrix = <MultiplyMatrix>multiply_matrix[ring_t]
    if ring_t in integer_t:
        kernels.reduce = <Reduce>reduce_chunk[ring_t]
        kernels.to_words = <ToWords>lanes_to_words[ring_t]
        kernels.invert = <Invert>invert[ring_t]
    if ring_t is not Wrap96:  # only work that divides by N needs 96 bits
        kernels.combine_ranked = <CombineRanked>combine_ranked[ring_t]
        kernels.correlate = <Correlate>correlate[ring_t]
        if ring_t in integer_t:
            kernels.combine_words = <CombineWords>combine_words[ring_t]
            kernels.sum_words = <SumWords>sum_words[ring_t]
            kernels.raise_each = <RaiseEach>raise_each[ring_t]
            kernels.accumulate = <Accumulate>accumulate[ring_t]
    if ring_t in rooted_t:
        kernels.run_rooted_line = <RunLine>run_rooted_line[ring_t]
    if ring_t in modular_t:
        kernels.twist = <Twist>twist[ring_t]
    if ring_t is Mod31 or ring_t is Mod63:
        kernels.twisted_pass = <TwistedPass>twisted_pass[ring_t]
        kernels.multiply_leaves = <MultiplyLeaves>multiply_leaves[ring_t]


# For words and half words that are only moved.
cdef Ring WORDS = Wrap64(2**64, 2**64)
cdef Ring HALF_WORDS = Wrap32(2**32, 2**32)
