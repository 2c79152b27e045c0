# Runs the steps of a plan without the GIL: in loops, on several threads, and watching for Ctrl-C.
#
# A step is a header, the words of its kernel's job, and terms. Each term adds a multiple of a
# register, which holds an array's address or a loop's count, to one of those words.
# Threads last for one loop and are always waited for, so there is no pool to repair after a fork.
# At exit Python ends a daemon thread where it asks for the GIL, and its stack goes while its helpers
# still run. So Run, Team and Worker live on the heap.

from cpython.exc cimport PyErr_CheckSignals
from cpython.pystate cimport PyThreadState
from cpython.time cimport monotonic_ns

cdef extern from "Python.h" nogil:
    enum:
        WAIT_LOCK
        PY_LOCK_ACQUIRED
    ctypedef void* PyThread_type_lock
    unsigned long PYTHREAD_INVALID_THREAD_ID
    PyThreadState* PyEval_SaveThread()
    void PyEval_RestoreThread(PyThreadState* state)
    int check_signals "PyErr_CheckSignals"()
    unsigned long PyThread_start_new_thread(void (*function)(void*) noexcept nogil, void* argument)
    PyThread_type_lock PyThread_allocate_lock()
    void PyThread_free_lock(PyThread_type_lock lock)
    void PyThread_release_lock(PyThread_type_lock lock)
    int PyThread_acquire_lock(PyThread_type_lock lock, int wait)
    int PyThread_acquire_lock_timed(PyThread_type_lock lock, long long microseconds, int interruptible)

# Registers with a fixed meaning; the operands come next.
cpdef enum:
    SHARED_SCRATCH
    OWN_SCRATCH  # of the thread
    REFUSAL  # the address of a word that a kernel sets to end the run
    WORKERS
    EXTRA
    OUT
    FIRST_OPERAND
    REGISTERS = 96

cpdef enum:
    LOOP = -1  # in place of a kernel
    MOST_WORDS = 48

cdef enum:
    WATCH_NANOSECONDS = 20_000_000

ctypedef void (*Kernels)(Py_ssize_t kernel, const uint64_t* words) noexcept nogil

cdef struct Step:
    int64_t kernel
    int64_t words
    int64_t terms

cdef struct Term:
    int64_t word
    int64_t register
    uint64_t multiple

# Its body follows.
cdef struct Loop:
    int64_t kernel
    int64_t words
    int64_t register
    int64_t count
    int64_t most_threads

cdef struct Run:
    Kernels kernels
    volatile uint64_t stopped
    bint interrupted
    PyThreadState* caller
    int64_t next_watch
    Py_ssize_t threads
    size_t own_scratch

# A loop that threads share, each taking the next few turns as it becomes free.
cdef struct Team:
    const Loop* loop
    PyThread_type_lock lock
    int64_t next_turn
    int64_t threads

cdef struct Worker:
    Run* run
    Team* team
    PyThread_type_lock busy  # NULL in the caller's thread
    uint64_t registers[<int>REGISTERS]

cdef struct Caller:
    Run run
    Worker worker


cdef void watch(Run* run) noexcept nogil:
    """In the caller's thread. A handler's exception stays set until the run has ended."""
    cdef int64_t now = monotonic_ns()
    if run.next_watch and now >= run.next_watch and not run.interrupted:
        PyEval_RestoreThread(run.caller)
        run.interrupted = check_signals() < 0
        run.caller = PyEval_SaveThread()
        if run.interrupted:
            run.stopped = 1
    elif run.next_watch:
        return
    run.next_watch = now + WATCH_NANOSECONDS


cdef void take_turns(Worker* worker, const Loop* loop, int64_t begin, int64_t end) noexcept nogil:
    cdef const uint64_t* body = <const uint64_t*>(loop + 1)
    cdef int64_t turn
    for turn in range(begin, end):
        if worker.run.stopped:
            return
        worker.registers[loop.register] = turn
        run_steps(worker, body, body + loop.words)
        if worker.busy == NULL:
            watch(worker.run)


cdef void work(void* argument) noexcept nogil:
    cdef Worker* worker = <Worker*>argument
    cdef Team* team = worker.team
    cdef int64_t count = team.loop.count, begin = 0, end
    while begin < count and not worker.run.stopped:
        PyThread_acquire_lock(team.lock, WAIT_LOCK)
        begin = team.next_turn
        # Shares shrink as the work runs out, so that the threads finish together.
        end = team.next_turn = min(begin + 1 + (count - begin) // (16 * team.threads), count)
        PyThread_release_lock(team.lock)
        take_turns(worker, team.loop, begin, end)
    if worker.busy != NULL:
        PyThread_release_lock(worker.busy)


cdef bint start_helper(Worker* helper, const Worker* caller, Py_ssize_t number) noexcept nogil:
    """With the GIL, so that threading.stack_size applies."""
    helper[0] = caller[0]
    helper.registers[<int>OWN_SCRATCH] += number * caller.run.own_scratch
    helper.busy = PyThread_allocate_lock()
    if helper.busy == NULL:
        return False
    PyThread_acquire_lock(helper.busy, WAIT_LOCK)
    if PyThread_start_new_thread(work, helper) != PYTHREAD_INVALID_THREAD_ID:
        return True
    PyThread_release_lock(helper.busy)
    PyThread_free_lock(helper.busy)
    return False


cdef void share_loop(Worker* worker, const Loop* loop, Py_ssize_t threads) noexcept nogil:
    """If the system has no more threads to give, those that we have do the work."""
    cdef Run* run = worker.run
    cdef PyThread_type_lock lock = PyThread_allocate_lock()
    cdef Team* team = <Team*>malloc(sizeof(Team))
    cdef Worker* helpers = <Worker*>malloc((threads - 1) * sizeof(Worker))
    cdef Py_ssize_t started = 0, i
    worker.team = team
    if lock == NULL or team == NULL or helpers == NULL:
        take_turns(worker, loop, 0, loop.count)
    else:
        team[0] = Team(loop, lock, 0, threads)
        PyEval_RestoreThread(run.caller)
        while started < threads - 1 and start_helper(helpers + started, worker, started + 1):
            started += 1
        run.caller = PyEval_SaveThread()
        work(worker)
    for i in range(started):
        while PyThread_acquire_lock_timed(helpers[i].busy, WATCH_NANOSECONDS // 1000, 0) != PY_LOCK_ACQUIRED:
            watch(run)
        PyThread_release_lock(helpers[i].busy)
        PyThread_free_lock(helpers[i].busy)
    worker.team = NULL
    free(helpers)
    free(team)
    if lock != NULL:
        PyThread_free_lock(lock)


cdef const uint64_t* run_step(const Worker* worker, const Step* step) noexcept nogil:
    cdef uint64_t words[<int>MOST_WORDS]
    cdef const Term* terms = <const Term*>(<const uint64_t*>(step + 1) + step.words)
    cdef int64_t i
    memcpy(words, step + 1, 8 * step.words)
    for i in range(step.terms):
        words[terms[i].word] += terms[i].multiple * worker.registers[terms[i].register]
    worker.run.kernels(step.kernel, words)
    return <const uint64_t*>(terms + step.terms)


cdef void run_steps(Worker* worker, const uint64_t* code, const uint64_t* end) noexcept nogil:
    cdef const Loop* loop
    while code < end and not worker.run.stopped:
        loop = <const Loop*>code
        if loop.kernel != LOOP:
            code = run_step(worker, <const Step*>code)
            continue
        if worker.team == NULL and min(loop.most_threads, worker.run.threads) > 1:
            share_loop(worker, loop, min(loop.most_threads, worker.run.threads))
        else:
            take_turns(worker, loop, 0, loop.count)
        code = <const uint64_t*>(loop + 1) + loop.words
