// solution.py as a strong contestant would write it, with a parser and a printer of its own. Like
// most such programs it trusts its input: residues, and white space.
//
//   g++ -std=c++17 -O3 -march=native solution.cpp -o solution
#include <unistd.h>

#include <cstring>

#include "baseline.cpp"

namespace {

constexpr size_t BUFFER = 1 << 16;  // small enough to stay in cache, and to touch few new pages
constexpr size_t LONGEST = 32;      // more than one number and its separator take

class Input {
 public:
  // Returns the next number. It finds the length and joins the digits eight at a time.
  u32 number() {
    for (;; at++) {
      if (end - at < std::ptrdiff_t{LONGEST} && !is_over) refill();
      if (*at >= '0' || at == end) break;
    }
    const u64 first = load(at);
    if (const int count = digits_in(first); count < 8) {
      at += count + 1;
      return joined(first, count);
    }
    const u64 second = load(at + 8);
    const int count = digits_in(second);
    at += count + 9;
    static constexpr u32 POWERS[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000};
    return joined(first, 8) * POWERS[count] + joined(second, count);
  }

 private:
  static u64 load(const char* characters) {
    u64 word;
    std::memcpy(&word, characters, 8);
    return word;
  }

  // Digits have bit 4, which white space and zero lack.
  static int digits_in(u64 word) {
    const u64 others = ~word & 0x1010101010101010;
    return others ? __builtin_ctzll(others) / 8 : 8;
  }

  // Returns the number in the first `count` characters. Two shifts let the count be 0.
  static u32 joined(u64 word, int count) {
    word = word << (32 - 4 * count) << (32 - 4 * count) & 0x0F0F0F0F0F0F0F0F;
    word = (word * 2561 >> 8) & 0x00FF00FF00FF00FF;
    word = (word * 6553601 >> 16) & 0x0000FFFF0000FFFF;
    return word * 42949672960001 >> 32;
  }

  void refill() {
    const size_t kept = end - at;
    std::memmove(text, at, kept);
    at = text, end = text + kept;
    while (end - at < std::ptrdiff_t{LONGEST} && !is_over) {
      const ssize_t size = read(STDIN_FILENO, end, text + BUFFER - end);
      is_over = size <= 0;
      if (size > 0) end += size;
    }
    *end = 0;
  }

  char text[BUFFER + LONGEST];
  char *at = text, *end = text;
  bool is_over = false;
};

// Prints the residues as one line, four digits at a time. Each piece is written from its end, so
// that a number overwrites the leading zeros of the next.
bool print(const std::vector<u32>& values) {
  static char fours[10000][4], text[BUFFER];
  for (int i = 0; i < 10000; i++)
    for (int place = 3, rest = i; place >= 0; place--, rest /= 10) fours[i][place] = '0' + rest % 10;
  static constexpr u32 LEAST[] = {0, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, P};
  constexpr size_t PIECE = BUFFER / 10 - 1;
  for (size_t first = 0; first < values.size(); first += PIECE) {
    const size_t last = std::min(first + PIECE, values.size());
    char* at = text + BUFFER;
    for (size_t i = last; i-- > first;) {
      const u32 x = values[i];
      at[-1] = ' ';
      std::memcpy(at - 5, fours[x % 10000], 4);
      std::memcpy(at - 9, fours[x / 10000 % 10000], 4);
      at[-10] = '0' + x / 100000000;
      const int at_least = (32 - __builtin_clz(x | 1)) * 1233 >> 12;
      at -= 1 + at_least + (x >= LEAST[at_least]);
    }
    if (last == values.size()) text[BUFFER - 1] = '\n';
    for (ssize_t size; at < text + BUFFER; at += size)
      if ((size = write(STDOUT_FILENO, at, text + BUFFER - at)) <= 0) return false;
  }
  return true;
}

}  // namespace

// The convolution is that of baseline.cpp, in place on 32-bit words, which saves its copies.
int main() {
  Input input;
  const size_t n = size_t{1} << input.number();
  std::vector<u32> a(n), b(n);
  for (u32& x : a) x = input.number();
  for (u32& x : b) x = input.number();
  auto butterfly = [](u32& x, u32& y) {
    const u32 sum = add(x, y);
    y = sub(x, y);
    x = sum;
  };
  transform(a.data(), n, butterfly);
  transform(b.data(), n, butterfly);
  for (size_t i = 0; i < n; i++) a[i] = mul(a[i], b[i]);
  transform(a.data(), n, butterfly);
  const u32 scale = reciprocal(n);
  for (u32& x : a) x = mul(x, scale);
  return print(a) ? 0 : 1;
}
