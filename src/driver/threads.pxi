# Runs a family's job on every block of a call: without the GIL, on several threads, watching for Ctrl-C.
#
# Helpers last for one call and are joined before it returns, so there is no pool to repair after a fork.
# All that they use lies on the heap, never on the caller's stack: the caller may be a daemon thread, which
# Python can end at exit while they still run.

from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.time cimport monotonic_ns

cdef extern from "Python.h" nogil:
    enum:
        WAIT_LOCK
        PY_LOCK_ACQUIRED
    PyThreadState* PyEval_SaveThread()
    void PyEval_RestoreThread(PyThreadState* state)
    int check_signals "PyErr_CheckSignals"()
    size_t PyThread_get_stacksize()
    void* PyThread_allocate_lock()
    void PyThread_free_lock(void* lock)
    void PyThread_release_lock(void* lock)
    int PyThread_acquire_lock(void* lock, int wait)
    int PyThread_acquire_lock_timed(void* lock, long long microseconds, int interruptible)

cdef extern from "native_threads.h" nogil:
    ctypedef struct NativeThread:
        void (*function)(void*) noexcept nogil
        void* argument
    bint start_thread(NativeThread* thread, size_t stack_bytes)
    void join_thread(NativeThread* thread)
    bint is_still_counted(const NativeThread* thread)
    void yield_processor()

cdef enum:
    # In nanoseconds, as are costs. Those are estimates to within a small factor.
    WORTH_RELEASING_THE_GIL = 5_000
    WORTH_A_THREAD = 200_000
    BETWEEN_SIGNAL_CHECKS = 20_000_000
    # A joined thread is gone within microseconds, unless it is kept off the processor or a debugger holds it.
    LONGEST_WAIT_FOR_EXIT = 200_000_000
    # Threads take whole blocks if each gets this many, or if a block is too short to divide.
    BLOCKS_FOR_A_THREAD = 4
    LONG_BLOCK = 1 << 17  # in entries
    # A team's list of scratch grows by this many places at a time.
    SCRATCH_AT_ONCE = 12

# A thread that helps the caller's. A wakeup is a lock used as a semaphore: one side releases it to wake the
# other.
cdef struct Helper:
    void* team
    Py_ssize_t thread  # its number in the team, from 1
    void* work_wakeup
    void* finish_wakeup
    NativeThread native


class Refused(ArithmeticError):
    """A kernel met a divisor that has no inverse under the modulus, or a quotient that is not whole.

    Where a running job is said to be refused, it ends with this error.
    """


@cython.no_gc
cdef class Job:
    """The base of each family's loops, which fill the target of one block at a time.

    A subclass overrides `prepare` and `run`. A job is made for one call, and enlisted in that call's team.
    """

    cdef int prepare(self) except -1:
        """Take all the scratch that `run` will need. `block` is now the largest that the job will get."""
        return 0

    cdef void run(self) noexcept nogil:
        """Fill the target of `block`."""

    cdef int adopt(self, Job other) except -1:
        """Prepare another job that this one will run, on the same threads."""
        other.team, other.thread, other.threads = self.team, self.thread, self.threads
        return other.prepare()

    cdef uint64_t[::1] take(self, double size):
        """Return aligned, uninitialised scratch of this many bytes, which lasts to the end of the call."""
        return view_of(take_scratch(<Team>self.team, size, False), <Py_ssize_t>size)

    cdef uint64_t[::1] take_table(self, double size):
        """Return scratch for a table that `prepare` fills, which no other job is ever offered."""
        return view_of(take_scratch(<Team>self.team, size, True), <Py_ssize_t>size)

    cdef uint64_t[:, ::1] take_for_each_thread(self, double size):
        """Return scratch with a row of this many bytes for each thread. No two rows share a cache line."""
        cdef uint64_t[:, ::1] view = NO_ROWS_OF_WORDS
        view._data = take_scratch(<Team>self.team, (size + <double>LINE_BYTES) * self.threads, False)
        view.shape[0], view.strides[0] = self.threads, (<Py_ssize_t>size + LINE_BYTES - 1) & -LINE_BYTES
        view.shape[1], view.strides[1] = (<Py_ssize_t>size + 7) // 8, 8
        return view

    cdef Py_ssize_t scratch_mark(self) noexcept:
        """Return a mark, by which `offer_scratch` can tell the scratch that is taken from now on."""
        return (<Team>self.team).scratch_count

    cdef void offer_scratch(self, Py_ssize_t mark, bint is_free) noexcept:
        """Offer the scratch taken since the mark to the jobs prepared next, or if not `is_free` withdraw it.

        A job that runs others in turn takes a mark, and then offers before it adopts each, so that each may
        reuse what the earlier ones took. At the end it withdraws, which marks all of that as taken. Jobs
        that get the same scratch must never run at the same time. Tables are not offered.
        """
        cdef Scratch* scratch = (<Team>self.team).scratch
        cdef Py_ssize_t i
        for i in range(mark, (<Team>self.team).scratch_count):
            scratch[i].is_taken = scratch[i].is_table or not is_free

    cdef void share(self, Turn body, Py_ssize_t turns) noexcept nogil:
        """Run body(self, turn, thread) for each turn below `turns`, in any order, on the job's threads.

        `thread` is below `threads`. Once the call has been interrupted or refused, turns are left out.
        """
        cdef Py_ssize_t turn
        if self.threads > 1 and turns > 1:
            share_loop(<Team>self.team, self, body, turns)
            return
        for turn in range(turns):
            if (<Team>self.team).stopped or turn and self.must_stop(0):
                return
            body(self, turn, 0)

    cdef bint must_stop(self, Py_ssize_t thread) noexcept nogil:
        """Return whether the call has been interrupted or refused. A long turn should ask now and then.

        `thread` is the one that the turn was given, and counts among the threads that share this job's
        loop. self.thread is the team's thread that runs the job. If both are 0 this is the caller's own
        thread, which also checks for signals here.
        """
        if thread == self.thread == 0:
            watch_signals(<Team>self.team)
        return (<Team>self.team).stopped != 0

    cdef uint64_t* refusal(self) noexcept nogil:
        """Return the address of a word that a kernel sets to end the call with Refused.

        It is the word that stops the team, which an interrupt also sets. Team.run tells the two apart.
        """
        return <uint64_t*>&(<Team>self.team).stopped


cdef char* take_scratch(Team team, double size, bint is_table) except NULL:
    """Return scratch of at least `size` bytes, which the team releases when it is dropped.

    Scratch on offer is used if it is at most twice as large, but never for a table.
    """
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
    """Return a team of up to `workers` threads, for work that would take one thread `cost` nanoseconds.

    The work is the blocks of the call's layout; with None for the call, it is one run of a job that needs no
    block. The caller must enlist `job_count` jobs, and then run the team.
    """
    cdef Team team = Team.__new__(Team)
    cdef Block block
    team.cost, team.block_count, team.job_count = cost, 1, 1
    team.size = <Py_ssize_t>max(min(<double>workers, cost / <double>WORTH_A_THREAD), 1.0)
    if call is not None:
        team.layout, team.bytes_taken = &call.layout, call.result_bytes
        team.block_count = block_count(team.layout)
    if team.size > 1 and team.block_count > 1:
        block = block_at(team.layout, 0)
        is_short = block.a.count * max(block.a.length, block.target.length) < LONG_BLOCK
        if is_short or team.block_count // BLOCKS_FOR_A_THREAD >= team.size:
            team.size = team.job_count = min(team.size, team.block_count)
            team.others = []
    return team


@cython.final
@cython.no_gc
@cython.freelist(4)
cdef class Team:
    """The threads and the scratch of one call.

    Either each thread has a job of its own and takes whole blocks, or all share the loops of a single job.
    """

    def __dealloc__(self):
        """Release the scratch of all the jobs."""
        cdef Py_ssize_t i
        for i in range(self.scratch_count - 1, -1, -1):
            release(self.scratch[i].memory)
        PyMem_Free(self.scratch)

    cdef int enlist(self, Job job) except -1:
        """Give a job to the next thread that has none, and prepare it."""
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
        """Run the jobs on every block, and return once no helper is left. A team runs only once.

        Raises what a signal's handler raised, or Refused if a kernel asked for that.
        """
        if self.size > 1:
            start_helpers(self)
        if self.cost > <double>WORTH_RELEASING_THE_GIL:
            self.caller_state = PyEval_SaveThread()
        if self.job_count > 1:
            share_loop(self, self.first, run_block, self.block_count)
        else:
            run_blocks(self, self.first)
        dismiss_helpers(self)
        if self.caller_state != NULL:
            PyEval_RestoreThread(self.caller_state)
        if self.is_interrupted:
            return -1  # with the exception that the signal's handler raised
        if self.stopped:
            raise Refused
        return 0


cdef void run_blocks(Team team, Job job) noexcept nogil:
    """Run the team's only job on each block in turn. It was given the first when it was enlisted."""
    cdef Py_ssize_t turn
    job.run()
    for turn in range(1, team.block_count):
        if job.must_stop(0):
            return
        run_block(job, turn, 0)


cdef void run_block(Job first, Py_ssize_t turn, Py_ssize_t thread) noexcept nogil:
    """Run this thread's own job on the block numbered `turn`. `first` is the job of the caller's thread."""
    cdef PyObject* own = list_item((<Team>first.team).others, thread - 1) if thread else <PyObject*>first
    (<Job>own).block = block_at((<Team>first.team).layout, turn)
    (<Job>own).run()


cdef void watch_signals(Team team) noexcept nogil:
    """Run Python's signal handlers if it is time to, and stop the team if one raises.

    Only the caller's thread may call this. The exception stays set until the call has ended. The first use
    only starts the clock, so that a short call never waits for the GIL.
    """
    cdef int64_t now = monotonic_ns()
    if team.caller_state == NULL or team.is_interrupted or now < team.next_signal_check:
        return
    if team.next_signal_check:
        PyEval_RestoreThread(team.caller_state)
        team.is_interrupted = check_signals() < 0
        team.caller_state = PyEval_SaveThread()
        if team.is_interrupted:
            team.stopped = 1
    team.next_signal_check = monotonic_ns() + BETWEEN_SIGNAL_CHECKS


cdef void take_turns(Team team, Py_ssize_t thread) noexcept nogil:
    """Claim and run turns of the team's present loop, until none is left or the team is stopped."""
    cdef Py_ssize_t turns = team.loop_turns, turn = 0, end = turns
    while turn < turns and not team.stopped:
        if team.helper_count:
            PyThread_acquire_lock(team.turn_lock, WAIT_LOCK)
            turn = team.next_turn
            # Shares shrink as the work runs out, so that the threads finish together.
            end = team.next_turn = min(turn + 1 + (turns - turn) // (16 * team.size), turns)
            PyThread_release_lock(team.turn_lock)
        while turn < end and not team.stopped:
            team.loop_body(<Job>team.loop_job, turn, thread)
            turn += 1
            if thread == 0:
                watch_signals(team)


cdef void share_loop(Team team, Job job, Turn body, Py_ssize_t turns) noexcept nogil:
    """Run a loop on the caller's thread and the helpers, and return when all of them have left it."""
    cdef Py_ssize_t count = min(team.helper_count, turns - 1), i
    team.loop_job, team.loop_body, team.loop_turns, team.next_turn = <void*>job, body, turns, 0
    for i in range(count):
        PyThread_release_lock(team.helpers[i].work_wakeup)
    take_turns(team, 0)
    for i in range(count):
        while (
            PyThread_acquire_lock_timed(team.helpers[i].finish_wakeup, BETWEEN_SIGNAL_CHECKS // 1000, 0)
            != PY_LOCK_ACQUIRED
        ):
            watch_signals(team)


cdef void help_team(void* argument) noexcept nogil:
    """Be a helper's thread: take turns in each loop that it is woken for, until it is woken for none."""
    cdef Helper* helper = <Helper*>argument
    while True:
        PyThread_acquire_lock(helper.work_wakeup, WAIT_LOCK)
        if (<Team>helper.team).loop_body == NULL:
            return
        take_turns(<Team>helper.team, helper.thread)
        PyThread_release_lock(helper.finish_wakeup)


cdef void* new_wakeup() noexcept nogil:
    """Return a lock that is already held, so that acquiring it waits for a release; or NULL on failure."""
    cdef void* lock = PyThread_allocate_lock()
    if lock != NULL:
        PyThread_acquire_lock(lock, WAIT_LOCK)
    return lock


cdef void free_wakeup(void* lock) noexcept nogil:
    """Free a lock from new_wakeup, which must be held again. NULL is ignored."""
    if lock != NULL:
        PyThread_release_lock(lock)
        PyThread_free_lock(lock)


cdef void start_helpers(Team team) noexcept:
    """Start a helper for each thread of the team but the caller's, or as many as the system allows.

    Their stacks have the size that threading.stack_size set, and reading that needs the GIL.
    """
    cdef size_t stack_bytes = PyThread_get_stacksize()
    cdef Helper* helper
    team.turn_lock = PyThread_allocate_lock()
    team.helpers = <Helper*>malloc((team.size - 1) * sizeof(Helper))
    while team.turn_lock != NULL and team.helpers != NULL and team.helper_count < team.size - 1:
        helper = team.helpers + team.helper_count
        helper.team, helper.thread = <void*>team, team.helper_count + 1
        helper.work_wakeup, helper.finish_wakeup = new_wakeup(), new_wakeup()
        helper.native.function, helper.native.argument = help_team, helper
        has_wakeups = helper.work_wakeup != NULL and helper.finish_wakeup != NULL
        if not has_wakeups or not start_thread(&helper.native, stack_bytes):
            free_wakeup(helper.work_wakeup)
            free_wakeup(helper.finish_wakeup)
            return
        team.helper_count += 1


cdef void wait_until_gone(NativeThread* thread) noexcept nogil:
    """Join a thread, and wait until the system no longer counts it, so that a fork finds none."""
    join_thread(thread)
    cdef int64_t deadline = monotonic_ns() + LONGEST_WAIT_FOR_EXIT
    while is_still_counted(thread) and monotonic_ns() < deadline:
        yield_processor()


cdef void dismiss_helpers(Team team) noexcept nogil:
    """End the team's helpers, wait until they are gone, and free what start_helpers made."""
    cdef Py_ssize_t i
    team.loop_body = NULL
    for i in range(team.helper_count):
        PyThread_release_lock(team.helpers[i].work_wakeup)
    for i in range(team.helper_count):
        wait_until_gone(&team.helpers[i].native)
        free_wakeup(team.helpers[i].work_wakeup)
        free_wakeup(team.helpers[i].finish_wakeup)
    free(team.helpers)
    if team.turn_lock != NULL:
        PyThread_free_lock(team.turn_lock)
