/* Lane primitives on sixteen characters: in SSE2 on x86-64, and elsewhere in two 64-bit integers.
 * A lane is "marked" if its top bit is set. The first character is always the lowest lane or bit. */
#ifndef FASTWALSH_CHARACTERS_H
#define FASTWALSH_CHARACTERS_H

#include <stdint.h>
#include <string.h>

#include "compiler.h"

#define EVERY_BYTE UINT64_C(0x0101010101010101)

/* Returns eight bytes, from an address of any alignment, with the first as the lowest. */
PRIMITIVE uint64_t load_little_endian(const uint8_t *bytes) {
  uint64_t bits = 0;
#if PY_BIG_ENDIAN
  for (int i = 0; i < 8; i++) bits |= (uint64_t)bytes[i] << 8 * i;
#else
  memcpy(&bits, bytes, 8);
#endif
  return bits;
}

/* Stores eight bytes as load_little_endian reads them. */
PRIMITIVE void store_little_endian(uint8_t *bytes, uint64_t bits) {
#if PY_BIG_ENDIAN
  for (int i = 0; i < 8; i++) bytes[i] = (uint8_t)(bits >> 8 * i);
#else
  memcpy(bytes, &bits, 8);
#endif
}

/* Returns the number of set bits, without the instruction that early x86-64 lacks. */
PRIMITIVE uint64_t bit_count(uint64_t bits) {
  bits -= bits >> 1 & 0x55 * EVERY_BYTE;
  bits = (bits & 0x33 * EVERY_BYTE) + (bits >> 2 & 0x33 * EVERY_BYTE);
  return ((bits + (bits >> 4)) & 0x0F * EVERY_BYTE) * EVERY_BYTE >> 56;
}

#if defined(_MSC_VER)
#include <intrin.h>
#endif

/* Returns the index of the lowest set bit, of which there must be one. */
PRIMITIVE uint64_t lowest_bit_index(uint64_t bits) {
#if defined(__GNUC__) && !defined(FASTWALSH_STRICT_C)
  return (unsigned)__builtin_ctzll(bits);
#elif defined(_MSC_VER) && defined(_WIN64)
  unsigned long index;
  _BitScanForward64(&index, bits);
  return index;
#else
  return bit_count(~bits & (bits - 1));
#endif
}

#if defined(FASTWALSH_PORTABLE) || !(defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC)))

/* This half defines what each primitive means. */
typedef struct {
  uint64_t first, second;
} lanes;

/* Returns sixteen characters, from an address of any alignment. */
PRIMITIVE lanes load_lanes(const uint8_t *characters) {
  return (lanes){load_little_endian(characters), load_little_endian(characters + 8)};
}

/* Returns this character in every lane. */
PRIMITIVE lanes every_lane(uint8_t character) {
  return (lanes){character * EVERY_BYTE, character * EVERY_BYTE};
}

/* These three return the bitwise operation of their names. */
PRIMITIVE lanes lanes_and(lanes x, lanes y) { return (lanes){x.first & y.first, x.second & y.second}; }
PRIMITIVE lanes lanes_or(lanes x, lanes y) { return (lanes){x.first | y.first, x.second | y.second}; }
PRIMITIVE lanes lanes_xor(lanes x, lanes y) { return (lanes){x.first ^ y.first, x.second ^ y.second}; }

/* Does for eight lanes what mark_between does. Without their top bits, no sum carries into the next. */
PRIMITIVE uint64_t mark_eight_between(uint64_t x, int least, int most) {
  const uint64_t low = x & 0x7F * EVERY_BYTE;
  return (low + (128 - least) * EVERY_BYTE) & ~(low + (127 - most) * EVERY_BYTE) & ~x;
}

/* Marks the lanes whose value is from `least` to `most` inclusive, where 0 <= least <= most < 127. Here and
 * in mark_above, the other seven bits of each lane of the result mean nothing. */
PRIMITIVE lanes mark_between(lanes x, int least, int most) {
  return (lanes){mark_eight_between(x.first, least, most), mark_eight_between(x.second, least, most)};
}

/* Marks the lanes whose value is above `most`, where 0 <= most < 127. */
PRIMITIVE lanes mark_above(lanes x, int most) {
  const lanes others = mark_between(x, 0, most);
  return (lanes){~others.first, ~others.second};
}

/* Returns a bit for each marked lane. Each product moves eight top bits into its highest byte. */
PRIMITIVE uint64_t marked_bits(lanes x) {
  const uint64_t tops = 0x80 * EVERY_BYTE, gather = UINT64_C(0x0002040810204081);
  return (x.first & tops) * gather >> 56 | ((x.second & tops) * gather >> 56) << 8;
}

/* Returns the number that eight digits make, by joining them into pairs, fours and an eight. */
PRIMITIVE uint64_t join_eight_digits(uint64_t digits) {
  const uint64_t pairs = digits * (10 << 8 | 1) >> 8 & UINT64_C(0x00FF00FF00FF00FF);
  const uint64_t fours = pairs * (100 << 16 | 1) >> 16 & UINT64_C(0x0000FFFF0000FFFF);
  return fours * (UINT64_C(10000) << 32 | 1) >> 32;
}

/* Returns the number whose digits are the lanes, which are at most 9, from the most significant. */
PRIMITIVE uint64_t join_digits(lanes digits) {
  return join_eight_digits(digits.first) * 100000000 + join_eight_digits(digits.second);
}

#else

#include <emmintrin.h>

typedef __m128i lanes;

PRIMITIVE lanes load_lanes(const uint8_t *characters) { return _mm_loadu_si128((const lanes *)characters); }
PRIMITIVE lanes every_lane(uint8_t character) { return _mm_set1_epi8((char)character); }
PRIMITIVE lanes lanes_and(lanes x, lanes y) { return _mm_and_si128(x, y); }
PRIMITIVE lanes lanes_or(lanes x, lanes y) { return _mm_or_si128(x, y); }
PRIMITIVE lanes lanes_xor(lanes x, lanes y) { return _mm_xor_si128(x, y); }
PRIMITIVE uint64_t marked_bits(lanes x) { return (unsigned)_mm_movemask_epi8(x); }
PRIMITIVE lanes mark_above(lanes x, int most) { return _mm_adds_epu8(x, every_lane((uint8_t)(127 - most))); }

/* The sum takes `most` to 127, the largest signed byte, so that one comparison checks both ends. */
PRIMITIVE lanes mark_between(lanes x, int least, int most) {
  const lanes moved = _mm_add_epi8(x, every_lane((uint8_t)(127 - most)));
  return _mm_cmpgt_epi8(moved, every_lane((uint8_t)(126 - most + least)));
}

PRIMITIVE uint64_t join_digits(lanes digits) {
  lanes tens = _mm_set1_epi16(10 << 8 | 1);
  KEEP_IN_REGISTER(tens); /* or GCC turns the product into five shifts and sums */
  const lanes pairs = _mm_srli_epi16(_mm_mullo_epi16(digits, tens), 8);
  const lanes fours = _mm_madd_epi16(pairs, _mm_set1_epi32(1 << 16 | 100));
  const lanes eights = _mm_madd_epi16(_mm_packs_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10000));
  const uint64_t both = (uint64_t)_mm_cvtsi128_si64(eights);
  return (both & UINT32_MAX) * 100000000 + (both >> 32);
}

#endif

#endif
