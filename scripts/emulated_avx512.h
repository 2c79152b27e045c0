/* AVX-512 by way of SIMDe, so that avx512.h can be tested on a processor without it. */
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

#define __mmask16 simde__mmask16

/* The intrinsics that SIMDe 0.7 lacks. */
#ifndef _mm512_mask_shuffle_i32x4
#define _mm512_mask_shuffle_i32x4(kept, mask, x, y, order) \
  simde_mm512_mask_mov_epi32(kept, mask, simde_mm512_shuffle_i32x4(x, y, order))
#define _mm512_maskz_shuffle_i32x4(mask, x, y, order) \
  simde_mm512_maskz_mov_epi32(mask, simde_mm512_shuffle_i32x4(x, y, order))
#endif
#ifndef _mm512_cvtepu32_epi64
#define _mm512_cvtepu32_epi64(x)                                                         \
  simde_mm512_inserti64x4(                                                               \
      simde_mm512_castsi256_si512(_mm256_cvtepu32_epi64(_mm256_castsi256_si128(x))), \
      _mm256_cvtepu32_epi64(_mm256_extracti128_si256(x, 1)), 1)
#endif
