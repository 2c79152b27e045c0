# Runs a family's job on every block of a call: without the GIL, on several threads, watching for Ctrl-C.
#
# Helpers last for one call and are always waited for, so there is no pool to repair after a fork.
# All that they use lies in objects: at exit, the stack of a daemon thread can vanish under them.

from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.time cimport monotonic_ns

cdef extern from "Python.h" nogil:
    enum:
        WAIT_LOCK
        PY_LOCK_ACQUIRED
    unsigned long PYTHREAD_INVALID_THREAD_ID
    PyThreadState* PyEval_SaveThread()
    void PyEval_RestoreThread(PyThreadState* state)
    int check_signals "PyErr_CheckSignals"()
    unsigned long PyThread_start_new_thread(void (*function)(void*) noexcept nogil, void* argument)
    void* PyThread_allocate_lock()
    void PyThread_free_lock(void* lock)
    void PyThread_release_lock(void* lock)
    int PyThread_acquire_lock(void* lock, int wait)
    int PyThread_acquire_lock_timed(void* lock, long long microseconds, int interruptible)

cdef enum:
    # In nanoseconds, as are costs. Those are estimates to within a small factor.
    WORTH_RELEASING_THE_GIL = 5_000
    WORTH_A_THREAD = 200_000
    BETWEEN_WATCHES = 20_000_000
    # Threads take whole blocks if each gets this many, or if a block is too short to divide.
    BLOCKS_FOR_A_THREAD = 4
    LONG_BLOCK = 1 << 17
    SCRATCH_AT_ONCE = 12


class Refused(ArithmeticError):
    """A kernel met a divisor that is no unit, or a quotient that is not whole."""


@cython.no_gc
cdef class Job:
    """The loops of one family, and their scratch. It runs on its `thread`, and `threads` share its loops."""

    cdef int prepare(self) except -1:
        """Takes all its scratch, while `block` is the largest that it will get."""
        return 0

    cdef void run(self) noexcept nogil:
        """Fills the target of `block`."""

    cdef int adopt(self, Job other) except -1:
        """Prepares a job that this one will run."""
        other.team, other.thread, other.threads = self.team, self.thread, self.threads
        return other.prepare()

    cdef uint64_t[::1] take(self, double size):
        """Aligned scratch of this many bytes, which lasts to the end of the call."""
        return view_of(take_scratch(<Team>self.team, size, False), <Py_ssize_t>size)

    cdef uint64_t[::1] take_table(self, double size):
        """The same, for what it fills now: no other job is ever offered it."""
        return view_of(take_scratch(<Team>self.team, size, True), <Py_ssize_t>size)

    cdef uint64_t[:, ::1] take_for_each_thread(self, double size):
        cdef uint64_t[:, ::1] view = NO_ROWS_OF_WORDS
        view._data = take_scratch(<Team>self.team, (size + <double>LINE_BYTES) * self.threads, False)
        view.shape[0], view.strides[0] = self.threads, (<Py_ssize_t>size + LINE_BYTES - 1) & -LINE_BYTES
        view.shape[1], view.strides[1] = (<Py_ssize_t>size + 7) // 8, 8
        return view

    cdef Py_ssize_t scratch_mark(self) noexcept:
        return (<Team>self.team).scratch_count

    cdef void offer_scratch(self, Py_ssize_t mark, bint is_free) noexcept:
        """Whether a job that never runs at the same time may take again what was taken since the mark."""
        cdef Scratch* scratch = (<Team>self.team).scratch
        cdef Py_ssize_t i
        for i in range(mark, (<Team>self.team).scratch_count):
            scratch[i].is_taken = scratch[i].is_table or not is_free

    cdef void share(self, Turn body, Py_ssize_t turns) noexcept nogil:
        """Runs body(self, turn, thread) for every turn, in any order."""
        cdef Py_ssize_t turn
        if self.threads > 1 and turns > 1:
            share_loop(<Team>self.team, self, body, turns)
            return
        for turn in range(turns):
            if (<Team>self.team).stopped or turn and self.must_stop(0):
                return
            body(self, turn, 0)

    cdef bint must_stop(self, Py_ssize_t thread) noexcept nogil:
        if thread == self.thread == 0:
            watch(<Team>self.team)
        return (<Team>self.team).stopped != 0

    cdef uint64_t* refusal(self) noexcept nogil:
        """Setting this word ends the call with Refused."""
        return <uint64_t*>&(<Team>self.team).stopped


cdef char* take_scratch(Team team, double size, bint is_table) except NULL:
    cdef Py_ssize_t count = team.scratch_count, i
    cdef Scratch* scratch
    for i in range(0 if is_table else count):
        if not team.scratch[i].is_taken and size <= team.scratch[i].memory.size <= 2 * size:
            team.scratch[i].is_taken = True
            return team.scratch[i].memory.data
    if count % SCRATCH_AT_ONCE == 0:
        scratch = <Scratch*>PyMem_Realloc(team.scratch, (count + SCRATCH_AT_ONCE) * sizeof(Scratch))
        if scratch == NULL:
            raise MemoryError
        team.scratch = scratch
    scratch = team.scratch + count
    allocate(&scratch.memory, size, team.bytes_taken)
    scratch.is_taken, scratch.is_table = True, is_table
    team.bytes_taken += size
    team.scratch_count += 1
    return scratch.memory.data


cdef Team new_team(Call call, Py_ssize_t workers, double cost):
    """For the layout of a call, or with no call for one block of nothing. It needs `job_count` jobs."""
    cdef Team team = Team.__new__(Team)
    cdef Block block
    team.cost, team.blocks, team.job_count = cost, 1, 1
    team.size = <Py_ssize_t>max(min(<double>workers, cost / <double>WORTH_A_THREAD), 1.0)
    if call is not None:
        team.layout, team.bytes_taken = &call.layout, call.result_bytes
        team.blocks = block_count(team.layout)
    if team.size > 1 and team.blocks > 1:
        block = block_at(team.layout, 0)
        is_short = block.a.count * max(block.a.length, block.target.length) < LONG_BLOCK
        if is_short or team.blocks // BLOCKS_FOR_A_THREAD >= team.size:
            team.size = team.job_count = min(team.size, team.blocks)
            team.others = []
    return team


@cython.final
@cython.no_gc
@cython.freelist(4)
cdef class Team:
    """The threads of one call. Either each has a job and takes whole blocks, or all help with one."""

    def __dealloc__(self):
        cdef Py_ssize_t i
        for i in range(self.scratch_count - 1, -1, -1):
            release(self.scratch[i].memory)
        PyMem_Free(self.scratch)

    cdef int enlist(self, Job job) except -1:
        if self.first is None:
            self.first = job
        else:
            self.others.append(job)
            job.thread = len(self.others)
        job.team = <void*>self
        job.threads = self.size if self.job_count == 1 else 1
        if self.layout != NULL:
            job.block = block_at(self.layout, 0)
        return job.prepare()

    cdef int run(self) except -1:
        if self.size > 1:
            start_helpers(self)
        if self.cost > <double>WORTH_RELEASING_THE_GIL:
            self.caller = PyEval_SaveThread()
        if self.job_count > 1:
            share_loop(self, self.first, run_block, self.blocks)
        else:
            run_blocks(self, self.first)
        dismiss_helpers(self)
        if self.caller != NULL:
            PyEval_RestoreThread(self.caller)
        if self.is_interrupted:
            return -1  # with the exception that the signal's handler raised
        if self.stopped:
            raise Refused
        return 0


cdef void run_blocks(Team team, Job job) noexcept nogil:
    cdef Py_ssize_t turn
    job.run()
    for turn in range(1, team.blocks):
        if job.must_stop(0):
            return
        run_block(job, turn, 0)


cdef void run_block(Job first, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
    cdef PyObject* own = list_item((<Team>first.team).others, thread - 1) if thread else <PyObject*>first
    (<Job>own).block = block_at((<Team>first.team).layout, turn)
    (<Job>own).run()


cdef void watch(Team team) noexcept nogil:
    """In the caller's thread. A handler's exception stays set until the call has ended."""
    cdef int64_t now = monotonic_ns()
    if team.caller == NULL or team.is_interrupted or now < team.next_watch:
        return
    if team.next_watch:
        PyEval_RestoreThread(team.caller)
        team.is_interrupted = check_signals() < 0
        team.caller = PyEval_SaveThread()
        if team.is_interrupted:
            team.stopped = 1
    team.next_watch = monotonic_ns() + BETWEEN_WATCHES


cdef void take_turns(Team team, Py_ssize_t thread) noexcept nogil:
    cdef Py_ssize_t turns = team.loop_turns, turn = 0, end = turns
    while turn < turns and not team.stopped:
        if team.helper_count:
            PyThread_acquire_lock(team.lock, WAIT_LOCK)
            turn = team.next_turn
            # Shares shrink as the work runs out, so that the threads finish together.
            end = team.next_turn = min(turn + 1 + (turns - turn) // (16 * team.size), turns)
            PyThread_release_lock(team.lock)
        while turn < end and not team.stopped:
            team.loop_body(<Job>team.loop_job, turn, thread)
            turn += 1
            if thread == 0:
                watch(team)


cdef void share_loop(Team team, Job job, Turn body, Py_ssize_t turns) noexcept nogil:
    cdef Py_ssize_t count = min(team.helper_count, turns - 1), i
    team.loop_job, team.loop_body, team.loop_turns, team.next_turn = <void*>job, body, turns, 0
    for i in range(count):
        PyThread_release_lock(team.helpers[i].has_work)
    take_turns(team, 0)
    for i in range(count):
        while (
            PyThread_acquire_lock_timed(team.helpers[i].has_finished, BETWEEN_WATCHES // 1000, 0)
            != PY_LOCK_ACQUIRED
        ):
            watch(team)


cdef void help_team(void* argument) noexcept nogil:
    cdef Helper* helper = <Helper*>argument
    cdef bint is_dismissed = False
    while not is_dismissed:
        PyThread_acquire_lock(helper.has_work, WAIT_LOCK)
        is_dismissed = (<Team>helper.team).loop_body == NULL
        if not is_dismissed:
            take_turns(<Team>helper.team, helper.thread)
        PyThread_release_lock(helper.has_finished)


cdef void* new_signal() noexcept nogil:
    cdef void* lock = PyThread_allocate_lock()
    if lock != NULL:
        PyThread_acquire_lock(lock, WAIT_LOCK)
    return lock


cdef void free_signal(void* lock) noexcept nogil:
    if lock != NULL:
        PyThread_release_lock(lock)
        PyThread_free_lock(lock)


cdef void start_helpers(Team team) noexcept:
    """With the GIL, so that threading.stack_size applies. If the system gives fewer, those do the work."""
    cdef Helper* helper
    team.lock, team.helpers = PyThread_allocate_lock(), <Helper*>malloc((team.size - 1) * sizeof(Helper))
    while team.lock != NULL and team.helpers != NULL and team.helper_count < team.size - 1:
        helper = team.helpers + team.helper_count
        helper[0] = Helper(<void*>team, team.helper_count + 1, new_signal(), new_signal())
        has_signals = helper.has_work != NULL and helper.has_finished != NULL
        if not has_signals or PyThread_start_new_thread(help_team, helper) == PYTHREAD_INVALID_THREAD_ID:
            free_signal(helper.has_work)
            free_signal(helper.has_finished)
            return
        team.helper_count += 1


cdef void dismiss_helpers(Team team) noexcept nogil:
    cdef Py_ssize_t i
    team.loop_body = NULL
    for i in range(team.helper_count):
        PyThread_release_lock(team.helpers[i].has_work)
    for i in range(team.helper_count):
        PyThread_acquire_lock(team.helpers[i].has_finished, WAIT_LOCK)
        free_signal(team.helpers[i].has_work)
        free_signal(team.helpers[i].has_finished)
    free(team.helpers)
    if team.lock != NULL:
        PyThread_free_lock(team.lock)
