// The product of polynomials modulo 998244353, as a strong contestant would submit it: a
// compile-time modulus, radix-4 butterflies on eight Montgomery lanes with lazy reduction, and a
// depth-first order that keeps the work in cache. The twiddles are a running product, so there is
// no table to build, and the transform stops at eight coefficients, where the definition takes over.
//
//   g++ -std=c++17 -O3 -march=native -shared -fPIC polynomials.cpp -o polynomials.so
//
// Without AVX2, the same code runs on plain loops for the compiler to vectorise.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>

#ifdef __AVX2__
#include <immintrin.h>
#endif
#ifdef __linux__
#include <sys/mman.h>
#endif

namespace {

using std::size_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using Lanes = u32 __attribute__((vector_size(32), may_alias));
using Words = u64 __attribute__((vector_size(32), may_alias));

constexpr u32 P = 998244353, GENERATOR = 3;
constexpr u32 MINUS_INVERSE = P - 2;  // -1 / P modulo 2^32
static_assert(u32(P * MINUS_INVERSE) == ~0u);
constexpr u32 ONE = (u64{1} << 32) % P;  // in Montgomery form, as all twiddles are
constexpr int MOST_LEVELS = 22;
constexpr size_t IN_L1 = 256;  // vectors

constexpr u32 power(u64 x, u64 e) {
  u64 result = 1;
  for (; e; e >>= 1, x = x * x % P)
    if (e & 1) result = result * x % P;
  return result;
}
constexpr u32 to_montgomery(u64 x) { return x % P * ONE % P; }

#ifdef __AVX2__
Words wide(Lanes x, Lanes y) { return Words(_mm256_mul_epu32(__m256i(x), __m256i(y))); }
Lanes odd(Lanes x) { return Lanes(_mm256_shuffle_epi32(__m256i(x), 0xF5)); }
Lanes highs(Words e, Words o) { return Lanes(_mm256_blend_epi32(__m256i(odd(Lanes(e))), __m256i(o), 0xAA)); }
Lanes least(Lanes x, Lanes y) { return Lanes(_mm256_min_epu32(__m256i(x), __m256i(y))); }
template <int K>
Lanes spread(Lanes x) { return Lanes(_mm256_permutevar8x32_epi32(__m256i(x), _mm256_set1_epi32(K))); }
#else
Words wide(Lanes x, Lanes y) { return (Words(x) & ~0u) * (Words(y) & ~0u); }
Lanes odd(Lanes x) { return Lanes(Words(x) >> 32); }
Lanes highs(Words e, Words o) { return Lanes(e >> 32 | (o >> 32 << 32)); }
Lanes least(Lanes x, Lanes y) { return x < y ? x : y; }
template <int K>
Lanes spread(Lanes x) { return Lanes{} + x[K]; }
#endif

Lanes all(u32 x) { return Lanes{} + x; }
Lanes below_2p(Lanes x) { return least(x, x - 2 * P); }
Lanes below_p(Lanes x) { return least(x, x - P); }
Lanes difference(Lanes x, Lanes y) { return least(x - y, x - y + 2 * P); }
Words reduced(Words x) { return x + wide(Lanes(wide(Lanes(x), all(MINUS_INVERSE))), all(P)); }

// A reduced constant, and its product with MINUS_INVERSE, which shortens the chain of a product.
struct Twiddle {
  Lanes value, quotient;
};
constexpr u32 quotient_of(u32 value) { return value * MINUS_INVERSE; }
Twiddle constant(u32 value) { return {all(value), all(quotient_of(value))}; }

// Any x, to below 2P.
Lanes times(Lanes x, Twiddle w) {
  Lanes y = odd(x);
  return highs(wide(x, w.value) + wide(Lanes(wide(x, w.quotient)), all(P)),
               wide(y, w.value) + wide(Lanes(wide(y, w.quotient)), all(P)));
}

// Node k of a depth has the twiddles w, w^2 and w^3, which lie in the first three words of a
// vector. Those of node k + 1 are these times a step that depends only on k's trailing ones.
struct Steps {
  alignas(32) u64 of[MOST_LEVELS][4] = {};
  constexpr Steps(u32 generator, int shift) {
    u64 undo = 1;
    for (int ones = 0; ones + shift <= 23; ones++) {
      u64 root = power(generator, (P - 1) >> (ones + shift));
      for (int e = 0; e < 4; e++) of[ones][e] = to_montgomery(power(root * undo % P, e + 1));
      undo = undo * power(root, P - 2) % P;
    }
  }
};
constexpr u32 INVERSE_GENERATOR = power(GENERATOR, P - 2);
constexpr Steps FORWARD(GENERATOR, 3), BACKWARD(INVERSE_GENERATOR, 3);
constexpr u32 I = to_montgomery(power(GENERATOR, (P - 1) / 4));

struct Walk {
  Lanes powers = all(ONE);
  u32 node = 0;
  Lanes next(const Steps& steps) {
    Lanes now = powers;
    Lanes step = *reinterpret_cast<const Lanes*>(steps.of[__builtin_ctz(~node++)]);
    powers = below_p(Lanes(reduced(wide(now, step)) >> 32));
    return now;
  }
};

struct Twiddles {
  Twiddle first, second, third;
  explicit Twiddles(Lanes powers) {
    Lanes quotients = Lanes(wide(powers, all(MINUS_INVERSE)));
    first = {spread<0>(powers), spread<0>(quotients)};
    second = {spread<2>(powers), spread<2>(quotients)};
    third = {spread<4>(powers), spread<4>(quotients)};
  }
};

// Values are below 4P on the way down. The first node of a depth has only twiddles of 1.
template <bool IS_FIRST>
inline void split(Lanes* x, size_t n, const Twiddles& w) {
  for (size_t i = 0; i < n; i++) {
    Lanes b = IS_FIRST ? below_2p(x[i + n]) : times(x[i + n], w.first);
    Lanes d = IS_FIRST ? below_2p(x[i + 3 * n]) : times(x[i + 3 * n], w.third);
    Lanes c = IS_FIRST ? below_2p(x[i + 2 * n]) : times(x[i + 2 * n], w.second);
    Lanes a = below_2p(x[i]), turned = times(b - d + 2 * P, constant(I));
    Lanes sum = below_2p(a + c), rest = difference(a, c), others = below_2p(b + d);
    x[i] = sum + others, x[i + n] = sum - others + 2 * P;
    x[i + 2 * n] = rest + turned, x[i + 3 * n] = rest - turned + 2 * P;
  }
}

// Values are below 2P on the way back.
template <bool IS_FIRST>
inline void join(Lanes* x, size_t n, const Twiddles& w) {
  for (size_t i = 0; i < n; i++) {
    Lanes a = x[i], b = x[i + n], c = x[i + 2 * n], d = x[i + 3 * n];
    Lanes turned = times(d - c + 2 * P, constant(I));
    Lanes sum = below_2p(a + b), rest = difference(a, b), others = below_2p(c + d);
    x[i] = below_2p(sum + others);
    c = sum - others + 2 * P, b = rest + turned, d = rest - turned + 2 * P;
    x[i + 2 * n] = IS_FIRST ? below_2p(c) : times(c, w.second);
    x[i + n] = IS_FIRST ? below_2p(b) : times(b, w.first);
    x[i + 3 * n] = IS_FIRST ? below_2p(d) : times(d, w.third);
  }
}

struct Product {
  Walk down[MOST_LEVELS], up[MOST_LEVELS];
  Lanes windows[2 * IN_L1 + 1];

  void split_nodes(Lanes* x, Lanes* y, size_t size, size_t n) {
    Walk walk = down[__builtin_ctzll(n)];
    for (size_t at = 0; at < size; at += 4 * n) {
      Twiddles w(walk.next(FORWARD));
      if (walk.node == 1) split<true>(x + at, n, w), split<true>(y + at, n, w);
      else split<false>(x + at, n, w), split<false>(y + at, n, w);
    }
    down[__builtin_ctzll(n)] = walk;
  }

  void join_nodes(Lanes* x, size_t size, size_t n) {
    Walk walk = up[__builtin_ctzll(n)];
    for (size_t at = 0; at < size; at += 4 * n) {
      Twiddles w(walk.next(BACKWARD));
      walk.node == 1 ? join<true>(x + at, n, w) : join<false>(x + at, n, w);
    }
    up[__builtin_ctzll(n)] = walk;
  }

  // The last split, and then products modulo t^8 - r, for r = w, -w, iw and -iw.
  void multiply_leaves(Lanes* x, Lanes* y, size_t size) {
    Walk walk = down[0];
    for (size_t at = 0; at < size; at += 4) {
      Twiddles w(walk.next(FORWARD));
      split<false>(x + at, 1, w), split<false>(y + at, 1, w);
      Lanes turned = below_p(Lanes(reduced(wide(w.first.value, all(I))) >> 32));
      Twiddle roots[] = {w.first, {turned, Lanes(wide(turned, all(MINUS_INVERSE)))}};
      for (size_t k = 0; k < 4; k++) {
        Lanes b = below_p(below_2p(y[at + k]));
        x[at + k] = below_p(below_2p(x[at + k]));
        windows[2 * (at + k)] = below_p(times(k % 2 ? P - b : b, roots[k / 2]));
        windows[2 * (at + k) + 1] = b;
      }
    }
    down[0] = walk;
    for (size_t i = 0; i < size; i++) {
      const u32* window = reinterpret_cast<u32*>(windows + 2 * i + 1);
      Words evens{}, odds{};
      Lanes now, before;
      std::memcpy(&before, window + 1, sizeof before);
      for (int j = 0; j < 8; j++, before = now) {
        std::memcpy(&now, window - j, sizeof now);
        Lanes factor = all(reinterpret_cast<u32*>(x + i)[j]);
        evens += wide(now, factor), odds += wide(before, factor);
      }
      x[i] = below_2p(highs(reduced(evens), reduced(odds)));
    }
  }

  // The size is a power of four, and at least 4.
  void multiply(Lanes* x, Lanes* y, size_t size) {
    if (size > IN_L1) {
      split_nodes(x, y, size, size / 4);
      for (size_t at = 0; at < size; at += size / 4) multiply(x + at, y + at, size / 4);
      return join_nodes(x, size, size / 4);
    }
    for (size_t n = size / 4; n > 1; n /= 4) split_nodes(x, y, size, n);
    multiply_leaves(x, y, size);
    join_nodes(x, size, 1);
    for (size_t n = 4; n < size; n *= 4) join_nodes(x, size, n);
  }
};

// Kept between calls, as a contestant's static arrays are, and in huge pages where there are any.
Lanes* scratch(size_t vectors) {
  constexpr size_t HUGE_PAGE = 2 << 20;
  static void* memory = nullptr;
  static size_t bytes = 0;
  if (bytes < vectors * sizeof(Lanes)) {
    std::free(memory);
    bytes = (vectors * sizeof(Lanes) + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    if (!(memory = std::aligned_alloc(HUGE_PAGE, bytes))) std::abort();
#ifdef MADV_HUGEPAGE
    madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  }
  return static_cast<Lanes*>(memory);
}

// An operand fills at most the lower half, so a first level of radix 2 only repeats it.
void load(const u64* entries, size_t n, u32* low, size_t half, bool repeats) {
  u32* high = low + half;
  for (size_t i = 0; i < n; i++) low[i] = entries[i], high[i] = repeats ? entries[i] : 0;
  std::fill(low + n, high, 0);
  std::fill(high + n, high + half, 0);
}

void store(Lanes x, u64* out, size_t at, size_t size) {
  if (at + 8 <= size)
    for (size_t k = 0; k < 8; k++) out[at + k] = x[k];
  else
    for (size_t k = 0; at + k < size; k++) out[at + k] = x[k];
}

}  // namespace

// Fills `out` with the 2n - 1 coefficients of a times b, which have n <= 2^22 residues each.
extern "C" void linear_convolve(const u64* a, const u64* b, u64* out, size_t n) {
  size_t vectors = 4;
  while (4 * vectors < n) vectors *= 2;
  size_t half = vectors / 2;
  bool has_odd_level = __builtin_ctzll(vectors) % 2;
  Lanes *x = scratch(2 * vectors), *y = x + vectors;
  load(a, n, reinterpret_cast<u32*>(x), 8 * half, has_odd_level);
  load(b, n, reinterpret_cast<u32*>(y), 8 * half, has_odd_level);
  Product product;
  product.multiply(x, y, has_odd_level ? half : vectors);
  if (has_odd_level) product.multiply(x + half, y + half, half);
  Twiddle scale = constant(to_montgomery(to_montgomery(power(vectors, P - 2))));
  for (size_t i = 0; i < half; i++) {
    Lanes low = x[i], high = x[i + half];
    store(below_p(times(has_odd_level ? low + high : low, scale)), out, 8 * i, 2 * n - 1);
    store(below_p(times(has_odd_level ? low - high + 2 * P : high, scale)), out, 8 * (i + half), 2 * n - 1);
  }
}
