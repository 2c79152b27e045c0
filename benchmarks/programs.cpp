// Whole solutions as a strong contestant would write them, without the reading and printing.
// They are compiled and called as baseline.cpp is.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace {

using std::size_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;

constexpr u32 P = 998244353;

u32 add(u32 x, u32 y) { return std::min(x + y, x + y - P); }
u32 sub(u32 x, u32 y) { return std::min(x - y, x - y + P); }
u32 mul(u32 x, u32 y) { return u64{x} * y % P; }

u32 reciprocal(u32 x) {
  u32 result = 1;
  for (u32 e = P - 2; e; e >>= 1, x = mul(x, x))
    if (e & 1) result = mul(result, x);
  return result;
}

void butterflies(u32* a, size_t half) {
  for (size_t i = 0; i < half; i++) {
    const u32 x = a[i], y = a[i + half];
    a[i] = add(x, y);
    a[i + half] = sub(x, y);
  }
}

template <size_t N>
void unrolled(u32* a) {
  if constexpr (N > 1) {
    unrolled<N / 2>(a);
    unrolled<N / 2>(a + N / 2);
    butterflies(a, N / 2);
  }
}

void transform(u32* a, size_t n) {
  if (n == 1) return;
  if (n == 64) return unrolled<64>(a);
  transform(a, n / 2);
  transform(a + n / 2, n / 2);
  butterflies(a, n / 2);
}

}  // namespace

// AtCoder AGC034 F, as examples/random_xor.py. All the divisions share one reciprocal, and the
// factor n of the dividend cancels that of the inverse transform.
extern "C" void expected_steps(const u64* weights, u64* out, size_t n) {
  std::vector<u32> a(weights, weights + n), before(n);
  transform(a.data(), n);
  const u32 total = a[0];
  u32 running = 1;
  for (size_t i = 1; i < n; i++) {
    before[i] = running;
    running = mul(running, sub(a[i], total));
  }
  running = mul(total, reciprocal(running));
  for (size_t i = n - 1; i > 0; i--) {
    const u32 divisor = sub(a[i], total);
    a[i] = mul(running, before[i]);
    running = mul(running, divisor);
  }
  transform(a.data(), n);
  for (size_t i = 0; i < n; i++) out[i] = sub(a[i], a[0]);
}
