/* AVX-512 F and DQ. portable.h defines the primitives. */
/* To test this build without AVX-512, this macro is the path of a header that emulates the intrinsics. */
#ifdef FASTWALSH_AVX512_EMULATION
#include FASTWALSH_AVX512_EMULATION
#else
#include <immintrin.h>
#endif

#define VEC_NAME "avx512"
#define VEC_BYTES 64
#define VEC_HAS_FMA 1
#define VEC_HAS_PERMUTE 1
#define VEC_HAS_MUL64 1

typedef __m512i vec;

#define F32(x) _mm512_castsi512_ps(x)
#define F64(x) _mm512_castsi512_pd(x)

PRIMITIVE vec vec_load(const void *p) {
  vec x = _mm512_loadu_si512(p);
  KEEP_IN_REGISTER(x);
  return x;
}
PRIMITIVE void vec_store(void *p, vec x) { _mm512_storeu_si512(p, x); }
PRIMITIVE vec vec_splat(uint64_t word) { return _mm512_set1_epi64((long long)word); }
PRIMITIVE vec splat32(uint32_t half) { return _mm512_set1_epi32((int)half); }
PRIMITIVE vec vec_and(vec x, vec y) { return _mm512_and_si512(x, y); }
PRIMITIVE vec vec_or(vec x, vec y) { return _mm512_or_si512(x, y); }
PRIMITIVE vec vec_xor(vec x, vec y) { return _mm512_xor_si512(x, y); }
PRIMITIVE int any_negative64(vec x) { return _mm512_test_epi64_mask(x, vec_splat((uint64_t)1 << 63)) != 0; }

PRIMITIVE vec add32(vec x, vec y) { return _mm512_add_epi32(x, y); }
PRIMITIVE vec sub32(vec x, vec y) { return _mm512_sub_epi32(x, y); }
PRIMITIVE vec mul32(vec x, vec y) { return _mm512_mullo_epi32(x, y); }
PRIMITIVE vec add64(vec x, vec y) { return _mm512_add_epi64(x, y); }
PRIMITIVE vec sub64(vec x, vec y) { return _mm512_sub_epi64(x, y); }
PRIMITIVE vec shift_left64(vec x, int bits) { return _mm512_slli_epi64(x, (unsigned)bits); }
PRIMITIVE vec shift_right64(vec x, int bits) { return _mm512_srli_epi64(x, (unsigned)bits); }
PRIMITIVE vec mul_wide(vec x, vec y) { return _mm512_mul_epu32(x, y); }
PRIMITIVE vec mul_low64(vec x, vec y) { return _mm512_mullo_epi64(x, y); }

PRIMITIVE vec if_negative64(vec test, vec yes, vec no) {
  return _mm512_mask_blend_epi64(_mm512_test_epi64_mask(test, vec_splat((uint64_t)1 << 63)), no, yes);
}
PRIMITIVE vec lift32(vec x, vec m) { return _mm512_min_epu32(x, add32(x, m)); }
PRIMITIVE vec trim32(vec x, vec m) { return _mm512_min_epu32(x, sub32(x, m)); }
PRIMITIVE vec lift64(vec x, vec m) { return _mm512_min_epu64(x, add64(x, m)); }
PRIMITIVE vec trim64(vec x, vec m) { return _mm512_min_epu64(x, sub64(x, m)); }
PRIMITIVE vec sub_borrowing64(vec x, vec y, vec m) {
  vec difference = sub64(x, y);
  return _mm512_mask_blend_epi64(_mm512_cmpge_epu64_mask(x, y), add64(difference, m), difference);
}

PRIMITIVE vec add_f32(vec x, vec y) { return _mm512_castps_si512(_mm512_add_ps(F32(x), F32(y))); }
PRIMITIVE vec mul_f32(vec x, vec y) { return _mm512_castps_si512(_mm512_mul_ps(F32(x), F32(y))); }
PRIMITIVE vec add_f64(vec x, vec y) { return _mm512_castpd_si512(_mm512_add_pd(F64(x), F64(y))); }
PRIMITIVE vec mul_f64(vec x, vec y) { return _mm512_castpd_si512(_mm512_mul_pd(F64(x), F64(y))); }
PRIMITIVE vec sub_f32(vec x, vec y) { return _mm512_castps_si512(_mm512_sub_ps(F32(x), F32(y))); }
PRIMITIVE vec sub_f64(vec x, vec y) { return _mm512_castpd_si512(_mm512_sub_pd(F64(x), F64(y))); }
PRIMITIVE vec add_signed_f32(vec x, vec y, vec signs) {
  return _mm512_castps_si512(_mm512_fmadd_ps(F32(y), F32(signs), F32(x)));
}
PRIMITIVE vec add_signed_f64(vec x, vec y, vec signs) {
  return _mm512_castpd_si512(_mm512_fmadd_pd(F64(y), F64(signs), F64(x)));
}

PRIMITIVE vec min_i32(vec x, vec y) { return _mm512_min_epi32(x, y); }
PRIMITIVE vec min_i64(vec x, vec y) { return _mm512_min_epi64(x, y); }
PRIMITIVE vec min_f32(vec x, vec y) { return _mm512_castps_si512(_mm512_min_ps(F32(x), F32(y))); }
PRIMITIVE vec min_f64(vec x, vec y) { return _mm512_castpd_si512(_mm512_min_pd(F64(x), F64(y))); }

/* One bit for each 32-bit lane of the odd blocks. */
PRIMITIVE __mmask16 odd_mask(int width) {
  return width == 4 ? 0xAAAA : width == 8 ? 0xCCCC : width == 16 ? 0xF0F0 : 0xFF00;
}
PRIMITIVE vec swap_blocks(vec x, int width) {
  if (width == 4) return _mm512_castps_si512(_mm512_shuffle_ps(F32(x), F32(x), 0xB1));
  if (width == 8) return _mm512_castps_si512(_mm512_shuffle_ps(F32(x), F32(x), 0x4E));
  return width == 16 ? _mm512_shuffle_i32x4(x, x, 0xB1) : _mm512_shuffle_i32x4(x, x, 0x4E);
}
PRIMITIVE vec blend(vec x, vec y, int width) { return _mm512_mask_blend_epi32(odd_mask(width), x, y); }
PRIMITIVE vec raise_blocks(vec x, int width) {
  if (width == 4) return _mm512_slli_epi64(x, 32);
  if (width == 8) return _mm512_unpacklo_epi64(_mm512_setzero_si512(), x);
  if (width == 16) return _mm512_maskz_shuffle_i32x4(odd_mask(16), x, x, 0xA0);
  return _mm512_maskz_shuffle_i32x4(odd_mask(32), x, x, 0x44);
}
PRIMITIVE vec even_blocks(vec x, vec y, int width) {
  if (width == 4) return _mm512_castps_si512(_mm512_shuffle_ps(F32(x), F32(y), 0x88));
  if (width == 8) return _mm512_unpacklo_epi64(x, y);
  if (width == 16) return _mm512_mask_shuffle_i32x4(x, odd_mask(16), y, y, 0xA0);
  return _mm512_shuffle_i32x4(x, y, 0x44);
}
PRIMITIVE vec odd_blocks(vec x, vec y, int width) {
  if (width == 4) return _mm512_castps_si512(_mm512_shuffle_ps(F32(x), F32(y), 0xDD));
  if (width == 8) return _mm512_unpackhi_epi64(x, y);
  if (width == 16) return _mm512_mask_shuffle_i32x4(y, 0x0F0F, x, x, 0xF5);
  return _mm512_shuffle_i32x4(x, y, 0xEE);
}
PRIMITIVE vec permute32(vec x, vec indices) { return _mm512_permutexvar_epi32(indices, x); }
PRIMITIVE vec narrow(vec x, vec y) {
  return _mm512_permutex2var_epi32(x, _mm512_set_epi32(30, 28, 26, 24, 22, 20, 18, 16, 14, 12, 10, 8, 6, 4, 2, 0), y);
}
PRIMITIVE vec load_widened(const void *p) { return _mm512_cvtepu32_epi64(_mm256_loadu_si256((const __m256i *)p)); }

#ifndef FASTWALSH_AVX512_EMULATION /* the emulation lacks _mm512_mask_shuffle_epi32 */
#define VEC_HAS_HIGH_HALVES 1
PRIMITIVE vec high_halves(vec even, vec odd) {
  return _mm512_mask_shuffle_epi32(odd, 0x5555, even, (_MM_PERM_ENUM)0xF5);
}
#endif

#undef F32
#undef F64
