/* The lane primitives of the instruction set that this build targets. portable.h defines what each one means,
 * but for the four at the end of this file. The other headers must agree with those definitions bit for bit
 * on the inputs that they allow; outside a stated range, builds may differ. */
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

/* Kernels test three flags by value. Every header defines VEC_HAS_FMA as 0 or 1. A header defines
 * VEC_HAS_MUL32 as 0 if its mul32 takes several instructions, and VEC_HAS_MUL64 as 1 if it has its own
 * mul_low64. VEC_HAS_HIGH_HALVES and VEC_HAS_PERMUTE serve only this file. A header defines one of the last
 * three only if it supplies that primitive, and never as 0, which would remove the fallback too. */
#ifndef VEC_HAS_MUL32
#define VEC_HAS_MUL32 1
#endif

/* Completes products x * y modulo 2^64. In each word, `low` is the full product of the low halves, and the
 * two halves of `cross` are x_low * y_high and x_high * y_low modulo 2^32. Both may be sums of many such
 * terms, so a kernel can add them up apart and call this once. */
PRIMITIVE vec add_cross_terms(vec low, vec cross) {
  return add64(low, shift_left64(add32(cross, swap_blocks(cross, 4)), 32));
}
/* The product of each two words modulo 2^64, from 32-bit products. */
#ifndef VEC_HAS_MUL64
#define VEC_HAS_MUL64 0
PRIMITIVE vec mul_low64(vec x, vec y) { return add_cross_terms(mul_wide(x, y), mul32(x, swap_blocks(y, 4))); }
#endif

/* The upper halves of 64-bit products, as 32-bit lanes: lane 2i is word i of `even` >> 32, and lane 2i + 1 is
 * word i of `odd` >> 32. So if those are mul_wide of the even and of the odd lanes of two vectors, each half
 * is in the lane of its factors. It is no relative of low_halves, which is a mask. */
#ifndef VEC_HAS_HIGH_HALVES
PRIMITIVE vec high_halves(vec even, vec odd) { return blend(swap_blocks(even, 4), odd, 4); }
#endif

/* Lane i of the result is lane indices[i] of x, in 32-bit lanes. Each index must be below VEC_BYTES / 4. */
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
