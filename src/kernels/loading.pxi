# From the caller's arrays into a ring's lanes.

from cpython.buffer cimport PyBUF_RECORDS_RO, PyBuffer_Release, PyObject_GetBuffer

cdef enum:
    # Entries converted at a time, so that a second attempt finds them in L1.
    CHUNK = 512
    # How far ahead to ask for input: a chunk, as the hardware starts afresh on each page.
    PREFETCH_BYTES = 8 * CHUNK


# Rows of any integer or float type and any strides, read as one sequence in which each row is
# padded with zeros to `width`, and zeros follow the last row.
cdef struct Source:
    const char* data
    Py_ssize_t rows
    Py_ssize_t length
    Py_ssize_t width
    Py_ssize_t row_stride
    Py_ssize_t stride
    int item_bytes
    bint is_signed


cdef class Borrowed:
    """Holds the buffer of a 1-D or 2-D array for as long as its Source is in use."""
    cdef Py_buffer view
    cdef Source source

    def __dealloc__(self):
        PyBuffer_Release(&self.view)


cdef Borrowed borrow(array, Py_ssize_t width):
    cdef Borrowed held = Borrowed.__new__(Borrowed)
    cdef Py_buffer* view = &held.view
    cdef Source* source = &held.source
    PyObject_GetBuffer(array, view, PyBUF_RECORDS_RO)
    if view.format[0] == c">":
        raise ValueError("the kernels read only native byte order")
    source.data = <const char*>view.buf
    source.rows = view.shape[0] if view.ndim == 2 else 1
    source.length = view.shape[view.ndim - 1]
    source.width = width
    source.row_stride = view.strides[0]
    source.stride = view.strides[view.ndim - 1] if source.length > 1 else source.row_stride
    source.item_bytes = <int>view.itemsize
    # The type code, in lower case if signed, may follow a mark of byte order.
    source.is_signed = view.format[view.format[1] != 0] >= c"a"
    if source.length == width and source.row_stride == width * source.stride:
        source.length = source.width = source.rows * width
        source.rows = 1
    return held


ctypedef fused item_t:
    int8_t
    int16_t
    int32_t
    uint8_t
    uint16_t
    uint32_t
    uint64_t


cdef inline void widen_items(
    item_t item, const char* data, Py_ssize_t stride, Py_ssize_t count, uint64_t* words
) noexcept nogil:
    cdef Py_ssize_t i
    if stride == sizeof(item_t):  # a constant stride lets the compiler vectorise
        for i in range(count):
            memcpy(&item, data + i * sizeof(item_t), sizeof(item_t))
            words[i] = <uint64_t>item
    else:
        for i in range(count):
            memcpy(&item, data + i * stride, sizeof(item_t))
            words[i] = <uint64_t>item


cdef void widen_run(
    const Source* source, const char* data, Py_ssize_t count, uint64_t* words
) noexcept nogil:
    cdef int code = -source.item_bytes if source.is_signed else source.item_bytes
    if code == -1:
        widen_items[int8_t](0, data, source.stride, count, words)
    elif code == -2:
        widen_items[int16_t](0, data, source.stride, count, words)
    elif code == -4:
        widen_items[int32_t](0, data, source.stride, count, words)
    elif code == 1:
        widen_items[uint8_t](0, data, source.stride, count, words)
    elif code == 2:
        widen_items[uint16_t](0, data, source.stride, count, words)
    elif code == 4:
        widen_items[uint32_t](0, data, source.stride, count, words)
    else:
        widen_items[uint64_t](0, data, source.stride, count, words)


cdef inline const char* contiguous_run(
    const Source* source, Py_ssize_t start, Py_ssize_t count, int item_bytes
) noexcept nogil:
    """Where these entries lie side by side in the caller's memory at this size, or NULL."""
    cdef Py_ssize_t row = start // source.width if source.rows > 1 else 0
    cdef Py_ssize_t column = start - row * source.width
    if source.item_bytes != item_bytes or source.stride != item_bytes:
        return NULL
    if row >= source.rows or column + count > source.length:
        return NULL
    return source.data + row * source.row_stride + column * item_bytes


cdef const char* read_words(
    const Source* source, Py_ssize_t start, Py_ssize_t count, vec* buffer
) noexcept nogil:
    """Up to CHUNK entries as 64-bit words, followed by zeros up to a pair of vectors."""
    cdef const char* run = contiguous_run(source, start, count, 8)
    if run != NULL and count % (2 * VEC_WORDS) == 0:
        return run
    cdef uint64_t* words = <uint64_t*>buffer
    cdef Py_ssize_t row = start // source.width, column = start % source.width, done = 0, present
    memset(words, 0, 8 * (count + (-count & (2 * VEC_WORDS - 1))))
    while done < count and row < source.rows:
        present = min(count - done, source.length - column)
        if present > 0:
            run = source.data + row * source.row_stride + column * source.stride
            widen_run(source, run, present, words + done)
        done += source.width - column
        row += 1
        column = 0
    return <const char*>buffer


cdef inline const char* ready_lanes(
    const ring_t* ring, const Source* source, Py_ssize_t start, Py_ssize_t count
) noexcept nogil:
    """Where these entries already are the ring's lanes, or NULL."""
    if ring_t is Wrap64 or ring_t is Float32 or ring_t is Float64:
        return contiguous_run(source, start, count, lane_bytes(ring))
    else:
        return NULL


cdef inline vec lanes_of_words(const ring_t* ring, const char* words, Py_ssize_t i) noexcept nogil:
    """Vector i of the lanes, for words that need no reduction."""
    if ring_t is Wrap96:
        return load_widened(words + i * (VEC_BYTES // 2))
    elif ring_t is Wrap32 or ring_t is Mod31 or ring_t is Float32:
        words += 2 * i * VEC_BYTES
        return narrow(vec_load(words), vec_load(words + VEC_BYTES))
    else:
        return vec_load(words + i * VEC_BYTES)


cdef inline bint load_if_small(
    const ring_t* ring, const char* words, Py_ssize_t count, char* target
) noexcept nogil:
    """Write `count` vectors of lanes by the cheapest means, and say whether that was enough."""
    cdef vec outside = vec_zero(), any_bits = vec_zero(), limit = vec_zero(), x, y
    cdef Py_ssize_t i
    cdef const char* at
    if ring_t is Mod64:
        count, outside = 0, vec_splat(<uint64_t>1 << 63)  # the check below needs a spare bit
    elif ring_t is Mod31 or ring_t is Mod63:
        limit = vec_splat(ring.largest)
    for i in range(count):
        at = words + i * 8 * VEC_BYTES // lane_bytes(ring)
        prefetch(<size_t>at + PREFETCH_BYTES)
        # Below 2^63, x or limit - x is negative exactly when x lies outside [0, limit].
        if ring_t is Mod31:
            x, y = vec_load(at), vec_load(at + VEC_BYTES)
            any_bits = vec_or(any_bits, vec_or(x, y))
            outside = vec_or(outside, vec_or(sub64(limit, x), sub64(limit, y)))
            x = narrow(x, y)
        else:
            x = lanes_of_words(ring, words, i)
            if ring_t is Mod63:
                outside = vec_or(outside, vec_or(x, sub64(limit, x)))
        vec_store(target + i * VEC_BYTES, x)
    if ring_t is Mod31:
        if any_negative64(sub64(vec_zero(), shift_right64(any_bits, 32))):
            return False
        # Words of 32 bits, such as residues of a multiple of the modulus, take one product.
        for i in range(count if any_negative64(outside) else 0):
            x = multiply(ring, vec_load(target + i * VEC_BYTES), constant(ring, ring.one))
            vec_store(target + i * VEC_BYTES, x)
        return True
    else:
        return not any_negative64(outside)


cdef inline vec reduce_words(
    const ring_t* ring, const char* words, Py_ssize_t i, vec factor, vec if_signed
) noexcept nogil:
    """Vector i of the lanes, times `factor`, for any words. A negative word reads 2^64 too high."""
    cdef vec x, y, high, shifted
    if ring_t is Mod31:
        x = vec_load(words + 2 * i * VEC_BYTES)
        y = vec_load(words + (2 * i + 1) * VEC_BYTES)
        shifted = multiply(ring, factor, constant(ring, ring.r_squared))
        high = multiply(ring, narrow(swap_halves(x), swap_halves(y)), shifted)
        shifted = vec_and(vec_and(shifted, if_signed), narrow(negative_mask64(x), negative_mask64(y)))
        return subtract(ring, add(ring, multiply(ring, narrow(x, y), factor), high), shifted)
    elif ring_t is Mod63 or ring_t is Mod64:
        x = vec_load(words + i * VEC_BYTES)
        shifted = vec_and(vec_and(factor, if_signed), negative_mask64(x))
        return subtract(ring, multiply(ring, x, factor), shifted)
    else:
        return multiply(ring, lanes_of_words(ring, words, i), factor)


cdef void load(
    const ring_t* shared, const Source* source, Py_ssize_t start, Py_ssize_t count,
    uint64_t factor, char* target,
) noexcept nogil:
    """Write `count` lanes: the entries from `start` on, reduced and multiplied by `factor`.

    The target may be the source itself when an entry is as large as a lane.
    """
    cdef ring_t ring = shared[0]
    cdef vec gathered[CHUNK / VEC_WORDS]
    cdef vec last
    cdef vec scale = constant(&ring, factor)
    cdef vec if_signed = vec_splat(0 - <uint64_t>source.is_signed)
    cdef Py_ssize_t size, whole, i
    cdef const char* words = ready_lanes(&ring, source, start, count)
    if words != NULL and factor == ring.one:
        if words != target:
            memcpy(target, words, count * lane_bytes(&ring))
        return
    while count > 0:
        # A ragged end goes apart, as it must be copied.
        size = min(count & -(2 * VEC_WORDS) or count, <Py_ssize_t>CHUNK)
        words = read_words(source, start, size, gathered)
        whole = size * lane_bytes(&ring) // VEC_BYTES
        if factor != ring.one or not load_if_small(&ring, words, whole, target):
            for i in range(whole):
                vec_store(target + i * VEC_BYTES, reduce_words(&ring, words, i, scale, if_signed))
        if size * lane_bytes(&ring) % VEC_BYTES:
            last = reduce_words(&ring, words, whole, scale, if_signed)
            memcpy(target + whole * VEC_BYTES, &last, size * lane_bytes(&ring) % VEC_BYTES)
        start += size
        count -= size
        target += size * lane_bytes(&ring)


cdef inline vec magnitude(vec x, vec if_signed) noexcept nogil:
    return if_negative64(vec_and(x, if_signed), sub64(vec_zero(), x), x)


cdef void measure(
    const Source* source, Py_ssize_t start, Py_ssize_t count, uint64_t* any_bits, uint64_t* total
) noexcept nogil:
    """The bitwise or of the magnitudes of integer entries, and their sum modulo 2^64."""
    cdef vec gathered[CHUNK / VEC_WORDS]
    cdef uint64_t lanes[VEC_WORDS]
    cdef vec if_signed = vec_splat(0 - <uint64_t>source.is_signed)
    cdef vec bits = vec_zero(), sums = vec_zero(), x, y
    cdef Py_ssize_t size, i
    cdef const char* words
    while count > 0:
        size = min(count, <Py_ssize_t>CHUNK)
        words = read_words(source, start, size, gathered)
        for i in range((size + 2 * VEC_WORDS - 1) // (2 * VEC_WORDS)):
            prefetch(<size_t>words + 2 * i * VEC_BYTES + PREFETCH_BYTES)
            prefetch(<size_t>words + (2 * i + 1) * VEC_BYTES + PREFETCH_BYTES)
            x = magnitude(vec_load(words + 2 * i * VEC_BYTES), if_signed)
            y = magnitude(vec_load(words + (2 * i + 1) * VEC_BYTES), if_signed)
            bits = vec_or(bits, vec_or(x, y))
            sums = add64(sums, add64(x, y))
        start += size
        count -= size
    vec_store(lanes, bits)
    for i in range(VEC_WORDS):
        any_bits[0] |= lanes[i]
    vec_store(lanes, sums)
    for i in range(VEC_WORDS):
        total[0] += lanes[i]
