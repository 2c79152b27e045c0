/* The operating system's own threads and mutex, on Windows and on POSIX.
 * Python's C API has no thread that can be joined, and its mutex can be left locked by a fork. */
#include <stddef.h>

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#ifndef NOMINMAX
#define NOMINMAX
#endif
#include <process.h>
#include <windows.h>
#else
#include <pthread.h>
#include <sched.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/syscall.h>
#endif
#endif

/* A thread that runs function(argument). It must stay at one address until it has been joined. */
typedef struct {
  void (*function)(void *);
  void *argument;
#ifdef _WIN32
  HANDLE handle;
#else
  pthread_t handle;
  long kernel_id; /* set on Linux only */
#endif
} NativeThread;

#ifdef _WIN32

/* Run the thread's function, under the signature that Windows asks for. */
static unsigned __stdcall enter_thread(void *address) {
  NativeThread *thread = (NativeThread *)address;
  thread->function(thread->argument);
  return 0;
}

/* Start the thread, and return whether the system allowed it. A stack of 0 bytes means the default. */
static inline int start_thread(NativeThread *thread, size_t stack_bytes) {
  thread->handle = (HANDLE)_beginthreadex(NULL, (unsigned)stack_bytes, enter_thread, thread, 0, NULL);
  return thread->handle != NULL;
}

/* Wait until the thread has ended, and free what the system holds for it. */
static inline void join_thread(NativeThread *thread) {
  WaitForSingleObject(thread->handle, INFINITE);
  CloseHandle(thread->handle);
}

/* Let another thread have this processor. */
static inline void yield_processor(void) { SwitchToThread(); }

#else

/* Run the thread's function, under the signature that POSIX asks for. */
static void *enter_thread(void *address) {
  NativeThread *thread = (NativeThread *)address;
#ifdef __linux__
  thread->kernel_id = syscall(SYS_gettid);
#endif
  thread->function(thread->argument);
  return NULL;
}

/* Start the thread, and return whether the system allowed it. A stack of 0 bytes means the default. */
static inline int start_thread(NativeThread *thread, size_t stack_bytes) {
  pthread_attr_t attributes;
  int has_started;
  if (pthread_attr_init(&attributes) != 0) return 0;
  has_started = (stack_bytes == 0 || pthread_attr_setstacksize(&attributes, stack_bytes) == 0) &&
                pthread_create(&thread->handle, &attributes, enter_thread, thread) == 0;
  pthread_attr_destroy(&attributes);
  return has_started;
}

/* Wait until the thread has ended, and free what the system holds for it. */
static inline void join_thread(NativeThread *thread) { pthread_join(thread->handle, NULL); }

/* Let another thread have this processor. */
static inline void yield_processor(void) { sched_yield(); }

#endif

/* Return whether the system still counts a joined thread among those of this process.
 * Linux wakes the joiner partway through the thread's exit, and os.fork() warns by that count. */
static inline int is_still_counted(const NativeThread *thread) {
#ifdef __linux__
  return syscall(SYS_tgkill, (long)getpid(), thread->kernel_id, 0L) == 0; /* signal 0 sends nothing */
#else
  (void)thread;
  return 0;
#endif
}

/* lock_accounts() and unlock_accounts() enclose each use of the variables that all threads share in
 * the cache and the allocator. Where Python has a GIL, that guards them and these do nothing.
 *
 * The caller must be attached to the interpreter, and between the two must call nothing of Python's,
 * nor drop a reference. A thread that holds or awaits the mutex then cannot be paused by Python, which
 * pauses every other thread before it forks. So the child finds it unlocked, and the accounts whole. */
#if !defined(Py_GIL_DISABLED)
#define IS_FREE_THREADED 0
static inline void lock_accounts(void) {}
static inline void unlock_accounts(void) {}
#elif defined(_WIN32)
#define IS_FREE_THREADED 1
static SRWLOCK accounts_mutex = SRWLOCK_INIT;
static inline void lock_accounts(void) { AcquireSRWLockExclusive(&accounts_mutex); }
static inline void unlock_accounts(void) { ReleaseSRWLockExclusive(&accounts_mutex); }
#else
#define IS_FREE_THREADED 1
static pthread_mutex_t accounts_mutex = PTHREAD_MUTEX_INITIALIZER;
static inline void lock_accounts(void) { pthread_mutex_lock(&accounts_mutex); }
static inline void unlock_accounts(void) { pthread_mutex_unlock(&accounts_mutex); }
#endif
