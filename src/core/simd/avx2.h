/* AVX2 with FMA. portable.h defines the primitives. */
#include <immintrin.h>

#define VEC_NAME "avx2"
#define VEC_BYTES 32
#define VEC_HAS_FMA 1
#define VEC_HAS_PERMUTE 1

typedef __m256i vec;

#define F32(x) _mm256_castsi256_ps(x)
#define F64(x) _mm256_castsi256_pd(x)

PRIMITIVE vec vec_load(const void *p) {
  vec x = _mm256_loadu_si256((const vec *)p);
  KEEP_IN_REGISTER(x);
  return x;
}
PRIMITIVE void vec_store(void *p, vec x) { _mm256_storeu_si256((vec *)p, x); }
PRIMITIVE vec vec_splat(uint64_t word) { return _mm256_set1_epi64x((long long)word); }
PRIMITIVE vec splat32(uint32_t half) { return _mm256_set1_epi32((int)half); }
PRIMITIVE vec vec_and(vec x, vec y) { return _mm256_and_si256(x, y); }
PRIMITIVE vec vec_or(vec x, vec y) { return _mm256_or_si256(x, y); }
PRIMITIVE vec vec_xor(vec x, vec y) { return _mm256_xor_si256(x, y); }
PRIMITIVE int any_negative64(vec x) { return _mm256_movemask_pd(F64(x)) != 0; }

PRIMITIVE vec add32(vec x, vec y) { return _mm256_add_epi32(x, y); }
PRIMITIVE vec sub32(vec x, vec y) { return _mm256_sub_epi32(x, y); }
PRIMITIVE vec mul32(vec x, vec y) { return _mm256_mullo_epi32(x, y); }
PRIMITIVE vec add64(vec x, vec y) { return _mm256_add_epi64(x, y); }
PRIMITIVE vec sub64(vec x, vec y) { return _mm256_sub_epi64(x, y); }
PRIMITIVE vec shift_left64(vec x, int bits) { return _mm256_slli_epi64(x, bits); }
PRIMITIVE vec shift_right64(vec x, int bits) { return _mm256_srli_epi64(x, bits); }
PRIMITIVE vec mul_wide(vec x, vec y) { return _mm256_mul_epu32(x, y); }

PRIMITIVE vec if_negative64(vec test, vec yes, vec no) {
  return _mm256_castpd_si256(_mm256_blendv_pd(F64(no), F64(yes), F64(test)));
}
PRIMITIVE vec lift32(vec x, vec m) { return _mm256_min_epu32(x, add32(x, m)); }
PRIMITIVE vec trim32(vec x, vec m) { return _mm256_min_epu32(x, sub32(x, m)); }
PRIMITIVE vec lift64(vec x, vec m) { return if_negative64(x, add64(x, m), x); }
PRIMITIVE vec trim64(vec x, vec m) { return if_negative64(sub64(x, m), x, sub64(x, m)); }
PRIMITIVE vec sub_borrowing64(vec x, vec y, vec m) {
  vec sign = vec_splat((uint64_t)1 << 63);
  return add64(sub64(x, y), vec_and(_mm256_cmpgt_epi64(vec_xor(y, sign), vec_xor(x, sign)), m));
}

PRIMITIVE vec add_f32(vec x, vec y) { return _mm256_castps_si256(_mm256_add_ps(F32(x), F32(y))); }
PRIMITIVE vec mul_f32(vec x, vec y) { return _mm256_castps_si256(_mm256_mul_ps(F32(x), F32(y))); }
PRIMITIVE vec add_f64(vec x, vec y) { return _mm256_castpd_si256(_mm256_add_pd(F64(x), F64(y))); }
PRIMITIVE vec mul_f64(vec x, vec y) { return _mm256_castpd_si256(_mm256_mul_pd(F64(x), F64(y))); }
PRIMITIVE vec sub_f32(vec x, vec y) { return _mm256_castps_si256(_mm256_sub_ps(F32(x), F32(y))); }
PRIMITIVE vec sub_f64(vec x, vec y) { return _mm256_castpd_si256(_mm256_sub_pd(F64(x), F64(y))); }
PRIMITIVE vec add_signed_f32(vec x, vec y, vec signs) {
  return _mm256_castps_si256(_mm256_fmadd_ps(F32(y), F32(signs), F32(x)));
}
PRIMITIVE vec add_signed_f64(vec x, vec y, vec signs) {
  return _mm256_castpd_si256(_mm256_fmadd_pd(F64(y), F64(signs), F64(x)));
}

PRIMITIVE vec min_i32(vec x, vec y) { return _mm256_min_epi32(x, y); }
PRIMITIVE vec min_i64(vec x, vec y) { return if_negative64(_mm256_cmpgt_epi64(y, x), x, y); }
PRIMITIVE vec min_f32(vec x, vec y) { return _mm256_castps_si256(_mm256_min_ps(F32(x), F32(y))); }
PRIMITIVE vec min_f64(vec x, vec y) { return _mm256_castpd_si256(_mm256_min_pd(F64(x), F64(y))); }

PRIMITIVE vec swap_blocks(vec x, int width) {
  if (width == 4) return _mm256_shuffle_epi32(x, 0xB1);
  return width == 8 ? _mm256_shuffle_epi32(x, 0x4E) : _mm256_permute2x128_si256(x, x, 0x01);
}
PRIMITIVE vec blend(vec x, vec y, int width) {
  if (width == 4) return _mm256_blend_epi32(x, y, 0xAA);
  return width == 8 ? _mm256_blend_epi32(x, y, 0xCC) : _mm256_blend_epi32(x, y, 0xF0);
}
PRIMITIVE vec raise_blocks(vec x, int width) {
  if (width == 4) return _mm256_slli_epi64(x, 32);
  return width == 8 ? _mm256_slli_si256(x, 8) : _mm256_permute2x128_si256(x, x, 0x08);
}
PRIMITIVE vec even_blocks(vec x, vec y, int width) {
  if (width == 4) return _mm256_castps_si256(_mm256_shuffle_ps(F32(x), F32(y), 0x88));
  return width == 8 ? _mm256_unpacklo_epi64(x, y) : _mm256_inserti128_si256(x, _mm256_castsi256_si128(y), 1);
}
PRIMITIVE vec odd_blocks(vec x, vec y, int width) {
  if (width == 4) return _mm256_castps_si256(_mm256_shuffle_ps(F32(x), F32(y), 0xDD));
  return width == 8 ? _mm256_unpackhi_epi64(x, y) : _mm256_permute2x128_si256(x, y, 0x31);
}
PRIMITIVE vec permute32(vec x, vec indices) { return _mm256_permutevar8x32_epi32(x, indices); }
PRIMITIVE vec narrow(vec x, vec y) { return _mm256_permute4x64_epi64(even_blocks(x, y, 4), 0xD8); }
PRIMITIVE vec load_widened(const void *p) { return _mm256_cvtepu32_epi64(_mm_loadu_si128((const __m128i *)p)); }

#undef F32
#undef F64
