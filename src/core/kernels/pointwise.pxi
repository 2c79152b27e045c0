# Adds, multiplies and raises spectra entry by entry.
#
# An entry of an extension of degree d has one coefficient in each of d planes, and a product of two takes
# about d^2 products of lanes, as types/extension.pxi tables them. Every product is divided by the ring's
# Montgomery factor unless it is called plain. All views here are aligned to vectors.
#
# The return type `own_frame` is a void that forbids inlining.

# A run of entries of an extension: the same neighbouring vectors of each plane.
cdef struct PlaneRun:
    vec* data  # the first vector of the first plane
    Py_ssize_t stride  # in vectors, from one plane to the next


cdef inline PlaneRun run_in(const uint64_t[::1] lanes, Py_ssize_t degree, Planes planes) noexcept nogil:
    """Return the run of `degree` planes at the start of the lanes, laid out as `planes` says."""
    cdef Py_ssize_t extent = (degree - 1) * planes.stride + (planes.count - 1) * planes.step + 1
    return PlaneRun(vectors_in(lanes, 0, extent), planes.stride)


cdef inline PlaneRun run_from(PlaneRun run, Py_ssize_t column) noexcept nogil:
    """Return the run that starts `column` vectors later in every plane."""
    return PlaneRun(run.data + column, run.stride)


cdef own_frame multiply_vectors(
    ring_t ring, vec* result, const vec* x, const vec* y, Py_ssize_t count
) noexcept nogil:
    """Fill `count` vectors of the result with x[i] * y[i], first to last. It may be an operand."""
    cdef Py_ssize_t i
    for i in range(count):
        result[i] = multiply(ring, x[i], y[i])


cdef own_frame add_vectors(
    ring_t ring, vec* result, const vec* x, const vec* y, Py_ssize_t step, Py_ssize_t count, bint subtracts
) noexcept nogil:
    """Fill `count` vectors of the result with x[i] + y[i * step], or the difference if it `subtracts`.

    A step of 0 uses one vector of y for all. The result may be an operand, and is settled: in Wrap96, the
    carries that a lane's low word has gathered are moved to its high word.
    """
    cdef Py_ssize_t i
    for i in range(count):
        result[i] = settle(
            ring, subtract(ring, x[i], y[i * step]) if subtracts else add(ring, x[i], y[i * step])
        )


cdef void combine(
    ring_t ring, Action action, uint64_t[::1] result, const uint64_t[::1] x, const uint64_t[::1] y
) noexcept nogil:
    """Fill the result, which may be an operand, with the sums, differences or products of x and y.

    The action is ADD, SUBTRACT, MULTIPLY or, for integers, MULTIPLY_PLAIN. The result's length, in whole
    vectors, says how much is done. Except in MULTIPLY_PLAIN, a y of just one vector serves for every vector
    of x.
    """
    cdef Py_ssize_t count = result.shape[0] // VEC_WORDS, step = y.shape[0] > VEC_WORDS, i
    cdef vec* results = vectors_in(result, 0, count)
    cdef const vec* u = vectors_in(x, 0, count)
    cdef const vec* v = vectors_in(y, 0, count if step else 1)
    cdef vec factor = v[0]
    cdef Barrett constants = barrett_of(ring)
    if action == MULTIPLY_PLAIN:
        for i in range(count if ring_t in integer_t else 0):
            results[i] = multiply_plain(ring, u[i], v[i], constants)
    elif action != MULTIPLY:
        add_vectors(ring, results, u, v, step, count, action == SUBTRACT)
    elif step:
        multiply_vectors(ring, results, u, v, count)
    else:
        for i in range(count):
            results[i] = multiply(ring, u[i], factor)


cdef inline void multiply_tile(
    ring_t ring, const ProductTable* table, PlaneRun result, PlaneRun x, PlaneRun y, vec* sums
) noexcept nogil:
    """Fill one tile of each plane of the result with x times y in the extension, by its table.

    A position is a coefficient of the unreduced product, and gets a sum of products. Each fold then
    subtracts one position from another, which reduces the product by the roots' polynomials. `sums` is
    scratch, with a tile for each of the table's positions. The result may be an operand.
    """
    cdef Sum totals[TILE]
    cdef const int32_t* factors = table.factors
    cdef const vec* u
    cdef const vec* v
    cdef vec* changed
    cdef Py_ssize_t position, term, k
    for position in range(table.positions):
        for k in range(TILE):
            totals[k] = empty_sum()
        for term in range(table.counts[position]):
            if must_relax(ring, term):
                for k in range(TILE):
                    relax(ring, &totals[k])
            u = x.data + factors[0] * x.stride
            v = y.data + factors[1] * y.stride
            factors += 2
            for k in range(TILE):
                add_product(ring, &totals[k], u[k], v[k])
        for k in range(TILE):
            sums[position * TILE + k] = sum_value(ring, totals[k])
    for term in range(table.folds):
        changed = sums + table.folding[2 * term] * TILE
        v = sums + table.folding[2 * term + 1] * TILE
        for k in range(TILE):
            changed[k] = subtract(ring, changed[k], v[k])
    for position in range(table.degree):
        for k in range(TILE):
            result.data[position * result.stride + k] = settle(ring, sums[position * TILE + k])


cdef inline vec cyclic_term(
    ring_t ring, int p, bint squaring, int c, const vec* u, const vec* v
) noexcept nogil:
    """Return coefficient c of u times v modulo x^p - 1, where each has p - 1 coefficients and p <= 5.

    When `squaring`, v must be 2u and the square of u is taken, with one product for each two equal cross
    terms.
    """
    cdef Sum total = empty_sum()
    cdef int i, j
    for i in range(p - 1):  # at most four products, which need no relax()
        j = (c - i + p) % p
        if j < p - 1 and (i <= j or not squaring):
            add_product(ring, &total, u[i], u[j] if squaring and i == j else v[j])
    return sum_value(ring, total)


cdef inline void multiply_in_registers(
    ring_t ring, int p, PlaneRun result, PlaneRun x, PlaneRun y, Py_ssize_t count, bint squaring
) noexcept nogil:
    """Fill `count` vectors of each plane of the result with x times y, in the extension by a p-th root.

    p is the constant 3 or 5, which also serves the radices 6 and 10, whose roots are the negatives of
    those. This takes a third of the instructions of multiply_tile. The product is taken modulo x^p - 1, and
    its top coefficient is subtracted from the others, as the powers of the root add up to 0. When
    `squaring`, y is not read. The result may be an operand.
    """
    cdef vec u[4]
    cdef vec v[4]
    cdef vec w[4]
    cdef vec top
    cdef Py_ssize_t i
    cdef int c
    for i in range(count):
        for c in range(p - 1):
            u[c] = x.data[c * x.stride + i]
            v[c] = add(ring, u[c], u[c]) if squaring else y.data[c * y.stride + i]
        top = cyclic_term(ring, p, squaring, p - 1, u, v)
        w[0] = cyclic_term(ring, p, squaring, 0, u, v)
        w[1] = cyclic_term(ring, p, squaring, 1, u, v)
        if p == 5:
            w[2] = cyclic_term(ring, p, squaring, 2, u, v)
            w[3] = cyclic_term(ring, p, squaring, 3, u, v)
        for c in range(p - 1):
            result.data[c * result.stride + i] = settle(ring, subtract(ring, w[c], top))


cdef inline bint fits_in_registers(ring_t ring, const ProductTable* table) noexcept nogil:
    """Return whether multiply_in_registers takes this ring's products in the table's extension.

    It is compiled only for the integer rings with cheap products. In Mod63 and Mod64 a product takes so
    many instructions that reading the table adds little.
    """
    if ring_t in wrap_t or ring_t is Mod31:
        return table.prime == 3 or table.prime == 5
    else:
        return False


cdef own_frame multiply_runs(
    ring_t ring, const ProductTable* given, PlaneRun result, PlaneRun x, PlaneRun y, Py_ssize_t count,
    vec* sums,
) noexcept nogil:
    """Fill `count` vectors of each plane of the result with x times y, by the loop that suits the extension.

    Where that is multiply_tile, `count` must be a multiple of TILE, and `sums` is its scratch. The result
    may be an operand.
    """
    cdef ProductTable table = given[0]
    cdef Py_ssize_t i
    if table.degree == 1:
        multiply_vectors(ring, result.data, x.data, y.data, count)
    elif not fits_in_registers(ring, given):
        for i in range(count // TILE):
            multiply_tile(
                ring, &table, run_from(result, i * TILE), run_from(x, i * TILE), run_from(y, i * TILE), sums
            )
    elif table.prime == 3:
        multiply_in_registers(ring, 3, result, x, y, count, squaring=False)
    elif x.data == y.data:
        multiply_in_registers(ring, 5, result, x, y, count, squaring=True)
    else:
        multiply_in_registers(ring, 5, result, x, y, count, squaring=False)


cdef void multiply_planes(
    ring_t ring, Extension extension, uint64_t[::1] result, const uint64_t[::1] x, const uint64_t[::1] y,
    Planes planes, uint64_t[::1] scratch,
) noexcept nogil:
    """Fill the result with x times y in the extension. The result may be an operand.

    planes.count is a multiple of TILE and planes.step is 1. The scratch has extension.scratch_bytes.
    """
    cdef Py_ssize_t degree = extension.degree
    multiply_runs(
        ring, &extension.product, run_in(result, degree, planes), run_in(x, degree, planes),
        run_in(y, degree, planes), planes.count, vectors_in(scratch, 0, extension.product.positions * TILE),
    )


cdef own_frame copy_planes(
    PlaneRun target, Py_ssize_t target_step, PlaneRun source, Py_ssize_t source_step, Py_ssize_t degree,
    Py_ssize_t count,
) noexcept nogil:
    """Copy `count` vectors in each of `degree` planes. The steps are in vectors, and 0 repeats one."""
    cdef Py_ssize_t _plane, i
    for _plane in range(degree):
        for i in range(count):
            target.data[i * target_step] = source.data[i * source_step]
        target, source = run_from(target, target.stride), run_from(source, source.stride)


cdef void raise_bundle(
    ring_t ring, Extension extension, uint64_t[::1] x, Planes planes, Exponent exponent, uint64_t[::1] scratch
) noexcept nogil:
    """Replace each entry x by x^e, or by 1 + x + ... + x^e if exponent.is_summed.

    The entries are in Montgomery form, and planes.count is at most BUNDLE. The exponent e is at least 1,
    and the scratch has extension.scratch_bytes. The method is square and multiply, from the top bit down.
    For a sum, with p = x^k and s = x + ... + x^k, doubling k adds s * p to s; no step divides, so any ring
    will do.
    """
    cdef Py_ssize_t degree = extension.degree, wanted = planes.count
    cdef bint by_table = degree > 1 and not fits_in_registers(ring, &extension.square)
    cdef Py_ssize_t count = rounded_up(wanted, TILE) if by_table else wanted, size = degree * count
    cdef vec* sums = vectors_in(scratch, 0, extension.product.positions * TILE + RAISING_BUNDLES * size)
    cdef PlaneRun power = PlaneRun(sums + extension.product.positions * TILE, count)
    # The table for squares reads 2 * power as planes `degree` to 2 * degree - 1 of its second factor, so
    # `doubled` must follow `power` directly.
    cdef PlaneRun doubled = run_from(power, size)
    cdef PlaneRun base = run_from(doubled, size), total = run_from(base, size), term = run_from(total, size)
    cdef const char* digit = exponent.digits + 1  # `power` starts as x, for the leading "1"; a NUL ends them
    cdef vec one = constant(ring, ring.one)
    copy_planes(base, 1, run_in(x, degree, planes), planes.step, degree, wanted)
    copy_planes(run_from(base, wanted), 1, base, 0, degree, count - wanted)  # pads to whole tiles
    copy_planes(power, 1, base, 1, 1, size)
    if exponent.is_summed:
        copy_planes(total, 1, base, 1, 1, size)
    while digit[0]:
        if exponent.is_summed:
            multiply_runs(ring, &extension.product, term, total, power, count, sums)
            add_vectors(ring, total.data, total.data, term.data, 1, size, subtracts=False)
        if by_table:
            add_vectors(ring, doubled.data, power.data, power.data, 1, size, subtracts=False)
        multiply_runs(ring, &extension.square, power, power, power, count, sums)
        if digit[0] == c"1":
            multiply_runs(ring, &extension.product, power, power, base, count, sums)
            if exponent.is_summed:
                add_vectors(ring, total.data, total.data, power.data, 1, size, subtracts=False)
        digit += 1
    if exponent.is_summed:
        add_vectors(ring, total.data, total.data, &one, 0, count, subtracts=False)
    copy_planes(
        run_in(x, degree, planes), planes.step, total if exponent.is_summed else power, 1, degree, wanted
    )
