# Fills the table of kernels of each class of rings, once, at import.
#
# A kernel is compiled for just the rings that are given it here, and is NULL in the others. Each cast
# changes only the type of the first argument, from one class to Ring, as -Wcast-function-type confirms.

cdef void equip_for_sums(real_t ring, Kernels* kernels) noexcept:
    """Fill the table with the kernels that only add lanes, or multiply them by real constants.

    These act on each part of a lane alone, so a complex ring takes those of its floats. Likewise the two
    words of a Wrap96 lane add separately, as the low one has room to keep its carries until settle() moves
    them, so it takes the running sums and the lines of Wrap64. A line multiplies only by a divisor of N,
    which stands for that many additions. Only the type of `ring` is used.
    """
    kernels.scale = <Scale>scale_vectors[real_t]
    kernels.run_pass = <RunPass>run_pass[real_t]
    if real_t is Wrap96:
        kernels.run_line = <RunLine>run_line[Wrap64]
        kernels.running_sums = <RunningSums>running_sums[Wrap64]
    else:
        kernels.run_line = <RunLine>run_line[real_t]
        kernels.running_sums = <RunningSums>running_sums[real_t]
        kernels.add_strided = <AddStrided>add_strided[real_t]
        kernels.apply_signs = <ApplySigns>apply_signs[real_t]
        kernels.sieve = <Sieve>sieve[real_t]


cdef void equip(ring_t ring, Kernels* kernels) noexcept:
    """Fill the table with every kernel that this class of rings needs. Only the type of `ring` is used."""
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
    if ring_t is not Wrap96:  # its spare bits serve only transforms, which divide by their length
        kernels.combine_ranked = <CombineRanked>combine_ranked[ring_t]
        kernels.correlate = <Correlate>correlate[ring_t]
        if ring_t in integer_t:
            kernels.combine_words = <CombineWords>combine_words[ring_t]
            kernels.sum_words = <SumWords>sum_words[ring_t]
            kernels.operate_on_row = <OperateOnRow>operate_on_row[ring_t]
            kernels.raise_each = <RaiseEach>raise_each[ring_t]
            kernels.accumulate = <Accumulate>accumulate[ring_t]
    if ring_t in rooted_t:
        kernels.run_rooted_line = <RunLine>run_rooted_line[ring_t]
    if ring_t in modular_t:
        kernels.twist = <Twist>twist[ring_t]
    if ring_t is Mod31 or ring_t is Mod63:
        kernels.twisted_pass = <TwistedPass>twisted_pass[ring_t]
        kernels.multiply_leaves = <MultiplyLeaves>multiply_leaves[ring_t]


equip(<Wrap32>None, &WRAP32_KERNELS)
equip(<Wrap64>None, &WRAP64_KERNELS)
equip(<Wrap96>None, &WRAP96_KERNELS)
equip(<Mod31>None, &MOD31_KERNELS)
equip(<Mod63>None, &MOD63_KERNELS)
equip(<Mod64>None, &MOD64_KERNELS)
equip(<Float32>None, &FLOAT32_KERNELS)
equip(<Float64>None, &FLOAT64_KERNELS)
equip(<Complex64>None, &COMPLEX64_KERNELS)
equip(<Complex128>None, &COMPLEX128_KERNELS)
