# All that is kept between calls: plans and their parts by key, and idle buffers.
# Only code that holds the GIL comes here, which makes it safe across threads and forks.

cdef enum:
    KEPT_BYTES = 112_000_000
    # Entries get this much of that, and idle buffers whatever they leave.
    ENTRY_BYTES = 48_000_000
    # Covers the small Python objects of an entry, which nobody counts.
    ENTRY_OVERHEAD = 2048
    # Besides the key, a plan may hold what that describes, such as a huge modulus, a few times.
    KEY_COPIES = 4


@cython.final
cdef class Entry:
    cdef object value
    cdef object owner  # its address is in the key, so it must not be freed
    cdef Py_ssize_t size
    cdef uint64_t last_use


cdef dict entries = {}
cdef Py_ssize_t entry_bytes = 0
cdef uint64_t uses = 0


cdef inline Entry find(Key key):
    global uses
    cdef Entry entry = None if key.is_void else <Entry>entries.get(key)
    if entry is not None:
        uses += 1
        entry.last_use = uses
    return entry


def last_use(tuple item):
    return (<Entry>item[1]).last_use


cdef void shrink_entries(Py_ssize_t limit) except *:
    """The least recently used go first. Any allocation may run a finaliser that calls us again."""
    global entry_bytes
    cdef Entry entry
    for key, _ in sorted(entries.copy().items(), key=last_use):
        if entry_bytes <= limit:
            break
        entry = entries.pop(key, None)
        if entry is not None:
            entry_bytes -= entry.size


cdef void keep(Key key, value, owner, size) except *:
    global entry_bytes
    size += 8 * KEY_COPIES * key.count + ENTRY_OVERHEAD
    if key.is_void or size > ENTRY_BYTES // 2:
        return
    cdef Entry entry = Entry.__new__(Entry)
    entry.value, entry.owner, entry.size, entry.last_use = value, owner, size, uses
    cdef Entry kept = entries.setdefault(key.copy(), entry)
    entry_bytes += entry.size if kept is entry else entry.size - kept.size
    kept.value, kept.size = value, entry.size
    if entry_bytes > ENTRY_BYTES:
        shrink_entries(ENTRY_BYTES * 3 // 4)
    shrink_idle(KEPT_BYTES - SMALL_SCRATCH - entry_bytes)


def forget():
    """Give back all that is kept."""
    shrink_entries(0)
    shrink_idle(0)


@cython.final
cdef class remembered:
    """A function whose results are kept in the cache. A large result must have `nbytes`."""
    cdef object function

    def __init__(self, function):
        self.function = function

    def __call__(self, *arguments):
        cdef Key key = Key.__new__(Key)
        key.add_word(<uintptr_t><PyObject*>self)
        key.add_value(arguments, 0)
        cdef Entry entry = find(key)
        if entry is not None:
            return entry.value
        value = self.function(*arguments)
        keep(key, value, self, getattr(value, "nbytes", 0))
        return value
