# The one cache: plans and their tables by key, bounded in bytes together with the idle buffers.
# Only code that holds the GIL comes here, which makes it safe across threads and forks.

cdef enum:
    KEPT_BYTES = 112_000_000
    # Entries get this much of that, and idle buffers whatever they leave.
    ENTRY_BYTES = 48_000_000
    # Covers the small Python objects of an entry, which nobody counts.
    ENTRY_OVERHEAD = 2048
    # A plan may hold what its key describes, such as a huge modulus, a few times.
    KEY_COPIES = 4


@cython.final
cdef class Entry:
    cdef object value
    cdef Py_ssize_t size
    cdef uint64_t last_use


cdef dict entries = {}
cdef Py_ssize_t entry_bytes = 0
cdef uint64_t uses = 0


cdef inline Entry find(tuple key):
    global uses
    cdef Entry entry = <Entry>entries.get(key)
    if entry is not None:
        uses += 1
        entry.last_use = uses
    return entry


cpdef Py_ssize_t bytes_of(value) except -1:
    """What a key or a plan keeps alive. Anything large has `nbytes`."""
    cdef Py_ssize_t size = 0
    if type(value) is int:
        return value.bit_length() // 8
    if value is None or type(value) is str:
        return 0
    if type(value) is bytes:
        return len(value)
    if type(value) is partial:
        value = value.args
    if not isinstance(value, tuple):
        return getattr(value, "nbytes", 0)
    for item in value:
        size += 8 + bytes_of(item)
    return size


def last_use(tuple item):
    return (<Entry>item[1]).last_use


cdef int shrink_entries(Py_ssize_t limit) except -1:
    """The least recently used go first. Any allocation may run a finaliser that calls us again."""
    global entry_bytes
    cdef Entry entry
    for key, _ in sorted(entries.copy().items(), key=last_use):
        if entry_bytes <= limit:
            break
        entry = entries.pop(key, None)
        if entry is not None:
            entry_bytes -= entry.size
    return 0


cdef keep(tuple key, value):
    global entry_bytes
    cdef Entry entry = Entry.__new__(Entry)
    entry.value, entry.last_use = value, uses
    entry.size = bytes_of(value) + KEY_COPIES * bytes_of(key) + ENTRY_OVERHEAD
    if entry.size <= ENTRY_BYTES // 2 and entries.setdefault(key, entry) is entry:
        entry_bytes += entry.size
        if entry_bytes > ENTRY_BYTES:
            shrink_entries(ENTRY_BYTES * 3 // 4)
        shrink_idle(&large_idle, room_for_idle())
    return value


def forget():
    """Give back all that is kept."""
    shrink_entries(0)
    shrink_idle(&small_idle, 0)
    shrink_idle(&large_idle, 0)


@cython.final
cdef class remembered:
    """A function of checked, hashable arguments, whose results are kept in the cache."""
    cdef object function

    def __init__(self, function):
        self.function = function

    def __call__(self, *arguments):
        cdef tuple key = (self, arguments)
        cdef Entry entry = find(key)
        return entry.value if entry is not None else keep(key, self.function(*arguments))
