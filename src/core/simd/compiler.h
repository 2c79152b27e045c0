/* Everything that depends on the compiler. FASTWALSH_STRICT_C makes any compiler do without GNU builtins,
 * assembly and __int128, as MSVC must. NEVER_INLINE stays, since the size of the stack depends on it. */
#ifndef FASTWALSH_COMPILER_H
#define FASTWALSH_COMPILER_H

#include <stdint.h>

#define FASTWALSH_QUOTE_(text) #text
#define FASTWALSH_QUOTE(text) FASTWALSH_QUOTE_(text)

#if defined(__clang__)
#define COMPILER_NAME "clang " FASTWALSH_QUOTE(__clang_major__.__clang_minor__.__clang_patchlevel__)
#elif defined(__GNUC__)
#define COMPILER_NAME "gcc " __VERSION__
#elif defined(_MSC_VER)
#define COMPILER_NAME "MSVC " FASTWALSH_QUOTE(_MSC_FULL_VER)
#else
#define COMPILER_NAME "unknown"
#endif

#if defined(_MSC_VER)
#define FORCE_INLINE __forceinline
#elif defined(__GNUC__) && !defined(FASTWALSH_STRICT_C)
#define FORCE_INLINE inline __attribute__((always_inline))
#else
#define FORCE_INLINE inline
#endif

#if defined(__GNUC__) && !defined(FASTWALSH_STRICT_C)
#define prefetch(address) __builtin_prefetch((const void *)(address))
#define prefetch_to_l2(address) __builtin_prefetch((const void *)(address), 0, 2)
#else
#define prefetch(address) ((void)(address))
#define prefetch_to_l2(address) ((void)(address))
#endif

/* GCC would load a vector again for each use, which doubles the cost of a misaligned one. */
#if defined(__GNUC__) && !defined(__clang__) && !defined(FASTWALSH_STRICT_C) && \
    !defined(FASTWALSH_AVX512_EMULATION)
#define KEEP_IN_REGISTER(x) __asm__("" : "+v"(x))
#else
#define KEEP_IN_REGISTER(x) ((void)0)
#endif

#if defined(_MSC_VER)
#define NEVER_INLINE __declspec(noinline)
#elif defined(__GNUC__)
#define NEVER_INLINE __attribute__((noinline))
#else
#define NEVER_INLINE
#endif

/* Cython compiles each kernel for every ring, even for the rings that never call it. */
#if defined(__GNUC__) && !defined(_MSC_VER)
#pragma GCC diagnostic ignored "-Wunused-function"
#endif

#define PRIMITIVE static FORCE_INLINE

#ifdef FASTWALSH_BOUNDSCHECK
/* A `noexcept` function cannot raise, so Cython would print its IndexError and go on. This prints it and then
 * ends the process. A macro is not expanded within itself, so the inner name is Python's function. */
#include <stdlib.h>
#define PyErr_WriteUnraisable(where) (PyErr_WriteUnraisable(where), abort())
#else
/* Kernels are specialised by constant arguments, so from here on `cdef inline` forces inlining. The
 * bounds-checked build needs no speed, and compiles far sooner without it. */
#undef CYTHON_INLINE
#define CYTHON_INLINE FORCE_INLINE
#endif

/* The index of the highest set bit of n, which must not be 0. */
PRIMITIVE int floor_log2(uint64_t n) {
#if defined(__GNUC__) && !defined(FASTWALSH_STRICT_C)
  return 63 - __builtin_clzll(n);
#else
  int bits = 0;
  for (int step = 32; step; step /= 2) bits += n >> (bits + step) ? step : 0;
  return bits;
#endif
}

/* The upper 64 bits of x * y. */
PRIMITIVE uint64_t high_product(uint64_t x, uint64_t y) {
#if defined(__SIZEOF_INT128__) && !defined(_MSC_VER) && !defined(FASTWALSH_STRICT_C)
  return (uint64_t)(((unsigned __int128)x * y) >> 64);
#else
  /* Neither sum overflows: (2^32 - 1)^2 + 2^32 - 1 < 2^64. */
  uint64_t x0 = (uint32_t)x, x1 = x >> 32, y0 = (uint32_t)y, y1 = y >> 32;
  uint64_t first = x1 * y0 + (x0 * y0 >> 32);
  uint64_t second = x0 * y1 + (uint32_t)first;
  return x1 * y1 + (first >> 32) + (second >> 32);
#endif
}

#endif
