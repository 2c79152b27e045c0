/* SSE2, which every x86-64 processor has. portable.h defines the primitives. */
#include <emmintrin.h>

#define VEC_NAME "sse2"
#define VEC_BYTES 16
#define VEC_HAS_FMA 0
#define VEC_HAS_MUL32 0

typedef __m128i vec;

#define F32(x) _mm_castsi128_ps(x)
#define F64(x) _mm_castsi128_pd(x)

PRIMITIVE vec vec_load(const void *p) { return _mm_loadu_si128((const vec *)p); }
PRIMITIVE void vec_store(void *p, vec x) { _mm_storeu_si128((vec *)p, x); }
PRIMITIVE vec vec_splat(uint64_t word) { return _mm_set1_epi64x((long long)word); }
PRIMITIVE vec splat32(uint32_t half) { return _mm_set1_epi32((int)half); }
PRIMITIVE vec vec_and(vec x, vec y) { return _mm_and_si128(x, y); }
PRIMITIVE vec vec_or(vec x, vec y) { return _mm_or_si128(x, y); }
PRIMITIVE vec vec_xor(vec x, vec y) { return _mm_xor_si128(x, y); }
PRIMITIVE int any_negative64(vec x) { return _mm_movemask_pd(F64(x)) != 0; }

PRIMITIVE vec swap_blocks(vec x, int width) {
  return width == 4 ? _mm_shuffle_epi32(x, 0xB1) : _mm_shuffle_epi32(x, 0x4E);
}
PRIMITIVE vec blend(vec x, vec y, int width) {
  if (width == 8) return _mm_castpd_si128(_mm_move_sd(F64(y), F64(x)));
  return _mm_shuffle_epi32(_mm_castps_si128(_mm_shuffle_ps(F32(x), F32(y), 0xD8)), 0xD8);
}
PRIMITIVE vec raise_blocks(vec x, int width) {
  return width == 4 ? _mm_slli_epi64(x, 32) : _mm_slli_si128(x, 8);
}
PRIMITIVE vec even_blocks(vec x, vec y, int width) {
  return width == 4 ? _mm_castps_si128(_mm_shuffle_ps(F32(x), F32(y), 0x88)) : _mm_unpacklo_epi64(x, y);
}
PRIMITIVE vec odd_blocks(vec x, vec y, int width) {
  return width == 4 ? _mm_castps_si128(_mm_shuffle_ps(F32(x), F32(y), 0xDD)) : _mm_unpackhi_epi64(x, y);
}
PRIMITIVE vec narrow(vec x, vec y) { return even_blocks(x, y, 4); }
PRIMITIVE vec load_widened(const void *p) {
  long long halves;
  memcpy(&halves, p, sizeof halves);
  return _mm_unpacklo_epi32(_mm_cvtsi64_si128(halves), _mm_setzero_si128());
}

PRIMITIVE vec add32(vec x, vec y) { return _mm_add_epi32(x, y); }
PRIMITIVE vec sub32(vec x, vec y) { return _mm_sub_epi32(x, y); }
PRIMITIVE vec add64(vec x, vec y) { return _mm_add_epi64(x, y); }
PRIMITIVE vec sub64(vec x, vec y) { return _mm_sub_epi64(x, y); }
PRIMITIVE vec shift_left64(vec x, int bits) { return _mm_slli_epi64(x, bits); }
PRIMITIVE vec shift_right64(vec x, int bits) { return _mm_srli_epi64(x, bits); }
PRIMITIVE vec mul_wide(vec x, vec y) { return _mm_mul_epu32(x, y); }
PRIMITIVE vec mul32(vec x, vec y) {
  return _mm_shuffle_epi32(narrow(mul_wide(x, y), mul_wide(swap_blocks(x, 4), swap_blocks(y, 4))), 0xD8);
}

PRIMITIVE vec sign_mask64(vec x) { return _mm_shuffle_epi32(_mm_srai_epi32(x, 31), 0xF5); }
PRIMITIVE vec if_negative64(vec test, vec yes, vec no) {
  return vec_xor(no, vec_and(sign_mask64(test), vec_xor(yes, no)));
}
PRIMITIVE vec lift32(vec x, vec m) { return add32(x, vec_and(_mm_srai_epi32(x, 31), m)); }
PRIMITIVE vec lift64(vec x, vec m) { return add64(x, vec_and(sign_mask64(x), m)); }
PRIMITIVE vec trim32(vec x, vec m) { return lift32(sub32(x, m), m); }
PRIMITIVE vec trim64(vec x, vec m) { return lift64(sub64(x, m), m); }
PRIMITIVE vec sub_borrowing64(vec x, vec y, vec m) {
  vec difference = sub64(x, y);
  vec borrow = vec_or(_mm_andnot_si128(x, y), _mm_andnot_si128(vec_xor(x, y), difference));
  return add64(difference, vec_and(sign_mask64(borrow), m));
}

PRIMITIVE vec add_f32(vec x, vec y) { return _mm_castps_si128(_mm_add_ps(F32(x), F32(y))); }
PRIMITIVE vec mul_f32(vec x, vec y) { return _mm_castps_si128(_mm_mul_ps(F32(x), F32(y))); }
PRIMITIVE vec add_f64(vec x, vec y) { return _mm_castpd_si128(_mm_add_pd(F64(x), F64(y))); }
PRIMITIVE vec mul_f64(vec x, vec y) { return _mm_castpd_si128(_mm_mul_pd(F64(x), F64(y))); }
PRIMITIVE vec sub_f32(vec x, vec y) { return _mm_castps_si128(_mm_sub_ps(F32(x), F32(y))); }
PRIMITIVE vec sub_f64(vec x, vec y) { return _mm_castpd_si128(_mm_sub_pd(F64(x), F64(y))); }
PRIMITIVE vec add_signed_f32(vec x, vec y, vec signs) { return add_f32(x, mul_f32(y, signs)); }
PRIMITIVE vec add_signed_f64(vec x, vec y, vec signs) { return add_f64(x, mul_f64(y, signs)); }

PRIMITIVE vec min_i32(vec x, vec y) { return vec_xor(y, vec_and(_mm_cmplt_epi32(x, y), vec_xor(x, y))); }
/* If x and y have the same sign, x < y when x - y is negative. If their signs differ, x < y when x is. */
PRIMITIVE vec min_i64(vec x, vec y) {
  vec signs_differ = vec_xor(x, y);
  return if_negative64(vec_or(vec_and(signs_differ, x), _mm_andnot_si128(signs_differ, sub64(x, y))), x, y);
}
PRIMITIVE vec min_f32(vec x, vec y) { return _mm_castps_si128(_mm_min_ps(F32(x), F32(y))); }
PRIMITIVE vec min_f64(vec x, vec y) { return _mm_castpd_si128(_mm_min_pd(F64(x), F64(y))); }

#undef F32
#undef F64
