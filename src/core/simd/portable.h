/* Plain C for any little-endian processor. It defines the primitives, but for the scalar ones in compiler.h
 * and the four that simd.h builds from these. A `width` is a block size in bytes: a power of two from 4 to
 * VEC_BYTES / 2. */
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "fastwalsh needs a little-endian processor"
#endif

#define VEC_NAME "portable"
#define VEC_BYTES 16
#define VEC_HAS_FMA 0 /* whether add_signed is one fused multiply-add */

typedef union {
  uint32_t u32[4];
  uint64_t u64[2];
  float f32[4];
  double f64[2];
} vec;

/* The body of a function that returns `value`, an expression in i, in each lane i of one union member. */
#define EACH(member, value)                                                            \
  vec r;                                                                               \
  for (int i = 0; i < (int)(VEC_BYTES / sizeof r.member[0]); i++) r.member[i] = value; \
  return r

/* No address needs to be aligned. */
PRIMITIVE vec vec_load(const void *p) { vec r; memcpy(&r, p, sizeof r); return r; }
PRIMITIVE void vec_store(void *p, vec x) { memcpy(p, &x, sizeof x); }
/* These fill a vector with one 64-bit word, or with one 32-bit half of a word. */
PRIMITIVE vec vec_splat(uint64_t word) { EACH(u64, word); }
PRIMITIVE vec splat32(uint32_t half) { EACH(u32, half); }
PRIMITIVE vec vec_and(vec x, vec y) { EACH(u64, x.u64[i] & y.u64[i]); }
PRIMITIVE vec vec_or(vec x, vec y) { EACH(u64, x.u64[i] | y.u64[i]); }
PRIMITIVE vec vec_xor(vec x, vec y) { EACH(u64, x.u64[i] ^ y.u64[i]); }
PRIMITIVE int any_negative64(vec x) { return (int)((x.u64[0] | x.u64[1]) >> 63); }

PRIMITIVE vec add32(vec x, vec y) { EACH(u32, x.u32[i] + y.u32[i]); }
PRIMITIVE vec sub32(vec x, vec y) { EACH(u32, x.u32[i] - y.u32[i]); }
PRIMITIVE vec mul32(vec x, vec y) { EACH(u32, x.u32[i] * y.u32[i]); }
PRIMITIVE vec add64(vec x, vec y) { EACH(u64, x.u64[i] + y.u64[i]); }
PRIMITIVE vec sub64(vec x, vec y) { EACH(u64, x.u64[i] - y.u64[i]); }
PRIMITIVE vec shift_left64(vec x, int bits) { EACH(u64, x.u64[i] << bits); }
/* Unsigned: zeros come in at the top. */
PRIMITIVE vec shift_right64(vec x, int bits) { EACH(u64, x.u64[i] >> bits); }
/* The full unsigned product of the low halves of each 64-bit lane. */
PRIMITIVE vec mul_wide(vec x, vec y) { EACH(u64, (uint64_t)x.u32[2 * i] * y.u32[2 * i]); }

PRIMITIVE vec if_negative64(vec test, vec yes, vec no) { EACH(u64, (test.u64[i] >> 63 ? yes : no).u64[i]); }
/* These finish a reduction modulo m, which must be below half the lane's range. lift adds m to a negative x,
 * and so maps [-m, m) to [0, m). trim subtracts m from an x of at least m, and so maps [0, 2m) to [0, m). An
 * m of 0 leaves any x as it is, so a kernel can reduce some lanes and not others. */
PRIMITIVE vec lift32(vec x, vec m) { EACH(u32, x.u32[i] + (x.u32[i] >> 31 ? m.u32[i] : 0)); }
PRIMITIVE vec lift64(vec x, vec m) { EACH(u64, x.u64[i] + (x.u64[i] >> 63 ? m.u64[i] : 0)); }
PRIMITIVE vec trim32(vec x, vec m) { return lift32(sub32(x, m), m); }
PRIMITIVE vec trim64(vec x, vec m) { return lift64(sub64(x, m), m); }
/* x - y modulo m, for x and y in [0, m). It adds m where the difference borrows, so m may have 64 bits. */
PRIMITIVE vec sub_borrowing64(vec x, vec y, vec m) {
  EACH(u64, x.u64[i] - y.u64[i] + (x.u64[i] < y.u64[i] ? m.u64[i] : 0));
}

PRIMITIVE vec add_f32(vec x, vec y) { EACH(f32, x.f32[i] + y.f32[i]); }
PRIMITIVE vec mul_f32(vec x, vec y) { EACH(f32, x.f32[i] * y.f32[i]); }
PRIMITIVE vec add_f64(vec x, vec y) { EACH(f64, x.f64[i] + y.f64[i]); }
PRIMITIVE vec mul_f64(vec x, vec y) { EACH(f64, x.f64[i] * y.f64[i]); }
PRIMITIVE vec sub_f32(vec x, vec y) { EACH(f32, x.f32[i] - y.f32[i]); }
PRIMITIVE vec sub_f64(vec x, vec y) { EACH(f64, x.f64[i] - y.f64[i]); }
/* x + y * signs, where each lane of `signs` is 1.0 or -1.0. The product is then exact, so builds agree
 * whether or not they fuse it with the sum. */
PRIMITIVE vec add_signed_f32(vec x, vec y, vec signs) { return add_f32(x, mul_f32(y, signs)); }
PRIMITIVE vec add_signed_f64(vec x, vec y, vec signs) { return add_f64(x, mul_f64(y, signs)); }

/* x where x < y, and else y. So for floats the result is y where either is NaN, and where both are zeros. */
PRIMITIVE vec min_i32(vec x, vec y) { EACH(u32, (int32_t)x.u32[i] < (int32_t)y.u32[i] ? x.u32[i] : y.u32[i]); }
PRIMITIVE vec min_i64(vec x, vec y) { EACH(u64, (int64_t)x.u64[i] < (int64_t)y.u64[i] ? x.u64[i] : y.u64[i]); }
PRIMITIVE vec min_f32(vec x, vec y) { EACH(u32, x.f32[i] < y.f32[i] ? x.u32[i] : y.u32[i]); }
PRIMITIVE vec min_f64(vec x, vec y) { EACH(u64, x.f64[i] < y.f64[i] ? x.u64[i] : y.u64[i]); }

/* Exchanges each even block with the odd one after it. */
PRIMITIVE vec swap_blocks(vec x, int width) { EACH(u32, x.u32[i ^ (width / 4)]); }
/* The even blocks of x and the odd blocks of y, each in its place. The choice is fixed: there is no mask. */
PRIMITIVE vec blend(vec x, vec y, int width) { EACH(u32, 4 * i & width ? y.u32[i] : x.u32[i]); }
/* Moves each even block up to the odd place after it, and leaves zeros in the even places. */
PRIMITIVE vec raise_blocks(vec x, int width) { EACH(u32, 4 * i & width ? x.u32[i & ~(width / 4)] : 0); }
/* Within each span of max(16, 2 * width) bytes: the even (odd) blocks of x, then those of y. x86 shuffles are
 * cheap only within 16 bytes, so the order in a whole vector depends on the build. Here a vector is one
 * span. */
PRIMITIVE vec even_blocks(vec x, vec y, int width) {
  EACH(u32, (i < 2 ? x : y).u32[(i & 1) * (8 / width)]);
}
PRIMITIVE vec odd_blocks(vec x, vec y, int width) {
  EACH(u32, (i < 2 ? x : y).u32[(i & 1) * (8 / width) + width / 4]);
}
/* The low halves of the 64-bit lanes of x, then of y, in order. */
PRIMITIVE vec narrow(vec x, vec y) { return even_blocks(x, y, 4); }
/* Loads VEC_BYTES / 2 bytes of 32-bit values, and zero-extends each to a word. */
PRIMITIVE vec load_widened(const void *p) {
  uint32_t halves[2];
  memcpy(halves, p, sizeof halves);
  EACH(u64, halves[i]);
}

#undef EACH
