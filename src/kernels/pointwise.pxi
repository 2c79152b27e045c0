# Entry-by-entry algebra on spectra. An entry of an extension of degree d has one coefficient in
# each of d planes.

# Kinds of job.
cpdef enum:
    COPY
    ADD
    SUBTRACT
    MULTIPLY
    POWER
    POWER_SUM

cdef enum:
    # Vectors raised to a power together: enough to cover a product's latency, and at degree 4
    # few enough for L1.
    BUNDLE = 16

# How to multiply in an extension: form `positions` sums of products, then subtract some from
# others until the first `degree` of them are the coefficients.
cdef struct ProductTable:
    Py_ssize_t degree
    Py_ssize_t positions
    Py_ssize_t folds
    Py_ssize_t prime  # p if the extension is by a root of prime order p, else 0
    const int32_t* counts  # of the products at each position
    const int32_t* folding  # for each subtraction: the position changed, the one subtracted
    const int32_t* factors  # for each product: a plane of x, a plane of y

cdef struct Planes:
    vec* data
    Py_ssize_t stride

# The result may be an operand.
cdef struct Pointwise:
    Py_ssize_t kind
    ProductTable product
    ProductTable square  # its y is x followed by 2x, which nearly halves the products
    Planes result
    Planes x
    Planes y
    Py_ssize_t count  # of vectors; for a product in an extension, a multiple of TILE
    Py_ssize_t step  # from one vector to the next; only a power may skip any
    const char* exponent  # a string of binary digits, the first of which is 1
    vec* scratch  # TILE vectors a position, then 5 * BUNDLE a degree


cdef inline Planes planes_from(Planes planes, Py_ssize_t column) noexcept nogil:
    return Planes(planes.data + column, planes.stride)


cdef inline void multiply_tile(
    const ring_t* ring, const ProductTable* table, Planes result, Planes x, Planes y, vec* sums
) noexcept nogil:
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
    const ring_t* ring, int p, bint squaring, int c, const vec* u, const vec* v
) noexcept nogil:
    """Coefficient c of a product modulo x^p - 1; when squaring, v is 2u."""
    cdef Sum total = empty_sum()
    cdef int i, j
    for i in range(p - 1):  # at most four products, which need no relax()
        j = (c - i + p) % p
        if j < p - 1 and (i <= j or not squaring):
            add_product(ring, &total, u[i], u[j] if squaring and i == j else v[j])
    return sum_value(ring, total)


cdef inline void multiply_in_registers(
    const ring_t* ring, int p, bint squaring, Planes result, Planes x, Planes y, Py_ssize_t count
) noexcept nogil:
    """For p = 3 and 5, the roots of radices 3, 5, 6 and 10: a third of the table's instructions."""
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


cdef inline bint fits_in_registers(const ring_t* ring, const ProductTable* table) noexcept nogil:
    """In the other rings a product is so long that the table's share is small."""
    if ring_t in wrap_t or ring_t is Mod31:
        return table.prime == 3 or table.prime == 5
    else:
        return False


cdef own_frame multiply_planes(
    const ring_t* shared, const ProductTable* given, Planes result, Planes x, Planes y,
    Py_ssize_t count, vec* sums,
) noexcept nogil:
    cdef ring_t ring = shared[0]
    cdef ProductTable table = given[0]
    cdef Py_ssize_t i
    cdef bint squaring = x.data == y.data
    if table.degree == 1:
        multiply_vectors(shared, result.data, x.data, y.data, count)
    elif not fits_in_registers(shared, given):
        for i in range(count // TILE):
            multiply_tile(
                &ring, &table, planes_from(result, i * TILE), planes_from(x, i * TILE),
                planes_from(y, i * TILE), sums,
            )
    elif table.prime == 3:
        multiply_in_registers(&ring, 3, False, result, x, y, count)
    elif squaring:
        multiply_in_registers(&ring, 5, True, result, x, y, count)
    else:
        multiply_in_registers(&ring, 5, False, result, x, y, count)


cdef own_frame add_planes(
    const ring_t* shared, Py_ssize_t kind, Py_ssize_t degree, Planes result, Planes x, Planes y,
    Py_ssize_t count,
) noexcept nogil:
    cdef ring_t ring = shared[0]
    cdef Py_ssize_t plane, i
    cdef vec u, v
    for plane in range(degree):
        for i in range(count):
            u = x.data[plane * x.stride + i]
            v = y.data[plane * y.stride + i]
            u = add(&ring, u, v) if kind == ADD else subtract(&ring, u, v)
            result.data[plane * result.stride + i] = settle(&ring, u)


cdef own_frame copy_planes(
    Planes target, Py_ssize_t target_step, Planes source, Py_ssize_t source_step, Py_ssize_t degree,
    Py_ssize_t count,
) noexcept nogil:
    cdef Py_ssize_t _plane, i
    for _plane in range(degree):
        for i in range(count):
            target.data[i * target_step] = source.data[i * source_step]
        target.data += target.stride
        source.data += source.stride


cdef void raise_bundle(
    const ring_t* ring, const Pointwise* job, Py_ssize_t column, Py_ssize_t wanted
) noexcept nogil:
    """Square and multiply. For a sum, with p = x^k and s = x + ... + x^k, doubling k adds s * p
    to s; no step divides, so any ring will do."""
    cdef Py_ssize_t degree = job.product.degree
    cdef vec* sums = job.scratch
    cdef Planes power = Planes(sums + job.product.positions * TILE, BUNDLE)
    cdef Planes doubled = planes_from(power, degree * BUNDLE)
    cdef Planes base = planes_from(doubled, degree * BUNDLE)
    cdef Planes total = planes_from(base, degree * BUNDLE)
    cdef Planes term = planes_from(total, degree * BUNDLE)
    cdef bint summed = job.kind == POWER_SUM
    cdef const char* digit = job.exponent + 1
    cdef bint by_table = degree > 1 and not fits_in_registers(ring, &job.square)
    cdef Py_ssize_t count = wanted + (-wanted & (TILE - 1) if by_table else 0), i
    copy_planes(base, 1, planes_from(job.x, column), job.step, degree, wanted)
    copy_planes(planes_from(base, wanted), 1, base, 0, degree, count - wanted)
    copy_planes(power, 1, base, 1, degree, count)
    if summed:
        copy_planes(total, 1, base, 1, degree, count)
    while digit[0]:
        if summed:
            multiply_planes(ring, &job.product, term, total, power, count, sums)
            add_planes(ring, ADD, degree, total, total, term, count)
        if by_table:
            add_planes(ring, ADD, degree, doubled, power, power, count)
        multiply_planes(ring, &job.square, power, power, power, count, sums)
        if digit[0] == c"1":
            multiply_planes(ring, &job.product, power, power, base, count, sums)
            if summed:
                add_planes(ring, ADD, degree, total, total, power, count)
        digit += 1
    if summed:
        for i in range(count):
            total.data[i] = add(ring, total.data[i], constant(ring, ring.one))
    copy_planes(planes_from(job.result, column), job.step, total if summed else power, 1, degree, wanted)


cdef void run_pointwise(const ring_t* ring, const Pointwise* job) noexcept nogil:
    cdef Py_ssize_t column = 0
    if job.kind == COPY:
        copy_planes(job.result, 1, job.x, 1, job.product.degree, job.count)
    elif job.kind == ADD or job.kind == SUBTRACT:
        add_planes(ring, job.kind, job.product.degree, job.result, job.x, job.y, job.count)
    elif job.kind == MULTIPLY:
        multiply_planes(ring, &job.product, job.result, job.x, job.y, job.count, job.scratch)
    else:
        while column < job.count:
            raise_bundle(ring, job, column * job.step, min(job.count - column, <Py_ssize_t>BUNDLE))
            column += BUNDLE
