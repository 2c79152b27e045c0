/* NEON, which every AArch64 processor has. portable.h defines the primitives. */
#include <arm_neon.h>

#define VEC_NAME "neon"
#define VEC_BYTES 16
#define VEC_HAS_FMA 1

typedef uint32x4_t vec;

#define U64(x) vreinterpretq_u64_u32(x)
#define F32(x) vreinterpretq_f32_u32(x)
#define F64(x) vreinterpretq_f64_u32(x)
#define VEC(x) vreinterpretq_u32_u64(x)

PRIMITIVE vec vec_load(const void *p) { return vreinterpretq_u32_u8(vld1q_u8((const uint8_t *)p)); }
PRIMITIVE void vec_store(void *p, vec x) { vst1q_u8((uint8_t *)p, vreinterpretq_u8_u32(x)); }
PRIMITIVE vec vec_splat(uint64_t word) { return VEC(vdupq_n_u64(word)); }
PRIMITIVE vec splat32(uint32_t half) { return vdupq_n_u32(half); }
PRIMITIVE vec vec_and(vec x, vec y) { return vandq_u32(x, y); }
PRIMITIVE vec vec_or(vec x, vec y) { return vorrq_u32(x, y); }
PRIMITIVE vec vec_xor(vec x, vec y) { return veorq_u32(x, y); }
PRIMITIVE int any_negative64(vec x) { return (int)((vgetq_lane_u32(x, 1) | vgetq_lane_u32(x, 3)) >> 31); }

PRIMITIVE vec add32(vec x, vec y) { return vaddq_u32(x, y); }
PRIMITIVE vec sub32(vec x, vec y) { return vsubq_u32(x, y); }
PRIMITIVE vec mul32(vec x, vec y) { return vmulq_u32(x, y); }
PRIMITIVE vec add64(vec x, vec y) { return VEC(vaddq_u64(U64(x), U64(y))); }
PRIMITIVE vec sub64(vec x, vec y) { return VEC(vsubq_u64(U64(x), U64(y))); }
PRIMITIVE vec shift_left64(vec x, int bits) { return VEC(vshlq_u64(U64(x), vdupq_n_s64(bits))); }
PRIMITIVE vec shift_right64(vec x, int bits) { return VEC(vshlq_u64(U64(x), vdupq_n_s64(-bits))); }
PRIMITIVE vec mul_wide(vec x, vec y) { return VEC(vmull_u32(vmovn_u64(U64(x)), vmovn_u64(U64(y)))); }

PRIMITIVE vec if_negative64(vec test, vec yes, vec no) {
  return vbslq_u32(VEC(vcltzq_s64(vreinterpretq_s64_u32(test))), yes, no);
}
PRIMITIVE vec lift32(vec x, vec m) { return vminq_u32(x, add32(x, m)); }
PRIMITIVE vec trim32(vec x, vec m) { return vminq_u32(x, sub32(x, m)); }
PRIMITIVE vec lift64(vec x, vec m) { return add64(x, vec_and(VEC(vcltzq_s64(vreinterpretq_s64_u32(x))), m)); }
PRIMITIVE vec trim64(vec x, vec m) { return sub64(x, vec_and(VEC(vcgeq_u64(U64(x), U64(m))), m)); }
PRIMITIVE vec sub_borrowing64(vec x, vec y, vec m) {
  return add64(sub64(x, y), vec_and(VEC(vcltq_u64(U64(x), U64(y))), m));
}

PRIMITIVE vec add_f32(vec x, vec y) { return vreinterpretq_u32_f32(vaddq_f32(F32(x), F32(y))); }
PRIMITIVE vec mul_f32(vec x, vec y) { return vreinterpretq_u32_f32(vmulq_f32(F32(x), F32(y))); }
PRIMITIVE vec add_f64(vec x, vec y) { return vreinterpretq_u32_f64(vaddq_f64(F64(x), F64(y))); }
PRIMITIVE vec mul_f64(vec x, vec y) { return vreinterpretq_u32_f64(vmulq_f64(F64(x), F64(y))); }
PRIMITIVE vec sub_f32(vec x, vec y) { return vreinterpretq_u32_f32(vsubq_f32(F32(x), F32(y))); }
PRIMITIVE vec sub_f64(vec x, vec y) { return vreinterpretq_u32_f64(vsubq_f64(F64(x), F64(y))); }
PRIMITIVE vec add_signed_f32(vec x, vec y, vec signs) {
  return vreinterpretq_u32_f32(vfmaq_f32(F32(x), F32(y), F32(signs)));
}
PRIMITIVE vec add_signed_f64(vec x, vec y, vec signs) {
  return vreinterpretq_u32_f64(vfmaq_f64(F64(x), F64(y), F64(signs)));
}

PRIMITIVE vec min_i32(vec x, vec y) {
  return vreinterpretq_u32_s32(vminq_s32(vreinterpretq_s32_u32(x), vreinterpretq_s32_u32(y)));
}
PRIMITIVE vec min_i64(vec x, vec y) {
  return vbslq_u32(VEC(vcltq_s64(vreinterpretq_s64_u32(x), vreinterpretq_s64_u32(y))), x, y);
}
/* NEON's own minimum of floats would differ from the other headers' on NaN and on zeros. */
PRIMITIVE vec min_f32(vec x, vec y) { return vbslq_u32(vcltq_f32(F32(x), F32(y)), x, y); }
PRIMITIVE vec min_f64(vec x, vec y) { return vbslq_u32(VEC(vcltq_f64(F64(x), F64(y))), x, y); }

PRIMITIVE vec swap_blocks(vec x, int width) { return width == 4 ? vrev64q_u32(x) : vextq_u32(x, x, 2); }
PRIMITIVE vec blend(vec x, vec y, int width) {
  if (width == 4) return vbslq_u32(vec_splat(0xFFFFFFFF), x, y);
  return vcombine_u32(vget_low_u32(x), vget_high_u32(y));
}
PRIMITIVE vec raise_blocks(vec x, int width) {
  return width == 4 ? VEC(vshlq_n_u64(U64(x), 32)) : vextq_u32(vdupq_n_u32(0), x, 2);
}
PRIMITIVE vec even_blocks(vec x, vec y, int width) {
  return width == 4 ? vuzp1q_u32(x, y) : VEC(vuzp1q_u64(U64(x), U64(y)));
}
PRIMITIVE vec odd_blocks(vec x, vec y, int width) {
  return width == 4 ? vuzp2q_u32(x, y) : VEC(vuzp2q_u64(U64(x), U64(y)));
}
PRIMITIVE vec narrow(vec x, vec y) { return vuzp1q_u32(x, y); }
PRIMITIVE vec load_widened(const void *p) { return VEC(vmovl_u32(vreinterpret_u32_u8(vld1_u8((const uint8_t *)p)))); }

#undef U64
#undef F32
#undef F64
#undef VEC
