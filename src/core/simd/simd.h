/* The lane primitives of the instruction set that this build targets.
 * portable.h defines what each one means; the other headers must agree with it bit for bit. */
#ifndef FASTWALSH_SIMD_H
#define FASTWALSH_SIMD_H

#include <stdint.h>
#include <string.h>

#include "compiler.h"

#if defined(FASTWALSH_PORTABLE)
#include "portable.h"
#elif defined(FASTWALSH_AVX512)
#include "avx512.h"
#elif defined(FASTWALSH_AVX2)
#include "avx2.h"
#elif defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#include "sse2.h"
#elif defined(__aarch64__) && !defined(__AARCH64EB__)
#include "neon.h"
#else
#include "portable.h"
#endif

#define VEC_WORDS (VEC_BYTES / 8)

/* A header sets this to 0 if its mul32 takes several instructions. */
#ifndef VEC_HAS_MUL32
#define VEC_HAS_MUL32 1
#endif

/* Products modulo 2^64, from 32-bit ones unless the header has an instruction for them. */
PRIMITIVE vec add_cross_terms(vec low, vec cross) {
  return add64(low, shift_left64(add32(cross, swap_blocks(cross, 4)), 32));
}
#ifndef VEC_HAS_MUL64
#define VEC_HAS_MUL64 0
PRIMITIVE vec mul_low64(vec x, vec y) { return add_cross_terms(mul_wide(x, y), mul32(x, swap_blocks(y, 4))); }
#endif

/* The upper halves of two vectors of products, back in the lanes that their factors had. */
#ifndef VEC_HAS_HIGH_HALVES
PRIMITIVE vec high_halves(vec even, vec odd) { return blend(swap_blocks(even, 4), odd, 4); }
#endif

/* The 32-bit lanes of x that `indices` lists. */
#ifndef VEC_HAS_PERMUTE
PRIMITIVE vec permute32(vec x, vec indices) {
  uint32_t from[VEC_BYTES / 4], lanes[VEC_BYTES / 4];
  vec_store(from, x);
  vec_store(lanes, indices);
  for (int i = 0; i < VEC_BYTES / 4; i++) lanes[i] = from[lanes[i]];
  return vec_load(lanes);
}
#endif

#endif
