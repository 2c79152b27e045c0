# The one cache: plans and their tables by key, bounded in bytes together with the idle buffers. In this
# file an entry is an item of the cache, and not of an array.
#
# Comparing keys or dropping a plan can run Python code, and so let in another thread or a finaliser,
# even under the GIL. So `entries` is only ever touched by single operations that allow for that (get,
# setdefault, pop, PyDict_Values), and is never iterated or copied. The counters lie under lock_accounts.

from cpython.dict cimport PyDict_Values

cdef enum:
    # All that is kept between calls. Entries get up to MOST_CACHED_BYTES, and idle buffers what they leave.
    KEPT_BYTES = 112_000_000
    MOST_CACHED_BYTES = 48_000_000
    # This is added to the size of each entry, for its small Python objects, which nobody counts.
    OVERHEAD_BYTES = 2048
    # A plan may hold what its key describes, such as a huge modulus, a few times.
    KEY_COPIES = 4


@cython.final
cdef class Entry:
    """A value in the cache, with what is needed to choose it for eviction and to remove it."""
    cdef tuple key
    cdef object value
    cdef Py_ssize_t size  # in bytes, with the key
    cdef uint64_t last_use  # the value of use_clock when it was last found or stored


cdef dict entries = {}
cdef Py_ssize_t cached_bytes = 0  # the sum of their sizes
cdef uint64_t use_clock = 0  # ticks whenever an entry is found


cdef inline Entry find(tuple key):
    """Return the entry with this key and mark it as just used, or return None."""
    global use_clock
    cdef Entry entry = <Entry>entries.get(key)
    if entry is not None:
        lock_accounts()
        use_clock += 1
        entry.last_use = use_clock
        unlock_accounts()
    return entry


cpdef Py_ssize_t bytes_of(value) except -1:
    """Return about how many bytes a key or a plan keeps alive.

    Integers, bytes, tuples and the positional arguments of partial functions are measured. Any other large
    object must have `nbytes`: strings, lists, dicts and keyword arguments count as nothing.
    """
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


cdef Py_ssize_t add_cached_bytes(Py_ssize_t change) noexcept:
    """Add this to the total size of the entries, and return the new total."""
    global cached_bytes
    lock_accounts()
    cached_bytes += change
    cdef Py_ssize_t total = cached_bytes
    unlock_accounts()
    return total


def last_use_of(Entry entry):
    """Return when an entry was last used, as a number that grows with time."""
    lock_accounts()
    cdef uint64_t last_use = entry.last_use
    unlock_accounts()
    return last_use


cdef int shrink_entries(Py_ssize_t limit) except -1:
    """Drop entries, the least recently used first, until the rest take at most `limit` bytes.

    The oldest is dropped in any case, before the limit is first tested.
    """
    cdef Entry oldest, dropped
    for oldest in sorted(PyDict_Values(entries), key=last_use_of):
        # Another thread may have dropped it already. Only the one that gets it subtracts its size.
        dropped = entries.pop(oldest.key, None)
        if add_cached_bytes(0 if dropped is None else -dropped.size) <= limit:
            break
    return 0


cdef keep(tuple key, value):
    """Store a value under a key, unless the key has one or the value is too large, and return the value."""
    cdef Entry entry = Entry.__new__(Entry)
    entry.key, entry.value = key, value
    entry.size = bytes_of(value) + KEY_COPIES * bytes_of(key) + OVERHEAD_BYTES
    lock_accounts()
    entry.last_use = use_clock
    unlock_accounts()
    if entry.size <= MOST_CACHED_BYTES // 2 and entries.setdefault(key, entry) is entry:
        if add_cached_bytes(entry.size) > MOST_CACHED_BYTES:
            # A quarter goes at once, so that the entries are seldom sorted.
            shrink_entries(MOST_CACHED_BYTES * 3 // 4)
        shrink_idle(&large_idle, room_for_large_idle())
    return value


def forget():
    """Drop every entry, and free every idle buffer."""
    shrink_entries(0)
    shrink_idle(&small_idle, 0)
    shrink_idle(&large_idle, 0)


def abandon_entries():
    """Start an empty cache in the child of a fork, without touching the old dict.

    Without the GIL a dict has a lock, which may have just been handed to a thread that the child lacks.
    """
    global entries, cached_bytes
    cached_bytes = 0
    entries = {}


if IS_FREE_THREADED and hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=abandon_entries)


@cython.final
cdef class remembered:
    """A decorator that keeps a function's results in the cache.

    The arguments must be positional, hashable and already checked, since equal ones share a result.
    Threads that miss at the same time each call the function.
    """
    cdef object function

    def __init__(self, function):
        """Wrap a function whose result depends on its arguments alone."""
        self.function = function

    def __call__(self, *arguments):
        """Return the function's result for these arguments, from the cache if it is there."""
        cdef tuple key = (self, arguments)
        cdef Entry entry = find(key)
        return entry.value if entry is not None else keep(key, self.function(*arguments))
